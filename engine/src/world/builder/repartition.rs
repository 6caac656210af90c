//! Giving a finished world other cells.

use std::sync::Arc;

use crate::world::mesh::submeshes::MeshTables;
use crate::world::objects::mirrors::Mirrors;
use crate::world::stream::content::{Foundation, Gathered};
use crate::world::stream::regions::Entrances;
use crate::world::{CellId, Layout, ObjectRow, World, WorldBuilder};

/// New cells and portals for a world, and the place of each still object in them.
#[derive(Debug)]
pub(crate) struct Division {
    /// Holds cells and portals alone.
    pub(crate) cells: WorldBuilder,
    /// One for each row that the world is to have.
    pub(crate) memberships: Vec<Membership>,
}

/// An object or a cluster, and its cells.
#[derive(Debug)]
pub(crate) struct Membership {
    /// The row that it has now.
    pub(crate) row: u32,
    /// If its mesh is cut afresh, the triangles of the whole that make this cluster. The clusters
    /// of one object then follow each other, and have the same `row`.
    pub(crate) triangles: Option<Box<[u32]>>,
    /// Its own first.
    pub(crate) cells: Box<[CellId]>,
}

impl World {
    /// Meshes, movers and lights keep their ids. What regions had loaded becomes the world's own.
    pub(crate) fn divide(&mut self, Division { cells, memberships }: Division) {
        puffin::profile_function!();
        let layout = Arc::new(cells.into_layout());
        self.set_memberships(&layout, memberships);
        self.regions.clear();
        self.mirrors.list.iter_mut().for_each(|mirror| mirror.cells = [None; 2]);
        self.mirrors = Mirrors::new(std::mem::take(&mut self.mirrors.list), &layout);
        self.entrances = Entrances::new(&layout, &[]);
        self.open = vec![true; layout.portals.len()].into();
        self.loaded = vec![true; layout.cells.len()].into();
        let (meshes, materials) = Default::default();
        self.foundation = Arc::new(Foundation { layout: layout.clone(), meshes, materials });
        self.layout = layout;
        self.relocate_movers();
    }

    /// Puts the still objects in other cells of `layout`. They become rows in the order of `memberships`.
    pub(crate) fn set_memberships(&mut self, layout: &Layout, mut memberships: Vec<Membership>) {
        let old = std::mem::take(&mut self.statics);
        let mut meshes = MeshTables {
            vertices: old.vertices.into_values(),
            indices: old.indices.into_values(),
            submeshes: old.submeshes.into_values(),
        };
        // The cells were made for the finest triangles, and coarser ones might not cover the same.
        meshes
            .submeshes
            .iter_mut()
            .filter(|_| layout.index.only_culls())
            .for_each(|submesh| submesh.coarser_from = 0.0);
        let mut gathered = Gathered::default();
        for pieces in memberships.chunk_by_mut(|a, b| a.row == b.row) {
            let row = old.objects.rows[pieces[0].row as usize];
            let clusters = pieces.iter().filter_map(|piece| piece.triangles.as_deref());
            let recut = pieces[0]
                .triangles
                .is_some()
                .then(|| meshes.recut(row.submesh - row.cluster, &self.materials, clusters));
            for (cluster, piece) in (1..).zip(pieces) {
                let row = recut.map_or(row, |whole| ObjectRow { submesh: whole + cluster, cluster, ..row });
                gathered.add_row(row, &meshes.submeshes[row.submesh as usize], std::mem::take(&mut piece.cells));
            }
        }
        let mut content = gathered.sort(layout, &meshes, &self.materials);
        self.shared_submeshes = meshes.submeshes.len() as u32;
        content.meshes = meshes;
        self.statics.join(0, &mut content);
    }
}
