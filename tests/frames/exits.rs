//! Objects that cannot fail the aperture test are drawn without it, and look the same.

use viewcone::glam::{DAffine3, DQuat, DVec3, Vec3};
use viewcone::{Camera, Capture, CellId, Cone, Gpu, Level, Mesh, Object, Projection, World};

use crate::support::plot::{Plot, SIZE, assert_middle_depth, looking_in, looking_out};
use crate::support::{Studio, unoccluded};

/// Draws with the exits on both paths, and with a shader that ignores them.
struct Trial {
    studios: [Studio; 3],
    /// The triangles that took the test with the exits, and without.
    tested: [u64; 2],
    /// The pixels that differed, in all its pictures.
    changed: usize,
}

impl Trial {
    fn new() -> Self {
        let gpu = Gpu::open().unwrap();
        let mut testing_all = gpu.clone();
        testing_all.edit_shaders("is_needed = reaches_an_exit(", "_ = reaches_an_exit(");
        let studio = |gpu, cone| Studio::on(gpu).with(unoccluded().with_cone(cone));
        let studios = [studio(&gpu, Cone::Gpu), studio(&gpu, Cone::Cpu), studio(&testing_all, Cone::Gpu)];
        Self { studios, tested: [0; 2], changed: 0 }
    }

    #[track_caller]
    fn shoot(&mut self, world: &World, camera: Camera) -> Capture {
        let [on_gpu, on_cpu, reference] = self.studios.each_mut().map(|studio| studio.shoot(world, camera));
        assert_eq!(on_gpu.report().aperture_triangles, on_cpu.report().aperture_triangles, "from {camera:?}");
        for capture in [&on_gpu, &on_cpu] {
            let pixel = |capture: &Capture, at: usize| (capture.depths()[at], capture.rgba().as_chunks::<4>().0[at]);
            let changed: Vec<_> =
                (0..capture.depths().len()).filter(|&at| pixel(capture, at) != pixel(&reference, at)).collect();
            // A rasteriser snaps corners, so the test may drop a pixel of a floor's very end as past the doorway.
            self.changed += changed.len();
            assert!(self.changed <= 4, "{changed:?} from {camera:?}");
            if !changed.is_empty() {
                let verdict = self.studios[0].verifier.verify(world, &[camera], capture).remove(0);
                assert!(changed.iter().all(|&at| !verdict.pixels[at].is_error()), "{changed:?} from {camera:?}");
            }
        }
        self.tested[0] += on_gpu.report().aperture_triangles;
        self.tested[1] += reference.report().aperture_triangles;
        on_gpu
    }

    #[track_caller]
    fn assert_spares(&self, share: f64) {
        assert!((self.tested[0] as f64) < self.tested[1] as f64 * (1.0 - share), "{:?}", self.tested);
    }
}

#[test]
fn only_what_reaches_through_the_door_takes_the_test() {
    let mut trial = Trial::new();
    // A block that belongs to the room alone, ending before the doorway, in it and beyond it.
    let tested = [-0.1, 0.0, 0.001].map(|front| {
        let mut plot = Plot::default();
        let room = plot.house(0.0, [true, false]);
        let block =
            plot.mesh(&Mesh::cuboid(Vec3::new(-0.2, 0.5, -0.5), Vec3::new(0.2, 1.5, front)), Default::default());
        plot.builder.add_object(Object::new(block, DAffine3::IDENTITY, room).confined()).unwrap();
        trial.shoot(&plot.builder.build(), looking_out(-3.0)).report().aperture_triangles
    });
    assert_eq!(tested, [tested[0], tested[0], tested[0] + 12]);
    trial.assert_spares(0.0);
}

#[test]
fn exits_that_do_not_fit_the_list_still_hide() {
    let mut plot = Plot::default();
    for front in (0..60).map(|at| -6.0 * f64::from(at)) {
        plot.house(front, [true, true]);
    }
    plot.house(-360.0, [true, false]);
    plot.block(CellId::OUTDOORS, -361.0, -362.0, 1.5);
    let (world, camera) = (plot.builder.build(), looking_in(2.0).with_fov(1.0));
    assert_middle_depth(&Trial::new().shoot(&world, camera), 366.0);
}

#[test]
fn random_boxes_on_either_side_look_the_same() {
    let (mut trial, mut random) = (Trial::new(), fastrand::Rng::with_seed(21));
    let mut point = |low: DVec3, high: DVec3| low + (high - low) * DVec3::new(random.f64(), random.f64(), random.f64());
    let (low, high) = (DVec3::new(-1.9, 0.1, -12.0), DVec3::new(1.9, 2.4, 2.0));
    let mut plot = Plot::default();
    let cells = [plot.house(0.0, [true, true]), plot.house(-6.0, [true, true]), CellId::OUTDOORS];
    let cube = plot.mesh(&Mesh::cuboid(Vec3::NEG_ONE, Vec3::ONE), Default::default());
    for at in 0..90 {
        let (size, turn) = (point(DVec3::splat(0.02), DVec3::new(0.2, 0.2, 0.8)), point(-DVec3::ONE, DVec3::ONE));
        let transform =
            DAffine3::from_scale_rotation_translation(size, DQuat::from_scaled_axis(turn), point(low, high));
        let object = Object::new(cube, transform, cells[at % 3]);
        plot.builder.add_object(if at % 2 == 0 { object.confined() } else { object }).unwrap();
    }
    let world = plot.builder.build();
    for at in 0..150 {
        let camera = Camera::new(point(low, high), point(low, high), SIZE);
        trial.shoot(
            &world,
            if at % 3 == 0 { camera.with_projection(Projection::Orthographic { height: 1.5 }) } else { camera },
        );
    }
    trial.assert_spares(0.1);
}

#[test]
fn a_town_with_mirrors_and_seals_looks_the_same() {
    for recipe in ["town,buildings=6,mirrors=1,movers=30", "town,buildings=12,stream=20"] {
        let (mut trial, mut level) = (Trial::new(), Level::generate(recipe).unwrap());
        for viewpoint in level.tour(300).into_iter().step_by(10) {
            let camera = viewpoint.camera([96, 54]);
            viewcone::Frame::default().cull(&mut level, &[camera]).unwrap();
            trial.shoot(level.world(), camera);
        }
        trial.assert_spares(0.1);
    }
}
