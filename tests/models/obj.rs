//! Wavefront OBJ and MTL.

use viewcone::glam::DVec3;
use viewcone::{Level, Viewpoint};

use super::{assert_like_twin, damaged, open, png};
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
        WALL.replace("#2", "#2 # blue")
            .replace("wall.mtl", "wall.mtl # in C:\\old\\")
            .replace("o wall", "o wall #north"),
        format!("usemtl Paint #2\n{face}\n{}", WALL.replace(face, "")),
    ] {
        let level = wall(&model, PAINT);
        assert_eq!((level.world().census().triangles, level.faults().len()), (4, 1), "{model}{:?}", level.faults());
        assert_eq!(level.world().node_name(level.world().objects().next().unwrap()).unwrap_or("wall"), "wall");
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
        ("map_Kd C:\\work\\house\\my maps\\four.png", Some(0)),
        ("map_Kd \"/home/me/my maps/four.png\" # the four", Some(0)),
        ("map_Kd ..\\\\..\\\\my maps\\\\four.png", Some(0)),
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
fn statements_that_are_not_used_get_one_warning() {
    let model = format!("{WALL}#note\ns off\ncstype bezier\nsurf 0 1 0 1 1 2 3 4\nsurf 0 1 0 1 3 4 5 6\nend");
    let level = wall(&model, &format!("{PAINT}Ns 10\nbump b.png\nnewmtl spare\ndisp d.png"));
    let [fault] = Vec::from_iter(level.faults().iter().filter(|fault| fault.kind == "unused-statements"))[..] else {
        panic!("{:?}", level.faults())
    };
    let list = r#": 1 "cstype" (from line 15), 2 "surf" (from line 16), 1 "end" (from line 18), 1 "bump" (from "wall.mtl", line 4)"#;
    assert!(fault.problem.ends_with(list), "{fault:?}");
}

#[test]
fn a_comment_after_a_name_is_no_part_of_it() {
    let library = "newmtl a #2\nKd 0 0 1\nnewmtl a #b\nKd 0 1 0\nnewmtl a\nKd 1 0 0\nnewmtl c # green\nKd 0 1 0";
    let mut studio = Studio::new();
    for (said, channel) in [("a # red", 0), ("a\t#red", 0), ("a #2", 2), ("a #2 # blue", 2), ("a #b", 1), ("c", 1)] {
        let level = wall(&WALL.replace("Paint #2", said), library);
        let found = seen(&mut studio, &level, DVec3::new(0.5, 0.5, 0.0));
        assert_eq!((found, level.faults().len()), (Some(channel), 1), "{said}");
    }
}

/// How far two levels' pictures are apart, at most, in levels of 255.
fn difference(studio: &mut Studio, levels: [&Level; 2]) -> u8 {
    let view = Viewpoint::new(DVec3::new(0.7, 1.0, 3.0), DVec3::new(0.5, 1.0, 0.0));
    let [one, other] = levels.map(|level| studio.shoot(level, view));
    one.rgba().iter().zip(other.rgba()).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}

#[test]
fn a_grey_map_d_is_glass() {
    let model = format!("{WALL}v -9 -9 -1\nv 9 -9 -1\nv 0 9 -1\nusemtl\nf 7 8 9");
    let mut studio = Studio::new();
    for (texel, opacity) in [([51, 51, 51, 255], 0.2), ([204, 204, 204, 255], 0.8), ([255, 255, 255, 102], 0.4)] {
        let glass = |line: &str| {
            let library = format!("{PAINT}{line}");
            open(&[("a.obj", model.as_bytes()), ("wall.mtl", library.as_bytes()), ("d.png", &png(4, texel))]).unwrap()
        };
        assert!(difference(&mut studio, [&glass("map_d d.png"), &glass(&format!("d {opacity}"))]) <= 3, "{texel:?}");
    }
}

#[test]
fn normals_come_from_smoothing_groups_or_else_from_faces() {
    // Two faces that meet in a ridge toward the eye.
    let ridge = |faces: &str| {
        let points = "v -1 0 -1\nv 0 0 0\nv 1 0 -1\nv -1 2 -1\nv 0 2 0\nv 1 2 -1\n";
        wall(&format!("{points}{faces}"), "")
    };
    let flat = ridge("f 1 2 5 4\nf 2 3 6 5");
    let smooth = ridge("vn -1 0 1\nvn 0 0 1\nvn 1 0 1\nf 1//1 2//2 5//2 4//1\nf 2//2 3//3 6//3 5//2");
    let mut studio = Studio::new();
    assert!(difference(&mut studio, [&flat, &smooth]) > 10);
    for (faces, twin, lacks) in [
        ("s 1\nf 1 2 5 4\nf 2 3 6 5", &smooth, false),
        ("s on\nf 1 2 5\nf 1 5 4\ng other\nf 2 3 6 5", &smooth, false),
        ("s 1\nf 1 2 5 4\ns 2\nf 2 3 6 5", &flat, false),
        ("s 1\ns off\nf 1 2 5 4\nf 2 3 6 5", &flat, false),
        ("s 1\nf 1 2 5 4\nf 4 5 2 1\nf 2 3 6 5\nf 5 6 3 2", &flat, false),
        ("f 1//1 2//2 5//5 4//4\nf 2//2 3//3 6//99999999999 5//5", &flat, true),
        ("f 1/-1/-1 2/-2/-2 5/-3/-3 4/-4/-4\nf 2/1 3/2 6/3 5/4", &flat, true),
    ] {
        let level = ridge(faces);
        assert!(difference(&mut studio, [&level, twin]) <= 1, "{faces}");
        assert_eq!(level.faults().iter().any(|fault| fault.kind == "missing-attributes"), lacks, "{faces}");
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
