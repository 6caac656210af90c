//! Meshes as they are stored: runs of one index buffer, called submeshes.
//!
//! A mesh is one submesh that covers all of it. A large mesh is followed by more submeshes, its
//! clusters, which cover the same indices in compact pieces.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec2, Vec3, Vec4};

use super::clusters::{ANY_WAY, normal_cone, order_for_cache};
use super::material::pack_color;
use crate::geometry::{Bounds, Bvh, rows};
use crate::world::{Material, MaterialId, Mesh, WorldError};

/// Smaller clusters cull more tightly, and each costs a draw command.
pub(crate) const CLUSTER_TRIANGLES: usize = 128;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Vertex {
    pub(crate) position: Vec3,
    pub(crate) normal: [i8; 4],
    pub(crate) uv: Vec2,
    pub(crate) lightmap_uv: [u16; 2],
    pub(crate) color: [u8; 4],
}

/// `Submesh` in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Submesh {
    /// The middle of its box and of its sphere.
    pub(crate) centre: Vec3,
    pub(crate) radius: f32,
    pub(crate) half: Vec3,
    pub(crate) material: u32,
    pub(crate) first_index: u32,
    pub(crate) index_count: u32,
    pub(crate) base_vertex: u32,
    /// How many clusters follow.
    pub(crate) clusters: u32,
    /// The same triangles wound the other way, so that a mirrored instance needs no other pipeline.
    pub(crate) mirrored_first_index: u32,
    /// 1 if its material is blended.
    pub(crate) blended: u32,
    /// The mean way that its triangles face, and how far they spread.
    pub(crate) normal_cone: [i8; 4],
    /// The distance from which the next submesh is drawn in its place, or 0. The box of the finest
    /// LOD holds them all.
    pub(crate) coarser_from: f32,
}

impl Submesh {
    pub(crate) fn indices(&self) -> Range<u32> {
        self.first_index..self.first_index + self.index_count
    }

    pub(crate) fn triangle_count(&self) -> u64 {
        u64::from(self.index_count / 3)
    }

    #[inline]
    pub(crate) fn has_coarser(&self) -> bool {
        self.coarser_from > 0.0
    }

    pub(crate) fn bounds(&self) -> Bounds {
        Bounds::around(self.centre.as_dvec3(), self.half.as_dvec3())
    }
}

/// Totals over a set of objects.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub(crate) objects: u64,
    pub(crate) triangles: u64,
    pub(crate) blended: u64,
}

impl From<&Submesh> for Tally {
    fn from(submesh: &Submesh) -> Self {
        Self { objects: 1, triangles: submesh.triangle_count(), blended: submesh.blended.into() }
    }
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, more: Self) {
        self.objects += more.objects;
        self.triangles += more.triangles;
        self.blended += more.blended;
    }
}

impl std::ops::SubAssign for Tally {
    fn sub_assign(&mut self, less: Self) {
        self.objects -= less.objects;
        self.triangles -= less.triangles;
        self.blended -= less.blended;
    }
}

/// Meshes that are not in a world yet.
#[derive(Clone, Debug, Default)]
pub(crate) struct MeshTables {
    pub(crate) vertices: Vec<Vertex>,
    pub(crate) indices: Vec<u32>,
    pub(crate) submeshes: Vec<Submesh>,
}

/// Mesh tables, wherever they live.
#[derive(Clone, Copy)]
pub(crate) struct Meshes<'a> {
    pub(crate) vertices: &'a [Vertex],
    pub(crate) indices: &'a [u32],
    pub(crate) submeshes: &'a [Submesh],
}

impl<'a> Meshes<'a> {
    pub(crate) fn triangles(self, submesh: u32) -> impl Iterator<Item = [DVec3; 3]> + 'a {
        let submesh = &self.submeshes[submesh as usize];
        let vertices = &self.vertices[submesh.base_vertex as usize..];
        let corners = self.indices[rows(&submesh.indices())].as_chunks::<3>().0;
        corners.iter().map(|triangle| triangle.map(|index| vertices[index as usize].position.as_dvec3()))
    }
}

