//! Puts each object in every cell that sees its triangles, and cuts large meshes where cells end.

use std::collections::BTreeMap;

use glam::DMat3;
use smallvec::SmallVec;

use super::cells::Cells;
use super::model::{Model, Placed, Shape};

use super::progress::{Halt, Meter, Task};
use super::touching::Borders;
use super::zones::Zones;
use crate::geometry::{Bounds, Convex, bsp, polygon, rows};
use crate::world::{BspTree, CellId, Membership, Space, cut_into_clusters};

/// A mesh with fewer triangles is drawn whole from each of its cells, since a cluster costs about
/// as much as five triangles.
const LEAST_RECUT: usize = 64;
/// Each instance that is cut afresh gets its own indices, so a mesh with more keeps its shared clusters.
const MOST_RECUT_USES: u32 = 8;
/// Cells that hold fewer triangles of a mesh than this share clusters.
const LEAST_CLUSTER: usize = 6;
/// A cluster of more triangles than this is halved until it is this many metres across. One
/// material's mesh may be strewn all over a room.
const SMALL_CLUSTER: usize = 12;
const CLUSTER_SPAN: f64 = 2.0;

/// For a model with no rooms.
pub(super) fn outdoors(model: &Model) -> Vec<Membership> {
    let rows = model.objects.iter().flat_map(|object| object.row..object.row + object.submeshes.len() as u32);
    rows.map(|row| Membership { row, triangles: None, cells: [CellId::OUTDOORS].into() }).collect()
}

/// Estimates the triangles in each zone from a few of each cluster. `tree` has the zone of each leaf.
pub(super) fn count_triangles(
    model: &Model,
    tree: &bsp::BspTree<u32>,
    zones: &mut Zones,
    task: Task,
) -> Result<(), Halt> {
    /// A cluster is sampled about once for each m² that it is strewn over.
    const MOST_SAMPLES: usize = 32;
    puffin::profile_function!();
    let samples = task.gather(&model.objects, |object, samples, _| {
        let shape = &model.shapes[object.shape];
        for (triangles, bounds) in &shape.submeshes[rows(&object.submeshes)] {
            let span = (object.transform.matrix3 * bounds.size()).length() / model.space.metre();
            let count = (1 + (span * span) as usize).min(MOST_SAMPLES).min(triangles.len());
            for at in 0..count {
                let corners =
                    object.triangle(shape, triangles.start + ((2 * at + 1) * triangles.len() / (2 * count)) as u32);
                let before = polygon::centre(&corners)
                    + polygon::area_vector(&corners).normalize_or_zero() * model.space.overhang();
                samples.extend(tree.leaf_at(before).map(|zone| (zone, triangles.len() as f32 / count as f32)));
            }
        }
        Ok(())
    })?;
    samples.into_iter().for_each(|(zone, triangles)| zones.list[zone as usize].triangles += triangles);
    Ok(())
}

/// The cells that a triangle touches.
type Touched = SmallVec<[CellId; 4]>;

pub(super) fn in_tree(
    model: &Model,
    tree: &BspTree,
    borders: &Borders,
    cells: &Cells,
    task: Task,
) -> Result<Vec<Membership>, Halt> {
    puffin::profile_function!();
    task.gather(&model.objects, |object, memberships, meter| {
        let shape = &model.shapes[object.shape];
        let is_two_sided = shape.material.two_sided || object.is_flattened();
        let search = MembershipSearch { tree, borders, cells, object, shape, is_two_sided, space: model.space };
        if let Some(clusters) = search.recut(meter)? {
            memberships.extend(clusters);
            return Ok(());
        }
        for (row, submesh) in (object.row..).zip(object.submeshes.clone()) {
            let (triangles, bounds) = &shape.submeshes[submesh as usize];
            let (near, margin) = search.tree_near(bounds, meter)?;
            let mut cells: Vec<_> = near.leaves().collect();
            cells.sort_unstable();
            cells.dedup();
            if cells.len() > 1 && !shape.material.billboard && !shape.has_lods {
                let most = std::mem::take(&mut cells).len();
                for triangle in triangles.clone() {
                    search.add_touched(&near, margin, triangle, &mut cells, meter)?;
                    if cells.len() == most {
                        break;
                    }
                }
            }
            memberships.push(search.membership(row, None, cells));
        }
        Ok(())
    })
}

struct MembershipSearch<'a> {
    tree: &'a BspTree,
    borders: &'a Borders,
    cells: &'a Cells,
    object: &'a Placed,
    shape: &'a Shape,
    is_two_sided: bool,
    space: Space,
}

