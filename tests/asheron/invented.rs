//! An invented world: flat land with a house in every landblock, and one dungeon.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use viewcone::glam::{Vec3, vec3};

use super::write::{Polygon, Record, container};

/// The south-west landblock of the land.
pub(crate) const CORNER: u16 = 0x1020;
pub(crate) const DUNGEON: u16 = 0x0190;
/// The terrain runs through each house, half a metre above its floor.
pub(crate) const GROUND: f32 = 10.5;
/// The middle of a house's floor. Its door is 3 m to the west.
pub(crate) const HOUSE: Vec3 = vec3(100.0, 100.0, 10.0);
/// A column stands this far west of that.
pub(crate) const COLUMN_AWAY: f32 = 20.0;
/// The dungeon's rooms in a row. The last has doors to two more, which overlap.
pub(crate) const ROW: u16 = 20;

pub(crate) const UNSEEN: u32 = 0x0800_0001;
pub(crate) const PLASTER: u32 = 0x0800_0002;
pub(crate) const PICTURE: u32 = 0x0600_0002;
pub(crate) const RED: u32 = 0x0800_0003;
pub(crate) const PILLAR: u32 = 0x0100_0001;
pub(crate) const COLUMN: u32 = 0x0100_0002;
const MARKER: u32 = 0x0100_0005;
const SHELL: u32 = 0x0100_0100;
const TABLE: u32 = 0x0200_0001;

#[derive(Clone, Debug, Default)]
pub(crate) struct Files {
    pub(crate) cells: BTreeMap<u32, Record>,
    pub(crate) portal: BTreeMap<u32, Record>,
}

/// A room of 6 x 6 x 3 m about the middle of its floor, seen from inside, with doors at these
/// places along its west and east walls. The doors' polygons come first, and have surface 0.
fn room(west: &[f32], east: &[f32]) -> Vec<Polygon> {
    let (mut doors, mut walls) = (Vec::new(), Vec::new());
    let panel = |x: f32, [from, to]: [f32; 2], [low, high]: [f32; 2]| {
        let corners = [(from, low), (to, low), (to, high), (from, high)].map(|(y, z)| vec3(x, y, z));
        if x < 0.0 { corners.to_vec() } else { corners.into_iter().rev().collect() }
    };
    for (x, places) in [(-3.0, west), (3.0, east)] {
        let mut from = -3.0;
        for span in places.iter().map(|y| [y - 0.5, y + 0.5]) {
            doors.push((panel(x, span, [0.0, 2.5]), 0));
            walls.extend([panel(x, [from, span[0]], [0.0, 3.0]), panel(x, span, [2.5, 3.0])]);
            from = span[1];
        }
        walls.push(panel(x, [from, 3.0], [0.0, 3.0]));
    }
    let others = cuboid(vec3(-3.0, -3.0, 0.0), Vec3::splat(3.0), 1).into_iter().skip(2).map(reversed);
    doors.into_iter().chain(walls.into_iter().map(|corners| (corners, 1))).chain(others).collect()
}

fn reversed((corners, surface): Polygon) -> Polygon {
    (corners.into_iter().rev().collect(), surface)
}

/// Seen from outside. The faces across X come first.
fn cuboid(min: Vec3, max: Vec3, surface: u16) -> Vec<Polygon> {
    viewcone::Mesh::cuboid(min, max).positions.chunks(4).map(|face| (face.to_vec(), surface)).collect()
}

impl Files {
    /// With so many landblocks along each side of the land.
    pub(crate) fn new(side: u16) -> Self {
        let mut files = Self::default();
        files.add_common();
        for at in 0..side * side {
            files.add_landblock(CORNER + ((at / side) << 8) + at % side, at);
        }
        files.add_dungeon();
        files
    }

    /// Returns the cell file.
    pub(crate) fn write(&self, folder: &Path) -> PathBuf {
        std::fs::write(folder.join("client_portal.dat"), container(&self.portal, 1, 1024)).unwrap();
        std::fs::write(folder.join("client_cell_1.dat"), container(&self.cells, 2, 256)).unwrap();
        folder.join("client_cell_1.dat")
    }

    pub(crate) fn put(&mut self, id: u32, write: impl FnOnce(Record) -> Record) {
        self.portal.insert(id, write(Record::of(id)));
    }

    pub(crate) fn put_cell(&mut self, landblock: u16, number: u16, write: impl FnOnce(Record) -> Record) {
        let id = u32::from(landblock) << 16 | u32::from(number);
        self.cells.insert(id, write(Record::of(id)));
    }

    pub(crate) fn put_picture(&mut self, id: u32, side: u32, format: u32, texels: &[u8]) {
        self.put(id, |out| {
            out.words([0, side, side, format, texels.len() as u32]).bytes(texels.to_vec()).words([0x0400_0001])
        });
    }

