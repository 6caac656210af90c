//! Copies a scene's walls and markup, and starts working out its cells.

use std::collections::HashMap;

use bevy_asset::{AssetId, Assets};
use bevy_camera::primitives::Aabb;
use bevy_camera::visibility::{InheritedVisibility, RenderLayers, VisibilityRange};
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;
use bevy_ecs::system::SystemParam;
use bevy_mesh::skinning::SkinnedMesh;
use bevy_mesh::{Mesh, Mesh3d};
use bevy_tasks::AsyncComputeTaskPool;
use bevy_transform::components::GlobalTransform;
use viewcone::glam::DAffine3;
use viewcone::{Level, OpenOptions, Progress, SceneGraph};

use crate::components::{CellRoot, Door, Marker, MaterialWall, Wall};
use crate::convert;
use crate::markers::Outline;
use crate::state::{SceneCells, Search, Source, Sources, Stage};

#[derive(QueryData)]
pub(crate) struct Node {
    entity: Entity,
    outline: Outline,
    global: &'static GlobalTransform,
    mesh: Option<(&'static Mesh3d, &'static Aabb, &'static InheritedVisibility)>,
    walls: (Option<&'static Wall>, Option<&'static MaterialWall>),
    layers: Option<&'static RenderLayers>,
    is_door: Has<Door>,
    is_marker: Has<Marker>,
}

#[derive(SystemParam)]
pub(crate) struct Scene<'w, 's> {
    nodes: Query<'w, 's, Node>,
    children: Query<'w, 's, &'static Children>,
    parents: Query<'w, 's, &'static ChildOf>,
    names: Query<'w, 's, NameOrEntity>,
    handles: Query<'w, 's, &'static Mesh3d>,
    changeable: Query<'w, 's, (), Or<(With<SkinnedMesh>, With<VisibilityRange>)>>,
    meshes: Res<'w, Assets<Mesh>>,
    #[cfg(feature = "gltf")]
    extras: Query<'w, 's, &'static bevy_gltf::GltfExtras>,
}

struct Copier<'a> {
    scene: &'a Scene<'a, 'a>,
    cells: &'a SceneCells,
    inward: DAffine3,
    reads_markup: bool,
    graph: SceneGraph,
    sources: Sources,
    /// By the mesh, whether it is reversed, and whether both its sides hide.
    copied: HashMap<(AssetId<Mesh>, bool, bool), Option<usize>>,
}

pub(crate) fn search(
    mut roots: Query<(Entity, &CellRoot, &GlobalTransform, &InheritedVisibility, &mut SceneCells)>,
    scene: Scene,
) {
    for (root, &kind, transform, is_shown, mut cells) in &mut roots {
        let entities = || scene.children.iter_descendants(root).chain([root]);
        let meshes = || entities().filter_map(|entity| scene.handles.get(entity).ok());
        let has_loaded = || meshes().next().is_some() && meshes().all(|mesh| scene.meshes.contains(mesh));
        let is_due = match &cells.stage {
            Stage::Waiting => cells.newcomers.have_all_settled(),
            Stage::Searching(_) => false,
            Stage::Ready(ready) => ready.next.is_none() && cells.newcomers.has_any_settled(),
            Stage::Failed(_) => cells.newcomers.has_any_settled(),
        };
        if !(is_due && is_shown.get() && has_loaded()) {
            continue;
        }
        let settled = cells.newcomers.take_settled();
        if !matches!(cells.stage, Stage::Waiting) && !settled.into_iter().any(|entity| scene.counts(entity)) {
            continue;
        }
        let nodes = entities().filter_map(|entity| scene.nodes.get(entity).ok());
        let lost: Vec<_> = nodes.filter(|node| scene.is_lost(node)).collect();
        if let Some(name) = lost.first().and_then(|node| scene.names.get(node.entity).ok()) {
            log::warn!(
                "meshes without `RenderAssetUsages::MAIN_WORLD` cannot be read, so they are neither walls nor markup: \
                 {} here, such as {name}",
                lost.len()
            );
        }
        // A room without one of its portals would hide what is in sight.
        let reads_markup = kind == CellRoot::Auto
            && !lost.iter().any(|node| node.is_marker)
            && !entities().any(|entity| scene.is_shapeless_room(entity));
        let (inward, graph, sources, copied) =
            (convert::affine(&transform.affine()).inverse(), SceneGraph::default(), Sources::default(), HashMap::new());
        let mut copier = Copier { scene: &scene, cells: &cells, inward, reads_markup, graph, sources, copied };
        let mut waiting = vec![(root, None)];
        while let Some((entity, parent)) = waiting.pop() {
            scene.nodes.get(entity).into_iter().for_each(|node| copier.add_node(&node, parent, &mut waiting));
        }
        let (Copier { graph, sources, .. }, progress) = (copier, Progress::default());
        let options = OpenOptions::default().with_progress(progress.clone());
        let task = AsyncComputeTaskPool::get().spawn(async move { graph.into_level(&options).map(Level::into_world) });
        let (cells, search) = (&mut *cells, Search { task, progress });
        if let Stage::Ready(ready) = &mut cells.stage {
            ready.next = Some(search);
            cells.sources.extend(sources);
        } else {
            (cells.stage, cells.sources) = (Stage::Searching(search), sources);
        }
    }
}

