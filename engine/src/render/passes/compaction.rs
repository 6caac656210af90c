//! The dispatches that turn a round's survivors into instances and indirect commands.

use std::mem::offset_of;

use viewcone_shaders::constants::SORT_WAYS;
use viewcone_shaders::{BLENDED_COMMANDS, COMMANDS, COUNT, PLACE, SORT, SPILL};
use wgpu::BufferUsages;

use super::context::Context;
use crate::render::device::Gpu;
use crate::render::error::RenderError;
use crate::render::plan::rounds::{GpuRound, Plan, Round};
use crate::render::records::{BLENDED_BYTES, COMMAND_BYTES, COUNTS_BYTES, Counters, INSTANCE_BYTES, Page, SPILL_BYTES};
use crate::render::resources::bindings::Binding::{Read, Section, Uniform, Write};
use crate::render::resources::buffers::Scratch;
use crate::render::resources::kernel::{Kernel, Numbers, ViewKernel};
use crate::visibility::ExitRows;

#[derive(Debug)]
pub(crate) struct Compaction {
    count: ViewKernel,
    command: ViewKernel,
    place: ViewKernel,
    sort: Kernel,
    blended_command: Kernel,
    spill: Kernel,
    numbers: Numbers,
    tallies: Scratch,
    /// The sort goes back and forth between the two.
    blended: [Scratch; 2],
    pub(crate) counters: Scratch,
    /// Opaque, then blended.
    pub(crate) instances: [Scratch; 2],
    pub(crate) commands: Scratch,
    pub(crate) spills: Scratch,
}

fn tally_bytes(plan: &Plan, round: &Round, work: &GpuRound) -> u64 {
    plan.pages[work.pages.start].page.tally_bytes() * round.viewports.len() as u64
}

/// Of the counters and the lists' counts.
pub(super) fn counter_bytes(work: &GpuRound) -> u64 {
    (1 + work.lists.0.len() as u64) * COUNTS_BYTES
}

