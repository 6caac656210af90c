//! Finds a walk through a level that has no route of its own, by feeling for floors and walls.
//!
//! Cells may be slivers or concave, so they are no map. The explorer tries straight walks, in
//! random directions and through nearby portals, and takes the one that leads to the least
//! trodden ground. A goal that changes now and then keeps it among the things that there are to
//! see. Lengths here are in metres.

use std::collections::{HashMap, VecDeque};
use std::f64::consts::TAU;

use fastrand::Rng;
use glam::{DQuat, DVec3, I64Vec3};

use super::{EYE_HEIGHT, Viewpoint};
use crate::geometry::{Bounds, polygon};
use crate::world::{CellId, World};

/// How often the floor is felt for.
const PACE: f64 = 0.4;
/// The most that the floor may rise or fall in a pace. A deeper drop could not be climbed again.
const CLIMB: f64 = 0.55;
/// The room kept on each side of the eye, and ahead of it.
const BERTH: f64 = 0.25;
/// The side of the squares in which visits are counted.
const PATCH: f64 = 2.0;
/// The random walks tried from each stop, and the longest of them.
const TRIES: usize = 40;
const LONGEST: f64 = 9.0;
/// Only portals this near are made for.
const DOOR_RANGE: f64 = 25.0;
/// The furthest below the eye that a floor is looked for.
const FATHOM: f64 = 4.0;
/// How many of the largest rooms are tried as a start when there is no spawn point.
const STARTS: usize = 16;

/// The visits after which it will take a drop to leave a patch.
const TEDIUM: f64 = 1.5;
/// How far ahead an open view still counts for a walk.
const VISTA: f64 = 7.0;
/// The walks after which a goal is given up.
const PATIENCE: u32 = 8;
/// With fewer spawn points than this, rooms are goals too.
const ENOUGH_SPAWNS: usize = 4;

pub(super) struct Explorer<'a> {
    world: &'a World,
    /// Up, a metre long.
    up: DVec3,
    metre: f64,
    /// How far above the floor the eye is kept. With no floor to start from, it floats.
    height: Option<f64>,
    eye: DVec3,
    heading: DVec3,
    ahead: VecDeque<DVec3>,
    /// How often each patch has been walked through.
    visits: HashMap<I64Vec3, f64>,
    entries: HashMap<CellId, f64>,
    /// The first is the one that it is making for.
    goals: VecDeque<DVec3>,
    patience: u32,
    rng: Rng,
}

impl<'a> Explorer<'a> {
    /// With the viewpoint that it starts from. `None` if there is no place to walk in.
    pub(super) fn new(world: &'a World, spawns: &[Viewpoint]) -> Option<(Viewpoint, Self)> {
        let mut goals: VecDeque<_> = spawns.iter().map(|spawn| spawn.eye).collect();
        if goals.len() < ENOUGH_SPAWNS {
            let rooms = world.cells().filter(|cell| !cell.is_outdoors());
            goals.extend(rooms.map(|room| world.layout.cells.centres[room.index()]));
        }
        let (up, metre) = (world.space().up(), world.space().metre());
        let mut explorer = Self {
            world,
            up: up * metre,
            metre,
            height: None,
            eye: DVec3::ZERO,
            heading: DVec3::X,
            ahead: VecDeque::new(),
            visits: HashMap::new(),
            entries: HashMap::new(),
            goals,
            patience: PATIENCE,
            rng: Rng::with_seed(1),
        };
        let start = spawns
            .first()
            .copied()
            .filter(|spawn| world.cell_at(spawn.eye).is_some())
            .or_else(|| explorer.find_start())?;
        explorer.height = explorer.depth_below(start.eye, FATHOM).map(|depth| depth.clamp(1.0, EYE_HEIGHT));
        explorer.eye = start.eye;
        explorer.heading = (start.look - start.eye).reject_from_normalized(up).normalize_or(DVec3::X);
        let has_rooms = world.cells().any(|cell| !cell.is_outdoors());
        (has_rooms || explorer.height.is_some()).then_some((start, explorer))
    }

