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

use crate::components::{CellRoot, Door, MaterialWall, NoPortalCulling, Wall};
use crate::convert;
use crate::state::{Ready, SceneCells, Source, Stage};

type Moved = Or<(Changed<GlobalTransform>, Changed<Aabb>, Added<NoFrustumCulling>, Added<NoPortalCulling>)>;
type Remade =
    Or<(AssetChanged<Mesh3d>, Changed<Wall>, Changed<MaterialWall>, Changed<RenderLayers>, Added<VisibilityRange>)>;

#[derive(SystemParam)]
pub(crate) struct Changes<'w, 's> {
    moved: Query<'w, 's, (Entity, &'static GlobalTransform, &'static Aabb), Moved>,
    remade: Query<'w, 's, Entity, Remade>,
    /// Bevy also marks a mesh as changed when only its material is.
    swapped: Query<'w, 's, (Entity, &'static Mesh3d), Changed<Mesh3d>>,
    shown: Query<'w, 's, (Entity, &'static InheritedVisibility), Changed<InheritedVisibility>>,
    doors: Query<'w, 's, Entity, Added<Door>>,
    children: Query<'w, 's, &'static Children>,
    gone: RemovedComponents<'w, 's, Mesh3d>,
    unexempted: RemovedComponents<'w, 's, NoPortalCulling>,
}

pub(crate) fn follow(
    mut roots: Query<(Ref<CellRoot>, Ref<GlobalTransform>, &InheritedVisibility, &mut SceneCells)>,
    mut changes: Changes,
) {
    let gone: Vec<_> = changes.gone.read().collect();
    let unexempted: Vec<_> = changes.unexempted.read().collect();
    for (root, transform, is_shown, mut cells) in &mut roots {
        if root.is_changed() {
            cells.restart();
        }
        if matches!(cells.stage, Stage::Waiting | Stage::Failed(_)) {
            continue;
        }
        let (cells, inward) = (&mut *cells, convert::affine(&transform.affine()).inverse());
        cells.poll();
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
        for &entity in &gone {
            cells.disturb(entity, |_| true);
            cells.restless.remove(&entity);
        }
        gone.iter().chain(&unexempted).for_each(|&entity| cells.forget_place(entity));
        if let (Stage::Ready(ready), true) = (&mut cells.stage, transform.is_changed()) {
            ready.places.clear();
        }
        cells.judge_disturbed();
    }
}

/// When its root moves, an entity's place in that is rounded afresh, as coarsely as its place in the world is.
fn has_moved(before: DAffine3, now: DAffine3, in_world: DAffine3) -> bool {
    let size = [now, in_world].iter().flat_map(DAffine3::to_cols_array).map(f64::abs).fold(0.0, f64::max);
    !before.abs_diff_eq(now, size * 16.0 * f64::from(f32::EPSILON))
}

impl SceneCells {
    fn poll(&mut self) {
        let Stage::Searching(search) = &mut self.stage else { return };
        match check_ready(&mut search.task) {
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

    fn disturb(&mut self, entity: Entity, has_changed: impl Fn(&Source) -> bool) {
        if self.sources.meshes.get(&entity).is_some_and(has_changed) {
            self.sources.disturbed.extend(self.sources.meshes.remove(&entity));
            self.restless.insert(entity);
        }
    }

    /// Marked cells rest on their markers. Found ones rest on any wall that lies where two meet.
    fn judge_disturbed(&mut self) {
        let (Stage::Ready(ready), mut around) = (&self.stage, Vec::new()) else { return };
        let mattered = |source: Source| {
            ready.world.cells_around(&source.shape, &mut around);
            if ready.world.has_found_cells() { around.len() > 1 } else { source.is_marker }
        };
        if self.sources.disturbed.drain(..).any(mattered) {
            self.restart();
        }
    }
}
