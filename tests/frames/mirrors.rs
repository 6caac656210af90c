//! Mirrors, and portals that lead elsewhere.

use viewcone::glam::{DAffine3, DVec3, Vec3, dvec3};
use viewcone::{
    Assets, Camera, CellFinder, CellId, Cone, Cull, DrawPath, Flood, Level, Material, Mesh, Occlusion, PixelVerdict,
    Projection, Samples, Settings, ViewKind, World,
};

use crate::support::Studio;
use crate::support::plot::{Plot, looking_in, middle_color, on_line, opening};

/// In the wall at this x, facing the middle of the room.
fn glass(x: f64) -> [DVec3; 4] {
    [(0.3, 1.5), (0.3, -1.5), (2.5, -1.5), (2.5, 1.5)].map(|(y, z)| dvec3(x, y, -2.0 - z * x.signum()))
}

fn red_box(plot: &mut Plot, cell: CellId, middle: Vec3) {
    let mut red = Material::new(Vec3::X);
    red.unlit = true;
    plot.put(cell, &Mesh::cuboid(middle - 0.2, middle + 0.2), red);
}

/// A house whose side walls are mirrors, with a door to the outdoors. A boulder runs through it, and
/// a red box stands behind an eye in its middle.
fn house() -> World {
    let mut plot = Plot::default();
    let room = plot.house(0.0, [true, false]);
    [-2.0, 2.0].into_iter().for_each(|x| plot.builder.add_mirror(room, &glass(x)).unwrap());
    plot.block(CellId::OUTDOORS, 1.0, -3.0, 0.3);
    plot.block(CellId::OUTDOORS, 9.0, 8.0, 9.0);
    red_box(&mut plot, room, Vec3::new(-1.0, 1.0, -3.0));
    plot.builder.build()
}

#[test]
fn a_mirror_shows_what_stands_behind_the_eye_on_its_own_side() {
    let (world, mut studio) = (house(), Studio::new());
    for (path, samples) in
        [(DrawPath::Direct, Samples::One), (DrawPath::Fixed, Samples::Four), (DrawPath::Count, Samples::One)]
    {
        studio.renderer.set_draw_path(path);
        studio.renderer.set_samples(samples);
        // The box's image is at x = 5, and to the left. The picture lies in a corner of its target.
        let capture = studio.verified(
            &world,
            Camera::new(on_line(-2.0), dvec3(2.0, 1.0, -2.0), [101, 41]).with_fov(30.0).with_offset([9, 4]),
        );
        let is_red = |x: usize| matches!(capture.rgba()[4 * (24 * 110 + 9 + x)..], [200..=255, 0..40, 0..40, ..]);
        assert_eq!([is_red(34), is_red(50), is_red(66)], [true, false, false], "{path:?}");
    }
    let repeats: Vec<_> = studio.frame.extra_views(&world).map(|view| view.kind).collect();
    assert_eq!(repeats, [1, 2, 3, 4].map(ViewKind::Mirror));
}

#[test]
fn facing_mirrors_that_show_the_outdoors_keep_the_ray_rule() {
    let (level, mut studio, mut outdoors) = (Level::from(house()), Studio::new(), 0);
    let plain = Settings::default();
    let ways = [
        plain,
        plain.with_occlusion(Occlusion::On),
        plain.with_flood(Flood::Exact).with_cone(Cone::Cpu),
        plain.with_cull(Cull::Frustum),
    ];
    for (at, probe) in level.probes(500, 1).into_iter().enumerate() {
        studio.frame.set_settings(ways[at % 4]);
        let camera = probe.camera([40, 30]);
        studio.verified(
            level.world(),
            if at % 11 == 0 { camera.with_projection(Projection::Orthographic { height: 1.0 }) } else { camera },
        );
        let reflections = (1..).take(studio.frame.stats().mirror_views as usize);
        outdoors +=
            reflections.filter(|&view| at % 4 < 3 && studio.frame.visibility(view).sees(CellId::OUTDOORS)).count();
    }
    assert!(outdoors > 30, "{outdoors}");
}

#[test]
fn the_verifier_catches_what_is_lost_in_a_mirror() {
    let (mut broken, sound, mut studio) = (house(), house(), Studio::new());
    broken.set_portal_open(sound.portals().next().unwrap(), false).unwrap();
    // The door is in view only in the mirror.
    let camera = Camera::new(dvec3(0.0, 1.5, -3.8), dvec3(2.0, 1.5, -1.9), [33, 33]).with_fov(20.0);
    let capture = studio.shoot(&broken, camera);
    assert!(matches!(
        studio.verifier.verify(&sound, &[camera], &capture)[0].pixels[33 * 16 + 16],
        PixelVerdict::Lost(_)
    ));
    studio.verified(&sound, camera);
}

