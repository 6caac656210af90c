//! What the renderer does in each of a frame's jobs.

use super::capture::{Capture, Reader};
use super::device::DrawPath;
use super::error::{ErrorTrap, RenderError};
use super::passes::context::Context;
use super::passes::drawing::Drawing;
use super::plan::planner::Planner;
use super::plan::rounds::{Destination, Pass};
use super::plan::seen::Seen;
use super::plan::warm_up::Needs;
use super::renderer::Renderer;
use super::resources::column::Uploader;
use super::resources::pipeline_key::ViewKey;
use super::resources::resident::Resident;
use super::resources::target::{Attachments, Target};
use crate::jobs::Workers;
use crate::visibility::{Camera, Reflections, ViewList, batches};
use crate::world::World;

/// What one frame asks of the renderer.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) target: &'a Target,
    pub(crate) captures: bool,
    pub(crate) culls_on_gpu: bool,
}

/// A command buffer for each piece of the plan.
#[derive(Debug, Default)]
pub(crate) struct Encoded(Vec<Option<wgpu::CommandBuffer>>);

impl Encoded {
    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }
}

impl Renderer {
    pub(crate) fn upload(&mut self, world: &World, request: Request, workers: &Workers) -> Result<(), RenderError> {
        let mut uploader = Uploader { gpu: &self.gpu, bytes: 0 };
        let mut resident = match self.resident.take().filter(|resident| resident.is_copy_of(world)) {
            Some(resident) => resident,
            None => {
                self.plan.histories.clear();
                let may_pull = self.compute.is_some() && self.gpu.can(wgpu::DownlevelFlags::VERTEX_STORAGE);
                Resident::new(&self.gpu, world, may_pull)
            }
        };
        resident.follow_materials(&mut uploader, world, &self.pipelines, self.anisotropy, workers)?;
        resident.follow(&mut uploader, world, request.culls_on_gpu)?;
        self.resident = Some(resident);
        self.frames.next.report.upload_bytes = uploader.bytes;
        Ok(())
    }

    pub(crate) fn prepare(&mut self, seen: Seen, request: Request, workers: &Workers) -> Result<(), RenderError> {
        let (Seen { world, views, reflections, shadows, .. }, Request { target, captures, culls_on_gpu }) =
            (seen, request);
        let Self { gpu, plan, pipelines, frames, samples, extras, pager, .. } = self;
        let (resident, format) = (self.resident.as_mut().expect("the upload job has run"), target.texture.format());
        let mut uploader = Uploader { gpu, bytes: frames.next.report.upload_bytes };
        resident.found_tree.follow(&mut uploader, world, views.get(0).camera().eye)?;

        let attachments = Attachments::new(gpu, target, *samples, captures, self.attachments.take())?;
        extras.reserve_reflection_atlases(gpu, &reflections.list, (format, self.attachments.insert(attachments)))?;

        let key = ViewKey {
            captures,
            counts: self.counter.is_some(),
            lamps: !world.lights.is_empty(),
            found: world.layout.index.only_culls(),
            overlaps: world.layout.has_overlaps(),
            shadows: shadows.is_some(),
            ..ViewKey::plain(format, *samples, self.shading)
        };
        let (path, can_pull) = (self.path, resident.can_pull(gpu, world));
        // A capture is waited for and may be the only frame, so it compiles no more than it draws with.
        if !captures {
            let cameras = views.0[batches::CAMERAS].iter();
            let needs = Needs::new(world, key, cameras, self.observer, (culls_on_gpu && can_pull).then_some(path));
            if self.warmed_up_for.replace(needs) != Some(needs) {
                pipelines.compile_all(gpu, &needs.pipelines(&resident.palette), workers);
            }
        }
        self.shadow_usage.learn(&frames.feedback().usage);
        let planner = Planner {
            gpu,
            seen,
            resident,
            usage: &frames.feedback().usage,
            shadow_usage: &self.shadow_usage,
            key,
            path,
            culls_on_gpu,
            can_pull,
            target_size: target.size(),
            observer: self.observer,
            sabotage: self.sabotage,
            pipelines,
            pager,
            plan,
        };
        planner.plan_frame()?;
        resident.follow_movers((&mut uploader, &mut plan.data), world, views, culls_on_gpu)?;
        if let Some(shadows) = shadows {
            let drawn = plan.rounds.iter().filter_map(|round| round.destination.shadow_maps());
            extras.shadow_maps.reserve(gpu, shadows.placed, drawn)?;
        } else {
            extras.shadow_maps.release(gpu);
        }

        if let Some((culling, compaction)) = self.compute.as_mut().filter(|_| culls_on_gpu) {
            let may_occlude = !captures || plan.gpu_rounds().any(|(_, work)| work.makes_pyramid());
            culling.compile(gpu, key.shadows, may_occlude.then_some(*samples));
            compaction.compile(gpu, key.shadows);
            culling.reserve(gpu, plan)?;
            compaction.reserve(gpu, plan)?;
        }
        self.binning.prepare(&mut uploader, &plan.lamp_bins, culls_on_gpu && key.lamps)?;
        frames.next.report.upload_bytes = uploader.bytes + plan.data.upload(gpu)?;
        frames.next.expect(gpu, plan, captures || self.is_tracing, key.counts);
        frames.next.count_listed(views, plan);
        self.bind_groups.drop_stale(gpu);
        Ok(())
    }

