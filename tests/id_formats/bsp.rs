//! The cells, faces and entities of Quake 3 maps.

use viewcone::glam::DVec3;
use viewcone::{Level, World};

use super::plan::{HEIGHT, Plan, TILE};
use super::write_bsp::{Bsp, WALL};
use super::{Folder, assert_says, fault_kinds, picture};

fn open(map: &Bsp) -> Level {
    Folder::new().open("test.bsp", map.bytes()).unwrap()
}

fn refusal(map: &Bsp) -> String {
    Folder::new().open("test.bsp", map.bytes()).unwrap_err()
}

/// The normal, scaled by the area.
pub(super) fn area_vector(corners: &[DVec3]) -> DVec3 {
    corners.windows(2).map(|edge| (edge[0] - corners[0]).cross(edge[1] - corners[0])).sum::<DVec3>() / 2.0
}

/// Whether a point that moves from `from` to `to` passes a portal between their cells.
pub(super) fn passes_a_portal(world: &World, from: DVec3, to: DVec3) -> bool {
    let (here, there) = (world.cell_at(from).unwrap(), world.cell_at(to).unwrap());
    let portals = world.portals_of(here).filter(|&(_, beyond)| beyond == there);
    portals.map(|(portal, _)| world.portal(portal).unwrap()).any(|portal| {
        let (from, to) = if portal.from == here { (from, to) } else { (to, from) };
        let edges = portal.corners.iter().zip(portal.corners.iter().cycle().skip(1));
        edges.into_iter().all(|(&a, &b)| (a - from).cross(b - from).dot(to - from) < 0.0)
    })
}

/// A square that faces -X, within the first tile.
pub(super) fn pane(x: f64) -> [DVec3; 4] {
    [[96.0, 32.0], [96.0, 160.0], [32.0, 160.0], [32.0, 32.0]].map(|[y, z]| DVec3::new(x, y, z))
}

#[test]
fn cells_and_portals_match_random_plans_at_odd_angles() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..40 {
        let plan = Plan::random(&mut random);
        let level = open(&Bsp::of(&plan));
        let world = level.world();
        for _ in 0..200 {
            let (point, area) = plan.sample(&mut random);
            assert_eq!(world.cell_at(point).is_some(), area.is_some());
        }
        let mut open_area = 0.0;
        for side in plan.sides().iter().filter(|side| side.beyond.is_some()) {
            let [a, b, _, d] = side.corners;
            let point = a + (b - a) * (0.01 + random.f64() * 0.98) + (d - a) * (0.01 + random.f64() * 0.98);
            let (from, to) = (point + side.normal, point - side.normal);
            if world.cell_at(from) != world.cell_at(to) {
                assert!(passes_a_portal(world, from, to));
                open_area += TILE * HEIGHT / 2.0;
            }
        }
        let area: f64 = world.portals().map(|portal| area_vector(world.portal(portal).unwrap().corners).length()).sum();
        assert!((area - open_area).abs() < 1.0, "the portals cover {area}, and the openings {open_area}");
    }
}

#[test]
fn a_leaf_thinner_than_rounding_keeps_both_its_portals() {
    let mut map = Bsp::room();
    map.planes.extend([[1.0, 0.0, 0.0, 64.0], [1.0, 0.0, 0.0, 64.0001]]);
    map.leaves.extend([0, 0]);
    map.nodes[5][1] = 6;
    map.nodes.extend([[6, 7, -2], [7, -3, -4]]);
    let level = open(&map);
    let [before, within, after] = [60.0, 64.00005, 70.0].map(|x| DVec3::new(x, 50.0, 50.0));
    assert!(passes_a_portal(level.world(), before, within) && passes_a_portal(level.world(), within, after));
}

#[test]
fn a_face_belongs_to_every_leaf_that_it_touches_and_no_other() {
    let mut map = Bsp::of(&Plan::new("ABC"));
    let shelf = [[20.0, 20.0], [20.0, 40.0], [200.0, 40.0], [200.0, 20.0]].map(|[x, y]| DVec3::new(x, y, 77.0));
    map.add_quad(WALL, shelf);
    let level = open(&map);
    let world = level.world();
    let has_shelf = |x| {
        let objects = world.objects_in(world.cell_at(DVec3::new(x, 64.0, 64.0)).unwrap());
        objects.into_iter().any(|object| world.object(object).unwrap().centre.z == 77.0)
    };
    assert_eq!([64.0, 192.0, 320.0].map(has_shelf), [true, true, false]);
}

#[test]
fn entities_place_models_and_spawn_points() {
    let mut map = Bsp::room();
    for _ in 0..2 {
        map.add_model();
        map.add_quad(WALL, pane(0.0));
    }
    map.entities += r#"
        { "classname" "func_door" "model" "*1" "origin" "100 0 8" "notteam" "1" "gametype" "single ffa" }
        { "classname" "func_static" "model" "*2" "notfree" "1" }
        { "classname" "func_static" "model" "*2" "gametype" "ctf" }
        { "classname" "trigger_hurt" "model" "*2" }
        { "classname" "info_player_deathmatch" "origin" "-500 0 0" }
        { "Classname" "info_player_start" "origin" "30 40 24" "angle" "90" }"#;
    let level = open(&map);
    let world = level.world();
    assert_eq!(world.census().objects, 7);
    assert!(world.objects().any(|object| world.object(object).unwrap().centre == DVec3::new(100.0, 64.0, 104.0)));
    let [inside, buried] = level.spawns() else { panic!("{:?}", level.spawns()) };
    assert_eq!((inside.eye, buried.eye.x), (DVec3::new(30.0, 40.0, 50.0), -500.0));
    assert!((inside.look - inside.eye).normalize().abs_diff_eq(DVec3::Y, 1e-12));
}

