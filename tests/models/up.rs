//! Models that have Z up.

use viewcone::glam::{DVec3, Vec3};
use viewcone::{Assets, Cells, Level, Mesh, OpenOptions, Up};

use crate::support::run;

/// Boxes as an OBJ, each from its least corner to its greatest, with Y up or else with Z.
fn boxes(boxes: &[[[f32; 3]; 2]], up: Up) -> String {
    let mut text = String::new();
    for mesh in boxes.iter().map(|&[min, max]| Mesh::cuboid(min.into(), max.into())) {
        for (at, &index) in mesh.indices.iter().enumerate() {
            let Vec3 { x, y, z } = mesh.positions[index as usize];
            text += &if up == Up::Z { format!("v {x} {} {y}\n", -z) } else { format!("v {x} {y} {z}\n") };
            text += if at % 3 == 2 { "f -3 -2 -1\n" } else { "" };
        }
    }
    text
}

/// Four walls between two slabs.
fn house(corner: [f32; 3], size: [f32; 3]) -> Vec<[[f32; 3]; 2]> {
    let (min, max) = (Vec3::from(corner), Vec3::from(corner) + Vec3::from(size));
    let sides = |axis: Vec3| [[min, max - (max - min - 0.2) * axis], [min + (max - min - 0.2) * axis, max]];
    Vec3::AXES.into_iter().flat_map(sides).map(|corners| corners.map(Vec3::into)).collect()
}

fn open(name: &str, bytes: &[u8], up: Option<Up>) -> Level {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), bytes).unwrap();
    let options = up.into_iter().fold(OpenOptions::default().with_cells(Cells::Marked), OpenOptions::with_up);
    Level::open_with(folder.path().join(name), &Assets::default(), &options).unwrap()
}

fn has(level: &Level, kind: &str) -> bool {
    level.faults().iter().any(|fault| fault.kind == kind)
}

#[test]
fn only_a_building_on_its_side_is_said_to_have_z_up() {
    let on_site = [house([0.0; 3], [9.0, 3.0, 7.0]), vec![[[-30.0, -0.2, -30.0], [30.0, 0.0, 30.0]]]].concat();
    let houses =
        [[0.0; 3], [-5.0, 0.0, -4.0], [0.0, -0.2, -8.0], [900.0, 55.0, 400.0]].map(|at| house(at, [12.0, 3.0, 8.0]));
    for model in houses.into_iter().chain([on_site, house([0.0; 3], [900.0, 280.0, 700.0])]) {
        for (saved, given, is_doubted) in [(Up::Y, None, false), (Up::Z, None, true), (Up::Z, Some(Up::Y), false)] {
            let level = open("a.obj", boxes(&model, saved).as_bytes(), given);
            assert_eq!(has(&level, "z-up"), is_doubted, "{saved:?} {given:?} {model:?}");
        }
    }
    // A corridor, a wardrobe, a backdrop and a block of flats.
    for size in [[20.0, 3.0, 2.0], [2.0, 2.2, 0.6], [14.0, 8.0, 0.3], [60.0, 30.0, 12.0]] {
        let model = boxes(&house([0.0, 0.0, -size[2]], size), Up::Y);
        assert!(!has(&open("a.obj", model.as_bytes(), None), "z-up"), "{size:?}");
    }
}

#[test]
fn up_z_gives_the_picture_of_the_upright_twin() {
    let (folder, model) = (tempfile::tempdir().unwrap(), house([1.0, 0.0, 2.0], [12.0, 3.0, 8.0]));
    let folder = folder.path();
    std::fs::write(folder.join("y.obj"), boxes(&model, Up::Y)).unwrap();
    std::fs::write(folder.join("z.obj"), boxes(&model, Up::Z)).unwrap();
    let [(upright, _), (turned, quiet), (lying, told)] = ["y.obj", "z.obj --up z", "z.obj"].map(|level| {
        let errors = run(folder, &format!("render {level} --size 48x27 --out a.png"), 0).errors;
        (image::open(folder.join("a.png")).unwrap().into_rgb8(), errors)
    });
    assert!(turned.iter().zip(upright.iter()).all(|(a, b)| a.abs_diff(*b) <= 2) && lying != upright);
    assert!(told.contains("Z is up") && told.contains("--up z") && !quiet.contains("--up"), "{told}{quiet}");

    let suite = "version = 1\n[[bench]]\nname = 'a'\nlevel = 'z.obj'\nup = 'z'\nframes = 2\ncpu_only = true";
    std::fs::write(folder.join("suite.toml"), suite).unwrap();
    assert!(!run(folder, "suite suite.toml --reports .", 0).errors.contains("--up"));
    let report: serde_json::Value = serde_json::from_slice(&std::fs::read(folder.join("a.json")).unwrap()).unwrap();
    assert_eq!(report["settings"]["up"], "z");
}

#[test]
fn a_gltf_is_turned_with_its_cameras_and_an_export_is_not() {
    // The corners of the triangle are the three unit vectors.
    let gltf = r#"{"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}],
        "nodes": [{"translation": [0, 10, 0], "children": [1, 2]}, {"mesh": 0}, {"camera": 0, "translation": [1, 2, 3]}],
        "cameras": [{"type": "perspective", "perspective": {"yfov": 1, "znear": 0.1}}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "bufferViews": [{"buffer": 0, "byteLength": 36}],
        "buffers": [{"byteLength": 36, "uri": "data:;base64,AACAPwAAAAAAAAAAAAAAAAAAgD8AAAAAAAAAAAAAAAAAAIA/"}]}"#;
    let mut level = open("a.gltf", gltf.as_bytes(), Some(Up::Z));
    assert_eq!(level.spawns()[0].eye, DVec3::new(1.0, 3.0, -12.0));
    let export = open("a.glb", &level.to_glb().unwrap(), Some(Up::Z));
    for level in [&level, &export] {
        assert!(level.world().bounds().centre().distance(DVec3::new(0.5, 0.5, -10.5)) < 0.5);
    }
    assert!(has(&export, "ignored-up") && !has(&level, "ignored-up"));
}
