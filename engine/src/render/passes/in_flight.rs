//! Frames that have been submitted and are not finished. Their counts and times come back late.
//! No frame waits for them, and they can change only how much room a list of commands gets.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use viewcone_shaders::constants::{DRAWN, FIRST_PHASE, LISTED, MARKS};

use super::timing::{Pass, TIMESTAMP_BYTES, Timer};
use crate::render::plan::rounds::{Call, GpuRound, Plan, Round, Stage};
use crate::render::records::{COUNTERS_BYTES, Counters, Page};
use crate::render::resources::buffers;
use crate::render::{Gpu, RenderError};
use crate::world::{CellId, ObjectId};

/// The GPU works on one frame while the CPU prepares the next.
const FRAMES_IN_FLIGHT: usize = 2;
/// Older reports are dropped, for a host that never asks for them.
const KEPT_REPORTS: usize = 16;

/// What the GPU did for one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DrawReport {
    /// How many frames the renderer had drawn before this one.
    pub frame: u64,
    /// Objects that were drawn, in either phase, summed over the cameras and their reflections.
    pub objects_drawn: u64,
    /// Their triangles.
    pub triangles_drawn: u64,
    /// Objects that passed the cone test, and were not drawn because they were hidden.
    pub objects_occluded: u64,
    /// Draw calls made to wgpu. A multi-draw is one.
    pub draw_calls: u64,
    /// The indirect commands that the device stepped through in those, empty ones included.
    pub indirect_commands: u64,
    /// The commands that it takes to draw what was drawn: one for each opaque mesh in each list,
    /// and one for each blended object.
    pub needed_commands: u64,
    /// Bytes written to buffers and textures.
    pub upload_bytes: u64,
    /// The time in compute passes, where the device gave timestamps for all of them.
    pub cull_time: Option<Duration>,
    /// The time in render passes, where the device gave timestamps for all of them.
    pub draw_time: Option<Duration>,
}

/// A buffer that the CPU reads once the GPU has filled it.
#[derive(Debug)]
pub(crate) struct Readback {
    pub(crate) buffer: wgpu::Buffer,
    is_mapped: Arc<AtomicBool>,
}

impl Readback {
    pub(crate) fn new(gpu: &Gpu, bytes: u64) -> Self {
        Self {
            buffer: buffers::create(gpu, "readback", bytes, wgpu::BufferUsages::MAP_READ),
            is_mapped: Arc::default(),
        }
    }

    /// Call after submitting what fills it.
    pub(crate) fn request(&self) {
        let is_mapped = self.is_mapped.clone();
        self.buffer
            .map_async(wgpu::MapMode::Read, .., move |result| is_mapped.store(result.is_ok(), Ordering::Release));
    }

    /// Call after waiting for that submission.
    pub(crate) fn read<T>(&self, read: impl FnOnce(&[u8]) -> T) -> Result<T, RenderError> {
        if !self.is_mapped.swap(false, Ordering::Acquire) {
            return Err(RenderError::DeviceLost);
        }
        let result = read(&self.buffer.get_mapped_range(..));
        self.buffer.unmap();
        Ok(result)
    }
}

/// What became of the objects that passed one camera's cone test.
#[derive(Clone, Debug, Default)]
pub(crate) struct Traced {
    pub(crate) drawn: Vec<ObjectId>,
    pub(crate) occluded: Vec<ObjectId>,
    pub(crate) eye_cell: Option<CellId>,
}

/// How many commands each list had in each of a frame's rounds on the GPU.
#[derive(Debug, Default)]
pub(crate) struct Usage {
    /// A round's camera, phase and number, and its part of `commands`.
    rounds: Vec<([u32; 3], Range<usize>)>,
    commands: Vec<u32>,
}

impl Usage {
    pub(crate) fn of(&self, round: [u32; 3]) -> &[u32] {
        // The occluders of two phases are about what one phase alone draws.
        let is_like = |[camera, phase, number]: [u32; 3]| {
            [camera, phase.max(FIRST_PHASE), number] == [round[0], round[1].max(FIRST_PHASE), round[2]]
        };
        self.rounds.iter().find(|(other, _)| is_like(*other)).map_or(&[], |(_, lists)| &self.commands[lists.clone()])
    }
}

