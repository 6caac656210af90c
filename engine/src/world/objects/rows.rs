//! The table of objects, whose rows are laid out as the shaders read them.

use bytemuck::{Pod, Zeroable};
use glam::{DAffine3, DVec3, Mat3A, Vec3, Vec3A, Vec4};
use viewcone_shaders::constants::{ABSENT, DAYLIT, OUTDOORS, STRADDLES};

use crate::world::cells::layout::Layout;
use crate::world::error::in_range;
use crate::world::mesh::material::pack_color;
use crate::world::mesh::submeshes::Submesh;
use crate::world::table::column::Column;
use crate::world::{CellId, MeshId, Reach, WorldError};

/// A mesh, placed in a cell.
///
/// An object also belongs to the cells that it reaches into through portals. For a static object
/// that means by more than 1 cm, and one placed outdoors belongs there alone. For a mover it
/// means that its bounding sphere touches the portal.
#[derive(Clone, Copy, Debug)]
#[doc(alias = "instance")]
pub struct Object {
    pub(crate) mesh: MeshId,
    pub(crate) transform: DAffine3,
    pub(crate) cell: CellId,
    pub(crate) tint: [u8; 4],
    pub(crate) reach: Reach,
    pub(crate) is_solid: bool,
}

impl Object {
    /// The transform may mirror, shear and scale unevenly.
    pub fn new(mesh: MeshId, transform: DAffine3, cell: CellId) -> Self {
        Self { mesh, transform, cell, tint: [255; 4], reach: Reach::Portals, is_solid: true }
    }

    /// Multiplies its colour and alpha, each by a factor from 0 to 1.
    #[must_use]
    pub fn tinted(self, tint: Vec4) -> Self {
        Self { tint: pack_color(tint), ..self }
    }

    /// Keeps it to its cell, wherever it reaches or moves. Rain is confined to the outdoors.
    #[must_use]
    pub fn confined(self) -> Self {
        self.reaching(Reach::Nowhere)
    }

    /// For a mover that blocks no sweep.
    pub(crate) fn intangible(self) -> Self {
        Self { is_solid: false, ..self }
    }

    pub(crate) fn reaching(self, reach: Reach) -> Self {
        Self { reach, ..self }
    }
}

#[inline]
pub(crate) fn check_transform(transform: &DAffine3) -> Result<(), WorldError> {
    let DAffine3 { matrix3, translation } = *transform;
    let finite = [matrix3.x_axis, matrix3.y_axis, matrix3.z_axis, translation].into_iter().all(in_range);
    if finite { Ok(()) } else { Err(WorldError::NotFinite("transform")) }
}

/// `Object` in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct ObjectRow {
    /// The rows of the transform.
    pub(crate) transform: [Vec4; 3],
    /// What rounding took from the translation. Adding it after the eye has been subtracted
    /// keeps objects in place far from the origin.
    pub(crate) remainder: Vec3,
    pub(crate) submesh: u32,
    pub(crate) tint: [u8; 4],
    /// The cell that holds it, whose lights it takes.
    pub(crate) cell: u32,
    pub(crate) flags: u32,
    /// 0 for a whole mesh; else which cluster of its object it is, counting from 1.
    pub(crate) cluster: u32,
}

impl ObjectRow {
    pub(crate) fn new(object: &Object, submesh: u32) -> Self {
        let mut row = Self { submesh, tint: object.tint, cell: object.cell.0, ..Self::zeroed() };
        row.set_transform(&object.transform);
        row
    }

    pub(super) fn flags_for(layout: &Layout, cells: &[CellId]) -> u32 {
        if layout.index.is_lit_as_outdoors() && !cells.is_empty() {
            return OUTDOORS | DAYLIT | if cells.len() > 1 { STRADDLES } else { 0 };
        }
        let flags = |&cell: &CellId| layout.side_of(cell) | if layout.is_seen_outside(cell) { DAYLIT } else { 0 };
        cells.iter().map(flags).fold(0, |all, own| all | own)
    }

