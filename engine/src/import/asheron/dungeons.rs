//! Tells dungeons from the outdoors, and rooms from cells that are only a volume.

use std::collections::BTreeSet;

use super::places::{self, FIRST_CELL, IndoorCell, Info, Landblock, Terrain};
use super::store::{Id, Store};
use super::surfaces::Surface;

/// With no buildings, nothing leads to a landblock's rooms from outdoors, and they may lie anywhere.
pub(super) fn is_dungeon(store: &mut Store, landblock: Landblock, terrain: Option<&Terrain>, info: &Info) -> bool {
    if !info.buildings.is_empty() {
        return false;
    }
    for number in (FIRST_CELL..).take(info.cells.into()) {
        match store.read(Id::Cell(landblock.id(number)), places::indoor_cell) {
            Ok(Some(cell)) if is_bare(store, &cell) => {}
            Ok(Some(_)) => return true,
            // Most dungeons have all their terrain at the lowest height. The damage is told of if the rooms are loaded.
            _ => return terrain.is_none_or(|terrain| terrain.heights.iter().all(|&height| height == 0)),
        }
    }
    false
}

/// Whether it has no portal and no face that shows, so that an eye in it would see neither a wall nor past one.
pub(super) fn is_bare(store: &mut Store, cell: &IndoorCell) -> bool {
    let environment = cell.portals.is_empty().then(|| store.environment(cell.environment)).flatten();
    let Some(found) = environment.as_ref().and_then(|environment| environment.get(&cell.key)) else { return false };
    if store.spend(found.shape.polygons.len() * size_of::<usize>()).is_err() {
        return false;
    }
    let faces = found.shape.polygons.values().filter(|polygon| polygon.corners.len() >= 3);
    let sides = faces.flat_map(|polygon| polygon.back.iter().chain([&polygon.front]));
    let used = BTreeSet::from_iter(sides.filter_map(|side| cell.surfaces.get(usize::from(side.surface))));
    let is_unseen = |surface: Surface| !surface.has_image() || surface.opacity() == 0.0;
    used.into_iter().all(|&id| store.get(Id::Surface(id), Surface::read).is_some_and(is_unseen))
}
