//! The camera that sees what a mirror shows.
//!
//! It has the pixels of the mirror's rectangle in its parent's picture, one for one. All those that
//! are equally many mirrors deep are packed into one picture, which the mirrors then read.

use glam::{DVec2, DVec3};

use crate::geometry::polygon;
use crate::visibility::flood::driver::ViewVisibility;
use crate::visibility::octagon::Octagon;
use crate::visibility::view_projection::{Clipper, ViewProjection};
use crate::visibility::{Camera, Projection};
use crate::world::{Mirror, World};

/// Sight passes so many mirrors in a row. The next is blank.
pub(crate) const MOST_REPEATS: u32 = 4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Reflection {
    /// The view that it is seen in.
    pub(crate) parent: usize,
    pub(crate) mirror: u32,
    /// How many mirrors deep it is, from 1.
    pub(crate) repeat: u32,
    pub(crate) camera: Camera,
    /// The parent's pixel that its own first one stands for.
    pub(crate) corner: [u32; 2],
    /// A camera cannot be left-handed, so a reflection runs the other way across.
    pub(crate) is_flipped: bool,
}

/// A mirror, and the first and the last pixel that it may cover.
pub(crate) type Sighting = (u32, [[u32; 2]; 2]);

impl ViewVisibility {
    /// Replaces `found` with the mirrors in view, the largest first.
    pub(super) fn find_mirrors(&self, world: &World, found: &mut Vec<Sighting>, clipper: &mut Clipper) {
        found.clear();
        for (place, admission) in self.admitted.cells.iter().enumerate() {
            for &at in world.mirrors.of_cell.get(admission.cell.0) {
                let bound =
                    self.bound_mirror(&world.mirrors.list[at as usize], clipper).intersection(self.bound(place));
                if bound.is_empty() || world.mirrors.shown.get(at).is_empty() {
                    continue;
                }
                let [right, bottom, _, _, left, top, ..] =
                    bound.extents().map(|extent| u32::from(extent.unsigned_abs()));
                match found.iter_mut().find(|(other, _)| *other == at) {
                    Some((_, [first, last])) => {
                        (*first, *last) =
                            ([first[0].min(left), first[1].min(top)], [last[0].max(right), last[1].max(bottom)]);
                    }
                    None => found.push((at, [[left, top], [right, bottom]])),
                }
            }
        }
        let area = |[first, last]: [[u32; 2]; 2]| (last[0] + 1 - first[0]) * (last[1] + 1 - first[1]);
        found.sort_unstable_by_key(|&(at, pixels)| (std::cmp::Reverse(area(pixels)), at));
    }

    fn bound_mirror(&self, mirror: &Mirror, clipper: &mut Clipper) -> Octagon {
        let projection = &self.projection;
        let toward_eye = if projection.is_parallel {
            -projection.forward
        } else {
            projection.eye() - polygon::centre(&mirror.corners)
        };
        let is_there = self.clip_plane.is_none_or(|plane| plane.sides_reached(mirror.corners.iter().copied(), 0.0)[0]);
        if is_there && mirror.plane.normal.dot(toward_eye) > 0.0 {
            projection.bound_clipped(&mirror.corners, clipper)
        } else {
            Octagon::EMPTY
        }
    }
}

impl Reflection {
    /// Its picture lies at the origin, until it is packed.
    pub(crate) fn new(
        world: &World,
        (parent, projection): (usize, &ViewProjection),
        repeat: u32,
        (mirror, [first, last]): Sighting,
    ) -> Self {
        let transform = world.mirrors.list[mirror as usize].transform;
        let (is_flipped, [left, right, bottom, top]) = (transform.matrix3.determinant() < 0.0, projection.window);
        let in_window = |pixel: [u32; 2]| {
            let share = DVec2::from(pixel.map(f64::from)) / DVec2::from(projection.camera.size.map(f64::from));
            DVec2::new(left, top) + share * DVec2::new(right - left, bottom - top)
        };
        let (start, end) = (in_window(first), in_window(last.map(|at| at + 1)));
        let (shift, window) = if projection.is_parallel {
            let middle = start.midpoint(end);
            (
                projection.right * middle.x + projection.up * middle.y,
                Projection::Orthographic { height: start.y - end.y },
            )
        } else {
            let [left, right] = if is_flipped { [-end.x, -start.x] } else { [start.x, end.x] };
            (DVec3::ZERO, Projection::Asymmetric { left, right, bottom: end.y, top: start.y })
        };
        let eye = transform.transform_point3(projection.eye() + shift);
        let camera = Camera {
            eye,
            look: eye + transform.transform_vector3(projection.forward) * projection.space.metre(),
            up: Some(transform.transform_vector3(projection.up)),
            projection: window,
            size: [0, 1].map(|axis| last[axis] + 1 - first[axis]),
            offset: [0; 2],
            cell: None,
            ..projection.camera
        };
        Self {
            parent,
            mirror,
            repeat,
            camera,
            corner: [if is_flipped { last[0] } else { first[0] }, first[1]],
            is_flipped,
        }
    }

    /// Its own pixel for one of its parent's, if it has one.
    pub(crate) fn pixel(&self, [x, y]: [u32; 2]) -> Option<[u32; 2]> {
        let across = if self.is_flipped { self.corner[0].checked_sub(x) } else { x.checked_sub(self.corner[0]) };
        Some([across?, y.checked_sub(self.corner[1])?])
            .filter(|own| (0..2).all(|axis| own[axis] < self.camera.size[axis]))
    }
}
