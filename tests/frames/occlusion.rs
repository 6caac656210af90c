//! Culling what is hidden within a cell.

use viewcone::glam::{DAffine3, DVec3, Vec3, Vec4};
use viewcone::{
    Camera, CellId, Cull, DrawPath, Level, Material, Mesh, Object, Occlusion, PixelVerdict, Sabotage, Samples,
    Settings, Surface, World,
};

use crate::support::plot::{Plot, SIZE, assert_middle_depth, looking_in, on_line};
use crate::support::{Studio, run};

fn occluding() -> Studio {
    Studio::new().with(Settings::default().with_occlusion(Occlusion::On))
}

/// Outdoors, a screen 3 m from the origin and a block behind it.
fn screened(surface: Surface) -> World {
    let mut plot = Plot::default();
    let mut material = Material::default();
    (material.color, material.surface) = (Vec4::new(1.0, 1.0, 1.0, 0.2), surface);
    plot.put(CellId::OUTDOORS, &Mesh::cuboid(Vec3::new(-2.0, -1.0, -3.1), Vec3::new(2.0, 3.0, -3.0)), material);
    plot.block(CellId::OUTDOORS, -9.0, -9.5, 0.5);
    plot.builder.build()
}

#[test]
fn a_first_frame_culls_what_a_near_wall_hides_and_not_what_glass_or_a_hole_shows() {
    let hidden = occluding().verified(&screened(Surface::Opaque), looking_in(0.0));
    assert_eq!([hidden.drawn(0), hidden.occluded(0)].map(<[_]>::len), [1, 1]);
    assert_eq!([hidden.report().objects_drawn, hidden.report().objects_occluded], [1, 1]);
    for surface in [Surface::Blend, Surface::Cutout(0.5)] {
        let seen = occluding().verified(&screened(surface), looking_in(0.0));
        assert_eq!(seen.drawn(0).len(), 2);
        assert_middle_depth(&seen, 9.0);
    }
}

#[test]
fn what_a_mover_or_a_door_uncovers_shows_in_that_same_frame() {
    let mut plot = Plot::default();
    let ([near, far], portals) = plot.suite();
    plot.block(far, -7.0, -7.2, 0.2);
    let leaf = plot.mesh(&Mesh::cuboid(Vec3::new(-0.7, -1.0, 0.0), Vec3::new(0.7, 1.2, 0.05)), Material::default());
    let (mut world, mut studio) = (plot.builder.build(), occluding());
    let [shut, aside] = [0.0, 1.3].map(|x| DAffine3::from_translation(on_line(-3.9).with_x(x)));
    let door = world.add_mover(Object::new(leaf, shut, near)).unwrap();
    for shuts_portal in [false, true] {
        world.set_transform(door, shut).unwrap();
        world.set_portal_open(portals[0], !shuts_portal).unwrap();
        let [.., before] = [(); 3].map(|()| studio.verified(&world, looking_in(-1.0)));
        assert_eq!(before.occluded(0).len(), usize::from(!shuts_portal));
        world.set_transform(door, aside).unwrap();
        world.set_portal_open(portals[0], true).unwrap();
        assert_middle_depth(&studio.verified(&world, looking_in(-1.0)), 6.0);
    }
}

/// Outdoors, screens at z = -1 and z = -4, and a row of small blocks behind both.
fn twice_screened() -> World {
    let mut plot = Plot::default();
    for front in [-1.0, -4.0] {
        plot.block(CellId::OUTDOORS, front, front - 0.1, 9.0);
    }
    for front in (0..20u8).map(|at| -6.0 - f32::from(at) * 0.1) {
        plot.block(CellId::OUTDOORS, front, front - 0.05, 0.3);
    }
    plot.builder.build()
}

#[test]
fn a_short_step_through_a_wall_is_a_cut() {
    let (world, mut studio) = (twice_screened(), occluding());
    // With the history of the first camera, nothing would hide the blocks from the last.
    let drawn = [-0.8, -0.9, -1.2].map(|z| studio.verified(&world, looking_in(z)).drawn(0).len());
    assert_eq!(drawn, [2, 1, 1]);
    assert_eq!(studio.verified(&world, looking_in(-1.21)).drawn(0).len(), 1);
}

#[test]
fn history_lasts_through_a_walk_until_a_camera_is_marked_as_a_cut() {
    // Only history makes occluders of tiles this small, and it takes two frames to drop the block.
    let mut plot = Plot::default();
    for [x, y] in (0..100u8).map(|at| [at % 10, at / 10].map(|step| f32::from(step) * 0.3)) {
        let corner = Vec3::new(x - 1.5, y - 0.5, -4.0);
        plot.put(CellId::OUTDOORS, &Mesh::cuboid(corner, corner + Vec3::new(0.35, 0.35, 0.01)), Material::default());
    }
    plot.block(CellId::OUTDOORS, -9.0, -9.5, 0.5);
    let (world, mut studio) = (plot.builder.build(), occluding());
    let steps = [(0.0, false), (0.1, false), (1.0, false), (1.1, false), (1.2, true)];
    let occluded = steps.map(|(z, is_cut)| studio.verified(&world, looking_in(z).with_cut(is_cut)).occluded(0).len());
    assert_eq!(occluded, [0, 0, 1, 1, 0]);

    let folder = tempfile::tempdir().unwrap();
    let frames = steps.map(|(z, cut)| serde_json::json!({"eye": [0, 1, z], "look": [0, 1, -9], "cut": cut}));
    std::fs::write(folder.path().join("path.json"), serde_json::json!({"version": 1, "frames": frames}).to_string())
        .unwrap();
    std::fs::write(folder.path().join("tiles.glb"), Level::from(world).to_glb().unwrap()).unwrap();
    run(
        folder.path(),
        "bench tiles.glb --cells marked --occlusion on --path path.json --size 49x37 --json report.json",
        0,
    );
    let report: serde_json::Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("report.json")).unwrap()).unwrap();
    let occluded = report["series"]["counts"]["objects_occluded"].as_array().unwrap();
    assert_eq!(Vec::from_iter(occluded[2..].iter().map(|count| count.as_f64().unwrap())), [1.0, 1.0, 0.0]);
}

