//! Reading files within a limit, and text as people save it.

use std::io::{self, Read};
use std::path::Path;

/// Reads a text file as the importers do, for a file of your own that goes with a level.
///
/// It may be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252.
/// Every line of the result ends in `\n`. A file of more than `limit` bytes is an error, and so is
/// one that is not a regular file, such as a pipe.
pub fn read_text(path: impl AsRef<Path>, limit: u64) -> io::Result<String> {
    read(path.as_ref(), limit).map(|bytes| decode_text(&bytes))
}

/// Reads a regular file of at most `limit` bytes.
pub(crate) fn read(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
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
pub(crate) fn decode_text(bytes: &[u8]) -> String {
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
