//! Filtering, wrapping and multisampling.

use viewcone::glam::{Vec2, Vec3};
use viewcone::{Camera, Capture, CellId, Filter, Level, Material, Mesh, Samples, Surface, Texture, World, Wrap};

use crate::support::Studio;
use crate::support::plot::{Plot, looking_in, on_line};

/// An unlit sheet with these corners, and a grey texture of this size.
fn sheet(corners: [Vec3; 4], side: u32, grey: impl Fn(u32, u32) -> u8, change: impl Fn(&mut Material)) -> World {
    let (mut plot, mut mesh, mut material) = (Plot::default(), Mesh::default(), Material::new(Vec3::ONE));
    let texels: Vec<u8> = (0..side * side).map(|at| grey(at % side, at / side)).flat_map(|g| [g, g, g, 255]).collect();
    material.texture = Some(plot.builder.add_texture(Texture::new(side, side, &texels).unwrap()));
    material.unlit = true;
    change(&mut material);
    mesh.add_polygon(&corners);
    mesh.uvs = vec![Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];
    plot.put(CellId::OUTDOORS, &mesh, material);
    plot.builder.build()
}

/// Half a metre before the origin, and a little narrower than the view from there.
fn upright() -> [Vec3; 4] {
    [(-0.35, 0.7), (0.35, 0.7), (0.35, 1.3), (-0.35, 1.3)].map(|(x, y)| Vec3::new(x, y, -0.5))
}

/// The reds of the pixels that show a surface.
fn reds(capture: &Capture) -> Vec<u8> {
    let pixels = capture.rgba().chunks(4).zip(capture.depths());
    pixels.filter_map(|(pixel, depth)| depth.is_finite().then_some(pixel[0])).collect()
}

fn seen(world: &World) -> Vec<u8> {
    let reds = reds(&Studio::new().shoot(world, looking_in(0.0)));
    assert!(reds.len() > 1000);
    reds
}

#[test]
fn a_fine_checker_mixes_in_linear_light() {
    let world = sheet(upright(), 512, |x, y| [0, 255][(x + y) as usize % 2], |_| {});
    assert!(seen(&world).iter().all(|red| red.abs_diff(188) <= 3));
}

/// An upright sheet that is green where `is_there`, and has holes of magenta. Its texture repeats so many times.
fn leaves([width, height]: [u32; 2], repeats: f32, surface: Surface, is_there: impl Fn(u32, u32) -> bool) -> World {
    let (mut plot, mut mesh, mut material) = (Plot::default(), Mesh::default(), Material::new(Vec3::ONE));
    let texel = |at: u32| if is_there(at % width, at / width) { [0, 200, 0, 255] } else { [255, 0, 255, 0] };
    let texels: Vec<u8> = (0..width * height).flat_map(texel).collect();
    material.texture = Some(plot.builder.add_texture(Texture::new(width, height, &texels).unwrap()));
    (material.unlit, material.surface) = (true, surface);
    mesh.add_polygon(&upright());
    mesh.uvs = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y].map(|uv| uv * repeats).into();
    plot.put(CellId::OUTDOORS, &mesh, material);
    plot.builder.build()
}

#[test]
fn a_cutout_keeps_its_cover_and_its_colour_at_any_distance() {
    let mut studio = Studio::new();
    let whole = reds(&studio.shoot(&leaves([1, 1], 1.0, Surface::Opaque, |_, _| true), looking_in(0.0))).len();
    let strewn = |x: u32, y: u32| fastrand::Rng::with_seed(u64::from(x / 4 * 1000 + y / 4)).f32() < 0.25;
    let fence = |x: u32, y: u32| x.is_multiple_of(16) || y.is_multiple_of(16);
    for (is_there, share) in [(strewn as fn(u32, u32) -> bool, 0.25), (fence, 0.12)] {
        for (size, cutoff) in [([256, 256], 0.5), ([640, 48], 0.5), ([256, 256], 0.8), ([128, 128], 0.3)] {
            for repeats in [0.3, 1.0, 1.5, 3.7, 211.3] {
                let capture = studio.shoot(&leaves(size, repeats, Surface::Cutout(cutoff), is_there), looking_in(0.0));
                let reds = reds(&capture);
                let cover = reds.len() as f32 / whole as f32 / share;
                assert!(reds.iter().all(|&red| red < 10));
                // A high cutoff thins the finest level, which is as the file has it.
                let least = if cutoff > 0.5 { 0.2 } else { 0.5 };
                let is_finest = cutoff > 0.5 && repeats < 1.0;
                assert!(
                    is_finest || (least..2.0).contains(&cover),
                    "{cover} of {share}: {size:?}, {cutoff}, {repeats}"
                );
            }
        }
    }
}

