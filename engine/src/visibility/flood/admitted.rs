//! The cells that a flood has reached.

use crate::world::{CellId, Layout};

/// A list of cells with a way back from cell to place.
#[derive(Debug, Default)]
pub(crate) struct Admitted {
    pub(crate) cells: Vec<Admission>,
    /// The cells of the flood before.
    pub(crate) previous: Vec<Admission>,
    marks: Marks,
    /// Stands in for marks that were only borrowed.
    sorted: Vec<CellId>,
}

/// Starting afresh costs nothing, however large the world: marks carry the number of the flood that made them.
#[derive(Debug, Default)]
pub(crate) struct Marks {
    /// For each cell of the world: the last flood to reach it, and its place then.
    of_cell: Vec<(u32, u32)>,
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
        if self.marks.of_cell.len() != layout.cells.len() || self.marks.flood == u32::MAX {
            *self = Self { marks: Marks { of_cell: vec![(0, 0); layout.cells.len()], flood: 1 }, ..Self::default() };
        }
        self.marks.flood += 1;
    }

    pub(super) fn borrow_marks(&mut self, marks: &mut Marks) {
        std::mem::swap(&mut self.marks, marks);
    }

    /// After this it still knows what it [`contains`](Self::contains), but no cell's place.
    pub(super) fn return_marks(&mut self, marks: &mut Marks) {
        std::mem::swap(&mut self.marks, marks);
        self.sorted.clear();
        self.sorted.extend(self.cells.iter().map(|admission| admission.cell));
        self.sorted.sort_unstable();
    }

    #[inline]
    pub(crate) fn contains(&self, cell: CellId) -> bool {
        self.place_of(cell).is_some() || self.sorted.binary_search(&cell).is_ok()
    }

    #[inline(always)]
    pub(crate) fn place_of(&self, cell: CellId) -> Option<usize> {
        self.marks.of_cell.get(cell.index()).filter(|mark| mark.0 == self.marks.flood).map(|mark| mark.1 as usize)
    }

    /// Lists a cell that is not listed yet, and returns its place.
    #[inline(always)]
    pub(super) fn admit(&mut self, cell: CellId, via: Option<u32>) -> usize {
        let (mark, place) = (&mut self.marks.of_cell[cell.index()], self.cells.len());
        self.cells.push(Admission { cell, via, is_new: mark.0 != self.marks.flood - 1 });
        *mark = (self.marks.flood, place as u32);
        place
    }
}
