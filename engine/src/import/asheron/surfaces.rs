//! Surfaces, their pictures and their palettes, as materials and textures.

use glam::Vec3;
use image::RgbaImage;

use super::reader::Reader;
use super::store::{Id, Store};
use crate::import::{Problem, blocks, images, limits};
use crate::world::{Material, Surface as Blending, Texture};

const IMAGE: u32 = 0x2;
const CUTOUTS: u32 = 0x4;
const SEE_THROUGH: u32 = 0x10;
const BY_ALPHA: u32 = 0x100;
const BY_INVERSE_ALPHA: u32 = 0x200;
const ADDED: u32 = 0x10000;
/// With cut-outs, so many of a palette's first colours are holes.
const HOLES: usize = 8;
const JPEG: u32 = 500;
const GREY: [u8; 4] = [160, 160, 160, 255];

#[derive(Clone, Copy, Debug)]
pub(super) struct Surface {
    flags: u32,
    colour: [u8; 4],
    /// A surface texture, and a palette or 0.
    image: Option<[u32; 2]>,
    translucency: f32,
    glow: f32,
}

/// A render surface, as it is stored.
struct Picture {
    size: [u32; 2],
    format: u32,
    bytes: Vec<u8>,
    palette: Option<u32>,
}

impl Surface {
    /// Stands in for one that cannot be read.
    pub(super) const UNKNOWN: Self = Self::plain(GREY);

    pub(super) const fn plain(colour: [u8; 4]) -> Self {
        Self { flags: 0, colour, image: None, translucency: 0.0, glow: 0.0 }
    }

    /// The colour is for when the texture cannot be had.
    pub(super) fn textured(self, texture: u32) -> Self {
        Self { image: Some([texture, 0]), ..self }
    }

    pub(super) fn read(from: &mut Reader) -> Result<Self, Problem> {
        let flags = from.u32()?;
        let (colour, image) = if flags & (IMAGE | CUTOUTS) == 0 {
            (from.colour()?, None)
        } else {
            (GREY, Some([from.u32()?, from.u32()?]))
        };
        Ok(Self { flags, colour, image, translucency: from.f32()?.clamp(0.0, 1.0), glow: from.f32()?.clamp(0.0, 1.0) })
    }

    pub(super) fn has_image(&self) -> bool {
        self.image.is_some()
    }

    pub(super) fn opacity(&self) -> f32 {
        if self.flags & SEE_THROUGH != 0 { 1.0 - self.translucency } else { 1.0 }
    }

    /// Its texture, or else one texel of its colour.
    pub(super) fn read_picture(&self, store: &mut Store) -> RgbaImage {
        let texture = self.image.and_then(|[texture, palette]| self.texture(store, texture, palette));
        texture
            .and_then(|texture| RgbaImage::from_raw(texture.width, texture.height, texture.texels.into_flattened()))
            .unwrap_or_else(|| RgbaImage::from_pixel(1, 1, self.colour.into()))
    }

    pub(super) fn read_material(&self, store: &mut Store) -> (Material, Option<Texture>) {
        let texture = self.image.and_then(|[texture, palette]| self.texture(store, texture, palette));
        let colour = images::linear(self.colour.map(|channel| f32::from(channel) / 255.0)).truncate();
        let colour = if texture.is_some() { Vec3::ONE } else { colour };
        let opacity = self.opacity();
        let surface = match self.flags {
            flags if flags & ADDED != 0 => Blending::Add,
            flags if flags & (BY_ALPHA | BY_INVERSE_ALPHA) != 0 || opacity < 1.0 => Blending::Blend,
            flags if flags & CUTOUTS != 0 => Blending::Cutout(0.5),
            _ => Blending::Opaque,
        };
        (
            Material { color: colour.extend(opacity), emissive: colour * self.glow, surface, ..Material::default() },
            texture,
        )
    }