/// Its readback holds the timestamps, the frame's counters, and then each list's count.
#[derive(Debug)]
pub(crate) struct FrameInFlight {
    pub(crate) report: DrawReport,
    passes: Vec<Pass>,
    rounds: Vec<([u32; 3], Range<usize>)>,
    /// For each draw that runs as many commands as its list has, that list.
    counted: Vec<usize>,
    /// When it is traced: the marks of each page of each camera.
    marks: Vec<(usize, Page, Readback)>,
    readback: Readback,
}

const FIRST_LIST: u64 = TIMESTAMP_BYTES + COUNTERS_BYTES;

impl FrameInFlight {
    fn new(gpu: &Gpu) -> Self {
        let (report, passes, rounds, counted, marks) = Default::default();
        Self { report, passes, rounds, counted, marks, readback: Readback::new(gpu, FIRST_LIST) }
    }

    /// Makes ready to read back what a plan will leave.
    pub(crate) fn expect(&mut self, gpu: &Gpu, plan: &Plan, is_traced: bool) {
        (self.report.draw_calls, self.report.indirect_commands) = plan.calls_and_commands();
        self.passes.clone_from(&plan.passes);
        self.rounds.clear();
        self.counted.clear();
        self.marks.clear();
        for (round, work) in plan.gpu_rounds() {
            self.rounds.push(([round.camera as u32, work.phase, work.number], work.lists.0.clone()));
            let counted = plan.draws[round.draws.clone()].iter().filter(|draw| matches!(draw.call, Call::Counted(_)));
            self.counted.extend(counted.map(|draw| work.lists.0.start + draw.list));
            let pages = plan.batches[work.batches.clone()].iter().filter(|_| is_traced && work.phase != FIRST_PHASE);
            self.marks
                .extend(pages.map(|batch| (round.camera, batch.page, Readback::new(gpu, batch.page.mark_bytes()))));
        }
        let bytes = FIRST_LIST + plan.lists.len() as u64 * 4;
        if self.readback.buffer.size() < bytes {
            self.readback = Readback::new(gpu, bytes.next_power_of_two());
        }
    }

    /// Call after a round's compute passes.
    pub(crate) fn encode_counts(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        stage: Stage,
        round: &Round,
        work: &GpuRound,
        counters: &wgpu::Buffer,
    ) {
        let (to, lists) = (&self.readback.buffer, &work.lists.0);
        encoder.copy_buffer_to_buffer(
            counters,
            COUNTERS_BYTES,
            to,
            FIRST_LIST + lists.start as u64 * 4,
            lists.len() as u64 * 4,
        );
        if lists.end == stage.plan.lists.len() {
            encoder.copy_buffer_to_buffer(counters, 0, to, TIMESTAMP_BYTES, COUNTERS_BYTES);
        }
        for batch in &stage.plan.batches[work.batches.clone()] {
            let is_own = |(camera, page, _): &&(usize, Page, Readback)| {
                *camera == round.camera && bytemuck::bytes_of(page) == bytemuck::bytes_of(&batch.page)
            };
            if let Some((.., marks)) = self.marks.iter().find(is_own) {
                encoder.copy_buffer_to_buffer(
                    &stage.lists_of(round, batch).marks[0].buffer,
                    0,
                    &marks.buffer,
                    0,
                    batch.page.mark_bytes(),
                );
            }
        }
    }

    /// Call after the last pass.
    pub(crate) fn encode_times(&self, encoder: &mut wgpu::CommandEncoder, timer: &Timer) {
        timer.resolve(encoder, self.passes.len(), &self.readback.buffer);
    }

    fn read_counts(&self, bytes: &[u8], report: &mut DrawReport, usage: &mut Usage) {
        usage.rounds.clone_from(&self.rounds);
        usage.commands.clear();
        let Some((_, last)) = self.rounds.last() else { return };
        let (counters, lists) = bytes.split_at(COUNTERS_BYTES as usize);
        let Counters { objects, triangles, occluded, all_commands, .. } = bytemuck::pod_read_unaligned(counters);
        usage.commands.extend(&bytemuck::cast_slice(lists)[..last.end]);
        report.objects_drawn += u64::from(objects);
        report.triangles_drawn += u64::from(triangles[0]) | u64::from(triangles[1]) << 32;
        report.objects_occluded += u64::from(occluded);
        report.needed_commands += u64::from(all_commands);
        report.indirect_commands += self.counted.iter().map(|&list| u64::from(usage.commands[list])).sum::<u64>();
    }

