//! What an export says beyond glTF and the room markup, under the key `viewcone` of `extras`.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::import::{At, Problem};
use crate::scene::stored;
use crate::world::Space;

pub(crate) const KEY: &str = "viewcone";
/// Version 2 added found cells, notches, mirrors, `seenOutside` and `metre`, and version 3 what found cells now have:
/// thick portals, rooms of several cells, rough walls and doors. A level is written as the first version that holds it.
/// Names, classes and LODs need no version of their own, since a reader may pass over them.
pub(crate) const VERSIONS: std::ops::RangeInclusive<u64> = 1..=3;

/// Of the whole file.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Root {
    pub(crate) version: u64,
    #[serde(flatten)]
    pub(crate) level: stored::Level,
}

/// Of a mesh's node.
#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Member {
    /// As in [`stored::Node`]. It is written even if empty, since earlier releases require it.
    pub(crate) cells: Vec<String>,
    /// Its name, where that would have been taken for markup.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) class: Option<String>,
    /// One for each instance, where they differ. An empty one is none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) names: Vec<Box<str>>,
    /// The same for their classes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) classes: Vec<Box<str>>,
    /// For each instance, or for the node alone, the number of the door that it is part of.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) doors: Vec<u32>,
}

/// Of a primitive. `MSFT_lod` would not do: its LODs are a node's, and change with screen coverage.
#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Primitive {
    pub(crate) lods: Vec<Lod>,
}

/// What is drawn in place of a primitive from some distance on.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Lod {
    pub(crate) from: f64,
    /// A mesh of one primitive, or `null` for nothing.
    pub(crate) mesh: Option<usize>,
}

#[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Material {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) surface: Option<Surface>,
    /// Where it is above 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) color: Option<[f32; 4]>,
    /// A texture, for `TEXCOORD_1`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) lightmap: Option<usize>,
    #[serde(rename = "ignoresLamps", skip_serializing_if = "std::ops::Not::not")]
    pub(crate) ignores_lamps: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Surface {
    Add,
    Multiply,
    Sky,
}

impl Root {
    pub(super) fn space(&self) -> Result<Space, Problem> {
        match self.level.metre.unwrap_or(1.0) {
            metre @ 1e-9..=1e6 => Ok(Space::judged(metre)),
            metre => Err(Problem::new(format!("extras.{KEY}: a metre cannot be {metre} units"))),
        }
    }

    pub(super) fn read(extras: Option<&Value>) -> Result<Option<Self>, Problem> {
        match extras.and_then(|extras| extras.get(KEY)?.get("version")) {
            Some(version) if version.as_u64().is_some_and(|version| VERSIONS.contains(&version)) => read(extras),
            Some(version) => Err(Problem::new(format!(
                "its {KEY} extras have version {version}, and those up to {} are read",
                VERSIONS.end()
            ))),
            None => Ok(None),
        }
    }
}

pub(super) fn read<T: DeserializeOwned>(extras: Option<&Value>) -> Result<Option<T>, Problem> {
    extras.and_then(|extras| extras.get(KEY)).map(T::deserialize).transpose().at(format_args!("extras.{KEY}"))
}