impl MeshTables {
    pub(crate) fn view(&self) -> Meshes<'_> {
        Meshes { vertices: &self.vertices, indices: &self.indices, submeshes: &self.submeshes }
    }

    /// Returns the submesh that holds the whole mesh.
    pub(crate) fn add(&mut self, mesh: &Mesh, id: MaterialId, materials: &[Material]) -> Result<u32, WorldError> {
        let material = materials.get(id.index()).ok_or(WorldError::Unknown("material"))?;
        mesh.check()?;
        if mesh.normals.is_empty() {
            return self.add(&mesh.shaded_flat(), id, materials);
        }
        let position = |&index: &u32| mesh.positions[index as usize].as_dvec3();
        let mut triangles = mesh.indices.as_chunks::<3>().0.to_vec();
        let tree = Bvh::build(&mut triangles, CLUSTER_TRIANGLES, |corners| Bounds::of(corners.iter().map(position)));
        let (base_vertex, blended) = (self.vertices.len() as u32, material.surface.is_blended().into());
        self.vertices.extend((0..mesh.positions.len()).map(|at| pack_vertex(mesh, at)));
        let like = Submesh { material: id.0, base_vertex, blended, ..Submesh::zeroed() };
        // A small mesh keeps its author's order, which may say what is drawn over what.
        if triangles.len() > CLUSTER_TRIANGLES && mesh.positions.len() < mesh.indices.len() {
            tree.leaves(|_| true).for_each(|cluster| order_for_cache(&mut triangles[rows(&cluster)]));
        }
        Ok(self.add_submeshes(like, material, &triangles, tree.leaves(|_| true)))
    }

    /// Adds a mesh again with other clusters, each a list of its triangles. The vertices are shared.
    pub(crate) fn recut<'a>(
        &mut self,
        whole: u32,
        materials: &[Material],
        clusters: impl Iterator<Item = &'a [u32]>,
    ) -> u32 {
        let submesh = self.submeshes[whole as usize];
        let known = self.indices[rows(&submesh.indices())].as_chunks::<3>().0;
        let (mut triangles, mut ranges) = (Vec::new(), Vec::new());
        for cluster in clusters {
            ranges.push(triangles.len() as u32..(triangles.len() + cluster.len()) as u32);
            triangles.extend(cluster.iter().map(|&triangle| known[triangle as usize]));
            let first = triangles.len() - cluster.len();
            order_for_cache(&mut triangles[first..]);
        }
        self.add_submeshes(submesh, &materials[submesh.material as usize], &triangles, ranges.into_iter())
    }

    /// Adds a submesh for all the triangles, with the vertices and the material of `like`, and then
    /// one for each cluster, if there are several.
    fn add_submeshes(
        &mut self,
        like: Submesh,
        &Material { billboard, two_sided, .. }: &Material,
        triangles: &[[u32; 3]],
        clusters: impl Iterator<Item = Range<u32>>,
    ) -> u32 {
        let (vertices, first_index) = (&self.vertices[like.base_vertex as usize..], self.indices.len() as u32);
        let submesh_of = |range: Range<u32>| {
            let position = |index: u32| vertices[index as usize].position.as_dvec3();
            let points = triangles[rows(&range)].as_flattened().iter().copied().map(position);
            let bounds = Bounds::of(points.clone());
            // A billboard turns about its origin, so its bounds must hold it at every turn.
            let centre = if billboard { Vec3::ZERO } else { bounds.centre().as_vec3() };
            let radius = points.map(|point| point.distance(centre.as_dvec3())).fold(0.0, f64::max) as f32;
            let half = (bounds.max.as_vec3() - centre).max(centre - bounds.min.as_vec3());
            Submesh {
                centre,
                radius,
                half: if billboard { Vec3::splat(radius) } else { half },
                first_index: first_index + range.start * 3,
                index_count: range.len() as u32 * 3,
                clusters: 0,
                normal_cone: if two_sided || billboard {
                    ANY_WAY
                } else {
                    normal_cone(triangles[rows(&range)].iter().map(|corners| corners.map(position)))
                },
                mirrored_first_index: first_index + (triangles.len() as u32 + range.start) * 3,
                ..like
            }
        };
        let whole = self.submeshes.len();
        self.submeshes.push(submesh_of(0..triangles.len() as u32));
        self.submeshes.extend(clusters.filter(|range| range.len() < triangles.len()).map(submesh_of));
        self.submeshes[whole].clusters = (self.submeshes.len() - whole - 1) as u32;
        self.indices.extend(triangles.as_flattened());
        self.indices.extend(triangles.iter().flat_map(|&[a, b, c]| [a, c, b]));
        whole as u32
    }
}

fn pack_vertex(mesh: &Mesh, at: usize) -> Vertex {
    let normal = mesh.normals[at].normalize_or_zero().extend(0.0) * 127.0;
    let lightmap_uv = mesh.lightmap_uvs.get(at).copied().unwrap_or_default() * 65535.0;
    Vertex {
        position: mesh.positions[at],
        normal: normal.to_array().map(|axis| axis.round() as i8),
        uv: mesh.uvs.get(at).copied().unwrap_or_default(),
        lightmap_uv: lightmap_uv.to_array().map(|axis| axis.round() as u16),
        color: pack_color(mesh.colors.get(at).copied().unwrap_or(Vec4::ONE)),
    }
}
