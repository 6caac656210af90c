//! Large flat pieces of the outdoors, which hide the windows of the buildings behind them.

use glam::DVec3;

use crate::geometry::{Bounds, Bvh, polygon, rows};

/// A level with fewer buildings has too few windows to be worth it.
pub(super) const LEAST_BUILDINGS: usize = 24;
/// In square metres.
pub(super) const LEAST_AREA: f64 = 3.0;

/// An opaque convex polygon that overlaps no room. A triangle has its last corner twice.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Occluder {
    pub(crate) corners: [DVec3; 4],
    /// Along the side that is drawn. Zero if both are.
    pub(crate) normal: DVec3,
}

#[derive(Debug, Default)]
pub(super) struct Occluders {
    list: Vec<Occluder>,
    index: Bvh,
}

impl Occluders {
    pub(super) fn new(mut list: Vec<Occluder>) -> Self {
        let index = Bvh::build(&mut list, 8, |occluder| Bounds::of(occluder.corners));
        Self { list, index }
    }

    pub(super) fn within(&self, wanted: impl FnMut(&Bounds) -> bool) -> impl Iterator<Item = &Occluder> {
        self.index.leaves(wanted).flat_map(|leaf| &self.list[rows(&leaf)])
    }
}

/// Joins triangles into as few triangles and quads as it easily can, with exactly the same cover.
pub(super) fn joined(triangles: impl Iterator<Item = [DVec3; 3]>) -> Vec<[DVec3; 4]> {
    let mut pieces: Vec<Vec<DVec3>> = triangles.filter(|corners| polygon::area(corners) > 0.0).map(Vec::from).collect();
    // Halves of one quad go first, or a row of quads would be paired into slanted ones.
    let longest = |corners: &[DVec3]| {
        polygon::edges(corners).max_by(|a, b| a.0.distance_squared(a.1).total_cmp(&b.0.distance_squared(b.1)))
    };
    let share_diagonal =
        |a: &[DVec3], b: &[DVec3]| a.len() + b.len() == 6 && longest(a) == longest(b).map(|(from, to)| (to, from));
    let share_edge =
        |a: &[DVec3], b: &[DVec3]| polygon::edges(a).any(|(from, to)| polygon::edges(b).any(|edge| edge == (to, from)));
    for may_join in [&share_diagonal as &dyn Fn(&[DVec3], &[DVec3]) -> bool, &share_edge, &share_edge] {
        let mut kept: Vec<Vec<DVec3>> = Vec::new();
        while let Some(piece) = pieces.pop() {
            let mut others = kept.iter().enumerate().filter(|(_, other)| may_join(&piece, other));
            match others.find_map(|(at, other)| Some((at, union(&piece, other)?))) {
                Some((at, both)) => {
                    kept.swap_remove(at);
                    pieces.push(both);
                }
                None => kept.push(piece),
            }
        }
        pieces = kept;
    }
    pieces.iter().map(|corners| std::array::from_fn(|at| corners[at.min(corners.len() - 1)])).collect()
}

/// Of two polygons that share an edge, if that is flat, convex and has at most four corners.
fn union(a: &[DVec3], b: &[DVec3]) -> Option<Vec<DVec3>> {
    const ROUNDING: f64 = 1e-6;
    let (plane, points) = (polygon::plane(a)?, [a, b].concat());
    let tolerance = Bounds::of(points.iter().copied()).size().length() * ROUNDING;
    (plane.sides_reached(b.iter().copied(), tolerance) == [false; 2]).then_some(())?;
    let (outline, area) =
        (polygon::outline(&points, &plane, tolerance), polygon::area(a) + polygon::area_vector(b).dot(plane.normal));
    (outline.len() <= 4 && (polygon::area(&outline) - area).abs() <= area * ROUNDING).then_some(outline)
}
