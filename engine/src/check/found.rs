//! Where found cells cull less than they might, by rays from the middle of each. Lengths here are in metres.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use glam::DVec3;

use crate::geometry::{Ray, polygon, spiral};
use crate::level::{Fault, Severity, Viewpoint};
use crate::verify::{Caster, Trace};
use crate::world::{CellId, Surface, World};

/// Smaller holes are not worth a word.
const LEAST_AREA: f64 = 1.5;
const RAYS: usize = 200;
/// How far a ray goes.
const REACH: f64 = 100.0;
/// A missing ceiling is at least this high over a floor. The pits between foundations are open to the sky too.
const LEAST_HEIGHT: f64 = 2.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Weakness {
    BackwardWall,
    MissingCeiling,
}

/// Where a ray left a room, and the area that it stands for.
struct Hole {
    eye: DVec3,
    point: DVec3,
    area: f64,
}

/// For each room, its holes of each kind.
pub(super) fn weak_spots(world: &World) -> Vec<Fault> {
    let (mut caster, mut holes) = (Caster::default(), BTreeMap::<_, Vec<_>>::new());
    caster.follow(world);
    for cell in world.cells().filter(|&cell| world.is_room(cell) && may_be_weak(world, cell)) {
        for (kind, hole) in (0..RAYS).filter_map(|at| hole(world, &caster, cell, spiral(at, RAYS))) {
            holes.entry((world.room_of(cell), kind)).or_default().push(hole);
        }
    }
    holes.into_iter().filter_map(|((room, kind), holes)| fault(world, room, kind, &holes)).collect()
}

/// Whether it has a large portal that is one-way, or leads outdoors.
fn may_be_weak(world: &World, cell: CellId) -> bool {
    let portals = &world.layout.portals;
    world.layout.portals_of(cell).any(|row| {
        let is_large = polygon::area(portals.polygon(row)) >= LEAST_AREA * world.space().metre().powi(2);
        is_large && (portals.twins[row].is_none() || world.room_of(portals.beyond[row]).is_outdoors())
    })
}

fn hole(world: &World, caster: &Caster, cell: CellId, way: DVec3) -> Option<(Weakness, Hole)> {
    let (space, eye, bounds) = (world.space(), world.layout.cells.centres[cell.index()], world.cell_bounds(cell)?);
    let (up, reach, step) = (space.up(), REACH * space.metre(), space.overhang());
    let free = |from: DVec3, way: DVec3| {
        Some(world.free_fraction(cell, from, from + way * reach) * reach).filter(|&free| free < reach)
    };
    // Whether an opaque surface is seen within a step of a point, looking one way through it.
    let is_seen = |point: DVec3, way: DVec3| {
        let mut trace = Trace::default();
        caster.cast(world, None, &Ray::new(point - way * step, way), 0.0, &Default::default(), &mut trace);
        trace.hits.iter().any(|hit| hit.at.distance <= 2.0 * step && hit.surface == Surface::Opaque)
    };
    let (kind, distance, slant) = match free(eye, way) {
        Some(distance) => {
            let point = eye + way * distance;
            (!is_seen(point, way) && is_seen(point, -way)).then_some((Weakness::BackwardWall, distance, 1.0))?
        }
        None => {
            let rise = Some(way.dot(up)).filter(|&rise| rise > 0.2)?;
            let distance = (bounds.max - eye).dot(up) / rise;
            let has_floor = free(eye + way * (distance - step), -up)? >= LEAST_HEIGHT * space.metre();
            has_floor.then_some((Weakness::MissingCeiling, distance, rise))?
        }
    };
    let area = 4.0 * PI / RAYS as f64 * (distance / space.metre()).powi(2) / slant;
    let is_own = world.cell_at(eye + way * (distance - step)) == Some(cell);
    is_own.then_some((kind, Hole { eye, point: eye + way * distance, area }))
}

/// Its camera looks at the hole that is nearest to the middle of them all.
fn fault(world: &World, room: CellId, kind: Weakness, holes: &[Hole]) -> Option<Fault> {
    let area = Some(holes.iter().map(|hole| hole.area).sum::<f64>()).filter(|&area| area >= LEAST_AREA)?;
    let (kind, problem, remedy) = match kind {
        Weakness::BackwardWall => (
            "backward-wall",
            format!("about {area:.0} m² of its walls face away from it, so all that lies behind them is drawn"),
            "turn the faces round, or make their material two-sided",
        ),
        Weakness::MissingCeiling => (
            "missing-ceiling",
            format!(
                "about {area:.0} m² of it are open to the sky, so it is drawn from above, and the outdoors from it"
            ),
            "give it a ceiling, unless it is a yard",
        ),
    };
    let middle = holes.iter().map(|hole| hole.point).sum::<DVec3>() / holes.len() as f64;
    let &Hole { eye, point, .. } =
        holes.iter().min_by(|a, b| a.point.distance(middle).total_cmp(&b.point.distance(middle)))?;
    let fault = Fault::new(Severity::Warning, kind, world.layout.label(room), problem, remedy).at(point);
    // Wide, so that the hole's rim is in the picture too.
    Some(Fault { camera: Some(Viewpoint::new(eye, point).with_fov(100.0)), ..fault })
}
