//! The entries of material libraries as materials, with their textures.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use glam::{Affine2, Vec3};

use super::libraries::{Entry, Libraries};
use super::paths::{fetch, fingerprint};
use crate::import::limits::{self, Budget, at_most};
use crate::import::{Problem, Source, faults, images};
use crate::jobs::Workers;
use crate::scene::Description;
use crate::scene::limits::shortened;
use crate::world::{Material, Surface, Texture, TextureId, Wrap, parallel};

/// The colour of a face with no material.
const PLAIN: f32 = 0.8;

/// The folder of a library, and a path that it gives.
type Path<'a> = (&'a str, &'a str);
/// Those of a picture and of its alpha.
type Paths<'a> = [Option<Path<'a>>; 2];
/// Those that could be read, each with the surface that its alpha makes.
type Textures<'a> = BTreeMap<Paths<'a>, (TextureId, Surface)>;
/// Each is shared by the paths that lead to it.
type Pictures<'a> = BTreeMap<Path<'a>, (usize, Arc<Texture>)>;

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
    let [color, alpha, glow] = maps.map(|map| map.as_ref().map(|map| (&*map.folder, map.path.as_str())));
    [[color, alpha], [glow, None]]
}

/// Decodes each file once, however many paths lead to it.
fn pictures<'a>(
    source: &Source,
    wanted: &BTreeSet<Paths<'a>>,
    workers: &Workers,
    scene: &mut Description,
) -> Result<Pictures<'a>, Problem> {
    let paths: BTreeSet<_> = wanted.iter().flatten().flatten().copied().collect();
    at_most(paths.len() as u64, limits::OBJ_FILES, "names of pictures")?;
    let (mut known, mut rows, mut count) = (HashMap::new(), Vec::new(), 0);
    let files = paths.iter().filter_map(|&(folder, path)| {
        let file = fetch(source, folder, path, limits::FILE_BYTES).unwrap_or_else(|| Err(Source::nowhere()));
        let row = file.as_ref().map_or(count, |(_, bytes)| *known.entry(fingerprint(bytes)).or_insert(count));
        rows.push(row);
        (row == count).then(|| {
            count += 1;
            file.map(|(_, bytes)| bytes)
        })
    });
    let decoded = images::decode_all(files, &Budget::new(limits::MODEL_TEXELS, "texels in all textures"), workers)?;
    let decoded: Vec<_> = decoded.into_iter().map(|picture| picture.map(Arc::new)).collect();
    let (mut pictures, mut missing) = (Pictures::new(), Vec::new());
    for (path, row) in paths.into_iter().zip(rows) {
        match &decoded[row] {
            Ok(picture) => _ = pictures.insert(path, (row, picture.clone())),
            Err(problem) => missing.push(format!("{:?}: {problem}", shortened(path.1))),
        }
    }
    scene.faults.extend(faults::missing_textures(&missing));
    Ok(pictures)
}

fn add_textures<'a>(
    source: &Source,
    wanted: &BTreeSet<Paths<'a>>,
    workers: &Workers,
    scene: &mut Description,
) -> Result<Textures<'a>, Problem> {
    let pictures = pictures(source, wanted, workers, scene)?;
    // A texture for each pairing of a picture and a mask, of which there can be far more than files.
    let (mut pairs, texels) = (BTreeMap::new(), Budget::new(limits::MODEL_TEXELS, "texels in all textures"));
    for &paths in wanted {
        let pair = paths.map(|path| pictures.get(&path?));
        let (_, users) = pairs
            .entry(pair.map(|picture| Some(picture?.0)))
            .or_insert_with(|| (pair.map(|picture| Some(picture?.1.clone())), Vec::new()));
        users.push(paths);
    }
    drop(pictures);
    pairs.values().try_for_each(|(pair, _)| {
        texels.spend(pair.iter().flatten().map(|picture| picture.texels.len()).max().unwrap_or(0))
    })?;
    let made = parallel::map(workers, pairs.into_values(), |([color, alpha], users)| {
        let is_masked = alpha.is_some();
        let texture = match (color, alpha) {
            (Some(color), Some(alpha)) if Arc::ptr_eq(&color, &alpha) => {
                drop(alpha);
                Arc::unwrap_or_clone(color)
            }
            (color, Some(alpha)) => masked(color.as_deref(), &alpha),
            (color, None) => Arc::unwrap_or_clone(color?),
        };
        Some((surface(&texture, is_masked), texture, users))
    });
    let mut textures = Textures::new();
    for (surface, texture, users) in made.into_iter().flatten() {
        let id = scene.add_texture(texture);
        textures.extend(users.into_iter().map(|paths| (paths, (id, surface))));
    }
    Ok(textures)
}

/// Clear texels are holes. A `map_d` is glass if more of it is grey than the soft edges of its holes would be.
fn surface(texture: &Texture, is_masked: bool) -> Surface {
    let count = |alphas: std::ops::Range<u8>| texture.texels.iter().filter(|texel| alphas.contains(&texel[3])).count();
    let grey = count(8..248);
    if is_masked && 2 * grey > count(0..8) && 50 * grey > texture.texels.len() {
        Surface::Blend
    } else if count(0..128) > 0 {
        Surface::Cutout(0.5)
    } else {
        Surface::Opaque
    }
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
            Some((_, surface)) => surface,
            None => Surface::Opaque,
        },
        ..Material::default()
    };
    (material, map.map_or(Affine2::IDENTITY, |map| map.mapping))
}

/// A picture, or else white, with the alpha of `mask`, or its brightness if it has none.
/// It has the size of the larger.
fn masked(picture: Option<&Texture>, mask: &Texture) -> Texture {
    let channel = if mask.texels.iter().any(|texel| texel[3] < 255) { 3 } else { 1 };
    let larger = picture.filter(|picture| picture.texels.len() > mask.texels.len()).unwrap_or(mask);
    let Texture { width, height, .. } = *larger;
    let texel = |at: u32| {
        let of = |from: &Texture| {
            from.texels[(at / width * from.height / height * from.width + at % width * from.width / width) as usize]
        };
        let [red, green, blue, _] = picture.map_or([255; 4], of);
        [red, green, blue, of(mask)[channel]]
    };
    Texture { texels: (0..width * height).map(texel).collect(), ..*larger }
}
