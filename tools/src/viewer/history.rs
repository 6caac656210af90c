//! The figures of recent frames, and those of the setting before this one.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use viewcone::{DrawReport, FrameStats, Renderer};

use super::switches::Switches;
use crate::failure::Outcome;

const KEPT_FRAMES: usize = 240;
/// Times are the median of the last second's frames, or of this many if that is more.
const LEAST_FRAMES: usize = 5;
/// Pixels are counted in one frame after so long, which is left out of the times.
const BETWEEN_COUNTS: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    /// From the end of the frame before to the end of this one, panels and display included.
    pub(super) wall: Duration,
    pub(super) cpu: FrameStats,
    pub(super) gpu: DrawReport,
    /// In bytes.
    pub(super) gpu_memory: u64,
    /// What is left of `wall` after the jobs and the GPU's passes.
    pub(super) unaccounted: Option<Duration>,
}

#[derive(Debug, Default)]
pub(super) struct History {
    /// Oldest first.
    pub(super) samples: VecDeque<Sample>,
    /// How many of the latest were drawn with the present switches.
    pub(super) since_switch: usize,
    pub(super) before: Option<(Switches, Option<Sample>)>,
    /// Frames whose GPU reports have yet to come. The first after a pause has no wall time.
    in_flight: VecDeque<(Option<Duration>, FrameStats)>,
    last_end: Option<Instant>,
    /// The latest frame whose pixels were counted with the present switches, and when it ended.
    counted: Option<(DrawReport, Instant)>,
}

impl History {
    pub(super) fn add(&mut self, cpu: FrameStats, renderer: &mut Renderer) {
        let wall = self.last_end.replace(Instant::now()).map(|last| last.elapsed());
        self.in_flight.push_back((wall, cpu));
        self.collect(renderer);
    }

    /// Waits for the frames in flight. Call it after a capture too, whose own report it drops.
    pub(super) fn catch_up(&mut self, renderer: &mut Renderer) -> Outcome<()> {
        renderer.finish()?;
        self.collect(renderer);
        self.in_flight.clear();
        self.skip_pause();
        Ok(())
    }

    /// Makes the renderer count the pixels of the next frame if that is due, and returns whether it is.
    pub(super) fn start_count(&mut self, is_wanted: bool, renderer: &mut Renderer) -> Outcome<bool> {
        self.counted.take_if(|_| !is_wanted);
        // Each count waits for a frame that is timed, or a slow level would have none.
        let is_due = |(counted, end): &(DrawReport, Instant)| {
            end.elapsed() > BETWEEN_COUNTS && self.samples.back().is_some_and(|last| last.gpu.frame > counted.frame)
        };
        let counts = is_wanted && self.counted.as_ref().is_none_or(is_due);
        if counts {
            self.catch_up(renderer)?;
        }
        renderer.set_counting(counts);
        Ok(counts)
    }

    /// In place of [`add`](Self::add), for the frame that counted.
    pub(super) fn end_count(&mut self, renderer: &mut Renderer) -> Outcome<()> {
        renderer.finish()?;
        self.counted = renderer.take_reports().last().map(|report| (report, Instant::now()));
        Ok(())
    }

    /// Leaves out the next frame, whose time would say nothing.
    pub(super) fn skip_pause(&mut self) {
        self.last_end = None;
    }

    /// Sets aside the figures of the switches that are being left.
    pub(super) fn leave(&mut self, switches: Switches, renderer: &mut Renderer) -> Outcome<()> {
        self.catch_up(renderer)?;
        self.before = Some((switches, self.typical()));
        (self.since_switch, self.counted) = (0, None);
        Ok(())
    }

    fn collect(&mut self, renderer: &mut Renderer) {
        let gpu_memory = renderer.gpu_memory();
        for gpu in renderer.take_reports() {
            let Some((Some(wall), cpu)) = self.in_flight.pop_front() else { continue };
            if self.samples.len() == KEPT_FRAMES {
                self.samples.pop_front();
            }
            let passes = gpu.cull_time.zip(gpu.draw_time).map(|(cull, draw)| cull + draw);
            let unaccounted = passes.map(|passes| wall.saturating_sub(cpu.cpu_time + passes));
            self.samples.push_back(Sample { wall, cpu, gpu, gpu_memory, unaccounted });
            self.since_switch += 1;
        }
    }

    /// The latest frame's counts, with median times.
    pub(super) fn typical(&self) -> Option<Sample> {
        let mut elapsed = Duration::ZERO;
        let is_recent = |&(at, sample): &(usize, &Sample)| {
            elapsed += sample.wall;
            at < LEAST_FRAMES || elapsed < Duration::from_secs(1)
        };
        let latest_first = self.samples.iter().rev().take(self.since_switch);
        let recent: Vec<_> = latest_first.enumerate().take_while(is_recent).map(|(_, sample)| sample).collect();
        let median = |time: fn(&Sample) -> Option<Duration>| {
            let mut times: Vec<_> = recent.iter().filter_map(|sample| time(sample)).collect();
            times.sort_unstable();
            times.get(times.len() / 2).copied()
        };
        let mut typical = **recent.first()?;
        typical.wall = median(|sample| Some(sample.wall))?;
        typical.cpu.cpu_time = median(|sample| Some(sample.cpu.cpu_time))?;
        typical.cpu.flood_time = median(|sample| Some(sample.cpu.flood_time))?;
        typical.gpu.cull_time = median(|sample| sample.gpu.cull_time);
        typical.gpu.draw_time = median(|sample| sample.gpu.draw_time);
        typical.unaccounted = median(|sample| sample.unaccounted);
        if let Some((counted, _)) = self.counted {
            (typical.gpu.fragments, typical.gpu.lamp_tests) = (counted.fragments, counted.lamp_tests);
        }
        Some(typical)
    }
}
