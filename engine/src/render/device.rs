//! What the renderer needs of a GPU, and how it draws on each kind.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use wgpu::{DownlevelFlags, Features};

use super::RenderError;

/// How draws reach the GPU. Each path gives the same picture; later ones ask more of the device.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum DrawPath {
    /// The CPU tests the objects and issues a draw for each mesh. For OpenGL, and devices without
    /// compute shaders or indirect draws. It has no Hi-Z pyramid.
    Direct,
    /// Compute shaders fill a list of commands whose length the CPU chose; spare ones are empty.
    Fixed,
    /// Compute shaders also say how many commands there are.
    Count,
}

/// What the fragment shader binds.
const STORAGE_BUFFERS_TO_DRAW: u32 = 6;
/// What the widest compute shader binds.
const STORAGE_BUFFERS_TO_CULL: u32 = 8;

impl DrawPath {
    /// The best path on an adapter, if it can draw at all.
    pub fn of(adapter: &wgpu::Adapter) -> Option<Self> {
        Self::with(adapter, adapter.features(), &adapter.limits())
    }

    pub(super) fn with(adapter: &wgpu::Adapter, features: Features, limits: &wgpu::Limits) -> Option<Self> {
        let can = |flags| adapter.get_downlevel_capabilities().flags.contains(flags);
        let buffers = limits.max_storage_buffers_per_shader_stage;
        let draws =
            can(DownlevelFlags::FRAGMENT_STORAGE | DownlevelFlags::BASE_VERTEX) && buffers >= STORAGE_BUFFERS_TO_DRAW;
        let culls = can(DownlevelFlags::COMPUTE_SHADERS | DownlevelFlags::INDIRECT_EXECUTION)
            && features.contains(Features::INDIRECT_FIRST_INSTANCE)
            && buffers >= STORAGE_BUFFERS_TO_CULL
            // wgpu loops over a multi-draw there anyway.
            && adapter.get_info().backend != wgpu::Backend::Gl;
        // Metal has no count draws, and those of DX12 give a wrong instance index.
        let counts = features.contains(Features::MULTI_DRAW_INDIRECT_COUNT)
            && adapter.get_info().backend == wgpu::Backend::Vulkan;
        draws.then_some(match (culls, counts) {
            (false, _) => Self::Direct,
            (true, false) => Self::Fixed,
            (true, true) => Self::Count,
        })
    }
}

/// A device, with the adapter that it came from and its queue.
///
/// ```
/// use viewcone::{Gpu, Renderer};
///
/// // With no device of your own:
/// let gpu = Gpu::open()?;
/// println!("drawing on {}", gpu.adapter().get_info().name);
///
/// // With one, which is fastest if it was asked for with `Gpu::descriptor`:
/// # let (adapter, device, queue) = (gpu.adapter(), gpu.device(), gpu.queue());
/// let renderer = Renderer::new(&Gpu::new(adapter, device, queue))?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Gpu {
    pub(super) adapter: wgpu::Adapter,
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(super) created: Arc<Created>,
    pub(super) shader_edits: Vec<[String; 2]>,
}

/// What one renderer has made on the device since it last looked.
#[derive(Debug, Default)]
pub(super) struct Created {
    /// Buffers and textures that a shader can bind.
    pub(super) resources: Counter,
    pub(super) bind_groups: Counter,
    pub(super) pipelines: Counter,
    /// Of the buffers and textures that it still holds.
    pub(super) held_bytes: Arc<AtomicU64>,
}

#[derive(Debug, Default)]
pub(super) struct Counter(AtomicU64);

impl Counter {
    pub(super) fn add(&self) {
        self.0.fetch_add(1, Ordering::Relaxed);
    }

    /// Starts again from 0.
    pub(super) fn take(&self) -> u64 {
        self.0.swap(0, Ordering::Relaxed)
    }
}

impl Gpu {
    /// Wraps a host program's own device. It draws fastest if it was asked for with
    /// [`Gpu::descriptor`]'s features and limits, but wgpu's defaults do.
    pub fn new(adapter: &wgpu::Adapter, device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        let (created, shader_edits) = Default::default();
        Self { adapter: adapter.clone(), device: device.clone(), queue: queue.clone(), created, shader_edits }
    }

    /// Replaces text in the source of every shader. No part of the stable interface.
    #[doc(hidden)]
    pub fn edit_shaders(&mut self, old: &str, new: &str) {
        self.shader_edits.push([old, new].map(String::from));
    }

    /// Opens the best adapter there is. `WGPU_BACKEND` and `WGPU_ADAPTER_NAME` narrow the choice.
    pub fn open() -> Result<Self, RenderError> {
        Self::open_in(&Self::instance(), None)
    }

