//! Takes from each room's hull what its walls say is not the room.
//!
//! The hull is cut along the walls that reach into it, and rays from the middle of each piece tell
//! whether that is walled in. Those that are not become notches, and so does a room within the room.
//! Lengths here are in metres.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use glam::DVec3;

use super::soup::Soup;
use super::survey::Survey;
use crate::geometry::partition::Solid;
use crate::geometry::{Bounds, Bvh, polygon};
use crate::level::{Fault, Severity};
use crate::world::THICKEST_WALL;
use crate::world::Volume;
use crate::world::volume::{self, Notch};

/// Smaller meshes are furniture, and smaller faces no walls.
const LEAST_MESH: f64 = 2.0;
const LEAST_WALL: f64 = 0.75;
/// A wall must have this much of the hull on both sides to cut it.
const LEAST_CUT: f64 = 0.05;
/// A bound may be this much too large, unless another room is there.
const GENEROUS: f64 = 0.3;
const MOST_WALLS: usize = 64;
const MOST_PIECES: usize = 128;
/// How many other rooms one is compared with.
const MOST_NEIGHBOURS: usize = 256;
const LEVEL_RAYS: usize = 16;

/// A room, before it is a cell.
pub(super) struct Block<'a> {
    pub(super) volume: Volume,
    pub(super) survey: Survey<'a>,
}

/// A convex part of a hull: what lies in front of `cuts`.
struct Piece {
    solid: Solid,
    cuts: Notch,
}

/// What the rays from the middle of a piece meet.
struct Outlook {
    middle: DVec3,
    size: f64,
    fronts: usize,
    backs: usize,
    /// How many of the level rays meet nothing.
    gaps: usize,
    /// Whether there is something above, and something below.
    covers: [bool; 2],
}

pub(super) fn carve(blocks: &mut [Option<Block>], faults: &mut Vec<Fault>) {
    let mut blocks: Vec<_> = blocks.iter_mut().flatten().collect();
    let mut by_place: Vec<_> = blocks.iter().map(|block| block.volume.bounds).enumerate().collect();
    let index = Bvh::build(&mut by_place, 1, |&(_, bounds)| bounds);
    let neighbours = |room: usize, place: Bounds| -> Vec<usize> {
        let near = index.leaves(|bounds| bounds.overlaps(&place)).flatten().map(|at| by_place[at as usize].0);
        near.filter(|&other| other != room).take(MOST_NEIGHBOURS).collect()
    };

    let mut kept = Vec::new();
    for room in 0..blocks.len() {
        let rival = |point: DVec3| {
            let mut near = neighbours(room, Bounds::new(point, point)).into_iter().map(|other| &*blocks[other]);
            near.find(|other| volume::depth(&other.volume.planes, point) > 0.0)
        };
        let (inside, notches, centre) = divide(blocks[room], rival, faults);
        (blocks[room].volume.notches, blocks[room].volume.centre) = (notches, centre);
        kept.push(inside);
    }
    for inner in 0..blocks.len() {
        let centre = blocks[inner].volume.centre;
        for outer in neighbours(inner, Bounds::new(centre, centre)) {
            let (own, tolerance) = (&blocks[inner].volume, THICKEST_WALL * blocks[inner].survey.space.metre());
            if is_within(own, &blocks[outer].volume, tolerance) && !is_within(&blocks[outer].volume, own, tolerance) {
                let notches: Vec<_> = kept[inner].iter().map(|cuts| [&own.planes[..], cuts].concat()).collect();
                blocks[outer].volume.notches.extend(notches);
            }
        }
    }
    blocks.into_iter().for_each(|block| move_centre_inside(&mut block.volume));
}

pub(super) fn is_within(inner: &Volume, outer: &Volume, tolerance: f64) -> bool {
    let mut corners = volume::faces(&inner.planes, &inner.bounds).flat_map(|(_, face)| face);
    corners.all(|corner| volume::depth(&outer.planes, corner) > -tolerance)
}

fn move_centre_inside(room: &mut Volume) {
    if room.extent().is_notched_at(room.centre) {
        let spans = |way| room.extent().spans(room.centre, way).into_iter().map(move |span| (span, way));
        let places = DVec3::AXES
            .into_iter()
            .flat_map(spans)
            .map(|((entry, exit), way)| room.centre + way * entry.midpoint(exit));
        let depth = |place: &DVec3| room.extent().depth(*place);
        room.centre = places.max_by(|a, b| depth(a).total_cmp(&depth(b))).unwrap_or(room.centre);
    }
}

