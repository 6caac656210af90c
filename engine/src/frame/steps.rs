//! The jobs of a frame: what each reads and writes, and what it does.

use std::sync::OnceLock;

use super::error::FrameError;
use super::scene::{Held, Scene};
use crate::jobs::{Access, Job, Slot, Workers, of};
use crate::life::Life;
use crate::visibility::{Apertures, Camera, Cones, Lamps, Settings, Sight, Survivors};
use crate::world::World;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Stream,
    PlanMoves,
    Move,
    Flood,
    Lamps,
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
pub(super) const LIFE: [Job<Step>; 3] = [
    Job { name: "stream", reads: &[], writes: &[of::<World>(), of::<Life>()], work: Step::Stream },
    Job { name: "plan moves", reads: &[of::<World>()], writes: &[of::<Life>()], work: Step::PlanMoves },
    Job { name: "move", reads: &[], writes: &[of::<World>(), of::<Life>()], work: Step::Move },
];

pub(super) const VISIBILITY: [Job<Step>; 3] = [
    Job { name: "flood", reads: &[of::<World>()], writes: &[of::<Sight>()], work: Step::Flood },
    Job { name: "flood lights", reads: &[of::<World>()], writes: &[of::<Lamps>()], work: Step::Lamps },
    Job { name: "cones", reads: &[of::<World>(), of::<Sight>()], writes: &[of::<Cones>()], work: Step::Cones },
];

/// Run only where the GPU does not test the objects.
pub(super) const CONE_TEST: Job<Step> = Job {
    name: "cone test",
    reads: &[of::<World>(), of::<Sight>(), of::<Cones>()],
    writes: &[of::<Survivors>()],
    work: Step::ConeTest,
};

/// Each list has a row for each camera.
#[derive(Debug, Default)]
pub(super) struct Results {
    pub(super) lamps: Lamps,
    pub(super) sights: Vec<Sight>,
    pub(super) cones: Vec<Cones>,
    pub(super) apertures: Vec<Apertures>,
    pub(super) survivors: Vec<Survivors>,
}

impl Results {
    pub(super) fn resize(&mut self, cameras: usize) {
        self.sights.resize_with(cameras, Sight::default);
        self.cones.resize_with(cameras, Cones::default);
        self.apertures.resize_with(cameras, Apertures::default);
        self.survivors.resize_with(cameras, Survivors::default);
    }
}

/// What the jobs of one frame share.
pub(super) struct Shared<'a> {
    pub(super) workers: &'a Workers,
    pub(super) cameras: &'a [Camera],
    settings: Settings,
    pub(super) world: Slot<World, Held<'a>>,
    life: Slot<Life, Option<&'a mut Life>>,
    pub(super) lamps: Slot<Lamps, &'a mut Lamps>,
    pub(super) sights: Slot<Sight, &'a mut [Sight]>,
    pub(super) cones: Slot<Cones, &'a mut [Cones]>,
    pub(super) apertures: Slot<Apertures, &'a mut [Apertures]>,
    pub(super) survivors: Slot<Survivors, &'a mut [Survivors]>,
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
            life: Slot::new(scene.life),
            lamps: Slot::new(&mut results.lamps),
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
                let (mut world, mut life) = (access.write(&self.world), access.write(&self.life));
                let (Held::Live(world), Some(life), Camera { eye, cell, .. }) =
                    (&mut *world, &mut *life, self.cameras[0])
                else {
                    return Ok(());
                };
                if step == Step::Move {
                    life.apply(world, workers, eye);
                } else if let Some(streamer) = &mut life.streamer {
                    streamer.update_in(world, eye, cell)?;
                }
            }
            Step::PlanMoves => {
                access.write(&self.life).iter_mut().for_each(|life| life.plan(&access.read(&self.world), workers))
            }
            Step::Lamps => access.write(&self.lamps).update(&access.read(&self.world)),
            Step::Flood => {
                let (world, mut sights) = (access.read(&self.world), access.write(&self.sights));
                workers.for_each(sights.iter_mut().zip(self.cameras), |(sight, camera)| {
                    sight.update(&world, camera, self.settings)
                });
            }
            Step::Cones => {
                let (world, sights) = (access.read(&self.world), access.read(&self.sights));
                workers.for_each(access.write(&self.cones).iter_mut().zip(&**sights), |(cones, sight)| {
                    cones.update(&world, sight)
                });
            }
            Step::ConeTest => {
                let (world, sights, cones) =
                    (access.read(&self.world), access.read(&self.sights), access.read(&self.cones));
                for ((survivors, sight), cones) in access.write(&self.survivors).iter_mut().zip(&**sights).zip(&**cones)
                {
                    survivors.update(&world, sight, cones, workers);
                }
            }
            #[cfg(feature = "render")]
            Step::Apertures => {
                let (world, sights) = (access.read(&self.world), access.read(&self.sights));
                workers.for_each(access.write(&self.apertures).iter_mut().zip(&**sights), |(apertures, sight)| {
                    apertures.update(&world, sight)
                });
            }
            #[cfg(feature = "render")]
            Step::Gpu(_) => unreachable!("a frame that draws performs these itself"),
        }
        Ok(())
    }
}
