//! An OBJ's polygons as a mesh.

use std::collections::HashMap;

use glam::{Affine2, DVec3, Vec2};

use crate::geometry::polygon;
use crate::import::images::linear;
use crate::import::plain::origin_for;
use crate::world::Mesh;

/// The mesh, and the point that its positions are measured from. `None` if it has no triangles.
pub(super) fn mesh(stored: &tobj::Mesh, mapping: Affine2) -> Option<(Mesh, DVec3)> {
    let vectors = |values: &[f64]| values.as_chunks().0.iter().copied().map(DVec3::from).collect::<Vec<_>>();
    let (positions, normals, colors) =
        (vectors(&stored.positions), vectors(&stored.normals), vectors(&stored.vertex_color));
    // Scanners write colours as bytes.
    let white = if colors.iter().any(|color| color.max_element() > 2.0) { 255.0 } else { 1.0 };
    let (origin, mut mesh, mut vertices, mut first) = (origin_for(&positions), Mesh::default(), HashMap::new(), 0);

    // The library lists no sizes for a mesh of triangles alone.
    let triangles = if stored.face_arities.is_empty() { stored.indices.len() / 3 } else { 0 };
    for size in stored.face_arities.iter().map(|&size| size as usize).chain(std::iter::repeat_n(3, triangles)) {
        let corners: Vec<_> = stored.indices[first..first + size].iter().map(|&at| positions[at as usize]).collect();
        let flat = polygon::area_vector(&corners).normalize_or_zero();
        for corner in triangulated(&corners, flat).into_iter().map(|corner| first + corner) {
            let (position, uv) = (stored.indices[corner] as usize, stored.texcoord_indices[corner] as usize);
            let normal = normals[stored.normal_indices[corner] as usize].normalize_or(flat).as_vec3();
            let add = || {
                let [u, v] = stored.texcoords.as_chunks().0[uv].map(|at| at as f32);
                let uv = mapping.transform_point2(Vec2::new(u, v));
                mesh.positions.push((positions[position] - origin).as_vec3());
                mesh.normals.push(normal);
                mesh.uvs.push(Vec2::new(uv.x, 1.0 - uv.y));
                mesh.colors.push(linear(
                    (colors[position] / white).clamp(DVec3::ZERO, DVec3::ONE).as_vec3().extend(1.0).into(),
                ));
                mesh.positions.len() as u32 - 1
            };
            let index = *vertices.entry((position, uv, normal.to_array().map(f32::to_bits))).or_insert_with(add);
            mesh.indices.push(index);
        }
        first += size;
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
