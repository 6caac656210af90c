//! What imported levels look like.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};
use viewcone::glam::{DVec3, Vec3};
use viewcone::{PixelVerdict, Viewpoint};

use super::author::{Gltf, door, panel};
use super::camera::{MIDDLE, Studio, wrong_depths};

/// The pixels of a 256x144 PFM.
fn depths(path: &Path) -> Vec<f32> {
    let bytes = std::fs::read(path).unwrap();
    bytes[bytes.len() - 256 * 144 * 4..].as_chunks().0.iter().copied().map(f32::from_le_bytes).collect()
}

#[test]
#[ignore = "needs the outside models"]
fn an_outside_model_of_a_hamlet_matches_its_depths_however_it_is_marked() {
    let levels = crate::support::external::outside_model("levels");
    let bytes = std::fs::read(levels.join("hamlet.glb")).unwrap();
    // No bounds, and one name for all the rooms.
    let mut sparse = Gltf::from_glb(&bytes);
    for (at, node) in sparse.json["nodes"].as_array_mut().unwrap().iter_mut().enumerate() {
        match node["name"].as_str().unwrap().to_owned().split_once('-') {
            Some((_, "bound")) => *node = json!({}),
            Some((name, mark)) if name != "outside" => node["name"] = format!("Cell-{mark}.{at:03}").into(),
            _ => {}
        }
    }
    for bytes in [bytes, sparse.glb()] {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("hamlet.glb"), bytes).unwrap();
        let run = |words: &[&str]| {
            let output =
                Command::new(env!("CARGO_BIN_EXE_viewcone")).current_dir(&folder).args(words).output().unwrap();
            assert!(output.status.success(), "{output:?}");
        };
        let path = levels.join("hamlet.path.json");
        run(&["render", "hamlet.glb", "--size", "256x144", "--depth", "depths", "--path", path.to_str().unwrap()]);
        run(&["check", "hamlet.glb"]);
        for name in (0..32).map(|frame| format!("{frame:04}.pfm")) {
            let [found, expected] =
                [folder.path().join("depths"), levels.join("hamlet.depth")].map(|at| depths(&at.join(&name)));
            assert!(wrong_depths(&found, &expected, 256, 0.01) <= 4, "{name}");
        }
    }
}

#[test]
fn every_frame_is_right_on_the_way_through_a_thick_wall() {
    let mut studio = Studio::new();
    // On both faces of the wall, in its middle, and on the far face alone.
    let markings: [[&[_]; 2]; 3] = [
        [&[("b-portal", 4.0)], &[("a-portal", 4.3)]],
        [&[("b-portal", 4.15)], &[("a-portal", 4.15)]],
        [&[("b-portal", 4.3)], &[("a-portal", 4.3)]],
    ];
    for [in_a, in_b] in markings {
        let mut file = Gltf::new();
        let a = file.room("a-room", [0.0, 4.0], in_a);
        file.room("b-room", [4.3, 8.3], in_b);
        let (near, far) = (door(4.0), door(4.3));
        let reveal =
            file.quads("reveal", &[0, 1, 2, 3].map(|at| [near[(at + 1) % 4], near[at], far[at], far[(at + 1) % 4]]));
        file.adopt(a, reveal);
        let level = file.load();
        assert_eq!(level.check(), []);
        for (step, ahead) in (0..=10).flat_map(|step| [(step, -1.0), (step, 1.0)]) {
            let eye = DVec3::new(3.9 + f64::from(step) * 0.05, 1.2, 0.1);
            let viewpoint = Viewpoint::new(eye, eye + DVec3::X * ahead).with_fov(100.0);
            let to_wall = if ahead < 0.0 { eye.x } else { 8.3 - eye.x };
            assert!((f64::from(studio.shoot(&level, viewpoint).depths()[MIDDLE]) - to_wall).abs() < 0.01, "from {eye}");
            assert!(studio.judge(&level, viewpoint).iter().all(|&pixel| pixel == PixelVerdict::Right), "from {eye}");
        }
    }
}

/// A square facing east, whose coordinates are (0.25, 0.25) in set 0 and (0.75, 0.25) in set 1,
/// with a texture that is red, green, blue and clear, in reading order.
pub(super) fn swatch(material: Value) -> Gltf {
    let mut file = Gltf::new();
    file.quads("", &[panel(0.0, [-1.0, 1.0], [-1.0, 1.0])]);
    for (name, u) in [("TEXCOORD_0", 0.25), ("TEXCOORD_1", 0.75)] {
        file.json["meshes"][0]["primitives"][0]["attributes"][name] = file.floats(&[[u, 0.25]; 6]).into();
    }
    let texel =
        |x: u32, y: u32| [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [0; 4]][(y / 32 * 2 + x / 32) as usize];
    let mut png = std::io::Cursor::new(Vec::new());
    image::RgbaImage::from_fn(64, 64, |x, y| texel(x, y).into()).write_to(&mut png, image::ImageFormat::Png).unwrap();
    file.json["images"] = json!([{"bufferView": file.view(png.get_ref()), "mimeType": "image/png"}]);
    file.json["samplers"] = json!([{"wrapS": 33071}, {"wrapS": 33648}]);
    file.json["textures"] = json!([{"source": 0}, {"source": 0, "sampler": 0}, {"source": 0, "sampler": 1}]);
    file.json["meshes"][0]["primitives"][0]["material"] = file.push("materials", material).into();
    file
}

