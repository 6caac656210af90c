//! Numbers the cells, and gathers the cavities that no room sees into round the rooms beside them.

use std::collections::{BTreeMap, VecDeque};

use glam::DVec3;

use super::border::Border;
use super::cutting::{Leaves, Place};
use super::merging::Merged;
use super::rooms::Room;
use super::zones::Zones;
use crate::geometry::Bounds;
use crate::world::CellId;

/// A cavity is behind one-sided walls if their backs are this share of its surface.
const BACKS: f32 = 0.02;

/// A room is given as its first cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// All or a part of this room, or of the outdoors.
    Of(CellId),
    /// Cavities beside this room.
    Walls(CellId),
    /// The spaces behind this room's one-sided walls. They see into rooms all round, so they are
    /// kept apart from the other cavities, which a room sees into more easily.
    Backs(CellId),
}

pub(super) struct Cell {
    pub(super) kind: Kind,
    /// Whether a view from a room or the outdoors can get to it.
    pub(super) is_seen: bool,
    /// Whether it looks into other cells through the backs of their walls.
    pub(super) has_backs: bool,
    /// The triangles that are drawn for each unit of aperture into it.
    pub(super) density: f32,
    pub(super) bounds: Bounds,
    /// The middle of its roomiest leaf.
    pub(super) inside: DVec3,
}

pub(super) struct Cells {
    /// The outdoors, the first cell of each room from the largest down, their other cells, and then the cavities.
    pub(super) list: Vec<Cell>,
    pub(super) of_leaf: Vec<CellId>,
}

impl Cells {
    pub(super) fn of(leaves: &Leaves, Merged { zones, rooms, densities }: &Merged) -> Self {
        let mut order: Vec<_> = zones.ids().map(|zone| zone as usize).collect();
        order.sort_by_key(|&zone| {
            let own = &zones.list[zone];
            (rooms[zone], own.place != Place::Unbounded, !own.volume.to_bits())
        });
        let (open, cavities) = order.split_at(order.partition_point(|&zone| rooms[zone] != Room::Cavity));
        let by_room = || open.chunk_by(|&a, &b| rooms[a] == rooms[b]).zip((0..).map(CellId));
        let firsts = by_room().map(|(own, room)| (own[0], room));
        let others = by_room().flat_map(|(own, room)| own[1..].iter().map(move |&zone| (zone, room)));

        let (mut list, mut of_zone) = (Vec::new(), vec![CellId::OUTDOORS; rooms.len()]);
        let mut add = |kind, is_seen| {
            list.push(Cell {
                kind,
                is_seen,
                has_backs: false,
                density: 0.0,
                bounds: Bounds::EMPTY,
                inside: DVec3::ZERO,
            });
            CellId(list.len() as u32 - 1)
        };
        let mut room_of = vec![CellId::OUTDOORS; rooms.len()];
        for (zone, room) in firsts.chain(others) {
            (of_zone[zone], room_of[zone]) = (add(Kind::Of(room), true), room);
        }
        let has_backs = |zone: usize| zones.backs(zone as u32) > zones.list[zone].surface * BACKS;
        let (seen_from, beside) = (nearest(zones, open, Border::lets_out), nearest(zones, open, |_| true));
        let mut unseen = BTreeMap::new();
        for &zone in cavities {
            let near = seen_from[zone].or(beside[zone]).unwrap_or(open[0]);
            let kind = if has_backs(zone) { Kind::Backs(room_of[near]) } else { Kind::Walls(room_of[near]) };
            of_zone[zone] = match seen_from[zone] {
                Some(_) => add(kind, true),
                None => *unseen.entry((kind, near)).or_insert_with(|| add(kind, false)),
            };
        }
        for (zone, cell) in of_zone.iter().enumerate() {
            let cell = &mut list[cell.index()];
            cell.density = cell.density.max(densities[zone]);
            cell.has_backs |= has_backs(zone) || zones.list[zone].place == Place::Unbounded;
        }

        let of_leaf: Vec<_> = zones.of_first.iter().map(|&zone| of_zone[zone as usize]).collect();
        let mut roomiest = vec![f64::MIN; list.len()];
        for (leaf, id) in leaves.list.iter().zip(&of_leaf) {
            let (cell, room) = (&mut list[id.index()], leaf.volume / leaf.surface.max(f64::MIN_POSITIVE));
            cell.bounds = cell.bounds.union(leaf.bounds);
            if room > roomiest[id.index()] {
                (roomiest[id.index()], cell.inside) = (room, leaf.centre);
            }
        }
        Self { list, of_leaf }
    }

    pub(super) fn is_cavity(&self, cell: CellId) -> bool {
        !matches!(self.list[cell.index()].kind, Kind::Of(_))
    }

    pub(super) fn is_outdoors(&self, cell: CellId) -> bool {
        self.list[cell.index()].kind == Kind::Of(CellId::OUTDOORS)
    }
}

/// For each zone, the one of `starts` from which it is reached over the fewest borders that `pass`.
fn nearest(zones: &Zones, starts: &[usize], passes: fn(&Border) -> bool) -> Vec<Option<usize>> {
    let (mut nearest, mut waiting) = (vec![None; zones.list.len()], VecDeque::from(starts.to_vec()));
    starts.iter().for_each(|&zone| nearest[zone] = Some(zone));
    while let Some(zone) = waiting.pop_front() {
        for &(other, _) in zones.borders(zone as u32).iter().filter(|(_, border)| passes(border)) {
            if nearest[other as usize].is_none() {
                nearest[other as usize] = nearest[zone];
                waiting.push_back(other as usize);
            }
        }
    }
    nearest
}
