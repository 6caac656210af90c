//! Keeps loaded what the eye needs, which is built on a thread of its own.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use glam::{DVec3, IVec2};

use super::loader::{ContentSource, Job, Loader};
use super::needs::{Grid, Needs, Urgency};
use crate::world::{CellId, Content, LoadRule, RegionId, World, WorldError};

/// How many regions are asked for ahead. More would be stale by their turn when the eye is fast.
const IN_FLIGHT: usize = 4;
/// In lockstep, a region joins this many updates after it was asked for.
const LOCKSTEP_DELAY: u64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Request {
    Region(RegionId),
    Layout(IVec2),
}

/// Loads the regions of a [`World`] as the eye comes near, and unloads them as it leaves.
///
/// Landscape (a region with no cells) is also unloaded while no portals lead from the eye to the
/// outdoors. Each update loads at most one region and unloads at most one, so that no frame
/// takes much longer than the rest.
///
/// ```
/// use viewcone::glam::{DAffine3, DVec3, Vec3};
/// use viewcone::{Bounds, Material, Mesh, Object, Streamer, WorldBuilder};
///
/// let mut builder = WorldBuilder::default();
/// let outdoors = builder.add_outdoors();
/// let field = builder.add_region(Bounds::new(DVec3::ZERO, DVec3::splat(100.0)), &[])?;
/// let stone = builder.add_material(Material::default())?;
/// let mut world = builder.build();
///
/// // This runs on the loader's thread, for each region that comes within 200 m.
/// let mut streamer = Streamer::new(200.0, move |content| {
///     let boulder = content.add_mesh(&Mesh::cuboid(Vec3::ZERO, Vec3::ONE), stone)?;
///     content.add_object(Object::new(boulder, DAffine3::IDENTITY, outdoors))
/// });
/// streamer.settle(&mut world, DVec3::Y)?; // Waits, as behind a loading screen.
/// assert!(world.is_region_loaded(field));
/// streamer.update(&mut world, DVec3::ONE)?; // Once a frame.
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Streamer {
    needs: Needs,
    lockstep: bool,
    loader: Loader,
    /// Oldest first, each with the update that asked for it.
    pending: VecDeque<(Request, u64)>,
    updates: u64,
    waited: Duration,
}

impl Streamer {
    /// Keeps loaded what lies within `radius` of the eye. `fill` runs in the background and adds
    /// a region's meshes and objects to its content.
    pub fn new(radius: f64, fill: impl FnMut(&mut Content) -> Result<(), WorldError> + Send + 'static) -> Self {
        Self::with_source(fill, radius, None)
    }

    /// `radius` is for the regions that are needed by their distance. With a grid, the world's cells come and go too.
    pub(crate) fn with_source(source: impl ContentSource, radius: f64, grid: Option<Grid>) -> Self {
        let needs = Needs::new(radius, grid);
        let (loader, pending) = (Loader::start(source, IN_FLIGHT), VecDeque::with_capacity(IN_FLIGHT));
        Self { needs, lockstep: false, loader, pending, updates: 0, waited: Duration::ZERO }
    }

    /// In lockstep each region joins a fixed number of updates after it was asked for, and the
    /// update waits for it if need be. Runs then repeat exactly, which benchmarks and tests need.
    pub fn set_lockstep(&mut self, lockstep: bool) {
        self.lockstep = lockstep;
    }

    /// Call this between frames. Returns the error of a region that failed to load; that region
    /// stays sealed and will be asked for again. Once `fill` has panicked it is not called again,
    /// and every region fails with the panic's message.
    pub fn update(&mut self, world: &mut World, eye: DVec3) -> Result<(), WorldError> {
        self.update_in(world, eye, None)
    }

