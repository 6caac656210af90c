//! Cell membership: which cells an object belongs to.
//!
//! A ray meets only the members of the cell that it is in. A cell too few loses pixels, and a cell too many can show an
//! object through a wall where cells overlap.

pub(crate) mod boxes;
pub(crate) mod clearance;
pub(crate) mod flood;
pub(crate) mod repartition;
