use std::path::Path;

use image::{Rgb, RgbImage};

use super::house::{self, CAMERA};
use super::{assert_has, printed, viewcone};

fn render(folder: &Path, flags: &str) -> RgbImage {
    printed(&mut viewcone(folder, &format!("render house.glb {CAMERA} --size 480x270 --out out.png {flags}")), 0);
    image::open(folder.join("out.png")).unwrap().into_rgb8()
}

/// Where a point lands for [`CAMERA`], by a pinhole's arithmetic.
fn pixel_of(picture: &RgbImage, [x, y, z]: [f64; 3]) -> Rgb<u8> {
    let scale = 135.0 / 30f64.to_radians().tan() / (3.0 - z);
    picture[((240.0 + x * scale) as u32, (135.0 - (y - 1.6) * scale) as u32)]
}

#[test]
fn portals_are_outlined_where_they_are_in_the_colour_of_their_state() {
    let folder = house::folder();
    let (plain, marked) = (render(folder.path(), ""), render(folder.path(), "--overlay portals"));
    let Rgb([red, green, _]) = pixel_of(&marked, [0.6, 1.6, -4.0]);
    assert!(green > 200 && red < 110, "the open door's edge is green, not {red},{green}");
    let Rgb([red, green, _]) = pixel_of(&marked, [3.0, 1.6, -2.8]);
    assert!(red > 200 && green < 120, "the shut door's edge is red, not {red},{green}");
    assert_eq!(pixel_of(&marked, [0.0, 1.6, -4.0]), pixel_of(&plain, [0.0, 1.6, -4.0]));
}

#[test]
fn every_overlay_shows_something_of_its_own() {
    let folder = house::folder();
    let mut pictures = vec![render(folder.path(), "--observer 4,14,6")];
    for overlay in ["portals", "views", "cones", "spheres", "cells", "overdraw", "map", "lamp-tests"] {
        let picture = render(folder.path(), &format!("--observer 4,14,6 --overlay {overlay}"));
        // The legend, in the bottom left, is not enough.
        let differs = |other: &RgbImage| {
            picture.enumerate_pixels().filter(|&(x, y, pixel)| (x > 240 || y < 180) && *pixel != other[(x, y)]).count()
                > 30
        };
        assert!(pictures.iter().all(differs), "{overlay} adds nothing");
        pictures.push(picture);
    }
}

#[test]
fn an_observer_sees_only_what_the_camera_did_not_cull() {
    let folder = house::folder();
    let is_red_wall = |flags: &str| {
        let Rgb([red, green, _]) =
            render(folder.path(), &format!("--observer 0,3,0 --observer-look 0,3,4 {flags}"))[(240, 100)];
        red > 60 && green < 30
    };
    assert!(is_red_wall("--cull none") && !is_red_wall("--cull portal"));
}

#[test]
fn overlays_that_cannot_be_had_are_refused() {
    let folder = house::folder();
    for (flags, part) in [("--overlay cells,overdraw", "choose one"), ("--observer 0,1.6,0", "bad observer")] {
        let command = format!("render house.glb {CAMERA} --out out.png {flags}");
        assert_has(&printed(&mut viewcone(folder.path(), &command), 2), part);
    }
}
