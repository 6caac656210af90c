//! The hierarchy as the markup reads it: where each node is, in which room, and what for.

use std::collections::HashSet;

use glam::{DAffine3, Vec4};

use super::marks::{self, Mark};
use crate::scene::hierarchy::{Hierarchy, Label, Node, Reached};

/// What a node's mesh is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role<'a> {
    Drawn,
    Bound,
    /// With the name of its destination, as written.
    Portal(&'a str),
}

/// A node in its place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placed<'a> {
    pub(crate) node: &'a Node,
    pub(crate) label: Label<'a>,
    pub(crate) transform: DAffine3,
    /// Which of [`Roles::rooms`] is nearest above it, or is it.
    pub(crate) room: Option<usize>,
    pub(crate) role: Role<'a>,
    /// The highest node that is named as a door, and is above it or is it.
    pub(crate) door: Option<usize>,
}

pub(crate) struct Roles<'a> {
    /// Those with a model, a camera or a lamp, parents first.
    pub(crate) nodes: Vec<Placed<'a>>,
    /// Each with its name as written, less the mark.
    pub(super) rooms: Vec<(Placed<'a>, &'a str)>,
}

impl Node {
    /// The mark that its name ends in, and what stands before it.
    pub(super) fn mark(&self) -> Option<(Mark, &str)> {
        self.is_markup.then(|| marks::parse(&self.name)).flatten()
    }
}

impl Placed<'_> {
    /// The transform and the tint of each copy of its model.
    pub(crate) fn copies(&self) -> impl ExactSizeIterator<Item = (DAffine3, Vec4)> + Clone {
        self.node.copies(self.transform)
    }
}

impl<'a> Roles<'a> {
    /// The nodes in `props` are no rooms, whatever their names say.
    pub(crate) fn assign(hierarchy: &'a Hierarchy, reached: &[Reached], props: &HashSet<usize>) -> Self {
        let (mut roles, mut handed_down) = (Self { nodes: Vec::new(), rooms: Vec::new() }, Vec::new());
        for &Reached { index, parent, transform } in reached {
            let (room, role, door) = parent.map_or((None, Role::Drawn, None), |parent| handed_down[parent]);
            let node = &hierarchy.nodes[index];
            let door = door
                .or_else(|| roles.nodes.last().filter(|_| node.continues)?.door)
                .or_else(|| marks::is_door([&node.name, &node.class]).then_some(index));
            let mut placed = Placed { node, label: hierarchy.label(index), transform, room, role, door };
            match node.mark() {
                Some((Mark::Room, name)) if !props.contains(&index) => {
                    (placed.room, placed.role) = (Some(roles.rooms.len()), Role::Drawn);
                    roles.rooms.push((placed, name));
                }
                Some((Mark::Portal, name)) if room.is_some() => placed.role = Role::Portal(name),
                Some((Mark::Bound, _)) if room.is_some() => placed.role = Role::Bound,
                _ => {}
            }
            // Optimisers move a node's mesh to a child. A marked mesh's own children, such as the
            // leaf of a door, are ordinary.
            handed_down.push((placed.room, if node.model.is_none() { placed.role } else { Role::Drawn }, door));
            if node.model.is_some() || node.camera.is_some() || node.lamp.is_some() {
                roles.nodes.push(placed);
            }
        }
        roles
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
