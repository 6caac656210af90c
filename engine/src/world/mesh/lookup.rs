use glam::{DAffine3, DVec3};

use super::submeshes::{Meshes, Submesh};

/// Set in the submesh number of an object whose mesh came with its region.
pub(crate) const REGIONAL: u32 = 1 << 31;

/// Finds a submesh in the world's shared meshes or in a region's own.
#[derive(Clone, Copy)]
pub(crate) struct MeshLookup<'a> {
    pub(crate) shared: Meshes<'a>,
    pub(crate) own: Meshes<'a>,
}

impl<'a> MeshLookup<'a> {
    /// For objects that belong to no region.
    pub(crate) fn shared(shared: Meshes<'a>) -> Self {
        Self { shared, own: Meshes::default() }
    }

    pub(crate) fn find(self, submesh: u32) -> (Meshes<'a>, u32) {
        (if submesh & REGIONAL == 0 { self.shared } else { self.own }, submesh & !REGIONAL)
    }

    /// For a number that has been checked.
    pub(crate) fn submesh(self, submesh: u32) -> &'a Submesh {
        self.get(submesh).expect("an object's mesh is checked when it is added")
    }

    pub(crate) fn get(self, submesh: u32) -> Option<&'a Submesh> {
        let (meshes, submesh) = self.find(submesh);
        meshes.submeshes.get(submesh as usize)
    }

    /// In world space.
    pub(crate) fn triangles(self, submesh: u32, transform: DAffine3) -> impl Iterator<Item = [DVec3; 3]> + use<'a> {
        let (meshes, submesh) = self.find(submesh);
        meshes.triangles(submesh).map(move |corners| corners.map(|corner| transform.transform_point3(corner)))
    }
}
