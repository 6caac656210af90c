//! Render pipelines, which are compiled once and kept.

use std::collections::HashMap;
use std::sync::OnceLock;

use viewcone_shaders::Sampling;
use wgpu::ShaderStages;

use super::bindings::{self, Binding};
use super::kernel;
use super::pipeline_key::PipelineKey;
use super::shadow_maps::ShadowMaps;
use crate::jobs::Workers;
use crate::render::device::Gpu;

#[derive(Debug)]
pub(crate) struct Pipelines {
    /// Without the counts of fragments, and with them. Not every device can have that.
    view_layouts: [OnceLock<wgpu::BindGroupLayout>; 2],
    pub(crate) texture_layout: wgpu::BindGroupLayout,
    /// Some devices have no storage in vertex shaders, so this is made when it is first needed.
    pull_layout: OnceLock<wgpu::BindGroupLayout>,
    /// The same, for each kind of sampling.
    modules: [[OnceLock<wgpu::ShaderModule>; 3]; 2],
    compiled: HashMap<PipelineKey, wgpu::RenderPipeline, foldhash::fast::FixedState>,
}

impl Pipelines {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        let array = wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: true },
            view_dimension: wgpu::TextureViewDimension::D2Array,
            multisampled: false,
        };
        let sampler = wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
        let of_bucket = [array, array, sampler, sampler].map(|ty| (ShaderStages::FRAGMENT, Binding::Other(ty)));
        let (view_layouts, pull_layout, modules, compiled) = Default::default();
        Self { view_layouts, texture_layout: bindings::layout(gpu, of_bucket), pull_layout, modules, compiled }
    }

    pub(crate) fn view_layout(&self, gpu: &Gpu, counts: bool) -> &wgpu::BindGroupLayout {
        self.view_layouts[usize::from(counts)].get_or_init(|| {
            use Binding::{Read, Section, Uniform};
            let texels = kernel::attachment(Sampling::Single);
            // In the order of `Drawing::view_resources`.
            let of_view = [Uniform, Section, Read, Section, Section, Read, Uniform, Uniform, texels, Uniform];
            let mut of_view = of_view.map(|binding| (ShaderStages::FRAGMENT, binding));
            [of_view[0].0, of_view[6].0] = [ShaderStages::VERTEX_FRAGMENT; 2];
            let rest = ShadowMaps::layout().chain(counts.then_some(Binding::Write));
            bindings::layout(gpu, of_view.into_iter().chain(rest.map(|binding| (ShaderStages::FRAGMENT, binding))))
        })
    }

    pub(crate) fn pull_layout(&self, gpu: &Gpu) -> &wgpu::BindGroupLayout {
        self.pull_layout.get_or_init(|| bindings::layout(gpu, [(ShaderStages::VERTEX, Binding::Read); 4]))
    }

    pub(crate) fn get(&mut self, gpu: &Gpu, key: PipelineKey) -> wgpu::RenderPipeline {
        self.compiled.get(&key).cloned().unwrap_or_else(|| {
            let pipeline = self.compile(gpu, key);
            self.compiled.insert(key, pipeline.clone());
            pipeline
        })
    }

    /// Compiles those of these that it lacks, side by side.
    pub(crate) fn compile_all(&mut self, gpu: &Gpu, keys: &[PipelineKey], workers: &Workers) {
        // wgpu's OpenGL backend has one lock for all threads, and panics in one that waits a second for it.
        let workers = &if gpu.is_opengl() { Workers::new(1) } else { workers.clone() };
        let lacking = keys.iter().filter(|key| !self.compiled.contains_key(key));
        let mut fresh: HashMap<_, _> = lacking.map(|&key| (key, None)).collect();
        workers.for_each(fresh.iter_mut(), |(&key, pipeline)| *pipeline = Some(self.compile(gpu, key)));
        self.compiled.extend(fresh.into_iter().filter_map(|(key, pipeline)| Some((key, pipeline?))));
    }

    fn compile(&self, gpu: &Gpu, key: PipelineKey) -> wgpu::RenderPipeline {
        puffin::profile_scope!("compile pipeline");
        let shader = if key.view.counts { viewcone_shaders::DRAW_AND_COUNT } else { viewcone_shaders::DRAW };
        let kept = &self.modules[usize::from(key.view.counts)][key.sampling() as usize];
        let parse = || kernel::module(gpu, shader, key.sampling());
        // wgpu's OpenGL backend caches programs by module and entry point, whatever their constants.
        let module = &if gpu.is_opengl() { parse() } else { kept.get_or_init(parse).clone() };
        let mut layouts = vec![self.view_layout(gpu, key.view.counts), &self.texture_layout];
        layouts.extend(key.pulls.then(|| self.pull_layout(gpu)));
        gpu.created.pipelines.add();
        let ((vertex, buffers, fragment), constants, targets) = (key.stages(), key.constants(), key.targets());
        let options = || wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
        let cull_mode = key.culls_backs().then_some(wgpu::Face::Back);
        gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(&format!("{} {}", fragment.unwrap_or(vertex), kernel::variant(key.sampling(), &constants))),
            layout: Some(&kernel::pipeline_layout(gpu, &layouts)),
            vertex: wgpu::VertexState { module, entry_point: Some(vertex), compilation_options: options(), buffers },
            fragment: fragment.map(|fragment| wgpu::FragmentState {
                module,
                entry_point: Some(fragment),
                compilation_options: options(),
                targets: &targets[..usize::from(!key.view.casts) + usize::from(key.view.captures)],
            }),
            primitive: wgpu::PrimitiveState { cull_mode, ..Default::default() },
            depth_stencil: Some(key.depth()),
            multisample: wgpu::MultisampleState { count: key.view.samples.count(), ..Default::default() },
            multiview: None,
            cache: None,
        })
    }
}
