//! Portals, bounds and mirrors are shapes, so nothing else about their meshes counts.

use serde_json::{Value, json};

use super::author::{Gltf, house, panel, walls};

/// Gives a primitive something that would show, or be refused, if it were drawn.
type Flaw = fn(&mut Gltf, &mut Value);

const FLAWS: [Flaw; 5] = [
    |file, mesh| mesh["primitives"][0]["attributes"]["NORMAL"] = file.floats(&[[f32::NAN; 3]; 36]).into(),
    |_, mesh| mesh["primitives"][0]["material"] = 7.into(),
    |file, mesh| {
        let source = file.push("images", json!({"uri": "gone.png"}));
        let index = file.push("textures", json!({"source": source}));
        let material = file.push("materials", json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": index}}}));
        mesh["primitives"][0]["material"] = material.into();
    },
    |_, mesh| {
        let edges = json!({"attributes": mesh["primitives"][0]["attributes"], "mode": 1});
        mesh["primitives"].as_array_mut().unwrap().push(edges);
    },
    |file, mesh| {
        mesh["primitives"][0]["targets"] = json!([{"POSITION": file.floats(&[[0.0, 0.0, 0.5]; 36])}]);
        mesh["weights"] = json!([1]);
    },
];

/// The faults of the file and its export, or else its error, once the first mesh of this name has the flaw.
fn outcome(name: &str, flaw: Flaw) -> Result<(Vec<&'static str>, Vec<u8>), String> {
    let (mut file, [kitchen, _]) = house();
    let flat = file.quads("flat-mirror", &[panel(0.1, [1.0, 2.0], [-0.5, 0.5])]);
    let boxy = file.quads("boxy-mirror", &walls([1.0, 2.0], [false; 2]));
    [flat, boxy].into_iter().for_each(|mirror| file.adopt(kitchen, mirror));
    let node = file.json["nodes"].as_array().unwrap().iter().find(|node| node["name"] == name).unwrap();
    let index = node["mesh"].as_u64().unwrap() as usize;
    let mut mesh = file.json["meshes"][index].take();
    flaw(&mut file, &mut mesh);
    file.json["meshes"][index] = mesh;
    let mut level = super::author::open("level.glb", &file.glb()).map_err(|error| error.to_string())?;
    Ok((level.faults().iter().map(|fault| fault.kind).collect(), level.to_glb().unwrap()))
}

#[test]
fn only_the_positions_of_a_marker_are_read() {
    let sound = outcome("walls", |_, _| {});
    assert!(sound.is_ok());
    for (at, flaw) in FLAWS.into_iter().enumerate() {
        for name in ["hall-portal", "a-bound", "flat-mirror"] {
            assert!(outcome(name, flaw) == sound, "flaw {at} counts in {name}");
        }
        assert!(outcome("boxy-mirror", flaw) != sound, "flaw {at} does not count in a mesh that is drawn");
    }
}
