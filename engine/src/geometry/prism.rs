//! Right prisms over convex polygons.

use glam::DVec3;
use smallvec::SmallVec;

use super::polygon;

/// Visits in order the corners of a prism's silhouette, or nothing from inside it. The prism reaches `extrusion` to
/// the front of a convex polygon, and as far to the back. `to_eye` gives the way from a point to the eye.
pub(crate) fn silhouette(
    corners: &[DVec3],
    extrusion: DVec3,
    to_eye: impl Fn(DVec3) -> DVec3,
    mut visit: impl FnMut(DVec3),
) {
    let is_seen = |(from, to): (DVec3, DVec3)| (to - from).cross(extrusion).dot(to_eye(from)) > 0.0;
    let (sides, count): (SmallVec<[bool; 8]>, _) = (polygon::edges(corners).map(is_seen).collect(), corners.len());
    let sides_at = |at: usize| [sides[(at + count - 1) % count], sides[at % count]];
    if let Some(near) = [extrusion, -extrusion].into_iter().find(|&cap| cap.dot(to_eye(corners[0] + cap)) > 0.0) {
        // It runs round the near cap, but for the sides that are seen.
        for (at, &corner) in corners.iter().enumerate() {
            let [from, to] = sides_at(at).map(|is_seen| if is_seen { corner - near } else { corner + near });
            visit(from);
            (from != to).then(|| visit(to));
        }
    } else if let Some(first) = (0..count).find(|&at| sides_at(at) == [false, true]) {
        let run = first..=first + sides.iter().filter(|&&is_seen| is_seen).count();
        run.clone().for_each(|at| visit(corners[at % count] + extrusion));
        run.rev().for_each(|at| visit(corners[at % count] - extrusion));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Plane;

    #[test]
    fn the_cone_through_a_silhouette_holds_the_whole_prism() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut point = || DVec3::from([(); 3].map(|()| random.f64() * 2.0 - 1.0));
        for _ in 0..2000 {
            let (plane, depth, eye) = (Plane::through(point(), point()), point().x.abs(), point() * 3.0);
            let corners = polygon::outline(&[(); 6].map(|()| point()), &plane, 1e-9);
            let (extrusion, mut rim) = (plane.normal * depth, Vec::new());
            silhouette(&corners, extrusion, |at| eye - at, |corner| rim.push(corner - eye));

            let is_inside = plane.distance(eye).abs() < depth && polygon::surrounds(&corners, plane.normal, eye, 0.0);
            assert_eq!(rim.is_empty(), is_inside);
            for (from, to) in polygon::edges(&rim) {
                let all = corners.iter().flat_map(|&corner| [corner + extrusion, corner - extrusion]);
                assert_ne!(Plane::through(eye, from.cross(to)).sides_reached(all, 1e-9), [true; 2]);
            }
        }
    }
}
