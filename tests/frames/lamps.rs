//! Clustered lighting, and the counts of what pixels cost.

use viewcone::glam::{DAffine3, DVec3, Vec3, dvec3};
use viewcone::{
    Camera, Capture, CellId, Cone, Cull, DrawPath, Level, Light, Material, Mesh, Object, Projection, Samples, Settings,
    Shading, World,
};

use crate::support::Studio;
use crate::support::plot::{Plot, looking_in, middle_color};

/// A lamp, as its documentation describes it.
struct Lamp {
    position: DVec3,
    color: Vec3,
    range: f64,
    /// Its axis, and where it starts and ends fading.
    spot: Option<(DVec3, f64, f64)>,
}

impl Lamp {
    fn scattered(random: &mut fastrand::Rng) -> Self {
        let mut about = || DVec3::from([(); 3].map(|()| random.f64() * 2.0 - 1.0));
        let (position, axis) = (about() * dvec3(12.0, 0.7, 12.0) + DVec3::Y, (about() - DVec3::Y).normalize());
        let (range, outer) =
            (if random.u32(..50) == 0 { 30.0 } else { 0.5 + random.f64() * 2.0 }, 0.2 + random.f64() * 1.7);
        let color = Vec3::from([(); 3].map(|()| random.f32() * 0.3));
        Self { position, color, range, spot: random.bool().then_some((axis, outer * 0.5, outer)) }
    }

    /// What it adds to a level white floor.
    fn light_on(&self, point: DVec3) -> Vec3 {
        let (way, distance) = ((point - self.position).normalize(), point.distance(self.position));
        let fade =
            |(axis, inner, outer): (DVec3, f64, f64)| (axis.dot(way) - outer.cos()) / (inner.cos() - outer.cos());
        let (cone, window) =
            (self.spot.map_or(1.0, fade).clamp(0.0, 1.0), (1.0 - (distance / self.range).powi(4)).max(0.0));
        self.color * (1.5 / (distance * distance + 0.5) * (window * cone).powi(2) * -way.y) as f32
    }
}

/// A white floor about `origin`, with no light but these lamps'.
fn floor_under(lamps: &[Lamp], origin: DVec3) -> World {
    let mut plot = Plot::default();
    plot.builder.add_outdoors();
    let floor =
        plot.mesh(&Mesh::cuboid(Vec3::new(-14.0, -1.0, -14.0), Vec3::new(14.0, 0.0, 14.0)), Material::new(Vec3::ONE));
    plot.builder.add_object(Object::new(floor, DAffine3::from_translation(origin), CellId::OUTDOORS)).unwrap();
    for lamp in lamps {
        let light = Light::point(origin + lamp.position, lamp.color, lamp.range);
        plot.builder.add_light(lamp.spot.map_or(light, |(axis, inner, outer)| light.spot(axis, inner, outer))).unwrap();
    }
    let mut world = plot.builder.build();
    let sky = world.environment_mut();
    (sky.sun, sky.zenith, sky.horizon, sky.haze_distance) = (Vec3::ZERO, Vec3::ZERO, Vec3::ZERO, f32::MAX);
    world
}

fn scattered(count: usize) -> Vec<Lamp> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..count).map(|_| Lamp::scattered(&mut random)).collect()
}

/// With the point that each pixel shows.
fn points_of(
    capture: &Capture,
    eye: DVec3,
    look: DVec3,
    projection: Projection,
) -> impl Iterator<Item = (DVec3, [u8; 4])> {
    let (forward, [width, height]) = ((look - eye).normalize(), capture.size().map(f64::from));
    let right = forward.cross(DVec3::Y).normalize();
    let pixels = capture.depths().iter().zip(capture.rgba().as_chunks().0).enumerate();
    pixels.filter(|(_, (depth, _))| depth.is_finite()).map(move |(at, (&depth, &color))| {
        let (x, y, depth) = (at as f64 % width + 0.5, (at as f64 / width).floor() + 0.5, f64::from(depth));
        let half = match projection {
            Projection::Perspective { fov } => (fov.to_radians() * 0.5).tan() * depth,
            Projection::Orthographic { height } => height * 0.5,
            _ => unreachable!(),
        };
        let aside = right * (2.0 * x - width) + right.cross(forward) * (height - 2.0 * y);
        (eye + forward * depth + aside * half / height, color)
    })
}

