//! What is drawn, and what the commands make of it.

use viewcone::glam::{DVec3, dvec3};
use viewcone::{Assets, CellId, Cone, Cull, Level, Sabotage, Settings};

use super::invented::{COLUMN_AWAY, CORNER, DUNGEON, Files, GROUND, HOUSE, PICTURE, PLASTER, ROW};
use super::{Opened, looking, open};
use crate::support::plot::{assert_middle_depth, middle_color};
use crate::support::{Studio, program, run};

const AT_HOUSE: DVec3 = dvec3(HOUSE.x as f64, HOUSE.y as f64, HOUSE.z as f64);
/// In both of the rooms that overlap.
const IN_BOTH: DVec3 = dvec3(6.0 * ROW as f64 + 2.0, 0.0, 1.5);

#[test]
fn a_house_shows_its_room_through_its_door_and_no_terrain_or_marker() {
    let (Opened { level, .. }, mut studio) = (open(&Files::new(2), CORNER), Studio::new());
    assert_eq!(level.faults(), []);
    let mut depth =
        |eye, way, depth| assert_middle_depth(&studio.verified(level.world(), looking(AT_HOUSE + eye, way)), depth);
    depth(dvec3(-20.0, 0.0, 2.0), DVec3::X, 23.0);
    depth(dvec3(-20.0, 2.0, 2.0), DVec3::X, 17.0);
    depth(dvec3(-20.0, 0.0, 2.0), DVec3::NEG_Z, HOUSE.z + 2.0 - GROUND);
    depth(dvec3(1.0, 0.0, 2.0), DVec3::NEG_Z, 2.0);
    // The top of the setup's part, which is scaled and then posed.
    depth(dvec3(0.0, 2.0, 2.5), DVec3::NEG_Z, 1.0);
    // The next landblock's house.
    depth(dvec3(0.0, 192.0, 20.0), DVec3::NEG_Z, 17.0);
}

#[test]
fn each_square_of_terrain_is_cut_along_its_own_diagonal() {
    let mut files = Files::new(1);
    // Point 1,1 is raised from 10.5 m to 42 m.
    files.cells.get_mut(&(u32::from(CORNER) << 16 | 0xffff)).unwrap().0[8 + 162 + 10] = 4;
    let (Opened { level, .. }, mut studio) = (open(&files, CORNER), Studio::new());
    for (i, j) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
        let (x, y) = (i128::from(CORNER >> 8) * 8 + i, i128::from(CORNER & 0xff) * 8 + j);
        let rises =
            (0x0cca_c033 * x * y - 0x421b_e3bd * x + 0x6c1a_c587 * y - 0x519b_8f25).rem_euclid(1 << 32) >= 1 << 31;
        let middle = if rises == (i == j) { (42.0 + GROUND) / 2.0 } else { GROUND };
        let eye = dvec3(24.0 * i as f64 + 12.0, 24.0 * j as f64 + 12.0, 60.0);
        assert_middle_depth(&studio.verified(level.world(), looking(eye, DVec3::NEG_Z)), 60.0 - middle);
    }
}

#[test]
fn every_format_of_pixel_gives_its_colour() {
    let dxt = [0xe0, 0x07, 0xe0, 0x07, 0, 0, 0, 0];
    let mut jpeg = std::io::Cursor::new(Vec::new());
    image::RgbImage::from_pixel(8, 8, [0, 255, 0].into()).write_to(&mut jpeg, image::ImageFormat::Jpeg).unwrap();
    let (red, green) = (0, 1);
    let pictures = [
        (20, vec![0, 0, 255], red),
        (21, vec![0, 0, 255, 0], red),
        (23, vec![0, 0xf8], red),
        (26, vec![0, 0x0f], red),
        (41, vec![200], green),
        (101, vec![20, 1], green),
        (243, vec![255, 0, 0], red),
        (500, jpeg.into_inner(), green),
        (u32::from_le_bytes(*b"DXT1"), dxt.to_vec(), green),
        (u32::from_le_bytes(*b"DXT3"), [[255; 8], dxt].concat(), green),
        (u32::from_le_bytes(*b"DXT5"), [[255; 8], dxt].concat(), green),
    ];
    let (mut files, mut studio) = (Files::new(0), Studio::new());
    for (format, texels, channel) in pictures {
        files.put_picture(PICTURE, 1, format, &texels);
        let Opened { level, .. } = open(&files, DUNGEON);
        let colour = middle_color(&studio.shoot(level.world(), looking(DVec3::Z, DVec3::NEG_X)));
        assert!(colour[channel] > 0.9 * colour.element_sum(), "format {format} gives {colour}");
    }
    // The first colours of a palette are holes in a surface with cut-outs.
    files.put_surface(PLASTER, 4);
    for (index, is_there) in [(7, false), (8, true)] {
        files.put_picture(PICTURE, 1, 41, &[index]);
        let capture = studio.shoot(open(&files, DUNGEON).level.world(), looking(DVec3::Z, DVec3::NEG_X));
        assert_eq!(capture.objects()[65 * 24 + 32].is_some(), is_there);
    }
}

#[test]
fn levels_of_detail_are_picked_by_distance_only_when_asked_for() {
    let (Opened { level, .. }, mut studio) = (open(&Files::new(1), CORNER), Studio::new());
    let column = AT_HOUSE + dvec3(-f64::from(COLUMN_AWAY), 10.0, 2.0);
    for cone in [Cone::Gpu, Cone::Cpu] {
        // Past the list's end the coarsest stays.
        for (is_on, distance, half) in [(false, 120.0, 0.5), (true, 78.0, 0.5), (true, 82.0, 0.25), (true, 120.0, 0.25)]
        {
            studio.frame.set_settings(Settings::default().with_cone(cone).with_detail_levels(is_on));
            let capture = studio.verified(level.world(), looking(column - DVec3::X * distance, DVec3::X).with_fov(5.0));
            assert!((capture.depths()[65 * 24 + 32] - (distance - half) as f32).abs() < 0.01, "{distance} m, {is_on}");
        }
    }
}

