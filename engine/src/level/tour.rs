//! A seeded walk through a level.
//!
//! A path is an endless run of corners: a generated level's own route, or what an [`Explorer`]
//! finds. A [`Dolly`] runs along it, rounding the corners and turning its head smoothly.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use glam::{DQuat, DVec3};

use super::explorer::Explorer;
use super::framing::Framing;
use super::{Level, Viewpoint, rounds, stops};
use crate::visibility::TrackedEye;
use crate::world::World;

/// The metres between the points that a path is cut into.
const GRAIN: f64 = 0.05;
/// The most points passed in a frame. It is a sprint, so that a short run sees many rooms.
const STRIDE: f64 = 6.0;
/// The eye is the mean of this many points either side, which cuts a square corner by 18 cm.
const ROUNDING: usize = 10;
/// The eye looks at the mean of this many points ahead.
const FORESIGHT: usize = 60;
/// The most radians that the head turns in a frame, and the share of a turn that it makes.
const FASTEST_TURN: f64 = 0.14;
const TURN_RATE: f64 = 0.25;
/// The frames spent in each found room.
const VISIT_FRAMES: usize = 24;
/// The frames in one orbit of a level that has no rooms.
const ORBIT_FRAMES: f64 = 300.0;

impl Level {
    /// `frames` viewpoints of a walk that starts at the first spawn point and goes through doors
    /// and up stairs. A level with no rooms and nowhere to stand is circled instead. Found rooms may
    /// be shut off from each other, so there it jumps to each start point in turn, and marks each jump as a cut.
    ///
    /// The walk is the same every time, and a shorter one is the start of a longer.
    pub fn tour(&self, frames: usize) -> Vec<Viewpoint> {
        let (world, layout) = (&self.world, &*self.world.layout);
        if !layout.has_overlaps() && layout.present.is_none() {
            return self.walk(frames);
        }
        // A position may not settle the cell here, so the eye keeps its own.
        let Some(&start) = self.spawns.first().or(self.walk(1).first()) else { return Vec::new() };
        let mut eye = TrackedEye::in_cell(world, start.eye, start.cell);
        let mut walk = match eye.cell().filter(|cell| !cell.is_outdoors()) {
            Some(room) => {
                let route = rounds::through_rooms(layout, room).into_iter().cycle();
                Dolly::new(world, start, route, false).take(frames).collect()
            }
            None => self.walk(frames),
        };
        for viewpoint in &mut walk {
            eye.move_to(world, viewpoint.eye);
            viewpoint.cell = eye.cell();
        }
        walk
    }

    fn walk(&self, frames: usize) -> Vec<Viewpoint> {
        let (world, spawn) = (&self.world, self.spawns.first().copied());
        if let Some(spawn) = spawn.filter(|_| !self.route.is_empty()) {
            return Dolly::new(world, spawn, self.route.iter().copied().cycle(), false).take(frames).collect();
        }
        let is_in_room = |spawn: &&Viewpoint| stops::is_sheltered(world, spawn.eye);
        if self.has_stops && self.spawns.iter().any(|spawn| is_in_room(&spawn)) {
            let visit = |spawn: &Viewpoint| {
                let explorer = Explorer::new(world, &[*spawn]).map(|(_, explorer)| explorer);
                let dolly = Dolly::new(world, *spawn, explorer.into_iter().flatten(), true);
                (0..VISIT_FRAMES).zip(dolly).map(|(frame, viewpoint)| viewpoint.with_cut(frame == 0))
            };
            let visits = self.spawns.iter().filter(is_in_room).cycle().flat_map(visit);
            let all = spawn.filter(|spawn| !is_in_room(&spawn)).into_iter().chain(visits);
            // The first frame is the start point itself, and jumps from nowhere.
            return (0..frames)
                .zip(all)
                .map(|(frame, viewpoint)| viewpoint.with_cut(viewpoint.cut && frame > 0))
                .collect();
        }
        match Explorer::new(world, &self.spawns) {
            Some((start, explorer)) => Dolly::new(world, start, explorer.fuse(), true).take(frames).collect(),
            None => orbit(world, spawn).take(frames).collect(),
        }
    }
}

