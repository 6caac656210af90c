//! Render pipelines, each made when a frame first needs it.

use viewcone_shaders::{Sampling, constants};

use super::kernel;
use super::target::{DEPTH_FORMAT, OBJECT_FORMAT, Samples};
use crate::render::Gpu;
use crate::render::records::{INSTANCE_BYTES, SPILL_BYTES};
use crate::world::Vertex;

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
    /// In a frame with shadows: red where the sun falls, and an eighth of green for each lamp that does.
    Shadows,
}

impl Shading {
    /// The linear colour that each surface adds to a picture of [`Shading::Overdraw`].
    pub const OVERDRAW_STEP: [f32; 3] = [constants::OVERDRAW_RED, constants::OVERDRAW_GREEN, constants::OVERDRAW_BLUE];
}

/// What a bucket's materials ask of the fragment shader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct SurfaceKey {
    pub(crate) textures: bool,
    pub(crate) glow: bool,
    pub(crate) lightmaps: bool,
    pub(crate) cutout: bool,
    pub(crate) sky: bool,
    pub(crate) two_sided: bool,
    pub(crate) blended: bool,
    pub(crate) mirrors: bool,
}

/// What a camera's frame asks of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ViewKey {
    pub(crate) format: wgpu::TextureFormat,
    pub(crate) samples: Samples,
    pub(crate) captures: bool,
    pub(crate) apertures: bool,
    pub(crate) is_parallel: bool,
    pub(crate) lamps: bool,
    pub(crate) found: bool,
    pub(crate) overlaps: bool,
    pub(crate) shadows: bool,
    /// Whether it is the view of a mirror.
    pub(crate) is_reflected: bool,
    /// Whether it draws into a shadow map, which has no colours.
    pub(crate) casts: bool,
    pub(crate) shading: Shading,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PipelineKey {
    pub(crate) mode: ViewKey,
    /// `None` for the sky, or for what clears a part of a shadow map.
    pub(crate) surface: Option<SurfaceKey>,
    /// Whether it pulls its own vertices.
    pub(crate) pulls: bool,
    pub(crate) depth_only: bool,
}

#[derive(Debug)]
pub(crate) struct Pipelines {
    pub(crate) view_layout: wgpu::BindGroupLayout,
    pub(crate) texture_layout: wgpu::BindGroupLayout,
    /// Some devices have no storage in vertex shaders, so this is made when it is first needed.
    pull_layout: Option<wgpu::BindGroupLayout>,
    /// For each kind of sampling.
    modules: [Option<wgpu::ShaderModule>; 3],
    made: Vec<(PipelineKey, wgpu::RenderPipeline)>,
}

const READ_ONLY: wgpu::BindingType = kernel::buffer(wgpu::BufferBindingType::Storage { read_only: true });

const LISTS: [wgpu::VertexBufferLayout; 2] = [
    wgpu::VertexBufferLayout {
        array_stride: size_of::<Vertex>() as u64,
        step_mode: wgpu::VertexStepMode::Vertex,
        attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Snorm8x4, 2 => Float32x2, 3 => Unorm16x2, 4 => Unorm8x4],
    },
    wgpu::VertexBufferLayout {
        array_stride: INSTANCE_BYTES,
        step_mode: wgpu::VertexStepMode::Instance,
        attributes: &wgpu::vertex_attr_array![5 => Float32x4, 6 => Float32x4, 7 => Float32x4, 8 => Float32x4, 9 => Float32x4, 10 => Uint32x4],
    },
];

const SPILL: [wgpu::VertexBufferLayout; 1] = [wgpu::VertexBufferLayout {
    array_stride: SPILL_BYTES / 2,
    step_mode: wgpu::VertexStepMode::Instance,
    attributes: &wgpu::vertex_attr_array![0 => Uint32x2],
}];

