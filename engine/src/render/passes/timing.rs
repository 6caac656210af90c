//! Times GPU passes with timestamp queries, and shows them in puffin as a thread named "GPU".

use std::time::Duration;

use super::readback::Readback;
use crate::render::device::Gpu;
use crate::render::error::RenderError;
use crate::render::plan::rounds::Pass;
use crate::render::resources::buffers;

const NAMES: [&str; 7] =
    ["gpu cull", "gpu bin lamps", "gpu cone test", "gpu occlusion", "gpu compact", "gpu draw", "gpu shadows"];
/// Passes past this many are not timed.
const MOST_PASSES: usize = 256;
/// A start and an end.
const PASS_BYTES: u64 = 16;
const TIMESTAMP_BYTES: u64 = MOST_PASSES as u64 * PASS_BYTES;

/// Each frame in flight has its own.
#[derive(Debug)]
pub(crate) struct Timer {
    /// `None` on a device without timestamps.
    queries: Option<(wgpu::QuerySet, buffers::Buffer, Readback)>,
    scopes: [puffin::ScopeId; NAMES.len()],
    nanos_per_tick: f64,
}

impl Timer {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        let queries = gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| {
            let (ty, count) = (wgpu::QueryType::Timestamp, MOST_PASSES as u32 * 2);
            let set = gpu.device.create_query_set(&wgpu::QuerySetDescriptor { label: None, ty, count });
            let usage = wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC;
            (set, buffers::create(gpu, "timestamps", TIMESTAMP_BYTES, usage), Readback::new(gpu, TIMESTAMP_BYTES))
        });
        let scopes = NAMES.map(crate::profile::named_scope);
        Self { queries, scopes, nanos_per_tick: gpu.queue.get_timestamp_period().into() }
    }

    /// The set, and the first query in it of the pass that has this place in its frame.
    fn query(&self, number: usize) -> Option<(&wgpu::QuerySet, u32)> {
        self.queries.as_ref().filter(|_| number < MOST_PASSES).map(|(set, ..)| (set, number as u32 * 2))
    }

    pub(crate) fn compute_pass(&self, number: usize, pass: Pass) -> wgpu::ComputePassDescriptor<'_> {
        let timestamp_writes = self.query(number).map(|(query_set, first)| wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: Some(first),
            end_of_pass_write_index: Some(first + 1),
        });
        wgpu::ComputePassDescriptor { label: Some(NAMES[pass as usize]), timestamp_writes }
    }

    pub(crate) fn render_pass(&self, number: usize) -> Option<wgpu::RenderPassTimestampWrites<'_>> {
        self.query(number).map(|(query_set, first)| wgpu::RenderPassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: Some(first),
            end_of_pass_write_index: Some(first + 1),
        })
    }

    /// Starts reading back the timestamps of so many passes. Call it once their frame has finished: Apple's GPUs
    /// nearly always lose those that are resolved any sooner.
    pub(crate) fn resolve(&self, gpu: &Gpu, passes: usize) -> Option<wgpu::SubmissionIndex> {
        let (set, resolved, readback) = self.queries.as_ref()?;
        let (timed, mut encoder) =
            (passes.min(MOST_PASSES) as u32, gpu.device.create_command_encoder(&Default::default()));
        encoder.resolve_query_set(set, 0..timed * 2, resolved, 0);
        encoder.copy_buffer_to_buffer(resolved, 0, &readback.buffer, 0, u64::from(timed) * PASS_BYTES);
        let submission = gpu.queue.submit([encoder.finish()]);
        readback.request();
        Some(submission)
    }

    /// The time spent culling and drawing, where that is known. The GPU's clock is not the CPU's,
    /// so in the profile the first pass is put at `start`, which is moved to the end of the last.
    pub(crate) fn read(
        &self,
        passes: &[Pass],
        start: &mut puffin::NanoSecond,
    ) -> Result<[Option<Duration>; 2], RenderError> {
        let Some((.., readback)) = &self.queries else { return Ok([None; 2]) };
        readback.read(|bytes| {
            let ticks: &[[u64; 2]] = bytemuck::cast_slice(bytes);
            if puffin::are_scopes_on() {
                self.report(ticks, passes, start);
            }
            [false, true]
                .map(|draws| total(ticks, passes, draws).map(|ticks| Duration::from_nanos(self.nanos(ticks) as u64)))
        })
    }

    fn nanos(&self, ticks: u64) -> i64 {
        (ticks as f64 * self.nanos_per_tick) as i64
    }

    fn report(&self, ticks: &[[u64; 2]], passes: &[Pass], start: &mut puffin::NanoSecond) {
        let (mut stream, origin, mut first) = (puffin::Stream::default(), *start, None);
        for (&[began, ended], &pass) in ticks.iter().zip(passes).filter(|&(&pair, _)| length(pair).is_some()) {
            let first = *first.get_or_insert(began);
            let began = (origin + self.nanos(began.saturating_sub(first))).max(*start);
            let (scope, _) = stream.begin_scope(|| began, self.scopes[pass as usize], "");
            *start = (origin + self.nanos(ended.saturating_sub(first))).max(began);
            stream.end_scope(scope, *start);
        }
        if let Some(scopes) = (!stream.is_empty()).then(|| puffin::StreamInfo::parse(stream).ok()).flatten() {
            let thread = puffin::ThreadInfo { start_time_ns: None, name: "GPU".into() };
            puffin::GlobalProfiler::lock().report_user_scopes(thread, &scopes.as_stream_into_ref());
        }
    }
}

/// Apple's GPUs can give zero for a timestamp that they did not take, or all ones.
fn length([began, ended]: [u64; 2]) -> Option<u64> {
    ended.checked_sub(began).filter(|_| began != 0 && ended != u64::MAX)
}

/// The ticks in the passes that draw, or in the others. Unknown if any one's are.
fn total(ticks: &[[u64; 2]], passes: &[Pass], draws: bool) -> Option<u64> {
    let wanted = passes.iter().enumerate().filter(|&(_, &pass)| matches!(pass, Pass::Draw | Pass::Shadows) == draws);
    wanted.map(|(number, _)| length(*ticks.get(number)?)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_timestamp_that_was_not_taken_makes_its_time_unknown() {
        let passes = [Pass::ConeTest, Pass::Compact, Pass::Draw];
        let totals = |draw| [false, true].map(|draws| total(&[[10, 14], [14, 17], draw], &passes, draws));
        assert_eq!(totals([20, 50]), [Some(7), Some(30)]);
        for missing in [[0, 0], [20, 0], [0, 50], [20, u64::MAX], [u64::MAX; 2]] {
            assert_eq!(totals(missing), [Some(7), None]);
        }
    }
}
