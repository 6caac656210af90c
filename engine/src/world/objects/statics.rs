//! The static objects that are loaded, and the meshes of all objects.
//!
//! Each region takes one run of rows in every table, and gives them back when it leaves.

use std::ops::Range;

use bytemuck::Zeroable;

use super::batches::{Batch, SortedObjects};
use super::occluders::Occluder;
use super::rows::{ObjectRow, ObjectTable};
use super::staging::find_cells;
use crate::geometry::Bounds;
use crate::world::mesh::lookup::{MeshLookup, REGIONAL};
use crate::world::mesh::submeshes::{MeshTables, Meshes, Submesh, Tally, Vertex};
use crate::world::table::allocator::RowAllocator;
use crate::world::table::generation::next_generation;
use crate::world::{CellId, Column, Lists, Reach, World};

#[derive(Debug, Default)]
pub(crate) struct StaticObjects {
    pub(crate) objects: ObjectTable,
    /// Rows of `objects`, in runs that each belong to one cell.
    pub(crate) members: Column<u32>,
    pub(crate) vertices: Column<Vertex>,
    pub(crate) indices: Column<u32>,
    pub(crate) submeshes: Column<Submesh>,
    pub(crate) tally: Tally,
    /// For each cell, its batches, by region allocation and place.
    batches: Lists<(u32, u32)>,
    /// The world's own content, then each region's.
    allocations: Vec<Option<RegionAllocation>>,
    free: Tables<RowAllocator>,
    /// Of the last change to any cell.
    generation: u64,
}

/// One value for each table that a region takes rows in.
#[derive(Debug, Default)]
struct Tables<T> {
    objects: T,
    members: T,
    vertices: T,
    indices: T,
    submeshes: T,
}

#[derive(Debug)]
struct RegionAllocation {
    taken: Tables<Range<u32>>,
    batches: Vec<Batch>,
    tally: Tally,
    bounds: Bounds,
    generation: u64,
}

/// A run of a cell's members.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub(crate) members: Range<u32>,
    /// Covers every row that the members name.
    pub(crate) objects: Range<u32>,
    /// Of one member, on average.
    pub(crate) triangles: u32,
    /// No more of its members than this are blended.
    pub(crate) blended: u32,
    /// Of its region's content. Rows are used again when a region is loaded again, and this never is.
    pub(crate) generation: u64,
}

