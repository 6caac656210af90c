//! Records that the shaders read, under the names that they have there.

use bytemuck::{Pod, Zeroable};
use glam::Vec4;
use viewcone_shaders::constants::{ALL_EXEMPT, BLOCK_KEYS, MARKS};

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Instance {
    pub(crate) transform: [Vec4; 3],
    pub(crate) color: Vec4,
    pub(crate) emissive: Vec4,
    pub(crate) object: u32,
    pub(crate) cell: u32,
    pub(crate) layers: u32,
    pub(crate) flags: u32,
}

/// Also what an indirect draw reads.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Command {
    pub(crate) index_count: u32,
    pub(crate) instance_count: u32,
    pub(crate) first_index: u32,
    pub(crate) base_vertex: u32,
    pub(crate) first_instance: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Page {
    pub(crate) first_object: u32,
    pub(crate) object_count: u32,
    pub(crate) table: u32,
    pub(crate) keys: u32,
    pub(crate) buckets: u32,
    pub(crate) exempt: u32,
    pub(crate) phase: u32,
    pub(crate) has_history: u32,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct List {
    pub(crate) first: u32,
    pub(crate) room: u32,
}

/// Followed by the counts of each list.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Counters {
    /// This alone is kept from one of a view's rounds to the next.
    pub(crate) blended: u32,
    pub(crate) instances: u32,
    pub(crate) occluded: u32,
    padding: u32,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ListCounts {
    pub(crate) commands: u32,
    pub(crate) objects: u32,
    /// The low half first.
    triangles: [u32; 2],
}

/// Of the counters, and of a list's counts.
pub(crate) const COUNTS_BYTES: u64 = size_of::<ListCounts>() as u64;
pub(crate) const COMMAND_BYTES: u64 = size_of::<Command>() as u64;
pub(crate) const INSTANCE_BYTES: u64 = size_of::<Instance>() as u64;
/// These records are only ever written by shaders.
pub(crate) const SURVIVOR_BYTES: u64 = 16;
pub(crate) const BLENDED_BYTES: u64 = 16;
pub(crate) const SPILL_BYTES: u64 = 32;

impl Command {
    pub(crate) fn draw(&self, pass: &mut wgpu::RenderPass) {
        let (indices, instances) = (self.first_index, self.first_instance);
        pass.draw_indexed(
            indices..indices + self.index_count,
            self.base_vertex as i32,
            instances..instances + self.instance_count,
        );
    }
}

impl ListCounts {
    pub(crate) fn triangles(&self) -> u64 {
        u64::from(self.triangles[0]) | u64::from(self.triangles[1]) << 32
    }
}

impl Page {
    /// The bytes of one view's marks.
    pub(crate) fn mark_bytes(&self) -> u64 {
        u64::from(self.object_count.div_ceil(32) * MARKS) * 4
    }

    /// The bytes of one view's tallies, as `tallies.wgsl` lays them out.
    pub(crate) fn tally_bytes(&self) -> u64 {
        let lists = u64::from(2 * self.buckets) * u64::from(self.keys / 32 + self.keys / BLOCK_KEYS);
        4 * (lists + u64::from(self.keys) * if self.exempt == ALL_EXEMPT { 1 } else { 2 })
    }
}
