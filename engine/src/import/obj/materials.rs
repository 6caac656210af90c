//! Material libraries. Whatever cannot be read of them is a warning, and leaves a plain colour.
//!
//! `tobj` reads these too, but not a picture's options, and it gives up on a whole library for one line.

use std::collections::{BTreeSet, HashMap};

use glam::{Affine2, Vec2, Vec3};

use super::statements::{number, split, statements, words};
use crate::files::decode_text;
use crate::import::limits::{self, Budget};
use crate::import::{Problem, Source, images, plain};
use crate::level::{Fault, Severity};
use crate::world::{Material, MaterialId, Surface, Texture, TextureId, WorldBuilder, Wrap};

/// The colour of a face with no material.
const PLAIN: f32 = 0.8;

#[derive(Clone, Default)]
struct Entry {
    diffuse: Option<Vec3>,
    emissive: Option<Vec3>,
    /// `d`, and one less `Tr`.
    opacities: [Option<f32>; 2],
    color_map: Option<Map>,
    alpha_map: Option<Map>,
    emissive_map: Option<Map>,
}

#[derive(Clone, Default)]
struct Map {
    path: String,
    mapping: Affine2,
    clamps: bool,
}

/// Each material's place in the list, by name.
pub(super) type Names = HashMap<String, usize>;

pub(super) struct Materials<'a> {
    source: &'a Source<'a>,
    entries: Vec<Entry>,
    added: HashMap<Option<usize>, (MaterialId, Affine2)>,
    /// By the paths of a picture and of its alpha, with whether it has holes.
    textures: HashMap<[Option<String>; 2], Option<(TextureId, bool)>>,
    texels: Budget,
    missing_pictures: Vec<String>,
    troubles: Vec<String>,
}

impl<'a> Materials<'a> {
    pub(super) fn read(source: &'a Source, libraries: &[String]) -> (Self, Names) {
        let texels = Budget::new(limits::MODEL_TEXELS, "texels in all textures");
        let (entries, added, textures, missing_pictures, troubles) = Default::default();
        let mut all = Self { source, entries, added, textures, texels, missing_pictures, troubles };
        let (mut names, mut seen) = (Names::new(), BTreeSet::new());
        for said in libraries.iter().filter(|said| seen.insert(*said)) {
            // It may be one name with spaces, or several. Renaming a model often leaves it stale.
            let found = |path: &str| Some((path.to_owned(), all.fetch(path).ok()?));
            let mut files: Vec<_> =
                found(said).map_or_else(|| words(said).filter_map(found).collect(), |file| vec![file]);
            files.extend(files.is_empty().then(|| found(&format!("{}.mtl", source.stem()))).flatten());
            if files.is_empty() {
                all.troubles.extend(all.fetch(said).err().map(|problem| format!("{said:?}: {problem}")));
            }
            files.iter().for_each(|(path, bytes)| all.parse(path, &decode_text(bytes), &mut names));
        }
        (all, names)
    }

    /// Exporters write paths of their own machine, so the file's bare name is tried too.
    fn fetch(&self, path: &str) -> Result<Vec<u8>, Problem> {
        let path = path.trim_matches('"');
        let bare = path.rsplit(['/', '\\']).next().unwrap_or(path);
        self.source.read_beside(path).or_else(|problem| self.source.read_beside(bare).map_err(|_| problem))
    }

    fn parse(&mut self, path: &str, text: &str, names: &mut Names) {
        let (folder, first) = (&path[..path.rfind(['/', '\\']).map_or(0, |slash| slash + 1)], self.entries.len());
        for (line, statement) in statements(text) {
            let (keyword, rest) = split(&statement);
            if keyword == "newmtl" && !names.contains_key(rest) {
                names.insert(rest.to_owned(), self.entries.len());
            }
            self.entries.extend((keyword == "newmtl").then(Entry::default));
            let Some(entry) = self.entries[first..].last_mut() else { continue };
            let numbers = words(rest).filter(|&word| word != "-halo").map_while(number);
            let numbers: Vec<_> = numbers.map(|number| number.clamp(0.0, 1e3) as f32).collect();
            let color = numbers.first().map(|&grey| numbers.first_chunk().map_or(Vec3::splat(grey), |&all| all.into()));
            let is_read = match keyword.to_ascii_lowercase().as_str() {
                "kd" => color.map(|color| entry.diffuse = Some(color)),
                "ke" => color.map(|color| entry.emissive = Some(color)),
                "d" => numbers.first().map(|&opacity| entry.opacities[0] = Some(opacity)),
                // Exporters disagree on which way it runs, and none means a surface to vanish.
                "tr" => numbers.first().map(|&clear| entry.opacities[1] = Some(1.0 - clear).filter(|&left| left > 0.0)),
                "map_kd" => Map::parse(folder, rest).map(|map| entry.color_map = Some(map)),
                "map_d" => Map::parse(folder, rest).map(|map| entry.alpha_map = Some(map)),
                "map_ke" => Map::parse(folder, rest).map(|map| entry.emissive_map = Some(map)),
                _ => Some(()),
            };
            self.troubles
                .extend(is_read.is_none().then(|| format!("{path:?}, line {line}: its {keyword} cannot be read")));
        }
    }

