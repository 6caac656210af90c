//! What a frame's jobs share. Each resource is in a slot, which a job can open only if it declared so.

use std::sync::OnceLock;

use super::error::FrameError;
use super::scene::{Held, Scene};
use crate::jobs::{self, Access, Batch, Slot, Workers};
#[cfg(feature = "render")]
use crate::render::{Encoded, Renderer, Request};
use crate::sim::Simulation;
use crate::visibility::{
    AdmittedLamps, Apertures, Camera, ConeTest, Cones, FaceCache, Floods, Lamps, PageCache, Reflections, Settings,
    Shadows, Survivors, ViewBatch, ViewList, batches,
};
use crate::world::{ObjectId, World};

pub(super) type Body = fn(&Shared, Access) -> Result<(), FrameError>;
pub(super) type Job = jobs::Job<Body>;

/// What decides which jobs a frame has. No frame has the default, which does not even flood.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Shape {
    pub(super) floods: bool,
    pub(super) is_live: bool,
    pub(super) has_mirrors: bool,
    pub(super) has_lamps: bool,
    pub(super) has_shadows: bool,
    pub(super) tests_on_cpu: bool,
    pub(super) draws: bool,
}

/// One of the [`batches`] of views, for a job that works on it.
pub(super) fn batch(index: usize) -> Option<Batch> {
    Some(Batch { index, name: batches::NAMES[index] })
}

/// What a frame leaves, and its working lists.
#[derive(Debug, Default)]
pub(super) struct Results {
    pub(super) lamps: Lamps,
    pub(super) admitted_lamps: AdmittedLamps,
    pub(super) reflections: Reflections,
    pub(super) shadows: Shadows,
    pub(super) batches: [BatchResults; batches::COUNT],
    pub(super) page_caches: [PageCache; batches::CASCADES],
    pub(super) face_caches: [FaceCache; batches::LAMP_BATCHES],
}

#[derive(Debug, Default)]
pub(super) struct BatchResults {
    floods: Floods,
    cones: Vec<Cones>,
    apertures: Vec<Apertures>,
    survivors: Vec<Survivors>,
    cone_test: ConeTest,
}

impl BatchResults {
    pub(super) fn views<'a>(&'a self, lamps: &'a Lamps) -> ViewBatch<'a> {
        let Self { floods, cones, apertures, survivors, .. } = self;
        ViewBatch { floods, cones, apertures, survivors, lamps }
    }
}

impl Results {
    pub(super) fn views(&self) -> ViewList<'_> {
        ViewList(self.batches.each_ref().map(|batch| batch.views(&self.lamps)))
    }

    /// Drops what no job of a frame of this shape would bring up to date.
    pub(super) fn reshape(&mut self, shape: Shape) {
        if !shape.has_shadows {
            self.shadows.forget();
        }
        for batch in &mut self.batches {
            batch.survivors.iter_mut().for_each(Survivors::clear);
            if !shape.draws {
                batch.apertures.clear();
            }
        }
        self.admitted_lamps.clear();
        if !shape.has_mirrors {
            (self.reflections, self.batches[batches::MIRRORS]) = Default::default();
        }
        if !shape.has_shadows {
            self.batches[batches::SUN].fill_with(Default::default);
            self.page_caches = Default::default();
        }
        if !(shape.has_shadows && shape.has_lamps) {
            self.batches[batches::LAMPS].fill_with(Default::default);
            self.face_caches = Default::default();
        }
    }
}

pub(super) struct Shared<'a, 'b> {
    pub(super) workers: &'a Workers,
    pub(super) cameras: &'a [Camera],
    pub(super) settings: Settings,
    pub(super) world: Slot<World, Held<'a>>,
    pub(super) simulation: Slot<Simulation, Option<&'a mut Simulation>>,
    pub(super) lamps: Slot<Lamps, &'a mut Lamps>,
    pub(super) admitted_lamps: Slot<AdmittedLamps, &'a mut AdmittedLamps>,
    pub(super) reflections: Slot<Reflections, &'a mut Reflections>,
    pub(super) shadows: Slot<Shadows, &'a mut Shadows>,
    pub(super) batches: [SharedBatch<'a>; batches::COUNT],
    pub(super) page_caches: [Slot<PageCache, &'a mut PageCache>; batches::CASCADES],
    pub(super) face_caches: [Slot<FaceCache, &'a mut FaceCache>; batches::LAMP_BATCHES],
    pub(super) output: Option<&'a Output<'b>>,
    /// The first failure. Once there is one, the jobs that are left do nothing.
    pub(super) failure: OnceLock<FrameError>,
}

pub(super) struct SharedBatch<'a> {
    pub(super) floods: Slot<Floods, &'a mut Floods>,
    pub(super) cones: Slot<Cones, &'a mut Vec<Cones>>,
    pub(super) apertures: Slot<Apertures, &'a mut Vec<Apertures>>,
    pub(super) survivors: Slot<Survivors, &'a mut Vec<Survivors>>,
    pub(super) cone_test: Slot<ConeTest, &'a mut ConeTest>,
}

/// What the jobs of a frame that draws share besides.
pub(super) struct Output<'a> {
    /// Stands in for the camera's survivors.
    pub(super) only: Option<&'a [ObjectId]>,
    #[cfg(feature = "render")]
    pub(super) request: Request<'a>,
    #[cfg(feature = "render")]
    pub(super) renderer: Slot<Renderer, &'a mut Renderer>,
    #[cfg(feature = "render")]
    pub(super) encoded: Slot<Encoded, &'a mut Encoded>,
}

impl<'a, 'b> Shared<'a, 'b> {
    pub(super) fn new(
        workers: &'a Workers,
        settings: Settings,
        scene: Scene<'a>,
        cameras: &'a [Camera],
        results: &'a mut Results,
        output: Option<&'a Output<'b>>,
    ) -> Self {
        let batches = numbered(0, &mut results.batches, |at, batch| SharedBatch {
            floods: Slot::of_batch(at, &mut batch.floods),
            cones: Slot::of_batch(at, &mut batch.cones),
            apertures: Slot::of_batch(at, &mut batch.apertures),
            survivors: Slot::of_batch(at, &mut batch.survivors),
            cone_test: Slot::of_batch(at, &mut batch.cone_test),
        });
        Self {
            workers,
            cameras,
            settings,
            world: Slot::new(scene.world),
            simulation: Slot::new(scene.simulation),
            lamps: Slot::new(&mut results.lamps),
            admitted_lamps: Slot::new(&mut results.admitted_lamps),
            reflections: Slot::new(&mut results.reflections),
            shadows: Slot::new(&mut results.shadows),
            batches,
            page_caches: numbered(batches::SUN.start, &mut results.page_caches, Slot::of_batch),
            face_caches: numbered(batches::LAMPS.start, &mut results.face_caches, Slot::of_batch),
            output,
            failure: OnceLock::new(),
        }
    }
}

/// Maps a row of batches, each with its number.
fn numbered<'a, T, U, const N: usize>(
    first: usize,
    all: &'a mut [T; N],
    map: impl Fn(usize, &'a mut T) -> U,
) -> [U; N] {
    let mut numbers = first..;
    all.each_mut().map(|own| map(numbers.next().unwrap_or(first), own))
}