    /// Its texture lists a picture that is not there, and then the one with its own number.
    pub(crate) fn put_surface(&mut self, id: u32, flags: u32) {
        let [texture, picture] = [0x0500_0000, 0x0600_0000].map(|kind| kind | id & 0xffff);
        self.portal.insert(id, Record::default().words([flags, texture, 0]).floats([0.0, 0.0, 1.0]));
        self.put(texture, |out| out.words([0]).bytes([2]).words([2, 0x0600_ffff, picture]));
    }

    pub(crate) fn put_gfx(&mut self, id: u32, surfaces: &[u32], polygons: &[Polygon], degrades: &[(u32, f32)]) {
        let list = id + 0x1000_0000;
        let has_opening = surfaces[0] == UNSEEN;
        self.put(id, |out| {
            let out = out
                .words([if degrades.is_empty() { 2 } else { 10 }])
                .bytes([surfaces.len() as u8])
                .words(surfaces.to_vec());
            let out = out.vertices(polygons).zeros(12).bytes([0x80, polygons.len() as u8]).polygons(polygons);
            let out = out.tag(b"PORT").zeros(16).tag(b"LEAF").zeros(4).tag(b"BPOL").zeros(16 + 16 + 4).zeros(16);
            out.words([0, has_opening.into()]).zeros(4 * usize::from(has_opening)).words([list])
        });
        if !degrades.is_empty() {
            self.put(list, |out| {
                out.list(degrades, |out, &(id, greatest)| out.words([id, 1]).floats([0.0, greatest, greatest]))
            });
        }
    }

    fn add_common(&mut self) {
        self.put(0x1300_0000, |out| {
            let out =
                out.words([1, 1]).text("Nowhere").zeros(32).floats((0..256).map(|at| (at * at) as f32 * GROUND / 4.0));
            let out = out.zeros(20).text("year").zeros(12).words([0]).words([2]);
            let out = out.text("grass").words([0xff40_8030, 0]).text("water").words([0xff00_00ff, 0]);
            out.zeros(8 + 12).words([0])
        });
        self.put(0x0400_0001, |out| out.list(&[0xff00_ff00; 300], |out, &colour| out.words([colour])));
        for (id, colour) in [(UNSEEN, 0xffff_00ff), (RED, 0xffc0_2010)] {
            self.portal.insert(id, Record::default().words([1, colour]).floats([0.0, 0.0, 1.0]));
        }
        self.put_surface(PLASTER, 2);
        self.put_picture(PICTURE, 1, 20, &[180, 190, 200]);
        let column = |half: f32, surface| cuboid(vec3(-half, -half, 0.0), vec3(half, half, 3.0), surface);
        self.put_gfx(PILLAR, &[RED], &cuboid(vec3(-0.2, -1.0, 0.0), vec3(0.2, 1.0, 3.0), 0), &[]);
        // It is never drawn itself. Near, a red metre stands in for it, and from 80 m a plastered half.
        self.put_gfx(COLUMN, &[RED], &column(2.0, 0), &[(COLUMN + 1, 30.0), (COLUMN + 2, 60.0), (0, 1e9)]);
        self.put_gfx(COLUMN + 1, &[RED], &column(0.5, 0), &[]);
        self.put_gfx(COLUMN + 2, &[PLASTER], &column(0.25, 0)[..4], &[]);
        self.put_gfx(MARKER, &[RED], &column(5.0, 0), &[(MARKER, 0.0), (0, 0.0)]);
        // A pillar, halved, and 2 m to the north in its resting pose. A hook stands before that.
        self.put(TABLE, |out| {
            let out = out.words([3, 1, PILLAR, 0]).floats([0.5; 3]).zeros(8).words([2]);
            let out = out.words([0]).frame(Vec3::ZERO, 0.0).words([1, 5, 0]).halves([0, 0x8000, 0]);
            out.words([101]).frame(Vec3::Y * 2.0, 0.0).words([0])
        });
        let shapes = [room(&[0.0], &[]), room(&[], &[0.0]), room(&[0.0], &[0.0]), room(&[0.0], &[-1.5, 1.5])];
        self.put(0x0d00_0001, |out| {
            out.list(&Vec::from_iter((0..).zip(shapes)), |out, (key, polygons)| {
                let doors = polygons.iter().filter(|(_, surface)| *surface == 0).count() as u16;
                let out =
                    out.words([*key, polygons.len() as u32, 0, doors.into()]).vertices(polygons).polygons(polygons);
                let planes = [
                    (Vec3::X, 3.0),
                    (Vec3::NEG_X, 3.0),
                    (Vec3::Y, 3.0),
                    (Vec3::NEG_Y, 3.0),
                    (Vec3::Z, 0.0),
                    (Vec3::NEG_Z, 3.0),
                ];
                let out = out
                    .halves(0..doors)
                    .pad()
                    .each(planes, |out, (normal, d)| out.tag(b"BPnn").floats(normal.extend(d).to_array()));
                out.tag(b"LEAF").zeros(4).tag(b"LEAF").zeros(4 + 4 + 16 + 4).words([0]).pad()
            })
        });
    }

