use glam::DVec3;

use super::objects::ObjectRow;
use super::parts::{Meshes, Part};

/// Set in the part number of an object whose mesh came with its region.
pub(super) const REGIONAL: u32 = 1 << 31;

/// Finds a part in the world's shared meshes or in a region's own.
#[derive(Clone, Copy)]
pub(super) struct PartFinder<'a> {
    pub(super) shared: Meshes<'a>,
    pub(super) own: Meshes<'a>,
}

impl<'a> PartFinder<'a> {
    pub(super) fn find(self, part: u32) -> (Meshes<'a>, u32) {
        (if part & REGIONAL == 0 { self.shared } else { self.own }, part & !REGIONAL)
    }

    pub(super) fn part(self, part: u32) -> Option<&'a Part> {
        let (meshes, part) = self.find(part);
        meshes.parts.get(part as usize)
    }

    pub(super) fn triangles(self, row: &ObjectRow) -> impl Iterator<Item = [DVec3; 3]> + use<'a> {
        let ((meshes, part), transform) = (self.find(row.part), row.affine());
        meshes.triangles(part).map(move |corners| corners.map(|corner| transform.transform_point3(corner)))
    }
}
