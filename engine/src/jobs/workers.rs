//! The pool of threads, and loops that it shares.

use std::cell::Cell;
use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use bevy_tasks::{TaskPool, TaskPoolBuilder};
use parking_lot::Mutex;

use super::timeline::{THREAD, Timeline};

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
    pool: Option<Arc<TaskPool>>,
}

impl Workers {
    /// `threads` counts the calling thread, so with one no thread is started.
    pub fn new(threads: usize) -> Self {
        let started = AtomicUsize::new(1);
        let number = move || THREAD.set(started.fetch_add(1, Ordering::Relaxed));
        let pool = || {
            TaskPoolBuilder::new().num_threads(threads - 1).thread_name("worker".into()).on_thread_spawn(number).build()
        };
        Self { pool: (threads > 1).then(|| Arc::new(pool())) }
    }

    /// How many threads there are, the calling one included.
    pub fn threads(&self) -> usize {
        1 + self.pool.as_ref().map_or(0, |pool| pool.thread_num())
    }

    /// Calls `work` on every item and returns when all are done.
    ///
    /// Threads take the next item as they come free, so uneven items still balance. The caller
    /// sizes the items, by a rule that ignores the thread count; results then ignore it too. A
    /// single item runs inline.
    pub(crate) fn for_each<T>(&self, items: impl ExactSizeIterator<Item = T> + Send, work: impl Fn(T) + Sync) {
        if items.len() <= 1 {
            return items.for_each(work);
        }
        Timeline::fork(|timeline| {
            self.share(items, |item| match timeline {
                Some(timeline) => timeline.record_piece(|| work(item)),
                None => work(item),
            });
        });
    }

    fn share<T>(&self, items: impl ExactSizeIterator<Item = T> + Send, work: impl Fn(T) + Sync) {
        let Some(pool) = self.pool() else { return items.for_each(work) };
        let (helpers, queue) = (self.threads().min(items.len()) - 1, Mutex::new(items));
        let drain = || std::iter::from_fn(|| queue.lock().next()).for_each(&work);
        let _in_loop = InLoop(IS_IN_LOOP.replace(true));
        pool.scope(|scope| {
            for _ in 0..helpers {
                scope.spawn(async {
                    until_thread_is_free(|| queue.lock().len() > 0).await;
                    drain();
                });
            }
            drain();
        });
    }

    pub(super) fn pool(&self) -> Option<&TaskPool> {
        self.pool.as_deref()
    }
}

impl Default for Workers {
    /// One thread for each core.
    fn default() -> Self {
        Self::new(std::thread::available_parallelism().map_or(1, NonZeroUsize::get))
    }
}

thread_local! {
    /// Whether this thread has begun a loop that is not finished.
    static IS_IN_LOOP: Cell<bool> = const { Cell::new(false) };
}

/// Puts back what [`IS_IN_LOOP`] was, after a panic too.
struct InLoop(bool);

impl Drop for InLoop {
    fn drop(&mut self) {
        IS_IN_LOOP.set(self.0);
    }
}

/// A thread that waits for the last items of its loop polls the pool's tasks meanwhile. If it began
/// one that has work, all that follows its loop would wait for that work too. So the task goes back to the pool.
pub(super) async fn until_thread_is_free(has_work: impl Fn() -> bool) {
    while IS_IN_LOOP.get() && has_work() {
        bevy_tasks::futures_lite::future::yield_now().await;
    }
}
