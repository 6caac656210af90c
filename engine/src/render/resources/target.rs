//! What a frame is drawn into.

use std::sync::Arc;

use viewcone_shaders::Sampling;
use wgpu::TextureUsages;

use super::bindings::Bound;
use super::memory::Allocation;
use crate::render::error::within_limit;
use crate::render::{Gpu, RenderError};

pub(crate) const DEPTH_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Depth32Float;
/// The four bytes of an id. No 32-bit integer format can be multisampled everywhere.
pub(crate) const OBJECT_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

/// How many samples each pixel has (MSAA).
#[doc(alias = "MSAA")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Samples {
    /// One, at its centre.
    #[default]
    One,
    /// Four, which smooths edges. The target itself still has one.
    Four,
}

impl Samples {
    /// As a number.
    pub fn count(self) -> u32 {
        self.offsets().len() as u32
    }

    /// How far right of its pixel's centre each lies, and how far below. Every API has these.
    pub(crate) fn offsets(self) -> &'static [[f64; 2]] {
        const FOUR: [[f64; 2]; viewcone_shaders::constants::MANY_SAMPLES as usize] =
            [[-0.125, -0.375], [0.375, -0.125], [-0.375, 0.125], [0.125, 0.375]];
        if self == Self::One { &[[0.0; 2]] } else { &FOUR }
    }

    pub(crate) fn sampling(self) -> Sampling {
        if self == Self::One { Sampling::Single } else { Sampling::Shared }
    }
}

/// A texture to draw into. A frame clears all of it, and brings its own depth buffer.
///
/// The renderer keeps no hold on it once its frame is finished, so a swap chain can be resized.
///
/// ```
/// use viewcone::{Frame, Gpu, Level, Renderer, Target};
///
/// let (level, gpu) = (Level::generate("halls,cells=4")?, Gpu::open()?);
/// let mut renderer = Renderer::new(&gpu)?;
/// // For a window, pass each frame's surface texture to `Target::new`.
/// let target = Target::offscreen(&gpu, [64, 36])?;
/// let cameras = [level.spawns()[0].camera(target.size())];
/// Frame::default().draw(level.world(), &cameras, &mut renderer, &target)?;
/// renderer.finish()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Target {
    pub(crate) texture: wgpu::Texture,
    pub(crate) view: wgpu::TextureView,
    /// A host's has none.
    _allocation: Option<Arc<Allocation>>,
}

impl Target {
    /// Wraps a host's texture or a window's. It needs `RENDER_ATTACHMENT` usage, one sample and
    /// a colour format that blends. Float formats get linear colour, and the rest sRGB.
    pub fn new(texture: &wgpu::Texture) -> Self {
        let first_level = wgpu::TextureViewDescriptor { mip_level_count: Some(1), ..Default::default() };
        Self { texture: texture.clone(), view: texture.create_view(&first_level), _allocation: None }
    }

    /// A texture of its own, for drawing without a window.
    pub fn offscreen(gpu: &Gpu, size: [u32; 2]) -> Result<Self, RenderError> {
        let trap = crate::render::ErrorTrap::set(&gpu.device);
        let target =
            Self::create(gpu, size, wgpu::TextureFormat::Rgba8UnormSrgb, Samples::One, TextureUsages::COPY_SRC);
        trap.check().and(target).map(|target| Self { _allocation: None, ..target })
    }

    pub(crate) fn create(
        gpu: &Gpu,
        [width, height]: [u32; 2],
        format: wgpu::TextureFormat,
        samples: Samples,
        usage: TextureUsages,
    ) -> Result<Self, RenderError> {
        within_limit(
            "pixels along a side",
            width.max(height).into(),
            gpu.device.limits().max_texture_dimension_2d.into(),
        )?;
        if usage.contains(TextureUsages::TEXTURE_BINDING) {
            gpu.created.resources.add();
        }
        let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("target"),
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: samples.count(),
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: TextureUsages::RENDER_ATTACHMENT | usage,
            view_formats: &[],
        });
        Ok(Self { _allocation: Some(Arc::new(Allocation::of_texture(gpu, &texture))), ..Self::new(&texture) })
    }

    /// Its width and height.
    pub fn size(&self) -> [u32; 2] {
        [self.texture.width(), self.texture.height()]
    }
}

