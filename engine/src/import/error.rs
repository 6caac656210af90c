use std::fmt::Display;

/// Why a level could not be read. The message names the file, the place in it and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}: {problem}")]
pub struct ImportError {
    file: String,
    problem: Problem,
}

impl ImportError {
    pub(super) fn into_problem(self) -> Problem {
        self.problem
    }
}

/// What went wrong and where, before it is known in which file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Problem(String);

impl Problem {
    pub(crate) fn new(cause: impl Display) -> Self {
        Self(cause.to_string())
    }

    #[cfg(not(all(feature = "draco", feature = "ifc", feature = "ktx2")))]
    pub(crate) fn needs_feature(feature: &str) -> Self {
        Self(format!("it can be read only if viewcone is built with the feature {feature:?}"))
    }

    pub(crate) fn in_file(self, file: impl Display) -> ImportError {
        ImportError { file: file.to_string(), problem: self }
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
