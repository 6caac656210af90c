//! Cuts long panes into pieces where other glass is near.
//!
//! Blended objects are sorted by their centres, which is right only for those that are small beside the gap between
//! them. Panes of much the same tint mix alike in any order, and are left whole.

use std::collections::BTreeMap;
use std::ops::{Add, Mul};

use glam::{DAffine3, DVec3, UVec3};

use super::model::{Model, Primitive};
use super::objects::Drawn;
use crate::geometry::{Bounds, Bvh, Plane, polygon, rows};
use crate::world::{Material, Mesh, Space, Surface};

/// In metres. A piece is as long as the gap to the other glass, and no less than this.
const LEAST_SIDE: f64 = 0.5;
/// In linear light: what the wrong order must change a colour by.
const LEAST_DIFFERENCE: f32 = 0.05;
/// Along each side of a pane, and added to a whole scene.
const MOST_ALONG: u32 = 32;
const MOST_PIECES: usize = 20_000;
/// In a whole scene: the panes that are looked at, and the triangles that are clipped to a box.
const MOST_PANES: usize = 200_000;
const MOST_CLIPS: usize = 2_000_000;
/// A pane is compared with no more than so many that are near it.
const MOST_NEIGHBOURS: usize = 256;

/// One copy of a blended primitive.
struct Pane {
    id: (usize, usize),
    material: usize,
    transform: DAffine3,
    own: Bounds,
    placed: Bounds,
}

pub(super) fn cut(drawn: &[Drawn], models: &mut [Model], materials: &[(Box<str>, Material)], space: Space) {
    let mut panes = Vec::new();
    for &(placed, model) in drawn {
        let parts = models[model].primitives.iter().enumerate();
        for (at, part) in parts.filter(|(_, part)| materials[part.material].1.surface == Surface::Blend) {
            panes.extend(placed.copies().take(MOST_PANES - panes.len()).map(|(transform, _)| {
                let (transform, own) = (part.place(transform), part.bounds);
                Pane { id: (model, at), material: part.material, transform, own, placed: own.transformed(&transform) }
            }));
        }
    }
    let bvh = Bvh::build(&mut panes, 4, |pane| pane.placed);

    // For each primitive, its pieces along each axis, and its copies.
    let mut grids = BTreeMap::<_, (UVec3, usize)>::new();
    for pane in &panes {
        let lengths = pane.own.size() * DVec3::from([0, 1, 2].map(|axis| pane.transform.matrix3.col(axis).length()));
        let around = pane.placed.grown(0.5 * lengths.max_element());
        let near = bvh.leaves(|bounds| bounds.overlaps(&around)).flat_map(|leaf| &panes[rows(&leaf)]);
        let differs = |other: &&Pane| does_order_show(&materials[other.material].1, &materials[pane.material].1);
        let gap =
            near.take(MOST_NEIGHBOURS).filter(differs).map(|other| pane.gap_to(other)).fold(f64::INFINITY, f64::min);
        let along = (lengths / gap.max(LEAST_SIDE * space.metre())).round().as_uvec3();
        let (grid, copies) = grids.entry(pane.id).or_insert((UVec3::ONE, 0));
        (*grid, *copies) = (grid.max(along.min(UVec3::splat(MOST_ALONG))), *copies + 1);
    }

    let (mut room, mut clips_left) = (MOST_PIECES, MOST_CLIPS);
    // From the last, so that the numbers of the rest hold.
    for (&(model, at), &(grid, copies)) in grids.iter().rev().filter(|(_, (grid, _))| *grid != UVec3::ONE) {
        let primitives = &mut models[model].primitives;
        if let Some(pieces) = pieces_of(&primitives[at], grid, room / copies, &mut clips_left) {
            room -= pieces.len() * copies;
            primitives.splice(at..=at, pieces);
        }
    }
}

