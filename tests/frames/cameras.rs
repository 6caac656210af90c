//! Kinds of camera, and eyes that move.

use viewcone::glam::DVec3;
use viewcone::{
    Camera, Capture, CellId, ChaseCamera, FrameError, Level, Occlusion, Projection, Samples, Settings, TrackedEye,
    Volume,
};

use crate::support::Studio;
use crate::support::plot::{Plot, SIZE, assert_middle_depth, doorway, looking_in, looking_out, on_line};

#[test]
fn several_cameras_in_a_frame_each_get_their_own_picture() {
    let level = Level::generate("town,buildings=12").unwrap();
    let (world, mut studio) = (level.world(), Studio::new());
    for (probes, occlusion) in level.probes(24, 5).chunks(3).zip([Occlusion::Off, Occlusion::On].into_iter().cycle()) {
        studio.frame.set_settings(Settings::default().with_occlusion(occlusion));
        let cameras = [
            probes[0].camera(SIZE),
            probes[1]
                .camera(SIZE)
                .with_projection(Projection::Asymmetric { left: -0.2, right: 1.1, bottom: -0.7, top: 0.3 })
                .with_offset([49, 0]),
            probes[2]
                .camera(SIZE)
                .with_projection(Projection::Orthographic { height: 0.8 })
                .with_offset([5, 37])
                .with_up(DVec3::ONE),
        ];
        let together = studio.frame.capture(world, &cameras, &mut studio.renderer).unwrap();
        assert!(
            studio.verifier.verify(world, &cameras, &together).iter().all(|verdict| verdict.errors() == 0),
            "{cameras:?}"
        );
        for (at, camera) in cameras.into_iter().enumerate() {
            let alone = studio.verified(world, camera.with_offset([0, 0]));
            assert!(occlusion == Occlusion::On || alone.drawn(0) == together.drawn(at));
        }
    }
}

#[test]
fn an_asymmetric_projection_puts_the_view_direction_off_centre() {
    let mut plot = Plot::default();
    let ([room], _) = plot.suite();
    plot.block(room, -3.0, -3.1, 0.05);
    let projection = Projection::Asymmetric { left: -0.1, right: 0.9, bottom: -0.25, top: 0.75 };
    let camera = Camera::new(on_line(-1.0), on_line(-2.0), [40, 40]).with_projection(projection);
    let capture = Studio::new().verified(&plot.builder.build(), camera);
    let on_block: Vec<_> =
        (0..1600).filter(|&at| (capture.depths()[at] - 2.0).abs() < 1e-3).map(|at| (at % 40, at / 40)).collect();
    assert_eq!(on_block, [(3, 29), (4, 29), (3, 30), (4, 30)]);
}

#[test]
fn parallel_rays_are_flooded_while_they_start_in_one_cell() {
    let mut plot = Plot::default();
    let (rooms, _) = plot.suite::<4>();
    let (world, mut studio) = (plot.builder.build(), Studio::new());
    let parallel = |camera: Camera, height| camera.with_projection(Projection::Orthographic { height });
    assert_middle_depth(&studio.verified(&world, parallel(looking_in(-5.0), 1.5)), 11.0);
    assert!(studio.frame.visibility(0).cells().eq(rooms[1..].iter().copied()));
    studio.verified(&world, parallel(looking_out(-5.0), 30.0));
    assert_eq!(studio.frame.visibility(0).eye_cell(), None);
}

#[test]
fn parallel_rays_have_no_far_plane_and_fine_depths_near_the_eye() {
    let mut plot = Plot::default();
    plot.block(CellId::OUTDOORS, -1e5, -2e5, 0.9);
    plot.block(CellId::OUTDOORS, -0.3, -0.4, 0.2);
    plot.block(CellId::OUTDOORS, -0.299, -0.35, 0.1);
    plot.block(CellId::OUTDOORS, -0.01, -0.02, 0.5);
    let camera = looking_in(0.0).with_projection(Projection::Orthographic { height: 1.0 });
    let capture = Studio::new().verified(&plot.builder.build(), camera);
    let [corner, middle] = [0, capture.depths().len() / 2].map(|at| capture.depths()[at]);
    assert!((corner - 1e5).abs() < 1.0 && (middle - 0.299).abs() < 1e-5, "{corner}, {middle}");
}

