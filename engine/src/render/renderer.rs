use super::culling::{Culling, Stage, listed_bytes};
use super::drawing::Drawing;
use super::flight::{Flights, Readback};
use super::mirror::Uploader;
use super::pipelines::{Mode, Pipelines};
use super::plan::{Plan, Setting, Source};
use super::resident::Resident;
use super::target::Attachments;
use super::timing::{Pass, Timer};

use super::{Capture, DrawPath, DrawReport, ErrorTrap, Gpu, RenderError, Shading, Target};
use crate::visibility::{Camera, Lamps, Lens, Visibility};
use crate::world::{ObjectId, World};

/// Holds a world on a GPU and draws it. A [`Frame`](crate::Frame) drives it.
///
/// It follows whichever world it is given, so changing worlds costs a full upload.
#[derive(Debug)]
pub struct Renderer {
    gpu: Gpu,
    path: DrawPath,
    best_path: DrawPath,
    is_software: bool,
    shading: Shading,
    observer: Option<Camera>,
    pipelines: Pipelines,
    /// `None` on a device that cannot cull.
    culling: Option<Culling>,
    resident: Option<Resident>,
    attachments: Option<Attachments>,
    plan: Plan,
    timer: Timer,
    flights: Flights,
    /// In a capture, which objects passed in each round on the GPU.
    marks: Vec<Option<Readback>>,
}

/// What one frame asks of the renderer.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) target: &'a Target,
    pub(crate) captures: bool,
    pub(crate) culls_on_gpu: bool,
}

/// A command buffer for each round that needs one. Culling and drawing each fill one of these,
/// side by side.
#[derive(Debug, Default)]
pub(crate) struct Encoded {
    rounds: Vec<Option<wgpu::CommandBuffer>>,
    draw_calls: u32,
}

impl Renderer {
    /// Takes the best [`DrawPath`] that the device has.
    pub fn new(gpu: &Gpu) -> Result<Self, RenderError> {
        let path = DrawPath::with(&gpu.adapter, gpu.device.features(), &gpu.device.limits())
            .ok_or_else(|| RenderError::NoAdapter("the device has no storage buffers in fragment shaders".into()))?;
        let trap = ErrorTrap::set(&gpu.device);
        let renderer = Self {
            gpu: gpu.clone(),
            path,
            best_path: path,
            is_software: gpu.adapter.get_info().device_type == wgpu::DeviceType::Cpu,
            shading: Shading::default(),
            observer: None,
            pipelines: Pipelines::new(gpu),
            culling: (path > DrawPath::Direct).then(|| Culling::new(gpu)),
            resident: None,
            attachments: None,
            plan: Plan::new(gpu, path > DrawPath::Direct),
            timer: Timer::new(gpu),
            flights: Flights::new(gpu),
            marks: Vec::new(),
        };
        trap.check().map(|()| renderer)
    }

    /// The GPU that it draws with.
    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    /// How it draws.
    pub fn draw_path(&self) -> DrawPath {
        self.path
    }

    /// Draws by this path from now on, or by the device's best if that is a lesser one.
    pub fn set_draw_path(&mut self, path: DrawPath) {
        self.path = path.min(self.best_path);
    }

    /// Sets what the colours mean.
    pub fn set_shading(&mut self, shading: Shading) {
        self.shading = shading;
    }

    /// Takes the first camera's picture from elsewhere, to look at what it culled. Everything
    /// that passed is shown, indoors and outdoors alike.
    pub fn set_observer(&mut self, observer: Option<Camera>) {
        self.observer = observer;
    }

    /// Waits until the GPU has finished every frame.
    pub fn finish(&mut self) -> Result<(), RenderError> {
        self.flights.land(&self.gpu, &self.timer, true)
    }

    /// The reports of frames that have finished since this was last called, oldest first. A
    /// frame's comes a frame or two later, or after [`finish`](Self::finish). The last 16 are kept.
    pub fn take_reports(&mut self) -> impl Iterator<Item = DrawReport> {
        self.flights.reports.drain(..)
    }

    /// The cameras whose pictures are drawn.
    pub(crate) fn shown<'a>(&'a self, cameras: &'a [Camera]) -> impl Iterator<Item = &'a Camera> {
        self.observer.iter().chain(cameras.iter().skip(self.observer.iter().len()))
    }

    pub(crate) fn wait_for_room(&mut self) -> Result<(), RenderError> {
        self.flights.land(&self.gpu, &self.timer, false)
    }

    /// A software driver holds a submission until the one before is drawn. Waiting here instead
    /// keeps that time apart from the CPU's own.
    pub(crate) fn await_queue(&mut self) -> Result<(), RenderError> {
        if self.is_software { self.finish() } else { Ok(()) }
    }

    /// After a failure, nothing that is on the GPU can be trusted.
    pub(crate) fn forget(&mut self) {
        self.culling = self.culling.as_ref().map(|_| Culling::new(&self.gpu));
        self.plan = Plan::new(&self.gpu, self.culling.is_some());
        (self.resident, self.attachments, self.flights) = (None, None, Flights::new(&self.gpu));
    }

    pub(crate) fn upload(&mut self, world: &World, lamps: &Lamps, request: Request) -> Result<(), RenderError> {
        let mut uploader = Uploader { gpu: &self.gpu, bytes: 0 };
        let mut resident = match self.resident.take().filter(|resident| resident.is_copy_of(world)) {
            Some(resident) => resident,
            None => Resident::new(&mut uploader, world, &self.pipelines)?,
        };
        resident.follow(&mut uploader, world, lamps, request.culls_on_gpu)?;
        self.resident = Some(resident);
        self.flights.next.report.upload_bytes = uploader.bytes;
        Ok(())
    }

