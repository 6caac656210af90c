//! Merges leaves into cells that a person would recognise.
//!
//! Two spaces are one if the opening between them is large beside the smaller of the two. What is
//! left are doors, windows and stairwells. Spaces too thin to be rooms, such as the insides of
//! walls, are then gathered round the rooms that can see into them. Lengths here are in metres.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap, VecDeque};

use glam::DVec3;

use super::cutting::Leaves;
use super::faces::Link;
use crate::geometry::{Bounds, Sets};
use crate::world::CellId;

/// An opening joins two spaces if it is this share of the smaller one's surface. A door is less
/// than that of all but the smallest room, and a corridor is cut about every ten metres.
const WIDE: f32 = 0.08;
/// An opening to the outdoors counts for this much, so that a porch or an open front stays a room.
const OUTDOOR_WEIGHT: f32 = 0.5;
/// The least volume of a room, and the least thickness.
const LEAST_VOLUME: f32 = 2.0;
const LEAST_THICKNESS: f32 = 0.42;
/// A space under this volume whose walls all face outward is the inside of a cupboard or a pier.
const LARGEST_SOLID: f32 = 15.0;
/// A niche is open to its room over at least this share of its surface.
const NICHE: f32 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Outdoors,
    Room,
    /// The cavities that this room can see into, or those that no room can.
    Walls(Option<CellId>),
    /// The spaces behind this room's one-sided walls. They see into rooms all round, so they are
    /// kept apart from the other cavities, which a room sees into more easily.
    Backs(CellId),
}

pub(super) struct Cell {
    pub(super) kind: Kind,
    pub(super) bounds: Bounds,
    /// The middle of its roomiest leaf.
    pub(super) inside: DVec3,
}

pub(super) struct Merged {
    /// The outdoors, the rooms from the largest down, and then the cavities.
    pub(super) cells: Vec<Cell>,
    pub(super) cell_of_leaf: Vec<CellId>,
}

/// The areas of what lies between one space and another.
#[derive(Clone, Copy, Default)]
struct Border {
    area: f32,
    passage: f32,
    /// The part of `passage` that is level. A room that is open to the sky is still a room.
    level_passage: f32,
    /// What this space sees the other through, and what it is seen through.
    sight_out: f32,
    sight_in: f32,
}

impl Border {
    fn reversed(self) -> Self {
        Self { sight_out: self.sight_in, sight_in: self.sight_out, ..self }
    }

    fn add(&mut self, more: Self) {
        self.area += more.area;
        self.passage += more.passage;
        self.level_passage += more.level_passage;
        self.sight_out += more.sight_out;
        self.sight_in += more.sight_in;
    }
}

#[derive(Default)]
struct Zone {
    volume: f32,
    surface: f32,
    borders: BTreeMap<usize, Border>,
}

/// A zone for each leaf, and a last for the outdoors. A merged zone is its leader's.
struct Zones {
    list: Vec<Zone>,
    sets: Sets,
    outdoors: usize,
    metre: f32,
}

impl Merged {
    pub(super) fn of(leaves: &Leaves, links: &[Link]) -> Self {
        puffin::profile_function!();
        let mut zones = Zones::new(leaves, links);
        zones.join_wide_openings();
        zones.join_niches();
        zones.join_pockets();
        let (kinds, cell_of_zone) = zones.number();

        let cell_of_leaf: Vec<_> = (0..leaves.list.len()).map(|leaf| cell_of_zone[zones.sets.leader(leaf)]).collect();
        let mut cells: Vec<_> =
            kinds.iter().map(|&kind| Cell { kind, bounds: Bounds::EMPTY, inside: DVec3::ZERO }).collect();
        let mut roomiest = vec![f64::MIN; cells.len()];
        for (leaf, id) in leaves.list.iter().zip(&cell_of_leaf) {
            let (cell, room) = (&mut cells[id.index()], leaf.volume / leaf.surface.max(f64::MIN_POSITIVE));
            cell.bounds = cell.bounds.union(leaf.bounds);
            if room > roomiest[id.index()] {
                (roomiest[id.index()], cell.inside) = (room, leaf.centre);
            }
        }
        Self { cells, cell_of_leaf }
    }

    pub(super) fn rooms(&self) -> usize {
        self.cells.iter().filter(|cell| cell.kind == Kind::Room).count()
    }

    pub(super) fn is_room(&self, cell: CellId) -> bool {
        self.cells[cell.index()].kind == Kind::Room
    }

    pub(super) fn is_cavity(&self, cell: CellId) -> bool {
        matches!(self.cells[cell.index()].kind, Kind::Walls(_) | Kind::Backs(_))
    }

