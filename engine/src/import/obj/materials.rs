//! The entries of material libraries as materials, with their textures.

use std::collections::{BTreeMap, BTreeSet};

use glam::{Affine2, Vec3};

use super::libraries::{self, Entry, Libraries};
use crate::import::limits::{self, Budget};
use crate::import::{Problem, Source, faults, images};
use crate::jobs::Workers;
use crate::scene::Description;
use crate::world::{Material, Surface, Texture, TextureId, Wrap, parallel};

/// The colour of a face with no material.
const PLAIN: f32 = 0.8;

/// The paths of a picture and of its alpha.
type Paths<'a> = [Option<&'a str>; 2];
/// Those that could be read, each with whether it has holes.
type Textures<'a> = BTreeMap<Paths<'a>, (TextureId, bool)>;

/// Adds the materials of these entries, where `None` is a plain one. Returns the number of each in
/// the description, and what becomes of texture coordinates under it.
pub(super) fn add(
    source: &Source,
    libraries: &Libraries,
    used: impl Iterator<Item = Option<usize>>,
    workers: &Workers,
    scene: &mut Description,
) -> Result<BTreeMap<Option<usize>, (usize, Affine2)>, Problem> {
    let (plain, used): (_, BTreeSet<_>) = (Entry::default(), used.collect());
    let entry = |index: Option<usize>| index.map_or(&plain, |index| &libraries.entries[index]);
    let wanted = used.iter().flat_map(|&index| paths(entry(index))).collect();
    let textures = add_textures(source, &wanted, workers, scene)?;
    let add = |index| {
        let (material, mapping) = material(entry(index), &textures);
        Ok((index, (scene.add_material(&entry(index).name, material).map_err(Problem::new)?, mapping)))
    };
    used.into_iter().map(add).collect()
}

/// Those of its base texture, and of its emissive one.
fn paths(entry: &Entry) -> [Paths<'_>; 2] {
    let maps = [&entry.color_map, &entry.alpha_map, &entry.emissive_map];
    let [color, alpha, glow] = maps.map(|map| map.as_ref().map(|map| map.path.as_str()));
    [[color, alpha.filter(|_| alpha != color)], [glow, None]]
}

fn add_textures<'a>(
    source: &Source,
    wanted: &BTreeSet<Paths<'a>>,
    workers: &Workers,
    scene: &mut Description,
) -> Result<Textures<'a>, Problem> {
    let texels = Budget::new(limits::MODEL_TEXELS, "texels in all textures");
    let files = wanted.iter().flatten().flatten().map(|path| libraries::fetch(source, path));
    let (mut decoded, mut missing) = (images::decode_all(files, &texels, workers)?.into_iter(), Vec::new());
    let mut take = |path: &str| decoded.next()?.map_err(|problem| missing.push(format!("{path:?}: {problem}"))).ok();
    let pictures: Vec<_> = wanted.iter().map(|paths| paths.map(|path| take(path?))).collect();
    let textures = parallel::map(workers, pictures.into_iter(), |[color, alpha]| {
        let texture = match alpha {
            Some(alpha) => masked(color, &alpha),
            None => color?,
        };
        let has_holes = texture.texels.iter().any(|texel| texel[3] < 128);
        Some((texture, has_holes))
    });
    scene.faults.extend(faults::missing_textures(&missing));
    let read = wanted.iter().zip(textures).filter_map(|(&paths, texture)| Some((paths, texture?)));
    Ok(read.map(|(paths, (texture, has_holes))| (paths, (scene.add_texture(texture), has_holes))).collect())
}

fn material(entry: &Entry, textures: &Textures) -> (Material, Affine2) {
    let [texture, glow] = paths(entry).map(|paths| textures.get(&paths).copied());
    let is_pictured = texture.is_some() && entry.color_map.is_some();
    // Black under a picture is an exporter's default, and no one's wish.
    let diffuse = entry.diffuse.filter(|&color| color != Vec3::ZERO || entry.color_map.is_none());
    let opacity = entry.opacities[0].or(entry.opacities[1]).unwrap_or(1.0).min(1.0);
    let map = [&entry.color_map, &entry.alpha_map, &entry.emissive_map].into_iter().flatten().next();
    let material = Material {
        color: diffuse.unwrap_or(Vec3::splat(if is_pictured { 1.0 } else { PLAIN })).extend(opacity),
        texture: texture.map(|(texture, _)| texture),
        emissive: match (glow, &entry.emissive_map) {
            (Some(_), _) => entry.emissive.filter(|&color| color != Vec3::ZERO).unwrap_or(Vec3::ONE),
            (None, Some(_)) => Vec3::ZERO,
            (None, None) => entry.emissive.unwrap_or_default(),
        },
        emissive_texture: glow.map(|(texture, _)| texture),
        wrap: [if map.is_some_and(|map| map.clamps) { Wrap::Clamp } else { Wrap::Repeat }; 2],
        surface: match texture {
            _ if opacity < 1.0 => Surface::Blend,
            Some((_, true)) => Surface::Cutout(0.5),
            _ => Surface::Opaque,
        },
        ..Material::default()
    };
    (material, map.map_or(Affine2::IDENTITY, |map| map.mapping))
}

/// A picture, or else white, with the alpha of `mask`, or its brightness if it has none.
fn masked(picture: Option<Texture>, mask: &Texture) -> Texture {
    let channel = if mask.texels.iter().any(|texel| texel[3] < 255) { 3 } else { 1 };
    let mut picture = picture.unwrap_or_else(|| Texture { texels: vec![[255; 4]; mask.texels.len()], ..*mask });
    let (width, height) = (picture.width, picture.height);
    for (at, texel) in (0..).zip(&mut picture.texels) {
        let (x, y) = (at % width * mask.width / width, at / width * mask.height / height);
        texel[3] = mask.texels[(y * mask.width + x) as usize][channel];
    }
    picture
}
