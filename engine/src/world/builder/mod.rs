//! Building a world, or a layout for one.
//!
//! A [`WorldBuilder`] only checks and copies what it is given. The work is done at the end, in parallel:
//!
//! | Stage | In | Gives |
//! |---|---|---|
//! | link | `cells` | the portal tables, the BVH of rooms, and layers for rooms that overlap |
//! | pack | `mesh` | clusters, with their bounds and normal cones |
//! | place | `membership`, `objects` | each object's cells; this is a [`Draft`], in which they can be changed |
//! | sort | `objects` | each cell's members |
//! | install | `stream` | the world |
//!
//! `repartition` runs the same stages to give a finished world other cells, and `tiles` links a
//! layout out of several builders.

mod draft;
mod mirrors;
mod portals;
mod regions;
mod repartition;
mod tiles;

use std::panic::AssertUnwindSafe;

pub(crate) use draft::Draft;
use glam::DVec3;
pub(crate) use portals::PortalSide;
pub(crate) use repartition::{Membership, Repartition};
pub(crate) use tiles::TileRegistry;

use super::cells::index::{BspTree, CellIndex, MAX_FOUND_DEPTH};
use super::cells::linking::{HalfPortal, link};
use super::mesh::lookup::MeshLookup;
use super::mesh::packer::MeshPacker;
use super::objects::staging::{self, StagedObjects};
use super::stream::regions::Region;
use super::{
    CellId, Layout, Light, Material, MaterialId, Mesh, MeshId, Mirror, Object, ObjectRow, Pvs, Reach, Space, TOUCHING,
    Texture, TextureId, Volume, World, WorldError, parallel,
};
use crate::geometry::Bounds;
use crate::jobs::Workers;

/// Gathers the cells, portals, meshes and objects of a [`World`].
///
/// Each call checks what it is given, so an error points at its cause and
/// [`build`](Self::build) cannot fail.
///
/// ```
/// use viewcone::glam::{DAffine3, DVec3, Vec3, dvec3};
/// use viewcone::{Material, Mesh, Object, Volume, WorldBuilder};
///
/// let mut builder = WorldBuilder::default();
/// let outdoors = builder.add_outdoors();
/// let hut = builder.add_cell(Volume::cuboid(DVec3::ZERO, dvec3(4.0, 3.0, 4.0)))?;
/// let doorway = [(1.5, 0.0), (2.5, 0.0), (2.5, 2.0), (1.5, 2.0)].map(|(x, y)| dvec3(x, y, 0.0));
/// builder.add_portal(hut, outdoors, &doorway)?;
///
/// let wood = builder.add_material(Material::new(Vec3::new(0.5, 0.3, 0.1)))?;
/// let chest = builder.add_mesh(&Mesh::cuboid(Vec3::ZERO, Vec3::ONE), wood)?;
/// builder.add_object(Object::new(chest, DAffine3::from_translation(dvec3(1.0, 0.0, 2.0)), hut))?;
///
/// let world = builder.build();
/// assert_eq!(world.objects_in(hut).len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct WorldBuilder {
    layout: Layout,
    half_portals: Vec<HalfPortal>,
    portal_count: u32,
    /// How many metres two rooms may overlap and still be taken for neighbours.
    allowance: f64,
    meshes: MeshPacker,
    objects: StagedObjects,
    materials: Vec<Material>,
    textures: Vec<Texture>,
    lights: Vec<Light>,
    mirrors: Vec<Mirror>,
    regions: Vec<Region>,
    /// A panic leaves a pool as it was, so holding one need not cost a builder its unwind safety.
    workers: Option<AssertUnwindSafe<Workers>>,
}

impl Default for WorldBuilder {
    fn default() -> Self {
        Self::new(Space::default())
    }
}

impl WorldBuilder {
    /// An empty world with these units and axes.
    pub fn new(space: Space) -> Self {
        let mut builder = Self {
            layout: Layout::new(space),
            half_portals: Vec::new(),
            portal_count: 0,
            allowance: TOUCHING,
            meshes: MeshPacker::default(),
            objects: StagedObjects::default(),
            materials: Vec::new(),
            textures: Vec::new(),
            lights: Vec::new(),
            mirrors: Vec::new(),
            regions: Vec::new(),
            workers: None,
        };
        builder.push_cell(&Volume::in_tree(Bounds::new(DVec3::NEG_INFINITY, DVec3::INFINITY), DVec3::ZERO));
        builder.layout.cells.names[0] = Some("outside".into());
        builder
    }

    /// Has [`build`](Self::build) run on these threads, and start none of its own.
    #[must_use]
    pub fn with_workers(self, workers: Workers) -> Self {
        Self { workers: Some(AssertUnwindSafe(workers)), ..self }
    }

