//! What encoding reads.

use viewcone_shaders::constants::LANES;

use super::timing::Timer;
use crate::render::device::Gpu;
use crate::render::plan::rounds::{GpuRound, PageWork, Plan, Round};
use crate::render::plan::view::{RoundViews, ViewUniform};
use crate::render::records::Page;
use crate::render::resources::bindings::{self, BindGroupCache, Bound};
use crate::render::resources::column::GpuColumn;
use crate::render::resources::extra_targets::ExtraTargets;
use crate::render::resources::history::PageLists;
use crate::render::resources::kernel::Kernel;
use crate::render::resources::resident::{Resident, ResidentObjects};
use crate::render::resources::target::Attachments;

/// For one round.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) gpu: &'a Gpu,
    pub(crate) plan: &'a Plan,
    pub(crate) round: &'a Round,
    pub(crate) resident: &'a Resident,
    pub(crate) attachments: &'a Attachments,
    pub(crate) extras: &'a ExtraTargets,
    pub(crate) bind_groups: &'a BindGroupCache,
    pub(crate) timer: &'a Timer,
}

impl<'a> Context<'a> {
    pub(super) fn dispatch(self, pass: &mut wgpu::ComputePass, kernel: &Kernel, [x, y]: [u32; 2], resources: &[Bound]) {
        pass.set_pipeline(&kernel.pipeline);
        let group = self.bind_groups.get(self.gpu, &kernel.layout, resources);
        pass.set_bind_group(0, &group, &bindings::offsets(resources));
        pass.dispatch_workgroups(x, y, 1);
    }

    /// For a shader that strides over a list of at most so many items.
    pub(super) fn stride(self, pass: &mut wgpu::ComputePass, kernel: &Kernel, items: u32, resources: &[Bound]) {
        self.dispatch(pass, kernel, [items.div_ceil(LANES).min(kernel.most_groups), 1], resources);
    }

    /// The first of the views that cull.
    pub(super) fn view(self, work: &GpuRound) -> Bound<'a> {
        self.plan.data.uniform::<ViewUniform>(work.views)
    }

    pub(super) fn views(self, work: &GpuRound) -> Bound<'a> {
        self.plan.data.uniform::<RoundViews>(work.views)
    }

    /// Each of the round's pages, with its uniform and its lists.
    pub(super) fn pages(self, work: &GpuRound) -> impl Iterator<Item = (&'a PageWork, Bound<'a>, &'a PageLists)> {
        let (plan, history) = (self.plan, &self.plan.histories[work.history]);
        let pages = plan.pages[work.pages.clone()].iter();
        pages.map(move |own| (own, plan.data.uniform::<Page>(own.uniform), &history.pages[own.lists]))
    }

    pub(super) fn table_of(self, own: &PageWork) -> &'a ResidentObjects {
        &self.resident.objects[usize::from(own.page.table != 0)]
    }

    /// That page of one of its table's columns.
    pub(super) fn column(self, own: &PageWork, column: fn(&ResidentObjects) -> &GpuColumn) -> Bound<'a> {
        Bound::Buffer(column(self.table_of(own)).page(own.page.first_object / self.resident.paging.objects))
    }
}
