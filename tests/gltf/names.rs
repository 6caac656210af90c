//! The names of nodes and materials, and the classes of nodes, through found cells and exports.

use std::collections::BTreeSet;
use std::fmt::Write;

use serde_json::json;
use viewcone::glam::{DAffine3, DVec3, Vec3};
use viewcone::{Cells, Level, Mesh, OpenOptions, SceneGraph, World};

use super::author::{Gltf, Quad, open, panel, walls};

/// Something that a file has: its name, class and material, and a point that its bounds hold.
type Thing<'a> = ([Option<&'a str>; 3], [f64; 3]);

/// Requires that each object is named as one of `things`, and that each of those is where it should be.
#[track_caller]
fn assert_named(world: &World, things: &[Thing], stage: &str) {
    let objects = world.objects().map(|id| (id, world.object(id).unwrap()));
    let objects: Vec<_> = objects
        .map(|(id, object)| ([world.node_name(id), world.node_class(id), world.material_name(object.material)], object))
        .collect();
    let found: BTreeSet<_> = objects.iter().map(|(names, _)| names).collect();
    assert_eq!(found, things.iter().map(|(names, _)| names).collect(), "{stage}");
    for (names, point) in things {
        let mut named = objects.iter().filter(|(own, _)| own == names);
        let is_there = named.any(|(_, object)| object.centre.distance(DVec3::from(*point)) <= object.radius);
        assert!(is_there, "{stage}: {names:?} is not at {point:?}");
    }
}

/// With the level's own cells and then with found ones: as it is, exported, and exported twice.
#[track_caller]
fn assert_names_last(mut level: Level, things: &[Thing]) {
    for cells in ["own", "found"] {
        if cells == "found" {
            let found = level.cell_finder().unwrap().run().unwrap();
            assert!(found.rooms() > 0);
            level.world_mut().adopt_cells(found).unwrap();
        }
        assert_named(level.world(), things, cells);
        for glb in [level.to_glb().unwrap(), level.to_glb_without_instancing().unwrap()] {
            let mut copy = open("export.glb", &glb).unwrap();
            assert_named(copy.world(), things, &format!("{cells}, exported"));
            assert_eq!((copy.world().census(), copy.world().has_mirrors()), (level.world().census(), false));
            let again = open("again.glb", &copy.to_glb().unwrap()).unwrap();
            assert_named(again.world(), things, &format!("{cells}, exported twice"));
        }
    }
}

/// Two rooms from x = 0 to 8, with a doorway between.
fn shell() -> Vec<Quad> {
    [walls([0.0, 4.0], [false, true]), walls([4.0, 8.0], [true, false])].concat()
}

/// A carpet of many tiles through both rooms, which found cells cut into new clusters.
fn carpet() -> Vec<Quad> {
    let tile = |at: u8| {
        let corner = Vec3::new(0.5 + f32::from(at) * 0.1, 0.05, -0.2);
        [Vec3::ZERO, Vec3::Z * 0.4, Vec3::new(0.1, 0.0, 0.4), Vec3::X * 0.1].map(|offset| corner + offset)
    };
    (0..70).map(tile).collect()
}

/// A small upright square about `[x, 1, 1]`.
fn sign(x: f32) -> Vec<Quad> {
    vec![panel(x, [0.9, 1.1], [0.9, 1.1])]
}

#[test]
fn a_gltf_keeps_them_and_copies_of_one_mesh_keep_their_own() {
    let mut file = Gltf::new();
    file.quads("shell", &shell());
    file.quads("carpet", &carpet());
    let first = file.quads("Schild «1»", &sign(1.0));
    let mesh = file.node(first)["mesh"].as_u64().unwrap() as usize;
    file.json["meshes"][mesh]["primitives"][0]["material"] = file.push("materials", json!({"name": "brass"})).into();
    file.push("nodes", json!({"name": "Schild «2»", "mesh": mesh, "translation": [1, 0, 0]}));
    file.push("nodes", json!({"mesh": mesh, "translation": [2, 0, 0]}));
    let things = [
        ([Some("shell"), None, None], [4.0, 1.5, 0.0]),
        ([Some("carpet"), None, None], [6.0, 0.05, 0.0]),
        ([Some("Schild «1»"), None, Some("brass")], [1.0, 1.0, 1.0]),
        ([Some("Schild «2»"), None, Some("brass")], [2.0, 1.0, 1.0]),
        ([None, None, Some("brass")], [3.0, 1.0, 1.0]),
    ];
    assert_names_last(file.load(), &things);
}

