//! Folds the stages of a shader into one pass.
//!
//! The game draws a face once for each stage, blending each over the last. Here the stages are
//! run on the CPU instead, texel by texel: in the dark, in full light and over white. The
//! differences tell what a texel gives off, what it reflects and what it lets through.

use std::rc::Rc;

use glam::{Vec2, Vec3, Vec4};

use super::pictures::{Picture, Pictures};
use super::script::{AlphaTest, Coordinates, FILTER, Factor, MIX, Map, REPLACE, Shader, Stage};
use super::sky;
use crate::import::Problem;
use crate::world::{Surface, Texture};

/// Stages are combined at no more than this many texels along a side.
const LARGEST_SIDE: u32 = 512;
/// The grey of a missing picture, and of a sky with none.
const STAND_IN: Vec4 = Vec4::new(0.55, 0.55, 0.55, 1.0);
/// The brightness of a usual backdrop, for stages that brighten theirs, as water does.
const BACKDROP: f32 = 0.3;
/// A difference that a byte cannot show.
const UNSEEN: f32 = 0.5 / 255.0;

/// What one pass can draw of a shader.
pub(super) struct Pass {
    pub(super) surface: Surface,
    /// What light falls on.
    pub(super) base: Option<Rc<Picture>>,
    /// Multiplies `base`, in gamma space.
    pub(super) tint: Vec4,
    /// What shines without light.
    pub(super) glow: Option<Rc<Picture>>,
    pub(super) light: Light,
    pub(super) scale: Vec2,
    pub(super) clamp: bool,
    pub(super) vertex_alpha: Option<[f32; 2]>,
}

impl Pass {
    fn new(surface: Surface, base: Option<Rc<Picture>>) -> Self {
        let (tint, scale) = (Vec4::ONE, Vec2::ONE);
        Self { surface, base, tint, glow: None, light: Light::None, scale, clamp: false, vertex_alpha: None }
    }
}

#[derive(Clone, PartialEq)]
pub(super) enum Light {
    /// It is always at full brightness.
    None,
    Vertices,
    /// The face's lightmap, or its vertices if it has none.
    Lightmap,
    /// A lightmap that the shader names.
    File(String),
}

/// A stage, with its picture.
struct Layer {
    stage: Stage,
    picture: Option<Rc<Picture>>,
    /// Whether the light multiplies it.
    lit: bool,
}

/// What the stages make of one texel.
#[derive(Clone, Copy)]
struct Response {
    /// Over black, without light.
    dark: Vec3,
    /// Over black, in full light.
    bright: Vec3,
    /// The share of the backdrop that shows. It is over 1 where the backdrop is brightened.
    through: Vec3,
    /// The first stage's own colour and alpha.
    first: Vec4,
}

