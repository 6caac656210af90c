//! A host's own scene, read as a glTF file of the same nodes would be.

use std::collections::HashMap;

use glam::{DAffine3, DMat4};
use serde_json::{Value, json};

use super::document::Document;
use crate::import::gltf::markup::{self, Mark};
use crate::import::{ImportError, OpenOptions};
use crate::level::Level;
use crate::world::{Mesh, WorldError};

/// Named nodes with opaque meshes, for getting the cells of a scene that another engine has loaded.
///
/// Names are room markup, as in a glTF file. Y is up.
///
/// ```
/// use viewcone::glam::{DAffine3, Vec3};
/// use viewcone::{Mesh, OpenOptions, SceneGraph};
///
/// let mut graph = SceneGraph::default();
/// let walls = graph.add_mesh(Mesh::cuboid(Vec3::ZERO, Vec3::splat(4.0)), true)?;
/// graph.add_node(None, "hall-room", DAffine3::IDENTITY, &[walls])?;
/// assert!(graph.into_level(&OpenOptions::default())?.world().cell_named("hall").is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct SceneGraph {
    /// Each with whether its back is drawn.
    meshes: Vec<(Mesh, bool)>,
    nodes: Vec<Node>,
}

#[derive(Debug)]
struct Node {
    parent: Option<usize>,
    /// Only if it is markup.
    name: Option<Box<str>>,
    transform: DAffine3,
    meshes: Box<[usize]>,
}

impl SceneGraph {
    /// Whether a node of this name is a room.
    pub fn is_room(name: &str) -> bool {
        matches!(markup::parse(name), Some((Mark::Room, _)))
    }

    /// Whether a node of this name, below a room, is a portal or a bound. Its mesh is not to be drawn.
    pub fn is_marker(name: &str) -> bool {
        matches!(markup::parse(name), Some((Mark::Portal | Mark::Bound, _)))
    }

    /// Returns its number. Only its positions and indices count.
    pub fn add_mesh(&mut self, mesh: Mesh, two_sided: bool) -> Result<usize, WorldError> {
        mesh.check()?;
        self.meshes.push((mesh, two_sided));
        Ok(self.meshes.len() - 1)
    }

    /// Returns its number. `transform` leads to its parent's space, and one that mirrors keeps a mesh's front its front.
    pub fn add_node(
        &mut self,
        parent: Option<usize>,
        name: &str,
        transform: DAffine3,
        meshes: &[usize],
    ) -> Result<usize, WorldError> {
        if parent.is_some_and(|parent| parent >= self.nodes.len()) {
            return Err(WorldError::Unknown("node"));
        }
        if meshes.iter().any(|&mesh| mesh >= self.meshes.len()) {
            return Err(WorldError::Unknown("mesh"));
        }
        if !transform.is_finite() {
            return Err(WorldError::NotFinite("transform"));
        }
        let name = (Self::is_room(name) || Self::is_marker(name)).then(|| name.into());
        self.nodes.push(Node { parent, name, transform, meshes: meshes.into() });
        Ok(self.nodes.len() - 1)
    }

    /// Reads its markup or finds its cells, as [`Level::open_with`] does, and within the same limits.
    pub fn into_level(self, options: &OpenOptions) -> Result<Level, ImportError> {
        puffin::profile_function!();
        let mut out = Document::default();
        let primitive = |(mesh, two_sided): &(Mesh, bool)| {
            let material = out.share("materials", &json!({"doubleSided": two_sided}));
            json!({"attributes": {"POSITION": out.positions(&mesh.positions)}, "indices": out.indices(&mesh.indices), "material": material})
        };
        let primitives: Vec<Value> = self.meshes.iter().map(primitive).collect();
        let (mut children, mut meshes) = (HashMap::<_, Vec<_>>::new(), HashMap::new());
        self.nodes.iter().enumerate().for_each(|(at, node)| children.entry(node.parent).or_default().push(at));
        for (at, node) in self.nodes.iter().enumerate() {
            let mut json = json!({"name": node.name.as_deref().unwrap_or_default(), "matrix": DMat4::from(node.transform).to_cols_array()});
            json["children"] = children.remove(&Some(at)).unwrap_or_default().into();
            if !node.meshes.is_empty() {
                let mesh =
                    || json!({"primitives": node.meshes.iter().map(|&mesh| &primitives[mesh]).collect::<Vec<_>>()});
                json["mesh"] = (*meshes.entry(&node.meshes).or_insert_with(|| out.push("meshes", &mesh()))).into();
            }
            out.push("nodes", &json);
        }
        let root =
            json!({"asset": {"version": "2.0"}, "scenes": [{"nodes": children.remove(&None).unwrap_or_default()}]});
        Level::from_glb(out.into_glb(root), options)
    }
}
