//! What stands in the cells: static objects, doors, movers, mirrors and lights.
//!
//! Static objects and movers have rows of one shape in two tables. Static rows are sorted into cells once, and only the
//! GPU walks them. Movers are tracked through the portals as they go.
//!
//! | Static objects are | In | Which adds |
//! |---|---|---|
//! | staged | `staging` | a row for each object or cluster |
//! | placed | `staging` | each row's bounding sphere and cells |
//! | sorted | `batches` | each cell's members, the BVHs of large cells, and the outdoors' occluders |
//! | loaded | `statics` | rows in the world's columns |

pub(crate) mod batches;
mod clearance;
mod collision;
pub(crate) mod contact;
pub(crate) mod doors;
pub(crate) mod lights;
pub(crate) mod members;
pub(crate) mod mirrors;
mod motion;
pub(crate) mod movers;
pub(crate) mod occluders;
pub(crate) mod raycast;
pub(crate) mod rows;
pub(crate) mod staging;
pub(crate) mod statics;
mod sweep;
pub(crate) mod sweeper;
pub(crate) mod view;
