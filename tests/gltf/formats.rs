//! The many ways in which exporters store the same thing.

use serde_json::{Value, json};
use viewcone::glam::{DVec3, Vec3};
use viewcone::{Assets, Bounds, Level};

use super::author::{Gltf, door, house, links, open};

const SQUARE: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 3.0, 0.0], [0.0, 3.0, 0.0]];

#[track_caller]
fn assert_holds(level: &Level, triangles: u64, min: [f64; 3], max: [f64; 3]) {
    let Bounds { min: low, max: high } = level.world().bounds();
    assert!(low.abs_diff_eq(min.into(), 1e-3) && high.abs_diff_eq(max.into(), 1e-3), "{low} to {high}");
    assert_eq!(level.world().census().triangles, triangles);
}

#[test]
fn buffers_may_be_embedded_or_beside_and_text_in_any_encoding() {
    let (file, expected) = (house().0, links(&house().0.load()));
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("Data")).unwrap();
    std::fs::write(folder.path().join("Data/Küche 1.bin"), &file.binary).unwrap();
    let utf16 = |text: String| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts: [Vec<u8>; 5] = [
        file.text(None).into(),
        file.text(Some("Data/K%C3%BCche%201.bin")).into(),
        format!("\u{feff}{}", file.text(Some("data\\küche 1.BIN")).replace('\n', "\r\n")).into(),
        utf16(file.text(Some("./Data/Küche 1.bin"))),
        file.glb(),
    ];
    for text in texts {
        std::fs::write(folder.path().join("House.GLTF"), text).unwrap();
        assert_eq!(links(&Level::open(folder.path().join("House.GLTF"), &Assets::default()).unwrap()), expected);
    }
}

#[test]
fn a_level_reads_nothing_outside_its_folder() {
    let (file, folder) = (house().0, tempfile::tempdir().unwrap());
    let (secret, level) = (folder.path().join("secret.bin"), folder.path().join("levels/house.gltf"));
    std::fs::create_dir(level.parent().unwrap()).unwrap();
    std::fs::write(&secret, &file.binary).unwrap();
    let absolute = secret.to_str().unwrap();
    for uri in ["../secret.bin", "%2e%2e%2fsecret.bin", "..\\secret.bin", absolute, &format!("file://{absolute}")] {
        std::fs::write(&level, file.text(Some(uri))).unwrap();
        let message = Level::open(&level, &Assets::default()).unwrap_err().to_string();
        assert!(message.contains("buffer 0") && message.contains("secret.bin"), "{message}");
    }
}

#[test]
fn quantised_interleaved_and_sparse_positions_are_read() {
    let mut file = Gltf::new();
    let shorts = [[0i16, 0, 0, 99], [32767, 0, 0, 99], [-32768, 16384, 0, 99]];
    let positions = file.accessor(5122, "VEC3", &shorts);
    file.json["bufferViews"][0]["byteStride"] = 8.into();
    file.json["accessors"][0]["normalized"] = true.into();
    file.primitive("", json!({"attributes": {"POSITION": positions}}));
    assert_holds(&file.load(), 1, [-1.0, 0.0, 0.0], [1.0, 0.5, 0.0]);

    let (places, values) = (file.view(&[1]), file.view(bytemuck::cast_slice(&[0i16, 0, 32767])));
    let sparse =
        json!({"count": 1, "indices": {"bufferView": places, "componentType": 5121}, "values": {"bufferView": values}});
    file.json["accessors"][0]["sparse"] = sparse;
    assert_holds(&file.load(), 1, [-1.0, 0.0, 0.0], [0.0, 0.5, 1.0]);
    file.json["accessors"][0].as_object_mut().unwrap().remove("bufferView");
    assert_holds(&file.load(), 1, [0.0; 3], [0.0, 0.0, 1.0]);
}

#[test]
fn instances_share_one_mesh_and_follow_their_node() {
    let mut file = Gltf::new();
    let node = file.triangles("", &[Vec3::ZERO, Vec3::X, Vec3::Y]);
    let half_turn = file.accessor(5120, "VEC4", &[[0i8, 0, 0, 127], [0, 0, 127, 0]]);
    let (places, scales) = (file.floats(&[[0.0; 3], [0.0, 0.0, 5.0]]), file.floats(&[[1.0; 3], [2.0, 3.0, 1.0]]));
    let attributes = json!({"TRANSLATION": places, "ROTATION": half_turn, "SCALE": scales});
    file.node(node)["extensions"] = json!({"EXT_mesh_gpu_instancing": {"attributes": attributes}});
    file.node(node)["matrix"] = json!([1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 2, 0, 20000.001, 0, 0, 1]);
    let level = file.load();
    assert_holds(&level, 2, [19998.001, -3.0, 0.0], [20001.001, 1.0, 10.0]);
    let objects: Vec<_> = level.world().objects().map(|object| level.world().object(object).unwrap()).collect();
    assert_eq!(objects[0].mesh, objects[1].mesh);
    assert!((objects[0].transform.translation.x - 20000.001).abs() < 1e-9, "f32 would be off by a millimetre");
}