#[test]
fn the_holes_of_a_blended_texture_add_no_colour() {
    let mut studio = Studio::new();
    let mut reds = |is_there: &dyn Fn(u32, u32) -> bool| {
        let capture = studio.shoot(&leaves([256, 256], 1.0, Surface::Blend, is_there), looking_in(0.0));
        capture.rgba().iter().step_by(4).map(|&red| f64::from(red).powf(2.2)).sum::<f64>()
    };
    let [none, half, all] = [reds(&|_, _| false), reds(&|x, _| x % 2 == 0), reds(&|_, _| true)];
    assert!(((half - all) / (none - all) - 0.5).abs() < 0.05, "{none}, {half} and {all}");
}

#[test]
fn nearest_texels_stay_sharp() {
    let world =
        sheet(upright(), 3, |x, y| [0, 255][(x + y) as usize % 2], |material| material.filter = Filter::Nearest);
    let reds = seen(&world);
    let blurred = reds.iter().filter(|red| (20..235).contains(*red)).count();
    assert!(blurred * 5 < reds.len() && reds.iter().any(|&red| red > 250), "{blurred} of {}", reds.len());
}

#[test]
fn a_clamped_edge_takes_nothing_from_the_far_one_in_any_mipmap() {
    let world = sheet(upright(), 1024, |x, _| [0, 255][x as usize / 512], |material| material.wrap = [Wrap::Clamp; 2]);
    let reds = seen(&world);
    assert!(reds[0] <= 3 && reds[reds.len() - 1] >= 252, "{} and {}", reds[0], reds[reds.len() - 1]);
}

#[test]
fn anisotropy_keeps_the_stripes_of_a_floor_seen_aslant() {
    let floor = [(-1.0, -6.0), (1.0, -6.0), (1.0, -8.0), (-1.0, -8.0)].map(|(x, z)| Vec3::new(x, 0.0, z));
    let world = sheet(floor, 256, |x, _| [0, 255][x as usize / 16 % 2], |_| {});
    let [plain, sharp] = [1, 16].map(|anisotropy| {
        let mut studio = Studio::new();
        studio.renderer.set_anisotropy(anisotropy);
        let reds = reds(&studio.shoot(&world, Camera::new(on_line(0.0), on_line(-1.0), [256, 192])));
        reds.windows(2).map(|pair| u32::from(pair[0].abs_diff(pair[1]))).sum::<u32>()
    });
    assert!(sharp > plain * 3 / 2, "{sharp} against {plain}");
}

#[test]
fn four_samples_smooth_edges_and_each_keeps_the_ray_rule() {
    let slanted = [(-0.3, 0.75), (0.25, 0.8), (0.3, 1.25), (-0.25, 1.2)].map(|(x, y)| Vec3::new(x, y, -0.5));
    let (world, mut studio) = (sheet(slanted, 1, |_, _| 0, |_| {}), Studio::new());
    let [one, four] = [Samples::One, Samples::Four].map(|samples| {
        studio.renderer.set_samples(samples);
        reds(&studio.verified(&world, looking_in(0.0))).iter().filter(|&&red| red > 30).count()
    });
    assert!(one == 0 && four > 20, "{one} and {four} pixels are mixed");

    let town = Level::generate("town,buildings=6").unwrap();
    for probe in town.probes(20, 4) {
        studio.verified(town.world(), probe.camera([64, 36]));
    }
}
