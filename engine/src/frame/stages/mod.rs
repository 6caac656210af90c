//! The jobs of a frame, each declared beside its body. Their order here decides only which of two that conflict goes first.

#[cfg(feature = "render")]
mod drawing;
mod shadows;
mod simulation;
mod views;

use super::shared::{Job, Shape};

/// The name of the jobs that flood the cameras and the mirrors.
pub(super) const FLOOD: &str = "flood";
/// The name of the job that only waits, and so is no part of the CPU's time.
pub(super) const AWAIT_QUEUE: &str = "await queue";

pub(super) fn jobs(shape: Shape) -> Vec<Job> {
    let mut jobs = Vec::new();
    if shape.is_live {
        simulation::add_jobs(&mut jobs);
    }
    views::add_jobs(&mut jobs, shape);
    if shape.has_shadows {
        shadows::add_jobs(&mut jobs, shape);
    }
    #[cfg(feature = "render")]
    if shape.draws {
        drawing::add_jobs(&mut jobs);
    }
    jobs
}
