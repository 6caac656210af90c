//! What the retail files have that a plain reading of the format misses.

use viewcone::glam::{DVec3, Vec3, dvec3, vec3};
use viewcone::{CellId, Cone, Projection, Settings};

use super::invented::{COLUMN, COLUMN_AWAY, CORNER, DUNGEON, Files, GROUND, HOUSE, PLASTER, RED, ROW, UNSEEN};
use super::write::Record;
use super::{Opened, looking, open};
use crate::support::Studio;
use crate::support::plot::{assert_middle_depth, middle_color};

const ROAD: u16 = 1;
const WATER: u16 = 1 << 2;

/// Flat land with nothing on it, whose points have these words.
fn land(word: impl Fn(usize, usize) -> u16) -> Files {
    let mut files = Files::new(0);
    files.put_cell(CORNER, 0xffff, |out| {
        out.words([0]).halves((0..81).map(|at| word(at / 9, at % 9))).bytes([2; 81]).pad()
    });
    files
}

fn colour_at(studio: &mut Studio, opened: &Opened, x: f64, y: f64) -> Vec3 {
    let capture = studio.verified(opened.level.world(), looking(dvec3(x, y, f64::from(GROUND) + 2.0), DVec3::NEG_Z));
    assert_middle_depth(&capture, 2.0);
    middle_color(&capture)
}

fn set_count(files: &mut Files, landblock: u16, cells: u32) {
    files.cells.get_mut(&(u32::from(landblock) << 16 | 0xfffe)).unwrap().0[4..8].copy_from_slice(&cells.to_le_bytes());
}

#[test]
fn roads_are_five_metres_wide_and_join_their_corners() {
    // Northward, eastward, along both diagonals, and round a square.
    let points =
        [[1, 1], [1, 2], [3, 1], [4, 1], [1, 4], [2, 5], [3, 6], [6, 2], [7, 1], [6, 6], [6, 7], [7, 6], [7, 7]];
    let (opened, mut studio) = (open(&land(|i, j| ROAD * u16::from(points.contains(&[i, j]))), CORNER), Studio::new());
    let mut is_road = |place: DVec3| {
        let colour = colour_at(&mut studio, &opened, place.x, place.y);
        colour.x > colour.y
    };
    let stretches = [
        (24.0, 36.0, 1.0, 0.0),
        (80.0, 24.0, 0.0, 1.0),
        (30.0, 102.0, 1.0, -1.0),
        (48.0, 120.0, 1.0, -1.0),
        (160.0, 32.0, 1.0, 1.0),
    ];
    for (x, y, east, north) in stretches {
        let across =
            [-3.0, -2.0, 0.0, 2.0, 3.0].map(|step| dvec3(x, y, 0.0) + dvec3(east, north, 0.0).normalize() * step);
        assert_eq!(across.map(&mut is_road), [false, true, true, true, false], "{x}, {y}");
    }
    assert!(is_road(dvec3(156.0, 156.0, 0.0)) && !is_road(dvec3(24.0, 54.0, 0.0)));
}

#[test]
fn types_of_ground_blend_across_a_square_and_agree_at_its_edges() {
    let (opened, mut studio) = (open(&land(|i, j| WATER * u16::from(i >= 2 && j >= 2)), CORNER), Studio::new());
    for way in [[1.0, 0.0], [0.0, 1.0]] {
        let blues = [23.9, 24.1, 30.0, 36.0, 42.0, 47.9, 48.1].map(|along| {
            let [x, y] = way.map(|share| share * along + (1.0 - share) * 80.0);
            colour_at(&mut studio, &opened, x, y).z
        });
        let shares = blues.map(|blue| (blue - blues[0]) / (blues[6] - blues[0]));
        assert!(shares[1].abs() < 0.02 && shares[5] > 0.98, "{shares:?}");
        assert!(shares[1..6].is_sorted_by(|a, b| a + 0.02 < *b), "{shares:?}");
    }
}

#[test]
fn a_dungeon_has_terrain_from_outdoors_and_none_from_inside_whatever_its_height() {
    let mut studio = Studio::new();
    for (height, ground) in [(0, 0.0), (1, GROUND / 4.0), (2, GROUND)] {
        let mut files = Files::new(0);
        [DUNGEON, DUNGEON - 1].into_iter().for_each(|landblock| files.put_terrain(landblock, height));
        files.put_cell(DUNGEON - 1, 0xfffe, |out| out.zeros(12));
        let Opened { level, .. } = open(&files, DUNGEON - 1);
        assert_middle_depth(
            &studio.verified(level.world(), looking(dvec3(90.0, 280.0, 50.0), DVec3::NEG_Z)),
            50.0 - ground,
        );
        assert_eq!((level.world().cell_named("01900100"), level.faults()), (None, &[][..]));

        let Opened { level, .. } = open(&files, DUNGEON);
        assert_eq!(level.spawns()[0].cell, level.world().cell_named("01900100"));
        assert!(level.world().objects_in(CellId::OUTDOORS).is_empty());
    }
}

