//! Lays a frame out, with no call to encode anything: what it uploads, dispatches and draws.
//!
//! The [`planner`] turns the list of views into [`rounds`]. [`spans`] pages their work for the
//! cone test, and [`draws`] chooses their draw calls. Where the CPU has culled, [`listing`] writes
//! what the compaction shaders would have. [`clusters`] bins each picture's lamps.

pub(super) mod clusters;
pub(super) mod draws;
pub(super) mod extras;
pub(super) mod listing;
pub(super) mod planner;
pub(super) mod rounds;
pub(super) mod seen;
pub(super) mod shadows;
pub(super) mod spans;
pub(super) mod usage;
pub(super) mod view;
pub(super) mod warm_up;
