//! Rooms: their volumes, and the ways to find one by name or by place.

use std::collections::HashMap;

use glam::DVec3;

use super::declarations::Declared;
use super::extras;
use super::file::File;
use super::markup::{self, OUTSIDE};
use super::scene::{Placed, Role, Scene};
use super::shapes::{Shape, Shapes};
use crate::check::Outline;
use crate::geometry::{Bounds, Bvh, Hull, Plane, polygon};
use crate::import::{At, Problem};
use crate::level::{Fault, Severity};
use crate::world::{Branch, CellId, NodeTree, TreeNode, Volume, WorldBuilder};

/// How far a room with only flat geometry is taken to reach from it, in metres: a storey.
const FLAT_ROOM_DEPTH: f64 = 3.0;
/// How far, in metres, a mesh must pass a portal and clear its rim to poke through it.
const MARGIN: f64 = 0.01;
/// The points gathered for a hull are thinned to its corners when there are this many.
const POINTS_HELD: usize = 1 << 20;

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
        let mut members = vec![Vec::new(); scene.rooms.len()];
        for (room, placed) in scene.nodes.iter().filter_map(|placed| Some((placed.room?, placed))) {
            members[room].push(placed);
        }
        let (mut list, mut by_key, mut by_place) = (Vec::new(), HashMap::<_, Vec<_>>::new(), Vec::new());
        for (at, (&(placed, name), members)) in scene.rooms.iter().zip(members).enumerate() {
            let first = |room| portals.partition_point(|portal| portal.room < room);
            let survey = Survey { file, room: &placed, members, portals: &portals[first(at)..first(at + 1)], shapes };
            let ours: extras::Room = file.extras(&placed.node.extras).at(placed.label)?.unwrap_or_default();
            let has_tree = file.exported.as_ref().is_some_and(|root| root.tree.is_some());
            let volume = match ours.inside.filter(|_| has_tree) {
                Some(inside) => {
                    let bounds = Bounds::of(survey.bound()?.into_iter().chain([inside.into()]));
                    Some(Volume::in_tree(bounds, inside.into()))
                }
                None => survey.volume(faults)?,
            };
            let Some(volume) = volume else {
                list.push(None);
                continue;
            };
            let cell = world.add_cell(volume.clone()).at(placed.label)?;
            // Blender's ending stays in the cell's name, since it may be all that tells two apart.
            let ending = placed.node.name.trim().get(name.len() + "-room".len()..).unwrap_or_default();
            world.name_cell(cell, &ours.name.unwrap_or_else(|| format!("{name}{ending}"))).at(placed.label)?;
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

    fn node_tree(&self, tree: &extras::Tree) -> Result<NodeTree, Problem> {
        let branch = |branch: &extras::Branch| match branch {
            extras::Branch::Node(node) => Ok(Branch::Node(*node)),
            extras::Branch::Cell(name) => self.cell_named(name).map(Branch::Cell),
            extras::Branch::Solid => Ok(Branch::Solid),
        };
        let nodes = tree.nodes.iter().map(|&([x, y, z, offset], ref front, ref back)| {
            Ok(TreeNode {
                plane: Plane { normal: DVec3::new(x, y, z), offset },
                children: [branch(front)?, branch(back)?],
            })
        });
        NodeTree::new(nodes.collect::<Result<_, Problem>>()?, branch(&tree.root)?).map_err(Problem::new)
    }
}

/// What there is to tell a room's volume by.
struct Survey<'a> {
    file: &'a File<'a>,
    room: &'a Placed<'a>,
    members: Vec<&'a Placed<'a>>,
    portals: &'a [Declared<'a>],
    shapes: &'a Shapes<'a>,
}

