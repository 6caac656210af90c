//! Judges surfaces by the alpha that they have.
//!
//! Exporters mark solid things as blended or as cutouts. Such a surface hides nothing, and a blended one leaves no
//! depth and is drawn in the wrong order. A mark is only ever lowered: the alpha of an opaque surface means nothing.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use glam::Vec2;

use super::description::Description;
use super::model::Primitive;
use crate::world::{Material, Mesh, Surface, Texture, Wrap};

/// An alpha this near to 0 or 1 was meant to be that, before an exporter or a codec rounded it.
const SLACK: f32 = 0.02;
/// A texture is judged in this many tiles across and down, since a mesh may use only part of an atlas.
const TILES: usize = u64::BITS as usize;

/// The kinds of alpha, as the bits of a set.
const CLEAR: u8 = 1;
const PARTIAL: u8 = 2;
const SOLID: u8 = 4;
const KINDS: [u8; 3] = [CLEAR, PARTIAL, SOLID];

fn kind_of(alpha: f32) -> u8 {
    match alpha {
        ..=SLACK => CLEAR,
        _ if alpha >= 1.0 - SLACK => SOLID,
        _ => PARTIAL,
    }
}

impl Description {
    /// Gives each primitive the cheapest surface that looks as its own does. An export is taken at its word.
    pub(crate) fn with_judged_alpha(mut self) -> Self {
        if self.stored.is_some() {
            return self;
        }
        let mut is_faded = vec![false; self.models.len()];
        for node in &self.hierarchy.nodes {
            if let (Some(model), Some(instances)) = (node.model, &node.instances) {
                is_faded[model] |= instances.tints.iter().any(|tint| kind_of(tint.w) != SOLID);
            }
        }
        let (mut tiles, mut lowered) = (HashMap::new(), HashMap::new());
        let models = self.models.iter_mut().zip(is_faded).filter(|(_, is_faded)| !is_faded);
        for primitive in models.flat_map(|(model, _)| &mut model.primitives) {
            // A marker has no material.
            let Some((name, material)) = self.materials.get(primitive.material) else { continue };
            if !matches!(material.surface, Surface::Blend | Surface::Cutout(_)) {
                continue;
            }
            let tiles = material.texture.map(|texture| {
                &*tiles.entry(texture.index()).or_insert_with(|| Tiles::of(&self.textures[texture.index()]))
            });
            let surface = match (material.surface, kinds_in(primitive, material, tiles)) {
                (Surface::Cutout(..=0.0), _) | (Surface::Blend, SOLID) => Surface::Opaque,
                // From afar, an opaque surface would take colour from the holes elsewhere in its atlas.
                (Surface::Cutout(cutoff), SOLID)
                    if cutoff <= 1.0 - 2.0 * SLACK && tiles.is_none_or(Tiles::is_solid) =>
                {
                    Surface::Opaque
                }
                (Surface::Blend, kinds) if kinds == CLEAR | SOLID => Surface::Cutout(0.5),
                _ => continue,
            };
            // Other primitives may need the material as it is. If none does, it never reaches the world.
            let (copy, next) = ((name.clone(), Material { surface, ..material.clone() }), self.materials.len());
            primitive.material = *lowered.entry((primitive.material, surface == Surface::Opaque)).or_insert(next);
            self.materials.extend((primitive.material == next).then_some(copy));
        }
        self
    }
}

fn kinds_in(primitive: &Primitive, material: &Material, tiles: Option<&Tiles>) -> u8 {
    let in_triangle = |mesh: &Mesh, corners: [u32; 3]| {
        let alpha = |at: u32| material.color.w * mesh.colors.get(at as usize).map_or(1.0, |color| color.w);
        let uvs = corners.map(|at| mesh.uvs.get(at as usize).copied().unwrap_or_default());
        match corners.map(|at| kind_of(alpha(at))) {
            [SOLID, SOLID, SOLID] => tiles.map_or(SOLID, |tiles| tiles.under(uvs, material.wrap)),
            [CLEAR, CLEAR, CLEAR] => CLEAR,
            _ => PARTIAL,
        }
    };
    let meshes = primitive.lods.iter().map(|(_, mesh)| mesh).chain([&primitive.mesh]);
    let triangles = meshes.flat_map(|mesh| mesh.indices.as_chunks().0.iter().map(move |&corners| (mesh, corners)));
    triangles.fold(0, |kinds, (mesh, corners)| kinds | in_triangle(mesh, corners))
}

/// For each of [`KINDS`], a bit for each tile that has it, by rows.
struct Tiles([[u64; TILES]; KINDS.len()]);

impl Tiles {
    fn of(texture: &Texture) -> Self {
        let (width, height) = (texture.width as usize, texture.height as usize);
        let touched = |at: usize, length: usize| at * TILES / length..=((at + 1) * TILES - 1) / length;
        let columns: Vec<_> = (0..width).map(|x| bits(touched(x, width))).collect();
        let kinds: [_; 256] = std::array::from_fn(|alpha| kind_of(alpha as f32 / 255.0).ilog2() as usize);
        let mut tiles = [[0; TILES]; KINDS.len()];
        for (y, texels) in texture.texels.chunks(width).enumerate() {
            let mut found = [0; KINDS.len()];
            texels.iter().zip(&columns).for_each(|(texel, bits)| found[kinds[usize::from(texel[3])]] |= bits);
            for (rows, found) in tiles.iter_mut().zip(found) {
                rows[touched(y, height)].iter_mut().for_each(|row| *row |= found);
            }
        }
        Self(tiles)
    }

    fn is_solid(&self) -> bool {
        self.under([Vec2::ZERO, Vec2::ONE, Vec2::ONE], [Wrap::Clamp; 2]) == SOLID
    }

    /// The kinds in the box round a triangle's texture coordinates.
    fn under(&self, [a, b, c]: [Vec2; 3], wrap: [Wrap; 2]) -> u8 {
        let (low, high) = (a.min(b).min(c), a.max(b).max(c));
        let [across, down] = [0, 1].map(|axis| {
            let shift = if wrap[axis] == Wrap::Repeat { low[axis].floor() } else { 0.0 };
            let [low, high] = [low[axis], high[axis]].map(|at| (at - shift) * TILES as f32);
            if wrap[axis] != Wrap::Clamp && (low < 0.0 || high > TILES as f32) {
                return 0..=TILES - 1;
            }
            let first = (low as usize).min(TILES - 1);
            first..=((high.ceil() - 1.0) as usize).clamp(first, TILES - 1)
        });
        let across = bits(across);
        let is_there = |rows: &[u64; TILES]| rows[down.clone()].iter().any(|row| row & across != 0);
        KINDS.into_iter().zip(&self.0).filter(|(_, rows)| is_there(rows)).map(|(kind, _)| kind).sum()
    }
}

fn bits(tiles: RangeInclusive<usize>) -> u64 {
    (u64::MAX << tiles.start()) & (u64::MAX >> (TILES - 1 - tiles.end()))
}
