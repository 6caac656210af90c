//! The text of a `.proc` file.
//!
//! Games and their forks add numbers to a header or a vertex, and whole blocks. What they add
//! always follows what Doom 3 has, and is passed over.

use std::collections::HashSet;

use glam::{DVec3, Vec2, Vec3};

use crate::geometry::bsp::{Branch, BspNode};
use crate::import::lexer::Lexer;
use crate::import::partition;
use crate::import::{At, Problem, limits};
use crate::world::Mesh;

#[derive(Default)]
pub(super) struct Proc<'a> {
    /// As many as the file declares or has models for.
    pub(super) areas: usize,
    /// The areas that have a model, even an empty one.
    pub(super) modelled: HashSet<usize>,
    pub(super) surfaces: Vec<Surface<'a>>,
    pub(super) portals: Vec<Portal>,
    /// A leaf's number is its area.
    pub(super) nodes: Vec<BspNode<usize>>,
    triangles: usize,
}

pub(super) struct Surface<'a> {
    pub(super) area: usize,
    pub(super) material: &'a str,
    pub(super) mesh: Mesh,
    pub(super) line: usize,
}

pub(super) struct Portal {
    /// They may be out of range.
    pub(super) areas: [i64; 2],
    /// Counter-clockwise as the first area should see them.
    pub(super) corners: Vec<DVec3>,
    pub(super) line: usize,
}

impl<'a> Proc<'a> {
    pub(super) fn parse(text: &'a str) -> Result<Self, Problem> {
        let (mut lexer, mut file) = (Lexer::new(text), Self::default());
        header(&mut lexer)?;
        while let Some(keyword) = lexer.next() {
            if ["{", "}", "(", ")"].iter().any(|bracket| keyword.is(bracket)) {
                return Err(lexer.unexpected(Some(keyword), "the name of a block, such as `model`"));
            }
            lexer.expect("{")?;
            match keyword.text.to_ascii_lowercase().as_str() {
                "model" => file.model(&mut lexer)?,
                "interareaportals" => file.portals(&mut lexer)?,
                "nodes" => file.nodes(&mut lexer)?,
                _ => lexer.skip_block()?,
            }
        }
        Ok(file)
    }

    fn model(&mut self, lexer: &mut Lexer<'a>) -> Result<(), Problem> {
        let name = name(lexer, "a model's name")?.to_ascii_lowercase();
        let Some(area) = name.strip_prefix("_area").and_then(|number| number.parse::<u32>().ok()) else {
            return lexer.skip_block();
        };
        self.have_areas(u64::from(area) + 1, lexer)?;
        self.modelled.insert(area as usize);
        let surfaces = count(lexer, "surfaces", "{a 0 0}".len())?;
        skip_numbers(lexer);
        for _ in 0..surfaces {
            self.surfaces.extend(surface(lexer, area as usize, &mut self.triangles)?);
        }
        lexer.expect("}")
    }

    fn portals(&mut self, lexer: &mut Lexer) -> Result<(), Problem> {
        let areas: u32 = lexer.number("the number of areas")?;
        self.have_areas(areas.into(), lexer)?;
        let portals = count(lexer, "portals", "0 0 0 ".len())?;
        at_most(self.portals.len() + portals, limits::AREAS, "portals", lexer)?;
        for _ in 0..portals {
            let corners = count(lexer, "corners", "(0 0 0)".len())?;
            at_most(corners, limits::PORTAL_CORNERS, "corners", lexer)?;
            let (line, areas) = (lexer.line(), [lexer.number("an area's number")?, lexer.number("an area's number")?]);
            let corners = (0..corners).map(|_| numbers(lexer).and_then(|corner| point(corner, lexer)));
            let mut corners = corners.collect::<Result<Vec<_>, _>>()?;
            corners.reverse();
            self.portals.push(Portal { areas, corners, line });
            // Quake 4 may add a picture that covers the portal from afar, and two distances.
            if lexer.take_if("(") {
                name(lexer, "a picture's name")?;
                skip_numbers(lexer);
                lexer.expect(")")?;
            }
        }
        lexer.expect("}")
    }

    fn nodes(&mut self, lexer: &mut Lexer) -> Result<(), Problem> {
        let nodes = count(lexer, "nodes", "(0 0 1 0)0 0".len())?;
        at_most(nodes, limits::NODES, "nodes", lexer)?;
        self.nodes.clear();
        for number in 0..nodes {
            let [a, b, c, d] = numbers(lexer)?;
            let plane = partition::plane(DVec3::new(a, b, c), -d);
            let plane = plane.at(format_args!("line {}: node {number}", lexer.line()))?;
            let mut child = || {
                lexer.number("a node's child").map(|child: i32| match child {
                    0 => Branch::Solid,
                    1.. => Branch::Node(child as u32),
                    _ => Branch::Leaf(!child as usize),
                })
            };
            self.nodes.push(BspNode { plane, children: [child()?, child()?] });
        }
        lexer.expect("}")
    }

