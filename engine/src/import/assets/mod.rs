//! Where a level's files are looked for.

mod archive;
mod folder;
mod source;

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use archive::Archive;
#[cfg(feature = "ifc")]
pub(super) use archive::only_entry;
use folder::{Folder, Listings};
pub(crate) use source::{Source, find_companion, find_large};

use super::{At, Format, ImportError, Problem};

/// Folders and `.pk3` archives in which levels and their textures are found.
///
/// Names match in any letter case and with either slash.
///
/// ```
/// use viewcone::{Assets, Level};
///
/// # let folder = tempfile::tempdir()?;
/// # std::fs::write(folder.path().join("halls.glb"), Level::generate("halls,cells=4")?.to_glb()?)?;
/// let mut assets = Assets::default();
/// assets.add(&folder)?;
/// assert_eq!(assets.levels(), ["halls.glb"]);
/// let level = Level::open("halls.glb", &assets)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct Assets {
    /// The last wins.
    stores: Vec<Store>,
    is_used: AtomicBool,
}

#[derive(Debug)]
enum Store {
    Folder(Folder),
    Archive(Archive),
}

impl Assets {
    /// Adds one archive, or a folder: its archives in name order, then its loose files. What is
    /// added later wins.
    pub fn add(&mut self, path: impl AsRef<Path>) -> Result<(), ImportError> {
        let path = path.as_ref();
        let archive = |path: &Path| Archive::open(path).map(Store::Archive).map_err(|why| why.in_file(path.display()));
        if !path.is_dir() {
            self.stores.push(archive(path)?);
            return Ok(());
        }
        let unreadable = |problem: Problem| problem.in_file(path.display());
        let folder = Folder::new(path).at("cannot be read").map_err(unreadable)?;
        let names = folder.archives().at("cannot be read").map_err(unreadable)?;
        let archives: Vec<_> = names.iter().map(|name| archive(&path.join(name))).collect::<Result<_, _>>()?;
        self.stores.extend(archives);
        self.stores.push(Store::Folder(folder));
        Ok(())
    }

    /// The names by which [`Level::open`](crate::Level::open) finds the levels here, in order:
    /// all those in archives, and the loose ones at the top of a folder or in its `maps`.
    pub fn levels(&self) -> Vec<String> {
        let names = self.stores.iter().flat_map(|store| match store {
            Store::Folder(folder) => [folder.list(""), folder.list("maps")].concat(),
            Store::Archive(archive) => archive.names().map(str::to_owned).collect(),
        });
        names.filter(|name| Format::of(name).is_some()).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Whether a level has needed any file of them so far.
    pub fn is_used(&self) -> bool {
        self.is_used.load(Ordering::Relaxed)
    }

    fn note_use(&self) {
        self.is_used.store(true, Ordering::Relaxed);
    }

    fn folders(&self) -> impl Iterator<Item = &Folder> {
        self.stores.iter().filter_map(|store| match store {
            Store::Folder(folder) => Some(folder),
            Store::Archive(_) => None,
        })
    }
}

/// A name as it is compared: in lower case, with single forward slashes and no `.` or `..`.
/// `None` if it climbs above where it starts.
pub(super) fn entry_name(name: &str) -> Option<String> {
    let mut steps = Vec::new();
    for step in name.split(['/', '\\']) {
        match step {
            "" | "." => {}
            ".." => _ = steps.pop()?,
            _ => steps.push(step),
        }
    }
    Some(steps.join("/").to_lowercase())
}

/// A file's name without and with only its extension.
pub(super) fn split_extension(name: &str) -> (&str, &str) {
    name.rsplit_once('.').filter(|(_, extension)| !extension.contains(['/', '\\'])).unwrap_or((name, ""))
}
