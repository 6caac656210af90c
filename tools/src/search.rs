//! A search for a level's cells, on a thread of its own.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use viewcone::{CellFinder, FoundCells, Level, Progress, World};

use crate::failure::{Failure, Outcome};
use crate::terminal::{count, share_done};

/// Dropping it cancels it.
pub(crate) struct Search {
    level: PathBuf,
    progress: Progress,
    result: Receiver<FoundCells>,
}

impl Search {
    pub(crate) fn start(finder: CellFinder, level: &Path) -> Self {
        let (progress, (sender, result)) = (Progress::default(), channel());
        let finder = finder.with_progress(progress.clone());
        std::thread::spawn(move || finder.run().is_ok_and(|found| sender.send(found).is_ok()));
        Self { level: level.to_owned(), progress, result }
    }

    pub(crate) fn fraction(&self) -> f32 {
        self.progress.fraction()
    }

    /// Gives the level its cells if they are ready within `patience`, and returns whether they were.
    pub(crate) fn deliver(&self, level: &mut Level, patience: Duration) -> Outcome<bool> {
        match self.result.recv_timeout(patience) {
            Ok(found) => level.adopt_cells(found).map(|()| true).map_err(|cause| Failure::in_file(&self.level, cause)),
            Err(RecvTimeoutError::Timeout) => Ok(false),
            Err(RecvTimeoutError::Disconnected) => {
                Err(Failure::in_file(&self.level, "the search for cells crashed; --cells marked does without it"))
            }
        }
    }

    pub(crate) fn await_in_terminal(self, level: &mut Level) -> Outcome<()> {
        let show = share_done("finding cells");
        while !self.deliver(level, Duration::from_millis(50))? {
            show(self.fraction());
        }
        Ok(())
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

/// What a search found, in words.
pub(crate) fn findings(world: &World) -> String {
    let (rooms, census) = (count(world.rooms().count() as u64), world.census());
    format!(
        "found {rooms} room(s), in a model of {} cell(s) and {} portal(s)",
        count(census.cells),
        count(census.portals)
    )
}
