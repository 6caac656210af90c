//! Records which thread did each piece of a job, and when.

use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

/// A stretch of a job that one thread ran without a break.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct JobPiece {
    /// 0 for the thread that ran the frame, and then the workers.
    pub thread: usize,
    /// When it began, from the start of the frame's jobs.
    pub start: Duration,
    /// How long it ran.
    pub time: Duration,
    /// The pieces of one stage may run at once, and wait for those of the job's stage before.
    pub stage: usize,
}

thread_local! {
    /// As in [`JobPiece::thread`].
    pub(super) static THREAD: Cell<usize> = const { Cell::new(0) };
    /// That of the job which this thread runs, outside its parallel stages.
    static CURRENT: Cell<Option<Arc<Timeline>>> = const { Cell::new(None) };
}

/// The last run of one job.
#[derive(Debug, Default)]
pub(super) struct Timeline(Mutex<Log>);

#[derive(Debug)]
struct Log {
    origin: Instant,
    /// When the serial stage that is running began.
    resumed: Instant,
    stage: usize,
    was_light: bool,
    /// In the order of their stages.
    pieces: Vec<JobPiece>,
}

impl Default for Log {
    fn default() -> Self {
        Self { origin: Instant::now(), resumed: Instant::now(), stage: 0, was_light: false, pieces: Vec::new() }
    }
}

impl Log {
    fn add_since(&mut self, start: Instant) {
        let (thread, time) = (THREAD.get(), start.elapsed());
        self.pieces.push(JobPiece { thread, start: start - self.origin, time, stage: self.stage });
    }

    fn end_serial_stage(&mut self) {
        self.add_since(self.resumed);
        self.stage += 1;
    }
}

/// Puts back the thread's timeline, after a panic too.
struct Restore(Option<Arc<Timeline>>);

impl Drop for Restore {
    fn drop(&mut self) {
        CURRENT.set(self.0.take());
    }
}

impl Timeline {
    pub(super) fn record(self: &Arc<Self>, origin: Instant, was_light: bool, job: impl FnOnce()) {
        let _restore = Restore(CURRENT.replace(Some(self.clone())));
        {
            let mut log = self.0.lock();
            log.pieces.clear();
            (log.origin, log.was_light, log.stage, log.resumed) = (origin, was_light, 0, Instant::now());
        }
        job();
        self.0.lock().end_serial_stage();
    }

    /// Runs a parallel stage of this thread's job, if it has one. A piece that splits again counts as one.
    pub(super) fn fork(stage: impl FnOnce(Option<&Self>)) {
        let current = Restore(CURRENT.take());
        let Some(timeline) = &current.0 else { return stage(None) };
        timeline.0.lock().end_serial_stage();
        stage(Some(timeline));
        let mut log = timeline.0.lock();
        (log.stage, log.resumed) = (log.stage + 1, Instant::now());
    }

    /// Whether the job's earlier runs were not worth waking a worker for.
    pub(super) fn was_light(&self) -> bool {
        self.0.lock().was_light
    }

    pub(super) fn record_piece(&self, piece: impl FnOnce()) {
        let start = Instant::now();
        piece();
        self.0.lock().add_since(start);
    }

    pub(super) fn pieces(&self) -> Vec<JobPiece> {
        self.0.lock().pieces.clone()
    }

    /// From its start to its end. It begins and ends with a serial stage.
    pub(super) fn elapsed(&self) -> Duration {
        let pieces = &self.0.lock().pieces;
        pieces.first().zip(pieces.last()).map_or(Duration::ZERO, |(first, last)| last.start + last.time - first.start)
    }
}
