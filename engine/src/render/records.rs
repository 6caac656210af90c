//! Records that the shaders read, under the names that they have there.

use bytemuck::{Pod, Zeroable};
use glam::Vec4;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Instance {
    pub(super) transform: [Vec4; 3],
    pub(super) color: Vec4,
    pub(super) emissive: Vec4,
    pub(super) object: u32,
    pub(super) cell: u32,
    pub(super) layers: u32,
    pub(super) flags: u32,
}

/// Also what an indirect draw reads.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Command {
    pub(super) index_count: u32,
    pub(super) instance_count: u32,
    pub(super) first_index: u32,
    pub(super) base_vertex: u32,
    pub(super) first_instance: u32,
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Page {
    pub(super) first_object: u32,
    pub(super) object_count: u32,
    pub(super) table: u32,
    pub(super) keys: u32,
    pub(super) buckets: u32,
    pub(super) exempt: u32,
    pub(super) phase: u32,
    pub(super) has_history: u32,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct List {
    pub(super) first: u32,
    pub(super) room: u32,
}

/// Followed by a count of commands for each list.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Counters {
    pub(super) objects: u32,
    pub(super) triangles: [u32; 2],
    pub(super) occluded: u32,
    pub(super) all_commands: u32,
    /// This and what follows are cleared for each camera.
    pub(super) blended: u32,
    /// This and what follows are cleared for each round.
    pub(super) instances: u32,
}

pub(super) const COUNTERS_BYTES: u64 = size_of::<Counters>() as u64;
pub(super) const COMMAND_BYTES: u64 = size_of::<Command>() as u64;
pub(super) const INSTANCE_BYTES: u64 = size_of::<Instance>() as u64;
/// These records are only ever written by shaders.
pub(super) const SURVIVOR_BYTES: u64 = 16;
pub(super) const BLENDED_BYTES: u64 = 16;
pub(super) const SPILL_BYTES: u64 = 32;

impl Command {
    pub(super) fn draw(&self, pass: &mut wgpu::RenderPass) {
        let (indices, instances) = (self.first_index, self.first_instance);
        pass.draw_indexed(
            indices..indices + self.index_count,
            self.base_vertex as i32,
            instances..instances + self.instance_count,
        );
    }
}

impl Page {
    /// The bytes of its marks.
    pub(super) fn mark_bytes(&self) -> u64 {
        u64::from(self.object_count.div_ceil(32) * viewcone_shaders::constants::MARKS) * 4
    }
}