impl MembershipSearch<'_> {
    fn membership(&self, row: u32, triangles: Option<Box<[u32]>>, mut cells: Vec<CellId>) -> Membership {
        // Its own cell is a room if it touches one.
        cells.sort_unstable_by_key(|&cell| (self.cells.is_cavity(cell), self.cells.is_outdoors(cell), cell));
        cells.dedup();
        Membership { row, triangles, cells: cells.into() }
    }

    /// The part of the tree round a box in the mesh's own space, and the margin that what lies in that box needs.
    fn tree_near(&self, bounds: &Bounds, meter: &mut Meter) -> Result<(BspTree, f64), Halt> {
        let transform = &self.object.transform;
        let axes = transform.matrix3 * DMat3::from_diagonal(bounds.size() * 0.5);
        let shape = Convex::Box { centre: transform.transform_point3(bounds.centre()), axes };
        let is_rough = self.borders.are_rough_in(shape.bounds());
        let margin = self.space.rounding() + if is_rough { self.borders.roughness } else { 0.0 };
        // The box was rounded to `f32`.
        let near = self
            .tree
            .near(&shape, margin + (transform.matrix3.abs() * bounds.min.abs().max(bounds.max.abs())).length() * 1e-6);
        meter.spend(near.nodes.len() + 1).map(|()| (near, margin))
    }

    fn add_touched(
        &self,
        near: &BspTree,
        margin: f64,
        triangle: u32,
        cells: &mut Vec<CellId>,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let corners = self.object.triangle(self.shape, triangle);
        let steps = match margin > self.space.rounding() && self.borders.are_rough_in(Bounds::of(corners)) {
            true => near.leaves_touching(Convex::Polygon(&corners), margin, cells),
            false => self.borders.add_seeing(near, &corners, self.is_two_sided, cells),
        };
        meter.spend(steps * (1 + cells.len() / 64))
    }

    /// For each triangle of the mesh, in order.
    fn cells_of_triangles(&self, meter: &mut Meter) -> Result<Vec<Touched>, Halt> {
        let (mut all, mut cells) = (vec![Touched::new(); self.shape.triangles.len()], Vec::new());
        for (triangles, bounds) in self.shape.clusters() {
            let (near, margin) = self.tree_near(bounds, meter)?;
            for triangle in triangles.clone() {
                cells.clear();
                self.add_touched(&near, margin, triangle, &mut cells, meter)?;
                cells.sort_unstable();
                all[triangle as usize] = Touched::from_slice(&cells);
            }
        }
        Ok(all)
    }

    /// Clusters for a mesh that runs through several cells. Blended objects keep theirs,
    /// since those are sorted by their centres. LODs have no clusters.
    fn recut(&self, meter: &mut Meter) -> Result<Option<Vec<Membership>>, Halt> {
        let Shape { triangles, submeshes, material, uses, has_lods } = self.shape;
        let is_open = |cell: &CellId| !self.cells.is_cavity(*cell);
        let may_gain =
            *uses <= MOST_RECUT_USES && triangles.len() >= LEAST_RECUT && !material.surface.is_blended() && !has_lods;
        if !may_gain || material.billboard {
            return Ok(None);
        }
        let (near, _) = self.tree_near(&submeshes[0].1, meter)?;
        let mut around = near.leaves().filter(is_open);
        if around.next().is_none_or(|first| around.all(|cell| cell == first)) {
            return Ok(None);
        }
        let touched = self.cells_of_triangles(meter)?;
        let mut by_cells = BTreeMap::<Touched, Vec<u32>>::new();
        for (triangle, cells) in (0..).zip(&touched) {
            by_cells.entry(cells.iter().copied().filter(is_open).collect()).or_default().push(triangle);
        }
        // Scraps go with the others that touch the same first cell, and what is left of those all together.
        let (mut groups, mut scraps) = (Vec::new(), by_cells);
        for keeps in [1, 0] {
            let mut fewer = BTreeMap::<Touched, Vec<u32>>::new();
            for (cells, group) in scraps {
                match group.len() >= LEAST_CLUSTER {
                    true => groups.push(group),
                    false => fewer.entry(cells.iter().rev().copied().take(keeps).collect()).or_default().extend(group),
                }
            }
            scraps = fewer;
        }
        groups.extend(scraps.into_values());
        if groups.len() < 2 {
            return Ok(None);
        }
        let centres: Vec<_> =
            (0..triangles.len() as u32).map(|at| polygon::centre(&self.object.triangle(self.shape, at))).collect();
        let centre = |&triangle: &u32| centres[triangle as usize];
        let is_sprawling = |run: &[u32]| {
            run.len() > SMALL_CLUSTER
                && Bounds::of(run.iter().map(centre)).size().max_element() > CLUSTER_SPAN * self.space.metre()
        };
        let mut clusters = Vec::new();
        for group in &mut groups {
            cut_into_clusters(group, &centre, &is_sprawling, &mut |cluster| {
                let cells = cluster.iter().flat_map(|&triangle| touched[triangle as usize].iter().copied());
                clusters.push(self.membership(self.object.row, Some(cluster[..].into()), cells.collect()));
            });
        }
        Ok(Some(clusters))
    }
}
