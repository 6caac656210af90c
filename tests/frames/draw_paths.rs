//! Every way of reaching the GPU gives the same picture, and every way of failing a clear error.

use viewcone::glam::{DAffine3, DVec3, Vec3, Vec4};
use viewcone::{
    Capture, Cone, Cull, DrawPath, FrameError, Gpu, Level, Material, Mesh, Object, RenderError, Settings, Surface,
    Target, wgpu,
};

use crate::support::plot::{Plot, assert_middle_depth, looking_in, middle_color};
use crate::support::{Studio, unoccluded};

fn gpu_with(change: impl FnOnce(&mut wgpu::DeviceDescriptor)) -> Gpu {
    let adapter = Gpu::open().unwrap().adapter().clone();
    let mut descriptor = Gpu::descriptor(&adapter);
    change(&mut descriptor);
    let (device, queue) = bevy_tasks::block_on(adapter.request_device(&descriptor)).unwrap();
    Gpu::new(&adapter, &device, &queue)
}

#[track_caller]
fn assert_same_picture(a: &Capture, b: &Capture) {
    assert!(a.depths() == b.depths() && a.drawn(0) == b.drawn(0));
    assert_eq!(a.report().triangles_drawn, b.report().triangles_drawn);
    let differing = a.rgba().iter().zip(b.rgba()).filter(|(a, b)| a.abs_diff(**b) > 1).count();
    assert!(differing <= 6, "{differing} channels differ");
}

#[test]
fn every_draw_path_gives_the_same_picture() {
    let level = Level::generate("town,buildings=12,movers=200").unwrap();
    let mut best = Studio::new();
    let mut plain = Studio::on(&gpu_with(|descriptor| *descriptor = Default::default())).with(unoccluded());
    assert_eq!(plain.renderer.draw_path(), DrawPath::Direct);
    for spawn in level.spawns() {
        let camera = spawn.camera([160, 90]);
        let ways = [
            (DrawPath::Count, Cone::Gpu),
            (DrawPath::Fixed, Cone::Gpu),
            (DrawPath::Count, Cone::Cpu),
            (DrawPath::Direct, Cone::Gpu),
        ];
        let pictures = ways.map(|(path, cone)| {
            best.renderer.set_draw_path(path);
            best.frame.set_settings(unoccluded().with_cone(cone));
            best.shoot(level.world(), camera)
        });
        pictures[1..].iter().for_each(|picture| assert_same_picture(&pictures[0], picture));
        assert_same_picture(&pictures[0], &plain.shoot(level.world(), camera));
    }
}

#[test]
fn a_world_larger_than_a_binding_or_a_dispatch_is_drawn_in_pages() {
    let mut level = Level::generate("halls,cells=400,objects=20000,movers=1500").unwrap();
    let small = gpu_with(|descriptor| {
        descriptor.required_limits.max_storage_buffer_binding_size = 1 << 16;
        descriptor.required_limits.max_compute_workgroups_per_dimension = 16;
    });
    let (mut whole, mut paged) = (Studio::new(), Studio::on(&small));
    for (viewpoint, cull) in level.tour(90).into_iter().step_by(30).zip([Cull::Portal, Cull::Frustum, Cull::Portal]) {
        let camera = viewpoint.camera([96, 54]);
        [&mut whole, &mut paged]
            .into_iter()
            .for_each(|studio| studio.frame.set_settings(Settings::default().with_cull(cull)));
        let in_pages = paged.frame.capture(&mut level, &[camera], &mut paged.renderer).unwrap();
        let at_once = whole.shoot(level.world(), camera);
        assert_same_picture(&at_once, &in_pages);
        assert!(in_pages.report().draw_calls > at_once.report().draw_calls * 4);
    }
}

#[test]
fn casters_that_outgrow_a_binding_or_a_dispatch_are_drawn_in_more_rounds() {
    let small = gpu_with(|descriptor| {
        descriptor.required_limits.max_storage_buffer_binding_size = 1 << 16;
        descriptor.required_limits.max_compute_workgroups_per_dimension = 16;
    });
    for (recipe, path) in
        [("halls,cells=9,objects=3000,lamps=1", DrawPath::Count), ("town,buildings=2", DrawPath::Fixed)]
    {
        let level = Level::generate(&format!("{recipe},movers=600")).unwrap();
        let [at_once, in_pages] = [Studio::new(), Studio::on(&small)].map(|studio| {
            let mut studio = studio.with(Settings::default().with_shadows(true));
            studio.renderer.set_draw_path(path);
            studio.shoot(level.world(), level.spawns()[0].camera([96, 54]))
        });
        assert_same_picture(&at_once, &in_pages);
        let triangles = [&at_once, &in_pages].map(|picture| picture.report().shadow_triangles_drawn);
        assert!(triangles[0] > 0 && triangles[0] == triangles[1], "{recipe}: {triangles:?}");
    }
}

