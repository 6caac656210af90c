//! The pool of threads, and loops that it shares.

use std::cell::Cell;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use bevy_tasks::{TaskPool, TaskPoolBuilder};
use parking_lot::Mutex;

use super::timeline::{THREAD, Timeline};

/// About what it costs to wake a worker and wait for it.
pub(super) const WAKE_UP: Duration = Duration::from_micros(60);

/// The threads that run a frame's jobs: the calling thread, and a pool for the rest.
///
/// Clones share the pool, so that frames, loading and checking need not have a set of threads each.
///
/// ```
/// use viewcone::{Frame, Workers};
///
/// let workers = Workers::new(4);
/// let (main_view, minimap) = (Frame::new(workers.clone()), Frame::new(workers));
/// assert_eq!([main_view.workers().threads(), minimap.workers().threads()], [4, 4]);
/// ```
#[doc(alias = "thread pool")]
#[derive(Clone, Debug)]
pub struct Workers {
    threads: usize,
    pool: Option<Arc<OnceLock<TaskPool>>>,
}

impl Workers {
    /// `threads` counts the calling thread. The others are started when there is first work for them.
    pub fn new(threads: usize) -> Self {
        Self { threads: threads.max(1), pool: (threads > 1).then(Arc::default) }
    }

    /// How many threads there are, the calling one included.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Calls `work` on every item and returns when all are done.
    ///
    /// Threads take the next item as they come free, so uneven items still balance. The caller
    /// sizes the items, by a rule that ignores the thread count; results then ignore it too. A
    /// single item runs inline.
    pub(crate) fn for_each<T>(&self, mut items: impl ExactSizeIterator<Item = T> + Send, work: impl Fn(T) + Sync) {
        if items.len() <= 1 {
            return items.for_each(work);
        }
        Timeline::fork(|timeline| {
            let Some(timeline) = timeline else { return self.share(items, Duty::None, work) };
            let work = |item| timeline.record_piece(|| work(item));
            // A job that was light in recent frames calls for help only once it has proved heavier.
            let (start, was_light) = (Instant::now(), timeline.was_light());
            while was_light
                && start.elapsed() < WAKE_UP
                && let Some(item) = items.next()
            {
                work(item);
            }
            self.share(items, Duty::Frame, work);
        });
    }

    fn share<T>(&self, items: impl ExactSizeIterator<Item = T> + Send, part_of: Duty, work: impl Fn(T) + Sync) {
        let Some(pool) = (items.len() > 1).then(|| self.pool()).flatten() else { return items.for_each(work) };
        let (helpers, queue) = (self.threads().min(items.len()) - 1, Mutex::new(items));
        let drain = || std::iter::from_fn(|| queue.lock().next()).for_each(&work);
        let _duty = Duty::Loop.take_on();
        pool.scope(|scope| {
            for _ in 0..helpers {
                scope.spawn(async {
                    until_thread_is_free(part_of, || queue.lock().len() > 0).await;
                    drain();
                });
            }
            drain();
        });
    }

    pub(super) fn pool(&self) -> Option<&TaskPool> {
        let start = || {
            let started = AtomicUsize::new(1);
            let number = move || THREAD.set(started.fetch_add(1, Ordering::Relaxed));
            TaskPoolBuilder::new()
                .num_threads(self.threads - 1)
                .thread_name("worker".into())
                .on_thread_spawn(number)
                .build()
        };
        Some(self.pool.as_ref()?.get_or_init(start))
    }
}

impl Default for Workers {
    /// One thread for each core.
    fn default() -> Self {
        Self::new(std::thread::available_parallelism().map_or(1, NonZeroUsize::get))
    }
}

/// What a thread has begun and must see to its end. Each leaves it less free than the one before.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Duty {
    None,
    Frame,
    Loop,
}

thread_local! {
    static DUTY: Cell<Duty> = const { Cell::new(Duty::None) };
}

/// Puts back the thread's duty, after a panic too.
pub(super) struct FormerDuty(Duty);

impl Duty {
    pub(super) fn take_on(self) -> FormerDuty {
        FormerDuty(DUTY.replace(self))
    }
}

impl Drop for FormerDuty {
    fn drop(&mut self) {
        DUTY.set(self.0);
    }
}

/// A thread that waits for the end of its frame or its loop polls the pool's tasks meanwhile. If it began other
/// work, such as a world's build, all that follows would wait for that too. So such a task goes back to the pool.
pub(super) async fn until_thread_is_free(part_of: Duty, has_work: impl Fn() -> bool) {
    while DUTY.get() > part_of && has_work() {
        bevy_tasks::futures_lite::future::yield_now().await;
    }
}
