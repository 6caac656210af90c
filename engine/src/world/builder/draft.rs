//! The last steps of a build, between which an importer may still change what belongs where.

use super::WorldBuilder;
use crate::geometry::Bounds;
use crate::jobs::Workers;
use crate::world::mesh::lookup::MeshLookup;
use crate::world::mesh::submeshes::MeshTables;
use crate::world::objects::batches::SortedObjects;
use crate::world::objects::mirrors::Mirrors;
use crate::world::objects::staging::PlacedObjects;
use crate::world::stream::install::{Change, PreparedLayout};
use crate::world::stream::regions::Region;
use crate::world::{CellId, Layout, Light, LightSlot, Material, Objects, Texture, World};

/// A world whose portals are linked, whose meshes are packed, and whose objects have the cells that
/// their reach gives them. An object's rows are those that [`WorldBuilder::next_row`] foretold.
#[derive(Debug)]
pub(crate) struct Draft {
    layout: Layout,
    meshes: MeshTables,
    objects: PlacedObjects,
    materials: Vec<Material>,
    textures: Vec<Texture>,
    lights: Vec<Light>,
    mirrors: Mirrors,
    regions: Vec<Region>,
    workers: Workers,
}

impl WorldBuilder {
    /// The first half of [`build`](Self::build).
    pub(crate) fn draft(mut self) -> Draft {
        puffin::profile_function!();
        let size = self.meshes.view().indices.len() / 6 + self.objects.len() + self.layout.cells.len();
        let workers = self.take_workers(size);
        self.link(&workers);
        self.half_portals = Vec::new();
        let mirrors = self.place_mirrors();
        let Self { layout, meshes, objects, materials, textures, lights, regions, .. } = self;
        let meshes = meshes.finish(&workers);
        let objects = objects.place(&layout, MeshLookup::shared(meshes.view()), &workers);
        Draft { layout, meshes, objects, materials, textures, lights, mirrors, regions, workers }
    }
}

impl Draft {
    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    /// Their rows, triangles and materials, which rays can be cast at.
    pub(crate) fn objects(&self) -> Objects<'_> {
        Objects { statics: &self.objects.rows, movers: &[], meshes: self.meshes.view(), materials: &self.materials }
    }

    /// The cells of an object or a cluster, its own first.
    pub(crate) fn cells(&self, row: u32) -> &[CellId] {
        self.objects.cells(row)
    }

    /// Gives an object or a cluster just these cells of the layout. The first is its own, whose lamps light it.
    pub(crate) fn set_cells(&mut self, row: u32, cells: &[CellId]) {
        self.objects.set_cells(&self.layout, row, cells);
    }

    pub(crate) fn finish(self) -> World {
        puffin::profile_function!();
        let Self { layout, meshes, objects, materials, textures, lights, mirrors, regions, workers } = self;
        let objects = SortedObjects::new(objects, &layout, MeshLookup::shared(meshes.view()), &materials, &workers);
        let places = layout.cells.bounds[1..].iter().chain(regions.iter().map(|region| &region.bounds));
        let bounds = places.copied().fold(objects.bounds, Bounds::union);

        let mut world = World::vacant(layout.space);
        let change = Change::Replaced(objects.into(), meshes);
        world.install(&mut PreparedLayout::new(layout, regions, &materials, bounds, change));
        world.lights =
            Vec::from_iter(lights.into_iter().map(|light| LightSlot { light: Some(light), generation: 0 })).into();
        (world.materials, world.textures, world.mirrors) = (materials.into(), textures.into(), mirrors);
        world
    }
}
