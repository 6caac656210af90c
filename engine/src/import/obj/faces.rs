//! An OBJ's polygons as a mesh.

use std::collections::HashMap;
use std::ops::Range;

use glam::{Affine2, DVec3, Vec2};

use super::geometry::Geometry;
use crate::geometry::polygon;
use crate::import::images::linear;
use crate::scene::origin_for;
use crate::world::Mesh;

/// The mesh, and the point that its positions are measured from. `None` if it has no triangles.
pub(super) fn mesh(geometry: &Geometry, faces: Range<usize>, mapping: Affine2) -> Option<(Mesh, DVec3)> {
    let faces = geometry.faces(faces);
    let used = || faces.clone().flatten().map(|&[vertex, ..]| geometry.vertices[vertex as usize]);
    // Scanners write colours as bytes.
    let white = if used().any(|(_, color)| color.max_element() > 2.0) { 255.0 } else { 1.0 };
    let origin = origin_for(used().map(|(position, _)| position));

    let (mut mesh, mut known) = (Mesh::default(), HashMap::new());
    for face in faces {
        let corners: Vec<_> = face.iter().map(|&[vertex, ..]| geometry.vertices[vertex as usize].0).collect();
        let flat = polygon::area_vector(&corners).normalize_or_zero();
        for [vertex, uv, normal] in triangulated(&corners, flat).into_iter().map(|corner| face[corner]) {
            let normal = geometry.normals[normal as usize].normalize_or(flat).as_vec3();
            let add = || {
                let (position, color) = geometry.vertices[vertex as usize];
                let uv = mapping.transform_point2(geometry.uvs[uv as usize]);
                mesh.positions.push((position - origin).as_vec3());
                mesh.normals.push(normal);
                mesh.uvs.push(Vec2::new(uv.x, 1.0 - uv.y));
                mesh.colors.push(linear((color / white).clamp(DVec3::ZERO, DVec3::ONE).as_vec3().extend(1.0).into()));
                mesh.positions.len() as u32 - 1
            };
            let index = *known.entry((vertex, uv, normal.to_array().map(f32::to_bits))).or_insert_with(add);
            mesh.indices.push(index);
        }
    }
    (!mesh.indices.is_empty()).then_some((mesh, origin))
}

/// A fan would fill in a concave polygon, such as the floor of an L-shaped room.
fn triangulated(corners: &[DVec3], normal: DVec3) -> Vec<usize> {
    let turn = |[a, b, c]: [usize; 3]| (corners[b] - corners[a]).cross(corners[c] - corners[b]).dot(normal);
    let fan = || (2..corners.len()).flat_map(|at| [0, at - 1, at]).collect();
    if (0..corners.len()).all(|at| turn([0, 1, 2].map(|step| (at + step) % corners.len())) >= 0.0) {
        return fan();
    }
    let (across, down) = normal.any_orthonormal_pair();
    let flat: Vec<_> = corners.iter().flat_map(|&at| [across, down].map(|axis| (at - corners[0]).dot(axis))).collect();
    let Ok(ears) = earcutr::earcut(&flat, &[], 2) else { return fan() };
    ears.as_chunks().0.iter().flat_map(|&[a, b, c]| if turn([a, b, c]) < 0.0 { [a, c, b] } else { [a, b, c] }).collect()
}
