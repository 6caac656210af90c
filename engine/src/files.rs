//! Reading text as people save it, and writing files whole or not at all.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use parking_lot::Mutex;

/// Reads a regular file of at most `limit` bytes.
pub fn read(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    // Asked before opening, because opening a pipe waits for a writer.
    let metadata = std::fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if metadata.len() > limit {
        return Err(io::Error::other(format!("it has {} bytes, and the limit is {limit}", metadata.len())));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    std::fs::File::open(path)?.take(limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and makes every line end
/// in `\n`. Anything else is taken as Windows-1252, which is what old editors wrote.
pub fn decode_text(bytes: &[u8]) -> String {
    let utf32 = |word: fn([u8; 4]) -> u32| {
        let letter = |&bytes| char::from_u32(word(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER);
        bytes.as_chunks().0.iter().map(letter).collect::<String>().into()
    };
    // Without a mark, the zeros in the first letter tell: all our formats start with ASCII.
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..0x80, 0, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..0x80, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..0x80, 0, ..] => encoding_rs::UTF_16LE.decode(bytes).0,
        [0xfe, 0xff, ..] | [0, 1..0x80, ..] => encoding_rs::UTF_16BE.decode(bytes).0,
        _ => std::str::from_utf8(bytes).map_or_else(|_| encoding_rs::WINDOWS_1252.decode(bytes).0, Into::into),
    };
    // DOS editors end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// The temporary files of the writes under way.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Writes a file beside `path` and then renames it, so that `path` never holds half of it.
/// A device or a pipe, which cannot be replaced, is written to directly.
pub fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = std::fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return std::fs::write(path, bytes);
    }
    // A link is written through, not replaced.
    let path = std::fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if !folder.is_dir() {
        return Err(io::Error::new(io::ErrorKind::NotFound, format!("there is no folder {}", folder.display())));
    }

    let mut unfinished = UNFINISHED.lock();
    // `make_in`, since `tempfile_in` would leave a file that only its owner can read.
    let mut file =
        tempfile::Builder::new().prefix(".viewcone-").make_in(folder, |path| std::fs::File::create_new(path))?;
    let temporary = file.path().to_owned();
    unfinished.push(temporary.clone());
    drop(unfinished);

    let written = (|| {
        file.as_file_mut().write_all(bytes)?;
        existing.map_or(Ok(()), |metadata| file.as_file().set_permissions(metadata.permissions()))?;
        file.as_file().sync_data()?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    })();
    UNFINISHED.lock().retain(|other| *other != temporary);
    written
}

/// Removes the temporary file of every [`write`] under way and ends the process. For a handler
/// of Ctrl-C.
///
/// It runs no exit handlers: those of a GPU's driver or layers would free what another thread is
/// still drawing with.
#[expect(unsafe_code)]
pub fn abandon_writes_and_exit(status: i32) -> ! {
    // The lock is held to the end, so that no other write starts.
    let unfinished = UNFINISHED.lock();
    for path in unfinished.iter() {
        _ = std::fs::remove_file(path);
    }
    // SAFETY: `_exit` takes any status, touches none of the process's memory and does not return.
    unsafe { libc::_exit(status) }
}
