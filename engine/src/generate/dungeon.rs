//! Vaulted chambers at odd angles: the Voronoi cells of a jittered honeycomb, dug outward from
//! the middle so that each opens onto an earlier one.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::ops::Range;

use glam::{DAffine3, DVec3, IVec2, Vec3, dvec3, ivec2};

use super::craft::Stuff;
use super::craft::noise::hash;
use super::props::crypt::*;
use super::props::home::{BARREL, CHEST, CRATE, RACK, SACK, TABLE};
use super::recipe::Recipe;
use super::site::Spot::{Floor, Hung, Strewn, Wall};
use super::site::{Decor, Finish, Gap, Opening, Room, Rule, Site};
use super::{between, pick};
use crate::geometry::{Plane, polygon};
use crate::level::{Level, Viewpoint};
use crate::world::{WorldBuilder, WorldError};

const DEFAULT_CELLS: usize = 200;
/// The distance between chambers, and how far each strays from its place along either axis.
const PITCH: f64 = 9.0;
const JITTER: f64 = 2.1;
/// The shortest wall that takes an arch, and the shortest that takes two.
const ONE_ARCH: f64 = 4.0;
const TWO_ARCHES: f64 = 6.4;
/// The chance of a second way into a chamber, for each neighbour that could give one.
const LOOP_CHANCE: f64 = 0.4;
const NEIGHBOURS: [IVec2; 6] = [ivec2(1, 0), ivec2(0, 1), ivec2(-1, 1), ivec2(-1, 0), ivec2(0, -1), ivec2(1, -1)];

const BASE: Decor = Decor {
    name: "crypt",
    floor: Finish(Stuff::Flagstones, &[0xa8a090, 0x989890]),
    walls: Finish(Stuff::StoneWall, &[0xb8ac98, 0xa0a49c, 0xb0a090]),
    ceiling: Finish(Stuff::Ashlar, &[0xb0a898]),
    trim: Finish(Stuff::Ashlar, &[0xd0c8b8]),
    thoroughfare: false,
    furniture: &[
        Rule(1, Strewn, &[&BRAZIER]),
        Rule(3, Wall, &[&TOMB, &STATUE, &ALTAR]),
        Rule(3, Hung(2.2), &[&TORCH]),
        Rule(2, Hung(2.5), &[&BANNER]),
        Rule(2, Strewn, &[&BROKEN_PILLAR, &TOMB]),
        Rule(10, Strewn, &[&BONES, &RUBBLE, &SKULL, &TOADSTOOLS]),
    ],
    litter: &[&BONES, &SKULL, &TOADSTOOLS],
};

static CRYPT: Decor = BASE;

static GUARDROOM: Decor = Decor {
    name: "guardroom",
    furniture: &[
        Rule(1, Strewn, &[&BRAZIER]),
        Rule(2, Floor, &[&TABLE]),
        Rule(4, Wall, &[&SPEAR_RACK, &CHEST, &RACK]),
        Rule(3, Hung(2.5), &[&BANNER]),
        Rule(2, Hung(2.2), &[&TORCH]),
        Rule(7, Wall, &[&BARREL, &CRATE, &SACK]),
    ],
    ..BASE
};

static GAOL: Decor = Decor {
    name: "gaol",
    furniture: &[
        Rule(1, Strewn, &[&BRAZIER]),
        Rule(3, Wall, &[&CAGE]),
        Rule(5, Hung(2.0), &[&CHAINS, &CHAINS, &TORCH]),
        Rule(3, Wall, &[&BARREL, &CHEST]),
        Rule(12, Strewn, &[&BONES, &RUBBLE, &SKULL, &TOADSTOOLS]),
    ],
    ..BASE
};

pub(super) fn generate(recipe: &Recipe, builder: WorldBuilder) -> Result<Level, WorldError> {
    let mut site = Site::new(recipe, builder);
    let rooms = dig(&mut site, recipe.origin, recipe.cells.unwrap_or(DEFAULT_CELLS))?;
    // Later chambers lie further out, and the first hundred or so make a long enough walk.
    let stops = [0, 40, 75, 20, 110, 55].map(|room| room % rooms.end);
    site.plan_tour(&stops.map(|room| site.hub(room)));
    let spawns = stops[..4].iter().map(|&room| view_of(&site, room)).collect();
    site.furnish_and_finish(spawns, Vec3::new(0.32, 0.35, 0.42))
}

/// From just inside one of a chamber's openings, across it.
pub(super) fn view_of(site: &Site, room: usize) -> Viewpoint {
    let eye = site.entrance(room);
    let look = if eye == DVec3::ZERO { DVec3::X * 4.0 } else { -eye };
    site.view(room, eye.into(), look.with_y(-0.2).into())
}

/// The endless honeycomb that chambers are taken from.
struct Comb {
    salt: u32,
}

