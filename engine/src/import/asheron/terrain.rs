//! A landblock's terrain as meshes.

use std::collections::BTreeMap;

use glam::{UVec2, Vec2, Vec3};

use super::places::{LANDBLOCK_SIDE, Landblock, Region, SQUARES, Terrain};
use super::surfaces::Surface;
use crate::world::Mesh;

const SQUARE_SIDE: f32 = LANDBLOCK_SIDE as f32 / SQUARES as f32;
/// The type of terrain that stands for a road.
const ROAD: u32 = 32;
const GRASS: [u8; 4] = [96, 128, 72, 255];

impl Region {
    pub(super) fn surface(&self, terrain: u32) -> Surface {
        let plain = Surface::plain(self.colours.get(terrain as usize).copied().unwrap_or(GRASS));
        self.texture(terrain).map_or(plain, |(id, _)| plain.textured(id))
    }

    /// With how often it repeats across a square.
    fn texture(&self, terrain: u32) -> Option<(u32, f32)> {
        let texture = self.textures.iter().find(|texture| texture.terrain == terrain && texture.id != 0)?;
        Some((texture.id, texture.repeats.clamp(1, 256) as f32))
    }
}

/// Whether the diagonal of a square, counted from the world's corner, runs from south-west to north-east.
fn rises_eastward(UVec2 { x, y }: UVec2) -> bool {
    let terms = [(0x0cca_c033_u32, x * y), (0x421b_e3bd_u32.wrapping_neg(), x), (0x6c1a_c587, y)];
    let hash = terms.iter().fold(0x519b_8f25_u32.wrapping_neg(), |sum, (a, b)| sum.wrapping_add(a.wrapping_mul(*b)));
    hash >> 31 != 0
}

impl Terrain {
    /// A mesh for each type of terrain. A triangle has the type that most of its corners do.
    pub(super) fn meshes(&self, landblock: Landblock, region: &Region) -> BTreeMap<u32, Mesh> {
        const LAST: u32 = SQUARES as u32;
        let item = |point: UVec2| (point.x * (LAST + 1) + point.y) as usize;
        let height = |point: UVec2| region.heights[usize::from(self.heights[item(point)])] as f32;
        let slope = |point: UVec2, along: UVec2| {
            let (before, after) = (point.saturating_sub(along), (point + along).min(UVec2::splat(LAST)));
            (height(after) - height(before)) / ((after - before).element_sum() as f32 * SQUARE_SIDE)
        };
        let kind = |point: UVec2| match u32::from(self.grounds[item(point)]) {
            ground if ground & 3 != 0 => ROAD,
            ground => ground >> 2 & 31,
        };
        let mut meshes = BTreeMap::<_, Mesh>::new();
        for square in (0..LAST * LAST).map(|at| UVec2::new(at / LAST, at % LAST)) {
            let [south_west, south_east, north_east, north_west] =
                [(0, 0), (1, 0), (1, 1), (0, 1)].map(|step| square + UVec2::from(step));
            let halves = match rises_eastward(landblock.square().as_uvec2() * LAST + square) {
                true => [[south_west, south_east, north_east], [south_west, north_east, north_west]],
                false => [[south_west, south_east, north_west], [north_east, north_west, south_east]],
            };
            for corners in halves {
                let [first, second, third] = corners.map(kind);
                let terrain = if second == third { second } else { first };
                let (mesh, repeats) =
                    (meshes.entry(terrain).or_default(), region.texture(terrain).map_or(1.0, |(_, repeats)| repeats));
                mesh.add_polygon(&corners.map(|point| (point.as_vec2() * SQUARE_SIDE).extend(height(point))));
                mesh.normals
                    .extend(corners.map(|point| Vec3::new(-slope(point, UVec2::X), -slope(point, UVec2::Y), 1.0)));
                mesh.uvs.extend(corners.map(|point| point.as_vec2() * Vec2::new(repeats, -repeats)));
            }
        }
        meshes
    }
}
