//! Sets of leaves and the borders between them: the graph that every kind of merging contracts.

use super::border::Border;
use super::cutting::{Leaf, Leaves, Place};
use super::faces::Link;
use crate::geometry::bucketed;

#[derive(Clone, Copy, Default)]
pub(super) struct Zone {
    pub(super) volume: f32,
    pub(super) surface: f32,
    pub(super) triangles: f32,
    pub(super) place: Place,
}

#[derive(Clone)]
pub(super) struct Zones {
    pub(super) list: Vec<Zone>,
    /// For each zone that there was at first, the one that now holds it.
    pub(super) of_first: Vec<u32>,
    /// For each zone, where its borders start.
    starts: Vec<u32>,
    /// Each with the zone beyond it, and in order of that.
    borders: Vec<(u32, Border)>,
}

impl Zones {
    /// One for each leaf, but for the unbounded ones, which are one.
    pub(super) fn of_leaves(leaves: &Leaves, links: &[Link]) -> Self {
        let zone = |leaf: &Leaf| Zone { volume: leaf.volume as f32, place: leaf.place, ..Zone::default() };
        let list: Vec<_> = leaves.list.iter().map(zone).collect();
        let sides = |&Link { leaves: [front, back], border, .. }: &Link| {
            [(front, (back, border)), (back, (front, border.reversed()))]
        };
        let (starts, borders) = bucketed(list.len(), links.iter().flat_map(sides));
        let mut zones = Self { of_first: (0..list.len() as u32).collect(), list, starts, borders };
        zones.join_all(|zone| zone.place == Place::Unbounded);
        zones
    }

    /// The same, with each zone counted as a first one.
    pub(super) fn afresh(&self) -> Self {
        Self {
            of_first: self.ids().collect(),
            list: self.list.clone(),
            starts: self.starts.clone(),
            borders: self.borders.clone(),
        }
    }

    pub(super) fn ids(&self) -> std::ops::Range<u32> {
        0..self.list.len() as u32
    }

    pub(super) fn borders(&self, zone: u32) -> &[(u32, Border)] {
        &self.borders[self.starts[zone as usize] as usize..self.starts[zone as usize + 1] as usize]
    }

    pub(super) fn border_count(&self) -> usize {
        self.borders.len()
    }

    /// The border between two zones, and a number for it that is under [`border_count`](Self::border_count).
    #[inline]
    pub(super) fn border(&self, from: u32, to: u32) -> Option<(usize, &Border)> {
        let at =
            self.starts[from as usize] as usize + self.borders(from).binary_search_by_key(&to, |own| own.0).ok()?;
        Some((at, &self.borders[at].1))
    }

    /// An order by size, in which the smaller of two joins the larger.
    pub(super) fn rank(&self, zone: u32) -> impl Ord + use<> {
        let own = &self.list[zone as usize];
        (own.place == Place::Unbounded, own.surface.to_bits(), zone)
    }

    /// The area of the one-sided surfaces that face away from a zone.
    pub(super) fn backs(&self, zone: u32) -> f32 {
        self.borders(zone).iter().map(|(_, border)| (border.sight[0] - border.sight[1]).max(0.0)).sum()
    }

    /// Makes one zone of all that are wanted.
    pub(super) fn join_all(&mut self, is_wanted: impl Fn(&Zone) -> bool) {
        let first = self.ids().find(|&zone| is_wanted(&self.list[zone as usize]));
        let hosts: Vec<_> =
            self.ids().map(|zone| first.filter(|_| is_wanted(&self.list[zone as usize])).unwrap_or(zone)).collect();
        self.contract(&hosts);
    }

    /// Joins each guest to its host, in the order given, unless the host has become a guest or the guest a host. So no
    /// zone joins one that it was not compared with. Returns the new number of each zone, or `None` with no pairs.
    pub(super) fn join(&mut self, guests_and_hosts: impl IntoIterator<Item = [u32; 2]>) -> Option<Vec<u32>> {
        let (mut hosts, mut is_host): (Vec<_>, _) = (self.ids().collect(), vec![false; self.list.len()]);
        for [guest, host] in guests_and_hosts {
            if hosts[guest as usize] == guest && !is_host[guest as usize] && hosts[host as usize] == host {
                (hosts[guest as usize], is_host[host as usize]) = (host, true);
            }
        }
        is_host.contains(&true).then(|| self.contract(&hosts))
    }

    /// Puts each zone in its host, which is its own. Returns the new number of each.
    fn contract(&mut self, hosts: &[u32]) -> Vec<u32> {
        let (mut numbers, mut count) = (vec![0; hosts.len()], 0);
        for zone in self.ids().filter(|&zone| hosts[zone as usize] == zone) {
            (numbers[zone as usize], count) = (count, count + 1);
        }
        let numbers: Vec<_> = hosts.iter().map(|&host| numbers[host as usize]).collect();
        let (firsts, members) = bucketed(count as usize, numbers.iter().copied().zip(0u32..));

        let (mut list, mut starts) = (Vec::with_capacity(count as usize), vec![0]);
        // For each neighbour, where its border with the latest zone to have one is.
        let (mut borders, mut places) =
            (Vec::<(u32, Border)>::with_capacity(self.borders.len()), vec![usize::MAX; count as usize]);
        for (number, ends) in (0..).zip(firsts.windows(2)) {
            let (start, mut whole) = (borders.len(), Zone::default());
            for &member in &members[ends[0] as usize..ends[1] as usize] {
                let Zone { volume, triangles, place, .. } = self.list[member as usize];
                whole = Zone {
                    volume: whole.volume + volume,
                    triangles: whole.triangles + triangles,
                    place: whole.place.max(place),
                    ..whole
                };
                for &(beyond, border) in self.borders(member) {
                    let beyond = numbers[beyond as usize];
                    match places[beyond as usize] {
                        _ if beyond == number => continue,
                        place if (start..borders.len()).contains(&place) => borders[place].1 += border,
                        _ => {
                            places[beyond as usize] = borders.len();
                            borders.push((beyond, border));
                        }
                    }
                    whole.surface += border.area;
                }
            }
            borders[start..].sort_unstable_by_key(|own| own.0);
            list.push(Zone { surface: whole.surface.max(f32::MIN_POSITIVE), ..whole });
            starts.push(borders.len() as u32);
        }
        self.of_first.iter_mut().for_each(|zone| *zone = numbers[*zone as usize]);
        (self.list, self.starts, self.borders) = (list, starts, borders);
        numbers
    }
}
