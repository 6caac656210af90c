//! Content and layouts that come and go.
//!
//! The costly work (packing meshes, membership, linking portals) is done on the loader's thread against an immutable
//! layout. The frame's thread only copies rows or swaps pointers, and hands what it displaced back to be freed.

pub(crate) mod content;
pub(crate) mod delivery;
pub(crate) mod install;
pub(crate) mod material_cache;
pub(crate) mod regions;
