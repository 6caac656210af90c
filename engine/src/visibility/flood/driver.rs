//! Starts the flood for a view of any kind, and keeps what it found.

use arrayvec::ArrayVec;
use glam::DVec3;

use super::admitted::Admitted;
use super::exact::ExactFlood;
use super::fast::{FastFlood, Limits};
use super::occlusion_buffer::OcclusionBuffer;
use crate::geometry::{Bounds, Plane, polygon};
use crate::visibility::camera::Camera;
use crate::visibility::octagon::Octagon;
use crate::visibility::settings::{Cull, Flood, Occlusion, Settings};
use crate::visibility::view::{Kind, Layer, View};
use crate::visibility::view_projection::ViewProjection;
use crate::world::{CellId, Hint, Layout, Space, World};

/// A flood of found cells may make this many tests, and one more for every so many triangles of the world. It would then
/// have been as quick to draw them all. The exact flood is a reference, and has a hundred times as many.
const SPARE_TESTS: u64 = 4000;
const TRIANGLES_PER_TEST: u64 = 16;
const EXACT_TESTS: u64 = 100;

/// Where the admitted cells' views are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Views {
    Flooded(Flood),
    /// Every cell has the whole screen.
    Screen,
    /// Every cell has a view with no edges.
    Unbounded,
}

/// The cells that one view sees, and the screen bounds through which it sees each.
#[derive(Debug)]
pub(crate) struct ViewVisibility {
    pub(crate) kind: Kind,
    pub(crate) projection: ViewProjection,
    /// Nothing behind this is there.
    pub(crate) clip_plane: Option<Plane>,
    /// The cell that every ray starts in, if there is one.
    pub(crate) root: Option<CellId>,
    /// That cell, and any others that the near plane reaches into.
    roots: Vec<CellId>,
    pub(crate) admitted: Admitted,
    pub(crate) portal_tests: u64,
    /// These two are as in [`View`].
    pub(crate) only: Option<Layer>,
    pub(crate) lod_eye: Option<DVec3>,
    /// `Auto` only with portals.
    pub(crate) occlusion: Occlusion,
    pub(crate) occlusion_buffer: OcclusionBuffer,
    /// Whether it drops the objects that cover no sample or face away, however few there are.
    pub(crate) is_strict: bool,
    pub(crate) views: Views,
    pub(crate) fast: FastFlood,
    pub(crate) exact: ExactFlood,
}

impl Default for ViewVisibility {
    fn default() -> Self {
        Self {
            projection: ViewProjection::new(&Camera::new(DVec3::ZERO, DVec3::X, [1, 1]), Space::default()),
            clip_plane: None,
            kind: Kind::Camera,
            root: None,
            roots: Vec::new(),
            admitted: Admitted::default(),
            portal_tests: 0,
            only: None,
            lod_eye: None,
            occlusion: Occlusion::Off,
            occlusion_buffer: OcclusionBuffer::default(),
            is_strict: false,
            views: Views::Screen,
            fast: FastFlood::default(),
            exact: ExactFlood::default(),
        }
    }
}

impl ViewVisibility {
    #[inline(never)] // benches/stages.rs counts its instructions by name.
    pub(crate) fn update(&mut self, world: &World, view: &View, settings: Settings) {
        let (layout, View { camera, kind, only, scissor, lod_eye }, settings) =
            (&*world.layout, view, view.kind.settings(settings));
        self.projection = match kind {
            Kind::LampReach { .. } => ViewProjection::new(camera, layout.space),
            _ => ViewProjection::for_flood(camera, layout),
        };
        self.projection.screen = scissor.unwrap_or(self.projection.screen);
        (self.kind, self.only, self.lod_eye, self.portal_tests) = (*kind, *only, *lod_eye, 0);
        self.is_strict = kind.casts() && settings.cull == Cull::Portal && !camera.multisampled;
        self.find_roots(world);
        self.admitted.restart(layout);
        self.occlusion_buffer.clear();
        let is_baseline = settings.cull != Cull::Portal && settings.occlusion == Occlusion::Auto;
        self.occlusion = if is_baseline { Occlusion::Off } else { settings.occlusion };

        if let (Cull::Portal, Some(root)) = (settings.cull, self.root) {
            let has_way_out = layout.has_outdoors && layout.cells.reaches_outdoors[root.index()];
            if self.occlusion != Occlusion::Off && has_way_out && *kind == Kind::Camera {
                self.occlusion_buffer.draw(world, &self.projection);
            }
            if self.flood(world, settings.flood) {
                return;
            }
        }
        self.views = if settings.cull == Cull::None { Views::Unbounded } else { Views::Screen };
        let baked = layout.pvs.as_ref().filter(|_| settings.cull == Cull::Pvs && self.root.is_some());
        for cell in layout.cell_ids() {
            let is_listed = baked.is_none_or(|pvs| self.roots.iter().any(|&root| pvs.sees(root, cell)));
            if is_listed
                && self.admitted.place_of(cell).is_none()
                && self.is_in_range(&layout.cells.bounds[cell.index()])
            {
                self.admitted.admit(cell, None);
            }
        }
    }

