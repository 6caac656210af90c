//! Fills a region with terrain, rooms and the things that stand in them.

use std::collections::{BTreeMap, HashMap};

use super::ground::Painter;
use super::places::{INFO, TERRAIN};
use super::reader::Placed;
use super::shapes::{self, Degrade, Polygon, Shape, Side};
use super::site::{Room, Site};
use super::store::{Id, Store};
use super::surfaces::Surface;
use crate::geometry::polygon;
use crate::import::Problem;
use crate::world::{CellId, Content, MAX_LODS, Material, MaterialCache, Mesh, MeshId, Object, ObjectRow, Vertex};

/// The game keeps a level of detail for so many metres beyond the greatest distance that it lists.
const DETAIL_REACH: f64 = 50.0;
/// The least that a material's texture takes on the GPU.
const MATERIAL_BYTES: usize = 128 * 128 * 4;
/// Set in the key of a material, above the number of its ground or its surface.
const GROUND_KEY: u64 = 1 << 32;
const BILLBOARD_KEY: u64 = 1 << 33;

/// A surface, and whether it is on an upright billboard. Each has a material.
type Look = (u32, bool);

/// Which polygons are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Role {
    /// All.
    Object,
    /// Those with an image, which is how the openings of a room or a shell stay unseen.
    Walls,
}

pub(super) struct Furnisher<'a> {
    store: &'a mut Store,
    material_cache: &'a mut MaterialCache,
    content: &'a mut Content,
    site: &'a Site,
    surfaces: HashMap<u32, Option<Surface>>,
    /// For each gfx object, a mesh for each of its looks, and the bytes that an instance of them all takes.
    meshes: HashMap<(u32, Role), (Vec<MeshId>, usize)>,
}

impl<'a> Furnisher<'a> {
    pub(super) fn new(
        store: &'a mut Store,
        material_cache: &'a mut MaterialCache,
        content: &'a mut Content,
        site: &'a Site,
    ) -> Self {
        Self { store, material_cache, content, site, surfaces: HashMap::new(), meshes: HashMap::new() }
    }

    pub(super) fn add_outdoors(&mut self, painter: &mut Painter) {
        let site = self.site;
        let meshes = site.terrain.as_ref().map(|terrain| terrain.meshes(site.landblock, &painter.region));
        for (ground, mesh) in meshes.unwrap_or_default() {
            let key = GROUND_KEY | u64::from(ground.key());
            let material = self.material_cache.material(self.content, key, || painter.material(self.store, ground));
            let mesh = self.content.add_mesh(&mesh, material);
            let added = mesh.and_then(|mesh| self.content.add_object(Object::new(mesh, site.frame, CellId::OUTDOORS)));
            self.store.accept(site.id(TERRAIN), added);
        }
        let shells = site.info.buildings.iter().map(|building| (building.shell, Role::Walls));
        for (placed, role) in shells.chain(site.info.objects.iter().map(|&placed| (placed, Role::Object))) {
            self.place(placed, role, CellId::OUTDOORS, site.id(INFO));
        }
    }

    /// `cell` is the world's number for it.
    pub(super) fn add_room(&mut self, number: u16, Room { record, .. }: &Room, cell: CellId) {
        let (id, environment) = (self.site.id(number), self.store.environment(record.environment));
        if let Some(found) = environment.as_ref().and_then(|environment| environment.get(&record.key)) {
            let meshes = self.split(id, &found.shape, &record.surfaces, &found.portals, Role::Walls, false);
            let frame = self.site.frame * record.frame;
            let walls = self.add_meshes(id, vec![(0.0, meshes)]).into_iter();
            self.add_group(id, walls.map(|mesh| Object::new(mesh, frame, cell).confined()).collect());
        }
        record.objects.iter().for_each(|&placed| self.place(placed, Role::Object, cell, id));
    }

    fn place(&mut self, placed: Placed, role: Role, cell: CellId, owner: Id) {
        let mut objects = Vec::new();
        for part in self.store.parts(placed) {
            if !self.meshes.contains_key(&(part.id, role)) {
                let meshes = self.read_meshes(part.id, role).unwrap_or_default();
                self.meshes.insert((part.id, role), meshes);
            }
            let ((meshes, bytes), frame) = (&self.meshes[&(part.id, role)], self.site.frame * part.frame);
            let spent = self.store.spend(*bytes);
            if self.store.accept(owner, spent).is_some() {
                objects.extend(meshes.iter().map(|&mesh| Object::new(mesh, frame, cell)));
            }
        }
        self.add_group(owner, objects);
    }

    fn add_group(&mut self, owner: Id, objects: Vec<Object>) {
        let added = self.content.add_group(objects);
        self.store.accept(owner, added);
    }

    /// Of a gfx object, or of those that its list of LODs names in its place.
    fn read_meshes(&mut self, id: u32, role: Role) -> Option<(Vec<MeshId>, usize)> {
        let own = self.store.get(Id::Portal(id), shapes::gfx_object)?;
        let listed = own.degrades.and_then(|id| self.store.get(Id::Portal(id), shapes::degrades)).unwrap_or_default();
        let is_marker =
            listed.first().is_some_and(|first| first.greatest == 0.0) && listed.iter().any(|entry| entry.id == 0);
        if is_marker {
            return None;
        }
        let mut lods = Vec::new();
        for (from, lod, turns) in levels(id, &listed) {
            let other = if lod == id { None } else { self.store.get(Id::Portal(lod), shapes::gfx_object) };
            let object = other.as_ref().unwrap_or(&own);
            let openings: Vec<_> = object.openings.iter().map(|&(polygon, _)| polygon).collect();
            lods.push((from, self.split(Id::Portal(lod), &object.shape, &object.surfaces, &openings, role, turns)));
        }
        // Each cluster of a mesh is a row of its own, and each triangle is visited to find its cells.
        let meshes = lods.iter().flat_map(|(_, meshes)| meshes.values());
        let bytes = meshes.map(|mesh| 4 * size_of::<ObjectRow>() + mesh.indices.len()).sum();
        Some((self.add_meshes(Id::Portal(id), lods), bytes))
    }

