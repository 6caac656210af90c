//! Adds openings to the world: pairs twins, drops duplicates and fills the doorways.

use glam::DVec3;

use super::portals::Opening;
use super::rooms::Room;
use crate::geometry::{Bounds, Bvh, polygon};
use crate::level::{Fault, Outline, SLIVER, Severity};
use crate::scene::limits::Budgets;
use crate::scene::problem::{At, Problem};
use crate::scene::stored::Way;
use crate::world::{CellId, DoorId, PortalFit, PortalId, Space, THICKEST_WALL, Volume, WorldBuilder};

impl Opening<'_> {
    fn cells(&self) -> (CellId, CellId) {
        (self.from.cell, self.to.map_or(CellId::OUTDOORS, |room| room.cell))
    }

    fn bounds(&self, space: Space) -> Bounds {
        Bounds::of(self.outline.corners.iter().copied()).grown(space.overhang())
    }
}

/// What an export says of its portals that a world must be told once it is built.
#[derive(Default)]
pub(crate) struct PortalStates {
    pub(crate) shut: Vec<PortalId>,
    pub(crate) doors: Vec<(PortalId, DoorId)>,
}

pub(crate) fn add(
    openings: Vec<Opening>,
    budgets: &Budgets,
    world: &mut WorldBuilder,
    faults: &mut Vec<Fault>,
) -> Result<PortalStates, Problem> {
    let (stored, authored): (Vec<_>, Vec<_>) = openings.into_iter().partition(|opening| opening.stored.is_some());
    let states = add_stored(stored, world)?;
    add_authored(&authored, budgets, world, faults)?;
    Ok(states)
}

/// Twins in one plane become one portal. Twins on the two faces of a wall stay two, each working
/// both ways, so that an eye between them can look into either room.
fn add_authored(
    openings: &[Opening],
    budgets: &Budgets,
    world: &mut WorldBuilder,
    faults: &mut Vec<Fault>,
) -> Result<(), Problem> {
    let space = world.space();
    let mut by_place: Vec<_> = openings.iter().map(|opening| opening.bounds(space)).enumerate().collect();
    let index = Bvh::build(&mut by_place, 1, |&(_, bounds)| bounds);
    let (mut twins, mut dropped) = (Vec::new(), vec![false; openings.len()]);
    for (at, opening) in openings.iter().enumerate() {
        let (place, (from, to)) = (opening.bounds(space), opening.cells());
        for near in index.leaves(|bounds| bounds.overlaps(&place)).flatten().map(|leaf| by_place[leaf as usize].0) {
            let other = &openings[near];
            budgets.comparisons.spend(1).at(opening.label)?;
            if near == at || dropped[near] || ![(from, to), (to, from)].contains(&other.cells()) {
                continue;
            }
            let shared = opening.outline.shared_area(&other.outline, space);
            let (own, others) = (opening.outline.area(), other.outline.area());
            if other.cells() == (to, from) && at < near && shared > own.min(others) * SLIVER {
                twins.push((at, near));
            } else if other.cells() == (from, to) && shared > own * (1.0 - SLIVER) {
                let problem = format!("{} covers the same opening, so this one is left out", other.label);
                let fault =
                    Fault::new(Severity::Warning, "duplicate-portal", opening.label.to_string(), problem, "delete it");
                faults.push(fault.at(opening.outline.centre()));
                dropped[at] = true;
                break;
            }
        }
    }
    twins.retain(|&(a, b)| !dropped[a] && !dropped[b]);

    let mut done = dropped;
    for (a, b) in twins {
        let (there, back) = (&openings[a], &openings[b]);
        // Exactly in one plane, or an eye between the two would be past both.
        let flush: Vec<_> = back.outline.corners.iter().map(|&corner| there.outline.plane.project(corner)).collect();
        world.add_twin_portals((there.from.cell, &there.outline.corners), (back.from.cell, &flush)).at(there.label)?;
        fill_doorway(there, world)?;
        (done[a], done[b]) = (true, true);
    }
    for (opening, _) in openings.iter().zip(done).filter(|(_, done)| !done) {
        let (from, to) = opening.cells();
        world.add_portal(from, to, &opening.outline.corners).at(opening.label)?;
        fill_doorway(opening, world)?;
    }
    Ok(())
}

fn add_stored(mut openings: Vec<Opening>, world: &mut WorldBuilder) -> Result<PortalStates, Problem> {
    let id = |opening: &Opening| opening.stored.map(|stored| stored.id);
    let way = |opening: &Opening| opening.stored.map_or(Way::Both, |stored| stored.way);
    // The cell that looks through it, the cell beyond, and its corners as the first sees them.
    let passage = |opening: &Opening| {
        let ((from, to), corners) = (opening.cells(), opening.outline.corners.iter().copied());
        if way(opening) == Way::In {
            (to, from, corners.rev().collect())
        } else {
            (from, to, corners.collect::<Vec<_>>())
        }
    };
    openings.sort_by_key(id);
    let mut states = PortalStates::default();
    for sides in openings.chunk_by(|a, b| id(a) == id(b)) {
        let (first, (from, to, corners)) = (&sides[0], passage(&sides[0]));
        let portal = match sides {
            [_] if way(first) == Way::Both => world.add_portal(from, to, &corners),
            [_] => world.add_one_way_portal(from, to, &corners),
            [_, twin] if passage(twin).0 == to => world.add_twin_portals((from, &corners), (to, &passage(twin).2)),
            _ => return Err("its extras give it the id of another portal").at(first.label),
        };
        let portal = portal.at(first.label)?;
        states.shut.extend(first.stored.filter(|stored| stored.shut).map(|_| portal));
        states.doors.extend(first.stored.and_then(|stored| Some((portal, DoorId(stored.door?)))));
        if let Some(stored) = first.stored {
            let [depth, spread] = stored.thickness.unwrap_or_default();
            world.fit_last_portal(PortalFit { depth, spread, is_crack: stored.crack }).at(first.label)?;
        }
        fill_doorway(first, world)?;
    }
    Ok(states)
}

/// Where a room's volume stops short of the portal or runs past it, gives the space between the
/// two to the cell on whose side of the portal it lies.
fn fill_doorway(opening: &Opening, world: &mut WorldBuilder) -> Result<(), Problem> {
    let ((from, to), Outline { corners, plane }) = (opening.cells(), &opening.outline);
    for (room, inward, other) in [(Some(opening.from), plane.normal, to), (opening.to, -plane.normal, from)] {
        let Some(room) = room.filter(|room| !room.volume.planes.is_empty()) else { continue };
        let (least, most) = distances_to(room, corners, inward);
        for (cell, depth, direction) in [(room.cell, most, inward), (other, -least, -inward)] {
            if depth > world.space().rounding() {
                let doorway =
                    Volume::prism(corners, direction * depth.min(2.0 * THICKEST_WALL * world.space().metre()));
                world.add_override(cell, doorway).at(opening.label)?;
            }
        }
    }
    Ok(())
}

/// The least and the most that the room's boundary lies from the portal, along `inward`.
fn distances_to(room: &Room, corners: &[DVec3], inward: DVec3) -> (f64, f64) {
    let centre = polygon::centre(corners);
    // Not the corners themselves, which lie in the planes of the floor and the walls.
    let probes = corners.iter().step_by(corners.len().div_ceil(16)).map(|corner| corner.lerp(centre, 0.02));
    let entries = probes.chain([centre]).filter_map(|probe| room.volume.extent().entry(probe, inward));
    entries.fold((0.0, 0.0), |(least, most), entry| (entry.min(least), entry.max(most)))
}
