//! What stands in the cells: static objects, movers, mirrors and lights.
//!
//! Static objects and movers have rows of one shape in two tables. Static rows are sorted into cells once, and only the
//! GPU walks them. Movers are tracked through the portals as they go.

pub(crate) mod clearance;
mod collision;
pub(crate) mod lights;
pub(crate) mod mirrors;
pub(crate) mod movers;
pub(crate) mod occluders;
pub(crate) mod raycast;
pub(crate) mod rows;
pub(crate) mod statics;