    /// Gives the world an outdoors: the cell that holds every point which no other does. Using
    /// [`CellId::OUTDOORS`] for a portal or an object does the same.
    pub fn add_outdoors(&mut self) -> CellId {
        self.layout.has_outdoors = true;
        CellId::OUTDOORS
    }

    /// Adds a room. The outdoors may run through it, and so may other rooms: a ray meets only what
    /// belongs to the cell that it is in. At most 12 may overlap in one place; [`World::crowded_rooms`]
    /// lists any more.
    #[doc(alias = "sector", alias = "area")]
    pub fn add_cell(&mut self, volume: Volume) -> Result<CellId, WorldError> {
        volume.check()?;
        Ok(self.push_cell(&volume))
    }

    fn push_cell(&mut self, volume: &Volume) -> CellId {
        let cells = &mut self.layout.cells;
        let first = cells.planes.len() as u32;
        cells.planes.extend(&volume.planes);
        cells.volumes.push(first..cells.planes.len() as u32);
        cells.bounds.push(volume.bounds);
        cells.centres.push(volume.centre);
        cells.are_cavities.push(false);
        cells.regions.push(None);
        cells.names.push(None);
        let cell = CellId(cells.len() as u32 - 1);
        if !volume.notches.is_empty() {
            cells.notches.insert(cell, volume.notches.clone());
        }
        cell
    }

    /// Gives a cell a volume besides its own, which wins over the hulls of other cells.
    pub(crate) fn add_override(&mut self, cell: CellId, volume: Volume) -> Result<(), WorldError> {
        volume.check()?;
        self.use_cell(cell)?;
        if let CellIndex::Hulls(overrides) = &mut self.layout.index {
            overrides.push(cell, volume);
        }
        Ok(())
    }

    /// Names a cell, for messages and exports.
    pub fn name_cell(&mut self, cell: CellId, name: &str) -> Result<(), WorldError> {
        *self.layout.cells.names.get_mut(cell.index()).ok_or(WorldError::Unknown("cell"))? = Some(name.into());
        Ok(())
    }

    /// Says whether the outdoors can be seen from a room. If so it has daylight, and if not, an eye
    /// in it sees no sky and no rain. By default it can if any portals lead there.
    pub fn set_seen_outside(&mut self, room: CellId, is_seen: bool) -> Result<(), WorldError> {
        if room.is_outdoors() {
            return WorldError::invalid("the outdoors is always seen from outside");
        }
        self.layout.check_cell(room).map(|()| _ = self.layout.cells.seen_outside.insert(room, is_seen))
    }

    /// For rooms whose volumes take in their walls, and so overlap by up to this many metres.
    pub(crate) fn allow_overlaps(&mut self, metres: f64) {
        self.allowance = metres;
    }

    fn use_cell(&mut self, cell: CellId) -> Result<(), WorldError> {
        self.layout.has_outdoors |= cell.is_outdoors();
        self.layout.check_cell(cell)
    }

    /// Adds a texture.
    pub fn add_texture(&mut self, texture: Texture) -> TextureId {
        self.textures.push(texture);
        TextureId(self.textures.len() as u32 - 1)
    }

    /// Adds a material.
    pub fn add_material(&mut self, material: Material) -> Result<MaterialId, WorldError> {
        if material.textures().any(|texture| texture.index() >= self.textures.len()) {
            return Err(WorldError::Unknown("texture"));
        }
        if !material.color.is_finite() || !material.emissive.is_finite() {
            return Err(WorldError::NotFinite("material"));
        }
        self.materials.push(material);
        Ok(MaterialId(self.materials.len() as u32 - 1))
    }

    /// Adds a mesh, for any number of objects to share. A large one is cut into clusters, each
    /// of which is culled alone.
    #[doc(alias = "meshlet")]
    pub fn add_mesh(&mut self, mesh: &Mesh, material: MaterialId) -> Result<MeshId, WorldError> {
        Ok(MeshId { submesh: self.meshes.add(mesh, material, &self.materials)?, regional: false })
    }

    /// Adds a mesh with coarser LODs of itself, each with the distance from which it is drawn.
    /// Those must rise, and run from the eye to an object's origin. A LOD may be empty.
    ///
    /// Only frames with [`Settings::with_detail_levels`](crate::Settings::with_detail_levels) use
    /// them. The mesh is not cut into clusters.
    #[doc(alias = "LOD")]
    pub fn add_mesh_with_levels(
        &mut self,
        finest: &Mesh,
        coarser: &[(f64, Mesh)],
        material: MaterialId,
    ) -> Result<MeshId, WorldError> {
        Ok(MeshId { submesh: self.meshes.add_lods(finest, coarser, material, &self.materials)?, regional: false })
    }

