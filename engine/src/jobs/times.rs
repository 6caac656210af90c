//! The last run of a graph, as callers read it.

use std::fmt::Write as _;
use std::time::Duration;

use super::graph::{Graph, Job};
use super::resources::Resource;
use super::timeline::JobPiece;

/// One job of the last frame.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JobTime {
    /// The job's name, which is also its name in a profile. Each batch of views has a job of that name.
    pub name: &'static str,
    /// The batch of views that it worked on, such as `cameras` or `cascade 2`.
    pub batch: Option<&'static str>,
    /// The places, in the same list, of the jobs that it waits for directly.
    pub after: Vec<usize>,
    /// Its column in the graph: the most jobs in a row that it waits for. It does not wait for the rest of a column.
    pub wave: usize,
    /// How long it ran, from its start to its end.
    pub time: Duration,
    /// Whether it lies on the slowest chain of jobs, each taken at its [`span`](Self::span).
    pub critical: bool,
    /// What each thread did of it, in the order of their stages.
    pub pieces: Vec<JobPiece>,
}

impl JobTime {
    /// The time of all its pieces, which is what one thread would take.
    pub fn work(&self) -> Duration {
        self.pieces.iter().map(|piece| piece.time).sum()
    }

    /// The time of each stage's longest piece, which is what endless threads would take.
    pub fn span(&self) -> Duration {
        let stages = self.pieces.chunk_by(|a, b| a.stage == b.stage);
        stages.filter_map(|stage| stage.iter().map(|piece| piece.time).max()).sum()
    }
}

fn mark_critical_path(jobs: &mut [JobTime]) {
    let mut finish: Vec<Duration> = Vec::new();
    for job in &*jobs {
        finish.push(job.span() + job.after.iter().map(|&earlier| finish[earlier]).max().unwrap_or_default());
    }
    let mut last = (0..jobs.len()).max_by_key(|&at| finish[at]);
    while let Some(at) = last {
        jobs[at].critical = true;
        last = jobs[at].after.iter().copied().max_by_key(|&earlier| finish[earlier]);
    }
}

impl<Body> Graph<Body> {
    /// The time that the jobs picked by `counts` took together in the last run.
    pub(crate) fn time_of(&self, counts: impl Fn(&Job<Body>) -> bool) -> Duration {
        self.nodes.iter().filter(|node| counts(&node.job)).map(|node| node.timeline.elapsed()).sum()
    }

    pub(crate) fn times(&self) -> Vec<JobTime> {
        let mut jobs: Vec<JobTime> = Vec::new();
        for node in &self.nodes {
            jobs.push(JobTime {
                name: node.job.name,
                batch: node.job.batch.map(|batch| batch.name),
                after: node.after.clone(),
                wave: node.after.iter().map(|&earlier| jobs[earlier].wave + 1).max().unwrap_or(0),
                time: node.timeline.elapsed(),
                critical: false,
                pieces: node.timeline.pieces(),
            });
        }
        mark_critical_path(&mut jobs);
        jobs
    }

    pub(crate) fn graphviz(&self) -> String {
        let mut dot = String::from("digraph frame {\n  rankdir=LR;\n  node [shape=box];\n");
        for (at, (node, JobTime { name, batch, time, critical, .. })) in self.nodes.iter().zip(self.times()).enumerate()
        {
            let batch = batch.map(|batch| format!(": {batch}")).unwrap_or_default();
            let (micros, colour) = (time.as_secs_f64() * 1e6, if critical { "red" } else { "black" });
            _ = writeln!(dot, "  j{at} [label=\"{name}{batch}\\n{micros:.0} µs\", color={colour}];");
            for &earlier in &node.after {
                let shared: Vec<_> = self.nodes[earlier].job.conflicts(&node.job).map(Resource::name).collect();
                _ = writeln!(dot, "  j{earlier} -> j{at} [label=\"{}\"];", shared.join(", "));
            }
        }
        dot + "}\n"
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::jobs::of;

    #[test]
    fn the_critical_path_counts_each_piece_on_its_own() {
        let job = |reads, writes| Job { name: "job", batch: None, reads, writes, body: () };
        let graph = Graph::compile([
            job(vec![], vec![of::<u8>()]),
            job(vec![of::<u8>()], vec![of::<u16>()]),
            job(vec![of::<u8>()], vec![of::<u32>()]),
            job(vec![of::<u16>(), of::<u32>()], vec![of::<u8>()]),
        ]);
        assert!(graph.graphviz().contains("j1 -> j3 [label=\"u16, u8\"]"));
        assert!(!graph.graphviz().contains("j0 -> j3"), "an implied edge is left out");

        let mut jobs = graph.times();
        let stages: [&[(usize, u64)]; 4] = [&[(0, 1)], &[(0, 1), (1, 3), (1, 2), (1, 3), (2, 1)], &[(0, 6)], &[(0, 1)]];
        for (job, pieces) in jobs.iter_mut().zip(stages) {
            let piece = |&(stage, seconds)| JobPiece {
                thread: 0,
                start: Duration::ZERO,
                time: Duration::from_secs(seconds),
                stage,
            };
            (job.pieces, job.critical) = (pieces.iter().map(piece).collect(), false);
        }
        mark_critical_path(&mut jobs);
        assert_eq!([jobs[1].work(), jobs[1].span()].map(|time| time.as_secs()), [10, 5]);
        assert!(jobs.iter().map(|job| (job.wave, job.critical)).eq([(0, true), (1, false), (1, true), (2, true)]));
    }
}
