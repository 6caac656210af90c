//! The vertices and faces of an OBJ file. What cannot be read is refused by its line number.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use glam::{DVec3, Vec2};

use super::statements::{name, number, split, statements, words};
use super::unused::Unused;
use crate::import::limits::{self, Budget, at_most};
use crate::import::{At, Problem};
use crate::level::{Fault, Severity};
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
    pub(super) corners: Vec<Corner>,
    pub(super) faces: Vec<Face>,
    pub(super) runs: Vec<Run>,
    /// The name of each `o` or `g` that has faces.
    pub(super) objects: Vec<String>,
    /// What each `usemtl` that has faces says, with its number.
    pub(super) materials: HashMap<String, usize>,
    /// What each `mtllib` says, once.
    pub(super) libraries: Vec<String>,
    /// The first line that has any, and how many do.
    pub(super) points_and_lines: Option<(usize, usize)>,
    /// Of each of [`ITEMS`], the highest that is named, and on which line. A face may name a vertex that comes after it.
    highest: [(i64, usize); 3],
    /// Says that faces name texture coordinates or normals that the file lacks.
    pub(super) absence: Option<Fault>,
}

pub(super) struct Face {
    pub(super) corners: Range<usize>,
    /// Its smoothing group, or 0.
    pub(super) smoothing: u64,
}

/// What earlier statements have set.
#[derive(Default)]
struct State {
    /// The last `o` or `g` and the last `usemtl`, until a face follows.
    next_object: Option<String>,
    next_material: Option<String>,
    material: Option<usize>,
    smoothing: u64,
    libraries: HashSet<String>,
}

/// Faces that follow each other under one `o` or `g` and one `usemtl`.
pub(super) struct Run {
    pub(super) object: Option<usize>,
    pub(super) material: Option<usize>,
    pub(super) faces: Range<usize>,
}

impl Geometry {
    pub(super) fn parse(text: &str, unused: &mut Unused) -> Result<Self, Problem> {
        let (vertices, uvs, normals) = (vec![Default::default()], vec![Vec2::ZERO], vec![DVec3::ZERO]);
        let (mut geometry, mut state) = (Self { vertices, uvs, normals, ..Self::default() }, State::default());
        let triangles = Budget::new(limits::MODEL_TRIANGLES, "triangles");
        for (line, statement) in statements(text) {
            geometry.read(&statement, line, &mut state, &triangles, unused).at(format_args!("line {line}"))?;
        }
        geometry.check_rows()?;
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
        self.faces[faces].iter().map(|face| &self.corners[face.corners.clone()])
    }

    /// Of each of [`ITEMS`], so far.
    fn counts(&self) -> [i64; 3] {
        [self.vertices.len(), self.uvs.len(), self.normals.len()].map(|rows| rows as i64 - 1)
    }

    /// Refuses a vertex that the file lacks. Without a texture coordinate or a normal the shape is still right.
    fn check_rows(&mut self) -> Result<(), Problem> {
        for (item, (count, (highest, line))) in self.counts().into_iter().zip(self.highest).enumerate() {
            if highest <= count {
                continue;
            }
            let (what, place) = (ITEMS[item], format!("line {line}"));
            let cause = format!("{what} {highest} is out of range: the file has {count}");
            if item == 0 {
                return Err(cause).at(place);
            }
            self.corners
                .iter_mut()
                .filter(|corner| i64::from(corner[item]) > count)
                .for_each(|corner| corner[item] = 0);
            let problem = format!("faces are drawn without the normals or texture coordinates that it lacks ({cause})");
            self.absence = Some(Fault::new(Severity::Warning, "missing-attributes", place, problem, "export it again"));
        }
        Ok(())
    }

