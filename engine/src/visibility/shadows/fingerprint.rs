//! Sums up all that a layer of a shadow map depends on, so that it is drawn again only when that changes.

use std::hash::{BuildHasher, Hash};

use glam::Vec4;

use crate::geometry::Bounds;
use crate::visibility::view::Layer;
use crate::world::{CellId, Cursor, World};

/// Counts the frames in which anything has changed that a layer may depend on. In others nothing need be summed.
#[derive(Debug, Default)]
pub(crate) struct Changes {
    counts: [u64; 2],
    seen_still: ([Cursor; 3], u64),
    seen_movers: Cursor,
    /// Whether any mesh had LODs, in this generation of the static objects.
    has_lods: (u64, bool),
}

impl Changes {
    pub(super) fn follow(&mut self, world: &World) {
        let cursors = [world.open.cursor(), world.loaded.cursor(), world.statics.objects.rows.cursor()];
        let (still, movers) = ((cursors, world.statics.generation()), world.movers.objects.rows.cursor());
        let has_still_changed = std::mem::replace(&mut self.seen_still, still) != still;
        let have_movers_changed = std::mem::replace(&mut self.seen_movers, movers) != movers;
        self.counts[Layer::Still as usize] += u64::from(has_still_changed);
        self.counts[Layer::Moving as usize] += u64::from(has_still_changed || have_movers_changed);
    }

    pub(super) fn count(&self, layer: Layer) -> u64 {
        self.counts[layer as usize]
    }

    pub(super) fn has_lods(&mut self, world: &World) -> bool {
        let now = world.statics.generation();
        if self.has_lods.0 != now {
            self.has_lods = (now, world.has_detail_levels());
        }
        self.has_lods.1
    }
}

/// A sum for each of a light's views, which is 0 while nothing has been added to it.
pub(super) struct Fingerprints<const VIEWS: usize>(pub(super) [u64; VIEWS]);

/// What a light's views may see of one cell.
pub(super) trait Reach {
    fn touches(&self, bounds: &Bounds) -> bool;

    /// A bit for each view that may see a box.
    fn views_of_box(&self, bounds: &Bounds) -> u8 {
        self.touches(bounds).into()
    }

    /// A bit for each view that may see a sphere.
    fn views_of(&self, sphere: Vec4) -> u8;

    /// Whether its rays can cross this row of the portals from its owner's side.
    fn faces(&self, world: &World, portal: usize) -> bool;
}

impl<const VIEWS: usize> Fingerprints<VIEWS> {
    pub(super) fn new() -> Self {
        Self([0; VIEWS])
    }

    pub(super) fn add_cell(&mut self, world: &World, layer: Layer, cell: CellId, reach: &impl Reach) {
        match layer {
            Layer::Still => self.add_doors_and_regions(world, cell, reach),
            Layer::Moving => self.add_movers(world, cell, reach),
        }
    }

    fn add_doors_and_regions(&mut self, world: &World, cell: CellId, reach: &impl Reach) {
        let (portals, is_near) = (&world.layout.portals, |bounds: &Bounds| reach.touches(bounds));
        world.layout.visit_portals(cell, is_near, |row| {
            if !world.passes(row) && reach.faces(world, row) {
                let bounds = portals.bounds(row);
                self.add(reach.views_of_box(&bounds), (row, world.open[row]));
            }
        });
        // What is never unloaded is left out, so that a door which adds cells to a light's reach changes only the views that see it.
        if !world.regions.is_empty() {
            world.statics.visit_runs(cell, is_near, |run| self.add(u8::MAX, (run.members, run.generation)));
        }
        world.doors.open_in(cell).for_each(|(door, bounds)| self.add(reach.views_of_box(&bounds), door));
    }

    fn add_movers(&mut self, world: &World, cell: CellId, reach: &impl Reach) {
        let (movers, is_near) = (&world.movers.objects, |bounds: &Bounds| reach.touches(bounds));
        world.movers.visit_rows(cell, is_near, |slot| {
            let (row, views) = (&movers.rows[slot as usize], reach.views_of(movers.spheres[slot as usize]));
            if views != 0
                && world.materials[world.statics.submeshes[row.submesh as usize].material as usize].casts_shadows()
            {
                self.add(views, bytemuck::bytes_of(row));
            }
        });
    }

    fn add(&mut self, views: u8, value: impl Hash) {
        let hash = foldhash::quality::FixedState::default().hash_one(value);
        for (_, sum) in self.0.iter_mut().enumerate().filter(|(view, _)| views >> view & 1 != 0) {
            *sum = sum.wrapping_add(hash);
        }
    }
}
