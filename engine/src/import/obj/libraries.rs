//! Material libraries. Whatever cannot be read of them is a warning, and leaves a plain colour.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use glam::{Affine2, Vec2, Vec3};

use super::paths;
use super::statements::{name, number, split, statements, words};
use super::unused::Unused;
use crate::files::decode_text;
use crate::import::limits::{self, Budget, at_most};
use crate::import::{Problem, Source};
use crate::level::{Fault, Severity};
use crate::scene::limits::shortened;

/// Terms of lighting models that we do not have. Every exporter writes them, so they get no warning.
const LIGHTING_TERMS: [&str; 15] =
    ["ka", "ks", "ns", "ni", "tf", "kt", "illum", "sharpness", "pr", "pm", "ps", "pc", "pcr", "aniso", "anisor"];

/// What follows one `newmtl`.
#[derive(Default)]
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) diffuse: Option<Vec3>,
    pub(super) emissive: Option<Vec3>,
    /// `d`, and one less `Tr`.
    pub(super) opacities: [Option<f32>; 2],
    pub(super) color_map: Option<Map>,
    pub(super) alpha_map: Option<Map>,
    pub(super) emissive_map: Option<Map>,
}

pub(super) struct Map {
    /// That of its library, with the last slash.
    pub(super) folder: Arc<str>,
    pub(super) path: String,
    pub(super) mapping: Affine2,
    pub(super) clamps: bool,
}

/// The entries that a model uses.
#[derive(Default)]
pub(super) struct Libraries<'a> {
    pub(super) entries: Vec<Entry>,
    /// The names that the model asks for, as written and without their comments, each with its first entry.
    by_name: HashMap<&'a str, Option<usize>>,
    /// The first entry that has such a name once its own comment is dropped.
    by_bare_name: HashMap<&'a str, usize>,
    first_trouble: Option<String>,
    troubles: usize,
}

impl<'a> Libraries<'a> {
    /// `libraries` is what each `mtllib` says, and `used` what each `usemtl` does.
    pub(super) fn read(
        source: &Source,
        libraries: &[String],
        used: &[&'a str],
        unused: &mut Unused,
    ) -> Result<Self, Problem> {
        let by_name = used.iter().flat_map(|&said| [(said, None), (name(said), None)]).collect();
        let mut all = Self { by_name, ..Self::default() };
        let bytes = Budget::new(limits::LIBRARY_BYTES, "bytes of material libraries");
        let (mut tried, mut parsed, mut refusals) = (HashMap::new(), HashSet::new(), HashMap::new());
        for said in libraries {
            // Reads a library unless it has been, and returns whether there is one.
            let mut load = |name: &str| -> Result<bool, Problem> {
                if let Some(&exists) = tried.get(name) {
                    return Ok(exists);
                }
                at_most(tried.len() as u64 + 1, limits::OBJ_FILES, "names of material libraries")?;
                let found = paths::fetch(source, "", name, limits::LIBRARY_BYTES);
                let found = found.and_then(|found| found.map_err(|why| refusals.insert(name.to_owned(), why)).ok());
                tried.insert(name.to_owned(), found.is_some());
                let Some((path, file)) = found else { return Ok(false) };
                bytes.spend(file.len())?;
                if parsed.insert(paths::fingerprint(&file)) {
                    all.parse(&path, &decode_text(&file), unused);
                }
                Ok(true)
            };
            // It may be one name with spaces, or several. Renaming a model often leaves it stale.
            let is_found = load(said)?
                || words(said).try_fold(false, |any, word| load(word).map(|exists| any || exists))?
                || load(&format!("{}.mtl", source.stem()))?;
            if !is_found {
                all.add_trouble(|| {
                    format!("{:?}: {}", shortened(said), refusals.remove(said).unwrap_or_else(Source::nowhere))
                });
            }
        }
        let is_plain = |said| ["", "(null)", "None"].contains(&name(said));
        for &said in used {
            if all.find(said).is_none() && !is_plain(said) {
                all.add_trouble(|| format!("no library has a material {:?}", shortened(name(said))));
            }
        }
        Ok(all)
    }

    /// What looks like a comment may be part of a name, so the whole is tried first.
    pub(super) fn find(&self, said: &str) -> Option<usize> {
        let exact = |name| *self.by_name.get(name)?;
        exact(said).or_else(|| exact(name(said))).or_else(|| self.by_bare_name.get(name(said)).copied())
    }

    /// Starts an entry, and returns whether it is the first that the model can mean by its name.
    fn start_entry(&mut self, said: &str) -> bool {
        let (next, mut is_wanted) = (self.entries.len(), false);
        if let Some(entry @ None) = self.by_name.get_mut(said) {
            (*entry, is_wanted) = (Some(next), true);
        }
        if let Some((&bare, None)) = self.by_name.get_key_value(name(said)) {
            is_wanted |= *self.by_bare_name.entry(bare).or_insert(next) == next;
        }
        self.entries.extend(is_wanted.then(|| Entry { name: name(said).to_owned(), ..Entry::default() }));
        is_wanted
    }

    fn add_trouble(&mut self, words: impl FnOnce() -> String) {
        self.first_trouble.get_or_insert_with(words);
        self.troubles += 1;
    }

    fn parse(&mut self, path: &str, text: &str, unused: &mut Unused) {
        let folder = &Arc::from(&path[..path.rfind(['/', '\\']).map_or(0, |slash| slash + 1)]);
        let mut is_wanted = false;
        for (line, statement) in statements(text) {
            let (keyword, rest) = split(&statement);
            if keyword.eq_ignore_ascii_case("newmtl") {
                is_wanted = self.start_entry(rest);
                continue;
            }
            let Some(entry) = self.entries.last_mut().filter(|_| is_wanted) else { continue };
            let numbers = words(rest).filter(|&word| word != "-halo").map_while(number).take(3);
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
                other if other.is_empty() || other.starts_with('#') || LIGHTING_TERMS.contains(&other) => Some(()),
                _ => {
                    unused.add(keyword, || format!("{path:?}, line {line}"));
                    Some(())
                }
            };
            if is_read.is_none() {
                self.add_trouble(|| format!("{path:?}, line {line}: its {keyword} cannot be read"));
            }
        }
    }

    /// One warning for all that is amiss.
    pub(super) fn fault(&self) -> Option<Fault> {
        let (count, first) = (self.troubles, self.first_trouble.as_ref()?);
        let problem = format!("its materials have {count} fault(s), so some may be plain grey (the first: {first})");
        Some(Fault::new(Severity::Warning, "missing-materials", "", problem, "keep the .mtl file beside the model"))
    }
}

impl Map {
    /// Options come first, and all the rest is the file's name.
    fn parse(folder: &Arc<str>, mut rest: &str) -> Option<Self> {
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
        (!rest.is_empty()).then(|| Self { folder: folder.clone(), path: rest.to_owned(), mapping, clamps })
    }
}
