//! Levels of detail (LOD). The LODs of a mesh are submeshes that follow each other, the finest first.

use bytemuck::Zeroable;

use super::clusters::ANY_WAY;
use super::material::Material;
use super::packer::{MeshPacker, Pending};
use super::source::Mesh;
use super::submeshes::Submesh;
use crate::geometry::Bounds;
use crate::world::{MaterialId, WorldError};

/// The cull shader steps through them one by one.
pub(crate) const MAX_LODS: usize = 16;

impl MeshPacker {
    /// Returns the submesh of the finest LOD.
    pub(crate) fn add_lods(
        &mut self,
        finest: &Mesh,
        coarser: &[(f64, Mesh)],
        id: MaterialId,
        materials: &[Material],
    ) -> Result<u32, WorldError> {
        if coarser.is_empty() {
            return self.add(finest, id, materials);
        }
        let material = materials.get(id.index()).ok_or(WorldError::Unknown("material"))?;
        let distances = || coarser.iter().map(|&(distance, _)| distance as f32);
        if coarser.len() >= MAX_LODS || ![0.0].into_iter().chain(distances()).is_sorted_by(|a, b| a < b) {
            return WorldError::invalid(format!("a mesh may have {MAX_LODS} levels, at distances that rise from 0"));
        }
        let lods = || [finest].into_iter().chain(coarser.iter().map(|(_, mesh)| mesh));
        let filled = || lods().filter(|mesh| !mesh.indices.is_empty());
        filled().next().map_or_else(|| finest.check(), |_| filled().try_for_each(Mesh::check))?;

        let (first, first_pending) = (self.tables.submeshes.len(), self.pending.len());
        let nothing = Submesh { material: id.0, blended: material.surface.is_blended().into(), ..Submesh::zeroed() };
        for (mesh, coarser_from) in lods().zip(distances().chain([0.0])) {
            let at = self.tables.submeshes.len();
            if mesh.indices.is_empty() {
                self.tables.submeshes.push(nothing);
                self.pending.push(Pending::default());
            } else {
                self.add(mesh, id, materials)?;
            }
            // An LOD is drawn whole, so its clusters go.
            self.tables.submeshes.truncate(at + 1);
            self.pending.truncate(first_pending + at + 1 - first);
            self.tables.submeshes[at] = Submesh { clusters: 0, coarser_from, ..self.tables.submeshes[at] };
        }
        let filled = || self.tables.submeshes[first..].iter().filter(|submesh| submesh.index_count > 0);
        let bounds = filled().map(Submesh::bounds).fold(Bounds::EMPTY, Bounds::union);
        let centre = bounds.centre().as_vec3();
        let radius = filled().map(|submesh| submesh.centre.distance(centre) + submesh.radius).fold(0.0, f32::max);
        let half = (bounds.max.as_vec3() - centre).max(centre - bounds.min.as_vec3());
        self.tables.submeshes[first] =
            Submesh { centre, radius, half, normal_cone: ANY_WAY, ..self.tables.submeshes[first] };
        self.pending[first_pending].needs_cone = false;
        Ok(first as u32)
    }
}
