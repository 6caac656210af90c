//! A building site: takes a plan of rooms and openings, and makes a level of it.

mod decor;
mod fitting;
mod furnish;
mod interiors;
mod joinery;
mod mirrors;
mod plan;
pub(super) mod shell;

use std::collections::HashSet;
use std::ops::Range;

pub(super) use decor::{Decor, Finish, Rule, Spot};
use fastrand::Rng;
pub(super) use furnish::Catalogue;
use glam::{DVec3, Vec3};
pub(super) use interiors::Interiors;
pub(super) use plan::{Gap, Opening, Room, stance};

use super::craft::{Workshop, color};
use super::pick;
use super::props::people;
use super::recipe::Recipe;
use crate::geometry::{Bounds, polygon};
use crate::level::{EYE_HEIGHT, Level, Viewpoint};
use crate::sim::{Doors, Node, Walkers, Ways};
use crate::world::{CellId, Object, PortalId, WorldBuilder, WorldError};

/// How far outside a front door its way ends.
const DOORSTEP: f64 = 0.8;

struct SitedRoom {
    room: Room,
    cell: CellId,
    hub: Node,
    openings: Vec<usize>,
    /// Where the ways to its openings start, if it is a thoroughfare.
    entrances: Vec<Node>,
}

#[derive(Clone, Copy)]
struct SitedOpening {
    opening: Opening,
    first: usize,
    portal: PortalId,
}

/// Rooms are known by their number, counting from 0 in the order that they were added.
pub(super) struct Site<'a> {
    pub(super) recipe: &'a Recipe,
    pub(super) rng: Rng,
    pub(super) workshop: Workshop,
    pub(super) catalogue: Catalogue,
    pub(super) ways: Ways,
    /// Where smoke rises indoors, once the rooms are fitted out.
    pub(super) fires: Vec<DVec3>,
    rooms: Vec<SitedRoom>,
    openings: Vec<SitedOpening>,
    route: Vec<DVec3>,
    toured: HashSet<PortalId>,
    shut: Vec<PortalId>,
    /// Each with its leaf, shut, and how far through its cycle it starts.
    swinging: Vec<(PortalId, Object, f64)>,
}

impl<'a> Site<'a> {
    pub(super) fn new(recipe: &'a Recipe, builder: WorldBuilder) -> Self {
        Self {
            recipe,
            rng: Rng::with_seed(recipe.seed),
            workshop: Workshop::new(builder),
            catalogue: Catalogue::default(),
            ways: Ways::default(),
            fires: Vec::new(),
            rooms: Vec::new(),
            openings: Vec::new(),
            route: Vec::new(),
            toured: HashSet::new(),
            shut: Vec::new(),
            swinging: Vec::new(),
        }
    }

    pub(super) fn room_count(&self) -> usize {
        self.rooms.len()
    }

    pub(super) fn room(&self, room: usize) -> &Room {
        &self.rooms[room].room
    }

    /// The spot in a room that its ways lead to.
    pub(super) fn hub(&self, room: usize) -> Node {
        self.rooms[room].hub
    }

    /// A free spot just inside one of a room's doors, in its own space; or else its origin.
    pub(super) fn entrance(&self, room: usize) -> DVec3 {
        let openings = self.form(room).openings;
        openings.iter().flat_map(|(opening, first)| opening.approach(DVec3::ZERO, *first)).next().unwrap_or_default()
    }

    /// The box round some rooms, and their cells.
    pub(super) fn extent(&self, rooms: Range<usize>) -> (Bounds, Vec<CellId>) {
        let rooms = &self.rooms[rooms];
        let bounds = rooms.iter().map(|sited| sited.room.volume().bounds).fold(Bounds::EMPTY, Bounds::union);
        (bounds, rooms.iter().map(|sited| sited.cell).collect())
    }

    /// The cell is named for its decor and its `address`.
    pub(super) fn add_room(&mut self, room: Room, address: impl std::fmt::Display) -> Result<usize, WorldError> {
        let cell = self.workshop.builder.add_cell(room.volume())?;
        self.workshop.builder.name_cell(cell, &format!("{} {address}", room.decor.name))?;
        let hub = self.ways.add_node(room.place.translation);
        self.rooms.push(SitedRoom { room, cell, hub, openings: Vec::new(), entrances: Vec::new() });
        Ok(self.rooms.len() - 1)
    }

    /// Joins two rooms.
    pub(super) fn connect(&mut self, first: usize, second: usize, opening: Opening) -> Result<(), WorldError> {
        let portal = self.pierce(first, self.rooms[second].cell, opening)?;
        self.rooms[second].openings.push(self.openings.len() - 1);
        if let (Some(near), Some(far)) = (self.lead_to(&opening, first, true), self.lead_to(&opening, second, false)) {
            self.ways.link(near, far, Some(portal));
        }
        Ok(())
    }

