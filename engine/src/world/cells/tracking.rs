//! Which cell holds a point, and which cells a moving point passes through.

use glam::DVec3;

use super::layout::Layout;
use crate::geometry::{Bounds, polygon};
use crate::world::CellId;

impl Layout {
    /// How far inside a room's hull a point is; negative outside, and in a notch.
    #[inline]
    fn depth_in(&self, cell: CellId, point: DVec3) -> f64 {
        let extent = self.cells.extent(cell);
        if extent.is_notched_at(point) { f64::NEG_INFINITY } else { super::volume::depth(extent.planes, point) }
    }

    /// Whether the cell holds the point, to within rounding.
    #[inline]
    pub(crate) fn holds(&self, cell: CellId, point: DVec3) -> bool {
        if cell.is_outdoors() || self.node_tree.is_some() {
            return self.locate(point) == Some(cell);
        }
        let annexed = self.annexes.cell_at(point);
        annexed.map_or_else(|| self.depth_in(cell, point) >= -self.space.rounding(), |owner| owner == cell)
    }

    /// The cell of an eye that is said to be in `given`. The outdoors runs through rooms, so an eye
    /// may be there wherever it is.
    pub(crate) fn place(&self, given: Option<CellId>, eye: DVec3) -> Option<CellId> {
        let is_right = |&cell: &CellId| {
            self.has(cell) && (cell.is_outdoors() && self.node_tree.is_none() || self.holds(cell, eye))
        };
        given.filter(is_right).or_else(|| self.locate(eye))
    }

    pub(crate) fn locate(&self, point: DVec3) -> Option<CellId> {
        if let Some(tree) = &self.node_tree {
            return tree.cell_at(point);
        }
        if let Some(cell) = self.annexes.cell_at(point) {
            return Some(cell);
        }
        let near = self.cells.index.leaves(|bounds| bounds.distance_squared(point) == 0.0).flatten();
        near.map(|at| self.cells.by_place[at as usize])
            .map(|cell| (cell, self.depth_in(cell, point)))
            .filter(|&(_, depth)| depth >= -self.space.rounding())
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(cell, _)| cell)
            .or(self.has_outdoors.then_some(CellId::OUTDOORS))
    }

    /// Tries the cell itself, then its neighbours, then the index.
    pub(crate) fn locate_near(&self, cell: CellId, point: DVec3) -> Option<CellId> {
        if cell.is_outdoors() || self.node_tree.is_some() {
            return self.locate(point);
        }
        let neighbours = self.portals_of(cell).map(|row| self.portals.beyond[row]);
        let mut near = std::iter::once(cell).chain(neighbours).filter(|cell| !cell.is_outdoors());
        near.find(|&cell| self.holds(cell, point)).or_else(|| self.locate(point))
    }

    /// The first portal by which the segment leaves `cell` at or after the fraction `after` of
    /// its length, and the fraction at which it does.
    #[inline]
    pub(crate) fn first_exit(&self, cell: CellId, from: DVec3, to: DVec3, after: f64) -> Option<(usize, f64)> {
        let rounding = self.space.rounding();
        let mut first: Option<(usize, f64)> = None;
        let cross = |row: usize| {
            let plane = &self.portals.planes[row];
            let end = plane.distance(to);
            if end >= 0.0 {
                return;
            }
            let start = plane.distance(from);
            let fraction = (start / (start - end)).max(after);
            if start > end
                && start + (end - start) * after >= -rounding
                && first.is_none_or(|(_, nearest)| fraction < nearest)
                && polygon::surrounds(self.portals.polygon(row), plane.normal, from.lerp(to, fraction), rounding)
            {
                first = Some((row, fraction));
            }
        };
        self.visit_portals(cell, |building| building.overlaps(&Bounds::new(from, to)), cross);
        first
    }

    /// The cell that portals lead a point to on its way from `from`, in `cell`, to `to`, and the
    /// fraction of the way at which it gets there.
    #[inline]
    pub(crate) fn cross_portals(&self, mut cell: CellId, from: DVec3, to: DVec3) -> (CellId, f64) {
        let mut done = 0.0;
        // A straight line crosses no portal twice; the bound is for twins that overlap badly.
        for _ in 0..self.portals.len() {
            let Some((row, fraction)) = self.first_exit(cell, from, to, done) else { break };
            (cell, done) = (self.portals.beyond[row], fraction);
        }
        (cell, done)
    }

    /// The cell that a mover is in after that. It is located afresh if it went through a wall, or
    /// ends outdoors.
    #[inline]
    pub(crate) fn track(&self, cell: CellId, from: DVec3, to: DVec3) -> Option<CellId> {
        if self.is_found { self.locate(to) } else { self.locate_near(self.cross_portals(cell, from, to).0, to) }
    }
}
