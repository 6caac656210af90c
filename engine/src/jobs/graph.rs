//! A graph of jobs, ordered by the data that they declare.
//!
//! A job waits for every earlier job that writes what it touches or reads what it writes. Edges
//! therefore only point forward: a cycle cannot be written down, and no two jobs that conflict
//! can be unordered. What is left to check is that jobs keep to their declarations, which
//! [`Access`] does on every use.

use std::any::TypeId;
use std::fmt::Write as _;
use std::marker::PhantomData;
use std::time::{Duration, Instant};

use crossbeam::atomic::AtomicCell;
use parking_lot::{RwLock, RwLockReadGuard, RwLockWriteGuard};

use super::Workers;

/// About what it costs to wake a worker and wait for it. Jobs that would gain less by running
/// side by side run inline.
const WAKE_UP: Duration = Duration::from_micros(60);

/// Something that jobs share, known by a type. It lives in the [`Slot`] for that type.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Resource {
    id: TypeId,
    path: fn() -> &'static str,
}

pub(crate) const fn of<Kind: 'static>() -> Resource {
    Resource { id: TypeId::of::<Kind>(), path: std::any::type_name::<Kind> }
}

impl Resource {
    fn name(self) -> &'static str {
        (self.path)().rsplit("::").next().unwrap_or_default()
    }
}

impl PartialEq for Resource {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id
    }
}

/// A job's declaration.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Job<Work> {
    pub(crate) name: &'static str,
    pub(crate) reads: &'static [Resource],
    pub(crate) writes: &'static [Resource],
    pub(crate) work: Work,
}

impl<Work> Job<Work> {
    /// The resources over which two jobs cannot run at once.
    fn conflicts(&self, later: &Self) -> impl Iterator<Item = Resource> {
        let overwritten = self.reads.iter().filter(|own| later.writes.contains(own));
        let used = self.writes.iter().filter(|own| later.reads.contains(own) || later.writes.contains(own));
        used.chain(overwritten).copied()
    }
}

/// One job of the last frame.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JobTime {
    /// The job's name, which is also its name in a profile.
    pub name: &'static str,
    /// The places, in the same list, of the jobs that it waits for directly.
    pub after: Vec<usize>,
    /// Its column in the graph. Jobs of one wave may run at once.
    pub wave: usize,
    /// How long it ran.
    pub time: Duration,
    /// Whether it lies on the slowest chain of jobs.
    pub critical: bool,
}

#[derive(Debug)]
struct Node<Work> {
    job: Job<Work>,
    after: Vec<usize>,
    wave: usize,
    scope: puffin::ScopeId,
    /// `None` until it has run.
    time: AtomicCell<Option<Duration>>,
}

#[derive(Debug)]
pub(crate) struct Graph<Work> {
    nodes: Vec<Node<Work>>,
    waves: Vec<Vec<usize>>,
}

impl<Work: Copy + Sync> Graph<Work> {
    pub(crate) fn compile(jobs: &[Job<Work>]) -> Self {
        let mut graph = Self { nodes: Vec::new(), waves: Vec::new() };
        let mut ancestors: Vec<Vec<usize>> = Vec::new();
        for (at, &job) in jobs.iter().enumerate() {
            // Latest first, so that an edge which others imply is left out.
            let (mut after, mut reached) = (Vec::new(), Vec::new());
            for earlier in (0..at).rev() {
                if jobs[earlier].conflicts(&job).next().is_some() && !reached.contains(&earlier) {
                    after.push(earlier);
                    reached.extend(ancestors[earlier].iter().chain([&earlier]));
                }
            }
            ancestors.push(reached);
            let wave = after.iter().map(|&earlier| graph.nodes[earlier].wave + 1).max().unwrap_or(0);
            graph.waves.resize(graph.waves.len().max(wave + 1), Vec::new());
            graph.waves[wave].push(at);
            let scope = crate::profile::named_scope(job.name);
            graph.nodes.push(Node { job, after, wave, scope, time: AtomicCell::new(None) });
        }
        graph
    }

    pub(crate) fn run(&self, workers: &Workers, perform: impl Fn(Work, Access) + Sync) {
        let run_node = |&at: &usize| {
            let Node { job, scope, time, .. } = &self.nodes[at];
            let _scope = puffin::are_scopes_on().then(|| puffin::ProfilerScope::new(*scope, ""));
            let start = Instant::now();
            perform(job.work, Access { job: job.name, reads: job.reads, writes: job.writes });
            time.store(Some(start.elapsed()));
        };
        // puffin takes a lock and copies its stream whenever an outermost scope ends.
        puffin::profile_scope!("jobs");
        for wave in &self.waves {
            if self.is_worth_splitting(wave) {
                workers.for_each(wave.iter(), run_node);
            } else {
                wave.iter().for_each(run_node);
            }
        }
    }

    /// Judged by the last frame: a split hides at most all but the longest job.
    fn is_worth_splitting(&self, wave: &[usize]) -> bool {
        let times = wave.iter().map(|&at| self.nodes[at].time.load().unwrap_or(WAKE_UP));
        times.clone().sum::<Duration>() - times.max().unwrap_or_default() >= WAKE_UP
    }

    /// The time that the jobs picked by `counts` took together in the last run.
    pub(crate) fn time_of(&self, counts: impl Fn(Work) -> bool) -> Duration {
        self.nodes.iter().filter(|node| counts(node.job.work)).filter_map(|node| node.time.load()).sum()
    }

