//! Cells and portals.
//!
//! Together they make a [`Layout`](layout::Layout), which is immutable and shared with the loader's thread. What changes at
//! run time, such as doors, is in columns of the world beside it.
//!
//! Portals are stored once for each direction and grouped by the cell that owns them, so a flood reads one run of rows
//! for a cell. The outdoors may own thousands, so its portals are grouped into buildings under a BVH.

pub(crate) mod bsp;
pub(crate) mod layers;
pub(crate) mod layout;
pub(crate) mod linking;
pub(crate) mod outlines;
pub(crate) mod overrides;
pub(crate) mod portals;
pub(crate) mod pvs;
pub(crate) mod tracking;
pub(crate) mod volume;
