//! A level: a world, with places to stand in it and whatever lives in it.

mod explorer;
mod fault;
mod forecast;
mod found;
mod framing;
mod layers;
mod nodes;
mod portal_outline;
mod probes;
mod rounds;
mod spaces;
mod stops;
mod strays;
mod tour;

use crossbeam::channel::Receiver;
pub use fault::{Fault, Severity};
pub use found::Cells;
use glam::DVec3;
pub(crate) use nodes::Nodes;
pub(crate) use portal_outline::{Outline, SLIVER};
pub(crate) use spaces::NamedSpace;

use crate::sim::{Simulation, Streamer};
use crate::visibility::Camera;
use crate::world::{CellId, ObjectId, World, WorldError};

/// How high a standing eye is, in metres above the floor.
pub(crate) const EYE_HEIGHT: f64 = 1.65;

/// Where an eye is and what it looks at.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Viewpoint {
    /// The eye.
    pub eye: DVec3,
    /// The point in the middle of the picture.
    pub look: DVec3,
    /// The vertical field of view, in degrees.
    pub fov: f64,
    /// The eye's cell, where its position may not settle that.
    pub cell: Option<CellId>,
    /// Whether a path jumps to it.
    pub cut: bool,
}

impl Viewpoint {
    /// With a field of view of 60°.
    pub fn new(eye: DVec3, look: DVec3) -> Self {
        Self { eye, look, fov: 60.0, cell: None, cut: false }
    }

    /// With another field of view.
    #[must_use]
    pub fn with_fov(self, fov: f64) -> Self {
        Self { fov, ..self }
    }

    /// With the eye's cell given, as by [`Camera::in_cell`].
    #[must_use]
    pub fn in_cell(self, cell: Option<CellId>) -> Self {
        Self { cell, ..self }
    }

    /// Marked as a cut or not, as by [`Camera::with_cut`].
    #[must_use]
    pub fn with_cut(self, cut: bool) -> Self {
        Self { cut, ..self }
    }

    /// A perspective camera from here, for a picture of this width and height.
    pub fn camera(&self, size: [u32; 2]) -> Camera {
        Camera::new(self.eye, self.look, size).with_fov(self.fov).in_cell(self.cell).with_cut(self.cut)
    }
}

/// A world as a file or a generator gave it.
///
/// ```
/// use viewcone::{Frame, Level};
///
/// let mut level = Level::generate("offices,cells=20,movers=10")?;
/// let mut frame = Frame::default();
/// for viewpoint in level.tour(5) {
///     // Given the level, and not its world alone, a frame also steps what moves in it.
///     frame.cull(&mut level, &[viewpoint.camera([1280, 720])])?;
///     assert!(frame.visibility(0).cells().len() < level.world().cells().len());
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Level {
    pub(crate) world: World,
    pub(crate) spawns: Vec<Viewpoint>,
    /// The corners of a closed walk for the tour, if the level has its own.
    pub(crate) route: Vec<DVec3>,
    /// Whether the tour jumps from one start point to the next.
    pub(crate) has_stops: bool,
    pub(crate) faults: Vec<Fault>,
    /// Those that its loader finds in what streams.
    pub(crate) late_faults: Option<Receiver<Fault>>,
    pub(crate) nodes: Nodes,
    pub(crate) spaces: Vec<NamedSpace>,
    pub(crate) simulation: Simulation,
}

impl Level {
    /// Its world.
    pub fn world(&self) -> &World {
        &self.world
    }

    /// Its world, to change.
    pub fn world_mut(&mut self) -> &mut World {
        &mut self.world
    }

    /// Its world alone. What lived in it stands still.
    pub fn into_world(self) -> World {
        self.world
    }

    /// The start points and cameras that came with it, and then any in rooms that were found.
    pub fn spawns(&self) -> &[Viewpoint] {
        &self.spawns
    }

    /// Whether anything in it moves or streams when a frame runs on it.
    pub fn is_alive(&self) -> bool {
        self.simulation.is_alive()
    }

    /// Whether it has doors that swing on their own, or [those of a plain model](World::doors).
    pub fn has_doors(&self) -> bool {
        !self.simulation.doors.is_empty() || self.world.doors().len() > 0
    }

    /// Holds all of those open or shut, leaves and portals alike. `None` lets them swing again,
    /// and shuts a plain model's, as they were at first.
    pub fn hold_doors(&mut self, open: Option<bool>) {
        self.simulation.doors.hold(&mut self.world, open);
        for door in self.world.doors() {
            self.world.set_door_open(door, open == Some(true)).expect("the door is this world's");
        }
    }

    /// What loads its regions, if it has any.
    pub fn streamer_mut(&mut self) -> Option<&mut Streamer> {
        self.simulation.streamer.as_mut()
    }

    /// Waits until the regions that an eye here needs are loaded, as by [`Streamer::settle`].
    pub fn settle(&mut self, eye: DVec3) -> Result<(), WorldError> {
        self.settle_in(eye, None)
    }

    /// The same with the eye's cell given.
    pub fn settle_in(&mut self, eye: DVec3, cell: Option<CellId>) -> Result<(), WorldError> {
        self.stream(|streamer, world| streamer.settle_in(world, eye, cell))
    }

    fn stream(
        &mut self,
        run: impl FnOnce(&mut Streamer, &mut World) -> Result<(), WorldError>,
    ) -> Result<(), WorldError> {
        let outcome = self.simulation.streamer.as_mut().map_or(Ok(()), |streamer| run(streamer, &mut self.world));
        self.faults.extend(self.late_faults.iter().flat_map(Receiver::try_iter));
        outcome
    }

    /// Loads every region of a streamed level. Later frames release those that they do not need.
    /// Where cells stream too, that is every region round the eye.
    pub fn load_all(&mut self) -> Result<(), crate::WorldError> {
        self.stream(Streamer::load_all)
    }

    /// The node that a static object came from, and the room that it was parented to, as words for a
    /// message. Only a glTF file with room markup of its author's has these; for the bare name,
    /// see [`World::node_name`].
    pub fn node_of(&self, object: ObjectId) -> Option<&str> {
        self.nodes.label(self.world.names.node_of(object)?)
    }

    /// What was found amiss while it loaded, and in what had streamed when it last settled.
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }
}

impl From<World> for Level {
    fn from(world: World) -> Self {
        Self {
            has_stops: world.has_found_cells(),
            faults: Fault::of_crowded_rooms(&world.layout).collect(),
            world,
            spawns: Vec::new(),
            route: Vec::new(),
            late_faults: None,
            nodes: Nodes::default(),
            spaces: Vec::new(),
            simulation: Simulation::default(),
        }
    }
}