/// Circles the world from its spawn point, or else from where all of it is in view.
fn orbit(world: &World, spawn: Option<Viewpoint>) -> impl Iterator<Item = Viewpoint> {
    let (framing, centre) = (Framing::of(world), Some(world.bounds().centre()).filter(|centre| centre.is_finite()));
    (0..).map(move |frame: u32| {
        let angle = TAU * f64::from(frame) / ORBIT_FRAMES;
        let Some(start) = spawn else { return framing.view(angle) };
        let (turn, centre) = (DQuat::from_axis_angle(world.space().up(), angle), centre.unwrap_or_default());
        let turned = |point: DVec3| if frame == 0 { point } else { centre + turn * (point - centre) };
        Viewpoint { eye: turned(start.eye), look: turned(start.look), ..start }
    })
}

struct Dolly<'a, Path> {
    world: &'a World,
    path: Path,
    /// Whether the path may pass so near a wall that rounding it has to be checked.
    wary: bool,
    corner: DVec3,
    /// From `ROUNDING` points behind the eye to `FORESIGHT` ahead.
    points: VecDeque<DVec3>,
    /// The part of the way to the next point that is done.
    progress: f64,
    /// The points passed in the last frame.
    speed: f64,
    view: Viewpoint,
}

impl<'a, Path: Iterator<Item = DVec3>> Dolly<'a, Path> {
    fn new(world: &'a World, view: Viewpoint, path: Path, wary: bool) -> Self {
        let points = vec![view.eye; 2 * ROUNDING + 1].into();
        let mut dolly = Self { world, path, wary, corner: view.eye, points, progress: 0.0, speed: 0.0, view };
        dolly.look_ahead();
        dolly
    }

    fn look_ahead(&mut self) {
        while self.points.len() <= ROUNDING + FORESIGHT {
            let last = self.points[self.points.len() - 1];
            if last == self.corner {
                self.corner = self.path.next().unwrap_or(last);
            }
            self.points.push_back(last.move_towards(self.corner, GRAIN * self.world.space().metre()));
        }
    }

    fn mean(&self, points: std::ops::Range<usize>) -> DVec3 {
        self.points.range(points.clone()).sum::<DVec3>() / points.len() as f64
    }

    /// The next direction of view, and how squarely it faces the way ahead.
    fn turn_head(&self) -> (DVec3, f64) {
        let space = self.world.space();
        let (up, facing) = (space.up(), (self.view.look - self.view.eye).normalize_or(DVec3::X));
        let level = facing.reject_from_normalized(up).normalize_or(up.any_orthonormal_vector());
        let ahead = self.mean(ROUNDING..ROUNDING + FORESIGHT) - self.points[ROUNDING];
        let onward = ahead.reject_from_normalized(up);
        // With nowhere to go, it looks about.
        let is_stuck = ahead.length() < 1e-6 * space.metre();
        let error = if is_stuck { 0.1 } else { level.cross(onward).dot(up).atan2(level.dot(onward)) };
        let level = DQuat::from_axis_angle(up, (error * TURN_RATE).clamp(-FASTEST_TURN, FASTEST_TURN)) * level;
        // A little downward, as people walk, and half way up or down the stairs.
        let slope = 0.5 * ahead.dot(up) / ahead.length().max(space.metre()) - 0.06;
        let pitch = facing.dot(up).clamp(-0.999, 0.999).asin();
        let pitch = pitch + ((slope - pitch) * TURN_RATE).clamp(-FASTEST_TURN / 4.0, FASTEST_TURN / 4.0);
        (level * pitch.cos() + up * pitch.sin(), error.cos())
    }

    fn eye(&self) -> DVec3 {
        let rounded = self.mean(0..2 * ROUNDING + 1).lerp(self.mean(1..2 * ROUNDING + 2), self.progress);
        let is_in_reach = |from: DVec3| {
            self.world.cell_at(from).is_some_and(|cell| self.world.free_fraction(cell, from, rounded) >= 1.0)
        };
        let on_path = self.points[ROUNDING];
        let is_safe = || self.world.cell_at(rounded).is_some() && is_in_reach(on_path) && is_in_reach(self.view.eye);
        if !self.wary || is_safe() { rounded } else { on_path }
    }
}

impl<Path: Iterator<Item = DVec3>> Iterator for Dolly<'_, Path> {
    type Item = Viewpoint;

    fn next(&mut self) -> Option<Viewpoint> {
        let (facing, squareness) = self.turn_head();
        self.speed += (STRIDE * squareness.max(0.2) - self.speed) * TURN_RATE;
        self.progress += self.speed;
        self.points.drain(..self.progress as usize);
        self.progress = self.progress.fract();
        self.look_ahead();
        let eye = self.eye();
        let next = Viewpoint { eye, look: eye + facing * self.world.space().metre() * 4.0, ..self.view };
        Some(std::mem::replace(&mut self.view, next))
    }
}
