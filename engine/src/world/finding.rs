use glam::DVec3;

use super::objects::ObjectRow;
use super::submeshes::{Meshes, Submesh};

/// Set in the submesh number of an object whose mesh came with its region.
pub(super) const REGIONAL: u32 = 1 << 31;

/// Finds a submesh in the world's shared meshes or in a region's own.
#[derive(Clone, Copy)]
pub(super) struct SubmeshFinder<'a> {
    pub(super) shared: Meshes<'a>,
    pub(super) own: Meshes<'a>,
}

impl<'a> SubmeshFinder<'a> {
    pub(super) fn find(self, submesh: u32) -> (Meshes<'a>, u32) {
        (if submesh & REGIONAL == 0 { self.shared } else { self.own }, submesh & !REGIONAL)
    }

    pub(super) fn submesh(self, submesh: u32) -> Option<&'a Submesh> {
        let (meshes, submesh) = self.find(submesh);
        meshes.submeshes.get(submesh as usize)
    }

    pub(super) fn triangles(self, row: &ObjectRow) -> impl Iterator<Item = [DVec3; 3]> + use<'a> {
        let ((meshes, submesh), transform) = (self.find(row.submesh), row.affine());
        meshes.triangles(submesh).map(move |corners| corners.map(|corner| transform.transform_point3(corner)))
    }
}
