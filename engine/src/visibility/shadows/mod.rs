//! Which shadow maps a frame has, and which of them it must draw again.
//!
//! [`placement`] gives the sun its [`cascades`] and each lamp in view a tile of the [`atlas`]. Maps
//! outlast frames: each batch has a [`cache`], which lists a view only for a cascade or one of a
//! lamp's [`faces`] whose [`fingerprint`] has changed. From there on it is a view like any other.

pub(super) mod atlas;
pub(super) mod cache;
pub(super) mod cascades;
pub(super) mod faces;
pub(super) mod fingerprint;
pub(super) mod lamp_maps;
pub(super) mod placement;
