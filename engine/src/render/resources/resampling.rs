//! Makes textures larger and smaller. Texels are mixed as light is, and not as sRGB numbers.

use std::sync::LazyLock;

use glam::Vec4;

use super::holes::{self, Coverage};
use crate::world::{Filter, Material, Surface, Texture};

/// What a texture's alpha is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Alpha {
    Unused,
    Blended,
    /// With the least that is drawn.
    Tested(u8),
}

impl Alpha {
    /// That of its base texture.
    pub(crate) fn of(material: &Material) -> Self {
        match material.surface {
            Surface::Cutout(cutoff) if cutoff > 0.0 => Self::Tested((cutoff / material.color.w * 255.0).ceil() as u8),
            surface if surface.is_blended() => Self::Blended,
            _ => Self::Unused,
        }
    }
}

/// Steps of light, fine enough to tell the darkest sRGB values apart.
const STEPS: usize = 8192;

/// The light of each sRGB value, and the value of each step of light.
static TABLES: LazyLock<([f32; 256], [u8; STEPS + 1])> = LazyLock::new(|| {
    let light = |value: f32| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
    let value = |light: f32| if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 };
    let values = std::array::from_fn(|step| (value(step as f32 / STEPS as f32) * 255.0 + 0.5) as u8);
    (std::array::from_fn(|byte| light(byte as f32 / 255.0)), values)
});

/// The texels of a square copy of the texture, and then of its mipmaps.
pub(crate) fn levels(
    mut texture: Texture,
    side: u32,
    filter: Filter,
    alpha: Alpha,
    count: u32,
    mut take: impl FnMut(u32, &[[u8; 4]]),
) {
    let (least, mut coverage) = match alpha {
        _ if alpha == Alpha::Unused || texture.texels.iter().all(|texel| texel[3] == u8::MAX) => (None, None),
        Alpha::Tested(least) => (Some(least), Coverage::of(&texture, least, filter)),
        _ => (Some(1), None),
    };
    if let Some(least) = least {
        holes::fill(&mut texture, least);
    }
    let (longest, by_alpha) = (texture.width.max(texture.height), least.is_some());
    let mut copy = resized(texture, side, filter, by_alpha);
    for level in 0..count {
        if level > 0 {
            copy = shrunk(&copy, [2, 2], by_alpha);
        }
        match coverage.as_mut().filter(|_| copy.width < longest) {
            Some(coverage) => take(level, &coverage.kept_in(&copy)),
            None => take(level, &copy.texels),
        }
    }
}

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

/// Averages blocks that are one or two texels across and down. `by_alpha`, a texel's colour counts as far as it shows.
fn shrunk(texture: &Texture, [across, down]: [u32; 2], by_alpha: bool) -> Texture {
    let texel = reader(texture);
    from_fn(texture.width / across, texture.height / down, |x, y| {
        let (left, right, top, bottom) = (x * across, x * across + across - 1, y * down, y * down + down - 1);
        let [a, b, c, d] = [texel(left, top), texel(right, top), texel(left, bottom), texel(right, bottom)];
        let sum = a + b + c + d;
        if by_alpha && sum.w > 0.0 {
            return ((a * a.w + b * b.w + c * c.w + d * d.w) / sum.w).with_w(sum.w * 0.25);
        }
        sum * 0.25
    })
}

fn resized(mut texture: Texture, side: u32, filter: Filter, by_alpha: bool) -> Texture {
    while texture.width.max(texture.height) >= side * 2 {
        texture = shrunk(
            &texture,
            [texture.width, texture.height].map(|length| if length >= side * 2 { 2 } else { 1 }),
            by_alpha,
        );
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
