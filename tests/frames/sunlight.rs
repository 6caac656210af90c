//! What the sun's shadows cost, and where its light must not come.

use viewcone::glam::{DAffine3, DVec3, Vec3, dvec3};
use viewcone::{Camera, Capture, CellId, Level, Material, Mesh, Object, Projection, Settings, Shading, World};

use crate::support::Studio;
use crate::support::plot::{Plot, middle_color, walls};

const CUBE_TRIANGLES: u64 = 12;
const HEAP_CUBES: u64 = 100;

fn studio() -> Studio {
    let mut studio = Studio::new().with(Settings::default().with_shadows(true));
    studio.renderer.set_shading(Shading::Shadows);
    studio
}

fn sunlit(picture: &Capture) -> usize {
    let pixels = picture.rgba().as_chunks::<4>().0.iter().zip(picture.depths());
    pixels.filter(|([red, ..], depth)| *red > 8 && depth.is_finite()).count()
}

/// Level ground, a heap of cubes whose shadow falls at x = -20, and a cube for a mover. The sun stands 45° high toward +x.
fn yard() -> (World, viewcone::MeshId) {
    let mut plot = Plot::default();
    plot.builder.add_outdoors();
    let ground = Mesh::cuboid(Vec3::new(-99.0, -1.0, -99.0), Vec3::new(99.0, 0.0, 99.0));
    plot.put(CellId::OUTDOORS, &ground, Material::default());
    let cube = plot.mesh(&Mesh::cuboid(Vec3::splat(-0.3), Vec3::splat(0.3)), Material::default());
    for at in 0..HEAP_CUBES {
        let place = DAffine3::from_translation(dvec3(0.0, 20.0, 0.001 * at as f64));
        plot.builder.add_object(Object::new(cube, place, CellId::OUTDOORS)).unwrap();
    }
    let mut world = plot.builder.build();
    world.environment_mut().sun_direction = Vec3::new(1.0, 1.0, 0.0);
    (world, cube)
}

/// Whether the sun reaches the ground at this x, and the triangles that shadows drew to tell.
fn ground_at(studio: &mut Studio, world: &World, x: f64) -> (bool, u64) {
    let picture = studio.shoot(world, Camera::new(dvec3(x, 0.5, 0.0), dvec3(x, 0.0, 0.0), [9, 9]));
    (middle_color(&picture).x > 0.5, picture.report().shadow_triangles_drawn)
}

#[test]
fn a_caster_is_drawn_only_if_its_shadow_falls_in_view() {
    let ((world, _), mut studio) = (yard(), studio());
    let [(_, beside), (_, under)] = [(-15.0, true), (-20.0, false)].map(|(x, is_lit)| {
        let seen = ground_at(&mut studio, &world, x);
        assert_eq!(seen.0, is_lit, "at {x}");
        seen
    });
    assert!(beside <= 4 * CUBE_TRIANGLES && under >= HEAP_CUBES * CUBE_TRIANGLES, "{beside} and {under}");
}

#[test]
fn a_mover_draws_no_still_caster_again_and_takes_its_shadow_with_it() {
    let ((mut world, cube), mut studio) = (yard(), studio());
    let over = |x: f64| DAffine3::from_translation(dvec3(x + 2.0, 2.0, 0.0));
    assert!(ground_at(&mut studio, &world, -19.2).0);
    let mover = world.add_mover(Object::new(cube, over(-19.2), CellId::OUTDOORS)).unwrap();
    for (x, is_lit) in [(-19.2, false), (-18.5, true), (-19.1, false), (50.0, true)] {
        world.set_transform(mover, over(x)).unwrap();
        let seen = ground_at(&mut studio, &world, -19.2);
        assert!(seen.0 == is_lit && seen.1 <= 4 * CUBE_TRIANGLES, "{seen:?} with its shadow at {x}");
    }
    world.set_transform(mover, over(60.0)).unwrap();
    ground_at(&mut studio, &world, -19.2);
    assert_eq!(studio.frame.stats().shadow_views, 0);
    assert!(!ground_at(&mut studio, &world, -20.0).0, "the heap's shadow is still there");
}

