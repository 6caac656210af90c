//! Objects that are added, moved and removed at run time.
//!
//! Moving one has a half that touches only its own row (`motion.rs`) and a rare half that edits
//! the lists of its cells. The first runs in parallel; the second runs afterwards in slot order,
//! so the lists come out the same on any number of threads.

use std::ops::Range;

use glam::{DAffine3, Vec4};

use super::members::Members;
use super::motion::{Listings, Mover, Slot, Surroundings};
use super::rows::{ObjectRow, ObjectTable, check_transform, sphere_bounds};
use crate::geometry::{Bounds, rows};
use crate::jobs::Workers;
use crate::world::mesh::material::pack_color;
use crate::world::mesh::submeshes::Tally;
use crate::world::table::lists::Lists;
use crate::world::{CellId, MoverId, Object, ObjectId, World, WorldError};

/// About 60 µs of work, so that a single piece is not worth a worker's wake-up.
const MOVERS_PER_PIECE: usize = 2048;

#[derive(Debug, Default)]
pub(crate) struct Movers {
    pub(crate) objects: ObjectTable,
    pub(crate) members: Members,
    pub(crate) tally: Tally,
    /// For each mover, the cells that list it, its own first.
    cells: Lists<CellId>,
    slots: Vec<Slot>,
    free: Vec<u32>,
    pieces: Vec<Piece>,
    found: Vec<CellId>,
}

/// What one piece of a parallel move did.
#[derive(Debug)]
struct Piece {
    /// Covers the slots that moved.
    moved: Option<Range<u32>>,
    to_relink: Vec<u32>,
    bounds: Bounds,
    refused: Option<WorldError>,
    found: Vec<CellId>,
}

impl Piece {
    fn new() -> Self {
        let (to_relink, found) = (Vec::with_capacity(MOVERS_PER_PIECE), Vec::with_capacity(16));
        Self { moved: None, to_relink, bounds: Bounds::EMPTY, refused: None, found }
    }
}

impl Movers {
    fn check(&self, id: MoverId) -> Result<(), WorldError> {
        match self.slots.get(id.index()) {
            Some(slot) if slot.generation == id.generation => Ok(()),
            Some(_) => Err(WorldError::Stale("mover")),
            None => Err(WorldError::Unknown("mover")),
        }
    }

    /// Brings the lists of cells and members in line with where a mover is now.
    fn relink(&mut self, around: Surroundings, slot: u32) {
        let Slot { reach, shown, .. } = self.slots[slot as usize];
        self.found.clear();
        if shown {
            let home = CellId(self.objects.rows[slot as usize].cell);
            around.find_cells(home, self.objects.spheres[slot as usize], reach, &mut self.found);
        }
        self.slots[slot as usize].clear_anchor();
        self.members.place(slot, &self.found, &self.objects.spheres, |other| self.slots[other as usize].clear_anchor());
        if self.cells.get(slot) == self.found {
            return;
        }
        self.cells.clear(slot);
        self.found.iter().for_each(|&cell| self.cells.push(slot, cell));
        self.row_mut(slot).flags = ObjectRow::flags_for(around.layout, &self.found);
    }

    fn row_mut(&mut self, slot: u32) -> &mut ObjectRow {
        self.slots[slot as usize].revise();
        self.objects.rows.at_mut(slot)
    }

    /// Changes whenever the mover's row or sphere does.
    #[inline]
    pub(crate) fn revision(&self, slot: u32) -> u32 {
        self.slots[slot as usize].revision
    }

    /// For a layout in which cells have come or gone.
    pub(crate) fn clear_anchors(&mut self) {
        self.slots.iter_mut().for_each(Slot::clear_anchor);
    }

    /// Visits a cell's movers, as runs of `members.items`. In a crowded cell, only the runs whose
    /// boxes are `wanted`. A box holds the spheres of its movers. A cell with few has one run, and no box.
    #[inline]
    pub(crate) fn visit_runs(
        &self,
        cell: CellId,
        wanted: impl FnMut(&Bounds) -> bool,
        visit: impl FnMut(Range<u32>, Option<&Bounds>),
    ) {
        self.members.visit_runs(cell, wanted, visit);
    }

    /// The same, one row of `objects` at a time.
    #[inline]
    pub(crate) fn visit_rows(&self, cell: CellId, wanted: impl FnMut(&Bounds) -> bool, mut visit: impl FnMut(u32)) {
        self.visit_runs(cell, wanted, |run, _| self.members.items[rows(&run)].iter().copied().for_each(&mut visit));
    }

