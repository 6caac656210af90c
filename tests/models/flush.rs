//! Faces that lie in one plane, and glass behind glass.

use std::fmt::Write;

use viewcone::glam::{DQuat, DVec3, dvec3};
use viewcone::{Camera, Cone, DrawPath, Level, Occlusion, Projection, Settings};

use super::open;
use crate::support::Studio;

const LIBRARY: &str = "newmtl red\nKd 1 0 0\nnewmtl green\nKd 0 1 0\nnewmtl blue\nKd 0 0 1
newmtl pink\nKd 1 0 0\nd 0.8\nnewmtl cyan\nKd 0 0 1\nd 0.8\n";

/// Rectangles that face up, each with its material, its height, and its least and greatest x and z. All are then turned.
fn level(turn: DQuat, sheets: &[(&str, f64, [f64; 4])]) -> Level {
    let mut text = "mtllib flush.mtl\n".to_owned();
    for (at, &(material, y, [left, right, back, front])) in sheets.iter().enumerate() {
        writeln!(text, "o sheet{at}\nusemtl {material}").unwrap();
        for (x, z) in [(left, front), (right, front), (right, back), (left, back)] {
            let DVec3 { x, y, z } = turn * dvec3(x, y, z);
            writeln!(text, "v {x} {y} {z}").unwrap();
        }
        text += "f -4 -3 -2 -1\n";
    }
    open(&[("flush.obj", text.as_bytes()), ("flush.mtl", LIBRARY.as_bytes())]).unwrap()
}

/// The strongest of red, green and blue in each pixel.
fn hues(rgba: &[u8]) -> impl Iterator<Item = usize> {
    rgba.as_chunks::<4>().0.iter().map(|pixel| (0..3).max_by_key(|&channel| pixel[channel]).unwrap())
}

#[test]
fn the_smallest_of_flush_faces_wins_every_pixel_on_every_path() {
    let (mut studio, mut random) = (Studio::new(), fastrand::Rng::with_seed(1));
    let sheets = [
        ("green", 0.0, [-9.0, 9.0, -8.0, 9.0]),
        ("red", 0.0, [-4.0, 3.0, -3.0, 4.0]),
        ("blue", 0.0, [-30.0, 31.0, -32.0, 30.0]),
    ];
    for turn in [DQuat::IDENTITY, DQuat::from_scaled_axis(dvec3(0.3, 0.7, -0.2))] {
        let level = level(turn, &sheets);
        for (path, cone) in [(DrawPath::Count, Cone::Gpu), (DrawPath::Fixed, Cone::Gpu), (DrawPath::Direct, Cone::Cpu)]
        {
            studio.renderer.set_draw_path(path);
            studio.frame.set_settings(Settings::default().with_cone(cone).with_occlusion(Occlusion::On));
            for at in 0..12 {
                let eye = turn * dvec3(random.f64() * 8.0 - 4.0, 2.0 + random.f64() * 4.0, random.f64() * 8.0 - 4.0);
                let projection = if at % 3 == 0 {
                    Projection::Orthographic { height: 0.8 }
                } else {
                    Projection::Perspective { fov: 8.0 }
                };
                let picture =
                    studio.verified(level.world(), Camera::new(eye, DVec3::ZERO, [48, 48]).with_projection(projection));
                assert!(hues(picture.rgba()).all(|hue| hue == 0), "by {path:?} from {eye} with {projection:?}");
            }
        }
    }
}

#[test]
fn a_small_pane_mixes_rightly_with_either_end_of_a_long_one() {
    let mut studio = Studio::new();
    for (x, y, front) in [(1.0, -1.0, 0), (19.0, -1.0, 0), (1.0, 1.0, 2), (19.0, 1.0, 2)] {
        let sheets = [("pink", 0.0, [0.0, 20.0, -2.0, 2.0]), ("cyan", y, [x - 1.0, x + 1.0, -1.0, 1.0])];
        let level = level(DQuat::IDENTITY, &sheets);
        for from in [-3.0, 0.0, 3.0, 10.0 - x] {
            let camera = Camera::new(dvec3(x + from, 5.0, 0.1), dvec3(x, y, 0.0), [9, 9]).with_fov(2.0);
            assert!(hues(studio.shoot(level.world(), camera).rgba()).all(|hue| hue == front), "{x}, {y} from {from}");
        }
    }
}

#[test]
fn a_mat_and_a_decal_stay_on_a_long_carpet_that_runs_behind_the_eye() {
    let mut studio = Studio::new();
    for top in ["red", "pink"] {
        let floor = [("blue", 0.0, [-30.0, 31.0, -32.0, 30.0]), ("green", 0.0, [-2.0, 2.0, -20.0, 20.0])];
        let level = level(DQuat::IDENTITY, &[floor[0], floor[1], (top, 0.0, [-1.5, 1.5, -1.5, 1.5])]);
        for z in (0..12).map(|step| 0.01 + f64::from(step) * 0.5) {
            let picture = studio.verified(level.world(), Camera::new(dvec3(0.1, 1.6, z), DVec3::ZERO, [161, 91]));
            let middle = hues(picture.rgba()).skip(45 * 161 + 70).take(21);
            assert!(middle.into_iter().all(|hue| hue == 0), "{top} from {z}");
        }
    }
}
