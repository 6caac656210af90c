//! The geometry that membership is decided by.

use glam::{DVec3, Vec4};

use crate::geometry::{Convex, polygon};
use crate::world::{CellId, Layout};

pub(crate) trait Body {
    /// Its centre and radius.
    fn bounding_sphere(&self) -> (DVec3, f64);

    /// Whether it reaches through a row of the portal table, which may lead out of its own cell.
    fn passes(&self, layout: &Layout, portal: usize, is_from_home: bool) -> bool;

    /// Adds to `cells` those that it touches.
    fn add_touched(&self, layout: &Layout, cells: &mut Vec<CellId>);
}

/// One convex shape. It passes a portal that its bounding sphere touches.
pub(crate) struct ConvexBody<'a> {
    pub(crate) shape: Convex<'a>,
    /// How near a cell it must come to touch it.
    pub(crate) margin: f64,
    /// If doors stop it, whether each row of the portal table is open.
    pub(crate) open: Option<&'a [bool]>,
}

impl Body for ConvexBody<'_> {
    #[inline]
    fn bounding_sphere(&self) -> (DVec3, f64) {
        self.shape.bounding_sphere()
    }

    #[inline]
    fn passes(&self, layout: &Layout, portal: usize, _: bool) -> bool {
        let (centre, radius) = self.bounding_sphere();
        self.open.is_none_or(|open| open[portal]) && layout.portals.is_within(portal, centre, radius)
    }

    #[inline]
    fn add_touched(&self, layout: &Layout, cells: &mut Vec<CellId>) {
        layout.cells_touching(self.shape, self.margin, cells);
    }
}

/// The triangles of some objects that share their cells.
pub(crate) struct TriangleBody<Triangles> {
    centre: DVec3,
    radius: f64,
    triangles: Triangles,
}

impl<Triangles> TriangleBody<Triangles> {
    /// `spheres` are those of the objects, and `triangles` makes an iterator in world space.
    pub(crate) fn new(spheres: &[Vec4], triangles: Triangles) -> Self {
        let centre = spheres[0].truncate();
        let radius = spheres.iter().map(|sphere| sphere.truncate().distance(centre) + sphere.w).fold(0.0, f32::max);
        Self { centre: centre.as_dvec3(), radius: radius.into(), triangles }
    }
}

impl<Triangles: Fn() -> Each, Each: Iterator<Item = [DVec3; 3]>> Body for TriangleBody<Triangles> {
    fn bounding_sphere(&self) -> (DVec3, f64) {
        (self.centre, self.radius)
    }

    /// They must reach through by more than the allowed overhang. Those that only line the opening
    /// count, since a ray that passes the portal can meet them.
    ///
    /// Past the first portal they must also touch this one: from outdoors, a whole room lies
    /// behind each window of its house.
    fn passes(&self, layout: &Layout, portal: usize, is_from_home: bool) -> bool {
        let (corners, plane) = (layout.portals.polygon(portal), &layout.portals.planes[portal]);
        if !polygon::surrounds(corners, plane.normal, self.centre, self.radius) {
            return false;
        }
        let (overhang, mut through, mut touches) = (layout.space.overhang(), false, is_from_home);
        for triangle in (self.triangles)() {
            let needed = if touches { -overhang } else { overhang };
            if triangle.iter().all(|&corner| plane.distance(corner) >= needed) {
                continue;
            }
            let sides = polygon::sides(corners, plane.normal).map(|side| side.loosened(layout.space.rounding()));
            let depths = polygon::clipped(&triangle, sides).into_iter().map(|corner| plane.distance(corner));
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

    fn add_touched(&self, layout: &Layout, cells: &mut Vec<CellId>) {
        for triangle in (self.triangles)() {
            layout.cells_touching(Convex::Polygon(&triangle), layout.space.overhang(), cells);
        }
    }
}
