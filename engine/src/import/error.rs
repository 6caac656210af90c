use std::fmt::Display;

use crate::scene::Problem;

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

impl Problem {
    #[cfg(not(all(feature = "draco", feature = "ifc", feature = "ktx2")))]
    pub(crate) fn needs_feature(feature: &str) -> Self {
        Self::new(format!("it can be read only if viewcone is built with the feature {feature:?}"))
    }

    pub(crate) fn in_file(self, file: impl Display) -> ImportError {
        ImportError { file: file.to_string(), problem: self }
    }
}
