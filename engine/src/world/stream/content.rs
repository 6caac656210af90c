//! A region's static objects and meshes, made ready on the loader's thread.

use std::sync::Arc;

use crate::jobs::Workers;
use crate::world::mesh::lookup::MeshLookup;
use crate::world::mesh::packer::MeshPacker;
use crate::world::mesh::submeshes::MeshTables;
use crate::world::objects::batches::SortedObjects;
use crate::world::objects::staging::StagedObjects;
use crate::world::{Layout, Material, MaterialId, Mesh, MeshId, Object, RegionId, Texture, WorldError};

/// What a region's content is built against: the tables of a world that do not change with its regions.
#[derive(Debug)]
pub(crate) struct SharedTables {
    pub(super) layout: Arc<Layout>,
    pub(super) meshes: MeshTables,
    pub(super) materials: Vec<Material>,
}

/// The static objects of one region, being gathered. It may be sent to another thread.
///
/// Start with [`World::content_for`](crate::world::World::content_for), and end with [`Content::finish`].
///
/// ```
/// use viewcone::glam::{DAffine3, DVec3, Vec3};
/// use viewcone::{Bounds, Material, Mesh, Object, Volume, WorldBuilder};
///
/// let mut builder = WorldBuilder::default();
/// let bounds = Bounds::new(DVec3::ZERO, DVec3::splat(4.0));
/// let vault = builder.add_cell(Volume::cuboid(bounds.min, bounds.max))?;
/// let region = builder.add_region(bounds, &[vault])?;
/// let gold = builder.add_material(Material::new(Vec3::new(0.9, 0.7, 0.2)))?;
/// let mut world = builder.build();
///
/// let mut content = world.content_for(region)?;
/// let ingot = content.add_mesh(&Mesh::cuboid(Vec3::ONE, Vec3::splat(1.2)), gold)?;
/// content.add_object(Object::new(ingot, DAffine3::IDENTITY, vault))?;
/// world.load_region(content.finish())?;
/// assert_eq!(world.objects_in(vault).len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Content {
    region: RegionId,
    shared: Arc<SharedTables>,
    meshes: MeshPacker,
    objects: StagedObjects,
    /// In a world whose materials come with its regions: those that this one uses, each in its place.
    pub(super) materials: Vec<Material>,
    /// Those of them that the world does not have yet.
    pub(super) new_materials: Vec<NewMaterial>,
}

/// A material on its way into a world, and the texture that has the same number.
#[derive(Debug)]
pub(super) struct NewMaterial {
    pub(super) slot: u32,
    pub(super) material: Material,
    pub(super) texture: Texture,
}

/// A region's content, ready for [`World::load_region`](crate::world::World::load_region).
#[derive(Debug)]
pub struct FinishedContent {
    pub(super) region: RegionId,
    pub(super) shared: Arc<SharedTables>,
    pub(super) meshes: MeshTables,
    pub(super) objects: SortedObjects,
    pub(super) new_materials: Vec<NewMaterial>,
}

impl Content {
    pub(super) fn new(region: RegionId, shared: Arc<SharedTables>) -> Self {
        let (meshes, objects, materials, new_materials) = Default::default();
        Self { region, shared, meshes, objects, materials, new_materials }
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
    #[doc(alias = "LOD")]
    pub fn add_mesh_with_levels(
        &mut self,
        finest: &Mesh,
        coarser: &[(f64, Mesh)],
        material: MaterialId,
    ) -> Result<MeshId, WorldError> {
        let materials = self.shared.materials_or(&self.materials);
        Ok(MeshId { submesh: self.meshes.add_lods(finest, coarser, material, materials)?, regional: true })
    }

    /// Adds a static object, whose mesh is the world's or this region's.
    pub fn add_object(&mut self, object: Object) -> Result<(), WorldError> {
        self.add_group([object])
    }

    /// Adds objects that share their cells.
    pub(crate) fn add_group(&mut self, objects: impl IntoIterator<Item = Object>) -> Result<(), WorldError> {
        let SharedTables { layout, meshes, .. } = &*self.shared;
        let meshes = MeshLookup { shared: meshes.view(), own: self.meshes.view() };
        objects.into_iter().enumerate().try_for_each(|(at, object)| {
            layout.check_cell(object.cell)?;
            self.objects.add(&object, at > 0, meshes, &layout.space)
        })
    }

    /// Does the costly part of loading, so that joining the world is little more than a copy.
    pub fn finish(self) -> FinishedContent {
        let Self { region, shared, meshes, objects, materials, new_materials } = self;
        // Frames have the other threads.
        let (workers, layout) = (Workers::new(1), &*shared.layout);
        let meshes = meshes.finish(&workers);
        let lookup = MeshLookup { shared: shared.meshes.view(), own: meshes.view() };
        let placed = objects.place(layout, lookup, &workers);
        let objects = SortedObjects::new(placed, layout, lookup, shared.materials_or(&materials), &workers);
        FinishedContent { region, shared, meshes, objects, new_materials }
    }
}

impl SharedTables {
    fn materials_or<'a>(&'a self, own: &'a [Material]) -> &'a [Material] {
        if own.is_empty() { &self.materials } else { own }
    }
}
