//! Puts each object in every cell that its triangles touch, and cuts large meshes where cells end.

use std::collections::BTreeMap;

use glam::{DMat3, DVec3};

use super::merging::Merged;
use super::model::{Model, Placed, Shape};
use super::progress::{Halt, Meter, Task};
use crate::geometry::{Bounds, Convex};
use crate::world::{BspTree, CellId, Membership, cut_into_clusters};

/// A mesh with fewer triangles is drawn whole from each of its rooms, since a cluster costs about
/// as much as five triangles.
const LEAST_RECUT: usize = 64;
/// Rooms that hold fewer triangles of a mesh than this share clusters.
const LEAST_CLUSTER: usize = 6;
/// A cluster of more triangles than this is halved until it is this many metres across. One
/// material's mesh may be strewn all over a room.
const SMALL_CLUSTER: usize = 24;
const CLUSTER_SPAN: f64 = 2.0;

/// For a model with no rooms.
pub(super) fn outdoors(model: &Model) -> Vec<Membership> {
    let rows = model.objects.iter().flat_map(|object| object.row..object.row + object.submeshes.len() as u32);
    rows.map(|row| Membership { row, triangles: None, cells: [CellId::OUTDOORS].into() }).collect()
}

pub(super) fn in_tree(model: &Model, tree: &BspTree, merged: &Merged, task: Task) -> Result<Vec<Membership>, Halt> {
    puffin::profile_function!();
    task.gather(&model.objects, |object, memberships, meter| {
        let (shape, metre) = (&model.shapes[object.shape], model.space.metre());
        let search = MembershipSearch { tree, merged, object, shape, margin: model.space.rounding(), metre };
        if let Some(clusters) = search.recut(meter)? {
            memberships.extend(clusters);
            return Ok(());
        }
        for (row, submesh) in (object.row..).zip(object.submeshes.clone()) {
            let (triangles, bounds) = &shape.submeshes[submesh as usize];
            let mut cells = search.cells_around(bounds, meter)?;
            if cells.len() > 1 && !shape.material.billboard && !shape.has_lods {
                cells = search.cells_touching(triangles.clone(), cells.len(), meter)?;
            }
            memberships.push(search.membership(row, None, cells));
        }
        Ok(())
    })
}

struct MembershipSearch<'a> {
    tree: &'a BspTree,
    merged: &'a Merged,
    object: &'a Placed,
    shape: &'a Shape,
    margin: f64,
    metre: f64,
}

impl MembershipSearch<'_> {
    fn membership(&self, row: u32, triangles: Option<Box<[u32]>>, mut cells: Vec<CellId>) -> Membership {
        // Its own cell is a room if it touches one.
        cells.sort_by_key(|&cell| (self.merged.is_cavity(cell), cell.is_outdoors()));
        Membership { row, triangles, cells: cells.into() }
    }

    fn cells_around(&self, bounds: &Bounds, meter: &mut Meter) -> Result<Vec<CellId>, Halt> {
        let (transform, mut cells) = (&self.object.transform, Vec::new());
        let centre = transform.transform_point3(bounds.centre());
        let axes = transform.matrix3 * DMat3::from_diagonal(bounds.size() * 0.5);
        // The box was rounded to `f32`.
        let margin = self.margin + (transform.matrix3.abs() * bounds.min.abs().max(bounds.max.abs())).length() * 1e-6;
        let steps = self.tree.leaves_touching(Convex::Box { centre, axes }, margin, &mut cells);
        meter.spend(steps * (1 + cells.len() / 64)).map(|()| cells)
    }

    /// It stops once it has found the `most` that there can be.
    fn cells_touching(
        &self,
        triangles: impl Iterator<Item = u32>,
        most: usize,
        meter: &mut Meter,
    ) -> Result<Vec<CellId>, Halt> {
        let mut cells = Vec::new();
        for triangle in triangles {
            let corners = self.object.triangle(self.shape, triangle);
            let steps = self.tree.leaves_touching(Convex::Polygon(&corners), self.margin, &mut cells);
            meter.spend(steps * (1 + cells.len() / 64))?;
            if cells.len() == most {
                break;
            }
        }
        Ok(cells)
    }

    /// Clusters for a mesh that runs through several rooms. Instances keep their shared clusters,
    /// and blended objects theirs, since those are sorted by their centres. LODs have no clusters.
    fn recut(&self, meter: &mut Meter) -> Result<Option<Vec<Membership>>, Halt> {
        let Shape { triangles, submeshes, material, uses, has_lods } = self.shape;
        let is_room = |cell: &CellId| !self.merged.is_cavity(*cell);
        let may_gain = *uses == 1 && triangles.len() >= LEAST_RECUT && !material.surface.is_blended() && !has_lods;
        if !may_gain || self.cells_around(&submeshes[0].1, meter)?.into_iter().filter(is_room).count() < 2 {
            return Ok(None);
        }
        let mut by_rooms = BTreeMap::<_, Vec<u32>>::new();
        for triangle in 0..triangles.len() as u32 {
            let mut rooms = self.cells_touching([triangle].into_iter(), 0, meter)?;
            rooms.retain(is_room);
            rooms.sort_unstable();
            by_rooms.entry(rooms).or_default().push(triangle);
        }
        let (mut groups, scraps): (Vec<_>, Vec<_>) =
            by_rooms.into_values().partition(|group| group.len() >= LEAST_CLUSTER);
        groups.extend(Some(scraps.concat()).filter(|scraps| !scraps.is_empty()));
        if groups.len() < 2 {
            return Ok(None);
        }
        let centre = |&triangle: &u32| self.object.triangle(self.shape, triangle).iter().sum::<DVec3>() / 3.0;
        let is_sprawling = |run: &[u32]| {
            run.len() > SMALL_CLUSTER
                && Bounds::of(run.iter().map(centre)).size().max_element() > CLUSTER_SPAN * self.metre
        };
        let mut clusters = Vec::<Box<[u32]>>::new();
        for group in &mut groups {
            cut_into_clusters(group, &centre, &is_sprawling, &mut |cluster| clusters.push(cluster[..].into()));
        }
        let place = |cluster: Box<[u32]>| {
            let cells = self.cells_touching(cluster.iter().copied(), 0, meter)?;
            Ok(self.membership(self.object.row, Some(cluster), cells))
        };
        clusters.into_iter().rev().map(place).collect::<Result<_, _>>().map(Some)
    }
}
