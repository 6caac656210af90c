//! Material libraries. Whatever cannot be read of them is a warning, and leaves a plain colour.

use std::collections::{BTreeSet, HashMap};

use glam::{Affine2, Vec2, Vec3};

use super::statements::{number, split, statements, words};
use crate::files::decode_text;
use crate::import::{Problem, Source};
use crate::level::{Fault, Severity};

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
    pub(super) path: String,
    pub(super) mapping: Affine2,
    pub(super) clamps: bool,
}

#[derive(Default)]
pub(super) struct Libraries {
    pub(super) entries: Vec<Entry>,
    /// The first entry of each name.
    by_name: HashMap<String, usize>,
    troubles: Vec<String>,
}

/// Exporters write paths of their own machine, so the file's bare name is tried too.
pub(super) fn fetch(source: &Source, path: &str) -> Result<Vec<u8>, Problem> {
    let path = path.trim_matches('"');
    let bare = path.rsplit(['/', '\\']).next().unwrap_or(path);
    source.read_beside(path).or_else(|problem| source.read_beside(bare).map_err(|_| problem))
}

impl Libraries {
    /// `libraries` is what each `mtllib` says.
    pub(super) fn read(source: &Source, libraries: &[String]) -> Self {
        let (mut all, mut seen) = (Self::default(), BTreeSet::new());
        for said in libraries.iter().filter(|said| seen.insert(*said)) {
            // It may be one name with spaces, or several. Renaming a model often leaves it stale.
            let found = |path: &str| Some((path.to_owned(), fetch(source, path).ok()?));
            let mut files: Vec<_> =
                found(said).map_or_else(|| words(said).filter_map(found).collect(), |file| vec![file]);
            files.extend(files.is_empty().then(|| found(&format!("{}.mtl", source.stem()))).flatten());
            if files.is_empty() {
                all.troubles.extend(fetch(source, said).err().map(|problem| format!("{said:?}: {problem}")));
            }
            files.iter().for_each(|(path, bytes)| all.parse(path, &decode_text(bytes)));
        }
        all
    }

    pub(super) fn find(&self, name: &str) -> Option<usize> {
        self.by_name.get(name).copied()
    }

    fn parse(&mut self, path: &str, text: &str) {
        let (folder, first) = (&path[..path.rfind(['/', '\\']).map_or(0, |slash| slash + 1)], self.entries.len());
        for (line, statement) in statements(text) {
            let (keyword, rest) = split(&statement);
            if keyword == "newmtl" {
                self.by_name.entry(rest.to_owned()).or_insert(self.entries.len());
                self.entries.push(Entry { name: rest.to_owned(), ..Entry::default() });
            }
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

    /// One warning for all that is amiss. `used` are the names that the model asks for.
    pub(super) fn fault(&self, used: &[String]) -> Option<Fault> {
        let is_unknown = |name: &&String| self.find(name).is_none() && !["(null)", "None"].contains(&name.as_str());
        let unknown: BTreeSet<_> = used.iter().filter(is_unknown).collect();
        let first = self.troubles.first().cloned();
        let first = first.or_else(|| Some(format!("no library has a material {:?}", unknown.first()?)))?;
        let count = self.troubles.len() + unknown.len();
        let problem = format!("its materials have {count} fault(s), so some may be plain grey (the first: {first})");
        Some(Fault::new(Severity::Warning, "missing-materials", "", problem, "keep the .mtl file beside the model"))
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
