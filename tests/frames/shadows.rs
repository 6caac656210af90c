//! Shadows of lamps and of the sun.

use viewcone::glam::{DAffine3, DVec3, Vec3, dvec3};
use viewcone::{
    Camera, Casters, CellId, Cull, Level, Light, Material, Mesh, Object, Settings, Shading, Surface, Texture, World,
};

use crate::support::Studio;
use crate::support::plot::{Plot, looking_in, middle_color};

fn shadowed() -> Settings {
    Settings::default().with_shadows(true)
}

/// Whether the sun reaches the floor here, and how many lamps do.
fn lights_at(studio: &mut Studio, world: &World, [x, z]: [f64; 2]) -> (bool, u32) {
    studio.renderer.set_shading(Shading::Shadows);
    let colour = middle_color(&studio.shoot(world, Camera::new(dvec3(x, 0.3, z), dvec3(x, 0.0, z), [9, 9])));
    (colour.x > 0.5, (colour.y * 8.0).round() as u32)
}

#[test]
fn sunlight_falls_through_a_door_and_what_runs_through_the_room_casts_nothing_in_it() {
    let mut studio = Studio::new().with(shadowed());
    for has_shell in [true, false] {
        let mut plot = Plot::default();
        let room = if has_shell { plot.house(0.0, [true, false]) } else { plot.room(0.0, [true, false]) };
        if !has_shell {
            plot.builder.add_portal(room, CellId::OUTDOORS, &crate::support::plot::doorway(0.0)).unwrap();
        }
        plot.block(CellId::OUTDOORS, -0.2, -0.6, 1.0);
        let mut world = plot.builder.build();
        world.environment_mut().sun_direction = Vec3::new(0.0, 1.0, 1.0);
        // The door is 1 m wide and 2 m high.
        for (place, is_lit) in [
            ([0.0, -1.0], true),
            ([0.4, -1.9], true),
            ([0.0, -2.1], false),
            ([0.6, -1.0], false),
            ([1.9, -0.05], false),
        ] {
            assert_eq!(lights_at(&mut studio, &world, place).0, is_lit, "{place:?}, {has_shell}");
        }
    }
}

#[test]
fn a_cutout_casts_its_shape_and_glass_nothing() {
    let mut plot = Plot::default();
    let room = plot.room(0.0, [false; 2]);
    let texture = plot.builder.add_texture(Texture::new(2, 1, &[255, 255, 255, 255, 255, 255, 255, 0]).unwrap());
    for (z, surface) in [(-1.9, Surface::Cutout(0.5)), (-2.6, Surface::Blend)] {
        let corners = [(-0.5, 0.5), (0.5, 0.5), (0.5, 0.0), (-0.5, 0.0)];
        let (mut mesh, mut material) = (Mesh::default(), Material::default());
        mesh.add_polygon(&corners.map(|(x, depth)| Vec3::new(x, 1.0, z + depth)));
        mesh.uvs = corners.map(|(x, _)| (x + 0.5, 0.5).into()).into();
        (material.texture, material.surface) = (Some(texture), surface);
        plot.put(room, &mesh, material);
    }
    plot.builder.add_light(Light::point(dvec3(0.0, 2.0, -2.0), Vec3::ONE, 6.0)).unwrap();
    let (world, mut studio) = (plot.builder.build(), Studio::new().with(shadowed()));
    assert_eq!(
        [[-0.5, -1.3], [0.5, -1.3], [-0.5, -2.7]].map(|place| lights_at(&mut studio, &world, place).1),
        [0, 1, 1]
    );
}

#[test]
fn a_map_is_drawn_again_only_when_something_in_its_reach_changes() {
    let mut plot = Plot::default();
    let ([first, _, _, last], doors) = plot.suite::<4>();
    let cube = plot.mesh(&Mesh::cuboid(Vec3::splat(-0.1), Vec3::splat(0.1)), Material::default());
    let (mut world, mut studio) = (plot.builder.build(), Studio::new().with(shadowed()));
    let at = |x, z| DAffine3::from_translation(dvec3(x, 1.0, z));
    let lamp = world.add_light(Light::point(dvec3(0.0, 2.0, -2.0), Vec3::ONE, 5.0)).unwrap();
    let [near, far] =
        [(-2.0, first), (-14.0, last)].map(|(z, cell)| world.add_mover(Object::new(cube, at(1.0, z), cell)).unwrap());
    let mut faces = |world: &World, z: f64| {
        studio.shoot(world, looking_in(z));
        studio.frame.stats().shadow_views
    };
    assert_eq!([faces(&world, -1.0), faces(&world, -1.0), faces(&world, -3.0)], [6, 0, 0]);
    world.set_transform(far, at(0.0, -14.0)).unwrap();
    world.set_portal_open(doors[2], false).unwrap();
    assert_eq!(faces(&world, -1.0), 0);
    world.set_portal_open(doors[0], false).unwrap();
    assert_eq!(faces(&world, -1.0), 6);
    world.set_light(lamp, Light::point(dvec3(0.0, 2.5, -2.0), Vec3::ONE, 5.0)).unwrap();
    assert_eq!([faces(&world, -13.0), faces(&world, -1.0)], [0, 6], "it waits until it is in view");
    world.set_transform(near, at(0.0, -2.0)).unwrap();
    assert!((1..=2).contains(&faces(&world, -1.0)));
    // Another renderer has none of the maps.
    studio.renderer = Studio::new().renderer;
    assert_eq!([[0.0, -2.0], [1.0, -2.0]].map(|place| lights_at(&mut studio, &world, place).1), [0, 1]);
}

