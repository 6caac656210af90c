//! Still objects on their way into a world: gathered, then sorted into cells.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use glam::Vec4;

use crate::geometry::{Bounds, Bvh, rows};
use crate::world::cells::layout::Layout;
use crate::world::membership::{Reach, TriangleBody};
use crate::world::mesh::lookup::{REGIONAL, SubmeshFinder};
use crate::world::mesh::submeshes::{MeshTables, Submesh, Tally};
use crate::world::objects::clearance::clear_of_rooms;
use crate::world::objects::occluders::Occluders;
use crate::world::objects::rows::{ObjectRow, check_transform, sphere_bounds};
use crate::world::{CellId, Material, MaterialId, Mesh, MeshId, Object, RegionId, Space, Texture, WorldError};

/// Objects with a smaller radius, in metres, stay whole however many triangles they have, so
/// that all instances of a prop share one draw command.
const CLUSTER_RADIUS: f64 = 2.0;
/// A cell with more objects than this gets a spatial index.
const INDEXED_FROM: usize = 512;
/// The objects in a leaf of that index.
const CHUNK_OBJECTS: usize = 64;

/// Objects and their own meshes, not yet sorted into cells.
#[derive(Debug, Default)]
pub(crate) struct Gathered {
    pub(crate) meshes: MeshTables,
    pub(crate) rows: Vec<ObjectRow>,
    spheres: Vec<Vec4>,
    /// For each row, and whether it shares its cells with the row before.
    reaches: Vec<(Reach, bool)>,
    /// In order, the first rows of the objects that came with their cells.
    pub(crate) listed: Vec<(u32, Box<[CellId]>)>,
}

/// The members of one cell that came with one region.
#[derive(Debug)]
pub(crate) struct Batch {
    pub(crate) cell: CellId,
    pub(crate) members: Range<u32>,
    /// Covers every row that the members name.
    pub(crate) objects: Range<u32>,
    pub(crate) index: Option<Bvh>,
    /// Of one member, on average.
    pub(crate) triangles: u32,
    /// None but for the outdoors.
    pub(crate) occluders: Occluders,
}

/// Objects sorted into cells, with row numbers that start at 0.
#[derive(Debug)]
pub(crate) struct Sorted {
    pub(crate) meshes: MeshTables,
    pub(crate) rows: Vec<ObjectRow>,
    pub(crate) spheres: Vec<Vec4>,
    pub(crate) members: Vec<u32>,
    pub(crate) batches: Vec<Batch>,
    pub(crate) bounds: Bounds,
    pub(crate) tally: Tally,
}

/// The clusters that an object is cut into, or 0 alone if it stays whole.
pub(crate) fn clusters(row: &ObjectRow, submesh: &Submesh, space: &Space) -> RangeInclusive<u32> {
    let is_large = || f64::from(row.sphere(submesh).w) > CLUSTER_RADIUS * space.metre();
    if submesh.clusters > 0 && is_large() { 1..=submesh.clusters } else { 0..=0 }
}

impl Gathered {
    /// With `joins`, the object belongs to the same cells as the one added before it.
    pub(crate) fn add(
        &mut self,
        object: &Object,
        joins: bool,
        shared: &MeshTables,
        space: &Space,
    ) -> Result<(), WorldError> {
        check_transform(&object.transform)?;
        let finder = SubmeshFinder { shared: shared.view(), own: self.meshes.view() };
        let whole = object.mesh.submesh | if object.mesh.regional { REGIONAL } else { 0 };
        let submesh = finder.submesh(whole).ok_or(WorldError::Unknown("mesh"))?;
        let row = ObjectRow::new(object, whole);
        for cluster in clusters(&row, submesh, space) {
            let row = ObjectRow { submesh: whole + cluster, cluster, ..row };
            self.spheres.push(row.sphere(finder.submesh(row.submesh).expect("clusters follow their mesh")));
            self.rows.push(row);
            // In a BSP tree each cluster finds its own cells, which is tighter and as safe.
            self.reaches.push((object.reach, object.reach != Reach::Touching && (joins || cluster > 1)));
        }
        Ok(())
    }

