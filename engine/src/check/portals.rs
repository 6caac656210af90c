//! Portals that lie off their rooms, or on top of each other.

use glam::DVec3;

use crate::geometry::{Bounds, Bvh};
use crate::level::{Fault, Outline, SLIVER, Severity};
use crate::world::{CellId, THICKEST_WALL, World};

/// A portal further than this, in metres, from both its rooms is more likely misplaced than in
/// the middle of a wall.
const HALF_A_WALL: f64 = 0.2;

fn outline(world: &World, row: usize) -> Outline {
    let portals = &world.layout.portals;
    Outline { corners: portals.polygon(row).to_vec(), plane: portals.planes[row] }
}

fn place(world: &World, row: usize) -> String {
    let portals = &world.layout.portals;
    format!(
        "the portal from {} to {}",
        world.layout.label(portals.owners[row]),
        world.layout.label(portals.beyond[row])
    )
}

pub(super) fn off_boundary(world: &World) -> impl Iterator<Item = Fault> {
    let (layout, metre) = (&world.layout, world.space().metre());
    layout.portals.rows.iter().filter_map(move |&row| {
        let (row, portals) = (row as usize, &layout.portals);
        let (centre, normal) = (outline(world, row).centre(), portals.planes[row].normal);
        let sides = [(portals.owners[row], normal), (portals.beyond[row], -normal)];
        let fault = |severity, problem: String, remedy| {
            Some(Fault::new(severity, "off-boundary-portal", place(world, row), problem, remedy).at(centre))
        };
        if layout.index.is_bsp() {
            // A convex cell was cut from the tree, and its portals with it.
            let steps = [0.01, 0.1, THICKEST_WALL].map(|metres| metres * metre);
            let adjoins = |&(cell, inward): &(CellId, DVec3)| {
                let holds = |&step: &f64| layout.locate(centre + inward * step) == Some(cell);
                !layout.cells.volume(cell).is_empty() || steps.iter().any(holds)
            };
            let (cell, _) = sides.into_iter().find(|side| !adjoins(side))?;
            let problem = format!("the node tree does not put {} next to its middle", world.layout.label(cell));
            return fault(Severity::Warning, problem, "clear the opening in the editor, and compile the map again");
        }

        // Positive where the room stops short of the portal, negative where it runs past.
        let gaps = sides.into_iter().filter(|(cell, _)| !cell.is_outdoors()).map(|(cell, inward)| {
            let extent = layout.cells.extent(cell);
            (cell, extent.entry(centre, inward).unwrap_or(-extent.depth(centre)) / metre)
        });
        let (cell, gap) = gaps.clone().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
        let severity = match gap.abs() {
            gap if gap > THICKEST_WALL => Severity::Error,
            _ if gaps.clone().all(|(_, gap)| gap.abs() > HALF_A_WALL) => Severity::Warning,
            _ => return None,
        };
        let side = if layout.cells.extent(cell).depth(centre) > 0.0 { "inside" } else { "outside" };
        let problem = format!("it lies {:.2} m {side} {}", gap.abs(), world.layout.label(cell));
        fault(severity, problem, "move it onto the room's boundary, or make the room's bound end at it")
    })
}

/// Portals that join the same two cells over the same area. Each is reported once.
pub(super) fn overlapping(world: &World) -> Vec<Fault> {
    let (portals, space) = (&world.layout.portals, world.space());
    let bounds = |row: u32| Bounds::of(portals.polygon(row as usize).iter().copied()).grown(space.overhang());
    let mut by_place: Vec<_> = portals.rows.iter().map(|&row| (row as usize, bounds(row))).collect();
    let index = Bvh::build(&mut by_place, 4, |&(_, bounds)| bounds);
    let fault = |&row: &u32| {
        let (within, row) = (bounds(row), row as usize);
        let cells = |row: usize| (portals.owners[row], portals.beyond[row]);
        // A one-way portal each way is a pair of twins, and no duplicate.
        let is_rival = |other: usize| {
            let is_two_way = portals.twins[row].or(portals.twins[other]).is_some();
            cells(other) == cells(row) || is_two_way && cells(other) == (cells(row).1, cells(row).0)
        };
        let near = index.leaves(|bounds| bounds.overlaps(&within)).flatten().map(|at| by_place[at as usize].0);
        near.filter(|&other| portals.ids[other] < portals.ids[row] && is_rival(other)).find_map(|other| {
            let (own, other) = (outline(world, row), outline(world, other));
            let share = own.shared_area(&other, space) / own.area();
            // Thinner portals are what is left of cutting a level along a tree.
            (share > SLIVER && own.area() * share > space.overhang().powi(2)).then(|| {
                let problem = format!("another portal between the same cells covers {:.0}% of it", share * 100.0);
                let remedy = "delete one of the two, or make them meet at an edge";
                Fault::new(Severity::Warning, "duplicate-portal", place(world, row), problem, remedy).at(own.centre())
            })
        })
    };
    portals.rows.iter().filter_map(fault).collect()
}
