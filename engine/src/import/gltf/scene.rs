//! The node hierarchy, flattened: where each node is, in which room, and what for.

use std::collections::HashSet;
use std::fmt;

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4, Vec4};

use super::accessor::Accessor;
use super::file::File;
use super::limits;
use super::markup::{self, Mark};
use super::schema::{Document, Node, item};
use crate::import::limits::at_most;
use crate::import::{At, Problem};
use crate::world::in_range;

/// What a node's mesh is for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Role<'a> {
    Drawn,
    Bound,
    /// With the name of its destination, as written.
    Portal(&'a str),
}

/// A node, for messages.
#[derive(Clone, Copy, Debug)]
pub(super) struct Label<'a> {
    pub(super) name: &'a str,
    pub(super) index: usize,
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name {
            "" => write!(out, "node {}", self.index),
            name => write!(out, "node {} {name:?}", self.index),
        }
    }
}

/// A node in its place.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placed<'a> {
    pub(super) node: &'a Node,
    pub(super) label: Label<'a>,
    pub(super) transform: DAffine3,
    /// Which of [`Scene::rooms`] is nearest above it, or is it.
    pub(super) room: Option<usize>,
    pub(super) role: Role<'a>,
}

pub(super) struct Scene<'a> {
    /// Those with a mesh, a camera or a light, parents first.
    pub(super) nodes: Vec<Placed<'a>>,
    /// Each with its name as written, less the mark.
    pub(super) rooms: Vec<(Placed<'a>, &'a str)>,
    /// Of every node, if the file has skins.
    pub(super) transforms: Vec<DAffine3>,
}

impl<'a> Scene<'a> {
    /// The file's default scene, or its first; with none, every node. The nodes in `props` are no
    /// rooms, whatever their names say.
    pub(super) fn flatten(json: &'a Document, props: &HashSet<usize>) -> Result<Self, Problem> {
        let parentless = check_forest(&json.nodes)?;
        let roots = match json.scene {
            None if json.scenes.is_empty() => &parentless,
            scene => &item(&json.scenes, scene.unwrap_or(0), "scene")?.nodes,
        };
        let transforms = vec![DAffine3::IDENTITY; if json.skins.is_empty() { 0 } else { json.nodes.len() }];
        let mut scene = Self { nodes: Vec::new(), rooms: Vec::new(), transforms };
        let mut reached = vec![false; json.nodes.len()];
        let mut waiting: Vec<_> =
            roots.iter().rev().map(|&root| (root, DAffine3::IDENTITY, None, Role::Drawn)).collect();
        while let Some((index, above, room, role)) = waiting.pop() {
            let node = item(&json.nodes, index, "node").at("the scene")?;
            let label = Label { name: &node.name, index };
            if std::mem::replace(&mut reached[index], true) {
                return Err("it is in the scene twice").at(label);
            }
            let mut placed = Placed { node, label, transform: above * local_transform(node), room, role };
            if !placed.transform.to_cols_array_2d().map(DVec3::from).into_iter().all(in_range) {
                return Err("its transform is not finite, or is beyond 1e12").at(label);
            }
            if let Some(transform) = scene.transforms.get_mut(index) {
                *transform = placed.transform;
            }
            match markup::parse(&node.name) {
                Some((Mark::Room, name)) if !props.contains(&index) => {
                    (placed.room, placed.role) = (Some(scene.rooms.len()), Role::Drawn);
                    scene.rooms.push((placed, name));
                }
                Some((Mark::Portal, name)) if room.is_some() => placed.role = Role::Portal(name),
                Some((Mark::Bound, _)) if room.is_some() => placed.role = Role::Bound,
                _ => {}
            }
            // Optimisers move a node's mesh to a child. A marked mesh's own children, such as the
            // leaf of a door, are ordinary.
            let inherited = if node.mesh.is_none() { placed.role } else { Role::Drawn };
            waiting.extend(node.children.iter().rev().map(|&child| (child, placed.transform, placed.room, inherited)));
            if node.mesh.is_some() || node.camera.is_some() || node.extensions.is_some() {
                scene.nodes.push(placed);
            }
        }
        Ok(scene)
    }

