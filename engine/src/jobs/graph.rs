//! A graph of jobs, ordered by the data that they declare.
//!
//! A job waits for every earlier job that writes what it touches or reads what it writes. Edges
//! therefore only point forward: a cycle cannot be written down, and no two jobs that conflict
//! can be unordered. What is left to check is that jobs keep to their declarations, which
//! [`Access`] does on every use.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::resources::{Access, Resource};
use super::timeline::Timeline;
use super::workers::WAKE_UP;

/// A job's declaration, with its body.
#[derive(Debug)]
pub(crate) struct Job<Body> {
    pub(crate) name: &'static str,
    /// What it works on, if it is one of several of its name.
    pub(crate) batch: Option<Batch>,
    pub(crate) reads: Vec<Resource>,
    pub(crate) writes: Vec<Resource>,
    pub(crate) body: Body,
}

/// A share of the work that has a chain of jobs to itself.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Batch {
    pub(crate) index: usize,
    pub(crate) name: &'static str,
}

impl<Body> Job<Body> {
    /// The resources over which two jobs cannot run at once.
    pub(super) fn conflicts(&self, later: &Self) -> impl Iterator<Item = Resource> {
        let overwritten = self.reads.iter().filter(|own| own.overlaps_any(&later.writes));
        let used = self.writes.iter().filter(|own| own.overlaps_any(&later.reads) || own.overlaps_any(&later.writes));
        used.chain(overwritten).copied()
    }
}

#[derive(Debug)]
pub(super) struct Node<Body> {
    pub(super) job: Job<Body>,
    /// The jobs that it waits for directly, and those that wait for it.
    pub(super) after: Vec<usize>,
    pub(super) before: Vec<usize>,
    pub(super) timeline: Arc<Timeline>,
    /// How long it is expected to take: its recent peak, since some jobs are idle in most frames.
    pub(super) estimate: Duration,
    /// The same for the slowest chain that starts with it.
    pub(super) chain_estimate: Duration,
    scope: puffin::ScopeId,
}

impl<Body> Node<Body> {
    /// `origin` is when the graph's run began.
    pub(super) fn run(&self, origin: Instant, perform: &impl Fn(&Body, Access)) {
        let Job { name, batch, reads, writes, body } = &self.job;
        let label = batch.map_or("", |batch| batch.name);
        let _scope = puffin::are_scopes_on().then(|| puffin::ProfilerScope::new(self.scope, label));
        let access = Access { job: name, batch: batch.map_or(0, |batch| batch.index), reads, writes };
        // A job that has never run has no estimate.
        let was_light = !self.estimate.is_zero() && self.estimate < WAKE_UP;
        self.timeline.record(origin, was_light, || perform(body, access));
    }
}

#[derive(Debug)]
pub(crate) struct Graph<Body> {
    pub(super) nodes: Vec<Node<Body>>,
}

impl<Body> Graph<Body> {
    pub(crate) fn compile(jobs: impl IntoIterator<Item = Job<Body>>) -> Self {
        let mut nodes: Vec<Node<Body>> = Vec::new();
        let mut ancestors: Vec<Vec<bool>> = Vec::new();
        for (at, job) in jobs.into_iter().enumerate() {
            // Latest first, so that an edge which others imply is left out.
            let (mut after, mut is_reached) = (Vec::new(), vec![false; at]);
            for earlier in (0..at).rev() {
                if !is_reached[earlier] && nodes[earlier].job.conflicts(&job).next().is_some() {
                    after.push(earlier);
                    nodes[earlier].before.push(at);
                    is_reached[earlier] = true;
                    is_reached.iter_mut().zip(&ancestors[earlier]).for_each(|(own, inherited)| *own |= inherited);
                }
            }
            ancestors.push(is_reached);
            let (before, timeline, estimate, chain_estimate) = Default::default();
            let scope = crate::profile::named_scope(job.name);
            nodes.push(Node { job, after, before, timeline, estimate, chain_estimate, scope });
        }
        Self { nodes }
    }

    /// Takes in the times of the run that has just ended.
    pub(super) fn update_estimates(&mut self) {
        for at in (0..self.nodes.len()).rev() {
            let rest = self.nodes[at].before.iter().map(|&later| self.nodes[later].chain_estimate).max();
            let node = &mut self.nodes[at];
            node.estimate = node.timeline.elapsed().max(node.estimate - node.estimate / 4);
            node.chain_estimate = node.estimate + rest.unwrap_or_default();
        }
    }
}
