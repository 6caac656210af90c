//! Levels from files.
//!
//! The importers of models give a [`Description`](crate::scene::Description), and know nothing of cells. Those of
//! games, whose files have cells of their own, fill a `WorldBuilder`.

mod asheron;
mod assets;
mod blocks;
mod bsp;
mod entities;
mod error;
mod faults;
pub(crate) mod gltf;
mod graph;
mod guard;
#[cfg(feature = "ifc")]
mod ifc;
mod images;
#[cfg(feature = "ktx2")]
mod ktx;
mod lexer;
pub(crate) mod limits;
mod obj;
mod options;
mod partition;
mod proc;

use std::path::Path;

pub use assets::Assets;
use assets::Source;
pub use error::ImportError;
pub use graph::SceneGraph;
pub use guard::is_in_decoder;
pub use options::OpenOptions;

use crate::jobs::Workers;
use crate::level::Level;
use crate::scene::{self, At, Problem};

#[derive(Clone, Copy)]
enum Format {
    Gltf,
    Obj,
    Ifc,
    Bsp,
    Proc,
}

impl Format {
    fn of(name: &str) -> Option<Self> {
        match assets::split_extension(name).1.to_ascii_lowercase().as_str() {
            "glb" | "gltf" => Some(Self::Gltf),
            "obj" => Some(Self::Obj),
            "ifc" | "ifczip" => Some(Self::Ifc),
            "bsp" => Some(Self::Bsp),
            "proc" => Some(Self::Proc),
            _ => None,
        }
    }
}

impl Level {
    /// Reads a `.glb`, `.gltf`, `.obj`, `.ifc`, `.ifczip`, `.bsp` or `.proc` file, or Asheron's Call's
    /// `client_cell_1.dat`, from disk or else from `assets`.
    ///
    /// It works on a thread for each core; [`OpenOptions::with_workers`] gives it others.
    ///
    /// The level can make it read other files, but none outside its own folder and `assets`.
    pub fn open(path: impl AsRef<Path>, assets: &Assets) -> Result<Self, ImportError> {
        Self::read(path.as_ref(), assets, &OpenOptions::default(), &Workers::default())
    }

    fn read(path: &Path, assets: &Assets, options: &OpenOptions, workers: &Workers) -> Result<Self, ImportError> {
        puffin::profile_function!();
        let OpenOptions { landblock, up, .. } = *options;
        let open = || {
            let name = path.to_string_lossy();
            match assets::split_extension(&name.to_ascii_lowercase()).1 {
                "pk3" | "pk4" => return Err(not_a_level(path)),
                "dat" => return asheron::import(path, assets, landblock),
                _ if landblock.is_some() => return Err(Problem::new("only client_cell_1.dat has landblocks")),
                _ => {}
            }
            let source = Source::open(path, assets)?;
            let description = match Format::of(&name) {
                Some(Format::Gltf) => gltf::describe(&source, workers),
                Some(Format::Obj) => obj::describe(&source, workers),
                #[cfg(feature = "ifc")]
                Some(Format::Ifc) => ifc::describe(&source),
                #[cfg(not(feature = "ifc"))]
                Some(Format::Ifc) => Err(Problem::needs_feature("ifc")),
                Some(Format::Bsp) => return bsp::import(&source, workers),
                Some(Format::Proc) => return proc::import(&source, workers),
                None => Err(Problem::new(
                    "a level's name must end in .glb, .gltf, .obj, .ifc, .ifczip, .bsp, .proc or .dat",
                )),
            };
            drop(source);
            scene::build(description?.with_judged_alpha().with_up(up), workers)
        };
        open().map_err(|problem| problem.in_file(path.display()))
    }

    /// As [`Level::open`], which takes the file's own cells, but by default this finds them where
    /// the file has none.
    pub fn open_with(path: impl AsRef<Path>, assets: &Assets, options: &OpenOptions) -> Result<Self, ImportError> {
        let workers = options.workers();
        let level = Self::read(path.as_ref(), assets, options, &workers)?;
        level.with_cells(options, &workers).map_err(|problem| problem.in_file(path.as_ref().display()))
    }

    fn with_cells(mut self, options: &OpenOptions, workers: &Workers) -> Result<Self, Problem> {
        if options.cells.needs_search(&self.world) {
            let finder = self.cell_finder().map_err(Problem::new)?.with_progress(options.progress.clone());
            let found = finder.with_workers(workers.clone()).run().map_err(Problem::new)?;
            self.adopt_cells(found).map_err(Problem::new)?;
        }
        Ok(self)
    }
}

/// Says what to do with an archive that was given as a level.
fn not_a_level(archive: &Path) -> Problem {
    let mut assets = Assets::default();
    if let Err(error) = assets.add(archive) {
        return error.into_problem();
    }
    Problem::new(match assets.levels().first() {
        Some(level) => format!("it is an archive; give it as assets, and name a level in it such as {level:?}"),
        None => "it is an archive with no level in it".to_owned(),
    })
}
