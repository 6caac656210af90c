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

    fn pose(&self, world: &mut World, clock: u32) -> Result<(), WorldError> {
        let age = (clock + CYCLE - self.phase) % CYCLE;
        self.swing(world, f64::from(age.min(SWING).min((CLOSES_AT + SWING).saturating_sub(age))) / f64::from(SWING))
    }

    /// The portal is shut only while the leaf is quite home.
    fn swing(&self, world: &mut World, swung: f64) -> Result<(), WorldError> {
        world.set_transform(self.leaf, Self::swung(self.hinge, swung * swung * (3.0 - 2.0 * swung)))?;
        self.portal.map_or(Ok(()), |portal| world.set_portal_open(portal, swung > 0.0))
    }
}

#[derive(Debug, Default)]
pub(crate) struct Doors {
    /// By phase, so that those in motion are found without a look at the rest.
    doors: Vec<Door>,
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
            door.pose(world, 0).map(|()| door)
        };
        let mut doors = doors.into_iter().map(hang).collect::<Result<Vec<_>, _>>()?;
        doors.sort_by_key(|door| door.phase);
        Ok(Self { doors, clock: 0, are_held: false })
    }

    pub(super) fn forget_portals(&mut self) {
        self.doors.iter_mut().for_each(|door| door.portal = None);
    }

    /// Holds every door open or shut, or with `None` puts each back in its cycle.
    pub(crate) fn hold(&mut self, world: &mut World, open: Option<bool>) {
        self.are_held = open.is_some();
        for door in &self.doors {
            // A door whose leaf the host has removed stays as it is.
            _ = match open {
                Some(open) => door.swing(world, f64::from(open)),
                None => door.pose(world, self.clock),
            };
        }
    }

    pub(super) fn apply(&mut self, world: &mut World) {
        if self.doors.is_empty() || self.are_held {
            return;
        }
        self.clock = (self.clock + 1) % CYCLE;
        for age in [0, CLOSES_AT] {
            // The phases of the doors that began this swing in the last few steps, which may wrap.
            let end = (self.clock + CYCLE - age) % CYCLE;
            for end in [end, end + CYCLE] {
                let before = |phase: u32| self.doors.partition_point(|door| door.phase < phase);
                for door in &self.doors[before(end.saturating_sub(SWING))..before(end)] {
                    // A door whose leaf the host has removed stays as it is.
                    _ = door.pose(world, self.clock);
                }
            }
        }
    }
}