/// What a frame draws into besides the host's target.
#[derive(Debug)]
pub(crate) struct Attachments {
    pub(crate) samples: Samples,
    depth: Target,
    /// Stands in for the target if there are several samples, and is resolved into it.
    multisampled: Option<Target>,
    /// Only in a capture.
    pub(crate) objects: Option<Target>,
}

impl Attachments {
    /// Reuses what it can of the last frame's.
    pub(crate) fn new(
        gpu: &Gpu,
        target: &Target,
        samples: Samples,
        captures: bool,
        last: Option<Self>,
    ) -> Result<Self, RenderError> {
        let last = last.filter(|last| (last.depth.size(), last.samples) == (target.size(), samples));
        let [depth, multisampled, objects] =
            last.map_or_else(Default::default, |last| [Some(last.depth), last.multisampled, last.objects]);
        let or_new = |kept: Option<Target>, format, usage| {
            let kept = kept.filter(|kept| kept.texture.format() == format);
            kept.map_or_else(|| Target::create(gpu, target.size(), format, samples, usage), Ok)
        };
        let multisampled =
            (samples != Samples::One).then(|| or_new(multisampled, target.texture.format(), TextureUsages::empty()));
        Ok(Self {
            samples,
            depth: or_new(depth, DEPTH_FORMAT, TextureUsages::TEXTURE_BINDING)?,
            multisampled: multisampled.transpose()?,
            objects: captures.then(|| or_new(objects, OBJECT_FORMAT, TextureUsages::TEXTURE_BINDING)).transpose()?,
        })
    }

    pub(crate) fn depths(&self) -> Bound<'_> {
        Bound::Texture(&self.depth.view)
    }

    pub(crate) fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        target: &Target,
        clears: bool,
        is_last: bool,
        timestamp_writes: Option<wgpu::RenderPassTimestampWrites>,
    ) -> wgpu::RenderPass<'a> {
        // A tiler need not write out what nothing will read.
        let is_kept = !is_last || self.objects.is_some();
        let color = match &self.multisampled {
            Some(own) => wgpu::RenderPassColorAttachment {
                resolve_target: is_last.then_some(&target.view),
                ..own.attached(clears, !is_last)
            },
            None => target.attached(clears, true),
        };
        // The object target's first value does not matter: a pixel with no depth shows no object.
        let colors = [Some(color), self.objects.as_ref().map(|objects| objects.attached(clears, true))];
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("draw"),
            color_attachments: &colors[..1 + usize::from(self.objects.is_some())],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth.view,
                depth_ops: Some(operations(clears.then_some(0.0), is_kept)),
                stencil_ops: None,
            }),
            timestamp_writes,
            occlusion_query_set: None,
        })
    }
}

impl Target {
    /// For a texture of shadow maps. It keeps those that are not drawn again.
    pub(crate) fn begin_shadow_pass<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        timestamp_writes: Option<wgpu::RenderPassTimestampWrites>,
    ) -> wgpu::RenderPass<'a> {
        let depth_ops = Some(operations(None, true));
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            label: Some("shadows"),
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.view,
                depth_ops,
                stencil_ops: None,
            }),
            timestamp_writes,
            ..Default::default()
        })
    }

    pub(crate) fn attached(&self, clears: bool, is_kept: bool) -> wgpu::RenderPassColorAttachment<'_> {
        let ops = operations(clears.then_some(wgpu::Color::BLACK), is_kept);
        wgpu::RenderPassColorAttachment { view: &self.view, depth_slice: None, resolve_target: None, ops }
    }
}

fn operations<T>(clear: Option<T>, is_kept: bool) -> wgpu::Operations<T> {
    let store = if is_kept { wgpu::StoreOp::Store } else { wgpu::StoreOp::Discard };
    wgpu::Operations { load: clear.map_or(wgpu::LoadOp::Load, wgpu::LoadOp::Clear), store }
}
