//! Compute pipelines, and the shader modules of all pipelines.

use viewcone_shaders::{Sampling, Shader};

use super::bindings::{self, Binding, Bound};
use super::buffers;
use crate::render::device::Gpu;

/// The CPU knows only the most that a list can hold, and spare groups are not free.
const MOST_GROUPS: u32 = 1024;

pub(crate) fn module(gpu: &Gpu, shader: Shader, sampling: Sampling) -> wgpu::ShaderModule {
    let edit = |source: String, [old, new]: &[String; 2]| source.replace(old, new);
    let source = wgpu::ShaderSource::Wgsl(gpu.shader_edits.iter().fold(shader.source(sampling), edit).into());
    gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(shader.name), source })
}

/// Tells a shader's variants apart, for debuggers and the shader gate.
pub(crate) fn variant(sampling: Sampling, constants: &[(&str, f64)]) -> String {
    let samples = match sampling {
        Sampling::Single => None,
        Sampling::Shared => Some("MULTISAMPLED"),
        Sampling::Each => Some("EACH_SAMPLE"),
    };
    let switches = constants.iter().filter(|&&(_, value)| value != 0.0).map(|&(name, _)| name);
    switches.chain(samples).collect::<Vec<_>>().join(" ")
}

pub(crate) fn pipeline_layout(gpu: &Gpu, bind_group_layouts: &[&wgpu::BindGroupLayout]) -> wgpu::PipelineLayout {
    gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor { bind_group_layouts, ..Default::default() })
}

/// What was drawn into, read texel by texel. Depths are bound this way too, since GLSL cannot
/// load from a depth texture.
pub(crate) fn attachment(sampling: Sampling) -> Binding {
    Binding::Other(wgpu::BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable: false },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: sampling != Sampling::Single,
    })
}

#[derive(Debug)]
pub(crate) struct Kernel {
    pub(crate) pipeline: wgpu::ComputePipeline,
    pub(crate) layout: wgpu::BindGroupLayout,
    pub(crate) most_groups: u32,
}

impl Kernel {
    pub(crate) fn new(gpu: &Gpu, shader: Shader, bindings: &[Binding]) -> Self {
        Self::with(gpu, shader, Sampling::Single, bindings, &[])
    }

    pub(crate) fn with(
        gpu: &Gpu,
        shader: Shader,
        sampling: Sampling,
        bindings: &[Binding],
        constants: &[(&str, f64)],
    ) -> Self {
        let layout = bindings::layout(gpu, bindings.iter().map(|&kind| (wgpu::ShaderStages::COMPUTE, kind)));
        gpu.created.pipelines.add();
        let pipeline = gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some(&format!("{} {}", shader.name.to_lowercase(), variant(sampling, constants))),
            layout: Some(&pipeline_layout(gpu, &[&layout])),
            module: &module(gpu, shader, sampling),
            entry_point: None,
            // Each shader writes its shared memory before reading it.
            compilation_options: wgpu::PipelineCompilationOptions {
                constants,
                zero_initialize_workgroup_memory: false,
            },
            cache: None,
        });
        let most_groups = gpu.device.limits().max_compute_workgroups_per_dimension.min(MOST_GROUPS);
        Self { pipeline, layout, most_groups }
    }
}

/// A kernel that has a variant for the many views of shadow maps, which a frame without them does not pay for.
#[derive(Debug)]
pub(crate) struct ViewKernel {
    shader: Shader,
    bindings: &'static [Binding],
    plain: Kernel,
    casters: Option<Kernel>,
}

impl ViewKernel {
    pub(crate) fn new(gpu: &Gpu, shader: Shader, bindings: &'static [Binding]) -> Self {
        let plain = Kernel::with(gpu, shader, Sampling::Single, bindings, &[("CASTERS", 0.0)]);
        Self { plain, shader, bindings, casters: None }
    }

    pub(crate) fn compile(&mut self, gpu: &Gpu, casters: bool) {
        if casters && self.casters.is_none() {
            self.casters = Some(Kernel::with(gpu, self.shader, Sampling::Single, self.bindings, &[("CASTERS", 1.0)]));
        }
    }

    pub(crate) fn get(&self, casters: bool) -> &Kernel {
        if casters { self.casters.as_ref().expect("a frame with shadows has compiled it") } else { &self.plain }
    }
}

/// The small numbers, each as a uniform, for telling a shader which of its passes it is.
#[derive(Debug)]
pub(crate) struct Numbers {
    buffer: buffers::Buffer,
    stride: u32,
}

impl Numbers {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        const COUNT: u32 = 16;
        let stride = gpu.device.limits().min_uniform_buffer_offset_alignment;
        let words: Vec<u32> = (0..COUNT * stride / 4).map(|word| word * 4 / stride).collect();
        let buffer = buffers::create(gpu, "numbers", (COUNT * stride).into(), wgpu::BufferUsages::UNIFORM);
        gpu.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(&words));
        Self { buffer, stride }
    }

    pub(crate) fn binding(&self, number: u32) -> Bound<'_> {
        Bound::Window { buffer: &self.buffer, offset: number * self.stride, size: 16 }
    }
}
