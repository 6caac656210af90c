//! Compute pipelines, and the shader modules of all pipelines.

use viewcone_shaders::constants::LANES;
use viewcone_shaders::{Sampling, Shader};

use super::buffers;
use crate::render::Gpu;

/// The CPU knows only the most that a list can hold, and spare groups are not free.
const MOST_GROUPS: u32 = 1024;

pub(crate) fn module(gpu: &Gpu, shader: Shader, sampling: Sampling) -> wgpu::ShaderModule {
    let source = wgpu::ShaderSource::Wgsl(shader.source(sampling).into());
    gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(shader.name), source })
}

/// A layout whose bindings are numbered 0, 1, 2 and so on.
pub(crate) fn layout(gpu: &Gpu, bindings: &[(wgpu::ShaderStages, wgpu::BindingType)]) -> wgpu::BindGroupLayout {
    let entry = |(binding, &(visibility, ty))| wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None };
    let entries: Vec<_> = (0..).zip(bindings).map(entry).collect();
    gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
}

pub(crate) fn pipeline_layout(gpu: &Gpu, bind_group_layouts: &[&wgpu::BindGroupLayout]) -> wgpu::PipelineLayout {
    gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor { bind_group_layouts, ..Default::default() })
}

pub(crate) const fn buffer(ty: wgpu::BufferBindingType) -> wgpu::BindingType {
    wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None }
}

/// What was drawn into, read texel by texel. Depths are bound this way too, since GLSL cannot
/// load from a depth texture.
pub(crate) fn attachment(sampling: Sampling) -> wgpu::BindingType {
    wgpu::BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: false },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: sampling != Sampling::Single,
    }
}

#[derive(Debug)]
pub(crate) struct Kernel {
    pipeline: wgpu::ComputePipeline,
    layout: wgpu::BindGroupLayout,
    most_groups: u32,
}

impl Kernel {
    pub(crate) fn new(gpu: &Gpu, shader: Shader) -> Self {
        Self::with(gpu, &module(gpu, shader, Sampling::Single), None, &[])
    }

    pub(crate) fn with(
        gpu: &Gpu,
        module: &wgpu::ShaderModule,
        layout: Option<&wgpu::PipelineLayout>,
        constants: &[(&str, f64)],
    ) -> Self {
        let pipeline = gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout,
            module,
            entry_point: None,
            // Each shader writes its shared memory before reading it.
            compilation_options: wgpu::PipelineCompilationOptions {
                constants,
                zero_initialize_workgroup_memory: false,
            },
            cache: None,
        });
        let most_groups = gpu.device.limits().max_compute_workgroups_per_dimension.min(MOST_GROUPS);
        Self { layout: pipeline.get_bind_group_layout(0), pipeline, most_groups }
    }

    pub(crate) fn run<const N: usize>(
        &self,
        gpu: &Gpu,
        pass: &mut wgpu::ComputePass,
        [across, down]: [u32; 2],
        resources: [wgpu::BindingResource; N],
    ) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &buffers::bind(gpu, &self.layout, resources), &[]);
        pass.dispatch_workgroups(across, down, 1);
    }

    /// For a shader that strides over a list of at most so many items.
    pub(crate) fn stride<const N: usize>(
        &self,
        gpu: &Gpu,
        pass: &mut wgpu::ComputePass,
        items: u32,
        resources: [wgpu::BindingResource; N],
    ) {
        self.run(gpu, pass, [items.div_ceil(LANES).min(self.most_groups), 1], resources);
    }
}

/// The small numbers, each as a uniform, for telling a shader which of its passes it is.
#[derive(Debug)]
pub(crate) struct Numbers {
    buffer: wgpu::Buffer,
    stride: u64,
}

impl Numbers {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        const COUNT: u32 = 16;
        let stride = gpu.device.limits().min_uniform_buffer_offset_alignment;
        let words: Vec<u32> = (0..COUNT * stride / 4).map(|word| word * 4 / stride).collect();
        let buffer = buffers::create(gpu, "numbers", (COUNT * stride).into(), wgpu::BufferUsages::UNIFORM);
        gpu.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(&words));
        Self { buffer, stride: stride.into() }
    }

    pub(crate) fn binding(&self, number: u32) -> wgpu::BindingResource<'_> {
        let (offset, size) = (u64::from(number) * self.stride, wgpu::BufferSize::new(16));
        wgpu::BindingResource::Buffer(wgpu::BufferBinding { buffer: &self.buffer, offset, size })
    }
}
