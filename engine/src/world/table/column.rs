//! Columns that remember what changed, so that copies of them (on the GPU, in a cache) catch up
//! at the cost of the changes alone. A reader needs only `&Column`, and there can be many.

use std::collections::VecDeque;
use std::ops::{Deref, Range};

use super::generation::next_generation;
use crate::geometry::rows;

#[derive(Debug)]
pub(crate) struct Column<T> {
    values: Vec<T>,
    /// The latest edits, oldest first. It never grows on an edit; the oldest is forgotten.
    journal: VecDeque<Range<u32>>,
    now: Cursor,
}

/// How far a reader has followed a column. The default has followed none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cursor {
    column: u64,
    edits: u64,
}

impl<T> From<Vec<T>> for Column<T> {
    fn from(values: Vec<T>) -> Self {
        let now = Cursor { column: next_generation(), edits: 0 };
        let mut column = Self { values, journal: VecDeque::new(), now };
        column.size_journal();
        column
    }
}

impl<T> Default for Column<T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<T> Deref for Column<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.values
    }
}

impl<T> Column<T> {
    /// With more edits than this outstanding, copying everything is about as cheap.
    fn size_journal(&mut self) {
        let entries = (self.values.capacity() / 8).clamp(1024, 1 << 16);
        self.journal.reserve(entries.saturating_sub(self.journal.len()));
    }

    /// Whether a cursor has followed this column, however far behind it is.
    pub(crate) fn is_followed_by(&self, cursor: Cursor) -> bool {
        cursor.column == self.now.column
    }

    /// Replaces a row, or adds the next one. Returns what was there.
    pub(crate) fn put(&mut self, row: u32, value: T) -> Option<T> {
        if row as usize == self.len() {
            self.push(value);
            return None;
        }
        Some(std::mem::replace(self.at_mut(row), value))
    }

    pub(crate) fn mark(&mut self, range: Range<u32>) {
        if self.journal.len() == self.journal.capacity() {
            self.journal.pop_front();
        }
        self.journal.push_back(range);
        self.now.edits += 1;
    }

    pub(crate) fn edit(&mut self, range: Range<u32>) -> &mut [T] {
        self.mark(range.clone());
        &mut self.values[rows(&range)]
    }

    pub(crate) fn at_mut(&mut self, row: u32) -> &mut T {
        &mut self.edit(row..row + 1)[0]
    }

    /// For parallel edits. The caller must [`mark`](Self::mark) what it changed.
    pub(crate) fn unmarked_mut(&mut self) -> &mut [T] {
        &mut self.values
    }

    pub(crate) fn push(&mut self, value: T) {
        self.values.push(value);
        self.size_journal();
        self.mark(self.len() as u32 - 1..self.len() as u32);
    }

    pub(crate) fn into_values(self) -> Vec<T> {
        self.values
    }

    pub(crate) fn cursor(&self) -> Cursor {
        self.now
    }

    /// The rows edited since `cursor`, which is moved to now. A reader that is new, or too far
    /// behind, gets every row.
    pub(crate) fn changes(&self, cursor: &mut Cursor) -> impl Iterator<Item = Range<u32>> + use<'_, T> {
        let missed = self.now.edits.wrapping_sub(cursor.edits) as usize;
        let known = self.is_followed_by(*cursor) && missed <= self.journal.len();
        *cursor = self.now;
        let recent = self.journal.range(self.journal.len() - if known { missed } else { 0 }..);
        recent.cloned().chain((!known).then_some(0..self.len() as u32))
    }
}

impl<T: Copy> Column<T> {
    pub(crate) fn grow(&mut self, len: u32, filler: T) {
        let old = self.len() as u32;
        if len > old {
            self.values.resize(len as usize, filler);
            self.size_journal();
            self.mark(old..len);
        }
    }

    /// Stores `values` from row `start` on. An empty column takes the vector over, which spares
    /// a large level a second copy of itself.
    pub(crate) fn store(&mut self, start: u32, values: &mut Vec<T>) {
        let end = start + values.len() as u32;
        if self.is_empty() && start == 0 {
            *self = std::mem::take(values).into();
        } else if let Some(&filler) = values.first() {
            self.grow(end, filler);
            self.edit(start..end).copy_from_slice(values);
        }
    }

    pub(crate) fn copy_within(&mut self, from: Range<u32>, to: u32) {
        self.values.copy_within(rows(&from), to as usize);
        self.mark(to..to + from.len() as u32);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_that_follows_the_journal_stays_equal() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut column = Column::from(vec![0u32; 100]);
        let (mut copy, mut cursor) = (vec![1; 100], Cursor::default());
        for edits in [0, 1, 7, 5000, 0, 3] {
            for _ in 0..edits {
                *column.at_mut(random.u32(..100)) = random.u32(..);
            }
            let changes: Vec<_> = column.changes(&mut cursor).collect();
            assert!(changes.len() <= edits.max(1));
            changes.iter().map(rows).for_each(|range| copy[range.clone()].copy_from_slice(&column[range]));
            assert_eq!(copy, *column);
        }
    }
}
