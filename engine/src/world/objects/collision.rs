//! How far something can go before it meets a wall.

use glam::DVec3;

use super::rows::sphere_bounds;
use crate::geometry::{Bounds, Convex, Ray, polygon, rows};
use crate::world::{CellId, World};

impl World {
    /// The fraction of the way from `from`, in `cell`, to `to` that is free of static surfaces,
    /// shut doors and unloaded cells. Like a pixel's ray, it meets only what belongs to the cell
    /// that it is in.
    pub(crate) fn free_fraction(&self, mut cell: CellId, from: DVec3, to: DVec3) -> f64 {
        if self.layout.index.only_culls() {
            let (ray, mut cells) = (Ray::new(from, to - from), Vec::new());
            self.layout.cells_touching(Convex::Polygon(&[from, to]), self.space().rounding(), &mut cells);
            return cells
                .into_iter()
                .fold(1.0, |end, cell| self.first_surface(cell, &ray, 0.0, end).map_or(end, |(distance, _)| distance));
        }
        let mut done = 0.0;
        for _ in 0..=self.layout.portals.len() {
            let exit = self.layout.first_exit(cell, from, to, done);
            let end = exit.map_or(1.0, |(_, fraction)| fraction);
            let wall = self.first_surface(cell, &Ray::new(from, to - from), done, end).map(|(distance, _)| distance);
            match exit {
                Some((row, _)) if wall.is_none() && self.passes(row) => {
                    (cell, done) = (self.layout.portals.beyond[row], end)
                }
                _ => return wall.unwrap_or(end),
            }
        }
        done
    }

    /// Whether a point that has moved from `from` to `to` is behind the last of the cell's static
    /// surfaces that it passed through, if there was one.
    pub(crate) fn ends_behind(&self, cell: CellId, from: DVec3, to: DVec3) -> Option<bool> {
        self.first_surface(cell, &Ray::new(to, from - to), 0.0, 1.0).map(|(_, is_front)| !is_front)
    }

    /// How far along it is, and whether the ray meets its front.
    fn first_surface(&self, cell: CellId, ray: &Ray, start: f64, end: f64) -> Option<(f64, bool)> {
        let statics = &self.statics;
        let crosses = |bounds: &Bounds| ray.enters(bounds, end).is_some();
        let mut first = None;
        statics.visit_runs(cell, crosses, |run| {
            let near = statics.members[rows(&run.members)].iter().map(|&row| row as usize);
            for row in near.filter(|&row| crosses(&sphere_bounds(statics.objects.spheres[row]))) {
                let object = &statics.objects.rows[row];
                let (local, submesh) =
                    (ray.transformed(&object.affine().inverse()), &statics.submeshes[object.submesh as usize]);
                if object.is_absent()
                    || local.enters(&submesh.bounds().grown(f64::from(submesh.radius) * 1e-6), end).is_none()
                {
                    continue;
                }
                for hit in statics.meshes().triangles(object.submesh).filter_map(|triangle| local.hits(triangle)) {
                    if (start..=first.map_or(end, |(distance, _)| distance)).contains(&hit.distance) {
                        first = Some((hit.distance, hit.front));
                    }
                }
            }
        });
        first
    }

    /// The radius of the largest ball about `point` that stays in `cell` or leaves it only by
    /// open portals. Infinite for a cell with no convex volume.
    pub(crate) fn clearance(&self, cell: CellId, point: DVec3) -> f64 {
        let portals = &self.layout.portals;
        let to_wall = |wall: &crate::geometry::Plane| {
            let opening = self.layout.portals_of(cell).find(|&row| {
                let in_wall = portals.planes[row].normal.dot(wall.normal) > 0.999;
                in_wall
                    && self.passes(row)
                    && polygon::surrounds(portals.polygon(row), portals.planes[row].normal, point, 0.0)
            });
            opening.map_or(wall.distance(point), |row| polygon::distance_to_rim(portals.polygon(row), point))
        };
        self.layout.cells.volume(cell).iter().map(to_wall).fold(f64::INFINITY, f64::min)
    }
}
