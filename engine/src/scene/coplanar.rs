//! Gives faces that lie in one plane a steady winner, so that they do not z-fight.
//!
//! Which of two such faces is nearer is decided by the rasteriser's rounding, and changes with every move of the
//! eye. So the primitives that overlap are given different ranks, the smaller one the higher, and the vertex shader
//! biases their depths by a little more than that rounding for each rank. Nothing is moved or cut.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DAffine3, DMat3, DVec3, IVec3, Vec3, Vec4};
use viewcone_shaders::constants::TOP_RANK;

use super::model::{Model, Primitive};
use super::objects::Drawn;
use crate::geometry::{Bounds, Bvh, Plane, polygon, rows};
use crate::jobs::Workers;
use crate::world::{Material, Space, parallel};

/// In metres: faces this close lie in one plane, and must overlap by this much to matter.
const FLUSH: f64 = 5e-5;
const LEAST_OVERLAP: f64 = 1e-3;
/// In square metres. It grows until no more than so many placed triangles are that large.
const LEAST_AREA: f64 = 2e-4;
const MOST_FACES: usize = 1_000_000;
/// These bound the work on a heap of duplicates: the faces near it that one looks at, and the mean of those that it is clipped to.
const MOST_NEIGHBOURS: usize = 512;
const CLIPS_A_FACE: usize = 16;

/// A model, and one of its primitives.
type PrimitiveId = (usize, usize);

/// One copy of a primitive.
struct Placement {
    id: PrimitiveId,
    transform: DAffine3,
    /// Copies that have the same one look the same where they overlap. `None` if it has a pattern.
    plain_look: Option<(Vec4, Vec3, [bool; 2])>,
    /// Whether it is one flat sheet that shows from behind too.
    is_sheet: bool,
    is_blended: bool,
}

/// One placed triangle.
struct Face {
    copy: u32,
    triangle: u32,
    corners: [DVec3; 3],
}

/// What is known of a primitive wherever it stands.
struct Survey {
    /// Of each triangle.
    areas: Vec<f64>,
    is_flat: bool,
}

pub(super) fn rank(
    drawn: &[Drawn],
    models: &mut [Model],
    materials: &[(Box<str>, Material)],
    space: Space,
    workers: &Workers,
) {
    puffin::profile_function!();
    let (mut copies, mut surveys) = (Vec::new(), BTreeMap::new());
    for &(placed, model) in drawn {
        for (at, part) in models[model].primitives.iter().enumerate() {
            let (id, material) = ((model, at), &materials[part.material].1);
            let is_sheet = surveys.entry(id).or_insert_with(|| Survey::of(part)).is_flat && material.two_sided;
            let is_plain = material.textures().next().is_none() && part.mesh.colors.is_empty();
            copies.extend(placed.copies().take(MOST_FACES - copies.len()).map(|(transform, tint)| Placement {
                id,
                transform: part.place(transform),
                plain_look: is_plain.then_some((
                    material.color * tint,
                    material.emissive,
                    [material.unlit, material.ignores_lamps],
                )),
                is_sheet,
                is_blended: material.surface.is_blended(),
            }));
        }
    }
    let groups = faces_by_direction(&copies, &surveys, models, space.metre());
    let overlaps = parallel::map(workers, groups.into_values(), |faces| overlaps(faces, &copies, space.metre()));

    let mut rivals = BTreeMap::<_, (BTreeSet<_>, Vec<_>)>::new();
    for Overlaps { pairs, triangles } in overlaps {
        for [id, other] in pairs.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]) {
            rivals.entry(id).or_default().0.insert(other);
        }
        triangles.into_iter().for_each(|(id, triangle)| rivals.entry(id).or_default().1.push(triangle));
    }
    // What is blended keeps a size of 0, so that a decal is above all that it lies on.
    let mut sizes: BTreeMap<_, f64> = rivals.keys().map(|&id| (id, 0.0)).collect();
    let areas: BTreeMap<_, _> = rivals.keys().map(|id| (*id, surveys[id].areas.iter().sum::<f64>())).collect();
    for copy in copies.iter().filter(|copy| !copy.is_blended) {
        sizes.entry(copy.id).and_modify(|size| *size = size.max(areas[&copy.id] * copy.area_scale()));
    }
    let mut order = Vec::from_iter(rivals);
    order.sort_by(|(a, _), (b, _)| sizes[b].total_cmp(&sizes[a]));

    let mut ranks = BTreeMap::new();
    for (id, (others, triangles)) in order {
        let taken: BTreeSet<u8> = others.iter().filter_map(|other| ranks.get(other).copied()).collect();
        let above = taken.last().map_or(0, |highest| highest + 1);
        let free = (above..=TOP_RANK as u8).chain((0..above).rev()).find(|rank| !taken.contains(rank));
        let rank = *ranks.entry(id).or_insert(free.unwrap_or(TOP_RANK as u8));
        models[id.0].primitives[id.1].mesh.rank_triangles(&triangles, rank);
    }
}

impl Survey {
    fn of(part: &Primitive) -> Self {
        let plane = part.triangles().find_map(|corners| polygon::plane(&corners));
        let tolerance = 1e-5 * part.bounds.size().length();
        let is_in = |plane: Plane| part.triangles().flatten().all(|corner| plane.distance(corner).abs() <= tolerance);
        Self {
            areas: part.triangles().map(|corners| polygon::area(&corners)).collect(),
            is_flat: plane.is_some_and(is_in),
        }
    }
}

impl Placement {
    fn may_fight(&self, other: &Self) -> bool {
        let looks_alike = self.plain_look.is_some() && self.plain_look == other.plain_look;
        !(self.id == other.id || looks_alike || self.is_blended && other.is_blended)
    }

