//! Scatter uploads: rows from all over a column travel with the frame's lists, and a compute shader
//! puts each in its place. A write of its own for each would cost wgpu a staging buffer, and the GPU a barrier.

use std::ops::Range;

use bytemuck::Pod;
use viewcone_shaders::constants::LANES;

use super::bindings::{self, BindGroupCache, Binding, Bound};
use super::column::{GpuColumn, Uploader};
use super::frame_data::{FrameData, Section};
use super::kernel::Kernel;
use crate::render::{Gpu, RenderError};

/// A run of this many bytes is worth a write of its own.
const LONG_RUN_BYTES: usize = 32 << 10;

/// A bit for each row of a column.
#[derive(Debug, Default)]
pub(super) struct RowSet(Vec<u64>);

impl RowSet {
    /// Empties it, with room for so many rows.
    pub(super) fn reset(&mut self, rows: usize) {
        self.0.clear();
        self.0.resize(rows.div_ceil(64), 0);
    }

    #[inline]
    pub(super) fn insert(&mut self, row: usize) {
        self.0[row / 64] |= 1 << (row % 64);
    }

    /// The first row from this one on that is in the set, or that is not.
    fn next(&self, from: usize, is_in: bool) -> Option<usize> {
        let flip = if is_in { 0 } else { u64::MAX };
        let word = |at: usize| (self.0[at] ^ flip) & u64::MAX << from.saturating_sub(at * 64);
        (from / 64..self.0.len()).find(|&at| word(at) != 0).map(|at| at * 64 + word(at).trailing_zeros() as usize)
    }

    fn runs(&self) -> impl Iterator<Item = Range<usize>> {
        let run_from = |from| {
            let start = self.next(from, true)?;
            Some(start..self.next(start, false).unwrap_or(self.0.len() * 64))
        };
        std::iter::successors(run_from(0), move |run| run_from(run.end))
    }
}

/// One dispatch.
#[derive(Debug)]
struct Patch {
    records: Section,
    words: u32,
    page: wgpu::Buffer,
}

#[derive(Debug, Default)]
pub(crate) struct Scatter {
    kernel: Option<Kernel>,
    /// Of the frame that is being prepared.
    patches: Vec<Patch>,
    words: Vec<u32>,
}

impl Scatter {
    pub(super) fn compile(&mut self, gpu: &Gpu) {
        let bindings = [Binding::Section, Binding::Write];
        self.kernel.get_or_insert_with(|| Kernel::new(gpu, viewcone_shaders::SCATTER, &bindings));
    }

    pub(super) fn restart(&mut self) {
        self.patches.clear();
    }

    /// Sends some rows of a column, which has room for them.
    pub(super) fn send<T: Pod>(
        &mut self,
        (uploader, data): (&mut Uploader, &mut FrameData),
        column: &GpuColumn,
        values: &[T],
        rows: &RowSet,
    ) -> Result<(), RenderError> {
        let (row_words, page_rows) = (size_of::<T>() / 4, column.page_rows::<T>(uploader.gpu));
        let (most_words, mut page) = (uploader.gpu.device.limits().max_storage_buffer_binding_size as usize / 8, 0);
        for run in rows.runs() {
            if size_of_val(&values[run.clone()]) >= LONG_RUN_BYTES {
                column.write(uploader, values, run)?;
                continue;
            }
            for row in run {
                if row / page_rows != page || self.words.len() >= most_words {
                    self.flush(data, column.page(page as u32))?;
                    page = row / page_rows;
                }
                if self.words.is_empty() {
                    self.words.extend([0, row_words as u32]);
                }
                self.words[0] += 1;
                self.words.push((row % page_rows) as u32);
                self.words.extend_from_slice(bytemuck::cast_slice(&values[row..=row]));
            }
        }
        self.flush(data, column.page(page as u32))
    }

    fn flush(&mut self, data: &mut FrameData, page: &wgpu::Buffer) -> Result<(), RenderError> {
        if let [count, row_words, ..] = self.words[..] {
            let records = data.push_storage("words of moved objects", [&self.words[..]])?;
            self.patches.push(Patch { records, words: count * row_words, page: page.clone() });
            self.words.clear();
        }
        Ok(())
    }

    /// Call before any pass that reads the columns.
    pub(crate) fn encode(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        gpu: &Gpu,
        data: &FrameData,
        groups: &BindGroupCache,
    ) {
        let Some(kernel) = self.kernel.as_ref().filter(|_| !self.patches.is_empty()) else { return };
        let mut pass =
            encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: Some("scatter"), timestamp_writes: None });
        pass.set_pipeline(&kernel.pipeline);
        for patch in &self.patches {
            let resources = [data.storage(patch.records), Bound::Buffer(&patch.page)];
            pass.set_bind_group(0, &groups.get(gpu, &kernel.layout, &resources), &bindings::offsets(&resources));
            pass.dispatch_workgroups(patch.words.div_ceil(LANES).min(kernel.most_groups), 1, 1);
        }
    }
}
