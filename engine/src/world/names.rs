//! What a world's source called its objects and materials.

use std::ops::Range;

use super::{MaterialId, ObjectId, World};

/// A name that is empty is no name.
#[derive(Debug, Default)]
pub(crate) struct Names {
    /// The name and the class of each node.
    nodes: Vec<[Box<str>; 2]>,
    /// In order, runs of rows of static objects, each with its node.
    copies: Vec<(Range<u32>, usize)>,
    materials: Vec<Box<str>>,
}

impl Names {
    /// Returns its number.
    pub(crate) fn add_node(&mut self, name: &str, class: &str) -> usize {
        self.nodes.push([name.into(), class.into()]);
        self.nodes.len() - 1
    }

    /// Adds the rows of one copy of a node's mesh, which follow all others.
    pub(crate) fn add_copy(&mut self, rows: Range<u32>, node: usize) {
        if !rows.is_empty() {
            self.copies.push((rows, node));
        }
    }

    pub(crate) fn name_material(&mut self, material: MaterialId, name: Box<str>) {
        self.materials.resize(self.materials.len().max(material.index() + 1), Box::default());
        self.materials[material.index()] = name;
    }

    /// The rows of each, and its node.
    pub(crate) fn copies(&self) -> &[(Range<u32>, usize)] {
        &self.copies
    }

    pub(crate) fn node_of(&self, object: ObjectId) -> Option<usize> {
        let (rows, node) = self.copies.get(self.copies.partition_point(|(rows, _)| rows.end <= object.0))?;
        rows.contains(&object.0).then_some(*node)
    }

    /// Follows the static objects to new rows, given the old row of each new one.
    pub(crate) fn renumber(&mut self, old_rows: impl Iterator<Item = u32>) {
        let mut copies = Vec::<(Range<u32>, usize)>::new();
        for (row, node) in (0..).zip(old_rows).filter_map(|(row, old)| Some((row, self.node_of(ObjectId(old))?))) {
            match copies.last_mut() {
                Some((rows, last)) if (rows.end, *last) == (row, node) => rows.end += 1,
                _ => copies.push((row..row + 1, node)),
            }
        }
        self.copies = copies;
    }
}

impl World {
    /// The name of the node that a static object came from: a glTF or `SceneGraph` node, an OBJ's
    /// object or group, or an IFC element. It lasts through found cells, and through an export.
    pub fn node_name(&self, object: ObjectId) -> Option<&str> {
        given(&self.names.nodes[self.names.node_of(object)?][0])
    }

    /// The class of that node, such as `IfcDoor`. IFC elements have one, and keep it through an export.
    pub fn node_class(&self, object: ObjectId) -> Option<&str> {
        given(&self.names.nodes[self.names.node_of(object)?][1])
    }

    /// The name that a material had in its glTF, OBJ or IFC file.
    pub fn material_name(&self, material: MaterialId) -> Option<&str> {
        given(self.names.materials.get(material.index())?)
    }
}

fn given(name: &str) -> Option<&str> {
    (!name.is_empty()).then_some(name)
}
