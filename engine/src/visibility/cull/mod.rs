pub(super) mod apertures;
pub(super) mod cones;
pub(super) mod survivors;
