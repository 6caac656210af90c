//! Places to stand in rooms that were found. Lengths here are in metres.

use std::f64::consts::TAU;

use glam::{DQuat, DVec3};

use super::{EYE_HEIGHT, Viewpoint};
use crate::geometry::Bounds;
use crate::world::{CellId, World};

/// Rooms come largest first, and only so many get a stop.
const MOST_STOPS: usize = 48;
const MOST_ROOMS_TRIED: usize = 4 * MOST_STOPS;
/// With fewer than this, more are looked for under whatever roofs the outdoors has.
const FEW_STOPS: usize = 4;
/// The places tried in a room, and the directions from each.
const PLACES: usize = 12;
const DIRECTIONS: u32 = 12;
/// The room needed over the eye, which the space above a hung ceiling seldom has.
const HEADROOM: f64 = 0.45;
/// How far a floor is looked for, and how far a view still counts.
const REACH: f64 = 30.0;

pub(super) fn in_rooms(world: &World) -> Vec<Viewpoint> {
    let rooms = world.cells().filter(|&cell| world.is_room(cell)).take(MOST_ROOMS_TRIED);
    let mut stops: Vec<_> =
        rooms.filter_map(|room| in_cell(world, room, world.cell_bounds(room)?, 0)).take(MOST_STOPS).collect();
    // Caves and vaults have no flat walls, so they are not found as rooms.
    let in_caves = (0..4 * FEW_STOPS as u64).filter_map(|seed| in_cell(world, CellId::OUTDOORS, world.bounds(), seed));
    stops.extend(in_caves.take(FEW_STOPS.saturating_sub(stops.len())));
    stops
}

/// Whether a point is in a room, or has something over it.
pub(super) fn is_sheltered(world: &World, point: DVec3) -> bool {
    let above = point + world.space().up() * REACH * world.space().metre();
    world.cell_at(point).is_some_and(|cell| world.is_room(cell) || world.free_fraction(cell, point, above) < 1.0)
}

/// Clear of the walls, and facing the longest view.
fn in_cell(world: &World, room: CellId, bounds: Bounds, seed: u64) -> Option<Viewpoint> {
    let (up, metre) = (world.space().up(), world.space().metre());
    let free = |from: DVec3, way: DVec3| world.free_fraction(room, from, from + way * REACH * metre) * REACH;
    let mut random = fastrand::Rng::with_seed(seed);
    let anywhere = std::iter::repeat_with(|| bounds.min + bounds.size() * DVec3::from([(); 3].map(|()| random.f64())));
    let places = [world.layout.cells.centres[room.index()]].into_iter().chain(anywhere.take(8 * PLACES));

    let stand = |place: DVec3| {
        let depth = Some(free(place, -up)).filter(|&depth| depth < REACH)?;
        let floor = place - up * (depth - 0.01) * metre;
        let eye = floor + up * EYE_HEIGHT * metre;
        (free(floor, up) > EYE_HEIGHT + HEADROOM && world.cell_at(eye) == Some(room)).then_some(())?;
        let ways = (0..DIRECTIONS)
            .map(|turn| DQuat::from_axis_angle(up, 0.2 + TAU * f64::from(turn) / f64::from(DIRECTIONS)) * DVec3::X);
        let views: Vec<_> = ways.map(|way| (free(eye, way), way)).collect();
        let &(longest, way) = views.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let berth = views.iter().map(|view| view.0).fold(1.0, f64::min);
        let is_walled_in = views.iter().filter(|view| view.0 < REACH).count() * 4 >= views.len() * 3;
        (!room.is_outdoors() || is_walled_in && is_sheltered(world, eye)).then_some(())?;
        // A floor is better than a table.
        let merit = berth * longest.sqrt() - eye.dot(up) / metre;
        Some((merit, Viewpoint::new(eye, eye + (way * 4.0 - up * 0.25) * metre)))
    };
    let stands = places.filter(|&place| world.cell_at(place) == Some(room)).take(PLACES).filter_map(stand);
    stands.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, viewpoint)| viewpoint)
}