/// An accessor whose view is compressed.
fn packed(file: &mut Gltf, bytes: &[u8], how: Value, accessor: Value) -> usize {
    let view = file.view(bytes);
    let mut extension = file.json["bufferViews"][view].take();
    extension.as_object_mut().unwrap().extend(how.as_object().unwrap().clone());
    let stride = (how["mode"] == "ATTRIBUTES").then(|| how["byteStride"].clone());
    file.json["bufferViews"][view] =
        json!({"buffer": 1, "byteStride": stride, "extensions": {"EXT_meshopt_compression": extension}});
    let index = file.push("accessors", accessor);
    (file.json["accessors"][index]["bufferView"], file.json["accessors"][index]["count"]) =
        (view.into(), how["count"].clone());
    index
}

fn packed_vectors<T>(file: &mut Gltf, values: &[T], filter: &str, component: u32, kind: &str) -> usize {
    let how = json!({"mode": "ATTRIBUTES", "filter": filter, "byteStride": size_of::<T>(), "count": values.len()});
    let accessor = json!({"componentType": component, "type": kind, "normalized": component != 5126});
    packed(file, &meshopt::encode_vertex_buffer(values).unwrap(), how, accessor)
}

/// A square, compressed in every mode.
pub(super) fn compressed() -> Gltf {
    let mut file = Gltf::new();
    file.json["extensionsRequired"] = json!(["EXT_meshopt_compression"]);
    let positions = packed_vectors(&mut file, &SQUARE, "NONE", 5126, "VEC3");
    let triangles = meshopt::encode_index_buffer(&[0, 1, 2, 0, 2, 3], 4).unwrap();
    // Steps of 0, +1 and +1 from the first running value, then -2, then +2 and +1 from the second.
    let sequence = [0xd1, 0, 4, 4, 6, 9, 5, 0, 0, 0, 0];
    for (mode, bytes, stride, component) in [("TRIANGLES", &triangles[..], 2, 5123), ("INDICES", &sequence, 4, 5125)] {
        let how = json!({"mode": mode, "byteStride": stride, "count": 6});
        let indices = packed(&mut file, bytes, how, json!({"componentType": component, "type": "SCALAR"}));
        file.primitive("", json!({"attributes": {"POSITION": positions}, "indices": indices}));
    }
    file
}

#[test]
fn compressed_views_are_decoded_in_every_mode() {
    let mut file = compressed();
    assert_holds(&file.load(), 4, [0.0; 3], [2.0, 3.0, 0.0]);
    file.node(0).as_object_mut().unwrap().remove("mesh");
    assert_holds(&file.load(), 2, [0.0; 3], [2.0, 3.0, 0.0]);
}

#[test]
fn compression_filters_are_undone() {
    let triangle = |positions: &dyn Fn(&mut Gltf) -> usize| {
        let mut file = Gltf::new();
        let positions = positions(&mut file);
        file.primitive("", json!({"attributes": {"POSITION": positions}}));
        file
    };
    // 3 × 2⁻¹ and -5 × 2².
    let powers = [[0u32; 3], [0xff00_0003, 0, 0], [0, 0x02ff_fffb, 0]];
    let mut file = triangle(&|file| packed_vectors(file, &powers, "EXPONENTIAL", 5126, "VEC3"));
    assert_holds(&file.load(), 1, [0.0, -20.0, 0.0], [1.5, 0.0, 0.0]);

    // A quarter turn about Z, with W left out.
    let turn = packed_vectors(&mut file, &[[0i16, 0, 2047, 2047]], "QUATERNION", 5122, "VEC4");
    file.node(0)["extensions"] = json!({"EXT_mesh_gpu_instancing": {"attributes": {"ROTATION": turn}}});
    assert_holds(&file.load(), 1, [0.0; 3], [20.0, 1.5, 0.0]);

    // +Z, and from the folded lower half (3, 0, -4) and (0, -4, -3), each over 5.
    let directions = [[0i16, 0, 7000, 0], [7000, 4000, 7000, 0], [3000, -7000, 7000, 0]];
    let file = triangle(&|file| packed_vectors(file, &directions, "OCTAHEDRAL", 5122, "VEC3"));
    assert_holds(&file.load(), 1, [0.0, -0.8, -0.8], [0.6, 0.0, 1.0]);
}

