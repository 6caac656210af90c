//! The portal flood: which cells a view sees, and through which openings.

pub(super) mod admitted;
pub(super) mod driver;
pub(super) mod exact;
pub(super) mod fast;
pub(super) mod occlusion_buffer;
