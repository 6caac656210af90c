//! Smoke and the like, as a pool of movers that are culled like any other.
//!
//! A particle flies in a straight line, so one ray at its birth finds the wall that will end it.
//! After that it has only to mind the doors, which may shut, and to shrink near walls.

use fastrand::Rng;
use glam::{DAffine3, DQuat, DVec3, Vec2, Vec3};

use super::STEP;
use super::emitter::Emitter;
use crate::geometry::Bounds;
use crate::world::{
    CellId, Material, Mesh, MeshId, MoverId, Object, Reach, Surface, Texture, World, WorldBuilder, WorldError,
};

/// How many idle emitters are considered in a step, however many there are.
const CONSIDERED: usize = 32;
/// An idle emitter must look this much larger than one that runs to take its place.
const HYSTERESIS: f64 = 1.2;
/// After the eye jumps this many metres, every emitter is considered at once.
const TELEPORT: f64 = 10.0;

/// An emitter among [`Particles`]. Using it after its removal is an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EmitterId {
    slot: usize,
    generation: u32,
}

#[derive(Debug)]
struct Slot {
    emitter: Option<Emitter>,
    generation: u32,
    running: bool,
}

#[derive(Debug)]
struct Particle {
    mover: MoverId,
    /// The share of its life that has passed. It goes on counting after an early death.
    age: f64,
    flight: Option<Flight>,
}

#[derive(Debug)]
struct Flight {
    start: DVec3,
    span: DVec3,
    /// The age at which it meets a wall.
    free: f64,
    position: DVec3,
    cell: CellId,
    /// Whether it stays outdoors and clear of every building, and so needs no watching.
    in_the_open: bool,
}

/// The particles of one running emitter.
#[derive(Debug)]
struct Plume {
    slot: Option<usize>,
    particles: Vec<Particle>,
}

/// Any number of [`Emitter`]s, of which those that look largest from the eye run.
///
/// Particles pass through open portals, and never through walls or shut doors.
///
/// ```
/// use viewcone::glam::DVec3;
/// use viewcone::{Emitter, Particles, WorldBuilder};
///
/// let mut builder = WorldBuilder::default();
/// builder.add_outdoors();
/// let puff = Particles::smoke_mesh(&mut builder)?;
/// let mut world = builder.build();
///
/// let mut smoke = Particles::new(&mut world, puff, 4)?;
/// smoke.add(Emitter::at(DVec3::ZERO).with_drift(DVec3::Y, 0.2))?;
/// smoke.step(&mut world, DVec3::new(0.0, 1.7, 5.0))?; // Once a frame.
/// # Ok::<(), viewcone::WorldError>(())
/// ```
#[derive(Debug)]
pub struct Particles {
    mesh: MeshId,
    slots: Vec<Slot>,
    free: Vec<usize>,
    plumes: Vec<Plume>,
    /// The next slot to be considered.
    cursor: usize,
    /// `None` when every emitter is due to be considered.
    last_eye: Option<DVec3>,
    rng: Rng,
}

impl Particles {
    /// The particles that a running emitter has.
    pub const PER_EMITTER: usize = 12;

    /// Adds a soft round puff that always faces the camera, for [`Particles::new`].
    pub fn smoke_mesh(builder: &mut WorldBuilder) -> Result<MeshId, WorldError> {
        const SIZE: u32 = 256;
        const SIDES: u32 = 8;
        let texel = |at: u32| {
            let out = (Vec2::new((at % SIZE) as f32, (at / SIZE) as f32) + 0.5) / SIZE as f32 * 2.0 - 1.0;
            let lumps = 1.2 + 0.2 * (out.x * 6.0).sin() * (out.y * 5.0 + 1.0).sin();
            [255, 255, 255, ((1.0 - out.length_squared() * lumps).max(0.0).powi(2) * 255.0) as u8]
        };
        let texture =
            builder.add_texture(Texture { width: SIZE, height: SIZE, texels: (0..SIZE * SIZE).map(texel).collect() });
        let (surface, texture) = (Surface::Blend, Some(texture));
        let material =
            builder.add_material(Material { surface, texture, unlit: true, billboard: true, ..Material::default() })?;
        let corner = |side: u32| Vec2::from_angle(std::f32::consts::TAU * side as f32 / SIDES as f32).extend(0.0);
        let mut mesh = Mesh::default();
        mesh.add_polygon(&(0..SIDES).map(corner).collect::<Vec<Vec3>>());
        mesh.uvs = mesh.positions.iter().map(|corner| corner.truncate() * 0.5 + 0.5).collect();
        builder.add_mesh(&mesh, material)
    }

