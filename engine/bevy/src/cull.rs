//! Shortens each camera's list of what is in its frustum to what the portals show.

use std::any::TypeId;

use bevy_camera::primitives::Aabb;
use bevy_camera::visibility::{
    InheritedVisibility, NoCpuCulling, NoFrustumCulling, RenderLayers, ViewVisibility, VisibleEntities,
};
use bevy_camera::{Camera, Projection};
use bevy_ecs::change_detection::Tick;
use bevy_ecs::entity::EntityHashSet;
use bevy_ecs::prelude::*;
use bevy_mesh::Mesh3d;
use bevy_mesh::skinning::SkinnedMesh;
use bevy_transform::components::GlobalTransform;

use crate::components::{Marker, NoPortalCulling};
use crate::convert;
use crate::state::{Place, Ready, SceneCells, Stage};

const MESHES: fn() -> TypeId = TypeId::of::<Mesh3d>;

/// What this frame's culling did.
#[derive(Debug, Default, Resource)]
pub(crate) struct Tally {
    pub(crate) cells_seen: u64,
    /// Once for each camera that each is hidden from.
    pub(crate) hidden: Vec<Entity>,
    /// Those that no camera has any more: whether each was visible in the frame before, and a tick from before this one.
    taken_back: Vec<(Entity, bool, Tick)>,
}

type View = (Entity, &'static Camera, &'static Projection, &'static GlobalTransform, Option<&'static RenderLayers>);
/// A skinned mesh may have left its box.
type Boxed = (Without<NoPortalCulling>, Without<NoFrustumCulling>, Without<SkinnedMesh>);

pub(crate) fn cull(
    mut roots: Query<(&GlobalTransform, &InheritedVisibility, &mut SceneCells)>,
    (views, mut lists): (Query<View, Without<NoPortalCulling>>, Query<(&Camera, &mut VisibleEntities)>),
    (boxes, mut visibilities): (Query<(&GlobalTransform, &Aabb), Boxed>, Query<&mut ViewVisibility>),
    mut tally: ResMut<Tally>,
) {
    tally.cells_seen = 0;
    tally.hidden.clear();
    for (root, is_shown, mut cells) in &mut roots {
        let SceneCells { stage: Stage::Ready(ready), sources, .. } = &mut *cells else { continue };
        let (Ready { world, frame, cameras, places, .. }, inward) =
            (&mut **ready, convert::affine(&root.affine()).inverse());
        let culled = views.iter().filter_map(|(entity, camera, projection, transform, layers)| {
            let draws_walls =
                is_shown.get() && sources.layers.iter().all(|walls| layers.unwrap_or_default().intersects(walls));
            let ours = convert::camera(camera, projection, inward * convert::affine(&transform.affine()));
            Some((entity, ours.filter(|_| camera.is_active && draws_walls)?))
        });
        let ours: Vec<_>;
        (*cameras, ours) = culled.unzip();
        if frame.cull_cells(&*world, &ours).is_err() {
            continue;
        }
        tally.cells_seen += frame.stats().cells;

        let mut around = Vec::new();
        let mut find = |entity: Entity| match boxes.get(entity) {
            Ok((transform, aabb)) => {
                let shape = convert::shape(inward * convert::affine(&transform.affine()), aabb);
                world.cells_around(&shape, &mut around);
                if around.is_empty() { Place::Anywhere } else { Place::In(shape, around[..].into()) }
            }
            Err(_) => Place::Anywhere,
        };
        for (at, &camera) in cameras.iter().enumerate() {
            let (Ok((_, mut list)), seen) = (lists.get_mut(camera), frame.visibility(at)) else { continue };
            tally.hidden.extend(list.get_mut(MESHES()).extract_if(.., |&mut entity| {
                match places.entry(entity).or_insert_with(|| find(entity)) {
                    Place::In(shape, cells) => !cells.iter().any(|&cell| seen.sees(cell) && seen.may_show(cell, shape)),
                    Place::Anywhere => false,
                }
            }));
        }
    }

    let active = || lists.iter().filter(|(camera, _)| camera.is_active && !tally.hidden.is_empty());
    let shown: EntityHashSet = active().flat_map(|(_, list)| list.iter(MESHES())).copied().collect();
    let Tally { hidden, taken_back, .. } = &mut *tally;
    for &entity in hidden.iter().filter(|&entity| !shown.contains(entity)) {
        let Some(mut visibility) = visibilities.get_mut(entity).ok().filter(|own| own.get()) else { continue };
        // Bevy's frustum test has marked as changed those that were not.
        let was_visible = *visibility == ViewVisibility::VISIBLE;
        taken_back.push((
            entity,
            was_visible,
            if was_visible { visibility.last_changed() } else { visibility.added() },
        ));
        *visibility = ViewVisibility::HIDDEN;
    }
}

/// Once the lights have chosen their casters, what is as it was in the frame before has not changed
/// after all, and the renderer is spared extracting it again.
pub(crate) fn mark_changes(mut tally: ResMut<Tally>, mut visibilities: Query<&mut ViewVisibility>) {
    for (entity, was_visible, before) in tally.taken_back.drain(..) {
        if let Some(mut visibility) = visibilities.get_mut(entity).ok().filter(|own| own.get() == was_visible) {
            visibility.set_last_changed(before);
        }
    }
}

/// Such meshes are in no camera's list, so there is none to take them from.
pub(crate) fn warn_of_gpu_culling(
    meshes: Query<NameOrEntity, (With<Mesh3d>, With<NoCpuCulling>, Without<NoPortalCulling>, Without<Marker>)>,
    roots: Query<(), With<SceneCells>>,
    mut has_warned: Local<bool>,
) {
    if let Some(mesh) = meshes.iter().next().filter(|_| !*has_warned && !roots.is_empty()) {
        log::warn!(
            "portals hide no mesh with `NoCpuCulling`, such as {mesh}; remove that, or add `NoPortalCulling` if it is meant"
        );
        *has_warned = true;
    }
}
