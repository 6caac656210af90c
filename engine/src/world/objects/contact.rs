//! What a sweep is asked, and what it answers.

use glam::DVec3;

use crate::world::{CellId, ObjectId};

/// The way of a sphere, for [`World::sweep`](crate::World::sweep).
#[derive(Clone, Copy, Debug, PartialEq)]
#[doc(alias = "sphere cast", alias = "shape cast")]
pub struct SphereSweep {
    pub(super) from: DVec3,
    pub(super) to: DVec3,
    pub(super) radius: f64,
    pub(super) cell: Option<CellId>,
    pub(super) meets_movers: bool,
}

impl SphereSweep {
    /// Its centre goes from one point to the other.
    pub fn new(from: DVec3, to: DVec3, radius: f64) -> Self {
        Self { from, to, radius, cell: None, meets_movers: true }
    }

    /// With the cell that it starts in given, as by a [`TrackedEye`](crate::TrackedEye), and not
    /// looked up. A room that does not hold its centre is ignored.
    #[must_use]
    pub fn in_cell(self, cell: Option<CellId>) -> Self {
        Self { cell, ..self }
    }

    /// Passing through every mover. That also spares a look at each of a crowd.
    #[must_use]
    pub fn without_movers(self) -> Self {
        Self { meets_movers: false, ..self }
    }
}

/// What stopped a [`SphereSweep`], and where.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contact {
    /// How much of the way was free, from 0 to 1.
    pub fraction: f64,
    /// The point of the surface that the sphere touches.
    pub point: DVec3,
    /// A unit vector from that point toward the sphere's centre.
    pub normal: DVec3,
    /// `None` for a portal that is shut, or leads to a cell that is not loaded.
    pub object: Option<ObjectId>,
}