#[test]
fn every_pixel_has_the_light_of_all_lamps_on_every_path_and_far_from_the_origin() {
    let (lamps, mut studio, mut random) = (scattered(300), Studio::new(), fastrand::Rng::with_seed(2));
    let paths = [(DrawPath::Count, Cone::Gpu), (DrawPath::Fixed, Cone::Gpu), (DrawPath::Direct, Cone::Cpu)];
    let projections = [60.0, 150.0, 5.0].map(|fov| Projection::Perspective { fov });
    for origin in [DVec3::ZERO, dvec3(5e6, 0.0, -5e6)] {
        let world = floor_under(&lamps, origin);
        for (projection, (path, cone)) in projections
            .into_iter()
            .chain([Projection::Orthographic { height: 9.0 }])
            .flat_map(|own| paths.map(|path| (own, path)))
        {
            let [eye, look] = [5.0, 0.0].map(|y| dvec3(random.f64() * 20.0 - 10.0, y, random.f64() * 20.0 - 10.0));
            let camera = Camera::new(origin + eye, origin + look, [75, 42]).with_projection(projection);
            studio.renderer.set_draw_path(path);
            studio.frame.set_settings(Settings::default().with_cone(cone));
            let picture = studio.shoot(&world, camera);
            let on_top: Vec<_> =
                points_of(&picture, eye, look, projection).filter(|(point, _)| point.y.abs() < 1e-3).collect();
            assert!(on_top.len() > 200, "{camera:?}");
            for (point, color) in on_top {
                let linear: Vec3 = lamps.iter().map(|lamp| lamp.light_on(point)).sum();
                let encode = |own: f32| {
                    if own < 0.003_130_8 { own * 12.92 } else { 1.055 * own.min(1.0).powf(1.0 / 2.4) - 0.055 }
                };
                let is_close = (0..3).all(|at| (encode(linear[at]) * 255.0 - f32::from(color[at])).abs() <= 2.0);
                assert!(is_close, "{color:?} for {linear} at {point}, by {path:?} from {camera:?}");
            }
        }
    }
}

#[test]
fn a_fragment_tests_the_lamps_near_it_and_counting_changes_no_pixel() {
    let small: Vec<_> = scattered(1000).into_iter().filter(|lamp| lamp.range < 3.0).collect();
    let (world, mut studio) = (floor_under(&small, DVec3::ZERO), Studio::new());
    let (eye, look, projection) = (dvec3(0.0, 6.0, 1.0), DVec3::ZERO, Projection::Perspective { fov: 60.0 });
    let camera = Camera::new(eye, look, [320, 180]).with_projection(projection);
    let plain = studio.shoot(&world, camera);
    assert_eq!((plain.report().fragments, plain.report().lamp_tests), (None, None));

    studio.renderer.set_counting(true);
    let [first, second] = [(); 2].map(|()| studio.shoot(&world, camera));
    assert!(first.rgba() == plain.rgba());
    let (fragments, tests) = (first.report().fragments.unwrap(), first.report().lamp_tests.unwrap());
    assert_eq!((fragments, Some(tests)), (320 * 180, second.report().lamp_tests));
    let lighting = |(point, _)| small.iter().filter(|lamp| lamp.light_on(point) != Vec3::ZERO).count() as u64;
    let needed: u64 = points_of(&first, eye, look, projection).map(lighting).sum();
    assert!(
        (needed..5 * needed).contains(&tests) && tests * 30 < fragments * small.len() as u64,
        "{tests} for {needed}"
    );
}

