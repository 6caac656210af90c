//! Materials.

use std::collections::{BTreeMap, BTreeSet};

use glam::{Affine2, Vec2, Vec3, Vec4};

use super::file::File;
use super::schema::{self, TextureUse, item};
use super::{extras, textures};
use crate::import::{At, Problem};
use crate::jobs::Workers;
use crate::scene::Description;
use crate::world::{Filter, Material, Surface, TextureId, Wrap};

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

/// By the file's number for a material, the description's. `None` is glTF's default material.
pub(super) struct Materials(BTreeMap<Option<usize>, (usize, Mapping)>);

impl Materials {
    /// Adds these materials, and their textures.
    pub(super) fn add(
        file: &File,
        used: impl Iterator<Item = Option<usize>>,
        workers: &Workers,
        scene: &mut Description,
    ) -> Result<Self, Problem> {
        let (default, mut listed, mut wanted) = (schema::Material::default(), Vec::new(), BTreeSet::new());
        let place = |index: Option<usize>| index.map_or("the default material".into(), |at| format!("material {at}"));
        for index in used.collect::<BTreeSet<_>>() {
            let json = index.map_or(Ok(&default), |index| item(&file.json.materials, index, "material"))?;
            let ours: extras::Material = file.extras(&json.extras).at(place(index))?.unwrap_or_default();
            for texture in pictures(json).into_iter().flatten().map(|used| used.index).chain(ours.lightmap) {
                item(&file.json.textures, texture, "texture").at(place(index))?;
                wanted.insert(texture);
            }
            listed.push((index, json, ours));
        }
        let textures = textures::add(file, &wanted, workers, scene)?;
        let add = |(index, json, ours): (_, &schema::Material, _)| {
            let (material, mapping) = material(file, json, &ours, &textures).at(place(index))?;
            Ok((index, (scene.add_material(&json.name, material).at(place(index))?, mapping)))
        };
        listed.into_iter().map(add).collect::<Result<_, _>>().map(Self)
    }

    /// For one that was added.
    pub(super) fn get(&self, index: Option<usize>) -> (usize, Mapping) {
        self.0[&index]
    }
}

fn base(json: &schema::Material) -> &schema::BaseColor {
    json.extensions.diffuse.as_ref().unwrap_or(&json.pbr_metallic_roughness)
}

/// Its base texture, and its emissive one.
fn pictures(json: &schema::Material) -> [Option<&TextureUse>; 2] {
    [base(json).base_color_texture.as_deref(), json.emissive_texture.as_deref()]
}

/// A texture that could not be read leaves it its plain colour.
fn material(
    file: &File,
    json: &schema::Material,
    ours: &extras::Material,
    textures: &BTreeMap<usize, TextureId>,
) -> Result<(Material, Mapping), Problem> {
    let [colored, glowing] = pictures(json);
    let texture = |index: Option<usize>| textures.get(&index?).copied();
    let mut material = Material {
        color: ours.color.or(base(json).base_color_factor).map_or(Vec4::ONE, Vec4::from),
        texture: texture(colored.map(|used| used.index)),
        emissive: Vec3::from(json.emissive_factor) * json.extensions.emission.emissive_strength.unwrap_or(1.0),
        emissive_texture: texture(glowing.map(|used| used.index)),
        lightmap: texture(ours.lightmap),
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
    Ok((material, mapping))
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