    /// Adds a row that belongs to just these cells, the first its own.
    pub(crate) fn add_row(&mut self, row: ObjectRow, submesh: &Submesh, cells: Box<[CellId]>) {
        self.listed.push((self.rows.len() as u32, cells));
        self.spheres.push(row.sphere(submesh));
        self.rows.push(row);
        self.reaches.push((Reach::Nowhere, false));
    }

    pub(crate) fn sort(mut self, layout: &Layout, shared: &MeshTables, materials: &[Material]) -> Sorted {
        let finder = SubmeshFinder { shared: shared.view(), own: self.meshes.view() };
        let mut memberships: Vec<(CellId, u32)> = Vec::with_capacity(self.rows.len());
        let (mut cells, mut first) = (Vec::new(), 0);
        for group in self.reaches.chunk_by(|_, &(_, joins)| joins) {
            let range = first..first + group.len() as u32;
            first = range.end;
            let objects = &mut self.rows[rows(&range)];
            match self.listed.binary_search_by_key(&range.start, |&(row, _)| row) {
                Ok(at) => self.listed[at].1[..].clone_into(&mut cells),
                Err(_) => find_cells(layout, finder, objects, &self.spheres[rows(&range)], group[0].0, &mut cells),
            }
            let flags = ObjectRow::flags_for(layout, &cells);
            for (row, object) in range.zip(objects) {
                (object.flags, object.cell) = (flags, cells.first().map_or(object.cell, |home| home.0));
                memberships.extend(cells.iter().map(|&cell| (cell, row)));
            }
        }
        memberships.sort_unstable();

        let mut members: Vec<u32> = memberships.iter().map(|&(_, row)| row).collect();
        let (mut batches, mut first) = (Vec::new(), 0);
        for run in memberships.chunk_by(|a, b| a.0 == b.0) {
            let range = first..first + run.len() as u32;
            first = range.end;
            let bounds = |&row: &u32| sphere_bounds(self.spheres[row as usize]);
            let index =
                (run.len() > INDEXED_FROM).then(|| Bvh::build(&mut members[rows(&range)], CHUNK_OBJECTS, bounds));
            let submeshes = run.iter().filter_map(|&(_, row)| finder.submesh(self.rows[row as usize].submesh));
            let triangles = submeshes.map(Submesh::triangle_count).sum::<u64>().div_ceil(run.len() as u64) as u32;
            let (cell, objects) = (run[0].0, run[0].1..run[run.len() - 1].1 + 1);
            batches.push(Batch { cell, members: range, objects, index, triangles, occluders: Occluders::default() });
        }
        if batches.first().is_some_and(|batch| batch.cell.is_outdoors())
            && layout.cells.len() > 1
            && !layout.index.only_culls()
        {
            batches[0].occluders = clear_of_rooms(layout, finder, materials, &mut self.rows, &memberships);
        }
        let (mut bounds, mut tally) = (Bounds::EMPTY, Tally::default());
        for (row, submesh) in self.rows.iter().filter_map(|row| Some((row, finder.submesh(row.submesh)?))) {
            bounds = bounds.union(submesh.bounds().transformed(&row.affine()));
            tally += submesh.into();
        }
        Sorted { meshes: self.meshes, rows: self.rows, spheres: self.spheres, members, batches, bounds, tally }
    }
}

/// Replaces `cells` with those that a group of objects belongs to, its own first.
fn find_cells(
    layout: &Layout,
    finder: SubmeshFinder,
    objects: &[ObjectRow],
    spheres: &[Vec4],
    reach: Reach,
    cells: &mut Vec<CellId>,
) {
    let home = CellId(objects[0].cell);
    let triangles = || objects.iter().flat_map(|object| finder.triangles(object));
    let (home, reach) = match reach {
        Reach::Touching => (None, reach),
        _ if home.is_outdoors() => (Some(home), Reach::Nowhere),
        _ => (Some(home), reach),
    };
    layout.assign_cells(home, reach, &TriangleBody::new(spheres, triangles), cells);
}

