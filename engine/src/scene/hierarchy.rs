//! The node hierarchy of a scene.

use std::fmt;

use glam::{DAffine3, DQuat, DVec3, DVec4, Vec3, Vec4};

use super::limits::{self, at_most};
use super::problem::{At, Problem, item};
use super::stored;
use crate::world::in_range;

/// Its indices are as the source gave them, and are checked by [`Hierarchy::flatten`].
#[derive(Debug, Default)]
pub(crate) struct Hierarchy {
    pub(crate) nodes: Vec<Node>,
    /// `None` for every node that has no parent.
    pub(crate) roots: Option<Vec<usize>>,
}

#[derive(Debug, Default)]
pub(crate) struct Node {
    /// May be empty.
    pub(crate) name: Box<str>,
    /// What kind of thing it is, such as `IfcDoor`. May be empty.
    pub(crate) class: Box<str>,
    /// Whether its name is read as room markup. An OBJ's `living-room` is only a name.
    pub(crate) is_markup: bool,
    /// Whether it is one more shape of the element that the node before it is.
    pub(crate) continues: bool,
    /// In an export, the number of the door that each copy of its model is part of.
    pub(crate) doors: Box<[u32]>,
    pub(crate) children: Box<[usize]>,
    /// To its parent's space.
    pub(crate) transform: DAffine3,
    pub(crate) model: Option<usize>,
    /// Without these there is one copy of the model, in the node's own place.
    pub(crate) instances: Option<Box<Instances>>,
    pub(crate) lamp: Option<Box<Lamp>>,
    pub(crate) camera: Option<Camera>,
    pub(crate) stored: Option<Box<stored::Node>>,
}

/// Copies of a model, in its node's space. A column has `count` values, or none if all are the default.
#[derive(Debug)]
pub(crate) struct Instances {
    pub(crate) count: usize,
    pub(crate) translations: Vec<Vec3>,
    pub(crate) rotations: Vec<Vec4>,
    pub(crate) scales: Vec<Vec3>,
    pub(crate) tints: Vec<Vec4>,
    /// Only an export has these two. The default is the node's own.
    pub(crate) names: Vec<Box<str>>,
    pub(crate) classes: Vec<Box<str>>,
}

/// It shines along its node's -Z.
#[derive(Debug)]
pub(crate) struct Lamp {
    pub(crate) kind: LampKind,
    /// What it adds to a white surface a metre away.
    pub(crate) color: Vec3,
    pub(crate) range: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum LampKind {
    Point,
    /// With the angles from its axis at which it starts and ends its fade, in radians.
    Spot([f64; 2]),
    Directional,
}

/// It looks along its node's -Z.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Camera {
    /// Vertical, in degrees. An orthographic one has none.
    pub(crate) fov: Option<f64>,
}

/// A node, for messages.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Label<'a> {
    pub(crate) name: &'a str,
    pub(crate) index: usize,
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name {
            "" => write!(out, "node {}", self.index),
            name => write!(out, "node {} {name:?}", self.index),
        }
    }
}

/// A node that is in the scene.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reached {
    pub(crate) index: usize,
    /// Its parent's place in the same list.
    pub(crate) parent: Option<usize>,
    /// To the world's space.
    pub(crate) transform: DAffine3,
}

impl Hierarchy {
    pub(crate) fn label(&self, index: usize) -> Label<'_> {
        Label { name: &self.nodes[index].name, index }
    }

    /// The nodes that the roots lead to, depth first.
    pub(crate) fn flatten(&self) -> Result<Vec<Reached>, Problem> {
        let parentless = self.check_forest()?;
        let roots = self.roots.as_ref().unwrap_or(&parentless);
        let (mut reached, mut is_reached) = (Vec::<Reached>::new(), vec![false; self.nodes.len()]);
        let mut waiting: Vec<(_, Option<usize>)> = roots.iter().rev().map(|&root| (root, None)).collect();
        while let Some((index, parent)) = waiting.pop() {
            let node = item(&self.nodes, index, "node").at("the scene")?;
            if std::mem::replace(&mut is_reached[index], true) {
                return Err("it is in the scene twice").at(self.label(index));
            }
            let transform = parent.map_or(node.transform, |parent| reached[parent].transform * node.transform);
            if !transform.to_cols_array_2d().map(DVec3::from).into_iter().all(in_range) {
                return Err("its transform is not finite, or is beyond 1e12").at(self.label(index));
            }
            waiting.extend(node.children.iter().rev().map(|&child| (child, Some(reached.len()))));
            reached.push(Reached { index, parent, transform });
        }
        Ok(reached)
    }

    /// Refuses shared children, cycles and deep nesting. Returns the nodes that have no parent.
    fn check_forest(&self) -> Result<Vec<usize>, Problem> {
        let nodes = &self.nodes;
        let mut parents = vec![None; nodes.len()];
        for (parent, node) in nodes.iter().enumerate() {
            for &child in &node.children {
                item(nodes, child, "child node").at(self.label(parent))?;
                if let Some(other) = parents[child].replace(parent) {
                    let cause =
                        format!("it is a child of both node {other} and node {parent}, so the nodes form no tree");
                    return Err(cause).at(self.label(child));
                }
            }
        }
        let roots: Vec<_> = (0..nodes.len()).filter(|&node| parents[node].is_none()).collect();
        let mut waiting: Vec<_> = roots.iter().map(|&root| (root, 1)).collect();
        while let Some((node, depth)) = waiting.pop() {
            at_most(depth, limits::DEPTH, "levels of nested nodes").at(self.label(node))?;
            parents[node] = None;
            waiting.extend(nodes[node].children.iter().map(|&child| (child, depth + 1)));
        }
        // What no root leads to hangs from a cycle, which enough steps upward are sure to reach.
        let stray = parents.iter().position(Option::is_some);
        match std::iter::successors(stray, |&node| parents[node]).nth(nodes.len()) {
            Some(node) => Err("it is its own ancestor: the nodes form a cycle").at(self.label(node)),
            None => Ok(roots),
        }
    }
}

impl Node {
    /// The name and the class of one copy of its model, if the copies have their own.
    pub(super) fn names_of_copy(&self, copy: usize) -> Option<[&str; 2]> {
        let all = self.instances.as_deref().filter(|all| !(all.names.is_empty() && all.classes.is_empty()))?;
        Some([all.names.get(copy).unwrap_or(&self.name), all.classes.get(copy).unwrap_or(&self.class)])
    }

    /// The transform and the tint of each copy of its model, given its own transform to the world.
    pub(super) fn copies(&self, place: DAffine3) -> impl ExactSizeIterator<Item = (DAffine3, Vec4)> + Clone {
        let instances = self.instances.as_deref();
        (0..instances.map_or(1, |all| all.count)).map(move |at| {
            instances.map_or((place, Vec4::ONE), |all| {
                (place * all.transform(at), all.tints.get(at).copied().unwrap_or(Vec4::ONE))
            })
        })
    }
}

impl Instances {
    fn transform(&self, at: usize) -> DAffine3 {
        DAffine3::from_scale_rotation_translation(
            self.scales.get(at).map_or(DVec3::ONE, Vec3::as_dvec3),
            self.rotations.get(at).map_or(DQuat::IDENTITY, |turn| unit_rotation(turn.as_dvec4())),
            self.translations.get(at).map_or(DVec3::ZERO, Vec3::as_dvec3),
        )
    }
}

/// Files round their quaternions, which would otherwise scale a little.
pub(crate) fn unit_rotation(stored: DVec4) -> DQuat {
    DQuat::from_vec4(stored.normalize_or(DVec4::W))
}
