//! A host's own scene, read as a glTF file of the same nodes would be.

use std::collections::hash_map::{Entry, HashMap};

use glam::DAffine3;

use super::limits::{self, Budget};
use super::{At, ImportError, OpenOptions, Problem};
use crate::level::Level;
use crate::scene::markup::{self, Mark};
use crate::scene::{self, Description, Primitive, compact, origin_for};
use crate::world::{Material, Mesh, WorldError};

/// Named nodes with opaque meshes, for getting the cells of a scene that another engine has loaded.
///
/// Names are room markup, as in a glTF file, and [`World::node_name`](crate::World::node_name) gives them back. Y is up.
///
/// ```
/// use viewcone::glam::{DAffine3, Vec3};
/// use viewcone::{Mesh, OpenOptions, SceneGraph};
///
/// let mut graph = SceneGraph::default();
/// let walls = graph.add_mesh(Mesh::cuboid(Vec3::ZERO, Vec3::splat(4.0)), true)?;
/// graph.add_node(None, "hall-room", DAffine3::IDENTITY, &[walls])?;
///
/// let world = graph.into_level(&OpenOptions::default())?.into_world();
/// let hall = world.cell_named("hall").unwrap();
/// assert_eq!(world.node_name(world.objects_in(hall)[0]), Some("hall-room"));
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
    name: Box<str>,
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
        self.nodes.push(Node { parent, name: name.into(), transform, meshes: meshes.into() });
        Ok(self.nodes.len() - 1)
    }

    /// Reads its markup or finds its cells, as [`Level::open_with`] does, and within the same limits.
    pub fn into_level(self, options: &OpenOptions) -> Result<Level, ImportError> {
        puffin::profile_function!();
        let workers = options.workers();
        // Its maker knows its axes, so they are not doubted.
        let up = options.up.or(Some(scene::Up::Y));
        let read = || scene::build(self.describe()?.with_up(up), &workers)?.with_cells(options, &workers);
        read().map_err(|problem| problem.in_file("the scene"))
    }

    fn describe(self) -> Result<Description, Problem> {
        let (mut scene, mut children) = (Description::default(), vec![Vec::new(); self.nodes.len()]);
        for (at, parent) in self.nodes.iter().enumerate().filter_map(|(at, node)| Some((at, node.parent?))) {
            children[parent].push(at);
        }
        let mut plain = |two_sided| scene.add_material("", Material { two_sided, ..Material::default() });
        let materials = [plain(false).map_err(Problem::new)?, plain(true).map_err(Problem::new)?];
        let triangles = Budget::new(limits::MODEL_TRIANGLES, "triangles in distinct meshes");
        let primitive = |&index: &usize| {
            let (mesh, two_sided) = &self.meshes[index];
            triangles.spend(mesh.indices.len() / 3)?;
            bare(mesh, materials[usize::from(*two_sided)]).at(format_args!("mesh {index}"))
        };
        let mut models = HashMap::new();
        for (Node { name, transform, meshes, .. }, children) in self.nodes.into_iter().zip(children) {
            let model = match models.entry(meshes) {
                Entry::Occupied(known) => Some(*known.get()),
                Entry::Vacant(new) if new.key().is_empty() => None,
                Entry::Vacant(new) => {
                    let primitives = new.key().iter().map(primitive).collect::<Result<_, _>>()?;
                    Some(*new.insert(scene.add_model(primitives)))
                }
            };
            // The host draws its own mirrors.
            let is_markup = Self::is_room(&name) || Self::is_marker(&name);
            let children = children.into();
            scene.hierarchy.nodes.push(scene::Node {
                name,
                is_markup,
                children,
                transform,
                model,
                ..Default::default()
            });
        }
        Ok(scene)
    }
}

/// Its triangles, and the positions that they use.
fn bare(mesh: &Mesh, material: usize) -> Result<Primitive, WorldError> {
    let mut indices = mesh.indices.clone();
    let used = compact(&mut indices);
    let positions = used.iter().map(|&at| mesh.positions[at as usize].as_dvec3());
    let origin = origin_for(positions.clone());
    Primitive::new(Mesh::new(positions.map(|at| (at - origin).as_vec3()).collect(), indices), origin, material)
}
