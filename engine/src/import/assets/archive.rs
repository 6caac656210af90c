//! Zip archives, such as `.pk3`, `.pk4` and `.ifczip`.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek};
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
        let index = *self.entries.get(name)?;
        Some(expand(&mut self.zip.lock(), index, limit, budget).at(format_args!("in {}", self.path.display())))
    }
}

/// The one file with this extension in an archive that is in memory.
#[cfg(feature = "ifc")]
pub(in crate::import) fn only_entry(archive: &[u8], extension: &str) -> Result<Vec<u8>, Problem> {
    let mut zip = ZipArchive::new(std::io::Cursor::new(archive)).at("it is not a sound zip archive")?;
    limits::at_most(zip.len() as u64, limits::ARCHIVE_ENTRIES, "entries")?;
    let wanted = |index| {
        let name = zip.name_for_index(index)?;
        // macOS adds a `._name` for each file that it packs.
        let is_real = !name.rsplit(['/', '\\']).next()?.starts_with("._");
        (is_real && super::split_extension(name).1.eq_ignore_ascii_case(extension)).then(|| (index, name.to_owned()))
    };
    // An entry's own word for its packed size may be a lie.
    let limit = limits::FILE_BYTES.min(plausible(archive.len() as u64));
    let budget = Budget::new(limits::LEVEL_BYTES, "bytes in the level's files");
    match &(0..zip.len()).filter_map(wanted).take(2).collect::<Vec<_>>()[..] {
        [] => Err(Problem::new(format!("it is an archive with no .{extension} file in it"))),
        [(index, name)] => expand(&mut zip, *index, limit, &budget).at(format_args!("{name:?}")),
        [(_, a), (_, b), ..] => Err(Problem::new(format!("it holds both {a:?} and {b:?}; unpack it, and open one"))),
    }
}

/// The most that so many bytes may expand to.
fn plausible(packed: u64) -> u64 {
    packed.saturating_mul(limits::EXPANSION).max(limits::FREELY_EXPANDED_BYTES)
}

fn expand(
    zip: &mut ZipArchive<impl Read + Seek>,
    index: usize,
    limit: u64,
    budget: &Budget,
) -> Result<Vec<u8>, Problem> {
    let entry = zip.by_index(index).map_err(Problem::new)?;
    let (size, packed) = (entry.size(), entry.compressed_size());
    limits::at_most(size, limit.min(plausible(packed)), &format!("bytes expanded from {packed}"))?;
    budget.spend(size as usize)?;
    // The stated size may be a lie, so nothing is reserved. One byte more reaches the checksum.
    let mut bytes = Vec::new();
    entry.take(size + 1).read_to_end(&mut bytes).map_err(Problem::new)?;
    if bytes.len() as u64 != size {
        return Err(Problem::new(format!("the entry does not have the {size} bytes that it claims")));
    }
    Ok(bytes)
}

impl std::fmt::Debug for Archive {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_tuple("Archive").field(&self.path).finish()
    }
}
