//! Runs a graph with no barriers: whichever thread finishes a job's last input may start it.
//!
//! Ready jobs wait in one queue, and the one that heads the longest chain goes first. The caller's
//! thread drains that queue. It wakes a worker only for ready jobs that were worth it in recent
//! frames, so a light frame stays on one thread.

use std::time::{Duration, Instant};

use bevy_tasks::Scope;
use parking_lot::Mutex;

use super::graph::{Graph, Node};
use super::resources::Access;
use super::workers::{Duty, WAKE_UP, Workers, until_thread_is_free};

/// Keep one, and a run that wakes no worker allocates nothing.
#[derive(Debug, Default)]
pub(crate) struct Scheduler {
    queue: Mutex<Queue>,
}

#[derive(Debug, Default)]
struct Queue {
    ready: Vec<usize>,
    /// For each job, how many that it waits for are unfinished.
    waiting_for: Vec<usize>,
    /// The threads that are draining the queue, or have been woken to.
    runners: usize,
}

impl Scheduler {
    pub(crate) fn run<Body: Sync>(
        &mut self,
        graph: &mut Graph<Body>,
        workers: &Workers,
        perform: impl Fn(&Body, Access) + Sync,
    ) {
        // puffin takes a lock and copies its stream whenever an outermost scope ends.
        puffin::profile_scope!("jobs");
        let (nodes, origin) = (&graph.nodes[..], Instant::now());
        // Running jobs side by side hides at most what is off the longest chain.
        let longest_chain = nodes.iter().map(|node| node.chain_estimate).max().unwrap_or_default();
        let is_light = nodes.iter().map(|node| node.estimate).sum::<Duration>() < longest_chain + WAKE_UP;
        match (!is_light).then(|| workers.pool()).flatten() {
            None => nodes.iter().for_each(|node| node.run(origin, &perform)),
            Some(pool) => {
                self.queue.get_mut().restart(nodes);
                let run = Run { nodes, queue: &self.queue, threads: workers.threads(), origin, perform };
                let _duty = Duty::Frame.take_on();
                pool.scope(|scope| run.drain(scope));
            }
        }
        graph.update_estimates();
    }
}

impl Queue {
    fn restart<Body>(&mut self, nodes: &[Node<Body>]) {
        self.waiting_for.clear();
        self.waiting_for.extend(nodes.iter().map(|node| node.after.len()));
        self.ready.clear();
        self.ready.extend((0..nodes.len()).filter(|&at| nodes[at].after.is_empty()));
        self.runners = 1;
    }

    fn finish<Body>(&mut self, node: &Node<Body>) {
        for &later in &node.before {
            self.waiting_for[later] -= 1;
            self.ready.extend((self.waiting_for[later] == 0).then_some(later));
        }
    }

    fn take_most_urgent<'a, Body>(&mut self, nodes: &'a [Node<Body>]) -> Option<&'a Node<Body>> {
        let place = (0..self.ready.len()).max_by_key(|&place| nodes[self.ready[place]].chain_estimate)?;
        Some(&nodes[self.ready.swap_remove(place)])
    }

    /// How many more threads the ready jobs are worth.
    fn threads_wanted<Body>(&self, nodes: &[Node<Body>]) -> usize {
        let work: Duration = self.ready.iter().map(|&at| nodes[at].estimate).sum();
        self.ready.len().min(work.div_duration_f32(WAKE_UP) as usize)
    }
}

struct Run<'a, Body, Perform> {
    nodes: &'a [Node<Body>],
    queue: &'a Mutex<Queue>,
    threads: usize,
    origin: Instant,
    perform: Perform,
}

