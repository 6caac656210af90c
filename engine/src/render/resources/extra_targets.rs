//! The textures that a frame's other views draw into: the shadow maps and the reflection atlases.

use wgpu::TextureUsages;

use super::bindings::Bound;
use super::buffers;
use super::shadow_maps::ShadowMaps;
use super::target::{Attachments, OBJECT_FORMAT, Samples, Target};
use crate::render::device::Gpu;
use crate::render::error::RenderError;
use crate::visibility::Reflection;

/// No uniform that a view can lack is larger.
const ZERO_BYTES: u64 = 512;
/// Pictures of reflections grow by so many pixels at a time, and never shrink.
const GROWTH: u32 = 256;

/// The pictures of all the reflections that are equally many mirrors deep.
#[derive(Debug)]
pub(crate) struct ReflectionAtlas {
    pub(crate) target: Target,
    pub(crate) attachments: Attachments,
}

#[derive(Debug)]
pub(crate) struct ExtraTargets {
    /// The first is one mirror deep.
    pub(crate) reflection_atlases: Vec<ReflectionAtlas>,
    pub(crate) shadow_maps: ShadowMaps,
    /// These two stand in for what is not there.
    blank: Target,
    zeros: buffers::Buffer,
}

impl ExtraTargets {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        let blank = Target::create(gpu, [1; 2], OBJECT_FORMAT, Samples::One, TextureUsages::TEXTURE_BINDING);
        Self {
            reflection_atlases: Vec::new(),
            shadow_maps: ShadowMaps::new(gpu),
            blank: blank.expect("every device can make one texel"),
            zeros: buffers::create(gpu, "zeros", ZERO_BYTES, wgpu::BufferUsages::UNIFORM),
        }
    }

    /// They are like the frame's own target and attachments.
    pub(crate) fn reserve_reflection_atlases(
        &mut self,
        gpu: &Gpu,
        reflections: &[Reflection],
        (format, own): (wgpu::TextureFormat, &Attachments),
    ) -> Result<(), RenderError> {
        for (at, level) in reflections.chunk_by(|a, b| a.repeat == b.repeat).enumerate() {
            let old = (at < self.reflection_atlases.len()).then(|| self.reflection_atlases.remove(at));
            let size = [0, 1].map(|axis| {
                let ends = level.iter().map(|Reflection { camera, .. }| camera.offset[axis] + camera.size[axis]);
                ends.chain(old.as_ref().map(|old| old.target.size()[axis])).max().unwrap_or(1).next_multiple_of(GROWTH)
            });
            let (target, last) =
                match old.filter(|old| (old.target.size(), old.target.texture.format()) == (size, format)) {
                    Some(old) => (old.target, Some(old.attachments)),
                    None => (Target::create(gpu, size, format, Samples::One, TextureUsages::TEXTURE_BINDING)?, None),
                };
            let attachments = Attachments::new(gpu, &target, own.samples, own.objects.is_some(), last)?;
            self.reflection_atlases.insert(at, ReflectionAtlas { target, attachments });
        }
        Ok(())
    }

    pub(crate) fn zeros<T>(&self) -> Bound<'_> {
        const { assert!(size_of::<T>() as u64 <= ZERO_BYTES) };
        Bound::Window { buffer: &self.zeros, offset: 0, size: size_of::<T>() as u64 }
    }

    /// For a view that is so many mirrors deep. A shadow map's own view has none.
    pub(crate) fn reflections(&self, depth: Option<usize>) -> Bound<'_> {
        let atlas = depth.and_then(|depth| self.reflection_atlases.get(depth));
        Bound::Texture(&atlas.map_or(&self.blank, |atlas| &atlas.target).view)
    }
}