    pub(crate) fn times(&self) -> Vec<JobTime> {
        let mut jobs: Vec<JobTime> = Vec::new();
        let mut finish: Vec<Duration> = Vec::new();
        for Node { job, after, wave, time, .. } in &self.nodes {
            let time = time.load().unwrap_or_default();
            finish.push(time + after.iter().map(|&earlier| finish[earlier]).max().unwrap_or_default());
            jobs.push(JobTime { name: job.name, after: after.clone(), wave: *wave, time, critical: false });
        }
        let mut last = (0..jobs.len()).max_by_key(|&at| finish[at]);
        while let Some(at) = last {
            jobs[at].critical = true;
            last = jobs[at].after.iter().copied().max_by_key(|&earlier| finish[earlier]);
        }
        jobs
    }

    pub(crate) fn graphviz(&self) -> String {
        let mut dot = String::from("digraph frame {\n  rankdir=LR;\n  node [shape=box];\n");
        for (at, (node, timed)) in self.nodes.iter().zip(self.times()).enumerate() {
            let (name, micros) = (timed.name, timed.time.as_secs_f64() * 1e6);
            let colour = if timed.critical { "red" } else { "black" };
            _ = writeln!(dot, "  j{at} [label=\"{name}\\n{micros:.0} µs\", color={colour}];");
            for &earlier in &node.after {
                let shared: Vec<_> = self.nodes[earlier].job.conflicts(&node.job).map(Resource::name).collect();
                _ = writeln!(dot, "  j{earlier} -> j{at} [label=\"{}\"];", shared.join(", "));
            }
        }
        dot + "}\n"
    }
}

/// Holds the resource `Kind` as a `T`. The lock is never contended; it proves that to the compiler.
pub(crate) struct Slot<Kind, T>(RwLock<T>, PhantomData<fn() -> Kind>);

impl<Kind, T> Slot<Kind, T> {
    pub(crate) fn new(value: T) -> Self {
        Self(RwLock::new(value), PhantomData)
    }
}

/// A running job's key to the resources that it declared.
#[derive(Clone, Copy)]
pub(crate) struct Access {
    job: &'static str,
    reads: &'static [Resource],
    writes: &'static [Resource],
}

impl Access {
    pub(crate) fn read<Kind: 'static, T>(self, slot: &Slot<Kind, T>) -> RwLockReadGuard<'_, T> {
        let wanted = of::<Kind>();
        assert!(self.reads.contains(&wanted), "`{}` did not declare that it reads `{}`", self.job, wanted.name());
        slot.0.try_read().expect("the graph keeps writers apart from readers")
    }

    pub(crate) fn write<Kind: 'static, T>(self, slot: &Slot<Kind, T>) -> RwLockWriteGuard<'_, T> {
        let wanted = of::<Kind>();
        assert!(self.writes.contains(&wanted), "`{}` did not declare that it writes `{}`", self.job, wanted.name());
        slot.0.try_write().expect("the graph gives a writer sole access")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct A;
    struct B;
    struct C;

    const DIAMOND: [Job<u8>; 4] = [
        Job { name: "source", reads: &[], writes: &[of::<A>()], work: 0 },
        Job { name: "double", reads: &[of::<A>()], writes: &[of::<B>()], work: 1 },
        Job { name: "square", reads: &[of::<A>()], writes: &[of::<C>()], work: 2 },
        Job { name: "sum", reads: &[of::<B>(), of::<C>()], writes: &[of::<A>()], work: 3 },
    ];

    #[test]
    fn jobs_run_in_the_order_of_their_data() {
        let graph = Graph::compile(&DIAMOND);
        assert_eq!(graph.waves, [vec![0], vec![1, 2], vec![3]]);
        assert!(graph.graphviz().contains("j1 -> j3 [label=\"B, A\"]"));
        assert!(!graph.graphviz().contains("j0 -> j3"), "an implied edge is left out");
        for threads in [1, 2, 8] {
            let (a, b, c) = (Slot::<A, _>::new(0), Slot::<B, _>::new(0), Slot::<C, _>::new(0));
            Graph::compile(&DIAMOND).run(&Workers::new(threads), |work, access| match work {
                0 => *access.write(&a) = 5,
                1 => *access.write(&b) = *access.read(&a) * 2,
                2 => *access.write(&c) = i32::pow(*access.read(&a), 2),
                _ => *access.write(&a) = *access.read(&b) + *access.read(&c),
            });
            assert_eq!(*a.0.read(), 35);
        }
    }

    #[test]
    fn the_critical_path_takes_the_slower_branch() {
        let graph = Graph::compile(&DIAMOND);
        for (node, micros) in graph.nodes.iter().zip([1, 9, 2, 1]) {
            node.time.store(Some(Duration::from_micros(micros)));
        }
        assert!(graph.times().iter().map(|job| job.critical).eq([true, true, false, true]));
    }

    #[test]
    #[should_panic(expected = "`source` did not declare that it writes `B`")]
    fn an_undeclared_write_is_refused() {
        let b = Slot::<B, _>::new(0);
        Graph::compile(&DIAMOND).run(&Workers::new(1), |_, access| *access.write(&b) = 1);
    }
}
