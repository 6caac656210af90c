//! What the shaders need to find their way in the shadow maps.

use bytemuck::{Pod, Zeroable};
use glam::{UVec2, Vec2, Vec3Swizzles, Vec4};
use viewcone_shaders::constants::{CASCADES, DRAWN_FACES_SHIFT, PAGE_TABLE_ENTRIES};

use crate::visibility::{PageCache, SUN_DEPTH, Shadows, ViewProjection};
use crate::world::World;

pub(crate) type PageTable = [u32; PAGE_TABLE_ENTRIES as usize];

/// Where a frame's shadow maps lie, and what they hold.
#[derive(Clone, Copy)]
pub(crate) struct SeenShadows<'a> {
    pub(crate) placed: &'a Shadows,
    pub(crate) pages: &'a [&'a PageCache],
}

/// `Sun` in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct SunUniform {
    axes: [Vec4; 3],
    reaches: [f32; CASCADES as usize],
    cascades: [CascadeUniform; CASCADES as usize],
    depth: f32,
    depth_a_unit: f32,
    page_texels: f32,
    padding: u32,
}

/// `Cascade` in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct CascadeUniform {
    focus: Vec2,
    pages_a_unit: f32,
    texel: f32,
    size: UVec2,
    first_entry: u32,
    padding: u32,
}

impl SeenShadows<'_> {
    /// The windows of the cascades, one after another.
    pub(super) fn page_table(self, world: &World) -> impl Iterator<Item = u32> {
        self.pages.iter().enumerate().flat_map(|(number, cache)| cache.page_table(world, number))
    }

    /// Where the map of the light in this row lies, and which of its faces are drawn. 0 if it has none.
    pub(super) fn lamp_code(self, row: u32) -> u32 {
        let lamps = &self.placed.lamps;
        lamps.of(row).map_or(0, |map| map.tile.code() | u32::from(lamps.faces_of(row)) << DRAWN_FACES_SHIFT)
    }
}

impl SunUniform {
    /// For a view that is seen through this projection. `None` if the frame has no cascades.
    pub(super) fn new(shadows: &Shadows, projection: &ViewProjection) -> Option<Self> {
        let sun = shadows.sun.filter(|_| shadows.cascades[0].reach > 0.0)?;
        let (focus, full_depth) = (sun.coordinates(shadows.focus), SUN_DEPTH * projection.space.metre());
        let (eye, mut entries) = (sun.coordinates(projection.eye()) - focus, 0);
        Some(Self {
            axes: [0, 1, 2].map(|axis| sun.axes.row(axis).extend(eye[axis]).as_vec4()),
            reaches: shadows.cascades.each_ref().map(|cascade| cascade.reach as f32),
            cascades: shadows.cascades.each_ref().map(|cascade| {
                let first_entry = entries;
                entries += cascade.size.element_product() as u32;
                CascadeUniform {
                    focus: (focus.xy() / cascade.page_size - cascade.corner.as_dvec2()).as_vec2(),
                    pages_a_unit: cascade.page_size.recip() as f32,
                    texel: sun.texel(cascade.page_size) as f32,
                    size: cascade.size.as_uvec2(),
                    first_entry,
                    padding: 0,
                }
            }),
            depth: (1.0 - (focus.z - sun.near) / full_depth) as f32,
            depth_a_unit: full_depth.recip() as f32,
            page_texels: sun.page_texels as f32,
            padding: 0,
        })
    }
}