    #[inline]
    pub(crate) fn mean_triangles(&self) -> u64 {
        self.tally.triangles / self.tally.objects.max(1)
    }

    /// Whether it blocks a sweep.
    pub(crate) fn is_solid(&self, mover: ObjectId) -> bool {
        self.slots[mover.row()].is_solid
    }

    pub(crate) fn cells_of(&self, slot: u32) -> &[CellId] {
        self.cells.get(slot)
    }
}

impl World {
    fn split(&mut self) -> (&mut Movers, Surroundings<'_>) {
        (&mut self.movers, Surroundings { layout: &self.layout, submeshes: &self.statics.submeshes, open: &self.open })
    }

    /// Adds an object that can move. Its mesh must be the world's own, not a region's.
    #[doc(alias = "dynamic object")]
    pub fn add_mover(&mut self, object: Object) -> Result<MoverId, WorldError> {
        if object.mesh.regional || object.mesh.submesh >= self.shared_submeshes {
            return Err(WorldError::Unknown("mesh"));
        }
        let slot = self.movers.free.last().copied().unwrap_or(self.movers.slots.len() as u32);
        self.put_mover(slot, &object)?;
        self.movers.free.pop();
        self.movers.tally += Tally::from(&self.statics.submeshes[object.mesh.submesh as usize]);
        Ok(MoverId { slot, generation: self.movers.slots[slot as usize].generation })
    }

    /// Puts every mover in the cells of a new layout.
    pub(crate) fn relocate_movers(&mut self) {
        let (movers, around) = self.split();
        (movers.members, movers.cells) = Default::default();
        for slot in 0..movers.slots.len() as u32 {
            let centre = movers.objects.spheres[slot as usize].truncate().as_dvec3();
            movers.row_mut(slot).cell = around.layout.locate(centre).unwrap_or(CellId::OUTDOORS).0;
            movers.relink(around, slot);
        }
    }

    fn put_mover(&mut self, slot: u32, object: &Object) -> Result<(), WorldError> {
        self.layout.check_cell(object.cell)?;
        check_transform(&object.transform)?;
        let (movers, around) = self.split();
        let mut row = ObjectRow::new(object, object.mesh.submesh);
        row.flags = ObjectRow::flags_for(around.layout, movers.cells.get(slot));
        let placed = row;
        around.follow_centre(&mut row, &placed, object.reach);
        let sphere = row.sphere(&around.submeshes[row.submesh as usize]);
        movers.slots.resize(movers.slots.len().max(slot as usize + 1), Slot::FREE);
        movers.pieces.resize_with(movers.slots.len().div_ceil(MOVERS_PER_PIECE), Piece::new);
        movers.objects.rows.grow(slot + 1, row);
        movers.objects.spheres.grow(slot + 1, sphere);
        let state = &mut movers.slots[slot as usize];
        (state.reach, state.shown, state.is_solid) = (object.reach, true, object.is_solid);
        *movers.row_mut(slot) = row;
        *movers.objects.spheres.at_mut(slot) = sphere;
        movers.relink(around, slot);
        self.bounds = self.bounds.union(sphere_bounds(sphere));
        Ok(())
    }

    /// Puts a mover somewhere else at once, shown, as if it had just been added with its mesh.
    pub(crate) fn replace_mover(&mut self, id: MoverId, object: Object) -> Result<(), WorldError> {
        self.movers.check(id)?;
        assert_eq!(object.mesh.submesh, self.movers.objects.rows[id.index()].submesh);
        self.put_mover(id.slot, &object)
    }

    /// Takes a mover out of every cell, until it is replaced.
    pub(crate) fn hide_mover(&mut self, id: MoverId) -> Result<(), WorldError> {
        let (movers, around) = self.split();
        movers.check(id)?;
        movers.slots[id.index()].shown = false;
        movers.relink(around, id.slot);
        Ok(())
    }

    /// Removes a mover, and makes its handle stale.
    pub fn remove_mover(&mut self, id: MoverId) -> Result<(), WorldError> {
        self.hide_mover(id)?;
        let (movers, around) = self.split();
        movers.slots[id.index()].generation = id.generation.wrapping_add(1);
        movers.free.push(id.slot);
        movers.tally -= Tally::from(&around.submeshes[movers.objects.rows[id.index()].submesh as usize]);
        Ok(())
    }

