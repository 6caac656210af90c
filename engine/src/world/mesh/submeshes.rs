//! Meshes as they are stored: runs of one index buffer, called submeshes.
//!
//! A mesh is one submesh that covers all of it. A large mesh is followed by more submeshes, its
//! clusters, which cover the same indices in compact pieces.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec2, Vec3};

use crate::geometry::{Bounds, rows};

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Vertex {
    pub(crate) position: Vec3,
    /// In 127ths, and then its rank among faces that lie in one plane.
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

    pub(super) fn triangles<'a>(
        &self,
        vertices: &'a [Vertex],
        indices: &'a [u32],
    ) -> impl Iterator<Item = [DVec3; 3]> + Clone + use<'a> {
        let (vertices, corners) =
            (&vertices[self.base_vertex as usize..], indices[rows(&self.indices())].as_chunks::<3>().0);
        corners.iter().map(|triangle| triangle.map(|index| vertices[index as usize].position.as_dvec3()))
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
#[derive(Clone, Copy, Default)]
pub(crate) struct Meshes<'a> {
    pub(crate) vertices: &'a [Vertex],
    pub(crate) indices: &'a [u32],
    pub(crate) submeshes: &'a [Submesh],
}

impl<'a> Meshes<'a> {
    pub(crate) fn triangles(self, submesh: u32) -> impl Iterator<Item = [DVec3; 3]> + 'a {
        self.submeshes[submesh as usize].triangles(self.vertices, self.indices)
    }
}

impl MeshTables {
    pub(crate) fn view(&self) -> Meshes<'_> {
        Meshes { vertices: &self.vertices, indices: &self.indices, submeshes: &self.submeshes }
    }
}
