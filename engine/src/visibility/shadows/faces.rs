//! The six views of a lamp's cube map.

use glam::DVec3;

use crate::visibility::camera::{Camera, Projection};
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

/// A little wider than a right angle, so that filtering never reads past its edge. `None` if a spot
/// light does not shine that way.
pub(crate) fn face_camera(light: &Light, face: usize, side: u32) -> Option<Camera> {
    /// From a face's middle to its corner, in radians.
    const CORNER: f64 = 0.96;
    let (forward, up) = FACES[face];
    let eye = light.position;
    let slope = f64::from(side) / f64::from(side - 2 * viewcone_shaders::constants::SHADOW_BORDER);
    let projection = Projection::Asymmetric { left: -slope, right: slope, bottom: -slope, top: slope };
    let is_lit = light.spot.is_none_or(|spot| spot.direction.angle_between(forward) < spot.outer + CORNER);
    is_lit.then(|| Camera::new(eye, eye + forward, [side; 2]).with_up(up).with_projection(projection))
}

/// A bit for each face that may see a sphere, which is given from the lamp.
pub(super) fn faces_touched(centre: DVec3, radius: f64) -> u8 {
    // The faces of the smallest maps reach a third further out than a right angle.
    let touches = |forward: DVec3| {
        1.34 * centre.dot(forward) + 1.7 * radius >= (centre * (1.0 - forward.abs())).abs().max_element()
    };
    (0..).zip(FACES).fold(0, |bits, (face, (forward, _))| bits | u8::from(touches(forward)) << face)
}
