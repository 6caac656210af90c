//! Mirrors, and portals that lead elsewhere. Both are polygons at which sight goes on by a transform.
//!
//! Each is drawn as an opaque object whose material says which it is, so it is culled and hidden
//! like any other.

use glam::{DAffine3, DVec3};

use crate::geometry::{Convex, Plane, polygon};
use crate::world::membership::ConvexBody;
use crate::world::{CellId, Hint, Layout, Lists, Reach};

/// How many metres before a mirror its cell is looked for, since it may lie in the cell's boundary.
const STANDOFF: f64 = 0.05;

#[derive(Clone, Debug)]
pub(crate) struct Mirror {
    /// Counter-clockwise from the front.
    pub(crate) corners: Vec<DVec3>,
    pub(crate) plane: Plane,
    /// From the space behind it to the space that it shows.
    pub(crate) transform: DAffine3,
    pub(crate) leads_elsewhere: bool,
    /// The cell that it stands in and the one that it shows, where they are given.
    pub(crate) cells: [Option<CellId>; 2],
}

#[derive(Debug, Default)]
pub(crate) struct Mirrors {
    pub(crate) list: Vec<Mirror>,
    /// For each cell, those that stand in it.
    pub(crate) of_cell: Lists<u32>,
    /// For each mirror, the cells that sight may go on in.
    pub(crate) shown: Lists<CellId>,
}

impl Mirror {
    /// Where sight goes on from, facing the way that it goes. A wall in that very plane is behind this.
    pub(crate) fn clip_plane(&self, layout: &Layout) -> Plane {
        let onward = self.transform.transform_vector3(-self.plane.normal);
        Plane::through(self.transform.transform_point3(self.corners[0]), onward)
            .loosened(-2.0 * layout.space.rounding())
    }

    pub(crate) fn home(&self, layout: &Layout) -> Option<CellId> {
        self.cells_at(layout, self.cells[0], &self.corners, self.plane.normal).first().copied()
    }

    /// Only a BSP tree can cut a mirror into several cells.
    pub(crate) fn reach(layout: &Layout) -> Reach {
        if layout.index.is_bsp() { Reach::Touching } else { Reach::Nowhere }
    }

    /// The cells that hold a polygon's front.
    fn cells_at(&self, layout: &Layout, given: Option<CellId>, corners: &[DVec3], front: DVec3) -> Vec<CellId> {
        let before = polygon::centre(corners) + front * STANDOFF * layout.space.metre();
        let home = layout.locate_with(before, Hint::Given(given)).or(given.filter(|_| !layout.index.is_bsp()));
        let body = ConvexBody { shape: Convex::Polygon(corners), margin: 2.0 * layout.space.overhang(), open: None };
        let mut cells = Vec::new();
        layout.assign_cells(home, Self::reach(layout), &body, &mut cells);
        cells
    }
}

impl Mirrors {
    pub(crate) fn new(list: Vec<Mirror>, layout: &Layout) -> Self {
        let (mut of_cell, mut shown) = (Lists::default(), Lists::default());
        for (at, mirror) in (0..).zip(&list) {
            let beyond: Vec<_> =
                mirror.corners.iter().map(|&corner| mirror.transform.transform_point3(corner)).collect();
            for cell in mirror.cells_at(layout, mirror.cells[0], &mirror.corners, mirror.plane.normal) {
                of_cell.push(cell.0, at);
            }
            for cell in mirror.cells_at(layout, mirror.cells[1], &beyond, mirror.clip_plane(layout).normal) {
                shown.push(at, cell);
            }
        }
        Self { list, of_cell, shown }
    }

    /// Finds them by their places in a layout that has other cells.
    pub(crate) fn relocate(&mut self, layout: &Layout) {
        self.list.iter_mut().for_each(|mirror| mirror.cells = [None; 2]);
        *self = Self::new(std::mem::take(&mut self.list), layout);
    }
}
