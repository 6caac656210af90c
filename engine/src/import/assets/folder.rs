//! Loose files, found in any letter case.

use std::collections::HashMap;
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Component, Path, PathBuf};

use parking_lot::Mutex;

/// Unpacking archives can leave both `Textures` and `textures`. This many such are searched.
const SPELLINGS: usize = 4;

#[derive(Debug)]
pub(super) struct Folder {
    /// Absolute, and free of links.
    pub(super) root: PathBuf,
}

/// The folders that have been listed, each by folded name, so that many missing files cost one listing.
#[derive(Default)]
pub(super) struct Listings(Mutex<HashMap<PathBuf, HashMap<String, Vec<OsString>>>>);

impl Listings {
    /// What a folder has of this name, in any letter case.
    fn spellings(&self, folder: &Path, wanted: &str) -> Vec<PathBuf> {
        // Links can give one folder any number of paths.
        let Ok(folder) = std::fs::canonicalize(folder) else { return Vec::new() };
        let mut listings = self.0.lock();
        let listing = listings.entry(folder.clone()).or_insert_with(|| {
            let mut listing = HashMap::<_, Vec<_>>::new();
            for name in names_in(&folder).unwrap_or_default() {
                listing.entry(folded(&name)).or_default().push(name);
            }
            listing
        });
        listing.get(wanted).into_iter().flatten().map(|name| folder.join(name)).collect()
    }
}

impl Folder {
    pub(super) fn new(path: &Path) -> io::Result<Self> {
        Ok(Self { root: std::fs::canonicalize(if path.as_os_str().is_empty() { Path::new(".") } else { path })? })
    }

    /// The archives at its top, in name order.
    pub(super) fn archives(&self) -> io::Result<Vec<OsString>> {
        let is_archive = |name: &OsString| {
            let text = folded(name);
            // macOS leaves a `._name` beside each file that it copies to a foreign disk.
            (text.ends_with(".pk3") || text.ends_with(".pk4"))
                && !text.starts_with("._")
                && self.root.join(name).is_file()
        };
        Ok(names_in(&self.root)?.into_iter().filter(is_archive).collect())
    }

    /// The entry names of what lies directly in one of its folders.
    pub(super) fn list(&self, folder: &str) -> Vec<String> {
        let inside = self.find(Path::new(folder)).filter(|path| path.starts_with(&self.root));
        let names = inside.and_then(|path| names_in(&path).ok()).unwrap_or_default();
        names.iter().filter_map(|name| super::entry_name(&format!("{folder}/{}", name.to_str()?))).collect()
    }

    /// Where a path below the root really is. Links may have led it elsewhere.
    pub(super) fn find(&self, relative: &Path) -> Option<PathBuf> {
        self.find_among(relative, &Listings::default())
    }

    /// The same, for one of many searches.
    pub(super) fn find_among(&self, relative: &Path, listings: &Listings) -> Option<PathBuf> {
        if !relative.components().all(|step| matches!(step, Component::Normal(_))) {
            return None;
        }
        std::fs::canonicalize(self.root.join(relative)).ok().or_else(|| {
            let mut paths = vec![self.root.clone()];
            for wanted in relative.iter().map(folded) {
                paths = paths.iter().flat_map(|path| listings.spellings(path, &wanted)).take(SPELLINGS).collect();
            }
            paths.into_iter().find_map(|path| std::fs::canonicalize(path).ok())
        })
    }
}

fn folded(name: &OsStr) -> String {
    name.to_string_lossy().to_lowercase()
}

/// In name order, whatever the letter case and whatever order the disk has.
fn names_in(folder: &Path) -> io::Result<Vec<OsString>> {
    let mut names = folder.read_dir()?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    names.sort_by_cached_key(|name| (folded(name), name.clone()));
    Ok(names)
}
