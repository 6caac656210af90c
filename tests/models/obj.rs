//! Wavefront OBJ and MTL.

use viewcone::glam::DVec3;
use viewcone::{Level, Viewpoint};

use super::{assert_like_twin, damaged, open};
use crate::gltf::camera::{MIDDLE, Studio};

/// An L-shaped wall that faces +z, whose first corner cannot see all the rest.
const WALL: &str = "mtllib wall.mtl
o wall
v 2 1 0
v 1 1 0
v 1 2 0
v 0 2 0
v 0 0 0
v 2 0 0
vt 0.25 0.75
vn 0 0 1
usemtl Paint #2
f 1/1/1 2/1/1 3/1/1 4/1/1 5/1/1 6/1/1
";
const PAINT: &str = "newmtl Paint #2\nKd 0 0 1\n";

fn wall(model: &str, library: &str) -> Level {
    let mut png = std::io::Cursor::new(Vec::new());
    let texel =
        |x: u32, y: u32| [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [0; 4]][(y / 8 * 2 + x / 8) as usize];
    image::RgbaImage::from_fn(16, 16, |x, y| texel(x, y).into()).write_to(&mut png, image::ImageFormat::Png).unwrap();
    open(&[("wall.obj", model.as_bytes()), ("wall.mtl", library.as_bytes()), ("my maps/four.png", png.get_ref())])
        .unwrap()
}

/// The strongest channel of what is at a point of the wall's plane, or `None` if nothing opaque is.
fn seen(studio: &mut Studio, level: &Level, at: DVec3) -> Option<usize> {
    let capture = studio.shoot(level, Viewpoint::new(at + DVec3::Z * 2.0, at).with_fov(5.0));
    let strongest = (0..3).max_by_key(|channel| capture.rgba()[MIDDLE * 4 + channel]);
    strongest.filter(|_| (capture.depths()[MIDDLE] - 2.0).abs() < 1e-3)
}

#[test]
fn one_wall_is_the_same_however_it_is_written() {
    let face = "f 1/1/1 2/1/1 3/1/1 4/1/1 5/1/1 6/1/1";
    let mut studio = Studio::new();
    for model in [
        WALL.to_owned(),
        WALL.replace('\n', "\r\n").replace(' ', "\t").replace("\t#", " #"),
        WALL.replace(face, "f -6 -5 -4 \\\n -3 -2 -1 # the wall"),
        WALL.replace(face, "f 1//1 2/1 3 4/1/ 5// 6/0/0"),
        WALL.replace(" 0\nv", " 0,0 1.0\nv").replace("0.25 0.75", "nan"),
        WALL.replace("mtllib wall.mtl", "mtllib C:\\old\\Wall.MTL"),
        WALL.replace("mtllib wall.mtl", "mtllib none.mtl wall.mtl"),
        format!("usemtl Paint #2\n{face}\n{}", WALL.replace(face, "")),
    ] {
        let level = wall(&model, PAINT);
        assert_eq!((level.world().census().triangles, level.faults().len()), (4, 1), "{model}{:?}", level.faults());
        let found = [[0.5, 1.5], [1.5, 0.5], [1.2, 1.2]].map(|[x, y]| seen(&mut studio, &level, DVec3::new(x, y, 0.0)));
        assert_eq!(found, [Some(2), Some(2), None], "{model}");
    }
}

#[test]
fn materials_give_colours_pictures_holes_and_glass() {
    let mut studio = Studio::new();
    for (lines, expected) in [
        ("Kd 0 1 0\nKs spectral a.rfl\nillum two", Some(1)),
        ("Kd 0\nKe 1 0 0", Some(0)),
        ("Kd 0 0 0\nmap_Kd my maps\\FOUR.png", Some(0)),
        ("map_Kd -bm 1 -o 0.5 0 0 my maps/four.png", Some(1)),
        ("map_Kd -s 1 0.4 my maps/four.png", Some(2)),
        ("map_Kd -o 0.5 -0.5 my maps/four.png", None),
        ("Kd 0 1 0\nmap_d -o 0.5 -0.5 my maps/four.png", None),
        ("Kd 0 1 0\nd 0.4", None),
        ("Kd 0 1 0\nTr 0.6", None),
        ("Kd 0 1 0\nTr 1", Some(1)),
    ] {
        let level = wall(WALL, &format!("newmtl Paint #2\n{lines}"));
        assert_eq!(
            (seen(&mut studio, &level, DVec3::new(0.5, 0.5, 0.0)), level.faults().len()),
            (expected, 1),
            "{lines}"
        );
    }
}

#[test]
fn survey_coordinates_keep_their_millimetres() {
    let far = DVec3::new(500_000.123, 0.0, 4_000_000.456);
    let vertex = |[x, y]: [f64; 2]| format!("v {} {y} {} 0 255 0\n", far.x + x, far.z);
    let level = wall(&([[0.0, 0.0], [2.0, 0.0], [0.0, 2.0]].map(vertex).concat() + "f 1 2 3"), "");
    let found = [-0.005, 0.005].map(|x| seen(&mut Studio::new(), &level, far + DVec3::new(x, 1.0, 0.0)));
    assert_eq!(found, [None, Some(1)]);
}

#[test]
fn what_is_left_out_is_told() {
    let level = wall(&format!("{WALL}l 1 2\nusemtl rust\nf 1 2 3"), "newmtl Paint #2\nKd blue\nmap_Kd ../up.png");
    let told: String =
        level.faults().iter().map(|fault| format!("{} {} {}\n", fault.kind, fault.place, fault.problem)).collect();
    for words in ["2 fault(s)", "\"wall.mtl\", line 2", "up.png", "points-and-lines line 13"] {
        assert!(told.contains(words), "{words} is not in {told}");
    }
}

#[test]
fn a_refusal_names_the_line() {
    for (from, to, cause) in [
        ("v 1 2 0", "v 1 2", "line 5: a vertex needs three numbers"),
        ("v 1 2 0", "v 1 inf 0", "line 5: \"inf\" is not a finite number"),
        ("6/1/1", "7/1/1", "line 12: vertex 7 is out of range: the file has 6"),
        ("6/1/1", "6/-2/1", "line 12: texture coordinate -2 is out of range"),
        (WALL, "<html>", "it is not an OBJ model"),
    ] {
        let message = open(&[("bad.obj", WALL.replace(from, to).as_bytes())]).unwrap_err().to_string();
        assert!(message.contains(&format!("bad.obj: {cause}")), "{message}");
    }
}

#[test]
fn damaged_files_end_in_a_level_or_a_message_that_names_them() {
    let (mut random, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..1500 {
        let library = damaged("newmtl Paint #2\nKd 0 0 1\nd 0.5\nmap_Kd -s 2 2 1 -clamp on wall.mtl", &mut random);
        let opened = open(&[("bad.obj", damaged(WALL, &mut random).as_bytes()), ("wall.mtl", library.as_bytes())]);
        let message = opened.map(|level| level.tour(1)).err().map(|error| error.to_string());
        assert!(
            message.iter().all(|text| text.contains("bad.obj: line") || text.contains("not an OBJ")),
            "{message:?}"
        );
        refused += usize::from(message.is_some());
    }
    assert!((150..1350).contains(&refused), "{refused} were refused");
}

#[test]
#[ignore = "needs the outside models"]
fn an_outside_model_of_a_dungeon_is_like_its_twin() {
    assert_like_twin("dungeon.obj");
}
