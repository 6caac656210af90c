//! A facet of many triangles as a few convex polygons.
//!
//! Edges that two triangles share cancel, and what is left is the rim. A line that passes inside the rim meets a
//! triangle, however those are folded, so the rim alone says what the facet covers.

use glam::DVec3;

use crate::geometry::partition::THIN;
use crate::geometry::polygon::{self, Polygon};
use crate::geometry::{Bounds, Plane};

/// Cutting a rim into pieces takes the square of its segments, so one with more is given up.
const MOST_SEGMENTS: usize = 1024;

pub(super) type Segment = [DVec3; 2];

/// A corner, and a number that it shares with all others in the same place.
pub(super) type Corner = (u32, DVec3);

/// The rim of these triangles, laid on a plane. No point of the true rim is further from it than `tolerance`.
/// `None` if it has too many segments.
pub(super) fn rim(triangles: impl Iterator<Item = [Corner; 3]>, plane: &Plane, tolerance: f64) -> Option<Vec<Segment>> {
    let mut edges: Vec<_> = triangles.flat_map(|[a, b, c]| [(a, b.0), (b, c.0), (c, a.0)]).collect();
    let key = |&((from, _), to): &(Corner, u32)| (from.min(to), from.max(to));
    edges.sort_unstable_by_key(|edge| (key(edge), edge.0.0));
    let unmatched = |same: &[(Corner, u32)]| {
        let (forth, back) = same.split_at(same.partition_point(|((from, _), to)| from < to));
        let shared = forth.len().min(back.len());
        [&forth[shared..], &back[shared..]].concat()
    };
    let mut edges: Vec<_> = edges.chunk_by(|a, b| key(a) == key(b)).flat_map(unmatched).collect();
    edges.sort_by_key(|&((from, _), _)| from);

    // As many edges leave each corner as come to it, so every walk ends where it began.
    let (mut is_walked, mut segments) = (vec![false; edges.len()], Vec::new());
    for first in 0..edges.len() {
        let (mut corners, mut next) = (Vec::new(), Some(first).filter(|&at| !is_walked[at]));
        while let Some(at) = next {
            let ((_, corner), to) = edges[at];
            is_walked[at] = true;
            corners.push(plane.project(corner));
            let from_there = edges.partition_point(|&((from, _), _)| from < to)..edges.len();
            next =
                from_there.take_while(|&at| edges[at].0.0 == to && to != edges[first].0.0).find(|&at| !is_walked[at]);
        }
        simplify(corners, tolerance, &mut segments)?;
    }
    Some(segments)
}

/// Douglas and Peucker's method, for a closed loop.
fn simplify(mut corners: Vec<DVec3>, tolerance: f64, segments: &mut Vec<Segment>) -> Option<()> {
    let furthest = |corners: &[DVec3], from: Segment| {
        let distances = corners.iter().map(|&corner| polygon::distance_to_rim(&from, corner));
        distances.enumerate().max_by(|a, b| a.1.total_cmp(&b.1))
    };
    // From a true corner, so that no straight side is left in two parts.
    let Some((start, _)) = corners.first().and_then(|&any| furthest(&corners, [any; 2])) else { return Some(()) };
    corners.rotate_left(start);
    corners.push(corners[0]);
    let mut waiting = vec![&corners[..]];
    while let Some(run) = waiting.pop() {
        let ends = [run[0], run[run.len() - 1]];
        if segments.len() + waiting.len() > MOST_SEGMENTS {
            return None;
        }
        match furthest(&run[1..run.len() - 1], ends) {
            // However small a hole is, it keeps a segment there and back.
            Some((at, distance)) if distance > tolerance || ends[0] == ends[1] && distance > 0.0 => {
                waiting.extend([&run[..=at + 1], &run[at + 1..]])
            }
            _ => segments.extend(Some(ends).filter(|[from, to]| from != to)),
        }
    }
    Some(())
}

