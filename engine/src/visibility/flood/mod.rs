//! The portal flood: which cells a view sees, and through which openings.
//!
//! [`driver`] starts it for a view of any kind, and [`floods`] runs a batch of those. It then goes
//! by merged screen bounds ([`fast`]) or by a polygon for each route ([`exact`]). Outdoors, a
//! software occlusion buffer keeps it out of the buildings that are hidden.

pub(super) mod admitted;
pub(super) mod driver;
pub(super) mod exact;
pub(super) mod fast;
pub(super) mod floods;
pub(super) mod occlusion_buffer;
