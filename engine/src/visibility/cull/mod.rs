//! From a view's cells to its objects.
//!
//! [`cones`] turns views into planes, and cells into spans of objects to test against them. The
//! test runs in `cull.wgsl`, or in its twin, [`survivors`]. [`apertures`] is what the fragment
//! shader needs to know of the same portals, and [`exits`] which objects it can leave alone.

pub(super) mod apertures;
pub(super) mod cones;
pub(super) mod exits;
pub(super) mod survivors;
