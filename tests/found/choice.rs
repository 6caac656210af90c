//! Cells are chosen by what they cull, and the finder says how well it did.

use viewcone::glam::{DVec3, Vec3, dvec3, vec3};
use viewcone::{Assets, Camera, Frame, Level, Light, World};

use super::plans::{Plan, Twins, middle, rooms, two_sided};
use crate::support::{run, unoccluded};

/// One room 6 m square and 3 m high, parted but for a wide end by a wall, with so many ornaments on each side of that.
fn bent_room(ornaments: usize) -> Plan {
    let mut plan = Plan::default();
    plan.block(Vec3::ZERO, vec3(6.0, 3.0, 6.0), &two_sided());
    plan.block(vec3(2.9, 0.0, 0.0), vec3(3.1, 3.0, 3.5), &two_sided());
    (0..2 * ornaments)
        .for_each(|at| plan.ornament(vec3(1.0 + 4.0 * (at % 2) as f32, 0.5 + 0.4 * (at / 2) as f32, 1.0)));
    plan
}

const LEFT: DVec3 = dvec3(0.3, 1.5, 1.0);
const RIGHT: DVec3 = dvec3(5.7, 1.5, 1.0);

#[test]
fn a_room_is_several_cells_only_where_that_culls() {
    let [empty, full] = [0, 5].map(|ornaments| bent_room(ornaments).found());
    let cells = |world: &World| [LEFT, RIGHT].map(|point| world.cell_at(point).unwrap());
    assert_eq!((rooms(&empty), cells(&empty)[0]), (1, cells(&empty)[1]));

    let [left, right] = cells(&full);
    assert!(rooms(&full) == 1 && left != right && full.is_room(left) && full.is_room(right));
    assert_eq!(
        [left, right].map(|cell| (full.room_of(cell), full.cell_name(cell))),
        [(full.rooms().next().unwrap(), Some("room 1")); 2]
    );
    let mut twins = Twins(Twins::new().0.map(|studio| studio.with(unoccluded())));
    let [all, drawn] = twins.compare(&bent_room(5).plain(), &full, Camera::new(LEFT, RIGHT, [64, 36]));
    assert!(drawn * 10 < all * 6, "{drawn} of {all} triangles");
}

#[test]
fn a_lamp_lights_every_cell_of_its_room_and_an_export_keeps_them_together() {
    let file = tempfile::Builder::new().suffix(".glb").tempfile().unwrap();
    std::fs::write(&file, Level::from(bent_room(5).found()).to_glb().unwrap()).unwrap();
    let mut world = Level::open(&file, &Assets::default()).unwrap().into_world();
    let (lamp, mut frame) = (world.add_light(Light::point(LEFT, Vec3::ONE, 30.0)).unwrap(), Frame::default());
    frame.cull(&world, &[Camera::new(LEFT, RIGHT, [64, 36])]).unwrap();
    let cells: Vec<_> = world.cells().filter(|&cell| world.is_room(cell)).collect();
    assert!(rooms(&world) == 1 && cells.len() > 1);
    assert!(cells.iter().all(|&cell| frame.visibility(0).is_lit_by(&world, cell, lamp)));

    let line = format!("explain {} --eye 0.3,1.5,1 --look 5,1.5,1 --cell 1", file.path().display());
    assert!(run(file.path().parent().unwrap(), &line, 0).out.contains("\"room 1\" is in view"));
}

#[test]
fn a_change_at_one_end_moves_no_portal_at_the_other() {
    let portals = |has_screen: bool| {
        let mut plan = Plan::row(20, &two_sided());
        (0..20).for_each(|room| plan.ornament(middle(room).as_vec3() + Vec3::Z));
        has_screen.then(|| plan.block(vec3(77.0, 0.0, -2.0), vec3(77.1, 3.0, 0.5), &two_sided()));
        let world = plan.found();
        let indoors = world
            .portals()
            .map(|id| world.portal(id).unwrap())
            .filter(|own| world.is_room(own.from) || world.is_room(own.to));
        let middles = indoors.map(|own| (own.corners.iter().sum::<DVec3>() * 250.0).round().as_ivec3().to_array());
        let mut near: Vec<_> = middles.filter(|middle| middle[0] < 60_000).collect();
        near.sort_unstable();
        near
    };
    assert!(portals(false).len() >= 14);
    assert_eq!(portals(false), portals(true));
}

#[test]
fn check_forecasts_the_share_and_every_command_warns_of_a_poor_one() {
    let mut hall = Plan::default();
    hall.block(Vec3::ZERO, vec3(20.0, 3.0, 20.0), &two_sided());
    (0..36).for_each(|at| hall.ornament(vec3(2.0 + 3.0 * (at % 6) as f32, 1.0, 2.0 + 3.0 * (at / 6) as f32)));
    let mut row = Plan::row(24, &two_sided());
    (0..23).for_each(|room| row.shut(room, 0.0, &two_sided()));
    (0..24).for_each(|room| row.ornament(middle(room).as_vec3() + Vec3::Z));

    let folder = tempfile::tempdir().unwrap();
    for (plan, shares) in [(hall, 0.0..0.1), (row, 0.8..1.0)] {
        std::fs::write(folder.path().join("a.glb"), Level::from(plan.plain()).to_glb().unwrap()).unwrap();
        let report: serde_json::Value = serde_json::from_str(&run(folder.path(), "check a.glb --json", 0).out).unwrap();
        assert!(shares.contains(&report["found"]["culled_share"].as_f64().unwrap()), "{report:#}");
        run(folder.path(), "export a.glb --out b.glb", 0);
        for level in ["a.glb", "b.glb"] {
            let said = run(folder.path(), &format!("bench {level} --cpu-only --frames 1"), 0).errors;
            assert_eq!(said.contains("one open space"), shares.start == 0.0, "{said}");
        }
    }
}

#[test]
fn a_flood_that_would_cost_more_than_drawing_everything_gives_up() {
    // Each floor is a grid of rooms behind one-sided walls, through all of which an eye outside sees.
    let mut plan = Plan::default();
    for at in 0..1000 {
        let corner = vec3((at % 10) as f32, (at / 10 % 10) as f32, (at / 100) as f32) * 3.0;
        plan.block(corner, corner + 2.5, &Default::default());
        plan.things.last_mut().unwrap().0.indices.reverse();
        plan.things.last_mut().unwrap().0.indices.truncate(30);
    }
    let (plain, found, mut frame) = (plan.plain(), plan.found(), Frame::default());
    let cameras =
        [dvec3(-20.0, 40.0, -25.0), dvec3(1.0, 1.0, 1.0)].map(|eye| Camera::new(eye, DVec3::splat(15.0), [256, 144]));
    frame.cull(&found, &cameras[..1]).unwrap();
    assert!(frame.visibility(0).gave_up() && frame.stats().portal_tests < 10_000, "{:?}", frame.stats());
    cameras.into_iter().for_each(|camera| _ = Twins::new().compare(&plain, &found, camera));
}
