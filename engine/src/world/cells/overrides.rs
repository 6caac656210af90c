//! Small volumes that belong to a cell whatever the cells' own volumes say.
//!
//! An authored portal seldom lies just on its room's boundary. An eye between the two must count
//! as being on its true side of the portal, or it would see nothing of the other side.

use glam::DVec3;

use crate::geometry::{Bounds, Bvh};
use crate::world::{CellId, Volume};

#[derive(Debug, Default)]
pub(crate) struct Overrides {
    list: Vec<(CellId, Volume)>,
    index: Bvh,
}

impl Overrides {
    pub(crate) fn push(&mut self, cell: CellId, volume: Volume) {
        self.list.push((cell, volume));
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &(CellId, Volume)> {
        self.list.iter()
    }

    pub(super) fn build_index(&mut self) {
        self.index = Bvh::build(&mut self.list, 2, |(_, volume)| volume.bounds);
    }

    /// At least those whose AABBs are `wanted`.
    #[inline]
    pub(crate) fn near(&self, wanted: impl FnMut(&Bounds) -> bool) -> impl Iterator<Item = &(CellId, Volume)> {
        self.index.leaves(wanted).flatten().map(|at| &self.list[at as usize])
    }

    #[inline]
    pub(crate) fn cell_at(&self, point: DVec3) -> Option<CellId> {
        let holds = |volume: &Volume| super::volume::depth(&volume.planes, point) >= 0.0;
        self.near(|bounds| bounds.distance_squared(point) == 0.0)
            .find(|(_, volume)| holds(volume))
            .map(|&(cell, _)| cell)
    }
}