#[test]
fn the_newer_meshopt_extension_has_its_own_codec_and_a_filter_for_colours() {
    let newer = |file: &Gltf| {
        let text = file.text(None).replace("EXT_meshopt", "KHR_meshopt");
        open("level.gltf", text.as_bytes()).unwrap()
    };
    assert_holds(&newer(&compressed()), 4, [0.0; 3], [2.0, 3.0, 0.0]);

    // Luma, orange and green, as positions: 6 bits in bytes, and 10 in shorts.
    let (mut narrow, mut wide) = (Gltf::new(), Gltf::new());
    let bytes = [[21i8, 0, 0, 63], [21, 21, 0, 63], [42, 0, -21, 32]];
    let shorts = [[341i16, 0, 0, 1023], [341, 341, 0, 1023], [682, 0, -341, 512]];
    let positions = [
        packed_vectors(&mut narrow, &bytes, "COLOR", 5121, "VEC3"),
        packed_vectors(&mut wide, &shorts, "COLOR", 5123, "VEC3"),
    ];
    for (mut file, positions) in [narrow, wide].into_iter().zip(positions) {
        file.primitive("", json!({"attributes": {"POSITION": positions}}));
        assert_holds(&newer(&file), 1, [1.0 / 3.0, 1.0 / 3.0, 0.0], [1.0, 1.0 / 3.0, 1.0]);
    }

    // Version 1: a byte that says how each channel is stored, here as plain zigzag steps or as zeros, then those
    // steps, and a tail that ends in the first element and the channels' mode.
    let stream = [&[0xa1, 0b1010_1111, 0, 4, 0, 0, 0, 6][..], &[0; 24]].concat();
    let mut file = Gltf::new();
    let how = json!({"mode": "ATTRIBUTES", "byteStride": 4, "count": 3});
    let positions = packed(&mut file, &stream, how, json!({"componentType": 5121, "type": "VEC3"}));
    file.primitive("", json!({"attributes": {"POSITION": positions}}));
    assert_holds(&newer(&file), 1, [0.0; 3], [2.0, 3.0, 0.0]);
}

#[test]
fn cameras_become_spawns_and_a_directional_light_the_sun() {
    let mut file = Gltf::new();
    let quarter = std::f64::consts::FRAC_1_SQRT_2;
    file.push("cameras", json!({"type": "perspective", "perspective": {"yfov": 1.0, "znear": 0.1}}));
    file.push("nodes", json!({"camera": 0, "translation": [1, 2, 3], "rotation": [0, quarter, 0, quarter]}));
    file.push(
        "nodes",
        json!({"rotation": [-quarter, 0, 0, quarter], "extensions": {"KHR_lights_punctual": {"light": 0}}}),
    );
    file.json["extensions"] =
        json!({"KHR_lights_punctual": {"lights": [{"type": "directional", "color": [1, 0.5, 0]}]}});
    let level = file.load();
    let (spawn, environment) = (level.spawns()[0], level.world().environment());
    assert!(spawn.look.abs_diff_eq(DVec3::new(0.0, 2.0, 3.0), 1e-9) && spawn.fov == 1f64.to_degrees());
    assert!(environment.sun_direction.abs_diff_eq(Vec3::Y, 1e-6));
    assert!(environment.sun.abs_diff_eq(Vec3::new(0.5, 0.25, 0.0), 1e-6));
}

#[test]
fn only_the_default_scene_is_loaded_and_lines_are_skipped() {
    let mut file = Gltf::new();
    let nodes = [1.0, 2.0, 3.0].map(|x| file.quads("", &[door(x)]));
    file.json["meshes"][2]["primitives"][0]["mode"] = 1.into();
    (file.json["scenes"], file.json["scene"]) = (json!([{"nodes": [nodes[0]]}, {"nodes": nodes[1..]}]), 1.into());
    assert_holds(&file.load(), 2, [2.0, 0.0, -0.5], [2.0, 2.0, 0.5]);
}

#[test]
fn unreadable_pictures_make_one_warning() {
    let (mut file, _) = house();
    file.json["images"] = json!([{"uri": "gone.png"}, {"uri": "data:image/png;base64,AAAA"}]);
    file.json["textures"] = json!([{"source": 0}, {"source": 1}]);
    file.push(
        "materials",
        json!({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}, "emissiveTexture": {"index": 1}}),
    );
    file.json["meshes"][0]["primitives"][0]["material"] = 0.into();
    let level = open("house.gltf", file.text(None).as_bytes()).unwrap();
    let [fault] = level.faults() else { panic!("{:?}", level.faults()) };
    assert!(
        fault.kind == "missing-textures" && fault.problem.contains("2 textures") && fault.problem.contains("gone.png")
    );
}

