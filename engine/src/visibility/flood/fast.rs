//! The fast flood: a few merged screen bounds for each cell.
//!
//! Exact views multiply, since every route to a cell leaves one. Here the views that reach a cell
//! are merged into at most [`BOUNDS`] octagons, so the work follows the number of cells. A portal
//! is projected once, and passing a view through it is one `min`. Bounds only ever grow, in whole
//! pixels, so the flood ends on any graph; and they hold every exact view, so nothing is lost.
//!
//! Cells are taken in waves, each one portal further from the eye. What a cell or a portal will
//! need is then known well before its turn, and is fetched while others are worked on.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::ops::Range;

use arrayvec::ArrayVec;
use foldhash::fast::FixedState;

use super::admitted::Admitted;
use super::occlusion_buffer::OcclusionBuffer;
use crate::geometry::{Bounds, rows};
use crate::visibility::octagon::Octagon;
use crate::visibility::view_projection::{Clipper, QuickProjection, ViewProjection};
use crate::world::{CellId, Layout, Portals};

/// Enough to keep distant doorways apart.
const BOUNDS: usize = 4;
/// A portal is projected this many portals after it was listed, by when its outline is in the cache.
const FETCH_AHEAD: usize = 16;

/// What holds a flood back.
#[derive(Clone, Copy)]
pub(crate) struct Limits<'a> {
    /// These two say which portals of an index may be passed.
    pub(crate) within: &'a Bounds,
    pub(crate) occlusion_buffer: &'a OcclusionBuffer,
    /// Past this many tests it gives up.
    pub(crate) most_tests: u64,
}

#[derive(Debug, Default)]
pub(crate) struct FastFlood {
    /// One for each admitted cell.
    states: Vec<State>,
    exits: Vec<Exit>,
    /// The places of the cells being taken, and of those to take next.
    wave: Vec<u32>,
    next_wave: Vec<u32>,
    /// Those of the cells with an index, each under its distance. They wait for the others to add to their views.
    waiting: BinaryHeap<Reverse<(u64, u32)>>,
    /// For the first portal of each group of an index that has been listed, the group's exits.
    groups: HashMap<usize, Range<u32>, FixedState>,
    clipper: Clipper,
}

#[derive(Debug)]
struct State {
    bounds: [Octagon; BOUNDS],
    count: u8,
    /// A bit for each bound that has grown since the cell was last taken.
    grown: u8,
    /// Its portals that face the eye.
    exits: Range<u32>,
}

/// A portal, projected.
#[derive(Clone, Copy, Debug)]
struct Exit {
    bound: Octagon,
    row: u32,
    beyond: CellId,
}

impl State {
    #[inline(always)]
    fn new(view: Octagon) -> Self {
        Self { bounds: [view; BOUNDS], count: 1, grown: 1, exits: 0..0 }
    }

    #[inline(always)]
    fn add(&mut self, view: Octagon) {
        let bounds = &self.bounds[..self.count.into()];
        let (mut growth, mut nearest) = (i32::MAX, 0);
        for (at, &bound) in bounds.iter().enumerate() {
            if bound.contains(view) {
                return;
            }
            let waste = bound.union(view).area() - bound.area();
            if waste < growth {
                (growth, nearest) = (waste, at);
            }
        }
        // Views that overlap or abut merge with little waste. Others get a bound of their own.
        let at = if growth / 2 <= view.area() || bounds.len() == BOUNDS {
            self.bounds[nearest] = self.bounds[nearest].union(view);
            nearest
        } else {
            self.bounds[usize::from(self.count)] = view;
            self.count += 1;
            usize::from(self.count) - 1
        };
        self.grown |= 1 << at;
    }
}

impl FastFlood {
    /// Floods from `roots` through the portals that `passes` accepts, and returns how many times
    /// a view was tested against a portal. If that is over the limit, it did not finish.
    pub(crate) fn run(
        &mut self,
        layout: &Layout,
        projection: &ViewProjection,
        roots: &[CellId],
        admitted: &mut Admitted,
        limits: Limits,
        passes: impl Fn(usize) -> bool,
    ) -> u64 {
        match layout.index.has_fitted_portals() {
            true => run_with_widest_simd::<_, true>(self, layout, projection, roots, admitted, limits, passes),
            false => run_with_widest_simd::<_, false>(self, layout, projection, roots, admitted, limits, passes),
        }
    }

