//! Which cells each lamp lights ([`reach`]), and so which lamps each view needs ([`admitted`]).

pub(super) mod admitted;
pub(super) mod reach;
