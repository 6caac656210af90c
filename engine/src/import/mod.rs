//! Levels from files.

mod asheron;
mod assets;
mod blocks;
mod bsp;
mod entities;
mod error;
pub(crate) mod gltf;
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
mod plain;
mod proc;
mod scale;

use std::fmt::Display;
use std::path::Path;

pub use assets::Assets;
use assets::Source;
pub use error::ImportError;
use error::{At, Problem};
pub use options::OpenOptions;

use crate::level::Level;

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
            "ifc" => Some(Self::Ifc),
            "bsp" => Some(Self::Bsp),
            "proc" => Some(Self::Proc),
            _ => None,
        }
    }
}

impl Level {
    /// Reads a `.glb`, `.gltf`, `.obj`, `.ifc`, `.bsp` or `.proc` file, or Asheron's Call's
    /// `client_cell_1.dat`, from disk or else from `assets`.
    ///
    /// The level can make it read other files, but none outside its own folder and `assets`.
    pub fn open(path: impl AsRef<Path>, assets: &Assets) -> Result<Self, ImportError> {
        Self::read(path.as_ref(), assets, None)
    }

    fn read(path: &Path, assets: &Assets, landblock: Option<u16>) -> Result<Self, ImportError> {
        puffin::profile_function!();
        let open = || {
            let name = path.to_string_lossy();
            match assets::split_extension(&name.to_ascii_lowercase()).1 {
                "pk3" | "pk4" => return Err(not_a_level(path)),
                "dat" => return asheron::import(path, assets, landblock),
                _ if landblock.is_some() => return Err(Problem::new("only client_cell_1.dat has landblocks")),
                _ => {}
            }
            let source = Source::open(path, assets)?;
            match Format::of(&name) {
                Some(Format::Gltf) => gltf::import(&source),
                Some(Format::Obj) => obj::import(&source),
                #[cfg(feature = "ifc")]
                Some(Format::Ifc) => ifc::import(&source),
                #[cfg(not(feature = "ifc"))]
                Some(Format::Ifc) => Err(Problem::needs_feature("ifc")),
                Some(Format::Bsp) => bsp::import(&source),
                Some(Format::Proc) => proc::import(&source),
                None => Err(Problem::new("a level's name must end in .glb, .gltf, .obj, .ifc, .bsp, .proc or .dat")),
            }
        };
        open().map_err(|problem| problem.in_file(path.display()))
    }

    /// As [`Level::open`], which takes the file's own cells, but by default this finds them where
    /// the file has none.
    pub fn open_with(path: impl AsRef<Path>, assets: &Assets, options: &OpenOptions) -> Result<Self, ImportError> {
        let level = Self::read(path.as_ref(), assets, options.landblock)?;
        level.with_cells(options).map_err(|problem| problem.in_file(path.as_ref().display()))
    }

    /// For a file that was made in memory, or the reason that it could not be.
    pub(crate) fn from_glb(glb: Result<Vec<u8>, impl Display>, options: &OpenOptions) -> Result<Self, ImportError> {
        let read =
            || gltf::import(&Source::in_memory(glb.map_err(Problem::new)?, &Assets::default()))?.with_cells(options);
        read().map_err(|problem| problem.in_file("the scene"))
    }

    fn with_cells(mut self, options: &OpenOptions) -> Result<Self, Problem> {
        if options.cells.needs_search(&self.world) {
            let finder = self.cell_finder().map_err(Problem::new)?.with_progress(options.progress.clone());
            let found = finder.with_workers(options.workers.clone().unwrap_or_default()).run().map_err(Problem::new)?;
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
