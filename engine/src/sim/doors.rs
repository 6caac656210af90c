//! Doors that swing open and shut on their own.

use glam::DAffine3;

use crate::world::{MoverId, Object, PortalId, World, WorldError};

/// A door's cycle, in steps: it opens, stands open, closes, and stands shut for the rest.
const CYCLE: u32 = 600;
const SWING: u32 = 45;
const CLOSES_AT: u32 = 360;
/// A little past square, so that the leaf is out of the way.
const WIDE_OPEN: f64 = 1.65;

#[derive(Debug)]
pub(crate) struct Door {
    /// `None` once the level has other cells than its own.
    portal: Option<PortalId>,
    leaf: MoverId,
    /// The leaf's transform when it is shut.
    hinge: DAffine3,
    /// The step of the cycle at which it starts to open.
    phase: u32,
}

impl Door {
    /// A leaf that runs along +X from its hinge, swung toward +Z. `openness` is from 0 to 1.
    pub(crate) fn swung(hinge: DAffine3, openness: f64) -> DAffine3 {
        hinge * DAffine3::from_rotation_y(-WIDE_OPEN * openness)
    }

    /// The steps since it began to open.
    fn age(&self, clock: u32) -> u32 {
        (clock + CYCLE - self.phase) % CYCLE
    }

    /// How much of its swing is done, from 0 to 1.
    fn progress(&self, clock: u32) -> f64 {
        let age = self.age(clock);
        f64::from(age.min(SWING).min((CLOSES_AT + SWING).saturating_sub(age))) / f64::from(SWING)
    }

    fn transform(&self, progress: f64) -> DAffine3 {
        Self::swung(self.hinge, progress * progress * (3.0 - 2.0 * progress))
    }

    /// The portal is shut only while the leaf is quite home. A door whose leaf the host has removed stays as it is.
    fn set_portal(&self, world: &mut World, progress: f64) -> Result<(), WorldError> {
        world.mover_cells(self.leaf)?;
        self.portal.map_or(Ok(()), |portal| world.set_portal_open(portal, progress > 0.0))
    }

    fn pose(&self, world: &mut World, progress: f64) -> Result<(), WorldError> {
        world.set_transform(self.leaf, self.transform(progress))?;
        self.set_portal(world, progress)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Doors {
    /// By phase, so that those in motion are found without a look at the rest.
    doors: Vec<Door>,
    /// For each slot of a mover, the door whose leaf it was given to.
    of_slot: Vec<Option<u32>>,
    clock: u32,
    are_held: bool,
}

impl Doors {
    pub(crate) fn is_empty(&self) -> bool {
        self.doors.is_empty()
    }

    /// Each door comes with its leaf, shut, and a number from 0 to 1 that sets its phase.
    pub(crate) fn new(world: &mut World, doors: Vec<(PortalId, Object, f64)>) -> Result<Self, WorldError> {
        let hang = |(portal, leaf, lot): (PortalId, Object, f64)| {
            let phase = (lot * f64::from(CYCLE)) as u32;
            let door = Door { portal: Some(portal), leaf: world.add_mover(leaf)?, hinge: leaf.transform, phase };
            door.pose(world, door.progress(0)).map(|()| door)
        };
        let mut doors = doors.into_iter().map(hang).collect::<Result<Vec<_>, _>>()?;
        doors.sort_by_key(|door| door.phase);
        let mut of_slot = vec![None; doors.iter().map(|door| door.leaf.index() + 1).max().unwrap_or(0)];
        (0..).zip(&doors).for_each(|(at, door)| of_slot[door.leaf.index()] = Some(at));
        Ok(Self { doors, of_slot, clock: 0, are_held: false })
    }

    pub(super) fn forget_portals(&mut self) {
        self.doors.iter_mut().for_each(|door| door.portal = None);
    }

    /// Holds every door open or shut, or with `None` puts each back in its cycle.
    pub(crate) fn hold(&mut self, world: &mut World, open: Option<bool>) {
        self.are_held = open.is_some();
        for door in &self.doors {
            _ = door.pose(world, open.map_or(door.progress(self.clock), f64::from));
        }
    }

    /// Takes a step, and opens and shuts the portals. Returns whether any leaf must then be moved.
    pub(super) fn advance(&mut self, world: &mut World) -> bool {
        if self.doors.is_empty() || self.are_held {
            return false;
        }
        self.clock = (self.clock + 1) % CYCLE;
        let mut are_swinging = false;
        for age in [0, CLOSES_AT] {
            // The phases of the doors that began this swing in the last few steps, which may wrap.
            let end = (self.clock + CYCLE - age) % CYCLE;
            for end in [end, end + CYCLE] {
                let before = |phase: u32| self.doors.partition_point(|door| door.phase < phase);
                for door in &self.doors[before(end.saturating_sub(SWING))..before(end)] {
                    are_swinging |= door.set_portal(world, door.progress(self.clock)).is_ok();
                }
            }
        }
        are_swinging
    }

    /// Where a mover is now, if it is a leaf that is swinging.
    #[inline]
    pub(super) fn transform_of(&self, id: MoverId) -> Option<DAffine3> {
        let door = &self.doors[(*self.of_slot.get(id.index())?)? as usize];
        let age = door.age(self.clock);
        let is_swinging = [0, CLOSES_AT].iter().any(|start| (start + 1..=start + SWING).contains(&age));
        (is_swinging && door.leaf == id && !self.are_held).then(|| door.transform(door.progress(self.clock)))
    }
}
