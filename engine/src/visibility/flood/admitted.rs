//! The cells that a flood has reached.

use crate::world::{CellId, Layout};

/// A list of cells with a way back from cell to place. Starting afresh costs nothing, however
/// large the world: marks carry the number of the flood that made them.
#[derive(Debug, Default)]
pub(crate) struct Admitted {
    pub(crate) cells: Vec<Admission>,
    /// The cells of the flood before.
    pub(crate) previous: Vec<Admission>,
    /// For each cell of the world: the last flood to reach it, and its place then.
    marks: Vec<(u32, u32)>,
    flood: u32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Admission {
    pub(crate) cell: CellId,
    /// The row of the portal that first led here.
    pub(crate) via: Option<u32>,
    /// Whether the flood before did not reach it.
    pub(crate) is_new: bool,
}

impl Admitted {
    pub(crate) fn restart(&mut self, layout: &Layout) {
        std::mem::swap(&mut self.cells, &mut self.previous);
        self.cells.clear();
        if self.marks.len() != layout.cells.len() || self.flood == u32::MAX {
            *self = Self { marks: vec![(0, 0); layout.cells.len()], flood: 1, ..Self::default() };
        }
        self.flood += 1;
    }

    #[inline(always)]
    pub(crate) fn place_of(&self, cell: CellId) -> Option<usize> {
        self.marks.get(cell.index()).filter(|mark| mark.0 == self.flood).map(|mark| mark.1 as usize)
    }

    /// Lists a cell that is not listed yet, and returns its place.
    #[inline(always)]
    pub(crate) fn admit(&mut self, cell: CellId, via: Option<u32>) -> usize {
        let (mark, place) = (&mut self.marks[cell.index()], self.cells.len());
        self.cells.push(Admission { cell, via, is_new: mark.0 != self.flood - 1 });
        *mark = (self.flood, place as u32);
        place
    }
}
