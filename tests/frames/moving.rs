//! Movers, doors and lights.

use viewcone::glam::{DAffine3, DVec3, Vec3, Vec4};
use viewcone::{CellId, Cone, Level, Light, Material, Mesh, Object, SphereSweep, Workers, World, WorldError};

use crate::support::plot::{Plot, assert_middle_depth, looking_in, looking_out, middle_color, on_line};
use crate::support::wandering::assert_cells_follow;
use crate::support::{Studio, unoccluded};

fn at(z: f64) -> DAffine3 {
    DAffine3::from_translation(on_line(z))
}

fn cube(plot: &mut Plot) -> viewcone::MeshId {
    plot.mesh(&Mesh::cuboid(Vec3::splat(-0.1), Vec3::splat(0.1)), Material::default())
}

#[test]
fn a_mover_belongs_to_the_cells_that_it_reaches() {
    let mut plot = Plot::default();
    let (([a, b, c], _), cube) = (plot.suite(), cube(&mut plot));
    let (mut world, mut studio) = (plot.builder.build(), Studio::new());
    let mover = world.add_mover(Object::new(cube, at(-2.0), a)).unwrap();
    for (z, cells) in [(-2.0, vec![a]), (-3.95, vec![a, b]), (-4.05, vec![b, a]), (-10.0, vec![c]), (-3.0, vec![a])] {
        world.set_transform(mover, at(z)).unwrap();
        assert_eq!(world.mover_cells(mover).unwrap(), cells);
        assert_middle_depth(&studio.verified(&world, looking_in(-1.0)), (-1.1 - z) as f32);
    }
    // Beside the doorway it is near the next room, and does not reach it.
    world.set_transform(mover, DAffine3::from_translation(DVec3::new(1.5, 1.0, -3.9))).unwrap();
    assert_eq!(world.mover_cells(mover).unwrap(), [a]);
    world.set_transform(mover, DAffine3::from_translation(DVec3::new(1.5, 1.0, -6.0))).unwrap();
    assert_eq!(world.mover_cells(mover).unwrap(), [b], "through a wall, it is located afresh");

    world.remove_mover(mover).unwrap();
    assert!(!studio.verified(&world, looking_in(-1.0)).drawn(0).contains(&mover.object()));
}

#[test]
fn a_mover_walks_in_from_outdoors() {
    let mut plot = Plot::default();
    let (room, cube) = (plot.house(0.0, [true, false]), cube(&mut plot));
    let (mut world, mut studio) = (plot.builder.build(), Studio::new());
    let mover = world.add_mover(Object::new(cube, at(1.0), CellId::OUTDOORS)).unwrap();
    for z in (0..20).map(|step| 0.5 - f64::from(step) * 0.05) {
        world.set_transforms(&Workers::new(1), |_| Some(at(z))).unwrap();
        assert_middle_depth(&studio.verified(&world, looking_in(3.0)), (2.9 - z) as f32);
        assert_middle_depth(&studio.verified(&world, looking_out(-3.0)), (2.9 + z) as f32);
    }
    assert_eq!(world.mover_cells(mover).unwrap(), [room]);
}

#[test]
fn movers_that_wander_have_the_cells_of_fresh_ones() {
    let recipes = ["offices,cells=12", "dungeon,cells=12", "town,buildings=3", "town,buildings=3,origin=200000"];
    for (recipe, seed) in recipes.into_iter().zip(1..) {
        let changes = assert_cells_follow(&mut Level::generate(recipe).unwrap().into_world(), seed);
        assert!(changes > 100, "{recipe}: {changes}");
    }
    let mut found = Level::generate("offices,cells=6,objects=60").unwrap();
    let cells = found.cell_finder().unwrap().run().unwrap();
    found.adopt_cells(cells).unwrap();
    assert!(found.world().has_found_cells() && assert_cells_follow(found.world_mut(), 5) > 100);
}

