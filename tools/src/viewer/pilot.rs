//! Moves the viewpoint: in flight, on foot, or along a path.

use viewcone::glam::{DQuat, DVec2, DVec3};
use viewcone::{TrackedEye, Viewpoint, World};

use super::walker::Walker;
use crate::stop::Stop;

/// In metres a second, before the wheel and Shift have their say.
const FLYING: f64 = 4.0;
const WALKING: f64 = 2.2;
/// A tour's frames are a sprint, to keep benchmarks short. This many a second are a brisk walk.
const TOUR_FRAMES_A_SECOND: f64 = 9.0;
/// In radians. Straight up has no left and right.
const STEEPEST: f64 = 1.55;

/// What the user asks of one frame.
#[derive(Clone, Copy, Debug)]
pub(super) struct Steering {
    /// Right, up and forward, each from -1 to 1.
    pub(super) motion: DVec3,
    /// Radians to the right and down.
    pub(super) turn: DVec2,
    /// A factor on the usual speed.
    pub(super) pace: f64,
    pub(super) seconds: f64,
}

#[derive(Clone, Debug)]
pub(super) enum Mode {
    Fly,
    Walk(Walker),
    /// By the clock, between the path's frames.
    Tour(Vec<Viewpoint>, f64),
    /// A frame of the path for each frame drawn, as `bench` does.
    Replay(Vec<Stop>, usize),
}

#[derive(Clone, Debug)]
pub(super) struct Pilot {
    pub(super) mode: Mode,
    viewpoint: Viewpoint,
    eye: TrackedEye,
}

impl Pilot {
    pub(super) fn new(world: &World, viewpoint: Viewpoint) -> Self {
        Self { mode: Mode::Fly, viewpoint, eye: TrackedEye::in_cell(world, viewpoint.eye, viewpoint.cell) }
    }

    pub(super) fn viewpoint(&self) -> Viewpoint {
        self.viewpoint.in_cell(self.eye.cell())
    }

    pub(super) fn start_walking(&mut self, world: &World) {
        self.mode = Mode::Walk(Walker::new(world, self.eye));
    }

    /// Goes straight there, on foot if it was.
    pub(super) fn jump(&mut self, world: &World, viewpoint: Viewpoint) {
        let was_walking = matches!(self.mode, Mode::Walk(_));
        *self = Self::new(world, viewpoint.with_cut(true));
        if was_walking {
            self.start_walking(world);
        }
    }

    /// Carries on where it is, in a level that has been loaded again.
    pub(super) fn move_into(&mut self, world: &World) {
        self.eye = TrackedEye::new(world, self.viewpoint.eye);
        if let Mode::Walk(walker) = &mut self.mode {
            *walker = Walker::new(world, TrackedEye::new(world, walker.head()));
        }
    }

    pub(super) fn advance(&mut self, world: &World, steering: Steering) {
        let Steering { motion, turn, pace, seconds } = steering;
        let is_steered = motion != DVec3::ZERO || turn != DVec2::ZERO;
        if is_steered && !matches!(self.mode, Mode::Walk(_)) {
            self.mode = Mode::Fly;
        }
        let (up, metre) = (world.space().up(), world.space().metre());
        let (level, facing) = self.turned(up, turn);
        let (right, reach) = (level.cross(up), pace * seconds * metre);
        let place = |eye: DVec3, look: DVec3| Viewpoint::new(eye, look).with_fov(self.viewpoint.fov);
        self.viewpoint = match &mut self.mode {
            // Left alone, a camera keeps every digit that it was given.
            Mode::Fly if !is_steered => self.viewpoint.with_cut(false),
            Mode::Fly => {
                let way = (right * motion.x + up * motion.y + facing * motion.z).normalize_or_zero();
                let eye = self.viewpoint.eye + way * FLYING * reach;
                place(eye, eye + facing * metre)
            }
            Mode::Walk(walker) => {
                let way = (right * motion.x + level * motion.z).normalize_or_zero();
                self.eye = walker.walk(world, way * WALKING * reach, facing, seconds);
                place(self.eye.position(), walker.head() + facing * metre)
            }
            Mode::Tour(path, at) => {
                let before = *at as usize;
                *at = (*at + TOUR_FRAMES_A_SECOND * pace * seconds) % (path.len() - 1) as f64;
                let (from, to) = (path[*at as usize], path[*at as usize + 1]);
                // It waits for a cut, and does not glide through the walls to it.
                let (to, is_cut) =
                    (if to.cut { from } else { to }, (before + 1..=*at as usize).any(|frame| path[frame].cut));
                // It may have been started from anywhere.
                if from.cell.is_some() {
                    self.eye = TrackedEye::in_cell(world, from.eye, from.cell);
                } else if self.eye.position().distance(from.eye) > metre {
                    self.eye = TrackedEye::new(world, from.eye);
                }
                place(from.eye.lerp(to.eye, at.fract()), from.look.lerp(to.look, at.fract())).with_cut(is_cut)
            }
            Mode::Replay(path, next) => {
                // A path's frames may jump, so each one's cell is the one that it names, or is found afresh.
                let viewpoint = path[std::mem::replace(next, (*next + 1) % path.len())].in_world(world);
                self.eye = TrackedEye::in_cell(world, viewpoint.eye, viewpoint.cell);
                viewpoint
            }
        };
        self.eye.move_to(world, self.viewpoint.eye);
    }

    /// The direction of view after a turn: made level, and as it is.
    fn turned(&self, up: DVec3, turn: DVec2) -> (DVec3, DVec3) {
        let facing = (self.viewpoint.look - self.viewpoint.eye).normalize();
        let level = facing.reject_from_normalized(up).normalize_or(up.cross(DVec3::X));
        let level = DQuat::from_axis_angle(up, -turn.x) * level;
        let pitch = (facing.dot(up).clamp(-1.0, 1.0).asin() - turn.y).clamp(-STEEPEST, STEEPEST);
        (level, level * pitch.cos() + up * pitch.sin())
    }
}
