//! Everything that a frame sends besides the world's changes.

use bytemuck::Pod;
use wgpu::BufferUsages;

use super::bindings::Bound;
use super::buffers::Scratch;
use crate::render::device::Gpu;
use crate::render::error::{RenderError, within_limit};

/// No uniform is larger.
const UNIFORM_BYTES: u64 = 16 << 10;

/// Where some records start in the [`FrameData`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Section {
    pub(crate) offset: u64,
}

/// It goes in one write, since each costs wgpu a staging buffer.
#[derive(Debug)]
pub(crate) struct FrameData {
    bytes: Vec<u8>,
    alignment: usize,
    /// How many bytes a shader sees from the start of a section. It holds the largest so far.
    window: u64,
    binding_limit: u64,
    scratch: Scratch,
}

impl FrameData {
    pub(crate) fn new(gpu: &Gpu, can_draw_indirect: bool) -> Self {
        let limits = gpu.device.limits();
        let indirect = if can_draw_indirect { BufferUsages::INDIRECT } else { BufferUsages::empty() };
        let usage = BufferUsages::UNIFORM | BufferUsages::STORAGE | BufferUsages::VERTEX | indirect;
        let binding_limit = u64::from(limits.max_storage_buffer_binding_size) & !15;
        // Only windows are bound, so the whole may be larger than a binding. Their offsets have 32 bits.
        let limit = limits.max_buffer_size.min(u32::MAX.into());
        Self {
            bytes: Vec::new(),
            alignment: limits.min_storage_buffer_offset_alignment.max(limits.min_uniform_buffer_offset_alignment)
                as usize,
            window: UNIFORM_BYTES.min(binding_limit),
            binding_limit,
            scratch: Scratch::new(gpu, "bytes of a frame's lists", usage).with_limit(limit),
        }
    }

    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
    }

    /// Adds a section for a shader to bind as storage: these lists, one after another.
    pub(crate) fn push_storage<'a, T: Pod>(
        &mut self,
        what: &'static str,
        lists: impl IntoIterator<Item = &'a [T], IntoIter: Clone>,
    ) -> Result<Section, RenderError> {
        let (lists, record) = (lists.into_iter(), size_of::<T>() as u64);
        let count = lists.clone().map(|list| list.len() as u64).sum();
        within_limit(what, count, self.binding_limit / record)?;
        if count == 0 {
            return Ok(Section::default());
        }
        self.window = self.window.max((count * record).next_power_of_two()).min(self.binding_limit);
        let section = self.push::<T>(&[]);
        lists.for_each(|list| self.bytes.extend_from_slice(bytemuck::cast_slice(list)));
        Ok(section)
    }

    /// Adds a section of uniforms, instances or commands.
    pub(crate) fn push<T: Pod>(&mut self, records: &[T]) -> Section {
        self.bytes.resize(self.bytes.len().next_multiple_of(self.alignment), 0);
        let offset = self.bytes.len() as u64;
        self.bytes.extend_from_slice(bytemuck::cast_slice(records));
        Section { offset }
    }

    /// Returns how many bytes it sent.
    pub(crate) fn upload(&mut self, gpu: &Gpu) -> Result<u64, RenderError> {
        self.scratch.reserve(gpu, self.bytes.len() as u64 + self.window.max(UNIFORM_BYTES))?;
        gpu.queue.write_buffer(&self.scratch.buffer, 0, &self.bytes);
        Ok(self.bytes.len() as u64)
    }

    pub(crate) fn buffer(&self) -> &wgpu::Buffer {
        &self.scratch.buffer
    }

    pub(crate) fn storage(&self, section: Section) -> Bound<'_> {
        Bound::Window { buffer: self.buffer(), offset: section.offset as u32, size: self.window }
    }

    pub(crate) fn uniform<T>(&self, section: Section) -> Bound<'_> {
        const { assert!(size_of::<T>() as u64 <= UNIFORM_BYTES) };
        Bound::Window { buffer: self.buffer(), offset: section.offset as u32, size: size_of::<T>() as u64 }
    }
}
