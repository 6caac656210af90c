//! A viewpoint whose cell goes by its name, which outlasts the cell's number in a level that streams.

use std::sync::Arc;

use viewcone::{CellId, Level, Viewpoint, World};

use crate::failure::{Failure, Outcome};
use crate::terminal::{point, quoted, warn};

#[derive(Clone, Debug)]
pub(crate) struct Stop {
    pub(crate) viewpoint: Viewpoint,
    pub(crate) cell: Option<Arc<str>>,
}

impl From<Viewpoint> for Stop {
    fn from(viewpoint: Viewpoint) -> Self {
        Self { viewpoint, cell: None }
    }
}

impl Stop {
    /// Found cells do not overlap, and their numbers may change, so they are not named.
    pub(crate) fn naming(world: &World, viewpoint: Viewpoint) -> Self {
        let name = |cell: CellId| match world.cell_name(cell).filter(|name| find_cell(world, name) == Some(cell)) {
            Some(name) => name.into(),
            None => cell.index().to_string().into(),
        };
        Self { viewpoint, cell: viewpoint.cell.filter(|_| !world.has_found_cells()).map(name) }
    }

    /// A cell that is not there now is ignored.
    pub(crate) fn in_world(&self, world: &World) -> Viewpoint {
        self.cell.as_ref().map_or(self.viewpoint, |name| self.viewpoint.in_cell(find_cell(world, name)))
    }

    /// Refuses a cell that is not there.
    pub(crate) fn check(&self, world: &World) -> Outcome<()> {
        match &self.cell {
            Some(name) if !world.has_found_cells() && find_cell(world, name).is_none() => Err(Failure::input(format!(
                "the eye at {} is said to be in {name:?}, and there is no such cell",
                point(self.viewpoint.eye)
            ))),
            _ => Ok(()),
        }
    }

    /// Waits for all that can be seen from here, and tells of the faults in what that loads.
    pub(crate) fn settle(&self, level: &mut Level) -> Outcome<()> {
        let known = level.faults().len();
        // The cell itself may come only with the first round.
        for _ in 0..2 {
            level.settle_in(self.viewpoint.eye, self.in_world(level.world()).cell).map_err(Failure::input)?;
        }
        level.faults()[known..].iter().for_each(|fault| warn(format!("{}: {}", fault.place, fault.problem)));
        self.check(level.world())
    }
}

/// By its name in any letter case, or else by its number.
pub(crate) fn find_cell(world: &World, text: &str) -> Option<CellId> {
    let text = text.trim();
    // Asheron's Call numbers a landblock's 64 outdoor squares as cells.
    let is_square = text.len() == 8 && u32::from_str_radix(text, 16).is_ok_and(|id| (1..=64).contains(&(id & 0xffff)));
    let outdoors = || {
        world.cells().next().filter(|cell| cell.is_outdoors() && (is_square || text.eq_ignore_ascii_case("outdoors")))
    };
    let numbered = || text.parse().ok().and_then(|number| world.cell_numbered(number));
    world.cell_named(text).or_else(outdoors).or_else(numbered)
}

/// The flags that put a camera here again, exactly.
pub(crate) fn camera_flags(world: &World, viewpoint: Viewpoint) -> String {
    let Viewpoint { eye, look, fov, cell, .. } = viewpoint;
    let name = Stop::naming(world, viewpoint).cell.filter(|_| cell != world.cell_at(eye));
    let cell = name.map(|name| format!(" --eye-cell {}", quoted(name))).unwrap_or_default();
    format!("--eye {} --look {} --fov {fov}{cell}", point(eye), point(look))
}
