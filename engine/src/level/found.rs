//! Levels whose cells are found from their triangles.

use super::framing::Framing;
use super::{Fault, Level, Nodes, Severity, spaces, stops};
use crate::finder::{CellFinder, FoundCells};
use crate::world::{World, WorldError};

/// Where a level's cells come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cells {
    /// The file's own, or else those that are found.
    #[default]
    Auto,
    /// The file's own. A file with none is one outdoor cell.
    Marked,
    /// Those that are found from its triangles, whatever cells the file has.
    Found,
}

impl Cells {
    /// Whether this asks for a search of a world as its file gave it.
    pub fn needs_search(self, world: &World) -> bool {
        let has_none = world.layout.present.is_none() && world.cells().all(|cell| cell.is_outdoors());
        self == Self::Found || self == Self::Auto && has_none
    }
}

impl Level {
    /// A finder for its cells. A streamed level first loads every region, and streams no more.
    pub fn cell_finder(&mut self) -> Result<CellFinder, WorldError> {
        self.load_all()?;
        self.simulation.streamer = None;
        Ok(CellFinder::new(&self.world))
    }

    /// As [`World::adopt_cells`], and adds start points in the largest rooms. Rooms take the
    /// names of an IFC file's spaces.
    pub fn adopt_cells(&mut self, mut found: FoundCells) -> Result<(), WorldError> {
        let (rooms, is_coarse, had_found) = (found.rooms(), found.is_coarse(), self.world.has_found_cells());
        let overview = self.spawns.is_empty().then(|| Framing::of(&self.world).view(0.0));
        spaces::name_rooms(&mut found.repartition.cells, &self.spaces)?;
        self.world.adopt_cells(found)?;
        self.simulation.forget_cells();
        self.nodes = Nodes::default();
        self.spawns.iter_mut().for_each(|spawn| spawn.cell = None);

        self.faults.retain(|fault| !["no-portals", Fault::TOO_MANY_LAYERS].contains(&fault.kind));
        if is_coarse {
            let problem = "finding cells was too much work, so they are coarser and cull less than they might";
            let remedy = "remove triangles that cross the whole model, or mark its rooms up";
            self.faults.push(Fault::new(Severity::Warning, "coarse-cells", "", problem, remedy));
        }
        if rooms == 0 {
            let problem = "no rooms were found, so it has NO PORTALS: it is one outdoor cell";
            let remedy = "nothing, if it has no rooms; a room is a space of 2 m³ or more with walls round most of it";
            self.faults.push(Fault::new(Severity::Warning, "no-portals", "", problem, remedy));
        }
        self.judge_found_cells();
        let stops = if self.route.is_empty() && !had_found { stops::in_rooms(&self.world) } else { Vec::new() };
        if !stops.is_empty() {
            self.spawns.extend(overview.into_iter().chain(stops));
            self.has_stops = true;
        }
        Ok(())
    }
}
