//! The default pose of a mesh that has morph targets or a skin.

use glam::{DAffine3, DMat3, DMat4, DVec3};

use super::attributes::Attributes;
use super::file::File;
use super::schema::{Node, Primitive, item};
use crate::import::{At, Problem};

#[derive(Default)]
pub(super) struct Pose<'a> {
    /// One for each morph target.
    weights: &'a [f64],
    /// Each from the mesh's space to the world's.
    joints: Vec<DAffine3>,
}

/// Some of a primitive's vertices, and their numbers in its accessors.
pub(super) struct Vertices<'a> {
    pub(super) used: &'a [u32],
    pub(super) positions: Vec<DVec3>,
    /// Empty if it has none.
    pub(super) normals: Vec<DVec3>,
}

impl<'a> Pose<'a> {
    /// Whether other nodes with the same mesh may look different.
    pub(super) fn is_own(node: &Node) -> bool {
        node.skin.is_some() || !node.weights.is_empty()
    }

    /// `places` has the transform of every node, if the file has skins.
    pub(super) fn of(file: &'a File, places: &[DAffine3], node: &'a Node, mesh: usize) -> Result<Self, Problem> {
        let shared = &item(&file.json.meshes, mesh, "mesh")?.weights;
        let joints = node.skin.map(|skin| joints(file, places, skin).at(format_args!("skin {skin}"))).transpose()?;
        Ok(Self {
            weights: if node.weights.is_empty() { shared } else { &node.weights },
            joints: joints.unwrap_or_default(),
        })
    }

    /// Whether its joints place the primitive, and its node does not.
    pub(super) fn skins(&self, primitive: &Primitive) -> bool {
        !self.joints.is_empty() && primitive.attributes.contains_key("JOINTS_0")
    }

    pub(super) fn apply(&self, attributes: &Attributes, vertices: &mut Vertices) -> Result<(), Problem> {
        let Attributes { file, primitive, .. } = *attributes;
        file.budgets.posings.spend(primitive.targets.len())?;
        for (target, &weight) in primitive.targets.iter().zip(self.weights).filter(|(_, weight)| **weight != 0.0) {
            for (name, values) in [("POSITION", &mut vertices.positions), ("NORMAL", &mut vertices.normals)] {
                let Some(&index) = target.get(name) else { continue };
                file.budgets.posings.spend(values.len())?;
                let shifts = file.accessor(index, 3..=3).at("a morph target")?;
                for (value, &at) in values.iter_mut().zip(vertices.used) {
                    *value += shifts.get(at as usize).at("a morph target")?.truncate() * weight;
                }
            }
        }
        if self.skins(primitive) { self.skin(attributes, vertices) } else { Ok(()) }
    }

    fn skin(&self, attributes: &Attributes, vertices: &mut Vertices) -> Result<(), Problem> {
        let get = |name: &str, set: u32| attributes.get(&format!("{name}_{set}"), 4..=4);
        let sets = (0..)
            .map_while(|set| get("JOINTS", set).and_then(|joints| Ok(joints.zip(get("WEIGHTS", set)?))).transpose());
        let sets = sets.collect::<Result<Vec<_>, _>>()?;
        attributes.file.budgets.posings.spend(sets.len().saturating_mul(vertices.used.len().max(1)))?;
        for (vertex, &at) in vertices.used.iter().enumerate() {
            let (mut linear, mut shift, mut total) = (DMat3::ZERO, DVec3::ZERO, 0.0);
            for (joints, weights) in &sets {
                let pairs = joints.get(at as usize)?.to_array().into_iter().zip(weights.get(at as usize)?.to_array());
                for (joint, weight) in pairs.filter(|&(_, weight)| weight > 0.0) {
                    let joint = item(&self.joints, joint as usize, "joint")?;
                    linear += joint.matrix3 * weight;
                    shift += joint.translation * weight;
                    total += weight;
                }
            }
            // Exporters round weights, and leave some vertices with none.
            if total == 0.0 {
                (linear, shift, total) = (self.joints[0].matrix3, self.joints[0].translation, 1.0);
            }
            vertices.positions[vertex] = (linear * vertices.positions[vertex] + shift) / total;
            if let Some(normal) = vertices.normals.get_mut(vertex) {
                *normal = (linear.inverse().transpose() * *normal).normalize_or(*normal);
            }
        }
        Ok(())
    }
}

fn joints(file: &File, places: &[DAffine3], skin: usize) -> Result<Vec<DAffine3>, Problem> {
    let skin = item(&file.json.skins, skin, "skin")?;
    file.budgets.posings.spend(skin.joints.len())?;
    let unbind = skin.inverse_bind_matrices.map(|index| file.accessor(index, 16..=16)).transpose()?;
    let joint = |(at, &node)| {
        let unbind = unbind.as_ref().map_or(Ok(DMat4::IDENTITY), |matrices| matrices.matrix(at))?;
        Ok(*item(places, node, "joint node")? * DAffine3::from_mat4(unbind))
    };
    skin.joints.iter().enumerate().map(joint).collect()
}
