//! What a view needs of the frame's other views: the shadow maps, and the pictures that its mirrors show.

use bytemuck::{Pod, Zeroable};
use glam::{IVec4, Vec4};
use viewcone_shaders::constants::MOST_MIRRORS;

use super::shadows::SunUniform;
use crate::visibility::{Reflection, Shadows, ViewVisibility};

/// `Extras` in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Extras {
    clip_plane: Vec4,
    sun: SunUniform,
    mirror_count: u32,
    padding: [u32; 3],
    mirrors: [IVec4; MOST_MIRRORS as usize],
}

impl Extras {
    /// `None` if it would be all zeros. `reflections` are those that it sees.
    pub(crate) fn new<'a>(
        flood: &ViewVisibility,
        reflections: impl Iterator<Item = &'a Reflection>,
        shadows: Option<&Shadows>,
    ) -> Option<Self> {
        let (mut extras, [left, top]) = (Self::zeroed(), flood.projection.camera.offset.map(u32::cast_signed));
        extras.clip_plane = flood.clip_plane.map_or(Vec4::ZERO, |_| flood.near_plane());
        for (entry, reflection) in extras.mirrors.iter_mut().zip(reflections) {
            let [[x, y], [from_x, from_y]] =
                [reflection.camera.offset, reflection.corner].map(|pixel| pixel.map(u32::cast_signed));
            let sign = if reflection.is_flipped { -1 } else { 1 };
            *entry = IVec4::new(reflection.mirror.cast_signed(), x - sign * (left + from_x), y - top - from_y, sign);
            extras.mirror_count += 1;
        }
        let sun = shadows.and_then(|shadows| SunUniform::new(shadows, &flood.projection));
        extras.sun = sun.unwrap_or(extras.sun);
        Some(extras).filter(|extras| flood.clip_plane.is_some() || extras.mirror_count > 0 || sun.is_some())
    }
}
