//! The jobs that move a level on.

use crate::frame::error::FrameError;
use crate::frame::scene::Held;
use crate::frame::shared::{Job, Shared};
use crate::jobs::{Access, of};
use crate::sim::Simulation;
use crate::world::World;

pub(super) fn add_jobs(jobs: &mut Vec<Job>) {
    jobs.push(Job {
        name: "stream",
        batch: None,
        reads: vec![],
        writes: vec![of::<World>(), of::<Simulation>()],
        body: |frame, access| {
            with_level(frame, access, |world, simulation| {
                let (streamer, first) = (simulation.streamer.as_mut(), frame.cameras[0]);
                Ok(streamer.map_or(Ok(()), |streamer| streamer.update_in(world, first.eye, first.cell))?)
            })
        },
    });
    jobs.push(Job {
        name: "plan moves",
        batch: None,
        reads: vec![of::<World>()],
        writes: vec![of::<Simulation>()],
        body: |frame, access| {
            if let Some(simulation) = &mut *access.write(&frame.simulation) {
                simulation.plan(&access.read(&frame.world), frame.workers);
            }
            Ok(())
        },
    });
    jobs.push(Job {
        name: "move",
        batch: None,
        reads: vec![],
        writes: vec![of::<World>(), of::<Simulation>()],
        body: |frame, access| {
            with_level(frame, access, |world, simulation| {
                simulation.apply(world, frame.workers, frame.cameras[0].eye);
                Ok(())
            })
        },
    });
}

fn with_level(
    frame: &Shared,
    access: Access,
    change: impl FnOnce(&mut World, &mut Simulation) -> Result<(), FrameError>,
) -> Result<(), FrameError> {
    match (&mut *access.write(&frame.world), &mut *access.write(&frame.simulation)) {
        (Held::Live(world), Some(simulation)) => change(world, simulation),
        _ => Ok(()),
    }
}
