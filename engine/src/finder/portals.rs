//! Portals: rectangles round whatever can be seen through between two cells.
//!
//! A portal may be larger than its opening, and four corners are what the flood is fastest with.

use std::collections::HashMap;

use glam::{DVec2, DVec3};

use super::cutting::Leaves;
use super::faces::{self, Barrier, Face, Link};
use super::merging::Kind;
use super::panels::{Opening, Panel};
use super::progress::{Halt, Meter, Task};
use super::survey::Survey;
use crate::geometry::{Plane, polygon};
use crate::world::CellId;

/// Gaps share a rectangle if that is at most this many times the area that they need apart.
const WASTE: f64 = 1.25;
/// A gap is tried against no more of the rectangles so far than this.
const MOST_TRIED: usize = 64;
/// How far from an opening, in metres, a triangle may help to close it.
const TRIM_REACH: f64 = 0.25;
/// What closes a hole more metres wide than this is a wall, and has been cut along already.
const WIDEST_DOOR: f64 = 2.6;

pub(super) struct Portal {
    pub(super) cells: [CellId; 2],
    /// Counter-clockwise as the first cell sees them.
    pub(super) corners: [DVec3; 4],
    pub(super) two_way: bool,
}

pub(super) fn between_cells(survey: &Survey, panels: &[Panel], task: Task) -> Result<Vec<Portal>, Halt> {
    puffin::profile_function!();
    let Survey { leaves, merged, .. } = survey;
    let faces = borders(survey, panels, |link, _| link.sight != [0.0; 2], task.part(0.0, 0.5))?;
    task.part(0.5, 1.0).gather(faces.chunk_by(|a, b| a.0 == b.0), |border, portals, meter| {
        let ((_, [front, back]), Face { plane, .. }) = border[0];
        let mut from = |side: usize| {
            let is_seldom_seen =
                matches!(merged.cells[[front, back][side].index()].kind, Kind::Backs(_) | Kind::Walls(None));
            let waste = if is_seldom_seen { f64::MAX } else { WASTE };
            let rectangles = rectangles(border, Barrier::OpaqueFrom(side), waste, leaves, panels, meter)?;
            // It gives back the slack by which the panels were taken to be larger.
            let corners = |rectangle: &Rectangle| rectangle.corners(&plane, 1.5 * leaves.space.slack());
            Ok(rectangles.iter().map(corners).collect::<Vec<_>>())
        };
        let (there, mut back_again) = (from(0)?, from(1)?);
        let two_way = there == back_again;
        portals.extend(there.into_iter().map(|corners| Portal { cells: [front, back], corners, two_way }));
        back_again.retain(|_| !two_way);
        portals.extend(back_again.into_iter().map(|[a, b, c, d]| Portal {
            cells: [back, front],
            corners: [d, c, b, a],
            two_way,
        }));
        Ok(())
    })
}

/// The holes in the walls of rooms.
pub(super) fn openings(survey: &Survey, panels: &[Panel], task: Task) -> Result<Vec<Opening>, Halt> {
    puffin::profile_function!();
    let Survey { leaves, merged, .. } = survey;
    let is_hole =
        |link: &Link, cells: [CellId; 2]| link.passage > 0.0 && cells.iter().any(|&cell| merged.is_room(cell));
    let faces = borders(survey, panels, is_hole, task.part(0.0, 0.5))?;
    task.part(0.5, 1.0).gather(faces.chunk_by(|a, b| a.0 == b.0), |border, openings, meter| {
        let plane = border[0].1.plane;
        let rectangles = rectangles(border, Barrier::AnySurface, WASTE, leaves, panels, meter)?;
        for rectangle in rectangles.iter().filter(|hole| hole.size().min_element() < WIDEST_DOOR * leaves.space.metre())
        {
            // A crack is closed by what touches it, and a doorway by a leaf anywhere in the wall.
            let reach = (rectangle.size().min_element() * 2.0)
                .clamp(leaves.space.overhang(), TRIM_REACH * leaves.space.metre());
            openings.push(Opening { corners: rectangle.corners(&plane, leaves.space.slack()).into(), plane, reach });
        }
        Ok(())
    })
}

/// A number for a face's plane, the cells before and behind that, and the face.
type Bordering = ((usize, [CellId; 2]), Face);

