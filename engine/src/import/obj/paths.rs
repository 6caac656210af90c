//! The files that an OBJ or MTL file names.

use super::statements::before_comment;
use crate::import::{Problem, Source, limits};

/// How many of a path's last steps are tried without those before them.
const TAILS: usize = 6;

/// A file, and the path at which it was found. `folder` is that of the file that names it, with its last slash.
///
/// Exporters write paths of their own machine, so ever shorter tails of the path are tried too.
/// `None` if there is no such file.
pub(super) fn fetch(
    source: &Source,
    folder: &str,
    said: &str,
    limit: u64,
) -> Option<Result<(String, Vec<u8>), Problem>> {
    let mut names = vec![said, before_comment(said)];
    names.dedup();
    let mut refusal = None;
    for name in names.into_iter().map(|name| name.trim_matches('"')).filter(|name| name.len() <= limits::PATH_BYTES) {
        let slashes: Vec<_> = name.rmatch_indices(['/', '\\']).take(TAILS).collect();
        let tails = std::iter::once(name).chain(slashes.into_iter().rev().map(|(at, _)| &name[at + 1..]));
        let mut paths: Vec<_> = tails.flat_map(|tail| [format!("{folder}{tail}"), tail.to_owned()]).collect();
        paths.dedup();
        for path in paths {
            match source.find_beside(&path, limit) {
                Some(Ok(bytes)) => return Some(Ok((path, bytes))),
                Some(Err(problem)) => refusal = refusal.or(Some(problem)),
                None => {}
            }
        }
    }
    refusal.map(Err)
}

/// Tells whether two paths led to the same file, or to copies of it.
pub(super) fn fingerprint(bytes: &[u8]) -> u64 {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    BuildHasherDefault::<DefaultHasher>::default().hash_one(bytes)
}
