//! Flat convex polygons, as slices of corners that run counter-clockwise seen from the front.

use std::ops::{Add, Mul, Sub};

use glam::DVec3;
use smallvec::SmallVec;

use super::Plane;

/// For code that cuts millions of polygons, few of which then need an allocation.
pub(crate) type Polygon = SmallVec<[DVec3; 6]>;

/// Each corner with the one after it.
#[inline]
pub(crate) fn edges<T: Copy>(corners: &[T]) -> impl Iterator<Item = (T, T)> + '_ {
    corners.iter().copied().zip(corners.iter().copied().skip(1).chain(corners.first().copied()))
}

/// The normal, scaled by the area.
pub(crate) fn area_vector(corners: &[DVec3]) -> DVec3 {
    edges(corners).map(|(a, b)| (a - corners[0]).cross(b - corners[0])).sum::<DVec3>() * 0.5
}

pub(crate) fn area(corners: &[DVec3]) -> f64 {
    area_vector(corners).length()
}

/// The mean of the corners, which lies inside.
pub(crate) fn centre(corners: &[DVec3]) -> DVec3 {
    corners.iter().sum::<DVec3>() / corners.len() as f64
}

/// `None` if the polygon has no area.
pub(crate) fn plane(corners: &[DVec3]) -> Option<Plane> {
    Some(Plane::through(centre(corners), area_vector(corners).try_normalize()?))
}

/// The planes that stand on the edges and face inward.
pub(crate) fn sides(corners: &[DVec3], normal: DVec3) -> impl Iterator<Item = Plane> + '_ {
    edges(corners).filter(|(a, b)| a != b).map(move |(a, b)| Plane::through(a, normal.cross(b - a)))
}

/// Replaces `kept` with the part of the polygon where `distance` is not negative.
#[inline]
pub(crate) fn clip<T>(corners: &[T], kept: &mut Vec<T>, distance: impl Fn(T) -> f64)
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>,
{
    kept.clear();
    let Some(&(mut from)) = corners.last() else { return };
    let mut from_distance = distance(from);
    for &to in corners {
        let to_distance = distance(to);
        if from_distance * to_distance < 0.0 {
            kept.push(from + (to - from) * (from_distance / (from_distance - to_distance)));
        }
        if to_distance >= 0.0 {
            kept.push(to);
        }
        (from, from_distance) = (to, to_distance);
    }
}

/// The part of the polygon in front of every plane.
pub(crate) fn clipped(corners: &[DVec3], planes: impl IntoIterator<Item = Plane>) -> Vec<DVec3> {
    let (mut planes, mut kept, mut spare) = (planes.into_iter(), Vec::with_capacity(corners.len() + 1), Vec::new());
    let Some(first) = planes.next() else { return corners.to_vec() };
    clip(corners, &mut kept, |corner| first.distance(corner));
    for plane in planes {
        clip(&kept, &mut spare, |corner| plane.distance(corner));
        std::mem::swap(&mut kept, &mut spare);
    }
    kept
}

/// The parts in front of a plane and behind it.
#[inline]
pub(crate) fn split(corners: &[DVec3], plane: &Plane) -> [Polygon; 2] {
    let mut halves = [Polygon::new(), Polygon::new()];
    let Some(&(mut from)) = corners.last() else { return halves };
    let mut from_distance = plane.distance(from);
    for &to in corners {
        let to_distance = plane.distance(to);
        if from_distance * to_distance < 0.0 {
            let crossing = from + (to - from) * (from_distance / (from_distance - to_distance));
            halves.iter_mut().for_each(|half| half.push(crossing));
        }
        if to_distance >= 0.0 {
            halves[0].push(to);
        }
        if to_distance <= 0.0 {
            halves[1].push(to);
        }
        (from, from_distance) = (to, to_distance);
    }
    halves
}

/// As [`clipped`], for a [`Polygon`].
#[inline]
pub(crate) fn trimmed(corners: &[DVec3], planes: impl IntoIterator<Item = Plane>) -> Polygon {
    let mut kept = Polygon::from_slice(corners);
    for plane in planes {
        if kept.iter().any(|&corner| plane.distance(corner) < 0.0) {
            [kept, _] = split(&kept, &plane);
        }
    }
    kept
}

/// A square on `plane` that covers everything within `reach` of `near`.
pub(crate) fn covering(plane: &Plane, near: DVec3, reach: f64) -> [DVec3; 4] {
    let (u, v) = plane.normal.any_orthonormal_pair();
    let (centre, u, v) = (plane.project(near), u * reach, v * reach);
    [centre - u - v, centre + u - v, centre + u + v, centre - u + v]
}

