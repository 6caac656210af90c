//! Mirrors: each that is in view gets a view of its own, which may see further mirrors.

pub(super) mod listing;
pub(super) mod reflection;