    /// For each room, its nodes.
    pub(super) fn members(&self) -> Vec<Vec<&Placed<'a>>> {
        let mut members = vec![Vec::new(); self.rooms.len()];
        for (room, placed) in self.nodes.iter().filter_map(|placed| Some((placed.room?, placed))) {
            members[room].push(placed);
        }
        members
    }
}

/// Refuses shared children, cycles and deep nesting. Returns the nodes that have no parent.
fn check_forest(nodes: &[Node]) -> Result<Vec<usize>, Problem> {
    let label = |index: usize| Label { name: &nodes[index].name, index };
    let mut parents = vec![None; nodes.len()];
    for (parent, node) in nodes.iter().enumerate() {
        for &child in &node.children {
            item(nodes, child, "child node").at(label(parent))?;
            if let Some(other) = parents[child].replace(parent) {
                let cause = format!("it is a child of both node {other} and node {parent}, so the nodes form no tree");
                return Err(cause).at(label(child));
            }
        }
    }
    let roots: Vec<_> = (0..nodes.len()).filter(|&node| parents[node].is_none()).collect();
    let mut waiting: Vec<_> = roots.iter().map(|&root| (root, 1)).collect();
    while let Some((node, depth)) = waiting.pop() {
        at_most(depth, limits::DEPTH, "levels of nested nodes").at(label(node))?;
        parents[node] = None;
        waiting.extend(nodes[node].children.iter().map(|&child| (child, depth + 1)));
    }
    // What no root leads to hangs from a cycle, which enough steps upward are sure to reach.
    let stray = parents.iter().position(Option::is_some);
    match std::iter::successors(stray, |&node| parents[node]).nth(nodes.len()) {
        Some(node) => Err("it is its own ancestor: the nodes form a cycle").at(label(node)),
        None => Ok(roots),
    }
}

fn local_transform(node: &Node) -> DAffine3 {
    if let Some(matrix) = &node.matrix {
        return DAffine3::from_mat4(DMat4::from_cols_array(matrix));
    }
    let scale = node.scale.as_deref().map_or(DVec3::ONE, |&scale| scale.into());
    let turn = node.rotation.as_deref().map_or(DVec4::W, |&turn| turn.into());
    DAffine3::from_scale_rotation_translation(scale, rotation(turn), node.translation.into())
}

/// Files round their quaternions, which would otherwise scale a little.
fn rotation(stored: DVec4) -> DQuat {
    DQuat::from_vec4(stored.normalize_or(DVec4::W))
}

/// The copies of a node's mesh: those of `EXT_mesh_gpu_instancing`, or else one.
pub(super) struct Instances<'a> {
    pub(super) count: usize,
    node: DAffine3,
    /// Translations, rotations, scales and colours.
    columns: [Option<Accessor<'a>>; 4],
}

impl<'a> Instances<'a> {
    pub(super) fn of(file: &'a File, placed: &Placed) -> Result<Self, Problem> {
        let mut columns = [None, None, None, None];
        if let Some(extensions) = &placed.node.extensions {
            let json = &extensions.instancing.attributes;
            let open = |index: Option<usize>, widths| index.map(|index| file.accessor(index, widths)).transpose();
            let color = open(json.color, 3..=4)?.map(Accessor::normalized);
            columns = [open(json.translation, 3..=3)?, open(json.rotation, 4..=4)?, open(json.scale, 3..=3)?, color];
        }
        let mut counts = columns.iter().flatten().map(|column| column.count);
        let count = counts.next().unwrap_or(1);
        if counts.any(|other| other != count) {
            return Err(Problem::new("its instance attributes differ in length"));
        }
        Ok(Self { count, node: placed.transform, columns })
    }

    /// Each one's transform and tint.
    pub(super) fn iter(&self) -> impl Iterator<Item = Result<(DAffine3, Vec4), Problem>> {
        (0..self.count).map(|at| {
            let read =
                |column: usize, absent| self.columns[column].as_ref().map_or(Ok(absent), |column| column.get(at));
            let (place, scale) = (read(0, DVec4::ZERO)?.truncate(), read(2, DVec4::ONE)?.truncate());
            let own = DAffine3::from_scale_rotation_translation(scale, rotation(read(1, DVec4::W)?), place);
            Ok((self.node * own, read(3, DVec4::ONE)?.as_vec4()))
        })
    }
}
