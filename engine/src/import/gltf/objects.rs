//! The meshes that are drawn: each primitive is added once, and placed by transform.

use std::collections::hash_map::{Entry, HashMap};
use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::extras::Member;
use super::file::File;
use super::materials::Materials;
use super::mirrors::Mirrors;
use super::pose::Pose;
use super::primitives;
use super::rooms::Rooms;
use super::scene::{Instances, Placed, Role, Scene};
use crate::import::{At, Problem, plain, scale};
use crate::level::{Fault, Nodes};
use crate::world::{CLUSTER_TRIANGLES, CellId, MeshId, Object, Space, WorldBuilder};

/// A glTF mesh in one pose, added to the world.
#[derive(Default)]
struct Model {
    pieces: Vec<Piece>,
    clusters: usize,
    triangles: usize,
    points_and_lines: usize,
}

struct Piece {
    mesh: MeshId,
    origin: DVec3,
    is_skinned: bool,
}

impl Piece {
    fn place(&self, node: DAffine3) -> DAffine3 {
        let origin = DAffine3::from_translation(self.origin);
        if self.is_skinned { origin } else { node * origin }
    }
}

/// A glTF mesh, and the node that poses it if that has a pose of its own.
type Key = (usize, Option<usize>);

/// The meshes that are drawn, and the nodes that place them.
pub(super) struct Models<'a> {
    drawn: Vec<(&'a Placed<'a>, Key)>,
    added: HashMap<Key, Model>,
}

impl<'a> Models<'a> {
    /// Everything is counted before anything is placed, so that a refusal is quick.
    pub(super) fn add(
        file: &File,
        scene: &'a Scene,
        mirrors: &Mirrors,
        world: &mut WorldBuilder,
        faults: &mut Vec<Fault>,
    ) -> Result<Self, Problem> {
        let drawn = scene.nodes.iter().filter(|placed| matches!(placed.role, Role::Drawn) && !mirrors.has(placed));
        let key = |placed: &Placed| Some((placed.node.mesh?, Pose::is_own(placed.node).then_some(placed.label.index)));
        let drawn: Vec<_> = drawn.filter_map(|placed| Some((placed, key(placed)?))).collect();
        let (mut materials, mut added) = (Materials::default(), HashMap::new());
        for &(placed, key @ (index, _)) in &drawn {
            let mut count = || {
                let model = match added.entry(key) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => {
                        let pose = Pose::of(file, scene, placed.node, index)?;
                        new.insert(model(file, index, &pose, &mut materials, world)?)
                    }
                };
                let copies = Instances::of(file, placed)?.count;
                file.budgets.objects.spend(copies.saturating_mul(model.clusters.max(1)))?;
                file.budgets.placed_triangles.spend(copies.saturating_mul(model.triangles))
            };
            count().at(placed.label)?;
        }
        if let Some((first, _)) = drawn.iter().find(|(_, key)| added[key].points_and_lines > 0) {
            let count: usize = added.values().map(|model| model.points_and_lines).sum();
            faults.push(plain::points_and_lines(first.label.to_string(), &format!("{count} primitive(s)")));
        }
        faults.extend(materials.fault());
        Ok(Self { drawn, added })
    }

    /// The units that they look to be in. Copies that cannot be read are refused later.
    pub(super) fn space(&self, file: &File, world: &WorldBuilder) -> Space {
        let copies = self.drawn.iter().flat_map(|(placed, key)| {
            let (instances, pieces) = (Instances::of(file, placed).ok(), &self.added[key].pieces);
            let places: Vec<_> = instances.iter().flat_map(Instances::iter).flatten().map(|(place, _)| place).collect();
            places.into_iter().flat_map(|place| pieces.iter().map(move |piece| (piece.mesh, piece.place(place))))
        });
        scale::judge(world, copies)
    }

    pub(super) fn place(&self, file: &File, rooms: &Rooms, world: &mut WorldBuilder) -> Result<Nodes, Problem> {
        let (mut nodes, is_marked) = (Nodes::default(), file.exported.is_none() && rooms.all().next().is_some());
        for (placed, key) in &self.drawn {
            let label = is_marked.then(|| match placed.room.and_then(|room| rooms.get(room)) {
                Some(room) => Arc::from(format!("{} of room {:?}", placed.label, room.name)),
                None => Arc::from(placed.label.to_string()),
            });
            let record = |rows| label.iter().for_each(|label| nodes.push(Range::clone(&rows), Arc::clone(label)));
            place(file, placed, &self.added[key].pieces, rooms, world, record).at(placed.label)?;
        }
        Ok(nodes)
    }
}

fn model(
    file: &File,
    index: usize,
    pose: &Pose,
    materials: &mut Materials,
    world: &mut WorldBuilder,
) -> Result<Model, Problem> {
    let mut model = Model::default();
    // Each pose reads every primitive again, even those that hold nothing.
    file.budgets.posings.spend(file.json.meshes[index].primitives.len())?;
    for (at, primitive) in file.json.meshes[index].primitives.iter().enumerate() {
        model.points_and_lines += usize::from(primitives::is_points_or_lines(primitive));
        let mut add = || {
            let (material, mapping) = materials.get(file, world, primitive.material)?;
            if let Some((mesh, origin)) = primitives::read(file, primitive, Some(&mapping), pose)? {
                model.triangles += mesh.indices.len() / 3;
                model.clusters += mesh.indices.len().div_ceil(3 * CLUSTER_TRIANGLES);
                let mesh = world.add_mesh(&mesh, material).map_err(Problem::new)?;
                model.pieces.push(Piece { mesh, origin, is_skinned: pose.skins(primitive) });
            }
            Ok::<_, Problem>(())
        };
        add().at(format_args!("mesh {index}, primitive {at}"))?;
    }
    Ok(model)
}

/// `record` is told the rows of each copy.
fn place(
    file: &File,
    placed: &Placed,
    pieces: &[Piece],
    rooms: &Rooms,
    world: &mut WorldBuilder,
    mut record: impl FnMut(Range<u32>),
) -> Result<(), Problem> {
    let home = placed.room.and_then(|room| rooms.cell_of(room)).unwrap_or(CellId::OUTDOORS);
    let names = file.extras::<Member>(&placed.node.extras)?.map_or(Vec::new(), |member| member.cells);
    let mut listed = names.iter().map(|name| rooms.cell_named(name)).collect::<Result<Vec<_>, _>>()?;
    let mut seen = std::collections::HashSet::new();
    listed.retain(|&cell| seen.insert(cell));

    let instances = Instances::of(file, placed)?;
    file.budgets.comparisons.spend(instances.count.saturating_mul(listed.len() * pieces.len()))?;
    for instance in instances.iter() {
        let (transform, tint) = instance?;
        // A scale of zero is how an exporter hides a node.
        if transform.matrix3 == glam::DMat3::ZERO {
            continue;
        }
        let first = world.next_row();
        let mut objects = pieces.iter().map(|piece| Object::new(piece.mesh, piece.place(transform), home).tinted(tint));
        match listed[..] {
            [] => world.add_group(objects),
            [cell, ..] => objects.try_for_each(|object| world.add_object_to(Object { cell, ..object }, &listed)),
        }
        .map_err(Problem::new)?;
        record(first..world.next_row());
    }
    Ok(())
}
