//! Keeps `-portal` and `-bound` meshes from every camera and light.

use bevy_camera::visibility::RenderLayers;
use bevy_ecs::entity::EntityHashSet;
use bevy_ecs::prelude::*;
use bevy_ecs::query::QueryData;
use bevy_mesh::Mesh3d;
use bevy_transform::components::Transform;
use viewcone::SceneGraph;

use crate::components::{CellRoot, Marker};

/// What markup goes by.
#[derive(QueryData)]
pub(crate) struct Outline {
    name: Option<&'static Name>,
    pub(crate) transform: &'static Transform,
    pub(crate) children: Option<&'static Children>,
    has_mesh: Has<Mesh3d>,
    is_root: Has<CellRoot>,
}

impl OutlineItem<'_, '_> {
    pub(crate) fn name(&self) -> &str {
        self.name.map_or("", Name::as_str)
    }

    /// Bevy makes a child of each of a glTF node's primitives, and names it after the mesh.
    pub(crate) fn is_primitive_of(&self, parent: &OutlineItem) -> bool {
        let is_marked = SceneGraph::is_room(self.name()) || SceneGraph::is_marker(self.name());
        let is_bare = self.has_mesh && self.children.is_none() && *self.transform == Transform::IDENTITY;
        is_bare && (!is_marked || self.name() == parent.name())
    }
}

/// They are put on no layer, since their `Visibility` would hide their children too, such as a door's leaf.
pub(crate) fn hide(
    mut commands: Commands,
    changed: Query<Entity, Or<(Added<Mesh3d>, Added<CellRoot>, Changed<Name>, Changed<ChildOf>)>>,
    mut layers: Query<&mut RenderLayers, (With<Marker>, Changed<RenderLayers>)>,
    (outlines, parents, children): (Query<Outline>, Query<&ChildOf>, Query<&Children>),
    unmarked: Query<(), (With<Mesh3d>, Without<Marker>)>,
) {
    let touched = changed.iter().flat_map(|entity| children.iter_descendants(entity).chain([entity]));
    for entity in touched.filter(|&entity| unmarked.contains(entity)).collect::<EntityHashSet>() {
        let line: Vec<_> = outlines.iter_many([entity].into_iter().chain(parents.iter_ancestors(entity))).collect();
        let root = line.iter().rposition(|node| node.is_root);
        if root.is_some_and(|root| is_marker(&line[..=root], &outlines)) {
            commands.entity(entity).try_insert((Marker, RenderLayers::none()));
        }
    }
    layers.iter_mut().for_each(|mut layers| _ = layers.set_if_neq(RenderLayers::none()));
}

/// `line` is a mesh and its ancestors, up to its root.
fn is_marker(line: &[OutlineItem], outlines: &Query<Outline>) -> bool {
    let line = match line {
        [mesh, parent, ..] if mesh.is_primitive_of(parent) => &line[1..],
        _ => line,
    };
    let is_room = |node: &OutlineItem| SceneGraph::is_room(node.name());
    let has_mesh = |node: &OutlineItem| {
        node.has_mesh || outlines.iter_many(node.children.into_iter().flatten()).any(|part| part.is_primitive_of(node))
    };
    // A node with no mesh hands its meaning down.
    let mut heirs = line.iter().enumerate().take_while(|&(at, node)| !is_room(node) && (at == 0 || !has_mesh(node)));
    heirs.any(|(at, node)| SceneGraph::is_marker(node.name()) && line[at..].iter().any(is_room))
}
