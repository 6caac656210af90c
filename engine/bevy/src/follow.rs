//! Keeps the cells true as entities move, change and go.

use bevy_asset::prelude::AssetChanged;
use bevy_camera::primitives::Aabb;
use bevy_camera::visibility::{InheritedVisibility, NoFrustumCulling, RenderLayers, VisibilityRange};
use bevy_ecs::prelude::*;
use bevy_ecs::system::SystemParam;
use bevy_mesh::Mesh3d;
use bevy_tasks::futures::check_ready;
use bevy_transform::components::GlobalTransform;
use viewcone::glam::DAffine3;

use crate::components::{CellRoot, Door, Marker, MaterialWall, NoPortalCulling, Wall};
use crate::convert;
use crate::state::{Ready, SceneCells, Source, Stage};

type Moved = Or<(Changed<GlobalTransform>, Changed<Aabb>, Added<NoFrustumCulling>, Added<NoPortalCulling>)>;
type Remade = Or<(Changed<Wall>, Changed<MaterialWall>, Changed<RenderLayers>, Added<VisibilityRange>)>;
/// Whatever may make a wall or a marker of a mesh.
type Arrived = Or<(
    Added<Aabb>,
    Added<Marker>,
    Changed<Mesh3d>,
    Changed<Wall>,
    Changed<MaterialWall>,
    Changed<InheritedVisibility>,
)>;

