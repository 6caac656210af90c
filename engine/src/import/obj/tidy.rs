//! Restates a file in the one way that `tobj` is sure to read rightly, and refuses by line number
//! what it cannot read at all.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::statements::{number, split, statements, words};
use crate::import::limits::{self, Budget, at_most};
use crate::import::{At, Problem};

const ITEMS: [&str; 3] = ["vertex", "texture coordinate", "normal"];

#[derive(Default)]
pub(super) struct Tidied {
    pub(super) text: String,
    /// What each `mtllib` says.
    pub(super) libraries: Vec<String>,
    /// The names that `usemtl` gives.
    pub(super) materials: BTreeSet<String>,
    /// The first line that has any, and how many do.
    pub(super) points_and_lines: Option<(usize, usize)>,
}

/// A face may name a vertex that comes after it, so the two are kept apart.
#[derive(Default)]
struct Parts {
    vertices: String,
    faces: String,
    /// Of each of [`ITEMS`]: how many there are so far, and the highest that a line names.
    counts: [i64; 3],
    highest: [(i64, usize); 3],
}

pub(super) fn geometry(text: &str) -> Result<Tidied, Problem> {
    let (mut tidied, mut parts) = (Tidied::default(), Parts::default());
    let triangles = Budget::new(limits::MODEL_TRIANGLES, "triangles");
    for (line, statement) in statements(text) {
        let (keyword, rest) = split(&statement);
        match keyword {
            "v" => parts.vertex(rest),
            "vt" => parts.attribute(1, rest),
            "vn" => parts.attribute(2, rest),
            "f" => parts.face(rest, line, &triangles, &mut tidied),
            "o" | "g" => writeln!(parts.faces, "o {rest}").map_err(Problem::new),
            "usemtl" => {
                tidied.materials.extend(Some(rest.to_owned()).filter(|name| !name.is_empty()));
                writeln!(parts.faces, "usemtl {}", if rest.is_empty() { "(null)" } else { rest }).map_err(Problem::new)
            }
            _ => {
                tidied.libraries.extend((keyword == "mtllib").then(|| rest.to_owned()));
                tidied.leave_out(line, matches!(keyword, "p" | "l" | "curv"));
                Ok(())
            }
        }
        .at(format_args!("line {line}"))?;
    }
    for ((what, count), (highest, line)) in ITEMS.into_iter().zip(parts.counts).zip(parts.highest) {
        if highest > count {
            return Err(format!("{what} {highest} is out of range: the file has {count}"))
                .at(format_args!("line {line}"));
        }
    }
    if parts.counts[0] == 0 {
        return Err(Problem::new("it is not an OBJ model: no line starts with \"v\""));
    }
    if parts.highest[0].0 == 0 && tidied.points_and_lines.is_none() {
        tidied.points_and_lines = Some((1, parts.counts[0] as usize));
    }
    // What a corner lacks is given the last of its kind, which is zero.
    tidied.text = parts.vertices + "vt 0 0\nvn 0 0 0\nmtllib all\n" + &parts.faces;
    Ok(tidied)
}

impl Tidied {
    fn leave_out(&mut self, line: usize, is_left_out: bool) {
        if is_left_out {
            self.points_and_lines.get_or_insert((line, 0)).1 += 1;
        }
    }
}

impl Parts {
    /// Every vertex gets a colour, since the library needs all or none to have one.
    fn vertex(&mut self, rest: &str) -> Result<(), Problem> {
        let read = |word| number(word).ok_or_else(|| Problem::new(format!("{word:?} is not a finite number")));
        let numbers = words(rest).take(7).map(read).collect::<Result<Vec<_>, _>>()?;
        let ([x, y, z], [r, g, b]) = match numbers[..] {
            [x, y, z, r, g, b, ..] => ([x, y, z], [r, g, b]),
            [x, y, z, ..] => ([x, y, z], [1.0; 3]),
            _ => return Err(Problem::new("a vertex needs three numbers")),
        };
        if !crate::world::in_range([x, y, z].into()) {
            return Err(Problem::new("the vertex lies beyond 1e12"));
        }
        self.counts[0] += 1;
        writeln!(self.vertices, "v {x:e} {y:e} {z:e} {r:e} {g:e} {b:e}").map_err(Problem::new)
    }

    /// A number that is missing or bad counts as 0: the shape is still right.
    fn attribute(&mut self, kind: usize, rest: &str) -> Result<(), Problem> {
        let mut numbers = words(rest).map(|word| number(word).filter(|number| number.abs() < 1e12).unwrap_or(0.0));
        let [a, b, c] = [(); 3].map(|()| numbers.next().unwrap_or(0.0));
        self.counts[kind] += 1;
        match kind {
            1 => writeln!(self.vertices, "vt {a:e} {b:e}"),
            _ => writeln!(self.vertices, "vn {a:e} {b:e} {c:e}"),
        }
        .map_err(Problem::new)
    }

    fn face(&mut self, rest: &str, line: usize, triangles: &Budget, tidied: &mut Tidied) -> Result<(), Problem> {
        let corners = words(rest).count();
        at_most(corners as u64, limits::FACE_CORNERS, "corners in a face")?;
        tidied.leave_out(line, corners < 3);
        if corners < 3 {
            return Ok(());
        }
        triangles.spend(corners - 2)?;
        self.faces.push('f');
        for corner in words(rest) {
            let mut given = corner.split('/');
            let [v, vt, vn] = [0, 1, 2].map(|kind| self.index(kind, given.next().unwrap_or_default(), line));
            write!(self.faces, " {}/{}/{}", v?, vt?, vn?).map_err(Problem::new)?;
        }
        self.faces.push('\n');
        Ok(())
    }

    /// Counting from 1, or -1 for one that is missing.
    fn index(&mut self, kind: usize, word: &str, line: usize) -> Result<i64, Problem> {
        let (what, count) = (ITEMS[kind], self.counts[kind]);
        let index = match word.parse::<i64>() {
            Ok(index @ 1..) => index,
            Ok(index) if (-count..0).contains(&index) => count + 1 + index,
            _ if kind > 0 && ["", "0"].contains(&word) => return Ok(-1),
            Ok(index) => return Err(Problem::new(format!("{what} {index} is out of range: there are {count} so far"))),
            Err(_) => return Err(Problem::new(format!("{word:?} is not the number of a {what}"))),
        };
        self.highest[kind] = std::cmp::max_by_key((index, line), self.highest[kind], |&(index, _)| index);
        Ok(index)
    }
}
