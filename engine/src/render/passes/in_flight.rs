//! Frames that have been submitted and are not finished. Their counts and times come back late.
//! No frame waits for them, and they can change only how much room a list of commands gets.

use std::collections::VecDeque;
use std::ops::Range;
use std::time::Duration;

use viewcone_shaders::constants::{DRAWN, FIRST_PHASE, LISTED, MARKS};

use super::compaction::counter_bytes;
use super::context::Context;
use super::counting::{PIXEL_COUNT_BYTES, PixelCounter};
use super::readback::Readback;
use super::timing::Timer;
use crate::render::device::Gpu;
use crate::render::error::RenderError;
use crate::render::plan::rounds::{Call, GpuRound, Pass, Plan};
use crate::render::plan::usage::{Usage, UsageKey};
use crate::render::records::{COUNTS_BYTES, Counters, ListCounts, Page};
use crate::visibility::ViewList;
use crate::world::{CellId, ObjectId};

/// The GPU works on one frame while the CPU prepares the next.
const FRAMES_IN_FLIGHT: usize = 2;
/// Older reports are dropped, for a host that never asks for them.
const KEPT_REPORTS: usize = 16;
/// Of a readback, before its rows.
const HEADER_BYTES: u64 = PIXEL_COUNT_BYTES;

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
    /// Those of them that are opaque and took the aperture test, whose `discard` costs a GPU its early depth writes.
    pub aperture_triangles: u64,
    /// Objects that passed the cone test, and were not drawn because they were hidden.
    pub objects_occluded: u64,
    /// The triangles drawn into shadow maps.
    pub shadow_triangles_drawn: u64,
    /// The fragments of surfaces that were rasterised for the cameras and their reflections, hidden ones included, so that
    /// the order of drawing does not matter. Only while the renderer [counts](crate::Renderer::set_counting).
    pub fragments: Option<u64>,
    /// How many times one of those was tested against a lamp.
    pub lamp_tests: Option<u64>,
    /// Draw calls made to wgpu. A multi-draw is one.
    pub draw_calls: u64,
    /// The indirect commands that the device stepped through in those, empty ones included.
    pub indirect_commands: u64,
    /// The commands that it takes to draw what was drawn: one for each opaque mesh in each list,
    /// and one for each blended object.
    pub needed_commands: u64,
    /// Bytes written to buffers and textures.
    pub upload_bytes: u64,
    /// Bind groups that were made for it. A steady frame makes none.
    pub bind_groups_created: u64,
    /// Pipelines that were compiled for it. The first frame that is drawn compiles all that its level can need.
    pub pipelines_compiled: u64,
    /// The time in compute passes, where the device gave timestamps for all of them.
    pub cull_time: Option<Duration>,
    /// The time in render passes, where the device gave timestamps for all of them.
    pub draw_time: Option<Duration>,
}

/// What became of the objects that passed one camera's cone test.
#[derive(Clone, Debug, Default)]
pub(crate) struct Traced {
    pub(crate) drawn: Vec<ObjectId>,
    pub(crate) occluded: Vec<ObjectId>,
    pub(crate) eye_cell: Option<CellId>,
}

/// What a finished frame tells the one that takes its place.
#[derive(Debug, Default)]
pub(crate) struct Feedback {
    pub(crate) usage: Usage,
    /// Of the casters that the GPU culled.
    pub(crate) shadow_triangles: u64,
}

/// One view's lists in one round.
#[derive(Debug)]
struct ViewLists {
    view: usize,
    casts: bool,
    key: UsageKey,
    /// Of the counts that are read back.
    rows: Range<usize>,
}

/// Its readback holds the counts of fragments, and then for each round on the GPU a row of counters and one for each list.
#[derive(Debug)]
pub(crate) struct FrameInFlight {
    pub(crate) report: DrawReport,
    pub(crate) timer: Timer,
    counts_pixels: bool,
    passes: Vec<Pass>,
    /// The first row of each of those rounds.
    rounds: Vec<usize>,
    views: Vec<ViewLists>,
    /// For each draw that runs as many commands as its list has, that list's row.
    counted: Vec<usize>,
    /// When it is traced: the marks of each page of each camera and mirror.
    marks: Vec<(usize, Page, Readback)>,
    readback: Readback,
}

impl FrameInFlight {
    fn new(gpu: &Gpu) -> Self {
        let (report, counts_pixels, passes, rounds, views, counted, marks) = Default::default();
        Self {
            report,
            timer: Timer::new(gpu),
            counts_pixels,
            passes,
            rounds,
            views,
            counted,
            marks,
            readback: Readback::new(gpu, HEADER_BYTES),
        }
    }