impl Scene<'_, '_> {
    /// Whether it is a marker or a wall, unless it has been seen to change.
    fn counts(&self, entity: Entity) -> bool {
        let Ok(node) = self.nodes.get(entity) else { return false };
        let Some((handle, _, is_shown)) = node.mesh else { return false };
        let is_morphed = self.meshes.get(handle).is_some_and(|mesh| mesh.try_has_morph_targets().unwrap_or(false));
        let is_solid = is_shown.get() && node.wall() != Wall::Never && !is_morphed && !self.changeable.contains(entity);
        let mut line = self.nodes.iter_many(self.parents.iter_ancestors(entity).chain([entity]));
        node.is_marker || (is_solid && !line.any(|node| node.is_door))
    }

    /// Whether it would count, but the renderer has taken its triangles.
    fn is_lost(&self, node: &NodeItem) -> bool {
        let mesh = node.mesh.and_then(|(handle, ..)| self.meshes.get(handle));
        mesh.is_some_and(|mesh| mesh.try_indices_option().is_err()) && self.counts(node.entity)
    }

    /// The bounds in an export of found cells are only boxes round them. Their shapes are in the
    /// file's own extras, which Bevy does not keep.
    fn is_shapeless_room(&self, _entity: Entity) -> bool {
        #[cfg(feature = "gltf")]
        return self
            .extras
            .get(_entity)
            .is_ok_and(|extras| ["\"viewcone\"", "\"inside\""].iter().all(|key| extras.value.contains(key)));
        #[cfg(not(feature = "gltf"))]
        false
    }
}

impl NodeItem<'_, '_> {
    fn wall(&self) -> Wall {
        self.walls.0.or(self.walls.1.map(|of_material| &of_material.0)).copied().unwrap_or(Wall::Never)
    }
}

impl Copier<'_> {
    fn add_node(&mut self, node: &NodeItem, parent: Option<usize>, waiting: &mut Vec<(Entity, Option<usize>)>) {
        let outline = &node.outline;
        let children = self.scene.nodes.iter_many(outline.children.into_iter().flatten());
        let (primitives, others): (Vec<_>, Vec<_>) = children.partition(|child| child.outline.is_primitive_of(outline));
        let meshes: Vec<_> =
            self.add_mesh(node).into_iter().chain(primitives.iter().filter_map(|part| self.add_mesh(part))).collect();
        if meshes.is_empty() && others.is_empty() {
            return;
        }
        // The root's own transform is left out, so that the scene can move.
        let transform = parent.map_or(DAffine3::IDENTITY, |_| convert::affine(&outline.transform.compute_affine()));
        let name = if self.reads_markup { outline.name() } else { "" };
        if let Ok(added) = self.graph.add_node(parent, name, transform, &meshes) {
            waiting.extend(others.iter().map(|child| (child.entity, Some(added))));
        }
    }

    /// Returns its number in the graph, if it is a wall or a marker.
    fn add_mesh(&mut self, node: &NodeItem) -> Option<usize> {
        let (handle, aabb, _) = node.mesh.filter(|_| self.scene.counts(node.entity))?;
        let (mesh, transform) = (self.scene.meshes.get(handle)?, self.inward * convert::affine(&node.global.affine()));
        let (wall, is_marker) = (node.wall(), node.is_marker);
        let may_change = self.cells.restless.contains(&node.entity) || self.cells.newcomers.contains(node.entity);
        if !is_marker && may_change {
            return None;
        }
        self.sources
            .meshes
            .insert(node.entity, Source { shape: convert::shape(transform, aabb), mesh: handle.id(), is_marker });
        let layers = node.layers.unwrap_or_default();
        if !is_marker && !self.sources.layers.contains(layers) {
            self.sources.layers.push(layers.clone());
        }
        // Bevy goes by the winding on the screen, which a mirroring transform reverses.
        let (is_reversed, two_sided) =
            ((wall == Wall::Back) != (transform.matrix3.determinant() < 0.0), wall == Wall::Both);
        let copy = || self.graph.add_mesh(convert::mesh(mesh, is_reversed)?, two_sided).ok();
        self.copied
            .entry((handle.id(), is_reversed, two_sided))
            .or_insert_with(copy)
            .filter(|_| self.reads_markup || !is_marker)
    }
}