    /// A place to stand in one of the largest rooms, facing the longest view.
    fn find_start(&self) -> Option<Viewpoint> {
        let room = |cell| Some((self.world.cell_bounds(cell)?.size().element_product(), cell));
        let mut rooms: Vec<_> = self.world.cells().filter_map(room).collect();
        rooms.sort_by(|a, b| b.0.total_cmp(&a.0));
        let centres = rooms.iter().map(|(_, cell)| self.world.layout.cells.centres[cell.index()]);
        let mut centres = centres.filter(|&centre| self.world.cell_at(centre).is_some()).take(STARTS);
        let standing = |centre: DVec3| {
            let eye = centre + self.up * (EYE_HEIGHT - self.depth_below(centre, 25.0 * FATHOM)?);
            self.is_clear(centre, eye).then_some(eye)
        };
        let eye = centres.clone().find_map(standing).or_else(|| centres.next())?;
        let looks =
            (0..8).map(|turn| eye + self.turned(DVec3::X, TAU * f64::from(turn) / 8.0) * DOOR_RANGE * self.metre);
        Some(Viewpoint::new(eye, looks.max_by(|&a, &b| self.free(eye, a).total_cmp(&self.free(eye, b)))?))
    }

    fn turned(&self, direction: DVec3, angle: f64) -> DVec3 {
        DQuat::from_axis_angle(self.world.space().up(), angle) * direction
    }

    fn level(&self, vector: DVec3) -> DVec3 {
        vector.reject_from_normalized(self.world.space().up())
    }

    fn free(&self, from: DVec3, to: DVec3) -> f64 {
        self.world.cell_at(from).map_or(0.0, |cell| self.world.free_fraction(cell, from, to))
    }

    fn is_clear(&self, from: DVec3, to: DVec3) -> bool {
        self.world.cell_at(to).is_some() && self.free(from, to) >= 1.0
    }

    fn depth_below(&self, eye: DVec3, most: f64) -> Option<f64> {
        let fraction = self.free(eye, eye - self.up * most);
        (fraction < 1.0).then_some(fraction * most)
    }

    /// One pace on from `eye`, following the floor.
    fn pace(&self, eye: DVec3, stride: DVec3) -> Option<DVec3> {
        let mut next = eye + stride;
        if let Some(height) = self.height {
            // It jumps down only from a spawn point in the air, or from ground that it is tired of.
            let visits = self.visits.get(&self.patch(self.eye));
            let most = if visits.is_none_or(|&visits| visits > TEDIUM) { FATHOM } else { height + CLIMB };
            let depth = self.depth_below(next, most).filter(|&depth| depth > height - CLIMB)?;
            next += self.up * (height - depth);
        }
        let forward = stride.normalize_or_zero() * BERTH * self.metre;
        let aside = forward.cross(self.world.space().up());
        // A cell can end with no surface, so the middle of the pace must be in one too.
        let is_clear = self.is_clear(eye, next)
            && self.world.cell_at(eye.midpoint(next)).is_some()
            && [forward, aside, -aside].into_iter().all(|reach| self.is_clear(next, next + reach));
        is_clear.then_some(next)
    }

    /// The paces of a walk that passes over or under each of `marks`, if nothing is in its way.
    fn walk(&self, marks: &[DVec3]) -> Option<VecDeque<DVec3>> {
        let (mut eye, mut paces) = (self.eye, VecDeque::new());
        for &mark in marks {
            let leg = self.level(mark - eye);
            let count = (leg.length() / (PACE * self.metre)).ceil();
            for _ in 0..count as usize {
                eye = self.pace(eye, leg / count)?;
                paces.push_back(eye);
            }
        }
        Some(paces).filter(|paces| !paces.is_empty())
    }

    fn patch(&self, point: DVec3) -> I64Vec3 {
        (point / (PATCH * self.metre)).floor().as_i64vec3()
    }

