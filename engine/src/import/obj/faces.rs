//! An OBJ's polygons as a mesh.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use glam::{Affine2, DVec3, Vec2};

use super::geometry::Geometry;
use crate::geometry::polygon;
use crate::import::images::linear;
use crate::import::limits::{self, Budget};
use crate::import::{At, Problem};
use crate::scene::origin_for;
use crate::world::Mesh;

/// Refuses a model whose concave faces would take too long to cut into triangles.
///
/// Clipping ears is quadratic at worst, and nearly cubic for an outline that keeps coming back to the same points.
pub(super) fn check_work(geometry: &Geometry) -> Result<(), Problem> {
    /// The limit on triangles bounds the work on faces up to this size.
    const SMALL: usize = 8;
    let steps = Budget::new(limits::TRIANGULATION_STEPS, "steps to cut concave faces into triangles");
    for (number, face) in (1..).zip(geometry.faces(0..geometry.faces.len())).filter(|(_, face)| face.len() > SMALL) {
        let corners: Vec<_> = face.iter().map(|&[vertex, ..]| geometry.vertices[vertex as usize].0).collect();
        if !is_convex(&corners, polygon::area_vector(&corners).normalize_or_zero()) {
            let distinct: HashSet<_> = corners.iter().map(|at| at.to_array().map(f64::to_bits)).collect();
            let repeats = face.len() - distinct.len();
            steps.spend(face.len().pow(2).saturating_mul(1 + repeats / 8)).at(format_args!("face {number}"))?;
        }
    }
    Ok(())
}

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

/// Positive to the left.
fn turn(corners: &[DVec3], normal: DVec3, [a, b, c]: [usize; 3]) -> f64 {
    (corners[b] - corners[a]).cross(corners[c] - corners[b]).dot(normal)
}

fn is_convex(corners: &[DVec3], normal: DVec3) -> bool {
    (0..corners.len()).all(|at| turn(corners, normal, [0, 1, 2].map(|step| (at + step) % corners.len())) >= 0.0)
}

/// A fan would fill in a concave polygon, such as the floor of an L-shaped room.
fn triangulated(corners: &[DVec3], normal: DVec3) -> Vec<usize> {
    let fan = || (2..corners.len()).flat_map(|at| [0, at - 1, at]).collect();
    if is_convex(corners, normal) {
        return fan();
    }
    let (across, down) = normal.any_orthonormal_pair();
    let flat: Vec<_> = corners.iter().flat_map(|&at| [across, down].map(|axis| (at - corners[0]).dot(axis))).collect();
    let Ok(ears) = earcutr::earcut(&flat, &[], 2) else { return fan() };
    ears.as_chunks()
        .0
        .iter()
        .flat_map(|&[a, b, c]| if turn(corners, normal, [a, b, c]) < 0.0 { [a, c, b] } else { [a, b, c] })
        .collect()
}