    /// Of the first of its pictures that is there, since the best may be in a file that is not.
    fn texture(&self, store: &mut Store, id: u32, palette: u32) -> Option<Texture> {
        let resolutions = store.get(Id::Portal(id), |from| from.skip(5).and_then(|()| from.list(Reader::u32)))?;
        let found = resolutions.iter().find_map(|&id| Some((id, store.find(Id::Picture(id), Picture::read)?)));
        let (id, picture) = found.or_else(|| store.miss(Id::Picture(*resolutions.last()?)))?;
        let mut colours = match picture.palette {
            Some(own) => {
                store.get(Id::Portal(if palette == 0 { own } else { palette }), |from| from.list(Reader::colour))?
            }
            None => Vec::new(),
        };
        colours.iter_mut().take(if self.flags & CUTOUTS != 0 { HOLES } else { 0 }).for_each(|colour| colour[3] = 0);
        let decoded =
            picture.decoded_bytes().and_then(|bytes| store.spend(bytes)).and_then(|()| picture.decode(&colours));
        let mut texture = store.accept(Id::Picture(id), decoded)?;
        if self.flags & BY_INVERSE_ALPHA != 0 {
            texture.texels.iter_mut().for_each(|texel| texel[3] = !texel[3]);
        } else if self.flags & (CUTOUTS | BY_ALPHA) == 0 {
            texture.texels.iter_mut().for_each(|texel| texel[3] = u8::MAX);
        }
        Some(texture)
    }
}

impl Picture {
    fn read(from: &mut Reader) -> Result<Self, Problem> {
        let (_, size, format, length) = (from.u32()?, [from.u32()?, from.u32()?], from.u32()?, from.u32()?);
        let bytes = from.take(length as usize)?.into();
        Ok(Self { size, format, bytes, palette: matches!(format, 41 | 101).then(|| from.u32()).transpose()? })
    }

    fn decoded_bytes(&self) -> Result<usize, Problem> {
        let [width, height] = if self.format == JPEG { images::size(&self.bytes)? } else { self.size };
        limits::check_image_size([width, height]).map(|()| 4 * width as usize * height as usize)
    }

    fn decode(&self, palette: &[[u8; 4]]) -> Result<Texture, Problem> {
        if self.format == JPEG {
            return images::decode(&self.bytes);
        }
        let indexed = |index: usize| palette.get(index).copied().unwrap_or(GREY);
        let field = |texel: [u8; 2], shift: u32, bits: u32| {
            let most = (1 << bits) - 1;
            (((u32::from(u16::from_le_bytes(texel)) >> shift & most) * 255 + most / 2) / most) as u8
        };
        let picture = match (self.format, &self.format.to_le_bytes()) {
            (20, _) => self.texels(|[blue, green, red]| [red, green, blue, 255]),
            (21, _) => self.texels(|[blue, green, red, alpha]| [red, green, blue, alpha]),
            (23, _) => self.texels(|texel| [field(texel, 11, 5), field(texel, 5, 6), field(texel, 0, 5), 255]),
            (26, _) => self.texels(|texel| [8, 4, 0, 12].map(|shift| field(texel, shift, 4))),
            (28 | 244, _) => self.texels(|[alpha]| [255, 255, 255, alpha]),
            (41, _) => self.texels(|[index]| indexed(index.into())),
            (101, _) => self.texels(|index| indexed(u16::from_le_bytes(index).into())),
            (243, _) => self.texels(|[red, green, blue]| [red, green, blue, 255]),
            (_, b"DXT1") => blocks::decode(&self.bytes, self.size, blocks::BC1),
            (_, b"DXT3") => blocks::decode(&self.bytes, self.size, blocks::BC2),
            (_, b"DXT5") => blocks::decode(&self.bytes, self.size, blocks::BC3),
            (format, _) => Err(Problem::new(format!("pixels of format {format} are not read"))),
        };
        images::texture(picture?.into())
    }

    fn texels<const N: usize>(&self, texel: impl Fn([u8; N]) -> [u8; 4]) -> Result<RgbaImage, Problem> {
        let [width, height] = self.size;
        let stored = self.bytes.as_chunks().0.iter().take(width as usize * height as usize);
        let picture = RgbaImage::from_raw(width, height, stored.flat_map(|&bytes| texel(bytes)).collect());
        picture.ok_or_else(|| Problem::new("its texels are cut short"))
    }
}
