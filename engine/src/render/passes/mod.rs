//! Encodes a plan's rounds, and reads back what they counted.
//!
//! A round runs [`binning`] if it has lamps, [`culling`], [`compaction`] and then [`drawing`], whatever kind of view it has.

pub(super) mod binning;
pub(super) mod compaction;
pub(super) mod context;
pub(super) mod counting;
pub(super) mod culling;
pub(super) mod drawing;
pub(super) mod in_flight;
pub(super) mod readback;
pub(super) mod timing;
