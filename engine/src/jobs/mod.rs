//! Parallel work: a pool of workers, and a graph of jobs that declare what they read and write.
//!
//! There are no barriers. A job starts when the jobs that it conflicts with are done ([`scheduler`]),
//! and may split its own work into pieces that idle threads share ([`Workers::for_each`]).

mod graph;
mod resources;
mod scheduler;
mod timeline;
mod times;
mod workers;

pub(crate) use graph::{Batch, Graph, Job};
pub(crate) use resources::{Access, Slot, of, of_batch};
pub(crate) use scheduler::Scheduler;
pub use timeline::JobPiece;
pub use times::JobTime;
pub use workers::Workers;
