//! Shortens each camera's list of what is in its frustum to what the portals show.

use std::any::TypeId;

use bevy_camera::primitives::Aabb;
use bevy_camera::visibility::{InheritedVisibility, NoFrustumCulling, RenderLayers, ViewVisibility, VisibleEntities};
use bevy_camera::{Camera, Projection};
use bevy_ecs::change_detection::Tick;
use bevy_ecs::entity::EntityHashSet;
use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemChangeTick;
use bevy_mesh::Mesh3d;
use bevy_mesh::skinning::SkinnedMesh;
use bevy_transform::components::GlobalTransform;

use crate::components::NoPortalCulling;
use crate::convert;
use crate::state::{Place, Ready, SceneCells, Stage};

const MESHES: fn() -> TypeId = TypeId::of::<Mesh3d>;

/// What this frame's culling did.
#[derive(Debug, Default, Resource)]
pub(crate) struct Tally {
    /// Before Bevy's own test.
    began: Tick,
    pub(crate) cells_seen: u64,
    /// Once for each camera that each is hidden from.
    pub(crate) hidden: Vec<Entity>,
}

type View = (Entity, &'static Camera, &'static Projection, &'static GlobalTransform, Option<&'static RenderLayers>);
/// A skinned mesh may have left its box.
type Boxed = (Without<NoPortalCulling>, Without<NoFrustumCulling>, Without<SkinnedMesh>);

pub(crate) fn start(mut tally: ResMut<Tally>, ticks: SystemChangeTick) {
    (tally.began, tally.cells_seen) = (ticks.this_run(), 0);
    tally.hidden.clear();
}

pub(crate) fn cull(
    mut roots: Query<(&GlobalTransform, &InheritedVisibility, &mut SceneCells)>,
    (views, mut lists): (Query<View, Without<NoPortalCulling>>, Query<(&Camera, &mut VisibleEntities)>),
    (boxes, mut visibilities): (Query<(&GlobalTransform, &Aabb), Boxed>, Query<&mut ViewVisibility>),
    (mut tally, ticks): (ResMut<Tally>, SystemChangeTick),
) {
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
        if frame.cull(&*world, &ours).is_err() {
            continue;
        }
        tally.cells_seen += frame.stats().cells;

        let mut around = Vec::new();
        let mut find = |entity: Entity| match boxes.get(entity) {
            _ if sources.meshes.get(&entity).is_some_and(|source| source.is_marker) => Place::Nowhere,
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
                    Place::Nowhere => true,
                }
            }));
        }
    }

    let active = || lists.iter().filter(|(camera, _)| camera.is_active && !tally.hidden.is_empty());
    let shown: EntityHashSet = active().flat_map(|(_, list)| list.iter(MESHES())).copied().collect();
    let mut unseen = visibilities.iter_many_mut(tally.hidden.iter().filter(|&entity| !shown.contains(entity)));
    while let Some(visibility) = unseen.fetch_next() {
        take_back(visibility, tally.began, ticks.this_run());
    }
}

/// Undoes what Bevy's frustum test made of an entity. If that took it for newly visible, nothing
/// has changed after all, and the renderer is spared extracting it again in every frame.
fn take_back(mut visibility: Mut<ViewVisibility>, began: Tick, now: Tick) {
    if !visibility.get() {
        return;
    }
    let (was_hidden, added) = (visibility.last_changed().is_newer_than(began, now), visibility.added());
    *visibility = ViewVisibility::HIDDEN;
    if was_hidden {
        visibility.set_last_changed(added);
    }
}
