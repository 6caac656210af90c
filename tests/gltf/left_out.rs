//! What a file has that is not drawn.

use serde_json::json;

use super::author::{door, house, links};
use crate::support::run;

#[test]
fn a_hidden_node_hides_its_descendants_but_keeps_its_camera_and_its_markup() {
    let (mut file, [kitchen, _]) = house();
    let before = file.load();
    let shown = |visible: bool| json!({"KHR_node_visibility": {"visible": visible}});
    let (table, mirror) = (file.quads("table", &[door(2.0)]), file.quads("a-mirror", &[door(1.0)]));
    file.node(table)["extensions"] = shown(true);
    file.push("cameras", json!({"perspective": {"yfov": 1.0}}));
    file.json["extensions"] = json!({"KHR_lights_punctual": {"lights": [{"type": "directional", "color": [1, 0, 0]}]}});
    let fitted = file.push("nodes", json!({"camera": 0, "extensions": {"KHR_lights_punctual": {"light": 0}}}));
    let group = file.group("", &[table, mirror, fitted]);
    file.adopt(kitchen, group);
    for node in file.json["nodes"].as_array_mut().unwrap() {
        let name = node["name"].as_str().unwrap_or("unnamed");
        if name.is_empty() || name.ends_with("-portal") || name.ends_with("-bound") {
            node["extensions"] = shown(false);
        }
    }
    file.json["extensionsRequired"] = json!(["KHR_node_visibility"]);
    let level = file.load();
    assert_eq!((links(&level), level.world().census().triangles), (links(&before), before.world().census().triangles));
    assert_eq!((level.spawns().len(), level.world().environment()), (1, before.world().environment()));
    assert_eq!(level.faults()[0].problem, "not drawn or used: 2 hidden mesh(es)");
}

#[test]
fn one_warning_lists_what_is_not_used_and_fails_no_command() {
    let (mut file, rooms) = house();
    let elsewhere = file.quads("", &[door(9.0)]);
    file.json["scenes"] = json!([{"nodes": rooms}, {"nodes": [elsewhere]}]);
    file.json["animations"] = json!([{}, {}]);
    file.json["extensionsUsed"] = json!(["KHR_materials_unlit", "MSFT_lod"]);
    file.json["materials"] = json!([{"normalTexture": {"index": 0}}, {"occlusionTexture": {"index": 0}}]);
    file.json["meshes"][0]["primitives"][0]["material"] = 0.into();
    file.json["meshes"][0]["primitives"][0]["targets"] = json!([{}]);
    let words = "not drawn or used: 2 animation(s), 1 set(s) of morph targets but for the default weights, \
        1 other scene(s), 1 mesh(es) outside the scene, 1 normal map(s), the extension(s) [\"MSFT_lod\"]";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.glb"), file.glb()).unwrap();
    assert!(run(folder.path(), "check a.glb", 0).out.contains("left-out"));
    let errors = run(folder.path(), "export a.glb --out b.glb", 0).errors;
    assert_eq!(errors.matches(words).count(), 1, "{errors}");
}