    fn find_roots(&mut self, world: &World) {
        let layout = &*world.layout;
        self.clip_plane = None;
        self.root = match self.kind {
            Kind::Mirror { mirror, .. } => {
                self.clip_plane = Some(world.mirrors.list[mirror as usize].clip_plane(layout));
                world.mirrors.shown.get(mirror).clone_into(&mut self.roots);
                self.root = self.roots.first().copied();
                return;
            }
            Kind::SunPage if !layout.index.only_culls() => Some(CellId::OUTDOORS),
            _ => root_of(layout, &self.projection),
        };
        self.root.inspect(|&root| self.projection.find_roots(layout, root, &mut self.roots));
    }

    /// Returns whether it finished. If not, every cell must have the whole screen.
    fn flood(&mut self, world: &World, flood: Flood) -> bool {
        let Self { projection, roots, admitted, occlusion_buffer, fast, exact, kind, .. } = self;
        let layout = &*world.layout;
        // What a lamp lights is part of the picture, so it must not depend on the cost.
        let may_give_up = layout.index.only_culls() && !matches!(kind, Kind::LampReach { .. });
        let most_tests = match flood {
            _ if !may_give_up => u64::MAX,
            Flood::Fast => SPARE_TESTS + world.statics.tally.triangles / TRIANGLES_PER_TEST,
            Flood::Exact => (SPARE_TESTS + world.statics.tally.triangles / TRIANGLES_PER_TEST) * EXACT_TESTS,
        };
        let limits = Limits { within: &world.entrances.present, occlusion_buffer, most_tests };
        self.views = Views::Flooded(flood);
        self.portal_tests = match (kind.range(), flood) {
            (None, Flood::Exact) => exact.run(world, projection, roots, limits, admitted),
            (None, Flood::Fast) => fast.run(layout, projection, roots, admitted, limits, |row| world.passes(row)),
            (Some(range), _) => {
                let limits = Limits { within: &Bounds::around(projection.eye(), DVec3::splat(range)), ..limits };
                let passes = |row: usize| match kind {
                    // Unloaded cells count, so that streaming never has to flood a light again.
                    Kind::LampReach { .. } => world.open[row] && !is_crack(layout, row),
                    _ => world.passes(row),
                };
                let passes = |row| layout.portals.is_within(row, projection.eye(), range) && passes(row);
                fast.run(layout, projection, roots, admitted, limits, passes)
            }
        };
        self.portal_tests <= most_tests
    }

    /// Whether a box is in a lamp's range, or across a page's rays. No baseline draws more for a shadow map than that.
    #[inline]
    pub(crate) fn is_in_range(&self, bounds: &Bounds) -> bool {
        let ViewProjection { right, up, window, .. } = self.projection;
        // A box with no end gives no number here, and so is not beside.
        let is_beside = |axis: DVec3| {
            axis.dot(bounds.centre() - self.projection.eye()).abs() - axis.abs().dot(bounds.size() * 0.5) > window[1]
        };
        match self.kind {
            Kind::SunPage => !is_beside(right) && !is_beside(up),
            kind => kind.range().is_none_or(|range| bounds.distance_squared(self.projection.eye()) <= range * range),
        }
    }