#[test]
fn a_patch_is_cut_only_as_finely_as_it_curves() {
    let triangles = |bulge: f64| {
        let mut map = Bsp::room();
        let control = |at: u8| DVec3::new((at % 3).into(), (at / 3).into(), 0.0) * 50.0 + 10.0;
        let controls: Vec<_> = (0..9).map(|at| control(at) + DVec3::Z * bulge * f64::from(at % 3 % 2)).collect();
        map.add_patch(&controls, [3, 3]);
        open(&map).world().census().triangles - 12
    };
    assert_eq!([0.0, 16.0, 160.0].map(triangles), [2, 4, 16]);
}

#[test]
fn no_draw_and_fog_faces_are_left_out() {
    let (folder, mut map) = (Folder::new(), Bsp::room());
    folder.put("scripts/test.shader", "clip { surfaceparm nodraw { map a } }\nmist { surfaceparm fog }");
    for shader in ["clip", "mist", "flagged"] {
        map.add_quad(shader, pane(64.0));
    }
    map.shaders.last_mut().unwrap().1 = 0x80;
    assert_eq!(folder.open("test.bsp", map.bytes()).unwrap().world().census().objects, 6);
}

#[test]
fn a_no_draw_flag_hides_only_the_faces_that_have_it() {
    for script in ["", "textures/test/wall { { map $whiteimage } }"] {
        let (folder, mut map) = (Folder::new(), Bsp::room());
        folder.put("scripts/test.shader", script);
        map.shaders.push((WALL.into(), 0x80));
        map.faces[0].shader = 1;
        assert_eq!(folder.open("test.bsp", map.bytes()).unwrap().world().census().objects, 5);
    }
}

#[test]
fn missing_textures_make_one_fault() {
    let (folder, mut map) = (Folder::new(), Bsp::room());
    for shader in ["textures/gone", "textures/spoilt"] {
        map.add_quad(shader, pane(64.0));
    }
    folder.put("Textures/Test/WALL.JPG", picture("jpg", [200; 4]));
    folder.put("textures/spoilt.png", &picture("png", [200; 4])[..30]);
    let level = folder.open("test.bsp", map.bytes()).unwrap();
    assert_eq!(fault_kinds(&level), ["missing-textures"]);
    assert_says(&level.faults()[0].problem, &["2 textures", "textures/gone", "textures/spoilt"]);
}

#[test]
fn damage_is_named_with_its_place() {
    let check = |spoil: fn(&mut Bsp), parts: &[&str]| {
        let mut map = Bsp::room();
        spoil(&mut map);
        assert_says(&refusal(&map), &[parts, &["test.bsp"]].concat());
    };
    check(|map| map.nodes[3][1] = 1, &["node 1", "twice"]);
    check(|map| map.nodes[3][1] = 99, &["node 99", "out of range"]);
    check(|map| map.nodes[3][0] = 99, &["node 3", "plane 99"]);
    check(|map| map.planes[2][3] = f32::NAN, &["node 2", "not finite"]);
    check(|map| map.vertices[5][0] = f32::NAN, &["face 1", "NaN"]);
    check(|map| map.indices[4] = 4, &["face 0", "vertex 4"]);
    check(|map| map.faces[2].shader = -1, &["face 2", "shader -1"]);
    check(|map| map.faces[2].vertices = [i32::MAX; 2], &["face 2", "vertices"]);
    check(|map| map.add_patch(&[DVec3::ZERO; 9], [i32::MAX; 2]), &["face 6", "control points"]);
    check(|map| map.entities += r#"{ "model" "*7" }"#, &["entity 1", "model 7"]);
    check(|map| map.visibility = [i32::MAX; 2].map(i32::to_le_bytes).concat(), &["visibility"]);
    let folder = Folder::new();
    assert_says(&folder.open("a.bsp", b"IBSP\x26\0\0\0").unwrap_err(), &["Quake 2"]);
    assert_says(&folder.open("a.bsp", &Bsp::room().bytes()[..900]).unwrap_err(), &["cut short"]);
}

#[test]
fn a_small_file_cannot_ask_for_vast_work() {
    let mut shared = Bsp::room();
    shared.indices.resize(300_000, 0);
    shared.faces[0].indices = [0, 300_000];
    (shared.faces, shared.models[0]) = (vec![shared.faces[0]; 1000], [0, 1000]);
    assert_says(&refusal(&shared), &["triangles", "limit"]);

    let mut curved = Bsp::room();
    let control = |at: i32| DVec3::new((at % 201).into(), (at / 201).into(), f64::from(at % 2) * 5000.0);
    curved.add_patch(&(0..201 * 201).map(control).collect::<Vec<_>>(), [201, 201]);
    assert_says(&refusal(&curved), &["triangles", "limit"]);

    let mut deep = Bsp::room();
    deep.nodes[5][1] = 6;
    for node in 6..100_000 {
        deep.planes.push([1.0, 0.0, 0.0, node as f32 / 1000.0]);
        deep.nodes.push([node, if node < 99_999 { node + 1 } else { -2 }, -2]);
    }
    assert_says(&refusal(&deep), &["levels in the node tree", "limit"]);
}

#[test]
fn movers_that_wander_through_a_map_have_the_cells_of_fresh_ones() {
    let mut random = fastrand::Rng::with_seed(2);
    let worlds = std::iter::repeat_with(|| open(&Bsp::of(&Plan::random(&mut random))).into_world());
    for (mut world, seed) in worlds.filter(|world| world.portals().len() > 0).zip(0..4) {
        assert!(crate::support::wandering::assert_cells_follow(&mut world, seed) > 100);
    }
}