#[test]
fn what_changed_out_of_sight_is_right_in_the_first_frame_that_sees_it() {
    let mut plot = Plot::default();
    let (near, far) = (plot.room(0.0, [false; 2]), plot.room(-8.0, [false; 2]));
    let cube = cube(&mut plot);
    let (mut world, mut studios) = (plot.builder.build(), [Studio::new(), Studio::new()]);
    let mover = world.add_mover(Object::new(cube, at(-11.0), far)).unwrap();
    for (turn, z) in [-10.0, -10.01, -11.5, -9.5, -9.51].into_iter().enumerate() {
        world.set_transform(mover, at(z)).unwrap();
        // The table grows now and then, and the two renderers have seen different parts of the past.
        (0..turn * 3).for_each(|_| _ = world.add_mover(Object::new(cube, at(-3.0), near)).unwrap());
        studios.iter_mut().for_each(|studio| drop(studio.verified(&world, looking_in(-1.0))));
        let studio = &mut studios[usize::from(turn % 3 == 1)];
        assert_middle_depth(&studio.verified(&world, looking_in(-8.5)), (-8.6 - z) as f32);
    }
    world.set_tint(mover, Vec4::new(1.0, 0.0, 0.0, 1.0)).unwrap();
    for studio in &mut studios {
        studio.shoot(&world, looking_in(-1.0));
        let color = middle_color(&studio.verified(&world, looking_in(-8.5)));
        assert!(color.x > 0.0 && color.y == 0.0, "{color}");
    }
}

#[test]
fn movers_out_of_sight_add_nothing_to_the_uploads() {
    let uploads = [[0, 0], [9, 1], [90, 1], [90, 0]].map(|[hidden, steps]| {
        let mut plot = Plot::default();
        let (near, far, cube) = (plot.room(0.0, [false; 2]), plot.room(-8.0, [false; 2]), cube(&mut plot));
        let (mut world, mut studio, mut movers) = (plot.builder.build(), Studio::new(), Vec::new());
        for (cell, z) in (0..50).flat_map(|_| std::iter::repeat_n((far, -10.0), hidden).chain([(near, -3.0)])) {
            movers.push((world.add_mover(Object::new(cube, at(z), cell)).unwrap(), z));
        }
        studio.shoot(&world, looking_in(-1.0));
        for &(mover, z) in movers.iter().filter(|&&(_, z)| z < -8.0 || steps > 0) {
            world.set_transform(mover, at(z + 0.01)).unwrap();
            world.set_tint(mover, Vec4::ONE).unwrap();
        }
        studio.verified(&world, looking_in(-1.0)).report().upload_bytes
    });
    let [still, few, many, hidden_alone] = uploads;
    assert!(few == many && still == hidden_alone && (50 * 96..50 * 128).contains(&(few - still)), "{uploads:?}");
}

#[test]
fn a_view_and_a_sweep_find_all_that_they_should_in_a_drifting_crowd_and_test_little_of_it() {
    const CROWD: usize = 6000;
    let mut plot = Plot::default();
    let (outdoors, cube) = (plot.builder.add_outdoors(), cube(&mut plot));
    let (mut world, mut random) = (plot.builder.build(), fastrand::Rng::with_seed(1));
    let mut level = |size: f64| DVec3::new(random.f64() - 0.5, 0.0, random.f64() - 0.5) * size;
    let paths: Vec<_> = (0..CROWD).map(|_| (on_line(0.0) + level(40.0), level(0.3))).collect();
    let place = |at: usize, step: usize| paths[at].0 + paths[at].1 * step as f64;
    let add = |at| world.add_mover(Object::new(cube, DAffine3::from_translation(place(at, 0)), outdoors)).unwrap();
    let movers: Vec<_> = (0..CROWD).map(add).collect();
    let [mut gpu, mut cpu] = [Cone::Gpu, Cone::Cpu].map(|cone| Studio::new().with(unoccluded().with_cone(cone)));
    let workers = Workers::new(2);
    for step in 1..=200 {
        world.set_transforms(&workers, |id| Some(DAffine3::from_translation(place(id.index(), step)))).unwrap();
        if step % 25 == 0 {
            let camera = looking_in(-8.0).with_fov(20.0);
            assert_eq!(gpu.verified(&world, camera).drawn(0), cpu.shoot(&world, camera).drawn(0));
            assert!(gpu.frame.stats().objects_tested < CROWD as u64 / 3);
            for (at, mover) in movers.iter().enumerate().step_by(7) {
                let down = SphereSweep::new(place(at, step) + DVec3::Y, place(at, step), 0.01);
                assert!(world.sweep_where(down, |object| object == mover.object()).unwrap().is_some());
            }
        }
    }
}

