//! Render pipelines, each made when a frame first needs it.

use super::listing::Instance;
use super::{Gpu, buffers};
use crate::world::Vertex;

pub(super) const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
pub(super) const OBJECT_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::R32Uint;

/// What the colours of a picture mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shading {
    /// The level as it is meant to look.
    #[default]
    Lit,
    /// A colour for each cell.
    Cells,
    /// Brighter for each surface behind a pixel, seen or hidden: red for a few, white for dozens.
    Overdraw,
}

/// What a bucket's materials ask of the fragment shader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Traits {
    pub(super) textures: bool,
    pub(super) glow: bool,
    pub(super) lightmaps: bool,
    pub(super) cutout: bool,
    pub(super) sky: bool,
    pub(super) two_sided: bool,
    pub(super) blended: bool,
}

/// What a camera's frame asks of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mode {
    pub(super) format: wgpu::TextureFormat,
    pub(super) captures: bool,
    pub(super) apertures: bool,
    pub(super) is_parallel: bool,
    pub(super) lamps: bool,
    pub(super) found: bool,
    pub(super) shading: Shading,
}

#[derive(Debug)]
pub(super) struct Pipelines {
    module: wgpu::ShaderModule,
    pub(super) view_layout: wgpu::BindGroupLayout,
    texture_layout: wgpu::BindGroupLayout,
    samplers: [wgpu::Sampler; 2],
    /// With no traits, the sky's.
    made: Vec<(Mode, Option<Traits>, wgpu::RenderPipeline)>,
}

pub(super) fn module(gpu: &Gpu, label: &str, source: &'static str) -> wgpu::ShaderModule {
    gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor {
        label: Some(label),
        source: wgpu::ShaderSource::Wgsl(source.into()),
    })
}

