//! Making meshes, textures and materials from nothing.

pub(super) mod noise;
mod patterns;
mod prints;
mod shape;
mod stuff;

use std::collections::HashMap;

use glam::Vec3;
pub(super) use prints::Print;
pub(super) use shape::Shape;
pub(super) use stuff::Stuff;

use crate::world::{MaterialId, MeshId, WorldBuilder, WorldError};

/// A world's builder, which adds each material when it is first used.
pub(super) struct Workshop {
    pub(super) builder: WorldBuilder,
    materials: HashMap<Stuff, MaterialId>,
}

impl Workshop {
    pub(super) fn new(builder: WorldBuilder) -> Self {
        Self { builder, materials: HashMap::new() }
    }

    pub(super) fn material(&mut self, stuff: Stuff) -> Result<MaterialId, WorldError> {
        if let Some(&known) = self.materials.get(&stuff) {
            return Ok(known);
        }
        let material = stuff.material(&mut self.builder);
        let material = self.builder.add_material(material)?;
        self.materials.insert(stuff, material);
        Ok(material)
    }

    pub(super) fn add(&mut self, shape: &Shape) -> Result<MeshId, WorldError> {
        let material = self.material(shape.stuff())?;
        self.builder.add_mesh(shape.mesh(), material)
    }
}

/// The channels of `0xRRGGBB`, from 0 to 1 and still sRGB.
fn channels(hex: u32) -> Vec3 {
    Vec3::from([16, 8, 0].map(|shift| (hex >> shift & 0xff) as f32 / 255.0))
}

/// The linear colour of the sRGB `0xRRGGBB`.
pub(super) fn color(hex: u32) -> Vec3 {
    channels(hex).powf(2.2)
}
