//! What the imported levels look like, and that they pass `verify`.

use viewcone::glam::DVec3;

use super::bsp::pane;
use super::plan::Plan;
use super::write_bsp::Bsp;
use super::write_proc::{Style, proc};
use super::{Folder, assert_says, picture};

/// Blends in the game are in gamma space, and ours only come near them.
const TOLERANCE: u8 = 14;
const WALL_COLOR: [u8; 3] = [100, 100, 100];

/// The middle pixel of each of several frames, seen from `eye` toward each of `looks`.
fn colors(folder: &Folder, map: &Bsp, eye: DVec3, looks: &[DVec3]) -> Vec<[u8; 3]> {
    folder.put("m.bsp", map.bytes());
    folder.put("textures/test/wall.tga", picture("tga", [100, 100, 100, 255]));
    let frames =
        looks.iter().map(|look| serde_json::json!({"eye": eye.to_array(), "look": look.to_array(), "fov": 60}));
    folder.put("path.json", serde_json::json!({"version": 1, "frames": frames.collect::<Vec<_>>()}).to_string());
    folder.run("render m.bsp --path path.json --size 65x65 --out frames", &[]);
    let frame = |number| image::open(folder.path().join(format!("frames/{number:04}.png"))).unwrap().into_rgb8();
    (0..looks.len()).map(|number| frame(number)[(32, 32)].0).collect()
}

#[track_caller]
fn assert_near(found: [u8; 3], wanted: [u8; 3], what: &str) {
    assert!((0..3).all(|at| found[at].abs_diff(wanted[at]) <= TOLERANCE), "{what}: {found:?} should be {wanted:?}");
}

#[test]
fn shaders_show_the_colours_that_their_stages_work_out_to() {
    // Orange is (200, 100, 0), and has an alpha of a quarter. The second lightmap is black.
    // What is added to another face is added in linear light.
    let cases = [
        ("{ map orange }", 1, [200, 100, 0]),
        ("{ map $lightmap } { map orange \n blendFunc filter }", 0, [200, 100, 0]),
        ("{ map $lightmap } { map orange \n blendFunc filter }", 1, [0, 0, 0]),
        ("{ map orange } { map $lightmap \n blendFunc filter } { map blue \n blendFunc add }", 1, [0, 0, 120]),
        ("{ map blue } { map orange \n blendFunc blend }", 0, [50, 25, 90]),
        ("{ map orange } { }", 0, [200, 100, 0]),
        ("{ animMap 5 blue orange }", 0, [0, 0, 120]),
        ("{ map orange \n rgbGen const ( 0.5 1 1 ) }", 0, [100, 100, 0]),
        ("{ map orange \n blendFunc blend }", 0, [125, 100, 75]),
        ("{ map blue \n blendFunc GL_ONE GL_ONE }", 0, [100, 100, 152]),
        ("{ map $whiteimage \n blendFunc filter \n rgbGen const ( 0.5 0.5 0.5 ) }", 0, [50, 50, 50]),
        ("{ map orange \n alphaFunc GE128 }", 0, WALL_COLOR),
        ("{ map orange \n alphaFunc LT128 }", 0, [200, 100, 0]),
        ("cull back \n { map orange }", 0, WALL_COLOR),
        ("cull none \n { map orange }", 0, [200, 100, 0]),
        ("surfaceparm sky \n { map blue }", 0, [0, 0, 120]),
    ];
    let (folder, mut map) = (Folder::new(), Bsp::room());
    folder.put("orange.tga", picture("tga", [200, 100, 0, 64]));
    folder.put("blue.png", picture("png", [0, 0, 120, 255]));
    map.lightmaps.push([0; 3]);
    let (mut script, mut middles) = (String::new(), Vec::new());
    for (at, (stages, lightmap, _)) in cases.iter().enumerate() {
        let middle = DVec3::new(100.0, 25.0 + 20.0 * (at % 5) as f64, 70.0 + 30.0 * (at / 5) as f64);
        let corners = pane(100.0).map(|corner| middle + (corner - DVec3::new(100.0, 64.0, 96.0)) * 0.2);
        map.add_quad(&format!("case{at}"), corners).lightmap = *lightmap;
        script += &format!("case{at}\n{{\n{stages}\n}}\n");
        middles.push(middle);
    }
    folder.put("scripts/cases.shader", script);
    for (found, (stages, _, wanted)) in colors(&folder, &map, DVec3::new(10.0, 64.0, 96.0), &middles).iter().zip(cases)
    {
        assert_near(*found, wanted, stages);
    }
}

#[test]
fn light_comes_from_a_picture_beside_the_map_or_else_from_the_vertices() {
    let (folder, mut map) = (Folder::new(), Bsp::room());
    (map.lightmaps, map.vertex_color) = (Vec::new(), [0, 55, 0, 255]);
    map.faces[1].lightmap = -3;
    folder.put("m/lm_0000.tga", picture("tga", [55, 0, 0, 255]));
    let eye = DVec3::splat(64.0);
    assert_eq!(
        colors(&folder, &map, eye, &[eye + DVec3::X, eye - DVec3::X])
            .as_flattened()
            .iter()
            .map(|&level| level > 85)
            .collect::<Vec<_>>(),
        [true, false, false, false, true, false]
    );
}

