//! What is found in buildings whose rooms are known.

use viewcone::glam::{DAffine3, DVec3, Vec3, vec3};
use viewcone::{
    Assets, Camera, CellFinder, CellId, Cells, Frame, Level, Light, Material, Mesh, Object, OpenOptions, PixelVerdict,
    Progress, Projection, Workers, World,
};

use super::plans::{Plan, Twins, glass, middle, rooms, two_sided};
use crate::support::Studio;
use crate::support::plot::{SIZE, middle_color};

fn along_row() -> Camera {
    Camera::new(DVec3::new(1.0, 1.5, 0.0), middle(9), SIZE)
}

/// Which of the first rooms of a row are in view.
fn seen<const N: usize>(world: &World, camera: Camera) -> [bool; N] {
    let mut frame = Frame::new(Workers::new(1));
    frame.cull(world, &[camera]).unwrap();
    std::array::from_fn(|room| frame.visibility(0).sees(world.cell_at(middle(room)).unwrap()))
}

#[test]
fn each_room_is_a_cell_however_the_model_is_made() {
    let askew = DAffine3::from_translation(DVec3::new(70.0, 3.0, -40.0)) * DAffine3::from_rotation_y(0.52);
    for (material, place, is_one_mesh) in [
        (two_sided(), DAffine3::IDENTITY, false),
        (Material::default(), DAffine3::IDENTITY, false),
        (two_sided(), askew, true),
        (Material::default(), askew * DAffine3::from_rotation_z(0.3), true),
    ] {
        let mut plan = Plan::row(4, &material);
        plan.shut(1, 0.0, &material);
        let world = if is_one_mesh { plan.welded() } else { plan }.baked(place).found();
        let cells = [0, 1, 2, 3].map(|room| world.cell_at(place.transform_point3(middle(room))).unwrap());
        assert!(rooms(&world) == 4 && cells.iter().all(|&cell| world.is_room(cell)), "{} rooms", rooms(&world));

        let (mut frame, [eye, look]) = (Frame::default(), [0, 3].map(|room| place.transform_point3(middle(room))));
        frame.cull(&world, &[Camera::new(eye, look, SIZE)]).unwrap();
        assert_eq!(cells.map(|cell| frame.visibility(0).sees(cell)), [true, true, false, false]);
    }
}

#[test]
fn glass_and_cracks_part_rooms_and_hide_nothing() {
    let mut twins = Twins::new();
    for (gap, leaf, is_seen_through) in [(0.0, two_sided(), false), (0.0, glass(), true), (2e-4, two_sided(), true)] {
        let mut plan = Plan::row(2, &two_sided());
        plan.shut(0, gap, &leaf);
        let (plain, found) = (plan.plain(), plan.found());
        let in_line = DVec3::new(3.0, 1.5, 0.4999);
        let camera = Camera::new(in_line, in_line + DVec3::X, SIZE).with_fov(0.5);
        assert_eq!((rooms(&found), seen(&found, camera)), (2, [true, is_seen_through]));
        twins.compare(&plain, &found, camera);
    }
}

#[test]
fn the_verifier_does_not_believe_found_portals() {
    let (mut world, mut studio) = (Plan::row(2, &two_sided()).found(), Studio::new());
    world.portals().for_each(|portal| world.set_portal_open(portal, false).unwrap());
    let capture = studio.shoot(&world, along_row());
    let verdict = studio.verifier.verify(&world, &[along_row()], &capture).remove(0);
    assert!(verdict.pixels.iter().any(|pixel| matches!(pixel, PixelVerdict::Lost(_))));
}

#[test]
fn what_the_near_plane_cuts_away_hides_nothing() {
    let mut plan = Plan::row(3, &two_sided());
    plan.shut(0, 0.0, &two_sided());
    let (plain, found, mut twins) = (plan.plain(), plan.found(), Twins::new());
    for x in [3.9, 3.94, 3.975, 3.98, 4.0] {
        let camera = Camera::new(DVec3::new(x, 1.2, 0.0), middle(2), SIZE);
        twins.compare(&plain, &found, camera);
        twins.compare(&plain, &found, camera.with_projection(Projection::Orthographic { height: 6.0 }));
    }
}

