//! Small OBJ files that ask for a great deal.

use super::{open, png};

const TRIANGLE: &str = "v 0 0 0\nv 2 0 0\nv 0 2 0\nusemtl a\nf 1 2 3\n";

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

#[test]
fn a_library_is_read_once_however_often_it_is_named() {
    let library = "newmtl a\n".repeat(100_000);
    let model = format!("mtllib {}\n{TRIANGLE}", "a.mtl ".repeat(2000));
    let level = open(&[("model.obj", model.as_bytes()), ("a.mtl", library.as_bytes())]).unwrap();
    assert!(level.faults().iter().all(|fault| fault.kind == "no-portals"), "{:?}", level.faults());
}

#[test]
fn a_picture_is_decoded_once_however_it_is_spelled() {
    // Each on its own, these would be over the limit on texels.
    let library = each(300, |at| format!("newmtl m{at}\nmap_Kd x{at}/../a.png\n"));
    let model = format!("mtllib a.mtl\n{TRIANGLE}{}", each(300, |at| format!("usemtl m{at}\nf 1 2 3\n")));
    let level = open(&[("a.obj", model.as_bytes()), ("a.mtl", library.as_bytes()), ("a.png", &png(1024, [9; 4]))]);
    assert!(level.unwrap().faults().iter().all(|fault| fault.kind != "missing-textures"));
}

#[test]
fn too_much_work_is_refused_by_its_cause() {
    let mut random = fastrand::Rng::with_seed(1);
    let tangle: String = (0..16_000).map(|_| format!(" {}", random.u8(1..10))).collect();
    let grid = each(9, |at| format!("v {} {} 0\n", at % 3, at / 3));
    let pictured = each(9000, |at| format!("newmtl m{at}\nmap_Kd {at}.png\n"));
    for (model, library, cause) in [
        (each(100, |at| format!("mtllib x{at}/../a.mtl\n")), "#".repeat(1 << 20), "bytes of material libraries"),
        (format!("mtllib {}", each(9000, |at| format!("{at}.mtl "))), String::new(), "names of material libraries"),
        (each(9000, |at| format!("mtllib a.mtl # {at}\n")), String::new(), "names of material libraries"),
        (format!("mtllib a.mtl\n{}", each(9000, |at| format!("usemtl m{at}\nf 1 2 3\n"))), pictured, "of pictures"),
        (each(270_000, |at| format!("usemtl {at}\nf 1 2 3\n")), String::new(), "262145 materials"),
        ("g\nf 1 2 3\n".repeat(1_100_000), String::new(), "changes of object or material"),
        (format!("f{tangle}"), String::new(), "steps to cut concave faces"),
    ] {
        let model = format!("{grid}f 1 2 4\n{model}");
        let message = open(&[("a.obj", model.as_bytes()), ("a.mtl", library.as_bytes())]).expect_err(cause);
        assert!(message.to_string().contains(cause), "{message}");
    }
}
