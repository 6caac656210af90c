//! Which nodes of a plain model are doors.

use std::ops::Range;

use super::hierarchy::Hierarchy;
use super::markup::is_door;
use super::markup::roles::Placed;
use super::stored;
use crate::world::{DoorId, ObjectId, PortalId};

/// Gathers the rows of each door.
#[derive(Default)]
pub(super) struct DoorParts {
    source: Source,
    /// In order, runs of rows, each with a key that the parts of one door share.
    runs: Vec<(Range<u32>, [usize; 2])>,
}

/// What tells a scene's doors.
#[derive(Clone, Copy, Default)]
enum Source {
    /// In marked rooms a leaf that vanished would leave its portal as it was.
    #[default]
    Nothing,
    Names,
    /// An export has lost the hierarchy, so it numbers them.
    Numbers,
}

impl DoorParts {
    pub(super) fn new(hierarchy: &Hierarchy, has_rooms: bool, stored: Option<&stored::Level>) -> Self {
        let were_found = stored.and_then(|level| level.tree.as_ref()).is_some_and(|tree| tree.found.is_some());
        let has_numbers = hierarchy.nodes.iter().any(|node| !node.doors.is_empty());
        // Cells that were found and stored with no numbers took every door for a wall.
        let source = match (has_numbers, has_rooms) {
            (true, _) if were_found || !has_rooms => Source::Numbers,
            (false, false) => Source::Names,
            _ => Source::Nothing,
        };
        Self { source, runs: Vec::new() }
    }

    /// Takes the rows of one copy of a node's model, which follow all others.
    pub(super) fn add_copy(&mut self, rows: Range<u32>, placed: &Placed, copy: usize) {
        let (node, index) = (placed.node, placed.label.index);
        let key = match (self.source, placed.door) {
            (Source::Nothing, _) => None,
            (Source::Numbers, _) => node.doors.get(copy).map(|&number| [number as usize, 0]),
            // Each instance of a door is one of its own.
            (Source::Names, Some(root)) => Some([root, if root == index { copy } else { 0 }]),
            (Source::Names, None) => node.names_of_copy(copy).is_some_and(is_door).then_some([index, copy]),
        };
        self.runs.extend(key.filter(|_| !rows.is_empty()).map(|key| (rows, key)));
    }

    /// Numbers the doors without gaps, in the order of their keys, so those of an export stay as they were.
    /// Its `portals` follow them, less those whose door it has lost.
    pub(super) fn finish(self, portals: &mut Vec<(PortalId, DoorId)>) -> Vec<(ObjectId, DoorId)> {
        let mut keys: Vec<_> = self.runs.iter().map(|&(_, key)| key).collect();
        keys.sort_unstable();
        keys.dedup();
        portals
            .retain_mut(|(_, door)| keys.binary_search(&[door.index(), 0]).map(|at| *door = DoorId(at as u32)).is_ok());
        let parts = |(rows, key): (Range<u32>, _)| {
            let door = DoorId(keys.partition_point(|&other| other < key) as u32);
            rows.map(move |row| (ObjectId(row), door))
        };
        self.runs.into_iter().flat_map(parts).collect()
    }
}