    fn read(
        &mut self,
        statement: &str,
        line: usize,
        state: &mut State,
        triangles: &Budget,
        unused: &mut Unused,
    ) -> Result<(), Problem> {
        let has_room = |rows: usize, what| at_most(rows as u64, limits::OBJ_VERTICES, what);
        match split(statement) {
            ("v", rest) => {
                has_room(self.vertices.len(), "vertices")?;
                self.vertices.push(vertex(rest)?);
            }
            ("vt", rest) => {
                has_room(self.uvs.len(), "texture coordinates")?;
                self.uvs.push(attribute(rest).truncate().as_vec2());
            }
            ("vn", rest) => {
                has_room(self.normals.len(), "normals")?;
                self.normals.push(attribute(rest));
            }
            ("f" | "fo", rest) if words(rest).nth(2).is_some() => self.add_face(rest, line, state, triangles)?,
            ("f" | "p" | "l" | "curv", _) => self.points_and_lines.get_or_insert((line, 0)).1 += 1,
            ("o" | "g", rest) => state.next_object = Some(name(rest).to_owned()),
            ("usemtl", rest) => state.next_material = Some(rest.to_owned()),
            ("s", rest) => state.smoothing = smoothing_group(rest),
            ("mtllib", names) if state.libraries.contains(names) => {}
            ("mtllib", names) => {
                at_most(self.libraries.len() as u64 + 1, limits::OBJ_FILES, "names of material libraries")?;
                state.libraries.insert(names.to_owned());
                self.libraries.push(names.to_owned());
            }
            (keyword, _) if keyword.is_empty() || keyword.starts_with('#') => {}
            (keyword, _) => unused.add(keyword, || format!("line {line}")),
        }
        Ok(())
    }

    fn add_face(&mut self, rest: &str, line: usize, state: &mut State, triangles: &Budget) -> Result<(), Problem> {
        let (first, count) = (self.corners.len(), words(rest).count());
        at_most(count as u64, limits::FACE_CORNERS, "corners in a face")?;
        triangles.spend(count - 2)?;
        for corner in words(rest) {
            let mut given = corner.split('/');
            let [vertex, uv, normal] = [0, 1, 2].map(|item| self.row(item, given.next().unwrap_or_default(), line));
            self.corners.push([vertex?, uv?, normal?]);
        }
        let face = self.faces.len();
        self.faces.push(Face { corners: first..first + count, smoothing: state.smoothing });
        self.objects.extend(state.next_object.take());
        if let Some(name) = state.next_material.take() {
            let next = self.materials.len();
            state.material = Some(*self.materials.entry(name).or_insert(next));
            at_most(self.materials.len() as u64, limits::OBJ_MATERIALS, "materials")?;
        }
        let (object, material) = (self.objects.len().checked_sub(1), state.material);
        match self.runs.last_mut() {
            Some(run) if (run.object, run.material) == (object, material) => run.faces.end += 1,
            _ => self.runs.push(Run { object, material, faces: face..face + 1 }),
        }
        at_most(self.runs.len() as u64, limits::OBJ_MESHES, "changes of object or material")
    }

    /// One that is too high is dealt with at the end of the file.
    fn row(&mut self, item: usize, word: &str, line: usize) -> Result<u32, Problem> {
        let (what, count) = (ITEMS[item], self.counts()[item]);
        let row = match word.parse::<i64>() {
            Ok(row @ 1..) => row,
            Ok(back) if (-count..0).contains(&back) => count + 1 + back,
            _ if item > 0 && ["", "0"].contains(&word) => return Ok(0),
            Ok(back @ ..=-1) if item > 0 && count == 0 => {
                self.highest[item] = self.highest[item].max((back.saturating_neg(), line));
                return Ok(0);
            }
            Ok(row) => return Err(Problem::new(format!("{what} {row} is out of range: there are {count} so far"))),
            Err(_) => return Err(Problem::new(format!("{word:?} is not the number of a {what}"))),
        };
        self.highest[item] = std::cmp::max_by_key((row, line), self.highest[item], |&(row, _)| row);
        Ok(u32::try_from(row).unwrap_or(u32::MAX))
    }
}

/// 0 for none. Some exporters write `on`.
fn smoothing_group(rest: &str) -> u64 {
    let word = words(rest).next().unwrap_or_default();
    word.parse::<i64>().map_or(word.eq_ignore_ascii_case("on").into(), i64::cast_unsigned)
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
