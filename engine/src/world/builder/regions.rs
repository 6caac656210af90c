//! Adding regions to a [`WorldBuilder`].

use super::WorldBuilder;
use crate::geometry::Bounds;
use crate::world::stream::regions::{LoadRule, Region};
use crate::world::{CellId, RegionId, WorldError};

impl WorldBuilder {
    /// Adds a region, whose content lies within `bounds` and is loaded later. Until then the
    /// openings onto its `cells` are sealed. A region with no cells is landscape.
    pub fn add_region(&mut self, bounds: Bounds, cells: &[CellId]) -> Result<RegionId, WorldError> {
        let owners = &mut self.layout.cells.regions;
        if cells.iter().any(|cell| cell.is_outdoors() || owners.get(cell.index()) != Some(&None)) {
            return WorldError::invalid("a region may hold only rooms of this world that no other region holds");
        }
        let region = RegionId(self.regions.len() as u32);
        cells.iter().for_each(|cell| owners[cell.index()] = Some(region));
        self.regions.push(Region { bounds, cells: cells.to_vec(), has_shell: false, rule: LoadRule::Near });
        Ok(region)
    }

    /// Adds a region whose content includes the outdoor shell of its rooms. While it is unloaded
    /// the building is not there at all, so its openings leave no seals hanging in the air.
    pub fn add_building_region(&mut self, bounds: Bounds, cells: &[CellId]) -> Result<RegionId, WorldError> {
        let region = self.add_region(bounds, cells)?;
        self.regions[region.index()].has_shell = true;
        Ok(region)
    }

    /// Adds a region that is needed by another rule than its distance.
    pub(crate) fn add_region_for(&mut self, rule: LoadRule, cells: &[CellId]) -> Result<RegionId, WorldError> {
        let bounds = cells.iter().map(|cell| self.layout.cells.bounds[cell.index()]).fold(Bounds::EMPTY, Bounds::union);
        let region = self.add_region(bounds, cells)?;
        let added = &mut self.regions[region.index()];
        (added.rule, added.has_shell) = (rule, matches!(rule, LoadRule::Square(_)));
        Ok(region)
    }
}
