//! Merges the blocks of each room into cells, for as long as a border costs more than it culls.
//!
//! Each round [estimates](super::estimate) that for every border, and takes the cheapest merges.

use super::cutting::Place;
use super::estimate::Estimate;
use super::progress::{Halt, Task};
use super::rooms::Room;
use super::sightlines::Bundle;
use super::zones::Zones;

/// The most loss for its gain that a merge may have in the first rounds. In the others it is 1.
const FIRST_RATIOS: [f32; 6] = [0.05, 0.05, 0.15, 0.15, 0.4, 0.4];
const MOST_ROUNDS: usize = 24;
/// A zone takes one neighbour in a round, and any more that have less than this share of its surface.
const SMALL: f32 = 0.1;
/// How much it counts, beside the ratio, that a zone is wide open to a neighbour. It decides where no sightline does.
const WIDTH_WEIGHT: f32 = 0.1;

pub(super) struct Merged {
    pub(super) zones: Zones,
    /// These two have one for each zone.
    pub(super) rooms: Vec<Room>,
    pub(super) densities: Vec<f32>,
}

/// `rooms` has one for each block.
pub(super) fn by_cost(
    mut zones: Zones,
    mut rooms: Vec<Room>,
    mut bundles: Vec<Bundle>,
    task: Task,
) -> Result<Merged, Halt> {
    puffin::profile_function!();
    let (mut round, mut numbers) = (0, None::<Vec<u32>>);
    loop {
        let (estimate, [from, to]) =
            (Estimate::new(&zones, &rooms), [0, 1].map(|more| 1.0 - 0.8f32.powi(round as i32 + more)));
        task.part(from, to).gather(&mut bundles, |bundle, _: &mut Vec<()>, _| {
            numbers.iter().for_each(|numbers| bundle.renumber(numbers));
            bundle.lines().for_each(|line| estimate.add(line));
            Ok(())
        })?;
        let pairs = cheapest(&zones, &rooms, &estimate, FIRST_RATIOS.get(round).copied().unwrap_or(1.0));
        if round == MOST_ROUNDS || pairs.is_empty() && round >= FIRST_RATIOS.len() {
            let densities = zones.ids().map(|zone| estimate.density(zone)).collect();
            return Ok(Merged { zones, rooms, densities });
        }
        (numbers, round) = (zones.join(pairs), round + 1);
        if let Some(numbers) = &numbers {
            let before = std::mem::replace(&mut rooms, vec![Room::Cavity; zones.list.len()]);
            numbers.iter().zip(before).for_each(|(&number, room)| rooms[number as usize] = room);
        }
    }
}

/// Guests and their hosts, the cheapest first.
fn cheapest(zones: &Zones, rooms: &[Room], estimate: &Estimate, most_ratio: f32) -> Vec<[u32; 2]> {
    let mut merges = Vec::new();
    for guest in zones.ids() {
        let room = rooms[guest as usize];
        let hosts = zones.borders(guest).iter().filter(|(host, border)| {
            // Between cavities a wall is kept even if no sightline has met it.
            let may_open = room != Room::Cavity || border.sight[0].min(border.sight[1]) > 0.0;
            rooms[*host as usize] == room && zones.rank(*host) > zones.rank(guest) && may_open
        });
        for &(host, border) in hosts {
            let (ratio, width) = (
                estimate.ratio(guest, host),
                (2.0 * border.passage - border.area) / zones.list[guest as usize].surface,
            );
            merges.extend((ratio <= most_ratio).then_some((ratio - width * WIDTH_WEIGHT, [guest, host])));
        }
    }
    merges.sort_by(|a, b| a.0.total_cmp(&b.0));

    // What was estimated for a zone no longer holds once it has grown much.
    let (mut has_chosen, mut has_grown) = (vec![false; rooms.len()], vec![false; rooms.len()]);
    let is_taken = |pair: &[u32; 2]| {
        let [guest, host] = pair.map(|zone| zone as usize);
        let is_small =
            zones.list[guest].surface < SMALL * zones.list[host].surface && zones.list[host].place != Place::Unbounded;
        !std::mem::replace(&mut has_chosen[guest], true) && (is_small || !std::mem::replace(&mut has_grown[host], true))
    };
    merges.into_iter().map(|(_, pair)| pair).filter(is_taken).collect()
}
