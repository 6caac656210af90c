//! What a frame costs once everything has been seen once.

use viewcone::{Camera, Cone, DrawPath, Flood, Frame, Level, Occlusion, Samples, Settings, Target, Workers};

use crate::support::Studio;
use crate::support::allocations::allocators;

fn cameras(level: &Level) -> Vec<[Camera; 1]> {
    level.tour(200).into_iter().step_by(20).map(|viewpoint| [viewpoint.camera([96, 54])]).collect()
}

#[test]
fn a_steady_frame_on_the_cpu_allocates_nothing() {
    assert_eq!(allocators(|| drop(std::hint::black_box(vec![1]))).len(), 1, "the allocator counts");
    for (kind, flood) in [("offices,movers=3000", Flood::Fast), ("town,buildings=12,movers=100,rain=1", Flood::Exact)] {
        let (mut level, mut frame) = (Level::generate(kind).unwrap(), Frame::new(Workers::new(1)));
        frame.set_settings(Settings::default().with_flood(flood));
        let cameras = cameras(&level);
        let mut fly =
            |frames| cameras.iter().cycle().take(frames).for_each(|cameras| frame.cull(&mut level, cameras).unwrap());
        fly(1000);
        assert_eq!(allocators(|| fly(100)), [""; 0], "{kind}");
    }
}

#[test]
fn shadow_maps_that_are_drawn_again_and_again_allocate_nothing() {
    let (level, mut frame) = (Level::generate("town,buildings=4,movers=20").unwrap(), Frame::new(Workers::new(1)));
    let (cameras, mut world) = ([level.spawns()[0].camera([96, 54])], level.into_world());
    let doors: Vec<_> = world.portals().collect();
    frame.set_settings(Settings::default().with_shadows(true));
    let mut flap = || {
        for is_open in [false, true] {
            doors.iter().for_each(|&door| world.set_portal_open(door, is_open).unwrap());
            frame.cull(&world, &cameras).unwrap();
            assert!(frame.stats().shadow_views > 0);
        }
    };
    (0..4).for_each(|_| flap());
    assert_eq!(allocators(flap), [""; 0]);
}

#[test]
fn in_a_steady_drawn_frame_only_wgpu_allocates() {
    let (mut level, mut studio) = (Level::generate("town,buildings=6,movers=100").unwrap(), Studio::new());
    let (cameras, target) = (cameras(&level), Target::offscreen(studio.renderer.gpu(), [96, 54]).unwrap());
    for cone in [Cone::Gpu, Cone::Cpu] {
        studio.frame.set_settings(Settings::default().with_cone(cone));
        let mut fly = |frames| {
            for cameras in cameras.iter().cycle().take(frames) {
                studio.frame.draw(&mut level, cameras, &mut studio.renderer, &target).unwrap();
            }
        };
        fly(40);
        let (ours, theirs): (Vec<_>, Vec<_>) =
            allocators(|| fly(2)).into_iter().partition(|name| name.trim_start_matches('<').starts_with("viewcone"));
        assert_eq!(ours, [""; 0]);
        assert!(theirs.iter().any(|name| name.contains("wgpu")), "allocations are traced to their makers");
    }
}

#[test]
fn a_static_world_uploads_little_and_so_does_a_moving_one() {
    let mut studio = Studio::new();
    let mut most_uploaded = |kind| {
        let mut level = Level::generate(kind).unwrap();
        let upload = |cameras: &[Camera; 1]| {
            studio.frame.capture(&mut level, cameras, &mut studio.renderer).unwrap().report().upload_bytes
        };
        let cameras = cameras(&Level::generate(kind).unwrap());
        cameras.iter().map(upload).collect::<Vec<_>>()[1..].iter().copied().max().unwrap()
    };
    assert!(most_uploaded("offices,cells=500,objects=50000") <= 64 << 10);
    assert!(most_uploaded("offices,cells=500,objects=50000,movers=20000") <= 128 << 10);
}

#[test]
fn only_the_first_frame_compiles_pipelines_and_a_steady_one_creates_no_bind_group() {
    // The tour starts outdoors, so the mirrors, the lamps and the views through doors all come later.
    let level = Level::generate("town,buildings=2,mirrors=1").unwrap();
    let stops = level.tour(400).into_iter().step_by(25).chain(level.probes(8, 1));
    let (cameras, mut studio): (Vec<_>, _) = (stops.map(|stop| [stop.camera([32, 18])]).collect(), Studio::new());
    let target = Target::offscreen(studio.renderer.gpu(), [32, 18]).unwrap();
    for (path, shadows) in [(DrawPath::Count, true), (DrawPath::Fixed, false), (DrawPath::Direct, true)] {
        studio.renderer.set_draw_path(path);
        studio.frame.set_settings(Settings::default().with_shadows(shadows).with_occlusion(Occlusion::On));
        let mut lap = || {
            let draw = |cameras: &[Camera; 1]| {
                studio.frame.draw(level.world(), cameras, &mut studio.renderer, &target).unwrap();
                studio.renderer.finish().unwrap();
                let report = studio.renderer.take_reports().next().unwrap();
                [report.pipelines_compiled, report.bind_groups_created]
            };
            cameras.iter().map(draw).collect::<Vec<_>>()
        };
        let first = lap();
        assert!(first[1..].iter().all(|[pipelines, _]| *pipelines == 0), "{path:?}: {first:?}");
        assert!(path == DrawPath::Direct || first[0].iter().all(|&count| count > 0), "both are counted");
        // Lists grow in one lap, and two sets of marks take turns.
        let fourth = [(); 3].map(|()| lap())[2].clone();
        assert!(fourth.iter().all(|&made| made == [0, 0]), "{path:?}: {fourth:?}");
    }
}

#[test]
fn gpu_memory_follows_what_is_made_replaced_and_dropped() {
    let [small, large] =
        ["town,buildings=2", "town,buildings=2,movers=20000"].map(|kind| Level::generate(kind).unwrap());
    let mut studio = Studio::new();
    let mut held = |level: &Level, size, samples, shadows| {
        let (cameras, target) =
            ([small.spawns()[0].camera(size)], Target::offscreen(studio.renderer.gpu(), size).unwrap());
        studio.renderer.set_samples(samples);
        studio.frame.set_settings(Settings::default().with_shadows(shadows).with_occlusion(Occlusion::Off));
        for _ in 0..3 {
            studio.frame.draw(level.world(), &cameras, &mut studio.renderer, &target).unwrap();
        }
        studio.renderer.gpu_memory()
    };
    let first = held(&small, [64, 36], Samples::One, false);
    // A pixel has four bytes of depth. With four samples, each has those and four of colour.
    assert_eq!(held(&small, [128, 72], Samples::One, false), first + (128 * 72 - 64 * 36) * 4);
    assert_eq!(held(&small, [64, 36], Samples::Four, false), first + 64 * 36 * (4 * 8 - 4));
    assert_eq!(held(&small, [64, 36], Samples::One, false), first);
    let [most, again] = [&large, &small].map(|level| held(level, [64, 36], Samples::One, false));
    assert!(most > first + 20_000 * 96 && again < most - 20_000 * 96, "the large level's tables come and go");
    assert!(held(&small, [64, 36], Samples::One, true) > again + (1 << 20));
}
