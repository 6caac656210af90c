//! What surfaces look like. Colours are linear; textures are sRGB.

use glam::{Vec3, Vec4};

use crate::world::{TextureId, WorldError};

/// How a surface combines with what lies behind it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias = "AlphaMode", alias = "blend mode")]
pub enum Surface {
    /// Hides it.
    #[default]
    Opaque,
    /// Hides it where alpha is at least this much, and is not there elsewhere.
    Cutout(f32),
    /// Is mixed with it by alpha.
    Blend,
    /// Is added to it, like a flame.
    Add,
    /// Darkens it, like a stain. Only the brightness of the surface counts, not its hue.
    Multiply,
    /// Hides it and shows the sky instead: the material's texture on a dome, or its colour.
    /// A clamped texture covers the dome once, as a fish-eye picture of the sky would.
    Sky,
}

impl Surface {
    /// Whether it is drawn after everything opaque, back to front, and leaves no depth.
    pub(crate) fn is_blended(self) -> bool {
        matches!(self, Self::Blend | Self::Add | Self::Multiply)
    }
}

/// What a texture shows outside 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wrap {
    /// Itself again.
    #[default]
    Repeat,
    /// Its edge.
    Clamp,
    /// Its mirror image.
    Mirror,
}

/// How a texture is read between its texels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filter {
    /// They are mixed.
    #[default]
    Linear,
    /// Each is a sharp square, as pixel art and palettes need. From afar they are still mixed.
    Nearest,
}

/// How a mesh is shaded. Start from [`Material::new`] and set the fields that matter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// Colour and alpha. Multiplies the texture, the vertex colour and the tint.
    pub color: Vec4,
    /// The base texture.
    pub texture: Option<TextureId>,
    /// Light that the surface gives off. It lights nothing else.
    pub emissive: Vec3,
    /// Multiplies `emissive`, with the base texture's coordinates.
    pub emissive_texture: Option<TextureId>,
    /// Baked light, which multiplies the colour, with [`Mesh::lightmap_uvs`](crate::world::Mesh).
    pub lightmap: Option<TextureId>,
    /// How the base and emissive textures wrap across and down.
    pub wrap: [Wrap; 2],
    /// How those two are filtered.
    pub filter: Filter,
    /// How it combines with what lies behind.
    pub surface: Surface,
    /// Whether its back is drawn too.
    pub two_sided: bool,
    /// Whether it ignores the sun and the ambient light, as baked surfaces do. Lamps still add.
    pub unlit: bool,
    /// Whether lamps add nothing to it. With `unlit`, it shows its own colour alone.
    pub ignores_lamps: bool,
    /// Whether the mesh's XY plane turns to face the camera, about its origin.
    pub(crate) billboard: bool,
    /// Whether a billboard turns only about its Z axis instead, to show the eye its -Y side. It must not be unlit.
    pub(crate) upright: bool,
    /// Which of the world's mirrors it shows the view of.
    pub(crate) mirror: Option<u32>,
}

impl Material {
    /// An opaque, lit, one-sided material of one colour.
    pub fn new(color: Vec3) -> Self {
        Self {
            color: color.extend(1.0),
            texture: None,
            emissive: Vec3::ZERO,
            emissive_texture: None,
            lightmap: None,
            wrap: [Wrap::Repeat; 2],
            filter: Filter::Linear,
            surface: Surface::Opaque,
            two_sided: false,
            unlit: false,
            ignores_lamps: false,
            billboard: false,
            upright: false,
            mirror: None,
        }
    }

    /// Makes it an upright billboard, for the shader gate. No part of the stable interface.
    #[doc(hidden)]
    #[must_use]
    pub fn turning_upright(self) -> Self {
        Self { billboard: true, upright: true, ..self }
    }

    pub(crate) fn casts_shadows(&self) -> bool {
        matches!(self.surface, Surface::Opaque | Surface::Cutout(_)) && !self.billboard
    }

    pub(crate) fn textures(&self) -> impl Iterator<Item = TextureId> {
        [self.texture, self.emissive_texture, self.lightmap].into_iter().flatten()
    }
}

impl Default for Material {
    fn default() -> Self {
        Self::new(Vec3::ONE)
    }
}

/// An sRGB picture with straight alpha. The renderer makes its mipmaps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Texture {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) texels: Vec<[u8; 4]>,
}

impl Texture {
    /// Takes four bytes a texel, top row first.
    pub fn new(width: u32, height: u32, rgba: &[u8]) -> Result<Self, WorldError> {
        if rgba.is_empty() || rgba.len() as u128 != u128::from(width) * u128::from(height) * 4 {
            return WorldError::invalid(format!("a {width}x{height} texture cannot be made of {} bytes", rgba.len()));
        }
        Ok(Self { width, height, texels: rgba.as_chunks().0.to_vec() })
    }
}

/// A linear colour in a byte a channel. Storing the root spends the bytes where the eye is keen.
pub(crate) fn pack_color(color: Vec4) -> [u8; 4] {
    let [r, g, b, a] = color.clamp(Vec4::ZERO, Vec4::ONE).to_array();
    [r.sqrt(), g.sqrt(), b.sqrt(), a].map(|channel| (channel * 255.0 + 0.5) as u8)
}

pub(crate) fn unpack_color(packed: [u8; 4]) -> Vec4 {
    let [r, g, b, a] = packed.map(|byte| f32::from(byte) / 255.0);
    Vec4::new(r * r, g * g, b * b, a)
}
