//! Cells that share space, and eyes that must keep their own.

use viewcone::glam::{DAffine3, DVec3, Vec3, dvec3};
use viewcone::{
    Assets, Camera, CellId, Cull, Level, Material, Mesh, Object, Rain, Samples, Settings, Severity, TrackedEye, Volume,
    WorldBuilder,
};

use crate::support::Studio;
use crate::support::plot::{Plot, doorway, looking_in, looking_out, middle_color, on_line};

/// A hall with doors in a row, each to a room that overlaps several others and has a box in it.
fn crowd(random: &mut fastrand::Rng) -> WorldBuilder {
    let mut builder = WorldBuilder::default();
    let material = builder.add_material(Material::default()).unwrap();
    let hall = builder.add_cell(Volume::cuboid(dvec3(-8.0, 0.0, 0.0), dvec3(8.0, 3.0, 6.0))).unwrap();
    for door in (-3..=3).map(|at| f64::from(at) * 2.0) {
        let (min, max) = (
            dvec3(door - 1.0 - 4.0 * random.f64(), 0.0, -4.0 - 4.0 * random.f64()),
            dvec3(door + 1.0 + 4.0 * random.f64(), 3.0, 0.0),
        );
        let room = builder.add_cell(Volume::cuboid(min, max)).unwrap();
        let corners = [(-0.9, 0.0), (0.9, 0.0), (0.9, 2.5), (-0.9, 2.5)].map(|(x, y)| dvec3(door + x, y, 0.0));
        builder.add_portal(hall, room, &corners).unwrap();
        let (mut walls, middle) =
            (Mesh::cuboid(min.as_vec3(), max.as_vec3()), min.lerp(max, 0.2 + 0.5 * random.f64()).as_vec3());
        walls.indices.truncate(30);
        walls.indices.reverse();
        for mesh in [walls, Mesh::cuboid(middle - 0.4, middle + 0.4)] {
            let mesh = builder.add_mesh(&mesh, material).unwrap();
            builder.add_object(Object::new(mesh, DAffine3::IDENTITY, room)).unwrap();
        }
    }
    builder
}

#[test]
fn crowds_of_overlapping_rooms_keep_the_ray_rule() {
    let mut studio = Studio::new();
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let world = crowd(&mut random).build();
        studio.frame.set_settings(Settings::default().with_cull(if seed % 2 == 0 {
            Cull::Portal
        } else {
            Cull::Frustum
        }));
        studio.renderer.set_samples(if seed < 10 { Samples::One } else { Samples::Four });
        for room in world.cells() {
            let bounds = world.cell_bounds(room).unwrap();
            let eye = bounds.min + bounds.size() * DVec3::from([(); 3].map(|()| 0.1 + 0.8 * random.f64()));
            let look = dvec3(8.0 * random.f64() - 4.0, 1.0, 0.0);
            studio.verified(&world, Camera::new(eye, look, [64, 48]).with_fov(100.0).in_cell(Some(room)));
        }
    }
}

#[test]
fn twelve_rooms_in_one_place_are_drawn_rightly_and_more_are_a_fault() {
    // Each has a door of its own from the hall, and a screen at its own depth behind all the doors.
    let pile = |rooms: u8| {
        let mut plot = Plot::default();
        let hall = plot.builder.add_cell(Volume::cuboid(dvec3(-8.0, 0.0, 0.0), dvec3(8.0, 3.0, 9.0))).unwrap();
        for at in 0..rooms {
            let room = plot.builder.add_cell(Volume::cuboid(dvec3(-8.0, 0.0, -9.0), dvec3(8.0, 3.0, 0.0))).unwrap();
            let door = [(0.0, 0.0), (0.9, 0.0), (0.9, 2.5), (0.0, 2.5)];
            plot.builder.add_portal(hall, room, &door.map(|(x, y)| dvec3(f64::from(at) - 7.0 + x, y, 0.0))).unwrap();
            plot.block(room, -1.0 - 0.5 * f32::from(at), -1.2 - 0.5 * f32::from(at), 7.9);
        }
        Level::from(plot.builder.build())
    };
    let twelve = pile(12);
    assert_eq!(twelve.faults(), []);
    Studio::new().verified(twelve.world(), looking_in(8.0).with_fov(90.0));

    let mut fourteen = pile(14);
    assert_eq!(Vec::from_iter(fourteen.world().crowded_rooms().iter().map(|room| room.index())), [14, 15]);
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("pile.glb"), fourteen.to_glb().unwrap()).unwrap();
    let opened = Level::open(folder.path().join("pile.glb"), &Assets::default()).unwrap();
    assert_eq!(opened.faults().iter().filter(|fault| fault.kind == "too-many-layers").count(), 2);
    for faults in [fourteen.faults(), &fourteen.check()] {
        let faults: Vec<_> = faults.iter().filter(|fault| fault.kind == "too-many-layers").collect();
        assert_eq!(Vec::from_iter(faults.iter().map(|fault| &fault.place)), ["cell 14", "cell 15"]);
        assert!(faults[0].severity == Severity::Error && faults[0].problem.contains("12 layers"), "{faults:?}");
    }
}

