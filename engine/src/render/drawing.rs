//! The render pass of a round: one multi-draw for each bucket.

use std::ops::Range;

use super::DrawPath;
use super::buffers::bind;
use super::culling::{BLENDED_COUNTER, COMMAND_COUNTERS, Culling, Stage};
use super::listing::Command;
use super::plan::{GpuRound, Round, Source};
use super::target::Attachments;
use crate::geometry::rows;

const COMMAND_BYTES: u64 = size_of::<Command>() as u64;

pub(super) struct Drawing<'a> {
    pub(super) stage: Stage<'a>,
    pub(super) culling: Option<&'a Culling>,
    pub(super) attachments: &'a Attachments,
    pub(super) view_layout: &'a wgpu::BindGroupLayout,
}

impl Drawing<'_> {
    /// Returns how many draw calls it made.
    pub(super) fn encode(&self, encoder: &mut wgpu::CommandEncoder, at: usize) -> u32 {
        let Stage { gpu, plan, resident, timer, .. } = self.stage;
        let (round, data) = (&plan.rounds[at], &plan.data);
        let camera = &plan.cameras[round.camera];
        let mut pass = self.attachments.begin(encoder, at == 0, timer.render_pass(at));
        let [x, y, width, height] = camera.viewport;
        pass.set_viewport(x as f32, y as f32, width as f32, height as f32, 0.0, 1.0);
        pass.set_scissor_rect(x, y, width, height);

        let [list, edges, tiles] = camera.apertures.map(|section| data.binding(section));
        let edges = if camera.has_found_cells { resident.found_tree.binding() } else { edges };
        let [lamps, lists, listed] = resident.lamps.each_ref().map(|mirror| mirror.binding());
        pass.set_bind_group(
            0,
            &bind(gpu, self.view_layout, [data.binding(camera.view), list, edges, tiles, lamps, lists, listed]),
            &[],
        );
        pass.set_bind_group(1, &resident.palette.arrays[0], &[]);
        pass.set_vertex_buffer(0, resident.vertices.page(0).slice(..));
        pass.set_index_buffer(resident.indices.page(0).slice(..), wgpu::IndexFormat::Uint32);

        let blended = resident.palette.buckets.len();
        let mut calls = (0..blended).map(|bucket| self.draw_bucket(&mut pass, round, bucket)).sum();
        if round.is_last {
            if let Some(sky) = &camera.sky {
                pass.set_pipeline(sky);
                pass.draw(0..3, 0..1);
                calls += 1;
            }
            calls += self.draw_bucket(&mut pass, round, blended);
        }
        calls
    }

    /// The commands that a bucket has, or may have where the GPU writes them.
    fn commands_of(&self, round: &Round, bucket: usize) -> Range<u32> {
        let Stage { plan, resident, .. } = self.stage;
        match (&round.source, resident.first_commands.get(bucket..bucket + 2)) {
            (Source::Cpu { .. }, _) => plan.listings[round.camera].buckets[bucket].clone(),
            (Source::Gpu(GpuRound { candidates, .. }), Some(&[first, end])) => first..end.min(first + candidates),
            (Source::Gpu(_), _) => 0..plan.cameras[round.camera].blended,
        }
    }

    fn draw_bucket(&self, pass: &mut wgpu::RenderPass, round: &Round, bucket: usize) -> u32 {
        let Stage { plan, resident, path, .. } = self.stage;
        let commands = self.commands_of(round, bucket);
        if commands.is_empty() {
            return 0;
        }
        let opaque = resident.palette.buckets.get(bucket);
        pass.set_pipeline(&plan.pipelines[plan.cameras[round.camera].pipelines.start + bucket]);
        pass.set_bind_group(1, &resident.palette.arrays[opaque.unwrap_or(&resident.palette.blended).array], &[]);
        let (offset, count) = (u64::from(commands.start) * COMMAND_BYTES, commands.len() as u32);

        match (&round.source, self.culling) {
            (Source::Cpu { instances, commands: section }, _) => {
                pass.set_vertex_buffer(1, plan.data.buffer().slice(instances.offset..));
                if path == DrawPath::Direct {
                    for command in &plan.listings[round.camera].commands[rows(&commands)] {
                        let indices = command.first_index..command.first_index + command.index_count;
                        let instances = command.first_instance..command.first_instance + command.instance_count;
                        pass.draw_indexed(indices, command.base_vertex as i32, instances);
                    }
                    return count;
                }
                pass.multi_draw_indexed_indirect(plan.data.buffer(), section.offset + offset, count);
            }
            (Source::Gpu(_), Some(culling)) => {
                let list = usize::from(opaque.is_none());
                let (commands, counters) = (&culling.commands[list].buffer, &culling.counters.buffer);
                pass.set_vertex_buffer(1, culling.instances[list].buffer.slice(..));
                if path == DrawPath::Count {
                    let counter = if opaque.is_some() { COMMAND_COUNTERS + bucket as u64 * 4 } else { BLENDED_COUNTER };
                    pass.multi_draw_indexed_indirect_count(commands, offset, counters, counter, count);
                } else {
                    pass.multi_draw_indexed_indirect(commands, offset, count);
                }
            }
            (Source::Gpu(_), None) => unreachable!("a round is planned for the GPU only where it can cull"),
        }
        1
    }
}
