//! Room markup: the cells, portals and mirrors that the names of a scene's nodes stand for.
//! `docs/blender.md` describes it.
//!
//! | Stage | Gives |
//! |---|---|
//! | [`roles`], [`props`] | each node's room, and what its mesh is for |
//! | [`mirrors`] | the meshes that reflect |
//! | [`declarations`] | the outline of each portal |
//! | [`survey`], [`carving`], [`rooms`] | the volume of each room |
//! | [`portals`], [`linking`] | the cell beyond each portal, and the portals of the world |
//! | [`membership`] | the further cells that plainly show a mesh |

mod carving;
pub(super) mod declarations;
pub(super) mod linking;
mod marks;
pub(super) mod membership;
pub(super) mod mirrors;
pub(super) mod portals;
pub(super) mod props;
pub(super) mod roles;
pub(super) mod rooms;
pub(super) mod shapes;
mod soup;
mod survey;

pub(crate) use marks::{Mark, OUTSIDE, escape, is_door, key, parse};
