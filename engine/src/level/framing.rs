//! Views of the whole of a level that has no start point, less any strays.

use glam::{DQuat, DVec3};

use super::{Viewpoint, strays};
use crate::geometry::{Bounds, Hull};
use crate::world::{Space, World};

/// The shape of the picture that it is to fit, and the share of that to fill.
const ASPECT: f64 = 16.0 / 9.0;
const FILL: f64 = 0.92;
/// A world with more objects than this is fitted by its box, and searched for strays by a sample.
const MOST_OBJECTS: u64 = 200_000;
/// An object that spans this share of the world may hold a stray among its own triangles.
const WIDE: f64 = 0.5;

pub(super) struct Framing {
    space: Space,
    /// The outermost points of the world.
    outline: Vec<DVec3>,
}

impl Framing {
    pub(super) fn of(world: &World) -> Self {
        let (space, stride) = (world.space(), world.census().objects.div_ceil(MOST_OBJECTS).max(1) as usize);
        let (mut pieces, mut corners) = (Vec::new(), Vec::new());
        let (wide, mut spare_triangles) = (world.bounds().size().length() * WIDE, MOST_OBJECTS);
        for (row, submesh, _) in world.objects().step_by(stride).map(|object| world.look_up(object)) {
            let own = submesh.bounds().corners().map(|corner| row.affine().transform_point3(corner));
            let (bounds, triangles) = (Bounds::of(own), u64::from(submesh.index_count / 3));
            if bounds.size().length() > wide && triangles <= spare_triangles {
                spare_triangles -= triangles;
                let placed = |triangle: [DVec3; 3]| Bounds::of(triangle.map(|at| row.affine().transform_point3(at)));
                pieces.extend(world.statics.meshes().triangles(row.submesh).map(placed));
            } else {
                pieces.push(bounds);
            }
            corners.extend(own.into_iter().filter(|_| stride == 1));
        }
        let bulk = strays::bulk(pieces.clone());
        if let Some(bulk) = bulk {
            corners = pieces.iter().filter(|piece| piece.overlaps(&bulk)).flat_map(Bounds::corners).collect();
        }
        // A sample may well miss the strays, and then only the world's box shows that there are any.
        let sample = pieces.into_iter().fold(Bounds::EMPTY, Bounds::union);
        let bounds = bulk.or((stride > 1 && sample.size().length() < wide).then_some(sample)).unwrap_or(world.bounds());
        let spare = Bounds::around(DVec3::ZERO, space.up() * space.metre());
        let fitted = if bounds.is_empty() { spare } else { bounds };
        let outline = Hull::of(&corners).map_or(fitted.corners().into(), |hull| hull.corners);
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
