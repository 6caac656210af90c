//! The dispatch that bins a view's lamps by tile of the screen, and the buffer of all bins.

use super::context::Context;
use crate::render::device::Gpu;
use crate::render::error::RenderError;
use crate::render::plan::clusters::{Clusters, LampBins};
use crate::render::plan::rounds::GpuRound;
use crate::render::resources::bindings::Binding::{Section, Uniform, Write};
use crate::render::resources::buffers::Scratch;
use crate::render::resources::column::Uploader;
use crate::render::resources::kernel::Kernel;

#[derive(Debug)]
pub(crate) struct Binning {
    /// Compiled for the first level that has lamps.
    kernel: Option<Kernel>,
    pub(crate) bins: Scratch,
}

impl Binning {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        Self { kernel: None, bins: Scratch::new(gpu, "bytes of lamps' bins", wgpu::BufferUsages::STORAGE) }
    }

    /// Uploads the bins that the CPU filled.
    pub(crate) fn prepare(
        &mut self,
        uploader: &mut Uploader,
        bins: &LampBins,
        may_dispatch: bool,
    ) -> Result<(), RenderError> {
        let gpu = uploader.gpu;
        if may_dispatch && self.kernel.is_none() {
            self.kernel = Some(Kernel::new(gpu, viewcone_shaders::BIN_LAMPS, &[Uniform, Section, Write]));
        }
        self.bins.reserve(gpu, bins.buffer_words * 4)?;
        bins.runs.iter().try_for_each(|(start, words)| {
            let bytes = bytemuck::cast_slice(&bins.words[words.clone()]);
            gpu.queue.write_buffer(&self.bins.buffer, u64::from(*start) * 4, bytes);
            uploader.count(bytes.len())
        })
    }

    pub(crate) fn encode(&self, pass: &mut wgpu::ComputePass, cx: Context, work: &GpuRound) {
        let (data, viewport) = (&cx.plan.data, &cx.plan.viewports[cx.round.viewports.start]);
        if let (Some(kernel), Some(lighting), Some(groups)) = (&self.kernel, viewport.lighting, work.binning) {
            let resources = [data.uniform::<Clusters>(lighting), data.storage(viewport.lamps), self.bins.binding()];
            cx.dispatch(pass, kernel, groups, &resources);
        }
    }
}