    pub(crate) fn prepare<'a>(
        &mut self,
        world: &World,
        cameras: impl Iterator<Item = Visibility<'a>>,
        request: Request,
    ) -> Result<(), RenderError> {
        let Self { gpu, plan, pipelines, flights, .. } = self;
        let resident = self.resident.as_ref().expect("the upload job has run");
        self.attachments = Some(Attachments::new(gpu, request.target, request.captures, self.attachments.take())?);
        let (format, lamps) = (request.target.texture.format(), !world.lights.is_empty());
        let mode = Mode {
            format,
            captures: request.captures,
            apertures: false,
            is_parallel: false,
            lamps,
            found: world.layout.is_found,
            shading: self.shading,
        };
        let mut setting = Setting { gpu, world, resident, pipelines, mode, culls_on_gpu: request.culls_on_gpu };
        let mut observer = self.observer.map(|camera| Lens::new(&camera, world.space()));

        let report = &mut flights.next.report;
        plan.restart(resident)?;
        for seen in cameras {
            plan.add_camera(&mut setting, &seen, observer.take().as_ref())?;
            report.objects_drawn += seen.objects().len() as u64;
            report.triangles_drawn += seen.survivors.triangles;
        }
        report.upload_bytes += plan.data.upload(gpu)?;
        if let Some(culling) = self.culling.as_mut().filter(|_| request.culls_on_gpu) {
            culling.reserve(gpu, plan, resident)?;
        }

        flights.next.first_passes.clear();
        self.marks.clear();
        for round in &plan.rounds {
            let work = if let Source::Gpu(work) = &round.source { Some(work) } else { None };
            flights.next.first_passes.push(work.map_or(Pass::Draw, |_| Pass::ConeTest));
            self.marks.push(work.filter(|_| request.captures).map(|work| Readback::new(gpu, listed_bytes(work))));
        }
        Ok(())
    }

    fn stage(&self) -> Stage<'_> {
        let resident = self.resident.as_ref().expect("the upload job has run");
        Stage { gpu: &self.gpu, path: self.path, plan: &self.plan, resident, timer: &self.timer }
    }

    pub(crate) fn encode_culling(&self, encoded: &mut Encoded) {
        encoded.rounds.clear();
        encoded.rounds.extend(self.plan.rounds.iter().enumerate().map(|(at, round)| {
            let (Source::Gpu(work), Some(culling)) = (&round.source, &self.culling) else { return None };
            let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
            culling.encode(&mut encoder, &self.stage(), at, work);
            if let Some(marks) = &self.marks[at] {
                encoder.copy_buffer_to_buffer(&culling.listed.buffer, 0, &marks.buffer, 0, listed_bytes(work));
            }
            Some(encoder.finish())
        }));
    }

    pub(crate) fn encode_drawing(&self, encoded: &mut Encoded) {
        let attachments = self.attachments.as_ref().expect("the prepare job has run");
        let culling = self.culling.as_ref();
        let drawing = Drawing { stage: self.stage(), culling, attachments, view_layout: &self.pipelines.view_layout };
        encoded.rounds.clear();
        encoded.draw_calls = 0;
        for at in 0..self.plan.rounds.len() {
            let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
            encoded.draw_calls += drawing.encode(&mut encoder, at);
            if at + 1 == self.plan.rounds.len() {
                self.flights.next.encode_readback(
                    &mut encoder,
                    &self.timer,
                    culling.map(|culling| &culling.counters.buffer),
                );
            }
            encoded.rounds.push(Some(encoder.finish()));
        }
    }

    pub(crate) fn submit(&mut self, culling: &mut Encoded, drawing: &mut Encoded) {
        let in_turn = culling.rounds.drain(..).zip(drawing.rounds.drain(..)).flat_map(<[_; 2]>::from).flatten();
        let submission = self.gpu.queue.submit(in_turn);
        self.flights.next.report.draw_calls = drawing.draw_calls.into();
        self.flights.launch(&self.gpu, submission);
        self.marks.iter().flatten().for_each(Readback::request);
    }

    /// A target that holds every camera's picture, for a capture.
    pub(crate) fn capture_target(&self, cameras: &[Camera]) -> Result<Target, RenderError> {
        let ends =
            |axis: usize| self.shown(cameras).map(move |camera| camera.offset[axis].saturating_add(camera.size[axis]));
        let size = [0, 1].map(|axis| ends(axis).max().unwrap_or(1));
        let last = self.attachments.as_ref().filter(|last| last.objects.is_some() && last.color.size() == size);
        last.map_or_else(|| Target::offscreen(&self.gpu, size), |last| Ok(last.color.clone()))
    }

    /// Reads back the frame that was just submitted.
    pub(crate) fn read_capture<'a>(
        &mut self,
        world: &World,
        cameras: impl Iterator<Item = Visibility<'a>>,
    ) -> Result<Capture, RenderError> {
        self.finish()?;
        let mut drawn: Vec<_> = cameras.map(|seen| seen.objects().to_vec()).collect();
        let mut capture = Capture::read(&self.gpu, world, self.attachments.as_ref().expect("a frame was drawn"))?;
        for (round, marks) in self.plan.rounds.iter().zip(&self.marks) {
            let (Source::Gpu(work), Some(marks)) = (&round.source, marks) else { continue };
            marks.read(|bits| {
                let rows = (0..work.page.object_count).filter(|row| bits[*row as usize / 8] >> (row % 8) & 1 != 0);
                drawn[round.camera].extend(rows.map(|row| ObjectId((work.page.first_object + row) | work.page.table)));
            })?;
        }
        drawn.iter_mut().for_each(|objects| objects.sort_unstable());
        (capture.drawn, capture.report) = (drawn, self.flights.reports.back().copied().unwrap_or_default());
        Ok(capture)
    }
}