impl StaticObjects {
    pub(crate) fn meshes(&self) -> Meshes<'_> {
        Meshes { vertices: &self.vertices, indices: &self.indices, submeshes: &self.submeshes }
    }

    pub(crate) fn has(&self, allocation: usize) -> bool {
        self.allocations.get(allocation).is_some_and(Option::is_some)
    }

    pub(crate) fn has_any_in(&self, cell: CellId) -> bool {
        !self.batches.get(cell.0).is_empty()
    }

    pub(crate) fn join(&mut self, allocation: usize, content: &mut SortedObjects, meshes: &mut MeshTables) {
        self.leave(allocation);
        let taken = Tables {
            objects: self.free.objects.take(content.rows.len()),
            members: self.free.members.take(content.members.len()),
            vertices: self.free.vertices.take(meshes.vertices.len()),
            indices: self.free.indices.take(meshes.indices.len()),
            submeshes: self.free.submeshes.take(meshes.submeshes.len()),
        };
        for submesh in &mut meshes.submeshes {
            submesh.first_index += taken.indices.start;
            submesh.mirrored_first_index += taken.indices.start;
            submesh.base_vertex += taken.vertices.start;
        }
        for row in content.rows.iter_mut().filter(|row| row.submesh & REGIONAL != 0) {
            row.submesh = (row.submesh & !REGIONAL) + taken.submeshes.start;
        }
        content.members.iter_mut().for_each(|row| *row += taken.objects.start);
        for (at, batch) in content.batches.iter_mut().enumerate() {
            batch.members = shifted(&batch.members, taken.members.start);
            batch.objects = shifted(&batch.objects, taken.objects.start);
            self.batches.push(batch.cell.0, (allocation as u32, at as u32));
        }
        self.tally += content.tally;
        self.objects.rows.store(taken.objects.start, &mut content.rows);
        self.objects.spheres.store(taken.objects.start, &mut content.spheres);
        self.members.store(taken.members.start, &mut content.members);
        self.vertices.store(taken.vertices.start, &mut meshes.vertices);
        self.indices.store(taken.indices.start, &mut meshes.indices);
        self.submeshes.store(taken.submeshes.start, &mut meshes.submeshes);
        let batches = std::mem::take(&mut content.batches);
        self.generation = next_generation();
        self.allocations.resize_with(self.allocations.len().max(allocation + 1), || None);
        self.allocations[allocation] = Some(RegionAllocation {
            taken,
            batches,
            tally: content.tally,
            bounds: content.bounds,
            generation: self.generation,
        });
    }

    pub(crate) fn leave(&mut self, allocation: usize) -> Vec<Batch> {
        let Some(RegionAllocation { taken, batches, tally, .. }) =
            self.allocations.get_mut(allocation).and_then(Option::take)
        else {
            return Vec::new();
        };
        for batch in &batches {
            self.batches.remove(batch.cell.0, |&(owner, _)| owner as usize == allocation);
        }
        self.generation = next_generation();
        self.tally -= tally;
        // Not marked: no member names these rows any more, so copies may keep what they have.
        self.objects.rows.unmarked_mut()[crate::geometry::rows(&taken.objects)].fill(ObjectRow::zeroed());
        self.submeshes.edit(taken.submeshes.clone()).fill(Submesh::zeroed());
        self.free.objects.give_back(taken.objects);
        self.free.members.give_back(taken.members);
        self.free.vertices.give_back(taken.vertices);
        self.free.indices.give_back(taken.indices);
        self.free.submeshes.give_back(taken.submeshes);
        batches
    }

    /// Changes whenever any static objects come or go.
    pub(crate) fn generation(&self) -> u64 {
        self.generation
    }

    /// Of all that is loaded.
    pub(crate) fn bounds(&self) -> Bounds {
        self.allocations.iter().flatten().map(|allocation| allocation.bounds).fold(Bounds::EMPTY, Bounds::union)
    }

    /// Of those that belong to no region, and so never come or go.
    pub(crate) fn own_bounds(&self) -> Bounds {
        self.allocations.first().and_then(Option::as_ref).map_or(Bounds::EMPTY, |own| own.bounds)
    }

    fn batches_of(&self, cell: CellId) -> impl Iterator<Item = &Batch> {
        let batches = self.batches.get(cell.0).iter();
        batches
            .filter_map(|&(allocation, at)| Some(&self.allocations[allocation as usize].as_ref()?.batches[at as usize]))
    }

    /// Visits at least the occluders whose boxes are `wanted`.
    pub(crate) fn visit_occluders(&self, mut wanted: impl FnMut(&Bounds) -> bool, mut visit: impl FnMut(&Occluder)) {
        self.batches_of(CellId::OUTDOORS).for_each(|batch| batch.occluders.within(&mut wanted).for_each(&mut visit));
    }

    /// The cells that are home to a cell's members, each with a box round those members. One may come more than once.
    pub(crate) fn homes_in(&self, cell: CellId) -> impl Iterator<Item = (CellId, Bounds)> {
        self.batches_of(cell).flat_map(|batch| batch.homes.iter().copied())
    }

    /// Visits boxes that between them hold a cell's members, as far as they are `wanted`.
    pub(crate) fn visit_boxes(
        &self,
        cell: CellId,
        mut wanted: impl FnMut(&Bounds) -> bool,
        mut visit: impl FnMut(&Bounds),
    ) {
        for Batch { bvh, homes, .. } in self.batches_of(cell) {
            match bvh {
                Some(bvh) => bvh.leaf_boxes(&mut wanted).for_each(&mut visit),
                None => homes
                    .iter()
                    .map(|&(_, own)| own)
                    .reduce(Bounds::union)
                    .iter()
                    .filter(|all| wanted(all))
                    .for_each(&mut visit),
            }
        }
    }

    /// Visits a cell's members. In a cell large enough to have a BVH, only the runs whose
    /// boxes are `wanted`.
    #[inline]
    pub(crate) fn visit_runs(&self, cell: CellId, mut wanted: impl FnMut(&Bounds) -> bool, mut visit: impl FnMut(Run)) {
        for &(allocation, at) in self.batches.get(cell.0) {
            let Some(allocation) = &self.allocations[allocation as usize] else { continue };
            let Batch { members, objects, bvh, triangles, blended, .. } = &allocation.batches[at as usize];
            let (triangles, blended, generation) = (*triangles, *blended, allocation.generation);
            let mut visit = |members| visit(Run { members, objects: objects.clone(), triangles, blended, generation });
            match bvh {
                None => visit(members.clone()),
                Some(bvh) => bvh.leaves(&mut wanted).for_each(|leaf| visit(shifted(&leaf, members.start))),
            }
        }
    }
}

impl World {
    /// Replaces `cells` with those that a static object would reach from its own.
    pub(crate) fn spread(&self, object: ObjectRow, cells: &mut Vec<CellId>) {
        let meshes = MeshLookup::shared(self.statics.meshes());
        let sphere = object.sphere(meshes.submesh(object.submesh));
        find_cells(&self.layout, meshes, &[object], &[sphere], Reach::Portals, cells);
    }
}

fn shifted(range: &Range<u32>, by: u32) -> Range<u32> {
    range.start + by..range.end + by
}
