//! Loading and unloading a world's regions.
//!
//! What comes and goes here is a region's still objects and their meshes. Cells and portals stay,
//! unless the world is given another [`ResidentLayout`](crate::world::ResidentLayout).

use glam::IVec2;

use super::content::{Batch, Sorted};
use crate::geometry::Bounds;
use crate::world::{CellId, Content, FinishedContent, Layout, RegionId, Texture, World, WorldError};

#[derive(Clone, Debug)]
pub(crate) struct Region {
    pub(crate) bounds: Bounds,
    /// A region with none is landscape.
    pub(crate) cells: Vec<CellId>,
    /// Whether the outdoor shell of its rooms comes and goes with it.
    pub(crate) has_shell: bool,
    pub(crate) need: Need,
}

/// When a region is to be loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Need {
    /// While the eye is near its bounds.
    Near,
    /// While the eye is near this square of the world's grid, and has a way outdoors.
    Square(IVec2),
    /// While the eye's cell lists its cell as visible, or soon may.
    Listed,
    /// Its row is vacant.
    Never,
}

/// What the world has done with, for another thread to free.
#[derive(Debug, Default)]
pub(crate) struct Leftovers {
    _content: Option<Sorted>,
    _textures: Vec<Texture>,
    _batches: Vec<Batch>,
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
    pub(crate) fn new(layout: &Layout, regions: &[Region]) -> Self {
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

    /// Empty content for a region, to fill on any thread.
    pub fn content_for(&self, region: RegionId) -> Result<Content, WorldError> {
        self.regions.get(region.index()).ok_or(WorldError::Unknown("region"))?;
        Ok(Content::new(region, self.foundation.clone()))
    }

    /// Puts a region's content in the world, in place of any that it had, and unseals its cells.
    pub fn load_region(&mut self, content: FinishedContent) -> Result<(), WorldError> {
        self.join_region(content).map(drop)
    }

    pub(crate) fn join_region(&mut self, mut content: FinishedContent) -> Result<Leftovers, WorldError> {
        if !std::sync::Arc::ptr_eq(&content.foundation, &self.foundation) {
            return Err(WorldError::Unknown("region"));
        }
        self.bounds = self.bounds.union(content.sorted.bounds);
        let replaced = content.looks.into_iter().filter_map(|look| {
            self.materials.put(look.slot, look.material);
            self.textures.put(look.slot, look.texture)
        });
        let _textures = replaced.collect();
        self.statics.join(content.region.index() + 1, &mut content.sorted);
        self.set_loaded(content.region, true);
        Ok(Leftovers { _content: Some(content.sorted), _textures, ..Leftovers::default() })
    }

    /// Takes a region's content out of the world, and seals the openings onto its cells. Its
    /// rows, here and on the GPU, go to the next region that is loaded.
    pub fn unload_region(&mut self, region: RegionId) {
        self.release_region(region);
    }

    pub(crate) fn release_region(&mut self, region: RegionId) -> Leftovers {
        let _batches = self.statics.leave(region.index() + 1);
        self.set_loaded(region, false);
        Leftovers { _batches, ..Leftovers::default() }
    }

    /// Whether a row of the portal table is an open way onto an unloaded cell, and hides what lies
    /// behind it. The eye's own cell is looked at even when there is nothing in it.
    pub(crate) fn is_sealed(&self, row: usize, eye_cell: Option<CellId>) -> bool {
        let (owner, beyond) = (self.layout.portals.owners[row], self.layout.portals.beyond[row]);
        let has_shell = |region: RegionId| self.regions[region.index()].has_shell;
        let is_absent = || owner.is_outdoors() && self.layout.cells.regions[beyond.index()].is_some_and(has_shell);
        self.open[row] && !self.loaded[beyond.index()] && eye_cell != Some(beyond) && !is_absent()
    }

    fn set_loaded(&mut self, region: RegionId, loaded: bool) {
        for cell in self.regions.get(region.index()).into_iter().flat_map(|region| &region.cells) {
            *self.loaded.at_mut(cell.0) = loaded;
        }
        self.find_entrances();
    }

    pub(crate) fn find_entrances(&mut self) {
        let Entrances { lasting, regional, .. } = &self.entrances;
        let present = self.regions().zip(regional).filter(|&(region, _)| self.is_region_loaded(region));
        self.entrances.present = present.fold(*lasting, |all, (_, &bounds)| all.union(bounds));
    }
}