    pub(super) fn cells_of(&self, leaves: [u32; 2]) -> [CellId; 2] {
        leaves.map(|leaf| self.cell_of_leaf[leaf as usize])
    }
}

impl Zones {
    fn new(leaves: &Leaves, links: &[Link]) -> Self {
        let zone = |leaf: &super::cutting::Leaf| Zone {
            volume: leaf.volume as f32,
            surface: leaf.surface as f32,
            ..Zone::default()
        };
        let mut list: Vec<_> = leaves.list.iter().map(zone).collect();
        let (outdoors, mut sets) = (list.len(), Sets::new(list.len() + 1));
        list.push(Zone { volume: f32::INFINITY, surface: f32::INFINITY, ..Zone::default() });
        (0..outdoors).filter(|&leaf| leaves.list[leaf].is_unbounded).for_each(|leaf| sets.put_under(leaf, outdoors));
        for link in links {
            let [front, back] = link.leaves.map(|leaf| sets.leader(leaf as usize));
            let (&Link { area, passage, sight: [sight_out, sight_in], .. }, up) = (link, leaves.space.up());
            let level_passage =
                if leaves.tree.bsp.nodes[link.node as usize].plane.normal.dot(up).abs() > 0.9 { passage } else { 0.0 };
            let border = Border { area, passage, level_passage, sight_out, sight_in };
            if front != back {
                list[front].borders.entry(back).or_default().add(border);
                list[back].borders.entry(front).or_default().add(border.reversed());
            }
        }
        Self { list, sets, outdoors, metre: leaves.space.metre() as f32 }
    }

    /// How wide the opening between two zones is, if that is enough to join them. It is given as
    /// the bits of a positive number, which sort as the number does.
    fn width(&self, a: usize, b: usize) -> Option<u32> {
        let Border { passage, level_passage, .. } = *self.list[a].borders.get(&b)?;
        let open = if a.max(b) == self.outdoors { (passage - level_passage) * OUTDOOR_WEIGHT } else { passage };
        let width = open / self.list[a].surface.min(self.list[b].surface);
        (width >= WIDE).then_some(width.to_bits())
    }

    /// The widest first, so that a room is whole again before its doors are judged.
    fn join_wide_openings(&mut self) {
        let pairs =
            self.list.iter().enumerate().flat_map(|(a, zone)| zone.borders.range(a..).map(move |(&b, _)| (a, b)));
        let mut waiting: BinaryHeap<_> = pairs.filter_map(|(a, b)| Some((self.width(a, b)?, a, b))).collect();
        while let Some((listed, a, b)) = waiting.pop() {
            match self.width(a, b) {
                None => {}
                Some(width) if width < listed => waiting.push((width, a, b)),
                Some(_) => {
                    let (kept, changed) = self.join(a, b);
                    waiting
                        .extend(changed.into_iter().filter_map(|other| Some((self.width(kept, other)?, kept, other))));
                }
            }
        }
    }

    /// Returns the zone that now stands for both, and the neighbours whose borders with it grew.
    fn join(&mut self, a: usize, b: usize) -> (usize, Vec<usize>) {
        let weight = |zone: usize| (zone == self.outdoors, self.list[zone].borders.len());
        let (kept, gone) = if weight(a) >= weight(b) { (a, b) } else { (b, a) };
        (kept, self.absorb(kept, gone))
    }

    fn absorb(&mut self, kept: usize, gone: usize) -> Vec<usize> {
        let Zone { volume, surface, mut borders } = std::mem::take(&mut self.list[gone]);
        let shared = borders.remove(&kept).unwrap_or_default();
        self.sets.put_under(gone, kept);
        let zone = &mut self.list[kept];
        zone.borders.remove(&gone);
        zone.volume += volume;
        zone.surface = (zone.surface + surface - 2.0 * shared.area).max(f32::MIN_POSITIVE);
        for (&other, &border) in &borders {
            self.list[kept].borders.entry(other).or_default().add(border);
            self.list[other].borders.remove(&gone);
            self.list[other].borders.entry(kept).or_default().add(border.reversed());
        }
        borders.into_keys().collect()
    }

    /// The area of the one-sided surfaces that face away from a zone.
    fn backs(&self, zone: usize) -> f32 {
        self.list[zone].borders.values().map(|border| (border.sight_out - border.sight_in).max(0.0)).sum()
    }

    fn is_roomy(&self, zone: usize) -> bool {
        let Zone { volume, surface, .. } = self.list[zone];
        let is_solid = || volume < LARGEST_SOLID * self.metre.powi(3) && self.backs(zone) > surface * 0.5;
        volume >= LEAST_VOLUME * self.metre.powi(3)
            && 2.0 * volume >= LEAST_THICKNESS * self.metre * surface
            && !is_solid()
    }