impl Studio {
    /// The colour in the middle, seen from the east. `None` if nothing opaque is there.
    fn color(&mut self, file: &Gltf) -> Option<Vec3> {
        let capture = self.shoot(&file.load(), Viewpoint::new(DVec3::new(2.0, 0.1, 0.2), DVec3::new(0.0, 0.1, 0.2)));
        let [red, green, blue, _] = capture.rgba().as_chunks().0[MIDDLE].map(f32::from);
        capture.depths()[MIDDLE].is_finite().then_some(Vec3::new(red, green, blue))
    }

    pub(super) fn hue(&mut self, file: &Gltf) -> &'static str {
        self.color(file).map_or("nothing", |color| match color.max_element() > color.element_sum() * 0.7 {
            true => ["red", "green", "blue"][color.max_position()],
            false => "grey",
        })
    }
}

#[test]
fn textures_follow_their_set_transform_and_wrap() {
    let mut studio = Studio::new();
    let moved =
        |index: u32, transform: Value| json!({"index": index, "extensions": {"KHR_texture_transform": transform}});
    let cases = [
        (json!({"index": 0}), "red"),
        (json!({"index": 0, "texCoord": 1}), "green"),
        (moved(0, json!({"texCoord": 1})), "green"),
        (moved(0, json!({"scale": [1, 3]})), "blue"),
        // A quarter turn takes (u, v) to (v, -u).
        (moved(0, json!({"rotation": std::f64::consts::FRAC_PI_2})), "blue"),
        (moved(0, json!({"offset": [0.5, 0.5]})), "nothing"),
        (moved(0, json!({"offset": [1, 0]})), "red"),
        (moved(1, json!({"offset": [1.5, 0]})), "green"),
        (moved(1, json!({"offset": [1, 0]})), "green"),
        (moved(2, json!({"offset": [1.5, 0]})), "red"),
        (moved(2, json!({"offset": [1, 0]})), "green"),
    ];
    for (texture, hue) in cases {
        let file = swatch(json!({"alphaMode": "MASK", "pbrMetallicRoughness": {"baseColorTexture": texture}}));
        assert_eq!(studio.hue(&file), hue, "{texture}");
    }
}

#[test]
fn colours_come_from_vertices_emission_and_lamps() {
    let mut studio = Studio::new();
    let mut painted = swatch(json!({}));
    assert_eq!(studio.hue(&painted), "grey");
    painted.json["meshes"][0]["primitives"][0]["attributes"]["COLOR_0"] =
        painted.accessor(5121, "VEC4", &[[0u8, 0, 200, 255]; 6]).into();
    assert_eq!(studio.hue(&painted), "blue");

    let mut glowing = swatch(json!({
        "pbrMetallicRoughness": {"baseColorFactor": [0, 0, 0, 1]},
        "emissiveFactor": [0.1, 0.1, 0.1],
        "emissiveTexture": {"index": 0, "texCoord": 1},
    }));
    let dim = studio.color(&glowing).unwrap();
    glowing.json["materials"][0]["extensions"] = json!({"KHR_materials_emissive_strength": {"emissiveStrength": 8}});
    assert!(studio.hue(&glowing) == "green" && studio.color(&glowing).unwrap().y > dim.y + 80.0);

    let mut grey = swatch(json!({"pbrMetallicRoughness": {"baseColorFactor": [0.216, 0.216, 0.216, 1]}}));
    let daylit = studio.color(&grey).unwrap();
    grey.push("nodes", json!({"translation": [1, 0, 0], "extensions": {"KHR_lights_punctual": {"light": 0}}}));
    grey.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": "point", "color": [1, 0, 0]}]}});
    let added = studio.color(&grey).unwrap() - daylit;
    assert!(added.x > 30.0 && added.y.abs() < 3.0, "{added}");

    grey.json["nodes"].as_array_mut().unwrap().pop();
    grey.json["materials"][0]["extensions"] = json!({"KHR_materials_unlit": {}});
    assert!(studio.color(&grey).unwrap().abs_diff_eq(Vec3::splat(128.0), 3.0));
}

#[test]
fn the_front_is_kept_by_strips_fans_and_mirrors() {
    let mut studio = Studio::new();
    let [a, b, c, d] = panel(0.0, [-1.0, 1.0], [-1.0, 1.0]);
    // The middle of the picture is on the second triangle of each.
    for (mode, corners) in [(5, [b, c, a, d]), (6, [a, b, c, d])] {
        let mut file = Gltf::new();
        file.triangles("", &corners);
        file.json["meshes"][0]["primitives"][0]["mode"] = mode.into();
        for (scale, hue) in [([1, 1, 1], "grey"), ([1, 1, -1], "grey"), ([-1, 1, 1], "nothing")] {
            file.node(0)["scale"] = json!(scale);
            assert_eq!(studio.hue(&file), hue, "mode {mode} at {scale:?}");
        }
        file.json["meshes"][0]["primitives"][0]["material"] =
            file.push("materials", json!({"doubleSided": true})).into();
        assert_eq!(studio.hue(&file), "grey");
        file.json["materials"][0]["alphaMode"] = "BLEND".into();
        file.json["materials"][0]["pbrMetallicRoughness"] = json!({"baseColorFactor": [1, 1, 1, 0.5]});
        assert_eq!(studio.hue(&file), "nothing", "a blended surface leaves no depth");
    }
}