#[test]
fn culling_casters_changes_no_pixel_and_shadows_agree_with_their_rays() {
    for recipe in
        ["offices,cells=16,lamps=1,mirrors=1", "dungeon,cells=10", "halls,cells=9,lamps=1", "town,buildings=5"]
    {
        let mut level = Level::generate(&format!("{recipe},movers=12")).unwrap();
        let [mut culled, mut whole] =
            [Cull::Portal, Cull::Frustum].map(|cull| Studio::new().with(shadowed().with_cull(cull)));
        let (mut triangles, mut compared, mut disagreeing) = ([0; 2], 0, 0);
        [&mut culled, &mut whole].into_iter().for_each(|studio| studio.renderer.set_shading(Shading::Shadows));
        for stop in level.tour(200).into_iter().step_by(40) {
            let camera = stop.camera([96, 54]);
            let picture = culled.frame.capture(&mut level, &[camera], &mut culled.renderer).unwrap();
            assert!(picture.rgba() == whole.shoot(level.world(), camera).rgba(), "{recipe} from {camera:?}");
            triangles = [0, 1].map(|at| triangles[at] + [&culled, &whole][at].frame.stats().shadow_triangles_drawn);
            let verdict = culled.verifier.verify_shadows(level.world(), &camera, &picture);
            (compared, disagreeing) = (compared + verdict.compared, disagreeing + verdict.disagreeing);
        }
        // No wall of an open hall comes between a lamp and what is in its range.
        assert!(triangles[0] < triangles[1] || recipe.starts_with("halls"), "{recipe}: {triangles:?}");
        assert!(compared > 3000 && disagreeing * 100 < compared, "{recipe}: {disagreeing} of {compared}");
    }
}

#[test]
fn shadow_rays_catch_a_picture_that_has_no_shadows() {
    let (level, mut studio) = (Level::generate("dungeon,cells=10").unwrap(), Studio::new());
    studio.renderer.set_shading(Shading::Shadows);
    let camera = level.spawns()[0].camera([96, 54]);
    let picture = studio.shoot(level.world(), camera);
    let verdict = studio.verifier.verify_shadows(level.world(), &camera, &picture);
    assert!(verdict.disagreeing * 20 > verdict.compared, "{verdict:?}");
}

#[test]
fn the_suns_shadows_hold_still_while_the_eye_moves() {
    let (level, mut studio) = (Level::generate("town,buildings=5").unwrap(), Studio::new().with(shadowed()));
    studio.renderer.set_shading(Shading::Shadows);
    let (start, size) = (level.spawns()[0], [64, 36]);
    // The cascades follow the first camera, and the second shows them.
    let pictures = [0.0, 0.37, 1.6].map(|step| {
        let cameras = [
            Camera::new(start.eye + DVec3::X * step, start.look, size),
            Camera::new(start.eye + DVec3::Y * 3.0, start.eye + DVec3::Z * 0.1, size)
                .with_fov(30.0)
                .with_offset([0, 36]),
        ];
        studio.frame.capture(level.world(), &cameras, &mut studio.renderer).unwrap().rgba()[4 * 64 * 36..].to_vec()
    });
    let differs = |other: &[u8]| other.iter().zip(&pictures[0]).filter(|(a, b)| a.abs_diff(**b) > 8).count();
    assert_eq!([differs(&pictures[1]), differs(&pictures[2])], [0, 0]);
}

#[test]
fn maps_shrink_when_the_atlas_is_full_and_the_frame_says_so() {
    let (level, mut frame) =
        (Level::generate("halls,cells=400,objects=0,lamps=1").unwrap(), viewcone::Frame::default());
    frame.set_settings(shadowed());
    frame.cull(level.world(), &[level.spawns()[0].with_fov(20.0).camera([1280, 720])]).unwrap();
    let (stats, texels) =
        (frame.stats(), frame.extra_views(level.world()).map(|view| view.size[0].pow(2)).sum::<u32>());
    assert!(stats.shadow_maps_shrunk > 0 && texels <= 1024 * 1024, "{stats:?}");
    assert_eq!(frame.extra_views(level.world()).count() as u64, stats.lamps_in_view);
}

#[test]
fn a_host_gets_the_casters_that_a_light_can_see() {
    let mut plot = Plot::default();
    let ([first, second, _], doors) = plot.suite::<3>();
    let (mut world, mut casters) = (plot.builder.build(), Casters::default());
    let lamp = Light::point(dvec3(0.0, 1.0, -2.0), Vec3::ONE, 5.0);
    assert_eq!(casters.of_lamp(&world, &lamp), [world.objects_in(first), world.objects_in(second)].concat());
    world.set_portal_open(doors[0], false).unwrap();
    assert_eq!(casters.of_lamp(&world, &lamp), world.objects_in(first));

    let mut plot = Plot::default();
    let room = plot.house(0.0, [true, false]);
    let world = plot.builder.build();
    let mut has_room = |sun: DVec3| casters.of_sun(&world, sun, world.bounds()).contains(&world.objects_in(room)[0]);
    assert_eq!([has_room(dvec3(0.0, 1.0, 1.0)), has_room(dvec3(0.0, 1.0, -1.0))], [true, false]);
}
