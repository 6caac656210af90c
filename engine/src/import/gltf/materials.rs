//! Materials and their textures, each added when a drawn primitive first needs it.

use std::collections::HashMap;

use glam::{Affine2, Vec2, Vec3, Vec4};

use super::extras;
use super::file::File;
use super::schema::{self, TextureUse, item};
use crate::import::{At, Problem, images, plain};
use crate::level::Fault;
use crate::world::{Filter, Material, MaterialId, Surface, TextureId, WorldBuilder, Wrap};

pub(crate) const NEAREST: u32 = 9728;
/// The share of what lies behind that shows through clear glass. The rest stands in for its reflections.
const CLEAREST: f32 = 0.85;

/// Where a material's texture coordinates come from. They are baked into the mesh.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mapping {
    pub(super) set: u32,
    pub(super) transform: Affine2,
    pub(super) has_lightmap: bool,
}

#[derive(Default)]
pub(super) struct Materials {
    added: HashMap<Option<usize>, (MaterialId, Mapping)>,
    images: HashMap<usize, Option<TextureId>>,
    /// Why each image that could not be read could not be.
    missing: Vec<String>,
}

impl Materials {
    pub(super) fn get(
        &mut self,
        file: &File,
        world: &mut WorldBuilder,
        index: Option<usize>,
    ) -> Result<(MaterialId, Mapping), Problem> {
        if let Some(&added) = self.added.get(&index) {
            return Ok(added);
        }
        let added = match index {
            Some(index) => {
                let json = item(&file.json.materials, index, "material")?;
                self.add(file, world, json).at(format_args!("material {index}"))?
            }
            None => self.add(file, world, &schema::Material::default())?,
        };
        self.added.insert(index, added);
        Ok(added)
    }

    fn add(
        &mut self,
        file: &File,
        world: &mut WorldBuilder,
        json: &schema::Material,
    ) -> Result<(MaterialId, Mapping), Problem> {
        let ours: extras::Material = file.extras(&json.extras)?.unwrap_or_default();
        let base = json.extensions.diffuse.as_ref().unwrap_or(&json.pbr_metallic_roughness);
        let (colored, glowing) = (base.base_color_texture.as_deref(), json.emissive_texture.as_deref());
        let mut texture = |index: Option<usize>| index.map_or(Ok(None), |index| self.texture(file, world, index));
        let mut material = Material {
            color: ours.color.or(base.base_color_factor).map_or(Vec4::ONE, Vec4::from),
            texture: texture(colored.map(|used| used.index))?,
            emissive: Vec3::from(json.emissive_factor) * json.extensions.emission.emissive_strength.unwrap_or(1.0),
            emissive_texture: texture(glowing.map(|used| used.index))?,
            lightmap: texture(ours.lightmap)?,
            surface: surface(json, ours.surface)?,
            two_sided: json.double_sided,
            unlit: json.extensions.unlit.is_some(),
            // In an export the extension also stands for baked light, which lamps add to.
            ignores_lamps: if file.exported.is_some() { ours.ignores_lamps } else { json.extensions.unlit.is_some() },
            ..Material::default()
        };
        let transmission = json.extensions.transmission.transmission_factor.min(1.0);
        if transmission > 0.0 && matches!(material.surface, Surface::Opaque | Surface::Blend) {
            material.surface = Surface::Blend;
            material.color.w *= 1.0 - transmission * CLEAREST;
        }
        if glowing.is_some() && material.emissive_texture.is_none() {
            // The factor alone would make the whole surface glow.
            material.emissive = Vec3::ZERO;
        }
        let mut mapping = Mapping { has_lightmap: material.lightmap.is_some(), ..Mapping::default() };
        if let Some(used) = colored.or(glowing) {
            (mapping.set, mapping.transform) = coordinates(used);
            if let Some(sampler) = file.json.textures[used.index].sampler {
                let sampler = item(&file.json.samplers, sampler, "sampler")?;
                material.wrap = [sampler.wrap_s, sampler.wrap_t].map(wrap);
                material.filter = if sampler.mag_filter == NEAREST { Filter::Nearest } else { Filter::Linear };
            }
        }
        Ok((world.add_material(material).map_err(Problem::new)?, mapping))
    }

    /// `None` if the picture cannot be read, which leaves the material its plain colour.
    fn texture(&mut self, file: &File, world: &mut WorldBuilder, index: usize) -> Result<Option<TextureId>, Problem> {
        let schema::Texture { source, extensions, .. } = item(&file.json.textures, index, "texture")?;
        let (sources, known) = ([*source, extensions.webp.source, extensions.basis.source], self.missing.len());
        if sources == [None; 3] {
            self.missing.push(format!("texture {index}: it has no image"));
        }
        for source in sources.into_iter().flatten() {
            if let Some(added) = self.image(file, world, source)? {
                self.missing.truncate(known);
                return Ok(Some(added));
            }
        }
        Ok(None)
    }

    fn image(&mut self, file: &File, world: &mut WorldBuilder, source: usize) -> Result<Option<TextureId>, Problem> {
        if let Some(&added) = self.images.get(&source) {
            return Ok(added);
        }
        let image = item(&file.json.images, source, "image")?;
        let decoded = match (&image.uri, image.buffer_view) {
            (_, Some(view)) => images::decode(file.view(view).at(format_args!("image {source}"))?),
            (Some(uri), None) => file.fetch(uri).and_then(|bytes| images::decode(&bytes)),
            (None, None) => Err(Problem::new("it has no data")),
        };
        let added = match decoded {
            Ok(texture) => {
                file.budgets.texels.spend(texture.texels.len()).map(|()| Some(world.add_texture(texture)))?
            }
            Err(problem) => {
                self.missing.push(format!("image {source}: {problem}"));
                None
            }
        };
        self.images.insert(source, added);
        Ok(added)
    }

    /// One warning for all the pictures that could not be read.
    pub(super) fn fault(&self) -> Option<Fault> {
        plain::missing_textures(&self.missing)
    }
}

fn surface(json: &schema::Material, ours: Option<extras::Surface>) -> Result<Surface, Problem> {
    Ok(match (ours, json.alpha_mode.as_deref().unwrap_or("OPAQUE").to_ascii_uppercase().as_str()) {
        (Some(extras::Surface::Add), _) => Surface::Add,
        (Some(extras::Surface::Multiply), _) => Surface::Multiply,
        (Some(extras::Surface::Sky), _) => Surface::Sky,
        (None, "OPAQUE") => Surface::Opaque,
        (None, "MASK") => Surface::Cutout(json.alpha_cutoff.unwrap_or(0.5)),
        (None, "BLEND") => Surface::Blend,
        (None, mode) => return Err(Problem::new(format!("{mode:?} is not an alpha mode"))),
    })
}

fn coordinates(used: &TextureUse) -> (u32, Affine2) {
    let json = &used.extensions.transform;
    // V points down, so the extension's counter-clockwise turn is a negative angle.
    let scale = json.scale.map_or(Vec2::ONE, Vec2::from);
    let transform = Affine2::from_scale_angle_translation(scale, -json.rotation, json.offset.into());
    (json.tex_coord.unwrap_or(used.tex_coord), transform)
}

fn wrap(code: u32) -> Wrap {
    match code {
        33071 => Wrap::Clamp,
        33648 => Wrap::Mirror,
        _ => Wrap::Repeat,
    }
}
