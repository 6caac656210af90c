//! Static objects on their way into a world, first half: they are staged, and then placed in cells.
//! `batches.rs` then sorts them by cell.

use std::ops::{Range, RangeInclusive};

use glam::Vec4;

use super::rows::{Object, ObjectRow, check_transform};
use crate::geometry::rows;
use crate::jobs::Workers;
use crate::world::membership::{Reach, TriangleBody};
use crate::world::mesh::lookup::{MeshLookup, REGIONAL};
use crate::world::{CellId, Layout, Space, Submesh, WorldError, parallel};

/// Objects with a smaller radius, in metres, stay whole however many triangles they have, so
/// that all instances of a prop share one draw command.
const CLUSTER_RADIUS: f64 = 2.0;
const ROWS_PER_PIECE: usize = 512;

/// Objects as they were added: a row for each, or for each of its clusters.
#[derive(Debug, Default)]
pub(crate) struct StagedObjects {
    rows: Vec<ObjectRow>,
    /// For each row.
    rules: Vec<Rule>,
    /// In order, the rows that are [`Rule::Listed`], with their cells.
    listed: Vec<(u32, Box<[CellId]>)>,
}

/// How a row comes by its cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Rule {
    Reach(Reach),
    Listed,
    /// It is one body with the row before.
    Joined,
}

/// Objects that have their cells, which may still be changed.
#[derive(Debug)]
pub(crate) struct PlacedObjects {
    pub(crate) rows: Vec<ObjectRow>,
    spheres: Vec<Vec4>,
    /// For each row, a range of `cells`.
    ranges: Vec<Range<u32>>,
    cells: Vec<CellId>,
}

/// The clusters that an object is cut into, or 0 alone if it stays whole.
pub(crate) fn clusters(row: &ObjectRow, submesh: &Submesh, space: &Space) -> RangeInclusive<u32> {
    let is_large = || f64::from(row.sphere(submesh).w) > CLUSTER_RADIUS * space.metre();
    if submesh.clusters > 0 && is_large() { 1..=submesh.clusters } else { 0..=0 }
}

impl StagedObjects {
    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    /// With `joins`, the object belongs to the same cells as the one added before it.
    pub(crate) fn add(
        &mut self,
        object: &Object,
        joins: bool,
        meshes: MeshLookup,
        space: &Space,
    ) -> Result<(), WorldError> {
        check_transform(&object.transform)?;
        let whole = object.mesh.submesh | if object.mesh.regional { REGIONAL } else { 0 };
        let (row, submesh) = (ObjectRow::new(object, whole), meshes.get(whole).ok_or(WorldError::Unknown("mesh"))?);
        for cluster in clusters(&row, submesh, space) {
            self.rows.push(ObjectRow { submesh: whole + cluster, cluster, ..row });
            // What touches cells does so cluster by cluster, which is tighter and as safe.
            let is_joined = object.reach != Reach::Touching && (joins || cluster > 1);
            self.rules.push(if is_joined { Rule::Joined } else { Rule::Reach(object.reach) });
        }
        Ok(())
    }

    /// Adds a row that belongs to just these cells, the first its own.
    pub(crate) fn add_row(&mut self, row: ObjectRow, cells: Box<[CellId]>) {
        self.listed.push((self.len() as u32, cells));
        self.rows.push(row);
        self.rules.push(Rule::Listed);
    }

    /// Gives just these cells to the last object added, whose rows start at `first`.
    pub(crate) fn list_cells(&mut self, first: u32, cells: &[CellId]) {
        self.listed.push((first, cells.into()));
        self.rules[first as usize] = Rule::Listed;
        self.rules[first as usize + 1..].fill(Rule::Joined);
    }

