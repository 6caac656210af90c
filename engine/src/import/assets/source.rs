//! A level's file, and the only way by which an importer reads any other.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use super::{Assets, Folder, Listings, Store, entry_name, split_extension};
use crate::files;
use crate::import::limits::{self, Budget};
use crate::import::{At, Format, Problem};

/// A level's file, and the way to the files beside it.
pub(crate) struct Source<'a> {
    pub(crate) bytes: Vec<u8>,
    /// The file's name, without its folder.
    name: String,
    home: Home,
    assets: &'a Assets,
    /// Bounds what a level can make us read by naming many large files, or one many times.
    budget: Budget,
    listings: Listings,
}

enum Home {
    Disk(Folder),
    /// A folder of the assets, by its entry name.
    Assets(String),
}

/// A file's bytes, or why they cannot be had; `None` if there is no such file.
pub(crate) type Found = Option<Result<Vec<u8>, Problem>>;

impl<'a> Source<'a> {
    /// Looks on the disk first, and then in the assets.
    pub(crate) fn open(path: &Path, assets: &'a Assets) -> Result<Self, Problem> {
        let source = |name: &str, home| {
            let budget = Budget::new(limits::LEVEL_BYTES, "bytes in the level's files");
            Self { bytes: Vec::new(), name: name.to_owned(), home, assets, budget, listings: Listings::default() }
        };
        if let Some(path) = on_disk(path) {
            let bytes = files::read(&path, limits::FILE_BYTES).at("cannot be read")?;
            let folder = Folder::new(path.parent().unwrap_or(&path)).at("its folder cannot be read")?;
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            return Ok(Self { bytes, ..source(&name, Home::Disk(folder)) });
        }
        let entry = entry_name(&path.to_string_lossy()).filter(|_| !path.has_root()).unwrap_or_default();
        let (folder, name) = entry.rsplit_once('/').unwrap_or(("", &entry));
        let source = source(name, Home::Assets(folder.to_owned()));
        let bytes = source.read_asset(&entry, limits::FILE_BYTES).ok_or_else(|| missing(path, assets))??;
        Ok(Self { bytes, ..source })
    }

    /// The file's name, without its folder and its extension.
    pub(crate) fn stem(&self) -> &str {
        split_extension(&self.name).0
    }

    /// Reads a file that the level names by a relative path, in any letter case and with either
    /// slash. Refuses one outside the level's folder and the assets.
    pub(crate) fn read_beside(&self, relative: &str) -> Result<Vec<u8>, Problem> {
        self.find_beside(relative, limits::FILE_BYTES).ok_or_else(Self::nowhere)?
    }

    /// What to say of a file that is not found.
    pub(crate) fn nowhere() -> Problem {
        Problem::new("there is no such file in the level's folder or the assets")
    }

    /// As [`Self::read_beside`], for a file that need not exist.
    pub(crate) fn find_beside(&self, relative: &str, limit: u64) -> Found {
        let near = match &self.home {
            Home::Disk(folder) => {
                let path = joined(&folder.root, relative);
                // Decided by name first, so that nothing outside is so much as looked for.
                let inside = self.folders().find_map(|folder| Some((folder, path.strip_prefix(&folder.root).ok()?)));
                inside.map_or(Some(Err(outside())), |(folder, rest)| self.read_loose(folder, rest, limit))
            }
            Home::Assets(folder) => match entry_name(&format!("{folder}/{relative}")) {
                Some(entry) => self.read_asset(&entry, limit),
                None => Some(Err(outside())),
            },
        };
        near.or_else(|| self.read_asset(relative, limit))
    }

    /// Reads a file by its name in a game's tree, such as `textures/base/wall.tga`. The folder
    /// of a loose level counts as the top of such a tree, and wins.
    pub(crate) fn read_asset(&self, name: &str, limit: u64) -> Found {
        let name = entry_name(name).filter(|name| !name.is_empty())?;
        let loose = |folder| self.read_loose(folder, Path::new(&name), limit);
        self.own_folder().and_then(loose).or_else(|| {
            self.assets.stores.iter().rev().find_map(|store| match store {
                Store::Folder(folder) => loose(folder),
                Store::Archive(archive) => archive.read(&name, limit, &self.budget).inspect(|_| self.assets.note_use()),
            })
        })
    }

    /// The names in one folder of the game's tree that have this extension. The winner is first.
    pub(crate) fn list_assets(&self, folder: &str, extension: &str) -> Vec<String> {
        let prefix = format!("{folder}/");
        let mut names = Vec::new();
        for store in &self.assets.stores {
            match store {
                Store::Folder(store) => names.extend(store.list(folder)),
                Store::Archive(store) => {
                    names.extend(store.names().filter(|name| name.starts_with(&prefix)).map(str::to_owned));
                }
            }
        }
        names.extend(self.own_folder().into_iter().flat_map(|own| own.list(folder)));
        names.reverse();
        let mut seen = HashSet::new();
        names.retain(|name| split_extension(name).1 == extension && seen.insert(name.clone()));
        names
    }

