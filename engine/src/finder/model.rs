//! The finder's own copy of a world's static objects.

use std::collections::HashMap;
use std::ops::Range;

use glam::{DAffine3, DVec3, Vec3};

use crate::geometry::{Bounds, rows};
use crate::world::{DoorId, Material, Space, Surface, World};

#[derive(Debug)]
pub(super) struct Model {
    pub(super) space: Space,
    /// Of the world's static objects.
    pub(super) generation: u64,
    /// A point near it, which small changes leave where it is.
    pub(super) origin: DVec3,
    pub(super) shapes: Vec<Shape>,
    pub(super) objects: Vec<Placed>,
    /// Counting every instance.
    pub(super) placed_triangles: usize,
}

/// A mesh, however many objects use it.
#[derive(Debug)]
pub(super) struct Shape {
    pub(super) triangles: Vec<[Vec3; 3]>,
    /// The whole, and then each cluster: its triangles and its box.
    pub(super) submeshes: Vec<(Range<u32>, Bounds)>,
    pub(super) material: Material,
    pub(super) uses: u32,
    /// If so `triangles` are only the finest's, but its box holds them all.
    pub(super) has_lods: bool,
}

/// An object, with all its clusters.
#[derive(Debug)]
pub(super) struct Placed {
    pub(super) shape: usize,
    pub(super) transform: DAffine3,
    is_mirrored: bool,
    /// The door that it is a part of.
    pub(super) door: Option<DoorId>,
    /// Its first row in the world.
    pub(super) row: u32,
    /// For each of its rows, which of the shape's submeshes that is.
    pub(super) submeshes: Range<u32>,
}

impl Model {
    pub(super) fn of(world: &World) -> Self {
        puffin::profile_function!();
        let (mut shapes, mut objects, mut known) = (Vec::new(), Vec::new(), HashMap::new());
        let mut placed_triangles = 0;
        for object in world.objects_of(0) {
            let row = world.look_up(object).0;
            if row.cluster > 1 {
                continue;
            }
            let whole = row.submesh - row.cluster;
            let at = *known.entry(whole).or_insert_with(|| {
                shapes.push(Shape::of(world, whole));
                shapes.len() - 1
            });
            let shape = &mut shapes[at];
            shape.uses += 1;
            placed_triangles += shape.triangles.len();
            let submeshes = if row.cluster == 0 { 0..1 } else { 1..shape.submeshes.len() as u32 };
            let (transform, is_mirrored) = (row.affine(), row.is_mirrored());
            objects.push(Placed {
                shape: at,
                transform,
                is_mirrored,
                door: world.door_of(object),
                row: object.0,
                submeshes,
            });
        }
        let pitch = 256.0 * world.space().metre();
        let origin = (world.statics.bounds().centre() / pitch).round() * pitch;
        Self { space: world.space(), generation: world.statics.generation(), origin, shapes, objects, placed_triangles }
    }
}

impl Shape {
    fn of(world: &World, whole: u32) -> Self {
        let first = &world.statics.submeshes[whole as usize];
        let submeshes = world.statics.submeshes[rows(&(whole..whole + 1 + first.clusters))].iter().map(|submesh| {
            let start = (submesh.first_index - first.first_index) / 3;
            (start..start + submesh.index_count / 3, submesh.bounds())
        });
        Self {
            triangles: world.statics.meshes().triangles(whole).map(|corners| corners.map(|at| at.as_vec3())).collect(),
            submeshes: submeshes.collect(),
            material: world.materials[first.material as usize].clone(),
            uses: 0,
            has_lods: first.has_coarser(),
        }
    }

    /// A mesh that is drawn whole may still have clusters to search by.
    pub(super) fn clusters(&self) -> &[(Range<u32>, Bounds)] {
        &self.submeshes[usize::from(self.submeshes.len() > 1)..]
    }

    #[inline]
    pub(super) fn triangle(&self, at: u32) -> [DVec3; 3] {
        self.triangles[at as usize].map(|corner| corner.as_dvec3())
    }

    /// Whether nothing shows through its front, and through its back. The sky is drawn a little
    /// behind its faces, so it hides nothing. Nor does a mesh with LODs, since a coarser one may cover less.
    pub(super) fn hides(&self) -> [bool; 2] {
        let is_opaque = self.material.surface == Surface::Opaque && !self.has_lods;
        [is_opaque, is_opaque && self.material.two_sided]
    }
}

impl Placed {
    /// One of its triangles in the world, counter-clockwise seen from the side that is drawn.
    #[inline]
    pub(super) fn triangle(&self, shape: &Shape, triangle: u32) -> [DVec3; 3] {
        self.wound(shape.triangle(triangle).map(|corner| self.transform.transform_point3(corner)))
    }

    /// Puts the corners of one of its mesh's triangles in that order.
    #[inline]
    pub(super) fn wound<T>(&self, [a, b, c]: [T; 3]) -> [T; 3] {
        if self.is_mirrored { [a, c, b] } else { [a, b, c] }
    }

    /// If so, which side of it is drawn is down to rounding.
    pub(super) fn is_flattened(&self) -> bool {
        self.transform.matrix3.determinant().abs() < 1e-5 * self.area_scale().powf(1.5)
    }

    /// At least the factor by which it enlarges any area.
    pub(super) fn area_scale(&self) -> f64 {
        let matrix = self.transform.matrix3;
        ((matrix.transpose() * matrix).abs() * DVec3::ONE).max_element()
    }
}