#[test]
fn a_mirror_that_is_crowded_out_excuses_no_other() {
    // More small mirrors than a view has room for, and through the door a large one, or else a blank sheet.
    let gallery = |is_reflecting: bool| {
        let mut plot = Plot::default();
        let ([near, far], _) = plot.suite();
        let square = |middle: DVec3, half: f64| {
            [(-half, -half), (half, -half), (half, half), (-half, half)].map(|(x, y)| middle + dvec3(x, y, 0.0))
        };
        let (large, mut sheet) = (square(on_line(-6.0), 0.5), Mesh::default());
        sheet.add_polygon(&large.map(|corner| corner.as_vec3()));
        match is_reflecting {
            true => plot.builder.add_mirror(far, &large).unwrap(),
            false => plot.put(far, &sheet, Material::default()),
        }
        // Beside the sheet, the first of these has the large mirror's number, so it is kept out of view.
        let row = (0..20).map(|at| dvec3(f64::from(at) * 0.18 - 1.7, 2.2, -3.9));
        for middle in [on_line(-0.1)].into_iter().chain(row) {
            plot.builder.add_mirror(near, &square(middle, 0.08)).unwrap();
        }
        plot.builder.build()
    };
    let (sound, camera, mut studio) = (gallery(true), looking_in(-1.0), Studio::new());
    studio.verified(&sound, camera);
    assert!(studio.frame.stats().mirrors_left_blank > 0);

    let capture = studio.shoot(&gallery(false), camera);
    assert!(studio.frame.stats().mirrors_left_blank > 0);
    let pixels = studio.verifier.verify(&sound, &[camera], &capture).remove(0).pixels;
    assert!(matches!(pixels[pixels.len() / 2], PixelVerdict::Lost(_)), "{:?}", pixels[pixels.len() / 2]);
}

#[test]
fn a_portal_shows_a_sealed_room_elsewhere_even_after_an_export_or_a_search() {
    let mut plot = Plot::default();
    let (near, far) = (plot.room(0.0, [false; 2]), plot.room(-40.0, [false; 2]));
    red_box(&mut plot, far, Vec3::new(-1.0, 1.0, -42.0));
    // What lies behind the near room's back wall becomes the far room, seen from its east wall.
    let turn = DAffine3::from_translation(dvec3(2.0, 0.0, -42.0)) * DAffine3::from_rotation_y(90f64.to_radians());
    let transform = turn * DAffine3::from_translation(DVec3::Z * 4.0);
    assert!(
        plot.builder
            .add_portal_elsewhere(near, &opening(-4.0, 0.5), far, DAffine3::from_scale(DVec3::splat(2.0)))
            .is_err()
    );
    plot.builder.add_portal_elsewhere(near, &opening(-4.0, 0.5), far, transform).unwrap();
    let (mut level, folder) = (Level::from(plot.builder.build()), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("out.glb"), level.to_glb().unwrap()).unwrap();
    let [exported, mut found] =
        [(); 2].map(|()| Level::open(folder.path().join("out.glb"), &Assets::default()).unwrap());
    found.adopt_cells(CellFinder::new(found.world()).run().unwrap()).unwrap();
    for level in [level, exported, found] {
        let colour = middle_color(&Studio::new().verified(level.world(), looking_in(-1.0)));
        assert!(colour.abs_diff_eq(Vec3::X, 0.01), "{colour}");
    }
}

#[test]
fn a_recipe_with_mirrors_is_the_same_scene_with_mirrors_added() {
    let mut studio = Studio::new();
    for kind in ["offices,cells=12", "town,buildings=4"] {
        let [plain, mut level] = ["", ",mirrors=1"].map(|key| Level::generate(&format!("{kind}{key}")).unwrap());
        let [before, after] = [&plain, &level].map(|level| level.world().census());
        assert!(
            after.objects > before.objects
                && after.triangles - before.triangles == 2 * (after.objects - before.objects)
        );
        let views = level.probes(24, 2).into_iter().map(|probe| {
            studio.verified(level.world_mut(), probe.with_fov(100.0).camera([32, 24]));
            studio.frame.stats().mirror_views
        });
        assert!(views.sum::<u64>() > 0, "{kind}");
    }
}
