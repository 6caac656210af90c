//! Adding mirrors, and portals that lead elsewhere, to a [`WorldBuilder`].

use glam::{DAffine3, DMat3, DVec3, Vec4};

use super::WorldBuilder;
use crate::geometry::polygon;
use crate::world::objects::mirrors::{Mirror, Mirrors};
use crate::world::objects::rows::check_transform;
use crate::world::{CellId, Material, Mesh, Object, WorldError, in_range};

/// What a mirror shows past the limit on repeats. Its alpha is the share of light that a mirror gives back.
const BLANK: Vec4 = Vec4::new(0.25, 0.28, 0.3, 0.9);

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
    #[doc(alias = "remote portal", alias = "teleporter")]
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
    pub(super) fn place_mirrors(&mut self) -> Mirrors {
        let mirrors = Mirrors::new(std::mem::take(&mut self.mirrors), &self.layout);
        for (at, mirror) in (0..).zip(&mirrors.list) {
            let Some(home) = mirror.home(&self.layout) else { continue };
            let (centre, mut mesh) = (polygon::centre(&mirror.corners), Mesh::default());
            mesh.add_polygon(&mirror.corners.iter().map(|&corner| (corner - centre).as_vec3()).collect::<Vec<_>>());
            let color = if mirror.leads_elsewhere { BLANK.with_w(1.0) } else { BLANK };
            let reach = Mirror::reach(&self.layout);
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
