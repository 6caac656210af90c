//! Rooms: their volumes, and the ways to find one by name or by place.

use std::collections::HashMap;

use glam::DVec3;

use super::carving::{self, Block};
use super::declarations::Declared;
use super::marks::{self, OUTSIDE};
use super::roles::Roles;
use super::shapes::Shapes;
use super::survey::Survey;
use crate::geometry::{Bounds, Bvh, Plane};
use crate::level::Fault;
use crate::scene::problem::{At, Problem};
use crate::scene::stored;
use crate::world::{Branch, BspNode, BspTree, CellId, THICKEST_WALL, Volume, WorldBuilder};

pub(crate) struct Room<'a> {
    pub(super) cell: CellId,
    pub(super) volume: Volume,
    /// As written, less the mark.
    pub(crate) name: &'a str,
    pub(super) key: String,
}

/// Numbered as in the scene. A room with no geometry at all is absent.
pub(crate) struct Rooms<'a> {
    list: Vec<Option<Room<'a>>>,
    by_key: HashMap<String, Vec<usize>>,
    by_place: Vec<(usize, Bounds)>,
    index: Bvh,
    /// Whether an export wrote them.
    pub(super) are_stored: bool,
}

impl<'a> Rooms<'a> {
    /// Adds a cell for each room. `portals` is in order of room.
    pub(crate) fn add(
        roles: &Roles<'a>,
        shapes: Shapes,
        portals: &[Declared],
        stored: Option<&stored::Level>,
        world: &mut WorldBuilder,
        faults: &mut Vec<Fault>,
    ) -> Result<Self, Problem> {
        let (members, space) = (roles.members(), world.space());
        let first = |room| portals.partition_point(|portal| portal.room < room);
        let (mut blocks, has_tree) = (Vec::new(), stored.is_some_and(|level| level.tree.is_some()));
        for (at, ((room, _), members)) in roles.rooms.iter().zip(&members).enumerate() {
            let survey = Survey { room, members, portals: &portals[first(at)..first(at + 1)], shapes, space };
            blocks.push(volume(&survey, has_tree, faults)?.map(|volume| Block { volume, survey }));
        }
        if stored.is_none() {
            carving::carve(&mut blocks, faults);
            world.allow_overlaps(THICKEST_WALL);
        }

        let (mut list, mut by_key, mut by_place) = (Vec::new(), HashMap::<_, Vec<_>>::new(), Vec::new());
        for (at, (&(placed, name), block)) in roles.rooms.iter().zip(blocks).enumerate() {
            let Some(Block { volume, .. }) = block else {
                list.push(None);
                continue;
            };
            let cell = world.add_cell(volume.clone()).at(placed.label)?;
            // Blender's ending stays in the cell's name, since it may be all that tells two apart.
            let ending = placed.node.name.trim().get(name.len() + "-room".len()..).unwrap_or_default();
            let own = placed.node.stored.as_ref().map(|stored| &stored.room);
            let full_name = own.and_then(|room| room.name.clone()).unwrap_or_else(|| format!("{name}{ending}"));
            world.name_cell(cell, &full_name).at(placed.label)?;
            if let Some(is_seen) = own.and_then(|room| room.seen_outside) {
                world.set_seen_outside(cell, is_seen).at(placed.label)?;
            }
            by_key.entry(marks::key(name)).or_default().push(at);
            by_place.push((at, volume.bounds));
            list.push(Some(Room { cell, volume, name, key: marks::key(name) }));
        }
        let index = Bvh::build(&mut by_place, 1, |&(_, bounds)| bounds);
        Ok(Self { list, by_key, by_place, index, are_stored: stored.is_some() })
    }

    pub(crate) fn get(&self, room: usize) -> Option<&Room<'a>> {
        self.list[room].as_ref()
    }

    pub(crate) fn cell_of(&self, room: usize) -> Option<CellId> {
        self.get(room).map(|room| room.cell)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.by_place.is_empty()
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
    pub(crate) fn cell_named(&self, name: &str) -> Result<CellId, Problem> {
        match marks::key(name).as_str() {
            OUTSIDE => Some(CellId::OUTDOORS),
            key => self.named(key).next().map(|room| room.cell),
        }
        .ok_or_else(|| Problem::new(format!("its extras name a room {name:?} that the file does not have")))
    }

    pub(crate) fn set_bsp(&self, tree: &stored::Tree, world: &mut WorldBuilder) -> Result<(), Problem> {
        let nodes = self.node_tree(tree)?;
        let Some(found) = &tree.found else { return world.set_bsp(nodes).map_err(Problem::new) };
        let cavities = found.cavities.iter().map(|name| self.cell_named(name)).collect::<Result<Vec<_>, _>>()?;
        for [cell, room] in &found.parts {
            world.add_to_room(self.cell_named(cell)?, self.cell_named(room)?).map_err(Problem::new)?;
        }
        world.set_found_bsp(nodes, found.roughness, &cavities).map_err(Problem::new)
    }

    fn node_tree(&self, tree: &stored::Tree) -> Result<BspTree, Problem> {
        let branch = |branch: &stored::Branch| match branch {
            stored::Branch::Node(node) => Ok(Branch::Node(*node)),
            stored::Branch::Cell(name) => self.cell_named(name).map(Branch::Leaf),
            stored::Branch::Solid => Ok(Branch::Solid),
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
fn volume(survey: &Survey, has_tree: bool, faults: &mut Vec<Fault>) -> Result<Option<Volume>, Problem> {
    let own = survey.room.node.stored.as_ref().map(|stored| &stored.room);
    let Some((own, inside)) = own.and_then(|room| Some((room, DVec3::from(room.inside?)))) else {
        return survey.volume(faults);
    };
    if has_tree {
        return Ok(Some(Volume::in_tree(Bounds::of(survey.bound()?.into_iter().chain([inside])), inside)));
    }
    let notches: Vec<_> = own.notches.iter().map(|notch| notch.iter().map(plane).collect()).collect();
    Ok(survey
        .volume(faults)?
        .map(|hull| if notches.is_empty() { hull } else { Volume { centre: inside, notches, ..hull } }))
}