    /// Takes the first of its cells for its own, and its flags from them all.
    pub(super) fn set_cells(&mut self, layout: &Layout, cells: &[CellId]) {
        (self.cell, self.flags) = (cells.first().map_or(self.cell, |home| home.0), Self::flags_for(layout, cells));
    }

    /// The submesh that is drawn for it: by its distance from `eye`, or with none the finest.
    /// `select_lod` in the cull shader is this one's twin.
    #[inline]
    pub(crate) fn select_lod(&self, submeshes: &[Submesh], eye: Option<DVec3>) -> u32 {
        let Some(eye) = eye else { return self.submesh };
        let distance = (self.translation() - eye).as_vec3().length();
        let is_passed = |submesh: &&Submesh| submesh.has_coarser() && distance >= submesh.coarser_from;
        self.submesh + submeshes[self.submesh as usize..].iter().take_while(is_passed).count() as u32
    }

    /// Whether it belongs to any cell. Free rows and hidden movers do not.
    pub(crate) fn is_placed(&self) -> bool {
        self.flags != 0
    }

    /// Whether it is part of a door that is open.
    #[inline]
    pub(crate) fn is_absent(&self) -> bool {
        self.flags & ABSENT != 0
    }

    #[inline]
    pub(super) fn set_transform(&mut self, transform: &DAffine3) {
        let (rows, rounded) = (transform.matrix3.transpose(), transform.translation.as_vec3());
        self.transform = [
            rows.x_axis.as_vec3().extend(rounded.x),
            rows.y_axis.as_vec3().extend(rounded.y),
            rows.z_axis.as_vec3().extend(rounded.z),
        ];
        self.remainder = (transform.translation - rounded.as_dvec3()).as_vec3();
    }

    #[inline]
    pub(crate) fn linear(&self) -> Mat3A {
        let [x, y, z] = self.transform;
        Mat3A::from_cols(Vec3A::from_vec4(x), Vec3A::from_vec4(y), Vec3A::from_vec4(z)).transpose()
    }

    #[inline]
    pub(crate) fn translation(&self) -> DVec3 {
        let [x, y, z] = self.transform;
        Vec3::new(x.w, y.w, z.w).as_dvec3() + self.remainder.as_dvec3()
    }

    pub(crate) fn is_mirrored(&self) -> bool {
        self.linear().determinant() < 0.0
    }

    pub(crate) fn affine(&self) -> DAffine3 {
        DAffine3::from_mat3_translation(self.linear().as_dmat3(), self.translation())
    }

    #[inline]
    pub(crate) fn centre(&self, submesh: &Submesh) -> DVec3 {
        self.translation() + (self.linear() * submesh.centre).as_dvec3()
    }

    /// A sphere that holds the submesh in spite of its own rounding, with the radius in `w`.
    #[inline]
    pub(crate) fn sphere(&self, submesh: &Submesh) -> Vec4 {
        let linear = self.linear();
        // Gershgorin's bound on the largest stretch is exact unless the transform shears.
        let stretch = ((linear.transpose() * linear).abs() * Vec3A::ONE).max_element().sqrt();
        let corner = (linear.abs() * submesh.half).length();
        let centre = self.centre(submesh).as_vec3();
        let radius = (submesh.radius * stretch).min(corner);
        let scale = radius + centre.abs().max_element() + submesh.centre.abs().max_element() * stretch;
        centre.extend(radius + scale * 4.0 * f32::EPSILON)
    }
}

/// Spheres have a column of their own because most objects that are tested get no further.
#[derive(Debug, Default)]
pub(crate) struct ObjectTable {
    pub(crate) spheres: Column<Vec4>,
    pub(crate) rows: Column<ObjectRow>,
}

#[inline]
pub(crate) fn sphere_bounds(sphere: Vec4) -> crate::geometry::Bounds {
    crate::geometry::Bounds::around(sphere.truncate().as_dvec3(), DVec3::splat(sphere.w.into()))
}
