use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::render::device::Gpu;
use crate::render::error::RenderError;
use crate::render::resources::buffers;

/// A buffer that the CPU reads once the GPU has filled it.
#[derive(Debug)]
pub(crate) struct Readback {
    pub(crate) buffer: buffers::Buffer,
    is_mapped: Arc<AtomicBool>,
}

impl Readback {
    pub(crate) fn new(gpu: &Gpu, bytes: u64) -> Self {
        Self {
            buffer: buffers::create(gpu, "readback", bytes, wgpu::BufferUsages::MAP_READ),
            is_mapped: Arc::default(),
        }
    }

    /// Call after submitting what fills it.
    pub(crate) fn request(&self) {
        let is_mapped = self.is_mapped.clone();
        self.buffer
            .map_async(wgpu::MapMode::Read, .., move |result| is_mapped.store(result.is_ok(), Ordering::Release));
    }

    /// Call after waiting for that submission.
    pub(crate) fn read<T>(&self, read: impl FnOnce(&[u8]) -> T) -> Result<T, RenderError> {
        if !self.is_mapped.swap(false, Ordering::Acquire) {
            return Err(RenderError::DeviceLost);
        }
        let result = read(&self.buffer.get_mapped_range(..));
        self.buffer.unmap();
        Ok(result)
    }
}
