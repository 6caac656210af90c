//! The render pass of a round.

use arrayvec::ArrayVec;

use super::binning::Binning;
use super::compaction::Compaction;
use super::context::Context;
use super::counting::PixelCounter;
use crate::geometry::rows;
use crate::render::device::DrawPath;
use crate::render::plan::extras::Extras;
use crate::render::plan::rounds::{Call, Destination, Draw, Viewport};
use crate::render::plan::shadows::PageTable;
use crate::render::plan::view::{Lighting, ViewUniform};
use crate::render::records::{COMMAND_BYTES, COUNTS_BYTES, SPILL_BYTES};
use crate::render::resources::bindings::{self, Bound, MOST_BINDINGS};
use crate::render::resources::frame_data::Section;
use crate::render::resources::pipelines::Pipelines;
use crate::render::resources::target::Target;

pub(crate) struct Drawing<'a> {
    pub(crate) cx: Context<'a>,
    pub(crate) compaction: Option<&'a Compaction>,
    pub(crate) binning: &'a Binning,
    /// Only if the round counts its fragments.
    pub(crate) counter: Option<&'a PixelCounter>,
    pub(crate) pipelines: &'a Pipelines,
    pub(crate) target: &'a Target,
    pub(crate) path: DrawPath,
    /// Whether no later round draws into the same texture.
    pub(crate) is_last: bool,
}

/// What a pass has bound, since setting a buffer again is not free.
#[derive(Default)]
struct PassState {
    has_vertices: bool,
    /// Whether the instances are the blended ones.
    instances: Option<bool>,
    pulled_instances: Option<bool>,
}

impl<'a> Drawing<'a> {
    pub(crate) fn encode(&self, encoder: &mut wgpu::CommandEncoder) {
        let Context { gpu, plan, round, resident, attachments, bind_groups, timer, .. } = self.cx;
        let timestamps = timer.render_pass(round.passes.end - 1);
        let pass = &mut match round.destination.casts() {
            true => self.target.begin_shadow_pass(encoder, timestamps),
            false => attachments.begin(encoder, self.target, round.clears, self.is_last, timestamps),
        };
        pass.set_index_buffer(resident.indices.page(0).slice(..), wgpu::IndexFormat::Uint32);
        let layout = self.pipelines.view_layout(gpu, self.counter.is_some());
        let (mut state, mut group) = (PassState::default(), None);
        for viewport @ &Viewport { pixels: [x, y, width, height], .. } in &plan.viewports[round.viewports.clone()] {
            pass.set_viewport(x as f32, y as f32, width as f32, height as f32, 0.0, 1.0);
            let [x, y, width, height] = viewport.scissor.unwrap_or(viewport.pixels);
            pass.set_scissor_rect(x, y, width, height);
            // The views of a round differ only in their offsets.
            let resources = self.view_resources(viewport);
            let group = group.get_or_insert_with(|| bind_groups.get(gpu, layout, &resources));
            pass.set_bind_group(0, &*group, &bindings::offsets(&resources));
            for draw in &plan.draws[viewport.draws.clone()] {
                pass.set_pipeline(&draw.pipeline);
                pass.set_bind_group(1, &resident.palette.textures[draw.textures], &[]);
                self.call(pass, &mut state, draw);
            }
        }
    }

    fn view_resources(&self, viewport: &Viewport) -> ArrayVec<Bound<'a>, MOST_BINDINGS> {
        let Context { plan, round, resident, extras: targets, .. } = self.cx;
        let [list, tiles] = viewport.apertures.map(|section| plan.data.storage(section));
        let tree = resident.found_tree.binding();
        let (lamps, bins) = (plan.data.storage(viewport.lamps), self.binning.bins.binding());
        let depth = if let Destination::Picture { depth } = round.destination { Some(depth) } else { None };

