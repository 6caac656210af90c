//! What moves a level on from frame to frame, on a fixed time step.

mod doors;
mod emitter;
mod loader;
mod needs;
mod particles;
mod rain;
mod streaming;
mod walkers;
mod ways;

pub(crate) use doors::{Door, Doors};
pub use emitter::Emitter;
use glam::DVec3;
pub(crate) use loader::ContentSource;
pub(crate) use needs::Grid;
pub use particles::{EmitterId, Particles};
pub use rain::Rain;
pub use streaming::Streamer;
pub(crate) use walkers::Walkers;
pub(crate) use ways::{Node, Ways};

use crate::jobs::Workers;
use crate::world::World;

/// The seconds that pass in a frame.
const STEP: f64 = 1.0 / 60.0;

/// Everything that lives in a level. Each frame runs `plan`, then `apply`, as two jobs.
#[derive(Debug, Default)]
pub(crate) struct Simulation {
    pub(crate) streamer: Option<Streamer>,
    pub(crate) walkers: Walkers,
    pub(crate) doors: Doors,
    pub(crate) particles: Option<Particles>,
    pub(crate) rain: Option<Rain>,
}

impl Simulation {
    /// A level with nothing alive skips both jobs.
    pub(crate) fn is_alive(&self) -> bool {
        let has_effects = self.particles.is_some() || self.rain.is_some();
        has_effects || self.streamer.is_some() || !self.walkers.is_empty() || !self.doors.is_empty()
    }

    /// For a world that has been given other cells. Doors still swing, but stop no one.
    pub(crate) fn forget_cells(&mut self) {
        self.streamer = None;
        self.doors.forget_portals();
        self.walkers.forget_portals();
        self.particles.iter_mut().for_each(Particles::forget_cells);
    }

    /// Works out the next step, changing nothing in the world.
    pub(crate) fn plan(&mut self, world: &World, workers: &Workers) {
        self.walkers.plan(world, workers);
    }

    /// Carries the step out.
    #[inline(never)] // benches/stages.rs counts its instructions by name.
    pub(crate) fn apply(&mut self, world: &mut World, workers: &Workers, eye: DVec3) {
        let are_swinging = self.doors.advance(world);
        if are_swinging || !self.walkers.is_empty() {
            let Self { walkers, doors, .. } = &*self;
            // Every one of these is finite, so nothing is refused.
            _ = world.set_transforms(workers, |id| walkers.transform_of(id).or_else(|| doors.transform_of(id)));
        }
        // These fail only for an eye that the frame refuses, or for movers that the host removed.
        _ = self.particles.as_mut().map(|particles| particles.step(world, eye));
        _ = self.rain.as_mut().map(|rain| rain.step(world, eye));
    }
}
