//! Rooms: their volumes, and the ways to find one by name or by place.

use std::collections::HashMap;

use glam::DVec3;

use super::carving::{self, Block};
use super::declarations::Declared;
use super::extras;
use super::file::File;
use super::markup::{self, OUTSIDE};
use super::scene::Scene;
use super::shapes::Shapes;
use super::survey::Survey;
use crate::check::THICKEST_WALL;
use crate::geometry::{Bounds, Bvh, Plane};
use crate::import::{At, Problem};
use crate::level::Fault;
use crate::world::{Branch, BspNode, BspTree, CellId, Volume, WorldBuilder};

pub(super) struct Room<'a> {
    pub(super) cell: CellId,
    pub(super) volume: Volume,
    /// As written, less the mark.
    pub(super) name: &'a str,
    pub(super) key: String,
}

/// Numbered as in the scene. A room with no geometry at all is absent.
pub(super) struct Rooms<'a> {
    list: Vec<Option<Room<'a>>>,
    by_key: HashMap<String, Vec<usize>>,
    by_place: Vec<(usize, Bounds)>,
    index: Bvh,
}

impl<'a> Rooms<'a> {
    /// Adds a cell for each room. `portals` is in order of room.
    pub(super) fn add(
        file: &File,
        scene: &Scene<'a>,
        shapes: &Shapes,
        portals: &[Declared],
        world: &mut WorldBuilder,
        faults: &mut Vec<Fault>,
    ) -> Result<Self, Problem> {
        let (members, space) = (scene.members(), world.space());
        let first = |room| portals.partition_point(|portal| portal.room < room);
        let mut blocks = Vec::new();
        for (at, ((room, _), members)) in scene.rooms.iter().zip(&members).enumerate() {
            let survey = Survey { file, room, members, portals: &portals[first(at)..first(at + 1)], shapes, space };
            blocks.push(volume(&survey, faults)?.map(|volume| Block { volume, survey }));
        }
        if file.exported.is_none() {
            carving::carve(&mut blocks, faults);
            world.allow_overlaps(THICKEST_WALL);
        }

        let (mut list, mut by_key, mut by_place) = (Vec::new(), HashMap::<_, Vec<_>>::new(), Vec::new());
        for (at, (&(placed, name), block)) in scene.rooms.iter().zip(blocks).enumerate() {
            let ours: extras::Room = file.extras(&placed.node.extras).at(placed.label)?.unwrap_or_default();
            let Some(Block { volume, .. }) = block else {
                list.push(None);
                continue;
            };
            let cell = world.add_cell(volume.clone()).at(placed.label)?;
            // Blender's ending stays in the cell's name, since it may be all that tells two apart.
            let ending = placed.node.name.trim().get(name.len() + "-room".len()..).unwrap_or_default();
            world.name_cell(cell, &ours.name.unwrap_or_else(|| format!("{name}{ending}"))).at(placed.label)?;
            ours.seen_outside.map_or(Ok(()), |is_seen| world.set_seen_outside(cell, is_seen)).at(placed.label)?;
            by_key.entry(markup::key(name)).or_default().push(at);
            by_place.push((at, volume.bounds));
            list.push(Some(Room { cell, volume, name, key: markup::key(name) }));
        }
        let index = Bvh::build(&mut by_place, 1, |&(_, bounds)| bounds);
        Ok(Self { list, by_key, by_place, index })
    }

    pub(super) fn get(&self, room: usize) -> Option<&Room<'a>> {
        self.list[room].as_ref()
    }

    pub(super) fn cell_of(&self, room: usize) -> Option<CellId> {
        self.get(room).map(|room| room.cell)
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Room<'a>> {
        self.list.iter().flatten()
    }

    pub(super) fn named(&self, key: &str) -> impl Iterator<Item = &Room<'a>> {
        self.by_key.get(key).into_iter().flatten().filter_map(|&room| self.get(room))
    }

    pub(super) fn near(&self, place: Bounds) -> impl Iterator<Item = &Room<'a>> {
        let near = self.index.leaves(move |bounds| bounds.overlaps(&place)).flatten();
        near.filter_map(|at| self.get(self.by_place[at as usize].0))
    }

    /// For an export's `extras`, where no two rooms share a name.
    pub(super) fn cell_named(&self, name: &str) -> Result<CellId, Problem> {
        match markup::key(name).as_str() {
            OUTSIDE => Some(CellId::OUTDOORS),
            key => self.named(key).next().map(|room| room.cell),
        }
        .ok_or_else(|| Problem::new(format!("its extras name a room {name:?} that the file does not have")))
    }

    pub(super) fn set_node_tree(&self, tree: &extras::Tree, world: &mut WorldBuilder) -> Result<(), Problem> {
        let nodes = self.node_tree(tree)?;
        let Some(found) = &tree.found else { return world.set_node_tree(nodes).map_err(Problem::new) };
        let cavities = found.cavities.iter().map(|name| self.cell_named(name)).collect::<Result<Vec<_>, _>>()?;
        world.set_found_tree(nodes, &cavities).map_err(Problem::new)
    }

    fn node_tree(&self, tree: &extras::Tree) -> Result<BspTree, Problem> {
        let branch = |branch: &extras::Branch| match branch {
            extras::Branch::Node(node) => Ok(Branch::Node(*node)),
            extras::Branch::Cell(name) => self.cell_named(name).map(Branch::Leaf),
            extras::Branch::Solid => Ok(Branch::Solid),
        };
        let nodes = tree.nodes.iter().map(|(stored, front, back)| {
            Ok(BspNode { plane: plane(stored), children: [branch(front)?, branch(back)?] })
        });
        BspTree::new(nodes.collect::<Result<_, Problem>>()?, branch(&tree.root)?).map_err(Problem::new)
    }
}

fn plane(&[x, y, z, offset]: &[f64; 4]) -> Plane {
    Plane { normal: DVec3::new(x, y, z), offset }
}

/// Its hull, or what an export says of it.
fn volume(survey: &Survey, faults: &mut Vec<Fault>) -> Result<Option<Volume>, Problem> {
    let ours: extras::Room = survey.file.extras(&survey.room.node.extras).at(survey.room.label)?.unwrap_or_default();
    let Some(inside) = ours.inside.map(DVec3::from) else { return survey.volume(faults) };
    if survey.file.exported.as_ref().is_some_and(|root| root.tree.is_some()) {
        return Ok(Some(Volume::in_tree(Bounds::of(survey.bound()?.into_iter().chain([inside])), inside)));
    }
    let notches: Vec<_> = ours.notches.iter().map(|notch| notch.iter().map(plane).collect()).collect();
    Ok(survey
        .volume(faults)?
        .map(|hull| if notches.is_empty() { hull } else { Volume { centre: inside, notches, ..hull } }))
}
