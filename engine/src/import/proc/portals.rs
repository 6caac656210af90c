//! The portals of a `.proc` file, checked against its BSP tree.

use glam::DVec3;

use super::parse::Portal;
use crate::geometry::polygon;
use crate::level::{Fault, Outline, Severity};
use crate::world::{BspTree, CellId, Space, WorldBuilder};

/// How far to each side of a portal the tree is asked: more than the compiler moves a plane when
/// it snaps it, and less than any area is thick.
const PROBE_DEPTH: f64 = 0.25;
/// Where it is asked, from the middle out. A mapper's portal is often larger than its opening.
const PROBE_RINGS: [f64; 4] = [0.0, 0.35, 0.7, 0.95];
/// The most corners that are probed toward.
const PROBED_CORNERS: usize = 8;

/// The most points that the tree is asked about: toward each corner and edge, on both sides, both ways round.
pub(super) fn probes(portal: &Portal) -> u64 {
    (portal.corners.len().min(PROBED_CORNERS) * 2 * PROBE_RINGS.len() * 4) as u64
}

/// Adds the portal if anything can be made of it, and notes what is wrong with it.
pub(super) fn add(
    number: usize,
    portal: &Portal,
    cells: &[CellId],
    tree: &BspTree,
    builder: &mut WorldBuilder,
    faults: &mut Vec<Fault>,
) {
    let place = format!("portal {number} (line {})", portal.line);
    let Some(outline) = Outline::of_polygon(&portal.corners, Space::ID_TECH, &place, faults) else { return };
    let mut report = |severity, kind, problem: String, remedy: &str| {
        faults.push(Fault::new(severity, kind, &place, problem, remedy).at(outline.centre()));
    };
    let [first, second] = portal.areas;
    let found = portal.areas.map(|area| cells.get(usize::try_from(area).ok()?).copied());
    let [Some(mut from), Some(mut to)] = found else {
        let (area, last) = (if found[0].is_none() { first } else { second }, cells.len() - 1);
        let problem = format!("the portal leads to area {area} and the last is {last}, so it is left out");
        return report(Severity::Error, "missing-room", problem, "compile the map again");
    };
    if from == to {
        let problem = format!("the portal has area {first} on both sides, so it is left out");
        return report(Severity::Warning, "self-portal", problem, "seal the gap around it, or delete it");
    }
    if votes(&outline, tree, [to, from]) > votes(&outline, tree, [from, to]) {
        std::mem::swap(&mut from, &mut to);
    }
    if let Err(error) = builder.add_portal(from, to, &outline.corners) {
        report(Severity::Error, "degenerate-portal", format!("{error}, so it is left out"), "compile the map again");
    }
}

/// How often the tree has the first cell in front of the portal, or the second behind it.
/// Compilers differ in how they wind portals, so the winding only settles a tie.
fn votes(outline: &Outline, tree: &BspTree, [front, back]: [CellId; 2]) -> usize {
    let (centre, step) = (outline.centre(), outline.plane.normal * PROBE_DEPTH);
    let rim = polygon::edges(&outline.corners).step_by(outline.corners.len().div_ceil(PROBED_CORNERS));
    let probes = rim.flat_map(|(a, b)| [a, a.midpoint(b)]).flat_map(|end| PROBE_RINGS.map(|at| centre.lerp(end, at)));
    let holds = |cell: CellId, point: DVec3| usize::from(tree.leaf_at(point) == Some(cell));
    probes.map(|probe| holds(front, probe + step) + holds(back, probe - step)).sum()
}
