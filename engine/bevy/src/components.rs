//! What an app says of its entities.

use bevy_camera::visibility::Visibility;
use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use bevy_transform::components::Transform;

/// Marks the root of a scene whose walls hide things. Any entity can be hidden by them, be it a
/// descendant or not.
///
/// Its cells are worked out once its meshes have loaded, and again when more come or this is changed.
#[derive(Clone, Copy, Component, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[require(Transform, Visibility)]
#[non_exhaustive]
pub enum CellRoot {
    /// The cells are its rooms, if it has entities named `NAME-room`, and are otherwise found.
    #[default]
    Auto,
    /// The cells are found from its walls, whatever the names say.
    Found,
}

/// Which sides of a mesh hide what is behind them, by the winding of its triangles as Bevy culls them.
///
/// With the `pbr` feature a `StandardMaterial` tells, and this overrides it. A mesh with neither
/// hides nothing. Nor does one that is skinned, morphed, a [`Door`], or has been seen to move.
#[derive(Clone, Copy, Component, Debug, PartialEq, Eq, Reflect)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Wall {
    /// Those that run counter-clockwise.
    Front,
    /// Those that run clockwise.
    Back,
    /// Both.
    Both,
    /// Neither. Give this to what may move later, and the cells will not have to be found again.
    Never,
}

/// What its material makes of a mesh.
#[derive(Clone, Copy, Component, Debug, PartialEq, Eq)]
pub(crate) struct MaterialWall(pub(crate) Wall);

/// The mesh of a portal or a bound.
#[derive(Clone, Copy, Component, Debug)]
pub(crate) struct Marker;

/// Opens and shuts the portals that this entity's meshes fill, and its descendants' meshes.
///
/// Put it on a door's leaf or on a `-portal` node, and shut it only when nothing can be seen past it.
#[derive(Clone, Copy, Component, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
pub enum Door {
    /// Sight passes.
    #[default]
    Open,
    /// What lies beyond is hidden.
    Shut,
}

/// On a camera, it sees all that it would without the plug-in. On a mesh, no wall hides it.
#[derive(Clone, Copy, Component, Debug, Default, PartialEq, Eq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
pub struct NoPortalCulling;