impl crate::world::World {
    /// Replaces `cells` with those that a still object would reach from its own.
    pub(crate) fn spread(&self, object: ObjectRow, cells: &mut Vec<CellId>) {
        let meshes = self.statics.meshes();
        let sphere = object.sphere(&meshes.submeshes[object.submesh as usize]);
        find_cells(
            &self.layout,
            SubmeshFinder { shared: meshes, own: meshes },
            &[object],
            &[sphere],
            Reach::Portals,
            cells,
        );
    }
}

/// What a region's content is built against: the parts of a world that never change.
#[derive(Debug)]
pub(crate) struct Foundation {
    pub(crate) layout: Arc<Layout>,
    /// Empty unless the world has regions.
    pub(crate) meshes: MeshTables,
    pub(crate) materials: Vec<Material>,
}

/// The still objects of one region, being gathered. It may be sent to another thread.
///
/// Start with [`World::content_for`](crate::world::World::content_for), and end with [`Content::finish`].
#[derive(Debug)]
pub struct Content {
    region: RegionId,
    foundation: Arc<Foundation>,
    gathered: Gathered,
    /// In a world whose materials come with its regions: those that this one uses, each in its place.
    pub(crate) materials: Vec<Material>,
    /// Those of them that the world does not have yet.
    pub(super) looks: Vec<MaterialKey>,
}

/// A material on its way into a world, and the texture that has the same number.
#[derive(Debug)]
pub(super) struct MaterialKey {
    pub(crate) slot: u32,
    pub(crate) material: Material,
    pub(crate) texture: Texture,
}

/// A region's content, ready for [`World::load_region`](crate::world::World::load_region).
#[derive(Debug)]
pub struct FinishedContent {
    pub(crate) region: RegionId,
    pub(crate) foundation: Arc<Foundation>,
    pub(super) sorted: Sorted,
    pub(super) looks: Vec<MaterialKey>,
}

impl Content {
    pub(crate) fn new(region: RegionId, foundation: Arc<Foundation>) -> Self {
        Self { region, foundation, gathered: Gathered::default(), materials: Vec::new(), looks: Vec::new() }
    }

    /// The region that this is for.
    pub fn region(&self) -> RegionId {
        self.region
    }

    /// Adds a mesh that is loaded and unloaded with the region.
    pub fn add_mesh(&mut self, mesh: &Mesh, material: MaterialId) -> Result<MeshId, WorldError> {
        self.add_mesh_with_levels(mesh, &[], material)
    }

    /// The same with coarser LODs, as by [`WorldBuilder::add_mesh_with_levels`](crate::world::WorldBuilder::add_mesh_with_levels).
    pub fn add_mesh_with_levels(
        &mut self,
        finest: &Mesh,
        coarser: &[(f64, Mesh)],
        material: MaterialId,
    ) -> Result<MeshId, WorldError> {
        let materials = self.foundation.materials_or(&self.materials);
        Ok(MeshId { submesh: self.gathered.meshes.add_levels(finest, coarser, material, materials)?, regional: true })
    }

    /// Adds a still object, whose mesh is the world's or this region's.
    pub fn add_object(&mut self, object: Object) -> Result<(), WorldError> {
        self.add_group([object])
    }

    /// Adds objects that share their cells.
    pub(crate) fn add_group(&mut self, objects: impl IntoIterator<Item = Object>) -> Result<(), WorldError> {
        let Foundation { layout, meshes, .. } = &*self.foundation;
        objects.into_iter().enumerate().try_for_each(|(at, object)| {
            layout.check_cell(object.cell)?;
            self.gathered.add(&object, at > 0, meshes, &layout.space)
        })
    }

    /// Does the costly part of loading, so that joining the world is little more than a copy.
    pub fn finish(self) -> FinishedContent {
        let Self { region, foundation, gathered, materials, looks } = self;
        let sorted = gathered.sort(&foundation.layout, &foundation.meshes, foundation.materials_or(&materials));
        FinishedContent { region, foundation, sorted, looks }
    }
}

impl Foundation {
    fn materials_or<'a>(&'a self, own: &'a [Material]) -> &'a [Material] {
        if own.is_empty() { &self.materials } else { own }
    }
}