fn does_order_show(a: &Material, b: &Material) -> bool {
    let is_plain = a.textures().chain(b.textures()).next().is_none();
    let difference = (a.color.truncate() + a.emissive - b.color.truncate() - b.emissive).abs().max_element();
    a != b && (!is_plain || difference * a.color.w * b.color.w > LEAST_DIFFERENCE)
}

impl Pane {
    /// Between their boxes, with the other's taken in this one's frame.
    fn gap_to(&self, other: &Self) -> f64 {
        let theirs = other.own.transformed(&(self.transform.inverse() * other.transform));
        let gap = (theirs.min - self.own.max).max(self.own.min - theirs.max).max(DVec3::ZERO);
        self.transform.transform_vector3(gap).length()
    }
}

/// One for each box of a grid that it has a part in. `None` if that would take more than `most`, or lose its LODs.
fn pieces_of(whole: &Primitive, grid: UVec3, most: usize, clips_left: &mut usize) -> Option<Vec<Primitive>> {
    let (Bounds { min, .. }, step) = (whole.bounds, whole.bounds.size() / grid.as_dvec3());
    let box_at = |point: DVec3| ((point - min) / step).as_uvec3().min(grid - 1);
    let mut meshes = BTreeMap::<[u32; 3], Mesh>::new();
    for (corners, vertices) in whole.triangles().zip(whole.mesh.indices.as_chunks::<3>().0) {
        let bounds = Bounds::of(corners);
        let [first, last] = [bounds.min, bounds.max].map(box_at);
        *clips_left = clips_left.checked_sub((last - first + 1).element_product() as usize)?;
        if meshes.len() > most || !whole.lods.is_empty() {
            return None;
        }
        let boxes = (first.x..=last.x).flat_map(|x| (first.y..=last.y).map(move |y| (x, y)));
        for place in boxes.flat_map(|(x, y)| (first.z..=last.z).map(move |z| UVec3::new(x, y, z))) {
            let sides = (0..3).flat_map(|axis| {
                let side = |at: u32| Plane::through(min + step * f64::from(at), DVec3::AXES[axis]);
                let low = (place[axis] > first[axis]).then(|| side(place[axis]));
                low.into_iter().chain((place[axis] < last[axis]).then(|| side(place[axis] + 1).flipped()))
            });
            let piece = polygon::clipped(&corners, sides);
            if piece.len() >= 3 && polygon::area(&piece) > 0.0 {
                add_piece(meshes.entry(place.into()).or_default(), &piece, &whole.mesh, (&corners, vertices));
            }
        }
    }
    (1..=most).contains(&meshes.len()).then(|| meshes.into_values().map(|mesh| whole.with_mesh(mesh)).collect())
}

/// Adds a convex part of one triangle of `source`, with its attributes interpolated.
fn add_piece(mesh: &mut Mesh, piece: &[DVec3], source: &Mesh, (&[a, b, c], vertices): (&[DVec3; 3], &[u32; 3])) {
    fn mix<T: Copy + Add<Output = T> + Mul<f32, Output = T>>(
        values: &[T],
        at: &[u32; 3],
        shares: [f32; 3],
    ) -> Option<T> {
        let term = |corner: usize| values.get(at[corner] as usize).map(|&value| value * shares[corner]);
        Some(term(0)? + term(1)? + term(2)?)
    }
    let normal = (b - a).cross(c - a);
    mesh.add_polygon(&piece.iter().map(DVec3::as_vec3).collect::<Vec<_>>());
    for &point in piece {
        let share = |(from, to): (DVec3, DVec3)| (from - point).cross(to - point).dot(normal) / normal.length_squared();
        let shares = [(b, c), (c, a), (a, b)].map(|edge| share(edge) as f32);
        mesh.normals.extend(mix(&source.normals, vertices, shares));
        mesh.uvs.extend(mix(&source.uvs, vertices, shares));
        mesh.lightmap_uvs.extend(mix(&source.lightmap_uvs, vertices, shares));
        mesh.colors.extend(mix(&source.colors, vertices, shares));
    }
}
