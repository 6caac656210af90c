//! The lamps as the GPU holds them: their table, and the lists of those that reach each cell.

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};

use super::bindings::Bound;
use super::column::{GpuColumn, Uploader};
use crate::render::error::RenderError;
use crate::visibility::{Lamps, Shadows};
use crate::world::{Column, Cursor, Light, World};

/// `Lamp` in the shaders.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
struct Lamp {
    position: Vec3,
    range: f32,
    color: Vec3,
    /// With `axis`, gives a spot light's fade from the cosine of the angle off its axis.
    fade_offset: f32,
    axis: Vec3,
    /// Where its shadow map lies, or 0.
    shadow: u32,
}

#[derive(Debug)]
pub(crate) struct ResidentLamps {
    /// For each light of the world.
    table: Column<Lamp>,
    seen_lights: Cursor,
    seen_serial: u64,
    columns: [GpuColumn; 3],
}

impl ResidentLamps {
    pub(super) fn new() -> Self {
        let columns = ["lights", "lists of lights", "lights in lists"]
            .map(|label| GpuColumn::new(label, wgpu::BufferUsages::STORAGE, None));
        Self { table: Column::default(), seen_lights: Cursor::default(), seen_serial: 0, columns }
    }

    pub(crate) fn follow(
        &mut self,
        uploader: &mut Uploader,
        world: &World,
        lamps: &Lamps,
        shadows: Option<&Shadows>,
    ) -> Result<(), RenderError> {
        self.table.grow(world.lights.len() as u32, Lamp::zeroed());
        for row in world.lights.changes(&mut self.seen_lights).flatten() {
            if let Some(light) = &world.lights[row as usize].light {
                *self.table.at_mut(row) = Lamp::from(light);
            }
        }
        shadows.inspect(|shadows| self.follow_maps(shadows));
        self.columns[0].follow(uploader, &self.table)?;
        self.columns[1].follow(uploader, &lamps.lists.heads)?;
        self.columns[2].follow(uploader, &lamps.lists.items)
    }

    /// An observer may see a lamp that is out of view, which must not read a tile that is now another's.
    fn follow_maps(&mut self, Shadows { lamps: maps, .. }: &Shadows) {
        let may_have_evicted = std::mem::replace(&mut self.seen_serial, maps.latest_serial) != maps.latest_serial;
        let all = 0..if may_have_evicted { self.table.len() as u32 } else { 0 };
        for row in all.chain(maps.in_view()) {
            let shadow = maps.of(row).map_or(0, |map| map.tile.code());
            if self.table[row as usize].shadow != shadow {
                self.table.at_mut(row).shadow = shadow;
            }
        }
    }

    pub(crate) fn bindings(&self) -> [Bound<'_>; 3] {
        self.columns.each_ref().map(GpuColumn::binding)
    }
}

impl From<&Light> for Lamp {
    fn from(light: &Light) -> Self {
        let (axis, fade_offset) = light.spot.map_or((DVec3::ZERO, 1.0), |spot| {
            let steepness = (spot.inner.cos() - spot.outer.cos()).max(1e-3).recip();
            (spot.direction * steepness, -spot.outer.cos() * steepness)
        });
        let (position, range) = (light.position.as_vec3(), light.range as f32);
        Self { position, range, color: light.color, fade_offset: fade_offset as f32, axis: axis.as_vec3(), shadow: 0 }
    }
}