impl Pipelines {
    pub(super) fn new(gpu: &Gpu) -> Self {
        let layout = |types: &[wgpu::BindingType]| {
            let entry = |(binding, &ty)| {
                let is_view = matches!(ty, wgpu::BindingType::Buffer { ty: wgpu::BufferBindingType::Uniform, .. });
                let visibility =
                    if is_view { wgpu::ShaderStages::VERTEX_FRAGMENT } else { wgpu::ShaderStages::FRAGMENT };
                wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None }
            };
            let entries: Vec<_> = (0..).zip(types).map(entry).collect();
            gpu.device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label: None, entries: &entries })
        };
        let buffer = |ty| wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        let mut buffers = [buffer(wgpu::BufferBindingType::Storage { read_only: true }); 7];
        buffers[0] = buffer(wgpu::BufferBindingType::Uniform);
        let array = wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: true },
            view_dimension: wgpu::TextureViewDimension::D2Array,
            multisampled: false,
        };
        let filtering = wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
        let sampler = |wrap| {
            gpu.device.create_sampler(&wgpu::SamplerDescriptor {
                address_mode_u: wrap,
                address_mode_v: wrap,
                mag_filter: wgpu::FilterMode::Linear,
                min_filter: wgpu::FilterMode::Linear,
                mipmap_filter: wgpu::FilterMode::Linear,
                ..Default::default()
            })
        };
        Self {
            module: module(gpu, "draw", viewcone_shaders::DRAW),
            view_layout: layout(&buffers),
            texture_layout: layout(&[array, array, filtering, filtering]),
            samplers: [wgpu::AddressMode::Repeat, wgpu::AddressMode::ClampToEdge].map(sampler),
            made: Vec::new(),
        }
    }

    pub(super) fn bind_textures(
        &self,
        gpu: &Gpu,
        textures: &wgpu::TextureView,
        lightmaps: &wgpu::TextureView,
    ) -> wgpu::BindGroup {
        use wgpu::BindingResource::{Sampler, TextureView};
        let [repeating, clamping] = &self.samplers;
        buffers::bind(
            gpu,
            &self.texture_layout,
            [TextureView(textures), TextureView(lightmaps), Sampler(repeating), Sampler(clamping)],
        )
    }

    pub(super) fn get(&mut self, gpu: &Gpu, mode: Mode, traits: Option<Traits>) -> wgpu::RenderPipeline {
        let known = self.made.iter().find(|made| (made.0, made.1) == (mode, traits));
        known.map(|made| made.2.clone()).unwrap_or_else(|| {
            let pipeline = self.make(gpu, mode, traits);
            self.made.push((mode, traits, pipeline.clone()));
            pipeline
        })
    }

    fn make(&self, gpu: &Gpu, mode: Mode, surface: Option<Traits>) -> wgpu::RenderPipeline {
        puffin::profile_scope!("make pipeline");
        let (traits, overdraw) = (surface.unwrap_or_default(), mode.shading == Shading::Overdraw);
        let is_float = matches!(
            mode.format,
            wgpu::TextureFormat::Rgba16Float | wgpu::TextureFormat::Rgba32Float | wgpu::TextureFormat::Rg11b10Ufloat
        );
        let constants = [
            ("ENCODE", !mode.format.is_srgb() && !is_float),
            ("APERTURES", mode.apertures),
            ("LAMPS", mode.lamps),
            ("FOUND", mode.found),
            ("TEXTURES", traits.textures),
            ("GLOW", traits.glow),
            ("LIGHTMAPS", traits.lightmaps),
            ("CUTOUT", traits.cutout),
            ("SKY", traits.sky),
            ("BLENDED", traits.blended),
            ("COLOR_BY_CELL", mode.shading == Shading::Cells),
            ("OVERDRAW", overdraw),
        ]
        .map(|(name, is_on)| (name, f64::from(u8::from(is_on))));
        let compilation_options = wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };

        let lists = [
            wgpu::VertexBufferLayout {
                array_stride: size_of::<Vertex>() as u64,
                step_mode: wgpu::VertexStepMode::Vertex,
                attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Snorm8x4, 2 => Float32x2, 3 => Unorm16x2, 4 => Unorm8x4],
            },
            wgpu::VertexBufferLayout {
                array_stride: size_of::<Instance>() as u64,
                step_mode: wgpu::VertexStepMode::Instance,
                attributes: &wgpu::vertex_attr_array![5 => Float32x4, 6 => Float32x4, 7 => Float32x4, 8 => Float32x4, 9 => Float32x4, 10 => Uint32x4],
            },
        ];
        let (vertex, fragment, buffers) = if surface.is_some() {
            ("surface_vertex", if mode.is_parallel { "parallel_fragment" } else { "surface_fragment" }, &lists[..])
        } else {
            ("sky_vertex", "sky_fragment", &[][..])
        };
        let blend = (traits.blended || overdraw).then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        let object_mask = if traits.blended { wgpu::ColorWrites::empty() } else { wgpu::ColorWrites::ALL };
        let targets = [
            Some(wgpu::ColorTargetState { format: mode.format, blend, write_mask: wgpu::ColorWrites::ALL }),
            Some(wgpu::ColorTargetState { format: OBJECT_FORMAT, blend: None, write_mask: object_mask }),
        ];
        let layout = gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            bind_group_layouts: &[&self.view_layout, &self.texture_layout],
            ..Default::default()
        });
        gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(fragment),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module: &self.module,
                entry_point: Some(vertex),
                compilation_options: compilation_options.clone(),
                buffers,
            },
            fragment: Some(wgpu::FragmentState {
                module: &self.module,
                entry_point: Some(fragment),
                compilation_options,
                targets: &targets[..1 + usize::from(mode.captures)],
            }),
            primitive: wgpu::PrimitiveState {
                cull_mode: (surface.is_some() && !traits.two_sided).then_some(wgpu::Face::Back),
                ..Default::default()
            },
            // Depth is reversed: 1 at the near plane and 0 at infinity.
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH_FORMAT,
                depth_write_enabled: surface.is_some() && !traits.blended,
                depth_compare: if overdraw {
                    wgpu::CompareFunction::Always
                } else {
                    wgpu::CompareFunction::GreaterEqual
                },
                stencil: Default::default(),
                // A decal lies in its wall's plane, and must win.
                bias: if traits.blended {
                    wgpu::DepthBiasState { constant: 32, slope_scale: 0.25, clamp: 0.0 }
                } else {
                    Default::default()
                },
            }),
            multisample: Default::default(),
            multiview: None,
            cache: None,
        })
    }
}
