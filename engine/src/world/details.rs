//! Levels of detail. The versions of a mesh are parts that follow each other, the finest first.

use bytemuck::Zeroable;
use glam::DVec3;

use super::parts::{MeshTables, Part};
use super::triangles::ANY_WAY;
use super::{Material, MaterialId, Mesh, ObjectRow, World, WorldError};
use crate::geometry::Bounds;

/// The cull shader steps through them one by one.
pub(crate) const MOST_LEVELS: usize = 16;

impl MeshTables {
    /// Returns the part of the finest version.
    pub(super) fn add_levels(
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
        if coarser.len() >= MOST_LEVELS || ![0.0].into_iter().chain(distances()).is_sorted_by(|a, b| a < b) {
            return WorldError::invalid(format!("a mesh may have {MOST_LEVELS} levels, at distances that rise from 0"));
        }
        let versions = || [finest].into_iter().chain(coarser.iter().map(|(_, mesh)| mesh));
        let filled = || versions().filter(|mesh| !mesh.indices.is_empty());
        filled().next().map_or_else(|| finest.check(), |_| filled().try_for_each(Mesh::check))?;

        let first = self.parts.len();
        let nothing = Part { material: id.0, blended: material.surface.is_blended().into(), ..Part::zeroed() };
        for (mesh, coarser_from) in versions().zip(distances().chain([0.0])) {
            let at = self.parts.len();
            if mesh.indices.is_empty() {
                self.parts.push(nothing);
            } else {
                self.add(mesh, id, materials)?;
            }
            self.parts.truncate(at + 1);
            self.parts[at] = Part { clusters: 0, coarser_from, ..self.parts[at] };
        }
        let filled = || self.parts[first..].iter().filter(|part| part.index_count > 0);
        let bounds = filled().map(Part::bounds).fold(Bounds::EMPTY, Bounds::union);
        let centre = bounds.centre().as_vec3();
        let radius = filled().map(|part| part.centre.distance(centre) + part.radius).fold(0.0, f32::max);
        let half = (bounds.max.as_vec3() - centre).max(centre - bounds.min.as_vec3());
        self.parts[first] = Part { centre, radius, half, facing: ANY_WAY, ..self.parts[first] };
        Ok(first as u32)
    }
}

impl World {
    /// Whether any mesh that is loaded has coarser versions.
    pub fn has_detail_levels(&self) -> bool {
        self.stills.parts.iter().any(Part::has_coarser)
    }

    /// The part that is drawn for an object: by its distance from `eye`, or with none the finest.
    /// `version_of` in the cull shader is this one's twin.
    #[inline]
    pub(crate) fn version_of(&self, row: &ObjectRow, eye: Option<DVec3>) -> u32 {
        let Some(eye) = eye else { return row.part };
        let distance = (row.translation() - eye).as_vec3().length();
        let is_passed = |part: &&Part| part.has_coarser() && distance >= part.coarser_from;
        row.part + self.stills.parts[row.part as usize..].iter().take_while(is_passed).count() as u32
    }
}
