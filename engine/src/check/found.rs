//! Where found cells cull less than they might. Lengths here are in metres.

use glam::DVec3;

use crate::geometry::{Ray, polygon};
use crate::level::{Fault, Severity, Viewpoint};
use crate::verify::{Caster, Trace};
use crate::world::{CellId, Surface, World};

/// Smaller holes are not worth a word.
const LEAST_AREA: f64 = 1.5;
/// Glass this near a portal fills it.
const GLAZING: f64 = 0.3;
/// How far back from a hole its camera stands, if there is room.
const STANDOFF: f64 = 3.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Weakness {
    BackwardWall,
    MissingCeiling,
}

/// For each room, its largest hole of each kind.
pub(super) fn weak_spots(world: &World) -> Vec<Fault> {
    let (mut caster, mut faults) = (Caster::default(), Vec::new());
    caster.follow(world);
    for room in world.cells().filter(|&cell| world.is_room(cell)) {
        let area = |row: usize| polygon::area(world.layout.portals.polygon(row)) / world.space().metre().powi(2);
        let large = world.layout.portals_of(room).filter(|&row| area(row) >= LEAST_AREA);
        let weak: Vec<_> = large.filter_map(|row| Some((weakness(world, &caster, row)?, row))).collect();
        for kind in [Weakness::BackwardWall, Weakness::MissingCeiling] {
            let rows = weak.iter().filter(|(other, _)| *other == kind).map(|&(_, row)| row);
            let largest = rows.clone().max_by(|&a, &b| area(a).total_cmp(&area(b)));
            faults.extend(largest.map(|row| fault(world, room, kind, row, rows.map(area).sum())));
        }
    }
    faults
}

fn weakness(world: &World, caster: &Caster, row: usize) -> Option<Weakness> {
    let (portals, space, mut trace) = (&world.layout.portals, world.space(), Trace::default());
    let (centre, inward) = (polygon::centre(portals.polygon(row)), portals.planes[row].normal);
    // What a ray meets within `reach` of the portal, on its way through.
    let mut meets = |way: DVec3, reach: f64, is_wanted: fn(Surface) -> bool| {
        caster.cast(world, None, &Ray::new(centre - way * reach, way), 0.0, &Default::default(), &mut trace);
        trace.hits.iter().any(|hit| hit.at.distance <= 2.0 * reach && is_wanted(hit.surface))
    };
    if portals.twins[row].is_none() && meets(inward, space.rounding(), |surface| surface == Surface::Opaque) {
        return Some(Weakness::BackwardWall);
    }
    let is_to_sky = portals.beyond[row].is_outdoors() && inward.dot(space.up()) < -0.9;
    (is_to_sky && !meets(-inward, GLAZING * space.metre(), |_| true)).then_some(Weakness::MissingCeiling)
}

fn fault(world: &World, room: CellId, kind: Weakness, row: usize, area: f64) -> Fault {
    let (kind, problem, remedy) = match kind {
        Weakness::BackwardWall => (
            "backward-wall",
            format!("{area:.0} m² of its walls face away from it, so all that lies behind them is drawn"),
            "turn the faces round, or make their material two-sided",
        ),
        Weakness::MissingCeiling => (
            "missing-ceiling",
            format!("{area:.0} m² of it are open to the sky, so it is drawn from above, and the outdoors from it"),
            "give it a ceiling, unless it is a yard",
        ),
    };
    let portals = &world.layout.portals;
    let (corners, inward) = (portals.polygon(row), portals.planes[row].normal);
    let (centre, metre) = (polygon::centre(corners), world.space().metre());
    // From one side, so that the hole's rim is in the picture too.
    let (near, away) =
        (centre + inward * world.space().overhang(), inward * STANDOFF * metre + (corners[0] - centre) * 0.5);
    let eye = near + away * world.free_fraction(room, near, near + away) * 0.7;
    let fault = Fault::new(Severity::Warning, kind, world.layout.label(room), problem, remedy).at(centre);
    Fault { camera: Some(Viewpoint::new(eye, centre).with_fov(80.0)), ..fault }
}
