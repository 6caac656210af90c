//! Files that are broken, or that ask for too much.

use serde_json::{Value, json};

use super::author::{Gltf, house, open};

#[track_caller]
fn assert_refused(damage: impl FnOnce(&mut Gltf), cause: &str) {
    let (mut file, _) = house();
    damage(&mut file);
    let message = file.refusal();
    assert!(message.contains("level.glb: ") && message.contains(cause), "{message}");
}

#[test]
fn a_refusal_names_the_place_and_the_cause() {
    let splats = json!(["KHR_materials_unlit", "KHR_gaussian_splatting"]);
    assert_refused(|file| file.json["extensionsRequired"] = splats, "requires \"KHR_gaussian_splatting\"");
    assert_refused(|file| file.json["asset"]["version"] = "1.0".into(), "only version 2");
    assert_refused(|file| file.node(0)["mesh"] = 99.into(), "node 0 \"walls\": mesh 99 is out of range");
    assert_refused(|file| file.node(0)["children"] = json!([3]), "cycle");
    assert_refused(|file| file.node(0)["children"] = json!([1]), "child of both");
    assert_refused(|file| file.node(0)["scale"] = json!([1e200, 1, 1]), "node 0 \"walls\": its transform");
    assert_refused(|file| file.node(0)["scale"] = json!([null, 1, 1]), "line 1 column");
    assert_refused(|file| file.binary[12..16].copy_from_slice(&f32::NAN.to_le_bytes()), "accessor 0: element 1 is NaN");
    assert_refused(|file| file.json["accessors"][0]["count"] = u64::MAX.into(), "do not fit buffer view 0");
    assert_refused(|file| file.json["extras"] = json!({"viewcone": {"version": 4}}), "version 4");
    let stray_index = |file: &mut Gltf| {
        file.json["meshes"][0]["primitives"][0]["indices"] = file.accessor(5123, "SCALAR", &[0u16, 1, 999]).into();
    };
    assert_refused(stray_index, "mesh 0, primitive 0: index 999 is out of range");
}

#[test]
fn a_small_file_cannot_ask_for_a_great_deal() {
    let nest = |file: &mut Gltf| _ = (0..2000).fold(3, |child, _| file.group("", &[child]));
    assert_refused(nest, "nested nodes are more than the limit of 1024");
    let blank = |file: &mut Gltf, kind: &str, component: u32, count: u64| {
        file.push("accessors", json!({"componentType": component, "type": kind, "count": count}))
    };
    let copies = |file: &mut Gltf| {
        let instancing =
            json!({"EXT_mesh_gpu_instancing": {"attributes": {"SCALE": blank(file, "VEC3", 5126, 1 << 20)}}});
        (0..100).for_each(|_| _ = file.push("nodes", json!({"mesh": 0, "extensions": instancing})));
    };
    assert_refused(copies, "objects");
    let indices = |file: &mut Gltf| {
        file.json["meshes"][0]["primitives"][0]["indices"] = blank(file, "SCALAR", 5125, 1 << 40).into()
    };
    assert_refused(indices, "triangles");
    let shared = |file: &mut Gltf| {
        // Reading the first would end in another error.
        let primitive = json!({"attributes": {"POSITION": 9999}, "indices": blank(file, "SCALAR", 5125, 3 << 20)});
        file.json["meshes"][0]["primitives"] = vec![primitive; 10].into();
    };
    assert_refused(shared, "triangles in distinct meshes");
    let stream = |count: u64| json!({"byteLength": 64, "byteStride": 256, "count": count, "mode": "ATTRIBUTES"});
    let pack = |file: &mut Gltf, view: usize| {
        file.json["bufferViews"][view]["extensions"]["KHR_meshopt_compression"] = stream(3 << 20);
    };
    assert_refused(|file| pack(file, 0), "64 bytes cannot hold");
    assert_refused(|file| (0..2).for_each(|view| pack(file, view)), "decompressed");
    let inflate = stream(1 << 40);
    assert_refused(
        |file| file.json["bufferViews"][0]["extensions"]["EXT_meshopt_compression"] = inflate,
        "decompressed",
    );
}

/// Replaces one value, anywhere in the tree, by a troublesome one.
fn spoil(value: &mut Value, random: &mut fastrand::Rng) {
    let mut children: Vec<_> = match value {
        Value::Array(items) => items.iter_mut().collect(),
        Value::Object(fields) => fields.values_mut().collect(),
        _ => Vec::new(),
    };
    if !children.is_empty() && random.u8(..16) != 0 {
        return spoil(children.swap_remove(random.usize(..children.len())), random);
    }
    let choices = match value {
        Value::String(_) => {
            json!(["", "a-room", "-portal", "x-bound", "VEC4", "SCALAR", "INDICES", "in", "outside", "spot"])
        }
        _ if random.bool() => json!([random.u8(..12), random.u8(..), random.f64() * 8.0 - 4.0]),
        _ => json!([0, -1, 1e-30, 1e11, 1e39, 5121, 5126, u32::MAX, u64::MAX, null, [], {}]),
    };
    *value = random.choice(choices.as_array().unwrap()).unwrap().clone();
}

#[test]
fn damaged_files_end_in_a_level_or_a_message_that_names_them() {
    let exported = Gltf::from_glb(&super::export::everything().to_glb().unwrap());
    let samples = [house().0, super::formats::compressed(), exported];
    let (mut loaded, mut refused) = (0, 0);
    for seed in 0..2000 {
        let (mut random, name) = (fastrand::Rng::with_seed(seed), ["bad.glb", "bad.gltf"][seed as usize % 2]);
        let mut file = random.choice(&samples).unwrap().clone();
        let harm = random.u8(..5);
        for _ in 0..random.u8(1..4) {
            let (at, fields) = (random.usize(..file.binary.len()), file.json.as_object_mut().unwrap());
            match harm {
                0..3 => spoil(random.choice(fields.values_mut()).unwrap(), &mut random),
                3 => file.binary[at] = random.u8(..),
                _ => {}
            }
        }
        let mut bytes = if name == "bad.glb" { file.glb() } else { file.text(None).into_bytes() };
        let at = if random.bool() { random.usize(..24) } else { random.usize(..bytes.len()) };
        match harm {
            4 if random.bool() => bytes.truncate(at),
            4 => bytes[at] = random.u8(..),
            _ => {}
        }
        match open(name, &bytes) {
            Ok(mut level) => {
                // What loads must also be safe to use.
                if seed % 8 < 2 {
                    level.check();
                    level.to_glb().unwrap();
                }
                loaded += 1;
            }
            Err(error) => {
                assert!(error.to_string().contains(name), "seed {seed}: {error}");
                refused += 1;
            }
        }
    }
    assert!(loaded > 200 && refused > 200, "{loaded} loaded and {refused} were refused");
}