#[test]
fn portals_are_followed_past_the_count_of_cells() {
    let mut files = Files::new(1);
    set_count(&mut files, DUNGEON, 1);
    set_count(&mut files, CORNER, 0);
    let whole = Files::new(1);
    for landblock in [DUNGEON, CORNER] {
        let [found, expected] = [&files, &whole].map(|files| open(files, landblock).level);
        assert_eq!((found.world().census(), found.faults()), (expected.world().census(), &[][..]));
    }
    // No further than they lead.
    files.put_room(DUNGEON, 0x102 + ROW, 0, Vec3::Z * 50.0, &[], None);
    assert_eq!(open(&files, DUNGEON).level.world().cell_named("01900116"), None);
}

#[test]
fn a_cell_with_no_portals_and_no_faces_leaves_the_eye_and_its_objects_outdoors() {
    let mut studio = Studio::new();
    for has_house in [false, true] {
        let (mut files, place) = (Files::new(1), vec3(30.0, 30.0, GROUND));
        if !has_house {
            files.put_cell(CORNER, 0xfffe, |out| out.zeros(12));
        }
        set_count(&mut files, CORNER, 1 + u32::from(has_house));
        files.put_cell(CORNER, 0x100 + u16::from(has_house), |out| {
            let out = out.words([3, 0]).bytes([2, 0]).halves([0, UNSEEN as u16, UNSEEN as u16, 1, 0]).frame(place, 0.0);
            out.words([1, COLUMN]).frame(place + Vec3::X * 2.5, 0.0)
        });
        let (Opened { level, .. }, eye) = (open(&files, CORNER), place.as_dvec3() + DVec3::Z);
        assert_eq!((level.world().cell_at(eye), level.faults()), (Some(CellId::OUTDOORS), &[][..]));
        assert_middle_depth(&studio.verified(level.world(), looking(eye, DVec3::NEG_Z)), 1.0);
        assert_middle_depth(&studio.verified(level.world(), looking(eye, DVec3::X)), 2.0);
    }
}

#[test]
fn a_level_of_mode_5_turns_about_its_upright_to_face_the_eye() {
    let foot = (HOUSE + vec3(-COLUMN_AWAY, 10.0, 0.0)).as_dvec3();
    let (mut files, mut studio) = (Files::new(1), Studio::new());
    // A metre before its axis, and over the house.
    let card = [(-4.0, 4.0), (4.0, 4.0), (4.0, 12.0), (-4.0, 12.0)].map(|(x, z)| vec3(x, -1.0, z));
    files.put_gfx(COLUMN + 2, &[PLASTER], &[(card.to_vec(), 0)], &[]);
    files.put_cell(CORNER, 0xfffe, |out| out.words([0, 1, COLUMN]).frame(foot.as_vec3(), 0.7).zeros(4));
    let list = |files: &mut Files, levels: &[[u32; 2]]| {
        files
            .put(COLUMN + 0x1000_0000, |out| out.list(levels, |out, &level| out.words(level).floats([0.0, 5.0, 10.0])));
    };
    list(&mut files, &[[COLUMN + 1, 1], [COLUMN + 2, 5]]);
    let Opened { level, .. } = open(&files, CORNER);
    let middle = foot + DVec3::Z * 8.0;
    for cone in [Cone::Gpu, Cone::Cpu] {
        studio.frame.set_settings(Settings::default().with_cone(cone).with_detail_levels(true));
        for way in [DVec3::X, DVec3::NEG_X, DVec3::Y, dvec3(0.6, -0.8, 0.0), dvec3(0.0, -0.8, -0.6)] {
            let camera = looking(middle - way * 70.0, way);
            for camera in [camera.with_fov(12.0), camera.with_projection(Projection::Orthographic { height: 15.0 })] {
                let depth = studio.verified(level.world(), camera).depths()[65 * 24 + 32];
                assert!((f64::from(depth) - 70.0 + way.truncate().length_recip()).abs() < 0.02, "{way}: {depth}");
            }
        }
        let near = studio.verified(level.world(), looking(middle - DVec3::Y * 55.0, DVec3::Y));
        assert_eq!(near.objects()[65 * 24 + 32], None);
    }

    // As the finest level it needs no setting.
    list(&mut files, &[[COLUMN + 2, 5]]);
    studio.frame.set_settings(Settings::default());
    let behind = looking(middle + DVec3::Y * 20.0, DVec3::NEG_Y);
    assert_middle_depth(&studio.verified(open(&files, CORNER).level.world(), behind), 19.0);

    // A blended one turns as well.
    files.put_gfx(COLUMN + 2, &[RED], &[(card.to_vec(), 0)], &[]);
    files.portal.insert(RED, Record::default().words([0x11, 0xffff_0000]).floats([0.1, 1.0, 1.0]));
    let colour = middle_color(&studio.verified(open(&files, CORNER).level.world(), behind));
    assert!(colour.x > 4.0 * colour.z, "{colour}");
}
