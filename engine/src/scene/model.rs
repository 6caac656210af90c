//! Meshes with their materials and their levels of detail (LOD).

use glam::{DAffine3, DVec3};

use super::up::Up;
use crate::geometry::Bounds;
use crate::world::{Mesh, WorldError};

/// A mesh is moved to the origin if it is further from there than this, and than its own size.
const FAR: f64 = 1024.0;

/// What a node shows. Any number of nodes may share one.
#[derive(Debug, Default)]
pub(crate) struct Model {
    pub(super) primitives: Vec<Primitive>,
}

/// The part of a model that has one material.
#[derive(Debug)]
pub(crate) struct Primitive {
    pub(super) mesh: Mesh,
    /// Coarser LODs, each with the distance from which it is drawn.
    pub(super) lods: Vec<(f64, Mesh)>,
    pub(super) material: usize,
    /// The point that the mesh's positions are measured from.
    pub(super) origin: DVec3,
    /// Of those positions.
    pub(super) bounds: Bounds,
    /// Whether joints have put it in the world's space, so that its node does not move it.
    is_skinned: bool,
    /// That of the space which those joints are in.
    pub(super) up: Up,
}

impl Primitive {
    pub(crate) fn new(mesh: Mesh, origin: DVec3, material: usize) -> Result<Self, WorldError> {
        mesh.check()?;
        let bounds = Bounds::of(mesh.positions.iter().map(|at| at.as_dvec3()));
        Ok(Self { mesh, lods: Vec::new(), material, origin, bounds, is_skinned: false, up: Up::Y })
    }

    /// For a portal, a bound or a mirror. It has no material, and must not be drawn.
    pub(crate) fn of_marker(mesh: Mesh) -> Self {
        let bounds = Bounds::of(mesh.positions.iter().map(|at| at.as_dvec3()));
        Self { mesh, lods: Vec::new(), material: usize::MAX, origin: DVec3::ZERO, bounds, is_skinned: false, up: Up::Y }
    }

    /// Like it, for a piece of it.
    pub(super) fn with_mesh(&self, mesh: Mesh) -> Self {
        Self {
            material: self.material,
            origin: self.origin,
            is_skinned: self.is_skinned,
            up: self.up,
            ..Self::of_marker(mesh)
        }
    }

    pub(crate) fn skinned(self, is_skinned: bool) -> Self {
        Self { is_skinned, ..self }
    }

    /// With coarser LODs, of which any may be empty. One that is drawn from distance 0 replaces the mesh.
    pub(crate) fn with_lods(mut self, mut lods: Vec<(f64, Mesh)>) -> Result<Self, WorldError> {
        lods.iter().filter(|(_, mesh)| !mesh.indices.is_empty()).try_for_each(|(_, mesh)| mesh.check())?;
        if lods.first().is_some_and(|&(distance, _)| distance == 0.0) {
            self.mesh = lods.remove(0).1;
        }
        Ok(Self { lods, ..self })
    }

    /// From its mesh's space to the world's, under a node that has this transform.
    pub(super) fn place(&self, node: DAffine3) -> DAffine3 {
        let origin = DAffine3::from_translation(self.origin);
        if self.is_skinned { self.up.to_world() * origin } else { node * origin }
    }

    pub(super) fn triangles(&self) -> impl Iterator<Item = [DVec3; 3]> {
        let corners = self.mesh.indices.as_chunks::<3>().0.iter();
        corners.map(|corners| corners.map(|at| self.mesh.positions[at as usize].as_dvec3()))
    }
}

impl Model {
    pub(super) fn bounds(&self) -> Bounds {
        let bounds = |part: &Primitive| Bounds::new(part.bounds.min + part.origin, part.bounds.max + part.origin);
        self.primitives.iter().map(bounds).fold(Bounds::EMPTY, Bounds::union)
    }

    pub(super) fn triangle_count(&self) -> usize {
        self.primitives.iter().map(|part| part.mesh.indices.len() / 3).sum()
    }
}

/// Survey coordinates would cost the vertex shader its precision, so they go into the transform,
/// which is made relative to the eye exactly. The origin is a vertex's own value, so that
/// subtracting it rounds nothing, and neighbouring meshes still meet.
pub(crate) fn origin_for(positions: impl IntoIterator<Item = DVec3>) -> DVec3 {
    let Bounds { min, max } = Bounds::of(positions);
    let nearest = DVec3::ZERO.max(min).min(max);
    DVec3::select(nearest.abs().cmpgt((max - min).max(DVec3::splat(FAR))), nearest, DVec3::ZERO)
}

/// Renumbers the indices to count only the vertices that they use, and returns those.
pub(crate) fn compact(indices: &mut [u32]) -> Vec<u32> {
    let mut used = indices.to_vec();
    used.sort_unstable();
    used.dedup();
    if used.last().is_some_and(|&last| last as usize >= used.len()) {
        indices.iter_mut().for_each(|index| *index = used.partition_point(|other| other < index) as u32);
    }
    used
}
