//! The text that describes a scene.

use std::ops::RangeInclusive;

use glam::DVec3;

use crate::world::WorldError;

// Each limit is several times the largest scene that has been measured, and stops a slip of the
// finger from taking all memory.
const MAX_CELLS: u64 = 500_000;
/// No two dungeon rooms are alike, so each costs meshes of its own.
const MAX_DUNGEON_CELLS: u64 = 100_000;
const MAX_OBJECTS: u64 = 50_000_000;
const MAX_MOVERS: u64 = 2_000_000;
const MAX_LAMPS_IN_A_ROOM: u64 = 4096;
pub(super) const MAX_LAMPS: usize = 2_000_000;
const MAX_BUILDINGS: u64 = 20_000;
/// Bounding spheres are `f32`, which this far out steps by 6 cm.
const MAX_ORIGIN: f64 = 1e6;
/// With less, the house that the eye stands beside could be missing.
const STREAM_RADII: RangeInclusive<f64> = 20.0..=1e6;

/// Why a scene could not be generated.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct RecipeError(String);

impl From<WorldError> for RecipeError {
    fn from(error: WorldError) -> Self {
        Self(format!("the scene could not be built: {error}"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Offices,
    Dungeon,
    Halls,
    Town,
}

#[derive(Clone, Debug)]
pub(super) struct Recipe {
    pub(super) kind: Kind,
    pub(super) cells: Option<usize>,
    pub(super) objects: Option<usize>,
    pub(super) buildings: Option<usize>,
    pub(super) movers: usize,
    pub(super) seed: u64,
    pub(super) origin: DVec3,
    pub(super) stream: Option<f64>,
    pub(super) doors: bool,
    pub(super) rain: bool,
    pub(super) mirrors: bool,
    /// For each room.
    pub(super) lamps: usize,
}

impl Recipe {
    pub(super) fn parse(text: &str) -> Result<Self, RecipeError> {
        let mut words = text.split(',').map(str::trim);
        let mut recipe = Self::new(parse_kind(words.next().unwrap_or_default())?);
        let mut given = Vec::new();
        for word in words.filter(|word| !word.is_empty()) {
            let fault = |cause: String| RecipeError(format!("`{}`: {cause}", word.escape_debug()));
            let (key, value) = word.split_once('=').ok_or_else(|| fault("expected key=value".into()))?;
            let key = key.trim().to_ascii_lowercase();
            recipe.set(&key, value.trim()).map_err(fault)?;
            if given.contains(&key) {
                return Err(fault(format!("`{key}` is given twice")));
            }
            given.push(key);
        }
        recipe.doors |= recipe.movers > 0 && !given.iter().any(|key| key == "doors");
        Ok(recipe)
    }

    fn new(kind: Kind) -> Self {
        let (cells, objects, buildings, stream) = (None, None, None, None);
        Self {
            kind,
            cells,
            objects,
            buildings,
            movers: 0,
            seed: 1,
            origin: DVec3::ZERO,
            stream,
            doors: false,
            rain: false,
            mirrors: false,
            lamps: 0,
        }
    }

    /// Whether its furniture has lamps, whatever `lamps` says.
    pub(super) fn has_own_lamps(&self) -> bool {
        matches!(self.kind, Kind::Dungeon | Kind::Town)
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let most_cells = if self.kind == Kind::Dungeon { MAX_DUNGEON_CELLS } else { MAX_CELLS };
        match key {
            "buildings" | "stream" | "rain" if self.kind != Kind::Town => {
                return Err(format!("only the town takes `{key}`"));
            }
            "lamps" => {
                self.lamps = switch(value).map(u64::from).or_else(|_| whole(value, 0..=MAX_LAMPS_IN_A_ROOM))? as usize;
                if self.lamps == 0 && self.has_own_lamps() {
                    return Err("this kind always has lamps".into());
                }
            }
            "cells" => self.cells = Some(whole(value, 1..=most_cells)? as usize),
            "objects" => self.objects = Some(whole(value, 0..=MAX_OBJECTS)? as usize),
            "buildings" => self.buildings = Some(whole(value, 1..=MAX_BUILDINGS)? as usize),
            "movers" => self.movers = whole(value, 0..=MAX_MOVERS)? as usize,
            "seed" => self.seed = whole(value, 0..=u64::MAX)?,
            "origin" => self.origin = DVec3::new(1.0, 0.0, 1.0) * metres(value, -MAX_ORIGIN..=MAX_ORIGIN)?,
            "stream" => self.stream = Some(metres(value, STREAM_RADII)?),
            "doors" => self.doors = switch(value)?,
            "mirrors" => self.mirrors = switch(value)?,
            "rain" => self.rain = switch(value)?,
            _ => {
                let keys = "cells, objects, movers, seed, origin, doors, mirrors and lamps, and for the town buildings, stream and rain";
                return Err(format!("unknown key; the keys are {keys}"));
            }
        }
        Ok(())
    }
}

fn parse_kind(word: &str) -> Result<Kind, RecipeError> {
    match word.to_ascii_lowercase().as_str() {
        "offices" => Ok(Kind::Offices),
        "dungeon" => Ok(Kind::Dungeon),
        "halls" => Ok(Kind::Halls),
        "town" => Ok(Kind::Town),
        _ => Err(RecipeError(format!(
            "unknown kind of scene `{}`; the kinds are offices, dungeon, halls and town",
            word.escape_debug()
        ))),
    }
}

fn whole(value: &str, range: RangeInclusive<u64>) -> Result<u64, String> {
    let number = value.replace('_', "").parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| format!("expected a whole number from {} to {}", range.start(), range.end()))
}

fn metres(value: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let number = value.parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| format!("expected metres, from {} to {}", range.start(), range.end()))
}

fn switch(value: &str) -> Result<bool, String> {
    match value {
        "1" | "true" => Ok(true),
        "0" | "false" => Ok(false),
        _ => Err("expected 0 or 1".into()),
    }
}
