//! Makes textures larger and smaller. Texels are mixed as light is, and not as sRGB numbers.

use std::sync::LazyLock;

use glam::Vec4;

use crate::world::{Filter, Texture};

/// Steps of light, fine enough to tell the darkest sRGB values apart.
const STEPS: usize = 8192;

/// The light of each sRGB value, and the value of each step of light.
static TABLES: LazyLock<([f32; 256], [u8; STEPS + 1])> = LazyLock::new(|| {
    let light = |value: f32| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
    let value = |light: f32| if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 };
    let values = std::array::from_fn(|step| (value(step as f32 / STEPS as f32) * 255.0 + 0.5) as u8);
    (std::array::from_fn(|byte| light(byte as f32 / 255.0)), values)
});

fn from_fn(width: u32, height: u32, light: impl Fn(u32, u32) -> Vec4) -> Texture {
    let (values, mut texels) = (&TABLES.1, Vec::with_capacity(width as usize * height as usize));
    let encoded = |light: Vec4| {
        let [red, green, blue] =
            (light.truncate() * STEPS as f32 + 0.5).to_array().map(|step| values[(step as usize).min(STEPS)]);
        [red, green, blue, (light.w + 0.5) as u8]
    };
    (0..height).for_each(|y| texels.extend((0..width).map(|x| encoded(light(x, y)))));
    Texture { width, height, texels }
}

/// Gives a texel's light from 0 to 1, and its alpha from 0 to 255.
fn reader(texture: &Texture) -> impl Fn(u32, u32) -> Vec4 {
    let lights = &TABLES.0;
    move |x, y| {
        let [red, green, blue, alpha] = texture.texels[y as usize * texture.width as usize + x as usize];
        Vec4::new(lights[usize::from(red)], lights[usize::from(green)], lights[usize::from(blue)], alpha.into())
    }
}

/// Averages blocks that are one or two texels across and down.
pub(crate) fn shrunk(texture: &Texture, [across, down]: [u32; 2]) -> Texture {
    let texel = reader(texture);
    from_fn(texture.width / across, texture.height / down, |x, y| {
        let (left, right, top, bottom) = (x * across, x * across + across - 1, y * down, y * down + down - 1);
        (texel(left, top) + texel(right, top) + texel(left, bottom) + texel(right, bottom)) * 0.25
    })
}

pub(crate) fn resized(mut texture: Texture, side: u32, filter: Filter) -> Texture {
    while texture.width.max(texture.height) >= side * 2 {
        texture =
            shrunk(&texture, [texture.width, texture.height].map(|length| if length >= side * 2 { 2 } else { 1 }));
    }
    if [texture.width, texture.height] == [side; 2] {
        return texture;
    }
    let between = |at: u32, length: u32| {
        let place = ((at as f32 + 0.5) * length as f32 / side as f32 - 0.5).max(0.0);
        let share = if filter == Filter::Nearest { place.fract().round() } else { place.fract() };
        (place as u32, (place as u32 + 1).min(length - 1), share)
    };
    let texel = reader(&texture);
    from_fn(side, side, |x, y| {
        let ((left, right, across), (top, bottom, down)) = (between(x, texture.width), between(y, texture.height));
        let row = |y| texel(left, y).lerp(texel(right, y), across);
        row(top).lerp(row(bottom), down)
    })
}
