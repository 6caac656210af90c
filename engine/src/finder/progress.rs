//! How far a search has come, and the two things that stop one: its caller and its limits.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering};

use crate::jobs::Workers;

/// The steps that one stage may take: this many, and more for each triangle. A step is about one
/// test of a polygon against a plane. Real buildings take under a tenth.
const STEPS: usize = 100_000_000;
const STEPS_PER_TRIANGLE: usize = 200;

/// Shows how far a [`CellFinder`](crate::CellFinder) has come, and can cancel it.
///
/// Clones share their state, so keep one and give the finder another.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    /// The bits of an `f32`, which sort as it does.
    fraction: AtomicU32,
    is_cancelled: AtomicBool,
}

/// The search was stopped by [`Progress::cancel`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the search for cells was cancelled")]
#[non_exhaustive]
pub struct Cancelled;

impl Progress {
    /// The share of the work that is done, from 0 to 1. It never falls.
    pub fn fraction(&self) -> f32 {
        f32::from_bits(self.0.fraction.load(Ordering::Relaxed))
    }

    /// Makes the search end soon, with [`Cancelled`].
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Ordering::Relaxed);
    }

    pub(super) fn reach(&self, fraction: f32) {
        self.0.fraction.fetch_max(fraction.to_bits(), Ordering::Relaxed);
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Halt {
    Cancelled,
    /// With this many leaves, a stage took too many steps.
    OutOfSteps {
        leaves: usize,
    },
}

/// A stage's threads, its limit and its stretch of the progress bar.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    workers: &'a Workers,
    progress: &'a Progress,
    stretch: [f32; 2],
    pub(super) most_steps: usize,
    leaves: usize,
}

/// Counts a stage's steps. Whether the total passes the limit does not depend on their order.
pub(super) struct Meter<'a> {
    task: Task<'a>,
    shared: &'a AtomicUsize,
    own: usize,
}

impl Meter<'_> {
    #[inline]
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), Halt> {
        const BATCH: usize = 1 << 14;
        self.own += steps;
        if self.own < BATCH { Ok(()) } else { self.settle() }
    }

    fn settle(&mut self) -> Result<(), Halt> {
        let own = std::mem::take(&mut self.own);
        if self.task.progress.0.is_cancelled.load(Ordering::Relaxed) {
            Err(Halt::Cancelled)
        } else if self.shared.fetch_add(own, Ordering::Relaxed) + own > self.task.most_steps {
            Err(Halt::OutOfSteps { leaves: self.task.leaves })
        } else {
            Ok(())
        }
    }
}

impl<'a> Task<'a> {
    pub(super) fn new(workers: &'a Workers, progress: &'a Progress, triangles: usize) -> Self {
        let most_steps = STEPS + STEPS_PER_TRIANGLE * triangles;
        Self { workers, progress, stretch: [0.0, 1.0], most_steps, leaves: usize::MAX }
    }

    /// The part of it between these shares.
    pub(super) fn part(self, from: f32, to: f32) -> Self {
        let [start, end] = self.stretch;
        Self { stretch: [from, to].map(|share| start + (end - start) * share), ..self }
    }

    pub(super) fn with_leaves(self, leaves: usize) -> Self {
        Self { leaves, ..self }
    }

    /// Works through the items in parallel, and returns all that `work` adds, in their order.
    pub(super) fn gather<T: Send, R: Send>(
        self,
        items: impl IntoIterator<Item = T>,
        work: impl Fn(T, &mut Vec<R>, &mut Meter) -> Result<(), Halt> + Sync,
    ) -> Result<Vec<R>, Halt> {
        /// Enough to keep many threads busy though the items are uneven.
        const PIECES: usize = 1024;
        let mut items: Vec<_> = items.into_iter().map(Some).collect();
        let (size, steps, done) = (items.len().div_ceil(PIECES).max(1), AtomicUsize::new(0), AtomicUsize::new(0));
        let mut pieces: Vec<_> = items.chunks(size).map(|_| Ok(Vec::new())).collect();
        let count = pieces.len() as f32;
        self.workers.for_each(items.chunks_mut(size).zip(&mut pieces), |(items, piece)| {
            let (mut results, mut meter) = (Vec::new(), Meter { task: self, shared: &steps, own: 0 });
            let mut items = items.iter_mut().filter_map(Option::take);
            let worked = meter.settle().and_then(|()| items.try_for_each(|item| work(item, &mut results, &mut meter)));
            *piece = worked.and_then(|()| meter.settle()).map(|()| results);
            let share = (done.fetch_add(1, Ordering::Relaxed) + 1) as f32 / count;
            self.progress.reach(self.part(0.0, share).stretch[1]);
        });
        let pieces = pieces.into_iter().collect::<Result<Vec<_>, _>>()?;
        let mut all = Vec::with_capacity(pieces.iter().map(Vec::len).sum());
        pieces.into_iter().for_each(|piece| all.extend(piece));
        Ok(all)
    }
}
