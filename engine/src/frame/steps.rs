//! The jobs of a frame: what each reads and writes, and what it does.

use std::sync::OnceLock;

use super::error::FrameError;
use super::scene::{Held, Scene};
use crate::jobs::{Access, Job, Slot, Workers, of};
use crate::sim::Simulation;
use crate::visibility::{Apertures, Camera, Cones, Lamps, Settings, Shadows, Sights, Survivors, ViewVisibility};
use crate::world::World;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Stream,
    PlanMoves,
    Move,
    Flood,
    Lamps,
    Shadows,
    Cones,
    ConeTest,
    #[cfg(feature = "render")]
    Apertures,
    #[cfg(feature = "render")]
    Gpu(GpuStep),
}

#[cfg(feature = "render")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum GpuStep {
    Upload,
    Prepare,
    EncodeCulling,
    EncodeDrawing,
    AwaitQueue,
    Submit,
}

/// Run only on a level that has something alive in it.
pub(super) fn simulation() -> [Job<Step>; 3] {
    [
        Job {
            name: "stream",
            reads: vec![],
            writes: vec![of::<World>(), of::<Simulation>()],
            batch: None,
            body: Step::Stream,
        },
        Job {
            name: "plan moves",
            reads: vec![of::<World>()],
            writes: vec![of::<Simulation>()],
            batch: None,
            body: Step::PlanMoves,
        },
        Job {
            name: "move",
            reads: vec![],
            writes: vec![of::<World>(), of::<Simulation>()],
            batch: None,
            body: Step::Move,
        },
    ]
}

pub(super) fn visibility() -> [Job<Step>; 3] {
    [
        Job { name: "flood", reads: vec![of::<World>()], writes: vec![of::<Sights>()], batch: None, body: Step::Flood },
        Job {
            name: "flood lights",
            reads: vec![of::<World>()],
            writes: vec![of::<Lamps>()],
            batch: None,
            body: Step::Lamps,
        },
        Job {
            name: "cones",
            reads: vec![of::<World>(), of::<Sights>()],
            writes: vec![of::<Cones>()],
            batch: None,
            body: Step::Cones,
        },
    ]
}

pub(super) fn shadows() -> Job<Step> {
    Job {
        name: "flood shadows",
        reads: vec![of::<World>(), of::<Sights>()],
        writes: vec![of::<Lamps>(), of::<Shadows>()],
        batch: None,
        body: Step::Shadows,
    }
}

/// Run only where the GPU does not test the objects.
pub(super) fn cone_test() -> Job<Step> {
    Job {
        name: "cone test",
        reads: vec![of::<World>(), of::<Sights>(), of::<Cones>()],
        writes: vec![of::<Survivors>()],
        batch: None,
        body: Step::ConeTest,
    }
}

/// Each list has a row for each camera and then for each reflection, and may have spare ones.
#[derive(Debug, Default)]
pub(super) struct Results {
    pub(super) lamps: Lamps,
    pub(super) shadows: Shadows,
    pub(super) sights: Sights,
    pub(super) cones: Vec<Cones>,
    pub(super) apertures: Vec<Apertures>,
    pub(super) survivors: Vec<Survivors>,
}

/// Each sight with its row of a list.
pub(super) fn rows_for<'a, T: Default>(
    list: &'a mut Vec<T>,
    sights: &'a Sights,
) -> impl ExactSizeIterator<Item = (&'a mut T, &'a ViewVisibility)> {
    list.resize_with(list.len().max(sights.all().len()), T::default);
    list.iter_mut().zip(sights.all())
}

/// What the jobs of one frame share.
pub(super) struct Shared<'a> {
    pub(super) workers: &'a Workers,
    pub(super) cameras: &'a [Camera],
    pub(super) settings: Settings,
    pub(super) world: Slot<World, Held<'a>>,
    simulation: Slot<Simulation, Option<&'a mut Simulation>>,
    pub(super) lamps: Slot<Lamps, &'a mut Lamps>,
    pub(super) shadows: Slot<Shadows, &'a mut Shadows>,
    pub(super) sights: Slot<Sights, &'a mut Sights>,
    pub(super) cones: Slot<Cones, &'a mut Vec<Cones>>,
    pub(super) apertures: Slot<Apertures, &'a mut Vec<Apertures>>,
    pub(super) survivors: Slot<Survivors, &'a mut Vec<Survivors>>,
    /// The first failure. Once there is one, the jobs that are left do nothing.
    pub(super) failure: OnceLock<FrameError>,
}

impl<'a> Shared<'a> {
    pub(super) fn new(
        workers: &'a Workers,
        settings: Settings,
        scene: Scene<'a>,
        cameras: &'a [Camera],
        results: &'a mut Results,
    ) -> Self {
        Self {
            workers,
            cameras,
            settings,
            world: Slot::new(scene.world),
            simulation: Slot::new(scene.simulation),
            lamps: Slot::new(&mut results.lamps),
            shadows: Slot::new(&mut results.shadows),
            sights: Slot::new(&mut results.sights),
            cones: Slot::new(&mut results.cones),
            apertures: Slot::new(&mut results.apertures),
            survivors: Slot::new(&mut results.survivors),
            failure: OnceLock::new(),
        }
    }

    pub(super) fn perform(&self, step: Step, access: Access) -> Result<(), FrameError> {
        let workers = self.workers;
        match step {
            Step::Stream | Step::Move => {
                let (mut world, mut simulation) = (access.write(&self.world), access.write(&self.simulation));
                let (Held::Live(world), Some(simulation), Camera { eye, cell, .. }) =
                    (&mut *world, &mut *simulation, self.cameras[0])
                else {
                    return Ok(());
                };
                if step == Step::Move {
                    simulation.apply(world, workers, eye);
                } else if let Some(streamer) = &mut simulation.streamer {
                    streamer.update_in(world, eye, cell)?;
                }
            }
            Step::PlanMoves => access
                .write(&self.simulation)
                .iter_mut()
                .for_each(|simulation| simulation.plan(&access.read(&self.world), workers)),
            Step::Lamps => access.write(&self.lamps).update(&access.read(&self.world)),
            Step::Flood => {
                access.write(&self.sights).update(&access.read(&self.world), self.cameras, self.settings, workers)
            }
            Step::Shadows => {
                let (world, sights, mut lamps) =
                    (access.read(&self.world), access.read(&self.sights), access.write(&self.lamps));
                access.write(&self.shadows).update(&world, &sights, &mut lamps, self.settings.cull, workers);
            }
            Step::Cones => {
                let (world, sights) = (access.read(&self.world), access.read(&self.sights));
                workers.for_each(rows_for(&mut access.write(&self.cones), &sights), |(cones, sight)| {
                    cones.update(&world, sight)
                });
            }
            Step::ConeTest => {
                let (world, sights, cones) =
                    (access.read(&self.world), access.read(&self.sights), access.read(&self.cones));
                for ((survivors, sight), cones) in
                    rows_for(&mut access.write(&self.survivors), &sights).zip(cones.iter())
                {
                    survivors.update(&world, sight, cones, workers);
                }
            }
            #[cfg(feature = "render")]
            Step::Apertures => {
                let (world, sights) = (access.read(&self.world), access.read(&self.sights));
                workers.for_each(rows_for(&mut access.write(&self.apertures), &sights), |(apertures, sight)| {
                    apertures.update(&world, sight)
                });
            }
            #[cfg(feature = "render")]
            Step::Gpu(_) => unreachable!("a frame that draws performs these itself"),
        }
        Ok(())
    }
}