    pub(crate) fn bounds(&self, place: usize) -> &[Octagon] {
        let state = &self.states[place];
        &state.bounds[..state.count.into()]
    }

    /// Lists the portals that may face the eye and be passed, and returns where.
    #[inline(always)]
    fn list_exits(
        &mut self,
        layout: &Layout,
        quick: &QuickProjection,
        portals: Range<usize>,
        passes: &impl Fn(usize) -> bool,
    ) -> Range<u32> {
        let first = self.exits.len() as u32;
        let Portals { rough_planes, beyond, .. } = &layout.portals;
        for ((row, &plane), &beyond) in portals.clone().zip(&rough_planes[portals.clone()]).zip(&beyond[portals]) {
            if quick.may_face(plane) && passes(row) {
                prefetch(&layout.portals.outlines, row);
                self.exits.push(Exit { bound: Octagon::EMPTY, row: row as u32, beyond });
            }
        }
        first..self.exits.len() as u32
    }

    #[inline(always)]
    fn project<const FITTED: bool>(
        &mut self,
        layout: &Layout,
        projection: &ViewProjection,
        quick: &QuickProjection,
        exits: Range<usize>,
    ) {
        for exit in &mut self.exits[exits] {
            let row = exit.row as usize;
            exit.bound = match quick.bound_portal::<FITTED>(layout, row) {
                Some(bound) => bound,
                None if projection.faces(layout, row) => projection.bound_portal(layout, row, &mut self.clipper),
                None => Octagon::EMPTY,
            };
        }
    }

    /// Passes the grown views of a cell with an index through the groups that they touch, and returns the tests.
    #[inline(always)]
    fn take_indexed<const FITTED: bool>(
        &mut self,
        place: usize,
        (layout, projection, quick): (&Layout, &ViewProjection, &QuickProjection),
        admitted: &mut Admitted,
        Limits { within, occlusion_buffer, .. }: Limits,
        passes: &impl Fn(usize) -> bool,
    ) -> u64 {
        let Some(index) = layout.portal_index(admitted.cells[place].cell) else { return 0 };
        let (grown, bounds, mut tests) = (std::mem::take(&mut self.states[place].grown), self.states[place].bounds, 0);
        for view in (0..BOUNDS).filter(|at| grown >> at & 1 != 0).map(|at| bounds[at]) {
            let cone: ArrayVec<_, 8> = projection.planes_of(view).collect();
            let in_view = |group: &_| {
                within.overlaps(group)
                    && projection.box_touches(group, &cone)
                    && !occlusion_buffer.hides_box(projection, group)
            };
            for portals in index.groups_where(in_view) {
                let exits = self.group::<FITTED>((layout, projection, quick), portals, occlusion_buffer, passes);
                self.push_on(layout, view, &exits, admitted);
                tests += exits.len() as u64;
            }
        }
        tests
    }

    /// The exits of one group of an index, which are projected when they are first asked for.
    #[inline(always)]
    fn group<const FITTED: bool>(
        &mut self,
        (layout, projection, quick): (&Layout, &ViewProjection, &QuickProjection),
        portals: Range<usize>,
        occlusion_buffer: &OcclusionBuffer,
        passes: &impl Fn(usize) -> bool,
    ) -> Range<u32> {
        if let Some(exits) = self.groups.get(&portals.start) {
            return exits.clone();
        }
        let exits = self.list_exits(layout, quick, portals.clone(), passes);
        self.project::<FITTED>(layout, projection, quick, rows(&exits));
        for exit in &mut self.exits[rows(&exits)] {
            if occlusion_buffer.hides_portal(layout, projection, exit.row as usize, exit.bound) {
                exit.bound = Octagon::EMPTY;
            }
        }
        self.groups.insert(portals.start, exits.clone());
        exits
    }