    /// The same, among the adapters of `instance` that can present to `surface`.
    pub fn open_in(instance: &wgpu::Instance, surface: Option<&wgpu::Surface<'_>>) -> Result<Self, RenderError> {
        use wgpu::DeviceType::{Cpu, DiscreteGpu, IntegratedGpu, Other, VirtualGpu};
        let wanted = std::env::var("WGPU_ADAPTER_NAME").unwrap_or_default();
        let is_usable = |adapter: &wgpu::Adapter| {
            DrawPath::of(adapter).is_some()
                && surface.is_none_or(|surface| adapter.is_surface_supported(surface))
                && adapter.get_info().name.to_lowercase().contains(&wanted.to_lowercase())
        };
        let rank = |adapter: &wgpu::Adapter| {
            let wgpu::AdapterInfo { device_type, backend, .. } = adapter.get_info();
            let kind =
                [DiscreteGpu, IntegratedGpu, VirtualGpu, Other, Cpu].iter().position(|&kind| kind == device_type);
            // OpenGL cannot cull, but hardware that has nothing else still beats software.
            (device_type == Cpu, backend == wgpu::Backend::Gl, kind)
        };
        let adapters = instance.enumerate_adapters(wgpu::Backends::all());
        let reason = match (adapters.len(), wanted.is_empty()) {
            (0, _) => {
                "none was found; it takes Vulkan, Metal, DX12, OpenGL 4.3 or OpenGL ES 3.1 (mesa-vulkan-drivers has a driver that needs no GPU)".to_owned()
            }
            (found, true) => format!("none of the {found} found can draw here, which takes storage buffers in fragment shaders"),
            (found, false) => format!("none of the {found} found matches WGPU_ADAPTER_NAME={wanted:?}"),
        };
        let adapter = adapters.into_iter().filter(is_usable).min_by_key(rank).ok_or(RenderError::NoAdapter(reason))?;
        let (device, queue) = bevy_tasks::block_on(adapter.request_device(&Self::descriptor(&adapter)))
            .map_err(|failure| RenderError::NoAdapter(format!("{}: {failure}", adapter.get_info().name)))?;
        Ok(Self::new(&adapter, &device, &queue))
    }

    /// An instance without wgpu's checks of indirect draws, which cost a compute pass for each.
    /// OpenGL is slow and noisy to start, so it is left out if it cannot be the best there is.
    pub fn instance() -> wgpu::Instance {
        let all = wgpu::InstanceDescriptor { flags: wgpu::InstanceFlags::empty(), ..Default::default() }.with_env();
        let backends = all.backends - wgpu::Backends::GL;
        let modern = wgpu::Instance::new(&wgpu::InstanceDescriptor { backends, ..all.clone() });
        let may_have_gpu = !cfg!(target_os = "linux") || std::path::Path::new("/dev/dri").exists();
        let suffices =
            |adapter: &wgpu::Adapter| !may_have_gpu || adapter.get_info().device_type != wgpu::DeviceType::Cpu;
        if modern.enumerate_adapters(backends).iter().any(suffices) { modern } else { wgpu::Instance::new(&all) }
    }

    /// Asks for every feature of the adapter that the renderer can use, and for its full limits.
    pub fn descriptor(adapter: &wgpu::Adapter) -> wgpu::DeviceDescriptor<'static> {
        let useful =
            Features::INDIRECT_FIRST_INSTANCE | Features::MULTI_DRAW_INDIRECT_COUNT | Features::TIMESTAMP_QUERY;
        wgpu::DeviceDescriptor {
            label: Some("viewcone"),
            required_features: adapter.features() & useful,
            required_limits: adapter.limits(),
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        }
    }

    /// Its adapter.
    pub fn adapter(&self) -> &wgpu::Adapter {
        &self.adapter
    }

    /// Its device.
    pub fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// Its queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.queue
    }

    pub(super) fn can(&self, flags: DownlevelFlags) -> bool {
        self.adapter.get_downlevel_capabilities().flags.contains(flags)
    }

    pub(super) fn is_opengl(&self) -> bool {
        self.adapter.get_info().backend == wgpu::Backend::Gl
    }

    /// Apertures and cutouts shade samples one by one, and occlusion reads each one's depth.
    /// wgpu cannot read samples on OpenGL, and SwiftShader's have wrong depths.
    pub(super) fn can_multisample(&self) -> bool {
        let is_swiftshader = self.adapter.get_info().name.contains("SwiftShader");
        self.can(DownlevelFlags::MULTISAMPLED_SHADING) && !self.is_opengl() && !is_swiftshader
    }

    /// Waits for a submission, or for all of them.
    pub(super) fn wait(&self, submission_index: Option<wgpu::SubmissionIndex>) -> Result<(), RenderError> {
        self.device
            .poll(wgpu::PollType::Wait { submission_index, timeout: None })
            .map(drop)
            .map_err(|_| RenderError::DeviceLost)
    }
}
