//! What the cell file says of one landblock.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DAffine3, DVec3};

use super::dungeons::{is_bare, is_dungeon};
use super::places::{self, FIRST_CELL, INFO, IndoorCell, Info, Landblock, TERRAIN, Terrain};
use super::reader::Placed;
use super::store::{Id, Store};
use crate::geometry::{Bounds, Plane};
use crate::import::Problem;
use crate::import::limits::{self, Budget};
use crate::world::{CellId, Volume, WorldBuilder};

/// A cell's planes are cut off this many metres beyond its vertices, in case they do not close it.
const MARGIN: f64 = 0.01;
/// About what the world's tables keep for a cell or a portal, and for an entry in a list of visible cells.
pub(super) const ROW_BYTES: usize = 512;
const LISTED_BYTES: usize = 10;

pub(super) struct Site {
    pub(super) landblock: Landblock,
    /// From its own coordinates to the world's.
    pub(super) frame: DAffine3,
    pub(super) terrain: Option<Terrain>,
    pub(super) info: Info,
    pub(super) is_dungeon: bool,
    /// For what is kept of its cells and portals.
    pub(super) kept: Budget,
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
        let is_dungeon = is_dungeon(store, landblock, terrain.as_ref(), &info);
        let kept = Budget::new(limits::LAYOUT_BYTES, "bytes for the cells and portals of one landblock");
        Self { landblock, frame, terrain, info, is_dungeon, kept, rooms: BTreeMap::new() }
    }

    pub(super) fn id(&self, number: u16) -> Id {
        Id::Cell(self.landblock.id(number))
    }

    /// The cells that it counts, and those that portals lead to, since the count may be too low.
    /// With each, whether a portal leads to it.
    fn read_cells(&self, store: &mut Store) -> Vec<(u16, IndoorCell, bool)> {
        let entrances = self.info.buildings.iter().flat_map(|building| &building.portals);
        let mut entered = BTreeSet::from_iter(entrances.map(|(portal, _)| portal.beyond));
        let mut waiting = BTreeSet::from_iter((FIRST_CELL..).take(self.info.cells.into()).chain(entered.clone()));
        let (mut seen, mut cells) = (BTreeSet::new(), BTreeMap::new());
        while let Some(number) = waiting.pop_first() {
            if !(FIRST_CELL..INFO).contains(&number) || !seen.insert(number) {
                continue;
            }
            let Some(record) = store.get(self.id(number), places::indoor_cell) else { continue };
            let lists = record.visible.len() * LISTED_BYTES + size_of_val::<[Placed]>(&record.objects);
            let spent = self.kept.spend((1 + record.portals.len()) * ROW_BYTES + lists);
            if store.accept(self.id(number), spent).is_none() {
                break;
            }
            waiting.extend(record.portals.iter().map(|(portal, _)| portal.beyond).filter(|&next| entered.insert(next)));
            cells.insert(number, record);
        }
        cells.into_iter().map(|(number, record)| (number, record, entered.contains(&number))).collect()
    }

    pub(super) fn add_rooms(&mut self, store: &mut Store, builder: &mut WorldBuilder) {
        for (number, record, is_entered) in self.read_cells(store) {
            // As a room it would only take the eye from the outdoors. A dungeon has no outdoors to take its objects.
            if !is_entered && (!self.is_dungeon || record.objects.is_empty()) && is_bare(store, &record) {
                self.info.objects.extend(record.objects);
                continue;
            }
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
