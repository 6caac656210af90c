use std::sync::Arc;

use glam::DVec3;

use super::content::{Foundation, Gathered};
use super::error::in_range;
use super::layout::{Cells, Layout, Pvs};
use super::linking::{Passage, link};
use super::parts::MeshTables;
use super::regions::{Entrances, Region};
use super::tree::NodeTree;
use super::{
    CellId, Environment, Light, Material, MaterialId, Mesh, MeshId, Object, PortalId, RegionId, Space, Texture,
    TextureId, Volume, World, WorldError,
};
use crate::geometry::{Bounds, polygon};

/// Gathers the cells, portals, meshes and objects of a [`World`].
///
/// Each call checks what it is given, so an error points at its cause and
/// [`build`](Self::build) cannot fail.
#[derive(Debug)]
pub struct WorldBuilder {
    layout: Layout,
    passages: Vec<Passage>,
    portal_count: u32,
    meshes: MeshTables,
    objects: Gathered,
    materials: Vec<Material>,
    textures: Vec<Texture>,
    lights: Vec<Light>,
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
        let layout = Layout {
            space,
            has_outdoors: false,
            is_found: false,
            cells: Cells::default(),
            portals: Default::default(),
            buildings: Default::default(),
            annexes: Default::default(),
            node_tree: None,
            packed_tree: Default::default(),
            pvs: None,
        };
        let mut builder = Self {
            layout,
            passages: Vec::new(),
            portal_count: 0,
            meshes: MeshTables::default(),
            objects: Gathered::default(),
            materials: Vec::new(),
            textures: Vec::new(),
            lights: Vec::new(),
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

    /// Adds a room. Rooms should not overlap each other, but the outdoors may run through them.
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
        self.use_cell(cell).map(|()| self.layout.annexes.push(cell, volume))
    }

    /// Names a cell, for messages and exports.
    pub fn name_cell(&mut self, cell: CellId, name: &str) -> Result<(), WorldError> {
        *self.layout.cells.names.get_mut(cell.index()).ok_or(WorldError::Unknown("cell"))? = Some(name.into());
        Ok(())
    }

    fn use_cell(&mut self, cell: CellId) -> Result<(), WorldError> {
        self.layout.has_outdoors |= cell.is_outdoors();
        self.layout.check_cell(cell)
    }

    /// Adds an opening that works both ways. `corners` are those of a flat convex polygon, in
    /// either winding; a concave one is taken as its convex outline.
    pub fn add_portal(&mut self, from: CellId, to: CellId, corners: &[DVec3]) -> Result<PortalId, WorldError> {
        let passage = self.passage(from, to, corners)?;
        let back = passage.reversed();
        Ok(self.push_portal([passage, back]))
    }

    /// Adds an opening with no twin: `to` is seen from `from`, and not the other way.
    pub fn add_one_way_portal(&mut self, from: CellId, to: CellId, corners: &[DVec3]) -> Result<PortalId, WorldError> {
        let passage = self.passage(from, to, corners)?;
        Ok(self.push_portal([passage]))
    }

    /// Adds an opening whose two sides differ, as where each room has drawn its own. Twins in
    /// one plane pass only what passes both; those on the two faces of a wall each pass their own.
    pub fn add_twin_portals(
        &mut self,
        from: (CellId, &[DVec3]),
        to: (CellId, &[DVec3]),
    ) -> Result<PortalId, WorldError> {
        let (mut there, mut back) = (self.passage(from.0, to.0, from.1)?, self.passage(to.0, from.0, to.1)?);
        there.trim_to(&back, self.layout.space.overhang());
        back.trim_to(&there, self.layout.space.overhang());
        Ok(self.push_portal([there, back]))
    }

    fn push_portal(&mut self, passages: impl IntoIterator<Item = Passage>) -> PortalId {
        self.passages.extend(passages);
        self.portal_count += 1;
        PortalId(self.portal_count - 1)
    }

    /// Where the cells have no convex volumes to tell the sides by, the corners must run
    /// counter-clockwise as `owner` sees them.
    fn passage(&mut self, owner: CellId, beyond: CellId, corners: &[DVec3]) -> Result<Passage, WorldError> {
        if owner == beyond {
            return WorldError::invalid("a portal leads from a cell to itself");
        }
        if !corners.iter().copied().all(in_range) {
            return Err(WorldError::NotFinite("portal"));
        }
        let no_area = || WorldError::Invalid("a portal has no area".into());
        let mut plane = polygon::plane(corners).ok_or_else(no_area)?;
        self.use_cell(owner)?;
        self.use_cell(beyond)?;
        let (cells, rounding) = (&self.layout.cells, self.layout.space.rounding());
        let side = |cell: CellId| {
            if cells.volume(cell).is_empty() { 0.0 } else { plane.distance(cells.centres[cell.index()]) }
        };
        let is_notched = [owner, beyond].iter().any(|cell| cells.notches.contains_key(cell));
        if side(owner) - side(beyond) < -rounding && !is_notched {
            plane = plane.flipped();
        }
        let corners = polygon::outline(corners, &plane, rounding * 0.01);
        polygon::plane(&corners).ok_or_else(no_area)?;
        Ok(Passage { id: PortalId(self.portal_count), owner, beyond, plane, corners })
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
        Ok(MeshId { part: self.meshes.add(mesh, material, &self.materials)?, regional: false })
    }

