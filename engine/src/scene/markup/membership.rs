//! Gives meshes to the cells that plainly show them, whatever they were parented to.
//!
//! No mesh loses a cell, so a wrong guess draws too much. What cuts through a room from the
//! outdoors, as terrain does through a cellar, is left out of it. Lengths here are in metres.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use glam::DVec3;

use crate::geometry::{Bounds, Plane, Ray, polygon};
use crate::jobs::Workers;
use crate::level::{Fault, Nodes, Severity};
use crate::world::{CellId, Draft, Layout, Names, ObjectId, Objects, SceneBvh, THICKEST_WALL, parallel};

/// A smaller mesh that stands in its own room is no wall of another.
const LEAST_WALL: f64 = 1.5;
/// Smaller pieces of a surface decide nothing. In square metres.
const LEAST_AREA: f64 = 1e-4;
/// How far furniture may sink into a wall, and a wall lie inside a room's volume.
const SUNK: f64 = 0.1;
/// How far a door may overlap the wall round its portal, and swing out of it.
const FRAME: f64 = 0.15;
const SWING: f64 = 1.5;
/// The rays cast for one mesh and one cell.
const MOST_PROBES: usize = 1024;
/// The copies that a thread judges at a time.
const COPIES_PER_PIECE: usize = 16;

/// Why a mesh joins a cell.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    StandsIn,
    /// It is a wall, a floor or a ceiling that the cell would otherwise lack.
    Bounds,
    /// It lies just beyond a portal.
    FillsPortal,
}

/// A world that is being built, with the cells that its objects have by their parents and their reach.
struct Judge<'a> {
    draft: &'a Draft,
    layout: &'a Layout,
    objects: Objects<'a>,
    bvh: SceneBvh,
    metre: f64,
}

/// One copy of a node's mesh.
struct Placement<'a> {
    rows: Range<u32>,
    home: CellId,
    cells: &'a [CellId],
    bounds: Bounds,
}

/// One side of a triangle.
#[derive(Clone, Copy)]
struct Face {
    object: ObjectId,
    corners: [DVec3; 3],
    normal: DVec3,
}

/// Judges each copy of each node's mesh by the cells that all had at the start, so in any order.
pub(crate) fn widen(draft: &mut Draft, names: &Names, nodes: &Nodes, workers: &Workers, faults: &mut Vec<Fault>) {
    puffin::profile_function!();
    let (layout, objects) = (draft.layout(), draft.objects());
    let judge = Judge { draft, layout, objects, bvh: SceneBvh::of(objects), metre: layout.space.metre() };
    let verdicts = parallel::map(workers, names.copies().chunks(COPIES_PER_PIECE), |copies| {
        let claims = copies.iter().map(|(rows, node)| (rows, *node, judge.claims(&judge.copy(rows.clone()))));
        claims.filter(|(.., claims)| !claims.is_empty()).collect::<Vec<_>>()
    });

    let (mut joined, mut told) = (BTreeMap::<u32, Vec<CellId>>::new(), BTreeSet::new());
    for (rows, node, claims) in verdicts.into_iter().flatten() {
        for (cell, (claim, position)) in claims {
            let place = layout.cells.bounds[cell.index()].grown(THICKEST_WALL * judge.metre);
            let near = rows.clone().filter(|&row| judge.bounds(row).overlaps(&place));
            near.for_each(|row| joined.entry(row).or_default().push(cell));
            let fault = nodes.label(node).and_then(|label| fault(layout, label, cell, claim));
            faults.extend(fault.filter(|_| told.insert(node)).map(|fault| fault.at(position)));
        }
    }
    for (row, more) in joined {
        let mut cells = [draft.cells(row), &more].concat();
        // The first is the one whose lamps light it indoors.
        cells.sort_by_key(|cell| cell.is_outdoors());
        draft.set_cells(row, &cells);
    }
}

fn fault(layout: &Layout, node: &str, cell: CellId, claim: Claim) -> Option<Fault> {
    let (kind, cause, remedy) = match claim {
        Claim::StandsIn => ("stray-mesh", "stands in", "parent it to the room that it stands in"),
        Claim::Bounds => {
            ("shared-mesh", "also faces", "nothing, unless a large mesh slows that cell down: then split it")
        }
        Claim::FillsPortal => return None,
    };
    let problem = format!("it {cause} {}, so it is drawn there too", layout.label(cell));
    Some(Fault::new(Severity::Warning, kind, node, problem, remedy))
}

/// The middle of a polygon, and a point toward each corner.
fn samples(piece: &[DVec3]) -> impl Iterator<Item = DVec3> {
    let centre = polygon::centre(piece);
    std::iter::once(centre).chain(piece.iter().map(move |&corner| centre.lerp(corner, 0.7)))
}

