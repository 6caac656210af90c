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
pub(super) const REACH: f64 = 30.0;

pub(super) fn in_rooms(world: &World) -> Vec<Viewpoint> {
    let rooms = world.rooms().take(MOST_ROOMS_TRIED);
    let mut stops: Vec<_> =
        rooms.filter_map(|room| in_cell(world, room, world.cell_bounds(room)?, 0)).take(MOST_STOPS).collect();
    // A model with no rooms may still have shelter.
    let sheltered = (0..4 * FEW_STOPS as u64).filter_map(|seed| in_cell(world, CellId::OUTDOORS, world.bounds(), seed));
    stops.extend(sheltered.take(FEW_STOPS.saturating_sub(stops.len())));
    stops
}

/// Whether a point is in a room, or has something over it.
pub(super) fn is_sheltered(world: &World, point: DVec3) -> bool {
    let above = point + world.space().up() * REACH * world.space().metre();
    world.cell_at(point).is_some_and(|cell| world.is_room(cell) || world.free_fraction(cell, point, above) < 1.0)
}

/// How far it is to the first surface along a unit vector, up to [`REACH`].
pub(super) fn free(world: &World, cell: CellId, from: DVec3, way: DVec3) -> f64 {
    world.free_fraction(cell, from, from + way * REACH * world.space().metre()) * REACH
}

/// Level directions all round.
fn compass(up: DVec3) -> impl Iterator<Item = DVec3> {
    (0..DIRECTIONS)
        .map(move |turn| DQuat::from_axis_angle(up, 0.2 + TAU * f64::from(turn) / f64::from(DIRECTIONS)) * DVec3::X)
}

/// Whether three quarters of the way round a point has a wall.
pub(super) fn is_walled_in(world: &World, cell: CellId, point: DVec3) -> bool {
    compass(world.space().up()).filter(|&way| free(world, cell, point, way) < REACH).count() * 4
        >= DIRECTIONS as usize * 3
}

/// Clear of the walls, and facing the longest view.
fn in_cell(world: &World, room: CellId, bounds: Bounds, seed: u64) -> Option<Viewpoint> {
    let (up, metre) = (world.space().up(), world.space().metre());
    let free = |from: DVec3, way: DVec3| free(world, room, from, way);
    let is_inside = |point: DVec3| world.cell_at(point).is_some_and(|cell| world.room_of(cell) == room);
    let mut random = fastrand::Rng::with_seed(seed);
    let anywhere = std::iter::repeat_with(|| bounds.min + bounds.size() * DVec3::from([(); 3].map(|()| random.f64())));
    let places = [world.layout.cells.centres[room.index()]].into_iter().chain(anywhere.take(8 * PLACES));

    let stand = |place: DVec3| {
        let depth = Some(free(place, -up)).filter(|&depth| depth < REACH)?;
        let floor = place - up * (depth - 0.01) * metre;
        let eye = floor + up * EYE_HEIGHT * metre;
        (free(floor, up) > EYE_HEIGHT + HEADROOM && is_inside(eye)).then_some(())?;
        let views: Vec<_> = compass(up).map(|way| (free(eye, way), way)).collect();
        let &(longest, way) = views.iter().max_by(|a, b| a.0.total_cmp(&b.0))?;
        let berth = views.iter().map(|view| view.0).fold(1.0, f64::min);
        (!room.is_outdoors() || is_walled_in(world, room, eye) && is_sheltered(world, eye)).then_some(())?;
        // A floor is better than a table.
        let merit = berth * longest.sqrt() - eye.dot(up) / metre;
        Some((merit, Viewpoint::new(eye, eye + (way * 4.0 - up * 0.25) * metre)))
    };
    let stands = places.filter(|&place| is_inside(place)).take(PLACES).filter_map(stand);
    stands.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, viewpoint)| viewpoint)
}