#[test]
fn a_tour_of_found_rooms_marks_its_jumps() {
    let mut level = crate::models::doors::flat(true).load();
    let found = level.cell_finder().unwrap().run().unwrap();
    level.adopt_cells(found).unwrap();
    let tour = level.tour(100);
    assert!(!tour[0].cut && (2..10).contains(&tour.iter().filter(|stop| stop.cut).count()));
    assert!(tour.windows(2).all(|pair| pair[1].cut || pair[0].eye.distance(pair[1].eye) < 0.5));
}

#[test]
fn the_verifier_catches_a_pyramid_that_is_wrong() {
    let (level, mut studio) = (Level::generate("halls,cells=64").unwrap(), occluding());
    let cameras = [level.spawns()[0].camera([96, 54])];
    studio.renderer.sabotage(Some(Sabotage::Pyramid));
    let capture = studio.shoot(level.world(), cameras[0]);
    let pixels = studio.verifier.verify(level.world(), &cameras, &capture).remove(0).pixels;
    assert!(pixels.iter().any(|pixel| matches!(pixel, PixelVerdict::Lost(_))));
}

#[test]
fn occlusion_changes_no_depth_at_any_size_or_place_on_paths_or_after_cuts() {
    let (mut on, mut off) = (occluding(), Studio::new().with(Settings::default().with_occlusion(Occlusion::Off)));
    let mut random = fastrand::Rng::with_seed(3);
    for kind in ["town,buildings=12,movers=100", "halls,cells=100,movers=100", "offices,cells=30", "dungeon,cells=30"] {
        let (mut level, mut occluded) = (Level::generate(kind).unwrap(), 0);
        let stops: Vec<_> = level.tour(60).into_iter().step_by(4).chain(level.probes(15, 2)).collect();
        for stops in stops.chunks(5) {
            let (size, offset) = ([random.u32(1..150), random.u32(1..90)], [random.u32(..9), random.u32(..9)]);
            let cull = random.choice([Cull::Portal, Cull::Portal, Cull::Frustum]).unwrap();
            let samples = random.choice([Samples::One, Samples::Four]).unwrap();
            on.renderer.set_draw_path(random.choice([DrawPath::Count, DrawPath::Fixed]).unwrap());
            for studio in [&mut on, &mut off] {
                studio.frame.set_settings(studio.frame.settings().with_cull(cull));
                studio.renderer.set_samples(samples);
            }
            for stop in stops {
                let camera = stop.camera(size).with_offset(offset);
                let culled = on.frame.capture(&mut level, &[camera], &mut on.renderer).unwrap();
                assert!(culled.depths() == off.shoot(level.world(), camera).depths(), "{kind}: {camera:?}");
                occluded += culled.report().objects_occluded;
            }
        }
        assert!(occluded > 0, "{kind}");
    }
}

#[test]
fn what_covers_no_sample_or_faces_away_is_not_drawn() {
    let mut plot = Plot::default();
    let sheet = |x: f32, side: f32| [(x, 1.0), (x + side, 1.0), (x + side, 1.0 + side), (x, 1.0 + side)];
    let mut turned = sheet(-1.0, 0.5);
    turned.reverse();
    // The last lies between the middle pixel and its neighbours.
    for corners in [sheet(1.0, 0.5), turned, sheet(0.05, 0.02).map(|(x, y)| (x, y + 0.05))] {
        let mut mesh = Mesh::default();
        mesh.add_polygon(&corners.map(|(x, y)| Vec3::new(x, y, -4.0)));
        plot.put(CellId::OUTDOORS, &mesh, Material::default());
    }
    let world = plot.builder.build();
    assert_eq!(Studio::new().verified(&world, looking_in(0.0)).drawn(0).len(), 3);
    assert_eq!(occluding().verified(&world, looking_in(0.0)).drawn(0).len(), 1);
}

#[test]
fn an_observer_is_shown_just_what_the_camera_drew() {
    let (world, mut studio) = (screened(Surface::Opaque), occluding());
    studio.renderer.set_observer(Some(Camera::new(on_line(-14.0), DVec3::Y, SIZE)));
    for _ in 0..2 {
        assert_middle_depth(&studio.shoot(&world, looking_in(0.0)), 10.9);
    }
}

#[test]
fn the_flood_keeps_out_of_houses_behind_other_houses() {
    let level = Level::generate("town,buildings=200").unwrap();
    let [on, off] = [Occlusion::On, Occlusion::Off].map(|occlusion| {
        let mut studio = Studio::new().with(Settings::default().with_occlusion(occlusion));
        let [_, second] =
            [level.tour(60)[59].camera([160, 90]); 2].map(|camera| studio.verified(level.world(), camera));
        (studio.frame.stats().cells, second.report().triangles_drawn)
    });
    assert!(on.0 * 2 < off.0 && on.1 * 2 < off.1, "{on:?} against {off:?}");
}
