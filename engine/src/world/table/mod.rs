//! What the world's tables are made of.
//!
//! Everything is a flat array indexed by a `u32` row, so it uploads as it is. A [`Column`](column::Column) keeps a
//! journal of its edits, and each reader (a GPU buffer, a cache) follows it with a cursor of its own. Nothing is pushed to
//! readers, so the world does not know who they are. A cache that is rebuilt whole is keyed on a generation number instead.

pub(crate) mod allocator;
pub(crate) mod column;
pub(crate) mod generation;
pub(crate) mod lists;
