//! Culling what is hidden within a cell.

use viewcone::glam::{DAffine3, DVec3, Vec3, Vec4};
use viewcone::{
    Camera, CellId, Cull, DrawPath, Level, Material, Mesh, Object, Occlusion, PixelVerdict, Sabotage, Samples,
    Settings, Surface, World,
};

use crate::support::Studio;
use crate::support::plot::{Plot, SIZE, assert_middle_depth, looking_in, on_line};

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
