//! Buffers that grow.

use wgpu::BufferUsages;

use super::bindings::Bound;
use super::memory::Counted;
use crate::render::device::Gpu;
use crate::render::error::{RenderError, within_limit};

/// No record is larger. A binding must hold one even when its list is empty.
const LEAST_BYTES: u64 = 256;

pub(crate) type Buffer = Counted<wgpu::Buffer>;

pub(crate) fn create(gpu: &Gpu, label: &'static str, size: u64, usage: BufferUsages) -> Buffer {
    if usage.intersects(BufferUsages::STORAGE | BufferUsages::UNIFORM) {
        gpu.created.resources.add();
    }
    let (size, usage) = (size.max(LEAST_BYTES), usage | BufferUsages::COPY_DST);
    let descriptor = wgpu::BufferDescriptor { label: Some(label), size, usage, mapped_at_creation: false };
    Counted::buffer(gpu, gpu.device.create_buffer(&descriptor))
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
    pub(crate) buffer: Buffer,
}

impl Scratch {
    pub(crate) fn new(gpu: &Gpu, label: &'static str, usage: BufferUsages) -> Self {
        Self { label, limit: size_limit(gpu, usage), buffer: create(gpu, label, 0, usage) }
    }

    pub(super) fn with_limit(self, limit: u64) -> Self {
        Self { limit, ..self }
    }

    pub(crate) fn reserve(&mut self, gpu: &Gpu, bytes: u64) -> Result<(), RenderError> {
        if bytes > self.buffer.size() {
            within_limit(self.label, bytes, self.limit)?;
            self.buffer = create(gpu, self.label, bytes.next_power_of_two().min(self.limit & !3), self.buffer.usage());
        }
        Ok(())
    }

    pub(crate) fn binding(&self) -> Bound<'_> {
        Bound::Buffer(&self.buffer)
    }
}