    fn have_areas(&mut self, areas: u64, lexer: &Lexer) -> Result<(), Problem> {
        limits::at_most(areas, limits::AREAS, "areas").map_err(|problem| lexer.problem(problem))?;
        self.areas = self.areas.max(areas as usize);
        Ok(())
    }
}

fn header(lexer: &mut Lexer) -> Result<(), Problem> {
    match lexer.next() {
        Some(token) if token.is("mapProcFile003") || token.is("mapProcFile004") => {}
        Some(token) if token.is("PROC") => match lexer.number::<u32>("a version")? {
            4 => skip_numbers(lexer),
            other => return Err(lexer.problem(format_args!("it is PROC version {other}, and Quake 4's is 4"))),
        },
        other => return Err(lexer.unexpected(other, "`mapProcFile003` or `PROC \"4\"`")),
    }
    Ok(())
}

/// `None` for one with no triangles. `triangles` counts those of the whole file.
fn surface<'a>(lexer: &mut Lexer<'a>, area: usize, triangles: &mut usize) -> Result<Option<Surface<'a>>, Problem> {
    lexer.expect("{")?;
    let (material, line) = (name(lexer, "a material's name")?, lexer.line());
    let vertices = count(lexer, "vertices", "(0 0 0 0 0 0 0 0)".len())?;
    let indices = count(lexer, "indices", "0 ".len())?;
    if !indices.is_multiple_of(3) {
        return Err(lexer.problem(format_args!("{indices} indices make no whole triangles")));
    }
    *triangles += indices / 3;
    at_most(*triangles, limits::MODEL_TRIANGLES, "triangles", lexer)?;
    if vertices > 0 || indices == 0 {
        skip_numbers(lexer);
    }
    let mut mesh = Mesh::default();
    for _ in 0..vertices {
        let [x, y, z, u, v, normal @ ..] = numbers::<8>(lexer)?;
        mesh.positions.push(point([x, y, z], lexer)?.as_vec3());
        // Only a position is worth refusing a level for: the compiler leaves NaNs in the rest.
        mesh.uvs.push(Some(Vec2::new(u as f32, v as f32)).filter(|uv| uv.is_finite()).unwrap_or_default());
        mesh.normals.push(DVec3::from(normal).normalize_or_zero().as_vec3());
    }
    for _ in 0..indices / 3 {
        let mut index = || match lexer.number("an index")? {
            index if (index as usize) < vertices => Ok::<u32, _>(index),
            index => Err(lexer.problem(format_args!("vertex {index} is out of range: there are {vertices}"))),
        };
        let [a, b, c] = [index()?, index()?, index()?];
        mesh.indices.extend([a, c, b]);
    }
    lexer.expect("}")?;
    if mesh.normals.contains(&Vec3::ZERO) {
        mesh.normals.clear();
    }
    Ok((indices > 0).then_some(Surface { area, material, mesh, line }))
}

fn name<'a>(lexer: &mut Lexer<'a>, what: &str) -> Result<&'a str, Problem> {
    match lexer.next() {
        Some(token) if !token.is("{") && !token.is("}") => Ok(token.text),
        other => Err(lexer.unexpected(other, what)),
    }
}

/// A count of things that take at least `bytes` each, so that the rest of the file bounds it.
fn count(lexer: &mut Lexer, what: &str, bytes: usize) -> Result<usize, Problem> {
    let count: usize = lexer.number(&format!("the number of {what}"))?;
    if count > lexer.bytes_left() / bytes {
        return Err(lexer.problem(format_args!("the rest of the file is too short for {count} {what}")));
    }
    Ok(count)
}

fn at_most(count: usize, limit: u64, what: &str, lexer: &Lexer) -> Result<(), Problem> {
    limits::at_most(count as u64, limit, what).map_err(|problem| lexer.problem(problem))
}

/// The first numbers in a pair of round brackets.
fn numbers<const N: usize>(lexer: &mut Lexer) -> Result<[f64; N], Problem> {
    lexer.expect("(")?;
    let mut numbers = [0.0; N];
    for number in &mut numbers {
        *number = lexer.number::<Real>("a number")?.0;
    }
    skip_numbers(lexer);
    lexer.expect(")").map(|()| numbers)
}

fn skip_numbers(lexer: &mut Lexer) {
    while lexer.take_when(|token| token.text.parse::<Real>().is_ok()) {}
}

fn point(point: [f64; 3], lexer: &Lexer) -> Result<DVec3, Problem> {
    limits::check_point(point.into()).map(|()| point.into()).map_err(|problem| lexer.problem(problem))
}

/// A number that may be a NaN as Microsoft's C library prints one, such as `-1.#IND00`.
struct Real(f64);

impl std::str::FromStr for Real {
    type Err = std::num::ParseFloatError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_nan = || text.trim_start_matches('-').starts_with("1.#");
        text.parse().or_else(|error| if is_nan() { Ok(f64::NAN) } else { Err(error) }).map(Self)
    }
}
