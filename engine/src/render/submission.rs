//! What the renderer does in each of a frame's jobs.

use super::capture::Reader;
use super::passes::drawing::Drawing;
use super::plan::draws::Chooser;
use super::plan::extras::{Extras, ReflectionAtlas};
use super::plan::planner::Planner;
use super::plan::rounds::{Round, Source, Stage};
use super::resources::column::Uploader;
use super::resources::pipelines::ViewKey;
use super::resources::resident::Resident;
use super::resources::target::Attachments;
use super::{Capture, DrawPath, ErrorTrap, RenderError, Renderer, Target};
use crate::visibility::{Camera, Lamps, Shadows, Sights, ViewProjection, Visibility};
use crate::world::{CellId, World};

/// What one frame asks of the renderer.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) target: &'a Target,
    pub(crate) captures: bool,
    pub(crate) culls_on_gpu: bool,
}

/// A command buffer for the shadow maps, and one for each round, where they need one. Culling and drawing each fill one of these,
/// side by side.
pub(crate) type Encoded = Vec<Option<wgpu::CommandBuffer>>;

impl Renderer {
    pub(crate) fn upload(&mut self, world: &World, lamps: &Lamps, request: Request) -> Result<(), RenderError> {
        let mut uploader = Uploader { gpu: &self.gpu, bytes: 0 };
        let mut resident = match self.resident.take().filter(|resident| resident.is_copy_of(world)) {
            Some(resident) => resident,
            None => {
                self.plan.histories.clear();
                let may_pull = self.compute.is_some() && self.gpu.can(wgpu::DownlevelFlags::VERTEX_STORAGE);
                Resident::new(&self.gpu, world, may_pull)
            }
        };
        resident.follow_materials(&mut uploader, world, &self.pipelines, self.anisotropy)?;
        resident.follow(&mut uploader, world, lamps, request.culls_on_gpu)?;
        self.resident = Some(resident);
        self.frames.next.report.upload_bytes = uploader.bytes;
        Ok(())
    }

