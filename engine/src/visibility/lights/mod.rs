pub(super) mod lamps;
