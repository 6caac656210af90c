//! A ray caster that follows the ray rule: a ray starts in the eye's cell, meets only what belongs
//! to the cell that it is in, and changes cell where it crosses an open portal.
//!
//! It searches all of the world's triangles and not just a cell's, so it also sees what the rule
//! tells it to pass by. That is how it tells a level's leaks and overlaps from culling errors.

use super::course::Course;
use crate::geometry::Ray;
use crate::world::{CellId, Cursor, Lists, RayHit, SceneBvh, Surface, ViewParams, World};

/// Surfaces whose distances differ by less than this share may lie in one plane.
const SAME_PLANE: f64 = 2e-3;

/// What the ray rule makes of a surface on the ray.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    /// It belongs to the ray's cell.
    Met,
    /// It belongs just across a portal, by less than a mesh may overhang one.
    Overhang,
    /// It belongs to another room, and lies outside the ray's: the ray has leaked.
    PastLeak,
    /// It belongs to another room, yet lies inside the ray's.
    Stray,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Hit {
    pub(crate) at: RayHit,
    pub(crate) standing: Standing,
    pub(crate) surface: Surface,
}

/// One ray's result, and the lists that casting it needs.
#[derive(Debug, Default)]
pub(crate) struct Trace {
    /// Nearest first, up to [`Trace::stop`]. What lies on the other side of the divide between
    /// indoors and outdoors, or between two rooms that overlap, is left out.
    pub(crate) hits: Vec<Hit>,
    /// The room that the ray was last in, if it left by neither a surface nor a portal.
    pub(crate) leaks_from: Option<CellId>,
    /// The nearest opaque surface that was left out.
    barred: Option<RayHit>,
    course: Course,
}

impl Hit {
    fn stops_ray(&self) -> bool {
        self.standing == Standing::Met && matches!(self.surface, Surface::Opaque | Surface::Sky)
    }
}

impl Trace {
    /// The opaque surface that the ray ends on.
    pub(crate) fn stop(&self) -> Option<&Hit> {
        self.hits.last().filter(|hit| hit.stops_ray())
    }

    /// For a ray that was cast from this far along itself.
    pub(crate) fn shift(&mut self, distance: f64) {
        self.hits.iter_mut().map(|hit| &mut hit.at).chain(&mut self.barred).for_each(|at| at.distance += distance);
    }

    /// What a plain drawing of every triangle would show, if the cells hide it and nothing else does.
    pub(crate) fn vanished(&self) -> Option<RayHit> {
        let is_in_front = |barred: &RayHit| {
            let mut solid = self.hits.iter().filter(|hit| !hit.surface.is_blended());
            solid.all(|hit| hit.at.distance > barred.distance * (1.0 + SAME_PLANE))
        };
        self.barred.filter(is_in_front)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Caster {
    bvh: SceneBvh,
    /// For each static object, its cells.
    cells: Lists<CellId>,
    seen_members: [Cursor; 2],
}

impl Caster {
    /// Catches up with the world. Call it before casting, whenever the world may have changed.
    pub(crate) fn follow(&mut self, world: &World) {
        self.bvh.follow(world);
        let now = [world.statics.members.cursor(), world.statics.submeshes.cursor()];
        if std::mem::replace(&mut self.seen_members, now) != now {
            self.cells = world.memberships();
        }
    }

    /// Casts a ray from a point in `start`. From no cell, it meets everything. Surfaces nearer
    /// than `near` are not there.
    pub(crate) fn cast(
        &self,
        world: &World,
        start: Option<CellId>,
        ray: &Ray,
        near: f64,
        view_params: &ViewParams,
        trace: &mut Trace,
    ) {
        let Trace { hits, course, leaks_from, barred } = trace;
        hits.clear();
        *barred = None;
        start.inspect(|&cell| course.restart(cell));
        self.bvh.along(world, ray, near..f64::INFINITY, view_params, |at, limit| {
            let surface = world.look_up(at.object).2.surface;
            if let Some(standing) = start.map_or(Some(Standing::Met), |_| self.standing(world, course, ray, &at)) {
                let hit = Hit { at, standing, surface };
                *limit = if hit.stops_ray() { at.distance } else { *limit };
                hits.push(hit);
            } else if surface == Surface::Opaque && barred.is_none_or(|nearest| at.distance < nearest.distance) {
                *barred = Some(at);
            }
        });
        hits.sort_by(|a, b| a.at.distance.total_cmp(&b.at.distance));
        let stop = hits.iter().position(Hit::stops_ray);
        hits.truncate(stop.map_or(hits.len(), |at| at + 1));

        let past_leak = hits.iter().find(|hit| hit.standing == Standing::PastLeak).map(|hit| hit.at.distance);
        let lost_at = past_leak.or(stop.is_none().then_some(f64::MAX)).filter(|_| start.is_some());
        *leaks_from = lost_at
            .and_then(|distance| course.around(world, ray, distance, 0.0).last()?.cell)
            .filter(|cell| !cell.is_outdoors());
    }

    fn standing(&self, world: &World, course: &mut Course, ray: &Ray, at: &RayHit) -> Option<Standing> {
        let (space, object) = (world.space(), at.object);
        let cells =
            if object.is_mover() { world.movers.cells_of(object.row() as u32) } else { self.cells.get(object.0) };
        let mut belongs_within = |slack| {
            course.around(world, ray, at.distance, slack).any(|leg| leg.cell.is_some_and(|cell| cells.contains(&cell)))
        };
        if belongs_within(space.rounding()) {
            return Some(Standing::Met);
        }
        if belongs_within(space.overhang() + space.rounding() + at.distance * 3e-5) {
            return Some(Standing::Overhang);
        }
        let cell = course.around(world, ray, at.distance, 0.0).last()?.cell?;
        if cell.is_outdoors() || cells.iter().all(|&own| world.layout.side_of(own) != world.layout.side_of(cell)) {
            return None;
        }
        let well_inside = [-2.0, 2.0].iter().all(|step| {
            let nudge = glam::DVec3::splat(step * space.overhang());
            glam::DVec3::AXES.iter().all(|&axis| world.layout.holds(cell, ray.at(at.distance) + axis * nudge))
        });
        Some(if well_inside { Standing::Stray } else { Standing::PastLeak })
    }
}