    /// Opens a room to the outdoors. If one can walk through, returns the node just outside.
    pub(super) fn open_outdoors(&mut self, room: usize, opening: Opening) -> Result<Option<Node>, WorldError> {
        let portal = self.pierce(room, CellId::OUTDOORS, opening)?;
        Ok(self.lead_to(&opening, room, true).map(|inside| {
            let outside = self.ways.add_node(opening.place.transform_point3(DVec3::NEG_Z * DOORSTEP));
            self.ways.link(inside, outside, Some(portal));
            outside
        }))
    }

    fn pierce(&mut self, first: usize, beyond: CellId, opening: Opening) -> Result<PortalId, WorldError> {
        let portal = self.workshop.builder.add_portal(self.rooms[first].cell, beyond, &opening.corners())?;
        self.rooms[first].openings.push(self.openings.len());
        self.openings.push(SitedOpening { opening, first, portal });
        Ok(portal)
    }

    /// Lays the way from a room's hub to an opening, and returns its end.
    fn lead_to(&mut self, opening: &Opening, room: usize, is_first: bool) -> Option<Node> {
        let SitedRoom { room, hub, entrances, .. } = &mut self.rooms[room];
        let mut end = None;
        for point in opening.approach(room.place.translation, is_first) {
            let node = self.ways.add_node(point);
            self.ways.link(end.unwrap_or(*hub), node, None);
            if end.is_none() && room.decor.thoroughfare {
                entrances.iter().for_each(|&other| self.ways.link(other, node, None));
                entrances.push(node);
            }
            end = Some(node);
        }
        end
    }

    /// Sets the tour: the shortest way through `stops` and back to the first. Call this when all
    /// the ways are laid, and before [`Site::fit_out`].
    pub(super) fn plan_tour(&mut self, stops: &[Node]) {
        self.route.push(self.ways.position(stops[0]) + DVec3::Y * EYE_HEIGHT);
        for (from, to) in polygon::edges(stops) {
            for step in self.ways.shortest(from, to) {
                self.route.push(self.ways.position(step.to) + DVec3::Y * EYE_HEIGHT);
                self.toured.extend(step.gate);
            }
        }
    }

    /// A view from `eye` toward `look`, both given from eye height above a room's origin.
    pub(super) fn view(&self, room: usize, eye: [f64; 3], look: [f64; 3]) -> Viewpoint {
        let point = |at: [f64; 3]| self.room(room).place.transform_point3(DVec3::from(at) + DVec3::Y * EYE_HEIGHT);
        Viewpoint::new(point(eye), point(look))
    }

    /// Ends the work on a scene that is all rooms, and all in memory.
    pub(super) fn furnish_and_finish(mut self, spawns: Vec<Viewpoint>, ambient: Vec3) -> Result<Level, WorldError> {
        let interiors = self.fit_out(0)?;
        interiors.fill(0..self.rooms.len(), |object| self.workshop.builder.add_object(object))?;
        drop(interiors);
        let ambient = if self.recipe.lamps > 0 && !self.recipe.has_own_lamps() { ambient * 0.6 } else { ambient };
        let mut level = self.finish(spawns)?;
        level.world.environment_mut().ambient = ambient;
        Ok(level)
    }

    /// Builds the world, and brings its doors and its people to life.
    pub(super) fn finish(mut self, spawns: Vec<Viewpoint>) -> Result<Level, WorldError> {
        let mut figures = Vec::new();
        for prop in people::ALL.into_iter().take(self.recipe.movers) {
            figures.push((self.catalogue.model(&mut self.workshop, prop)?.mesh, prop.tints));
        }
        if self.recipe.mirrors {
            self.hang_mirrors()?;
        }
        drop((self.rooms, self.openings));
        let mut level = Level { spawns, route: self.route, ..self.workshop.builder.build().into() };
        self.shut.into_iter().try_for_each(|portal| level.world.set_portal_open(portal, false))?;
        if self.recipe.movers > 0 {
            let dress = |rng: &mut Rng| {
                let (mesh, tints) = pick(rng, &figures);
                (mesh, color(pick(rng, tints)).extend(1.0))
            };
            level.simulation.walkers =
                Walkers::new(&mut level.world, self.ways, self.recipe.movers, &mut self.rng, dress)?;
        }
        level.simulation.doors = Doors::new(&mut level.world, self.swinging)?;
        Ok(level)
    }
}
