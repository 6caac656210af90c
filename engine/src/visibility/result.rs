//! One camera's visibility, as callers read it.

use glam::{DAffine3, DVec2, DVec3, Vec4Swizzles};

use super::camera::Camera;
use super::cull::apertures::Apertures;
use super::cull::cones::{Cones, each_cone};
use super::cull::survivors::OrientedBox;
use super::cull::survivors::Survivors;
use super::flood::driver::{ViewVisibility, Views};
use super::lamps::reach::Lamps;
use super::view_projection::ViewProjection;
use crate::geometry::{Plane, polygon, rows};
use crate::world::{CellId, LightId, ObjectId, World};

/// What one camera saw in the last frame. Everything that is drawn reads this one result.
///
/// Methods that take a world must be given the one that the frame ran on.
///
/// ```
/// use viewcone::{Frame, Level};
///
/// let level = Level::generate("offices,cells=20")?;
/// let mut frame = Frame::default();
/// frame.cull(level.world(), &[level.spawns()[0].camera([1280, 720])])?;
///
/// let seen = frame.visibility(0);
/// assert!(seen.eye_cell().is_some_and(|cell| seen.sees(cell)));
/// for cell in seen.entered() {
///     println!("{:?} has come into view", level.world().cell_name(cell));
/// }
/// println!("{} objects to draw", seen.objects().len());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Visibility<'a> {
    pub(crate) flood: &'a ViewVisibility,
    pub(crate) cones: &'a Cones,
    pub(crate) apertures: &'a Apertures,
    pub(crate) survivors: &'a Survivors,
    pub(crate) lamps: &'a Lamps,
}

impl<'a> Visibility<'a> {
    /// The camera.
    pub fn camera(&self) -> &'a Camera {
        &self.flood.projection.camera
    }

    /// The cell of the eye. With none, every cell was given the whole screen.
    pub fn eye_cell(&self) -> Option<CellId> {
        self.flood.root
    }

    /// The cells in view, roughly nearest first.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = CellId> + use<'a> {
        self.flood.admitted.cells.iter().map(|admission| admission.cell)
    }

    /// Whether a cell is in view.
    pub fn sees(&self, cell: CellId) -> bool {
        self.flood.sees(cell)
    }

    /// The cells in view that were not in the frame before.
    pub fn entered(&self) -> impl Iterator<Item = CellId> + use<'a> {
        self.flood.admitted.cells.iter().filter(|admission| admission.is_new).map(|admission| admission.cell)
    }

    /// The cells that were in view in the frame before and are not now.
    pub fn left(&self) -> impl Iterator<Item = CellId> + use<'a> {
        let flood = self.flood;
        flood.admitted.previous.iter().map(|admission| admission.cell).filter(|&cell| !flood.sees(cell))
    }

    /// The objects that passed the cone test, each once, nearest cell first. Empty if the test
    /// did not run, or ran on the GPU, whose result is not read back.
    pub fn objects(&self) -> &'a [ObjectId] {
        &self.survivors.objects
    }

    /// Whether anything within a box may be seen in a cell. `shape` makes it of the cube from -1 to 1.
    /// For a host's own objects, with [`World::cells_around`].
    pub fn may_show(&self, cell: CellId, shape: &DAffine3) -> bool {
        let shape = OrientedBox::new(shape, &self.flood.projection);
        self.cones_of(cell).any(|cone| cone.iter().chain([&self.cones.near]).all(|&plane| shape.reaches(plane)))
    }

    /// How many openings between indoors and outdoors, or onto unloaded cells, the fragment
    /// shader had to follow. `None` if it did not need to look.
    pub fn apertures(&self) -> Option<usize> {
        self.apertures.are_needed.then_some(self.apertures.count())
    }

    /// Whether the flood of found cells was going to cost more than drawing everything, so that every cell was given the whole screen.
    pub fn gave_up(&self) -> bool {
        self.flood.portal_tests > 0 && !matches!(self.flood.views, Views::Flooded(_))
    }

    /// Whether the frame went on to cull objects that are hidden; see [`Occlusion`](crate::Occlusion).
    pub fn culls_hidden(&self) -> bool {
        self.cones.occludes
    }

    /// Whether a light shines into a cell.
    pub fn is_lit_by(&self, _world: &World, cell: CellId, light: LightId) -> bool {
        self.lamps.cells_of(light.slot).contains(&cell)
    }

    /// The views of a cell. Each is a polygon across the view cone at `depth` from the eye.
    pub fn views(&self, cell: CellId, depth: f64) -> Vec<Vec<DVec3>> {
        let projection = &self.flood.projection;
        let across = |cone: &[glam::Vec4]| {
            let planes = cone.iter().map(|plane| Plane { normal: plane.xyz().as_dvec3(), offset: (-plane.w).into() });
            polygon::clipped(&projection.corners_at(depth), planes)
                .into_iter()
                .map(|corner| corner + projection.eye())
                .collect()
        };
        self.cones_of(cell).map(across).collect()
    }

    pub(super) fn cones_of(&self, cell: CellId) -> impl Iterator<Item = &'a [glam::Vec4]> + use<'a> {
        let planes = self.flood.admitted.place_of(cell).map_or(0..0, |place| rows(&self.cones.of_cell[place]));
        each_cone(&self.cones.planes[planes])
    }
}

impl Camera {
    /// Where a segment lies in the picture, in pixels from its top left corner, once it is cut
    /// at the near plane. `None` if all of it is behind that. For drawing overlays.
    pub fn project_segment(&self, world: &World, ends: [DVec3; 2]) -> Option<[DVec2; 2]> {
        let projection = ViewProjection::new(self, world.space());
        let ([a, b], near) = (ends.map(|end| projection.homogeneous(end - self.eye)), world.space().near());
        let cut = |end: glam::DVec4| if end.z < near { a.lerp(b, (near - a.z) / (b.z - a.z)) } else { end };
        (a.z.max(b.z) >= near).then(|| [a, b].map(cut).map(|end| end.xy() / end.w + 0.5))
    }
}
