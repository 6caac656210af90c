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

/// A sum for each part of a map, which is 0 while nothing has been added to it.
pub(super) struct Fingerprints<const PARTS: usize>(pub(super) [u64; PARTS]);

/// A bit for each part of a map. Those of a page are its tiles, and a lamp's face has one.
pub(super) type Parts = u64;

/// What a map may show of one cell.
pub(super) trait Reach {
    fn touches(&self, bounds: &Bounds) -> bool;

    fn parts_of_box(&self, bounds: &Bounds) -> Parts;

    fn parts_of_sphere(&self, sphere: Vec4) -> Parts;

    /// Whether its rays can cross this row of the portals from its owner's side.
    fn faces(&self, world: &World, portal: usize) -> bool;
}

impl<const PARTS: usize> Fingerprints<PARTS> {
    pub(super) fn new() -> Self {
        Self([0; PARTS])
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
                self.add(reach.parts_of_box(&bounds), (row, world.open[row]));
            }
        });
        // Where nothing is ever unloaded, a door that adds cells to the reach changes only the parts that see it.
        if !world.regions.is_empty() {
            world.statics.visit_runs(cell, is_near, |run| self.add(Parts::MAX, (run.members, run.generation)));
        }
        world.doors.open_in(cell).for_each(|(door, bounds)| self.add(reach.parts_of_box(&bounds), door));
    }

    fn add_movers(&mut self, world: &World, cell: CellId, reach: &impl Reach) {
        let (movers, is_near) = (&world.movers.objects, |bounds: &Bounds| reach.touches(bounds));
        world.movers.visit_rows(cell, is_near, |slot| {
            let (row, parts) = (&movers.rows[slot as usize], reach.parts_of_sphere(movers.spheres[slot as usize]));
            if parts != 0
                && world.materials[world.statics.submeshes[row.submesh as usize].material as usize].casts_shadows()
            {
                self.add(parts, bytemuck::bytes_of(row));
            }
        });
    }

    fn add(&mut self, parts: Parts, value: impl Hash) {
        let hash = foldhash::quality::FixedState::default().hash_one(value);
        let mut left = parts & Parts::MAX >> (Parts::BITS as usize - PARTS);
        while left != 0 {
            let sum = &mut self.0[left.trailing_zeros() as usize];
            (*sum, left) = (sum.wrapping_add(hash), left & (left - 1));
        }
    }
}
