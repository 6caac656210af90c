//! Views of the whole of a level that has no start point.

use glam::{DQuat, DVec3};

use super::Viewpoint;
use crate::geometry::{Bounds, Hull};
use crate::world::{Space, World};

/// The shape of the picture that it is to fit, and the share of that to fill.
const ASPECT: f64 = 16.0 / 9.0;
const FILL: f64 = 0.92;
/// A world with more objects than this is fitted by its box.
const MOST_OBJECTS: u64 = 200_000;

pub(super) struct Framing {
    space: Space,
    /// The outermost points of the world.
    outline: Vec<DVec3>,
}

impl Framing {
    pub(super) fn of(world: &World) -> Self {
        let (space, objects) = (world.space(), world.objects().filter(|_| world.census().objects <= MOST_OBJECTS));
        let corners = objects.map(|object| world.look_up(object)).flat_map(|(row, submesh, _)| {
            submesh.bounds().corners().map(|corner| row.affine().transform_point3(corner))
        });
        let spare = Bounds::around(DVec3::ZERO, space.up() * space.metre());
        let bounds = Some(world.bounds()).filter(|bounds| !bounds.is_empty()).unwrap_or(spare);
        let outline = Hull::of(&corners.collect::<Vec<_>>()).map_or(bounds.corners().into(), |hull| hull.corners);
        Self { space, outline }
    }

    /// From 30° up and this many radians round from the sunny side, as near as has all in view.
    pub(super) fn view(&self, turn: f64) -> Viewpoint {
        let (up, near) = (self.space.up(), self.space.near());
        let back =
            DQuat::from_axis_angle(up, turn) * (DVec3::X * 0.55 + DVec3::X.cross(up) * 0.7 + up * 0.5).normalize();
        let right = up.cross(back).normalize();
        let slope = (Viewpoint::new(back, right).fov.to_radians() * 0.5).tan() * FILL;
        let (across, upward) = (right / (slope * ASPECT), back.cross(right) / slope);

        // Each side of the view is slid up against the outline, and the eye is where they then meet.
        let reach = |aside: DVec3| self.outline.iter().map(|point| point.dot(back + aside)).fold(f64::MIN, f64::max);
        let [east, west, top, bottom, nearest] = [across, -across, upward, -upward, DVec3::ZERO].map(reach);
        let distance = east.midpoint(west).max(top.midpoint(bottom)).max(nearest + 1.5 * near);
        let shift = |axis: DVec3, excess: f64| axis * excess / (2.0 * axis.length_squared());
        let eye = back * distance + shift(across, east - west) + shift(upward, top - bottom);
        Viewpoint::new(eye, eye - back * (distance - nearest))
    }
}