    /// Adds an object that never moves. For those that do, see [`World::add_mover`].
    #[doc(alias = "static object")]
    pub fn add_object(&mut self, object: Object) -> Result<(), WorldError> {
        self.add_group([object])
    }

    /// Adds objects that share their cells: if one reaches through a portal, all belong beyond
    /// it. They take the cell and the reach of the first.
    pub(crate) fn add_group(&mut self, objects: impl IntoIterator<Item = Object>) -> Result<(), WorldError> {
        objects.into_iter().enumerate().try_for_each(|(at, object)| {
            if object.reach != Reach::Touching {
                self.use_cell(object.cell)?;
            }
            self.objects.add(&object, at > 0, MeshLookup::shared(self.meshes.view()), &self.layout.space)
        })
    }

    /// Adds an object that belongs to just these cells, wherever it reaches. The first is its own.
    pub(crate) fn add_object_to(&mut self, object: Object, cells: &[CellId]) -> Result<(), WorldError> {
        cells.iter().try_for_each(|&cell| self.use_cell(cell))?;
        let row = self.next_row();
        self.add_object(object)?;
        self.objects.list_cells(row, cells);
        Ok(())
    }

    /// Its cells so far. Its portals are not linked yet.
    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    pub(crate) fn space(&self) -> Space {
        self.layout.space
    }

    /// The row that the next object will have.
    pub(crate) fn next_row(&self) -> u32 {
        self.objects.len() as u32
    }

    /// How many objects this one would count as. Its mesh must be this builder's.
    pub(crate) fn rows_for(&self, object: &Object) -> usize {
        let (row, submesh) =
            (ObjectRow::new(object, object.mesh.submesh), &self.meshes.view().submeshes[object.mesh.submesh as usize]);
        staging::clusters(&row, submesh, &self.layout.space).count()
    }

    /// Adds a light that stays. For those that change, see [`World::add_light`].
    pub fn add_light(&mut self, light: Light) -> Result<(), WorldError> {
        light.check().map(|()| self.lights.push(light))
    }

    pub(crate) fn set_bsp(&mut self, tree: BspTree) -> Result<(), WorldError> {
        tree.leaves().try_for_each(|cell| self.use_cell(cell))?;
        self.layout.index = CellIndex::Bsp(tree);
        Ok(())
    }

    /// As [`set_bsp`](Self::set_bsp), for cells that were found from the triangles.
    pub(crate) fn set_found_bsp(
        &mut self,
        tree: BspTree,
        roughness: f64,
        cavities: &[CellId],
    ) -> Result<(), WorldError> {
        if !(0.0..=self.layout.space.metre()).contains(&roughness) {
            return WorldError::invalid("its roughness must be from 0 to 1 m");
        }
        self.layout.roughness = roughness;
        if tree.depth() > MAX_FOUND_DEPTH {
            return WorldError::invalid(format!("it is more than {MAX_FOUND_DEPTH} levels deep"));
        }
        self.layout.has_outdoors = true;

        cavities.iter().for_each(|cell| self.layout.cells.are_cavities[cell.index()] = true);
        tree.leaves().try_for_each(|cell| self.use_cell(cell))?;
        self.layout.index = CellIndex::Found(tree);
        Ok(())
    }

    /// Makes a found cell a further part of a room, or of the outdoors.
    pub(crate) fn add_to_room(&mut self, cell: CellId, room: CellId) -> Result<(), WorldError> {
        self.use_cell(cell).and_then(|()| self.use_cell(room))?;
        if room >= cell || self.layout.cells.parts.contains_key(&room) {
            return WorldError::invalid("a cell is a part of one that is not the first of its room");
        }
        self.layout.cells.parts.insert(cell, room);
        Ok(())
    }

    /// Those that it was given, or else as many as so many items of work are worth.
    fn take_workers(&mut self, items: usize) -> Workers {
        self.workers.take().map_or_else(|| parallel::workers_for(items), |given| given.0)
    }

    fn link(&mut self, workers: &Workers) {
        puffin::profile_function!();
        link(&mut self.layout, &self.half_portals);
        self.layout.assign_layers(self.allowance, workers);
    }

    pub(crate) fn set_pvs(&mut self, pvs: Pvs) {
        self.layout.pvs = Some(pvs);
    }

    /// Links the portals, cuts the meshes into clusters and sorts the objects into their cells.
    ///
    /// A large world is built on a thread for each core, unless it was [given others](Self::with_workers).
    /// It comes out the same on any number.
    pub fn build(self) -> World {
        self.draft().finish()
    }
}
