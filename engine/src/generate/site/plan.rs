//! Rooms and openings, as a scene draws them.

use std::f64::consts::PI;

use glam::{DAffine3, DMat3, DVec2, DVec3, Vec3Swizzles, dvec2, dvec3};

use super::decor::Decor;
use crate::geometry::{Bounds, Plane, polygon};
use crate::world::Volume;

/// The straight pieces in the curve of an arch.
const ARCH_SEGMENTS: u32 = 8;

/// A convex room. Its own origin is a spot on its floor that is kept free to stand on.
#[derive(Clone, Debug)]
pub(crate) struct Room {
    pub(crate) place: DAffine3,
    /// The corners of its floor, counter-clockwise from above.
    pub(crate) outline: Vec<DVec3>,
    pub(crate) height: f64,
    /// How much higher the ceiling is above the origin than at the walls.
    pub(crate) vault: f64,
    pub(crate) decor: &'static Decor,
}

impl Room {
    /// A box, with `place` at the middle of its floor.
    pub(crate) fn cuboid(place: DAffine3, size: DVec3, decor: &'static Decor) -> Self {
        let corners = [(-0.5, 0.5), (0.5, 0.5), (0.5, -0.5), (-0.5, -0.5)];
        let outline = corners.map(|(x, z)| size * dvec3(x, 0.0, z)).to_vec();
        Self { place, outline, height: size.y, vault: 0.0, decor }
    }

    pub(super) fn volume(&self) -> Volume {
        let floor: Vec<_> = self.outline.iter().map(|&corner| self.place.transform_point3(corner)).collect();
        let (eaves, apex) = (DVec3::Y * self.height, DVec3::Y * (self.height + self.vault));
        if self.vault == 0.0 {
            return Volume::prism(&floor, eaves);
        }
        let (top, centre) = (self.place.translation + apex, self.place.translation + eaves * 0.5);
        let slopes = polygon::edges(&floor).map(|(a, b)| Plane::through(top, (b + eaves - top).cross(a + eaves - top)));
        let planes = polygon::sides(&floor, DVec3::Y).chain(slopes).chain([Plane::through(floor[0], DVec3::Y)]);
        Volume {
            notches: Vec::new(),
            planes: planes.collect(),
            bounds: Bounds::of(floor.iter().copied().chain([top])),
            centre,
        }
    }
}

/// What an opening is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Gap {
    /// The whole side of a room, with no frame.
    Open,
    Doorway,
    /// A doorway with a leaf, which swings into the first room.
    Door,
    Arch,
    /// Glazed.
    Window,
    /// A hole in the first room's ceiling, with a flight of stairs up to it.
    Stairs,
}

/// A hole between two rooms, or between a room and the outdoors.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Opening {
    pub(crate) gap: Gap,
    /// At the middle of its sill, with +Z into the first room. For stairs it is at the middle of
    /// the hole, with +Z down the flight.
    pub(crate) place: DAffine3,
    /// Its width and height; for stairs, their width and run.
    pub(crate) size: DVec2,
}

impl Opening {
    /// `facing` is a level unit vector.
    pub(crate) fn new(gap: Gap, at: DVec3, facing: DVec3, size: [f64; 2]) -> Self {
        Self { gap, place: stance(at, facing), size: size.into() }
    }

    /// The same opening, in the space that `transform` leads to.
    pub(crate) fn transformed(&self, transform: &DAffine3) -> Self {
        Self { place: *transform * self.place, ..*self }
    }

    /// Its corners in its own upright plane, counter-clockwise, with the sill lowered by `drop`
    /// and the other sides moved out by `margin`.
    pub(super) fn profile(&self, margin: f64, drop: f64) -> Vec<DVec2> {
        let (half, top) = (self.size.x / 2.0 + margin, self.size.y + margin);
        let mut corners = vec![dvec2(-half, -drop), dvec2(half, -drop)];
        if self.gap == Gap::Arch {
            let turned = |step| DVec2::from_angle(PI * f64::from(step) / f64::from(ARCH_SEGMENTS));
            corners.extend((0..=ARCH_SEGMENTS).map(|step| dvec2(0.0, top - half) + turned(step) * half));
        } else {
            corners.extend([dvec2(half, top), dvec2(-half, top)]);
        }
        corners
    }

