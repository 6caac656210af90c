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

/// Writes a file whole or not at all.
pub(crate) fn write_file(path: &Path, bytes: impl AsRef<[u8]>) -> Outcome<()> {
    viewcone::files::write(path, bytes.as_ref())
        .map_err(|cause| Failure::in_file(path, format!("cannot be written: {cause}")))
}

/// Reads text in any encoding that an editor may have saved it in.
pub(crate) fn read_text(path: &Path) -> Outcome<String> {
    /// A camera path of a million frames is half of this.
    const MOST_BYTES: u64 = 256 << 20;
    let bytes = viewcone::files::read(path, MOST_BYTES)
        .map_err(|cause| Failure::in_file(path, format!("cannot be read: {cause}")))?;
    Ok(viewcone::files::decode_text(&bytes))
}
