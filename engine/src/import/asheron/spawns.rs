//! Places to start from, since the files have none.

use glam::DVec3;

use super::places::LANDBLOCK_SIDE;
use crate::geometry::{Bounds, polygon};
use crate::level::{EYE_HEIGHT, Viewpoint};
use crate::world::{CellId, World};

const MOST_SPAWNS: usize = 16;
/// In metres: how far before a door one stands, and from how high the ground is looked for.
const STAND_BACK: f64 = 12.0;
const SKY: f64 = 4000.0;

/// High over the middle of the first landblock.
pub(super) const OVERHEAD: DVec3 = DVec3::new(LANDBLOCK_SIDE / 2.0, LANDBLOCK_SIDE / 2.0, SKY);

/// Before the door of each building of the first landblock, and then in its middle.
pub(super) fn outdoors(world: &World) -> Vec<Viewpoint> {
    let portals = &world.layout.portals;
    let standing = |place: DVec3| {
        let (above, below) = (place.with_z(SKY), place.with_z(-SKY));
        let free = world.free_fraction(CellId::OUTDOORS, above, below);
        (if free < 1.0 { above.lerp(below, free) } else { place }) + DVec3::Z * EYE_HEIGHT
    };
    let height = |&row: &usize| Bounds::of(portals.polygon(row).iter().copied()).size().z;
    let doors = world
        .layout
        .buildings
        .groups_where(|_| true)
        .filter_map(|rows| rows.max_by(|a, b| height(a).total_cmp(&height(b))));
    let doors = doors.map(|row| (polygon::centre(portals.polygon(row)), portals.planes[row].normal));
    let mut spawns: Vec<_> = doors
        .filter(|(door, _)| (*door - OVERHEAD).truncate().abs().max_element() <= LANDBLOCK_SIDE / 2.0)
        .take(MOST_SPAWNS)
        .map(|(door, outward)| {
            Viewpoint::new(standing(door + (outward + outward.cross(DVec3::Z) * 0.4) * STAND_BACK), door)
        })
        .collect();
    let middle = standing(OVERHEAD.with_z(0.0));
    spawns.push(Viewpoint::new(middle, middle + DVec3::Y));
    spawns.into_iter().map(|spawn| spawn.in_cell(Some(CellId::OUTDOORS))).collect()
}

/// In the middle of rooms from all over it, each facing a portal.
pub(super) fn in_dungeon(world: &World) -> Vec<Viewpoint> {
    let layout = &world.layout;
    let rooms =
        world.cells().filter(|cell| !cell.is_outdoors()).step_by(world.cells().len().div_ceil(MOST_SPAWNS).max(1));
    let spawn = |room: CellId| {
        let (eye, portal) = (layout.cells.centres[room.index()], layout.portals_of(room).next());
        let way = portal.map_or(DVec3::Y, |row| (polygon::centre(layout.portals.polygon(row)) - eye).with_z(0.0));
        Viewpoint::new(eye, eye + way.normalize_or(DVec3::Y)).in_cell(Some(room))
    };
    rooms.map(spawn).collect()
}
