//! Pictures that are decoded on several threads.

use std::fmt::Write;

use viewcone::glam::DVec3;
use viewcone::{Assets, Cells, Level, OpenOptions, Viewpoint, Workers};

use crate::gltf::camera::{MIDDLE, Studio};

/// More than are decoded in one batch.
const PANELS: usize = 40;

#[test]
fn each_material_gets_its_own_picture_on_any_number_of_threads() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| std::fs::write(folder.path().join(name), bytes).unwrap();
    let (mut model, mut library) = ("mtllib row.mtl\n".to_owned(), String::new());
    for at in 0..PANELS {
        writeln!(model, "v {at} 0 0\nv {at}.9 0 0\nv {at}.9 1 0\nv {at} 1 0\nusemtl m{at}\nf -4 -3 -2 -1").unwrap();
        writeln!(library, "newmtl m{at}\nmap_Kd {at:02}.png").unwrap();
        let mut color = [0, 0, 0, 255];
        color[at % 3] = 255;
        // They take unlike times to decode, and every seventh is cut short.
        let picture = super::png(1 + (at as u32 * 37) % 128, color);
        write(&format!("{at:02}.png"), if at % 7 == 6 { &picture[..20] } else { &picture });
    }
    write("row.obj", model.as_bytes());
    write("row.mtl", library.as_bytes());

    let open = |name: &str, threads| {
        let options = OpenOptions::default().with_cells(Cells::Marked).with_workers(Workers::new(threads));
        Level::open_with(folder.path().join(name), &Assets::default(), &options).unwrap()
    };
    let [mut alone, mut together] = [1, 4].map(|threads| open("row.obj", threads));
    assert_eq!(alone.faults(), together.faults());
    assert!(alone.faults()[0].problem.starts_with("5 textures are drawn in plain colour (the first is \"06.png\""));
    let glb = together.to_glb().unwrap();
    assert!(glb == alone.to_glb().unwrap());

    write("row.glb", &glb);
    let [mut alone, mut together] = [1, 4].map(|threads| open("row.glb", threads));
    assert!(alone.to_glb().unwrap() == together.to_glb().unwrap());
    let mut studio = Studio::new();
    for at in [0, 1, 7, 23, 35, 39] {
        let middle = DVec3::new(at as f64 + 0.5, 0.5, 0.0);
        let capture = studio.shoot(&together, Viewpoint::new(middle + DVec3::Z, middle));
        assert_eq!((0..3).max_by_key(|channel| capture.rgba()[MIDDLE * 4 + channel]), Some(at % 3), "panel {at}");
    }
}