    /// `meshes` must be finished.
    pub(crate) fn place(self, layout: &Layout, meshes: MeshLookup, workers: &Workers) -> PlacedObjects {
        puffin::profile_function!();
        let Self { rows: mut objects, rules, listed } = self;
        let (mut spheres, mut ranges) = (vec![Vec4::ZERO; objects.len()], vec![0..0; objects.len()]);
        let (mut pieces, mut rest, mut first) = (Vec::new(), (&mut objects[..], &mut spheres[..], &mut ranges[..]), 0);
        while first < rules.len() {
            let is_border = |&row: &usize| rules[row] != Rule::Joined;
            let len = (first + ROWS_PER_PIECE..rules.len()).find(is_border).unwrap_or(rules.len()) - first;
            let (rows, spheres, ranges) =
                (rest.0.split_at_mut(len), rest.1.split_at_mut(len), rest.2.split_at_mut(len));
            pieces.push(Piece { first, rows: rows.0, spheres: spheres.0, ranges: ranges.0 });
            (rest, first) = ((rows.1, spheres.1, ranges.1), first + len);
        }
        let found = parallel::map(workers, pieces.into_iter(), |mut piece| {
            (piece.place(layout, meshes, &rules, &listed), piece.ranges)
        });
        let mut cells = Vec::with_capacity(found.iter().map(|(cells, _)| cells.len()).sum());
        for (own, ranges) in found {
            let shift = cells.len() as u32;
            ranges.iter_mut().for_each(|range| *range = range.start + shift..range.end + shift);
            cells.extend(own);
        }
        PlacedObjects { rows: objects, spheres, ranges, cells }
    }
}

/// The rows that one thread places. Joined rows are never parted.
struct Piece<'a> {
    first: usize,
    rows: &'a mut [ObjectRow],
    spheres: &'a mut [Vec4],
    ranges: &'a mut [Range<u32>],
}

impl Piece<'_> {
    /// Returns the cells that its ranges are of.
    fn place(
        &mut self,
        layout: &Layout,
        meshes: MeshLookup,
        rules: &[Rule],
        listed: &[(u32, Box<[CellId]>)],
    ) -> Vec<CellId> {
        for (row, sphere) in self.rows.iter().zip(&mut *self.spheres) {
            *sphere = row.sphere(meshes.submesh(row.submesh));
        }
        let (mut all, mut cells, mut start) = (Vec::with_capacity(self.rows.len()), Vec::new(), 0);
        for group in rules[self.first..][..self.rows.len()].chunk_by(|_, &next| next == Rule::Joined) {
            let (own, first_row) = (start..start + group.len(), (self.first + start) as u32);
            let objects = &mut self.rows[own.clone()];
            match group[0] {
                Rule::Reach(reach) => {
                    find_cells(layout, meshes, objects, &self.spheres[own.clone()], reach, &mut cells)
                }
                _ => listed[listed.partition_point(|&(row, _)| row < first_row)].1[..].clone_into(&mut cells),
            }
            objects.iter_mut().for_each(|object| object.set_cells(layout, &cells));
            start = own.end;
            self.ranges[own].fill(all.len() as u32..(all.len() + cells.len()) as u32);
            all.extend(&cells);
        }
        all
    }
}

/// Replaces `cells` with those that a group of static objects belongs to, its own first.
pub(super) fn find_cells(
    layout: &Layout,
    meshes: MeshLookup,
    objects: &[ObjectRow],
    spheres: &[Vec4],
    reach: Reach,
    cells: &mut Vec<CellId>,
) {
    let (home, reach) = match (CellId(objects[0].cell), reach) {
        (_, Reach::Touching) => (None, reach),
        // Terrain that runs through a cellar must stay out of it.
        (CellId::OUTDOORS, _) => (Some(CellId::OUTDOORS), Reach::Nowhere),
        (home, _) => (Some(home), reach),
    };
    let triangles = || objects.iter().flat_map(|object| meshes.triangles(object.submesh, object.affine()));
    layout.assign_cells(home, reach, &TriangleBody::new(spheres, triangles), cells);
}

impl PlacedObjects {
    /// Its own first.
    pub(crate) fn cells(&self, row: u32) -> &[CellId] {
        &self.cells[rows(&self.ranges[row as usize])]
    }

    pub(crate) fn set_cells(&mut self, layout: &Layout, row: u32, cells: &[CellId]) {
        self.ranges[row as usize] = self.cells.len() as u32..(self.cells.len() + cells.len()) as u32;
        self.cells.extend(cells);
        self.rows[row as usize].set_cells(layout, cells);
    }

    /// With their spheres.
    pub(super) fn into_rows(self) -> (Vec<ObjectRow>, Vec<Vec4>) {
        (self.rows, self.spheres)
    }

    /// Each cell with each of its rows, in order.
    pub(super) fn memberships(&self) -> Vec<(CellId, u32)> {
        let mut pairs = Vec::with_capacity(self.ranges.iter().map(Range::len).sum());
        pairs.extend((0..self.rows.len() as u32).flat_map(|row| self.cells(row).iter().map(move |&cell| (cell, row))));
        pairs.sort_unstable();
        pairs
    }
}
