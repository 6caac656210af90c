//! What covers a square of terrain: one texture, or several that are blended into a picture of its own.
//!
//! Baking keeps the terrain one opaque layer, which needs no sorting and hides what is behind it.

use std::collections::HashMap;
use std::f32::consts::SQRT_2;

use glam::{Vec2, Vec4};
use image::{DynamicImage, RgbaImage};

use super::places::{Region, SQUARE_SIDE};
use super::store::Store;
use super::surfaces::Surface;
use crate::world::{Material, Texture, Wrap};

/// The type of terrain that stands for a road.
const ROAD: u8 = 32;
/// For types that the region gives no colour.
const GRASS: [u8; 4] = [96, 128, 72, 255];
const GRAVEL: [u8; 4] = [150, 135, 110, 255];
/// In metres: a road's width, and that of the strip in which its edge fades.
const ROAD_WIDTH: f32 = 5.0;
const VERGE: f32 = 0.8;
/// Texels along a side of a blend. Hundreds may be loaded at once.
const SIDE: u32 = 256;

/// Squares that have the same one share a material.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Ground {
    /// A type of terrain.
    Plain(u8),
    /// For each corner, anticlockwise from the south-west.
    Blend { types: [u8; 4], roads: [bool; 4] },
}

/// Makes the materials of a region's grounds.
pub(super) struct Painter {
    pub(super) region: Region,
    /// For each type of terrain, the texels of a blend that has no other.
    swatches: HashMap<u8, Vec<[u8; 4]>>,
}

impl Ground {
    /// From the terrain's words for the corners.
    pub(super) fn new(corners: [u16; 4]) -> Self {
        let (types, roads) = (corners.map(|word| (word >> 2 & 31) as u8), corners.map(|word| word & 3 != 0));
        match roads {
            [true, true, true, true] => Self::Plain(ROAD),
            [false, false, false, false] if types == [types[0]; 4] => Self::Plain(types[0]),
            _ => Self::Blend { types, roads },
        }
    }

    /// No two have the same.
    pub(super) fn key(self) -> u32 {
        match self {
            Self::Plain(kind) => kind.into(),
            Self::Blend { types, roads } => {
                (0..4).fold(1, |key, at| key << 6 | u32::from(types[at]) << 1 | u32::from(roads[at]))
            }
        }
    }
}

impl Painter {
    pub(super) fn new(region: Region) -> Self {
        Self { region, swatches: HashMap::new() }
    }

    pub(super) fn material(&mut self, store: &mut Store, ground: Ground) -> (Material, Option<Texture>) {
        let (types, roads) = match ground {
            Ground::Plain(kind) => return self.region.surface(kind).read_material(store),
            Ground::Blend { types, roads } => (types, roads),
        };
        let paving = if roads.contains(&true) { ROAD } else { types[0] };
        for kind in types.into_iter().chain([paving]) {
            let make =
                || swatch(self.region.surface(kind).read_picture(store), self.region.repeats(Ground::Plain(kind)));
            self.swatches.entry(kind).or_insert_with(make);
        }
        let (corners, paving) = (types.map(|kind| &self.swatches[&kind]), &self.swatches[&paving]);
        let texel = |(at, uv): (usize, Vec2)| {
            let [south_west, south_east, north_east, north_west] = corners.map(|swatch| unpacked(swatch[at]));
            // Along an edge only its own two corners count, so the next square agrees.
            let (east, north) = (eased(uv.x), eased(1.0 - uv.y));
            let land = south_west.lerp(south_east, east).lerp(north_west.lerp(north_east, east), north);
            let inside = ROAD_WIDTH / 2.0 - from_road(roads, Vec2::new(uv.x, 1.0 - uv.y)) * SQUARE_SIDE;
            packed(land.lerp(unpacked(paving[at]), eased(0.5 + inside / VERGE)))
        };
        let texture = Texture { width: SIDE, height: SIDE, texels: texel_centres().enumerate().map(texel).collect() };
        (Material { wrap: [Wrap::Clamp; 2], ..Material::default() }, Some(texture))
    }
}

impl Region {
    /// How often its texture repeats across a square.
    pub(super) fn repeats(&self, ground: Ground) -> u32 {
        let Ground::Plain(kind) = ground else { return 1 };
        self.textures.get(&kind.into()).map_or(1, |texture| texture.repeats.clamp(1, SIDE))
    }

    fn surface(&self, kind: u8) -> Surface {
        let unknown = if kind == ROAD { GRAVEL } else { GRASS };
        let plain = Surface::plain(self.colours.get(usize::from(kind)).copied().unwrap_or(unknown));
        self.textures.get(&kind.into()).map_or(plain, |texture| plain.textured(texture.id))
    }
}

/// From a point of the unit square to the middle of the nearest road, which may be infinitely far.
fn from_road(roads: [bool; 4], Vec2 { x, y }: Vec2) -> f32 {
    // Edge n runs from corner n to the next.
    let edges = [y, 1.0 - x, 1.0 - y, x];
    let from_corner = |at: usize| {
        let (onward, back) = (edges[at], edges[(at + 3) % 4]);
        match [0, 1, 2, 3].map(|step| roads[(at + step) % 4]) {
            [true, true, _, _] => onward,
            [true, false, true, false] => (onward - back).abs() / SQRT_2,
            // A road ends here, or a diagonal one passes between the squares next door.
            [true, false, false, false] => (onward + back) / SQRT_2,
            _ => f32::INFINITY,
        }
    };
    (0..4).map(from_corner).fold(f32::INFINITY, f32::min)
}

/// A picture, repeated across a square and filtered as the GPU would.
fn swatch(picture: RgbaImage, repeats: u32) -> Vec<[u8; 4]> {
    let [width, height] = [picture.width(), picture.height()].map(|side| side.min(SIDE / repeats));
    let tile = DynamicImage::from(picture).thumbnail_exact(width, height).into_rgba8();
    let size = Vec2::new(width as f32, height as f32);
    let sample = |uv: Vec2| {
        let place = (uv * repeats as f32 + 1.0) * size - 0.5;
        let (first, share) = (place.as_uvec2(), place.fract());
        let at = |x: u32, y: u32| unpacked(tile.get_pixel((first.x + x) % width, (first.y + y) % height).0);
        packed(at(0, 0).lerp(at(1, 0), share.x).lerp(at(0, 1).lerp(at(1, 1), share.x), share.y))
    };
    texel_centres().map(sample).collect()
}

fn texel_centres() -> impl Iterator<Item = Vec2> {
    (0..SIDE * SIDE).map(|at| (Vec2::new((at % SIDE) as f32, (at / SIDE) as f32) + 0.5) / SIDE as f32)
}

/// Smoothstep.
fn eased(share: f32) -> f32 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// Squares are near enough to linear light to mix in, and far quicker.
#[inline]
fn unpacked([red, green, blue, _]: [u8; 4]) -> Vec4 {
    let colour = Vec4::new(red.into(), green.into(), blue.into(), 0.0);
    colour * colour
}

#[inline]
fn packed(colour: Vec4) -> [u8; 4] {
    let byte = |squared: f32| (squared.sqrt() + 0.5) as u8;
    [byte(colour.x), byte(colour.y), byte(colour.z), u8::MAX]
}
