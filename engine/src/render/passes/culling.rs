//! The compute passes that find a round's survivors: the cone test, and then occlusion.

use viewcone_shaders::Sampling;
use viewcone_shaders::constants::FIRST_PHASE;
use wgpu::BufferUsages;

use super::timing::Pass;
use crate::render::plan::rounds::{GpuRound, Plan, Round, Stage};
use crate::render::resources::buffers::Scratch;
use crate::render::resources::kernel::{self, Kernel, Numbers};
use crate::render::{Gpu, RenderError, Samples};

#[derive(Debug)]
pub(crate) struct Culling {
    cull: Kernel,
    occlude: Kernel,
    /// For the pyramid's first step and for the rest. Made when first needed, for one kind of depth buffer.
    reduce: Option<(Samples, [Kernel; 2])>,
    pyramid: Scratch,
    numbers: Numbers,
}

impl Culling {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        Self {
            cull: Kernel::new(gpu, viewcone_shaders::CULL),
            occlude: Kernel::new(gpu, viewcone_shaders::OCCLUDE),
            reduce: None,
            pyramid: Scratch::new(gpu, "bytes of the depth pyramid", BufferUsages::STORAGE),
            numbers: Numbers::new(gpu),
        }
    }

    pub(crate) fn reserve(&mut self, gpu: &Gpu, plan: &Plan, samples: Samples) -> Result<(), RenderError> {
        for (round, _) in plan.gpu_rounds().filter(|(_, work)| work.makes_pyramid) {
            self.pyramid.reserve(gpu, u64::from(plan.cameras[round.camera].pyramid.texels) * 4)?;
            if self.reduce.as_ref().is_none_or(|&(made_for, _)| made_for != samples) {
                self.reduce = Some((samples, reducers(gpu, samples.sampling())));
            }
        }
        Ok(())
    }

    pub(crate) fn encode(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        stage: Stage,
        round: &Round,
        work: &GpuRound,
        counters: &Scratch,
    ) {
        if work.phase <= FIRST_PHASE {
            self.test_cones(encoder, stage, round, work);
        }
        if work.phase == 0 {
            return;
        }
        let Stage { gpu, plan, resident, .. } = stage;
        let (camera, mut pass) = (&plan.cameras[round.camera], stage.compute_pass(encoder, round, Pass::Occlusion));
        let view = || plan.data.binding(camera.shot.view);
        if let Some((_, reduce)) = self.reduce.as_ref().filter(|_| work.makes_pyramid) {
            for source in (0..camera.pyramid.top).step_by(2) {
                let resources =
                    [view(), self.numbers.binding(source), stage.attachments.depths(), self.pyramid.binding()];
                reduce[usize::from(source > 0)].run(gpu, &mut pass, camera.pyramid.groups(source), resources);
            }
        }
        for batch in &plan.batches[work.batches.clone()] {
            let lists = stage.lists_of(round, batch);
            let resources = [
                view(),
                plan.data.binding(batch.uniform),
                stage.page(batch, |table| &table.rows),
                resident.submeshes.binding(),
                self.pyramid.binding(),
                lists.marks[1].binding(),
                lists.marks[0].binding(),
                lists.survivors.binding(),
                counters.binding(),
            ];
            self.occlude.stride(gpu, &mut pass, batch.candidates, resources);
        }
    }

    fn test_cones(&self, encoder: &mut wgpu::CommandEncoder, stage: Stage, round: &Round, work: &GpuRound) {
        let Stage { gpu, plan, resident, .. } = stage;
        let (camera, batches) = (&plan.cameras[round.camera], &plan.batches[work.batches.clone()]);
        for batch in batches {
            let lists = stage.lists_of(round, batch);
            encoder.clear_buffer(&lists.survivors.buffer, 0, Some(4));
            encoder.clear_buffer(&lists.marks[0].buffer, 0, Some(batch.page.mark_bytes()));
        }
        let mut pass = stage.compute_pass(encoder, round, Pass::ConeTest);
        for batch in batches {
            let (lists, table) = (stage.lists_of(round, batch), &resident.objects[usize::from(batch.page.table != 0)]);
            for dispatch in &plan.dispatches[batch.dispatches.clone()] {
                let resources = [
                    plan.data.binding(camera.shot.view),
                    plan.data.binding(batch.uniform),
                    plan.data.binding(dispatch.spans),
                    plan.data.binding(camera.planes),
                    table.members.page(dispatch.member_page).as_entire_binding(),
                    stage.page(batch, |table| &table.spheres),
                    stage.page(batch, |table| &table.rows),
                    resident.submeshes.binding(),
                    lists.marks[0].binding(),
                    lists.survivors.binding(),
                ];
                self.cull.run(gpu, &mut pass, [dispatch.groups, 1], resources);
            }
        }
    }
}

fn reducers(gpu: &Gpu, sampling: Sampling) -> [Kernel; 2] {
    use wgpu::BufferBindingType::{Storage, Uniform};
    let (uniform, storage) = (kernel::buffer(Uniform), kernel::buffer(Storage { read_only: false }));
    let bindings =
        [uniform, uniform, kernel::attachment(sampling), storage].map(|ty| (wgpu::ShaderStages::COMPUTE, ty));
    let layout = kernel::pipeline_layout(gpu, &[&kernel::layout(gpu, &bindings)]);
    let module = kernel::module(gpu, viewcone_shaders::PYRAMID, sampling);
    [1.0, 0.0].map(|is_first| Kernel::with(gpu, &module, Some(&layout), &[("FROM_DEPTHS", is_first)]))
}
