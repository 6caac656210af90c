//! Which meshes are walls, by their `StandardMaterial`.

use bevy_app::{App, PostUpdate};
use bevy_asset::prelude::AssetChanged;
use bevy_asset::{AssetEventSystems, Assets};
use bevy_ecs::prelude::*;
use bevy_material::AlphaMode;
use bevy_pbr::{MeshMaterial3d, StandardMaterial};
use wgpu_types::Face;

use crate::ViewconeSystems;
use crate::components::{MaterialWall, Wall};

type Standard = MeshMaterial3d<StandardMaterial>;
type Dressed = (Entity, &'static Standard, Option<&'static MaterialWall>);

pub(crate) fn add_to(app: &mut App) {
    if app.world().contains_resource::<Assets<StandardMaterial>>() {
        app.add_systems(PostUpdate, judge.after(AssetEventSystems).before(ViewconeSystems::Follow));
    }
}

fn judge(
    mut commands: Commands,
    changed: Query<Dressed, Or<(Changed<Standard>, AssetChanged<Standard>)>>,
    mut removed: RemovedComponents<Standard>,
    materials: Res<Assets<StandardMaterial>>,
) {
    for entity in removed.read().filter(|&entity| !changed.contains(entity)) {
        _ = commands.get_entity(entity).map(|mut entity| _ = entity.try_insert(MaterialWall(Wall::Never)));
    }
    for (entity, handle, known) in &changed {
        let wall = MaterialWall(materials.get(handle).map_or(Wall::Never, wall_of));
        if known != Some(&wall) {
            commands.entity(entity).try_insert(wall);
        }
    }
}

fn wall_of(material: &StandardMaterial) -> Wall {
    match material.cull_mode {
        _ if material.alpha_mode != AlphaMode::Opaque || material.specular_transmission > 0.0 => Wall::Never,
        Some(Face::Back) => Wall::Front,
        Some(Face::Front) => Wall::Back,
        None => Wall::Both,
    }
}
