//! Which shadow maps a frame has, and which of them it must draw again.
//!
//! [`placement`] finds the pages of the [`sun`]'s [`cascades`] that the [`receivers`] in view lie in, and gives each lamp
//! in view a tile of the [`atlas`] for its [`faces`]. Every page and face has two layers: one for what stands still, and
//! a copy of it with the movers. They outlast frames: the [`page_cache`] and the [`face_cache`] list a view only for a layer whose
//! [`contents`] no longer match the world's [`fingerprint`]. From there on it is a view like any other.

pub(super) mod atlas;
pub(super) mod cascades;
pub(super) mod contents;
pub(super) mod face_cache;
pub(super) mod faces;
pub(super) mod fingerprint;
pub(super) mod lamp_maps;
pub(super) mod page_cache;
pub(super) mod placement;
pub(super) mod receivers;
pub(super) mod sun;