#[test]
fn hundreds_of_blended_surfaces_are_sorted() {
    let mut plot = Plot::default();
    let ([room], _) = plot.suite();
    plot.pane(room, -3.9, Vec4::W, Surface::Opaque);
    let mut panes: Vec<_> = (0..301).map(|at| (-3.8 + at as f32 * 0.01, Vec3::AXES[at % 3])).collect();
    let expected = panes.iter().fold(Vec3::ZERO, |behind, (_, color)| behind.lerp(*color, 0.5));
    fastrand::Rng::with_seed(1).shuffle(&mut panes);
    panes.into_iter().for_each(|(z, color)| plot.pane(room, z, color.extend(0.5), Surface::Blend));
    let (world, mut studio) = (plot.builder.build(), Studio::new());
    let [gpu, cpu] = [Cone::Gpu, Cone::Cpu].map(|cone| {
        studio.frame.set_settings(Settings::default().with_cone(cone));
        studio.shoot(&world, looking_in(-0.1))
    });
    assert!(middle_color(&gpu).abs_diff_eq(expected, 0.02) && gpu.rgba() == cpu.rgba());
}

#[test]
fn the_fixed_path_runs_few_spare_commands_and_draws_what_overflows() {
    for recipe in ["offices", "town,buildings=100"] {
        let (level, mut counted, mut fixed) = (Level::generate(recipe).unwrap(), Studio::new(), Studio::new());
        fixed.renderer.set_draw_path(DrawPath::Fixed);
        // No earlier frame says how much room the first two need, so all their commands overflow.
        for stop in level.tour(12) {
            let [a, b] = [&mut counted, &mut fixed].map(|studio| studio.shoot(level.world(), stop.camera([96, 54])));
            assert_same_picture(&a, &b);
            assert!(b.report().indirect_commands <= 2 * b.report().needed_commands + 256, "{:?}", b.report());
        }
    }
}

#[test]
fn a_target_is_let_go_once_its_frame_is_finished() {
    let instance = Gpu::instance();
    let (level, mut studio) =
        (Level::generate("offices,cells=10").unwrap(), Studio::on(&Gpu::open_in(&instance, None).unwrap()));
    let held = || {
        let hub = instance.generate_report().unwrap().hub;
        hub.textures.num_kept_from_user + hub.texture_views.num_kept_from_user
    };
    let target = Target::offscreen(studio.renderer.gpu(), [64, 36]).unwrap();
    studio.frame.draw(level.world(), &[level.spawns()[0].camera([64, 36])], &mut studio.renderer, &target).unwrap();
    studio.renderer.finish().unwrap();
    let before = held();
    drop(target);
    assert_eq!(held(), before - 2);
}

#[test]
fn a_mirrored_object_shows_its_front() {
    let mut plot = Plot::default();
    let ([room], _) = plot.suite();
    let cube = plot.mesh(&Mesh::cuboid(Vec3::splat(-0.5), Vec3::splat(0.5)), Material::default());
    let mirrored =
        DAffine3::from_translation(DVec3::new(0.0, 1.0, -3.0)) * DAffine3::from_scale(DVec3::new(-1.0, 0.5, 1.0));
    plot.builder.add_object(Object::new(cube, mirrored, room)).unwrap();
    assert_middle_depth(&Studio::new().verified(&plot.builder.build(), looking_in(-0.5)), 2.0);
}

#[test]
fn failures_of_the_gpu_are_errors() {
    let level = Level::generate("offices,cells=10").unwrap();
    let cameras = [level.spawns()[0].camera([64, 36])];
    let capture = |studio: &mut Studio| studio.frame.capture(level.world(), &cameras, &mut studio.renderer).map(drop);

    let mut cramped = Studio::on(&gpu_with(|descriptor| descriptor.required_limits.max_buffer_size = 1 << 16));
    assert!(matches!(capture(&mut cramped), Err(FrameError::Render(RenderError::OverLimit { .. }))));

    let mut studio = Studio::new();
    let small = Target::offscreen(studio.renderer.gpu(), [8, 8]).unwrap();
    assert_eq!(
        studio.frame.draw(level.world(), &cameras, &mut studio.renderer, &small),
        Err(FrameError::OutsideTarget)
    );
    assert_eq!(capture(&mut studio), Ok(()));
    studio.renderer.gpu().device().destroy();
    assert_eq!(capture(&mut studio), Err(FrameError::Render(RenderError::DeviceLost)));
}
