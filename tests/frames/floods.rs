//! Properties of the floods and the cone test, over seeded awkward cameras.

use std::collections::BTreeSet;

use viewcone::glam::DVec3;
use viewcone::{Camera, Cone, Cull, Flood, Frame, Level, ObjectVerdict, PortalVerdict, Settings, Workers};

use crate::support::Studio;
use crate::support::plot::{Plot, SIZE, looking_in, looking_out};

const KINDS: [&str; 4] = ["offices,cells=60", "dungeon,cells=60", "halls,cells=100", "town,buildings=12"];

fn frame(settings: Settings) -> Frame {
    let mut frame = Frame::new(Workers::new(1));
    frame.set_settings(settings);
    frame
}

#[test]
fn the_fast_flood_admits_every_cell_that_the_exact_one_does() {
    let [mut fast, mut exact] = [Flood::Fast, Flood::Exact].map(|flood| frame(Settings::default().with_flood(flood)));
    for (kind, seed) in KINDS.into_iter().zip(1..) {
        let (level, mut admitted) = (Level::generate(kind).unwrap(), 0);
        for (probe, size) in
            level.probes(400, seed).iter().zip([[640, 360], [33, 17], [4001, 3000]].into_iter().cycle())
        {
            let camera = [probe.camera(size)];
            fast.cull(level.world(), &camera).unwrap();
            exact.cull(level.world(), &camera).unwrap();
            assert_eq!(
                exact.visibility(0).cells().find(|&cell| !fast.visibility(0).sees(cell)),
                None,
                "{kind}: {camera:?}"
            );
            admitted += exact.stats().cells;
        }
        assert!(admitted > 800, "{kind}: the cameras look through portals");
    }
}

#[test]
fn no_pixel_is_lost_on_the_generated_scenes() {
    let mut studio = Studio::new();
    for kind in KINDS.into_iter().chain(["town,buildings=12,origin=20000", "dungeon,cells=30,origin=20000"]) {
        let level = Level::generate(kind).unwrap();
        for (probe, flood) in level.probes(70, 7).iter().zip([Flood::Fast, Flood::Exact].into_iter().cycle()) {
            studio.frame.set_settings(Settings::default().with_flood(flood));
            studio.verified(level.world(), probe.camera([65, 37]));
        }
    }
}

#[test]
fn portals_give_the_picture_that_no_culling_gives() {
    let mut studio = Studio::new();
    for kind in KINDS {
        let level = Level::generate(kind).unwrap();
        for viewpoint in level.tour(600).into_iter().step_by(150) {
            let [portal, none] = [Cull::Portal, Cull::None].map(|cull| {
                studio.frame.set_settings(Settings::default().with_cull(cull));
                studio.shoot(level.world(), viewpoint.camera([96, 54]))
            });
            assert!(portal.depths() == none.depths(), "{kind}: {viewpoint:?}");
            assert_eq!(
                none.report().objects_drawn,
                level.world().census().objects.min(level.world().objects().count() as u64)
            );
            assert!(portal.report().objects_drawn < none.report().objects_drawn);
        }
    }
}

#[test]
fn the_gpu_and_the_cpu_keep_the_same_objects() {
    let mut studio = Studio::new();
    for kind in KINDS {
        let (level, mut drawn, mut disputed) = (Level::generate(kind).unwrap(), 0, 0);
        for (probe, flood) in level.probes(30, 3).iter().zip([Flood::Fast, Flood::Exact].into_iter().cycle()) {
            let [gpu, cpu] = [Cone::Gpu, Cone::Cpu].map(|cone| {
                studio.frame.set_settings(crate::support::unoccluded().with_flood(flood).with_cone(cone));
                studio.shoot(level.world(), probe.camera([64, 36]))
            });
            let [on_gpu, on_cpu] = [&gpu, &cpu].map(|capture| capture.drawn(0).iter().collect::<BTreeSet<_>>());
            assert_eq!(gpu.report().objects_drawn, on_gpu.len() as u64, "each is drawn once");
            assert_eq!(cpu.report().objects_drawn, on_cpu.len() as u64, "each is drawn once");
            // An object that only rounding decides lies in the margin, where it covers no pixel.
            assert!(gpu.depths() == cpu.depths(), "{kind}: {probe:?}");
            assert!(on_gpu != on_cpu || gpu.report().triangles_drawn == cpu.report().triangles_drawn);
            disputed += on_gpu.symmetric_difference(&on_cpu).count();
            drawn += on_cpu.len();
        }
        assert!(drawn > 1000 && disputed * 1000 <= drawn, "{kind}: {disputed} of {drawn}");
    }
}

