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
use bevy_transform::components::{GlobalTransform, Transform};
use viewcone::glam::DAffine3;
use viewcone::{Level, OpenOptions, Progress, SceneGraph};

use crate::components::{CellRoot, Door, MaterialWall, Wall};
use crate::convert;
use crate::state::{SceneCells, Search, Source, Sources, Stage};

#[derive(QueryData)]
pub(crate) struct Node {
    entity: Entity,
    name: Option<&'static Name>,
    transform: &'static Transform,
    global: &'static GlobalTransform,
    children: Option<&'static Children>,
    mesh: Option<(&'static Mesh3d, &'static Aabb, &'static InheritedVisibility)>,
    walls: (Option<&'static Wall>, Option<&'static MaterialWall>),
    layers: Option<&'static RenderLayers>,
    is_door: Has<Door>,
}

#[derive(SystemParam)]
pub(crate) struct Scene<'w, 's> {
    nodes: Query<'w, 's, Node>,
    children: Query<'w, 's, &'static Children>,
    handles: Query<'w, 's, &'static Mesh3d>,
    changeable: Query<'w, 's, (), Or<(With<SkinnedMesh>, With<VisibilityRange>)>>,
    meshes: Res<'w, Assets<Mesh>>,
    #[cfg(feature = "gltf")]
    extras: Query<'w, 's, &'static bevy_gltf::GltfExtras>,
}

/// What a node inherits.
#[derive(Clone, Copy, Default)]
struct Above {
    node: Option<usize>,
    is_in_room: bool,
    is_in_door: bool,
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
        if !(matches!(cells.stage, Stage::Waiting) && is_shown.get() && has_loaded()) {
            continue;
        }
        let reads_markup = kind == CellRoot::Auto && !entities().any(|entity| scene.is_shapeless_room(entity));
        let (inward, graph, sources, copied) =
            (convert::affine(&transform.affine()).inverse(), SceneGraph::default(), Sources::default(), HashMap::new());
        let mut copier = Copier { scene: &scene, cells: &cells, inward, reads_markup, graph, sources, copied };
        let mut waiting = vec![(root, Above::default())];
        while let Some((entity, above)) = waiting.pop() {
            scene.nodes.get(entity).into_iter().for_each(|node| copier.add_node(&node, above, &mut waiting));
        }
        let (Copier { graph, sources, .. }, progress) = (copier, Progress::default());
        let options = OpenOptions::default().with_progress(progress.clone());
        let task = AsyncComputeTaskPool::get().spawn(async move { graph.into_level(&options).map(Level::into_world) });
        (cells.stage, cells.sources) = (Stage::Searching(Search { task, progress }), sources);
    }
}

impl Scene<'_, '_> {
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
    fn name(&self) -> &str {
        self.name.map_or("", Name::as_str)
    }

    /// Bevy makes a child of each of a glTF node's primitives, and names it after the mesh.
    fn is_primitive_of(&self, parent: &NodeItem) -> bool {
        let is_marked = SceneGraph::is_room(self.name()) || SceneGraph::is_marker(self.name());
        let is_bare = self.mesh.is_some() && self.children.is_none() && *self.transform == Transform::IDENTITY;
        is_bare && (!is_marked || self.name() == parent.name())
    }
}

impl Copier<'_> {
    fn add_node(&mut self, node: &NodeItem, above: Above, waiting: &mut Vec<(Entity, Above)>) {
        let (is_marker, is_in_door) =
            (above.is_in_room && SceneGraph::is_marker(node.name()), above.is_in_door || node.is_door);
        let children = node.children.into_iter().flatten().filter_map(|&child| self.scene.nodes.get(child).ok());
        let (primitives, others): (Vec<_>, Vec<_>) = children.partition(|child| child.is_primitive_of(node));
        let mut meshes = Vec::from_iter(self.add_mesh(node, is_marker, is_in_door));
        meshes.extend(primitives.iter().filter_map(|part| self.add_mesh(part, is_marker, is_in_door)));
        if meshes.is_empty() && others.is_empty() {
            return;
        }
        // The root's own transform is left out, so that the scene can move.
        let transform = above.node.map_or(DAffine3::IDENTITY, |_| convert::affine(&node.transform.compute_affine()));
        let Ok(added) =
            self.graph.add_node(above.node, if self.reads_markup { node.name() } else { "" }, transform, &meshes)
        else {
            return;
        };
        let own =
            Above { node: Some(added), is_in_room: above.is_in_room || SceneGraph::is_room(node.name()), is_in_door };
        waiting.extend(others.iter().map(|child| (child.entity, own)));
    }

    /// Returns its number in the graph, if it is a wall or a marker.
    fn add_mesh(&mut self, node: &NodeItem, is_marker: bool, is_in_door: bool) -> Option<usize> {
        let (handle, aabb, is_shown) = node.mesh?;
        let (mesh, transform) = (self.scene.meshes.get(handle)?, self.inward * convert::affine(&node.global.affine()));
        let wall = node.walls.0.or(node.walls.1.map(|of_material| &of_material.0)).copied().unwrap_or(Wall::Never);
        let may_change = is_in_door
            || node.is_door
            || self.cells.restless.contains(&node.entity)
            || self.scene.changeable.contains(node.entity);
        if !is_marker && (wall == Wall::Never || may_change || !is_shown.get() || is_morphed(mesh)) {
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

fn is_morphed(mesh: &Mesh) -> bool {
    mesh.try_has_morph_targets().unwrap_or(true)
}