impl Judge<'_> {
    fn bounds(&self, row: u32) -> Bounds {
        let (row, submesh, _) = self.objects.look_up(ObjectId(row));
        submesh.bounds().transformed(&row.affine())
    }

    fn copy(&self, rows: Range<u32>) -> Placement<'_> {
        let bounds = rows.clone().map(|row| self.bounds(row)).fold(Bounds::EMPTY, Bounds::union);
        let home = CellId(self.objects.look_up(ObjectId(rows.start)).0.cell);
        Placement { home, cells: self.draft.cells(rows.start), bounds, rows }
    }

    fn faces(&self, copy: &Placement) -> impl Iterator<Item = Face> {
        copy.rows.clone().map(ObjectId).flat_map(|object| {
            let (row, _, material) = self.objects.look_up(object);
            let (place, front) = (row.affine(), if row.is_mirrored() { -1.0 } else { 1.0 });
            self.objects.meshes.triangles(row.submesh).flat_map(move |corners| {
                let corners = corners.map(|corner| place.transform_point3(corner));
                let normal = polygon::area_vector(&corners).normalize_or_zero() * front;
                let sides = [normal, -normal].into_iter().take(1 + usize::from(material.two_sided));
                sides.map(move |normal| Face { object, corners, normal })
            })
        })
    }

    fn is_at_home(&self, copy: &Placement, point: DVec3) -> bool {
        !copy.home.is_outdoors() && self.layout.cells.extent(copy.home).depth(point) > -self.layout.space.overhang()
    }

    /// The cells that it should join, each with why and a point that shows it.
    fn claims(&self, copy: &Placement) -> BTreeMap<CellId, (Claim, DVec3)> {
        let mut claims = BTreeMap::new();
        for row in copy.cells.iter().filter(|cell| !cell.is_outdoors()).flat_map(|&cell| self.layout.portals_of(cell)) {
            let beyond = self.layout.portals.beyond[row];
            if !copy.cells.contains(&beyond) && self.fills(copy, row) {
                claims.insert(beyond, (Claim::FillsPortal, copy.bounds.centre()));
            }
        }
        let is_all_at_home = copy.rows.clone().all(|row| {
            let (row, submesh, _) = self.objects.look_up(ObjectId(row));
            submesh
                .bounds()
                .corners()
                .into_iter()
                .all(|corner| self.is_at_home(copy, row.affine().transform_point3(corner)))
        });
        let reach = THICKEST_WALL * self.metre;
        let is_prop = is_all_at_home && copy.bounds.size().length() < LEAST_WALL * self.metre;
        if is_prop
            || copy.home.is_outdoors() && self.layout.rooms_overlapping(copy.bounds.grown(reach)).next().is_none()
        {
            return claims;
        }

        let (mut probes, mut is_barred) = (BTreeMap::<CellId, usize>::new(), None);
        for face in self.faces(copy) {
            let outdoors = self.layout.has_outdoors.then_some(CellId::OUTDOORS);
            for cell in self.layout.rooms_overlapping(Bounds::of(face.corners).grown(reach)).chain(outdoors) {
                if copy.cells.contains(&cell) || claims.contains_key(&cell) {
                    continue;
                }
                let probes = probes.entry(cell).or_default();
                let mut may_probe = || std::mem::replace(probes, *probes + 1) < MOST_PROBES;
                let claim = if cell.is_outdoors() {
                    self.shows_outdoors(face, may_probe).map(|point| (Claim::Bounds, point))
                } else {
                    let inside = self.stands_in(copy, face, cell);
                    let inside = inside.filter(|_| !*is_barred.get_or_insert_with(|| self.cuts_in(copy)));
                    let closes = || self.closes(face, cell, &mut may_probe).map(|point| (Claim::Bounds, point));
                    inside.map(|point| (Claim::StandsIn, point)).or_else(closes)
                };
                claims.extend(claim.map(|claim| (cell, claim)));
            }
        }
        claims
    }

    /// Whether it has a surface in the opening of a portal, and beyond it by more than rounding.
    fn fills(&self, copy: &Placement, portal: usize) -> bool {
        let (plane, corners) = (self.layout.portals.planes[portal], self.layout.portals.polygon(portal));
        let (overhang, beyond) =
            (self.layout.space.overhang(), plane.flipped().loosened(-self.layout.space.rounding()));
        let opening = || polygon::sides(corners, plane.normal).map(move |side| side.loosened(-overhang));
        let is_beyond =
            |face: Face| self.is_large(&polygon::clipped(&face.corners, [beyond].into_iter().chain(opening())));
        Bounds::of(corners.iter().copied()).grown(overhang).overlaps(&copy.bounds) && self.faces(copy).any(is_beyond)
    }

    fn is_large(&self, piece: &[DVec3]) -> bool {
        polygon::area(piece) > LEAST_AREA * self.metre * self.metre
    }

    /// A point of the face that is in the room, and not in the mesh's own: rooms may overlap.
    fn stands_in(&self, copy: &Placement, face: Face, room: CellId) -> Option<DVec3> {
        let (extent, rounding) = (self.layout.cells.extent(room), self.layout.space.rounding());
        let piece = polygon::clipped(&face.corners, extent.planes.iter().map(|side| side.loosened(-rounding)));
        let is_inside = |&point: &DVec3| extent.depth(point) > rounding && !self.is_at_home(copy, point);
        // A finely cut mesh has no large piece.
        (polygon::area(&piece) > 0.0).then(|| samples(&piece).find(is_inside)).flatten()
    }

    /// Whether it is an outdoor mesh that enters a room through a wall, and not by a portal.
    fn cuts_in(&self, copy: &Placement) -> bool {
        let is_out = |point: DVec3, margin: f64| {
            let near = self.layout.rooms_overlapping(Bounds::new(point, point).grown(SWING * self.metre));
            !near.into_iter().any(|room| {
                let is_in_doorway = |row: usize| {
                    let (plane, corners) = (self.layout.portals.planes[row], self.layout.portals.polygon(row));
                    plane.distance(point).abs() < SWING * self.metre
                        && polygon::surrounds(corners, plane.normal, point, FRAME * self.metre)
                };
                self.layout.cells.extent(room).depth(point) > -margin || self.layout.portals_of(room).any(is_in_doorway)
            })
        };
        let sunk = (SUNK * self.metre).min(copy.bounds.size().length() * 0.1);
        let crosses = |face: Face| {
            self.layout
                .rooms_overlapping(Bounds::of(face.corners))
                .any(|room| self.stands_in(copy, face, room).is_some())
                && face.corners.iter().any(|&corner| is_out(corner, self.layout.space.rounding()))
        };
        copy.home.is_outdoors()
            && self.faces(copy).any(|face| face.corners.iter().any(|&corner| is_out(corner, sunk)))
            && self.faces(copy).any(crosses)
    }

    /// A point where the face looks into the room from its boundary, and the room has nothing of its own.
    fn closes(&self, face: Face, room: CellId, mut may_probe: impl FnMut() -> bool) -> Option<DVec3> {
        let (extent, sunk, reach) = (self.layout.cells.extent(room), SUNK * self.metre, THICKEST_WALL * self.metre);
        let behind = |side: &Plane| side.loosened(if side.normal.dot(face.normal) > 0.7 { reach } else { 0.0 });
        let piece = Some(polygon::clipped(&face.corners, extent.planes.iter().map(behind)))
            .filter(|piece| self.is_large(piece))?;
        samples(&piece).find(|&point| {
            let Some(entry) = extent.entry(point, face.normal).filter(|entry| (-sunk..reach).contains(entry)) else {
                return false;
            };
            let depth = entry.max(0.0) + sunk;
            let (ray, rounding) = (Ray::new(point + face.normal * depth, -face.normal), self.layout.space.rounding());
            let covers =
                |object: ObjectId, distance| distance < depth - rounding || self.draft.cells(object.0).contains(&room);
            may_probe() && !self.meets_portal(room, &ray, depth + reach) && !self.meets(&ray, depth + sunk, covers)
        })
    }

    /// A point where a room's face looks at the outdoors, with nothing before it.
    fn shows_outdoors(&self, face: Face, mut may_probe: impl FnMut() -> bool) -> Option<DVec3> {
        let (point, reach, hair) =
            (polygon::centre(&face.corners), THICKEST_WALL * self.metre, self.layout.space.overhang());
        let is_other = |object: ObjectId, _| object != face.object;
        let (outward, inward) =
            (Ray::new(point - face.normal * hair, face.normal), Ray::new(point + face.normal * reach, -face.normal));
        let shows = self.is_large(&face.corners)
            && self.layout.locate(point + face.normal * reach * 0.5) == Some(CellId::OUTDOORS)
            && may_probe()
            && !self.meets(&outward, reach, is_other)
            && !self.meets(&inward, reach + hair, is_other)
            && !self.meets_portal(CellId::OUTDOORS, &inward, reach + hair);
        shows.then_some(point)
    }

    /// Whether the ray meets the front of a solid surface that `counts`, within `length`.
    fn meets(&self, ray: &Ray, length: f64, counts: impl Fn(ObjectId, f64) -> bool) -> bool {
        let mut has_met = false;
        self.bvh.along(self.objects, ray, 0.0..length, &Default::default(), |at, _| {
            has_met |= !self.objects.look_up(at.object).2.surface.is_blended() && counts(at.object, at.distance);
        });
        has_met
    }

    fn meets_portal(&self, cell: CellId, ray: &Ray, length: f64) -> bool {
        self.layout.first_exit(cell, ray.origin, ray.at(length), 0.0).is_some()
    }
}
