//! Meshes as bare geometry in the level's space, for bounds, portals and hulls.

use std::cell::OnceCell;

use glam::DVec3;

use super::file::File;
use super::primitives;
use super::scene::{Instances, Placed, Role};
use super::schema::item;
use crate::geometry::Bounds;
use crate::import::limits::at_most;
use crate::import::{At, Problem};
use crate::world::{Mesh, in_range};

/// The most triangles that are held at once.
const MOST_GATHERED: u64 = 1 << 20;

pub(super) struct Shapes<'a> {
    file: &'a File<'a>,
    /// For each glTF mesh, all its primitives as one.
    meshes: Vec<OnceCell<(Mesh, Bounds)>>,
}

/// One copy of a mesh.
pub(super) struct Shape<'a> {
    pub(super) points: Vec<DVec3>,
    indices: &'a [u32],
    is_mirrored: bool,
}

impl Shape<'_> {
    pub(super) fn triangles(&self) -> impl ExactSizeIterator<Item = [DVec3; 3]> {
        self.indices.as_chunks::<3>().0.iter().map(|corners| corners.map(|at| self.points[at as usize]))
    }

    /// Each counter-clockwise from the side that is drawn.
    pub(super) fn wound(&self) -> impl Iterator<Item = [DVec3; 3]> {
        self.triangles().map(|[a, b, c]| if self.is_mirrored { [a, c, b] } else { [a, b, c] })
    }
}

impl<'a> Shapes<'a> {
    pub(super) fn new(file: &'a File<'a>) -> Self {
        Self { file, meshes: vec![OnceCell::new(); file.json.meshes.len()] }
    }

    /// Visits each copy of the node's mesh, if it has one.
    pub(super) fn visit(
        &self,
        placed: &Placed,
        visit: impl FnMut(Shape) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        self.visit_larger(placed, 0.0, visit)
    }

    /// The triangles of those copies of the nodes' meshes that are drawn, and at least `size` across.
    pub(super) fn drawn(&self, nodes: &[&Placed], size: f64) -> Result<Vec<[DVec3; 3]>, Problem> {
        let mut triangles = Vec::new();
        for placed in nodes.iter().filter(|placed| matches!(placed.role, Role::Drawn)) {
            self.visit_larger(placed, size, |shape| {
                at_most((triangles.len() + shape.triangles().len()) as u64, MOST_GATHERED, "triangles in a room")?;
                triangles.extend(shape.wound());
                Ok(())
            })?;
        }
        Ok(triangles)
    }

    fn visit_larger(
        &self,
        placed: &Placed,
        size: f64,
        mut visit: impl FnMut(Shape) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        let Some(index) = placed.node.mesh else { return Ok(()) };
        let mut visit_all = || {
            let ((mesh, bounds), instances) = (self.mesh(index)?, Instances::of(self.file, placed)?);
            // A copy costs something even if it is small.
            self.file.budgets.measuring.spend(instances.count.saturating_mul(32))?;
            instances.iter().try_for_each(|instance| {
                let (transform, _) = instance?;
                if bounds.transformed(&transform).size().length() < size {
                    return Ok(());
                }
                self.file.budgets.measuring.spend(mesh.indices.len().saturating_sub(32))?;
                let points: Vec<_> =
                    mesh.positions.iter().map(|at| transform.transform_point3(at.as_dvec3())).collect();
                if !points.iter().copied().all(in_range) {
                    return Err(Problem::new("a vertex lies beyond 1e12"));
                }
                visit(Shape { points, indices: &mesh.indices, is_mirrored: transform.matrix3.determinant() < 0.0 })
            })
        };
        visit_all().at(placed.label)
    }

    fn mesh(&self, index: usize) -> Result<&(Mesh, Bounds), Problem> {
        if let Some(mesh) = item(&self.meshes, index, "mesh")?.get() {
            return Ok(mesh);
        }
        let mut whole = Mesh::default();
        for (at, primitive) in self.file.json.meshes[index].primitives.iter().enumerate() {
            let part = primitives::read(self.file, primitive, None, &Default::default());
            let part = part.at(format_args!("mesh {index}, primitive {at}"))?.map(|(mesh, _)| mesh);
            let (part, first) = (part.unwrap_or_default(), whole.positions.len() as u32);
            whole.indices.extend(part.indices.iter().map(|index| first + index));
            whole.positions.extend(part.positions);
        }
        let bounds = Bounds::of(whole.positions.iter().map(|at| at.as_dvec3()));
        Ok(self.meshes[index].get_or_init(|| (whole, bounds)))
    }
}
