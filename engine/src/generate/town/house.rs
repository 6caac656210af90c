//! The designs that houses are built to.
//!
//! A house's origin is the middle of its ground floor, and its front faces +Z. Its walls are
//! divided into bays, each of which may have a door or a window. Stairs run up its left side.

use fastrand::Rng;
use glam::{DAffine3, DVec3, dvec3};

use super::rooms::{BEDROOM, CELLAR, HALL, KITCHEN, PARLOUR};
use crate::generate::pick;
use crate::generate::site::{Gap, Opening, Room, Site};
use crate::sim::Node;
use crate::world::WorldError;

pub(super) const BAY: f64 = 2.0;
pub(super) const STOREY: f64 = 2.8;
pub(super) const WINDOW: [f64; 2] = [0.9, 1.15];
pub(super) const SILL: f64 = 0.98;
const DOOR: [f64; 2] = [1.1, 2.15];
const FLIGHT: [f64; 2] = [1.1, 3.6];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Roof {
    GableToStreet,
    EavesToStreet,
    Spire,
}

#[derive(Clone, Debug)]
pub(super) struct House {
    pub(super) width: f64,
    pub(super) depth: f64,
    /// Above the ground, and so not counting the cellar.
    pub(super) storeys: u32,
    /// How far the upper storeys stand out over the street.
    pub(super) jetty: f64,
    pub(super) roof: Roof,
    /// From the eaves to the ridge.
    pub(super) rise: f64,
    pub(super) shutters: u32,
    /// Doors and windows to the outdoors, each with its storey. The front door is the first.
    pub(super) openings: Vec<(u32, Opening)>,
}

impl House {
    /// The designs take every mix of width, roof and height in turn.
    pub(super) fn new(number: u32, rng: &mut Rng) -> Self {
        let (width, depth) = (if number % 3 == 2 { 6.0 } else { 8.0 }, pick(rng, &[6.0, 8.0]));
        let (roof, span) =
            if number.is_multiple_of(2) { (Roof::GableToStreet, width) } else { (Roof::EavesToStreet, depth) };
        let storeys = [2, 2, 3, 2, 3, 1, 2][number as usize % 7];
        let (jetty, rise) = (if storeys > 1 { 0.5 } else { 0.0 }, span * pick(rng, &[0.5, 0.58, 0.66]));
        let shutters = pick(rng, &[0x3c7860, 0x386898, 0xa84034, 0x508898, 0x788840]);
        Self { width, depth, storeys, jetty, roof, rise, shutters, openings: Vec::new() }.pierced()
    }

    pub(super) fn tower() -> Self {
        let (roof, openings) = (Roof::Spire, Vec::new());
        Self { width: 6.0, depth: 6.0, storeys: 6, jetty: 0.0, roof, rise: 9.0, shutters: 0x584030, openings }.pierced()
    }

    /// Not every window is real, since each lets a far eye into a room. The facade adds the rest.
    fn pierced(mut self) -> Self {
        let at = |bay: f64, y: f64, z: f64| dvec3((bay + 0.5) * BAY - self.width / 2.0, y, z);
        let mut openings = vec![(0, Opening::new(Gap::Door, at(1.0, 0.0, self.front(0)), DVec3::NEG_Z, DOOR))];
        for storey in 0..self.storeys {
            let y = f64::from(storey) * STOREY + SILL;
            let window = |bay, z, facing| (storey, Opening::new(Gap::Window, at(bay, y, z), facing, WINDOW));
            let bays: &[f64] = if self.rooms_across() > 1 { &[0.0, 2.0, 3.0] } else { &[0.0, 2.0] };
            // A ground floor's first bay is beside the foot of the stairs, and a tower is a gloomy place.
            let bays = bays.iter().skip(usize::from(storey == 0 || self.roof == Roof::Spire));
            openings.extend(bays.map(|&bay| window(bay, self.front(storey), DVec3::NEG_Z)));
            openings.extend((storey == 0).then(|| window(2.0, -self.depth / 2.0, DVec3::Z)));
        }
        self.openings = openings;
        self
    }

    /// The z of a storey's front wall.
    pub(super) fn front(&self, storey: u32) -> f64 {
        self.depth / 2.0 + if storey > 0 { self.jetty } else { 0.0 }
    }

    pub(super) fn eaves(&self) -> f64 {
        f64::from(self.storeys) * STOREY
    }

    /// A wide house has two rooms to a floor: the stairs' on the left, and another.
    fn rooms_across(&self) -> usize {
        if self.width > 3.0 * BAY { 2 } else { 1 }
    }

    pub(super) fn cells(&self) -> usize {
        1 + self.storeys as usize * self.rooms_across()
    }

    /// Adds its rooms, the cellar first, and returns the node on its doorstep.
    pub(super) fn build(&self, site: &mut Site, place: DAffine3, number: usize) -> Result<Option<Node>, WorldError> {
        let room = |centre, size, decor| Room::cuboid(place * DAffine3::from_translation(centre), size, decor);
        let opening = |gap, at, facing, size| Opening::new(gap, at, facing, size).transformed(&place);
        let cellar = room(DVec3::NEG_Y * STOREY, dvec3(self.width, STOREY, self.depth), &CELLAR);
        let (mut below, mut doorstep) = (site.add_room(cellar, number)?, None);
        let (across, width) = (self.rooms_across(), self.width / self.rooms_across() as f64);
        for storey in 0..self.storeys {
            let (y, depth, left) =
                (f64::from(storey) * STOREY, self.depth / 2.0 + self.front(storey), site.room_count());
            let decors: &[_] = match (storey, across) {
                (0, 1) => &[&KITCHEN],
                (0, _) => &[&HALL, &PARLOUR],
                (_, 1) => &[&BEDROOM],
                _ => &[&HALL, &BEDROOM],
            };
            for (at, decor) in decors.iter().enumerate() {
                let centre = dvec3((at as f64 + 0.5) * width - self.width / 2.0, y, (depth - self.depth) / 2.0);
                site.add_room(room(centre, dvec3(width, STOREY, depth), decor), format_args!("{number}-{storey}"))?;
            }
            let well = dvec3((FLIGHT[0] - self.width) / 2.0 + 0.12, y, 0.0);
            site.connect(below, left, opening(Gap::Stairs, well, DVec3::Z, FLIGHT))?;
            if across > 1 {
                site.connect(left + 1, left, opening(Gap::Door, dvec3(0.0, y, 0.6), DVec3::X, DOOR))?;
            }
            for (_, outer) in self.openings.iter().filter(|(on, _)| *on == storey) {
                let room = left + usize::from(across > 1 && outer.place.translation.x > 0.0);
                doorstep = doorstep.or(site.open_outdoors(room, outer.transformed(&place))?);
            }
            below = left;
        }
        Ok(doorstep)
    }
}