    pub(super) fn corners(&self) -> Vec<DVec3> {
        let local = |corner: DVec2| match self.gap {
            Gap::Stairs => dvec3(corner.x, 0.0, corner.y - self.size.y / 2.0),
            _ => corner.extend(0.0),
        };
        self.profile(0.0, 0.0).into_iter().map(|corner| self.place.transform_point3(local(corner))).collect()
    }

    /// The points by which one walks to it from `hub`, in its first room or its second. There are
    /// none for a window.
    pub(super) fn approach(&self, hub: DVec3, first: bool) -> Vec<DVec3> {
        /// Far enough out to pass a frame, or the side of a flight, with room to spare.
        const BERTH: f64 = 1.0;
        /// How far beyond the end of a flight one turns.
        const LANDING: f64 = 0.6;
        let side = if first { 1.0 } else { -1.0 };
        let point = |x: f64, z: f64| self.place.transform_point3(dvec3(x, 0.0, z * side)).with_y(hub.y);
        match self.gap {
            Gap::Window => Vec::new(),
            Gap::Stairs => {
                let toward_hub = self.place.x_axis.xz().dot((hub - self.place.translation).xz()).signum();
                let (aside, end) = (toward_hub * (self.size.x / 2.0 + LANDING), self.size.y / 2.0);
                vec![point(aside, end + LANDING), point(0.0, end + LANDING), point(0.0, end)]
            }
            _ => vec![point(0.0, BERTH)],
        }
    }
}

/// The transform of something upright that stands `at` a point and faces along a level unit
/// vector. Unlike one made from an angle, it is exact for the axes.
pub(crate) fn stance(at: DVec3, facing: DVec3) -> DAffine3 {
    DAffine3::from_mat3_translation(DMat3::from_cols(DVec3::Y.cross(facing), DVec3::Y, facing), at)
}

/// A room with its openings in its own space: all that its walls and furniture depend on.
#[derive(Clone, Debug)]
pub(super) struct Form {
    pub(super) room: Room,
    /// Each with whether this room is its first.
    pub(super) openings: Vec<(Opening, bool)>,
}

impl Form {
    /// The same for rooms that are alike to a millimetre, and so can share their meshes.
    pub(super) fn key(&self) -> (usize, Vec<i32>) {
        let Room { outline, height, vault, decor, .. } = &self.room;
        let openings = self.openings.iter().flat_map(|(Opening { gap, place, size }, first)| {
            let ([x, y, z], facing) = (place.translation.to_array(), place.z_axis);
            [f64::from(*gap as u8), f64::from(*first), x, y, z, facing.x, facing.z, size.x, size.y]
        });
        let numbers = outline.iter().flat_map(|corner| [corner.x, corner.z]).chain([*height, *vault]).chain(openings);
        (std::ptr::from_ref(*decor).addr(), numbers.map(|number| (number * 1024.0).round() as i32).collect())
    }

    /// The openings in the wall that runs along this edge, or close behind it.
    pub(super) fn openings_in(&self, wall: Plane) -> impl Iterator<Item = &Opening> {
        self.openings.iter().map(|(opening, _)| opening).filter(move |opening| {
            let is_parallel = opening.place.z_axis.dot(wall.normal).abs() > 0.9999;
            opening.gap != Gap::Stairs && is_parallel && wall.distance(opening.place.translation).abs() < 0.1
        })
    }

    pub(super) fn is_open(&self, wall: Plane) -> bool {
        self.openings_in(wall).any(|opening| opening.gap == Gap::Open)
    }

    /// The floor's outline, moved in by `inset` wherever there is a wall.
    pub(super) fn inset(&self, inset: f64) -> Vec<DVec3> {
        let walls = polygon::sides(&self.room.outline, DVec3::Y).filter(|&wall| !self.is_open(wall));
        polygon::clipped(&self.room.outline, walls.map(|wall| wall.loosened(-inset)))
    }
}
