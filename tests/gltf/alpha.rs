//! A surface is what its alpha makes it, whatever it is marked as.

use serde_json::{Value, json};

use super::author::Gltf;
use super::frames::swatch;

/// The alpha mode of each material that reaches the world.
fn modes(file: &Gltf) -> Vec<String> {
    let export = Gltf::from_glb(&file.load().to_glb().unwrap());
    let named = export.json["materials"].as_array().unwrap().iter().filter(|material| material["name"] == "judged");
    named.map(|material| material["alphaMode"].as_str().unwrap_or("OPAQUE").to_owned()).collect()
}

fn marked(mode: &str, base: Value) -> Gltf {
    swatch(json!({"name": "judged", "alphaMode": mode, "pbrMetallicRoughness": base}))
}

#[test]
fn a_factor_of_about_one_is_opaque() {
    let cases = [("BLEND", 1.0, "OPAQUE"), ("BLEND", 0.99, "OPAQUE"), ("BLEND", 0.9, "BLEND"), ("BLEND", 0.0, "BLEND")];
    for (mode, alpha, judged) in
        cases.into_iter().chain([("MASK", 1.0, "OPAQUE"), ("MASK", 0.2, "MASK"), ("OPAQUE", 0.2, "OPAQUE")])
    {
        assert_eq!(modes(&marked(mode, json!({"baseColorFactor": [1, 1, 1, alpha]}))), [judged], "{mode} {alpha}");
    }
}

#[test]
fn a_texture_counts_where_the_mesh_uses_it() {
    // Solid, a hole, solid and glass, side by side.
    let picture = image::RgbaImage::from_fn(40, 10, |x, _| [9, 9, 9, [255, 0, 253, 100][x as usize / 10]].into());
    let mut png = std::io::Cursor::new(Vec::new());
    picture.write_to(&mut png, image::ImageFormat::Png).unwrap();
    let spans =
        [(0.0, 0.25, "OPAQUE"), (3.5, 3.75, "OPAQUE"), (0.0, 0.75, "MASK"), (0.5, 1.0, "BLEND"), (0.6, 1.1, "BLEND")];
    for (from, to, judged) in spans {
        let mut file = marked("BLEND", json!({"baseColorTexture": {"index": 0}}));
        file.json["images"][0]["bufferView"] = file.view(png.get_ref()).into();
        let uvs = file.floats(&[[from, 0.0], [to, 0.0], [to, 1.0], [from, 0.0], [to, 1.0], [from, 1.0]]);
        file.json["meshes"][0]["primitives"][0]["attributes"]["TEXCOORD_0"] = uvs.into();
        assert_eq!(modes(&file), [judged], "from {from} to {to}");
    }
}

#[test]
fn vertex_colours_and_tints_keep_their_own_mesh_blended() {
    let mut file = marked("BLEND", json!({}));
    let mut faded = file.json["meshes"][0]["primitives"][0].clone();
    faded["attributes"]["COLOR_0"] = file.floats(&[[1.0, 1.0, 1.0, 0.5]; 6]).into();
    file.primitive("", faded);
    assert_eq!(modes(&file), ["OPAQUE", "BLEND"]);

    let mut file = marked("BLEND", json!({}));
    let tints = file.floats(&[[1.0, 1.0, 1.0, 0.5]]);
    file.node(0)["extensions"] = json!({"EXT_mesh_gpu_instancing": {"attributes": {"_COLOR_0": tints}}});
    assert_eq!(modes(&file), ["BLEND"]);
}
