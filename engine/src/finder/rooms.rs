//! Gathers leaves into blocks, and blocks into the rooms that a person would recognise.
//!
//! Two spaces are one if the opening between them is large beside the smaller of the two. A block is what that gives
//! where the opening is nearly a whole side, so that no wall is lost inside it. A room is what is left between doors,
//! windows and stairwells. Lengths here are in metres.

use std::collections::{BTreeMap, BTreeSet};

use super::border::Border;
use super::cutting::Place;
use super::zones::Zones;
use crate::geometry::Sets;

/// The shares of the smaller one's surface at which spaces join, widest first, so that a room is whole again before its
/// doors are judged. A cube's side is a sixth. A door is less than the last of all but the smallest room, and a corridor
/// is cut about every ten metres.
const BLOCK_WIDTHS: [f32; 4] = [0.42, 0.33, 0.25, 0.19];
const ROOM_WIDTHS: [f32; 5] = [0.19, 0.15, 0.12, 0.1, 0.08];
/// An opening to the outdoors counts for this much, so that a porch or an open front stays a room.
const OUTDOOR_WEIGHT: f32 = 0.5;
/// The least volume of a room, and the least thickness.
const LEAST_VOLUME: f32 = 2.0;
const LEAST_THICKNESS: f32 = 0.42;
/// A space is a void if this share of its walls face away from it: the inside of a cupboard, or the rock round a cave.
const VOID: f32 = 0.6;
/// A niche is open to its room over at least this share of its surface.
const NICHE: f32 = 0.02;

/// What a block is a part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Room {
    Outdoors,
    /// From 1, and from the largest down.
    Numbered(u32),
    /// A space too thin to be a room, such as the inside of a wall.
    Cavity,
}

pub(super) fn join_into_blocks(zones: &mut Zones) {
    puffin::profile_function!();
    join_wide(zones, &BLOCK_WIDTHS, |border, places| match places {
        [Place::Unbounded, _] | [_, Place::Unbounded] => 0.0,
        _ => opening(border, places) - (border.area - border.passage),
    });
}

/// The room of each block, and how many rooms there are.
pub(super) fn of_blocks(blocks: &Zones, metre: f32) -> (Vec<Room>, usize) {
    puffin::profile_function!();
    let mut rooms = Rooms { zones: blocks.afresh(), metre };
    rooms.zones.join_all(|zone| zone.place != Place::Inner);
    join_wide(&mut rooms.zones, &ROOM_WIDTHS, opening);
    rooms.join_voids();
    rooms.join_niches();
    rooms.join_pockets();

    let Zones { list, of_first, .. } = &rooms.zones;
    let is_outdoors = |zone: u32| list[zone as usize].place != Place::Inner;
    let mut kinds: Vec<_> =
        rooms.zones.ids().map(|zone| if is_outdoors(zone) { Room::Outdoors } else { Room::Cavity }).collect();
    let mut roomy: Vec<_> = rooms.zones.ids().filter(|&zone| !is_outdoors(zone) && rooms.is_roomy(zone)).collect();
    roomy.sort_by(|&a, &b| list[b as usize].volume.total_cmp(&list[a as usize].volume));
    (1..).zip(&roomy).for_each(|(number, &zone)| kinds[zone as usize] = Room::Numbered(number));
    (of_first.iter().map(|&zone| kinds[zone as usize]).collect(), roomy.len())
}

fn opening(border: &Border, places: [Place; 2]) -> f32 {
    match places.map(|place| place == Place::Inner) {
        [true, false] | [false, true] => (border.passage - border.level_passage) * OUTDOOR_WEIGHT,
        _ => border.passage,
    }
}

/// Joins each zone to the larger neighbour that it is widest open to, for each of these widths in turn.
fn join_wide(zones: &mut Zones, widths: &[f32], opening: impl Fn(&Border, [Place; 2]) -> f32) {
    /// A round costs the same however few join in it, so at all but the last width stragglers wait for the next.
    const ROUNDS: [usize; 2] = [2, 24];
    for (step, &least) in widths.iter().enumerate() {
        for _ in 0..ROUNDS[usize::from(step + 1 == widths.len())] {
            let widest = |guest: u32| {
                let own = &zones.list[guest as usize];
                let larger = zones
                    .borders(guest)
                    .iter()
                    .filter(|(host, border)| border.passage > 0.0 && zones.rank(*host) > zones.rank(guest));
                let open = larger
                    .map(|(host, border)| (opening(border, [own.place, zones.list[*host as usize].place]), *host));
                let (area, host) = open.max_by(|a, b| a.0.total_cmp(&b.0))?;
                Some((area / own.surface, [guest, host])).filter(|&(width, _)| width >= least)
            };
            let mut pairs: Vec<_> = zones.ids().filter_map(widest).collect();
            pairs.sort_unstable_by_key(|&(width, pair)| (!width.to_bits(), pair));
            if zones.join(pairs.into_iter().map(|(_, pair)| pair)).is_none() {
                break;
            }
        }
    }
}

