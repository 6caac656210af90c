//! What the fuzz targets share: an input becomes files in a folder, and the first is opened.

use std::path::PathBuf;
use std::sync::LazyLock;

use viewcone::{Assets, Level};

/// Parts the level from the file beside it.
const SEPARATOR: &[u8] = b"\n=====\n";

/// The fuzzer ends without unwinding, so this is under the ignored `corpus` and not removed.
static FOLDER: LazyLock<PathBuf> =
    LazyLock::new(|| PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(format!("corpus/scratch-{}", std::process::id())));

/// Writes a file for the level to find.
pub fn put(name: &str, bytes: &[u8]) -> PathBuf {
    let path = FOLDER.join(name);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    // Some file systems flush a file that is written over, which would be most of the time.
    _ = std::fs::remove_file(&path);
    std::fs::write(&path, bytes).unwrap();
    path
}

/// Panics unless the input ends in a level, or in a message that names the file.
pub fn open(input: &[u8], level: &str, beside: &str) {
    let end = input.windows(SEPARATOR.len()).position(|bytes| bytes == SEPARATOR).unwrap_or(input.len());
    put(beside, input.get(end + SEPARATOR.len()..).unwrap_or_default());
    match Level::open(put(level, &input[..end]), &Assets::default()) {
        Ok(mut level) => {
            assert!(level.spawns().iter().all(|spawn| spawn.eye.is_finite() && spawn.look.is_finite()));
            level.load_all().unwrap();
        }
        Err(error) => assert!(error.to_string().contains(level)),
    }
}
