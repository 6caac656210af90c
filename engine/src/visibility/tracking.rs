//! Eyes that move from frame to frame.

use glam::DVec3;

use crate::world::{CellId, Hint, ObjectId, SphereSweep, World};

/// An eye that keeps its cell, and changes it by crossing portals.
///
/// That is cheaper than looking the cell up, and right even where rooms overlap. Hand the cell to
/// [`Camera::in_cell`](crate::Camera::in_cell).
///
/// ```
/// use viewcone::glam::{DVec3, dvec3};
/// use viewcone::{Camera, TrackedEye, Volume, WorldBuilder};
///
/// # let mut builder = WorldBuilder::default();
/// # let hall = builder.add_cell(Volume::cuboid(DVec3::ZERO, dvec3(4.0, 3.0, 4.0)))?;
/// # let study = builder.add_cell(Volume::cuboid(dvec3(4.0, 0.0, 0.0), dvec3(8.0, 3.0, 4.0)))?;
/// # let corners = [(0.0, 1.5), (0.0, 2.5), (2.0, 2.5), (2.0, 1.5)].map(|(y, z)| dvec3(4.0, y, z));
/// # builder.add_portal(hall, study, &corners)?;
/// // A hall and a study, with a door between them at x = 4.
/// let world = builder.build();
/// let mut eye = TrackedEye::new(&world, dvec3(2.0, 1.6, 2.0));
/// assert_eq!(eye.cell(), Some(hall));
///
/// eye.move_to(&world, dvec3(6.0, 1.6, 2.0));
/// assert_eq!(eye.cell(), Some(study));
/// let camera = Camera::new(eye.position(), eye.position() + DVec3::X, [1280, 720]).in_cell(eye.cell());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TrackedEye {
    position: DVec3,
    cell: Option<CellId>,
    /// Whether it has gone into something outdoors, such as the wall of a house, and not come out.
    is_astray: bool,
}

impl TrackedEye {
    /// An eye that has just spawned or been teleported.
    pub fn new(world: &World, position: DVec3) -> Self {
        Self::in_cell(world, position, None)
    }

    /// The same where a position does not settle the cell. A room that does not hold it is ignored.
    pub fn in_cell(world: &World, position: DVec3, cell: Option<CellId>) -> Self {
        Self { position, cell: world.layout.locate_with(position, Hint::Given(cell)), is_astray: false }
    }

    /// Where it is.
    pub fn position(&self) -> DVec3 {
        self.position
    }

    /// Its cell, if it is in one.
    pub fn cell(&self) -> Option<CellId> {
        self.cell
    }

    /// Moves it in a straight line. Nothing stops it; past a wall it is located afresh. Outdoors it
    /// stays outdoors until it crosses a portal or a wall, whatever rooms lie in the same place.
    pub fn move_to(&mut self, world: &World, position: DVec3) {
        let (layout, from) = (&*world.layout, std::mem::replace(&mut self.position, position));
        let Some(start) = self.cell.filter(|&cell| layout.has(cell) && !layout.index.is_bsp()) else {
            return *self = Self::new(world, position);
        };
        let (cell, done) = layout.cross_portals(start, from, position);
        if cell.is_outdoors() {
            let behind = (from != position).then(|| world.ends_behind(cell, from.lerp(position, done), position));
            self.is_astray = behind.flatten().unwrap_or(self.is_astray && cell == start);
        }
        // An outdoors with nothing in it has no walls to tell by.
        let stays_out = cell.is_outdoors() && !self.is_astray && world.statics.has_any_in(cell);
        self.cell = if stays_out { Some(cell) } else { layout.locate_with(position, Hint::Near(cell)) };
        // Through the wall of a room it has not yet passed the shell round that.
        self.is_astray = self.cell == Some(CellId::OUTDOORS) && (self.is_astray || !cell.is_outdoors());
    }

    /// How far it could go toward `target` before a still surface, a shut door or an unloaded
    /// cell stopped it. At most the distance to `target`.
    pub fn free_distance(&self, world: &World, target: DVec3) -> f64 {
        self.position.distance(target)
            * self
                .cell
                .filter(|&cell| world.layout.has(cell))
                .map_or(1.0, |cell| world.free_fraction(cell, self.position, target))
    }
}

/// A camera on a boom behind a character.
///
/// A wall or a mover shortens the boom at once, so that the eye is never behind it. When that is gone
/// the boom eases back out from where it was stopped. Movers whose boxes come within half a metre
/// of the head are taken for the character and what it carries, and stop nothing.
///
/// ```
/// use viewcone::{Camera, ChaseCamera, Level, TrackedEye};
///
/// let level = Level::generate("offices,cells=4")?;
/// let (world, start) = (level.world(), level.spawns()[0]);
/// let head = TrackedEye::new(world, start.eye);
/// let mut chase = ChaseCamera::new(100.0);
///
/// let eye = chase.follow(world, &head, start.look - start.eye, 1.0 / 60.0); // Once a frame.
/// assert!(eye.position().distance(head.position()) < 100.0, "a wall shortens the boom");
/// let camera = Camera::new(eye.position(), start.look, [1280, 720]).in_cell(eye.cell());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChaseCamera {
    length: f64,
    extended: f64,
}

impl ChaseCamera {
    /// How far, in metres, the eye keeps from a wall: more than the near plane's corners reach.
    const STANDOFF: f64 = 0.15;
    /// A mover within this many metres of the head is part of the character.
    const CHARACTER: f64 = 0.5;
    /// The seconds in which the boom makes up about two thirds of what it lacks.
    const EASING: f64 = 0.35;

    /// With a boom of this length.
    pub fn new(length: f64) -> Self {
        Self { length, extended: length }
    }

    /// Places the eye for a frame that is `seconds` after the last. `head` is what the boom is
    /// fixed to, and `facing` the way that the camera looks. The eye may well be in another cell
    /// than the head, and it is the eye's cell that the flood needs.
    pub fn follow(&mut self, world: &World, head: &TrackedEye, facing: DVec3, seconds: f64) -> TrackedEye {
        let (back, metre) = (-facing.normalize_or_zero(), world.space().metre());
        let sphere =
            SphereSweep::new(head.position, head.position + back * self.length.max(0.0), Self::STANDOFF * metre);
        let blocks = |object: ObjectId| {
            !object.is_mover() || distance_to_box(world, object, head.position) > Self::CHARACTER * metre
        };
        let contact = world.sweep_where(sphere.in_cell(head.cell), blocks);
        let free =
            self.length.max(0.0) * contact.map_or(0.0, |contact| contact.map_or(1.0, |contact| contact.fraction));
        let eased = self.length + (self.extended - self.length) * (-seconds.max(0.0) / Self::EASING).exp();
        self.extended = eased.min(free);
        let mut eye = *head;
        eye.move_to(world, head.position + back * self.extended);
        eye
    }
}

/// To an object's AABB in the world.
fn distance_to_box(world: &World, object: ObjectId, point: DVec3) -> f64 {
    let (row, submesh, _) = world.look_up(object);
    submesh.bounds().transformed(&row.affine()).distance_squared(point).sqrt()
}
