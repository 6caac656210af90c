use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::capture::Reader;
use super::device::{DrawPath, Gpu};
use super::error::{ErrorTrap, RenderError};
use super::passes::binning::Binning;
use super::passes::compaction::Compaction;
use super::passes::counting::PixelCounter;
use super::passes::culling::Culling;
use super::passes::in_flight::{DrawReport, FramesInFlight};
use super::plan::rounds::Plan;
use super::plan::spans::SpanPager;
use super::plan::usage::ShadowUsage;
use super::plan::view::Sabotage;
use super::plan::warm_up::Needs;
use super::resources::bindings::BindGroupCache;
use super::resources::extra_targets::ExtraTargets;
use super::resources::pipeline_key::Shading;
use super::resources::pipelines::Pipelines;
use super::resources::resident::Resident;
use super::resources::target::{Attachments, Samples};
use crate::visibility::{Camera, Shadows};
use crate::world::ObjectId;

/// The most that any GPU takes.
const MOST_ANISOTROPY: u16 = 16;

/// Holds a world on a GPU and draws it. A [`Frame`](crate::Frame) drives it.
///
/// It follows whichever world it is given, so changing worlds costs a full upload.
///
/// ```
/// use viewcone::{Frame, Gpu, Level, Renderer, Target};
///
/// let (gpu, size) = (Gpu::open()?, [160, 90]);
/// let (mut renderer, target) = (Renderer::new(&gpu)?, Target::offscreen(&gpu, size)?);
/// let (mut level, mut frame) = (Level::generate("dungeon,cells=10")?, Frame::default());
/// for viewpoint in level.tour(3) {
///     frame.draw(&mut level, &[viewpoint.camera(size)], &mut renderer, &target)?;
/// }
/// renderer.finish()?;
/// assert_eq!(renderer.take_reports().filter(|report| report.triangles_drawn > 0).count(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Renderer {
    pub(super) gpu: Gpu,
    pub(super) path: DrawPath,
    best_path: DrawPath,
    is_software: bool,
    pub(super) shading: Shading,
    pub(super) samples: Samples,
    pub(super) anisotropy: u16,
    pub(super) observer: Option<Camera>,
    pub(super) is_tracing: bool,
    /// Only while it counts fragments.
    pub(super) counter: Option<PixelCounter>,
    pub(super) sabotage: Option<Sabotage>,
    pub(super) pipelines: Pipelines,
    /// `None` on a device that cannot cull.
    pub(super) compute: Option<(Culling, Compaction)>,
    pub(super) binning: Binning,
    pub(super) resident: Option<Resident>,
    pub(super) attachments: Option<Attachments>,
    pub(super) reader: Option<Reader>,
    pub(super) atlas_readers: Vec<Reader>,
    pub(super) extras: ExtraTargets,
    pub(super) bind_groups: BindGroupCache,
    /// What the pipelines have been compiled ahead for.
    pub(super) warmed_up_for: Option<Needs>,
    pub(super) plan: Plan,
    pub(super) pager: SpanPager,
    pub(super) shadow_usage: ShadowUsage,
    pub(super) frames: FramesInFlight,
}

