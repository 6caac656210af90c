//! How a command ends.

use std::fmt::Display;
use std::path::Path;
use std::process::ExitCode;

use viewcone::{FrameError, RenderError};

pub(crate) type Outcome<T = Status> = Result<T, Failure>;

/// The program's exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Fine = 0,
    /// Wrong pixels, a regression or errors in a level.
    Finding = 1,
    /// Bad usage, or a file that cannot be read or written.
    BadInput = 2,
    NoGpu = 3,
}

impl Status {
    pub(crate) fn finding_if(found: bool) -> Self {
        if found { Self::Finding } else { Self::Fine }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub(crate) struct Failure {
    status: Status,
    message: String,
}

impl Failure {
    pub(crate) fn new(status: Status, message: impl Display) -> Self {
        Self { status, message: message.to_string() }
    }

    pub(crate) fn input(message: impl Display) -> Self {
        Self::new(Status::BadInput, message)
    }

    pub(crate) fn in_file(path: &Path, cause: impl Display) -> Self {
        Self::input(format!("{}: {cause}", path.display()))
    }

    pub(crate) fn status(&self) -> Status {
        self.status
    }
}

impl From<RenderError> for Failure {
    fn from(error: RenderError) -> Self {
        let is_too_much = matches!(error, RenderError::OverLimit { .. });
        Self { status: if is_too_much { Status::BadInput } else { Status::NoGpu }, message: error.to_string() }
    }
}

impl From<FrameError> for Failure {
    fn from(error: FrameError) -> Self {
        match error {
            FrameError::Render(error) => error.into(),
            other => Self::input(other),
        }
    }
}
