//! The program's own files: each is written whole or not at all, even if the program is interrupted.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use parking_lot::Mutex;
use tempfile::NamedTempFile;

use crate::failure::{Failure, Outcome};

/// The temporary files of the writes under way.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Reads text in any encoding that an editor may have saved it in.
pub(crate) fn read_text(path: &Path) -> Outcome<String> {
    /// A camera path of a million frames is half of this.
    const MOST_BYTES: u64 = 256 << 20;
    viewcone::read_text(path, MOST_BYTES).map_err(|cause| Failure::in_file(path, format!("cannot be read: {cause}")))
}

pub(crate) fn write_file(path: &Path, bytes: impl AsRef<[u8]>) -> Outcome<()> {
    write_atomically(path, bytes.as_ref()).map_err(|cause| unwritable(path, cause))
}

/// Finds out, before the work that fills it, whether [`write_file`] has a place for this file.
pub(crate) fn check_writable(path: &Path) -> Outcome<()> {
    let probe = || match std::fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        // Opening a pipe would wait for its reader, and closing it would end the stream.
        Ok(metadata) if !metadata.is_file() => Ok(()),
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(cause),
        Err(_) if path.to_string_lossy().ends_with(std::path::is_separator) => Err(io::ErrorKind::IsADirectory.into()),
        _ => with_temporary(path, |_, _| Ok(())),
    };
    probe().map_err(|cause| unwritable(path, cause))
}

fn unwritable(path: &Path, cause: io::Error) -> Failure {
    Failure::in_file(path, format!("cannot be written: {cause}"))
}

/// Writes a file beside `path` and then renames it, so that `path` never holds half of it.
/// A device or a pipe, which cannot be replaced, is written to directly.
fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = std::fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return std::fs::write(path, bytes);
    }
    with_temporary(path, |mut file, path| {
        file.as_file_mut().write_all(bytes)?;
        existing.map_or(Ok(()), |metadata| file.as_file().set_permissions(metadata.permissions()))?;
        file.as_file().sync_data()?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    })
}

/// Gives `fill` a temporary file beside the one that `path` leads to, and that one's own path.
fn with_temporary(path: &Path, fill: impl FnOnce(NamedTempFile, &Path) -> io::Result<()>) -> io::Result<()> {
    // A link is written through, not replaced.
    let path = std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(io::Error::new(io::ErrorKind::NotFound, format!("there is no folder {}", folder.display())));
    }

    let mut unfinished = UNFINISHED.lock();
    // `make_in`, since `tempfile_in` would leave a file that only its owner can read.
    let file = tempfile::Builder::new().prefix(".viewcone-").make_in(folder, |path| std::fs::File::create_new(path))?;
    let temporary = file.path().to_owned();
    unfinished.push(temporary.clone());
    drop(unfinished);

    let written = fill(file, &path);
    UNFINISHED.lock().retain(|other| *other != temporary);
    written
}

/// Removes the temporary file of every write under way and ends the process. For a handler
/// of Ctrl-C.
///
/// It runs no exit handlers: those of a GPU's driver or layers would free what another thread is
/// still drawing with.
#[expect(unsafe_code)]
pub(crate) fn abandon_writes_and_exit(status: i32) -> ! {
    // The lock is held to the end, so that no other write starts.
    let unfinished = UNFINISHED.lock();
    for path in unfinished.iter() {
        _ = std::fs::remove_file(path);
    }
    // SAFETY: `_exit` takes any status, touches none of the process's memory and does not return.
    unsafe { libc::_exit(status) }
}
