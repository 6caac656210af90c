//! Loads levels in the background, and again whenever their file changes.

use std::thread::JoinHandle;
use std::time::{Duration, Instant, SystemTime};

use viewcone::{Level, Workers};

use crate::failure::{Failure, Outcome};
use crate::options::LevelOptions;
use crate::search::Search;

/// A file is reloaded once it has looked the same twice running, so that an exporter can finish.
const POLL: Duration = Duration::from_millis(250);

/// A file's modification time and length. A generated level or an archive's entry has none.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(source: &LevelOptions) -> Stamp {
    let metadata = std::fs::metadata(&source.level).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

/// Notices when the file of a level has changed.
#[derive(Clone, Copy, Debug)]
pub(super) struct Watch {
    loaded: Stamp,
    seen: Stamp,
    polled: Instant,
}

impl Watch {
    /// True once for each change.
    pub(super) fn has_changed(&mut self, source: &LevelOptions) -> bool {
        if self.polled.elapsed() < POLL {
            return false;
        }
        let now = stamp(source);
        let has_changed = now.is_some() && now == self.seen && now != self.loaded;
        *self = Self { loaded: if has_changed { now } else { self.loaded }, seen: now, polled: Instant::now() };
        has_changed
    }
}

pub(super) struct Loaded {
    pub(super) source: LevelOptions,
    pub(super) level: Level,
    /// The level is drawn with the cells that its file has until this ends.
    pub(super) search: Option<Search>,
    pub(super) watch: Watch,
    pub(super) time: Duration,
}

/// A load in progress. If it is dropped, its thread runs to its end unheard.
pub(super) struct Loading {
    pub(super) source: LevelOptions,
    pub(super) began: Instant,
    /// How long the same level took last time.
    pub(super) expected: Option<Duration>,
    thread: JoinHandle<Outcome<Loaded>>,
}

impl Loading {
    /// It has `threads` of its own, since frames would wait for its long tasks in a pool that they shared.
    pub(super) fn start(source: LevelOptions, threads: usize, expected: Option<Duration>) -> Self {
        crate::terminal::forget_warnings();
        let (began, stamp) = (Instant::now(), stamp(&source));
        let (watch, copy) = (Watch { loaded: stamp, seen: stamp, polled: began }, source.clone());
        let load = move || {
            let workers = Workers::new(threads);
            let mut level = copy.open(&workers)?;
            let search = copy.search(&mut level, workers)?;
            match search {
                Some(_) => copy.tell_early_faults(&level),
                None => copy.tell_faults(&level),
            }
            Ok(Loaded { source: copy, level, search, watch, time: began.elapsed() })
        };
        Self { source, began, expected, thread: std::thread::spawn(load) }
    }

    pub(super) fn is_finished(&self) -> bool {
        self.thread.is_finished()
    }

    pub(super) fn finish(self) -> Outcome<Loaded> {
        self.thread.join().unwrap_or_else(|_| Err(Failure::in_file(&self.source.level, "the loader crashed")))
    }
}
