//! The verifier can fail, and blames the right party.

use viewcone::glam::Vec3;
use viewcone::{CellId, Material, Mesh, PixelVerdict, World};

use crate::support::Studio;
use crate::support::plot::{Plot, doorway, looking_in, opening};

/// Draws one world and judges the picture by another, whose objects are the same.
fn judge(drawn: &World, judged: &World, z: f64) -> Vec<PixelVerdict> {
    let (mut studio, camera) = (Studio::new(), looking_in(z));
    let capture = studio.shoot(drawn, camera);
    studio.verifier.verify(judged, &[camera], &capture).remove(0).pixels
}

fn two_rooms(half_width: f64) -> World {
    let mut plot = Plot::default();
    let (near, far) = (plot.room(0.0, [false, true]), plot.room(-4.0, [true, false]));
    plot.builder.add_portal(near, far, &opening(-4.0, half_width)).unwrap();
    plot.put(far, &Mesh::cuboid(Vec3::new(0.7, 0.9, -7.0), Vec3::new(0.9, 1.1, -6.9)), Material::default());
    plot.builder.build()
}

#[test]
fn it_catches_a_flood_that_skips_a_portal() {
    let (mut broken, sound) = (two_rooms(0.5), two_rooms(0.5));
    broken.set_portal_open(sound.portals().next().unwrap(), false).unwrap();
    let pixels = judge(&broken, &sound, -1.0);
    assert!(matches!(pixels[pixels.len() / 2], PixelVerdict::Lost(_)));
    assert!(judge(&sound, &sound, -1.0).iter().all(|&pixel| pixel == PixelVerdict::Right));
}

#[test]
fn it_catches_a_flood_whose_view_is_too_narrow() {
    let lost = judge(&two_rooms(0.3), &two_rooms(0.5), -1.0).into_iter().filter(|pixel| pixel.is_error()).count();
    assert!((1..=4).contains(&lost), "only the small box is lost, not {lost} pixels");
}

#[test]
fn it_catches_terrain_drawn_indoors() {
    let build = |boulder_is_indoors: bool| {
        let mut plot = Plot::default();
        let room = plot.house(0.0, [true, false]);
        plot.block(if boulder_is_indoors { room } else { CellId::OUTDOORS }, -1.0, -2.0, 0.3);
        plot.builder.build()
    };
    let pixels = judge(&build(true), &build(false), 3.0);
    assert_eq!(pixels[pixels.len() / 2], PixelVerdict::Wrong);
}

#[test]
fn a_hole_with_no_portal_is_a_leak_and_a_mesh_through_a_wall_a_stray() {
    let mut plot = Plot::default();
    let (near, far) = (plot.room(0.0, [false, true]), plot.room(-4.0, [true, true]));
    plot.room(-8.0, [true, false]);
    plot.builder.add_portal(near, far, &doorway(-4.0)).unwrap();
    plot.put(far, &Mesh::cuboid(Vec3::new(1.0, 0.5, -5.0), Vec3::new(1.5, 1.5, -3.5)), Material::default());
    let world = plot.builder.build();
    let pixels = judge(&world, &world, -1.0);
    assert_eq!(pixels[pixels.len() / 2], PixelVerdict::Leak);
    assert!(pixels.contains(&PixelVerdict::Stray) && !pixels.iter().any(|pixel| pixel.is_error()));
}
