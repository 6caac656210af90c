//! Which regions an eye needs, and how soon.

use glam::{DVec3, IVec2};

use crate::world::{CellId, Hint, LoadRule, RegionId, World};

/// Regions leave this much further out than they join, so that none flickers at the border.
const HYSTERESIS: f64 = 1.2;
/// For the same reason, the eye keeps its square until it is this share of one outside it.
const OVERSTAY: f64 = 0.125;

/// The squares along X and Y of a world whose cells come and go.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    pub(crate) side: f64,
    /// So many squares are loaded on each side of the eye's.
    pub(crate) reach: u32,
    /// The square that the world's layout was last made round.
    pub(crate) centre: IVec2,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Urgency {
    /// The least is loaded first.
    Wanted(f64),
    /// It stays if it is there.
    Kept,
    Unwanted,
}

#[derive(Debug, Default)]
pub(super) struct Needs {
    pub(super) radius: f64,
    pub(super) grid: Option<Grid>,
    eye: DVec3,
    /// The last that the eye was in, if it is in none now.
    cell: Option<CellId>,
    has_way_out: bool,
    /// For each region, how many steps from the eye's list of visible cells it is, if it is near.
    listed: Vec<Option<u8>>,
    /// The eye's cell, and the generation of the layout, that `listed` was made for.
    listed_for: (Option<CellId>, u64),
}

impl Needs {
    pub(super) fn new(radius: f64, grid: Option<Grid>) -> Self {
        Self { radius, grid, ..Self::default() }
    }

    pub(super) fn follow(&mut self, world: &World, eye: DVec3, given: Option<CellId>) {
        let cell = world.layout.locate_with(eye, Hint::Given(given));
        (self.eye, self.has_way_out) = (eye, cell.is_none_or(|cell| world.reaches_outdoors(cell)));
        self.cell = cell.or(self.cell).filter(|&cell| world.layout.has(cell));
        if self.listed_for != (self.cell, world.layout_generation) {
            self.list(world);
        }
    }

    /// The square to make a new layout round, if it is no longer the grid's centre. Sealed rooms may lie far
    /// from the square that they belong to, so an eye in one stays there.
    pub(super) fn new_centre(&self) -> Option<IVec2> {
        let grid = self.grid.filter(|_| self.has_way_out)?;
        let place = self.eye.truncate() / grid.side;
        let has_left = (place - grid.centre.as_dvec2() - 0.5).abs().max_element() > 0.5 + OVERSTAY;
        Some(place.floor().as_ivec2()).filter(|&square| has_left && square != grid.centre)
    }

    pub(super) fn urgency(&self, world: &World, id: RegionId) -> Urgency {
        let region = &world.regions[id.index()];
        match (region.rule, self.grid) {
            (LoadRule::Near, _) if self.has_way_out || !region.cells.is_empty() => {
                match region.bounds.distance_squared(self.eye).sqrt() {
                    distance if distance < self.radius => Urgency::Wanted(distance),
                    distance if distance <= self.radius * HYSTERESIS => Urgency::Kept,
                    _ => Urgency::Unwanted,
                }
            }
            (LoadRule::Square(square), Some(grid))
                if self.has_way_out && square.chebyshev_distance(grid.centre) <= grid.reach =>
            {
                Urgency::Wanted(((square.as_dvec2() + 0.5) * grid.side).distance(self.eye.truncate()))
            }
            (LoadRule::Listed, _) => {
                let steps = self.listed.get(id.index()).copied().flatten();
                steps.map_or(Urgency::Unwanted, |steps| Urgency::Wanted(steps.into()))
            }
            _ => Urgency::Unwanted,
        }
    }

    /// The eye's cell and what it lists. Then their neighbours, whose objects may reach into them,
    /// and what the eye's own neighbours list, since it may step into one at any moment.
    fn list(&mut self, world: &World) {
        let layout = &*world.layout;
        self.listed_for = (self.cell, world.layout_generation);
        self.listed.clear();
        let Some((cell, pvs)) = self.cell.filter(|cell| !cell.is_outdoors()).zip(layout.pvs.as_ref()) else { return };
        self.listed.resize(world.regions.len(), None);
        let seen = |cell: CellId| pvs.list(cell).iter().copied().chain([cell]).filter(|cell| !cell.is_outdoors());
        let neighbours = |cell: CellId| layout.portals_of(cell).map(|row| layout.portals.beyond[row]);
        let mut mark = |cell: CellId, steps: u8| {
            if let Some(region) = layout.cells.regions[cell.index()] {
                self.listed[region.index()].get_or_insert(steps);
            }
        };
        mark(cell, 0);
        seen(cell).for_each(|cell| mark(cell, 1));
        seen(cell).flat_map(neighbours).for_each(|cell| mark(cell, 2));
        neighbours(cell).filter(|next| !next.is_outdoors()).flat_map(seen).for_each(|cell| mark(cell, 3));
    }
}
