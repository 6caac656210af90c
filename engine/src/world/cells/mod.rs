//! Cells and portals.
//!
//! Together they make a [`Layout`](layout::Layout), which is immutable and shared with the loader's thread. What changes at
//! run time, such as doors, is in columns of the world beside it.
//!
//! The [cell index](index::CellIndex) is the rooms' hulls, a file's BSP tree, or a tree that was found. Other code asks it
//! which cell holds a point and which cells touch a shape, and need not know which of the three answers.
//!
//! Portals are stored once for each direction and grouped by the cell that owns them, so a flood reads one run of rows
//! for a cell. The outdoors may own thousands, so its portals are grouped into buildings under a BVH.

pub(super) mod fit;
pub(crate) mod index;
pub(crate) mod layers;
pub(crate) mod layout;
pub(crate) mod linking;
pub(crate) mod locate;
pub(crate) mod outlines;
pub(crate) mod overrides;
pub(crate) mod pvs;
mod tracking;
pub(crate) mod volume;
