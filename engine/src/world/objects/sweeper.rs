//! Takes a sphere through the cells.
//!
//! Its way is cut into legs where its centre crosses a portal. Each leg gathers the objects near it,
//! from its own cell and from those that the sphere reaches into, and tests them nearest first.

use std::ops::Range;

use glam::DVec3;

use super::contact::{Contact, SphereSweep};
use super::rows::sphere_bounds;
use crate::geometry::sweep::{Touch, approaches, first_touch, nearest_to_origin, normal_of};
use crate::geometry::{Bounds, Convex, Plane, Ray, rows};
use crate::world::{CellId, Hint, ObjectId, World};

/// A sweep's working lists.
#[derive(Debug, Default)]
pub(crate) struct SweepLists {
    cells: Vec<CellId>,
    candidates: Vec<Candidate>,
    /// The tangent planes of what the sphere touches at its start and does not go into. It comes no
    /// nearer to what lies behind one, so the seams of a floor do not catch a slide.
    supports: Vec<Plane>,
}

#[derive(Clone, Copy, Debug)]
struct Candidate {
    /// The fraction of the way before which it cannot be touched.
    entry: f64,
    obstacle: Obstacle,
    cell: CellId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Obstacle {
    Object(ObjectId),
    /// A row of the portal table that lets nothing through.
    Portal(usize),
}

struct Leg {
    /// The cell that holds the centre. With none, the sphere goes by place.
    home: Option<CellId>,
    /// Fractions of the whole way.
    span: Range<f64>,
}

pub(super) struct Sweeper<'a> {
    pub(super) world: &'a World,
    pub(super) sphere: SphereSweep,
    pub(super) blocks: &'a dyn Fn(ObjectId) -> bool,
}