        let view = plan.data.uniform::<ViewUniform>(viewport.uniform);
        let (extras, lighting) =
            (self.or_zeros::<Extras>(viewport.extras), self.or_zeros::<Lighting>(viewport.lighting));
        let page_table = plan.data.uniform::<PageTable>(plan.page_table.1);
        let all = [view, list, tree, tiles, lamps, bins, lighting, extras, targets.reflections(depth), page_table];
        all.into_iter()
            .chain(targets.shadow_maps.bindings(round.destination.shadow_maps()))
            .chain(self.counter.map(PixelCounter::binding))
            .collect()
    }

    fn or_zeros<T>(&self, uniform: Option<Section>) -> Bound<'a> {
        uniform.map_or(self.cx.extras.zeros::<T>(), |section| self.cx.plan.data.uniform::<T>(section))
    }

    fn compaction(&self) -> &'a Compaction {
        self.compaction.expect("a round is planned for the GPU only where it can cull")
    }

    fn call(&self, pass: &mut wgpu::RenderPass, state: &mut PassState, draw: &Draw) {
        let (plan, count) = (self.cx.plan, (1 + draw.list as u64) * COUNTS_BYTES);
        match &draw.call {
            Call::Fill => pass.draw(0..3, 0..1),
            Call::Direct(range) => {
                self.set_vertex_buffers(pass, state, draw);
                plan.listing.commands[rows(range)].iter().for_each(|command| command.draw(pass));
            }
            Call::Fixed(range) => {
                self.set_vertex_buffers(pass, state, draw);
                let (commands, offset) = self.command(range.start);
                pass.multi_draw_indexed_indirect(commands, offset, range.len() as u32);
            }
            Call::Counted(range) => {
                self.set_vertex_buffers(pass, state, draw);
                let ((commands, offset), counters) = (self.command(range.start), &self.compaction().counters.buffer);
                pass.multi_draw_indexed_indirect_count(commands, offset, counters, count, range.len() as u32);
            }
            Call::Spill => {
                let (Compaction { spills, counters, .. }, spill) = (self.compaction(), draw.list as u64 * SPILL_BYTES);
                self.set_pulled_buffers(pass, state, draw);
                pass.set_vertex_buffer(0, spills.buffer.slice(spill + SPILL_BYTES / 2..spill + SPILL_BYTES));
                state.has_vertices = false;
                // lavapipe 22.3 keeps applying a counted draw's count to the indirect draws after it.
                match self.path {
                    DrawPath::Count => {
                        pass.multi_draw_indirect_count(&spills.buffer, spill, &counters.buffer, count, 1)
                    }
                    _ => pass.draw_indirect(&spills.buffer, spill),
                }
            }
        }
    }

    /// Where one of the round's commands lies.
    fn command(&self, number: u32) -> (&'a wgpu::Buffer, u64) {
        let (plan, offset) = (self.cx.plan, u64::from(number) * COMMAND_BYTES);
        match self.cx.round.gpu {
            Some(_) => (&self.compaction().commands.buffer, offset),
            None => (plan.data.buffer(), plan.listed[1].offset + offset),
        }
    }

    fn set_vertex_buffers(&self, pass: &mut wgpu::RenderPass, state: &mut PassState, draw: &Draw) {
        let Context { plan, round, resident, .. } = self.cx;
        if !std::mem::replace(&mut state.has_vertices, true) {
            pass.set_vertex_buffer(0, resident.vertices.page(0).slice(..));
        }
        if state.instances.replace(draw.is_blended) != Some(draw.is_blended) {
            let instances = match round.gpu {
                Some(_) => self.compaction().instances[usize::from(draw.is_blended)].buffer.slice(..),
                None => plan.data.buffer().slice(plan.listed[0].offset..),
            };
            pass.set_vertex_buffer(1, instances);
        }
    }

    fn set_pulled_buffers(&self, pass: &mut wgpu::RenderPass, state: &mut PassState, draw: &Draw) {
        let Context { gpu, resident, bind_groups, .. } = self.cx;
        if state.pulled_instances.replace(draw.is_blended) != Some(draw.is_blended) {
            let Compaction { instances, commands, .. } = self.compaction();
            let instances = instances[usize::from(draw.is_blended)].binding();
            let resources = [resident.vertices.binding(), resident.indices.binding(), instances, commands.binding()];
            pass.set_bind_group(2, &bind_groups.get(gpu, self.pipelines.pull_layout(gpu), &resources), &[]);
        }
    }
}
