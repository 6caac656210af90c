//! The textures of shadow maps. Each is made when it is first drawn into.

use viewcone_shaders::Sampling;
use wgpu::{TextureFormat, TextureUsages};

use super::bindings::{Binding, Bound};
use super::kernel;
use super::target::{DEPTH_FORMAT, Samples, Target};
use crate::render::device::Gpu;
use crate::render::error::RenderError;
use crate::visibility::{Kind, Layer, Shadows, ViewVisibility};

/// Movers are drawn over a copy of the still casters, so that a fragment filters one map and not two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum MapTexture {
    Lamps,
    LampsWithMovers,
    Sun,
    SunWithMovers,
    /// Which of the sun's rays enter a room.
    SunEntrances,
}

const TEXTURES: usize = MapTexture::SunEntrances as usize + 1;

impl MapTexture {
    /// The one that a view of a shadow map draws its casters into.
    pub(crate) fn of(flood: &ViewVisibility) -> Self {
        match (flood.kind, flood.only) {
            (Kind::SunPage, Some(Layer::Moving)) => Self::SunWithMovers,
            (Kind::SunPage, _) => Self::Sun,
            (_, Some(Layer::Moving)) => Self::LampsWithMovers,
            _ => Self::Lamps,
        }
    }

    /// The one that its maps start as copies of.
    pub(crate) fn still(self) -> Option<Self> {
        match self {
            Self::LampsWithMovers => Some(Self::Lamps),
            Self::SunWithMovers => Some(Self::Sun),
            _ => None,
        }
    }

    pub(crate) fn is_suns(self) -> bool {
        self >= Self::Sun
    }

    pub(crate) fn format(self) -> TextureFormat {
        if self == Self::SunEntrances { TextureFormat::Depth16Unorm } else { DEPTH_FORMAT }
    }
}

#[derive(Debug)]
pub(crate) struct ShadowMaps {
    textures: [Option<Target>; TEXTURES],
    /// That of the last shadows that were drawn into those.
    pub(crate) edition: u64,
    has_movers: bool,
    /// Stands in for one that is not there, or is not read.
    blank: Target,
    sampler: wgpu::Sampler,
}

impl ShadowMaps {
    pub(super) fn new(gpu: &Gpu) -> Self {
        let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            compare: Some(wgpu::CompareFunction::GreaterEqual),
            ..Default::default()
        });
        let blank = create(gpu, [1; 2], DEPTH_FORMAT).expect("every device can make one texel");
        Self { textures: Default::default(), edition: 0, has_movers: false, blank, sampler }
    }

    /// Makes the textures that a frame draws into. Whenever their sizes change, it draws all that it samples.
    pub(crate) fn reserve(
        &mut self,
        gpu: &Gpu,
        shadows: &Shadows,
        drawn: impl Iterator<Item = MapTexture>,
    ) -> Result<(), RenderError> {
        for texture in drawn {
            let size = if texture.is_suns() { shadows.sun_size() } else { shadows.atlas_size() };
            let kept = &mut self.textures[texture as usize];
            if kept.as_ref().is_none_or(|kept| kept.size() != size) {
                *kept = Some(create(gpu, size, texture.format())?);
            }
        }
        (self.edition, self.has_movers) = (shadows.edition, shadows.has_movers);
        Ok(())
    }

    /// For a frame that has no shadows.
    pub(crate) fn release(&mut self, gpu: &Gpu) {
        if self.textures.iter().any(Option::is_some) {
            // That drops the bind groups that hold them.
            gpu.created.resources.add();
        }
        (self.textures, self.edition) = Default::default();
    }

    pub(crate) fn target(&self, texture: MapTexture) -> &Target {
        self.textures[texture as usize].as_ref().expect("it is reserved")
    }

    pub(super) fn layout() -> impl Iterator<Item = Binding> {
        let depths = wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Depth,
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        let sampler = wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Comparison);
        [sampler, depths, depths, depths].map(Binding::Other).into_iter().chain([kernel::attachment(Sampling::Single)])
    }

    /// The sampler and the textures, for a view that draws into a picture, or else into this texture.
    pub(crate) fn bindings(&self, drawn: Option<MapTexture>) -> impl Iterator<Item = Bound<'_>> {
        use MapTexture::{Lamps, LampsWithMovers, Sun, SunEntrances, SunWithMovers};
        let read = match drawn {
            None if self.has_movers => [Some(LampsWithMovers), Some(SunWithMovers), Some(SunEntrances), None],
            None => [Some(Lamps), Some(Sun), Some(SunEntrances), None],
            Some(texture) => [None, None, None, texture.still()],
        };
        let targets = read.map(|texture| self.textures[texture? as usize].as_ref());
        let textures = targets.map(|target| Bound::Texture(&target.unwrap_or(&self.blank).view));
        [Bound::Sampler(&self.sampler)].into_iter().chain(textures)
    }
}

fn create(gpu: &Gpu, size: [u32; 2], format: TextureFormat) -> Result<Target, RenderError> {
    Target::create(gpu, size, format, Samples::One, TextureUsages::TEXTURE_BINDING)
}
