//! Counts the bytes of the buffers and textures that a renderer holds.

use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::render::device::Gpu;

/// Its bytes count toward its renderer's memory until it is dropped.
#[derive(Debug)]
pub(crate) struct Allocation {
    bytes: u64,
    total: Arc<AtomicU64>,
}

impl Allocation {
    fn new(gpu: &Gpu, bytes: u64) -> Self {
        gpu.created.held_bytes.fetch_add(bytes, Ordering::Relaxed);
        Self { bytes, total: gpu.created.held_bytes.clone() }
    }

    /// Its texels alone. How a driver pads or compresses them is not known.
    pub(super) fn of_texture(gpu: &Gpu, texture: &wgpu::Texture) -> Self {
        let level = |level| texture.size().mip_level_size(level, texture.dimension());
        let bytes = (0..texture.mip_level_count()).map(|at| texture.format().theoretical_memory_footprint(level(at)));
        Self::new(gpu, bytes.sum::<u64>() * u64::from(texture.sample_count()))
    }
}

impl Drop for Allocation {
    fn drop(&mut self) {
        self.total.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

/// A buffer or a texture that counts toward its renderer's memory.
#[derive(Debug)]
pub(crate) struct Counted<T> {
    resource: T,
    _allocation: Allocation,
}

impl Counted<wgpu::Buffer> {
    pub(super) fn buffer(gpu: &Gpu, resource: wgpu::Buffer) -> Self {
        Self { _allocation: Allocation::new(gpu, resource.size()), resource }
    }
}

impl Counted<wgpu::Texture> {
    pub(super) fn texture(gpu: &Gpu, resource: wgpu::Texture) -> Self {
        Self { _allocation: Allocation::of_texture(gpu, &resource), resource }
    }
}

impl<T> Deref for Counted<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.resource
    }
}