#[test]
fn rooms_with_no_roof_still_hide_each_other_and_check_shows_why_they_are_weak() {
    let mut plan = Plan::row(3, &Material::default());
    plan.shut(0, 0.0, &Material::default());
    let roof = plan.things.len() - 2;
    plan.things.remove(roof);
    // The far end is one sheet, which faces outward.
    plan.things.drain(9..12);
    let mut end = Mesh::default();
    end.add_polygon(&[(0.0, -2.0), (3.0, -2.0), (3.0, 2.0), (0.0, 2.0)].map(|(y, z)| vec3(12.0, y, z)));
    plan.things.push((end, Material::default(), DAffine3::IDENTITY));

    let level = Level::from(plan.found());
    assert_eq!(seen(level.world(), along_row()), [true, false, false]);
    let faults = level.check();
    let kinds: Vec<_> = faults.iter().map(|fault| fault.kind).collect();
    assert_eq!(kinds, ["backward-wall", "missing-ceiling", "missing-ceiling", "missing-ceiling"]);
    for fault in faults {
        let capture = Studio::new().shoot(level.world(), fault.camera.unwrap().camera(SIZE));
        assert!(capture.depths()[capture.depths().len() / 2].is_infinite(), "{fault:?} shows no hole");
    }
}

#[test]
fn the_picture_is_the_same_but_that_lamps_stop_at_walls() {
    let mut plan = Plan::row(2, &two_sided());
    plan.shut(0, 1e-3, &two_sided());
    let (mut worlds, mut studio) = ([plan.plain(), plan.found()], Studio::new());
    // The floor is one object under both rooms.
    let at_floor = |room| Camera::new(middle(room), middle(room).with_y(0.0) + DVec3::X, SIZE);
    let mut floors = |worlds: &[World; 2]| {
        worlds.each_ref().map(|world| [0, 1].map(|room| middle_color(&studio.shoot(world, at_floor(room))).x))
    };
    let [unlit, found_unlit] = floors(&worlds);
    assert_eq!(unlit, found_unlit);
    for world in &mut worlds {
        world.add_light(Light::point(middle(0).with_y(2.5), Vec3::splat(4.0), 30.0)).unwrap();
    }
    let [plain, found] = floors(&worlds);
    assert!(plain[0] > unlit[0] && plain[1] > unlit[1]);
    assert_eq!(found, [plain[0], unlit[1]]);
}

#[test]
fn surfaces_of_one_colour_are_told_apart() {
    let folder = tempfile::tempdir().unwrap();
    let mut file = crate::gltf::author::Gltf::new();
    file.quads("", &crate::gltf::author::walls([-2.0, 2.0], [false; 2]));
    std::fs::write(folder.path().join("box.glb"), file.glb()).unwrap();
    let (level, mut studio) = (Level::open(folder.path().join("box.glb"), &Assets::default()).unwrap(), Studio::new());
    let mut shade =
        |way: DVec3| middle_color(&studio.shoot(level.world(), Camera::new(DVec3::Y, DVec3::Y + way, SIZE)));
    let (walls, level) =
        ([DVec3::X, DVec3::Z, DVec3::NEG_X, DVec3::NEG_Z].map(&mut shade), [DVec3::Y, DVec3::NEG_Y].map(shade));
    for (at, wall) in walls.into_iter().enumerate() {
        for other in level.into_iter().chain([walls[(at + 1) % 4]]) {
            assert!((wall / other).max(other / wall).max_element() > 1.15, "wall {at} is {wall}, beside {other}");
        }
    }
}

#[test]
fn a_mover_shows_in_every_room_that_it_pokes_into() {
    let mut plan = Plan::row(2, &two_sided());
    plan.shut(0, 0.0, &two_sided());
    let mut world = plan.plain();
    let crate_mesh = world.object(world.objects().nth(9).unwrap()).unwrap().mesh;
    let mover = world.add_mover(Object::new(crate_mesh, DAffine3::IDENTITY, CellId::OUTDOORS)).unwrap();
    world.adopt_cells(CellFinder::new(&world).run().unwrap()).unwrap();
    let (mut studio, camera) = (Studio::new(), Camera::new(middle(1), DVec3::new(4.0, 1.5, 1.2), SIZE));
    for (x, shows) in [(0.0, false), (1.95, true)] {
        world.set_transform(mover, DAffine3::from_translation(DVec3::new(x, 1.0, 1.2))).unwrap();
        assert_eq!(studio.verified(&world, camera).objects().contains(&Some(mover.object())), shows);
    }
}