/// Whether the point, moved along the normal onto the polygon's plane, is within `margin` of
/// the inner side of every edge.
#[inline]
pub(crate) fn surrounds(corners: &[DVec3], normal: DVec3, point: DVec3, margin: f64) -> bool {
    edges(corners).all(|(a, b)| {
        let inside = normal.cross(b - a).dot(point - a);
        inside >= 0.0 || inside * inside <= margin * margin * a.distance_squared(b)
    })
}

/// The least margin with which it [`surrounds`] a point.
pub(crate) fn beyond_sides(corners: &[DVec3], normal: DVec3, point: DVec3) -> f64 {
    let beyond = |(a, b): (DVec3, DVec3)| normal.cross(b - a).dot(a - point) / a.distance(b).max(f64::MIN_POSITIVE);
    edges(corners).map(beyond).fold(0.0, f64::max)
}

/// The distance from a point to the nearest edge.
pub(crate) fn distance_to_rim(corners: &[DVec3], point: DVec3) -> f64 {
    let to_edge = |(a, b): (DVec3, DVec3)| {
        let along = (point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
        point.distance_squared(a.lerp(b, along.clamp(0.0, 1.0)))
    };
    edges(corners).map(to_edge).fold(f64::INFINITY, f64::min).sqrt()
}

/// Whether any point of the polygon is within `reach` of `point`.
#[inline]
pub(crate) fn is_within(corners: &[DVec3], plane: &Plane, point: DVec3, reach: f64) -> bool {
    plane.distance(point).abs() <= reach
        && surrounds(corners, plane.normal, point, reach)
        && (surrounds(corners, plane.normal, point, 0.0) || distance_to_rim(corners, point) <= reach)
}

/// The convex outline of points that lie on or near `plane`, moved onto it. Corners that stand
/// out by less than `tolerance` are left out, since their edges have no reliable direction.
pub(crate) fn outline(points: &[DVec3], plane: &Plane, tolerance: f64) -> Vec<DVec3> {
    let Some(&origin) = points.first() else { return Vec::new() };
    let (u, v) = plane.normal.any_orthonormal_pair();
    let mut sorted: Vec<DVec3> = points.iter().map(|&point| plane.project(point)).collect();
    let place = |point: &DVec3| ((*point - origin).dot(u), (*point - origin).dot(v));
    sorted.sort_by(|a, b| place(a).0.total_cmp(&place(b).0).then(place(a).1.total_cmp(&place(b).1)));
    let turn = |a: DVec3, b: DVec3, c: DVec3| (b - a).cross(c - a).dot(plane.normal);

    // Andrew's monotone chain: one half on the way out, the other on the way back.
    let mut hull: Vec<DVec3> = Vec::new();
    for _ in 0..2 {
        let start = hull.len();
        for &point in &sorted {
            while matches!(hull[start..], [.., a, b] if turn(a, b, point) <= 0.0) {
                hull.pop();
            }
            hull.push(point);
        }
        hull.pop();
        sorted.reverse();
    }
    for at in (0..hull.len()).rev() {
        let count = hull.len();
        let (before, after) = (hull[(at + count - 1) % count], hull[(at + 1) % count]);
        if count > 3 && distance_to_rim(&[before, after], hull[at]) <= tolerance {
            hull.remove(at);
        }
    }
    hull
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn point() -> impl Strategy<Value = DVec3> {
        [-5.0..5.0f64, -5.0..5.0, -5.0..5.0].prop_map(DVec3::from)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn the_halves_of_a_clipped_polygon_add_up(normal in point(), on in point(), cut in point()) {
            let square = covering(&Plane::through(on, normal), on, 3.0);
            let knife = Plane::through(on + cut * 0.3, cut);
            let area = |side| area_vector(&clipped(&square, [side])).length();
            prop_assert!((area(knife) + area(knife.flipped()) - 36.0).abs() < 1e-9);
            let halves = split(&square, &knife).map(|half| half.to_vec());
            prop_assert_eq!(halves, [knife, knife.flipped()].map(|side| clipped(&square, [side])));
        }

        #[test]
        fn an_outline_faces_forward_and_surrounds_its_points(
            normal in point(),
            points in prop::collection::vec(point(), 3..30),
        ) {
            let plane = Plane::through(DVec3::ZERO, normal);
            let corners = outline(&points, &plane, 1e-9);
            prop_assert!(area_vector(&corners).dot(normal) > 0.0);
            prop_assert!(points.iter().all(|&point| surrounds(&corners, plane.normal, point, 1e-8)));
        }
    }
}