#[test]
fn no_sun_enters_a_sealed_room_whose_walls_have_no_thickness() {
    let (mut studio, mut random) = (studio(), fastrand::Rng::with_seed(1));
    for faces_out_too in [false, true] {
        let (mut plot, mut inside) = (Plot::default(), walls(0.0, [false; 2]));
        plot.builder.add_outdoors();
        if faces_out_too {
            plot.put(CellId::OUTDOORS, &inside, Material::default());
        }
        inside.indices.reverse();
        plot.put(CellId::OUTDOORS, &inside, Material::default());
        let mut world = plot.builder.build();
        for _ in 0..12 {
            let mut about = || DVec3::from([(); 3].map(|()| random.f64() * 2.0 - 1.0));
            let (sun, eye, way) = (about(), dvec3(0.0, 1.5, -2.0) + about(), about());
            world.environment_mut().sun_direction = sun.with_y(sun.y.abs() + 0.1).as_vec3();
            let camera = Camera::new(eye, eye + way, [480, 270]).with_fov(100.0);
            let leaks = sunlit(&studio.shoot(&world, camera));
            assert!(leaks <= 4, "{leaks} pixels from {camera:?}, with the sun toward {sun}");
        }
    }
}

#[test]
fn a_parallel_cameras_shadows_agree_with_their_rays() {
    let (level, mut studio) = (Level::generate("town,buildings=8").unwrap(), studio());
    let (mut compared, mut disagreeing) = (0, 0);
    for stop in level.tour(200).into_iter().step_by(40) {
        let camera = stop.camera([160, 90]).with_projection(Projection::Orthographic { height: 6.0 });
        let picture = studio.shoot(level.world(), camera);
        let verdict = studio.verifier.verify_shadows(level.world(), &camera, &picture);
        (compared, disagreeing) = (compared + verdict.compared, disagreeing + verdict.disagreeing);
    }
    assert!(compared > 10_000 && disagreeing * 50 < compared, "{disagreeing} of {compared}");
}

#[test]
fn a_parallel_camera_has_the_same_shadows_however_far_back_it_stands() {
    let ((world, _), mut studio) = (yard(), studio());
    let [near, far] = [30.0, 3000.0].map(|height| {
        let camera = Camera::new(dvec3(-20.0, height, 0.0), dvec3(-20.0, 0.0, 0.0), [64, 64]);
        sunlit(&studio.shoot(&world, camera.with_projection(Projection::Orthographic { height: 3.0 })))
    });
    // The shadow is 1.2 m by 0.7.
    assert!(near.abs_diff(far) <= 4 && (200..450).contains(&(64 * 64 - near)), "{near} and {far}");
}

#[test]
fn found_cells_lamps_and_shadows_give_the_same_colours_far_from_the_origin() {
    for shadows in [false, true] {
        let stops = Level::generate("offices,cells=6").unwrap().tour(200);
        let [near, far] = [0.0, 1e6].map(|origin| {
            let mut level = Level::generate(&format!("offices,cells=6,lamps=1,origin={origin}")).unwrap();
            let cells = level.cell_finder().unwrap().run().unwrap();
            level.adopt_cells(cells).unwrap();
            let mut studio = Studio::new().with(Settings::default().with_shadows(shadows));
            let pictures = stops.iter().step_by(50).map(|stop| {
                let (camera, shift) = (stop.camera([160, 90]), dvec3(origin, 0.0, origin));
                studio.shoot(level.world(), Camera::new(camera.eye() + shift, camera.look() + shift, camera.size()))
            });
            pictures.flat_map(|picture| picture.rgba().as_chunks::<4>().0.to_vec()).collect::<Vec<_>>()
        });
        let differs = |(a, b): &(&[u8; 4], &[u8; 4])| a.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > 8);
        let differing = near.iter().zip(&far).filter(differs).count();
        assert!(differing * 200 <= near.len(), "{differing} of {} with shadows {shadows}", near.len());
    }
}
