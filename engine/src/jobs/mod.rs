//! Parallel work: a pool of workers, and a graph of jobs that declare what they read and write.

mod graph;
mod workers;

pub use graph::JobTime;
pub(crate) use graph::{Access, Graph, Job, Slot, of};
pub use workers::Workers;
