//! Giving a finished world other cells.

use super::WorldBuilder;
use crate::jobs::Workers;
use crate::world::mesh::lookup::MeshLookup;
use crate::world::mesh::packer::MeshPacker;
use crate::world::mesh::submeshes::MeshTables;
use crate::world::objects::batches::SortedObjects;
use crate::world::objects::staging::StagedObjects;
use crate::world::stream::install::{Change, PreparedLayout};
use crate::world::{CellId, DoorId, Layout, ObjectRow, PortalId, World};

/// New cells and portals for a world, and the place of each static object in them.
#[derive(Debug)]
pub(crate) struct Repartition {
    /// Holds cells and portals alone, and the threads to use.
    pub(crate) cells: WorldBuilder,
    /// One for each row that the world is to have.
    pub(crate) memberships: Vec<Membership>,
    /// The portals that are open only while a door is.
    pub(crate) door_portals: Vec<(PortalId, DoorId)>,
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
    /// Meshes, doors, movers and lights keep their ids. What regions had loaded becomes the world's own.
    pub(crate) fn repartition(&mut self, Repartition { mut cells, memberships, door_portals }: Repartition) {
        puffin::profile_function!();
        let workers = cells.take_workers(memberships.len());
        cells.link(&workers);
        self.names.renumber(memberships.iter().map(|membership| membership.row));
        let doors = self.doors.renumbered(memberships.iter().map(|membership| membership.row));
        let (objects, meshes) = self.take_statics(&cells.layout, memberships, &workers);
        let change = Change::Replaced(objects.into(), meshes);
        self.install(&mut PreparedLayout::new(cells.layout, Vec::new(), &[], self.bounds, change));
        self.hang_doors(doors, &door_portals);
    }

    /// Sorts its static objects into the cells of `layout`. They become rows in the order of `memberships`.
    fn take_statics(
        &mut self,
        layout: &Layout,
        mut memberships: Vec<Membership>,
        workers: &Workers,
    ) -> (SortedObjects, MeshTables) {
        let old = std::mem::take(&mut self.statics);
        let submeshes = old.submeshes.into_values();
        let tables = MeshTables { vertices: old.vertices.into_values(), indices: old.indices.into_values(), submeshes };
        let (mut meshes, mut objects) = (MeshPacker::from(tables), StagedObjects::default());
        for pieces in memberships.chunk_by_mut(|a, b| a.row == b.row) {
            let row = old.objects.rows[pieces[0].row as usize];
            let clusters = pieces.iter().filter_map(|piece| piece.triangles.as_deref());
            let is_recut = pieces[0].triangles.is_some();
            let recut = is_recut.then(|| meshes.recut(row.submesh - row.cluster, &self.materials, clusters));
            for (cluster, piece) in (1..).zip(pieces) {
                let row = recut.map_or(row, |whole| ObjectRow { submesh: whole + cluster, cluster, ..row });
                objects.add_row(row, std::mem::take(&mut piece.cells));
            }
        }
        let meshes = meshes.finish(workers);
        let lookup = MeshLookup::shared(meshes.view());
        let placed = objects.place(layout, lookup, workers);
        (SortedObjects::new(placed, layout, lookup, &self.materials, workers), meshes)
    }
}