    /// At least what it multiplies any area by, unless it shears.
    fn area_scale(&self) -> f64 {
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = self.transform.matrix3;
        x.cross(y).length().max(y.cross(z).length()).max(z.cross(x).length())
    }
}

/// The faces that are large enough to matter, in groups that are about parallel.
fn faces_by_direction(
    copies: &[Placement],
    surveys: &BTreeMap<PrimitiveId, Survey>,
    models: &[Model],
    metre: f64,
) -> BTreeMap<[i32; 3], Vec<Face>> {
    let mut doublings = [0usize; 64];
    let doubling = |area: f64| (area / (LEAST_AREA * metre * metre)).log2().min(63.0);
    let sorted: BTreeMap<_, _> = surveys.iter().map(|(id, survey)| (id, largest_first(&survey.areas))).collect();
    let large = |copy: &Placement, least: f64| {
        let (areas, scale) = (&surveys[&copy.id].areas, copy.area_scale());
        sorted[&copy.id]
            .iter()
            .map(move |&at| (at, doubling(areas[at as usize] * scale)))
            .take_while(move |own| own.1 >= least)
    };
    // Counting stops for a size once there are too many of it and above, so it too is bounded.
    let mut least = 0;
    for copy in copies {
        large(copy, least as f64).for_each(|(_, size)| doublings[size as usize] += 1);
        while doublings[least..].iter().sum::<usize>() > MOST_FACES {
            least += 1;
        }
    }

    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for (number, copy) in (0..).zip(copies) {
        let mesh = &models[copy.id.0].primitives[copy.id.1].mesh;
        for (triangle, _) in large(copy, least as f64) {
            let corners = mesh.indices.as_chunks::<3>().0[triangle as usize];
            let mut corners = corners.map(|at| copy.transform.transform_point3(mesh.positions[at as usize].as_dvec3()));
            if copy.transform.matrix3.determinant() < 0.0 {
                corners.reverse();
            }
            if let Some(normal) = polygon::area_vector(&corners).try_normalize() {
                groups.entry(direction_of(normal).into()).or_default().push(Face { copy: number, triangle, corners });
            }
        }
    }
    groups
}

fn largest_first(areas: &[f64]) -> Vec<u32> {
    let mut order = Vec::from_iter(0..areas.len() as u32);
    order.sort_by(|&a, &b| areas[b as usize].total_cmp(&areas[a as usize]));
    order
}

/// The same for a normal and its opposite. Its borders lie at no round angle.
fn direction_of(normal: DVec3) -> IVec3 {
    (normal * normal.dot(DVec3::new(0.531, 0.719, 0.447)).signum() * 7.3 + 0.413).floor().as_ivec3()
}

/// The primitives that may fight, and their triangles that do.
struct Overlaps {
    pairs: BTreeSet<[PrimitiveId; 2]>,
    triangles: Vec<(PrimitiveId, u32)>,
}

fn overlaps(mut faces: Vec<Face>, copies: &[Placement], metre: f64) -> Overlaps {
    // Boxes are thin in a frame that faces as the group does.
    let normal = polygon::area_vector(&faces[0].corners).normalize();
    let ((across, down), origin) = (normal.any_orthonormal_pair(), faces[0].corners[0]);
    let frame = DMat3::from_cols(across, down, normal).transpose();
    faces.iter_mut().for_each(|face| face.corners = face.corners.map(|corner| frame * (corner - origin)));
    let bounds = |face: &Face| Bounds::of(face.corners);
    let bvh = Bvh::build(&mut faces, 4, bounds);

    let (mut pairs, mut fights) = (BTreeSet::new(), vec![false; faces.len()]);
    let mut clips_left = CLIPS_A_FACE * faces.len() + MOST_NEIGHBOURS;
    for (at, face) in faces.iter().enumerate() {
        let (own, area) = (&copies[face.copy as usize], polygon::area(&face.corners));
        let around = bounds(face).grown(FLUSH * metre);
        for near in bvh.leaves(|bounds| bounds.overlaps(&around)).flat_map(|leaf| rows(&leaf)).take(MOST_NEIGHBOURS) {
            let (other, theirs) = (&faces[near], &copies[faces[near].copy as usize]);
            // The smaller face has the fewer neighbours, so it is the one that looks.
            if clips_left > 0
                && own.may_fight(theirs)
                && bounds(other).overlaps(&around)
                && area <= polygon::area(&other.corners)
                && let Some(plane) = plane_shared(&face.corners, &other.corners, own.is_sheet || theirs.is_sheet, metre)
            {
                clips_left -= 1;
                let inside =
                    polygon::sides(&other.corners, plane.normal).map(|side| side.loosened(-LEAST_OVERLAP * metre));
                if polygon::trimmed(&face.corners, inside).len() >= 3 {
                    pairs.insert([own.id, theirs.id]);
                    (fights[at], fights[near]) = (true, true);
                }
            }
        }
    }
    let fighting = faces.iter().zip(fights).filter(|&(_, fights)| fights);
    Overlaps { pairs, triangles: fighting.map(|(face, _)| (copies[face.copy as usize].id, face.triangle)).collect() }
}

/// Solids that are back to back hide the faces where they meet, so those count only with `either_way`.
fn plane_shared(small: &[DVec3; 3], large: &[DVec3; 3], either_way: bool, metre: f64) -> Option<Plane> {
    polygon::plane(large).filter(|plane| {
        (either_way || polygon::area_vector(small).dot(plane.normal) > 0.0)
            && small.iter().all(|&corner| plane.distance(corner).abs() <= FLUSH * metre)
    })
}
