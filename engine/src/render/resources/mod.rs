//! What lives on the GPU from frame to frame: the world's tables, targets, pipelines and bind groups.

pub(super) mod bindings;
pub(super) mod buffers;
pub(super) mod column;
mod cuts;
pub(super) mod extra_targets;
pub(super) mod found_tree;
pub(super) mod frame_data;
pub(super) mod history;
mod holes;
pub(super) mod kernel;
mod memory;
mod movers;
pub(super) mod palette;
pub(super) mod pipeline_key;
pub(super) mod pipelines;
pub(super) mod resampling;
pub(super) mod resident;
mod scatter;
pub(super) mod shadow_maps;
pub(super) mod target;
pub(super) mod textures;
