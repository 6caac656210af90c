//! The passes that draw shadow maps: one for all the lamps' faces, and one for the sun's cascades.

use std::ops::Range;

use super::timing::Pass;
use crate::render::plan::listing::Listing;
use crate::render::plan::rounds::{Plan, Stage};
use crate::render::plan::view::View;
use crate::render::records::{COMMAND_BYTES, Command};
use crate::render::resources::buffers::{Section, bind};
use crate::render::resources::pipelines::{PipelineKey, Pipelines, Shading, SurfaceKey, ViewKey};
use crate::render::resources::resident::Resident;
use crate::render::resources::target::{DEPTH_FORMAT, Samples};
use crate::render::{DrawPath, Gpu, RenderError};
use crate::visibility::ShadowView;
use crate::world::World;

#[derive(Debug, Default)]
pub(crate) struct Casting {
    /// The lamps' come first.
    submeshes: Vec<Submesh>,
    draws: Vec<Draw>,
    commands: Vec<Command>,
    /// The same, as they were uploaded.
    uploaded: Section,
    listing: Listing,
    clear: Option<wgpu::RenderPipeline>,
}

/// A face or a cascade.
#[derive(Debug)]
struct Submesh {
    is_sun: bool,
    viewport: [u32; 4],
    /// Its view, and its apertures with their edges and tiles.
    bound: [Section; 4],
    instances: Section,
    draws: Range<usize>,
}

#[derive(Debug)]
struct Draw {
    pipeline: wgpu::RenderPipeline,
    textures: usize,
    commands: Range<usize>,
}

impl Casting {
    pub(crate) fn prepare(
        &mut self,
        (gpu, pipelines, plan): (&Gpu, &mut Pipelines, &mut Plan),
        (world, resident): (&World, &Resident),
        views: &[ShadowView],
    ) -> Result<(), RenderError> {
        self.submeshes.clear();
        self.draws.clear();
        self.commands.clear();
        if views.is_empty() {
            return Ok(());
        }
        let mode = ViewKey {
            overlaps: world.layout.has_overlaps(),
            casts: true,
            ..ViewKey::plain(DEPTH_FORMAT, Samples::One, Shading::Lit)
        };
        let mut pipeline =
            |mode, surface| pipelines.get(gpu, PipelineKey { mode, surface, pulls: false, depth_only: true });
        self.clear = Some(pipeline(mode, None));
        for view @ ShadowView { projection, apertures, objects, .. } in views {
            // Every one of the sun's texels must say which side it is on, if any does.
            let exempt = match (apertures.are_needed, projection.is_parallel) {
                (false, _) => u32::MAX,
                (true, is_sun) => {
                    if is_sun {
                        0
                    } else {
                        apertures.exempt
                    }
                }
            };
            self.listing.update(world, &resident.palette, (projection, None), objects, exempt);
            let (first_draw, first) = (self.draws.len(), self.commands.len());
            for (list, commands) in self.listing.lists.iter().enumerate().filter(|(_, commands)| !commands.is_empty()) {
                let (bucket, is_tested) = resident.palette.bucket_of(list);
                let SurfaceKey { cutout, two_sided, textures, .. } = bucket.traits;
                let traits = SurfaceKey { cutout, two_sided, textures: textures && cutout, ..SurfaceKey::default() };
                let pipeline = pipeline(
                    ViewKey { apertures: is_tested, is_parallel: projection.is_parallel, ..mode },
                    Some(traits),
                );
                let commands = first + commands.start as usize..first + commands.end as usize;
                self.draws.push(Draw { pipeline, textures: bucket.textures, commands });
            }
            self.commands.extend(&self.listing.commands);
            let ([x, y], [width, height], [list, edges, tiles]) =
                (projection.camera.offset, projection.camera.size, plan.add_apertures(apertures)?);
            self.submeshes.push(Submesh {
                is_sun: projection.is_parallel,
                viewport: [x, y, width, height],
                bound: [plan.data.push(&[View::of_light(view)]), list, edges, tiles],
                instances: plan.data.push(&self.listing.instances),
                draws: first_draw..self.draws.len(),
            });
        }
        self.uploaded = plan.data.push(&self.commands);
        plan.passes.extend(self.passes().map(|_| Pass::Shadows));
        Ok(())
    }

    fn passes(&self) -> impl Iterator<Item = &[Submesh]> {
        self.submeshes.chunk_by(|a, b| a.is_sun == b.is_sun)
    }

    /// The calls made to wgpu, and the indirect commands in them.
    pub(crate) fn calls_and_commands(&self, path: DrawPath) -> (u64, u64) {
        let [submeshes, draws, commands] =
            [self.submeshes.len(), self.draws.len(), self.commands.len()].map(|count| count as u64);
        if path == DrawPath::Direct { (submeshes + commands, 0) } else { (submeshes + draws, commands) }
    }

    pub(crate) fn encode(&self, stage: Stage, pipelines: &Pipelines, path: DrawPath) -> Option<wgpu::CommandBuffer> {
        let (Stage { gpu, plan, resident, extras, timer, .. }, clear) =
            (stage, self.clear.as_ref().filter(|_| !self.submeshes.is_empty())?);
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        for (number, submeshes) in self.passes().enumerate() {
            let map = extras.shadow_maps[usize::from(submeshes[0].is_sun)].as_ref()?;
            let depth_ops = Some(wgpu::Operations { load: wgpu::LoadOp::Load, store: wgpu::StoreOp::Store });
            let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                label: Some("shadows"),
                depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                    view: &map.view,
                    depth_ops,
                    stencil_ops: None,
                }),
                timestamp_writes: timer.render_pass(number),
                ..Default::default()
            });
            pass.set_index_buffer(resident.indices.page(0).slice(..), wgpu::IndexFormat::Uint32);
            pass.set_vertex_buffer(0, resident.vertices.page(0).slice(..));
            for submesh @ &Submesh { viewport: [x, y, width, height], .. } in submeshes {
                pass.set_viewport(x as f32, y as f32, width as f32, height as f32, 0.0, 1.0);
                pass.set_scissor_rect(x, y, width, height);
                let bound = submesh.bound.map(|section| plan.data.binding(section));
                pass.set_bind_group(
                    0,
                    &bind(gpu, &pipelines.view_layout, stage.view_resources(bound, None, None)),
                    &[],
                );
                // A pass can clear only the whole of a texture.
                pass.set_pipeline(clear);
                pass.set_bind_group(1, &resident.palette.textures[0], &[]);
                pass.draw(0..3, 0..1);
                for draw in &self.draws[submesh.draws.clone()] {
                    pass.set_pipeline(&draw.pipeline);
                    pass.set_bind_group(1, &resident.palette.textures[draw.textures], &[]);
                    pass.set_vertex_buffer(1, plan.data.buffer().slice(submesh.instances.offset..));
                    if path == DrawPath::Direct {
                        self.commands[draw.commands.clone()].iter().for_each(|command| command.draw(&mut pass));
                    } else {
                        let offset = self.uploaded.offset + draw.commands.start as u64 * COMMAND_BYTES;
                        pass.multi_draw_indexed_indirect(plan.data.buffer(), offset, draw.commands.len() as u32);
                    }
                }
            }
        }
        Some(encoder.finish())
    }
}
