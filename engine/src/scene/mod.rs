//! One description of a scene, and the one way from it to a level.
//!
//! The importers of glTF, OBJ and IFC, and `SceneGraph`, each fill a [`Description`] with what
//! their source says: a [`Hierarchy`] of named nodes, the [`Model`]s that those place, and materials
//! and textures. It is plain data, and has no cells. [`build`] then reads the room [`markup`] in
//! its names, gives each object its cells, and builds the world. A scene with no rooms comes out as
//! one outdoor cell, for the finder to divide.
//!
//! An export also carries what the markup cannot say. That is [`stored`], and is taken as it is.

mod alpha;
mod build;
mod coplanar;
mod description;
mod doors;
mod fittings;
mod hierarchy;
pub(crate) mod limits;
mod markers;
pub(crate) mod markup;
mod model;
mod naming;
mod objects;
mod panes;
mod problem;
mod scale;
pub(crate) mod stored;
mod up;
mod upright;

pub(crate) use build::build;
pub(crate) use description::Description;
pub(crate) use hierarchy::{Camera, Hierarchy, Instances, Lamp, LampKind, Node, Reached, unit_rotation};
pub(crate) use model::{Primitive, compact, origin_for};
pub(crate) use problem::{At, Problem, item};
pub use up::Up;