    /// A mesh for each surface that is drawn. A polygon whose surface is unknown is, unless it is an opening.
    fn split(
        &mut self,
        owner: Id,
        shape: &Shape,
        surfaces: &[u32],
        openings: &[u16],
        role: Role,
        turns: bool,
    ) -> BTreeMap<Look, Mesh> {
        let mut meshes = BTreeMap::<_, Mesh>::new();
        for (number, polygon) in shape.polygons.iter().filter(|(_, polygon)| polygon.corners.len() >= 3) {
            let spent = self.store.spend(polygon.corners.len() * 8 * size_of::<Vertex>());
            if self.store.accept(owner, spent).is_none() {
                break;
            }
            for (side, is_back) in
                [(&polygon.front, false)].into_iter().chain(polygon.back.iter().map(|back| (back, true)))
            {
                let Some(&id) = surfaces.get(usize::from(side.surface)) else {
                    // A negative number is no surface.
                    let cause =
                        Problem::new(format!("polygon {number} has a surface {}, and there is none", side.surface));
                    (side.surface.cast_signed() >= 0).then(|| self.store.accept::<()>(owner, Err(cause)));
                    continue;
                };
                let is_drawn = |surface: Surface| role == Role::Object || surface.has_image();
                if self.surface(id).map_or_else(|| !openings.contains(number), is_drawn) {
                    add_side(meshes.entry((id, turns)).or_default(), shape, polygon, side, is_back);
                }
            }
        }
        meshes
    }

    /// Each LOD comes with the distance that it is drawn from. One may lack a surface that others have.
    fn add_meshes(&mut self, owner: Id, mut lods: Vec<(f64, BTreeMap<Look, Mesh>)>) -> Vec<MeshId> {
        let mut added = Vec::new();
        while let Some(&look @ (id, turns)) = lods.iter().find_map(|(_, meshes)| meshes.keys().next()) {
            let levels: Vec<_> =
                lods.iter_mut().map(|(from, meshes)| (*from, meshes.remove(&look).unwrap_or_default())).collect();
            let surface = self.surface(id).unwrap_or(Surface::UNKNOWN);
            let key = u64::from(id) | if turns { BILLBOARD_KEY } else { 0 };
            let material = self.material_cache.material(self.content, key, || {
                let (material, texture) = surface.read_material(self.store);
                (Material { billboard: turns, upright: turns, ..material }, texture)
            });
            let mesh = self.content.add_mesh_with_levels(&levels[0].1, &levels[1..], material);
            added.extend(self.store.accept(owner, mesh));
        }
        added
    }

    fn surface(&mut self, id: u32) -> Option<Surface> {
        *self.surfaces.entry(id).or_insert_with(|| {
            let spent = self.store.spend(MATERIAL_BYTES);
            self.store.accept(Id::Surface(id), spent).and_then(|()| self.store.get(Id::Surface(id), Surface::read))
        })
    }
}

/// Gfx objects, each with the distance that it is drawn from, and whether it turns. Where the game
/// draws nothing, the one before stays, since nothing here has a distance cut-off.
fn levels(own: u32, listed: &[Degrade]) -> Vec<(f64, u32, bool)> {
    let starts = [0.0].into_iter().chain(listed.iter().map(|entry| f64::from(entry.greatest) + DETAIL_REACH));
    let drawn = starts.zip(listed).filter(|(_, entry)| entry.id != 0);
    let mut levels: Vec<_> = drawn.map(|(from, entry)| (from, entry.id, entry.turns)).collect();
    match levels.first_mut() {
        Some((from, ..)) => *from = 0.0,
        None => levels.push((0.0, own, false)),
    }
    levels.dedup_by(|next, kept| next.0 as f32 <= kept.0 as f32 || (next.1, next.2) == (kept.1, kept.2));
    levels.truncate(MAX_LODS);
    levels
}

fn add_side(mesh: &mut Mesh, shape: &Shape, polygon: &Polygon, side: &Side, is_back: bool) {
    let mut corners: Vec<_> = polygon.corners.iter().map(|corner| &shape.vertices[corner]).enumerate().collect();
    if is_back {
        corners.reverse();
    }
    let positions: Vec<_> = corners.iter().map(|(_, vertex)| vertex.position).collect();
    let facing = polygon::area_vector(&positions).normalize_or_zero().as_vec3();
    mesh.add_polygon(&positions.iter().map(|position| position.as_vec3()).collect::<Vec<_>>());
    for (at, vertex) in corners {
        // A vertex has one normal for all its polygons, which suits only those that it nearly stands on.
        let agreement = vertex.normal.dot(facing);
        mesh.normals.push(if agreement.abs() > 0.75 { vertex.normal * agreement.signum() } else { facing });
        mesh.uvs
            .push(side.uvs.get(at).and_then(|&which| vertex.uvs.get(usize::from(which))).copied().unwrap_or_default());
    }
}