    /// The same with the eye's cell given, as by a [`TrackedEye`](crate::TrackedEye).
    pub fn update_in(&mut self, world: &mut World, eye: DVec3, cell: Option<CellId>) -> Result<(), WorldError> {
        self.updates += 1;
        self.waited = Duration::ZERO;
        self.needs.follow(world, eye, cell);
        self.request_and_release(world);
        let is_ready = |asked: u64| {
            if self.lockstep { self.updates >= asked + LOCKSTEP_DELAY } else { self.loader.has_delivered() }
        };
        if self.pending.front().is_some_and(|&(_, asked)| is_ready(asked)) { self.join(world) } else { Ok(()) }
    }

    /// Waits until the world holds just the regions that an eye here needs, as after a teleport.
    pub fn settle(&mut self, world: &mut World, eye: DVec3) -> Result<(), WorldError> {
        self.settle_in(world, eye, None)
    }

    pub(crate) fn settle_in(&mut self, world: &mut World, eye: DVec3, cell: Option<CellId>) -> Result<(), WorldError> {
        loop {
            self.needs.follow(world, eye, cell);
            if self.request_and_release(world) {
                continue;
            }
            if self.pending.is_empty() {
                return Ok(());
            }
            self.join(world)?;
        }
    }

    /// Waits until every region is in the world. Later updates release those not needed.
    pub(crate) fn load_all(&mut self, world: &mut World) -> Result<(), WorldError> {
        while !self.pending.is_empty() {
            self.join(world)?;
        }
        for region in world.regions() {
            if !world.is_region_loaded(region) && world.regions[region.index()].rule != LoadRule::Never {
                self.ask(Request::Region(region), Job::Fill(world.content_for(region)?));
                self.join(world)?;
            }
        }
        Ok(())
    }

    /// How long the last update waited for the loader.
    pub(crate) fn waited(&self) -> Duration {
        self.waited
    }

    fn ask(&mut self, request: Request, job: Job) {
        self.pending.push_back((request, self.updates));
        self.loader.send(job);
    }

    fn join(&mut self, world: &mut World) -> Result<(), WorldError> {
        let Some((request, _)) = self.pending.pop_front() else { return Ok(()) };
        let start = Instant::now();
        let delivery = self.loader.receive();
        self.waited += start.elapsed();
        self.loader.send(Job::Free(world.accept(delivery?)?, None));
        if let (Request::Layout(square), Some(grid)) = (request, &mut self.needs.grid) {
            grid.centre = square;
        }
        Ok(())
    }

    /// Asks for the most urgent thing that is missing, and releases a region that is not needed.
    /// Returns whether it did either.
    fn request_and_release(&mut self, world: &mut World) -> bool {
        // Until a new layout is installed, the loader's numbers for regions are not the world's.
        if matches!(self.pending.back(), Some((Request::Layout(_), _))) {
            return false;
        }
        let has_room = self.pending.len() < IN_FLIGHT;
        if let Some(square) = self.needs.new_centre() {
            has_room.then(|| self.ask(Request::Layout(square), Job::Layout(square)));
            return has_room;
        }
        let (mut first, mut unwanted) = (None::<(RegionId, f64)>, None);
        let is_pending = |id| self.pending.iter().any(|&(asked, _)| asked == Request::Region(id));
        for id in world.regions() {
            match (self.needs.urgency(world, id), world.is_region_loaded(id)) {
                (Urgency::Unwanted, true) => unwanted = unwanted.or(Some(id)),
                (Urgency::Wanted(rank), false) if first.is_none_or(|(_, least)| rank < least) && !is_pending(id) => {
                    first = Some((id, rank));
                }
                _ => {}
            }
        }
        // First, so that the loader knows what is free when it fills the next.
        if let Some(region) = unwanted {
            self.loader.send(Job::Free(world.release_region(region), Some(region)));
        }
        let content = first.filter(|_| has_room).and_then(|(id, _)| world.content_for(id).ok());
        let acted = content.is_some() || unwanted.is_some();
        content.into_iter().for_each(|content| self.ask(Request::Region(content.region()), Job::Fill(content)));
        acted
    }
}