#[test]
fn the_mesh_of_a_room_keeps_the_name_of_the_room() {
    let mut file = Gltf::new();
    let (portal, lamp) = (file.quads("hall-portal", &[super::author::door(4.0)]), file.quads("lamp", &sign(1.0)));
    let kitchen = file.quads("kitchen-room", &walls([0.0, 4.0], [false, true]));
    file.node(kitchen)["children"] = json!([portal, lamp]);
    file.quads("hall-room.001", &walls([4.0, 8.0], [true, false]));
    let things = [
        ([Some("kitchen-room"), None, None], [1.0, 1.5, 0.0]),
        ([Some("hall-room.001"), None, None], [7.0, 1.5, 0.0]),
        ([Some("lamp"), None, None], [1.0, 1.0, 1.0]),
    ];
    assert_names_last(file.load(), &things);
}

const LIKE_MARKUP: [&str; 5] = ["living-room", "Hall-Portal.001", "out-bound*2", "wing-mirror", "-portal"];

/// The shell, the carpet, and a sign with each name of [`LIKE_MARKUP`].
pub(super) fn obj() -> Level {
    let signs = (1..).zip(LIKE_MARKUP).map(|(at, name)| ("g", name, "brass #2", sign(at as f32 + 0.5)));
    let mut text = "mtllib flat.mtl\n".to_owned();
    for (keyword, name, material, quads) in
        [("o", "outer shell", "plaster", shell()), ("o", "carpet", "wool", carpet())].into_iter().chain(signs)
    {
        writeln!(text, "{keyword} {name}\nusemtl {material}").unwrap();
        for quad in quads {
            quad.iter().for_each(|at| writeln!(text, "v {} {} {}", at.x, at.y, at.z).unwrap());
            text += "f -4 -3 -2 -1\n";
        }
    }
    let library = b"newmtl wool\nnewmtl plaster\nnewmtl brass #2\n";
    crate::models::open(&[("flat.obj", text.as_bytes()), ("flat.mtl", library)]).unwrap()
}

#[test]
fn an_obj_keeps_them_even_if_they_look_like_markup() {
    let mut things = vec![
        ([Some("outer shell"), None, Some("plaster")], [4.0, 1.5, 0.0]),
        ([Some("carpet"), None, Some("wool")], [6.0, 0.05, 0.0]),
    ];
    let signs = (1..).zip(LIKE_MARKUP);
    things.extend(signs.map(|(at, name)| ([Some(name), None, Some("brass #2")], [f64::from(at) + 0.5, 1.0, 1.0])));
    assert_names_last(obj(), &things);
}

#[test]
fn an_export_that_loses_its_extras_has_no_false_markup() {
    let mut level = obj();
    let mut file = Gltf::from_glb(&level.to_glb().unwrap());
    let names = file.json["nodes"].as_array().unwrap().iter().filter_map(|node| node["name"].as_str());
    let expected = ["outer shell", "carpet", "living_room", "Hall_Portal.001", "out_bound*2", "wing_mirror", "_portal"];
    assert_eq!(names.collect::<Vec<_>>(), expected);
    file.json["extras"] = json!({});
    let copy = file.load();
    let faults: Vec<_> = copy.faults().iter().map(|fault| fault.kind).collect();
    assert_eq!((copy.world().census(), faults), (level.world().census(), vec!["no-portals"]));
}

#[cfg(feature = "ifc")]
#[test]
fn an_ifc_keeps_them_and_its_classes() {
    let text = crate::models::ifc::flat("IFC4", ("$", 1.0), 0.0);
    // The window has a name of its own. The inner wall has none, and goes by its id.
    let rename = |line: &str| match line {
        _ if line.contains("IFCWINDOW") => line.replace("'7'", "'Durchreiche \\X2\\00DC\\X0\\'"),
        _ if line.starts_with("#83=") => "#83=IFCWALL('2O2Fr$t4X7Zf8NOew3FNtn',$,$,$,$,#7,#82,$);".into(),
        _ => line.into(),
    };
    let text = text.lines().map(rename).collect::<Vec<_>>().join("\n");
    let things = [
        ([Some("7"), Some("IfcWall"), Some("Paint")], [-0.1, 1.5, -2.0]),
        ([Some("2O2Fr$t4X7Zf8NOew3FNtn"), Some("IfcWall"), None], [4.1, 1.5, -2.0]),
        ([Some("Durchreiche Ü"), Some("IfcWindow"), Some("Glass")], [4.1, 1.25, -1.5]),
    ];
    assert_names_last(open("flat.ifc", text.as_bytes()).unwrap(), &things);
}