    /// Adds the movers for `running` emitters at a time. `mesh` should fit a sphere of radius 1
    /// about its origin.
    pub fn new(world: &mut World, mesh: MeshId, running: usize) -> Result<Self, WorldError> {
        let cell = world.cells().next().ok_or(WorldError::Unknown("cell"))?;
        // Anywhere that leaves the world's bounds as they are.
        let nook = Some(world.bounds().centre()).filter(|centre| centre.is_finite()).unwrap_or_default();
        let hidden = Object::new(mesh, DAffine3::from_translation(nook) * DAffine3::from_scale(DVec3::ZERO), cell);
        let mut particle = || {
            let mover = world.add_mover(hidden)?;
            world.hide_mover(mover).map(|()| Particle { mover, age: 0.0, flight: None })
        };
        let plume = |_| {
            Ok(Plume { slot: None, particles: (0..Self::PER_EMITTER).map(|_| particle()).collect::<Result<_, _>>()? })
        };
        let plumes = (0..running).map(plume).collect::<Result<_, WorldError>>()?;
        Ok(Self {
            mesh,
            slots: Vec::new(),
            free: Vec::new(),
            plumes,
            cursor: 0,
            last_eye: None,
            rng: Rng::with_seed(1),
        })
    }

    /// Adds an emitter. It starts as if it had been running all along.
    pub fn add(&mut self, emitter: Emitter) -> Result<EmitterId, WorldError> {
        emitter.check()?;
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Slot { emitter: None, generation: 0, running: false });
            self.slots.len() - 1
        });
        (self.slots[slot].emitter, self.last_eye) = (Some(emitter), None);
        Ok(EmitterId { slot, generation: self.slots[slot].generation })
    }

    /// Removes an emitter. Its particles go at the next step.
    pub fn remove(&mut self, id: EmitterId) -> Result<(), WorldError> {
        let slot = self.slots.get_mut(id.slot).ok_or(WorldError::Unknown("emitter"))?;
        if slot.generation != id.generation {
            return Err(WorldError::Stale("emitter"));
        }
        *slot = Slot { emitter: None, generation: id.generation.wrapping_add(1), running: false };
        self.plumes.iter_mut().for_each(|plume| _ = plume.slot.take_if(|slot| *slot == id.slot));
        self.free.push(id.slot);
        Ok(())
    }

    pub(super) fn forget_cells(&mut self) {
        self.plumes.iter_mut().flat_map(|plume| &mut plume.particles).for_each(|particle| particle.flight = None);
    }

    /// Moves every particle on by a sixtieth of a second.
    pub fn step(&mut self, world: &mut World, eye: DVec3) -> Result<(), WorldError> {
        puffin::profile_function!();
        self.choose_emitters(world, eye);
        for plume in &mut self.plumes {
            let emitter = plume.slot.and_then(|slot| self.slots[slot].emitter.as_ref());
            for particle in &mut plume.particles {
                match emitter.and_then(|emitter| particle.fly(emitter, world, self.mesh, &mut self.rng)) {
                    Some(object) => world.replace_mover(particle.mover, object)?,
                    None => {
                        particle.flight = None;
                        world.hide_mover(particle.mover)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Gives the plumes of the emitters that look smallest to idle ones that look larger.
    fn choose_emitters(&mut self, world: &World, eye: DVec3) {
        let has_jumped =
            self.last_eye.replace(eye).is_none_or(|last| last.distance(eye) > TELEPORT * world.space().metre());
        let size = |slots: &[Slot], slot: Option<usize>| {
            slot.and_then(|slot| slots[slot].emitter.as_ref()).map_or(0.0, |emitter| emitter.size_from(world, eye))
        };
        let smallest = |slots: &[Slot], plumes: &[Plume]| {
            plumes.iter().map(|plume| size(slots, plume.slot)).enumerate().min_by(|a, b| a.1.total_cmp(&b.1))
        };
        let mut weakest = smallest(&self.slots, &self.plumes);
        for _ in 0..self.slots.len().min(if has_jumped { usize::MAX } else { CONSIDERED }) {
            self.cursor = (self.cursor + 1) % self.slots.len();
            let Slot { emitter: Some(emitter), running: false, .. } = self.slots[self.cursor] else { continue };
            let Some((at, _)) = weakest.filter(|&(_, least)| emitter.size_from(world, eye) > least * HYSTERESIS) else {
                continue;
            };
            if let Some(old) = self.plumes[at].slot.replace(self.cursor) {
                self.slots[old].running = false;
            }
            self.slots[self.cursor].running = true;
            for (number, particle) in self.plumes[at].particles.iter_mut().enumerate() {
                particle.age = number as f64 / Self::PER_EMITTER as f64;
                // Each flight casts a ray, so on an ordinary step the plume grows a particle at a time.
                particle.flight = has_jumped.then(|| Flight::new(&emitter, world, &mut self.rng)).flatten();
            }
            weakest = smallest(&self.slots, &self.plumes);
        }
    }
}

impl Particle {
    /// Ages it by a step, and returns how it looks unless it is dead.
    fn fly(&mut self, emitter: &Emitter, world: &World, mesh: MeshId, rng: &mut Rng) -> Option<Object> {
        self.age += STEP / emitter.life;
        if self.age >= 1.0 {
            (self.age, self.flight) = (self.age.fract(), Flight::new(emitter, world, rng));
        }
        let flight = self.flight.as_mut().filter(|flight| self.age < flight.free)?;
        let room = flight.advance(world, self.age)?;
        let radius = (emitter.radii[0] + (emitter.radii[1] - emitter.radii[0]) * self.age).min(room);
        // It fades in quickly, and out by the time that it meets its wall.
        let alpha = (self.age * 10.0).min(1.0) * (1.0 - self.age / flight.free);
        let transform =
            DAffine3::from_scale_rotation_translation(DVec3::splat(radius), DQuat::IDENTITY, flight.position);
        let object = Object::new(mesh, transform, flight.cell).tinted(emitter.color * Vec3::ONE.extend(alpha as f32));
        Some(object.intangible().reaching(if flight.in_the_open { Reach::Nowhere } else { Reach::OpenPortals }))
    }
}

impl Flight {
    /// `None` if the emitter is in no cell, or its mover is gone.
    fn new(emitter: &Emitter, world: &World, rng: &mut Rng) -> Option<Self> {
        let start = emitter.position(world)?;
        let scatter = DVec3::new(rng.f64(), rng.f64(), rng.f64()) * 2.0 - 1.0;
        let (cell, span) = (world.cell_at(start)?, (emitter.drift + scatter * emitter.scatter) * emitter.life);
        let swept = Bounds::new(start, start + span).grown(emitter.radii[0].max(emitter.radii[1]));
        let mut in_the_open = cell.is_outdoors();
        world.layout.visit_portals(cell, |building| building.overlaps(&swept), |_| in_the_open = false);
        Some(Self {
            start,
            span,
            free: world.free_fraction(cell, start, start + span),
            position: start,
            cell,
            in_the_open,
        })
    }

    /// Moves on to where it is at this age, and returns how much room it has there. `None` if it
    /// met a shut door or left its cell.
    fn advance(&mut self, world: &World, age: f64) -> Option<f64> {
        let (from, to) = (self.position, self.start + self.span * age);
        self.position = to;
        if self.in_the_open {
            return Some(f64::INFINITY);
        }
        let mut done = 0.0;
        for _ in 0..world.layout.portals.len() {
            let Some((row, fraction)) = world.layout.first_exit(self.cell, from, to, done) else { break };
            (self.cell, done) = (world.passes(row).then(|| world.layout.portals.beyond[row])?, fraction);
        }
        Some(world.clearance(self.cell, to)).filter(|&room| room > world.space().rounding())
    }
}