    /// Moves a mover in a straight line. It changes cell by the portals that it crosses, and is
    /// located afresh if it went through a wall.
    ///
    /// A short step far from any portal or wall tests neither, and a renderer uploads the mover only
    /// once a view admits its cell.
    pub fn set_transform(&mut self, id: MoverId, transform: DAffine3) -> Result<(), WorldError> {
        let (movers, around) = self.split();
        movers.check(id)?;
        check_transform(&transform)?;
        let Movers { objects, members, cells, slots, found, .. } = movers;
        let (row, sphere) = (objects.rows.at_mut(id.slot), objects.spheres.at_mut(id.slot));
        let mover = Mover { number: id.slot, slot: &mut slots[id.index()], row, sphere };
        if around.step(mover, &transform, Listings { cells, members }, found) {
            movers.relink(around, id.slot);
        }
        let sphere = movers.objects.spheres[id.index()];
        self.bounds = self.bounds.union(sphere_bounds(sphere));
        Ok(())
    }

    /// Moves many movers in parallel, each as by [`World::set_transform`].
    ///
    /// `step` is asked about every mover, and answers `None` for one that stays. A mover whose
    /// transform is refused stays too; the others move, and the first refusal is returned.
    pub fn set_transforms(
        &mut self,
        workers: &Workers,
        step: impl Fn(MoverId) -> Option<DAffine3> + Sync,
    ) -> Result<(), WorldError> {
        let (movers, around) = self.split();
        let Movers { objects, members, slots, cells, pieces, .. } = movers;
        let rows = objects.rows.unmarked_mut().chunks_mut(MOVERS_PER_PIECE);
        let spheres = objects.spheres.unmarked_mut().chunks_mut(MOVERS_PER_PIECE);
        let (columns, lists) = (rows.zip(spheres).zip(slots.chunks_mut(MOVERS_PER_PIECE)), Listings { cells, members });
        workers.for_each(columns.zip(pieces.iter_mut()).enumerate(), |(at, (((rows, spheres), slots), piece))| {
            puffin::profile_scope!("move piece");
            // Locals, since neighbouring pieces share cache lines.
            let (mut moved, mut bounds, mut found) = (None, Bounds::EMPTY, std::mem::take(&mut piece.found));
            for (number, ((row, sphere), slot)) in
                ((at * MOVERS_PER_PIECE) as u32..).zip(rows.iter_mut().zip(spheres).zip(slots))
            {
                let id = MoverId { slot: number, generation: slot.generation };
                let Some(transform) = slot.shown.then(|| step(id)).flatten() else { continue };
                if let Err(refusal) = check_transform(&transform) {
                    piece.refused = Some(refusal);
                    continue;
                }
                if around.step(Mover { number, slot, row, sphere }, &transform, lists, &mut found) {
                    piece.to_relink.push(number);
                }
                moved.get_or_insert(number..number).end = number + 1;
                bounds = bounds.union(sphere_bounds(*sphere));
            }
            (piece.moved, piece.bounds, piece.found) = (moved, bounds, found);
        });

        puffin::profile_scope!("relink");
        let mut pieces = std::mem::take(&mut movers.pieces);
        let (mut bounds, mut refused) = (Bounds::EMPTY, None);
        for piece in &mut pieces {
            if let Some(run) = piece.moved.take() {
                movers.objects.rows.mark(run.clone());
                movers.objects.spheres.mark(run);
            }
            piece.to_relink.drain(..).for_each(|slot| movers.relink(around, slot));
            bounds = bounds.union(piece.bounds);
            refused = refused.or(piece.refused.take());
        }
        movers.pieces = pieces;
        self.bounds = self.bounds.union(bounds);
        refused.map_or(Ok(()), Err)
    }

    /// Changes a mover's tint; see [`Object::tinted`].
    pub fn set_tint(&mut self, id: MoverId, tint: Vec4) -> Result<(), WorldError> {
        self.movers.check(id)?;
        self.movers.row_mut(id.slot).tint = pack_color(tint);
        Ok(())
    }

    /// Where a mover is.
    pub fn transform(&self, id: MoverId) -> Result<DAffine3, WorldError> {
        self.movers.check(id).map(|()| self.movers.objects.rows[id.index()].affine())
    }

    /// The cells that a mover belongs to. The one that holds its centre comes first.
    pub fn mover_cells(&self, id: MoverId) -> Result<&[CellId], WorldError> {
        self.movers.check(id).map(|()| self.movers.cells_of(id.slot))
    }
}