/// The faces between two cells that are wanted, in order of plane and cells.
fn borders(
    Survey { leaves, links, merged }: &Survey,
    panels: &[Panel],
    is_wanted: impl Fn(&Link, [CellId; 2]) -> bool,
    task: Task,
) -> Result<Vec<Bordering>, Halt> {
    let is_wanted = |link: &&Link| {
        Some(merged.cells_of(link.leaves)).is_some_and(|cells| cells[0] != cells[1] && is_wanted(link, cells))
    };
    let faces = faces::of_links(&links.iter().filter(is_wanted).collect::<Vec<_>>(), leaves, panels, task)?;
    // A panel that is cut in two gives the same plane to two nodes, and so do its neighbours.
    let mut planes = HashMap::new();
    let key = |face: Face| {
        let (plane, next) = (face.plane.normal.extend(face.plane.offset) + 0.0, planes.len());
        ((*planes.entry(plane.to_array().map(f64::to_bits)).or_insert(next), merged.cells_of(face.leaves)), face)
    };
    let mut keyed: Vec<_> = faces.into_iter().map(key).collect();
    keyed.sort_by_key(|&(key, _)| key);
    Ok(keyed)
}

/// Few rectangles that hold the gaps of faces in one plane.
fn rectangles(
    border: &[Bordering],
    barrier: Barrier,
    waste: f64,
    leaves: &Leaves,
    panels: &[Panel],
    meter: &mut Meter,
) -> Result<Vec<Rectangle>, Halt> {
    let (u, v) = border[0].1.plane.normal.any_orthonormal_pair();
    let mut waiting = Vec::new();
    for (_, face) in border {
        for gap in face.gaps(barrier, leaves, panels, meter)? {
            let flat: Vec<_> = gap.iter().map(|corner| DVec2::new(corner.dot(u), corner.dot(v))).collect();
            let along = polygon::edges(&flat).filter_map(|(a, b)| (b - a).try_normalize());
            waiting.extend(Rectangle::smallest(&flat, along));
        }
    }
    waiting.sort_by(|a, b| a.needed.total_cmp(&b.needed));
    let mut kept: Vec<Rectangle> = Vec::new();
    while let Some(next) = waiting.pop() {
        meter.spend(kept.len().min(MOST_TRIED) * 2)?;
        let mut tried = kept.iter().enumerate().rev().take(MOST_TRIED);
        match tried.find_map(|(at, other)| Some((at, other.joined(&next, waste)?))) {
            // The two together may now join a third.
            Some((at, both)) => {
                kept.remove(at);
                waiting.push(both);
            }
            None => kept.push(next),
        }
    }
    Ok(kept)
}

/// In the coordinates of a plane.
#[derive(Clone, Copy)]
struct Rectangle {
    /// A unit vector along its first side.
    along: DVec2,
    low: DVec2,
    high: DVec2,
    /// The area that its gaps would take in rectangles of their own.
    needed: f64,
}

impl Rectangle {
    /// The smallest round the points, of those that run in one of these directions.
    fn smallest(points: &[DVec2], directions: impl Iterator<Item = DVec2>) -> Option<Self> {
        let around = |along: DVec2| {
            let turned = points.iter().map(|&point| DVec2::new(along.dot(point), along.perp_dot(point)));
            let (low, high) = turned.fold((DVec2::MAX, DVec2::MIN), |(low, high), at| (low.min(at), high.max(at)));
            Self { along, low, high, needed: (high - low).element_product() }
        };
        directions.map(around).min_by(|a, b| a.needed.total_cmp(&b.needed))
    }

    fn size(&self) -> DVec2 {
        self.high - self.low
    }

    fn flat_corners(&self, margin: f64) -> [DVec2; 4] {
        let (low, high) = (self.low - margin, self.high + margin);
        [low, DVec2::new(high.x, low.y), high, DVec2::new(low.x, high.y)].map(|corner| self.along.rotate(corner))
    }

    fn corners(&self, plane: &Plane, margin: f64) -> [DVec3; 4] {
        let (u, v) = plane.normal.any_orthonormal_pair();
        self.flat_corners(margin).map(|corner| plane.normal * plane.offset + u * corner.x + v * corner.y)
    }

    fn joined(&self, other: &Self, waste: f64) -> Option<Self> {
        let corners = [self.flat_corners(0.0), other.flat_corners(0.0)];
        let both = Self::smallest(corners.as_flattened(), [self.along, other.along].into_iter())?;
        let needed = (self.needed + other.needed).min(both.needed);
        (both.needed <= needed * waste).then_some(Self { needed, ..both })
    }
}
