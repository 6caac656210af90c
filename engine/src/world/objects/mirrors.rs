//! Mirrors, and portals that lead elsewhere. Both are polygons at which sight goes on by a transform.
//!
//! Each is drawn as an opaque object whose material says which it is, so it is culled and hidden
//! like any other.

use glam::{DAffine3, DMat3, DVec3, Vec4};

use super::rows::check_transform;
use crate::geometry::{Plane, polygon};
use crate::world::error::in_range;
use crate::world::{CellId, Layout, Lists, Material, Mesh, Object, Reach, WorldBuilder, WorldError};

/// How many metres before a mirror its cell is looked for, since it may lie in the cell's boundary.
const STANDOFF: f64 = 0.05;
/// What one shows past the limit on repeats. Its alpha is the share of light that a mirror gives back.
const BLANK: Vec4 = Vec4::new(0.25, 0.28, 0.3, 0.9);

#[derive(Clone, Debug)]
pub(crate) struct Mirror {
    /// Counter-clockwise from the front.
    pub(crate) corners: Vec<DVec3>,
    pub(crate) plane: Plane,
    /// From the space behind it to the space that it shows.
    pub(crate) transform: DAffine3,
    pub(crate) leads_elsewhere: bool,
    /// The cell that it stands in and the one that it shows, where they are given.
    pub(crate) cells: [Option<CellId>; 2],
}

#[derive(Debug, Default)]
pub(crate) struct Mirrors {
    pub(crate) list: Vec<Mirror>,
    /// For each cell, those that stand in it.
    pub(crate) of_cell: Lists<u32>,
    /// For each mirror, the cells that sight may go on in.
    pub(crate) shown: Lists<CellId>,
}

impl Mirror {
    /// Where sight goes on from, facing the way that it goes. A wall in that very plane is behind this.
    pub(crate) fn threshold(&self, layout: &Layout) -> Plane {
        let onward = self.transform.transform_vector3(-self.plane.normal);
        Plane::through(self.transform.transform_point3(self.corners[0]), onward)
            .loosened(-2.0 * layout.space.rounding())
    }

    pub(crate) fn home(&self, layout: &Layout) -> Option<CellId> {
        self.cells_at(layout, self.cells[0], &self.corners, self.plane.normal).first().copied()
    }

    /// The cells that hold a polygon's front. Only a BSP tree can cut one into several.
    fn cells_at(&self, layout: &Layout, given: Option<CellId>, corners: &[DVec3], front: DVec3) -> Vec<CellId> {
        let before = polygon::centre(corners) + front * STANDOFF * layout.space.metre();
        let mut cells = Vec::from_iter(layout.place(given, before).or(given.filter(|_| layout.node_tree.is_none())));
        layout
            .node_tree
            .iter()
            .for_each(|tree| _ = tree.cells_touching(corners, 2.0 * layout.space.overhang(), &mut cells));
        cells
    }
}

impl Mirrors {
    pub(crate) fn new(list: Vec<Mirror>, layout: &Layout) -> Self {
        let (mut of_cell, mut shown) = (Lists::default(), Lists::default());
        for (at, mirror) in (0..).zip(&list) {
            let beyond: Vec<_> =
                mirror.corners.iter().map(|&corner| mirror.transform.transform_point3(corner)).collect();
            for cell in mirror.cells_at(layout, mirror.cells[0], &mirror.corners, mirror.plane.normal) {
                of_cell.push(cell.0, at);
            }
            for cell in mirror.cells_at(layout, mirror.cells[1], &beyond, mirror.threshold(layout).normal) {
                shown.push(at, cell);
            }
        }
        Self { list, of_cell, shown }
    }
}

impl WorldBuilder {
    /// Adds a mirror: a flat convex polygon that reflects on the side from which its `corners` run
    /// counter-clockwise. It may lie in a wall.
    pub fn add_mirror(&mut self, cell: CellId, corners: &[DVec3]) -> Result<(), WorldError> {
        self.add_any_mirror([Some(cell); 2], corners, None)
    }

    /// Adds such a polygon that shows another place. `transform` takes the space behind it to the
    /// space that it shows, which starts in `to`. It may turn, move and reflect, but not scale.
    ///
    /// Only sight goes through: eyes, movers and light are stopped as by a wall.
    pub fn add_portal_elsewhere(
        &mut self,
        cell: CellId,
        corners: &[DVec3],
        to: CellId,
        transform: DAffine3,
    ) -> Result<(), WorldError> {
        self.add_any_mirror([Some(cell), Some(to)], corners, Some(transform))
    }

    /// A cell that is not given is found by its place. With no transform it reflects.
    pub(crate) fn add_any_mirror(
        &mut self,
        cells: [Option<CellId>; 2],
        corners: &[DVec3],
        elsewhere: Option<DAffine3>,
    ) -> Result<(), WorldError> {
        if !corners.iter().copied().all(in_range) {
            return Err(WorldError::NotFinite("mirror"));
        }
        let no_area = || WorldError::Invalid("a mirror has no area".into());
        let plane = polygon::plane(corners).ok_or_else(no_area)?;
        let corners = polygon::outline(corners, &plane, self.layout.space.rounding() * 0.01);
        polygon::plane(&corners).ok_or_else(no_area)?;
        let transform = elsewhere.unwrap_or_else(|| {
            let [x, y, z] = DVec3::AXES.map(|axis| axis.reflect(plane.normal));
            DAffine3::from_cols(x, y, z, plane.normal * 2.0 * plane.offset)
        });
        check_transform(&transform)?;
        if !(transform.matrix3.transpose() * transform.matrix3).abs_diff_eq(DMat3::IDENTITY, 1e-5) {
            return WorldError::invalid("a portal's transform may not scale or shear");
        }
        cells.into_iter().flatten().try_for_each(|cell| self.use_cell(cell))?;
        self.mirrors.push(Mirror { corners, plane, transform, leads_elsewhere: elsewhere.is_some(), cells });
        Ok(())
    }

    /// Call when the cells are linked. One that stands in no cell can never be seen.
    pub(crate) fn hang_mirrors(&mut self) -> Mirrors {
        let mirrors = Mirrors::new(std::mem::take(&mut self.mirrors), &self.layout);
        for (at, mirror) in (0..).zip(&mirrors.list) {
            let Some(home) = mirror.home(&self.layout) else { continue };
            let (centre, mut mesh) = (polygon::centre(&mirror.corners), Mesh::default());
            mesh.add_polygon(&mirror.corners.iter().map(|&corner| (corner - centre).as_vec3()).collect::<Vec<_>>());
            let color = if mirror.leads_elsewhere { BLANK.with_w(1.0) } else { BLANK };
            let reach = if self.layout.node_tree.is_some() { Reach::BspTree } else { Reach::Nowhere };
            let material = self.add_material(Material { color, mirror: Some(at), ..Material::default() });
            let object = |mesh| Object::new(mesh, DAffine3::from_translation(centre), home).reaching(reach);
            // Only a mirror too large for a mesh's coordinates fails, and it is left out.
            _ = material
                .and_then(|material| self.add_mesh(&mesh, material))
                .and_then(|mesh| self.add_object(object(mesh)));
        }
        mirrors
    }
}
