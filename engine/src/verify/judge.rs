//! The rays of one camera's pixels.

use glam::DVec2;

use super::camera_rays::CameraRays;
use super::caster::{Caster, Hit, Trace};
use super::eye_cell::leaf_cell;
use crate::geometry::{Plane, Ray};
use crate::world::{CellId, ObjectId, Surface, ViewParams, World};

/// Depths that differ by less than this share agree, as those of surfaces in one plane do.
pub(super) const DEPTH_TOLERANCE: f64 = 2e-3;

pub(super) struct Judge<'a> {
    pub(super) world: &'a World,
    pub(super) caster: &'a Caster,
    pub(super) rays: CameraRays,
    pub(super) root: Option<CellId>,
    /// For the view of a mirror, where its rays start.
    pub(super) clip_plane: Option<Plane>,
    pub(super) view_params: ViewParams,
    pub(super) drawn: &'a [ObjectId],
    pub(super) occluded: &'a [ObjectId],
}

/// What a pixel of the frame shows.
#[derive(Clone, Copy)]
pub(super) struct Shown {
    pub(super) object: Option<ObjectId>,
    pub(super) depth: f64,
}

impl Judge<'_> {
    pub(super) fn cast(&self, pixel: DVec2, trace: &mut Trace) {
        self.cast_ray(&self.rays.through(pixel), trace);
    }

    /// Found cells must change nothing, so there the ray ignores them and meets everything.
    pub(super) fn cast_ray(&self, ray: &Ray, trace: &mut Trace) {
        let (entry, layout) = (self.entry(ray), &self.world.layout);
        let onward = Ray::new(ray.at(entry), ray.direction);
        // A BSP tree may cut a mirror into several cells.
        let tree = layout.index.bsp().filter(|_| self.clip_plane.is_some());
        let start = tree.map_or(self.root, |tree| leaf_cell(tree, onward.origin));
        let near = (self.world.space().near() - entry).max(0.0);
        self.caster.cast(
            self.world,
            start.filter(|_| !layout.index.only_culls()),
            &onward,
            near,
            &self.view_params,
            trace,
        );
        trace.shift(entry);
    }

    /// How far along itself a ray starts.
    pub(super) fn entry(&self, ray: &Ray) -> f64 {
        self.clip_plane
            .map_or(0.0, |plane| (-plane.distance(ray.origin) / plane.normal.dot(ray.direction)).clamp(0.0, f64::MAX))
    }
}

impl Shown {
    /// The caster does not read textures, so a cutout may be there or not. So may what is at the
    /// level's fault.
    pub(super) fn fits(self, trace: &Trace) -> bool {
        let is_as_deep = |hit: &Hit| (self.depth - hit.at.distance).abs() <= hit.at.distance * DEPTH_TOLERANCE;
        // Sky has no depth in a capture.
        let is_shown = |hit: &Hit| {
            is_as_deep(hit) || (hit.surface == Surface::Sky && self.object.is_some() && self.depth.is_infinite())
        };
        trace.hits.iter().any(|hit| !hit.surface.is_blended() && is_shown(hit))
            || (self.object.is_none() && trace.stop().is_none())
    }
}