#[derive(SystemParam)]
pub(crate) struct Changes<'w, 's> {
    moved: Query<'w, 's, (Entity, &'static GlobalTransform, &'static Aabb), Moved>,
    remade: Query<'w, 's, Entity, Remade>,
    reloaded: Query<'w, 's, Entity, AssetChanged<Mesh3d>>,
    arrived: Query<'w, 's, Entity, (With<Mesh3d>, Arrived)>,
    adopted: Query<'w, 's, Entity, Changed<ChildOf>>,
    marked: Query<'w, 's, Entity, Added<Marker>>,
    /// Bevy also marks a mesh as changed when only its material is.
    swapped: Query<'w, 's, (Entity, &'static Mesh3d), Changed<Mesh3d>>,
    shown: Query<'w, 's, (Entity, &'static InheritedVisibility), Changed<InheritedVisibility>>,
    doors: Query<'w, 's, Entity, Added<Door>>,
    children: Query<'w, 's, &'static Children>,
    parents: Query<'w, 's, &'static ChildOf>,
    meshes: Query<'w, 's, (), With<Mesh3d>>,
    gone: RemovedComponents<'w, 's, Mesh3d>,
    unexempted: RemovedComponents<'w, 's, NoPortalCulling>,
}

pub(crate) fn follow(
    mut roots: Query<(Entity, Ref<CellRoot>, Ref<GlobalTransform>, &InheritedVisibility, &mut SceneCells)>,
    mut changes: Changes,
) {
    let gone: Vec<_> = changes.gone.read().collect();
    let unexempted: Vec<_> = changes.unexempted.read().collect();
    for (root, kind, transform, is_shown, mut cells) in &mut roots {
        if kind.is_changed() {
            cells.restart();
        }
        let (cells, inward) = (&mut *cells, convert::affine(&transform.affine()).inverse());
        let has_stirred =
            |entity| changes.reloaded.contains(entity) || (changes.moved.contains(entity) && !transform.is_changed());
        cells.newcomers.age(has_stirred, &mut cells.restless);
        for &entity in &gone {
            cells.withdraw(entity);
            cells.restless.remove(&entity);
            cells.newcomers.remove(entity);
        }
        if matches!(cells.stage, Stage::Waiting) {
            continue;
        }
        cells.poll();
        changes.reloaded.iter().chain(&changes.marked).for_each(|entity| cells.withdraw(entity));
        for (entity, own, aabb) in &changes.moved {
            let own = convert::affine(&own.affine());
            cells.forget_place(entity);
            cells.disturb(entity, |source| {
                has_moved(source.shape, convert::shape(inward * own, aabb), convert::shape(own, aabb))
            });
        }
        for (entity, mesh) in &changes.swapped {
            cells.disturb(entity, |source| source.mesh != mesh.id());
        }
        let leaves = changes.doors.iter().flat_map(|door| changes.children.iter_descendants(door).chain([door]));
        let hidden = changes.shown.iter().filter(|(_, own)| is_shown.get() && !own.get()).map(|(entity, _)| entity);
        for entity in changes.remade.iter().chain(leaves).chain(hidden) {
            cells.disturb(entity, |source| !source.is_marker);
        }
        for entity in changes.arrivals() {
            let is_known = cells.sources.meshes.contains_key(&entity) || cells.restless.contains(&entity);
            if !is_known && changes.parents.iter_ancestors(entity).chain([entity]).any(|above| above == root) {
                cells.newcomers.add(entity);
            }
        }
        gone.iter().chain(&unexempted).for_each(|&entity| cells.forget_place(entity));
        if let (Stage::Ready(ready), true) = (&mut cells.stage, transform.is_changed()) {
            ready.places.clear();
        }
        cells.judge_disturbed();
    }
}

impl Changes<'_, '_> {
    fn arrivals(&self) -> impl Iterator<Item = Entity> {
        let adopted = self.adopted.iter().flat_map(|top| self.children.iter_descendants(top).chain([top]));
        adopted.filter(|&entity| self.meshes.contains(entity)).chain(&self.arrived).chain(&self.reloaded)
    }
}

/// When its root moves, an entity's place in that is rounded afresh, as coarsely as its place in the world is.
fn has_moved(before: DAffine3, now: DAffine3, in_world: DAffine3) -> bool {
    let size = [now, in_world].iter().flat_map(DAffine3::to_cols_array).map(f64::abs).fold(0.0, f64::max);
    !before.abs_diff_eq(now, size * 16.0 * f64::from(f32::EPSILON))
}

impl SceneCells {
    fn poll(&mut self) {
        let search = match &mut self.stage {
            Stage::Searching(search) => Some(search),
            Stage::Ready(ready) => ready.next.as_mut(),
            Stage::Waiting | Stage::Failed(_) => None,
        };
        match search.and_then(|search| check_ready(&mut search.task)) {
            Some(Ok(world)) => self.stage = Stage::Ready(Box::new(Ready::new(world))),
            Some(Err(error)) => {
                log::warn!("nothing is culled by portals: {error}");
                self.stage = Stage::Failed(error);
            }
            None => {}
        }
    }

    fn forget_place(&mut self, entity: Entity) {
        if let Stage::Ready(ready) = &mut self.stage {
            ready.places.remove(&entity);
        }
    }

    /// The cells may no longer rest on it.
    fn withdraw(&mut self, entity: Entity) {
        self.sources.disturbed.extend(self.sources.meshes.remove(&entity));
    }

    /// Nor may any later ones.
    fn disturb(&mut self, entity: Entity, has_changed: impl Fn(&Source) -> bool) {
        if self.sources.meshes.get(&entity).is_some_and(has_changed) {
            self.withdraw(entity);
            self.restless.insert(entity);
        }
    }

    /// Marked cells rest on their markers. Found ones rest on any wall that lies where two meet, and a failure on any mesh.
    fn judge_disturbed(&mut self) {
        let (disturbed, mut around) = (&mut self.sources.disturbed, Vec::new());
        let mattered = match &self.stage {
            Stage::Waiting | Stage::Searching(_) => return,
            Stage::Failed(_) => !disturbed.is_empty(),
            Stage::Ready(ready) => disturbed.iter().any(|source| {
                ready.world.cells_around(&source.shape, &mut around);
                if ready.world.has_found_cells() { around.len() > 1 } else { source.is_marker }
            }),
        };
        if mattered {
            self.restart();
        } else if !matches!(&self.stage, Stage::Ready(ready) if ready.next.is_some()) {
            // Otherwise the next cells may rest on them.
            disturbed.clear();
        }
    }
}
