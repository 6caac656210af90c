//! Static objects on their way into a world, second half: sorted into a batch for each cell.

use std::collections::BTreeMap;
use std::ops::Range;

use glam::Vec4;

use super::clearance::clear_of_rooms;
use super::occluders::Occluders;
use super::rows::{ObjectRow, sphere_bounds};
use super::staging::PlacedObjects;
use crate::geometry::{Bounds, Bvh};
use crate::jobs::Workers;
use crate::world::mesh::lookup::MeshLookup;
use crate::world::mesh::submeshes::Tally;
use crate::world::{CellId, Layout, Material, parallel};

/// A cell with more objects than this gets a BVH.
const INDEXED_FROM: usize = 512;
/// The objects in a leaf of that.
const LEAF_OBJECTS: usize = 64;
const CELLS_PER_PIECE: usize = 32;
const ROWS_PER_PIECE: usize = 4096;

/// The members of one cell that came with one region.
#[derive(Debug)]
pub(crate) struct Batch {
    pub(super) cell: CellId,
    pub(super) members: Range<u32>,
    /// Covers every row that the members name.
    pub(super) objects: Range<u32>,
    pub(super) bvh: Option<Bvh>,
    /// Each cell that is home to any of the members, with a box round those.
    pub(super) homes: Vec<(CellId, Bounds)>,
    /// Of one member, on average.
    pub(super) triangles: u32,
    /// How many members are blended.
    pub(super) blended: u32,
    /// None but for the outdoors.
    pub(super) occluders: Occluders,
}

/// Objects sorted into cells, with row numbers that start at 0.
#[derive(Debug)]
pub(crate) struct SortedObjects {
    pub(super) rows: Vec<ObjectRow>,
    pub(super) spheres: Vec<Vec4>,
    pub(super) members: Vec<u32>,
    pub(super) batches: Vec<Batch>,
    pub(super) tally: Tally,
    pub(crate) bounds: Bounds,
}

impl SortedObjects {
    pub(crate) fn new(
        placed: PlacedObjects,
        layout: &Layout,
        meshes: MeshLookup,
        materials: &[Material],
        workers: &Workers,
    ) -> Self {
        puffin::profile_function!();
        let memberships = placed.memberships();
        let (mut rows, spheres) = placed.into_rows();
        let mut members: Vec<u32> = memberships.iter().map(|&(_, row)| row).collect();
        let (mut runs, mut rest, mut first) = (Vec::new(), &mut members[..], 0);
        for run in memberships.chunk_by(|a, b| a.0 == b.0) {
            let (own, after) = rest.split_at_mut(run.len());
            runs.push((run[0].0, first, own));
            (rest, first) = (after, first + run.len() as u32);
        }
        let batch = |(cell, first, members): &mut (CellId, u32, &mut [u32])| {
            let (count, objects) = (members.len(), members[0]..members[members.len() - 1] + 1);
            let mut tally = Tally::default();
            members.iter().for_each(|&row| tally += Tally::from(meshes.submesh(rows[row as usize].submesh)));
            let (triangles, blended) = (tally.triangles.div_ceil(count as u64) as u32, tally.blended as u32);
            let bounds = |&row: &u32| sphere_bounds(spheres[row as usize]);
            let bvh = (count > INDEXED_FROM).then(|| Bvh::build(members, LEAF_OBJECTS, bounds));
            let homes = homes_of(members.iter().map(|&row| &rows[row as usize]), meshes);
            let members = *first..*first + count as u32;
            Batch { cell: *cell, members, objects, bvh, homes, triangles, blended, occluders: Occluders::default() }
        };
        let pieces =
            parallel::map(workers, runs.chunks_mut(CELLS_PER_PIECE), |runs| Vec::from_iter(runs.iter_mut().map(batch)));
        let mut batches = Vec::with_capacity(runs.len());
        batches.extend(pieces.into_iter().flatten());

        let may_overlap_rooms = layout.cells.len() > 1 && !layout.index.only_culls();
        if let Some(outdoors) = batches.first_mut().filter(|batch| batch.cell.is_outdoors() && may_overlap_rooms) {
            outdoors.occluders = clear_of_rooms(layout, meshes, materials, &mut rows, &memberships, workers);
        }
        let (bounds, tally) = totals(&rows, meshes, workers);
        Self { rows, spheres, members, batches, tally, bounds }
    }
}

fn homes_of<'a>(members: impl Iterator<Item = &'a ObjectRow>, meshes: MeshLookup) -> Vec<(CellId, Bounds)> {
    let mut homes = BTreeMap::new();
    for row in members {
        let all = homes.entry(CellId(row.cell)).or_insert(Bounds::EMPTY);
        *all = all.union(meshes.submesh(row.submesh).bounds().transformed(&row.affine()));
    }
    homes.into_iter().collect()
}

fn totals(rows: &[ObjectRow], meshes: MeshLookup, workers: &Workers) -> (Bounds, Tally) {
    fn sum(parts: impl Iterator<Item = (Bounds, Tally)>) -> (Bounds, Tally) {
        parts.fold((Bounds::EMPTY, Tally::default()), |(all, mut total), (bounds, tally)| {
            total += tally;
            (all.union(bounds), total)
        })
    }
    let of_row = |row: &ObjectRow| {
        let submesh = meshes.submesh(row.submesh);
        (submesh.bounds().transformed(&row.affine()), Tally::from(submesh))
    };
    sum(parallel::map(workers, rows.chunks(ROWS_PER_PIECE), |rows| sum(rows.iter().map(of_row))).into_iter())
}