impl Survey<'_> {
    fn volume(&self, faults: &mut Vec<Fault>) -> Result<Option<Volume>, Problem> {
        let mut warn = |kind, problem: &str, remedy, position| {
            faults.push(Fault::new(Severity::Warning, kind, self.room.label.to_string(), problem, remedy).at(position));
        };
        let mut points = self.bound()?;
        if let Some(volume) = Volume::hull(&points) {
            return Ok(Some(volume));
        }
        if let Some(&position) = points.first() {
            let problem = "its bound is flat, so the room's meshes and portals are used as well";
            warn("flat-bound", problem, "make the bound a solid that fills the room", position);
        }
        let facing = self.gather_contents(&mut points)?;
        if let Some(volume) = Volume::hull(&points) {
            return Ok(Some(volume));
        }
        let rise = facing.normalize_or(DVec3::Y) * FLAT_ROOM_DEPTH;
        let raised: Vec<_> = points.iter().flat_map(|&point| [point, point + rise]).collect();
        let volume = Volume::hull(&raised);
        let remedy = "parent the room's meshes to it, or give it a bound";
        match &volume {
            Some(volume) => warn("flat-room", "the room is flat, so it is taken to be 3 m deep", remedy, volume.centre),
            None => {
                warn("empty-room", "the room has no size, so it is left out", remedy, self.room.transform.translation)
            }
        }
        Ok(volume)
    }

    fn bound(&self) -> Result<Vec<DVec3>, Problem> {
        let mut points = Vec::new();
        for placed in self.members.iter().filter(|placed| matches!(placed.role, Role::Bound)) {
            self.shapes.visit(placed, |shape| hold(&mut points, shape.points))?;
        }
        Ok(points)
    }

    /// Adds the corners of the room's meshes and portals, and returns the way that its largest
    /// triangle faces. What pokes out through a portal is in the cell beyond, and is left out.
    fn gather_contents(&self, points: &mut Vec<DVec3>) -> Result<DVec3, Problem> {
        let drawn = || self.members.iter().filter(|placed| matches!(placed.role, Role::Drawn));
        points.extend(self.portals.iter().flat_map(|portal| &portal.outline.corners));
        let mut facing = self.portals.first().map_or(DVec3::ZERO, |portal| portal.outline.plane.normal * 1e-9);
        let (mut weighted, mut area) = (DVec3::ZERO, 0.0);
        for placed in drawn() {
            self.shapes.visit(placed, |shape| {
                for triangle in shape.triangles() {
                    let normal = polygon::area_vector(&triangle);
                    facing = if normal.length_squared() > facing.length_squared() { normal } else { facing };
                    (weighted, area) =
                        (weighted + polygon::centre(&triangle) * normal.length(), area + normal.length());
                }
                Ok(())
            })?;
        }
        let middle = weighted / area;
        for placed in drawn() {
            self.shapes.visit(placed, |shape| {
                let bounds = Bounds::of(shape.points.iter().copied());
                let is_near = |portal: &&Declared| Bounds::of(portal.outline.corners.iter().copied()).overlaps(&bounds);
                let near: Vec<_> = self.portals.iter().filter(is_near).collect();
                self.file.budgets.measuring.spend(self.portals.len() + near.len() * shape.triangles().len())?;
                let pierced = near.into_iter().filter(|portal| pierces(&shape, &portal.outline));
                let planes: Vec<_> = pierced.map(|portal| portal.outline.plane).collect();
                let depth = |cut: &Plane, point: DVec3| cut.distance(point) * cut.distance(middle).signum();
                let is_kept = |point: &DVec3| planes.iter().all(|cut| depth(cut, *point) > -MARGIN);
                hold(points, shape.points.iter().copied().filter(is_kept))
            })?;
        }
        Ok(facing)
    }
}

/// Whether an edge passes through the open middle of a portal, and not just along its rim.
fn pierces(shape: &Shape, portal: &Outline) -> bool {
    let crosses = |(from, to): (DVec3, DVec3)| {
        let (start, end) = (portal.plane.distance(from), portal.plane.distance(to));
        start * end < 0.0 && start.abs().min(end.abs()) > MARGIN && {
            let crossing = from.lerp(to, start / (start - end));
            polygon::sides(&portal.corners, portal.plane.normal).all(|side| side.distance(crossing) > MARGIN)
        }
    };
    shape.triangles().any(|triangle| polygon::edges(&triangle).any(crosses))
}

fn hold(points: &mut Vec<DVec3>, more: impl IntoIterator<Item = DVec3>) -> Result<(), Problem> {
    let before = points.len() / POINTS_HELD;
    points.extend(more);
    if points.len() / POINTS_HELD > before
        && let Some(hull) = Hull::of(points)
    {
        *points = hull.corners;
    }
    crate::import::limits::at_most(points.len() as u64, 16 * POINTS_HELD as u64, "vertices in one flat room")
}
