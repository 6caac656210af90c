//! The exact flood: a convex screen polygon for every route to a cell.
//!
//! It is the fast flood's reference and its baseline. A portal is projected once for each time
//! its cell is taken, clipped to each new view in homogeneous form, and divided last.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use glam::{DVec2, DVec3, DVec4, Vec4};

use super::admitted::Admitted;
use super::fast::Limits;
use crate::geometry::{polygon, rows};
use crate::visibility::octagon::Octagon;
use crate::visibility::view_projection::{Clipper, ViewProjection};
use crate::world::{CellId, Layout, World};

/// An edge shorter than this, in pixels, has no reliable direction. Leaving it out only widens
/// the view.
const SHORTEST_EDGE: f64 = 1e-7;
/// A view with less area, in square pixels, is a line that rounding has given an inside.
const LEAST_AREA: f64 = 1e-9;

#[derive(Debug, Default)]
pub(crate) struct ExactFlood {
    /// One for each admitted cell.
    states: Vec<State>,
    views: Vec<View>,
    /// The edges of all views, as screen lines that are positive inside.
    lines: Vec<DVec3>,
    frontier: Frontier,
    scratch: Scratch,
}

#[derive(Debug, Default)]
struct Scratch {
    portals: Vec<usize>,
    new_views: Vec<u32>,
    planes: Vec<Vec4>,
    projected: Vec<DVec4>,
    clipper: Clipper,
    pixels: Vec<DVec2>,
}

#[derive(Clone, Copy, Debug)]
struct State {
    latest: u32,
    /// The latest of its views that has been pushed on.
    watermark: Option<u32>,
    bound: Octagon,
}

#[derive(Clone, Debug)]
struct View {
    cell: CellId,
    lines: Range<u32>,
    bound: Octagon,
    /// The view that this one was cut from.
    parent: Option<u32>,
    /// The cell's view before this one.
    earlier: Option<u32>,
}

/// Cells that have views to push on, nearest first. Most have then gained all their views by the
/// time they are taken, and are taken once.
#[derive(Debug, Default)]
struct Frontier(BinaryHeap<Reverse<u64>>);

impl Frontier {
    fn push(&mut self, layout: &Layout, eye: DVec3, cell: CellId, place: usize) {
        // The bits of a float that is not negative sort as the float does.
        let distance = layout.cells.bounds[cell.index()].distance_squared(eye) as f32;
        self.0.push(Reverse(u64::from(distance.to_bits()) << 32 | place as u64));
    }

    fn pop(&mut self) -> Option<usize> {
        self.0.pop().map(|Reverse(key)| key as u32 as usize)
    }
}

impl ExactFlood {
    /// Returns how many times a view was tested against a portal. If that is over the limit, it did not finish.
    pub(crate) fn run(
        &mut self,
        world: &World,
        projection: &ViewProjection,
        roots: &[CellId],
        Limits { occlusion_buffer, most_tests, .. }: Limits,
        admitted: &mut Admitted,
    ) -> u64 {
        let (layout, mut scratch) = (&*world.layout, std::mem::take(&mut self.scratch));
        self.frontier.0.clear();
        self.states.clear();
        self.views.clear();
        self.lines.clear();
        self.lines.extend(projection.screen_lines());
        for &cell in roots {
            let screen = View { cell, lines: 0..4, bound: projection.screen, parent: None, earlier: None };
            self.append(world, projection, screen, None, admitted);
        }

        let mut tests = 0;
        while let Some(place) = self.frontier.pop().filter(|_| tests <= most_tests) {
            let State { latest, watermark, .. } = self.states[place];
            self.states[place].watermark = Some(latest);
            scratch.new_views.clear();
            scratch.new_views.extend(self.views_from(latest).take_while(|&view| Some(view) != watermark));
            self.find_candidates(world, projection, admitted.cells[place].cell, &mut scratch);

            for &row in &scratch.portals {
                let stands_in = projection.stands_in(layout, row);
                projection.project_portal(layout, row, &mut scratch.clipper);
                std::mem::swap(&mut scratch.projected, &mut scratch.clipper.corners);
                if scratch.projected.is_empty() && !stands_in {
                    continue;
                }
                let cell = layout.portals.beyond[row];
                for &parent in &scratch.new_views {
                    tests += 1;
                    let View { mut lines, mut bound, .. } = self.views[parent as usize].clone();
                    if !stands_in {
                        scratch.clipper.corners.clone_from(&scratch.projected);
                        let Some(cut) = self.cut(projection, lines, &mut scratch.clipper, &mut scratch.pixels) else {
                            continue;
                        };
                        (lines, bound) = cut;
                    }
                    let is_covered = layout.portals.owners[row].is_outdoors()
                        && occlusion_buffer.hides_portal(layout, projection, row, bound);
                    if !is_covered && !self.returns_to(cell, parent, admitted) {
                        let view = View { cell, lines, bound, parent: Some(parent), earlier: None };
                        self.append(world, projection, view, Some(row as u32), admitted);
                    }
                }
            }
        }
        self.scratch = scratch;
        tests
    }

