//! Levels of detail (LOD). The LODs of a mesh are submeshes that follow each other, the finest first.

use bytemuck::Zeroable;
use glam::DVec3;

use super::clusters::ANY_WAY;
use super::submeshes::{MeshTables, Submesh};
use crate::geometry::Bounds;
use crate::world::{Material, MaterialId, Mesh, ObjectRow, World, WorldError};

/// The cull shader steps through them one by one.
pub(crate) const MAX_LODS: usize = 16;

impl MeshTables {
    /// Returns the submesh of the finest LOD.
    pub(crate) fn add_levels(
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

        let first = self.submeshes.len();
        let nothing = Submesh { material: id.0, blended: material.surface.is_blended().into(), ..Submesh::zeroed() };
        for (mesh, coarser_from) in lods().zip(distances().chain([0.0])) {
            let at = self.submeshes.len();
            if mesh.indices.is_empty() {
                self.submeshes.push(nothing);
            } else {
                self.add(mesh, id, materials)?;
            }
            self.submeshes.truncate(at + 1);
            self.submeshes[at] = Submesh { clusters: 0, coarser_from, ..self.submeshes[at] };
        }
        let filled = || self.submeshes[first..].iter().filter(|submesh| submesh.index_count > 0);
        let bounds = filled().map(Submesh::bounds).fold(Bounds::EMPTY, Bounds::union);
        let centre = bounds.centre().as_vec3();
        let radius = filled().map(|submesh| submesh.centre.distance(centre) + submesh.radius).fold(0.0, f32::max);
        let half = (bounds.max.as_vec3() - centre).max(centre - bounds.min.as_vec3());
        self.submeshes[first] = Submesh { centre, radius, half, normal_cone: ANY_WAY, ..self.submeshes[first] };
        Ok(first as u32)
    }
}

impl World {
    /// Whether any mesh that is loaded has coarser LODs.
    pub fn has_detail_levels(&self) -> bool {
        self.statics.submeshes.iter().any(Submesh::has_coarser)
    }

    /// The submesh that is drawn for an object: by its distance from `eye`, or with none the finest.
    /// `select_lod` in the cull shader is this one's twin.
    #[inline]
    pub(crate) fn select_lod(&self, row: &ObjectRow, eye: Option<DVec3>) -> u32 {
        let Some(eye) = eye else { return row.submesh };
        let distance = (row.translation() - eye).as_vec3().length();
        let is_passed = |submesh: &&Submesh| submesh.has_coarser() && distance >= submesh.coarser_from;
        row.submesh + self.statics.submeshes[row.submesh as usize..].iter().take_while(is_passed).count() as u32
    }
}