    /// The material, and what becomes of texture coordinates under it.
    pub(super) fn get(
        &mut self,
        index: Option<usize>,
        world: &mut WorldBuilder,
    ) -> Result<(MaterialId, Affine2), Problem> {
        if let Some(&added) = self.added.get(&index) {
            return Ok(added);
        }
        let entry = index.and_then(|index| self.entries.get(index)).cloned().unwrap_or_default();
        let texture = self.texture([&entry.color_map, &entry.alpha_map], world)?;
        let glow = self.texture([&entry.emissive_map, &None], world)?.map(|(texture, _)| texture);
        let is_pictured = texture.is_some() && entry.color_map.is_some();
        // Black under a picture is an exporter's default, and no one's wish.
        let diffuse = entry.diffuse.filter(|&color| color != Vec3::ZERO || entry.color_map.is_none());
        let opacity = entry.opacities[0].or(entry.opacities[1]).unwrap_or(1.0).min(1.0);
        let map = entry.color_map.or(entry.alpha_map).or(entry.emissive_map.clone()).unwrap_or_default();
        let material = Material {
            color: diffuse.unwrap_or(Vec3::splat(if is_pictured { 1.0 } else { PLAIN })).extend(opacity),
            texture: texture.map(|(texture, _)| texture),
            emissive: match (glow, entry.emissive_map) {
                (Some(_), _) => entry.emissive.filter(|&color| color != Vec3::ZERO).unwrap_or(Vec3::ONE),
                (None, Some(_)) => Vec3::ZERO,
                (None, None) => entry.emissive.unwrap_or_default(),
            },
            emissive_texture: glow,
            wrap: [if map.clamps { Wrap::Clamp } else { Wrap::Repeat }; 2],
            surface: match texture {
                _ if opacity < 1.0 => Surface::Blend,
                Some((_, true)) => Surface::Cutout(0.5),
                _ => Surface::Opaque,
            },
            ..Material::default()
        };
        let added = (world.add_material(material).map_err(Problem::new)?, map.mapping);
        self.added.insert(index, added);
        Ok(added)
    }

    fn texture(
        &mut self,
        maps: [&Option<Map>; 2],
        world: &mut WorldBuilder,
    ) -> Result<Option<(TextureId, bool)>, Problem> {
        let paths = maps.map(|map| map.as_ref().map(|map| map.path.clone()));
        if let Some(&known) = self.textures.get(&paths) {
            return Ok(known);
        }
        let [color, alpha] = paths.each_ref().map(|path| {
            let picture = self.fetch(path.as_ref()?).and_then(|bytes| images::decode(&bytes));
            picture
                .map_err(|problem| {
                    self.missing_pictures.push(format!("{:?}: {problem}", path.as_deref().unwrap_or_default()))
                })
                .ok()
        });
        self.texels.spend([&color, &alpha].into_iter().flatten().map(|picture| picture.texels.len()).sum())?;
        let texture = match alpha.filter(|_| paths[0] != paths[1]) {
            Some(alpha) => Some(masked(color, &alpha)),
            None => color,
        };
        let added = texture.map(|texture| {
            let has_holes = texture.texels.iter().any(|texel| texel[3] < 128);
            (world.add_texture(texture), has_holes)
        });
        self.textures.insert(paths, added);
        Ok(added)
    }

    /// `used` are the names that the model asks for.
    pub(super) fn into_faults(mut self, used: &BTreeSet<String>, names: &Names) -> Vec<Fault> {
        let unknown =
            used.iter().filter(|name| !names.contains_key(*name) && !["(null)", "None"].contains(&name.as_str()));
        self.troubles.extend(unknown.map(|name| format!("no library has a material {name:?}")));
        let fault = self.troubles.first().map(|first| {
            let problem = format!(
                "its materials have {} fault(s), so some may be plain grey (the first: {first})",
                self.troubles.len()
            );
            Fault::new(Severity::Warning, "missing-materials", "", problem, "keep the .mtl file beside the model")
        });
        fault.into_iter().chain(plain::missing_textures(&self.missing_pictures)).collect()
    }
}

impl Map {
    /// Options come first, and all the rest is the file's name.
    fn parse(folder: &str, mut rest: &str) -> Option<Self> {
        let (mut scale, mut offset, mut clamps) = (Vec2::ONE, Vec2::ZERO, false);
        while rest.starts_with('-') && !split(rest).1.is_empty() {
            let (option, mut values);
            ((option, rest), values) = (split(rest), Vec::new());
            let most = match option {
                "-o" | "-s" | "-t" => 3,
                "-mm" => 2,
                _ => 1,
            };
            while values.is_empty() || values.len() < most && number(split(rest).0).is_some() {
                values.push(split(rest).0);
                rest = split(rest).1;
            }
            let value =
                |at: usize| values.get(at).and_then(|word| number(word)).map(|value| value.clamp(-1e6, 1e6) as f32);
            match option {
                "-s" => scale = Vec2::new(value(0)?, value(1).unwrap_or(1.0)),
                "-o" => offset = Vec2::new(value(0)?, value(1).unwrap_or(0.0)),
                "-clamp" => clamps = values[0] == "on",
                _ => {}
            }
        }
        let mapping = Affine2::from_scale_angle_translation(scale, 0.0, offset);
        (!rest.is_empty()).then(|| Self { path: format!("{folder}{}", rest.trim_matches('"')), mapping, clamps })
    }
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
