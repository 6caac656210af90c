//! People who wander along the ways, and turn back at shut doors.

use fastrand::Rng;
use glam::{DAffine3, DMat3, DVec3, Vec3, Vec4};

use super::STEP;
use super::ways::{Node, Step, Ways};
use crate::jobs::Workers;
use crate::world::{CellId, MeshId, MoverId, Object, World, WorldError};

/// About 20 µs of work.
const WALKERS_PER_PIECE: usize = 2048;
/// In metres a second.
const SLOWEST: f32 = 0.9;
const FASTEST: f32 = 1.6;
/// How far to one side of the ways a walker may keep, and still fit through a door.
const LEEWAY: f32 = 0.15;
/// The share of a turn that is made in each step.
const TURN_RATE: f32 = 0.15;
/// Lifts the feet onto a floor, which lies just above its cell's boundary.
const SOLE: f32 = 0.02;

#[derive(Debug)]
struct Walker {
    mover: MoverId,
    rng: Rng,
    from: Node,
    step: Step,
    /// The ends of the step, kept here so that a stride reads nothing else.
    start: DVec3,
    span: Vec3,
    /// How much of the step is done, and how much more each stride does.
    done: f32,
    stride: f32,
    /// How much of the step lies before its portal. Negative if it has none.
    gate_at: f32,
    speed: f32,
    offset: Vec3,
    /// A level unit vector.
    facing: Vec3,
}

impl Walker {
    fn set_out(&mut self, ways: &Ways, world: &World, from: Node, step: Step) {
        (self.from, self.step, self.start) = (from, step, ways.position(from) + self.offset.as_dvec3());
        self.span = (ways.position(step.to) - ways.position(from)).as_vec3();
        self.stride = self.speed * STEP as f32 / self.span.length().max(0.01);
        let portals = &world.layout.portals;
        let plane = step.gate.map(|gate| portals.planes[portals.rows[gate.index()] as usize]);
        self.gate_at =
            plane.map_or(-1.0, |plane| (-plane.distance(self.start) / plane.normal.dot(self.span.as_dvec3())) as f32);
    }

    /// Takes any open way on from the end of its step, or failing that the way back.
    fn choose(&mut self, ways: &Ways, world: &World) {
        let (here, back) = (self.step.to, Step { to: self.from, ..self.step });
        let steps = ways.steps(here);
        let (before, after) = steps.split_at(self.rng.u32(..steps.len().max(1) as u32) as usize);
        let onward = after.iter().chain(before).find(|step| step.to != back.to && is_open(step, world));
        self.set_out(ways, world, here, onward.copied().unwrap_or(back));
    }

    #[inline]
    fn advance(&mut self, ways: &Ways, world: &World) {
        /// A walker turns back this much of a step short of a shut door.
        const SHY: f32 = 0.2;
        if (0.0..SHY).contains(&(self.gate_at - self.done)) && !is_open(&self.step, world) {
            self.set_out(ways, world, self.step.to, Step { to: self.from, ..self.step });
            self.done = 1.0 - self.done;
        }
        self.done += self.stride;
        if self.done >= 1.0 {
            self.choose(ways, world);
            self.done = 0.0;
        }
        let heading = self.span.with_y(0.0).normalize_or(self.facing);
        // Straight back is no nearer by either hand, so such a turn starts to one side.
        let aim = if heading.dot(self.facing) < 0.0 { Vec3::Y.cross(self.facing) } else { heading };
        self.facing = self.facing.lerp(aim, TURN_RATE).normalize();
    }

    #[inline]
    fn transform(&self) -> DAffine3 {
        let facing = self.facing.as_dvec3();
        let position = self.start + (self.span * self.done).as_dvec3();
        DAffine3::from_mat3_translation(DMat3::from_cols(DVec3::Y.cross(facing), DVec3::Y, facing), position)
    }
}

#[inline]
fn is_open(step: &Step, world: &World) -> bool {
    step.gate.is_none_or(|gate| world.portal(gate).is_some_and(|portal| portal.open))
}

#[derive(Debug, Default)]
pub(crate) struct Walkers {
    ways: Ways,
    /// In the order of their movers, which are the world's first.
    walkers: Vec<Walker>,
}

impl Walkers {
    pub(super) fn is_empty(&self) -> bool {
        self.walkers.is_empty()
    }

    /// Spreads walkers evenly over the ways of a world that has no movers yet. `dress` gives
    /// each its mesh and its tint.
    pub(crate) fn new(
        world: &mut World,
        ways: Ways,
        count: usize,
        rng: &mut Rng,
        dress: impl Fn(&mut Rng) -> (MeshId, Vec4),
    ) -> Result<Self, WorldError> {
        let mut walkers = Vec::with_capacity(count);
        for at in 0..count {
            // Neighbours in the table are then neighbours in the world, and share what they read.
            let node = ((at as f64 + rng.f64()) / count as f64 * f64::from(ways.node_count())) as Node;
            let (mesh, tint) = dress(rng);
            let mut sideways = || (rng.f32() * 2.0 - 1.0) * LEEWAY;
            let mut walker = Walker {
                mover: MoverId { slot: 0, generation: 0 },
                offset: Vec3::new(sideways(), SOLE, sideways()),
                speed: SLOWEST + (FASTEST - SLOWEST) * rng.f32(),
                rng: rng.fork(),
                from: node,
                step: Step { to: node, gate: None },
                start: DVec3::ZERO,
                span: Vec3::ZERO,
                done: rng.f32(),
                stride: 0.0,
                gate_at: -1.0,
                facing: Vec3::Z,
            };
            walker.choose(&ways, world);
            walker.facing = walker.span.with_y(0.0).normalize_or(Vec3::Z);
            let transform = walker.transform();
            let cell = world.cell_at(transform.translation + DVec3::Y).unwrap_or(CellId::OUTDOORS);
            walker.mover = world.add_mover(Object::new(mesh, transform, cell).tinted(tint))?;
            walkers.push(walker);
        }
        Ok(Self { ways, walkers })
    }

    pub(super) fn forget_portals(&mut self) {
        self.ways.forget_portals();
        self.walkers.iter_mut().for_each(|walker| walker.step.gate = None);
    }

    pub(super) fn plan(&mut self, world: &World, workers: &Workers) {
        workers.for_each(self.walkers.chunks_mut(WALKERS_PER_PIECE), |piece| {
            puffin::profile_scope!("walk piece");
            piece.iter_mut().for_each(|walker| walker.advance(&self.ways, world));
        });
    }

    /// Where a mover is now, if it is a walker.
    #[inline]
    pub(super) fn transform_of(&self, id: MoverId) -> Option<DAffine3> {
        self.walkers.get(id.index()).filter(|walker| walker.mover == id).map(Walker::transform)
    }
}
