//! Portals again, in `f32` and packed for the fast flood, whose cost is mostly cache misses.

use glam::{DVec3, Vec3, Vec4};
use wide::f32x4;

use super::fit::PortalFit;
use crate::geometry::{Plane, polygon};

/// A portal of three or four corners in one cache line, with a corner in each lane.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct Outline {
    /// The corners' x, y and z, relative to `anchor`.
    pub(crate) corners: [f32x4; 3],
    pub(crate) anchor: Vec3,
    /// How far the corners are from the anchor. Infinite if there are too many to fit.
    pub(crate) radius: f32,
}

impl Outline {
    pub(crate) fn of(corners: &[DVec3]) -> Self {
        let anchor = polygon::centre(corners).as_vec3();
        let offsets: [Vec3; 4] =
            std::array::from_fn(|at| (corners[at.min(corners.len() - 1)] - anchor.as_dvec3()).as_vec3());
        let radius = offsets.iter().map(|offset| offset.length()).fold(0.0, f32::max);
        Self {
            corners: [0, 1, 2].map(|axis| offsets.map(|offset| offset[axis]).into()),
            anchor,
            radius: if corners.len() <= 4 { radius } else { f32::INFINITY },
        }
    }
}

/// The shape of a [`PortalFit`], scaled by its depth.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extrusion {
    /// From the polygon to the cap that faces the owner.
    pub(crate) offset: Vec3,
    pub(crate) spread: f32,
}

impl Extrusion {
    pub(super) fn of(plane: &Plane, PortalFit { depth, spread, .. }: PortalFit) -> Self {
        /// More than `f32` loses of an angle.
        const ROUNDING: f64 = 1e-5;
        Self { offset: (plane.normal * depth).as_vec3(), spread: ((spread + ROUNDING) * depth) as f32 }
    }
}

/// A plane to multiply with a point and 1. No eye behind it faces the portal. Far from the origin it is only rough.
pub(super) fn rough_plane(plane: &Plane, PortalFit { depth, spread, .. }: PortalFit) -> Vec4 {
    if spread > 0.0 { Vec4::ZERO } else { plane.normal.extend(depth - plane.offset).as_vec4() }
}
