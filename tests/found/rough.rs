//! Walls that are not flat, and buildings that are not closed.

use viewcone::glam::{DAffine3, DVec3, Vec3, vec3};
use viewcone::{Camera, Level, Material, Mesh};

use super::plans::{Plan, Twins, middle, rooms, two_sided};
use crate::support::unoccluded;

/// Requires the same depths from these cameras and from probes, and returns the share of the triangles that the cameras draw.
#[track_caller]
fn share(plan: &Plan, found: &Level, cameras: impl IntoIterator<Item = Camera>) -> f64 {
    let (plain, mut twins) = (plan.plain(), Twins(Twins::new().0.map(|studio| studio.with(unoccluded()))));
    found.probes(21, 1).into_iter().for_each(|probe| _ = twins.compare(&plain, found.world(), probe.camera([64, 36])));
    let frames = cameras.into_iter().map(|camera| twins.compare(&plain, found.world(), camera));
    let [all, drawn] = frames.fold([0, 0], |sums, frame| [sums[0] + frame[0], sums[1] + frame[1]]);
    drawn as f64 / all as f64
}

/// With its doorways shut, and something to cull in each room.
fn furnished_row(count: usize) -> Plan {
    let mut plan = Plan::row(count, &two_sided());
    (1..count).for_each(|room| plan.shut(room - 1, 0.0, &two_sided()));
    (0..count).for_each(|room| plan.ornament(middle(room).as_vec3() + Vec3::Z));
    plan
}

fn along_row(turn: DAffine3) -> [Camera; 3] {
    [-1.2, 0.3, 1.4].map(|z| {
        let [eye, look] = [DVec3::new(0.8, 1.6, z), middle(9)].map(|point| turn.transform_point3(point));
        Camera::new(eye, look, [128, 72])
    })
}

#[test]
fn noisy_walls_still_part_rooms() {
    let turn = DAffine3::from_rotation_y(0.4);
    for (seed, noise) in (0..).zip([3e-5, 1e-4, 1e-3, 3e-3]) {
        let plan = furnished_row(6).baked(turn).welded().shaken(noise, seed);
        let found = Level::from(plan.found());
        let share = share(&plan, &found, along_row(turn));
        assert!(rooms(found.world()) == 6 && share < 0.4, "{} rooms draw {share} with {noise}", rooms(found.world()));
    }
}

#[test]
fn so_do_scanned_ones_which_take_few_planes() {
    let turn = DAffine3::from_rotation_y(0.4);
    for noise in [0.0, 2e-3] {
        let mut plan = Plan::row(3, &two_sided());
        (0..2).for_each(|room| plan.shut(room, 0.0, &two_sided()));
        let plan = plan.finely_cut(0.25).shaken(noise, 1).baked(turn);
        let mut found = Level::from(plan.found());
        let drawn = share(&plan, &found, along_row(turn));
        assert!(rooms(found.world()) == 3 && drawn < 0.55, "{} rooms draw {drawn} with {noise}", rooms(found.world()));
        assert_eq!(found.world().portals().any(|id| found.world().portal(id).unwrap().depth > 1e-3), noise > 0.0);

        let file = tempfile::Builder::new().suffix(".glb").tempfile().unwrap();
        std::fs::write(&file, found.to_glb().unwrap()).unwrap();
        let copy = Level::open(&file, &Default::default()).unwrap();
        assert!(share(&plan, &copy, along_row(turn)) < 0.55);
    }
}

#[test]
fn a_winding_cave_of_one_sided_facets_hides_its_far_end() {
    const RINGS: u32 = 80;
    const SIDES: u32 = 12;
    let axis = |ring: u32| vec3(ring as f32, (ring as f32 * 0.2).sin(), (ring as f32 * 0.25).sin() * 5.0);
    let corner = |at: u32| {
        let (sine, cosine) = (std::f32::consts::TAU * (at % SIDES) as f32 / SIDES as f32).sin_cos();
        let is_end = [0, RINGS].contains(&(at / SIDES));
        axis(at / SIDES) + vec3(0.0, cosine, sine) * if is_end { 0.0 } else { 2.0 + 0.2 * (at as f32).sin() }
    };
    let quad = |at: u32| {
        let next = at / SIDES * SIDES + (at + 1) % SIDES;
        [at, at + SIDES, next, next, at + SIDES, next + SIDES]
    };
    let cave = Mesh::new((0..(RINGS + 1) * SIDES).map(corner).collect(), (0..RINGS * SIDES).flat_map(quad).collect());
    let plan = Plan { things: vec![(cave, Material::default(), DAffine3::IDENTITY)] };
    let found = Level::from(plan.found());
    let cameras = [3, 10, 21].map(|ring| Camera::new(axis(ring).as_dvec3(), axis(RINGS).as_dvec3(), [128, 72]));
    assert!(cameras.iter().all(|camera| found.world().is_room(found.world().cell_at(camera.eye()).unwrap())));
    let share = share(&plan, &found, cameras);
    assert!(share < 0.3, "{share}");
}

#[test]
fn walls_with_no_floor_or_ceiling_still_hide() {
    let mut plan = furnished_row(8);
    plan.things.retain(|(mesh, ..)| !mesh.positions.iter().any(|at| at.y < -0.1 || at.y > 3.1));
    let found = Level::from(plan.found());
    let share = share(&plan, &found, along_row(DAffine3::IDENTITY));
    assert!(share < 0.3, "{share}");
}

#[test]
fn the_step_between_two_lengths_of_one_sided_wall_is_no_portal() {
    // A long hall in two halves. One is wider by less than the slack, so each tile of the grid has its own planes.
    let mut plan = Plan::default();
    for (from, to, more) in [(0.0, 20.0, 0.0), (20.0, 60.0, 3e-5)] {
        plan.block(vec3(from, -more, -more), vec3(to, 3.0 + more, 5.0 + more), &Material::default());
        let (mesh, ..) = plan.things.last_mut().unwrap();
        let is_open_end = |corners: &&[u32]| corners.iter().all(|&at| mesh.positions[at as usize].x == 20.0);
        mesh.indices =
            mesh.indices.chunks(3).filter(|corners| !is_open_end(corners)).flatten().copied().rev().collect();
    }
    plan = plan.finely_cut(12.0);
    (0..6).for_each(|at| {
        plan.block(vec3(5.0 + 10.0 * at as f32, 0.5, 1.0), vec3(6.0 + 10.0 * at as f32, 2.5, 2.0), &two_sided())
    });
    for turn in 0..4 {
        let mut turned = plan.clone();
        turned
            .things
            .iter_mut()
            .for_each(|(.., place)| *place = DAffine3::from_rotation_y(0.3 + 0.3 * f64::from(turn)));
        let world = turned.found();
        let portals = world.cells().filter(|&cell| world.is_room(cell)).flat_map(|cell| world.portals_of(cell));
        let seams: Vec<_> = portals
            .filter(|&(_, beyond)| world.room_of(beyond).is_outdoors())
            .map(|(id, _)| world.portal(id))
            .collect();
        assert!(rooms(&world) > 0 && seams.is_empty(), "at turn {turn}: {seams:.4?}");
    }
}