/// The pieces that are the room's, those that are not, and a point in the first. `rival` finds
/// another room whose hull holds a point.
fn divide<'a>(
    Block { volume: hull, survey }: &Block,
    rival: impl Fn(DVec3) -> Option<&'a Block<'a>>,
    faults: &mut Vec<Fault>,
) -> (Vec<Notch>, Vec<Notch>, DVec3) {
    let (metre, whole) = (survey.space.metre(), (vec![Notch::new()], Vec::new(), hull.centre));
    // A room that is too much work to measure keeps its hull.
    let mut triangles = survey.shapes.drawn(survey.members, LEAST_MESH * metre).unwrap_or_default();
    let pieces = cut(hull, &triangles, metre);
    if pieces.len() < 2 {
        return whole;
    }
    for corners in survey.portals.iter().map(|portal| &portal.outline.corners) {
        triangles.extend(corners[1..].windows(2).map(|pair| [corners[0], pair[0], pair[1]]));
    }
    let soup = Soup::new(triangles);
    let outlooks: Vec<_> = pieces.iter().map(|piece| Outlook::of(piece, &soup)).collect();
    let merit = |outlook: &&Outlook| outlook.size * ((outlook.fronts + outlook.backs) as f64).powi(4);
    let Some(main) = outlooks.iter().max_by(|a, b| merit(a).total_cmp(&merit(b))) else { return whole };

    let (mut inside, mut notches, mut overrun) = (Vec::new(), Vec::new(), None);
    for (piece, outlook) in pieces.into_iter().zip(&outlooks) {
        let is_rind =
            hull.planes.iter().any(|side| piece.solid.corners().all(|at| side.distance(at) < GENEROUS * metre));
        let is_outside = outlook.is_outside(main);
        let rival = is_outside.then(|| rival(outlook.middle)).flatten();
        overrun = overrun.or(rival.filter(|_| !is_rind).map(|rival| (rival, outlook.middle)));
        if is_outside && (!is_rind || rival.is_some()) { &mut notches } else { &mut inside }.push(piece.cuts);
    }
    if let Some((rival, position)) = overrun.filter(|_| survey.bound().is_ok_and(|points| !points.is_empty())) {
        let problem =
            format!("its bound runs through a wall into {}, so it is taken to end there", rival.survey.room.label);
        let remedy = "make the bound end at the wall, or delete it";
        let fault = Fault::new(Severity::Warning, "overlapping-rooms", survey.room.label.to_string(), problem, remedy);
        faults.push(fault.at(position));
    }
    if notches.is_empty() { whole } else { (inside, notches, main.middle) }
}

/// Cuts the hull along its largest flat faces, each only where it is.
fn cut(hull: &Volume, triangles: &[[DVec3; 3]], metre: f64) -> Vec<Piece> {
    let (whole, least) = (Solid::new(volume::faces(&hull.planes, &hull.bounds)), LEAST_CUT * metre);
    let mut walls = BTreeMap::new();
    for (corners, plane) in triangles.iter().filter_map(|corners| Some((corners, polygon::plane(corners)?))) {
        let key = (plane.normal * 100.0).extend(plane.distance(hull.centre) / least).round().as_i64vec4().to_array();
        let (_, area, bounds) = walls.entry(key).or_insert((plane, 0.0, Bounds::EMPTY));
        (*area, *bounds) = (*area + polygon::area(corners), bounds.union(Bounds::of(*corners)));
    }
    let mut walls: Vec<_> = walls.into_values().filter(|&(_, area, _)| area >= LEAST_WALL * metre * metre).collect();
    walls.retain(|(plane, ..)| plane.sides_reached(whole.corners(), least) == [true; 2]);
    walls.sort_by(|a, b| b.1.total_cmp(&a.1));

    let mut pieces = vec![Piece { solid: whole, cuts: Notch::new() }];
    for &(plane, _, bounds) in walls.iter().take(MOST_WALLS) {
        let has_room = pieces.len() < MOST_PIECES;
        let is_cut = |piece: &mut Piece| {
            has_room
                && plane.sides_reached(piece.solid.corners(), least) == [true; 2]
                && Bounds::of(piece.solid.corners()).grown(-least).overlaps(&bounds)
        };
        for Piece { solid, cuts } in pieces.extract_if(.., is_cut).collect::<Vec<_>>() {
            let halves = solid.split(plane, &hull.bounds).1.into_iter().zip([plane, plane.flipped()]);
            pieces.extend(halves.map(|(solid, side)| Piece { solid, cuts: [&cuts[..], &[side]].concat() }));
        }
    }
    pieces
}

impl Outlook {
    fn of(piece: &Piece, soup: &Soup) -> Self {
        let middle = polygon::centre(&piece.solid.corners().collect::<Vec<_>>());
        let size = piece.solid.0.iter().map(|(plane, face)| polygon::area(face) * plane.distance(middle)).sum();
        let level = (0..LEVEL_RAYS).map(|at| {
            let (sine, cosine) = (0.1 + TAU * at as f64 / LEVEL_RAYS as f64).sin_cos();
            soup.faces(middle, DVec3::new(cosine, 0.0, sine))
        });
        let upright = [DVec3::Y, DVec3::NEG_Y].map(|way| soup.faces(middle, way));
        let met: Vec<_> = level.chain(upright).collect();
        let count = |met: &[Option<bool>], wanted| met.iter().filter(|&&faces| faces == wanted).count();
        let (fronts, backs, gaps) =
            (count(&met, Some(true)), count(&met, Some(false)), count(&met[..LEVEL_RAYS], None));
        Self { middle, size, fronts, backs, gaps, covers: upright.map(|met| met.is_some()) }
    }

    /// Two-sided and thick walls have no back to tell by, so what is missing counts too.
    fn is_outside(&self, main: &Self) -> bool {
        let is_more_open = self.fronts + self.backs < main.fronts + main.backs;
        let is_behind_walls = match main.fronts >= main.backs {
            true => self.backs > self.fronts,
            false => self.fronts > self.backs,
        };
        let lacks = (0..2).filter(|&at| main.covers[at] && !self.covers[at]).count();
        let is_open_at_side = self.gaps >= main.gaps + LEVEL_RAYS / 4;
        let has_wall = self.gaps < LEVEL_RAYS || self.covers.contains(&true);
        is_more_open && (is_behind_walls || has_wall && lacks + usize::from(is_open_at_side) >= 2)
    }
}
