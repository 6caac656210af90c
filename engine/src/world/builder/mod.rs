//! Building a world.

mod mirrors;
mod portals;
mod repartition;
mod tiles;

pub(crate) use portals::Opening;
pub(crate) use repartition::{Division, Membership};
pub(crate) use tiles::{ResidentLayout, TileRegistry};

use std::sync::Arc;

use glam::DVec3;

use super::cells::index::{BspTree, CellIndex, MAX_FOUND_DEPTH, pack_for_shaders};
use super::cells::layout::Layout;
use super::cells::linking::{Passage, link};
use super::mesh::submeshes::MeshTables;
use super::stream::content::{Foundation, Gathered};
use super::stream::regions::{Entrances, Need, Region};
use super::{
    CellId, Environment, Light, Material, MaterialId, Mesh, MeshId, Mirror, Object, Pvs, RegionId, Space, TOUCHING,
    Texture, TextureId, Volume, World, WorldError,
};
use crate::geometry::Bounds;

/// Gathers the cells, portals, meshes and objects of a [`World`].
///
/// Each call checks what it is given, so an error points at its cause and
/// [`build`](Self::build) cannot fail.
#[derive(Debug)]
pub struct WorldBuilder {
    layout: Layout,
    passages: Vec<Passage>,
    portal_count: u32,
    /// How many metres two rooms may overlap and still be taken for neighbours.
    allowance: f64,
    meshes: MeshTables,
    objects: Gathered,
    materials: Vec<Material>,
    textures: Vec<Texture>,
    lights: Vec<Light>,
    mirrors: Vec<Mirror>,
    regions: Vec<Region>,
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
            passages: Vec::new(),
            portal_count: 0,
            allowance: TOUCHING,
            meshes: MeshTables::default(),
            objects: Gathered::default(),
            materials: Vec::new(),
            textures: Vec::new(),
            lights: Vec::new(),
            mirrors: Vec::new(),
            regions: Vec::new(),
        };
        builder.push_cell(&Volume::in_tree(Bounds::new(DVec3::NEG_INFINITY, DVec3::INFINITY), DVec3::ZERO));
        builder.layout.cells.names[0] = Some("outside".into());
        builder
    }

    /// Gives the world an outdoors: the cell that holds every point which no other does. Using
    /// [`CellId::OUTDOORS`] for a portal or an object does the same.
    pub fn add_outdoors(&mut self) -> CellId {
        self.layout.has_outdoors = true;
        CellId::OUTDOORS
    }

    /// Adds a room. The outdoors may run through it, and so may other rooms: a ray meets only what
    /// belongs to the cell that it is in.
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

    /// Gives a cell a volume besides its own, which wins over those of other cells.
    pub(crate) fn add_annex(&mut self, cell: CellId, volume: Volume) -> Result<(), WorldError> {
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
    pub fn add_mesh(&mut self, mesh: &Mesh, material: MaterialId) -> Result<MeshId, WorldError> {
        Ok(MeshId { submesh: self.meshes.add(mesh, material, &self.materials)?, regional: false })
    }

    /// Adds a mesh with coarser LODs of itself, each with the distance from which it is drawn.
    /// Those must rise, and run from the eye to an object's origin. A LOD may be empty.
    ///
    /// Only frames with [`Settings::with_detail_levels`](crate::Settings::with_detail_levels) use
    /// them. The mesh is not cut into clusters.
    pub fn add_mesh_with_levels(
        &mut self,
        finest: &Mesh,
        coarser: &[(f64, Mesh)],
        material: MaterialId,
    ) -> Result<MeshId, WorldError> {
        Ok(MeshId { submesh: self.meshes.add_levels(finest, coarser, material, &self.materials)?, regional: false })
    }

    /// Adds an object that never moves. For those that do, see [`World::add_mover`].
    pub fn add_object(&mut self, object: Object) -> Result<(), WorldError> {
        self.add_group([object])
    }

    /// Adds objects that share their cells: if one reaches through a portal, all belong beyond
    /// it. They take the cell and the reach of the first.
    pub(crate) fn add_group(&mut self, objects: impl IntoIterator<Item = Object>) -> Result<(), WorldError> {
        objects.into_iter().enumerate().try_for_each(|(at, object)| {
            if object.reach != super::Reach::Touching {
                self.use_cell(object.cell)?;
            }
            self.objects.add(&object, at > 0, &self.meshes, &self.layout.space)
        })
    }

    /// Adds an object that belongs to just these cells, wherever it reaches. The first is its own.
    pub(crate) fn add_object_to(&mut self, object: Object, cells: &[CellId]) -> Result<(), WorldError> {
        cells.iter().try_for_each(|&cell| self.use_cell(cell))?;
        let row = self.next_row();
        self.add_object(object)?;
        self.objects.listed.push((row, cells.into()));
        Ok(())
    }

    /// For an importer that judges the units by the meshes, before it adds anything else.
    pub(crate) fn set_space(&mut self, space: Space) {
        self.layout.space = space;
    }

    /// Its cells so far. Its portals are not linked yet.
    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    pub(crate) fn space(&self) -> Space {
        self.layout.space
    }

    /// The box and the triangles of one of its meshes.
    pub(crate) fn shape_of(&self, mesh: MeshId) -> (Bounds, impl Iterator<Item = [DVec3; 3]>) {
        (self.meshes.submeshes[mesh.submesh as usize].bounds(), self.meshes.view().triangles(mesh.submesh))
    }

    /// The row that the next object will have.
    pub(crate) fn next_row(&self) -> u32 {
        self.objects.rows.len() as u32
    }

    /// How many objects this one would count as. Its mesh must be this builder's.
    pub(crate) fn rows_for(&self, object: &Object) -> usize {
        let (row, submesh) =
            (super::ObjectRow::new(object, object.mesh.submesh), &self.meshes.submeshes[object.mesh.submesh as usize]);
        super::stream::content::clusters(&row, submesh, &self.layout.space).count()
    }

    /// Adds a light that stays. For those that change, see [`World::add_light`].
    pub fn add_light(&mut self, light: Light) -> Result<(), WorldError> {
        light.check().map(|()| self.lights.push(light))
    }

    /// Adds a region, whose content lies within `bounds` and is loaded later. Until then the
    /// openings onto its `cells` are sealed. A region with no cells is landscape.
    pub fn add_region(&mut self, bounds: Bounds, cells: &[CellId]) -> Result<RegionId, WorldError> {
        let owners = &mut self.layout.cells.regions;
        if cells.iter().any(|cell| cell.is_outdoors() || owners.get(cell.index()) != Some(&None)) {
            return WorldError::invalid("a region may hold only rooms of this world that no other region holds");
        }
        let region = RegionId(self.regions.len() as u32);
        cells.iter().for_each(|cell| owners[cell.index()] = Some(region));
        self.regions.push(Region { bounds, cells: cells.to_vec(), has_shell: false, need: Need::Near });
        Ok(region)
    }

    /// Adds a region whose content includes the outdoor shell of its rooms. While it is unloaded
    /// the building is not there at all, so its openings leave no seals hanging in the air.
    pub fn add_building_region(&mut self, bounds: Bounds, cells: &[CellId]) -> Result<RegionId, WorldError> {
        let region = self.add_region(bounds, cells)?;
        self.regions[region.index()].has_shell = true;
        Ok(region)
    }

    /// Adds a region that is needed by another rule than its distance.
    pub(crate) fn add_region_for(&mut self, need: Need, cells: &[CellId]) -> Result<RegionId, WorldError> {
        let bounds = cells.iter().map(|cell| self.layout.cells.bounds[cell.index()]).fold(Bounds::EMPTY, Bounds::union);
        let region = self.add_region(bounds, cells)?;
        let added = &mut self.regions[region.index()];
        (added.need, added.has_shell) = (need, matches!(need, Need::Square(_)));
        Ok(region)
    }

    pub(crate) fn set_node_tree(&mut self, tree: BspTree) -> Result<(), WorldError> {
        tree.leaves().try_for_each(|cell| self.use_cell(cell))?;
        self.layout.index = CellIndex::Bsp(tree);
        Ok(())
    }

    /// As [`set_node_tree`](Self::set_node_tree), for cells that were found from the triangles.
    pub(crate) fn set_found_tree(&mut self, tree: BspTree, cavities: &[CellId]) -> Result<(), WorldError> {
        if tree.depth() > MAX_FOUND_DEPTH {
            return WorldError::invalid(format!("it is more than {} levels deep", MAX_FOUND_DEPTH));
        }
        (self.layout.is_found, self.layout.has_outdoors) = (true, true);
        self.layout.packed_tree = pack_for_shaders(&tree).into();
        cavities.iter().for_each(|cell| self.layout.cells.are_cavities[cell.index()] = true);
        tree.leaves().try_for_each(|cell| self.use_cell(cell))?;
        self.layout.index = CellIndex::Found(tree);
        Ok(())
    }

    /// The cells and portals alone.
    fn into_layout(mut self) -> Layout {
        self.link();
        self.layout
    }

    fn link(&mut self) {
        link(&mut self.layout, &self.passages);
        self.layout.assign_layers(self.allowance);
    }

    pub(crate) fn set_pvs(&mut self, pvs: Pvs) {
        self.layout.pvs = Some(pvs);
    }

    /// Links the portals and sorts the objects into their cells.
    pub fn build(mut self) -> World {
        puffin::profile_function!();
        self.link();
        self.passages = Vec::new();
        let mirrors = self.place_mirrors();
        let layout = Arc::new(self.layout);
        let mut content = self.objects.sort(&layout, &self.meshes, &self.materials);
        let meshes = if self.regions.is_empty() { MeshTables::default() } else { self.meshes.clone() };
        content.meshes = self.meshes;

        let places = layout.cells.bounds[1..].iter().chain(self.regions.iter().map(|region| &region.bounds));
        let lights = self.lights.into_iter().map(|light| super::LightSlot { light: Some(light), generation: 0 });
        let mut world = World {
            foundation: Arc::new(Foundation { layout: layout.clone(), meshes, materials: self.materials.clone() }),
            bounds: places.copied().fold(content.bounds, Bounds::union),
            shared_submeshes: content.meshes.submeshes.len() as u32,
            open: vec![true; layout.portals.len()].into(),
            loaded: layout.cells.regions.iter().map(Option::is_none).collect::<Vec<_>>().into(),
            environment: Environment::new(layout.space.up().as_vec3()),
            lights: lights.collect::<Vec<_>>().into(),
            free_lights: Vec::new(),
            mirrors,
            materials: self.materials.into(),
            textures: self.textures.into(),
            entrances: Entrances::new(&layout, &self.regions),
            regions: self.regions,
            statics: Default::default(),
            movers: Default::default(),
            layout,
        };
        world.statics.join(0, &mut content);
        world
    }
}
