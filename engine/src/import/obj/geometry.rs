//! The vertices and faces of an OBJ file. What cannot be read is refused by its line number.

use std::ops::Range;

use glam::{DVec3, Vec2};

use super::statements::{number, split, statements, words};
use crate::import::limits::{self, Budget, at_most};
use crate::import::{At, Problem};
use crate::world::in_range;

/// What the three numbers of a corner name.
const ITEMS: [&str; 3] = ["vertex", "texture coordinate", "normal"];

/// A row of each list of [`ITEMS`]. Rows count from 1, as in the file, and row 0 is zero, for a corner that lacks one.
pub(super) type Corner = [u32; 3];

#[derive(Default)]
pub(super) struct Geometry {
    /// Each with its colour.
    pub(super) vertices: Vec<(DVec3, DVec3)>,
    pub(super) uvs: Vec<Vec2>,
    pub(super) normals: Vec<DVec3>,
    corners: Vec<Corner>,
    /// The corners of each.
    faces: Vec<Range<usize>>,
    pub(super) runs: Vec<Run>,
    /// What each `o` or `g`, each `usemtl` and each `mtllib` says.
    pub(super) objects: Vec<String>,
    pub(super) materials: Vec<String>,
    pub(super) libraries: Vec<String>,
    /// The first line that has any, and how many do.
    pub(super) points_and_lines: Option<(usize, usize)>,
    /// Of each of [`ITEMS`], the highest that is named, and on which line. A face may name a vertex that comes after it.
    highest: [(i64, usize); 3],
}

/// Faces that follow each other under one `o` or `g` and one `usemtl`.
pub(super) struct Run {
    pub(super) object: Option<usize>,
    pub(super) material: Option<usize>,
    pub(super) faces: Range<usize>,
}

impl Geometry {
    pub(super) fn parse(text: &str) -> Result<Self, Problem> {
        let (vertices, uvs, normals) = (vec![Default::default()], vec![Vec2::ZERO], vec![DVec3::ZERO]);
        let mut geometry = Self { vertices, uvs, normals, ..Self::default() };
        let triangles = Budget::new(limits::MODEL_TRIANGLES, "triangles");
        for (line, statement) in statements(text) {
            geometry.read(&statement, line, &triangles).at(format_args!("line {line}"))?;
        }
        for ((what, count), (highest, line)) in ITEMS.into_iter().zip(geometry.counts()).zip(geometry.highest) {
            if highest > count {
                return Err(format!("{what} {highest} is out of range: the file has {count}"))
                    .at(format_args!("line {line}"));
            }
        }
        let [vertices, ..] = geometry.counts();
        if vertices == 0 {
            return Err(Problem::new("it is not an OBJ model: no line starts with \"v\""));
        }
        if geometry.faces.is_empty() {
            geometry.points_and_lines.get_or_insert((1, vertices as usize));
        }
        Ok(geometry)
    }

    /// The corners of each of these faces.
    pub(super) fn faces(&self, faces: Range<usize>) -> impl Iterator<Item = &[Corner]> + Clone {
        self.faces[faces].iter().map(|corners| &self.corners[corners.clone()])
    }

    /// Of each of [`ITEMS`], so far.
    fn counts(&self) -> [i64; 3] {
        [self.vertices.len(), self.uvs.len(), self.normals.len()].map(|rows| rows as i64 - 1)
    }

    fn read(&mut self, statement: &str, line: usize, triangles: &Budget) -> Result<(), Problem> {
        match split(statement) {
            ("v", rest) => self.vertices.push(vertex(rest)?),
            ("vt", rest) => self.uvs.push(attribute(rest).truncate().as_vec2()),
            ("vn", rest) => self.normals.push(attribute(rest)),
            ("f", rest) if words(rest).nth(2).is_some() => self.add_face(rest, line, triangles)?,
            ("f" | "p" | "l" | "curv", _) => self.points_and_lines.get_or_insert((line, 0)).1 += 1,
            ("o" | "g", name) => self.objects.push(name.to_owned()),
            ("usemtl", name) => self.materials.push(if name.is_empty() { "(null)" } else { name }.to_owned()),
            ("mtllib", names) => self.libraries.push(names.to_owned()),
            _ => {}
        }
        Ok(())
    }

    fn add_face(&mut self, rest: &str, line: usize, triangles: &Budget) -> Result<(), Problem> {
        let (first, count) = (self.corners.len(), words(rest).count());
        at_most(count as u64, limits::FACE_CORNERS, "corners in a face")?;
        triangles.spend(count - 2)?;
        for corner in words(rest) {
            let mut given = corner.split('/');
            let [vertex, uv, normal] = [0, 1, 2].map(|item| self.row(item, given.next().unwrap_or_default(), line));
            self.corners.push([vertex?, uv?, normal?]);
        }
        let face = self.faces.len();
        self.faces.push(first..first + count);
        let (object, material) = (self.objects.len().checked_sub(1), self.materials.len().checked_sub(1));
        match self.runs.last_mut() {
            Some(run) if (run.object, run.material) == (object, material) => run.faces.end += 1,
            _ => self.runs.push(Run { object, material, faces: face..face + 1 }),
        }
        Ok(())
    }

    /// One that is too high is refused at the end of the file.
    fn row(&mut self, item: usize, word: &str, line: usize) -> Result<u32, Problem> {
        let (what, count) = (ITEMS[item], self.counts()[item]);
        let row = match word.parse::<i64>() {
            Ok(row @ 1..) => row,
            Ok(back) if (-count..0).contains(&back) => count + 1 + back,
            _ if item > 0 && ["", "0"].contains(&word) => return Ok(0),
            Ok(row) => return Err(Problem::new(format!("{what} {row} is out of range: there are {count} so far"))),
            Err(_) => return Err(Problem::new(format!("{word:?} is not the number of a {what}"))),
        };
        self.highest[item] = std::cmp::max_by_key((row, line), self.highest[item], |&(row, _)| row);
        Ok(row as u32)
    }
}

/// Its position and its colour.
fn vertex(rest: &str) -> Result<(DVec3, DVec3), Problem> {
    let read = |word| number(word).ok_or_else(|| Problem::new(format!("{word:?} is not a finite number")));
    let (position, color) = match words(rest).take(7).map(read).collect::<Result<Vec<_>, _>>()?[..] {
        [x, y, z, r, g, b, ..] => (DVec3::new(x, y, z), DVec3::new(r, g, b)),
        [x, y, z, ..] => (DVec3::new(x, y, z), DVec3::ONE),
        _ => return Err(Problem::new("a vertex needs three numbers")),
    };
    if in_range(position) { Ok((position, color)) } else { Err(Problem::new("the vertex lies beyond 1e12")) }
}

/// A number that is missing or bad counts as 0: the shape is still right.
fn attribute(rest: &str) -> DVec3 {
    let mut numbers = words(rest).map(|word| number(word).filter(|number| number.abs() < 1e12).unwrap_or(0.0));
    [(); 3].map(|()| numbers.next().unwrap_or(0.0)).into()
}
