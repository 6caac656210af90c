//! Measuring flights through levels, and publishing verdicts on them.

mod paced;
mod pixels;
mod profile;
mod run;
mod verdict;

pub(crate) use paced::{Paced, follow};
pub(crate) use profile::Profile;
pub(crate) use run::RunOptions;
pub(crate) use verdict::{OutputOptions, parse_percent, read_report};
