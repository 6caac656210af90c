//! A frame: one graph of jobs, from moving the world to submitting its pictures.

#[cfg(feature = "render")]
mod drawing;
mod error;
mod scene;
mod steps;

use std::time::{Duration, Instant};

pub use error::FrameError;
pub use scene::Scene;
use steps::{Results, Shared, Step};

use crate::geometry::polygon;
use crate::jobs::{Access, Graph, Job, JobTime, Scheduler, Workers};
use crate::visibility::{Camera, Cost, ExtraView, Settings, Survivors, ViewKind, Visibility};
use crate::world::World;

/// The CPU's work in the last frame, summed over its cameras and their reflections. Counts repeat exactly from run to
/// run, on any number of threads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameStats {
    /// Cells admitted.
    pub cells: u64,
    /// Their views.
    pub views: u64,
    /// How many times a view was tested against a portal.
    pub portal_tests: u64,
    /// Objects handed to the cone test. One in several admitted cells counts in each.
    pub objects_tested: u64,
    /// Objects that passed it, if it ran on the CPU.
    pub objects_drawn: Option<u64>,
    /// Their triangles.
    pub triangles_drawn: Option<u64>,
    /// The views of mirrors, and of portals that lead elsewhere.
    pub mirror_views: u64,
    /// Mirrors in view that were left blank, since there were too many.
    pub mirrors_left_blank: u64,
    /// The sun's cascades and the faces of lamps' maps that were drawn again.
    pub shadow_views: u64,
    /// Their triangles.
    pub shadow_triangles_drawn: u64,
    /// The lamps that light something in view, in a frame with shadows.
    pub lamps_in_view: u64,
    /// Those of them whose maps are smaller than they should be, or missing, for want of room.
    pub shadow_maps_shrunk: u64,
    /// Wall time for all jobs, less any wait for the GPU or for a streamer in lockstep.
    pub cpu_time: Duration,
    /// The part of that spent in the cameras' floods.
    pub flood_time: Duration,
}

/// Runs frames, and keeps the last one's results.
///
/// Keep one for as long as you draw: it holds every working list, so a steady frame allocates
/// nothing.
#[derive(Debug)]
pub struct Frame {
    workers: Workers,
    settings: Settings,
    /// Compiled again only when the set of jobs changes.
    graph: Graph<Step>,
    scheduler: Scheduler,
    shape: Option<Shape>,
    results: Results,
    stats: FrameStats,
    #[cfg(feature = "render")]
    encoded: [crate::render::Encoded; 2],
    /// The cameras of a frame that draws, as the renderer samples them.
    #[cfg(feature = "render")]
    sampled: Vec<Camera>,
}

/// Which jobs a frame has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Shape {
    is_live: bool,
    has_shadows: bool,
    tests_on_cpu: bool,
    draws: bool,
}

impl Default for Frame {
    /// With a thread for each core.
    fn default() -> Self {
        Self::new(Workers::default())
    }
}

impl Frame {
    /// Frames that run on these threads, with the default settings.
    pub fn new(workers: Workers) -> Self {
        Self {
            workers,
            settings: Settings::default(),
            graph: Graph::compile([]),
            scheduler: Scheduler::default(),
            shape: None,
            results: Results::default(),
            stats: FrameStats::default(),
            #[cfg(feature = "render")]
            encoded: Default::default(),
            #[cfg(feature = "render")]
            sampled: Vec::new(),
        }
    }

    /// How it culls.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// Changes how it culls, from the next frame on.
    pub fn set_settings(&mut self, settings: Settings) {
        self.settings = settings;
    }

    /// The threads that it runs on.
    pub fn workers(&self) -> &Workers {
        &self.workers
    }

    /// Runs on other threads, from the next frame on.
    pub fn set_workers(&mut self, workers: Workers) {
        self.workers = workers;
    }

