//! The WGSL sources of the viewcone renderer, one job a file. Use the `viewcone` crate; this one
//! is a part of it and changes with it.
//!
//! WGSL has no includes, so each shader is the files that it needs, joined here.

macro_rules! joined {
    ($($file:literal),+) => {
        concat!(include_str!("types.wgsl"), $(include_str!($file)),+)
    };
}

/// Tests the members of spans against their cones, and lists each survivor once.
pub const CULL: &str = joined!("cull.wgsl");
/// Counts the survivors of each part, and sets blended ones aside.
pub const COUNT: &str = joined!("instance.wgsl", "count.wgsl");
/// Turns those counts into draw commands.
pub const COMMANDS: &str = joined!("totals.wgsl", "commands.wgsl");
/// Writes each survivor's instance where its command expects it.
pub const PLACE: &str = joined!("instance.wgsl", "place.wgsl");
/// Sorts blended survivors back to front.
pub const SORT: &str = joined!("sort.wgsl");
/// Writes a draw command for each of those.
pub const BLENDED_COMMANDS: &str = joined!("totals.wgsl", "blended_commands.wgsl");
/// Draws surfaces, and the sky behind them.
pub const DRAW: &str =
    joined!("output.wgsl", "apertures.wgsl", "cells.wgsl", "lighting.wgsl", "surface.wgsl", "sky.wgsl");