impl Sweeper<'_> {
    pub(super) fn run(&self, lists: &mut SweepLists) -> Option<Contact> {
        let (layout, SphereSweep { from, to, cell, .. }) = (&*self.world.layout, self.sphere);
        let mut home = (!layout.index.only_culls()).then(|| layout.locate_with(from, Hint::Given(cell))).flatten();
        let mut done = 0.0;
        // A straight line crosses no portal twice; the bound is for twins that overlap badly.
        for crossed in 0..=layout.portals.len() {
            let exit = home.and_then(|cell| layout.first_exit(cell, from, to, done));
            let leg = Leg { home, span: done..exit.map_or(1.0, |(_, fraction)| fraction) };
            self.gather(&leg, lists);
            if crossed == 0 {
                self.find_supports(home, lists);
            }
            if let Some(contact) = self.first_contact(&leg, lists) {
                return Some(contact);
            }
            let (row, fraction) = exit?;
            if !self.world.passes(row) {
                // Only a centre that starts in the portal's very plane gets this far.
                let normal = layout.portals.planes[row].normal;
                return Some(Contact { fraction, point: self.centre(fraction), normal, object: None });
            }
            (home, done) = (Some(layout.portals.beyond[row]), fraction);
        }
        None
    }

    fn motion(&self) -> DVec3 {
        self.sphere.to - self.sphere.from
    }

    fn centre(&self, fraction: f64) -> DVec3 {
        self.sphere.from + self.motion() * fraction
    }

    /// The radius, and what rounding may add to it.
    fn reach(&self) -> f64 {
        self.sphere.radius + self.world.space().rounding()
    }

    /// Among the candidates of the first leg.
    fn find_supports(&self, home: Option<CellId>, lists: &mut SweepLists) {
        let (leg, from) = (Leg { home, span: 0.0..0.0 }, self.sphere.from);
        lists.supports.clear();
        for candidate in lists.candidates.iter().take_while(|candidate| candidate.entry <= 0.0) {
            self.visit_triangles(candidate.obstacle, &leg, |triangle| {
                let nearest = nearest_to_origin(triangle);
                if let Some(normal) = (-nearest).try_normalize()
                    && nearest.length() <= self.reach()
                    && !approaches(self.motion(), normal)
                    && self.lies_in(candidate.cell, &leg, from, from + nearest)
                {
                    lists.supports.push(Plane::through(from + nearest, normal));
                }
            });
        }
    }

    fn first_contact(&self, leg: &Leg, lists: &SweepLists) -> Option<Contact> {
        let (start, rounding, mut first) =
            (self.centre(leg.span.start), self.world.space().rounding(), None::<Contact>);
        let is_passed_by = |triangle: [DVec3; 3]| {
            lists.supports.iter().any(|plane| triangle.iter().all(|&corner| plane.distance(start + corner) <= rounding))
        };
        for &Candidate { entry, obstacle, cell } in &lists.candidates {
            let end = first.map_or(leg.span.end, |contact| contact.fraction);
            if entry > end || first.is_some() && end == leg.span.start {
                break;
            }
            self.visit_triangles(obstacle, &Leg { home: leg.home, span: leg.span.start..end }, |triangle| {
                let Some(Touch { time, point, normal }) = self.touch(triangle, cell, leg) else { return };
                let fraction = leg.span.start + time;
                if first.map_or(fraction <= end, |first| fraction < first.fraction) && !is_passed_by(triangle) {
                    let object = if let Obstacle::Object(object) = obstacle { Some(object) } else { None };
                    first = Some(Contact { fraction, point: start + point, normal, object });
                }
            });
        }
        first
    }

    /// Of a triangle that belongs to `cell`, from the start of the leg.
    fn touch(&self, triangle: [DVec3; 3], cell: CellId, leg: &Leg) -> Option<Touch> {
        let (start, motion) = (self.centre(leg.span.start), self.motion());
        let touch = first_touch(self.sphere.radius, motion, triangle)
            .filter(|touch| leg.span.start + touch.time <= leg.span.end)?;
        if self.lies_in(cell, leg, start + motion * touch.time, start + touch.point) {
            return Some(touch);
        }
        // That part of it lies beyond a portal, but the centre must not pass through the rest.
        let hit = Ray::new(DVec3::ZERO, motion).hits(triangle).filter(|_| leg.home == Some(cell))?;
        let time = (hit.distance - self.world.space().rounding() / motion.length()).max(0.0);
        let normal = normal_of(triangle)? * if hit.front { 1.0 } else { -1.0 };
        (leg.span.start + hit.distance <= leg.span.end).then_some(Touch { time, point: motion * hit.distance, normal })
    }

    /// The ray rule: whether a ray from the centre is in `cell` when it reaches the point, give or take an overhang.
    fn lies_in(&self, cell: CellId, leg: &Leg, centre: DVec3, point: DVec3) -> bool {
        let Some(mut current) = leg.home else { return true };
        let (layout, mut done) = (&*self.world.layout, 0.0);
        let slack = layout.space.overhang() + layout.space.rounding();
        let past = point + (point - centre).normalize_or_zero() * slack;
        for _ in 0..=layout.portals.len() {
            let exit = layout.first_exit(current, centre, past, done).filter(|&(row, _)| self.world.passes(row));
            if current == cell && exit.is_none_or(|(row, _)| layout.portals.planes[row].distance(point) >= -slack) {
                return true;
            }
            let Some((row, fraction)) = exit else { break };
            (current, done) = (layout.portals.beyond[row], fraction);
        }
        false
    }

    /// Replaces the candidates with at least all that the sphere touches on a leg, nearest first.
    fn gather(&self, leg: &Leg, SweepLists { cells, candidates, .. }: &mut SweepLists) {
        let (world, layout) = (self.world, &*self.world.layout);
        let ray = Ray::new(self.centre(leg.span.start), self.motion());
        let entry = |bounds: &Bounds| {
            Some(leg.span.start + ray.enters(&bounds.grown(self.reach()), leg.span.end - leg.span.start)?)
        };
        let is_near = |bounds: &Bounds| entry(bounds).is_some();
        candidates.clear();
        cells.clear();
        match leg.home {
            Some(home) => cells.push(home),
            None => {
                layout.cells_touching(Convex::Polygon(&[ray.origin, self.centre(leg.span.end)]), self.reach(), cells)
            }
        }
        let mut done = 0;
        while let Some(&cell) = cells.get(done) {
            done += 1;
            if leg.home.is_some() {
                layout.visit_portals(cell, is_near, |row| {
                    let Some(entry) = entry(&Bounds::of(layout.portals.polygon(row).iter().copied())) else { return };
                    if !world.passes(row) {
                        candidates.push(Candidate { entry, obstacle: Obstacle::Portal(row), cell });
                    } else if !cells.contains(&layout.portals.beyond[row]) {
                        cells.push(layout.portals.beyond[row]);
                    }
                });
            }
            let mut offer = |object: ObjectId| {
                if !is_near(&sphere_bounds(world.table(object).spheres[object.row()])) {
                    return;
                }
                let (row, submesh, material) = world.look_up(object);
                let is_solid =
                    !row.is_absent() && !material.billboard && (!object.is_mover() || world.movers.is_solid(object));
                let entry =
                    entry(&submesh.bounds().transformed(&row.affine())).filter(|_| is_solid && (self.blocks)(object));
                candidates.extend(entry.map(|entry| Candidate { entry, obstacle: Obstacle::Object(object), cell }));
            };
            world.statics.visit_runs(cell, is_near, |run| {
                world.statics.members[rows(&run.members)].iter().for_each(|&row| offer(ObjectId(row)));
            });
            if self.sphere.meets_movers {
                world.movers.visit_rows(cell, is_near, |slot| offer(ObjectId(slot | ObjectId::MOVER)));
            }
        }
        candidates
            .sort_unstable_by(|a, b| a.entry.total_cmp(&b.entry).then((a.obstacle, a.cell).cmp(&(b.obstacle, b.cell))));
        if leg.home.is_none() {
            candidates.dedup_by_key(|candidate| candidate.obstacle);
        }
    }

    /// Visits at least those that the sphere touches on a leg, relative to where that starts.
    fn visit_triangles(&self, obstacle: Obstacle, leg: &Leg, mut visit: impl FnMut([DVec3; 3])) {
        let (start, ray) = (self.centre(leg.span.start), Ray::new(DVec3::ZERO, self.motion()));
        let offer = |triangle: [DVec3; 3]| {
            if ray.enters(&Bounds::of(triangle).grown(self.reach()), leg.span.end - leg.span.start).is_some() {
                visit(triangle);
            }
        };
        match obstacle {
            Obstacle::Object(object) => {
                let row = self.world.look_up(object).0;
                let (linear, shift) = (row.linear().as_dmat3(), row.translation() - start);
                let triangles = self.world.statics.meshes().triangles(row.submesh);
                triangles.map(|triangle| triangle.map(|corner| linear * corner + shift)).for_each(offer);
            }
            Obstacle::Portal(row) => {
                let corners = self.world.layout.portals.polygon(row);
                let fan = corners.windows(2).skip(1).map(|edge| [corners[0], edge[0], edge[1]]);
                fan.map(|triangle| triangle.map(|corner| corner - start)).for_each(offer);
            }
        }
    }
}