fn square(file: &mut Gltf, corners: [[f32; 3]; 4], mut primitive: Value) -> usize {
    (primitive["attributes"]["POSITION"], primitive["mode"]) = (file.floats(&corners).into(), 6.into());
    file.primitive("square", primitive)
}

#[test]
fn joints_place_a_skinned_mesh_and_its_own_node_does_not() {
    let mut file = Gltf::new();
    let joints = file.accessor(5121, "VEC4", &[[0u8, 1, 0, 0]; 4]);
    let weights =
        file.floats(&[[1.0, 0.0, 0.0, 0.0], [1.0, 0.0, 0.0, 0.0], [0.5, 0.5, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0]]);
    let mesh = square(&mut file, SQUARE, json!({"attributes": {"JOINTS_0": joints, "WEIGHTS_0": weights}}));
    let [hip, head] = [0, 400].map(|z| file.push("nodes", json!({"translation": [0, 0, z]})));
    let armature = file.group("armature", &[mesh, hip, head]);
    file.node(armature)["scale"] = json!([0.01, 0.01, 0.01]);
    let unbind = file.accessor(5126, "MAT4", &[viewcone::glam::Mat4::from_scale(Vec3::splat(100.0)); 2]);
    file.node(mesh)["skin"] = file.push("skins", json!({"joints": [hip, head], "inverseBindMatrices": unbind})).into();
    assert_holds(&file.load(), 2, [0.0; 3], [2.0, 3.0, 4.0]);

    file.json["skins"][0]["joints"] = json!([hip]);
    assert!(file.refusal().contains("joint 1 is out of range"), "{}", file.refusal());
}

#[test]
fn morph_targets_take_the_weights_of_their_node_or_else_of_their_mesh() {
    let mut file = Gltf::new();
    let shift = file.floats(&[[0.0, 0.0, 4.0]; 4]);
    square(&mut file, SQUARE, json!({"targets": [{"POSITION": shift}]}));
    file.json["meshes"][0]["weights"] = json!([0.25]);
    file.push("nodes", json!({"mesh": 0, "weights": [0.75]}));
    assert_holds(&file.load(), 4, [0.0, 0.0, 1.0], [2.0, 3.0, 3.0]);
}

#[test]
fn survey_coordinates_in_the_vertices_are_drawn_exactly() {
    let mut file = Gltf::new();
    square(&mut file, SQUARE.map(|[x, y, z]| [x + 5e5, y, z + 4e6]), json!({}));
    let eye = DVec3::new(500_001.01, 1.5, 4_000_001.1);
    let camera = viewcone::Camera::new(eye, eye - DVec3::Z, [49, 37]);
    crate::support::plot::assert_middle_depth(
        &crate::support::Studio::new().verified(file.load().world(), camera),
        1.1,
    );
}

#[test]
fn what_only_changes_the_finish_or_cannot_be_drawn_is_a_warning() {
    let mut file = Gltf::new();
    let uvs = file.floats(&[[f32::NAN, f32::INFINITY]; 4]);
    square(&mut file, SQUARE, json!({"attributes": {"TEXCOORD_0": uvs}}));
    let points = file.floats(&SQUARE);
    file.primitive("wire", json!({"attributes": {"POSITION": points}, "mode": 1}));
    file.json["extensionsRequired"] = json!(["KHR_materials_sheen"]);
    let level = file.load();
    assert_holds(&level, 2, [0.0; 3], [2.0, 3.0, 0.0]);
    let kinds: Vec<_> = level.faults().iter().map(|fault| fault.kind).collect();
    assert_eq!(kinds, ["ignored-extensions", "points-and-lines", "no-portals"]);
}

#[test]
fn a_pane_with_transmission_is_seen_through() {
    let mut file = Gltf::new();
    let glass =
        file.push("materials", json!({"extensions": {"KHR_materials_transmission": {"transmissionFactor": 1}}}));
    square(&mut file, SQUARE.map(|[x, y, _]| [x, y, 1.0]), json!({"material": glass}));
    square(&mut file, SQUARE, json!({}));
    let camera = viewcone::Camera::new(DVec3::new(1.0, 1.0, 3.0), DVec3::new(1.0, 1.0, 0.0), [49, 37]);
    let capture = crate::support::Studio::new().verified(file.load().world(), camera);
    crate::support::plot::assert_middle_depth(&capture, 3.0);
    assert_eq!(capture.drawn(0).len(), 2);
}
