//! From Bevy's types to viewcone's, whose glam is of another version.

use bevy_camera::primitives::Aabb;
use bevy_camera::{Camera, Projection};
use bevy_math::{Affine3A, UVec2, Vec3A};
use bevy_mesh::{Mesh, PrimitiveTopology};
use viewcone::glam::{DAffine3, DVec3};

/// For a camera whose target is not known yet.
const SOME_SIZE: UVec2 = UVec2::new(1920, 1080);

pub(crate) fn affine(affine: &Affine3A) -> DAffine3 {
    DAffine3::from_cols_array(&affine.to_cols_array().map(f64::from))
}

/// A mesh's box, as what it makes of the cube from -1 to 1.
pub(crate) fn shape(transform: DAffine3, aabb: &Aabb) -> DAffine3 {
    let vector = |vector: Vec3A| DVec3::from(vector.to_array().map(f64::from));
    transform * DAffine3::from_translation(vector(aabb.center)) * DAffine3::from_scale(vector(aabb.half_extents))
}

/// `None` unless it is a list of triangles that the main world still has.
pub(crate) fn mesh(mesh: &Mesh, is_reversed: bool) -> Option<viewcone::Mesh> {
    (mesh.primitive_topology() == PrimitiveTopology::TriangleList).then_some(())?;
    let positions = mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok()?.as_float3()?;
    let mut indices: Vec<_> = match mesh.try_indices_option().ok()? {
        Some(indices) => indices.iter().map(|index| index as u32).collect(),
        None => (0..positions.len() as u32).collect(),
    };
    if is_reversed {
        indices.reverse();
    }
    Some(viewcone::Mesh::new(positions.iter().copied().map(Into::into).collect(), indices))
}

/// `transform` leads from the camera's space to the scene's. `None` for one that portals cannot
/// cull for: with parallel rays or a slanted near plane, or in a scene that is stretched or mirrored.
pub(crate) fn camera(camera: &Camera, projection: &Projection, transform: DAffine3) -> Option<viewcone::Camera> {
    let clip = camera
        .sub_camera_view
        .map_or_else(|| projection.get_clip_from_view(), |part| projection.get_clip_from_view_for_sub(&part));
    let (clip, scale) = (clip.as_dmat4(), transform.matrix3.determinant().cbrt());
    let turn = transform.matrix3 / scale;
    let is_rigid = scale > 0.0 && (turn.transpose() * turn).abs_diff_eq(viewcone::glam::DMat3::IDENTITY, 1e-4);
    let is_plain = clip.z_axis.w == -1.0 && [clip.x_axis.z, clip.y_axis.z, clip.x_axis.y, clip.y_axis.x] == [0.0; 4];
    let [left, right] = [-1.0, 1.0].map(|edge| (edge + clip.z_axis.x) / clip.x_axis.x);
    let [bottom, top] = [-1.0, 1.0].map(|edge| (edge + clip.z_axis.y) / clip.y_axis.y);
    let size = camera.physical_viewport_size().unwrap_or(SOME_SIZE).min(UVec2::splat(viewcone::Camera::MAX_SIZE));
    let ours = viewcone::Camera::new(transform.translation, transform.translation - turn.z_axis, size.into())
        .with_up(turn.y_axis)
        .with_projection(viewcone::Projection::Asymmetric { left, right, bottom, top })
        // Depths are reversed, so this is where they are 1.
        .with_near_plane(clip.w_axis.z / (1.0 + clip.z_axis.z) * scale)
        .multisampled();
    Some(ours).filter(|ours| is_rigid && is_plain && ours.check().is_ok())
}
