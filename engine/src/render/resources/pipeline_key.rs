//! All that sets one render pipeline apart from another.

use viewcone_shaders::{Sampling, constants};

use super::shadow_maps::MapTexture;
use super::target::{DEPTH_FORMAT, OBJECT_FORMAT, Samples};
use crate::render::records::{INSTANCE_BYTES, SPILL_BYTES};
use crate::world::Vertex;

/// What the colours of a picture mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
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
    /// How many lamps were tested for the surface that a pixel shows: black for none, and then by doublings through blue,
    /// green, yellow and red to white for [`HOTTEST_LAMP_TESTS`](Self::HOTTEST_LAMP_TESTS) or more.
    LampTests,
}

impl Shading {
    /// The linear colour that each surface adds to a picture of [`Shading::Overdraw`].
    pub const OVERDRAW_STEP: [f32; 3] = [constants::OVERDRAW_RED, constants::OVERDRAW_GREEN, constants::OVERDRAW_BLUE];
    /// The tests that make a pixel white in a picture of [`Shading::LampTests`].
    pub const HOTTEST_LAMP_TESTS: u32 = constants::HOTTEST_LAMP_TESTS;
}

/// What a bucket's materials ask of the fragment shader.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct SurfaceKey {
    pub(crate) textures: bool,
    pub(crate) glow: bool,
    pub(crate) lightmaps: bool,
    pub(crate) cutout: bool,
    pub(crate) sky: bool,
    pub(crate) two_sided: bool,
    pub(crate) upright: bool,
    pub(crate) blended: bool,
    pub(crate) mirrors: bool,
}

/// What a view asks of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ViewKey {
    pub(crate) format: wgpu::TextureFormat,
    pub(crate) samples: Samples,
    pub(crate) captures: bool,
    /// Whether it counts its fragments.
    pub(crate) counts: bool,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    Surface(SurfaceKey),
    Sky,
    /// It clears a viewport.
    Clear,
    /// It copies the still casters into a viewport.
    StillCasters,
    /// It notes which of the sun's rays enter a room.
    Entrances,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PipelineKey {
    pub(crate) view: ViewKey,
    pub(crate) content: Content,
    /// Whether it pulls its own vertices.
    pub(crate) pulls: bool,
    pub(crate) depth_only: bool,
}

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
        let [captures, counts, apertures, is_parallel, lamps, found, overlaps, shadows, is_reflected, casts] =
            [false; _];
        Self {
            format,
            samples,
            captures,
            counts,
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

    /// For the shadow maps of a frame whose pictures have this key.
    pub(crate) fn for_casters(self) -> Self {
        Self { overlaps: self.overlaps, casts: true, ..Self::plain(DEPTH_FORMAT, Samples::One, Shading::Lit) }
    }

    /// For the sun's entrances.
    pub(crate) fn for_entrances(self, apertures: bool) -> Self {
        Self { format: MapTexture::SunEntrances.format(), apertures, ..self.for_casters() }
    }

    pub(crate) fn can_have_sky(self) -> bool {
        !self.casts && self.shading != Shading::Overdraw
    }
}

impl PipelineKey {
    /// For one triangle over a whole viewport. Only the sky and the entrances care what the view's rays do.
    pub(crate) fn fill(view: ViewKey, content: Content) -> Self {
        let blank = ViewKey { apertures: false, is_parallel: false, is_reflected: false, ..view };
        Self {
            view: if matches!(content, Content::Sky | Content::Entrances) { view } else { blank },
            content,
            pulls: false,
            depth_only: false,
        }
    }

    /// Every surface stops the sun on both sides.
    pub(super) fn culls_backs(&self) -> bool {
        let is_sun = self.view.casts && self.view.is_parallel;
        !is_sun && self.surface().is_some_and(|surface| !surface.two_sided)
    }

    fn surface(&self) -> Option<SurfaceKey> {
        if let Content::Surface(surface) = self.content { Some(surface) } else { None }
    }

    fn switches(&self) -> SurfaceKey {
        self.surface().unwrap_or_default()
    }

    /// Whether it decides for itself if a sample is covered, or how deep that is.
    fn tests_samples(&self) -> bool {
        let ViewKey { apertures, is_parallel, is_reflected, .. } = self.view;
        apertures || self.surface().is_some_and(|surface| surface.cutout || is_parallel || is_reflected)
    }

    pub(super) fn sampling(&self) -> Sampling {
        match self.view.samples.sampling() {
            Sampling::Shared if self.tests_samples() => Sampling::Each,
            sampling => sampling,
        }
    }

