//! The thread that builds what a streamer asks for, and frees what its world has done with.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread::{self, Thread};
use std::time::Duration;

use crossbeam::channel::{Receiver, Sender, TryRecvError, bounded};
use glam::IVec2;

use crate::world::{Content, Delivery, Garbage, PreparedLayout, RegionId, WorldError};

/// How many jobs may wait. If the loader falls further behind than this, the frame waits for it.
const MOST_JOBS: usize = 256;

/// Where a world's content comes from. Calls come in the order of the frames that caused them.
pub(crate) trait ContentSource: Send + 'static {
    fn fill(&mut self, content: &mut Content) -> Result<(), WorldError>;

    /// A region that was filled has left the world.
    fn release(&mut self, _: RegionId) {}

    /// The cells and portals round a square of the grid, for a world that has one.
    fn layout_around(&mut self, _: IVec2) -> Result<PreparedLayout, WorldError> {
        WorldError::invalid("this world's cells do not stream")
    }
}

impl<Fill: FnMut(&mut Content) -> Result<(), WorldError> + Send + 'static> ContentSource for Fill {
    fn fill(&mut self, content: &mut Content) -> Result<(), WorldError> {
        self(content)
    }
}

pub(super) enum Job {
    Fill(Content),
    Layout(IVec2),
    /// With the region that has left, if one has.
    Free(Garbage, Option<RegionId>),
}

/// The thread ends when this is dropped.
#[derive(Debug)]
pub(super) struct Loader {
    jobs: Sender<Job>,
    deliveries: Receiver<Result<Delivery, WorldError>>,
    thread: Thread,
}

impl Loader {
    pub(super) fn start(source: impl ContentSource, most_deliveries: usize) -> Self {
        let ((jobs, to_do), (done, deliveries)) = (bounded(MOST_JOBS), bounded(most_deliveries));
        let load = move || serve(source, &to_do, &done);
        let thread = thread::Builder::new().name("streamer".into()).spawn(load).expect("a thread can be started");
        Self { jobs, deliveries, thread: thread.thread().clone() }
    }

    /// If the thread is gone, [`receive`](Self::receive) tells.
    pub(super) fn send(&self, job: Job) {
        _ = self.jobs.send(job);
    }

    pub(super) fn has_delivered(&self) -> bool {
        !self.deliveries.is_empty()
    }

    /// Waits for what the oldest request for content or a layout gave.
    pub(super) fn receive(&self) -> Result<Delivery, WorldError> {
        if !self.has_delivered() {
            self.thread.unpark();
        }
        self.deliveries.recv().unwrap_or_else(|_| WorldError::invalid("the loader has stopped"))
    }
}

/// Answers every request once. A source that has panicked may be half changed, so it is not called
/// again, and the panic is the answer from then on.
fn serve(mut source: impl ContentSource, jobs: &Receiver<Job>, done: &Sender<Result<Delivery, WorldError>>) {
    give_way_to_frames();
    let mut failure = None;
    while let Some(job) = next_job(jobs) {
        let is_request = !matches!(job, Job::Free(..));
        if failure.is_none() {
            match catch_unwind(AssertUnwindSafe(|| perform(job, &mut source))) {
                Ok(answer) => answer.into_iter().for_each(|answer| _ = done.send(answer)),
                Err(panic) => failure = Some(error_of(&*panic)),
            }
        }
        if let Some(error) = failure.as_ref().filter(|_| is_request) {
            _ = done.send(Err(error.clone()));
        }
    }
}

fn error_of(panic: &(dyn Any + Send)) -> WorldError {
    let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    WorldError::Invalid(format!("the loader panicked, and loads no more: {}", message.unwrap_or("it gave no message")))
}

fn perform(job: Job, source: &mut impl ContentSource) -> Option<Result<Delivery, WorldError>> {
    match job {
        Job::Fill(mut content) => {
            puffin::profile_scope!("load region");
            return Some(source.fill(&mut content).map(|()| Delivery::Content(content.finish())));
        }
        Job::Layout(square) => {
            puffin::profile_scope!("load cells");
            return Some(source.layout_around(square).map(|layout| Delivery::Layout(Box::new(layout))));
        }
        Job::Free(garbage, region) => {
            drop(garbage);
            region.into_iter().for_each(|region| source.release(region));
        }
    }
    None
}

/// Waking a sleeping thread can stall the waker for milliseconds in a virtual machine. So for a
/// while after each job the loader looks for the next by itself, and no frame has to wake it.
fn next_job(jobs: &Receiver<Job>) -> Option<Job> {
    const NAP: Duration = Duration::from_millis(1);
    const NAPS: usize = 2000;
    for _ in 0..NAPS {
        match jobs.try_recv() {
            Err(TryRecvError::Empty) => thread::park_timeout(NAP),
            found => return found.ok(),
        }
    }
    jobs.recv().ok()
}

/// Lowers this thread's priority, or on a busy machine it would take a frame's core for a whole
/// region. Elsewhere than on Linux, niceness belongs to the process and so is the host's.
fn give_way_to_frames() {
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(10);
}