    /// Makes ready to read back what a plan will leave.
    pub(crate) fn expect(&mut self, gpu: &Gpu, plan: &Plan, is_traced: bool, counts_pixels: bool) {
        self.counts_pixels = counts_pixels;
        (self.report.draw_calls, self.report.indirect_commands) = plan.calls_and_commands();
        self.passes.clone_from(&plan.passes);
        self.rounds.clear();
        self.views.clear();
        self.counted.clear();
        self.marks.clear();
        for (round, work) in plan.gpu_rounds() {
            self.rounds.push(work.lists.0.start + work.index);
            let (first_list, viewports) =
                (work.lists.0.start + work.index + 1, &plan.viewports[round.viewports.clone()]);
            let (lists, casts) = (work.lists.0.len() / viewports.len(), round.destination.casts());
            for (viewport, first) in viewports.iter().zip((first_list..).step_by(lists)) {
                let key = UsageKey::new(round.destination, viewport, work.phase, work.number);
                self.views.push(ViewLists { view: viewport.view, casts, key, rows: first..first + lists });
                let draws = plan.draws[viewport.draws.clone()].iter();
                self.counted.extend(
                    draws.filter(|draw| matches!(draw.call, Call::Counted(_))).map(|draw| first_list + draw.list),
                );
            }
            let pages =
                plan.pages[work.pages.clone()].iter().filter(|_| is_traced && !casts && work.phase != FIRST_PHASE);
            self.marks
                .extend(pages.map(|own| (viewports[0].view, own.page, Readback::new(gpu, own.page.mark_bytes()))));
        }
        let bytes = HEADER_BYTES + (self.rounds.len() + plan.lists.len()) as u64 * COUNTS_BYTES;
        if self.readback.buffer.size() < bytes {
            self.readback = Readback::new(gpu, bytes.next_power_of_two());
        }
    }

    /// Counts what the CPU culled.
    pub(crate) fn count_listed(&mut self, views: &ViewList, plan: &Plan) {
        self.report.objects_drawn = views.pictures().map(|seen| seen.objects().len() as u64).sum();
        self.report.triangles_drawn = views.pictures().map(|seen| seen.survivors.triangles).sum();
        self.report.shadow_triangles_drawn = views.shadows().map(|seen| seen.survivors.triangles).sum();
        self.report.aperture_triangles = plan.listing.tested_triangles;
        self.report.needed_commands = plan.listing.picture_commands;
    }

    /// Call after a round's compute passes.
    pub(crate) fn encode_counts(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        cx: Context,
        work: &GpuRound,
        counters: &wgpu::Buffer,
    ) {
        let offset = HEADER_BYTES + self.rounds[work.index] as u64 * COUNTS_BYTES;
        encoder.copy_buffer_to_buffer(counters, 0, &self.readback.buffer, offset, counter_bytes(work));
        let view = cx.plan.viewports[cx.round.viewports.start].view;
        for (own, _, lists) in cx.pages(work) {
            if let Some((.., marks)) =
                self.marks.iter().find(|(of_view, page, _)| (*of_view, *page) == (view, own.page))
            {
                encoder.copy_buffer_to_buffer(&lists.marks[0].buffer, 0, &marks.buffer, 0, own.page.mark_bytes());
            }
        }
    }

    /// Call after the last pass.
    pub(crate) fn encode_end(&self, encoder: &mut wgpu::CommandEncoder, counter: Option<&PixelCounter>) {
        counter.inspect(|counter| counter.move_counts(encoder, &self.readback.buffer, 0));
    }