impl Renderer {
    /// Takes the best [`DrawPath`] that the device has.
    pub fn new(gpu: &Gpu) -> Result<Self, RenderError> {
        let gpu = &Gpu { created: Arc::default(), ..gpu.clone() };
        let path = DrawPath::with(&gpu.adapter, gpu.device.features(), &gpu.device.limits())
            .ok_or_else(|| RenderError::NoAdapter("the device has no storage buffers in fragment shaders".into()))?;
        let (trap, is_software) =
            (ErrorTrap::set(&gpu.device), gpu.adapter.get_info().device_type == wgpu::DeviceType::Cpu);
        let renderer = Self {
            gpu: gpu.clone(),
            path,
            best_path: path,
            is_software,
            shading: Shading::default(),
            samples: Samples::default(),
            anisotropy: if is_software { 1 } else { MOST_ANISOTROPY },
            observer: None,
            is_tracing: false,
            counter: None,
            sabotage: None,
            pipelines: Pipelines::new(gpu),
            compute: (path > DrawPath::Direct).then(|| (Culling::new(gpu), Compaction::new(gpu))),
            binning: Binning::new(gpu),
            resident: None,
            attachments: None,
            reader: None,
            atlas_readers: Vec::new(),
            extras: ExtraTargets::new(gpu),
            bind_groups: BindGroupCache::default(),
            warmed_up_for: None,
            plan: Plan::new(gpu, path > DrawPath::Direct),
            pager: SpanPager::default(),
            shadow_usage: ShadowUsage::default(),
            frames: FramesInFlight::new(gpu),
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

    /// How many samples each pixel has.
    pub fn samples(&self) -> Samples {
        self.samples
    }

    /// Multisamples from now on, unless the device cannot do it rightly; [`samples`](Self::samples)
    /// tells. Culling then allows for every sample.
    pub fn set_samples(&mut self, samples: Samples) {
        self.samples = if self.gpu.can_multisample() { samples } else { Samples::One };
    }

    /// Filters a texture that is seen aslant with up to this many samples, from 1 to 16. It starts
    /// at 16, or at 1 on a software adapter. Changing it costs a full upload.
    pub fn set_anisotropy(&mut self, anisotropy: u16) {
        let anisotropy = anisotropy.clamp(1, MOST_ANISOTROPY);
        if std::mem::replace(&mut self.anisotropy, anisotropy) != anisotropy {
            self.resident = None;
        }
    }

    /// Makes the next frame choose its occluders as a first frame does. [`Camera::with_cut`] does that for
    /// one camera, and most cuts are noticed without either.
    pub fn forget_history(&mut self) {
        self.plan.histories.iter_mut().for_each(|history| history.cuts.forget());
    }

    /// Whether to read back which objects each frame found hidden, for [`occluded`](Self::occluded).
    pub fn set_tracing(&mut self, is_tracing: bool) {
        self.is_tracing = is_tracing;
    }

    /// Whether to count [`DrawReport::fragments`] and [`DrawReport::lamp_tests`]. It changes no picture, but makes a frame
    /// much slower, so do not time those that count. A device whose fragment shaders cannot write to a buffer never does.
    pub fn set_counting(&mut self, is_counting: bool) {
        self.counter = is_counting.then(|| self.counter.take().or_else(|| PixelCounter::new(&self.gpu))).flatten();
    }

    /// The objects that passed a camera's cone test but were hidden, in the order of their ids.
    /// They are of the latest frame to finish, and there are none unless that was traced or captured.
    pub fn occluded(&self, camera: usize) -> &[ObjectId] {
        self.frames.traced.get(camera).map_or(&[], |traced| &traced.occluded)
    }

    /// Breaks the culling on purpose, to show that a check notices. No part of the stable interface.
    #[doc(hidden)]
    pub fn sabotage(&mut self, sabotage: Option<Sabotage>) {
        self.sabotage = sabotage;
    }

    /// Takes the first camera's picture from elsewhere, to look at what it culled. Everything
    /// that passed is shown, indoors and outdoors alike.
    pub fn set_observer(&mut self, observer: Option<Camera>) {
        self.observer = observer;
    }

    /// Waits until the GPU has finished every frame.
    pub fn finish(&mut self) -> Result<(), RenderError> {
        self.frames.retire(&self.gpu, true)
    }

    /// The reports of frames that have finished since this was last called, oldest first. A
    /// frame's comes up to three frames later, or after [`finish`](Self::finish). The last 16 are kept.
    pub fn take_reports(&mut self) -> impl Iterator<Item = DrawReport> {
        self.frames.reports.drain(..)
    }

    /// The bytes of the buffers and textures that it holds now, shadow maps and attachments included.
    /// The host's [`Target`](crate::Target) is left out, and so is whatever the driver adds.
    #[doc(alias = "VRAM")]
    pub fn gpu_memory(&self) -> u64 {
        self.gpu.created.held_bytes.load(Ordering::Relaxed)
    }

    /// The cameras whose pictures are drawn.
    pub(crate) fn shown<'a>(&'a self, cameras: &'a [Camera]) -> impl Iterator<Item = &'a Camera> {
        self.observer.iter().chain(cameras.iter().skip(self.observer.iter().len()))
    }

    /// Whether it has drawn every map that these have.
    pub(crate) fn has_shadows_of(&self, shadows: &Shadows) -> bool {
        self.extras.shadow_maps.edition == shadows.edition
    }

    /// The triangles of the casters that the GPU culled, in the latest frame that is sure to have finished.
    pub(crate) fn late_shadow_triangles(&self) -> u64 {
        self.frames.feedback().shadow_triangles
    }

    /// The triangles that the GPU left a view of the latest frame to finish.
    pub(crate) fn triangles_of_view(&self, view: usize) -> u64 {
        self.frames.view_triangles.get(view).copied().unwrap_or(0)
    }

    pub(crate) fn wait_for_room(&mut self) -> Result<(), RenderError> {
        self.frames.retire(&self.gpu, false)
    }

    /// A software driver holds a submission until the one before is drawn. Waiting here instead
    /// keeps that time apart from the CPU's own.
    pub(crate) fn await_queue(&mut self) -> Result<(), RenderError> {
        if self.is_software { self.finish() } else { Ok(()) }
    }

    /// After a failure, nothing that is on the GPU can be trusted.
    pub(crate) fn forget(&mut self) {
        self.compute = self.compute.as_ref().map(|_| (Culling::new(&self.gpu), Compaction::new(&self.gpu)));
        self.binning = Binning::new(&self.gpu);
        self.counter = self.counter.take().and_then(|_| PixelCounter::new(&self.gpu));
        self.plan = Plan::new(&self.gpu, self.compute.is_some());
        self.extras = ExtraTargets::new(&self.gpu);
        self.atlas_readers.clear();
        (self.resident, self.attachments, self.reader, self.frames) =
            (None, None, None, FramesInFlight::new(&self.gpu));
    }
}
