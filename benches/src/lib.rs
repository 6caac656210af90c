//! Benchmark reports and the regression gate: the part of the `viewcone` program that needs no GPU.
//!
//! This crate is internal to that program, and any release may change its items. What is stable
//! is the files that it reads and writes.
#![doc(hidden)]

mod camera_path;
mod comparison;
mod findings;
mod gauge;
mod json;
mod likeness;
pub mod output;
mod report;
mod rounds;
mod statistics;
mod suite;
mod units;

pub use camera_path::{CameraPath, PathFrame};
pub use comparison::{Comparison, Limits};
pub use findings::WAITING_JOB;
pub use gauge::Gauge;
pub use report::{Census, Counts, Report, Series, Spread, Stages};
pub use rounds::Rounds;
pub use suite::{Case, Suite};
pub use units::Unit;