    /// `seen` gives each of the views that `sights` has.
    pub(crate) fn prepare<'a>(
        &mut self,
        world: &World,
        sights: &Sights,
        seen: impl Fn(usize) -> Visibility<'a>,
        shadows: Option<&Shadows>,
        Request { target, captures, culls_on_gpu }: Request,
    ) -> Result<(), RenderError> {
        let Self { gpu, plan, pipelines, frames, samples, extras, .. } = self;
        let (resident, format) = (self.resident.as_ref().expect("the upload job has run"), target.texture.format());
        let attachments = Attachments::new(gpu, target, *samples, captures, self.attachments.take())?;
        extras.reserve_reflection_atlases(gpu, &sights.reflections, (format, self.attachments.insert(attachments)))?;
        let mode = ViewKey {
            captures,
            lamps: !world.lights.is_empty(),
            found: world.layout.is_found,
            overlaps: world.layout.has_overlaps(),
            shadows: shadows.is_some(),
            ..ViewKey::plain(format, *samples, self.shading)
        };
        plan.restart(sights.all().len(), mode.found);
        shadows.map_or(Ok(()), |shadows| extras.reserve_shadow_maps(gpu, shadows))?;
        self.casting.prepare((gpu, pipelines, plan), (world, resident), shadows.map_or(&[], Shadows::views))?;

        let can_pull = resident.can_pull(gpu, world);
        for camera in (sights.cameras..sights.all().len()).rev().chain(0..sights.cameras) {
            let (seen, palette) = (seen(camera), &resident.palette);
            let depth = camera.checked_sub(sights.cameras).map_or(0, |at| sights.reflections[at].repeat as usize);
            let has_sky = seen.sees(CellId::OUTDOORS) && seen.eye_cell().is_none_or(|cell| world.is_seen_outside(cell));
            let observer =
                self.observer.filter(|_| camera == 0).map(|observer| ViewProjection::new(&observer, world.space()));
            // A reflection is of no use from elsewhere.
            let reflections =
                sights.reflections.iter().filter(|reflection| reflection.parent == camera && observer.is_none());
            let mode = ViewKey { is_reflected: depth > 0, ..mode };
            let planner = Planner {
                gpu,
                world,
                resident,
                camera,
                depth,
                extras: Extras::new(seen.sight, reflections, shadows),
                seen,
                observer,
                chooser: Chooser { gpu, pipelines, palette, path: self.path, can_pull, mode, has_sky },
                culls_on_gpu,
                target_size: depth.checked_sub(1).map_or(target, |at| &extras.reflection_atlases[at].target).size(),
                sabotage: self.sabotage,
                usage: frames.known_usage(),
            };
            planner.add_to(plan, &mut self.workspace)?;
            let (report, listed) = (&mut frames.next.report, plan.listings.get(camera));
            report.objects_drawn += seen.objects().len() as u64;
            report.triangles_drawn += seen.survivors.triangles;
            report.needed_commands +=
                listed.filter(|_| !seen.objects().is_empty()).map_or(0, |listing| listing.commands.len() as u64);
        }
        frames.next.report.upload_bytes += plan.data.upload(gpu)?;
        if let Some((culling, compaction)) = &mut self.compute {
            culling.reserve(gpu, plan, *samples)?;
            compaction.reserve(gpu, plan)?;
        }
        frames.next.expect(gpu, plan, captures || self.is_tracing);
        let (calls, commands) = self.casting.calls_and_commands(self.path);
        frames.next.report.draw_calls += calls;
        frames.next.report.indirect_commands += commands;
        Ok(())
    }

    /// The reflection atlas that a round draws into, unless that is the host's target.
    fn atlas(&self, round: &Round) -> Option<&ReflectionAtlas> {
        self.plan.cameras[round.camera].depth.checked_sub(1).map(|at| &self.extras.reflection_atlases[at])
    }

    fn stage<'a>(&'a self, atlas: Option<&'a ReflectionAtlas>) -> Stage<'a> {
        let (resident, attachments) =
            self.resident.as_ref().zip(self.attachments.as_ref()).expect("the frame is prepared");
        let attachments = atlas.map_or(attachments, |atlas| &atlas.attachments);
        Stage { gpu: &self.gpu, plan: &self.plan, resident, attachments, extras: &self.extras, timer: &self.timer }
    }

    pub(crate) fn encode_culling(&self, encoded: &mut Encoded) {
        encoded.clear();
        // Shadow maps need no culling.
        encoded.push(None);
        encoded.extend(self.plan.rounds.iter().map(|round| {
            let (Source::Gpu(work), Some((culling, compaction))) = (&round.source, &self.compute) else { return None };
            let (mut encoder, stage) =
                (self.gpu.device.create_command_encoder(&Default::default()), self.stage(self.atlas(round)));
            compaction.clear(&mut encoder, &self.plan, round, work, self.path == DrawPath::Fixed);
            culling.encode(&mut encoder, stage, round, work, &compaction.counters);
            compaction.encode(&mut encoder, stage, round, work);
            self.frames.next.encode_counts(&mut encoder, stage, round, work, &compaction.counters.buffer);
            Some(encoder.finish())
        }));
    }

    pub(crate) fn encode_drawing(&self, target: &Target, encoded: &mut Encoded) {
        let compaction = self.compute.as_ref().map(|(_, compaction)| compaction);
        encoded.clear();
        encoded.push(self.casting.encode(self.stage(None), &self.pipelines, self.path));
        encoded.extend(self.plan.rounds.iter().map(|round| {
            let atlas = self.atlas(round);
            let (stage, target) = (self.stage(atlas), atlas.map_or(target, |atlas| &atlas.target));
            let drawing = Drawing { stage, compaction, pipelines: &self.pipelines, target, path: self.path };
            let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
            drawing.encode(&mut encoder, round);
            if round.passes.end == self.plan.passes.len() {
                self.frames.next.encode_times(&mut encoder, &self.timer);
            }
            Some(encoder.finish())
        }));
    }

    pub(crate) fn submit(&mut self, culling: &mut Encoded, drawing: &mut Encoded) {
        let in_turn = culling.drain(..).zip(drawing.drain(..)).flat_map(<[_; 2]>::from).flatten();
        let submission = self.gpu.queue.submit(in_turn);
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
    pub(crate) fn read_capture<'a>(
        &mut self,
        world: &World,
        sights: &Sights,
        seen: impl Fn(usize) -> Visibility<'a>,
    ) -> Result<Capture, RenderError> {
        self.finish()?;
        let (reader, attachments) = self.reader.as_ref().zip(self.attachments.as_ref()).expect("a capture was drawn");
        let mut capture = reader.read(&self.gpu, world, attachments)?;
        let deepest = sights.reflections.last().map_or(0, |last| last.repeat as usize);
        let mut readers = std::mem::take(&mut self.atlas_readers).into_iter();
        for atlas in &self.extras.reflection_atlases[..deepest] {
            let reader = self.reader_like(readers.next(), atlas.target.size())?;
            capture.reflection_atlases.push(reader.read(&self.gpu, world, &atlas.attachments)?);
            self.atlas_readers.push(reader);
        }
        capture.reflections.clone_from(&sights.reflections);
        capture.crowded_out.clone_from(&sights.crowded_out);
        for (at, seen) in (0..sights.all().len()).map(seen).enumerate() {
            let mut traced = self.frames.traced.get(at).cloned().unwrap_or_default();
            traced.drawn.extend(seen.objects());
            traced.drawn.sort_unstable();
            traced.eye_cell = seen.eye_cell();
            capture.traced.push(traced);
            capture.picks_lod = seen.sight.lod_eye.is_some();
        }
        capture.report = self.frames.reports.back().copied().unwrap_or_default();
        Ok(capture)
    }
}
