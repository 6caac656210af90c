//! Sky boxes, redrawn as the one picture that a sky's dome shows.

use std::rc::Rc;

use glam::{Vec2, Vec3, Vec4};
use viewcone_shaders::constants::{SKY_SAG, SKY_SPREAD};

use super::pictures::{Picture, Pictures};
use crate::import::Problem;
use crate::world::Texture;

/// The dome's picture has twice the side of the box's, up to this.
const LARGEST_SIDE: u32 = 1024;
/// The ending of each picture's name, and the ways that it lies, runs right and runs down.
const SIDES: [(&str, [Vec3; 3]); 5] = [
    ("rt", [Vec3::X, Vec3::NEG_Y, Vec3::NEG_Z]),
    ("lf", [Vec3::NEG_X, Vec3::Y, Vec3::NEG_Z]),
    ("bk", [Vec3::Y, Vec3::X, Vec3::NEG_Z]),
    ("ft", [Vec3::NEG_Y, Vec3::NEG_X, Vec3::NEG_Z]),
    ("up", [Vec3::Z, Vec3::NEG_Y, Vec3::X]),
];

/// The upper half of the box whose pictures' names start with `name`. `None` if it has none.
pub(super) fn dome(name: &str, pictures: &mut Pictures) -> Result<Option<Rc<Picture>>, Problem> {
    let mut sides = Vec::new();
    for (ending, axes) in SIDES {
        sides.extend(pictures.get(&format!("{name}_{ending}"))?.map(|picture| (axes, picture)));
    }
    let Some(side) = sides.iter().map(|(_, picture)| (picture.texture.width * 2).min(LARGEST_SIDE)).max() else {
        return Ok(None);
    };
    let texel = |at: u32| {
        let direction = direction((Vec2::new((at % side) as f32, (at / side) as f32) + 0.5) / side as f32 - 0.5);
        let nearest = sides.iter().max_by(|a, b| a.0[0].dot(direction).total_cmp(&b.0[0].dot(direction)));
        nearest.map_or([0; 4], |([out, right, down], picture)| {
            let on_side = Vec2::new(right.dot(direction), down.dot(direction)) / out.dot(direction);
            sample(&picture.texture, on_side * 0.5 + 0.5)
        })
    };
    pictures.add(Texture { width: side, height: side, texels: (0..side * side).map(texel).collect() }).map(Some)
}

/// The direction that the dome shows at this offset from the middle of its picture.
fn direction(offset: Vec2) -> Vec3 {
    // The root of `radius * (height + SKY_SAG) = SKY_SPREAD * sqrt(1 - height²)`.
    let square = offset.length_squared().min((SKY_SPREAD / SKY_SAG) * (SKY_SPREAD / SKY_SAG));
    let root = SKY_SPREAD * (SKY_SPREAD * SKY_SPREAD + square * (1.0 - SKY_SAG * SKY_SAG)).sqrt();
    let height = (root - square * SKY_SAG) / (square + SKY_SPREAD * SKY_SPREAD);
    (offset.clamp_length_max(SKY_SPREAD / SKY_SAG) * (height + SKY_SAG) / SKY_SPREAD).extend(height)
}

/// Bilinear, and clamped to the edges.
fn sample(texture: &Texture, uv: Vec2) -> [u8; 4] {
    let size = Vec2::new(texture.width as f32, texture.height as f32);
    let at = (uv * size - 0.5).max(Vec2::ZERO).min(size - 1.0);
    let (x, y) = (at.x as u32, at.y as u32);
    let texel = |x: u32, y: u32| {
        let [r, g, b, _] =
            texture.texels[(y.min(texture.height - 1) * texture.width + x.min(texture.width - 1)) as usize];
        Vec4::new(r.into(), g.into(), b.into(), 255.0)
    };
    let row = |y| texel(x, y).lerp(texel(x + 1, y), at.x - x as f32);
    let color = row(y).lerp(row(y + 1), at.y - y as f32) + 0.5;
    [color.x as u8, color.y as u8, color.z as u8, color.w as u8]
}