    /// Finds the cells and objects that each camera sees, all on the CPU. This is the whole frame
    /// for a host with a renderer of its own. A level streams and rains about the first camera.
    pub fn cull<'a>(&mut self, scene: impl Into<Scene<'a>>, cameras: &[Camera]) -> Result<(), FrameError> {
        self.run(scene.into(), cameras, true, false, Vec::new, |shared, step, access| shared.perform(step, access))
    }

    /// What a camera of the last frame saw. After the cameras come its views of mirrors, as many as
    /// [`FrameStats::mirror_views`].
    ///
    /// # Panics
    ///
    /// If the last frame did not have that many cameras.
    pub fn visibility(&self, camera: usize) -> Visibility<'_> {
        let Results { lamps, sights, cones, apertures, survivors, .. } = &self.results;
        Visibility::of(camera, sights, cones, apertures, survivors, lamps)
    }

    /// The last frame's views of mirrors, and then its shadow maps. `world` is the one that it ran on.
    pub fn extra_views<'a>(&'a self, world: &'a World) -> impl Iterator<Item = ExtraView> + 'a {
        let Results { sights, shadows, .. } = &self.results;
        let mirrors = (sights.cameras..).zip(&sights.reflections).map(move |(view, reflection)| {
            let seen @ Visibility { cones, survivors, .. } = self.visibility(view);
            let cells = seen.cells().len() as u64;
            let cost = Cost { cells, objects_tested: cones.objects_tested, triangles: survivors.triangles };
            let middle = polygon::centre(&world.mirrors.list[reflection.mirror as usize].corners);
            let view =
                ExtraView::new(ViewKind::Mirror(reflection.repeat), middle, reflection.camera.size, true, &[cost]);
            ExtraView { triangles: self.stats.triangles_drawn.and(view.triangles), ..view }
        });
        mirrors.chain(shadows.extra_views())
    }

    /// The last frame's counts and times.
    pub fn stats(&self) -> FrameStats {
        self.stats
    }

    /// The last frame's jobs, each after those that it waits for.
    pub fn jobs(&self) -> Vec<JobTime> {
        self.graph.times()
    }

    /// The last frame's job graph in Graphviz's dot language, with the critical path in red.
    pub fn graphviz(&self) -> String {
        self.graph.graphviz()
    }

    fn run(
        &mut self,
        scene: Scene,
        cameras: &[Camera],
        tests_on_cpu: bool,
        draws: bool,
        drawing: fn() -> Vec<Job<Step>>,
        perform: impl Fn(&Shared, Step, Access) -> Result<(), FrameError> + Sync,
    ) -> Result<(), FrameError> {
        let start = Instant::now();
        cameras.first().ok_or(FrameError::NoCamera)?;
        cameras.iter().try_for_each(Camera::check)?;
        let Scene { world, simulation } = scene;
        let mut simulation = simulation.filter(|simulation| simulation.is_alive());
        self.reshape(
            Shape { is_live: simulation.is_some(), has_shadows: self.settings.shadows, tests_on_cpu, draws },
            drawing,
        );

        let scene = Scene { world, simulation: simulation.as_deref_mut() };
        let shared = Shared::new(&self.workers, self.settings, scene, cameras, &mut self.results);
        self.scheduler.run(&mut self.graph, &self.workers, |&step, access| {
            if let Some(Err(failure)) = shared.failure.get().is_none().then(|| perform(&shared, step, access)) {
                _ = shared.failure.set(failure);
            }
        });
        let failure = shared.failure.into_inner();

        let waited = simulation
            .and_then(|simulation| simulation.streamer.as_ref())
            .map_or(Duration::ZERO, |streamer| streamer.waited());
        let Results { sights, cones, survivors, shadows, .. } = &self.results;
        let (reflected, sights, [lamps_in_view, shadow_maps_shrunk]) = (sights, sights.all(), shadows.lamps_in_view());
        let (cones, survivors) =
            (&cones[..sights.len().min(cones.len())], &survivors[..sights.len().min(survivors.len())]);
        self.stats = FrameStats {
            cells: sights.iter().map(|sight| sight.admitted.cells.len() as u64).sum(),
            views: cones.iter().map(|cones| cones.views).sum(),
            portal_tests: sights.iter().map(|sight| sight.portal_tests).sum(),
            objects_tested: cones.iter().map(|cones| cones.objects_tested).sum(),
            objects_drawn: tests_on_cpu.then(|| survivors.iter().map(|passed| passed.objects.len() as u64).sum()),
            triangles_drawn: tests_on_cpu.then(|| survivors.iter().map(|passed| passed.triangles).sum()),
            mirror_views: reflected.reflections.len() as u64,
            mirrors_left_blank: reflected.crowded_out.len() as u64,
            shadow_views: shadows.views().len() as u64,
            shadow_triangles_drawn: shadows.views().iter().map(|view| view.cost.triangles).sum(),
            lamps_in_view,
            shadow_maps_shrunk,
            flood_time: self.graph.time_of(|job| job.body == Step::Flood),
            cpu_time: start.elapsed().saturating_sub(waited),
        };
        failure.map_or(Ok(()), Err)
    }

    fn reshape(&mut self, shape: Shape, drawing: fn() -> Vec<Job<Step>>) {
        if self.shape.replace(shape) != Some(shape) {
            let simulation = steps::simulation().into_iter().filter(|_| shape.is_live);
            let shadows = shape.has_shadows.then_some(steps::shadows());
            let cone_test = shape.tests_on_cpu.then_some(steps::cone_test());
            let jobs: Vec<_> =
                simulation.chain(steps::visibility()).chain(shadows).chain(cone_test).chain(drawing()).collect();
            self.graph = Graph::compile(jobs);
            self.results.survivors.iter_mut().for_each(Survivors::clear);
            self.results.apertures.clear();
            if !shape.has_shadows {
                self.results.shadows.forget();
            }
        }
    }
}