    fn read_marks(&self, traced: &mut Vec<Traced>) -> Result<(), RenderError> {
        traced.clear();
        for &(camera, page, ref marks) in &self.marks {
            traced.resize_with(traced.len().max(camera + 1), Traced::default);
            let Traced { drawn, occluded, .. } = &mut traced[camera];
            marks.read(|bytes| {
                let words: &[u32] = bytemuck::cast_slice(bytes);
                let is = |row: u32, kind: u32| words[(row / 32 * MARKS + kind) as usize] >> (row % 32) & 1 != 0;
                for row in (0..page.object_count).filter(|&row| is(row, LISTED)) {
                    let list = if page.phase == 0 || is(row, DRAWN) { &mut *drawn } else { &mut *occluded };
                    list.push(ObjectId((page.first_object + row) | page.table));
                }
            })?;
        }
        Ok(())
    }
}

#[derive(Debug)]
pub(crate) struct FramesInFlight {
    /// The frame being prepared.
    pub(crate) next: FrameInFlight,
    submitted: VecDeque<(FrameInFlight, wgpu::SubmissionIndex, puffin::NanoSecond)>,
    spare: Vec<FrameInFlight>,
    pub(crate) reports: VecDeque<DrawReport>,
    /// For each camera of the latest frame to finish, if that was traced. In the order of ids.
    pub(crate) traced: Vec<Traced>,
    /// Of the latest frames to finish, each in the place that its number gives.
    usages: [Usage; FRAMES_IN_FLIGHT],
    /// When the last pass in the profile ended.
    busy_until: puffin::NanoSecond,
}

impl FramesInFlight {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        let (submitted, spare, traced, usages) = Default::default();
        let reports = VecDeque::with_capacity(KEPT_REPORTS);
        Self { next: FrameInFlight::new(gpu), submitted, spare, reports, traced, usages, busy_until: 0 }
    }

    /// That of the latest frame which is sure to have finished. A later one may have too, but
    /// counts must not depend on timing.
    pub(crate) fn known_usage(&self) -> &Usage {
        &self.usages[self.next.report.frame as usize % FRAMES_IN_FLIGHT]
    }

    pub(crate) fn launch(&mut self, gpu: &Gpu, submission: wgpu::SubmissionIndex) {
        let mut fresh = self.spare.pop().unwrap_or_else(|| FrameInFlight::new(gpu));
        fresh.report = DrawReport { frame: self.next.report.frame + 1, ..DrawReport::default() };
        let flight = std::mem::replace(&mut self.next, fresh);
        flight.marks.iter().map(|(.., marks)| marks).chain([&flight.readback]).for_each(Readback::request);
        self.submitted.push_back((flight, submission, puffin::now_ns()));
    }

    /// Waits until there is room for another frame, or with `all` until none is left.
    pub(crate) fn retire(&mut self, gpu: &Gpu, timer: &Timer, all: bool) -> Result<(), RenderError> {
        while self.submitted.len() >= if all { 1 } else { FRAMES_IN_FLIGHT } {
            let Some((flight, submission, submitted_at)) = self.submitted.pop_front() else { break };
            puffin::profile_scope!("wait for gpu");
            gpu.wait(Some(submission))?;
            self.busy_until = self.busy_until.max(submitted_at);
            let mut report = flight.report;
            flight.readback.read(|bytes| {
                let (timestamps, counts) = bytes.split_at(TIMESTAMP_BYTES as usize);
                [report.cull_time, report.draw_time] = timer.read(timestamps, &flight.passes, &mut self.busy_until);
                let usage = &mut self.usages[report.frame as usize % FRAMES_IN_FLIGHT];
                flight.read_counts(counts, &mut report, usage);
            })?;
            flight.read_marks(&mut self.traced)?;
            if self.reports.len() == KEPT_REPORTS {
                self.reports.pop_front();
            }
            self.reports.push_back(report);
            self.spare.push(flight);
        }
        Ok(())
    }
}
