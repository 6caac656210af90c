//! The dispatches that find a round's survivors: the cone test, and then Hi-Z occlusion.

use viewcone_shaders::Sampling;
use wgpu::BufferUsages;

use super::context::Context;
use crate::render::device::Gpu;
use crate::render::error::RenderError;
use crate::render::plan::rounds::{GpuRound, Plan};
use crate::render::plan::view::HiZLevels;
use crate::render::resources::bindings::Binding::{Read, Section, Uniform, Write};
use crate::render::resources::bindings::Bound;
use crate::render::resources::buffers::Scratch;
use crate::render::resources::kernel::{self, Kernel, Numbers, ViewKernel};
use crate::render::resources::target::Samples;

#[derive(Debug)]
pub(crate) struct Culling {
    cull: ViewKernel,
    occlude: Kernel,
    /// For the pyramid's first step and for the rest, and for one kind of depth buffer.
    reduce: Option<(Samples, [Kernel; 2])>,
    pyramid: Scratch,
    numbers: Numbers,
}

impl Culling {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        let cull = &[Uniform, Uniform, Section, Section, Read, Read, Read, Read, Write, Write];
        let occlude = &[Uniform, Uniform, Uniform, Read, Read, Read, Read, Write, Write, Write];
        Self {
            cull: ViewKernel::new(gpu, viewcone_shaders::CULL, cull),
            occlude: Kernel::new(gpu, viewcone_shaders::OCCLUDE, occlude),
            reduce: None,
            pyramid: Scratch::new(gpu, "bytes of the depth pyramid", BufferUsages::STORAGE),
            numbers: Numbers::new(gpu),
        }
    }

    /// Compiles what only some frames need: the kernels for shadow maps, and those that reduce a kind of depth buffer.
    pub(crate) fn compile(&mut self, gpu: &Gpu, casters: bool, pyramid: Option<Samples>) {
        self.cull.compile(gpu, casters);
        if let Some(samples) = pyramid.filter(|&wanted| self.reduce.as_ref().is_none_or(|made| made.0 != wanted)) {
            self.reduce = Some((samples, reducers(gpu, samples.sampling())));
        }
    }

    pub(crate) fn reserve(&mut self, gpu: &Gpu, plan: &Plan) -> Result<(), RenderError> {
        let mut pyramids = plan.gpu_rounds().filter(|(_, work)| work.makes_pyramid());
        pyramids.try_for_each(|(_, work)| self.pyramid.reserve(gpu, u64::from(work.hi_z.0.texels) * 4))
    }

    /// Call before a round's compute passes.
    pub(crate) fn clear(&self, encoder: &mut wgpu::CommandEncoder, cx: Context, work: &GpuRound) {
        for (own, _, lists) in cx.pages(work).filter(|_| work.tests_cones()) {
            encoder.clear_buffer(&lists.survivors.buffer, 0, Some(4));
            encoder.clear_buffer(
                &lists.marks[0].buffer,
                0,
                Some(own.page.mark_bytes() * cx.round.viewports.len() as u64),
            );
        }
    }

    pub(crate) fn test_cones(&self, pass: &mut wgpu::ComputePass, cx: Context, work: &GpuRound) {
        let (Context { plan, resident, .. }, kernel) = (cx, self.cull.get(cx.round.destination.casts()));
        for (own, page, lists) in cx.pages(work) {
            for dispatch in &plan.dispatches[own.dispatches.clone()] {
                let resources = [
                    cx.views(work),
                    page,
                    plan.data.storage(dispatch.spans),
                    plan.data.storage(work.planes),
                    Bound::Buffer(cx.table_of(own).members.page(dispatch.member_page)),
                    cx.column(own, |table| &table.spheres),
                    cx.column(own, |table| &table.rows),
                    resident.submeshes.binding(),
                    lists.marks[0].binding(),
                    lists.survivors.binding(),
                ];
                cx.dispatch(pass, kernel, [dispatch.groups, 1], &resources);
            }
        }
    }

    pub(crate) fn test_occlusion(
        &self,
        pass: &mut wgpu::ComputePass,
        cx: Context,
        work: &GpuRound,
        counters: &Scratch,
    ) {
        let (view, hi_z, levels) = (cx.view(work), &work.hi_z.0, cx.plan.data.uniform::<HiZLevels>(work.hi_z.1));
        if let Some((_, reduce)) = self.reduce.as_ref().filter(|_| work.makes_pyramid()) {
            for source in (0..hi_z.top).step_by(2) {
                let resources =
                    [view, levels, self.numbers.binding(source), cx.attachments.depths(), self.pyramid.binding()];
                cx.dispatch(pass, &reduce[usize::from(source > 0)], hi_z.groups(source), &resources);
            }
        }
        for (own, page, lists) in cx.pages(work) {
            let resources = [
                view,
                levels,
                page,
                cx.column(own, |table| &table.rows),
                cx.resident.submeshes.binding(),
                self.pyramid.binding(),
                lists.marks[1].binding(),
                lists.marks[0].binding(),
                lists.survivors.binding(),
                counters.binding(),
            ];
            cx.stride(pass, &self.occlude, own.candidates, &resources);
        }
    }
}

fn reducers(gpu: &Gpu, sampling: Sampling) -> [Kernel; 2] {
    let bindings = [Uniform, Uniform, Uniform, kernel::attachment(sampling), Write];
    [1.0, 0.0]
        .map(|is_first| Kernel::with(gpu, viewcone_shaders::PYRAMID, sampling, &bindings, &[("FROM_DEPTHS", is_first)]))
}
