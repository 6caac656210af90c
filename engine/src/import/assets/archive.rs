//! Zip archives, which id's games call `.pk3` and `.pk4`.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use parking_lot::Mutex;
use zip::ZipArchive;

use super::entry_name;
use crate::import::limits::{self, Budget};
use crate::import::{At, Problem};

pub(super) struct Archive {
    path: PathBuf,
    zip: Mutex<ZipArchive<BufReader<File>>>,
    entries: BTreeMap<String, usize>,
}

impl Archive {
    pub(super) fn open(path: &Path) -> Result<Self, Problem> {
        // Asked before opening, because opening a pipe waits for a writer.
        if !std::fs::metadata(path).at("cannot be read")?.is_file() {
            return Err(Problem::new("it is neither a folder nor a regular file"));
        }
        let file = File::open(path).at("cannot be read")?;
        let zip = ZipArchive::new(BufReader::new(file)).at("it is not a sound .pk3 archive")?;
        limits::at_most(zip.len() as u64, limits::ARCHIVE_ENTRIES, "entries")?;
        let entry = |index| {
            let name = zip.name_for_index(index).filter(|name| !name.ends_with(['/', '\\']))?;
            Some((entry_name(name)?, index))
        };
        let entries = (0..zip.len()).filter_map(entry).collect();
        Ok(Self { path: path.to_owned(), zip: Mutex::new(zip), entries })
    }

    pub(super) fn names(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    /// `None` if there is no such entry. Its size is spent first, since a damaged one takes as long to expand.
    pub(super) fn read(&self, name: &str, limit: u64, budget: &Budget) -> Option<Result<Vec<u8>, Problem>> {
        Some(self.expand(*self.entries.get(name)?, limit, budget).at(format_args!("in {}", self.path.display())))
    }

    fn expand(&self, index: usize, limit: u64, budget: &Budget) -> Result<Vec<u8>, Problem> {
        let mut zip = self.zip.lock();
        let entry = zip.by_index(index).map_err(Problem::new)?;
        let (size, packed) = (entry.size(), entry.compressed_size());
        let plausible = packed.saturating_mul(limits::EXPANSION).max(limits::FREELY_EXPANDED_BYTES);
        limits::at_most(size, limit.min(plausible), &format!("bytes expanded from {packed}"))?;
        budget.spend(size as usize)?;
        // The stated size may be a lie, so nothing is reserved. One byte more reaches the checksum.
        let mut bytes = Vec::new();
        entry.take(size + 1).read_to_end(&mut bytes).map_err(Problem::new)?;
        if bytes.len() as u64 != size {
            return Err(Problem::new(format!("the entry does not have the {size} bytes that it claims")));
        }
        Ok(bytes)
    }
}

impl std::fmt::Debug for Archive {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("Archive").field(&self.path).finish()
    }
}
