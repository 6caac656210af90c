//! A Quake 3 map's faces as objects.
//!
//! All are in world coordinates with no transform, so faces that share a corner put it on the
//! same pixel. The tree decides which cells each belongs to: the file's own lists hold only what
//! its compiler thought visible.

use glam::{DAffine3, Vec2, Vec3};

use super::lumps::{self, Face, Lumps, Model, Vertex};
use super::materials::{Finish, Materials};
use super::mirrors::Mirrors;
use super::patch::Patch;
use crate::geometry::{Bounds, Bvh, rows};
use crate::import::limits::{self, Budget};
use crate::import::{At, Problem, Source};
use crate::level::Fault;
use crate::world::{CellId, Mesh, Object, Reach, WorldBuilder};

/// Larger faces are cut into pieces, each of which belongs only to the leaves that it touches.
const PIECE_TRIANGLES: usize = 32;
/// How far a decal is lifted off its wall, in place of the game's depth bias.
const DECAL_LIFT: f32 = 0.125;

pub(super) struct Faces<'a> {
    lumps: &'a Lumps<'a>,
    materials: Materials<'a>,
    mirrors: Mirrors,
    /// Faces may share vertices and indices, so the file's size does not bound their triangles.
    triangles: Budget,
    /// The box and the triangle count of each object so far.
    objects: Vec<(Bounds, usize)>,
}

impl<'a> Faces<'a> {
    pub(super) fn new(lumps: &'a Lumps, source: &'a Source, mirrors: Mirrors) -> Self {
        let triangles = Budget::new(limits::MAP_TRIANGLES, "triangles");
        Self { lumps, materials: Materials::new(lumps, source), mirrors, triangles, objects: Vec::new() }
    }

    pub(super) fn objects(&self) -> &[(Bounds, usize)] {
        &self.objects
    }

    pub(super) fn into_faults(self) -> Vec<Fault> {
        self.materials.into_faults()
    }

    pub(super) fn add_model(&mut self, model: &Model, origin: Vec3, builder: &mut WorldBuilder) -> Result<(), Problem> {
        let faces = &self.lumps.faces;
        let mut numbers = model.faces.rows(faces, "faces").at("a model")?;
        numbers.try_for_each(|number| self.add(&faces[number], origin, builder).at(format_args!("face {number}")))
    }

    fn add(&mut self, face: &Face, origin: Vec3, builder: &mut WorldBuilder) -> Result<(), Problem> {
        let stored = face.vertices.of(&self.lumps.vertices, "vertices")?;
        let tessellated;
        let (vertices, mut triangles) = match face.kind {
            Face::POLYGON | Face::MESH => (stored, self.listed_triangles(face, stored.len())?),
            Face::PATCH => {
                let patch = Patch::new(stored, face.patch_size)?;
                self.triangles.spend(patch.triangle_count())?;
                tessellated = patch.vertices();
                (&tessellated[..], patch.triangles())
            }
            // A flare is a glow that the game draws over the picture.
            _ => return self.triangles.spend(1),
        };
        let position = |index: u32| vertices[index as usize].position.as_dvec3();
        triangles.as_flattened().iter().try_for_each(|&index| limits::check_point(position(index)))?;
        triangles.retain(|triangle| {
            let [a, b, c] = triangle.map(position);
            a != b && b != c && c != a
        });
        let finishes = self.materials.finishes(face, builder)?;
        self.triangles.spend(triangles.len() * finishes.len().saturating_sub(1))?;
        if finishes.first().is_some_and(|finish| finish.inside_out) {
            triangles.iter_mut().for_each(|triangle| triangle.reverse());
        }

        let corners = || triangles.iter().map(|triangle| triangle.map(|index| position(index) + origin.as_dvec3()));
        if finishes.iter().any(|finish| finish.mirror) && self.mirrors.add(&corners().collect::<Vec<_>>(), builder)? {
            return Ok(());
        }
        let pieces = Bvh::build(&mut triangles, PIECE_TRIANGLES, |triangle| Bounds::of(triangle.map(position)));
        for (piece, finish) in
            finishes.iter().flat_map(|finish| pieces.leaves(|_| true).map(move |piece| (piece, finish)))
        {
            let mesh = mesh(vertices, triangles[rows(&piece)].as_flattened(), origin, finish);
            self.objects.push((Bounds::of(mesh.positions.iter().map(|point| point.as_dvec3())), piece.len()));
            let mesh = builder.add_mesh(&mesh, finish.material).map_err(Problem::new)?;
            let object = Object::new(mesh, DAffine3::IDENTITY, CellId::OUTDOORS).reaching(Reach::Touching);
            builder.add_object(object).map_err(Problem::new)?;
        }
        Ok(())
    }

    /// Counter-clockwise.
    fn listed_triangles(&self, face: &Face, vertices: usize) -> Result<Vec<[u32; 3]>, Problem> {
        let indices = face.indices.of(&self.lumps.indices, "indices")?;
        let (triangles, []) = indices.as_chunks() else {
            return Err(Problem::new(format!("its {} indices make no whole triangles", indices.len())));
        };
        self.triangles.spend(triangles.len().max(1))?;
        let own = &self.lumps.vertices[..vertices];
        indices.iter().try_for_each(|&index| lumps::row(own, index, "vertex").map(drop))?;
        Ok(triangles.iter().map(|&[a, b, c]| [a, c, b].map(|index| index as u32)).collect())
    }
}

/// A mesh of only the vertices that `indices` name.
fn mesh(vertices: &[Vertex], indices: &[u32], origin: Vec3, finish: &Finish) -> Mesh {
    let mut used = indices.to_vec();
    used.sort_unstable();
    used.dedup();
    let indices = indices.iter().map(|index| used.partition_point(|other| other < index) as u32).collect();
    // The compiler leaves NaNs in attributes that a face has no use for.
    let finite = |uv: Vec2| if uv.is_finite() { uv } else { Vec2::ZERO };
    let lift = if finish.decal { DECAL_LIFT } else { 0.0 };
    let mut mesh = Mesh::new(Vec::new(), indices);
    for vertex in used.iter().map(|&index| &vertices[index as usize]) {
        let normal = vertex.normal.normalize_or_zero();
        mesh.positions.push(vertex.position + origin + normal * lift);
        mesh.normals.push(normal);
        mesh.uvs.push(finite(vertex.uv * finish.uv_scale));
        mesh.lightmap_uvs.push(finite(vertex.lightmap_uv));
        mesh.colors.push(finish.vertex_color(vertex.color));
    }
    mesh
}
