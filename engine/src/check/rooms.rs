//! Rooms that overlap, and rooms that no portal leads to.

use crate::geometry::Bounds;
use crate::level::{Fault, Level, Severity};
use crate::world::{CellId, Hint, THICKEST_WALL, TOUCHING, World};

/// A sealed space narrower than this, in metres, is a pocket that a map compiler left, not a room.
const POCKET: f64 = 1.5;

/// Each room is reported once, with the first earlier room that it overlaps. A game's own cells are
/// meant to, and are reported only where there are too many in one place to tell apart.
pub(super) fn overlapping(world: &World) -> impl Iterator<Item = Fault> {
    let (layout, metre) = (&world.layout, world.space().metre());
    world.cells().filter(|cell| !cell.is_outdoors()).filter_map(move |cell| {
        let is_amiss = |other| layout.present.is_none() || layout.side_of(other) == layout.side_of(cell);
        let (other, position) = layout.overlapping(cell, TOUCHING * metre).find(|&(other, _)| is_amiss(other))?;
        let (severity, problem) = match layout.shared([cell, other], THICKEST_WALL * metre) {
            Some(_) => (Severity::Error, ", so an eye in both may be given the wrong one"),
            None => (Severity::Warning, " by no more than a wall's thickness"),
        };
        let problem = format!("it overlaps {}{problem}", world.layout.label(other));
        let remedy = "move one of the two, or give each a bound that ends where the other begins";
        Some(Fault::new(severity, "overlapping-rooms", world.layout.label(cell), problem, remedy).at(position))
    })
}

/// One warning for each group of rooms that portals, open or shut, join to neither the outdoors
/// nor a spawn point. In a level with neither, the largest group counts as reached.
pub(super) fn unreachable(level: &Level) -> Vec<Fault> {
    let (world, layout) = (&level.world, &level.world.layout);
    let mut reached = vec![false; layout.cells.len()];
    let mut flood = |start: CellId| {
        let mut is_new = |cell: &CellId| !std::mem::replace(&mut reached[cell.index()], true);
        let (mut group, mut done) = (Vec::from_iter(Some(start).filter(&mut is_new)), 0);
        while let Some(&cell) = group.get(done) {
            group.extend(world.portals_of(cell).map(|(_, beyond)| beyond).filter(&mut is_new));
            done += 1;
        }
        group
    };
    let spawned = level.spawns.iter().filter_map(|spawn| layout.locate_with(spawn.eye, Hint::Given(spawn.cell)));
    let seen: usize =
        spawned.chain(layout.has_outdoors.then_some(CellId::OUTDOORS)).map(|cell| flood(cell).len()).sum();
    let mut groups: Vec<_> = world.cells().map(flood).filter(|group| !group.is_empty()).collect();
    groups.sort_by_key(|group| std::cmp::Reverse(group.len()));

    let extent =
        |cells: &[CellId]| cells.iter().filter_map(|&cell| world.cell_bounds(cell)).fold(Bounds::EMPTY, Bounds::union);
    let inner = extent(&layout.cells.by_place).grown(-layout.space.overhang());
    // A map compiler leaves pockets, and leaves of the void that run out to the map's box.
    let is_leftover = |group: &[CellId]| {
        let bounds = extent(group);
        let is_void = !layout.cells.volume(group[0]).is_empty() && inner.union(bounds) != inner;
        layout.index.is_bsp() && (is_void || bounds.size().min_element() < POCKET * layout.space.metre())
    };
    let fault = |group: &Vec<CellId>| {
        let problem = match group.len() - 1 {
            0 => "no portal leads to it from the rest of the level".into(),
            more => format!("no portal leads to it, or to the {more} joined to it, from the rest of the level"),
        };
        let remedy = "add a portal, or put a camera in it if it is meant to be sealed";
        Fault::new(Severity::Warning, "unreachable-room", world.layout.label(group[0]), problem, remedy)
            .at(layout.cells.centres[group[0].index()])
    };
    groups.iter().skip(usize::from(seen == 0)).filter(|group| !is_leftover(group)).map(fault).collect()
}
