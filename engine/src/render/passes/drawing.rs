//! The render pass of a round.

use super::compaction::Compaction;
use crate::geometry::rows;
use crate::render::plan::rounds::{Call, Draw, Round, Source, Stage};
use crate::render::records::{COMMAND_BYTES, COUNTERS_BYTES, SPILL_BYTES};
use crate::render::resources::buffers::bind;
use crate::render::resources::pipelines::Pipelines;
use crate::render::{DrawPath, Target};

pub(crate) struct Drawing<'a> {
    pub(crate) stage: Stage<'a>,
    pub(crate) compaction: Option<&'a Compaction>,
    pub(crate) pipelines: &'a Pipelines,
    pub(crate) target: &'a Target,
    pub(crate) path: DrawPath,
}

impl Drawing<'_> {
    pub(crate) fn encode(&self, encoder: &mut wgpu::CommandEncoder, round: &Round) {
        let Stage { gpu, plan, resident, timer, attachments, .. } = self.stage;
        let camera = &plan.cameras[round.camera];
        let next = plan.rounds.iter().find(|next| next.passes.start == round.passes.end);
        let is_last = next.is_none_or(|next| plan.cameras[next.camera].depth != camera.depth);
        let mut pass =
            attachments.begin(encoder, self.target, round.clears, is_last, timer.render_pass(round.passes.end - 1));
        let [x, y, width, height] = round.shot.viewport;
        pass.set_viewport(x as f32, y as f32, width as f32, height as f32, 0.0, 1.0);
        pass.set_scissor_rect(x, y, width, height);

        let [list, edges, tiles] = camera.apertures.map(|section| plan.data.binding(section));
        let edges = if plan.has_found_cells { resident.found_tree.binding() } else { edges };
        let resources = self.stage.view_resources(
            [plan.data.binding(round.shot.view), list, edges, tiles],
            camera.extras,
            Some(camera.depth),
        );
        pass.set_bind_group(0, &bind(gpu, &self.pipelines.view_layout, resources), &[]);
        pass.set_index_buffer(resident.indices.page(0).slice(..), wgpu::IndexFormat::Uint32);
        for draw in &plan.draws[round.draws.clone()] {
            pass.set_pipeline(&draw.pipeline);
            pass.set_bind_group(1, &resident.palette.textures[draw.textures], &[]);
            pass.set_vertex_buffer(0, resident.vertices.page(0).slice(..));
            self.call(&mut pass, round, draw);
        }
    }

    fn call(&self, pass: &mut wgpu::RenderPass, round: &Round, Draw { list, call, .. }: &Draw) {
        if let Call::Sky = call {
            return pass.draw(0..3, 0..1);
        }
        let Stage { gpu, plan, resident, .. } = self.stage;
        let on_gpu = || self.compaction.expect("a round is planned for the GPU only where it can cull");
        let gpu_instances = || &on_gpu().instances[usize::from(*list == resident.palette.blended_list())];
        let (instances, commands, base) = match round.source {
            Source::Cpu { instances, commands } => {
                (plan.data.buffer().slice(instances.offset..), plan.data.buffer(), commands.offset)
            }
            Source::Gpu(_) => (gpu_instances().buffer.slice(..), &on_gpu().commands.buffer, 0),
        };
        pass.set_vertex_buffer(1, instances);
        let offset = |first: u32| base + u64::from(first) * COMMAND_BYTES;
        let (counters, counter) = (|| &on_gpu().counters.buffer, COUNTERS_BYTES + *list as u64 * 4);
        match call {
            Call::Direct(range) => {
                plan.listings[round.camera].commands[rows(range)].iter().for_each(|command| command.draw(pass));
            }
            Call::Fixed(range) => pass.multi_draw_indexed_indirect(commands, offset(range.start), range.len() as u32),
            Call::Counted(range) => {
                pass.multi_draw_indexed_indirect_count(
                    commands,
                    offset(range.start),
                    counters(),
                    counter,
                    range.len() as u32,
                );
            }
            Call::Spill => {
                let (spills, spill) = (&on_gpu().spills.buffer, *list as u64 * SPILL_BYTES);
                let resources = [
                    resident.vertices.binding(),
                    resident.indices.binding(),
                    gpu_instances().binding(),
                    on_gpu().commands.binding(),
                ];
                pass.set_bind_group(2, &bind(gpu, self.pipelines.pull_layout(), resources), &[]);
                pass.set_vertex_buffer(0, spills.slice(spill + SPILL_BYTES / 2..spill + SPILL_BYTES));
                // lavapipe 22.3 keeps applying a counted draw's count to the indirect draws after it.
                match self.path {
                    DrawPath::Count => pass.multi_draw_indirect_count(spills, spill, counters(), counter, 1),
                    _ => pass.draw_indirect(spills, spill),
                }
            }
            Call::Sky => {}
        }
    }
}