    /// Gives each thin space to the neighbour that sees most of it, unless that would let the
    /// neighbour see out through more than it does now.
    fn join_niches(&mut self) {
        const SWEEPS: usize = 3;
        for zone in (0..SWEEPS).flat_map(|_| 0..self.outdoors).collect::<Vec<_>>() {
            let Zone { borders, surface, .. } = &self.list[zone];
            let widest = borders.iter().max_by(|a, b| a.1.sight_in.total_cmp(&b.1.sight_in));
            let Some((&host, way_in)) = widest.filter(|_| !self.is_roomy(zone)) else { continue };
            let ways_on = borders.values().map(|border| border.sight_out).sum::<f32>() - way_in.sight_out;
            if way_in.sight_in >= NICHE * surface && ways_on <= way_in.sight_in * 1.01 {
                self.join(host, zone);
            }
        }
    }

    /// Gives a room each small cluster of thin spaces from which no other room can be seen, such as
    /// the inside of a cupboard and the gap behind it.
    fn join_pockets(&mut self) {
        let is_thin: Vec<_> = (0..self.list.len()).map(|zone| zone != self.outdoors && !self.is_roomy(zone)).collect();
        let mut clusters = Sets::new(self.list.len());
        let thin = || (0..self.outdoors).filter(|&zone| is_thin[zone]);
        let exits = |zone: usize| {
            self.list[zone].borders.iter().filter(|(_, border)| border.sight_out > 0.0).map(|(&to, _)| to)
        };
        thin().for_each(|zone| exits(zone).filter(|&to| is_thin[to]).for_each(|to| clusters.join(zone, to)));
        let mut pockets = BTreeMap::<usize, (f32, BTreeSet<usize>, Vec<usize>)>::new();
        for zone in thin().filter(|&zone| !self.list[zone].borders.is_empty()) {
            let (volume, hosts, members) = pockets.entry(clusters.leader(zone)).or_default();
            *volume += self.list[zone].volume;
            hosts.extend(exits(zone).filter(|&to| !is_thin[to]));
            members.push(zone);
        }
        for (volume, hosts, members) in pockets.into_values() {
            if let Some(&host) =
                hosts.first().filter(|_| hosts.len() == 1 && volume < LEAST_VOLUME * self.metre.powi(3))
            {
                members.into_iter().for_each(|zone| _ = self.absorb(host, zone));
            }
        }
    }

    /// The kind of each cell, and the cell of each zone that leads a set.
    fn number(&mut self) -> (Vec<Kind>, Vec<CellId>) {
        let leaders: Vec<_> = (0..self.outdoors).filter(|&zone| self.sets.leader(zone) == zone).collect();
        let mut rooms: Vec<_> = leaders.iter().copied().filter(|&zone| self.is_roomy(zone)).collect();
        rooms.sort_by(|&a, &b| self.list[b].volume.total_cmp(&self.list[a].volume));
        let (mut kinds, mut cells) = (vec![Kind::Outdoors], vec![None; self.list.len()]);
        cells[self.outdoors] = Some(CellId::OUTDOORS);
        for &room in &rooms {
            cells[room] = Some(CellId(kinds.len() as u32));
            kinds.push(Kind::Room);
        }

        // The room from which each cavity is reached in the fewest steps.
        let nearest_rooms = |passes: fn(&Border) -> bool| {
            let (mut nearest, mut waiting) = (cells.clone(), VecDeque::from(rooms.clone()));
            while let Some(zone) = waiting.pop_front() {
                for (&other, _) in self.list[zone].borders.iter().filter(|(_, border)| passes(border)) {
                    if nearest[other].is_none() {
                        nearest[other] = nearest[zone];
                        waiting.push_back(other);
                    }
                }
            }
            nearest
        };
        let (seen_from, beside) = (nearest_rooms(|border| border.sight_out > 0.0), nearest_rooms(|_| true));
        let mut numbered = BTreeMap::new();
        for zone in leaders {
            let has_backs = self.backs(zone) > self.list[zone].surface * NICHE;
            let kind = beside[zone].filter(|_| has_backs).map_or(Kind::Walls(seen_from[zone]), Kind::Backs);
            cells[zone].get_or_insert_with(|| {
                *numbered.entry(kind).or_insert_with(|| {
                    kinds.push(kind);
                    CellId(kinds.len() as u32 - 1)
                })
            });
        }
        (kinds, cells.into_iter().map(|cell| cell.unwrap_or(CellId::OUTDOORS)).collect())
    }
}