    /// The portals that face the eye and are open. If they have an index, only those of the groups
    /// that lie in a new view's cone.
    fn find_candidates(&self, world: &World, projection: &ViewProjection, cell: CellId, scratch: &mut Scratch) {
        let Scratch { portals, new_views, planes, .. } = scratch;
        portals.clear();
        planes.clear();
        let lines_of = |&view: &u32| &self.lines[rows(&self.views[view as usize].lines)];
        if world.layout.portal_index(cell).is_some() {
            planes.extend(new_views.iter().flat_map(lines_of).map(|&line| projection.plane_of_line(line)));
        }
        let in_view = |group: &_| {
            let mut rest = &planes[..];
            new_views
                .iter()
                .any(|view| projection.box_touches(group, rest.split_off(..lines_of(view).len()).unwrap_or_default()))
        };
        world.layout.visit_portals(cell, in_view, |row| {
            if projection.faces(&world.layout, row) && world.passes(row) {
                portals.push(row);
            }
        });
    }

    /// Clips the polygon in `clipper` to a view. `None` if what is left can cover no sample.
    fn cut(
        &mut self,
        projection: &ViewProjection,
        view: Range<u32>,
        clipper: &mut Clipper,
        pixels: &mut Vec<DVec2>,
    ) -> Option<(Range<u32>, Octagon)> {
        for &line in &self.lines[rows(&view)] {
            clipper.clip_to_line(line);
            if clipper.corners.len() < 3 {
                return None;
            }
        }
        pixels.clear();
        pixels.extend(clipper.pixels());
        // Half the fast flood's margin, so that rounding never makes this the larger of the two.
        let margin = projection.margin_for(&clipper.corners);
        let bound = Octagon::around(pixels.iter().copied(), margin - 0.0625).intersection(projection.screen);
        let area: f64 = polygon::edges(pixels).map(|(a, b)| (a - pixels[0]).perp_dot(b - pixels[0])).sum();
        if bound.is_empty() || area.abs() < LEAST_AREA {
            return None;
        }
        let first = self.lines.len() as u32;
        for (a, b) in polygon::edges(pixels).filter(|(a, b)| (*a - *b).abs().max_element() > SHORTEST_EDGE) {
            let inward = (b - a).perp() * area.signum();
            self.lines.push(inward.extend(-inward.dot(a)));
        }
        Some((first..self.lines.len() as u32, bound))
    }

    /// Whether the route to `view` has been through `cell`. Views only shrink along a route, so
    /// coming back adds nothing. This keeps a view from going back through the portal it came
    /// by, round a corner that the eye stands on, or in and out of a house for ever.
    fn returns_to(&self, cell: CellId, view: u32, admitted: &Admitted) -> bool {
        let was_taken = admitted.place_of(cell).is_some_and(|place| self.states[place].watermark.is_some());
        let mut route = std::iter::successors(Some(view), |&view| self.views[view as usize].parent);
        was_taken && route.any(|view| self.views[view as usize].cell == cell)
    }

    fn append(
        &mut self,
        world: &World,
        projection: &ViewProjection,
        mut view: View,
        via: Option<u32>,
        admitted: &mut Admitted,
    ) {
        let latest = self.views.len() as u32;
        let (place, was_waiting) = if let Some(place) = admitted.place_of(view.cell) {
            let state = self.states[place];
            // Nothing adds to the whole screen, which reaches the cells round a corner by many routes.
            if self.views[state.latest as usize].lines.start == 0 {
                return;
            }
            view.earlier = Some(state.latest);
            self.states[place] = State { latest, bound: state.bound.union(view.bound), ..state };
            (place, state.watermark != Some(state.latest))
        } else {
            self.states.push(State { latest, watermark: None, bound: view.bound });
            (admitted.admit(view.cell, via), false)
        };
        if !was_waiting {
            self.frontier.push(&world.layout, projection.eye(), view.cell, place);
        }
        self.views.push(view);
    }

    fn views_from(&self, latest: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(latest), |&view| self.views[view as usize].earlier)
    }

    /// The edges of each of a cell's views.
    pub(crate) fn views(&self, place: usize) -> impl Iterator<Item = &[DVec3]> {
        self.views_from(self.states[place].latest).map(|view| &self.lines[rows(&self.views[view as usize].lines)])
    }

    pub(crate) fn bound(&self, place: usize) -> Octagon {
        self.states[place].bound
    }
}