impl<Body: Sync, Perform: Fn(&Body, Access) + Sync> Run<'_, Body, Perform> {
    /// Returns when no job is ready. The thread is then free to take pieces of the jobs that are running.
    fn drain<'scope>(&'scope self, scope: &'scope Scope<'scope, '_, ()>) {
        let mut finished = None;
        while let Some((node, wake)) = self.next(finished) {
            for _ in 0..wake {
                scope.spawn(async move {
                    until_thread_is_free(Duty::Frame, || !self.queue.lock().ready.is_empty()).await;
                    self.drain(scope);
                });
            }
            node.run(self.origin, &self.perform);
            finished = Some(node);
        }
    }

    /// A job for this thread, and how many others to wake.
    fn next(&self, finished: Option<&Node<Body>>) -> Option<(&Node<Body>, usize)> {
        let mut queue = self.queue.lock();
        finished.inspect(|node| queue.finish(node));
        let Some(node) = queue.take_most_urgent(self.nodes) else {
            queue.runners -= 1;
            return None;
        };
        let wake = queue.threads_wanted(self.nodes).min(self.threads - queue.runners);
        queue.runners += wake;
        Some((node, wake))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

    use super::*;
    use crate::jobs::{Job, Slot, of, of_batch};

    struct A;
    struct B;

    fn job<Body>(reads: &[usize], writes: &[usize], body: Body) -> Job<Body> {
        let [reads, writes] = [reads, writes].map(|batches| batches.iter().copied().map(of_batch::<A>).collect());
        Job { name: "job", batch: None, reads, writes, body }
    }

    fn heavy<Body>(jobs: impl IntoIterator<Item = Job<Body>>) -> Graph<Body> {
        let mut graph = Graph::compile(jobs);
        graph.nodes.iter_mut().for_each(|node| node.estimate = Duration::from_secs(1));
        graph
    }

    #[test]
    fn any_graph_gives_what_its_jobs_give_in_order() {
        let mut random = fastrand::Rng::with_seed(1);
        for workers in [1, 2, 8].map(Workers::new).iter().cycle().take(150) {
            let steps: Vec<_> = (0..40).map(|_| (random.usize(..6), random.usize(1..6))).collect();
            let steps: Vec<_> = steps.into_iter().map(|(from, on)| (from, (from + on) % 6)).collect();
            let mut expected = [1, 2, 3, 4, 5, 6usize];
            let slots: [_; 6] = std::array::from_fn(|at| Slot::<A, _>::of_batch(at, expected[at]));
            steps.iter().for_each(|&(from, to)| expected[to] = (3 * expected[to] + 5 * expected[from]) % 1009);

            let last = Job { reads: vec![of::<A>()], ..job(&[], &[], None) };
            let mut graph = heavy(steps.iter().map(|&(from, to)| job(&[from], &[to], Some((from, to)))).chain([last]));
            let found = Mutex::new([0; 6]);
            Scheduler::default().run(&mut graph, workers, |&step, access| {
                let Some((from, to)) = step else {
                    return *found.lock() = slots.each_ref().map(|slot| *access.read(slot));
                };
                let (from, mut to, sum) = (*access.read(&slots[from]), access.write(&slots[to]), AtomicUsize::new(0));
                workers.for_each(0..5, |_| _ = sum.fetch_add(from, SeqCst));
                *to = (3 * *to + sum.into_inner()) % 1009;
            });
            assert_eq!(found.into_inner(), expected);
        }
    }

    #[test]
    fn a_chain_does_not_wait_for_a_slow_job_beside_it() {
        let mut graph = heavy([job(&[], &[0], "slow"), job(&[], &[1], "first"), job(&[1], &[2], "second")]);
        let (is_done, start) = (AtomicBool::new(false), Instant::now());
        Scheduler::default().run(&mut graph, &Workers::new(2), |&name, _| {
            is_done.fetch_or(name == "second", SeqCst);
            while name == "slow" && !is_done.load(SeqCst) {
                assert!(start.elapsed().as_secs() < 60, "the second job waits at a barrier");
                std::thread::yield_now();
            }
        });
    }

    #[test]
    fn light_jobs_stay_on_the_callers_thread() {
        let mut graph = Graph::compile((0..20).map(|at| job(&[], &[at], ())));
        graph.nodes.iter_mut().for_each(|node| node.estimate = WAKE_UP / 20);
        graph.nodes[0].estimate = 100 * WAKE_UP;
        graph.nodes[0].chain_estimate = 100 * WAKE_UP;
        let caller = std::thread::current().id();
        Scheduler::default().run(&mut graph, &Workers::new(4), |(), _| {
            std::thread::sleep(WAKE_UP);
            assert_eq!(std::thread::current().id(), caller);
        });
    }

    #[test]
    fn the_pieces_of_a_light_job_stay_on_its_thread_until_they_prove_heavy() {
        let mut graph = Graph::compile([job(&[], &[0], ())]);
        graph.nodes[0].estimate = WAKE_UP / 2;
        let (workers, caller, start) = (Workers::new(2), std::thread::current().id(), Instant::now());
        let has_helper = AtomicBool::new(false);
        Scheduler::default().run(&mut graph, &workers, |(), _| {
            workers.for_each(0..3, |piece| {
                has_helper.fetch_or(std::thread::current().id() != caller, SeqCst);
                if piece == 0 {
                    std::thread::sleep(100 * WAKE_UP);
                    assert!(!has_helper.load(SeqCst));
                }
                while piece > 0 && !has_helper.load(SeqCst) {
                    assert!(start.elapsed().as_secs() < 60, "no worker comes");
                    std::thread::yield_now();
                }
            });
        });
    }

    #[test]
    #[should_panic(expected = "`job` did not declare that it writes `B`")]
    fn an_undeclared_write_is_refused() {
        let (slot, mut graph) = (Slot::<B, _>::new(0), heavy([job(&[], &[0], ()), job(&[], &[1], ())]));
        Scheduler::default().run(&mut graph, &Workers::new(2), |(), access| *access.write(&slot) = 1);
    }
}