#[test]
fn a_tracked_eye_keeps_its_cell_where_rooms_overlap() {
    let mut plot = Plot::default();
    let (porch, hall) = (plot.room(0.0, [false, true]), plot.room(-4.0, [true, false]));
    let ghost =
        plot.builder.add_cell(Volume::cuboid(DVec3::new(-9.0, -9.0, -20.0), DVec3::new(9.0, 9.0, -4.5))).unwrap();
    plot.builder.add_portal(porch, hall, &doorway(-4.0)).unwrap();
    let world = plot.builder.build();
    let mut eye = TrackedEye::new(&world, on_line(-1.0));
    eye.move_to(&world, on_line(-7.0));
    assert_eq!((eye.cell(), world.cell_at(eye.position())), (Some(hall), Some(ghost)));
    assert_middle_depth(&Studio::new().verified(&world, looking_out(-7.0).in_cell(eye.cell())), 7.0);
}

#[test]
fn a_chase_boom_stops_at_walls_and_eases_back_from_there() {
    let mut plot = Plot::default();
    let room = plot.house(0.0, [true, false]);
    let world = plot.builder.build();
    let (head, mut chase) = (TrackedEye::new(&world, on_line(-1.0)), ChaseCamera::new(3.0));
    let mut boom = |facing: DVec3| {
        let eye = chase.follow(&world, &head, facing, 1.0 / 60.0);
        (eye.position().distance(head.position()), eye.cell())
    };
    assert_eq!(boom(-DVec3::Z), (3.0, Some(CellId::OUTDOORS)), "the boom goes out of the door");
    let (stopped, cell) = boom(DVec3::X);
    assert!((1.8..1.9).contains(&stopped) && cell == Some(room));
    let lengths: Vec<f64> = (0..200).map(|_| boom(-DVec3::Z).0).collect();
    assert!(lengths[0] > stopped && lengths[0] < stopped + 0.1 && lengths.is_sorted() && lengths[199] > 2.99);
}

#[test]
fn a_camera_that_sees_nothing_is_an_error() {
    let (world, mut frame) = (Plot::default().builder.build(), viewcone::Frame::default());
    assert_eq!(frame.cull(&world, &[]), Err(FrameError::NoCamera));
    let sound = looking_in(0.0);
    for camera in [
        Camera::new(DVec3::X, DVec3::X, SIZE),
        Camera::new(DVec3::NAN, DVec3::X, SIZE),
        Camera::new(DVec3::Y, DVec3::X, [0, 4]),
        sound.with_fov(180.0),
    ] {
        assert!(matches!(frame.cull(&world, &[camera]), Err(FrameError::Camera(_))), "{camera:?}");
    }
    assert_middle_depth(&Studio::new().verified(&world, sound), f32::INFINITY);
}

#[test]
fn a_camera_inset_over_another_gets_the_picture_that_it_has_alone() {
    let level = Level::generate("town,buildings=6").unwrap();
    let (world, stop) = (level.world(), level.spawns()[0]);
    // The first sees the ground from close by, which is nearer than anything that the inset sees.
    let behind = Camera::new(stop.eye - DVec3::Y, stop.eye - DVec3::Y * 2.0, [96, 64]);
    let inset = stop.camera(SIZE).with_offset([20, 10]);
    for (occlusion, samples) in [(Occlusion::Off, Samples::One), (Occlusion::On, Samples::Four)] {
        let mut studio = Studio::new().with(Settings::default().with_occlusion(occlusion));
        studio.renderer.set_samples(samples);
        let together = studio.frame.capture(world, &[behind, inset], &mut studio.renderer).unwrap();
        let [first, second] = [behind, inset].map(|camera| studio.shoot(world, camera));
        let pixel = |capture: &Capture, x: u32, y: u32| {
            let at = (y * capture.size()[0] + x) as usize;
            (capture.rgba().as_chunks::<4>().0[at], capture.depths()[at])
        };
        for (x, y) in (0..64).flat_map(|y| (0..96).map(move |x| (x, y))) {
            let is_inset = (20..20 + SIZE[0]).contains(&x) && (10..10 + SIZE[1]).contains(&y);
            assert_eq!(pixel(&together, x, y), pixel(if is_inset { &second } else { &first }, x, y), "at {x},{y}");
        }
    }
}
