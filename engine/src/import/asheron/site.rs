//! What the cell file says of one landblock.

use std::collections::BTreeMap;

use glam::{DAffine3, DVec3};

use super::places::{self, FIRST_CELL, INFO, IndoorCell, Info, Landblock, TERRAIN, Terrain};
use super::store::{Id, Store};
use crate::geometry::{Bounds, Plane};
use crate::import::Problem;
use crate::world::{CellId, Volume, WorldBuilder};

/// A cell's planes are cut off this many metres beyond its vertices, in case they do not close it.
const MARGIN: f64 = 0.01;

pub(super) struct Site {
    pub(super) landblock: Landblock,
    /// From its own coordinates to the world's.
    pub(super) frame: DAffine3,
    /// A dungeon has none.
    pub(super) terrain: Option<Terrain>,
    pub(super) info: Info,
    pub(super) is_dungeon: bool,
    /// By their numbers.
    pub(super) rooms: BTreeMap<u16, Room>,
}

pub(super) struct Room {
    /// In its landblock's own builder.
    pub(super) cell: CellId,
    pub(super) record: IndoorCell,
}

impl Site {
    /// With no rooms yet. Parts of the world have no records at all.
    pub(super) fn read(store: &mut Store, landblock: Landblock, origin: Landblock) -> Self {
        let terrain = store.find(Id::Cell(landblock.id(TERRAIN)), places::terrain);
        let read = if terrain.as_ref().is_some_and(|terrain| terrain.has_info) { Store::get } else { Store::find };
        let info = read(store, Id::Cell(landblock.id(INFO)), places::info);
        if terrain.is_none() && info.is_some() {
            store.miss::<()>(Id::Cell(landblock.id(TERRAIN)));
        }
        let (info, frame) = (info.unwrap_or_default(), DAffine3::from_translation(landblock.corner(origin)));
        let is_dungeon = places::is_dungeon(terrain.as_ref(), &info);
        Self { landblock, frame, terrain: terrain.filter(|_| !is_dungeon), info, is_dungeon, rooms: BTreeMap::new() }
    }

    pub(super) fn id(&self, number: u16) -> Id {
        Id::Cell(self.landblock.id(number))
    }

    pub(super) fn add_rooms(&mut self, store: &mut Store, builder: &mut WorldBuilder) {
        for number in (FIRST_CELL..).take(self.info.cells.into()) {
            let Some(record) = store.get(self.id(number), places::indoor_cell) else { continue };
            let Some(environment) = store.environment(record.environment) else { continue };
            let mut add = || {
                let no_key = || Problem::new(format!("its environment has no cell struct {}", record.key));
                let (shape, frame) = (environment.get(&record.key).ok_or_else(no_key)?, self.frame * record.frame);
                store.spend(size_of::<DVec3>() * (shape.shape.vertices.len() + shape.planes.len().pow(2)))?;
                let points = shape.shape.vertices.values().map(|vertex| frame.transform_point3(vertex.position));
                let moved = |plane: &Plane| {
                    Plane::through(
                        frame.transform_point3(plane.project(DVec3::ZERO)),
                        frame.transform_vector3(plane.normal),
                    )
                };
                let planes: Vec<_> = shape.planes.iter().map(moved).collect();
                let cell = builder.add_cell(Volume::from_planes(&planes, Bounds::of(points).grown(MARGIN)));
                let cell = cell.map_err(Problem::new)?;
                builder.name_cell(cell, &format!("{:08X}", self.landblock.id(number))).map_err(Problem::new)?;
                builder.set_seen_outside(cell, record.is_seen_outside).map(|()| cell).map_err(Problem::new)
            };
            let added = add();
            if let Some(cell) = store.accept(self.id(number), added) {
                self.rooms.insert(number, Room { cell, record });
            }
        }
    }
}
