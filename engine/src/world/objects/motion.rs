//! One step of one mover: its new row and sphere, and whether its cells can have changed.
//!
//! A mover keeps an anchor: its sphere when its cells were last worked out, and the safe distance
//! from there. Most steps stay within that, and read nothing of the cells or portals.

use glam::{DAffine3, Vec4};

use super::members::Members;
use super::rows::ObjectRow;
use crate::geometry::Convex;
use crate::world::membership::{ConvexBody, PlacedSphere};
use crate::world::mesh::submeshes::Submesh;
use crate::world::{CellId, Hint, Layout, Lists, Reach};

/// In metres. A mover that takes longer steps would leave its safe distance before that had paid for itself.
const LONGEST_ANCHORED_STEP: f64 = 0.25;

/// What the world keeps of a mover besides its row.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slot {
    anchor: Vec4,
    safe_distance: f32,
    /// Raised on removal, which makes old handles stale.
    pub(super) generation: u32,
    /// Raised whenever its row or its sphere changes.
    pub(super) revision: u32,
    pub(super) reach: Reach,
    /// False for a free slot and for a hidden mover.
    pub(super) shown: bool,
    pub(super) is_solid: bool,
}

impl Slot {
    pub(super) const FREE: Self = Self {
        anchor: Vec4::ZERO,
        safe_distance: 0.0,
        generation: 0,
        revision: 0,
        reach: Reach::Nowhere,
        shown: false,
        is_solid: false,
    };

    /// Its next step works out its cells again.
    pub(super) fn clear_anchor(&mut self) {
        self.safe_distance = 0.0;
    }

    #[inline]
    pub(super) fn revise(&mut self) {
        self.revision = self.revision.wrapping_add(1);
    }

    #[inline(always)]
    fn is_safe(&self, sphere: Vec4) -> bool {
        let change = sphere - self.anchor;
        let left = self.safe_distance - change.w.abs();
        left > 0.0 && change.with_w(0.0).length_squared() < left * left
    }
}

/// One mover's part of each column.
pub(super) struct Mover<'a> {
    pub(super) number: u32,
    pub(super) slot: &'a mut Slot,
    pub(super) row: &'a mut ObjectRow,
    pub(super) sphere: &'a mut Vec4,
}

/// What moving reads of the world.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    pub(super) layout: &'a Layout,
    pub(super) submeshes: &'a [Submesh],
    pub(super) open: &'a [bool],
}

/// The lists that a step is compared with, and does not edit.
#[derive(Clone, Copy)]
pub(super) struct Listings<'a> {
    pub(super) cells: &'a Lists<CellId>,
    pub(super) members: &'a Members,
}

impl Surroundings<'_> {
    /// Moves it, and returns whether the lists must be edited. `found` is a working list.
    #[inline(always)]
    pub(super) fn step(self, mover: Mover, transform: &DAffine3, lists: Listings, found: &mut Vec<CellId>) -> bool {
        let before = (*mover.row, *mover.sphere);
        mover.row.set_transform(transform);
        *mover.sphere = mover.row.sphere(&self.submeshes[mover.row.submesh as usize]);
        mover.slot.revise();
        !mover.slot.is_safe(*mover.sphere) && self.finish_step(mover, &before, lists, found)
    }

    #[inline(never)]
    fn finish_step(self, mover: Mover, before: &(ObjectRow, Vec4), lists: Listings, found: &mut Vec<CellId>) -> bool {
        let Mover { number, slot, row, sphere: &mut sphere } = mover;
        slot.clear_anchor();
        self.follow_centre(row, &before.0, slot.reach);
        self.find_cells(CellId(row.cell), sphere, slot.reach, found);
        let clearance = lists.members.clearance(number, sphere);
        if found != lists.cells.get(number) || clearance < 0.0 {
            return true;
        }
        if f64::from(sphere.distance(before.1)) <= LONGEST_ANCHORED_STEP * self.layout.space.metre() {
            let placed = PlacedSphere { centre: sphere.truncate().as_dvec3(), radius: sphere.w.into(), cells: found };
            let safe = self.layout.safe_distance(placed, self.widened(slot.reach), slot.reach == Reach::Nowhere);
            // It is located by its exact centre, of which the sphere's is a rounding.
            let rounding = 2.0 * f32::EPSILON * sphere.abs().max_element();
            (slot.anchor, slot.safe_distance) = (sphere, safe.min(clearance) as f32 * (1.0 - 1e-5) - rounding);
        }
        false
    }

    /// Gives a row the cell that its centre has come to from that of `before`. One that leaves every cell stays with its last.
    #[inline]
    pub(super) fn follow_centre(self, row: &mut ObjectRow, before: &ObjectRow, reach: Reach) {
        if reach != Reach::Nowhere {
            let submesh = &self.submeshes[row.submesh as usize];
            let hint = Hint::MovedFrom(before.centre(submesh), CellId(row.cell));
            row.cell = self.layout.locate_with(row.centre(submesh), hint).map_or(row.cell, |cell| cell.0);
        }
    }

    /// Its own comes first, and then the others in order.
    #[inline]
    pub(super) fn find_cells(self, home: CellId, sphere: Vec4, reach: Reach, cells: &mut Vec<CellId>) {
        let shape = Convex::Sphere { centre: sphere.truncate().as_dvec3(), radius: sphere.w.into() };
        let body = ConvexBody { shape, margin: 0.0, open: (reach == Reach::OpenPortals).then_some(self.open) };
        self.layout.assign_cells(Some(home), self.widened(reach), &body, cells);
        cells[1..].sort_unstable();
    }

    /// Cells that only cull must not hide what pokes through a wall.
    fn widened(self, reach: Reach) -> Reach {
        if self.layout.index.only_culls() { Reach::Touching } else { reach }
    }
}
