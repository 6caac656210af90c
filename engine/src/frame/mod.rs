//! A frame: one graph of jobs, from moving the world to submitting its pictures.

#[cfg(feature = "render")]
mod drawing;
mod error;
mod scene;
mod shared;
mod stages;
mod stats;

use std::time::{Duration, Instant};

pub use error::FrameError;
pub use scene::Scene;
use shared::{Body, Output, Results, Shape, Shared};
pub use stats::FrameStats;

use crate::geometry::polygon;
use crate::jobs::{Graph, JobTime, Scheduler, Workers};
use crate::visibility::{Camera, Cost, ExtraView, Settings, ViewKind, ViewList, Visibility, batches};
use crate::world::World;

/// Runs frames, and keeps the last one's results.
///
/// Keep one for as long as you draw: it holds every working list, so a steady frame allocates
/// only to wake its workers.
///
/// ```
/// use viewcone::{Frame, Level, Settings};
///
/// let (mut level, mut frame) = (Level::generate("offices,cells=20,lamps=1")?, Frame::default());
/// frame.set_settings(Settings::default().with_shadows(true));
/// for viewpoint in level.tour(3) {
///     frame.cull(&mut level, &[viewpoint.camera([1280, 720])])?;
///     let (seen, stats) = (frame.visibility(0), frame.stats());
///     assert_eq!(seen.cells().len() as u64, stats.cells);
///     println!("{} objects in {:?}", seen.objects().len(), stats.cpu_time);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[doc(alias = "frame graph")]
#[derive(Debug)]
pub struct Frame {
    workers: Workers,
    settings: Settings,
    graph: Graph<Body>,
    /// Those of the other shapes that it has had, which remember how long their jobs take.
    other_graphs: Vec<(Shape, Graph<Body>)>,
    scheduler: Scheduler,
    shape: Shape,
    results: Box<Results>,
    stats: FrameStats,
    #[cfg(feature = "render")]
    encoded: crate::render::Encoded,
    /// The cameras of a frame that draws, as the renderer samples them.
    #[cfg(feature = "render")]
    sampled: Vec<Camera>,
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
            other_graphs: Vec::new(),
            scheduler: Scheduler::default(),
            shape: Shape::default(),
            results: Box::default(),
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
        let shape = Shape { tests_on_cpu: true, ..Shape::default() };
        self.run(scene.into(), cameras, shape, None)
    }

    /// As [`cull`](Self::cull), but tests no object. For a host that keeps its objects itself, and asks
    /// [`Visibility::may_show`] of each.
    pub fn cull_cells<'a>(&mut self, scene: impl Into<Scene<'a>>, cameras: &[Camera]) -> Result<(), FrameError> {
        self.run(scene.into(), cameras, Shape::default(), None)
    }

    /// What a camera of the last frame saw. After the cameras come its views of mirrors, as many as
    /// [`FrameStats::mirror_views`].
    ///
    /// # Panics
    ///
    /// If the last frame did not have that many cameras.
    pub fn visibility(&self, camera: usize) -> Visibility<'_> {
        let views = self.results.views();
        assert!(views.numbers(0..batches::SHADOWS.start).contains(&camera), "the last frame had no camera {camera}");
        views.get(camera)
    }

    /// The last frame's views of mirrors, and then its shadow maps. `world` is the one that it ran on.
    pub fn extra_views<'a>(&'a self, world: &'a World) -> impl Iterator<Item = ExtraView> + 'a {
        let Results { reflections, shadows, page_caches, face_caches, lamps, batches: all, .. } = &*self.results;
        let mirrors = all[batches::MIRRORS].views(lamps).iter().zip(&reflections.list).map(|(seen, reflection)| {
            let middle = polygon::centre(&world.mirrors.list[reflection.mirror as usize].corners);
            let cost = cost_of(seen, self.stats.triangles_drawn.map(|_| seen.survivors.triangles));
            ExtraView::new(
                ViewKind::Mirror(reflection.repeat),
                middle,
                reflection.camera.size,
                true,
                [cost].into_iter(),
            )
        });
        let cascades = page_caches.iter().enumerate().filter_map(|(number, cache)| cache.extra_view(shadows, number));
        let mapped = shadows.lamps.in_view().filter(|&row| shadows.lamps.of(row).is_some());
        mirrors.chain(cascades).chain(mapped.filter_map(|row| face_caches[batches::of_lamp(row)].extra_view(row)))
    }

    /// The last frame's counts and times.
    pub fn stats(&self) -> FrameStats {
        self.stats
    }

    /// The last frame's jobs, each after those that it waits for.
    pub fn jobs(&self) -> Vec<JobTime> {
        self.graph.times()
    }

    /// The last frame's total job time over its critical path, with each piece of a job counted on its own: the most
    /// that more threads could speed it up. It is measured on one thread too. Waiting for the GPU does not count.
    pub fn parallelism(&self) -> f64 {
        let jobs = self.jobs();
        let working = || jobs.iter().filter(|job| job.name != stages::AWAIT_QUEUE);
        let critical_path: Duration = working().filter(|job| job.critical).map(JobTime::span).sum();
        let work: Duration = working().map(JobTime::work).sum();
        if critical_path.is_zero() { 1.0 } else { work.div_duration_f64(critical_path) }
    }

    /// The last frame's job graph in Graphviz's dot language, with the critical path in red.
    pub fn graphviz(&self) -> String {
        self.graph.graphviz()
    }

    /// `shape` need say only what the scene and the settings do not.
    fn run(
        &mut self,
        scene: Scene,
        cameras: &[Camera],
        shape: Shape,
        output: Option<&Output>,
    ) -> Result<(), FrameError> {
        let start = Instant::now();
        cameras.first().ok_or(FrameError::NoCamera)?;
        cameras.iter().try_for_each(Camera::check)?;
        let mut scene = Scene { simulation: scene.simulation.filter(|simulation| simulation.is_alive()), ..scene };
        let shape = Shape {
            floods: true,
            is_live: scene.simulation.is_some(),
            has_mirrors: scene.world.has_mirrors(),
            has_lamps: !scene.world.lights.is_empty(),
            has_shadows: self.settings.shadows,
            ..shape
        };
        self.reshape(shape);

        let shared = Shared::new(&self.workers, self.settings, scene.reborrow(), cameras, &mut self.results, output);
        self.scheduler.run(&mut self.graph, &self.workers, |body, access| {
            if let Some(Err(failure)) = shared.failure.get().is_none().then(|| body(&shared, access)) {
                _ = shared.failure.set(failure);
            }
        });
        let failure = shared.failure.into_inner();

        self.record_shadow_costs(|_, seen| shape.tests_on_cpu.then_some(seen.survivors.triangles));
        let streamer = scene.simulation.and_then(|simulation| simulation.streamer.as_ref());
        let waited = streamer.map_or(Duration::ZERO, |streamer| streamer.waited())
            + self.graph.time_of(|job| job.name == stages::AWAIT_QUEUE);
        self.stats = FrameStats {
            flood_time: self.graph.time_of(|job| job.name == stages::FLOOD),
            cpu_time: start.elapsed().saturating_sub(waited),
            ..FrameStats::count(&self.results, shape.tests_on_cpu)
        };
        failure.map_or(Ok(()), Err)
    }

    fn reshape(&mut self, shape: Shape) {
        let before = std::mem::replace(&mut self.shape, shape);
        if before == shape {
            return;
        }
        let graph = match self.other_graphs.iter().position(|(known, _)| *known == shape) {
            Some(at) => self.other_graphs.swap_remove(at).1,
            None => Graph::compile(stages::jobs(shape)),
        };
        self.other_graphs.push((before, std::mem::replace(&mut self.graph, graph)));
        self.results.reshape(shape);
    }

    /// A map that is kept still tells what it cost to draw. `triangles` is given each view with its number.
    fn record_shadow_costs(&mut self, triangles: impl Fn(usize, Visibility) -> Option<u64>) {
        if !self.shape.has_shadows {
            return;
        }
        let Results { batches: all, page_caches, face_caches, lamps, .. } = &mut *self.results;
        let views = ViewList(all.each_ref().map(|batch| batch.views(lamps)));
        let costs = |batch: usize| {
            let numbered = views.numbers(batch..batch + 1).zip(views.0[batch].iter());
            numbered.map(|(number, seen)| cost_of(seen, triangles(number, seen)))
        };
        batches::SUN.zip(page_caches).for_each(|(batch, cache)| cache.record(costs(batch)));
        batches::LAMPS.zip(face_caches).for_each(|(batch, cache)| cache.record(costs(batch)));
    }
}

fn cost_of(seen: Visibility, triangles: Option<u64>) -> Cost {
    Cost { cells: seen.cells().len() as u64, objects_tested: seen.cones.objects_tested, triangles }
}
