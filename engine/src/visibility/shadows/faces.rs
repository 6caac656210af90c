//! The six views of a lamp's cube map.

use glam::DVec3;
use viewcone_shaders::constants::{SHADOW_BORDER, SHADOW_LIFT};

use crate::geometry::Bounds;
use crate::visibility::camera::{Camera, Projection};
use crate::visibility::flood::driver::ViewVisibility;
use crate::visibility::lamps::admitted::Patch;
use crate::world::Light;

/// The directions of a lamp's six views, each with its up. `lamp_shadow` in the shaders has the same.
pub(crate) const FACES: [(DVec3, DVec3); 6] = [
    (DVec3::X, DVec3::Y),
    (DVec3::NEG_X, DVec3::Y),
    (DVec3::Y, DVec3::Z),
    (DVec3::NEG_Y, DVec3::Z),
    (DVec3::Z, DVec3::Y),
    (DVec3::NEG_Z, DVec3::Y),
];

pub(super) const ALL_FACES: u8 = (1 << FACES.len()) - 1;

/// From the middle of a face with so many texels along a side to its edge, at a depth of 1.
fn slope_of(side: u32) -> f64 {
    f64::from(side) / f64::from(side - 2 * SHADOW_BORDER)
}

/// A little wider than a right angle, so that filtering never reads past its edge. `None` if a spot
/// light does not shine that way.
pub(crate) fn face_camera(light: &Light, face: usize, side: u32) -> Option<Camera> {
    /// From a face's middle to its corner, in radians.
    const CORNER: f64 = 0.96;
    let (forward, up) = FACES[face];
    let eye = light.position;
    let slope = slope_of(side);
    let projection = Projection::Asymmetric { left: -slope, right: slope, bottom: -slope, top: slope };
    let is_lit = light.spot.is_none_or(|spot| spot.direction.angle_between(forward) < spot.outer + CORNER);
    is_lit.then(|| Camera::new(eye, eye + forward, [side; 2]).with_up(up).with_projection(projection))
}

/// A bit for each face that a receiver in this patch of a view may look up.
pub(super) fn faces_needed(light: &Light, side: u32, flood: &ViewVisibility, lit: Patch) -> u8 {
    // A point is lifted off its surface first, which may take it into the next face.
    let lift = f64::from(SHADOW_LIFT) * 2.0 * slope_of(side) / f64::from(side);
    let (slope, cone) = (1.0 / (1.0 - std::f64::consts::SQRT_2 * lift), flood.cone_of(lit.view));
    let is_needed = |(forward, up): (DVec3, DVec3)| {
        let depth = forward.dot(lit.bounds.centre() - light.position) + forward.abs().dot(lit.bounds.size() * 0.5);
        let [a, b] = [up + forward.cross(up), up - forward.cross(up)].map(|diagonal| diagonal * slope);
        let [a, b, c, d] = [a, b, -a, -b].map(|corner| light.position + (forward + corner) * depth);
        let (pyramid, eye) = ([light.position, a, b, c, d], flood.projection.eye());
        let part = lit.bounds.intersection(Bounds::of(pyramid));
        let reaches =
            |plane: &glam::Vec4| pyramid.iter().any(|&corner| plane.as_dvec4().dot((corner - eye).extend(1.0)) >= 0.0);
        depth >= 0.0 && !part.is_empty() && cone.iter().all(reaches) && flood.may_show(&part, &cone)
    };
    (0..).zip(FACES).fold(0, |bits, (number, face)| bits | u8::from(is_needed(face)) << number)
}
