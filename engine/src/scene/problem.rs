//! Errors that say where in a file they arose.

use std::fmt::Display;

/// What went wrong and where, before it is known in which file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Problem(String);

impl Problem {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self(cause.to_string())
    }
}

/// Puts the place in front of an error: `line 12: ...`, `node "door": ...`.
pub(crate) trait At<T> {
    fn at(self, place: impl Display) -> Result<T, Problem>;
}

impl<T, E: Display> At<T> for Result<T, E> {
    fn at(self, place: impl Display) -> Result<T, Problem> {
        self.map_err(|cause| Problem(format!("{place}: {cause}")))
    }
}

/// One of a list of `what`, by an index that a file gave.
pub(crate) fn item<'a, T>(list: &'a [T], index: usize, what: &str) -> Result<&'a T, Problem> {
    list.get(index).ok_or_else(|| Problem::new(format!("{what} {index} is out of range: the file has {}", list.len())))
}
