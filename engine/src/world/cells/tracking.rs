//! Following a segment through the portals that it crosses.

use glam::DVec3;

use super::layout::Layout;
use crate::geometry::{Bounds, polygon};
use crate::world::CellId;

impl Layout {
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
}
