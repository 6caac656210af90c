pub(super) mod atlas;
pub(super) mod cascades;
pub(super) mod fingerprint;
pub(super) mod lamp_maps;
pub(super) mod maps;
