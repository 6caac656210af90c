use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::column::Column;
use crate::geometry::rows;

/// Many small growable lists in one flat column, each of them contiguous.
///
/// A list that outgrows its room moves to the end with twice as much. Its old room is abandoned,
/// which wastes at most as much as is in use and means that editing never frees or searches.
#[derive(Debug)]
pub(crate) struct Lists<T> {
    pub(crate) heads: Column<Head>,
    pub(crate) items: Column<T>,
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Head {
    first: u32,
    len: u32,
    room: u32,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { heads: Column::default(), items: Column::default() }
    }
}

impl<T: Copy> Lists<T> {
    /// Where a list lies in `items`. Lists that were never pushed to are empty.
    #[inline]
    pub(crate) fn range(&self, list: u32) -> Range<u32> {
        self.heads.get(list as usize).map_or(0..0, |head| head.first..head.first + head.len)
    }

    #[inline]
    pub(crate) fn get(&self, list: u32) -> &[T] {
        &self.items[rows(&self.range(list))]
    }

    pub(crate) fn get_mut(&mut self, list: u32) -> &mut [T] {
        self.items.edit(self.range(list))
    }

    pub(crate) fn push(&mut self, list: u32, item: T) {
        const FIRST_ROOM: u32 = 2;
        self.heads.grow(list + 1, Head::default());
        let head = self.heads.at_mut(list);
        if head.len == head.room {
            let (old, end) = (head.first..head.first + head.len, self.items.len() as u32);
            (head.first, head.room) = (end, (head.room * 2).max(FIRST_ROOM));
            self.items.grow(end + head.room, item);
            self.items.copy_within(old, end);
        }
        *self.items.at_mut(head.first + head.len) = item;
        head.len += 1;
    }

    /// Removes the first item that matches. The list's last item takes its place.
    pub(crate) fn remove(&mut self, list: u32, matches: impl Fn(&T) -> bool) {
        if let Some(at) = self.get(list).iter().position(matches) {
            let range = self.range(list);
            self.items.copy_within(range.end - 1..range.end, range.start + at as u32);
            self.heads.at_mut(list).len -= 1;
        }
    }

    pub(crate) fn clear(&mut self, list: u32) {
        if !self.range(list).is_empty() {
            self.heads.at_mut(list).len = 0;
        }
    }
}