    fn own_folder(&self) -> Option<&Folder> {
        match &self.home {
            Home::Disk(folder) => Some(folder),
            Home::Assets(_) => None,
        }
    }

    /// Every folder that may be read.
    fn folders(&self) -> impl Iterator<Item = &Folder> {
        self.own_folder().into_iter().chain(self.assets.folders())
    }

    fn read_loose(&self, folder: &Folder, relative: &Path, limit: u64) -> Found {
        let path = folder.find_among(relative, &self.listings)?;
        if !self.folders().any(|folder| path.starts_with(&folder.root)) {
            return Some(Err(outside()));
        }
        if !self.own_folder().is_some_and(|own| own.root == folder.root && path.starts_with(&own.root)) {
            self.assets.note_use();
        }
        Some(self.charged(files::read(&path, limit.min(self.budget.left())).map_err(Problem::new)))
    }

    fn charged(&self, bytes: Result<Vec<u8>, Problem>) -> Result<Vec<u8>, Problem> {
        bytes.and_then(|bytes| self.budget.spend(bytes.len()).map(|()| bytes))
    }
}

/// Where a level lies that is too large to read whole.
pub(crate) fn find_large(path: &Path, assets: &Assets) -> Result<PathBuf, Problem> {
    let in_assets = || assets.folders().filter_map(|folder| folder.find(path)).last().inspect(|_| assets.note_use());
    on_disk(path).or_else(in_assets).ok_or_else(|| missing(path, assets))
}

/// Where a file of a fixed name lies that goes with such a level: beside it, or in a folder of the assets.
pub(crate) fn find_companion(level: &Path, name: &str, assets: &Assets) -> Option<PathBuf> {
    let own = Folder::new(level.parent()?).ok();
    let find = |folder: &Folder| folder.find(Path::new(name));
    own.as_ref().and_then(find).or_else(|| assets.folders().filter_map(find).last().inspect(|_| assets.note_use()))
}

fn outside() -> Problem {
    Problem::new("it lies outside the level's folder and the assets; add its folder to the assets to allow it")
}

/// Follows `..` by name, without asking the disk.
fn joined(folder: &Path, relative: &str) -> PathBuf {
    let mut path = folder.to_owned();
    for step in Path::new(&relative.replace('\\', "/")).components() {
        match step {
            Component::CurDir => {}
            Component::ParentDir => _ = path.pop(),
            _ => path.push(step),
        }
    }
    path
}

/// The file that a user means, who may have typed backslashes or another letter case.
fn on_disk(path: &Path) -> Option<PathBuf> {
    // Reading a file that cannot be looked at gives the reason.
    if path.try_exists().unwrap_or_else(|error| error.kind() != std::io::ErrorKind::NotADirectory) {
        return Some(path.to_owned());
    }
    let path = PathBuf::from(path.to_str()?.replace('\\', "/"));
    let known = path.ancestors().find(|folder| folder.as_os_str().is_empty() || folder.exists())?;
    match path.strip_prefix(known).ok()? {
        rest if rest.as_os_str().is_empty() => Some(path.clone()),
        rest => Folder::new(known).ok()?.find(rest),
    }
}

fn missing(path: &Path, assets: &Assets) -> Problem {
    /// Below this likeness a suggestion would only mislead.
    const ALIKE: f64 = 0.5;
    let stem = |name: &str| split_extension(name.rsplit(['/', '\\']).next().unwrap_or(name)).0.to_lowercase();
    let wanted = stem(&path.to_string_lossy());

    let folder = path.parent().unwrap_or(path);
    let beside = Folder::new(folder).map(|folder| folder.list("")).unwrap_or_default();
    let beside = beside.iter().filter(|name| Format::of(name).is_some());
    let names = beside.map(|name| folder.join(name).display().to_string()).chain(assets.levels());
    let nearest = names
        .map(|name| (strsim::normalized_damerau_levenshtein(&wanted, &stem(&name)), name))
        .filter(|(likeness, _)| *likeness >= ALIKE)
        .min_by(|a, b| b.0.total_cmp(&a.0));
    let place = if assets.stores.is_empty() { "" } else { " on disk or in the assets" };
    let hint = nearest.map(|(_, name)| format!("; did you mean {name:?}?")).unwrap_or_default();
    Problem::new(format!("there is no such file{place}{hint}"))
}