/// `None` for a shader that draws nothing.
pub(super) fn flatten(shader: &Shader, pictures: &mut Pictures) -> Result<Option<Pass>, Problem> {
    if !shader.sky && (shader.no_draw || shader.stages.is_empty()) {
        return Ok(None);
    }
    // A box with clouds over it is drawn alone, unless they hide it.
    if let Some(name) = shader.sky_box.as_ref().filter(|_| shader.stages.iter().all(|stage| stage.blend != REPLACE))
        && let Some(dome) = sky::dome(name, pictures)?
    {
        return Ok(Some(Pass { clamp: true, ..Pass::new(Surface::Sky, Some(dome)) }));
    }
    let light = light_of(shader);
    let mut layers = layers_of(shader, &light, pictures)?;
    let Some(first) = layers.first_mut().map(|layer| &mut layer.stage) else { return Ok(None) };
    let cutout = match (first.test, first.blend) {
        (Some(AlphaTest::AboveZero), MIX) | (None, _) => None,
        (Some(_), REPLACE | MIX) => {
            first.blend = REPLACE;
            first.test.take()
        }
        (Some(_), _) => None,
    };
    let vertex_alpha = first.vertex_alpha.filter(|_| first.blend != REPLACE || cutout.is_some());
    let is_opaque = layers.iter().any(|layer| layer.stage.blend == REPLACE && layer.stage.test.is_none());
    let surface = match cutout {
        _ if shader.sky => Some(Surface::Sky),
        Some(AlphaTest::AboveZero) => Some(Surface::Cutout(UNSEEN)),
        Some(_) => Some(Surface::Cutout(0.5)),
        None => (is_opaque || shader.mirror).then_some(Surface::Opaque),
    };

    // The picture that repeats least sets the coordinates, so that the others can repeat within it.
    let pictured = || layers.iter().filter(|layer| layer.picture.is_some());
    let repeats = |layer: &&Layer| layer.stage.scale.abs().element_product();
    let frame = pictured().min_by(|a, b| repeats(a).total_cmp(&repeats(b)));
    let mut pass = Pass {
        light,
        scale: frame.map_or(Vec2::ONE, |layer| layer.stage.scale),
        clamp: !shader.sky && pictured().all(|layer| layer.stage.clamp),
        vertex_alpha,
        ..Pass::new(surface.unwrap_or(Surface::Blend), frame.and_then(|layer| layer.picture.clone()))
    };
    let is_product = layers[0].stage.blend == REPLACE
        && layers[1..].iter().all(|layer| matches!(layer.stage.blend, FILTER | [Factor::Zero, Factor::Color]))
        && layers.iter().all(|layer| layer.stage.test.is_none());
    if is_product && pictured().count() <= 1 && cutout != Some(AlphaTest::BelowHalf) {
        // Most shaders are one picture and the light, and can share that picture as it is.
        pass.tint = layers.iter().map(|layer| layer.stage.tint).product();
        return Ok(Some(pass));
    }

    let side = |side: fn(&Texture) -> u32| {
        pictured().flat_map(|layer| &layer.picture).map(|picture| side(&picture.texture)).fold(1, u32::max)
    };
    let size = [side(|texture| texture.width), side(|texture| texture.height)].map(|side| side.min(LARGEST_SIDE));
    pictures.charge((size[0] * size[1]) as usize * layers.len())?;
    let responses = respond(&layers, size, pass.scale);
    let mut paint = |color: &dyn Fn(&Response) -> Vec4| {
        let byte = |response| (color(response) * 255.0 + 0.5).to_array().map(|channel| channel as u8);
        pictures.add(Texture { width: size[0], height: size[1], texels: responses.iter().map(byte).collect() })
    };
    let total = |color: fn(&Response) -> Vec3| responses.iter().map(|texel| color(texel).element_sum()).sum::<f32>();
    let is_self_lit = total(|texel| texel.dark) >= total(|texel| texel.bright) * 0.9;
    if is_self_lit {
        pass.light = Light::None;
    }

    let coverage = |texel: &Response| match cutout {
        Some(AlphaTest::BelowHalf) => 1.0 - texel.first.w,
        Some(_) => texel.first.w,
        None => 1.0,
    };
    pass.base = Some(if surface.is_none() {
        let color;
        (pass.surface, color) = translucency(&responses);
        paint(&color)?
    } else if is_self_lit {
        paint(&|texel| texel.bright.extend(coverage(texel)))?
    } else {
        if responses.iter().any(|texel| texel.dark.max_element() > UNSEEN) {
            pass.glow = Some(paint(&|texel| texel.dark.extend(1.0))?);
        }
        paint(&|texel| (texel.bright - texel.dark).extend(coverage(texel)))?
    });
    Ok(Some(pass))
}

/// The blend that comes nearest to what the stages do, and the colour to give it.
fn translucency(responses: &[Response]) -> (Surface, fn(&Response) -> Vec4) {
    if responses.iter().all(|texel| texel.through.max_element() >= 1.0 - UNSEEN) {
        return (Surface::Add, |texel| (texel.bright + (texel.through - 1.0).max(Vec3::ZERO) * BACKDROP).extend(1.0));
    }
    if responses.iter().all(|texel| texel.bright.max_element() <= UNSEEN) {
        return (Surface::Multiply, |texel| texel.through.extend(1.0));
    }
    (Surface::Blend, |texel| {
        // Light that is added needs some alpha to carry it.
        let alpha = (1.0 - texel.through.element_sum() / 3.0).max(texel.bright.max_element()).min(1.0);
        if alpha > UNSEEN { (texel.bright / alpha).extend(alpha) } else { texel.first.with_w(0.0) }
    })
}

fn light_of(shader: &Shader) -> Light {
    let lightmap = shader.stages.iter().find_map(|stage| match (&stage.map, stage.coordinates) {
        (Map::Lightmap, _) => Some(Light::Lightmap),
        (Map::File(name), Coordinates::Lightmap) => Some(Light::File(name.clone())),
        _ => None,
    });
    match lightmap {
        _ if shader.sky => Light::None,
        Some(lightmap) => lightmap,
        None if shader.stages.iter().any(|stage| stage.vertex_color) => Light::Vertices,
        None => Light::None,
    }
}