struct Rooms {
    zones: Zones,
    metre: f32,
}

impl Rooms {
    fn is_void(&self, zone: u32) -> bool {
        let walls: f32 = self.zones.borders(zone).iter().map(|(_, border)| border.area - border.passage).sum();
        self.zones.backs(zone) > walls * VOID
    }

    /// The voids that open on the outdoors are a part of that.
    fn join_voids(&mut self) {
        let is_void: Vec<_> = self.zones.ids().map(|zone| self.is_void(zone)).collect();
        let outdoors = self.zones.ids().filter(|&zone| self.zones.list[zone as usize].place != Place::Inner);
        let (mut pairs, mut is_taken): (Vec<_>, _) =
            (outdoors.map(|zone| [zone; 2]).collect(), vec![false; is_void.len()]);
        let mut done = 0;
        while let Some(&[zone, outdoors]) = pairs.get(done) {
            done += 1;
            for &(other, border) in self.zones.borders(zone) {
                let is_open = border.passage >= NICHE * self.zones.list[other as usize].surface && other != outdoors;
                if is_void[other as usize] && is_open && !std::mem::replace(&mut is_taken[other as usize], true) {
                    pairs.push([other, outdoors]);
                }
            }
        }
        self.zones.join(pairs.into_iter().filter(|[guest, host]| guest != host));
    }

    fn is_roomy(&self, zone: u32) -> bool {
        let own = &self.zones.list[zone as usize];

        let is_thick = 2.0 * own.volume >= LEAST_THICKNESS * self.metre * own.surface;
        own.place != Place::Inner || own.volume >= LEAST_VOLUME * self.metre.powi(3) && is_thick && !self.is_void(zone)
    }

    /// Gives each thin space to the neighbour that sees most of it, unless that would let the
    /// neighbour see out through more than it does now.
    fn join_niches(&mut self) {
        const SWEEPS: usize = 6;
        for _ in 0..SWEEPS {
            let host = |zone: u32| {
                let borders = self.zones.borders(zone);
                let (host, way_in) = borders.iter().max_by(|a, b| a.1.sight[1].total_cmp(&b.1.sight[1]))?;
                let ways_on = borders.iter().map(|(_, border)| border.sight[0]).sum::<f32>() - way_in.sight[0];
                let is_open = way_in.sight[1] >= NICHE * self.zones.list[zone as usize].surface;
                (is_open && ways_on <= way_in.sight[1] * 1.01).then_some([zone, *host])
            };
            let mut pairs: Vec<_> = self.zones.ids().filter(|&zone| !self.is_roomy(zone)).filter_map(host).collect();
            pairs.sort_by_cached_key(|&[_, host]| !self.is_roomy(host));
            self.zones.join(pairs);
        }
    }

    /// Gives a room each small cluster of thin spaces from which no other room can be seen, such as
    /// the inside of a cupboard and the gap behind it.
    fn join_pockets(&mut self) {
        let zones = &self.zones;
        let is_thin: Vec<_> = zones.ids().map(|zone| !self.is_roomy(zone)).collect();
        let thin = || zones.ids().filter(|&zone| is_thin[zone as usize]);
        let exits =
            |zone: u32| zones.borders(zone).iter().filter(|(_, border)| border.lets_out()).map(|&(to, _)| to as usize);
        let mut clusters = Sets::new(is_thin.len());
        thin().for_each(|zone| exits(zone).filter(|&to| is_thin[to]).for_each(|to| clusters.join(zone as usize, to)));
        let mut pockets = BTreeMap::<usize, (f32, BTreeSet<usize>, Vec<u32>)>::new();
        for zone in thin() {
            let (volume, hosts, members) = pockets.entry(clusters.leader(zone as usize)).or_default();
            *volume += zones.list[zone as usize].volume;
            hosts.extend(exits(zone).filter(|&to| !is_thin[to]));
            members.push(zone);
        }
        let small = pockets
            .into_values()
            .filter(|(volume, hosts, _)| hosts.len() == 1 && *volume < LEAST_VOLUME * self.metre.powi(3));
        let pairs = small.flat_map(|(_, hosts, members)| {
            let host = hosts.first().map(|&host| host as u32);
            members.into_iter().filter_map(move |zone| Some([zone, host?]))
        });
        self.zones.join(pairs.collect::<Vec<_>>());
    }
}
