//! The areas, portals and start points of `.proc` files.

use viewcone::glam::DVec3;
use viewcone::{Assets, Level};

use super::bsp::passes_a_portal;
use super::plan::Plan;
use super::write_proc::{Style, proc};
use super::{Folder, assert_says, fault_kinds};

fn open(text: &str) -> Result<Level, String> {
    Folder::new().open("test.proc", text)
}

/// Two tiles, with the one portal between them written as given.
fn with_portal(portal: &str) -> Level {
    let text = proc(&Plan::new("AB"), Style::default());
    let line = text.lines().find(|line| line.starts_with("/* iap 0")).unwrap();
    open(&text.replace(line, portal)).unwrap()
}

#[test]
fn areas_and_portals_match_the_plan_in_every_dialect() {
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..24 {
        let plan = if round < 4 { Plan::house() } else { Plan::random(&mut random) };
        let style = Style { quake_4: round & 1 != 0, backward_portals: round & 2 != 0, empty_area: Some(2) };
        let level = open(&proc(&plan, style)).unwrap();
        let world = level.world();
        assert_eq!(level.faults(), []);
        for _ in 0..200 {
            let (point, area) = plan.sample(&mut random);
            let name = world.cell_at(point).map(|cell| world.cell_name(cell).unwrap().to_owned());
            assert_eq!(name, area.map(|area| format!("area {area}")));
        }
        let sides = plan.sides();
        for side in sides.iter().filter(|side| side.beyond.is_some_and(|beyond| beyond != side.area)) {
            let middle = side.corners[0].midpoint(side.corners[2]);
            assert!(passes_a_portal(world, middle + side.normal, middle - side.normal));
        }
        let walls = sides.iter().filter(|side| side.beyond.is_none() && side.area != 2).count();
        assert_eq!(world.census().triangles, walls as u64 * 2);
    }
}

#[test]
fn one_area_needs_no_nodes() {
    let level = open(&proc(&Plan::new("AA"), Style::default())).unwrap();
    assert_eq!((level.world().census().cells, level.faults()), (1, &[][..]));
    assert!(level.world().cell_at(DVec3::splat(64.0)).is_some());
}

#[test]
#[ignore = "needs the outside models"]
fn outside_models_from_real_compilers_load() {
    let folder = crate::support::external::outside_model("levels");
    for (name, inside) in [("blendo_test1.proc", DVec3::ZERO), ("opentech_test.proc", DVec3::new(0.0, 0.0, 64.0))] {
        let level = Level::open(folder.join(name), &Assets::default()).unwrap();
        assert!(
            level.world().objects_in(level.world().cell_at(inside).unwrap()).len() == level.world().objects().count()
        );
    }
}

#[test]
fn the_start_comes_from_the_map_beside_it() {
    let (folder, text) = (Folder::new(), proc(&Plan::house(), Style::default()));
    let map = r#"Version 2
        // entity 0
        { "classname" "worldspawn"
          { brushDef3 { ( 0 0 1 -64 ) ( ( 0.01 0 0 ) ( 0 0.01 0 ) ) "textures/{odd" 0 0 0 } } }
        { "classname" "info_player_deathmatch" "origin" "10 20 0" "angle" "180" }
        { "classname" "info_player_start" "origin" "64 32 1" "rotation" "0 1 0 -1 0 0 0 0 1" }"#;
    folder.put("Häus 1.MAP", map);
    let level = folder.open("häus 1.Proc", &text).unwrap();
    let views: Vec<_> = level.spawns().iter().map(|at| (at.eye, (at.look - at.eye).normalize().round())).collect();
    assert_eq!(views, [(DVec3::new(64.0, 32.0, 69.0), DVec3::Y), (DVec3::new(10.0, 20.0, 68.0), -DVec3::X)]);

    folder.put("cut.map", &map[..100]);
    assert_eq!(fault_kinds(&folder.open("cut.proc", &text).unwrap()), ["damaged-map"]);
}

#[test]
fn text_reads_the_same_however_it_was_saved() {
    let text = proc(&Plan::house(), Style::default());
    let census = open(&text).unwrap().world().census();
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let tight = text.replace("( ", "(").replace(" )", ")").replace(" /*", "/*");
    for bytes in [utf16, text.replace('\n', "\r\n").into(), text.to_uppercase().into(), tight.into()] {
        assert_eq!(Folder::new().open("test.proc", bytes).unwrap().world().census(), census);
    }
}

#[test]
fn bad_portals_are_faults_and_the_rest_still_loads() {
    let cases = [
        ("4 0 1 ( 128 0 0 ) ( 128 128 0 ) ( 140 128 192 ) ( 128 0 192 )", "bent-portal", 1),
        ("5 0 1 ( 128 0 0 ) ( 128 128 0 ) ( 128 128 192 ) ( 128 64 40 ) ( 128 0 192 )", "concave-portal", 1),
        ("3 0 1 ( 128 0 0 ) ( 128 64 0 ) ( 128 128 0 )", "degenerate-portal", 0),
        ("0 0 1", "degenerate-portal", 0),
        ("3 0 7 ( 128 0 0 ) ( 128 128 0 ) ( 128 0 192 )", "missing-room", 0),
        ("3 1 1 ( 128 0 0 ) ( 128 128 0 ) ( 128 0 192 )", "self-portal", 0),
    ];
    for (portal, kind, portals) in cases {
        let level = with_portal(portal);
        assert_eq!((fault_kinds(&level), level.world().census().portals), (vec![kind], portals));
        assert_says(&level.faults()[0].place, &["portal 0", "line"]);
    }
}

#[test]
fn damage_is_named_with_its_place() {
    let text = proc(&Plan::new("AB"), Style::default());
    let check = |old: &str, new: &str, parts: &[&str]| {
        assert!(text.contains(old), "{old}");
        assert_says(&open(&text.replacen(old, new, 1)).unwrap_err(), &[parts, &["test.proc"]].concat());
    };
    check("mapProcFile003", "Version 2", &["line 1", "mapProcFile003"]);
    check("*/ 4 6", "*/ 4000000000 6", &["line 4", "too short"]);
    check("0 1 2 0 2 3", "0 1 2 0 2 4", &["line 6", "vertex 4"]);
    check("( 0 0 ", "( nan 0 ", &["line 5", "NaN"]);
    check("_area1", "_area4000000000", &["areas", "limit"]);
    check(") 3 0", ") 1 0", &["node 1", "twice"]);
    check(") -2 -1", ") -9 -1", &["node 6", "area 8"]);
    let cut = &text[..text.find("nodes {").unwrap()];
    assert_eq!(fault_kinds(&open(cut).unwrap()), ["no-node-tree"]);
    assert_eq!(fault_kinds(&open(&text.replace("_area1", "area1")).unwrap()), ["missing-model"]);
}
