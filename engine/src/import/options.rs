use crate::finder::Progress;
use crate::jobs::Workers;
use crate::level::Cells;
use crate::scene::Up;

/// How [`Level::open_with`](crate::Level::open_with) reads a level.
///
/// ```
/// use viewcone::{Assets, Cells, Level, OpenOptions, Workers};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("offices.glb");
/// # std::fs::write(&path, Level::generate("offices,cells=4,objects=40")?.to_glb()?)?;
/// // Find cells from the triangles on two threads, even if the file has cells of its own.
/// let options = OpenOptions::default().with_cells(Cells::Found).with_workers(Workers::new(2));
/// let level = Level::open_with(&path, &Assets::default(), &options)?;
/// assert!(level.world().has_found_cells());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct OpenOptions {
    pub(super) cells: Cells,
    pub(super) landblock: Option<u16>,
    pub(super) up: Option<Up>,
    pub(super) workers: Option<Workers>,
    pub(super) progress: Progress,
}

impl OpenOptions {
    /// Where its cells come from. By default they are found if the file has none.
    #[must_use]
    pub fn with_cells(self, cells: Cells) -> Self {
        Self { cells, ..self }
    }

    /// For Asheron's Call's `client_cell_1.dat`: the landblock to start in, such as `0xA9B4`. Its
    /// south-west corner is the origin. By default it is one with buildings.
    #[must_use]
    pub fn with_landblock(self, landblock: u16) -> Self {
        Self { landblock: Some(landblock), ..self }
    }

    /// Which axis of an OBJ or glTF file, or of a [`SceneGraph`](crate::SceneGraph), is up. Other formats have their own.
    ///
    /// By default Y is, and a file that looks otherwise gets a `z-up` fault.
    #[must_use]
    pub fn with_up(self, up: Up) -> Self {
        Self { up: Some(up), ..self }
    }

    /// Decodes a model's pictures, builds the world and finds cells on these threads, and not on one for each core.
    #[must_use]
    pub fn with_workers(self, workers: Workers) -> Self {
        Self { workers: Some(workers), ..self }
    }

    /// Tells how far the search for cells has come through `progress`, which can also cancel it.
    #[must_use]
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    pub(super) fn workers(&self) -> Workers {
        self.workers.clone().unwrap_or_default()
    }
}