    fn read_counts(
        &self,
        rows: &[ListCounts],
        report: &mut DrawReport,
        feedback: &mut Feedback,
        of_view: &mut Vec<u64>,
    ) {
        let commands = |view: &ViewLists| rows[view.rows.clone()].iter().map(|list| list.commands);
        feedback.usage.replace(self.views.iter().map(|view| (view.key, commands(view))));
        feedback.shadow_triangles = 0;
        of_view.clear();
        for view in &self.views {
            let lists = &rows[view.rows.clone()];
            let triangles: u64 = lists.iter().map(ListCounts::triangles).sum();
            of_view.resize(of_view.len().max(view.view + 1), 0);
            of_view[view.view] += triangles;
            if view.casts {
                feedback.shadow_triangles += triangles;
            } else {
                report.triangles_drawn += triangles;
                // Each bucket has a list without the test and then one with it, and the last is blended.
                let tested = &lists[lists.len() / 2..lists.len() - 1];
                report.aperture_triangles += tested.iter().map(ListCounts::triangles).sum::<u64>();
                report.objects_drawn += lists.iter().map(|list| u64::from(list.objects)).sum::<u64>();
                report.needed_commands += commands(view).map(u64::from).sum::<u64>();
            }
        }
        let occluded = self.rounds.iter().map(|&row| bytemuck::cast::<_, Counters>(rows[row]).occluded);
        report.objects_occluded += occluded.map(u64::from).sum::<u64>();
        report.shadow_triangles_drawn += feedback.shadow_triangles;
        report.indirect_commands += self.counted.iter().map(|&row| u64::from(rows[row].commands)).sum::<u64>();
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
    /// The last one to finish, while its timestamps are read back. That is queued behind the next frame, so it is
    /// reported with that one.
    resolving: Option<(FrameInFlight, Option<wgpu::SubmissionIndex>, puffin::NanoSecond)>,
    spare: Vec<FrameInFlight>,
    pub(crate) reports: VecDeque<DrawReport>,
    /// For each camera of the latest frame to finish, if that was traced. In the order of ids.
    pub(crate) traced: Vec<Traced>,
    /// Of the latest frames to finish, each in the place that its number gives.
    feedback: [Feedback; FRAMES_IN_FLIGHT],
    /// For each view of the latest frame to finish, the triangles that the GPU left it.
    pub(crate) view_triangles: Vec<u64>,
    /// When the last pass in the profile ended.
    busy_until: puffin::NanoSecond,
}

impl FramesInFlight {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        let (submitted, spare, traced, feedback, view_triangles) = Default::default();
        let reports = VecDeque::with_capacity(KEPT_REPORTS);
        Self {
            next: FrameInFlight::new(gpu),
            submitted,
            resolving: None,
            spare,
            reports,
            traced,
            feedback,
            view_triangles,
            busy_until: 0,
        }
    }

    /// That of the latest frame which is sure to have finished. A later one may have too, but
    /// counts must not depend on timing.
    pub(crate) fn feedback(&self) -> &Feedback {
        &self.feedback[self.next.report.frame as usize % FRAMES_IN_FLIGHT]
    }

    pub(crate) fn launch(&mut self, gpu: &Gpu, submission: wgpu::SubmissionIndex) {
        self.next.report.bind_groups_created = gpu.created.bind_groups.take();
        self.next.report.pipelines_compiled = gpu.created.pipelines.take();
        let mut fresh = self.spare.pop().unwrap_or_else(|| FrameInFlight::new(gpu));
        fresh.report = DrawReport { frame: self.next.report.frame + 1, ..DrawReport::default() };
        let frame = std::mem::replace(&mut self.next, fresh);
        frame.marks.iter().map(|(.., marks)| marks).chain([&frame.readback]).for_each(Readback::request);
        self.submitted.push_back((frame, submission, puffin::now_ns()));
    }

    /// Waits until there is room for another frame, or with `all` until none is left.
    pub(crate) fn retire(&mut self, gpu: &Gpu, all: bool) -> Result<(), RenderError> {
        while self.submitted.len() >= if all { 1 } else { FRAMES_IN_FLIGHT } {
            let Some((mut frame, submission, submitted_at)) = self.submitted.pop_front() else { break };
            puffin::profile_scope!("wait for gpu");
            gpu.wait(Some(submission))?;
            self.report_resolved(gpu)?;
            let mut report = frame.report;
            frame.readback.read(|bytes| {
                let (pixel_counts, counts) = bytes.split_at(HEADER_BYTES as usize);
                [report.fragments, report.lamp_tests] =
                    bytemuck::from_bytes::<[u64; 2]>(pixel_counts).map(|count| frame.counts_pixels.then_some(count));
                let feedback = &mut self.feedback[report.frame as usize % FRAMES_IN_FLIGHT];
                frame.read_counts(bytemuck::cast_slice(counts), &mut report, feedback, &mut self.view_triangles);
            })?;
            frame.report = report;
            frame.read_marks(&mut self.traced)?;
            let resolution = frame.timer.resolve(gpu, frame.passes.len());
            self.resolving = Some((frame, resolution, submitted_at));
        }
        if all { self.report_resolved(gpu) } else { Ok(()) }
    }

    fn report_resolved(&mut self, gpu: &Gpu) -> Result<(), RenderError> {
        let Some((frame, resolution, submitted_at)) = self.resolving.take() else { return Ok(()) };
        resolution.map_or(Ok(()), |submission| gpu.wait(Some(submission)))?;
        self.busy_until = self.busy_until.max(submitted_at);
        let [cull_time, draw_time] = frame.timer.read(&frame.passes, &mut self.busy_until)?;
        if self.reports.len() == KEPT_REPORTS {
            self.reports.pop_front();
        }
        self.reports.push_back(DrawReport { cull_time, draw_time, ..frame.report });
        self.spare.push(frame);
        Ok(())
    }
}