    pub(crate) fn put_terrain(&mut self, landblock: u16, height: u8) {
        self.put_cell(landblock, 0xffff, |out| out.words([1]).zeros(2 * 81).bytes([height; 81]).pad());
    }

    /// Each portal is the cell beyond and the place of its twin.
    pub(crate) fn put_room(
        &mut self,
        landblock: u16,
        number: u16,
        key: u16,
        place: Vec3,
        portals: &[[u16; 2]],
        object: Option<u32>,
    ) {
        let visible = if landblock == DUNGEON {
            (number.max(0x102) - 2..(number + 3).min(0x102 + ROW)).collect()
        } else {
            vec![]
        };
        self.put_cell(landblock, number, |out| {
            let out = out
                .words([u32::from(landblock != DUNGEON) | 2, 0])
                .bytes([2, portals.len() as u8])
                .halves([visible.len() as u16]);
            let out = out.halves([UNSEEN as u16, PLASTER as u16, 1, key]).frame(place, 0.0);
            let out =
                out.each((0..).zip(portals), |out, (polygon, &[beyond, twin])| out.halves([3, polygon, beyond, twin]));
            out.halves(visible).list(object.as_slice(), |out, &id| out.words([id]).frame(place, 0.0))
        });
    }

    /// Every house has a shell and a texture of its own.
    fn add_landblock(&mut self, landblock: u16, at: u16) {
        let (shell, paint) = (SHELL + u32::from(at), 0x0800_0100 + u32::from(at));
        self.put_surface(paint, 2);
        self.put_picture(paint - 0x0200_0000, 16, 243, &[at as u8, 255 - (at as u8) / 2, 40].repeat(256));
        // Its door's polygon faces into it, and the rest out.
        let polygons: Vec<_> = room(&[0.0], &[])
            .into_iter()
            .map(|polygon| if polygon.1 == 0 { polygon } else { reversed(polygon) })
            .collect();
        self.put_gfx(shell, &[UNSEEN, paint], &polygons, &[]);
        self.put_terrain(landblock, 2);
        self.put_cell(landblock, 0xfffe, |out| {
            let objects = [(COLUMN, HOUSE - Vec3::X * COLUMN_AWAY + Vec3::Y * 10.0), (MARKER, HOUSE - Vec3::X * 10.0)];
            let out =
                out.words([1]).list(&objects, |out, &(id, place)| out.words([id]).frame(place, 0.0)).halves([1, 0]);
            out.words([shell]).frame(HOUSE, 0.0).words([2, 1]).halves([1, 0x100, 0, 1, 0x100]).pad()
        });
        self.put_room(landblock, 0x100, 0, HOUSE, &[[0xffff, 0xffff]], Some(TABLE));
    }

    /// Makes a landblock's house so many rooms in one place.
    pub(crate) fn pile_up(&mut self, landblock: u16, rooms: u16) {
        self.put_cell(landblock, 0xfffe, |out| {
            let out = out.words([rooms.into(), 0]).halves([1, 0]);
            out.words([SHELL]).frame(HOUSE, 0.0).words([2, 1]).halves([1, 0x100, 0, 1, 0x100]).pad()
        });
        (0x101..0x100 + rooms).for_each(|number| self.put_room(landblock, number, 0, HOUSE, &[[0xffff, 0xffff]], None));
    }

    /// Room `n` of the row is about 6n, 0, 0. A pillar in each stops the view from door to door.
    fn add_dungeon(&mut self) {
        self.put_terrain(DUNGEON, 0);
        self.put_cell(DUNGEON, 0xfffe, |out| out.words([u32::from(ROW) + 2, 0, 0]));
        let (last, place) = (0x100 + ROW - 1, |number: u16| Vec3::X * 6.0 * f32::from(number - 0x100));
        self.put_room(DUNGEON, 0x100, 1, Vec3::ZERO, &[[0x101, 0]], None);
        for number in 0x101..last {
            let portals = [[number - 1, u16::from(number > 0x101)], [number + 1, 0]];
            self.put_room(DUNGEON, number, 2, place(number), &portals, Some(PILLAR));
        }
        self.put_room(DUNGEON, last, 3, place(last), &[[last - 1, 1], [last + 1, 0], [last + 2, 0]], None);
        for (side, y) in [(1, -1.5), (2, 1.5)] {
            self.put_room(
                DUNGEON,
                last + side,
                0,
                place(last + 1) + Vec3::Y * y,
                &[[last, side]],
                Some(PILLAR).filter(|_| side == 1),
            );
        }
    }
}