#[test]
fn each_side_of_a_sky_box_is_in_its_direction() {
    let sides = [
        ("rt", DVec3::X, [200, 0, 0]),
        ("lf", -DVec3::X, [0, 200, 0]),
        ("bk", DVec3::Y, [0, 0, 200]),
        ("ft", -DVec3::Y, [200, 200, 0]),
        ("up", DVec3::new(0.1, 0.0, 1.0), [0, 200, 200]),
    ];
    let (folder, eye) = (Folder::new(), DVec3::splat(64.0));
    folder.put("scripts/sky.shader", "textures/test/wall { skyParms env/day 512 - }");
    for (ending, _, [r, g, b]) in sides {
        folder.put(&format!("env/day_{ending}.png"), picture("png", [r, g, b, 255]));
    }
    let looks = sides.map(|(_, direction, _)| eye + direction + DVec3::Z * 0.2);
    for (found, (ending, _, wanted)) in colors(&folder, &Bsp::room(), eye, &looks).into_iter().zip(sides) {
        assert_near(found, wanted, ending);
    }
}

#[test]
fn levels_of_both_formats_pass_verify() {
    let (folder, mut plan) = (Folder::new(), Plan::house());
    folder.put("empty-area.proc", proc(&plan, Style { empty_area: Some(2), ..Style::default() }));
    plan.turn = viewcone::glam::DQuat::from_rotation_z(0.4);
    folder.put("backward.proc", proc(&plan, Style { quake_4: true, backward_portals: true, empty_area: None }));
    folder.put("house.bsp", Bsp::of(&plan).bytes());
    for name in ["empty-area.proc", "backward.proc", "house.bsp"] {
        let report = folder.run(&format!("verify {name} --frames 120 --size 96x54"), &[]);
        assert_says(&report, &[" 0 of 120 frames wrong"]);
    }
    // The tour keeps off the walls, so in a sealed level any leak is the importer's.
    for name in ["backward.proc", "house.bsp"] {
        let report = folder.run(&format!("verify {name} --tour --frames 60 --size 96x54"), &[]);
        assert_says(&report, &[" 0 pixels look out through leaks"]);
    }
}

#[test]
fn the_vertices_fade_one_stage_over_another() {
    for (alpha, source, wanted) in
        [(0, "vertex", [0, 0, 120]), (255, "vertex", [200, 100, 0]), (255, "oneMinusVertex", [0, 0, 120])]
    {
        let (folder, mut map) = (Folder::new(), Bsp::room());
        folder.put("orange.tga", picture("tga", [200, 100, 0, 255]));
        folder.put("blue.png", picture("png", [0, 0, 120, 255]));
        let stages = format!("{{ map blue }} {{ map orange \n blendFunc blend \n alphaGen {source} }}");
        folder.put("scripts/a.shader", format!("ground\n{{\n{stages} {{ map $lightmap \n blendFunc filter }}\n}}"));
        map.add_quad("ground", pane(100.0));
        map.vertex_color[3] = alpha;
        assert_near(
            colors(&folder, &map, DVec3::new(10.0, 64.0, 96.0), &[DVec3::new(100.0, 64.0, 96.0)])[0],
            wanted,
            source,
        );
    }
}

#[test]
fn a_portal_surface_reflects_or_shows_its_cameras_view() {
    let (folder, plan) = (Folder::new(), super::plan::Plan::new("A"));
    folder.put(
        "scripts/test.shader",
        "glass { portal \n { map $whiteimage } } \n orange { { map orange } } \n blue { { map blue } }",
    );
    folder.put("orange.tga", picture("tga", [200, 100, 0, 255]));
    folder.put("blue.tga", picture("tga", [0, 0, 120, 255]));
    let (middle, step) = (plan.point(0.5, 0.5, 0.5), 20.0);
    let facing_middle = |way: DVec3| {
        [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
            .map(|(x, z)| middle + way * step + (DVec3::Z.cross(way) * x + DVec3::Z * z) * 8.0)
    };
    let origin = |at: DVec3| format!(r#""origin" "{} {} {}""#, at.x, at.y, at.z);
    let surface = format!(r#"{{ "classname" "misc_portal_surface" {}"#, origin(middle + DVec3::X * 15.0));
    let camera = format!(
        r#""target" "c" }} {{ "classname" "misc_portal_camera" "targetname" "c" "angle" "90" {} }}"#,
        origin(middle)
    );
    let cases = [
        (String::new(), [255; 3]),
        (format!("{surface} }}"), [191, 95, 0]),
        (format!("{surface} {camera}"), [0, 0, 120]),
    ];
    for (entities, wanted) in cases {
        let mut map = Bsp::room();
        [("glass", DVec3::X), ("orange", DVec3::NEG_X), ("blue", DVec3::Y)]
            .into_iter()
            .for_each(|(shader, way)| _ = map.add_quad(shader, facing_middle(way)));
        map.entities += &entities;
        assert_near(colors(&folder, &map, middle, &[middle + DVec3::X])[0], wanted, &entities);
    }
}