    /// Passes a view through each of these exits.
    #[inline(always)]
    fn push_on(&mut self, layout: &Layout, view: Octagon, exits: &Range<u32>, admitted: &mut Admitted) {
        for exit in &self.exits[rows(exits)] {
            let through = view.intersection(exit.bound);
            if through.is_empty() {
                continue;
            }
            if let Some(place) = admitted.place_of(exit.beyond) {
                let state = &mut self.states[place];
                let was_waiting = state.grown != 0;
                state.add(through);
                if !was_waiting && state.grown != 0 {
                    self.next_wave.push(place as u32);
                }
            } else {
                let portals = layout.portals_of(exit.beyond);
                prefetch(&layout.portals.rough_planes, portals.start);
                prefetch(&layout.portals.rough_planes, portals.end.wrapping_sub(1));
                prefetch(&layout.portals.beyond, portals.start);
                self.states.push(State::new(through));
                self.next_wave.push(admitted.admit(exit.beyond, Some(exit.row)) as u32);
            }
        }
    }
}

/// Starts a row on its way into the cache, without waiting for it.
#[inline(always)]
#[cfg_attr(target_arch = "x86_64", expect(unsafe_code))]
fn prefetch<T>(column: &[T], row: usize) {
    let _address = column.as_ptr().wrapping_add(row);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch is a hint that cannot fault at any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch(_address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
}

#[multiversion::multiversion(targets("x86_64+avx+avx2"))]
fn run_with_widest_simd<Passes: Fn(usize) -> bool, const FITTED: bool>(
    flood: &mut FastFlood,
    layout: &Layout,
    projection: &ViewProjection,
    roots: &[CellId],
    admitted: &mut Admitted,
    limits: Limits,
    passes: Passes,
) -> u64 {
    let quick = QuickProjection::new(projection);
    let is_indexed = |cell: CellId| if FITTED { layout.portal_index(cell).is_some() } else { cell.is_outdoors() };
    flood.exits.clear();
    flood.states.clear();
    flood.groups.clear();
    flood.next_wave.clear();
    flood.waiting.clear();
    for &root in roots {
        flood.states.push(State::new(projection.screen));
        flood.next_wave.push(admitted.admit(root, None) as u32);
    }

    let (mut tests, mut listed_cells) = (0, 0);
    while !flood.next_wave.is_empty() && tests <= limits.most_tests {
        std::mem::swap(&mut flood.wave, &mut flood.next_wave);
        flood.next_wave.clear();

        let mut projected = flood.exits.len();
        let new_cells = std::mem::replace(&mut listed_cells, flood.states.len())..flood.states.len();
        for place in new_cells {
            let cell = admitted.cells[place].cell;
            if !is_indexed(cell) {
                flood.states[place].exits = flood.list_exits(layout, &quick, layout.portals_of(cell), &passes);
            }
            let fetched = flood.exits.len().saturating_sub(FETCH_AHEAD).max(projected);
            flood.project::<FITTED>(layout, projection, &quick, projected..fetched);
            projected = fetched;
        }
        flood.project::<FITTED>(layout, projection, &quick, projected..flood.exits.len());

        for at in 0..flood.wave.len() {
            let place = flood.wave[at] as usize;
            let cell = admitted.cells[place].cell;
            if is_indexed(cell) {
                // The bits of a float that is not negative sort as the float does.
                let distance = layout.cells.bounds[cell.index()].distance_squared(projection.eye()).to_bits();
                flood.waiting.push(Reverse((distance, place as u32)));
                continue;
            }
            let state = &mut flood.states[place];
            let (mut grown, exits) = (std::mem::take(&mut state.grown), state.exits.clone());
            while grown != 0 {
                flood.push_on(layout, flood.states[place].bounds[grown.trailing_zeros() as usize], &exits, admitted);
                grown &= grown - 1;
                tests += exits.len() as u64;
            }
        }

        while flood.next_wave.is_empty()
            && let Some(Reverse((_, place))) = flood.waiting.pop()
        {
            tests +=
                flood.take_indexed::<FITTED>(place as usize, (layout, projection, &quick), admitted, limits, &passes);
        }
    }
    tests
}