impl ViewKey {
    /// With every switch off.
    pub(crate) fn plain(format: wgpu::TextureFormat, samples: Samples, shading: Shading) -> Self {
        let [captures, apertures, is_parallel, lamps, found, overlaps, shadows, is_reflected, casts] = [false; 9];
        Self {
            format,
            samples,
            captures,
            apertures,
            is_parallel,
            lamps,
            found,
            overlaps,
            shadows,
            is_reflected,
            casts,
            shading,
        }
    }
}

impl PipelineKey {
    fn traits(&self) -> SurfaceKey {
        self.surface.unwrap_or_default()
    }

    /// Whether it decides for itself if a sample is covered, or how deep that is.
    fn tests_samples(&self) -> bool {
        let ViewKey { apertures, is_parallel, is_reflected, .. } = self.mode;
        apertures || self.surface.is_some_and(|traits| traits.cutout || is_parallel || is_reflected)
    }

    fn sampling(&self) -> Sampling {
        match self.mode.samples.sampling() {
            Sampling::Shared if self.tests_samples() => Sampling::Each,
            sampling => sampling,
        }
    }

    fn stages(&self) -> (&'static str, &'static [wgpu::VertexBufferLayout<'static>], Option<&'static str>) {
        let fragment = match self.surface {
            None if self.mode.casts => return ("sky_vertex", &[], None),
            None => return ("sky_vertex", &[], Some(if self.mode.apertures { "tested_sky" } else { "plain_sky" })),
            Some(_) if self.mode.casts && self.mode.is_parallel && self.mode.apertures => "sided_caster",
            Some(traits) if self.mode.casts && (traits.cutout || self.mode.apertures) => "tested_caster",
            Some(_) if self.mode.casts => return ("surface_vertex", &LISTS, None),
            Some(_) if self.mode.is_parallel => "parallel_fragment",
            Some(traits) if self.tests_samples() || traits.blended => "tested_fragment",
            Some(_) => "plain_fragment",
        };
        if self.pulls { ("pulled_vertex", &SPILL, Some(fragment)) } else { ("surface_vertex", &LISTS, Some(fragment)) }
    }

    fn constants(&self) -> [(&'static str, f64); 17] {
        use wgpu::TextureFormat::{Rg11b10Ufloat, Rgba16Float, Rgba32Float};
        let (mode, traits) = (self.mode, self.traits());
        [
            ("ENCODE", !mode.format.is_srgb() && !matches!(mode.format, Rgba16Float | Rgba32Float | Rg11b10Ufloat)),
            ("APERTURES", mode.apertures),
            ("LAMPS", mode.lamps),
            ("FOUND", mode.found),
            ("OVERLAPS", mode.overlaps),
            ("SHADOWS", mode.shadows),
            ("REFLECTED", mode.is_reflected),
            ("MIRRORS", traits.mirrors),
            ("COLOR_BY_LIGHTS", mode.shading == Shading::Shadows),
            ("TEXTURES", traits.textures),
            ("GLOW", traits.glow),
            ("LIGHTMAPS", traits.lightmaps),
            ("CUTOUT", traits.cutout),
            ("SKY", traits.sky),
            ("BLENDED", traits.blended),
            ("COLOR_BY_CELL", mode.shading == Shading::Cells),
            ("OVERDRAW", mode.shading == Shading::Overdraw),
        ]
        .map(|(name, is_on)| (name, f64::from(u8::from(is_on))))
    }

    fn adds_overdraw(&self) -> bool {
        self.mode.shading == Shading::Overdraw && !self.depth_only
    }

    fn targets(&self) -> [Option<wgpu::ColorTargetState>; 2] {
        let blends = self.traits().blended || self.adds_overdraw();
        let mask = |writes: bool| if writes { wgpu::ColorWrites::ALL } else { wgpu::ColorWrites::empty() };
        let blend = blends.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        [
            Some(wgpu::ColorTargetState { format: self.mode.format, blend, write_mask: mask(!self.depth_only) }),
            Some(wgpu::ColorTargetState { format: OBJECT_FORMAT, blend: None, write_mask: mask(!blends) }),
        ]
    }

    /// Depth is reversed: 1 at the near plane and 0 at infinity.
    fn depth(&self) -> wgpu::DepthStencilState {
        use wgpu::CompareFunction::{Always, GreaterEqual};
        // A decal lies in its wall's plane, and must win.
        let decal = wgpu::DepthBiasState { constant: 32, slope_scale: 0.25, clamp: 0.0 };
        let clears = self.mode.casts && self.surface.is_none();
        wgpu::DepthStencilState {
            format: DEPTH_FORMAT,
            depth_write_enabled: clears || self.surface.is_some_and(|traits| !traits.blended) && !self.adds_overdraw(),
            depth_compare: if clears || self.adds_overdraw() { Always } else { GreaterEqual },
            stencil: Default::default(),
            bias: if self.traits().blended { decal } else { Default::default() },
        }
    }
}

impl Pipelines {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        use wgpu::ShaderStages;
        let mut buffers = [(ShaderStages::FRAGMENT, READ_ONLY); 11];
        buffers[0] = (ShaderStages::VERTEX_FRAGMENT, kernel::buffer(wgpu::BufferBindingType::Uniform));
        buffers[7].1 = buffers[0].1;
        buffers[8..].fill((ShaderStages::FRAGMENT, kernel::attachment(Sampling::Single)));
        let array = wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: true },
            view_dimension: wgpu::TextureViewDimension::D2Array,
            multisampled: false,
        };
        let sampler = wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering);
        Self {
            view_layout: kernel::layout(gpu, &buffers),
            texture_layout: kernel::layout(
                gpu,
                &[array, array, sampler, sampler].map(|ty| (ShaderStages::FRAGMENT, ty)),
            ),
            pull_layout: None,
            modules: Default::default(),
            made: Vec::new(),
        }
    }

    pub(crate) fn pull_layout(&self) -> &wgpu::BindGroupLayout {
        self.pull_layout.as_ref().expect("a pipeline that pulls has been made")
    }

    pub(crate) fn get(&mut self, gpu: &Gpu, key: PipelineKey) -> wgpu::RenderPipeline {
        let known = self.made.iter().find(|(other, _)| *other == key);
        known.map(|(_, pipeline)| pipeline.clone()).unwrap_or_else(|| {
            let pipeline = self.make(gpu, key);
            self.made.push((key, pipeline.clone()));
            pipeline
        })
    }

    fn make(&mut self, gpu: &Gpu, key: PipelineKey) -> wgpu::RenderPipeline {
        puffin::profile_scope!("make pipeline");
        let sampling = key.sampling();
        // wgpu's OpenGL backend caches programs by module and entry point, whatever their constants.
        if gpu.is_opengl() {
            self.modules = Default::default();
        }
        let module = &*self.modules[sampling as usize]
            .get_or_insert_with(|| kernel::module(gpu, viewcone_shaders::DRAW, sampling));
        let mut layouts = vec![&self.view_layout, &self.texture_layout];
        if key.pulls {
            layouts.push(
                self.pull_layout
                    .get_or_insert_with(|| kernel::layout(gpu, &[(wgpu::ShaderStages::VERTEX, READ_ONLY); 4])),
            );
        }
        let ((vertex, buffers, fragment), constants, targets) = (key.stages(), key.constants(), key.targets());
        let options = || wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
        let cull_mode = key.surface.filter(|traits| !traits.two_sided).map(|_| wgpu::Face::Back);
        gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: fragment,
            layout: Some(&kernel::pipeline_layout(gpu, &layouts)),
            vertex: wgpu::VertexState { module, entry_point: Some(vertex), compilation_options: options(), buffers },
            fragment: fragment.map(|fragment| wgpu::FragmentState {
                module,
                entry_point: Some(fragment),
                compilation_options: options(),
                targets: &targets[..usize::from(!key.mode.casts) + usize::from(key.mode.captures)],
            }),
            primitive: wgpu::PrimitiveState { cull_mode, ..Default::default() },
            depth_stencil: Some(key.depth()),
            multisample: wgpu::MultisampleState { count: key.mode.samples.count(), ..Default::default() },
            multiview: None,
            cache: None,
        })
    }
}
