//! What a view needs of the frame's other views: the shadow maps, and the pictures that its mirrors show.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, IVec4, Vec4};
use viewcone_shaders::constants::{CASCADES, MOST_MIRRORS};

use crate::visibility::{Cascade, Reflection, SUN_DEPTH, Shadows, ViewList, ViewVisibility};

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
        flood: &ViewVisibility,
        reflections: impl Iterator<Item = &'a Reflection>,
        shadows: Option<&Shadows>,
        views: &ViewList,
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
        shadows.inspect(|shadows| extras.add_sun(shadows, views, flood.projection.eye()));
        Some(extras).filter(|extras| flood.clip_plane.is_some() || extras.mirror_count + extras.cascade_count > 0)
    }

    fn add_sun(&mut self, shadows: &Shadows, views: &ViewList, eye: DVec3) {
        for (entry, Cascade { projection, half_width }) in self.cascades.iter_mut().zip(&shadows.cascades) {
            let axes = [projection.right, projection.up, projection.forward];
            *entry =
                DVec3::from(axes.map(|axis| axis.dot(shadows.focus - projection.eye()))).extend(*half_width).as_vec4();
            self.sun_axes = axes.map(|axis| axis.extend(axis.dot(eye - shadows.focus)).as_vec4());
            self.sun_depth = (SUN_DEPTH * projection.space.metre()) as f32;
            self.enters_rooms |=
                u32::from(views.cascade_enters_rooms(self.cascade_count as usize)) << self.cascade_count;
            self.cascade_count += 1;
        }
        self.cascades[self.cascade_count as usize..].fill(Vec4::splat(f32::MAX));
    }
}
