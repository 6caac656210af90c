//! The pictures of a Quake 3 map, each read once.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use glam::Vec4;

use super::script;
use crate::import::assets::split_extension;
use crate::import::limits::{self, Budget};
use crate::import::{Problem, Source, images};
use crate::level::{Fault, Severity};
use crate::world::Texture;

/// Scripts say `.tga` whatever the file is.
const EXTENSIONS: [&str; 4] = ["tga", "jpg", "png", "jpeg"];

pub(super) struct Picture {
    /// Tells it from the map's other pictures.
    pub(super) number: usize,
    pub(super) texture: Texture,
}

pub(super) struct Pictures<'a> {
    source: &'a Source<'a>,
    /// By name. `None` for one that is missing.
    read: HashMap<String, Option<Rc<Picture>>>,
    /// With the cause, for those that are there and cannot be used.
    missing: BTreeMap<String, Option<Problem>>,
    texels: Budget,
    count: usize,
}

impl<'a> Pictures<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        let texels = Budget::new(limits::MAP_TEXELS, "texels in the map's textures");
        Self { source, read: HashMap::new(), missing: BTreeMap::new(), texels, count: 0 }
    }

    /// `None` if it is missing or damaged, which is noted.
    pub(super) fn get(&mut self, name: &str) -> Result<Option<Rc<Picture>>, Problem> {
        let key = script::key(name);
        if let Some(known) = self.read.get(&key) {
            return Ok(known.clone());
        }
        let picture = self.find(name)?.map(|texture| self.numbered(texture));
        self.read.insert(key, picture.clone());
        Ok(picture)
    }

    /// Takes in a picture that was made and not read.
    pub(super) fn add(&mut self, texture: Texture) -> Result<Rc<Picture>, Problem> {
        self.charge(texture.texels.len())?;
        Ok(self.numbered(texture))
    }

    fn numbered(&mut self, texture: Texture) -> Rc<Picture> {
        self.count += 1;
        Rc::new(Picture { number: self.count, texture })
    }

    /// Counts work on texels toward the map's limit.
    pub(super) fn charge(&self, texels: usize) -> Result<(), Problem> {
        self.texels.spend(texels)
    }

    fn find(&mut self, name: &str) -> Result<Option<Texture>, Problem> {
        let (stem, given) = split_extension(name);
        let mut extensions = EXTENSIONS;
        extensions.sort_by_key(|extension| !extension.eq_ignore_ascii_case(given));
        // A loose map may have its external lightmaps, or all its pictures, right beside it.
        let places = [stem, stem.strip_prefix("maps/").unwrap_or(stem)];
        let mut cause = None;
        for place in &places[..if places[0] == places[1] { 1 } else { 2 }] {
            for extension in extensions {
                let bytes = self.source.read_asset(&format!("{place}.{extension}"), limits::IMAGE_BYTES);
                let bytes = bytes.map(|bytes| images::counted(bytes, &self.texels)).transpose()?;
                match bytes.map(|bytes| images::decode(&bytes?)) {
                    Some(Ok(texture)) => return Ok(Some(texture)),
                    Some(Err(problem)) => cause = cause.or(Some(problem)),
                    None => {}
                }
            }
        }
        self.missing.insert(script::key(name), cause);
        Ok(None)
    }

    /// One fault for all that are missing, if any is.
    pub(super) fn into_fault(self) -> Option<Fault> {
        const LISTED: usize = 5;
        let count = self.missing.len();
        let mut missing: Vec<_> = self.missing.into_iter().collect();
        missing.sort_by_key(|(_, cause)| cause.is_none());
        let describe = |(name, cause): &(String, Option<Problem>)| match cause {
            Some(cause) => format!("{name:?} ({cause})"),
            None => format!("{name:?}"),
        };
        let names = missing.iter().take(LISTED).map(describe).collect::<Vec<_>>().join(", ");
        let problem = match count {
            0 => return None,
            1 => format!("1 texture is missing or unreadable: {names}"),
            2..=LISTED => format!("{count} textures are missing or unreadable: {names}"),
            _ => format!("{count} textures are missing or unreadable: {names} and {} more", count - LISTED),
        };
        let remedy = "give the folder or the .pk3 archive that has the map's textures as assets";
        Some(Fault::new(Severity::Warning, "missing-textures", "", problem, remedy))
    }
}

impl Picture {
    /// In gamma space.
    pub(super) fn mean(&self) -> Vec4 {
        let add = |sums: [u64; 4], texel: &[u8; 4]| std::array::from_fn(|at| sums[at] + u64::from(texel[at]));
        let sums = self.texture.texels.iter().fold([0; 4], add);
        Vec4::from(sums.map(|sum| sum as f32)) / (self.texture.texels.len() as f32 * 255.0)
    }
}
