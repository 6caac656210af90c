//! The verifier can fail, and blames the right party.

use viewcone::glam::{DVec3, Vec3, dvec3};
use viewcone::{Assets, Camera, CellId, Level, Material, Mesh, PixelVerdict, Projection, Volume, World};

use crate::gltf::author::Gltf;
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

#[test]
fn it_catches_a_flood_from_the_wrong_cell_and_believes_only_a_cell_that_can_be_right() {
    let mut plot = Plot::default();
    let (room, twin) = (plot.house(0.0, [false; 2]), plot.room(-1.0, [false; 2]));
    let elsewhere = plot.builder.add_cell(Volume::cuboid(DVec3::splat(10.0), DVec3::splat(12.0))).unwrap();
    let (world, mut studio) = (plot.builder.build(), Studio::new());
    let mut judge = |z, drawn_from, stated| {
        let capture = studio.shoot(&world, looking_in(z).in_cell(Some(drawn_from)));
        let verdict = studio.verifier.verify(&world, &[looking_in(z).in_cell(stated)], &capture).remove(0);
        (verdict.eye_cell.unwrap(), verdict.errors() > 0)
    };
    // Only the first room is here, though the outdoors runs through it.
    for stated in [None, Some(twin), Some(elsewhere)] {
        assert_eq!(judge(-0.5, CellId::OUTDOORS, stated), (room, true));
    }
    assert_eq!(judge(-0.5, CellId::OUTDOORS, Some(CellId::OUTDOORS)), (CellId::OUTDOORS, false));
    // Both rooms are here.
    for (own, other) in [(room, twin), (twin, room)] {
        assert_eq!(judge(-2.0, own, Some(own)), (own, false));
        assert_eq!(judge(-2.0, other, Some(own)), (own, true));
        assert_eq!(judge(-2.0, own, None), (own, false));
    }
}

/// A room with two wings, and a table in the yard between them.
fn l_shaped_house() -> Level {
    let plan = [[3.0, 9.0], [0.0, 9.0], [0.0, 0.0], [9.0, 0.0], [9.0, 3.0], [3.0, 3.0], [3.0, 8.0]];
    let wall = |ends: &[[f32; 2]]| {
        [(0, 0.0), (1, 0.0), (1, 3.0), (0, 3.0)].map(|(end, y)| Vec3::new(ends[end][0], y, ends[end][1]))
    };
    let faces = |min: [f32; 3], max: [f32; 3]| Mesh::cuboid(min.into(), max.into()).positions.as_chunks().0.to_vec();
    let mut inside: Vec<_> = plan.windows(2).map(wall).collect();
    for wing in [faces([0.0; 3], [9.0, 3.0, 3.0]), faces([0.0, 0.0, 3.0], [3.0, 3.0, 9.0])] {
        inside.extend(wing[2..4].iter().map(|&[a, b, c, d]| [d, c, b, a]));
    }
    let (mut file, folder) = (Gltf::new(), tempfile::tempdir().unwrap());
    let parts = [file.quads("walls", &inside), file.quads("outside-portal", &[wall(&[[3.0, 8.0], [3.0, 9.0]])])];
    file.group("lounge-room", &parts);
    file.quads("table", &faces([3.2, 0.0, 3.2], [4.5, 0.8, 4.5]));
    std::fs::write(folder.path().join("house.glb"), file.glb()).unwrap();
    Level::open(folder.path().join("house.glb"), &Assets::default()).unwrap()
}

#[test]
fn parallel_rays_that_start_partly_in_a_yard_are_in_no_cell() {
    let (level, mut studio) = (l_shaped_house(), Studio::new());
    // The rectangle lies aslant, with its middle and all its corners in the room.
    let (world, eye) = (level.world(), dvec3(2.9, 2.0, 2.9));
    let camera = Camera::new(eye, eye - DVec3::Y, [60, 20])
        .with_up(dvec3(1.0, 0.0, 1.0))
        .with_projection(Projection::Orthographic { height: 2.0 });
    assert_eq!([eye, dvec3(3.4, 2.0, 3.4)].map(|at| world.cell_at(at).unwrap().is_outdoors()), [false, true]);
    let capture = studio.shoot(world, camera);
    let verdict = studio.verifier.verify(world, &[camera], &capture).remove(0);
    assert_eq!((verdict.eye_cell, verdict.errors()), (None, 0));
    assert!(capture.depths().iter().any(|depth| (depth - 1.2).abs() < 1e-3), "the table does not show");
}