    pub(super) fn stages(&self) -> (&'static str, &'static [wgpu::VertexBufferLayout<'static>], Option<&'static str>) {
        let ViewKey { casts, apertures, is_parallel, .. } = self.view;
        let fragment = match self.content {
            Content::Clear => return ("sky_vertex", &[], (!casts).then_some("clear_fragment")),
            Content::Sky => return ("sky_vertex", &[], Some(if apertures { "tested_sky" } else { "plain_sky" })),
            Content::StillCasters => return ("sky_vertex", &[], Some("still_casters")),
            Content::Entrances => return ("sky_vertex", &[], Some("entrance_fragment")),
            Content::Surface(surface) if casts && surface.cutout => Some("cutout_caster"),
            Content::Surface(_) if casts => apertures.then_some("sided_caster"),
            Content::Surface(_) if is_parallel => Some("parallel_fragment"),
            Content::Surface(surface) if self.tests_samples() || surface.blended => Some("tested_fragment"),
            Content::Surface(_) => Some("plain_fragment"),
        };
        let vertex = if casts && !self.switches().cutout { "caster_vertex" } else { "surface_vertex" };
        if self.pulls { ("pulled_vertex", &SPILL, fragment) } else { (vertex, &LISTS, fragment) }
    }

    pub(super) fn constants(&self) -> [(&'static str, f64); 21] {
        use wgpu::TextureFormat::{Rg11b10Ufloat, Rgba16Float, Rgba32Float};
        let (view, surface) = (self.view, self.switches());
        [
            ("ENCODE", !view.format.is_srgb() && !matches!(view.format, Rgba16Float | Rgba32Float | Rg11b10Ufloat)),
            ("APERTURES", view.apertures),
            ("PARALLEL", view.is_parallel || view.casts),
            ("LAMPS", view.lamps),
            ("FOUND", view.found),
            ("OVERLAPS", view.overlaps),
            ("SHADOWS", view.shadows),
            ("REFLECTED", view.is_reflected),
            ("MIRRORS", surface.mirrors),
            ("COLOR_BY_LIGHTS", view.shading == Shading::Shadows),
            ("COLOR_BY_LAMP_TESTS", view.shading == Shading::LampTests),
            ("COUNTS", view.counts && !self.depth_only),
            ("TEXTURES", surface.textures),
            ("GLOW", surface.glow),
            ("LIGHTMAPS", surface.lightmaps),
            ("CUTOUT", surface.cutout),
            ("UPRIGHT", surface.upright),
            ("SKY", surface.sky),
            ("BLENDED", surface.blended),
            ("COLOR_BY_CELL", view.shading == Shading::Cells),
            ("OVERDRAW", view.shading == Shading::Overdraw),
        ]
        .map(|(name, is_on)| (name, f64::from(u8::from(is_on))))
    }

    fn adds_overdraw(&self) -> bool {
        self.view.shading == Shading::Overdraw && !self.depth_only && self.content != Content::Clear
    }

    pub(super) fn targets(&self) -> [Option<wgpu::ColorTargetState>; 2] {
        let blends = self.switches().blended || self.adds_overdraw();
        let mask = |writes: bool| if writes { wgpu::ColorWrites::ALL } else { wgpu::ColorWrites::empty() };
        let blend = blends.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING);
        [
            Some(wgpu::ColorTargetState { format: self.view.format, blend, write_mask: mask(!self.depth_only) }),
            Some(wgpu::ColorTargetState { format: OBJECT_FORMAT, blend: None, write_mask: mask(!blends) }),
        ]
    }

    /// Depth is reversed: 1 at the near plane and 0 at infinity.
    pub(super) fn depth(&self) -> wgpu::DepthStencilState {
        use wgpu::CompareFunction::{Always, GreaterEqual};
        // A decal lies in its wall's plane, and must win.
        let decal = wgpu::DepthBiasState { constant: 32, slope_scale: 0.25, clamp: 0.0 };
        let clears = matches!(self.content, Content::Clear | Content::StillCasters | Content::Entrances);
        wgpu::DepthStencilState {
            format: if self.view.casts { self.view.format } else { DEPTH_FORMAT },
            depth_write_enabled: clears
                || self.surface().is_some_and(|surface| !surface.blended) && !self.adds_overdraw(),
            depth_compare: if clears || self.adds_overdraw() { Always } else { GreaterEqual },
            stencil: Default::default(),
            bias: if self.switches().blended { decal } else { Default::default() },
        }
    }
}
