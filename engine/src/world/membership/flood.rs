//! Which cells an object belongs to, found by spreading through the portals that it passes.

use glam::{DVec3, Vec4};

use crate::geometry::polygon;
use crate::world::CellId;
use crate::world::cells::layout::Layout;

impl Layout {
    /// Replaces `cells` with `home` and every cell that portals accepted by `passes` lead to.
    /// Outdoors, only portals near the sphere are offered.
    #[inline]
    pub(crate) fn spread(
        &self,
        home: CellId,
        sphere: Vec4,
        cells: &mut Vec<CellId>,
        mut passes: impl FnMut(usize) -> bool,
    ) {
        let (centre, radius) = (sphere.truncate().as_dvec3(), f64::from(sphere.w));
        cells.clear();
        cells.push(home);
        let mut done = 0;
        while let Some(&cell) = cells.get(done) {
            done += 1;
            let visit = |row: usize| {
                let beyond = self.portals.beyond[row];
                if self.portals.planes[row].distance(centre) <= radius && !cells.contains(&beyond) && passes(row) {
                    cells.push(beyond);
                }
            };
            self.visit_portals(cell, |building| building.distance_squared(centre) <= radius * radius, visit);
        }
    }

    /// Whether the triangles reach more than the allowed overhang through a portal. Those that
    /// only line the opening count, since a ray that passes the portal can meet them.
    ///
    /// Past the first portal they must also touch this one: from outdoors, a whole room lies
    /// behind each window of its house.
    pub(crate) fn reaches_through(
        &self,
        row: usize,
        triangles: impl Iterator<Item = [DVec3; 3]>,
        must_touch: bool,
    ) -> bool {
        let (plane, overhang) = (&self.portals.planes[row], self.space.overhang());
        let (mut through, mut touches) = (false, !must_touch);
        for triangle in triangles {
            let needed = if touches { -overhang } else { overhang };
            if triangle.iter().all(|&corner| plane.distance(corner) >= needed) {
                continue;
            }
            let sides = polygon::sides(self.portals.polygon(row), plane.normal);
            let piece = polygon::clipped(&triangle, sides.map(|side| side.loosened(self.space.rounding())));
            let depths = piece.iter().map(|&corner| plane.distance(corner));
            let (deepest, shallowest) =
                depths.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), depth| (low.min(depth), high.max(depth)));
            through |= deepest < -overhang;
            touches |= deepest <= overhang && shallowest >= -overhang;
            if through && touches {
                return true;
            }
        }
        false
    }
}