    /// Adds an object that never moves. For those that do, see [`World::add_mover`].
    pub fn add_object(&mut self, object: Object) -> Result<(), WorldError> {
        self.add_group([object])
    }

    /// Adds objects that share their cells: if one reaches through a portal, all belong beyond
    /// it. They take the cell and the reach of the first.
    pub(crate) fn add_group(&mut self, objects: impl IntoIterator<Item = Object>) -> Result<(), WorldError> {
        objects.into_iter().enumerate().try_for_each(|(at, object)| {
            if object.reach != super::Reach::NodeTree {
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
        (self.meshes.parts[mesh.part as usize].bounds(), self.meshes.view().triangles(mesh.part))
    }

    /// The row that the next object will have.
    pub(crate) fn next_row(&self) -> u32 {
        self.objects.rows.len() as u32
    }

    /// How many objects this one would count as. Its mesh must be this builder's.
    pub(crate) fn rows_for(&self, object: &Object) -> usize {
        let (row, part) =
            (super::ObjectRow::new(object, object.mesh.part), &self.meshes.parts[object.mesh.part as usize]);
        super::content::clusters(&row, part, &self.layout.space).count()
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
        self.regions.push(Region { bounds, cells: cells.to_vec(), has_shell: false });
        Ok(region)
    }

    /// Adds a region whose content includes the outdoor shell of its rooms. While it is unloaded
    /// the building is not there at all, so its openings leave no seals hanging in the air.
    pub fn add_building_region(&mut self, bounds: Bounds, cells: &[CellId]) -> Result<RegionId, WorldError> {
        let region = self.add_region(bounds, cells)?;
        self.regions[region.index()].has_shell = true;
        Ok(region)
    }

    pub(crate) fn set_node_tree(&mut self, tree: NodeTree) -> Result<(), WorldError> {
        tree.cells().try_for_each(|cell| self.use_cell(cell))?;
        self.layout.node_tree = Some(tree);
        Ok(())
    }

    /// As [`set_node_tree`](Self::set_node_tree), for cells that were found from the triangles.
    pub(crate) fn set_found_tree(&mut self, tree: NodeTree, cavities: &[CellId]) -> Result<(), WorldError> {
        if tree.depth() > NodeTree::FOUND_DEPTH {
            return WorldError::invalid(format!("it is more than {} levels deep", NodeTree::FOUND_DEPTH));
        }
        (self.layout.is_found, self.layout.has_outdoors) = (true, true);
        self.layout.packed_tree = tree.packed().into();
        cavities.iter().for_each(|cell| self.layout.cells.are_cavities[cell.index()] = true);
        self.set_node_tree(tree)
    }

    /// The cells and portals alone.
    pub(super) fn into_layout(mut self) -> Layout {
        link(&mut self.layout, &self.passages);
        self.layout
    }

    pub(crate) fn set_pvs(&mut self, pvs: Pvs) {
        self.layout.pvs = Some(pvs);
    }

    /// Links the portals and sorts the objects into their cells.
    pub fn build(mut self) -> World {
        puffin::profile_function!();
        link(&mut self.layout, &std::mem::take(&mut self.passages));
        let layout = Arc::new(self.layout);
        let mut content = self.objects.sort(&layout, &self.meshes, &self.materials);
        let meshes = if self.regions.is_empty() { MeshTables::default() } else { self.meshes.clone() };
        content.meshes = self.meshes;

        let places = layout.cells.bounds[1..].iter().chain(self.regions.iter().map(|region| &region.bounds));
        let lights = self.lights.into_iter().map(|light| super::LightSlot { light: Some(light), generation: 0 });
        let mut world = World {
            foundation: Arc::new(Foundation { layout: layout.clone(), meshes, materials: self.materials.clone() }),
            bounds: places.copied().fold(content.bounds, Bounds::union),
            shared_parts: content.meshes.parts.len() as u32,
            open: vec![true; layout.portals.len()].into(),
            loaded: layout.cells.regions.iter().map(Option::is_none).collect::<Vec<_>>().into(),
            environment: Environment::new(layout.space.up().as_vec3()),
            lights: lights.collect::<Vec<_>>().into(),
            free_lights: Vec::new(),
            materials: self.materials.into(),
            textures: self.textures,
            entrances: Entrances::new(&layout, &self.regions),
            regions: self.regions,
            stills: Default::default(),
            movers: Default::default(),
            layout,
        };
        world.stills.join(0, content);
        world
    }
}
