//! Shadows of lamps and of the sun.

use viewcone::glam::{DAffine3, DVec3, Vec3, dvec3};
use viewcone::{
    Bounds, Camera, Casters, CellId, Cone, Cull, DrawPath, Level, Light, Material, Mesh, Object, Settings, Shading,
    Surface, Target, Texture, Volume, World,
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
fn a_door_that_opens_and_shuts_lets_the_sun_in_there_alone() {
    let (mut plot, mut studio) = (Plot::default(), Studio::new().with(shadowed()));
    let room = plot.room(0.0, [true, false]);
    let door = plot.builder.add_portal(room, CellId::OUTDOORS, &crate::support::plot::doorway(0.0)).unwrap();
    let mut world = plot.builder.build();
    world.environment_mut().sun_direction = Vec3::new(0.0, 1.0, 1.0);
    for is_open in [false, true, false, true] {
        world.set_portal_open(door, is_open).unwrap();
        let is_lit = [0.0, 0.9, -0.9, 1.4, -1.4].map(|x| lights_at(&mut studio, &world, [x, -1.0]).0);
        assert_eq!(is_lit, [is_open, false, false, false, false]);
    }
}

#[test]
fn a_lamp_right_beside_a_door_casts_shadows_through_it_once_it_opens() {
    let mut plot = Plot::default();
    let ([_, second], doors) = plot.suite::<2>();
    plot.block(second, -4.9, -5.1, 0.2);
    plot.builder.add_light(Light::point(dvec3(0.0, 1.8, -3.97), Vec3::ONE, 6.0)).unwrap();
    let (mut world, mut studio) = (plot.builder.build(), Studio::new().with(shadowed()));
    world.set_portal_open(doors[0], false).unwrap();
    studio.shoot(&world, looking_in(-1.0));
    world.set_portal_open(doors[0], true).unwrap();
    assert_eq!([0.0, 1.2].map(|x| lights_at(&mut studio, &world, [x, -6.3]).1), [0, 1]);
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
    // Nothing in view lies in the face behind the camera, and the other five have two layers each.
    assert_eq!([faces(&world, -1.0), faces(&world, -1.0), faces(&world, -3.0)], [10, 0, 0]);
    world.set_transform(far, at(0.0, -14.0)).unwrap();
    world.set_portal_open(doors[2], false).unwrap();
    assert_eq!(faces(&world, -1.0), 0);
    world.set_portal_open(doors[0], false).unwrap();
    assert!((2..10).contains(&faces(&world, -1.0)), "only those that may see the door");
    world.set_light(lamp, Light::point(dvec3(0.0, 2.5, -2.0), Vec3::ONE, 5.0)).unwrap();
    assert_eq!([faces(&world, -13.0), faces(&world, -1.0)], [0, 8], "it waits until it is in view");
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
fn maps_that_are_kept_and_patched_equal_those_that_are_drawn_afresh() {
    for recipe in ["town,buildings=6,movers=60", "dungeon,cells=6,movers=20"] {
        let mut level = Level::generate(recipe).unwrap();
        let [mut kept, mut fresh] = [(); 2].map(|()| Studio::new().with(shadowed()));
        [&mut kept, &mut fresh].into_iter().for_each(|studio| studio.renderer.set_shading(Shading::Shadows));
        let (portals, mut random) = (Vec::from_iter(level.world().portals()), fastrand::Rng::with_seed(1));
        for camera in level.tour(400).into_iter().step_by(50).map(|stop| stop.camera([96, 54])) {
            // A lamp's map would be kept at the size that it had from the last place.
            for studio in [&mut kept, &mut fresh] {
                studio.frame = viewcone::Frame::default();
                studio.frame.set_settings(shadowed());
            }
            let [.., picture] = [(); 5].map(|()| {
                for _ in 0..portals.len().div_ceil(20) {
                    let portal = portals[random.usize(..portals.len())];
                    level.world_mut().set_portal_open(portal, random.u8(..4) > 0).unwrap();
                }
                kept.frame.capture(&mut level, &[camera], &mut kept.renderer).unwrap()
            });
            // A map's place in its texture changes the filter's rounding.
            let expected = fresh.shoot(level.world(), camera);
            let is_alike = picture.rgba().iter().zip(expected.rgba()).all(|(a, b)| a.abs_diff(*b) <= 4);
            assert!(is_alike, "{recipe} from {camera:?}");
        }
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
    let (mut plot, size) = (Plot::default(), [64, 36]);
    plot.builder.add_outdoors();
    let ground = Mesh::cuboid(Vec3::new(-9.0, -1.0, -9.0), Vec3::new(9.0, 0.0, 9.0));
    plot.put(CellId::OUTDOORS, &ground, Material::default());
    plot.block(CellId::OUTDOORS, 0.2, -0.2, 0.2);
    let (mut world, mut studio) = (plot.builder.build(), Studio::new().with(shadowed()));
    world.environment_mut().sun_direction = Vec3::new(0.1, 1.0, 0.07);
    studio.renderer.set_shading(Shading::Shadows);
    // The cascades follow the first camera, and the second shows the block's shadow from under it.
    let pictures = [0.0, 0.37, 1.6].map(|step| {
        let cameras = [
            Camera::new(dvec3(step, 1.6, 1.0), DVec3::ZERO, size),
            Camera::new(DVec3::Y * 0.7, DVec3::ZERO, size).with_offset([0, 36]),
        ];
        studio.frame.capture(&world, &cameras, &mut studio.renderer).unwrap().rgba()[4 * 64 * 36..].to_vec()
    });
    let sunlit = pictures[0].as_chunks::<4>().0.iter().filter(|[red, ..]| *red > 128).count();
    assert!(
        (100..64 * 36 - 100).contains(&sunlit),
        "{sunlit} pixels are in the sun, so there is no edge to hold still"
    );
    let differs = |other: &[u8]| other.iter().zip(&pictures[0]).filter(|(a, b)| a.abs_diff(**b) > 8).count();
    // Rounding may flip a texel whose centre is on an edge. Shimmer would change the edge's 70 pixels.
    let changed = [differs(&pictures[1]), differs(&pictures[2])];
    assert!(changed.iter().all(|&pixels| pixels <= 2), "{changed:?}");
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

#[test]
fn a_region_that_is_loaded_again_with_an_object_moved_gets_a_new_shadow() {
    let mut plot = Plot::default();
    let bounds = Bounds::new(dvec3(-2.0, 0.0, -4.0), dvec3(2.0, 3.0, 0.0));
    let room = plot.builder.add_cell(Volume::cuboid(bounds.min, bounds.max)).unwrap();
    let region = plot.builder.add_region(bounds, &[room]).unwrap();
    let floor = plot.mesh(&Mesh::cuboid(Vec3::new(-2.0, -0.1, -4.0), Vec3::new(2.0, 0.0, 0.0)), Material::default());
    let cube = plot.mesh(&Mesh::cuboid(Vec3::splat(-0.2), Vec3::splat(0.2)), Material::default());
    plot.builder.add_light(Light::point(dvec3(0.0, 2.0, -2.0), Vec3::ONE, 6.0)).unwrap();
    let (mut world, mut studio) = (plot.builder.build(), Studio::new().with(shadowed()));
    for (x, lamps) in [(-0.5, [0, 1]), (0.5, [1, 0])] {
        let mut content = world.content_for(region).unwrap();
        content.add_object(Object::new(floor, DAffine3::IDENTITY, room)).unwrap();
        content.add_object(Object::new(cube, DAffine3::from_translation(dvec3(x, 1.0, -2.0)), room)).unwrap();
        world.unload_region(region);
        world.load_region(content.finish()).unwrap();
        assert_eq!([-1.0, 1.0].map(|x| lights_at(&mut studio, &world, [x, -2.0]).1), lamps, "with the cube at {x}");
    }
}

#[test]
fn a_caster_has_the_lod_that_the_camera_picks() {
    let mut plot = Plot::default();
    let room = plot.room(0.0, [false; 2]);
    let (material, slab) = (plot.builder.add_material(Material::default()).unwrap(), |half: f32| {
        Mesh::cuboid(Vec3::new(-half, -0.01, -half), Vec3::new(half, 0.01, half))
    });
    // The lamp is a metre from it, and so would pick the finest.
    let mesh = plot.builder.add_mesh_with_levels(&slab(0.1), &[(1.5, slab(0.5))], material).unwrap();
    plot.builder.add_object(Object::new(mesh, DAffine3::from_translation(dvec3(0.0, 1.0, -2.0)), room)).unwrap();
    plot.builder.add_light(Light::point(dvec3(0.0, 2.0, -2.0), Vec3::ONE, 6.0)).unwrap();
    let world = plot.builder.build();
    for cone in [Cone::Gpu, Cone::Cpu] {
        let mut studio = Studio::new().with(shadowed().with_detail_levels(true).with_cone(cone));
        studio.renderer.set_shading(Shading::Shadows);
        let mut lamps_from = |x| {
            let camera = Camera::new(dvec3(x, 0.3, -2.0), dvec3(0.6, 0.0, -2.0), [9, 9]).with_fov(5.0);
            (middle_color(&studio.shoot(&world, camera)).y * 8.0).round()
        };
        assert_eq!([0.7, 1.9, 0.7].map(&mut lamps_from), [1.0, 0.0, 1.0], "{cone:?}");
    }
}

#[test]
fn the_gpu_culls_hundreds_of_faces_as_the_cpu_does_on_every_path() {
    for recipe in ["halls,cells=25,objects=400,lamps=1", "town,buildings=4"] {
        let level = Level::generate(&format!("{recipe},movers=30")).unwrap();
        let (camera, mut studio) = (level.spawns()[0].camera([64, 36]), Studio::new());
        let mut shoot = |path, cone| {
            studio.frame = viewcone::Frame::default();
            studio.frame.set_settings(shadowed().with_cone(cone));
            studio.renderer.set_draw_path(path);
            let picture = studio.shoot(level.world(), camera);
            let maps: Vec<_> = studio.frame.extra_views(level.world()).map(|map| map.triangles.unwrap()).collect();
            assert_eq!(maps.iter().sum::<u64>(), picture.report().shadow_triangles_drawn);
            assert!(studio.frame.stats().shadow_views > 100 || recipe.starts_with("town"));
            (picture, maps)
        };
        let (expected, triangles) = shoot(DrawPath::Direct, Cone::Cpu);
        for (path, cone) in [(DrawPath::Count, Cone::Gpu), (DrawPath::Fixed, Cone::Gpu), (DrawPath::Fixed, Cone::Cpu)] {
            let (picture, own) = shoot(path, cone);
            // A draw that pulls its vertices unpacks their normals itself, and rounds otherwise.
            let is_alike = picture.rgba().iter().zip(expected.rgba()).all(|(a, b)| a.abs_diff(*b) <= 1);
            assert!(is_alike, "{recipe} by {path:?} and {cone:?}");
            // Rounding may decide an object that barely touches a sample either way.
            assert!(own.iter().zip(&triangles).all(|(a, b)| a.abs_diff(*b) * 50 <= *b), "{own:?} and {triangles:?}");
        }
    }
}

#[test]
fn a_frame_that_is_drawn_learns_of_its_casters_two_frames_late() {
    let (level, mut studio) = (Level::generate("dungeon,cells=4").unwrap(), Studio::new().with(shadowed()));
    let (cameras, target) =
        ([level.spawns()[0].camera([8, 8])], Target::offscreen(studio.renderer.gpu(), [8, 8]).unwrap());
    let late = [(); 4].map(|()| {
        studio.frame.draw(level.world(), &cameras, &mut studio.renderer, &target).unwrap();
        studio.frame.stats().shadow_triangles_drawn
    });
    studio.renderer.finish().unwrap();
    let own: Vec<_> = studio.renderer.take_reports().map(|report| report.shadow_triangles_drawn).collect();
    assert!(own[0] > 0 && own[1..] == [0; 3] && late == [0, 0, own[0], 0], "{own:?} and {late:?}");
}