#[test]
fn one_mesh_for_everything_is_cut_where_rooms_end() {
    let mut plan = Plan::row(40, &two_sided());
    (0..39).for_each(|room| plan.shut(room, 0.0, &two_sided()));
    let plan = plan.welded();
    let [plain, found] = Twins::new().compare(&plan.plain(), &plan.found(), along_row());
    assert!(found * 10 < plain, "{found} of {plain} triangles");
}

#[test]
fn the_result_is_the_same_on_any_threads_and_after_an_export() {
    let export = |threads| {
        let mut level = Level::generate("offices,cells=12,objects=300").unwrap();
        let progress = Progress::default();
        let finder = level.cell_finder().unwrap().with_workers(Workers::new(threads)).with_progress(progress.clone());
        level.adopt_cells(finder.run().unwrap()).unwrap();
        assert!(progress.fraction() == 1.0 && (10..=20).contains(&rooms(level.world())));
        (level.to_glb().unwrap(), level)
    };
    let ((glb, level), folder) = (export(1), tempfile::tempdir().unwrap());
    assert!(glb == export(3).0);

    // A search would be cancelled, so this shows that there is none.
    let (progress, path) = (Progress::default(), folder.path().join("found.glb"));
    progress.cancel();
    std::fs::write(&path, glb).unwrap();
    let options = OpenOptions::default().with_progress(progress);
    let copy = Level::open_with(&path, &Assets::default(), &options).unwrap();
    assert!(copy.world().has_found_cells() && rooms(copy.world()) == rooms(level.world()));
    assert_eq!(copy.world().census(), level.world().census());
    let mut studio = Studio::new();
    copy.probes(30, 1).into_iter().for_each(|probe| _ = studio.verified(copy.world(), probe.camera(SIZE)));
    let refusal = Level::open_with(&path, &Assets::default(), &options.with_cells(Cells::Found)).unwrap_err();
    assert!(refusal.to_string().ends_with("found.glb: the search for cells was cancelled"));
}

#[test]
fn a_level_that_moves_and_streams_goes_on_in_found_cells() {
    let mut level = Level::generate("town,buildings=4,movers=40,doors=1,stream=30").unwrap();
    let found = level.cell_finder().unwrap().run().unwrap();
    level.adopt_cells(found).unwrap();
    let mut studio = Studio::new();
    for viewpoint in level.tour(400).into_iter().step_by(20) {
        let cameras = [viewpoint.camera(SIZE)];
        let capture = studio.frame.capture(&mut level, &cameras, &mut studio.renderer).unwrap();
        assert_eq!(studio.verifier.verify(level.world(), &cameras, &capture)[0].errors(), 0);
    }
}

#[test]
fn the_tour_visits_rooms_behind_shut_doors() {
    let mut plan = Plan::row(3, &two_sided());
    (0..2).for_each(|room| plan.shut(room, 0.0, &two_sided()));
    let mut level = Level::from(plan.plain());
    let (first_look, found) = (level.tour(1)[0], level.cell_finder().unwrap().run().unwrap());
    level.adopt_cells(found).unwrap();
    let (world, tour) = (level.world(), level.tour(100));
    assert_eq!(tour[0], first_look);
    assert!((0..3).all(|room| tour.iter().any(|stop| world.cell_at(stop.eye) == world.cell_at(middle(room)))));

    let depths = Studio::new().shoot(world, first_look.camera([64, 36])).depths().to_vec();
    assert!(depths.iter().filter(|depth| depth.is_finite()).count() * 4 > depths.len());
    assert!(depths[..64].iter().chain(&depths[35 * 64..]).all(|depth| depth.is_infinite()));
}

#[test]
fn a_model_with_no_rooms_is_left_alone_and_cells_fit_only_their_own_world() {
    let mut plan = Plan::default();
    plan.block(vec3(-9.0, -1.0, -9.0), vec3(9.0, -0.9, 9.0), &two_sided());
    plan.block(vec3(-2.0, 0.0, 0.0), vec3(2.0, 3.0, 0.1), &two_sided());
    let world = plan.found();
    assert!(!world.has_found_cells() && world.census() == plan.plain().census());
    assert!(plan.plain().adopt_cells(CellFinder::new(&world).run().unwrap()).is_err());
}
