//! The GPU's copy of a column, kept up to date from its journal.

use std::ops::Range;

use bytemuck::Pod;

use super::bindings::Bound;
use super::buffers;
use crate::geometry::rows;
use crate::render::error::within_limit;
use crate::render::{Gpu, RenderError};
use crate::world::{Column, Cursor};

/// Edits closer than this go in one write, which costs about as much as copying that many bytes.
const BRIDGED_BYTES: usize = 1024;
/// With more writes than this in a frame, wider gaps are bridged.
const FEW_WRITES: usize = 16;
/// After this many bytes the staging memory is waited for, so that a large level never holds a
/// third copy of itself.
pub(super) const STAGING_BYTES: u64 = 64 << 20;

#[derive(Debug)]
pub(crate) struct GpuColumn {
    label: &'static str,
    usage: wgpu::BufferUsages,
    /// With none, the column must fit one buffer.
    page_rows: Option<u32>,
    pages: Vec<buffers::Buffer>,
    cursor: Cursor,
    edits: Vec<Range<u32>>,
}

/// Counts what is written to the queue.
pub(crate) struct Uploader<'a> {
    pub(crate) gpu: &'a Gpu,
    pub(crate) bytes: u64,
}

impl Uploader<'_> {
    pub(crate) fn count(&mut self, bytes: usize) -> Result<(), RenderError> {
        let before = self.bytes;
        self.bytes += bytes as u64;
        if before / STAGING_BYTES == self.bytes / STAGING_BYTES {
            Ok(())
        } else {
            self.gpu.wait(Some(self.gpu.queue.submit([])))
        }
    }
}

impl GpuColumn {
    pub(crate) fn new(label: &'static str, usage: wgpu::BufferUsages, page_rows: Option<u32>) -> Self {
        Self { label, usage, page_rows, pages: Vec::new(), cursor: Cursor::default(), edits: Vec::new() }
    }

    /// There is always a first page, once [`follow`](Self::follow) has run.
    pub(crate) fn page(&self, page: u32) -> &wgpu::Buffer {
        &self.pages[page as usize]
    }

    pub(crate) fn binding(&self) -> Bound<'_> {
        Bound::Buffer(self.page(0))
    }

    pub(crate) fn follow<T: Pod>(&mut self, uploader: &mut Uploader, column: &Column<T>) -> Result<(), RenderError> {
        if self.cursor == column.cursor() {
            return Ok(());
        }
        self.reserve(uploader.gpu, column)?;
        self.edits.extend(column.changes(&mut self.cursor));
        self.merge_edits(size_of::<T>());
        self.edits.iter().try_for_each(|edit| self.write(uploader, column, rows(edit)))
    }

    pub(super) fn page_rows<T>(&self, gpu: &Gpu) -> usize {
        // Meshes that outgrow a binding can still be drawn, though not pulled.
        let drawn = self.usage & (wgpu::BufferUsages::VERTEX | wgpu::BufferUsages::INDEX);
        let most_bytes = || buffers::size_limit(gpu, if drawn.is_empty() { self.usage } else { drawn });
        self.page_rows.map_or_else(|| most_bytes() as usize / size_of::<T>(), |rows| rows as usize)
    }

    /// Makes room for a column. Returns whether any page is new, and so holds nothing.
    pub(super) fn reserve<T>(&mut self, gpu: &Gpu, column: &[T]) -> Result<bool, RenderError> {
        let page_rows = self.page_rows::<T>(gpu);
        if self.page_rows.is_none() {
            within_limit(self.label, column.len() as u64, page_rows as u64)?;
        }
        self.edits.clear();
        self.make_room(gpu, column, page_rows);
        Ok(!self.edits.is_empty())
    }

    pub(super) fn write<T: Pod>(
        &self,
        uploader: &mut Uploader,
        column: &[T],
        run: Range<usize>,
    ) -> Result<(), RenderError> {
        let (page_rows, mut row) = (self.page_rows::<T>(uploader.gpu), run.start);
        while row < run.end {
            let (page, within) = (row / page_rows, row % page_rows);
            let count = (run.end - row).min(page_rows - within).min(STAGING_BYTES as usize / size_of::<T>());
            let bytes = bytemuck::cast_slice(&column[row..row + count]);
            uploader.gpu.queue.write_buffer(&self.pages[page], (within * size_of::<T>()) as u64, bytes);
            uploader.count(bytes.len())?;
            row += count;
        }
        Ok(())
    }

    /// A page that is outgrown is replaced by one twice as large, and filled afresh.
    fn make_room<T>(&mut self, gpu: &Gpu, column: &[T], page_rows: usize) {
        for page in 0..column.len().div_ceil(page_rows).max(1) {
            let first = page * page_rows;
            let rows = (column.len() - first).min(page_rows);
            let room = self.pages.get(page).map(|buffer| buffer.size() as usize / size_of::<T>());
            if room.is_none_or(|room| room < rows) {
                let room = rows.max(room.unwrap_or(0) * 2).min(page_rows);
                let buffer = buffers::create(gpu, self.label, (room * size_of::<T>()) as u64, self.usage);
                self.pages.splice(page..self.pages.len().min(page + 1), [buffer]);
                self.edits.push(first as u32..(first + rows) as u32);
            }
        }
    }

    fn merge_edits(&mut self, row_bytes: usize) {
        self.edits.sort_unstable_by_key(|edit| edit.start);
        let gap = (BRIDGED_BYTES * (1 + self.edits.len() / FEW_WRITES).min(16) / row_bytes) as u32;
        self.edits.dedup_by(|next, kept| {
            let joins = next.start <= kept.end + gap;
            if joins {
                kept.end = kept.end.max(next.end);
            }
            joins
        });
    }
}
