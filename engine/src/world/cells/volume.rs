//! The space that a cell takes up.

use glam::DVec3;

use crate::geometry::{Bounds, Hull, Plane, polygon};
use crate::world::WorldError;
use crate::world::error::in_range;

/// A convex part of a room's hull that is not the room's, such as the yard of an L-shaped house: what
/// lies in front of all these planes.
pub(crate) type Notch = Vec<Plane>;

/// A convex solid: the space that a cell takes up.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "convex hull")]
pub struct Volume {
    /// Facing inward. Empty for a cell whose shape only the world's BSP tree knows.
    pub(crate) planes: Vec<Plane>,
    pub(crate) bounds: Bounds,
    /// A point inside.
    pub(crate) centre: DVec3,
    pub(crate) notches: Vec<Notch>,
}

impl Volume {
    /// An axis-aligned box with these opposite corners.
    pub fn cuboid(a: DVec3, b: DVec3) -> Self {
        let bounds = Bounds::new(a, b);
        let faces = |axis: DVec3| [Plane::through(bounds.min, axis), Plane::through(bounds.max, -axis)];
        Self::convex(DVec3::AXES.into_iter().flat_map(faces).collect(), bounds, bounds.centre())
    }

    /// A flat convex `floor`, in either winding, swept along `rise`.
    pub fn prism(floor: &[DVec3], rise: DVec3) -> Self {
        let centre = polygon::centre(floor) + rise * 0.5;
        let inward = |plane: Plane| if plane.distance(centre) < 0.0 { plane.flipped() } else { plane };
        let normal = polygon::area_vector(floor);
        let caps = floor.iter().take(1).flat_map(|&corner| [corner, corner + rise]);
        let planes = caps.map(|point| Plane::through(point, normal)).chain(polygon::sides(floor, rise));
        let bounds = Bounds::of(floor.iter().flat_map(|&corner| [corner, corner + rise]));
        Self::convex(planes.map(inward).collect(), bounds, centre)
    }

    /// What lies in front of every plane and inside `within`.
    pub fn from_planes(planes: &[Plane], within: Bounds) -> Self {
        let mut all = Self::cuboid(within.min, within.max);
        all.planes.extend(planes);
        let (planes, faces): (Vec<_>, Vec<_>) = faces(&all.planes, &within).unzip();
        let corners = faces.concat();
        Self::convex(planes, Bounds::of(corners.iter().copied()), polygon::centre(&corners))
    }

    /// The convex hull of the points, or `None` if they lie in one plane. A shape with more than
    /// 256 corners comes out slightly larger.
    pub fn hull(points: &[DVec3]) -> Option<Self> {
        let Hull { planes, corners } = Hull::of(points)?;
        Some(Self::convex(planes, Bounds::of(points.iter().copied()), polygon::centre(&corners)))
    }

    /// A cell of any shape, which the world's BSP tree defines.
    pub(crate) fn in_tree(bounds: Bounds, inside: DVec3) -> Self {
        Self::convex(Vec::new(), bounds, inside)
    }

    fn convex(planes: Vec<Plane>, bounds: Bounds, centre: DVec3) -> Self {
        Self { planes, bounds, centre, notches: Vec::new() }
    }

    pub(crate) fn extent(&self) -> Extent<'_> {
        Extent { planes: &self.planes, notches: &self.notches }
    }

    pub(crate) fn check(&self) -> Result<(), WorldError> {
        if self.bounds.is_empty() {
            return WorldError::invalid("a cell's volume is empty");
        }
        let finite = [self.bounds.min, self.bounds.max, self.centre].into_iter().all(in_range)
            && self.planes.iter().chain(self.notches.iter().flatten()).all(|plane| plane.offset.is_finite());
        finite.then_some(()).ok_or(WorldError::NotFinite("cell's volume"))
    }
}

/// A hull less its notches, wherever they are stored.
#[derive(Clone, Copy)]
pub(crate) struct Extent<'a> {
    pub(crate) planes: &'a [Plane],
    pub(crate) notches: &'a [Notch],
}

impl Extent<'_> {
    #[inline]
    pub(crate) fn is_notched_at(self, point: DVec3) -> bool {
        self.notches.iter().any(|notch| depth(notch, point) >= 0.0)
    }

    /// About how far inside a point is; negative outside.
    pub(crate) fn depth(self, point: DVec3) -> f64 {
        self.notches.iter().map(|notch| -depth(notch, point)).fold(depth(self.planes, point), f64::min)
    }

    /// The stretches of a line that lie inside, in order, in multiples of `direction`.
    pub(crate) fn spans(self, origin: DVec3, direction: DVec3) -> Vec<(f64, f64)> {
        let Some((mut entry, exit)) = span(self.planes, origin, direction) else { return Vec::new() };
        let mut gaps: Vec<_> = self.notches.iter().filter_map(|notch| span(notch, origin, direction)).collect();
        gaps.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Rounding leaves slivers between notches that meet.
        let (mut spans, sliver) = (Vec::new(), if gaps.is_empty() { -1.0 } else { (exit - entry) * 1e-5 });
        for (start, end) in gaps.into_iter().chain([(exit, exit)]) {
            spans.extend(Some((entry, start.min(exit))).filter(|(entry, exit)| exit - entry > sliver));
            entry = entry.max(end);
        }
        spans
    }

    /// Where the line enters, at the entry nearest its origin.
    pub(crate) fn entry(self, origin: DVec3, direction: DVec3) -> Option<f64> {
        self.spans(origin, direction).into_iter().map(|(entry, _)| entry).min_by(|a, b| a.abs().total_cmp(&b.abs()))
    }
}

/// The stretch of a line that lies in front of every plane, in multiples of `direction`.
pub(crate) fn span(planes: &[Plane], origin: DVec3, direction: DVec3) -> Option<(f64, f64)> {
    let (mut entry, mut exit) = (f64::NEG_INFINITY, f64::INFINITY);
    for plane in planes {
        let (distance, rate) = (plane.distance(origin), plane.normal.dot(direction));
        if rate > 0.0 {
            entry = entry.max(-distance / rate);
        } else if rate < 0.0 {
            exit = exit.min(-distance / rate);
        } else if distance < 0.0 {
            return None;
        }
    }
    (entry <= exit).then_some((entry, exit))
}

/// How far in front of every plane a point is; negative outside.
#[inline]
pub(crate) fn depth(planes: &[Plane], point: DVec3) -> f64 {
    planes.iter().map(|plane| plane.distance(point)).fold(f64::INFINITY, f64::min)
}

/// Each plane that bounds the solid in front of them all, with its face, which looks inward.
pub(crate) fn faces<'a>(planes: &'a [Plane], within: &Bounds) -> impl Iterator<Item = (Plane, Vec<DVec3>)> + use<'a> {
    let (centre, reach) = (within.centre(), within.size().length());
    // Without slack, rounding would let a plane that is listed twice clip its own face away.
    let slack = 1e-12 * (reach + centre.length());
    planes.iter().enumerate().filter_map(move |(at, plane)| {
        let others = planes.iter().filter(|other| *other != plane).map(|other| other.loosened(slack));
        let face = polygon::clipped(&polygon::covering(plane, centre, reach), others);
        let is_new = !planes[..at].contains(plane);
        (is_new && polygon::area_vector(&face).length() > slack * reach * 16.0).then_some((*plane, face))
    })
}
