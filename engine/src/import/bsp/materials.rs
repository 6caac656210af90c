//! The materials of a Quake 3 map: one for each pair of shader and lightmap that a face uses.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::LazyLock;

use glam::{Vec2, Vec3, Vec4};

use super::flatten::{Light, Pass, flatten};
use super::lumps::{self, Face, LIGHTMAP_SIDE, Lumps};
use super::pictures::{Picture, Pictures};
use super::script::{self, Shader};
use crate::import::images::linear;
use crate::import::{Problem, Source, limits};
use crate::level::Fault;
use crate::world::{Material, MaterialId, Texture, TextureId, WorldBuilder, Wrap};

/// The game doubles its stored light twice: once as it loads it, and once more on the way to the
/// screen, so that light can make a texture brighter than it is. This is the second doubling, in
/// linear light.
const OVERBRIGHT: f32 = 4.0;
/// The power that light is raised to. Maps were lit for a game whose brightness setting everyone
/// turned up, and without this their shadows are black.
const LIFT: f32 = 0.75;

/// A face's material, and what the shader asks of its vertices.
#[derive(Clone, Copy)]
pub(super) struct Finish {
    pub(super) material: MaterialId,
    pub(super) uv_scale: Vec2,
    pub(super) inside_out: bool,
    pub(super) decal: bool,
    pub(super) mirror: bool,
    vertex_light: bool,
    vertex_alpha: Option<[f32; 2]>,
}

impl Finish {
    pub(super) fn vertex_color(&self, [r, g, b, a]: [u8; 4]) -> Vec4 {
        let unit = |byte: u8| f32::from(byte) / 255.0;
        let light = if self.vertex_light { linear(brightened([r, g, b]).map(unit)) } else { Vec4::ONE };
        light.with_w(self.vertex_alpha.map_or(1.0, |[none, full]| none + (full - none) * unit(a)))
    }
}

pub(super) struct Materials<'a> {
    lumps: &'a Lumps<'a>,
    source: &'a Source<'a>,
    scripts: HashMap<String, Shader>,
    pictures: Pictures<'a>,
    faults: Vec<Fault>,
    /// By the shader's number.
    passes: HashMap<i32, Rc<[Pass]>>,
    /// By the numbers of the shader and the lightmap.
    finishes: HashMap<(i32, i32), Rc<[Finish]>>,
    /// By the picture's number.
    textures: HashMap<usize, TextureId>,
    /// By name, which those inside the file have too.
    lightmaps: HashMap<String, Option<TextureId>>,
}

impl<'a> Materials<'a> {
    pub(super) fn new(lumps: &'a Lumps, source: &'a Source) -> Self {
        let wanted = lumps.shaders.iter().map(|shader| script::key(&shader.name())).collect();
        let (scripts, faults) = script::load(source, &wanted);
        Self {
            lumps,
            source,
            scripts,
            pictures: Pictures::new(source),
            faults,
            passes: HashMap::new(),
            finishes: HashMap::new(),
            textures: HashMap::new(),
            lightmaps: HashMap::new(),
        }
    }

    pub(super) fn into_faults(self) -> Vec<Fault> {
        self.pictures.into_fault().into_iter().chain(self.faults).collect()
    }

    /// One for each time that the face is drawn.
    pub(super) fn finishes(&mut self, face: &Face, builder: &mut WorldBuilder) -> Result<Rc<[Finish]>, Problem> {
        let key = (face.shader, face.lightmap.max(-1));
        if let Some(known) = self.finishes.get(&key) {
            return Ok(known.clone());
        }
        let listed = lumps::row(&self.lumps.shaders, face.shader, "shader")?;
        if listed.is_no_draw() {
            return Ok([].into());
        }
        limits::at_most(self.finishes.len() as u64 + 1, limits::MAP_MATERIALS, "pairs of a shader and a lightmap")?;
        let shader = self.scripts.get(&script::key(&listed.name())).cloned().unwrap_or_else(|| unscripted(listed));
        let passes = match self.passes.get(&face.shader) {
            Some(known) => known.clone(),
            None => {
                let passes = shader.clone().passes().into_iter().map(|part| flatten(&part, &mut self.pictures));
                passes.filter_map(Result::transpose).collect::<Result<_, _>>()?
            }
        };
        self.passes.insert(face.shader, passes.clone());
        let finishes = passes.iter().map(|pass| self.new_finish(&shader, pass, face.lightmap, builder));
        let finishes: Rc<[_]> = finishes.collect::<Result<_, _>>()?;
        self.finishes.insert(key, finishes.clone());
        Ok(finishes)
    }

