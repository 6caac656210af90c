//! A landblock's terrain as meshes.

use std::collections::BTreeMap;

use glam::{UVec2, Vec2, Vec3};

use super::ground::Ground;
use super::places::{Landblock, Region, SQUARE_SIDE, SQUARES, Terrain};
use crate::world::Mesh;

/// Whether the diagonal of a square, counted from the world's corner, runs from south-west to north-east.
fn rises_eastward(UVec2 { x, y }: UVec2) -> bool {
    let terms = [(0x0cca_c033_u32, x * y), (0x421b_e3bd_u32.wrapping_neg(), x), (0x6c1a_c587, y)];
    let hash = terms.iter().fold(0x519b_8f25_u32.wrapping_neg(), |sum, (a, b)| sum.wrapping_add(a.wrapping_mul(*b)));
    hash >> 31 != 0
}

impl Terrain {
    /// A mesh for each ground.
    pub(super) fn meshes(&self, landblock: Landblock, region: &Region) -> BTreeMap<Ground, Mesh> {
        const LAST: u32 = SQUARES as u32;
        let item = |point: UVec2| (point.x * (LAST + 1) + point.y) as usize;
        let height = |point: UVec2| region.heights[usize::from(self.heights[item(point)])] as f32;
        let slope = |point: UVec2, along: UVec2| {
            let (before, after) = (point.saturating_sub(along), (point + along).min(UVec2::splat(LAST)));
            (height(after) - height(before)) / ((after - before).element_sum() as f32 * SQUARE_SIDE)
        };
        let mut meshes = BTreeMap::<_, Mesh>::new();
        for square in (0..LAST * LAST).map(|at| UVec2::new(at / LAST, at % LAST)) {
            let [south_west, south_east, north_east, north_west] =
                [(0, 0), (1, 0), (1, 1), (0, 1)].map(|step| square + UVec2::from(step));
            let halves = match rises_eastward(landblock.square().as_uvec2() * LAST + square) {
                true => [[south_west, south_east, north_east], [south_west, north_east, north_west]],
                false => [[south_west, south_east, north_west], [north_east, north_west, south_east]],
            };
            let ground = Ground::new([south_west, south_east, north_east, north_west].map(|at| self.grounds[item(at)]));
            let (mesh, repeats) = (meshes.entry(ground).or_default(), region.repeats(ground) as f32);
            let uv = |point: UVec2| Vec2::new((point.x - square.x) as f32, (north_west.y - point.y) as f32) * repeats;
            for corners in halves {
                mesh.add_polygon(&corners.map(|point| (point.as_vec2() * SQUARE_SIDE).extend(height(point))));
                mesh.normals
                    .extend(corners.map(|point| Vec3::new(-slope(point, UVec2::X), -slope(point, UVec2::Y), 1.0)));
                mesh.uvs.extend(corners.map(uv));
            }
        }
        meshes
    }
}