#[test]
fn hidden_fragments_count_whatever_is_drawn_first() {
    for zs in [[-1.5, -2.0, -2.5], [-2.5, -2.0, -1.5]] {
        let mut plot = Plot::default();
        let room = plot.room(0.0, [false; 2]);
        zs.into_iter().for_each(|z| plot.block(room, z, z - 0.1, 0.9));
        let mut studio = Studio::new();
        studio.renderer.set_counting(true);
        let (world, camera) = (plot.builder.build(), looking_in(-1.0).with_fov(20.0));
        for shading in [Shading::Lit, Shading::Overdraw] {
            studio.renderer.set_shading(shading);
            let report = studio.shoot(&world, camera).report();
            assert_eq!((report.fragments, report.lamp_tests), (Some(4 * 49 * 37), Some(0)), "{shading:?}");
        }
    }
}

#[test]
fn an_object_in_two_rooms_keeps_the_lamps_of_its_own_when_that_is_out_of_view() {
    let mut plot = Plot::default();
    let ([_, second], doors) = plot.suite::<2>();
    plot.block(second, -3.0, -5.0, 0.3);
    plot.builder.add_light(Light::point(dvec3(0.0, 2.9, -4.5), Vec3::splat(5.0), 4.0)).unwrap();
    let mut world = plot.builder.build();
    world.set_portal_open(doors[0], false).unwrap();
    world.environment_mut().ambient = Vec3::ZERO;
    let camera = Camera::new(dvec3(0.0, 2.0, -3.3), dvec3(0.0, 1.0, -3.2), [9, 9]).with_fov(10.0);
    let [culled, whole] = [Cull::Portal, Cull::None]
        .map(|cull| middle_color(&Studio::new().with(Settings::default().with_cull(cull)).shoot(&world, camera)));
    assert!(culled == whole && culled.y > 0.05, "{culled} and {whole}");
}

#[test]
fn the_lamps_that_a_flood_admits_give_the_picture_that_all_do() {
    let marked = ["offices,cells=16,lamps=1,mirrors=1", "dungeon,cells=10", "town,buildings=5"];
    for (recipe, finds_cells) in marked.map(|recipe| (recipe, false)).into_iter().chain([("dungeon,cells=6", true)]) {
        let mut level = Level::generate(&format!("{recipe},movers=30")).unwrap();
        let stops = level.tour(400);
        if finds_cells {
            let cells = level.cell_finder().unwrap().run().unwrap();
            level.adopt_cells(cells).unwrap();
        }
        let [mut culled, mut whole] =
            [Cull::Portal, Cull::Frustum].map(|cull| Studio::new().with(Settings::default().with_cull(cull)));
        // It shows how many lamps reach each pixel, however faintly.
        [&mut culled, &mut whole].into_iter().for_each(|studio| studio.renderer.set_shading(Shading::Shadows));
        for stop in stops.into_iter().step_by(if finds_cells { 8 } else { 40 }) {
            let camera = stop.camera([96, 54]).in_cell(None);
            let picture = culled.frame.capture(&mut level, &[camera], &mut culled.renderer).unwrap();
            assert!(picture.rgba() == whole.shoot(level.world(), camera).rgba(), "{recipe} from {camera:?}");
        }
    }
}

#[test]
fn a_camera_has_the_same_lamps_wherever_it_lies_in_the_target() {
    let (world, mut studio) = (floor_under(&scattered(300), DVec3::ZERO), Studio::new());
    let camera = Camera::new(dvec3(0.0, 6.0, 1.0), DVec3::ZERO, [75, 42]);
    for samples in [Samples::One, Samples::Four] {
        studio.renderer.set_samples(samples);
        let both = studio.frame.capture(&world, &[camera, camera.with_offset([0, 42])], &mut studio.renderer).unwrap();
        let (upper, lower) = both.rgba().split_at(4 * 75 * 42);
        assert!(upper.iter().zip(lower).all(|(a, b)| a.abs_diff(*b) <= 1), "{samples:?}");
    }
}
