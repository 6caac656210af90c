//! Writes small glTF files, with no help from the code under test.

use base64::Engine;
use serde_json::{Value, json};
use viewcone::glam::{DVec3, Vec3};
use viewcone::{Assets, ImportError, Level};

pub(crate) type Quad = [Vec3; 4];

#[derive(Clone)]
pub(crate) struct Gltf {
    pub(super) json: Value,
    pub(super) binary: Vec<u8>,
}

impl Gltf {
    /// With no scene, so that every node without a parent is a root.
    pub(crate) fn new() -> Self {
        Self { json: json!({"asset": {"version": "2.0"}}), binary: Vec::new() }
    }

    pub(super) fn push(&mut self, list: &str, entry: Value) -> usize {
        let list = self.json.as_object_mut().unwrap().entry(list).or_insert(json!([])).as_array_mut().unwrap();
        list.push(entry);
        list.len() - 1
    }

    pub(super) fn view(&mut self, bytes: &[u8]) -> usize {
        let view = json!({"buffer": 0, "byteOffset": self.binary.len(), "byteLength": bytes.len()});
        self.binary.extend(bytes);
        self.binary.resize(self.binary.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    pub(super) fn accessor<T: bytemuck::Pod>(&mut self, component: u32, kind: &str, values: &[T]) -> usize {
        let view = self.view(bytemuck::cast_slice(values));
        self.push(
            "accessors",
            json!({"bufferView": view, "componentType": component, "type": kind, "count": values.len()}),
        )
    }

    pub(super) fn floats<const N: usize>(&mut self, values: &[[f32; N]]) -> usize
    where
        [f32; N]: bytemuck::Pod,
    {
        self.accessor(5126, &format!("VEC{N}"), values)
    }

    /// A node whose mesh is one primitive.
    pub(super) fn primitive(&mut self, name: &str, primitive: Value) -> usize {
        let mesh = self.push("meshes", json!({"primitives": [primitive]}));
        self.push("nodes", json!({"name": name, "mesh": mesh}))
    }

    pub(super) fn triangles(&mut self, name: &str, corners: &[Vec3]) -> usize {
        let positions = self.accessor(5126, "VEC3", corners);
        self.primitive(name, json!({"attributes": {"POSITION": positions}}))
    }

    pub(crate) fn quads(&mut self, name: &str, quads: &[Quad]) -> usize {
        self.triangles(name, &quads.iter().flat_map(|&[a, b, c, d]| [a, b, c, a, c, d]).collect::<Vec<_>>())
    }

    pub(crate) fn group(&mut self, name: &str, children: &[usize]) -> usize {
        self.push("nodes", json!({"name": name, "children": children}))
    }

    pub(super) fn node(&mut self, index: usize) -> &mut Value {
        &mut self.json["nodes"][index]
    }

    /// A room from `west` to `east` with a bound, and a doorway in each wall that has a portal.
    pub(super) fn room(&mut self, name: &str, [west, east]: [f32; 2], portals: &[(&str, f32)]) -> usize {
        let has_door = |wall: f32| portals.iter().any(|(_, x)| (x - wall).abs() < 1.0);
        let mut children = vec![
            self.quads("walls", &walls([west, east], [has_door(west), has_door(east)])),
            self.quads("a-bound", &walls([west, east], [false; 2])),
        ];
        children.extend(portals.iter().map(|&(name, x)| self.quads(name, &[door(x)])));
        self.group(name, &children)
    }

    pub(crate) fn adopt(&mut self, parent: usize, child: usize) {
        self.node(parent)["children"].as_array_mut().unwrap().push(child.into());
    }

    /// As JSON whose buffer is at `uri`, or in a data URI.
    pub(super) fn text(&self, uri: Option<&str>) -> String {
        let embedded = || format!("data:;base64,{}", base64::prelude::BASE64_STANDARD.encode(&self.binary));
        let mut json = self.json.clone();
        json["buffers"] = json!([{"byteLength": self.binary.len(), "uri": uri.map_or_else(embedded, str::to_owned)}]);
        serde_json::to_string_pretty(&json).unwrap()
    }

    pub(crate) fn glb(&self) -> Vec<u8> {
        let mut json = self.json.clone();
        json["buffers"] = json!([{"byteLength": self.binary.len()}]);
        let mut text = json.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let word = |value: usize| (value as u32).to_le_bytes();
        let header = [*b"glTF", word(2), word(28 + text.len() + self.binary.len()), word(text.len()), *b"JSON"];
        [header.as_flattened(), &text, &word(self.binary.len()), b"BIN\0", &self.binary].concat()
    }

    /// Reads back any GLB.
    pub(super) fn from_glb(bytes: &[u8]) -> Self {
        let length = u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
        Self { json: serde_json::from_slice(&bytes[20..20 + length]).unwrap(), binary: bytes[28 + length..].to_vec() }
    }

    pub(crate) fn load(&self) -> Level {
        open("level.glb", &self.glb()).unwrap()
    }

    pub(super) fn refusal(&self) -> String {
        open("level.glb", &self.glb()).unwrap_err().to_string()
    }
}

pub(super) fn open(name: &str, bytes: &[u8]) -> Result<Level, ImportError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    Level::open(folder.path().join(name), &Assets::default())
}

/// A rectangle in the plane at `x`, facing east.
pub(crate) fn panel(x: f32, [low, high]: [f32; 2], [north, south]: [f32; 2]) -> Quad {
    [[low, north], [high, north], [high, south], [low, south]].map(|[y, z]| Vec3::new(x, y, z))
}

/// 1 m wide and 2 m high, about z = 0.
pub(crate) fn door(x: f32) -> Quad {
    panel(x, [0.0, 2.0], [-0.5, 0.5])
}

/// The inside of a box 3 m high and 4 m deep, perhaps with a [`door`] cut in either end.
pub(crate) fn walls([west, east]: [f32; 2], doors: [bool; 2]) -> Vec<Quad> {
    let end = |x, has_door| match has_door {
        true => vec![
            panel(x, [0.0, 3.0], [-2.0, -0.5]),
            panel(x, [0.0, 3.0], [0.5, 2.0]),
            panel(x, [2.0, 3.0], [-0.5, 0.5]),
        ],
        false => vec![panel(x, [0.0, 3.0], [-2.0, 2.0])],
    };
    let (from, to) = (end(west, false)[0], end(east, false)[0]);
    let sides = (0..4).map(|at| [from[(at + 1) % 4], from[at], to[at], to[(at + 1) % 4]]);
    let facing_west = end(east, doors[1]).into_iter().map(|[a, b, c, d]| [d, c, b, a]);
    sides.chain(end(west, doors[0])).chain(facing_west).collect()
}

/// A kitchen from x = 0 to 4 and a hall from 4 to 8, with a door between and one out of the hall.
/// Returns the two rooms' nodes too.
pub(crate) fn house() -> (Gltf, [usize; 2]) {
    let mut file = Gltf::new();
    let kitchen = file.room("kitchen-room", [0.0, 4.0], &[("hall-portal", 4.0)]);
    let hall = file.room("hall-room", [4.0, 8.0], &[("kitchen-portal", 4.0), ("outside-portal", 8.0)]);
    (file, [kitchen, hall])
}

/// The name of the cell at a point.
pub(super) fn room_at(level: &Level, point: [f64; 3]) -> &str {
    level.world().cell_at(DVec3::from(point)).map_or("nowhere", |cell| level.world().cell_name(cell).unwrap())
}

/// Each portal as `from>to`, sorted.
pub(super) fn links(level: &Level) -> Vec<String> {
    let world = level.world();
    let name = |cell| world.cell_name(cell).unwrap();
    let portals = world.portals().map(|portal| world.portal(portal).unwrap());
    let mut links: Vec<_> = portals.map(|portal| format!("{}>{}", name(portal.from), name(portal.to))).collect();
    links.sort();
    links
}
