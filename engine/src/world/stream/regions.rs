//! Regions, and what follows from which of them are loaded.

use glam::IVec2;

use crate::geometry::Bounds;
use crate::world::{CellId, Layout, RegionId, World};

#[derive(Clone, Debug)]
pub(crate) struct Region {
    pub(crate) bounds: Bounds,
    /// A region with none is landscape.
    pub(crate) cells: Vec<CellId>,
    /// Whether the outdoor shell of its rooms comes and goes with it.
    pub(crate) has_shell: bool,
    pub(crate) rule: LoadRule,
}

/// When a region is to be loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LoadRule {
    /// While the eye is near its bounds.
    Near,
    /// While the eye is near this square of the world's grid, and has a way outdoors.
    Square(IVec2),
    /// While the eye's cell lists its cell as visible, or soon may.
    Listed,
    /// Its row is vacant.
    Never,
}

/// Where the outdoors has portals into buildings that are there. A frame looks nowhere else, so a
/// streamed town costs what is loaded, however much more of it lies in view.
#[derive(Debug)]
pub(crate) struct Entrances {
    pub(crate) present: Bounds,
    /// Of the buildings whose shells are always there.
    lasting: Bounds,
    /// For each region, of those whose shells come with it.
    regional: Vec<Bounds>,
}

impl Entrances {
    pub(super) const NONE: Self = Self { present: Bounds::EMPTY, lasting: Bounds::EMPTY, regional: Vec::new() };

    pub(super) fn new(layout: &Layout, regions: &[Region]) -> Self {
        if layout.index.only_culls() {
            // Found cells never stream, and more of them than the outdoors have an index to look through.
            let all = Bounds::new(glam::DVec3::NEG_INFINITY, glam::DVec3::INFINITY);
            return Self { present: all, lasting: all, regional: vec![Bounds::EMPTY; regions.len()] };
        }
        let (mut lasting, mut regional) = (Bounds::EMPTY, vec![Bounds::EMPTY; regions.len()]);
        for row in layout.portals_of(CellId::OUTDOORS) {
            let region = layout.cells.regions[layout.portals.beyond[row].index()];
            let bounds = match region.filter(|region| regions[region.index()].has_shell) {
                Some(region) => &mut regional[region.index()],
                None => &mut lasting,
            };
            *bounds = bounds.union(Bounds::of(layout.portals.polygon(row).iter().copied()));
        }
        Self { present: lasting, lasting, regional }
    }
}

impl World {
    /// Every region, loaded or not.
    pub fn regions(&self) -> impl ExactSizeIterator<Item = RegionId> + use<> {
        (0..self.regions.len() as u32).map(RegionId)
    }

    /// Whether the region's content is in the world.
    pub fn is_region_loaded(&self, region: RegionId) -> bool {
        self.statics.has(region.index() + 1)
    }

    /// Whether a row of the portal table is an open way onto an unloaded cell, and hides what lies
    /// behind it. The eye's own cell is looked at even when there is nothing in it.
    pub(crate) fn is_sealed(&self, row: usize, eye_cell: Option<CellId>) -> bool {
        let (owner, beyond) = (self.layout.portals.owners[row], self.layout.portals.beyond[row]);
        let has_shell = |region: RegionId| self.regions[region.index()].has_shell;
        let is_absent = || owner.is_outdoors() && self.layout.cells.regions[beyond.index()].is_some_and(has_shell);
        self.open[row] && !self.loaded[beyond.index()] && eye_cell != Some(beyond) && !is_absent()
    }

    pub(super) fn set_loaded(&mut self, region: RegionId, loaded: bool) {
        for cell in self.regions.get(region.index()).into_iter().flat_map(|region| &region.cells) {
            *self.loaded.at_mut(cell.0) = loaded;
        }
        self.find_entrances();
    }

    pub(super) fn find_entrances(&mut self) {
        let Entrances { lasting, regional, .. } = &self.entrances;
        let present = self.regions().zip(regional).filter(|&(region, _)| self.is_region_loaded(region));
        self.entrances.present = present.fold(*lasting, |all, (_, &bounds)| all.union(bounds));
    }
}
