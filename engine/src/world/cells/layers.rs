//! Rooms that share space.
//!
//! The fragment shader keeps the ray rule by knowing which side a ray is on: indoors or outdoors.
//! Rooms that overlap get further sides, called layers. No two rooms in one layer overlap, so
//! within each a depth buffer is right.

use std::collections::BTreeMap;

use glam::DVec3;
use viewcone_shaders::constants::{INDOORS, LAYERS, OUTDOORS};

use super::layout::Layout;
use super::volume;
use crate::geometry::{Plane, polygon};
use crate::jobs::Workers;
use crate::world::{CellId, parallel};

/// Rooms that overlap by less than this many metres only touch.
pub(crate) const TOUCHING: f64 = 0.05;
/// A layer is a bit of an instance, above its cell's number. That limits both.
pub(crate) const MAX_LAYERS: u32 = LAYERS.count_ones();
pub(crate) const MAX_LAYERED_CELLS: usize = 1 << LAYERS.trailing_zeros();
/// A room is compared with no more than this many others, so that a heap of them costs no more.
const MOST_RIVALS: usize = 256;
const ROOMS_PER_PIECE: usize = 256;

impl Layout {
    /// The side that a ray in this cell is on, as an object's flag.
    #[inline]
    pub(crate) fn side_of(&self, cell: CellId) -> u32 {
        self.cells.layers.get(&cell).copied().unwrap_or(if cell.is_outdoors() { OUTDOORS } else { INDOORS })
    }

    #[inline]
    pub(crate) fn has_overlaps(&self) -> bool {
        !self.cells.layers.is_empty()
    }

    /// Whether a row of the portal table leads from one side to another.
    #[inline]
    pub(crate) fn is_aperture(&self, row: usize) -> bool {
        self.side_of(self.portals.owners[row]) != self.side_of(self.portals.beyond[row])
    }

    /// The earlier rooms that have space for a ball of this diameter in common with `room`, each
    /// with the middle of that space.
    pub(crate) fn overlapping(&self, room: CellId, diameter: f64) -> impl Iterator<Item = (CellId, DVec3)> {
        self.rooms_overlapping(self.cells.bounds[room.index()].grown(-diameter))
            .take_while(|_| !self.index.is_bsp())
            .filter(move |&other| other < room)
            .take(MOST_RIVALS)
            .filter_map(move |other| Some((other, self.shared([room, other], diameter)?)))
    }

    /// The middle of what two rooms share, if a ball of this diameter fits in it.
    pub(crate) fn shared(&self, rooms: [CellId; 2], diameter: f64) -> Option<DVec3> {
        let [own, others] = rooms.map(|room| self.cells.volume(room));
        let centre = self.cells.centres[rooms[0].index()];
        // Nearly all neighbours stand back to back, which is quick to see.
        let separate = |a: &Plane, b: &Plane| {
            a.normal.dot(b.normal) < -1.0 + 1e-9 && a.distance(centre) + b.distance(centre) < diameter * 0.5
        };
        if own.iter().any(|a| others.iter().any(|b| separate(a, b))) {
            return None;
        }
        let shrunk: Vec<_> = own.iter().chain(others).map(|plane| plane.loosened(-diameter / 2.0)).collect();
        let faces = volume::faces(&shrunk, &self.cells.bounds[rooms[0].index()]);
        let corners: Vec<_> = faces.flat_map(|(_, face)| face).collect();
        let is_in_both = |point: &DVec3| rooms.iter().all(|&room| !self.cells.extent(room).is_notched_at(*point));
        (!corners.is_empty()).then(|| polygon::centre(&corners)).filter(is_in_both)
    }

    /// Gives a layer to each room that overlaps another by more than so many metres, and lists
    /// those for which none is left.
    pub(crate) fn assign_layers(&mut self, allowance: f64, workers: &Workers) {
        let available = if self.cells.len() < MAX_LAYERED_CELLS { LAYERS } else { 0 };
        let mut rivals = BTreeMap::<CellId, Vec<CellId>>::new();
        let pairs_of = |&room: &CellId| {
            self.overlapping(room, allowance * self.space.metre()).map(move |(other, _)| (room, other))
        };
        let pieces = self.cells.by_place.chunks(ROOMS_PER_PIECE);
        for (room, other) in
            parallel::map(workers, pieces, |rooms| Vec::from_iter(rooms.iter().flat_map(pairs_of))).concat()
        {
            rivals.entry(room).or_default().push(other);
            rivals.entry(other).or_default().push(room);
        }
        let (mut layers, mut crowded) = (BTreeMap::new(), Vec::new());
        let neighbours = |room: CellId| self.portals_of(room).map(|row| self.portals.beyond[row]);
        for (&room, own) in &rivals {
            let layers_of = |rooms: &mut dyn Iterator<Item = CellId>| {
                rooms.filter_map(|room| layers.get(&room)).fold(0u32, |all, layer| all | layer)
            };
            let taken = layers_of(&mut own.iter().copied());
            // What stands in a doorway is in the layers of both its rooms.
            let theirs = neighbours(room).filter_map(|next| rivals.get(&next)).flatten().copied();
            let near = layers_of(&mut own.iter().flat_map(|&rival| neighbours(rival)).chain(theirs));
            let free = [available & !(taken | near), available & !taken].into_iter().find(|&free| free != 0);
            crowded.extend(free.is_none().then_some(room));
            // Sharing one still keeps it apart from the rooms of all the others.
            if available != 0 {
                layers.insert(room, 1 << free.unwrap_or(available).trailing_zeros());
            }
        }
        (self.cells.layers, self.cells.crowded) = (layers, crowded);
    }
}