impl Compaction {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        let scratch = |label, usage| Scratch::new(gpu, label, BufferUsages::STORAGE | usage);
        Self {
            count: ViewKernel::new(
                gpu,
                COUNT,
                &[Uniform, Uniform, Read, Read, Read, Write, Write, Write, Write, Write, Uniform],
            ),
            command: ViewKernel::new(gpu, COMMANDS, &[Uniform, Read, Section, Write, Write, Write, Write]),
            place: ViewKernel::new(gpu, PLACE, &[Uniform, Uniform, Read, Read, Read, Write, Read, Write]),
            sort: Kernel::new(gpu, SORT, &[Uniform, Read, Write, Write]),
            blended_command: Kernel::new(gpu, BLENDED_COMMANDS, &[Uniform, Read, Uniform, Read, Section, Write, Write]),
            spill: Kernel::new(gpu, SPILL, &[Section, Write, Write, Write]),
            numbers: Numbers::new(gpu),
            tallies: scratch("bytes of tallies", BufferUsages::empty()),
            blended: [(); 2].map(|()| scratch("bytes of blended objects", BufferUsages::empty())),
            counters: scratch("bytes of counters", BufferUsages::INDIRECT | BufferUsages::COPY_SRC),
            instances: ["bytes of instances", "bytes of blended instances"]
                .map(|label| scratch(label, BufferUsages::VERTEX)),
            commands: scratch("bytes of commands", BufferUsages::INDIRECT),
            spills: scratch("bytes of spills", BufferUsages::INDIRECT | BufferUsages::VERTEX),
        }
    }

    /// Compiles the kernels for shadow maps, if they are wanted.
    pub(crate) fn compile(&mut self, gpu: &Gpu, casters: bool) {
        [&mut self.count, &mut self.command, &mut self.place]
            .into_iter()
            .for_each(|kernel| kernel.compile(gpu, casters));
    }

    /// Makes every list large enough for the worst that the plan can bring.
    pub(crate) fn reserve(&mut self, gpu: &Gpu, plan: &Plan) -> Result<(), RenderError> {
        for (round, work) in plan.gpu_rounds() {
            let (blended, lists) = (u64::from(work.blended), work.lists.0.len() as u64);
            self.counters.reserve(gpu, counter_bytes(work))?;
            self.spills.reserve(gpu, lists * SPILL_BYTES)?;
            self.commands.reserve(gpu, u64::from(work.commands) * COMMAND_BYTES)?;
            self.tallies.reserve(gpu, tally_bytes(plan, round, work))?;
            self.instances[0].reserve(gpu, u64::from(work.candidates) * INSTANCE_BYTES)?;
            self.instances[1].reserve(gpu, blended * INSTANCE_BYTES)?;
            self.blended.iter_mut().try_for_each(|list| list.reserve(gpu, blended * BLENDED_BYTES))?;
        }
        Ok(())
    }

    /// Call before anything else in the round. With `has_spare`, its draws run unused commands too.
    pub(crate) fn clear(&self, encoder: &mut wgpu::CommandEncoder, cx: Context, work: &GpuRound, has_spare: bool) {
        let kept = if work.number == 0 && work.tests_cones() { 0 } else { offset_of!(Counters, instances) as u64 };
        encoder.clear_buffer(&self.counters.buffer, kept, Some(counter_bytes(work) - kept));
        encoder.clear_buffer(&self.tallies.buffer, 0, Some(tally_bytes(cx.plan, cx.round, work)));
        if let Some(last) = cx.plan.lists[work.lists.0.clone()].iter().rfind(|list| has_spare && list.room > 0) {
            encoder.clear_buffer(&self.commands.buffer, 0, Some(u64::from(last.first + last.room) * COMMAND_BYTES));
        }
    }

    pub(crate) fn encode(&self, pass: &mut wgpu::ComputePass, cx: Context, work: &GpuRound) {
        let (casts, lists) = (cx.round.destination.casts(), cx.plan.data.storage(work.lists.1));
        let (submeshes, materials) = (cx.resident.submeshes.binding(), cx.resident.materials.binding());
        let [tallies, commands, counters] = [&self.tallies, &self.commands, &self.counters].map(Scratch::binding);
        let [instances, blended_instances] = self.instances.each_ref().map(Scratch::binding);
        let pages = || {
            cx.pages(work).map(|(own, page, lists)| {
                (own.candidates, page, cx.column(own, |table| &table.rows), lists.survivors.binding())
            })
        };

        for (most, page, objects, survivors) in pages() {
            let (view, blended, exits) =
                (cx.view(work), self.blended[0].binding(), cx.plan.data.uniform::<ExitRows>(work.exits));
            let resources = [
                view,
                page,
                objects,
                submeshes,
                materials,
                survivors,
                tallies,
                blended_instances,
                blended,
                counters,
                exits,
            ];
            cx.stride(pass, self.count.get(casts), most, &resources);
        }
        for (most, page, _, survivors) in pages() {
            let resources = [page, submeshes, lists, survivors, tallies, commands, counters];
            cx.stride(pass, self.command.get(casts), most, &resources);
        }
        for (most, page, objects, survivors) in pages() {
            let resources = [cx.views(work), page, objects, submeshes, materials, survivors, tallies, instances];
            cx.stride(pass, self.place.get(casts), most, &resources);
        }
        if work.is_last && work.blended > 0 {
            self.encode_blended(pass, cx, work);
        }
        if work.spills {
            let resources = [lists, commands, self.spills.binding(), counters];
            cx.dispatch(pass, &self.spill, [work.lists.0.len() as u32, 1], &resources);
        }
    }

    /// Sorts the blended survivors of all the view's rounds, and writes their commands.
    fn encode_blended(&self, pass: &mut wgpu::ComputePass, cx: Context, work: &GpuRound) {
        let (blended, counters) = (|passes: u32| self.blended[passes as usize % 2].binding(), self.counters.binding());
        // All but the last.
        let passes = (work.blended - 1).checked_ilog(SORT_WAYS).unwrap_or(0);
        for done in 0..passes {
            let resources = [self.numbers.binding(done), blended(done), blended(done + 1), counters];
            cx.stride(pass, &self.sort, work.blended, &resources);
        }
        let (data, submeshes) = (&cx.plan.data, cx.resident.submeshes.binding());
        let (page, lists) = (data.uniform::<Page>(cx.plan.pages[work.pages.start].uniform), data.storage(work.lists.1));
        let resources =
            [self.numbers.binding(passes), blended(passes), page, submeshes, lists, self.commands.binding(), counters];
        cx.stride(pass, &self.blended_command, work.blended, &resources);
    }
}
