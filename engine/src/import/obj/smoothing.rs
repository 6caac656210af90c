//! Normals for the faces of smoothing groups.

use std::collections::HashMap;

use glam::DVec3;

use super::geometry::Geometry;
use crate::geometry::polygon;

/// Gives each corner that is in a group, and has no normal, the mean of that group's faces round its
/// vertex. Each counts by its angle there, so that it does not matter how a surface was cut into faces.
pub(super) fn add_normals(geometry: &mut Geometry) {
    let Geometry { vertices, normals, corners, faces, .. } = geometry;
    let mut rows = HashMap::new();
    for face in faces.iter().filter(|face| face.smoothing != 0) {
        let corners = &mut corners[face.corners.clone()];
        if corners.iter().all(|&[.., normal]| normal != 0) {
            continue;
        }
        let points: Vec<_> = corners.iter().map(|&[vertex, ..]| vertices[vertex as usize].0).collect();
        let flat = polygon::area_vector(&points).normalize_or_zero();
        for (at, [vertex, _, normal]) in corners.iter_mut().enumerate().filter(|(_, corner)| corner[2] == 0) {
            *normal = *rows.entry((*vertex, face.smoothing)).or_insert_with(|| {
                normals.push(DVec3::ZERO);
                normals.len() as u32 - 1
            });
            let [back, ahead] = [points.len() - 1, 1].map(|step| points[(at + step) % points.len()] - points[at]);
            let angle = ahead.cross(back).dot(flat).atan2(ahead.dot(back)).rem_euclid(std::f64::consts::TAU);
            normals[*normal as usize] += flat * angle;
        }
    }
    // Faces that stand back to back cancel, and are then shaded flat.
    for row in rows.into_values() {
        let normal = &mut normals[row as usize];
        if normal.length() < 1e-3 {
            *normal = DVec3::ZERO;
        }
    }
}