    /// Lower for a walk that is straight on, long, toward the goal and an open view, and that ends
    /// on fresh ground.
    fn staleness(&self, marks: &[DVec3]) -> f64 {
        let end = marks[marks.len() - 1];
        let visits = |point| self.visits.get(&self.patch(point)).copied().unwrap_or(0.0);
        let entries = self.world.cell_at(end).and_then(|cell| self.entries.get(&cell)).copied().unwrap_or(0.0);
        let turn = 1.0 - self.level(marks[0] - self.eye).normalize_or_zero().dot(self.heading);
        let length = (self.eye.distance(end) / self.metre).min(LONGEST) / LONGEST;
        let gain = |&goal: &DVec3| self.level(goal - self.eye).length() - self.level(goal - end).length();
        let gain = self.goals.front().map_or(0.0, gain) / (LONGEST * self.metre);
        let vista = self.free(end, end + (end - self.eye).normalize_or_zero() * VISTA * self.metre);
        let trodden = visits(end) + 0.5 * visits(end.midpoint(self.eye)) + 0.5 * entries.sqrt().min(3.0);
        trodden + 0.6 * turn - 0.6 * length - 1.6 * gain - 0.8 * vista
    }

    /// Walks to just before each nearby portal that a person could pass, and on through it.
    fn through_doors(&self) -> Vec<Vec<DVec3>> {
        let (layout, mut walks) = (&self.world.layout, Vec::new());
        let Some(cell) = self.world.cell_at(self.eye) else { return walks };
        let is_near = |bounds: &Bounds| bounds.distance_squared(self.eye) < (DOOR_RANGE * self.metre).powi(2);
        layout.visit_portals(cell, is_near, |row| {
            let (corners, normal) = (layout.portals.polygon(row), self.level(layout.portals.planes[row].normal));
            let bounds = Bounds::of(corners.iter().copied());
            let is_tall = bounds.size().dot(self.world.space().up()) > EYE_HEIGHT * self.metre;
            if self.world.passes(row) && is_tall && is_near(&bounds) && normal.length() > 0.7 {
                let middle = self.eye + self.level(polygon::centre(corners) - self.eye);
                walks.push(vec![middle + normal * 0.8 * self.metre, middle - normal * 1.2 * self.metre]);
            }
        });
        walks
    }

    fn set_out(&mut self) -> Option<()> {
        let is_reached =
            self.goals.front().is_some_and(|&goal| self.level(goal - self.eye).length() < PATCH * self.metre);
        self.patience -= 1;
        if is_reached || self.patience == 0 {
            self.goals.rotate_left(self.goals.len().min(1));
            self.patience = PATIENCE;
        }
        let mut walks = self.through_doors();
        // In the open there is no end of fresh ground, so it keeps near what there is to see.
        let bounds = self.world.bounds().grown(PATCH * self.metre);
        for _ in 0..TRIES {
            let (angle, length) = (self.rng.f64() * TAU, PACE + (LONGEST - PACE) * self.rng.f64().powi(2));
            let end = self.eye + self.turned(self.heading, angle) * length * self.metre;
            if bounds.distance_squared(end) <= bounds.distance_squared(self.eye) {
                walks.push(vec![end]);
            }
        }
        let mut walks: Vec<_> = walks.into_iter().map(|marks| (self.staleness(&marks), marks)).collect();
        walks.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.ahead = walks.iter().find_map(|(_, marks)| self.walk(marks))?;

        let end = *self.ahead.back()?;
        self.heading = self.level(end - *self.ahead.iter().nth_back(1).unwrap_or(&self.eye)).normalize_or(self.heading);
        self.eye = end;
        for &pace in &self.ahead {
            *self.visits.entry(self.patch(pace)).or_default() += PACE / PATCH;
        }
        *self.entries.entry(self.world.cell_at(end)?).or_default() += 1.0;
        Some(())
    }
}

impl Iterator for Explorer<'_> {
    type Item = DVec3;

    /// Where no walk can be found, it floats; where it cannot even do that, it ends.
    fn next(&mut self) -> Option<DVec3> {
        if self.ahead.is_empty() && (0..4).all(|_| self.set_out().is_none()) {
            self.height.take()?;
            return self.next();
        }
        self.ahead.pop_front()
    }
}
