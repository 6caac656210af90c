//! The queries of the cell index: which cell holds a point, and which cells touch a shape.

use glam::DVec3;

use super::index::CellIndex;
use super::layout::Layout;
use super::volume;
use crate::geometry::{Bounds, Convex};
use crate::world::{CellId, THICKEST_WALL};

/// What is known of a point's cell besides its position. It decides where hulls overlap, and
/// spares a search. A BSP tree needs none.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Hint {
    /// A caller says that it is this one, which may be wrong or stale. The outdoors runs through
    /// rooms, so that is believed anywhere.
    Given(Option<CellId>),
    /// It is likely this room or a neighbour.
    Near(CellId),
    /// The point was there, in that cell, and has moved in a straight line through any portals
    /// on its way. It is located afresh if it went through a wall, or ends outdoors.
    MovedFrom(DVec3, CellId),
}

impl Layout {
    /// The cell that holds a point. Where hulls overlap, it is the one that the point lies deepest in.
    pub(crate) fn locate(&self, point: DVec3) -> Option<CellId> {
        let overrides = match &self.index {
            CellIndex::Hulls(overrides) => overrides,
            CellIndex::Bsp(tree) | CellIndex::Found(tree) => return tree.leaf_at(point),
        };
        if let Some(cell) = overrides.cell_at(point) {
            return Some(cell);
        }
        self.rooms_near(|bounds| bounds.distance_squared(point) == 0.0)
            .map(|room| (room, self.depth_in(room, point)))
            .filter(|&(_, depth)| depth >= -self.space.rounding())
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(room, _)| room)
            .or(self.has_outdoors.then_some(CellId::OUTDOORS))
    }

    /// As [`locate`](Self::locate), but a cell that the hint leads to wins if it holds the point.
    #[inline(always)]
    pub(crate) fn locate_with(&self, point: DVec3, hint: Hint) -> Option<CellId> {
        let hinted = match hint {
            _ if self.index.is_bsp() => None,
            Hint::Given(cell) => cell.filter(|&cell| self.has(cell) && (cell.is_outdoors() || self.holds(cell, point))),
            Hint::Near(cell) => self.room_or_neighbour(cell, point),
            Hint::MovedFrom(from, cell) => self.room_or_neighbour(self.cross_portals(cell, from, point).0, point),
        };
        hinted.or_else(|| self.locate(point))
    }

    /// Whether the cell holds the point, to within rounding. Where hulls overlap, several do.
    #[inline]
    pub(crate) fn holds(&self, cell: CellId, point: DVec3) -> bool {
        match &self.index {
            CellIndex::Hulls(overrides) if !cell.is_outdoors() => overrides
                .cell_at(point)
                .map_or_else(|| self.depth_in(cell, point) >= -self.space.rounding(), |owner| owner == cell),
            _ => self.locate(point) == Some(cell),
        }
    }

    /// Adds to `cells` at least those within `margin` of a shape, unless it has them.
    #[inline]
    pub(crate) fn cells_touching(&self, shape: Convex, margin: f64, cells: &mut Vec<CellId>) {
        match self.index.bsp() {
            Some(tree) => _ = tree.leaves_touching(shape, margin + self.roughness, cells),
            None => self.hulls_touching(shape, margin, cells),
        }
    }

    /// At least the rooms whose AABBs are `wanted`.
    #[inline]
    pub(crate) fn rooms_near(&self, wanted: impl FnMut(&Bounds) -> bool) -> impl Iterator<Item = CellId> {
        self.cells.bvh.leaves(wanted).flatten().map(|at| self.cells.by_place[at as usize])
    }

    /// Just the rooms whose AABBs overlap this one.
    pub(crate) fn rooms_overlapping(&self, place: Bounds) -> impl Iterator<Item = CellId> {
        self.rooms_near(move |bounds| bounds.overlaps(&place))
            .filter(move |room| self.cells.bounds[room.index()].overlaps(&place))
    }

    /// How far inside a room's hull a point is; negative outside, and in a notch.
    #[inline]
    fn depth_in(&self, room: CellId, point: DVec3) -> f64 {
        let extent = self.cells.extent(room);
        if extent.is_notched_at(point) { f64::NEG_INFINITY } else { volume::depth(extent.planes, point) }
    }

    fn room_or_neighbour(&self, cell: CellId, point: DVec3) -> Option<CellId> {
        if cell.is_outdoors() {
            return None;
        }
        let neighbours = self.portals_of(cell).map(|row| self.portals.beyond[row]);
        std::iter::once(cell).chain(neighbours).find(|&room| !room.is_outdoors() && self.holds(room, point))
    }

    /// A room's walls may lie outside its hull. So a shape that no room holds whole counts for every
    /// room within a wall's thickness, and for the outdoors.
    fn hulls_touching(&self, shape: Convex, margin: f64, cells: &mut Vec<CellId>) {
        // With 1, whether some of the shape is within each plane of the hull; with -1, whether all is.
        let is_within = |room: CellId, way: f64, margin: f64| {
            let mut spans = self.cells.volume(room).iter().map(|plane| shape.span(plane));
            spans.all(|(middle, reach)| middle + way * reach >= -margin)
        };
        let holds = |room| self.cells.extent(room).notches.is_empty() && is_within(room, -1.0, self.space.overhang());
        let wall = margin.max(THICKEST_WALL * self.space.metre());
        let near = || self.rooms_overlapping(shape.bounds().grown(wall));
        let is_held = near().any(holds);
        let rooms = near().filter(|&room| is_within(room, 1.0, if is_held { margin } else { wall }));
        let known = cells.len();
        for cell in rooms.chain((self.has_outdoors && !is_held).then_some(CellId::OUTDOORS)) {
            if !cells[..known].contains(&cell) {
                cells.push(cell);
            }
        }
    }
}