    fn new_finish(
        &mut self,
        shader: &Shader,
        pass: &Pass,
        lightmap: i32,
        builder: &mut WorldBuilder,
    ) -> Result<Finish, Problem> {
        let lightmap = match (&pass.light, usize::try_from(lightmap)) {
            (Light::Lightmap, Ok(number)) => {
                let name = format!("maps/{}/lm_{number:04}.tga", self.source.stem());
                self.lightmap(name, self.lumps.lightmaps.get(number).map(|page| &page[..]), builder)?
            }
            (Light::File(name), _) => self.lightmap(name.clone(), None, builder)?,
            _ => None,
        };
        let is_lit = pass.light != Light::None;
        // The game halves the vertex colours that a script asks for, which undoes the doubling.
        let gain = if is_lit && pass.light != Light::Vertices { OVERBRIGHT } else { 1.0 };
        let mut texture = |picture: &Picture| {
            *self.textures.entry(picture.number).or_insert_with(|| builder.add_texture(picture.texture.clone()))
        };
        let material = Material {
            color: linear(pass.tint.into()) * Vec3::splat(gain).extend(1.0),
            texture: pass.base.as_deref().map(&mut texture),
            emissive: if pass.glow.is_some() { Vec3::ONE } else { Vec3::ZERO },
            emissive_texture: pass.glow.as_deref().map(&mut texture),
            lightmap,
            wrap: [if pass.clamp { Wrap::Clamp } else { Wrap::Repeat }; 2],
            surface: pass.surface,
            two_sided: shader.two_sided,
            unlit: true,
            ..Material::default()
        };
        Ok(Finish {
            material: builder.add_material(material).map_err(Problem::new)?,
            uv_scale: pass.scale,
            inside_out: shader.inside_out,
            decal: shader.decal,
            mirror: shader.mirror,
            vertex_light: is_lit && lightmap.is_none(),
            vertex_alpha: pass.vertex_alpha,
        })
    }

    /// The file's own lightmap if it has that one, else the picture of this name.
    fn lightmap(
        &mut self,
        name: String,
        inline: Option<&[u8]>,
        builder: &mut WorldBuilder,
    ) -> Result<Option<TextureId>, Problem> {
        if let Some(&known) = self.lightmaps.get(&name) {
            return Ok(known);
        }
        limits::at_most(self.lightmaps.len() as u64 + 1, limits::LIGHTMAPS, "lightmaps")?;
        let texture = match inline {
            Some(bytes) => {
                let texels = bytes.as_chunks().0.iter().copied().map(brightened).collect();
                Some(Texture { width: LIGHTMAP_SIDE as u32, height: LIGHTMAP_SIDE as u32, texels })
            }
            None => match self.pictures.get(&name)? {
                Some(picture) => {
                    // Many names may lead to one picture, and each makes a copy.
                    self.pictures.charge(picture.texture.texels.len())?;
                    let texels = picture.texture.texels.iter().map(|&[r, g, b, _]| brightened([r, g, b])).collect();
                    Some(Texture { texels, ..picture.texture })
                }
                None => None,
            },
        };
        let texture = texture.map(|texture| builder.add_texture(texture));
        self.lightmaps.insert(name, texture);
        Ok(texture)
    }
}

/// Without its script, the flags that the compiler copied from it still tell a shader's kind.
fn unscripted(listed: &lumps::Shader) -> Shader {
    if listed.is_sky() {
        return Shader { sky: true, ..Shader::default() };
    }
    Shader { no_draw: listed.is_fog(), ..Shader::implicit(&listed.name()) }
}

/// Stored light, doubled and lifted as far as it can be without changing its hue.
fn brightened(light: [u8; 3]) -> [u8; 4] {
    static GAINS: LazyLock<[f32; 256]> = LazyLock::new(|| {
        std::array::from_fn(|level| (level as f32 * 2.0 / 255.0).min(1.0).powf(LIFT) * 255.0 / level.max(1) as f32)
    });
    let gain = GAINS[usize::from(light[0].max(light[1]).max(light[2]))];
    let [r, g, b] = light.map(|channel| (f32::from(channel) * gain + 0.5) as u8);
    [r, g, b, 255]
}
