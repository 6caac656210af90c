//! Which cells each lamp lights.

pub(super) mod reach;
