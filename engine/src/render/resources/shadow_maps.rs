//! The textures of shadow maps. Each is made when it is first drawn into.

use wgpu::{TextureFormat, TextureUsages};

use super::bindings::{Binding, Bound};
use super::target::{DEPTH_FORMAT, Samples, Target};
use crate::render::device::Gpu;
use crate::render::error::RenderError;
use crate::visibility::{Kind, Layer, Shadows, ViewVisibility};

/// In the order that `shadows.wgsl` binds them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum MapTexture {
    Lamps,
    LampMovers,
    Sun,
    SunMovers,
    /// Which of the sun's rays enter a room.
    SunEntrances,
}

const TEXTURES: usize = MapTexture::SunEntrances as usize + 1;

impl MapTexture {
    /// The one that a view of a shadow map draws its casters into.
    pub(crate) fn of(flood: &ViewVisibility) -> Self {
        match (flood.kind, flood.only) {
            (Kind::SunPage, Some(Layer::Moving)) => Self::SunMovers,
            (Kind::SunPage, _) => Self::Sun,
            (_, Some(Layer::Moving)) => Self::LampMovers,
            _ => Self::Lamps,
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
    /// Stands in for one that is not there, or is being drawn into.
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
        Self { textures: Default::default(), edition: 0, blank, sampler }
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
        self.edition = shadows.edition;
        Ok(())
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
        [sampler].into_iter().chain([depths; TEXTURES]).map(Binding::Other)
    }

    /// The sampler and the textures. The view of a shadow map gets blank ones.
    pub(crate) fn bindings(&self, is_picture: bool) -> impl Iterator<Item = Bound<'_>> {
        let textures = self.textures.iter().map(move |own| own.as_ref().filter(|_| is_picture).unwrap_or(&self.blank));
        [Bound::Sampler(&self.sampler)].into_iter().chain(textures.map(|target| Bound::Texture(&target.view)))
    }
}

fn create(gpu: &Gpu, size: [u32; 2], format: TextureFormat) -> Result<Target, RenderError> {
    Target::create(gpu, size, format, Samples::One, TextureUsages::TEXTURE_BINDING)
}