/// Convex polygons that make up what a rim winds round, as the leaves of a BSP tree of its segments.
pub(super) fn convex_pieces(rim: &[Segment], plane: &Plane) -> Vec<Polygon> {
    let bounds = Bounds::of(rim.as_flattened().iter().copied());
    let mut longest_last = rim.to_vec();
    longest_last.sort_by(|a, b| a[0].distance_squared(a[1]).total_cmp(&b[0].distance_squared(b[1])));
    let whole = Polygon::from_slice(&polygon::covering(plane, bounds.centre(), bounds.size().length()));
    let (mut pieces, mut waiting) = (Vec::new(), vec![(whole, longest_last)]);
    while let Some((corners, mut segments)) = waiting.pop() {
        let Some([from, to]) = segments.pop() else {
            pieces.extend(Some(corners).filter(|corners| winding(rim, plane.normal, polygon::centre(corners)) > 0));
            continue;
        };
        let (knife, mut sides) = (Plane::through(from, plane.normal.cross(to - from)), [Vec::new(), Vec::new()]);
        for [from, to] in segments {
            let [here, there] = [from, to].map(|end| knife.distance(end));
            match knife.sides_reached([from, to], THIN) {
                [true, true] => {
                    let crossing = from.lerp(to, here / (here - there));
                    sides[usize::from(here < 0.0)].push([from, crossing]);
                    sides[usize::from(there < 0.0)].push([crossing, to]);
                }
                [false, false] => {}
                [_, is_behind] => sides[usize::from(is_behind)].push([from, to]),
            }
        }
        let halves = polygon::split(&corners, &knife).into_iter().zip(sides);
        waiting.extend(halves.filter(|(half, _)| polygon::area(half) > THIN * THIN));
    }
    pieces
}

/// How many times a rim runs counter-clockwise round a point.
fn winding(rim: &[Segment], normal: DVec3, point: DVec3) -> i32 {
    let across = normal.any_orthonormal_vector();
    let crossing = |ends: &Segment| {
        let [from, to] = ends.map(|end| end - point);
        let way = i32::from(to.dot(across) > 0.0) - i32::from(from.dot(across) > 0.0);
        if f64::from(way) * from.cross(to).dot(normal) > 0.0 { way } else { 0 }
    };
    rim.iter().map(crossing).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hole_that_is_smaller_than_the_tolerance_keeps_a_rim() {
        let corner = |(x, y): (u32, u32)| (x + 9 * y, DVec3::new(x.into(), y.into(), 0.0));
        let halves = |(x, y)| [[(x, y), (x + 1, y), (x + 1, y + 1)], [(x, y), (x + 1, y + 1), (x, y + 1)]];
        let squares = (0..64).map(|at| (at % 8, at / 8)).filter(|&square| square != (4, 4));
        let rim =
            rim(squares.flat_map(halves).map(|half| half.map(corner)), &Plane::through(DVec3::ZERO, DVec3::Z), 2.0)
                .unwrap();
        for (_, point) in [(4, 4), (5, 4), (4, 5), (5, 5)].map(corner) {
            assert!(rim.iter().any(|ends| polygon::distance_to_rim(ends, point) <= 2.0), "{rim:?}");
        }
    }

    #[test]
    fn the_pieces_of_a_grid_with_holes_cover_just_its_squares() {
        let (mut random, plane) = (fastrand::Rng::with_seed(1), Plane::through(DVec3::ZERO, DVec3::Z));
        let turn = glam::DQuat::from_rotation_z(0.3);
        let point = |x: f64, y: f64| turn * DVec3::new(x, y, 0.0);
        for _ in 0..100 {
            let squares: Vec<_> = (0..64).map(|at| (at % 8, at / 8)).filter(|_| random.f64() < 0.85).collect();
            let corner = |(x, y): (u32, u32)| (x + 9 * y, point(x.into(), y.into()));
            let halves = |&(x, y)| [[(x, y), (x + 1, y), (x + 1, y + 1)], [(x, y), (x + 1, y + 1), (x, y + 1)]];
            let rim = rim(squares.iter().flat_map(halves).map(|half| half.map(corner)), &plane, 1e-6).unwrap();
            let pieces = convex_pieces(&rim, &plane);
            assert!(pieces.len() < squares.len());
            for (x, y) in (0..64).map(|at| (at % 8, at / 8)) {
                let inside = point(f64::from(x) + 0.3, f64::from(y) + 0.6);
                let covers = pieces.iter().filter(|piece| polygon::surrounds(piece, DVec3::Z, inside, 0.0));
                assert_eq!(covers.count(), usize::from(squares.contains(&(x, y))));
            }
        }
    }
}
