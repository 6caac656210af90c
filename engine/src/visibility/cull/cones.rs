//! Views become cones, and cells become spans of members to test against them.
//!
//! This is all that the CPU does to cull static objects. It never looks at one.

use std::ops::Range;

use glam::Vec4;
use viewcone_shaders::constants::{ROUND_VIEWS, SPAN_PLANES_SHIFT, SPAN_VIEW_SHIFT};

use crate::geometry::{Bounds, rows};
use crate::visibility::flood::driver::{ViewVisibility, Views};
use crate::visibility::view::Layer;
use crate::visibility::{Flood, Occlusion};
use crate::world::{ObjectId, World};

/// These two bound the work of one workgroup. That balances the load, and keeps a shader under
/// the 65,535 loop iterations after which lavapipe stops it. A cell with more gets more spans.
const SPAN_MEMBERS: u32 = 256;
const SPAN_PLANES: u32 = 1024;
// A span is packed for the shaders. Its last cone may run far past the limit on planes.
const _: () = assert!(
    SPAN_MEMBERS < 1 << SPAN_VIEW_SHIFT
        && ROUND_VIEWS == 1 << (SPAN_PLANES_SHIFT - SPAN_VIEW_SHIFT)
        && 64 * SPAN_PLANES < 1 << (32 - SPAN_PLANES_SHIFT)
);

/// Occlusion culling pays once the objects to be tested have about this many triangles, for its
/// passes, and one more for every so many pixels, for its pyramid.
const LEAST_TRIANGLES: u64 = 20_000;
const PIXELS_A_TRIANGLE: u64 = 4;

/// Members of one cell, and cones to test them against.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    /// [`ObjectId::MOVER`] for the members and rows of movers, or 0 for those of static objects.
    pub(crate) table: u32,
    pub(crate) members: Range<u32>,
    /// Covers every row that the members name.
    pub(crate) objects: Range<u32>,
    pub(crate) cones: Range<u32>,
}

#[derive(Debug, Default)]
pub(crate) struct Cones {
    /// Cones one after another. Each is a header, whose x counts its planes, and then the planes:
    /// relative to the eye, of unit length, and positive inside.
    pub(crate) planes: Vec<Vec4>,
    /// The plane that every cone shares.
    pub(crate) near: Vec4,
    /// For each admitted cell, its part of `planes`.
    pub(crate) of_cell: Vec<Range<u32>>,
    /// Nearest cell first.
    pub(crate) spans: Vec<Span>,
    pub(crate) views: u64,
    pub(crate) objects_tested: u64,
    /// No more of those are blended.
    pub(crate) most_blended: u64,
    /// Whether the view culls what is hidden. A shadow map has no Hi-Z pyramid, and does only the rest.
    pub(crate) occludes: bool,
}

/// The planes of each cone in a part of [`Cones::planes`].
#[inline(always)]
pub(crate) fn each_cone(mut planes: &[Vec4]) -> impl Iterator<Item = &[Vec4]> {
    std::iter::from_fn(move || {
        let (header, rest) = planes.split_first()?;
        let cone;
        (cone, planes) = rest.split_at(header.x as usize);
        Some(cone)
    })
}

impl Cones {
    pub(crate) fn update(&mut self, world: &World, flood: &ViewVisibility) {
        let projection = &flood.projection;
        self.planes.clear();
        self.of_cell.clear();
        self.spans.clear();
        (self.views, self.objects_tested) = (0, 0);
        self.near = flood.near_plane();
        match flood.views {
            Views::Flooded(_) => {}
            Views::Screen => self.push(projection.planes_of(projection.screen)),
            Views::Unbounded => {
                self.near = Vec4::W;
                self.push(std::iter::empty());
            }
        }

        let (shared, mut triangles, mut blended) = (self.planes.len() as u32, 0, 0);
        for (place, admission) in flood.admitted.cells.iter().enumerate() {
            let first = self.planes.len() as u32;
            match flood.views {
                Views::Flooded(Flood::Fast) => {
                    flood.fast.bounds(place).iter().for_each(|&bound| self.push(projection.planes_of(bound)))
                }
                Views::Flooded(Flood::Exact) => {
                    flood
                        .exact
                        .views(place)
                        .for_each(|lines| self.push(lines.iter().map(|&line| projection.plane_of_line(line))));
                }
                Views::Screen | Views::Unbounded => self.views = place as u64 + 1,
            }
            let cones = if shared > 0 { 0..shared } else { first..self.planes.len() as u32 };
            self.of_cell.push(cones.clone());

            let Self { planes, spans, objects_tested, .. } = self;
            let mut add = |table, members: Range<u32>, objects| {
                *objects_tested += members.len() as u64;
                add_spans(spans, planes, Span { table, members, objects, cones: cones.clone() });
            };
            let in_view = |chunk: &Bounds| {
                flood.is_in_range(chunk)
                    && each_cone(&planes[rows(&cones)]).any(|cone| projection.box_touches(chunk, cone))
            };
            if flood.only != Some(Layer::Moving) {
                world.statics.visit_runs(admission.cell, in_view, |run| {
                    triangles += run.members.len() as u64 * u64::from(run.triangles);
                    blended += u64::from(run.blended).min(run.members.len() as u64);
                    add(0, run.members, run.objects);
                });
            }
            if flood.only != Some(Layer::Still) {
                world.movers.visit_runs(admission.cell, in_view, |movers, _| {
                    triangles += movers.len() as u64 * world.movers.mean_triangles();
                    blended += world.movers.tally.blended.min(movers.len() as u64);
                    add(ObjectId::MOVER, movers, 0..world.movers.objects.rows.len() as u32);
                });
            }
        }
        self.most_blended = blended.min(world.tally().blended);
        let pixels: u64 = projection.camera.size.into_iter().map(u64::from).product();
        let is_worth_it = triangles >= LEAST_TRIANGLES + pixels / PIXELS_A_TRIANGLE;
        self.occludes =
            flood.is_strict || flood.occlusion == Occlusion::On || flood.occlusion == Occlusion::Auto && is_worth_it;
    }

    #[inline(always)]
    fn push(&mut self, planes: impl Iterator<Item = Vec4>) {
        let header = self.planes.len();
        self.planes.push(Vec4::ZERO);
        planes.for_each(|plane| self.planes.push(plane));
        self.planes[header].x = (self.planes.len() - header - 1) as f32;
        self.views += 1;
    }
}

/// Adds `whole`, cut up to keep within the limits of a span.
#[inline]
fn add_spans(spans: &mut Vec<Span>, planes: &[Vec4], whole: Span) {
    let mut first_plane = whole.cones.start;
    while first_plane < whole.cones.end && !whole.members.is_empty() {
        let mut end = whole.cones.end;
        if end - first_plane > SPAN_PLANES {
            end = first_plane;
            while end - first_plane < SPAN_PLANES {
                end += planes[end as usize].x as u32 + 1;
            }
        }
        for first in whole.members.clone().step_by(SPAN_MEMBERS as usize) {
            let members = first..whole.members.end.min(first + SPAN_MEMBERS);
            spans.push(Span { members, cones: first_plane..end, ..whole.clone() });
        }
        first_plane = end;
    }
}
