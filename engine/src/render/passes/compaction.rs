//! The compute pass that turns a round's survivors into instances and indirect commands.

use std::mem::offset_of;

use viewcone_shaders::constants::{BLOCK_KEYS, SORT_WAYS};
use wgpu::BufferUsages;

use super::timing::Pass;
use crate::render::plan::rounds::{GpuRound, Plan, Round, Stage};
use crate::render::records::{
    BLENDED_BYTES, COMMAND_BYTES, COUNTERS_BYTES, Counters, INSTANCE_BYTES, Page, SPILL_BYTES,
};
use crate::render::resources::buffers::Scratch;
use crate::render::resources::kernel::{Kernel, Numbers};
use crate::render::{Gpu, RenderError};

#[derive(Debug)]
pub(crate) struct Compaction {
    count: Kernel,
    command: Kernel,
    place: Kernel,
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

/// As `tallies.wgsl` lays them out. The counts with the aperture test come last, and are left out
/// if nothing has it.
fn tally_bytes(Page { keys, buckets, exempt, .. }: Page) -> u64 {
    let lists = u64::from(2 * buckets) * u64::from(keys / 32 + keys / BLOCK_KEYS);
    4 * (lists + u64::from(keys) * if exempt == u32::MAX { 1 } else { 2 })
}

impl Compaction {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        let scratch = |label, usage| Scratch::new(gpu, label, BufferUsages::STORAGE | usage);
        Self {
            count: Kernel::new(gpu, viewcone_shaders::COUNT),
            command: Kernel::new(gpu, viewcone_shaders::COMMANDS),
            place: Kernel::new(gpu, viewcone_shaders::PLACE),
            sort: Kernel::new(gpu, viewcone_shaders::SORT),
            blended_command: Kernel::new(gpu, viewcone_shaders::BLENDED_COMMANDS),
            spill: Kernel::new(gpu, viewcone_shaders::SPILL),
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

    /// Makes every list large enough for the worst that the plan can bring.
    pub(crate) fn reserve(&mut self, gpu: &Gpu, plan: &Plan) -> Result<(), RenderError> {
        for (round, work) in plan.gpu_rounds() {
            let (blended, lists) = (u64::from(plan.cameras[round.camera].blended), work.lists.0.len() as u64);
            self.counters.reserve(gpu, COUNTERS_BYTES + lists * 4)?;
            self.spills.reserve(gpu, lists * SPILL_BYTES)?;
            self.commands.reserve(gpu, u64::from(work.commands) * COMMAND_BYTES)?;
            self.tallies.reserve(gpu, tally_bytes(plan.batches[work.batches.start].page))?;
            self.instances[0].reserve(gpu, u64::from(work.candidates) * INSTANCE_BYTES)?;
            self.instances[1].reserve(gpu, blended * INSTANCE_BYTES)?;
            self.blended.iter_mut().try_for_each(|list| list.reserve(gpu, blended * BLENDED_BYTES))?;
        }
        Ok(())
    }

    /// Call before anything else in the round. With `has_spare`, its draws run unused commands too.
    pub(crate) fn clear(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        plan: &Plan,
        round: &Round,
        work: &GpuRound,
        has_spare: bool,
    ) {
        let earlier = plan.gpu_rounds().map(|(other, _)| other).take_while(|other| !std::ptr::eq(*other, round));
        let from = match earlier.last() {
            None => 0,
            Some(last) if last.camera != round.camera => offset_of!(Counters, blended),
            Some(_) => offset_of!(Counters, instances),
        };
        encoder.clear_buffer(&self.counters.buffer, from as u64, None);
        encoder.clear_buffer(&self.tallies.buffer, 0, Some(tally_bytes(plan.batches[work.batches.start].page)));
        for list in plan.lists[work.lists.0.clone()].iter().filter(|list| has_spare && list.room > 0) {
            let [offset, size] = [list.first, list.room].map(|commands| u64::from(commands) * COMMAND_BYTES);
            encoder.clear_buffer(&self.commands.buffer, offset, Some(size));
        }
    }

    pub(crate) fn encode(&self, encoder: &mut wgpu::CommandEncoder, stage: Stage, round: &Round, work: &GpuRound) {
        let Stage { gpu, plan, resident, .. } = stage;
        let (camera, batches) = (&plan.cameras[round.camera], &plan.batches[work.batches.clone()]);
        let [view, lists] = [camera.shot.view, work.lists.1].map(|section| move || plan.data.binding(section));
        let [submeshes, materials] = [&resident.submeshes, &resident.materials].map(|column| move || column.binding());
        let [tallies, commands, counters] =
            [&self.tallies, &self.commands, &self.counters].map(|list| move || list.binding());
        let pages = || {
            batches.iter().map(|batch| {
                let (objects, survivors) =
                    (stage.page(batch, |table| &table.rows), stage.lists_of(round, batch).survivors.binding());
                (batch.candidates, plan.data.binding(batch.uniform), objects, survivors)
            })
        };
        let pass = &mut stage.compute_pass(encoder, round, Pass::Compact);
        for (most, page, objects, survivors) in pages() {
            let (instances, blended) = (self.instances[1].binding(), self.blended[0].binding());
            let resources =
                [view(), page, objects, submeshes(), materials(), survivors, tallies(), instances, blended, counters()];
            self.count.stride(gpu, pass, most, resources);
        }
        for (most, page, _, survivors) in pages() {
            self.command.stride(
                gpu,
                pass,
                most,
                [page, submeshes(), lists(), survivors, tallies(), commands(), counters()],
            );
        }
        for (most, page, objects, survivors) in pages() {
            let resources =
                [view(), page, objects, submeshes(), materials(), survivors, tallies(), self.instances[0].binding()];
            self.place.stride(gpu, pass, most, resources);
        }
        if work.is_last && camera.blended > 0 {
            let blended = |passes: u32| self.blended[passes as usize % 2].binding();
            let passes = (camera.blended - 1).checked_ilog(SORT_WAYS).map_or(0, |digits| digits + 1);
            for done in 0..passes {
                self.sort.stride(
                    gpu,
                    pass,
                    camera.blended,
                    [self.numbers.binding(done), blended(done), blended(done + 1), counters()],
                );
            }
            self.blended_command.stride(
                gpu,
                pass,
                camera.blended,
                [submeshes(), lists(), blended(passes), commands(), counters()],
            );
        }
        if work.spills {
            self.spill.run(
                gpu,
                pass,
                [work.lists.0.len() as u32, 1],
                [lists(), commands(), self.spills.binding(), counters()],
            );
        }
    }
}
