use glam::{Vec2, Vec3, Vec4};

use crate::world::WorldError;
use crate::world::error::in_range;

/// Triangles with one material, counter-clockwise seen from the front.
///
/// Every attribute but the positions may be left empty.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Mesh {
    /// One for each vertex.
    pub positions: Vec<Vec3>,
    /// Three for each triangle.
    pub indices: Vec<u32>,
    /// Without them the mesh is shaded flat.
    pub normals: Vec<Vec3>,
    /// Texture coordinates, with the origin at the top left.
    pub uvs: Vec<Vec2>,
    /// Lightmap coordinates, from 0 to 1.
    pub lightmap_uvs: Vec<Vec2>,
    /// Linear colour and alpha, from 0 to 1.
    pub colors: Vec<Vec4>,
    /// Of faces that lie in one plane, the one with the higher shows.
    pub(crate) ranks: Vec<u8>,
}

impl Mesh {
    /// A flat-shaded mesh.
    pub fn new(positions: Vec<Vec3>, indices: Vec<u32>) -> Self {
        Self { positions, indices, ..Self::default() }
    }

    /// A box, seen from outside.
    pub fn cuboid(min: Vec3, max: Vec3) -> Self {
        // A corner's three bits choose `max` in x, y and z.
        const FACES: [[u8; 4]; 6] =
            [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
        let corner = |bits: u8| Vec3::select(glam::BVec3::new(bits & 1 != 0, bits & 2 != 0, bits & 4 != 0), max, min);
        let mut mesh = Self::default();
        for face in FACES {
            mesh.add_polygon(&face.map(corner));
        }
        mesh
    }

    /// Adds a flat convex polygon to a mesh that has positions alone.
    pub fn add_polygon(&mut self, corners: &[Vec3]) {
        let first = self.positions.len() as u32;
        self.positions.extend(corners);
        self.indices.extend((2..corners.len() as u32).flat_map(|at| [first, first + at - 1, first + at]));
    }

    /// The bias of a rank goes by the normal, so a corner that is shaded as if curved gets none.
    pub(crate) fn rank_triangles(&mut self, triangles: &[u32], rank: u8) {
        self.ranks.resize(self.positions.len(), 0);
        for &triangle in triangles {
            let corners = self.indices.as_chunks::<3>().0[triangle as usize].map(|vertex| vertex as usize);
            let [a, b, c] = corners.map(|vertex| self.positions[vertex]);
            let own = (b - a).cross(c - a).normalize_or_zero();
            let is_flat = |vertex: &usize| {
                self.normals.get(*vertex).is_none_or(|normal| normal.normalize_or_zero().dot(own).abs() > 0.999)
            };
            corners.into_iter().filter(is_flat).for_each(|vertex| self.ranks[vertex] = rank);
        }
    }

    pub(crate) fn check(&self) -> Result<(), WorldError> {
        let vertices = self.positions.len();
        if self.indices.is_empty() || !self.indices.len().is_multiple_of(3) {
            return WorldError::invalid(format!("a mesh's {} indices make no whole triangles", self.indices.len()));
        }
        if let Some(index) = self.indices.iter().find(|&&index| index as usize >= vertices) {
            return WorldError::invalid(format!("index {index} is out of range in a mesh of {vertices} vertices"));
        }
        let attributes = [
            ("normals", self.normals.len()),
            ("texture coordinates", self.uvs.len()),
            ("lightmap coordinates", self.lightmap_uvs.len()),
            ("colours", self.colors.len()),
        ];
        if let Some((name, count)) = attributes.iter().find(|(_, count)| ![0, vertices].contains(count)) {
            return WorldError::invalid(format!("a mesh has {count} {name} for {vertices} vertices"));
        }
        let finite = self.positions.iter().chain(&self.normals).all(|vector| in_range(vector.as_dvec3()))
            && self.uvs.iter().chain(&self.lightmap_uvs).all(|uv| uv.is_finite())
            && self.colors.iter().all(|color| color.is_finite());
        finite.then_some(()).ok_or(WorldError::NotFinite("mesh"))
    }

    /// The same triangles, each with vertices of its own that carry its normal.
    pub(super) fn shaded_flat(&self) -> Self {
        fn spread<T: Copy>(values: &[T], indices: &[u32]) -> Vec<T> {
            indices.iter().filter_map(|&index| values.get(index as usize).copied()).collect()
        }
        let positions = spread(&self.positions, &self.indices);
        let normal = |&[a, b, c]: &[Vec3; 3]| [(b - a).cross(c - a).normalize_or_zero(); 3];
        Self {
            normals: positions.as_chunks().0.iter().flat_map(normal).collect(),
            indices: (0..positions.len() as u32).collect(),
            uvs: spread(&self.uvs, &self.indices),
            lightmap_uvs: spread(&self.lightmap_uvs, &self.indices),
            colors: spread(&self.colors, &self.indices),
            ranks: spread(&self.ranks, &self.indices),
            positions,
        }
    }
}