#[test]
fn stale_handles_and_bad_transforms_are_refused() {
    let mut plot = Plot::default();
    let (([room], _), cube) = (plot.suite(), cube(&mut plot));
    let mut world = plot.builder.build();
    let old = world.add_mover(Object::new(cube, at(-2.0), room)).unwrap();
    world.remove_mover(old).unwrap();
    let new = world.add_mover(Object::new(cube, at(-1.0), room)).unwrap();
    assert_eq!(old.index(), new.index(), "the slot is used again");
    assert_eq!(world.set_transform(old, at(-3.0)), Err(WorldError::Stale("mover")));
    assert_eq!(world.remove_mover(old), Err(WorldError::Stale("mover")));
    assert_eq!(world.set_transform(new, at(f64::NAN)), Err(WorldError::NotFinite("transform")));
    assert_eq!(world.set_transforms(&Workers::new(1), |_| Some(at(f64::NAN))), Err(WorldError::NotFinite("transform")));
    assert_eq!(world.transform(new), Ok(at(-1.0)));

    let light = world.add_light(Light::point(on_line(-1.0), Vec3::ONE, 5.0)).unwrap();
    world.remove_light(light).unwrap();
    assert_eq!(world.remove_light(light), Err(WorldError::Stale("light")));
}

#[test]
fn lamplight_passes_an_open_door_and_no_wall_or_shut_door() {
    let mut plot = Plot::default();
    let ([_, next], doors) = plot.suite();
    let walled_off = plot.room(-8.0, [false, false]);
    let (mut world, mut studio) = (plot.builder.build(), Studio::new());
    let mut brightness = |world: &World| [-5.0, -9.0].map(|z| middle_color(&studio.shoot(world, looking_in(z))).x);
    let unlit = brightness(&world);

    let bright = Light::point(on_line(-2.0), Vec3::splat(10.0), 30.0);
    let light = world.add_light(bright).unwrap();
    let lit = brightness(&world);
    assert!(lit[0] > unlit[0] + 0.1 && lit[1] == unlit[1]);
    world.set_portal_open(doors[0], false).unwrap();
    assert_eq!(brightness(&world), unlit);
    world.set_portal_open(doors[0], true).unwrap();
    assert_eq!(brightness(&world), lit);
    world.set_light(light, bright.spot(DVec3::Z, 0.3, 0.5)).unwrap();
    assert_eq!(brightness(&world), unlit, "a spot that points away from the door");
    world.set_light(light, bright.spot(-DVec3::Z, 0.3, 0.5)).unwrap();
    assert_eq!(brightness(&world), lit);

    let seen = studio.frame.visibility(0);
    assert!(seen.is_lit_by(&world, next, light) && !seen.is_lit_by(&world, walled_off, light));
}

#[test]
fn a_street_lamp_lights_a_room_only_through_its_door() {
    let mut plot = Plot::default();
    plot.house(0.0, [true, false]);
    plot.block(CellId::OUTDOORS, 7.0, 6.0, 0.5);
    let (mut world, mut studio) = (plot.builder.build(), Studio::new());
    let mut brightness = |world: &World| {
        [looking_in(-1.0), looking_out(-1.0)].map(|camera| middle_color(&studio.shoot(world, camera)).x)
    };
    let unlit = brightness(&world);
    let light = world.add_light(Light::point(on_line(3.0), Vec3::splat(10.0), 20.0)).unwrap();
    let lit = brightness(&world);
    assert!(lit[0] > unlit[0] + 0.05 && lit[1] > unlit[1] + 0.05);
    world.set_light(light, Light::point(DVec3::new(4.0, 1.0, -1.0), Vec3::splat(10.0), 20.0)).unwrap();
    assert_eq!(brightness(&world)[0], unlit[0]);
}

#[test]
fn no_pixel_is_lost_while_everything_moves() {
    let mut level = Level::generate("town,buildings=40,movers=300,stream=45,rain=1,origin=20000").unwrap();
    level.streamer_mut().unwrap().set_lockstep(true);
    let mut studio = Studio::new();
    for (at, viewpoint) in level.tour(1200).into_iter().step_by(2).enumerate() {
        let cameras = [viewpoint.camera([65, 37])];
        if at % 15 != 0 {
            studio.frame.cull(&mut level, &cameras).unwrap();
            continue;
        }
        let capture = studio.frame.capture(&mut level, &cameras, &mut studio.renderer).unwrap();
        assert_eq!(studio.verifier.verify(level.world(), &cameras, &capture)[0].errors(), 0, "frame {at}");
    }
}
