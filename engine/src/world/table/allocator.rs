use std::ops::Range;

use range_alloc::RangeAllocator;

/// Hands out runs of rows and takes them back, so that streaming reuses its memory.
#[derive(Debug)]
pub(crate) struct RowAllocator(RangeAllocator<u32>);

impl Default for RowAllocator {
    fn default() -> Self {
        // The top bit of a row number is a flag. The allocator picks the tightest gap, so the
        // huge one at the end is its last resort.
        Self(RangeAllocator::new(0..1 << 31))
    }
}

impl RowAllocator {
    pub(crate) fn take(&mut self, count: usize) -> Range<u32> {
        if count == 0 {
            return 0..0;
        }
        self.0.allocate_range(count as u32).expect("memory runs out long before 2^31 rows")
    }

    pub(crate) fn give_back(&mut self, range: Range<u32>) {
        if !range.is_empty() {
            self.0.free_range(range);
        }
    }
}
