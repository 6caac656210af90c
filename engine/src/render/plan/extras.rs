//! What a view needs of the frame's other views: the shadow maps, and the pictures that its mirrors show.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, IVec4, Vec4};
use viewcone_shaders::constants::{CASCADES, MOST_MIRRORS};
use wgpu::TextureUsages;

use crate::render::resources::buffers;
use crate::render::resources::target::{Attachments, DEPTH_FORMAT, OBJECT_FORMAT, Samples, Target};
use crate::render::{Gpu, RenderError};
use crate::visibility::{Cascade, Reflection, SUN_DEPTH, Shadows, ViewVisibility};

/// Pictures of reflections grow by so many pixels at a time, and never shrink.
const GROWTH: u32 = 256;

/// `Extras` in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Extras {
    clip_plane: Vec4,
    sun_axes: [Vec4; 3],
    cascades: [Vec4; CASCADES as usize],
    cascade_count: u32,
    enters_rooms: u32,
    sun_depth: f32,
    mirror_count: u32,
    mirrors: [IVec4; MOST_MIRRORS as usize],
}

impl Extras {
    /// `None` if it would be all zeros. `reflections` are those that it sees.
    pub(crate) fn new<'a>(
        sight: &ViewVisibility,
        reflections: impl Iterator<Item = &'a Reflection>,
        shadows: Option<&Shadows>,
    ) -> Option<Self> {
        let (mut extras, [left, top]) = (Self::zeroed(), sight.projection.camera.offset.map(u32::cast_signed));
        extras.clip_plane = sight.clip_plane.map_or(Vec4::ZERO, |_| sight.near_plane());
        for (entry, reflection) in extras.mirrors.iter_mut().zip(reflections) {
            let [[x, y], [from_x, from_y]] =
                [reflection.camera.offset, reflection.corner].map(|pixel| pixel.map(u32::cast_signed));
            let sign = if reflection.is_flipped { -1 } else { 1 };
            *entry = IVec4::new(reflection.mirror.cast_signed(), x - sign * (left + from_x), y - top - from_y, sign);
            extras.mirror_count += 1;
        }
        shadows.inspect(|shadows| extras.add_sun(shadows, sight.projection.eye()));
        Some(extras).filter(|extras| sight.clip_plane.is_some() || extras.mirror_count + extras.cascade_count > 0)
    }

    fn add_sun(&mut self, shadows: &Shadows, eye: DVec3) {
        for (entry, map) in self.cascades.iter_mut().zip(shadows.sun()) {
            let Cascade { projection, half_width } = &map.cascade;
            let axes = [projection.right, projection.up, projection.forward];
            *entry =
                DVec3::from(axes.map(|axis| axis.dot(shadows.focus - projection.eye()))).extend(*half_width).as_vec4();
            self.sun_axes = axes.map(|axis| axis.extend(axis.dot(eye - shadows.focus)).as_vec4());
            self.sun_depth = (SUN_DEPTH * projection.space.metre()) as f32;
            self.enters_rooms |= u32::from(map.enters_rooms) << self.cascade_count;
            self.cascade_count += 1;
        }
        self.cascades[self.cascade_count as usize..].fill(Vec4::splat(f32::MAX));
    }
}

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
    /// The lamps', and the sun's.
    pub(crate) shadow_maps: [Option<Target>; 2],
    /// That of the last shadows that were drawn into those.
    pub(crate) edition: u64,
    /// These two stand in for what is not there.
    blank: Target,
    pub(crate) zeros: wgpu::Buffer,
}

impl ExtraTargets {
    pub(crate) fn new(gpu: &Gpu) -> Self {
        let blank = Target::create(gpu, [1; 2], OBJECT_FORMAT, Samples::One, TextureUsages::TEXTURE_BINDING);
        Self {
            reflection_atlases: Vec::new(),
            shadow_maps: [None, None],
            edition: 0,
            blank: blank.expect("every device can make one texel"),
            zeros: buffers::create(gpu, "zeros", size_of::<Extras>() as u64, wgpu::BufferUsages::UNIFORM),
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

    pub(crate) fn reserve_shadow_maps(&mut self, gpu: &Gpu, shadows: &Shadows) -> Result<(), RenderError> {
        for (map, size) in self.shadow_maps.iter_mut().zip(shadows.sizes()) {
            if let Some(size) = size.filter(|&size| map.as_ref().is_none_or(|map| map.size() != size)) {
                *map = Some(Target::create(gpu, size, DEPTH_FORMAT, Samples::One, TextureUsages::TEXTURE_BINDING)?);
            }
        }
        self.edition = shadows.edition;
        Ok(())
    }

    /// The shadow maps, and the reflections for a view that is so many mirrors deep. A shadow map's own view has none.
    pub(crate) fn textures(&self, depth: Option<usize>) -> [wgpu::BindingResource<'_>; 3] {
        let [lamps, sun] = self.shadow_maps.each_ref().map(|map| map.as_ref().filter(|_| depth.is_some()));
        let reflections = depth.and_then(|depth| self.reflection_atlases.get(depth)).map(|atlas| &atlas.target);
        [lamps, sun, reflections].map(|target| wgpu::BindingResource::TextureView(&target.unwrap_or(&self.blank).view))
    }
}