    /// The plane that all its cones share, relative to the eye.
    pub(crate) fn near_plane(&self) -> glam::Vec4 {
        let Self { projection, clip_plane, .. } = self;
        clip_plane
            .map_or(projection.forward.extend(-projection.space.near()), |plane| {
                plane.normal.extend(plane.distance(projection.eye()))
            })
            .as_vec4()
    }

    /// The cone of a screen bound, with the near plane.
    pub(crate) fn cone_of(&self, bound: Octagon) -> ArrayVec<glam::Vec4, 9> {
        self.projection.planes_of(bound).chain([self.near_plane()]).collect()
    }

    /// Whether anything in a box may show within a cone.
    #[inline]
    pub(crate) fn may_show(&self, bounds: &Bounds, cone: &[glam::Vec4]) -> bool {
        self.projection.box_touches(bounds, cone) && !self.occlusion_buffer.hides_box(&self.projection, bounds)
    }

    /// The offset and the size, in the target, of the pixels that it draws.
    pub(crate) fn scissor(&self) -> [u32; 4] {
        let [right, bottom, _, _, left, top, ..] =
            self.projection.screen.extents().map(|own| u32::from(own.unsigned_abs()));
        let [x, y] = self.projection.camera.offset;
        [x + left, y + top, right + 1 - left, bottom + 1 - top]
    }

    pub(crate) fn sees(&self, cell: CellId) -> bool {
        self.admitted.contains(cell)
    }

    /// One bound round all of an admitted cell's views.
    pub(crate) fn bound(&self, place: usize) -> Octagon {
        match self.views {
            Views::Flooded(Flood::Fast) => self.fast.bounds(place).iter().copied().fold(Octagon::EMPTY, Octagon::union),
            Views::Flooded(Flood::Exact) => self.exact.bound(place),
            Views::Screen | Views::Unbounded => self.projection.screen,
        }
    }
}

/// A lamp lights all of each cell that it reaches, which is too much for a crack to let through.
fn is_crack(layout: &Layout, row: usize) -> bool {
    let is_short = |(from, to): (DVec3, DVec3)| from.distance(to) < layout.space.crack();
    let fit = layout.portals.fit(row);
    let is_narrow = || fit.depth == 0.0 && polygon::edges(layout.portals.polygon(row)).any(is_short);
    layout.index.has_fitted_portals() && (fit.is_crack || is_narrow())
}

/// The eye's cell. Parallel rays start all over a rectangle, which must lie in it too, unless
/// the cells were found.
fn root_of(layout: &Layout, projection: &ViewProjection) -> Option<CellId> {
    layout.locate_with(projection.eye(), Hint::Given(projection.camera.cell)).filter(|&cell| {
        !projection.is_parallel || layout.index.only_culls() || holds_rectangle(layout, cell, projection)
    })
}

/// It must also keep clear of the cell's portals, so that no ray starts in an opening.
fn holds_rectangle(layout: &Layout, cell: CellId, projection: &ViewProjection) -> bool {
    let (corners, clearance) =
        (projection.corners_at(0.0).map(|corner| projection.eye() + corner), 2.0 * layout.space.rounding());
    let (around, plane) = (Bounds::of(corners).grown(clearance), Plane::through(projection.eye(), projection.forward));
    let touches = |bounds: &Bounds| {
        let reach = plane.normal.abs().dot(bounds.size() * 0.5) + clearance;
        bounds.overlaps(&around) && plane.distance(bounds.centre()).abs() <= reach
    };
    let mut is_clear = true;
    layout.visit_portals(cell, touches, |row| {
        let is_before = |corner: &DVec3| layout.portals.planes[row].distance(*corner) > clearance;
        is_clear &= corners.iter().all(is_before) || !touches(&Bounds::of(layout.portals.polygon(row).iter().copied()));
    });
    let cells = &layout.cells;
    let is_inside = if cell.is_outdoors() {
        !layout.rooms_near(touches).any(|room| touches(&cells.bounds[room.index()]))
    } else {
        let misses = |notch: &Vec<Plane>| polygon::clipped(&corners, notch.iter().copied()).is_empty();
        !cells.volume(cell).is_empty()
            && corners.iter().all(|&corner| layout.holds(cell, corner))
            && cells.extent(cell).notches.iter().all(misses)
    };
    is_clear && is_inside
}
