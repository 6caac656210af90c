//! The counts of fragments and of their tests of lamps, which `counting.wgsl` adds to.

use wgpu::BufferUsages;

use crate::render::device::Gpu;
use crate::render::resources::bindings::Bound;
use crate::render::resources::buffers;

pub(crate) const PIXEL_COUNT_BYTES: u64 = size_of::<[u64; 2]>() as u64;

#[derive(Debug)]
pub(crate) struct PixelCounter(buffers::Buffer);

impl PixelCounter {
    /// `None` on a device whose fragment shaders cannot write to a buffer.
    pub(crate) fn new(gpu: &Gpu) -> Option<Self> {
        let usage = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
        let can_write = gpu.can(wgpu::DownlevelFlags::FRAGMENT_WRITABLE_STORAGE);
        can_write.then(|| Self(buffers::create(gpu, "counts of fragments", PIXEL_COUNT_BYTES, usage)))
    }

    pub(crate) fn binding(&self) -> Bound<'_> {
        Bound::Buffer(&self.0)
    }

    /// Call after a frame's last pass. The next frame starts from 0.
    pub(crate) fn move_counts(&self, encoder: &mut wgpu::CommandEncoder, to: &wgpu::Buffer, offset: u64) {
        encoder.copy_buffer_to_buffer(&self.0, 0, to, offset, PIXEL_COUNT_BYTES);
        encoder.clear_buffer(&self.0, 0, None);
    }
}
