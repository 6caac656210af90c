//! Models as bare geometry in the level's space, for bounds, portals and hulls.

use glam::DVec3;

use super::roles::{Placed, Role};
use crate::scene::limits::{Budgets, at_most};
use crate::scene::model::Model;
use crate::scene::problem::{At, Problem};
use crate::world::in_range;

/// The most triangles that are held at once.
const MOST_GATHERED: u64 = 1 << 20;

#[derive(Clone, Copy)]
pub(crate) struct Shapes<'a> {
    pub(crate) models: &'a [Model],
    pub(crate) budgets: &'a Budgets,
}

/// One copy of a model, with all its primitives as one.
pub(super) struct Shape {
    pub(super) points: Vec<DVec3>,
    indices: Vec<u32>,
    is_mirrored: bool,
}

impl Shape {
    pub(super) fn triangles(&self) -> impl ExactSizeIterator<Item = [DVec3; 3]> {
        self.indices.as_chunks::<3>().0.iter().map(|corners| corners.map(|at| self.points[at as usize]))
    }

    /// Each counter-clockwise from the side that is drawn.
    pub(super) fn wound(&self) -> impl Iterator<Item = [DVec3; 3]> {
        self.triangles().map(|[a, b, c]| if self.is_mirrored { [a, c, b] } else { [a, b, c] })
    }
}

impl Shapes<'_> {
    /// Visits each copy of the node's model, if it has one.
    pub(super) fn visit(self, placed: &Placed, visit: impl FnMut(Shape) -> Result<(), Problem>) -> Result<(), Problem> {
        self.visit_larger(placed, 0.0, visit).at(placed.label)
    }

    /// The triangles of those copies of the nodes' models that are drawn, and at least `size` across.
    pub(super) fn drawn(self, nodes: &[&Placed], size: f64) -> Result<Vec<[DVec3; 3]>, Problem> {
        let mut triangles = Vec::new();
        for placed in nodes.iter().filter(|placed| placed.role == Role::Drawn) {
            self.visit_larger(placed, size, |shape| {
                at_most((triangles.len() + shape.triangles().len()) as u64, MOST_GATHERED, "triangles in a room")?;
                triangles.extend(shape.wound());
                Ok(())
            })?;
        }
        Ok(triangles)
    }

    fn visit_larger(
        self,
        placed: &Placed,
        size: f64,
        mut visit: impl FnMut(Shape) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let Some(model) = placed.node.model.map(|index| &self.models[index]) else { return Ok(()) };
        // A copy costs something even if it is small.
        self.budgets.measuring.spend(placed.copies().len().saturating_mul(32) + model.primitives.len())?;
        let (bounds, corners) = (model.bounds(), model.triangle_count() * 3);
        for (transform, _) in placed.copies() {
            if bounds.transformed(&transform).size().length() < size {
                continue;
            }
            self.budgets.measuring.spend(corners.saturating_sub(32))?;
            let (mut points, mut indices) = (Vec::new(), Vec::with_capacity(corners));
            for primitive in &model.primitives {
                let (first, place) = (points.len() as u32, primitive.place(transform));
                indices.extend(primitive.mesh.indices.iter().map(|index| first + index));
                points.extend(primitive.mesh.positions.iter().map(|at| place.transform_point3(at.as_dvec3())));
            }
            if !points.iter().copied().all(in_range) {
                return Err(Problem::new("a vertex lies beyond 1e12"));
            }
            visit(Shape { points, indices, is_mirrored: transform.matrix3.determinant() < 0.0 })?;
        }
        Ok(())
    }
}
