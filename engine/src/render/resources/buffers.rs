//! Buffers that grow, and the one that carries each frame's own data.

use std::num::NonZeroU64;

use bytemuck::Pod;
use wgpu::BufferUsages;

use crate::render::error::within_limit;
use crate::render::{Gpu, RenderError};

/// No record is larger. A binding must hold one even when its list is empty.
const LEAST_BYTES: u64 = 256;

pub(crate) fn create(gpu: &Gpu, label: &'static str, size: u64, usage: BufferUsages) -> wgpu::Buffer {
    let (size, usage) = (size.max(LEAST_BYTES), usage | BufferUsages::COPY_DST);
    gpu.device.create_buffer(&wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false })
}

/// The most bytes that a buffer can have and still be used whole in these ways.
pub(crate) fn size_limit(gpu: &Gpu, usage: BufferUsages) -> u64 {
    let limits = gpu.device.limits();
    let binding = usage.contains(BufferUsages::STORAGE).then_some(limits.max_storage_buffer_binding_size.into());
    limits.max_buffer_size.min(binding.unwrap_or(u64::MAX))
}

/// A buffer whose contents need not outlast a frame.
#[derive(Debug)]
pub(crate) struct Scratch {
    label: &'static str,
    limit: u64,
    pub(crate) buffer: wgpu::Buffer,
}

impl Scratch {
    pub(crate) fn new(gpu: &Gpu, label: &'static str, usage: BufferUsages) -> Self {
        Self { label, limit: size_limit(gpu, usage), buffer: create(gpu, label, 0, usage) }
    }

    pub(crate) fn reserve(&mut self, gpu: &Gpu, bytes: u64) -> Result<(), RenderError> {
        if bytes > self.buffer.size() {
            within_limit(self.label, bytes, self.limit)?;
            self.buffer = create(gpu, self.label, bytes.next_power_of_two().min(self.limit & !3), self.buffer.usage());
        }
        Ok(())
    }

    pub(crate) fn binding(&self) -> wgpu::BindingResource<'_> {
        self.buffer.as_entire_binding()
    }
}

/// A part of the [`FrameData`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Section {
    pub(crate) offset: u64,
    pub(crate) size: u64,
}

/// Everything that a frame sends besides the world's changes. It goes in one write, since each
/// costs wgpu a staging buffer.
#[derive(Debug)]
pub(crate) struct FrameData {
    bytes: Vec<u8>,
    alignment: usize,
    binding_limit: u64,
    scratch: Scratch,
}

impl FrameData {
    pub(crate) fn new(gpu: &Gpu, can_draw_indirect: bool) -> Self {
        let limits = gpu.device.limits();
        let indirect = if can_draw_indirect { BufferUsages::INDIRECT } else { BufferUsages::empty() };
        let usage = BufferUsages::UNIFORM | BufferUsages::STORAGE | BufferUsages::VERTEX | indirect;
        Self {
            bytes: Vec::new(),
            alignment: limits.min_storage_buffer_offset_alignment.max(limits.min_uniform_buffer_offset_alignment)
                as usize,
            binding_limit: limits.max_storage_buffer_binding_size.into(),
            // Only sections are bound, so the whole may be larger than a binding.
            scratch: Scratch { limit: limits.max_buffer_size, ..Scratch::new(gpu, "bytes of a frame's lists", usage) },
        }
    }

    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
    }

    /// Adds a section for a shader to bind.
    pub(crate) fn bound<T: Pod>(&mut self, what: &'static str, records: &[T]) -> Result<Section, RenderError> {
        within_limit(what, records.len() as u64, self.binding_limit / size_of::<T>() as u64)?;
        Ok(if records.is_empty() { self.push(&[T::zeroed()]) } else { self.push(records) })
    }

    pub(crate) fn push<T: Pod>(&mut self, records: &[T]) -> Section {
        self.bytes.resize(self.bytes.len().next_multiple_of(self.alignment), 0);
        let offset = self.bytes.len() as u64;
        self.bytes.extend_from_slice(bytemuck::cast_slice(records));
        Section { offset, size: size_of_val(records) as u64 }
    }

    /// Returns how many bytes it sent.
    pub(crate) fn upload(&mut self, gpu: &Gpu) -> Result<u64, RenderError> {
        self.scratch.reserve(gpu, self.bytes.len() as u64)?;
        gpu.queue.write_buffer(&self.scratch.buffer, 0, &self.bytes);
        Ok(self.bytes.len() as u64)
    }

    pub(crate) fn buffer(&self) -> &wgpu::Buffer {
        &self.scratch.buffer
    }

    pub(crate) fn binding(&self, section: Section) -> wgpu::BindingResource<'_> {
        let size = NonZeroU64::new(section.size);
        wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: self.buffer(), offset: section.offset, size })
    }
}

/// Binds resources to the numbers 0, 1, 2 and so on.
pub(crate) fn bind<const N: usize>(
    gpu: &Gpu,
    layout: &wgpu::BindGroupLayout,
    resources: [wgpu::BindingResource; N],
) -> wgpu::BindGroup {
    let mut numbers = 0..;
    let entries =
        resources.map(|resource| wgpu::BindGroupEntry { binding: numbers.next().unwrap_or_default(), resource });
    gpu.device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
}