impl Comb {
    fn lot(&self, at: IVec2, draw: u32) -> f64 {
        hash(at, self.salt.wrapping_add(draw)).into()
    }

    fn seat(&self, at: IVec2) -> DVec3 {
        let regular = dvec3(f64::from(at.x) + f64::from(at.y) / 2.0, 0.0, f64::from(at.y) * 0.75f64.sqrt()) * PITCH;
        regular + dvec3(2.0 * self.lot(at, 0) - 1.0, 0.0, 2.0 * self.lot(at, 1) - 1.0) * JITTER
    }

    /// The plane half way to another seat, about the first and facing it.
    fn bisector(&self, at: IVec2, other: IVec2) -> Plane {
        let across = self.seat(other) - self.seat(at);
        Plane::through(across / 2.0, -across)
    }

    /// A chamber's outline, about its seat.
    fn outline(&self, at: IVec2) -> Vec<DVec3> {
        let others = (0..25).map(|step| at + ivec2(step % 5 - 2, step / 5 - 2)).filter(|&other| other != at);
        let ground = polygon::covering(&Plane::through(DVec3::ZERO, DVec3::Y), DVec3::ZERO, 2.0 * PITCH);
        polygon::clipped(&ground, others.map(|other| self.bisector(at, other)))
    }

    /// The neighbours with which a chamber shares enough wall for an arch, each with that wall's ends.
    fn walls(&self, at: IVec2, outline: &[DVec3]) -> Vec<(IVec2, DVec3, DVec3)> {
        let shared = |other: IVec2| {
            let is_on = |corner: DVec3| self.bisector(at, other).distance(corner).abs() < 1e-6;
            let (a, b) = polygon::edges(outline).find(|&(a, b)| is_on(a) && is_on(b))?;
            (a.distance(b) >= ONE_ARCH).then_some((other, a, b))
        };
        NEIGHBOURS.into_iter().filter_map(|step| shared(at + step)).collect()
    }
}

/// Digs `count` chambers about a point, and returns their numbers.
pub(super) fn dig(site: &mut Site, centre: DVec3, count: usize) -> Result<Range<usize>, WorldError> {
    let (comb, first) = (Comb { salt: site.rng.u32(..) }, site.room_count());
    let mut dug: HashMap<IVec2, usize> = HashMap::new();
    // Nearest first, but roughly, which leaves bays and pillars of rock.
    let mut waiting = BinaryHeap::from([Reverse((0, [0, 0], [0, 0]))]);
    while let Some(Reverse((_, at, parent))) = waiting.pop().filter(|_| dug.len() < count) {
        let (at, parent) = (IVec2::from(at), IVec2::from(parent));
        if dug.contains_key(&at) {
            continue;
        }
        let (seat, outline) = (centre + comb.seat(at), comb.outline(at));
        let walls = comb.walls(at, &outline);
        let chamber = Room {
            place: DAffine3::from_translation(seat),
            outline,
            height: between(&mut site.rng, 3.6, 4.6),
            vault: between(&mut site.rng, 0.8, 2.4),
            decor: pick(&mut site.rng, &[&CRYPT, &CRYPT, &GUARDROOM, &GAOL]),
        };
        let room = site.add_room(chamber, dug.len() + 1)?;
        dug.insert(at, room);
        for (other, a, b) in walls {
            match dug.get(&other) {
                Some(&beyond) if other == parent || site.rng.f64() < LOOP_CHANCE => {
                    break_through(site, [room, beyond], seat + a, seat + b)?;
                }
                Some(_) => {}
                None => {
                    let order = comb.seat(other).length() + 3.0 * PITCH * comb.lot(other, 2);
                    waiting.push(Reverse(((order * 100.0) as u64, other.into(), at.into())));
                }
            }
        }
    }
    Ok(first..site.room_count())
}

/// Opens the wall that runs from `a` to `b` along the first room's outline.
fn break_through(site: &mut Site, [room, beyond]: [usize; 2], a: DVec3, b: DVec3) -> Result<(), WorldError> {
    let (along, length) = ((b - a).normalize(), a.distance(b));
    let (gap, offsets, size): (_, &[f64], _) = match length {
        TWO_ARCHES.. => (Gap::Arch, &[-1.3, 1.3], [1.6, 2.6]),
        5.0.. => (Gap::Arch, &[0.0], [2.4, 2.9]),
        _ if site.rng.bool() => (Gap::Door, &[0.0], [1.25, 2.25]),
        _ => (Gap::Arch, &[0.0], [1.8, 2.7]),
    };
    offsets.iter().try_for_each(|&offset| {
        site.connect(room, beyond, Opening::new(gap, a.midpoint(b) + along * offset, DVec3::Y.cross(along), size))
    })
}
