//! The world: flat tables of cells, portals, objects and meshes, indexed by typed row numbers.
//!
//! A [`WorldBuilder`] makes one. Its layout of cells and portals is only ever replaced whole. Doors, movers,
//! lights and the content of regions change through columns that keep a journal, which is how
//! the renderer uploads only what changed.
//!
//! | Folder | Holds |
//! |---|---|
//! | `table` | journalled columns and flat lists, which the rest is made of |
//! | `cells` | the layout: cells, portals, and the index that finds a cell by position |
//! | `membership` | which cells an object belongs to |
//! | `mesh` | meshes, their clusters and LODs, and materials |
//! | `objects` | static objects, doors, movers, mirrors and lights, and rays and sweeps against them |
//! | `stream` | regions and layouts that come and go |
//! | `builder` | the stages that make a world |
//!
//! Each folder imports only from those above it.

mod builder;
mod cells;
mod error;
mod ids;
mod membership;
mod mesh;
mod names;
mod objects;
pub(crate) mod parallel;
mod queries;
mod space;
mod stream;
mod table;

use std::sync::Arc;

pub(crate) use builder::Draft;
pub(crate) use builder::PortalSide;
pub(crate) use builder::TileRegistry;
pub use builder::WorldBuilder;
pub(crate) use builder::{Membership, Repartition};
pub(crate) use cells::fit::PortalFit;
pub(crate) use cells::index::{Branch, BspNode, BspTree, CellIndex, MAX_FOUND_DEPTH};
pub(crate) use cells::layers::{MAX_LAYERED_CELLS, MAX_LAYERS, TOUCHING};
pub(crate) use cells::layout::{Layout, Portals};
pub(crate) use cells::locate::Hint;
pub(crate) use cells::pvs::Pvs;
pub(crate) use cells::volume;
pub use cells::volume::Volume;
pub use error::WorldError;
pub(crate) use error::in_range;
pub use ids::{CellId, DoorId, LightId, MaterialId, MeshId, MoverId, ObjectId, PortalId, RegionId, TextureId};
pub(crate) use membership::Reach;
pub(crate) use mesh::clusters::{CLUSTER_TRIANGLES, cut_into_clusters, unpack_normal_cone};
pub(crate) use mesh::lod::MAX_LODS;
pub(crate) use mesh::material::unpack_color;
pub use mesh::material::{Filter, Material, Surface, Texture, Wrap};
pub use mesh::source::Mesh;
pub(crate) use mesh::submeshes::{Submesh, Vertex};
pub(crate) use names::Names;
pub use objects::contact::{Contact, SphereSweep};
pub use objects::doors::DoorInfo;
pub(crate) use objects::lights::LightSlot;
pub use objects::lights::{Environment, Light};
pub(crate) use objects::members::Members;
pub(crate) use objects::mirrors::Mirror;
pub(crate) use objects::occluders::Occluder;
pub(crate) use objects::raycast::{RayHit, SceneBvh, ViewParams};
pub use objects::rows::Object;
pub(crate) use objects::rows::{ObjectRow, ObjectTable, sphere_bounds};
pub(crate) use objects::sweeper::SweepLists;
pub(crate) use objects::view::Objects;
pub use queries::{Census, ObjectInfo, PortalInfo};
pub use space::Space;
pub(crate) use space::THICKEST_WALL;
pub use stream::content::{Content, FinishedContent};
pub(crate) use stream::delivery::{Delivery, Garbage};
pub(crate) use stream::install::PreparedLayout;
pub(crate) use stream::material_cache::MaterialCache;
pub(crate) use stream::regions::LoadRule;
pub(crate) use table::column::{Column, Cursor};
pub(crate) use table::generation::next_generation;
pub(crate) use table::lists::Lists;

use crate::geometry::Bounds;

/// Cells, the portals between them, and everything that stands in them.
///
/// ```
/// use viewcone::glam::{DAffine3, DVec3, Vec3, dvec3};
/// use viewcone::{Material, Mesh, Object, Volume, WorldBuilder};
///
/// # let mut builder = WorldBuilder::default();
/// # let hall = builder.add_cell(Volume::cuboid(DVec3::ZERO, dvec3(4.0, 3.0, 4.0)))?;
/// # let study = builder.add_cell(Volume::cuboid(dvec3(4.0, 0.0, 0.0), dvec3(8.0, 3.0, 4.0)))?;
/// # let corners = [(0.0, 1.5), (0.0, 2.5), (2.0, 2.5), (2.0, 1.5)].map(|(y, z)| dvec3(4.0, y, z));
/// # let door = builder.add_portal(hall, study, &corners)?;
/// # let grey = builder.add_material(Material::default())?;
/// # let cube = builder.add_mesh(&Mesh::cuboid(Vec3::splat(-0.1), Vec3::splat(0.1)), grey)?;
/// // A hall and a study, with a door between them at x = 4.
/// let mut world = builder.build();
/// assert_eq!(world.cell_at(dvec3(6.0, 1.0, 2.0)), Some(study));
///
/// let at = |x| DAffine3::from_translation(dvec3(x, 1.0, 2.0));
/// let drone = world.add_mover(Object::new(cube, at(2.0), hall))?;
/// world.set_transform(drone, at(6.0))?;
/// assert_eq!(world.mover_cells(drone)?, [study]);
///
/// world.set_portal_open(door, false)?;
/// assert!(!world.are_connected(hall, study));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct World {
    pub(crate) layout: Arc<Layout>,
    /// Changes whenever a layout is installed.
    pub(crate) layout_generation: u64,
    /// For each row of the layout's portals.
    pub(crate) open: Column<bool>,
    /// For each cell.
    pub(crate) loaded: Column<bool>,
    pub(crate) statics: objects::statics::StaticObjects,
    pub(crate) doors: objects::doors::Doors,
    pub(crate) movers: objects::movers::Movers,
    pub(crate) materials: Column<Material>,
    pub(crate) textures: Column<Texture>,
    pub(crate) mirrors: objects::mirrors::Mirrors,
    pub(crate) lights: Column<LightSlot>,
    pub(crate) regions: Vec<stream::regions::Region>,
    pub(crate) entrances: stream::regions::Entrances,
    pub(crate) names: Names,
    environment: Environment,
    bounds: Bounds,
    /// For its regions' content, if it has any regions.
    shared: Option<Arc<stream::content::SharedTables>>,
    /// How many of the submeshes belong to the world and not to a region. They come first.
    pub(crate) shared_submeshes: u32,
    free_lights: Vec<u32>,
}

impl World {
    /// Whether a row of the portal table lets anything through.
    #[inline]
    pub(crate) fn passes(&self, row: usize) -> bool {
        self.open[row] && self.loaded[self.layout.portals.beyond[row].index()]
    }

    pub(crate) fn tally(&self) -> mesh::submeshes::Tally {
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
