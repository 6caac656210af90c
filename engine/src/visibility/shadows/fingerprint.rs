//! Sums up all that a shadow map depends on, so that it is drawn again only when that changes.

use std::hash::{BuildHasher, Hash};

use glam::Vec4;

use crate::geometry::Bounds;
use crate::world::{CellId, Cursor, World};

/// Counts the frames in which any door, mover or region has changed. In others nothing need be summed.
#[derive(Debug, Default)]
pub(crate) struct Changes {
    pub(crate) count: u64,
    seen: ([Cursor; 4], u64),
    /// Whether any mesh had LODs, in this generation of the static objects.
    has_lods: (u64, bool),
}

impl Changes {
    pub(crate) fn follow(&mut self, world: &World) {
        let now = (
            [
                world.open.cursor(),
                world.loaded.cursor(),
                world.statics.objects.rows.cursor(),
                world.movers.objects.rows.cursor(),
            ],
            world.statics.generation(),
        );
        self.count += u64::from(std::mem::replace(&mut self.seen, now) != now);
    }

    pub(super) fn has_lods(&mut self, world: &World) -> bool {
        let now = world.statics.generation();
        if self.has_lods.0 != now {
            self.has_lods = (now, world.has_detail_levels());
        }
        self.has_lods.1
    }
}

fn hash(value: impl Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(value)
}

/// One for each of a light's views: of the doors, regions and movers of the cells that it reaches.
/// `is_near` tells whether a box is in its reach, and `views_of` gives a bit for each view that may see a sphere.
pub(crate) fn fingerprints<const VIEWS: usize>(
    world: &World,
    cells: impl Iterator<Item = CellId>,
    is_near: impl Fn(&Bounds) -> bool,
    views_of: impl Fn(Vec4) -> u8,
) -> [u64; VIEWS] {
    let (layout, movers, mut sums) = (&*world.layout, &world.movers, [0u64; VIEWS]);
    let mut add = |views: u8, hash: u64| {
        sums.iter_mut()
            .enumerate()
            .filter(|(view, _)| views >> view & 1 != 0)
            .for_each(|(_, sum)| *sum = sum.wrapping_add(hash));
    };
    for cell in cells {
        layout.visit_portals(cell, &is_near, |row| {
            if !world.passes(row) && is_near(&Bounds::of(layout.portals.polygon(row).iter().copied())) {
                add(u8::MAX, hash((row, world.open[row])));
            }
        });
        world.statics.visit_runs(cell, &is_near, |run| add(u8::MAX, hash((run.members, run.generation))));
        for (door, _) in world.doors.open_in(cell).filter(|(_, bounds)| is_near(bounds)) {
            add(u8::MAX, hash(door));
        }
        movers.visit_rows(cell, &is_near, |slot| {
            let (row, views) = (&movers.objects.rows[slot as usize], views_of(movers.objects.spheres[slot as usize]));
            if views != 0
                && world.materials[world.statics.submeshes[row.submesh as usize].material as usize].casts_shadows()
            {
                add(views, hash(bytemuck::bytes_of(row)));
            }
        });
    }
    sums
}