#[test]
fn the_cells_around_a_box_include_the_cell_of_every_point_in_it() {
    let mut random = fastrand::Rng::with_seed(1);
    let (world, mut cells, mut total) = (crowd(&mut random).build(), Vec::new(), 0);
    let mut point = || DVec3::from([(); 3].map(|()| random.f64() * 2.0 - 1.0));
    for _ in 0..500 {
        let shape = DAffine3::from_cols(point(), point(), point() * 0.1, point() * dvec3(9.0, 3.0, 9.0));
        world.cells_around(&shape, &mut cells);
        total += cells.len();
        for at in (0..20).map(|_| shape.transform_point3(point())) {
            assert!(world.cell_at(at).is_none_or(|cell| cells.contains(&cell)), "{at} in {shape}");
        }
    }
    assert!(total < 500 * 3);
}

#[test]
fn an_eye_outdoors_enters_a_room_only_by_its_door_or_through_its_shell() {
    let mut plot = Plot::default();
    let house = plot.house(0.0, [true, false]);
    // This one is there only for those who come in by its door.
    let hidden = plot.room(-20.0, [true, false]);
    plot.builder.add_portal(hidden, CellId::OUTDOORS, &doorway(-20.0)).unwrap();
    let world = plot.builder.build();
    let walk = |from: DVec3, to: DVec3| {
        let mut eye = TrackedEye::new(&world, from);
        (1..=97).for_each(|step| eye.move_to(&world, from.lerp(to, f64::from(step) / 97.0)));
        eye.cell()
    };
    let aside = DVec3::X * 9.0;
    assert_eq!(walk(on_line(3.0), on_line(-2.0)), Some(house));
    assert_eq!(walk(on_line(-2.0) + aside, on_line(-2.0)), Some(house));
    assert_eq!(walk(on_line(-17.0), on_line(-22.0)), Some(hidden));
    assert_eq!(walk(on_line(-22.0) + aside, on_line(-22.0)), Some(CellId::OUTDOORS));
    let mut frame = viewcone::Frame::default();
    frame.cull(&world, &[looking_out(-22.0).in_cell(Some(CellId::OUTDOORS))]).unwrap();
    assert_eq!(frame.visibility(0).eye_cell(), Some(CellId::OUTDOORS));
}

#[test]
fn sky_sun_and_rain_follow_whether_a_room_is_seen_from_outside() {
    let mut studio = Studio::new();
    let [seen, unseen] = [true, false].map(|is_seen| {
        let mut plot = Plot::default();
        let (room, streaks) = (plot.house(0.0, [true, false]), Rain::mesh(&mut plot.builder).unwrap());
        plot.builder.set_seen_outside(room, is_seen).unwrap();
        let mut world = plot.builder.build();
        let sky = middle_color(&studio.shoot(&world, looking_out(-2.0)));
        let wall = middle_color(&studio.shoot(&world, Camera::new(on_line(-2.0), on_line(-3.0), [9, 9])));
        let mut rain = Rain::new(&mut world, streaks, on_line(-2.0)).unwrap();
        let [indoors, outdoors] = [-2.0, 5.0].map(|z| {
            rain.step(&mut world, on_line(z)).unwrap();
            world.objects_in(CellId::OUTDOORS).len()
        });
        (sky, wall, outdoors - indoors)
    });
    assert!(seen.0.z > 0.5 && unseen.0 == Vec3::ZERO && seen.1.x > unseen.1.x, "{seen:?} {unseen:?}");
    assert_eq!([seen.2, unseen.2], [0, 18]);
}

#[test]
fn a_builder_gives_a_mesh_levels_of_detail() {
    let mut plot = Plot::default();
    let material = plot.builder.add_material(Material::default()).unwrap();
    let cube = |half: f32| Mesh::cuboid(Vec3::splat(-half), Vec3::splat(half));
    assert!(plot.builder.add_mesh_with_levels(&cube(1.0), &[(9.0, cube(1.0)), (9.0, cube(1.0))], material).is_err());
    let mesh =
        plot.builder.add_mesh_with_levels(&cube(1.0), &[(10.0, cube(3.0)), (20.0, Mesh::default())], material).unwrap();
    plot.builder.add_outdoors();
    let (mut world, mut studio) =
        (plot.builder.build(), Studio::new().with(Settings::default().with_detail_levels(true)));
    world.add_mover(Object::new(mesh, DAffine3::IDENTITY, CellId::OUTDOORS)).unwrap();
    // The last camera sees only what the coarser LOD adds.
    for (eye, depth) in
        [(dvec3(0.0, 0.0, 5.0), 4.0), (dvec3(0.0, 0.0, 25.0), f32::INFINITY), (dvec3(2.5, 0.0, 15.0), 12.0)]
    {
        let capture = studio.verified(&world, Camera::new(eye, eye - DVec3::Z, [1, 1]).with_fov(1.0));
        assert!(capture.depths()[0] == depth || (capture.depths()[0] - depth).abs() < 0.01, "from {eye}");
        assert_eq!(capture.report().objects_drawn, u64::from(depth.is_finite()));
    }
}