fn layers_of(shader: &Shader, light: &Light, pictures: &mut Pictures) -> Result<Vec<Layer>, Problem> {
    let mut layers = Vec::new();
    if shader.sky && shader.stages.first().is_none_or(|stage| ![REPLACE, [Factor::One; 2]].contains(&stage.blend)) {
        layers.push(Layer { stage: Stage { tint: STAND_IN, ..Stage::new(Map::White) }, picture: None, lit: false });
    }
    let mut has_picture = false;
    for stage in shader.stages.iter().filter(|stage| !stage.detail) {
        let is_lightmap = stage.map == Map::Lightmap || stage.coordinates == Coordinates::Lightmap;
        let lit = is_lightmap || stage.vertex_color && *light == Light::Vertices;
        let mut layer = Layer { stage: stage.clone(), picture: None, lit };
        if let (Map::File(name), false) = (&stage.map, is_lightmap) {
            match pictures.get(name)? {
                // A reflection slides over the face as the eye moves, so only its colour is kept.
                Some(picture) if stage.coordinates == Coordinates::Reflection => {
                    pictures.charge(picture.texture.texels.len())?;
                    layer.stage.tint *= picture.mean();
                }
                Some(picture) => layer.picture = Some(picture),
                None if has_picture => continue,
                None if [REPLACE, FILTER].contains(&stage.blend) => layer.stage.tint *= STAND_IN,
                None => layer.stage.tint *= STAND_IN * 0.3,
            }
            has_picture = true;
        }
        // One pass has one use for the vertices' colours. Other stages take a middling value.
        if stage.vertex_color && !lit {
            layer.stage.tint *= Vec3::splat(0.5).extend(1.0);
        }
        if stage.vertex_alpha.is_some() && !layers.is_empty() {
            layer.stage.tint.w *= 0.5;
        }
        if !stage.scale.is_finite() || stage.scale.abs().min_element() < 1e-6 {
            layer.stage.scale = Vec2::ONE;
        }
        layers.push(layer);
    }
    Ok(layers)
}

/// Runs the stages for each texel of a picture that covers one repeat at `scale`.
fn respond(layers: &[Layer], [width, height]: [u32; 2], scale: Vec2) -> Vec<Response> {
    let repeats: Vec<_> = layers.iter().map(|layer| (layer.stage.scale / scale).abs().round().max(Vec2::ONE)).collect();
    let texel = |x: u32, y: u32| {
        let uv = (Vec2::new(x as f32, y as f32) + 0.5) / Vec2::new(width as f32, height as f32);
        let (mut dark, mut bright, mut over_white, mut first) = (Vec3::ZERO, Vec3::ZERO, Vec3::ONE, None);
        for (layer, &repeats) in layers.iter().zip(&repeats) {
            let color = layer.sample(uv * repeats);
            first.get_or_insert(color);
            if layer.stage.test.is_none_or(|test| passes(test, color.w)) {
                dark = blend(layer.stage.blend, if layer.lit { Vec3::ZERO.extend(color.w) } else { color }, dark);
                bright = blend(layer.stage.blend, color, bright);
                over_white = blend(layer.stage.blend, color, over_white);
            }
        }
        Response { dark, bright, through: over_white - bright, first: first.unwrap_or_default() }
    };
    (0..width * height).map(|at| texel(at % width, at / width)).collect()
}

impl Layer {
    #[inline]
    fn sample(&self, uv: Vec2) -> Vec4 {
        let Some(Picture { texture, .. }) = self.picture.as_deref() else { return self.stage.tint };
        let along = |at: f32, side: u32| ((at * side as f32) as u32 % side) as usize;
        let [r, g, b, a] =
            texture.texels[along(uv.y, texture.height) * texture.width as usize + along(uv.x, texture.width)];
        Vec4::new(r.into(), g.into(), b.into(), a.into()) / 255.0 * self.stage.tint
    }
}

#[inline]
fn passes(test: AlphaTest, alpha: f32) -> bool {
    match test {
        AlphaTest::AboveZero => alpha > 0.0,
        AlphaTest::BelowHalf => alpha < 0.5,
        AlphaTest::AtLeastHalf => alpha >= 0.5,
    }
}

#[inline]
fn blend([own, other]: [Factor; 2], color: Vec4, behind: Vec3) -> Vec3 {
    let weight = |factor| match factor {
        Factor::Zero => Vec3::ZERO,
        Factor::One => Vec3::ONE,
        Factor::Color => color.truncate(),
        Factor::InverseColor => 1.0 - color.truncate(),
        Factor::Alpha => Vec3::splat(color.w),
        Factor::InverseAlpha => Vec3::splat(1.0 - color.w),
        Factor::Behind => behind,
        Factor::InverseBehind => 1.0 - behind,
    };
    color.truncate() * weight(own) + behind * weight(other)
}
