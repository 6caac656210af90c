//! The first step of visibility: which cells one camera sees, and through which views.

use super::admitted::Admitted;
use super::cover::Cover;
use super::exact::ExactFlood;
use super::fast::{Entrances, FastFlood};
use super::lens::Lens;
use super::octagon::Octagon;
use super::{Camera, Cull, Flood, Occlusion, Settings};
use crate::geometry::{Bounds, Plane};
use crate::world::{CellId, Layout, Space, World};

/// Where the admitted cells' views are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Views {
    Flooded(Flood),
    /// Every cell has the whole screen.
    Screen,
    /// Every cell has a view with no edges.
    Unbounded,
}

#[derive(Debug)]
pub(crate) struct Sight {
    pub(crate) lens: Lens,
    /// The cell that every ray starts in, if there is one.
    pub(crate) root: Option<CellId>,
    /// That cell, and any others that the near plane reaches into.
    roots: Vec<CellId>,
    pub(crate) admitted: Admitted,
    pub(crate) portal_tests: u64,
    /// What levels of detail are picked from, if they are.
    pub(crate) detail_eye: Option<glam::DVec3>,
    /// `Auto` only with portals.
    pub(super) occlusion: Occlusion,
    pub(super) cover: Cover,
    pub(super) views: Views,
    pub(super) fast: FastFlood,
    pub(super) exact: ExactFlood,
}

impl Default for Sight {
    fn default() -> Self {
        Self {
            lens: Lens::new(&Camera::new(glam::DVec3::ZERO, glam::DVec3::X, [1, 1]), Space::default()),
            root: None,
            roots: Vec::new(),
            admitted: Admitted::default(),
            portal_tests: 0,
            detail_eye: None,
            occlusion: Occlusion::Off,
            cover: Cover::default(),
            views: Views::Screen,
            fast: FastFlood::default(),
            exact: ExactFlood::default(),
        }
    }
}

impl Sight {
    #[inline(never)] // benches/stages.rs counts its instructions by name.
    pub(crate) fn update(&mut self, world: &World, camera: &Camera, settings: Settings) {
        let layout = &*world.layout;
        self.lens = Lens::for_flood(camera, layout);
        self.root = root_of(layout, &self.lens);
        self.admitted.restart(layout);
        (self.portal_tests, self.detail_eye) = (0, settings.detail_levels.then_some(camera.eye));
        self.cover.clear();
        let is_baseline = settings.cull != Cull::Portal && settings.occlusion == Occlusion::Auto;
        self.occlusion = if is_baseline { Occlusion::Off } else { settings.occlusion };

        if let (Cull::Portal, Some(root)) = (settings.cull, self.root) {
            self.views = Views::Flooded(settings.flood);
            self.lens.find_roots(layout, root, &mut self.roots);
            if self.occlusion != Occlusion::Off && layout.has_outdoors && layout.cells.reaches_outdoors[root.index()] {
                self.cover.draw(world, &self.lens);
            }
            let entrances = Entrances { within: &world.entrances.present, cover: &self.cover };
            self.portal_tests = match settings.flood {
                Flood::Fast => self
                    .fast
                    .run(layout, &self.lens, &self.roots, &mut self.admitted, entrances, |row| world.passes(row)),
                Flood::Exact => self.exact.run(world, &self.lens, &self.roots, &self.cover, &mut self.admitted),
            };
            return;
        }
        self.views = if settings.cull == Cull::None { Views::Unbounded } else { Views::Screen };
        let baked = layout.pvs.as_ref().filter(|_| settings.cull == Cull::Pvs).zip(self.root);
        for cell in layout.cell_ids().filter(|&cell| baked.is_none_or(|(pvs, root)| pvs.sees(root, cell))) {
            self.admitted.admit(cell, None);
        }
    }

    pub(crate) fn sees(&self, cell: CellId) -> bool {
        self.admitted.place_of(cell).is_some()
    }

    /// One bound round all of an admitted cell's views.
    pub(super) fn bound(&self, place: usize) -> Octagon {
        match self.views {
            Views::Flooded(Flood::Fast) => self.fast.bounds(place).iter().copied().fold(Octagon::EMPTY, Octagon::union),
            Views::Flooded(Flood::Exact) => self.exact.bound(place),
            Views::Screen | Views::Unbounded => self.lens.screen,
        }
    }
}

/// The eye's cell. Parallel rays start all over a rectangle, which must lie in it too, unless
/// the cells were found.
pub(crate) fn root_of(layout: &Layout, lens: &Lens) -> Option<CellId> {
    layout
        .place(lens.camera.cell, lens.eye())
        .filter(|&cell| !lens.is_parallel || layout.is_found || holds_rectangle(layout, cell, lens))
}

/// It must also keep clear of the cell's portals, so that no ray starts in an opening.
fn holds_rectangle(layout: &Layout, cell: CellId, lens: &Lens) -> bool {
    let (corners, clearance) = (lens.corners_at(0.0).map(|corner| lens.eye() + corner), 2.0 * layout.space.rounding());
    let (around, plane) = (Bounds::of(corners).grown(clearance), Plane::through(lens.eye(), lens.forward));
    let touches = |bounds: &Bounds| {
        let reach = plane.normal.abs().dot(bounds.size() * 0.5) + clearance;
        bounds.overlaps(&around) && plane.distance(bounds.centre()).abs() <= reach
    };
    let mut is_clear = true;
    layout.visit_portals(cell, touches, |row| {
        let is_before = |corner: &glam::DVec3| layout.portals.planes[row].distance(*corner) > clearance;
        is_clear &= corners.iter().all(is_before) || !touches(&Bounds::of(layout.portals.polygon(row).iter().copied()));
    });
    let cells = &layout.cells;
    let is_inside = if cell.is_outdoors() {
        !cells.index.leaves(touches).flatten().any(|at| touches(&cells.bounds[cells.by_place[at as usize].index()]))
    } else {
        !cells.volume(cell).is_empty() && corners.iter().all(|&corner| layout.holds(cell, corner))
    };
    is_clear && is_inside
}
