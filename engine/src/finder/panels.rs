//! Chooses the triangles that space is cut along.
//!
//! Walls are a small part of a building's triangles, and are told from furniture by size alone: a
//! wall is a patch of triangles that touch in one plane, and is both large and broad. Lengths here
//! are in metres.

use std::collections::HashSet;

use glam::DVec3;

use super::model::Model;
use super::progress::{Halt, Task};
use crate::geometry::{Bounds, Bvh, Plane, Sets, polygon, rows};

/// Smaller triangles are not looked at in the search for walls.
const LEAST_WALL_TRIANGLE: f64 = 0.02;
/// The least area of a wall, and the least that it is across: beams and ducts are long, but narrow.
const LEAST_WALL_AREA: f64 = 2.0;
const LEAST_WALL_BREADTH: f64 = 0.9;
/// Triangles this close in one plane are of one patch.
const TOUCHING: f64 = 0.002;
/// Smaller triangles are never trim.
const LEAST_TRIM_TRIANGLE: f64 = 1e-3;
/// Trim stands square to its opening, to within the angle that has this cosine. Pipes and lamps
/// do not, and their many planes close nothing.
const SQUARE: f64 = 0.999;
/// The most triangles of trim for one opening, the largest first.
const MOST_TRIM: usize = 64;

/// A triangle that may be cut along, and that covers what is open in its plane.
#[derive(Clone, Debug)]
pub(super) struct Panel {
    pub(super) corners: [DVec3; 3],
    pub(super) plane: Plane,
    pub(super) area: f64,
    /// Whether nothing shows through its front, and through its back.
    pub(super) hides: [bool; 2],
    /// The same for most panels that share a plane, whichever way they face.
    pub(super) sheet: u64,
    /// For trim, the box round its openings. It is cut along only there, and after every wall.
    pub(super) trim: Option<Box<Bounds>>,
    /// Its object and its triangle.
    source: [u32; 2],
}

impl Panel {
    fn new(model: &Model, source: [u32; 2], trim: Option<Box<Bounds>>) -> Option<Self> {
        let object = &model.objects[source[0] as usize];
        let shape = &model.shapes[object.shape];
        let corners = object.triangle(shape, source[1]);
        let plane = polygon::plane(&corners).filter(|_| !shape.material.billboard)?;
        // Which side of a flattened object is drawn is down to rounding.
        let is_flattened = object.transform.matrix3.determinant().abs() < 1e-5 * object.area_scale().powf(1.5);
        let [front, back] = shape.hides();
        let hides = [if is_flattened { back } else { front }, back];
        let sheet = sheet_of(&plane, model.objects[0].transform.translation, model.space.metre());
        Some(Self { corners, plane, area: polygon::area(&corners), hides, sheet, trim, source })
    }

    pub(super) fn bounds(&self) -> Bounds {
        Bounds::of(self.corners)
    }
}

