//! What the renderer does in each of a frame's jobs.

use super::capture::Reader;
use super::drawing::Drawing;
use super::draws::Chooser;
use super::mirror::Uploader;
use super::pipelines::Mode;
use super::plan::{Source, Stage};
use super::planning::Planner;
use super::resident::Resident;
use super::target::Attachments;
use super::{Capture, DrawPath, ErrorTrap, RenderError, Renderer, Target};
use crate::visibility::{Camera, Lamps, Lens, Visibility};
use crate::world::{CellId, World};

/// What one frame asks of the renderer.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) target: &'a Target,
    pub(crate) captures: bool,
    pub(crate) culls_on_gpu: bool,
}

/// A command buffer for each round that needs one. Culling and drawing each fill one of these,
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
        self.flights.next.report.upload_bytes = uploader.bytes;
        Ok(())
    }

    pub(crate) fn prepare<'a>(
        &mut self,
        world: &World,
        cameras: impl Iterator<Item = Visibility<'a>>,
        Request { target, captures, culls_on_gpu }: Request,
    ) -> Result<(), RenderError> {
        let Self { gpu, plan, pipelines, flights, samples, .. } = self;
        let resident = self.resident.as_ref().expect("the upload job has run");
        self.attachments = Some(Attachments::new(gpu, target, *samples, captures, self.attachments.take())?);
        let mode = Mode {
            format: target.texture.format(),
            samples: *samples,
            captures,
            apertures: false,
            is_parallel: false,
            lamps: !world.lights.is_empty(),
            found: world.layout.is_found,
            overlaps: world.layout.has_overlaps(),
            shading: self.shading,
        };
        let (mut observer, can_pull) =
            (self.observer.map(|camera| Lens::new(&camera, world.space())), resident.can_pull(gpu, world));
        plan.restart(mode.found);
        for seen in cameras {
            let (palette, usage) = (&resident.palette, flights.known_usage());
            let has_sky = seen.sees(CellId::OUTDOORS) && seen.eye_cell().is_none_or(|cell| world.is_seen_outside(cell));
            let planner = Planner {
                gpu,
                world,
                resident,
                seen,
                observer: observer.take(),
                chooser: Chooser { gpu, pipelines, palette, path: self.path, can_pull, mode, has_sky },
                culls_on_gpu,
                target_size: target.size(),
                sabotage: self.sabotage,
                usage,
            };
            planner.add_to(plan, &mut self.workspace)?;
            let (report, listed) = (&mut flights.next.report, plan.listings.get(plan.cameras.len() - 1));
            report.objects_drawn += seen.objects().len() as u64;
            report.triangles_drawn += seen.survivors.triangles;
            report.needed_commands +=
                listed.filter(|_| !seen.objects().is_empty()).map_or(0, |listing| listing.commands.len() as u64);
        }
        flights.next.report.upload_bytes += plan.data.upload(gpu)?;
        if let Some((culling, compaction)) = &mut self.compute {
            culling.reserve(gpu, plan, *samples)?;
            compaction.reserve(gpu, plan)?;
        }
        flights.next.expect(gpu, plan, captures || self.is_tracing);
        Ok(())
    }

    fn stage(&self) -> Stage<'_> {
        let (resident, attachments) =
            self.resident.as_ref().zip(self.attachments.as_ref()).expect("the frame is prepared");
        Stage { gpu: &self.gpu, plan: &self.plan, resident, attachments, timer: &self.timer }
    }

    pub(crate) fn encode_culling(&self, encoded: &mut Encoded) {
        encoded.clear();
        encoded.extend(self.plan.rounds.iter().map(|round| {
            let (Source::Gpu(work), Some((culling, compaction))) = (&round.source, &self.compute) else { return None };
            let (mut encoder, stage) = (self.gpu.device.create_command_encoder(&Default::default()), self.stage());
            compaction.clear(&mut encoder, &self.plan, round, work, self.path == DrawPath::Fixed);
            culling.encode(&mut encoder, stage, round, work, &compaction.counters);
            compaction.encode(&mut encoder, stage, round, work);
            self.flights.next.encode_counts(&mut encoder, stage, round, work, &compaction.counters.buffer);
            Some(encoder.finish())
        }));
    }

    pub(crate) fn encode_drawing(&self, target: &Target, encoded: &mut Encoded) {
        let compaction = self.compute.as_ref().map(|(_, compaction)| compaction);
        let drawing = Drawing { stage: self.stage(), compaction, pipelines: &self.pipelines, target, path: self.path };
        encoded.clear();
        encoded.extend(self.plan.rounds.iter().map(|round| {
            let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
            drawing.encode(&mut encoder, round);
            if round.passes.end == self.plan.passes.len() {
                self.flights.next.encode_times(&mut encoder, &self.timer);
            }
            Some(encoder.finish())
        }));
    }

    pub(crate) fn submit(&mut self, culling: &mut Encoded, drawing: &mut Encoded) {
        let in_turn = culling.drain(..).zip(drawing.drain(..)).flat_map(<[_; 2]>::from).flatten();
        let submission = self.gpu.queue.submit(in_turn);
        self.flights.launch(&self.gpu, submission);
    }

    /// A target that holds every camera's picture, for a capture.
    pub(crate) fn capture_target(&mut self, cameras: &[Camera]) -> Result<Target, RenderError> {
        let ends =
            |axis: usize| self.shown(cameras).map(move |camera| camera.offset[axis].saturating_add(camera.size[axis]));
        let size = [0, 1].map(|axis| ends(axis).max().unwrap_or(1));
        let reader = match self.reader.take().filter(|last| (last.target.size(), last.samples) == (size, self.samples))
        {
            Some(last) => last,
            None => {
                let trap = ErrorTrap::set(&self.gpu.device);
                let reader = Reader::new(&self.gpu, size, self.samples);
                trap.check().and(reader)?
            }
        };
        Ok(self.reader.insert(reader).target.clone())
    }

    /// Reads back the frame that was just submitted.
    pub(crate) fn read_capture<'a>(
        &mut self,
        world: &World,
        cameras: impl Iterator<Item = Visibility<'a>>,
    ) -> Result<Capture, RenderError> {
        self.finish()?;
        let (reader, attachments) = self.reader.as_ref().zip(self.attachments.as_ref()).expect("a capture was drawn");
        let mut capture = reader.read(&self.gpu, world, attachments)?;
        for (at, seen) in cameras.enumerate() {
            let mut traced = self.flights.traced.get(at).cloned().unwrap_or_default();
            traced.drawn.extend(seen.objects());
            traced.drawn.sort_unstable();
            capture.traced.push(traced);
            capture.picks_detail = seen.sight.detail_eye.is_some();
        }
        capture.report = self.flights.reports.back().copied().unwrap_or_default();
        Ok(capture)
    }
}
