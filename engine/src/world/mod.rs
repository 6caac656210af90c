//! The world: flat tables of cells, portals, objects and meshes, indexed by typed row numbers.
//!
//! A [`WorldBuilder`] makes one. Its layout of cells and portals is only ever replaced whole. Doors, movers,
//! lights and the content of regions change through columns that keep a journal, which is how
//! the renderer uploads only what changed.

mod annexes;
mod boxes;
mod bsp;
mod builder;
mod clearance;
mod column;
mod content;
mod division;
mod error;
mod finding;
mod ids;
mod layout;
mod lights;
mod linking;
mod lists;
mod locate;
mod lod;
mod material;
mod material_cache;
mod mesh;
mod mirrors;
mod movers;
mod objects;
mod occluders;
mod openings;
mod outlines;
mod overlaps;
mod pvs;
mod queries;
mod reach;
mod regions;
mod resident_layout;
mod space;
mod statics;
mod submeshes;
mod surfaces;
mod sweep;
mod triangles;
pub(crate) mod volume;

use std::sync::Arc;

pub(crate) use bsp::{Branch, BspNode, BspTree};
pub use builder::WorldBuilder;
pub(crate) use column::{Column, Cursor};
pub use content::{Content, FinishedContent};
pub(crate) use division::{Division, Membership};
pub use error::WorldError;
pub(crate) use error::in_range;
pub use ids::{CellId, LightId, MaterialId, MeshId, MoverId, ObjectId, PortalId, RegionId, TextureId};
pub(crate) use layout::{Layout, Portals};
pub(crate) use lights::LightSlot;
pub use lights::{Environment, Light};
pub(crate) use lists::Lists;
pub(crate) use lod::MAX_LODS;
pub(crate) use material::unpack_color;
pub use material::{Filter, Material, Surface, Texture, Wrap};
pub(crate) use material_cache::MaterialCache;
pub use mesh::Mesh;
pub(crate) use mirrors::Mirror;
pub use objects::Object;
pub(crate) use objects::{ObjectRow, ObjectTable, Reach, sphere_bounds};
pub(crate) use occluders::Occluder;
pub(crate) use openings::Opening;
pub(crate) use overlaps::TOUCHING;
pub(crate) use pvs::Pvs;
pub use queries::{Census, ObjectInfo, PortalInfo};
pub(crate) use regions::{Leftovers, Need};
pub(crate) use resident_layout::{ResidentLayout, TileRegistry};
pub use space::Space;
pub(crate) use submeshes::{CLUSTER_TRIANGLES, Submesh, Vertex};
pub(crate) use surfaces::{Beholder, RayHit, Surfaces};
pub(crate) use triangles::unpack_normal_cone;
pub use volume::Volume;

use crate::geometry::Bounds;

/// Cells, the portals between them, and everything that stands in them.
pub struct World {
    pub(crate) layout: Arc<Layout>,
    /// For each row of the layout's portals.
    pub(crate) open: Column<bool>,
    /// For each cell.
    pub(crate) loaded: Column<bool>,
    pub(crate) statics: statics::StaticObjects,
    pub(crate) movers: movers::Movers,
    pub(crate) materials: Column<Material>,
    pub(crate) textures: Column<Texture>,
    pub(crate) mirrors: mirrors::Mirrors,
    pub(crate) lights: Column<LightSlot>,
    pub(crate) regions: Vec<regions::Region>,
    pub(crate) entrances: regions::Entrances,
    environment: Environment,
    bounds: Bounds,
    foundation: Arc<content::Foundation>,
    /// How many of the submeshes belong to the world and not to a region. They come first.
    shared_submeshes: u32,
    free_lights: Vec<u32>,
}

impl World {
    /// Whether a row of the portal table lets anything through.
    #[inline]
    pub(crate) fn passes(&self, row: usize) -> bool {
        self.open[row] && self.loaded[self.layout.portals.beyond[row].index()]
    }

    pub(crate) fn tally(&self) -> submeshes::Tally {
        let mut tally = self.statics.tally;
        tally += self.movers.tally;
        tally
    }

    /// The table that has the object's row.
    #[inline]
    pub(crate) fn table(&self, object: ObjectId) -> &ObjectTable {
        if object.is_mover() { &self.movers.objects } else { &self.statics.objects }
    }

    /// An object's row, its submesh and its material.
    #[inline]
    pub(crate) fn look_up(&self, object: ObjectId) -> (&ObjectRow, &Submesh, &Material) {
        let row = &self.table(object).rows[object.row()];
        let submesh = &self.statics.submeshes[row.submesh as usize];
        (row, submesh, &self.materials[submesh.material as usize])
    }
}

impl std::fmt::Debug for World {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("World").field(&self.census()).finish()
    }
}