    pub(crate) fn encode(&self, target: &Target, encoded: &mut Encoded, workers: &Workers) {
        encoded.0.resize_with(self.plan.pieces.len(), || None);
        workers.for_each(self.plan.pieces.iter().zip(&mut encoded.0), |(rounds, encoded)| {
            puffin::profile_scope!("encode rounds");
            let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
            if let Some(resident) = self.resident.as_ref().filter(|_| rounds.start == 0) {
                resident.movers.scatter.encode(&mut encoder, &self.gpu, &self.plan.data, &self.bind_groups);
            }
            rounds.clone().for_each(|round| self.encode_round(&mut encoder, round, target));
            if rounds.end == self.plan.rounds.len() {
                self.frames.next.encode_end(&mut encoder, self.counter.as_ref());
            }
            *encoded = Some(encoder.finish());
        });
    }

    fn encode_round(&self, encoder: &mut wgpu::CommandEncoder, at: usize, host_target: &Target) {
        let Self { gpu, plan, extras, bind_groups, pipelines, binning, path, .. } = self;
        let timer = &self.frames.next.timer;
        let (resident, own) = self.resident.as_ref().zip(self.attachments.as_ref()).expect("the frame is prepared");
        let round = &plan.rounds[at];
        let (target, attachments) = match round.destination {
            Destination::Picture { depth: 0 } => (host_target, own),
            Destination::Picture { depth } => {
                let atlas = &extras.reflection_atlases[depth - 1];
                (&atlas.target, &atlas.attachments)
            }
            Destination::ShadowMaps(texture) => (extras.shadow_maps.target(texture), own),
        };
        let cx = Context { gpu, plan, round, resident, attachments, extras, bind_groups, timer };
        if let Some((work, (culling, compaction))) = round.gpu.as_ref().zip(self.compute.as_ref()) {
            compaction.clear(encoder, cx, work, *path == DrawPath::Fixed);
            culling.clear(encoder, cx, work);
            for number in round.passes.start..round.passes.end - 1 {
                let kind = plan.passes[number];
                let pass = &mut encoder.begin_compute_pass(&timer.compute_pass(number, kind));
                for step in work.steps().filter(|&step| kind == Pass::Cull || kind == step) {
                    match step {
                        Pass::BinLamps => binning.encode(pass, cx, work),
                        Pass::ConeTest => culling.test_cones(pass, cx, work),
                        Pass::Occlusion => culling.test_occlusion(pass, cx, work, &compaction.counters),
                        _ => compaction.encode(pass, cx, work),
                    }
                }
            }
            self.frames.next.encode_counts(encoder, cx, work, &compaction.counters.buffer);
        }
        let compaction = self.compute.as_ref().map(|(_, compaction)| compaction);
        let is_last = plan.rounds.get(at + 1).is_none_or(|next| next.destination != round.destination);
        let counter = self.counter.as_ref().filter(|_| !round.destination.casts());
        Drawing { cx, compaction, binning, counter, pipelines, target, path: *path, is_last }.encode(encoder);
    }

    pub(crate) fn submit(&mut self, encoded: &mut Encoded) {
        let submission = self.gpu.queue.submit(encoded.0.drain(..).flatten());
        self.frames.launch(&self.gpu, submission);
    }

    /// A target that holds every camera's picture, for a capture.
    pub(crate) fn capture_target(&mut self, cameras: &[Camera]) -> Result<Target, RenderError> {
        let ends =
            |axis: usize| self.shown(cameras).map(move |camera| camera.offset[axis].saturating_add(camera.size[axis]));
        let size = [0, 1].map(|axis| ends(axis).max().unwrap_or(1));
        let last = self.reader.take();
        let reader = self.reader_like(last, size)?;
        Ok(self.reader.insert(reader).target.clone())
    }

    /// The last one, if it still fits.
    fn reader_like(&self, last: Option<Reader>, size: [u32; 2]) -> Result<Reader, RenderError> {
        if let Some(last) = last.filter(|last| (last.target.size(), last.samples) == (size, self.samples)) {
            return Ok(last);
        }
        let trap = ErrorTrap::set(&self.gpu.device);
        let reader = Reader::new(&self.gpu, size, self.samples);
        trap.check().and(reader)
    }

    /// Reads back the frame that was just submitted.
    pub(crate) fn read_capture(
        &mut self,
        world: &World,
        views: &ViewList,
        reflections: &Reflections,
    ) -> Result<Capture, RenderError> {
        self.finish()?;
        let (reader, attachments) = self.reader.as_ref().zip(self.attachments.as_ref()).expect("a capture was drawn");
        let mut capture = reader.read(&self.gpu, world, attachments)?;
        let deepest = reflections.list.last().map_or(0, |last| last.repeat as usize);
        let mut readers = std::mem::take(&mut self.atlas_readers).into_iter();
        for atlas in &self.extras.reflection_atlases[..deepest] {
            let reader = self.reader_like(readers.next(), atlas.target.size())?;
            capture.reflection_atlases.push(reader.read(&self.gpu, world, &atlas.attachments)?);
            self.atlas_readers.push(reader);
        }
        capture.reflections.clone_from(&reflections.list);
        capture.crowded_out.clone_from(&reflections.crowded_out);
        for (at, seen) in views.pictures().enumerate() {
            let mut traced = self.frames.traced.get(at).cloned().unwrap_or_default();
            traced.drawn.extend(seen.objects());
            traced.drawn.sort_unstable();
            traced.eye_cell = seen.eye_cell();
            capture.traced.push(traced);
            capture.picks_lod = seen.flood.lod_eye.is_some();
        }
        capture.report = self.frames.reports.back().copied().unwrap_or_default();
        Ok(capture)
    }
}