#[test]
fn results_are_the_same_on_any_number_of_threads() {
    let mut studio = Studio::new();
    let mut run = |threads| {
        let mut level = Level::generate("offices,cells=400,objects=20000,movers=5000").unwrap();
        let (mut frame, tour) = (Frame::new(Workers::new(threads)), level.tour(60));
        let mut lists = Vec::new();
        for (viewpoint, cull) in tour.iter().zip([Cull::Portal, Cull::Frustum].into_iter().cycle()) {
            frame.set_settings(Settings::default().with_cull(cull));
            frame.cull(&mut level, &[viewpoint.camera([640, 360]), tour[0].camera([320, 200])]).unwrap();
            lists
                .extend([0, 1].map(|camera| (frame.visibility(camera).objects().to_vec(), frame.stats().portal_tests)));
        }
        frame.set_settings(Settings::default());
        let capture = frame.capture(&mut level, &[tour[0].camera([96, 54])], &mut studio.renderer).unwrap();
        (lists, capture.depths().to_vec(), capture.drawn(0).to_vec())
    };
    let alone = run(1);
    assert!(alone == run(2) && alone == run(8));
}

#[test]
fn the_fast_floods_work_follows_the_cells_that_it_admits() {
    let level = Level::generate("halls,cells=4096").unwrap();
    let world = level.world();
    let first = world
        .cells()
        .filter_map(|cell| world.cell_bounds(cell))
        .min_by(|a, b| a.min.element_sum().total_cmp(&b.min.element_sum()))
        .unwrap();
    let (middle, mut frame) = (first.centre(), frame(Settings::default()));
    // In a hall, on the plane between two, and on the corner of four.
    for eye in [middle, middle.with_x(first.max.x), first.max.with_y(middle.y)] {
        for look in [DVec3::new(1.0, 0.0, 1.0), DVec3::Z] {
            frame.cull(world, &[Camera::new(eye, eye + look, [1281, 721])]).unwrap();
            let stats = frame.stats();
            assert!(stats.cells > 1500 && stats.portal_tests < stats.cells * 3, "{stats:?} from {eye}");
        }
    }
}

#[test]
fn no_depth_or_distance_ends_the_flood() {
    let mut plot = Plot::default();
    let (rooms, _) = plot.suite::<2000>();
    let world = plot.builder.build();
    for flood in [Flood::Fast, Flood::Exact] {
        let mut frame = frame(Settings::default().with_flood(flood));
        frame.cull(&world, &[looking_in(-1.0)]).unwrap();
        assert!(frame.visibility(0).cells().eq(rooms));
    }
}

#[test]
fn an_eye_in_no_cell_gives_every_cell_the_full_view() {
    let mut plot = Plot::default();
    plot.suite::<3>();
    let (world, mut studio) = (plot.builder.build(), Studio::new());
    studio.verified(&world, Camera::new(DVec3::new(9.0, 6.0, 0.0), DVec3::new(0.0, 1.0, -6.0), SIZE));
    assert_eq!((studio.frame.visibility(0).eye_cell(), studio.frame.stats().cells), (None, 3));
}

#[test]
fn a_result_says_what_entered_and_left_and_why() {
    let mut plot = Plot::default();
    let ([a, b, c], doors) = plot.suite();
    plot.block(c, -10.0, -11.0, 0.2);
    let (mut world, mut frame) = (plot.builder.build(), frame(Settings::default()));
    let block = *world.objects_in(c).last().unwrap();

    frame.cull(&world, &[looking_in(-5.0)]).unwrap();
    assert!(frame.visibility(0).entered().eq([b, c]));
    assert_eq!(frame.visibility(0).route(&world, c), Some(vec![(doors[1], c)]));
    assert_eq!(frame.visibility(0).explain_object(&world, block), ObjectVerdict::Drawn(c));

    frame.cull(&world, &[looking_out(-5.0)]).unwrap();
    let seen = frame.visibility(0);
    assert!(seen.entered().eq([a]) && seen.left().eq([c]));
    assert_eq!(seen.explain_portal(&world, doors[1], b), PortalVerdict::OffScreen);
    assert_eq!(seen.explain_object(&world, block), ObjectVerdict::NoCellInView);

    assert!(world.are_connected(a, c));
    world.set_portal_open(doors[1], false).unwrap();
    frame.cull(&world, &[looking_in(-1.0)]).unwrap();
    assert_eq!(frame.visibility(0).explain_portal(&world, doors[1], b), PortalVerdict::Shut);
    assert!(frame.visibility(0).cells().eq([a, b]) && world.are_connected(a, b) && !world.are_connected(c, a));
}