/// Rounds a plane to a grid. Its steps are odd, so that no round number lies between two of them.
fn sheet_of(plane: &Plane, origin: DVec3, metre: f64) -> u64 {
    let sign = plane.normal.dot(DVec3::new(0.5257, 0.7311, 0.4349)).signum();
    let steps = (plane.normal * 61.7).extend(plane.distance(origin) / (0.00437 * metre)) * sign;
    steps
        .round()
        .to_array()
        .iter()
        .fold(0, |hash: u64, &step| (hash.rotate_left(23) ^ step as i64 as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

/// For each shape, the triangles that are at least this large in some instance, largest first,
/// with their areas. An instanced mesh is measured once.
fn large_triangles(model: &Model, least: f64, task: Task) -> Result<Vec<Vec<(f32, u32)>>, Halt> {
    let mut scales = vec![0.0f64; model.shapes.len()];
    model.objects.iter().for_each(|object| scales[object.shape] = scales[object.shape].max(object.area_scale()));
    task.gather(model.shapes.iter().zip(scales), |(shape, scale), lists, _| {
        let areas = shape.triangles.iter().map(|&[a, b, c]| (b - a).cross(c - a).length() * 0.5);
        let mut large: Vec<_> = areas.zip(0..).filter(|&(area, _)| f64::from(area) * scale >= least).collect();
        large.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        lists.push(large);
        Ok(())
    })
}

/// The triangles of every wall, floor and ceiling, glass included, in order of sheet.
pub(super) fn walls(model: &Model, task: Task) -> Result<Vec<Panel>, Halt> {
    puffin::profile_function!();
    let metre = model.space.metre();
    let least = LEAST_WALL_TRIANGLE * metre * metre;
    let large = large_triangles(model, least, task.part(0.0, 0.2))?;
    let mut listed = task.part(0.2, 0.6).gather((0..).zip(&model.objects), |(at, object), listed, _| {
        let scale = object.area_scale();
        let own = large[object.shape].iter().take_while(|&&(area, _)| f64::from(area) * scale >= least);
        let panels = own.filter_map(|&(_, triangle)| Panel::new(model, [at, triangle], None));
        listed.extend(panels.map(|panel| (panel.sheet, panel.source, panel.area as f32)));
        Ok(())
    })?;
    listed.sort_unstable_by_key(|&(sheet, source, _)| (sheet, source));

    let is_large = |sheet: &&[(u64, [u32; 2], f32)]| {
        sheet.iter().map(|&(.., area)| f64::from(area)).sum::<f64>() >= LEAST_WALL_AREA * metre * metre
    };
    let walls =
        task.part(0.6, 1.0).gather(listed.chunk_by(|a, b| a.0 == b.0).filter(is_large), |sheet, walls, _| {
            let panels = sheet.iter().filter_map(|&(_, source, _)| Panel::new(model, source, None));
            keep_walls(panels.collect(), metre, walls);
            Ok(())
        })?;
    // Without something upright there is no room, and terrain would take long to show that.
    let is_upright = |panel: &Panel| panel.plane.normal.dot(model.space.up()).abs() < 0.5;
    Ok(if walls.iter().any(is_upright) { walls } else { Vec::new() })
}

/// Adds those panels of one sheet whose patches are walls.
fn keep_walls(mut panels: Vec<Panel>, metre: f64, walls: &mut Vec<Panel>) {
    /// Bounds the work where many triangles lie on top of each other.
    const MOST_NEIGHBOURS: usize = 64;
    let index = Bvh::build(&mut panels, 4, Panel::bounds);
    let mut patches = Sets::new(panels.len());
    for (at, panel) in panels.iter().enumerate() {
        let reach = panel.bounds().grown(TOUCHING * metre);
        let near = index.leaves(|bounds| bounds.overlaps(&reach)).flatten().take(MOST_NEIGHBOURS);
        for other in near.map(|other| other as usize).filter(|&other| panels[other].bounds().overlaps(&reach)) {
            patches.join(at, other);
        }
    }
    let mut sizes = vec![(0.0, Bounds::EMPTY); panels.len()];
    for (at, panel) in panels.iter().enumerate() {
        let (area, bounds) = &mut sizes[patches.leader(at)];
        (*area, *bounds) = (*area + panel.area, bounds.union(panel.bounds()));
    }
    walls.extend(panels.into_iter().enumerate().filter_map(|(at, panel)| {
        let (area, bounds) = sizes[patches.leader(at)];
        let is_broad = area >= LEAST_WALL_BREADTH * metre * bounds.size().length();
        (area >= LEAST_WALL_AREA * metre * metre && is_broad).then_some(panel)
    }));
}

/// A gap in the walls, and how far from it a triangle may help to close it.
pub(super) struct Opening {
    pub(super) corners: Vec<DVec3>,
    pub(super) plane: Plane,
    pub(super) reach: f64,
}

/// Adds the triangles near the openings: door leaves, frames, reveals and the ends of walls.
pub(super) fn add_trim(model: &Model, openings: &[Opening], panels: &mut Vec<Panel>, task: Task) -> Result<(), Halt> {
    puffin::profile_function!();
    let least = LEAST_TRIM_TRIANGLE * model.space.metre().powi(2);
    let mut pieces = Vec::new();
    for (at, object) in (0u32..).zip(&model.objects) {
        let shape = &model.shapes[object.shape];
        // A mesh that is drawn whole may still have clusters to search by.
        let own = shape.submeshes[usize::from(shape.submeshes.len() > 1)..].iter().filter(|_| shape.hides()[0]);
        pieces.extend(own.map(|(triangles, bounds)| (at, triangles.clone(), bounds.transformed(&object.transform))));
    }
    let index = Bvh::build(&mut pieces, 2, |&(.., bounds)| bounds);
    let known: HashSet<_> = panels.iter().map(|panel| panel.source).collect();

    let mut trim = task.gather(openings, |Opening { corners, plane, reach }, trim, meter| {
        let around = Bounds::of(corners.iter().copied()).grown(*reach);
        let faces = [*plane, plane.flipped()].into_iter().chain(polygon::sides(corners, plane.normal));
        let faces: Vec<_> = faces.map(|face| face.loosened(*reach)).collect();
        let mut near = Vec::new();
        for leaf in index.leaves(|bounds| bounds.overlaps(&around)) {
            for (at, triangles, _) in pieces[rows(&leaf)].iter().filter(|(.., bounds)| bounds.overlaps(&around)) {
                meter.spend(triangles.len() / 4)?;
                let object = &model.objects[*at as usize];
                for triangle in triangles.clone() {
                    let corners = object.triangle(&model.shapes[object.shape], triangle);
                    let normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]) * 0.5;
                    let area = normal.length();
                    let is_square = || faces.iter().any(|face| face.normal.dot(normal) >= area * SQUARE);
                    let is_near = || faces.iter().all(|face| face.sides_reached(corners, 0.0)[0]);
                    if area >= least && is_square() && is_near() && !known.contains(&[*at, triangle]) {
                        near.push((area, [*at, triangle]));
                    }
                }
            }
        }
        near.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        trim.extend(near.into_iter().take(MOST_TRIM).map(|(_, source)| (source, around)));
        Ok(())
    })?;
    trim.sort_unstable_by_key(|&(source, _)| source);
    panels.extend(trim.chunk_by(|a, b| a.0 == b.0).filter_map(|wanted| {
        let around = wanted.iter().fold(Bounds::EMPTY, |all, &(_, around)| all.union(around));
        Panel::new(model, wanted[0].0, Some(around.into()))
    }));
    panels.sort_by_key(|panel| panel.sheet);
    Ok(())
}
