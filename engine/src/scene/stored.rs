//! What an export says of a level's cells beyond the room markup. The fields are those of the file,
//! which `docs/blender.md` lists, so none may be renamed.

use serde::{Deserialize, Serialize};

use crate::world::Environment;

/// Of the whole level.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Level {
    pub(crate) outdoors: bool,
    #[serde(with = "EnvironmentFields")]
    pub(crate) environment: Environment,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) tree: Option<Tree>,
    /// How many units make one, if not 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) metre: Option<f64>,
}

/// Of one node. Its role says which parts count.
#[derive(Debug)]
pub(crate) struct Node {
    pub(crate) room: Room,
    pub(crate) portal: Option<Portal>,
    pub(crate) elsewhere: Option<Elsewhere>,
    /// The names of all the cells that its model belongs to, its own first. None leaves it to the markup.
    pub(crate) cells: Vec<String>,
}

#[derive(Deserialize, Serialize)]
#[serde(remote = "Environment", rename_all = "camelCase")]
struct EnvironmentFields {
    #[serde(with = "vector")]
    sun_direction: glam::Vec3,
    #[serde(with = "vector")]
    sun: glam::Vec3,
    #[serde(with = "vector")]
    zenith: glam::Vec3,
    #[serde(with = "vector")]
    horizon: glam::Vec3,
    clouds: f32,
    haze_distance: f32,
    #[serde(with = "vector")]
    ambient: glam::Vec3,
}

mod vector {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub(super) fn serialize<S: Serializer>(vector: &glam::Vec3, out: S) -> Result<S::Ok, S::Error> {
        vector.to_array().serialize(out)
    }

    pub(super) fn deserialize<'a, D: Deserializer<'a>>(from: D) -> Result<glam::Vec3, D::Error> {
        let vector = glam::Vec3::from(<[f32; 3]>::deserialize(from)?);
        if vector.is_finite() { Ok(vector) } else { Err(serde::de::Error::custom("a number is out of range")) }
    }
}

/// The level's own binary space partition, which says what cell holds a point.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Tree {
    pub(crate) root: Branch,
    /// A unit normal and an offset along it, then the branches in front and behind.
    pub(crate) nodes: Vec<([f64; 4], Branch, Branch)>,
    /// Present if the cells were found from the triangles.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) found: Option<Found>,
}

#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Found {
    /// The names of the cells that are no rooms.
    pub(crate) cavities: Vec<String>,
    /// In order, each cell that is a further part of a room or of the outdoors, and the first cell of that.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) parts: Vec<[String; 2]>,
    /// How far a cell's true border may lie from the tree's planes.
    #[serde(default)]
    pub(crate) roughness: f64,
}

/// A node's number, a room's name, or `null` for solid.
#[derive(Debug, Deserialize, Serialize)]
#[serde(untagged)]
pub(crate) enum Branch {
    Node(u32),
    Cell(String),
    Solid,
}

#[derive(Debug, Default, Deserialize, Serialize)]
#[serde(default)]
pub(crate) struct Room {
    /// The cell's name, where the node could not carry it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) name: Option<String>,
    /// A point in the cell, for a level with a tree or a room with notches.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) inside: Option<[f64; 3]>,
    /// The convex parts of its bound that are not the room's, each as the planes that face into it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) notches: Vec<Vec<[f64; 4]>>,
    /// Where that is not the same as whether portals lead outdoors.
    #[serde(rename = "seenOutside", skip_serializing_if = "Option::is_none")]
    pub(crate) seen_outside: Option<bool>,
}

/// A portal with this is taken as it is, counter-clockwise as its room sees it.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub(crate) struct Portal {
    /// Two nodes with one id are the two sides of one portal.
    pub(crate) id: u32,
    pub(crate) way: Way,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) shut: bool,
    /// For one that is a prism: how far it reaches to each side, and the sine of the most that an opening in it is turned.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) thickness: Option<[f64; 2]>,
    /// Whether it stands for cracks alone, which pass no lamplight.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) crack: bool,
    /// The number of the door that it is open and shut with.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) door: Option<u32>,
}

/// Which way sight passes, for the room that declares the portal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Way {
    Both,
    Out,
    In,
}

/// Of a mirror's node, if it does not reflect but shows another place.
#[derive(Debug, Deserialize, Serialize)]
pub(crate) struct Elsewhere {
    /// From the space behind it to the space that it shows, as four columns of three.
    pub(crate) transform: [f64; 12],
    /// The cell that it shows, if a place does not settle that.
    pub(crate) to: Option<String>,
}
