use glam::DVec3;

use super::submeshes::{Meshes, Submesh};
use crate::world::objects::rows::ObjectRow;

/// Set in the submesh number of an object whose mesh came with its region.
pub(crate) const REGIONAL: u32 = 1 << 31;

/// Finds a submesh in the world's shared meshes or in a region's own.
#[derive(Clone, Copy)]
pub(crate) struct SubmeshFinder<'a> {
    pub(crate) shared: Meshes<'a>,
    pub(crate) own: Meshes<'a>,
}

impl<'a> SubmeshFinder<'a> {
    pub(crate) fn find(self, submesh: u32) -> (Meshes<'a>, u32) {
        (if submesh & REGIONAL == 0 { self.shared } else { self.own }, submesh & !REGIONAL)
    }

    pub(crate) fn submesh(self, submesh: u32) -> Option<&'a Submesh> {
        let (meshes, submesh) = self.find(submesh);
        meshes.submeshes.get(submesh as usize)
    }

    pub(crate) fn triangles(self, row: &ObjectRow) -> impl Iterator<Item = [DVec3; 3]> + use<'a> {
        let ((meshes, submesh), transform) = (self.find(row.submesh), row.affine());
        meshes.triangles(submesh).map(move |corners| corners.map(|corner| transform.transform_point3(corner)))
    }
}
