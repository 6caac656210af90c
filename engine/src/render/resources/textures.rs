//! Texture arrays. Without bindless textures, one draw can reach only the layers of one array,
//! so textures are resampled to a few square sizes and stacked.

use std::ops::Range;

use super::column::{STAGING_BYTES, Uploader};
use super::memory::Counted;
use super::resampling::{self, Alpha};
use crate::jobs::Workers;
use crate::render::{Gpu, RenderError};
use crate::world::{Filter, Texture, TextureId, Wrap};

/// However large they are, so many are resampled side by side before their staging memory is waited for.
const LEAST_LAYERS_AT_ONCE: usize = 8;

/// A cutout is read from no mipmap with a smaller side, since a few texels can only be all there or all gone.
const LEAST_CUTOUT_SIDE: u32 = 8;

/// A texture, and what decides how it is resampled.
pub(crate) type Layer = (TextureId, Filter, Alpha);

/// Textures that will share an array.
#[derive(Debug, Default)]
pub(crate) struct TextureArray {
    pub(crate) side: u32,
    /// `None` for a layer that is free again.
    pub(crate) layers: Vec<Option<Layer>>,
    array: Option<Counted<wgpu::Texture>>,
    /// The layers that `array` lacks.
    fresh: Vec<usize>,
}

impl TextureArray {
    pub(crate) fn of_side(side: u32) -> Self {
        Self { side, ..Self::default() }
    }

    /// The most layers that it may have. Many drivers cannot make one image of more bytes than this.
    pub(crate) fn room(&self, most_layers: usize) -> usize {
        most_layers.min((1 << 29) / (self.side.max(1) as usize).pow(2) / 4)
    }

    pub(crate) fn layer_of(&mut self, layer: Layer) -> u32 {
        let find = |wanted| self.layers.iter().position(|&layer| layer == wanted);
        if let Some(known) = find(Some(layer)) {
            return known as u32;
        }
        let free = find(None).unwrap_or(self.layers.len());
        self.layers.resize(self.layers.len().max(free + 1), None);
        self.layers[free] = Some(layer);
        self.fresh.push(free);
        free as u32
    }

    /// Frees the layers of textures that have been replaced.
    pub(crate) fn forget(&mut self, textures: &Range<u32>) {
        for layer in &mut self.layers {
            layer.take_if(|(texture, ..)| textures.contains(&texture.0));
        }
    }

    pub(crate) fn upload(
        &mut self,
        uploader: &mut Uploader,
        textures: &[Texture],
        mipmaps: bool,
        most_layers: usize,
        workers: &Workers,
    ) -> Result<wgpu::TextureView, RenderError> {
        let (gpu, side) = (uploader.gpu, self.side.max(1));
        let levels = if mipmaps { side.ilog2() + 1 } else { 1 };
        let array = match self.array.take() {
            Some(array) if array.width() == side && array.depth_or_array_layers() as usize >= self.layers.len() => {
                array
            }
            outgrown => {
                // Growing uploads every layer again, so it must be rare.
                let doubled = outgrown.map_or(0, |array| 2 * array.depth_or_array_layers() as usize);
                self.fresh = (0..self.layers.len()).collect();
                create(gpu, side, levels, self.layers.len().max(doubled.min(self.room(most_layers))))
            }
        };
        self.fresh.retain(|&layer| self.layers[layer].is_some());
        let layer_bytes: usize = (0..levels).map(|level| 4 * (side as usize >> level).pow(2)).sum();
        for layers in self.fresh.chunks((STAGING_BYTES as usize / layer_bytes).max(LEAST_LAYERS_AT_ONCE)) {
            workers.for_each(layers.iter(), |&layer| {
                if let Some((texture, filter, alpha)) = self.layers[layer] {
                    puffin::profile_scope!("prepare texture");
                    let write = |level, texels: &[[u8; 4]]| write_level(gpu, &array, layer as u32, level, texels);
                    resampling::levels(textures[texture.index()].clone(), side, filter, alpha, levels, write);
                }
            });
            uploader.count(layers.len() * layer_bytes)?;
        }
        self.fresh.clear();
        let dimension = Some(wgpu::TextureViewDimension::D2Array);
        Ok(self.array.insert(array).create_view(&wgpu::TextureViewDescriptor { dimension, ..Default::default() }))
    }
}

fn write_level(gpu: &Gpu, array: &wgpu::Texture, layer: u32, mip_level: u32, texels: &[[u8; 4]]) {
    let (side, origin) = (array.width() >> mip_level, wgpu::Origin3d { x: 0, y: 0, z: layer });
    gpu.queue.write_texture(
        wgpu::TexelCopyTextureInfo { mip_level, origin, ..array.as_image_copy() },
        texels.as_flattened(),
        wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(side * 4), rows_per_image: None },
        wgpu::Extent3d { width: side, height: side, depth_or_array_layers: 1 },
    );
}

fn create(gpu: &Gpu, side: u32, levels: u32, layers: usize) -> Counted<wgpu::Texture> {
    // wgpu's OpenGL backend takes one layer for a plain texture, and a multiple of six for cubes.
    let layers = layers.max(2) as u32;
    let layers = layers + u32::from(layers.is_multiple_of(6) && gpu.is_opengl());
    let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
        label: Some("texture array"),
        size: wgpu::Extent3d { width: side, height: side, depth_or_array_layers: layers },
        mip_level_count: levels,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8UnormSrgb,
        usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
    });
    Counted::texture(gpu, texture)
}

/// The side of the square, a power of two, that has about as many texels as the texture. Sharp
/// texels that do not divide it need more, so that their edges stay in place.
pub(crate) fn side_for(texture: &Texture, filter: Filter) -> u32 {
    const SHARP_SIDE: u32 = 512;
    let (width, height) = (texture.width, texture.height);
    match filter {
        Filter::Linear => ((f64::from(width) * f64::from(height)).sqrt() * 0.9).ceil().log2().ceil().exp2() as u32,
        Filter::Nearest if width.is_power_of_two() && height.is_power_of_two() => width.max(height),
        Filter::Nearest => (2 * width.max(height)).next_power_of_two().max(SHARP_SIDE),
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Sampler {
    pub(crate) wrap: [Wrap; 2],
    pub(crate) filter: Filter,
    pub(crate) cutout: bool,
}

impl Sampler {
    /// For an array of this side.
    pub(crate) fn create(self, gpu: &Gpu, side: u32, anisotropy: u16) -> wgpu::Sampler {
        let [address_mode_u, address_mode_v] = self.wrap.map(|wrap| match wrap {
            Wrap::Repeat => wgpu::AddressMode::Repeat,
            Wrap::Clamp => wgpu::AddressMode::ClampToEdge,
            Wrap::Mirror => wgpu::AddressMode::MirrorRepeat,
        });
        let (filter, anisotropy_clamp) = match self.filter {
            Filter::Linear => (wgpu::FilterMode::Linear, anisotropy),
            Filter::Nearest => (wgpu::FilterMode::Nearest, 1),
        };
        gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            address_mode_u,
            address_mode_v,
            mag_filter: filter,
            min_filter: filter,
            mipmap_filter: wgpu::FilterMode::Linear,
            anisotropy_clamp,
            lod_max_clamp: if self.cutout { (side / LEAST_CUTOUT_SIDE).max(1).ilog2() as f32 } else { 32.0 },
            ..Default::default()
        })
    }
}
