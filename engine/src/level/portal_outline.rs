//! Whether a portal, as its maker drew it, is the flat convex polygon that it should be.
//!
//! A world holds only mended portals, so importers ask this as they load.

use glam::DVec3;

use super::{Fault, Severity};
use crate::geometry::{Plane, polygon};
use crate::world::Space;

/// A portal that fills less of its convex outline than this is concave, and not just rounded.
const FILLED: f64 = 0.995;
/// Portals that share less of their area than this only meet at an edge.
pub(crate) const SLIVER: f64 = 0.01;

/// The flat convex polygon that stands for a portal.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    /// Counter-clockwise seen from the front of `plane`.
    pub(crate) corners: Vec<DVec3>,
    pub(crate) plane: Plane,
}

impl Outline {
    /// For corners in order, whose winding is kept. Adds to `faults` what is wrong with the
    /// portal at `place`, and returns `None` if nothing can be made of it.
    pub(crate) fn of_polygon(corners: &[DVec3], space: Space, place: &str, faults: &mut Vec<Fault>) -> Option<Self> {
        let area = polygon::area_vector(corners);
        Self::judge(corners, area, area.length(), space, place, faults)
    }

    /// The same for a mesh, whose triangles may face either way and meet at inner vertices.
    pub(crate) fn of_triangles(
        triangles: &[[DVec3; 3]],
        space: Space,
        place: &str,
        faults: &mut Vec<Fault>,
    ) -> Option<Self> {
        let areas = || triangles.iter().map(|triangle| polygon::area_vector(triangle));
        let largest = areas().max_by(|a, b| a.length_squared().total_cmp(&b.length_squared())).unwrap_or_default();
        // The rim of a portal that was given a thickness must not tilt it.
        let alike = areas().filter(|area| area.dot(largest).abs() > 0.1 * area.length() * largest.length());
        let normal = alike.map(|area| area * area.dot(largest).signum()).sum();
        Self::judge(triangles.as_flattened(), normal, areas().map(DVec3::length).sum(), space, place, faults)
    }

    pub(crate) fn area(&self) -> f64 {
        polygon::area_vector(&self.corners).length()
    }

    pub(crate) fn centre(&self) -> DVec3 {
        polygon::centre(&self.corners)
    }

    /// How much of it another covers. Nothing, unless the two lie in one plane.
    pub(crate) fn shared_area(&self, other: &Self, space: Space) -> f64 {
        if other.corners.iter().any(|&corner| self.plane.distance(corner).abs() > space.overhang()) {
            return 0.0;
        }
        let shared = polygon::clipped(&self.corners, polygon::sides(&other.corners, other.plane.normal));
        polygon::area_vector(&shared).length()
    }

    fn judge(
        points: &[DVec3],
        normal: DVec3,
        area: f64,
        space: Space,
        place: &str,
        faults: &mut Vec<Fault>,
    ) -> Option<Self> {
        let mut report = |kind, problem: String, remedy, position: Option<DVec3>| {
            faults.push(Fault { position, ..Fault::new(Severity::Error, kind, place, problem, remedy) });
        };
        let Some(outline) = Self::around(points, normal, space) else {
            let problem = "the portal has no area, so it is left out".into();
            let position = (!points.is_empty()).then(|| polygon::centre(points));
            report("degenerate-portal", problem, "make it a face that covers the opening, or delete it", position);
            return None;
        };
        let bend = |point: &DVec3| outline.plane.distance(*point).abs();
        let worst = points.iter().max_by(|a, b| bend(a).total_cmp(&bend(b)))?;
        if bend(worst) > space.overhang() {
            let centimetres = bend(worst) / space.metre() * 100.0;
            let problem = format!("a corner lies {centimetres:.1} cm off the portal's plane, so it is flattened");
            report("bent-portal", problem, "move its corners into one plane, or split it in two", Some(*worst));
        }
        if area < outline.area() * FILLED {
            let share = (area / outline.area() * 100.0).floor();
            let problem = format!("the portal fills {share}% of its convex outline, which is used instead");
            let remedy = "split it into convex portals, or let one convex portal overlap the wall";
            report("concave-portal", problem, remedy, Some(outline.centre()));
        }
        Some(outline)
    }

    /// `None` for what is no wider than rounding.
    fn around(points: &[DVec3], normal: DVec3, space: Space) -> Option<Self> {
        let normal = normal.try_normalize()?;
        let height = |a: &&DVec3, b: &&DVec3| a.dot(normal).total_cmp(&b.dot(normal));
        let plane = Plane::through(points.iter().min_by(height)?.midpoint(*points.iter().max_by(height)?), normal);
        let outline = Self { corners: polygon::outline(points, &plane, space.rounding() * 0.01), plane };
        let perimeter: f64 = polygon::edges(&outline.corners).map(|(a, b)| a.distance(b)).sum();
        (outline.area() > perimeter * space.rounding() * 0.05).then_some(outline)
    }
}