#[test]
fn rooms_that_overlap_each_show_their_own_and_a_plain_depth_buffer_is_caught() {
    let (Opened { mut level, .. }, mut studio) = (open(&Files::new(0), DUNGEON), Studio::new());
    level.load_all().unwrap();
    let world = level.world();
    let [south, north] = ["01900114", "01900115"].map(|name| world.cell_named(name));
    let from_hall = looking(IN_BOTH - dvec3(7.0, -1.5, 0.0), dvec3(1.0, -0.05, 0.0)).with_fov(90.0);
    for cull in [Cull::Portal, Cull::Pvs, Cull::Frustum] {
        studio.frame.set_settings(Settings::default().with_cull(cull));
        assert_middle_depth(&studio.verified(world, looking(IN_BOTH, DVec3::Y).in_cell(south)), 1.5);
        assert_middle_depth(&studio.verified(world, looking(IN_BOTH, DVec3::Y).in_cell(north)), 4.5);
        studio.verified(world, from_hall);
    }
    studio.frame.set_settings(Settings::default());
    studio.renderer.sabotage(Some(Sabotage::Apertures));
    let capture = studio.shoot(world, from_hall);
    assert!(studio.verifier.verify(world, &[from_hall], &capture)[0].errors() > 10);
    assert_eq!(level.check(), []);
}

#[test]
fn an_export_keeps_the_cells_names_and_their_overlaps() {
    let Opened { mut level, folder } = open(&Files::new(0), DUNGEON);
    std::fs::write(folder.path().join("out.glb"), level.to_glb().unwrap()).unwrap();
    let back = Level::open(folder.path().join("out.glb"), &Assets::default()).unwrap();
    assert_eq!(back.world().census(), level.world().census());
    let camera = looking(dvec3(IN_BOTH.x, IN_BOTH.z, 0.0), DVec3::NEG_Z).in_cell(back.world().cell_named("01900115"));
    assert_middle_depth(&Studio::new().verified(back.world(), camera), 4.5);
}

#[test]
fn the_commands_list_pick_and_name_what_is_there() {
    let Opened { level, folder } = open(&Files::new(2), CORNER);
    assert!(level.world().is_seen_outside(level.world().cell_named("10200100").unwrap()));
    assert_eq!(level.world().cell_named("01900100"), None, "a dungeon is absent from the world outdoors");
    assert_eq!(level.spawns()[0].cell, Some(CellId::OUTDOORS));
    let run = |words: &str, status| run(folder.path(), &words.replace("LEVEL", "client_cell_1.dat"), status);
    let listing = run("render LEVEL --size 64x36 --overlay map --out town.png", 0).errors;
    assert!(
        listing.contains("this is 1020")
            && listing.contains("4 with buildings")
            && listing.contains("1 dungeon(s) (0190)")
    );
    assert!(run("check LEVEL --landblock 7777", 2).errors.contains("there is no landblock 7777; it has 5"));
    run("check LEVEL --landblock 1020", 0);
    run("verify LEVEL --landblock 1121 --size 48x27 --frames 30 --detail-levels on", 0);
    run("verify LEVEL --landblock 1020 --size 48x27 --frames 9 --cells found", 0);
    assert!(
        run("verify LEVEL --landblock 0190 --size 48x27 --frames 60", 0)
            .out
            .contains("0 pixels look out through leaks, 0 at")
    );

    let path = |cell: &str| {
        let frame = format!(r#"{{"eye": [{}, 0, 1.5], "look": [0, 0, 1.5], "cell": "{cell}"}}"#, IN_BOTH.x);
        std::fs::write(folder.path().join("path.json"), format!(r#"{{"version": 1, "frames": [{frame}]}}"#)).unwrap();
    };
    for cell in ["01900114", "01900115"] {
        path(cell);
        let explained = run(&format!("explain LEVEL --landblock 0190 --path path.json --cell {cell}"), 0).out;
        assert!(explained.contains("The eye is in that cell"), "{explained}");
    }
    path("01900777");
    assert!(run("render LEVEL --landblock 0190 --path path.json --out frames", 2).errors.contains("01900777"));
}

#[test]
#[ignore = "needs the outside models"]
fn outside_models_give_their_depths() {
    let shared = crate::support::external::outside_model("asherons-call");
    for (name, landblock, frames) in [("town", "A9B4", 12), ("dungeon", "0190", 6)] {
        let folder = tempfile::tempdir().unwrap();
        let mut command =
            program(folder.path(), &format!("render --landblock {landblock} --size 160x90 --depth . --path"));
        assert!(
            command
                .args([format!("{name}.path.json"), "client_cell_1.dat".into()].map(|file| shared.join(file)))
                .output()
                .unwrap()
                .status
                .success()
        );
        for frame in (0..frames).map(|at| format!("{at:04}.pfm")) {
            let [found, expected] =
                [folder.path().join(&frame), shared.join(format!("{name}.depth/{frame}"))].map(|file| {
                    let bytes = std::fs::read(file).unwrap();
                    bytemuck::pod_collect_to_vec::<_, f32>(&bytes[bytes.len() - 160 * 90 * 4..])
                });
            assert!(crate::gltf::camera::wrong_depths(&found, &expected, 160, 0.01) <= 2, "{name} {frame}");
        }
    }
}