#[test]
fn a_scene_graph_keeps_them() {
    let mut graph = SceneGraph::default();
    let mut add = |quads: Vec<Quad>| {
        let mut mesh = Mesh::default();
        quads.iter().for_each(|quad| mesh.add_polygon(quad));
        graph.add_mesh(mesh, false).unwrap()
    };
    let [shell, carpet, sign] = [shell(), carpet(), sign(0.0)].map(&mut add);
    let flat = graph.add_node(None, "flat", DAffine3::IDENTITY, &[shell, carpet]).unwrap();
    for (name, x) in [("clock", 1.0), ("shaving-mirror", 6.0)] {
        graph.add_node(Some(flat), name, DAffine3::from_translation(DVec3::X * x), &[sign]).unwrap();
    }
    let things = [
        ([Some("flat"), None, None], [4.0, 1.5, 0.0]),
        ([Some("clock"), None, None], [1.0, 1.0, 1.0]),
        ([Some("shaving-mirror"), None, None], [6.0, 1.0, 1.0]),
    ];
    assert_names_last(graph.into_level(&OpenOptions::default().with_cells(Cells::Marked)).unwrap(), &things);
}

/// A row of copies of one mesh, 1 cm apart, with these names.
fn row(names: &[String]) -> Level {
    let mut file = Gltf::new();
    file.quads(&names[0], &sign(0.0));
    for (at, name) in names.iter().enumerate().skip(1) {
        file.push("nodes", json!({"name": name, "mesh": 0, "translation": [at as f64 / 100.0, 0, 0]}));
    }
    file.load()
}

/// The names and the classes along such a row.
fn along(world: &World) -> [Vec<&str>; 2] {
    let mut objects: Vec<_> = world.objects().collect();
    objects.sort_by_key(|&id| (world.object(id).unwrap().centre.x * 100.0).round() as i64);
    [World::node_name, World::node_class].map(|get| objects.iter().map(|&id| get(world, id).unwrap_or("")).collect())
}

#[test]
fn many_named_copies_are_exported_as_instances() {
    let chairs = |count: usize| (0..count).rev().map(|at| format!("Chair.{at:03}")).collect::<Vec<_>>();
    let mixed = [chairs(70), vec!["stool".into(); 65], vec![String::new(), "-portal".into()], chairs(2)].concat();
    for (names, nodes) in [(chairs(64), 64), (chairs(65), 1), (mixed, 2)] {
        let mut level = row(&names);
        for (glb, nodes) in [(level.to_glb(), nodes), (level.to_glb_without_instancing(), names.len())] {
            let file = Gltf::from_glb(&glb.unwrap());
            assert_eq!(
                file.json["nodes"].as_array().unwrap().iter().filter(|node| node["mesh"].is_u64()).count(),
                nodes
            );
            assert_eq!(along(file.load().world())[0], names);
        }
    }
}

#[test]
fn instances_keep_their_classes_and_a_list_must_fit_them() {
    let names: Vec<_> = (0..70).map(|at| format!("{at:02}")).collect();
    let mut file = Gltf::from_glb(&row(&names).to_glb().unwrap());
    let classes = ["IfcDoor", ""].repeat(35);
    file.node(0)["extras"]["viewcone"]["classes"] = json!(classes);
    let again = open("again.glb", &file.load().to_glb().unwrap()).unwrap();
    assert_eq!(along(again.world()), [names.iter().map(String::as_str).collect(), classes]);

    file.node(0)["extras"]["viewcone"]["names"] = json!(["one", "two"]);
    let refusal = file.refusal();
    assert!(refusal.contains("node 0") && refusal.contains("it lists 2 names for 70 instances"), "{refusal}");
}

#[test]
fn a_long_name_is_cut_after_its_markup_is_read() {
    let (long, mut file) = ("é".repeat(25_000), Gltf::new());
    let kitchen = file.room(&format!("{long}1-room"), [0.0, 4.0], &[(&format!("{long}2-portal"), 4.0)]);
    file.room(&format!("{long}2-room"), [4.0, 8.0], &[(&format!("{long}1-portal"), 4.0)]);
    let material = file.push("materials", json!({"name": long}));
    for name in [&long[..], &long[..512]] {
        let node = file.quads(name, &sign(1.0));
        let mesh = file.node(node)["mesh"].as_u64().unwrap() as usize;
        file.json["meshes"][mesh]["primitives"][0]["material"] = material.into();
        file.adopt(kitchen, node);
    }
    let mut level = file.load();
    let [fault] = level.faults() else { panic!("{} faults", level.faults().len()) };
    assert!(fault.kind == "long-names" && fault.problem.starts_with("2 name(s) were cut to 256"), "{fault:?}");

    // Each cell's whole name is written once.
    let glb = level.to_glb().unwrap();
    assert!(glb.len() < 2 * long.len() + 20_000, "{} bytes", glb.len());
    let copy = open("export.glb", &glb).unwrap();
    assert!(copy.faults().is_empty());
    let kept = Some(&long[..512]);
    for level in [level, copy] {
        assert!(super::author::links(&level) == [format!("{long}1>{long}2")]);
        let things = [([Some("walls"), None, None], [1.0, 1.5, 0.0]), ([kept, None, kept], [1.0; 3])];
        assert_named(level.world(), &things, "long names");
    }
}
