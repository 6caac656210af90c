//! Which outdoor triangles overlap no room.
//!
//! A ray that is indoors has a wall between it and such a triangle, so that needs no aperture test,
//! and hides whatever is behind it.

use std::collections::BTreeMap;

use glam::DVec3;
use viewcone_shaders::constants::{CLEAR_OF_ROOMS, OUTDOORS, SIDES};

use super::occluders::{self, Occluder, Occluders};
use super::rows::ObjectRow;
use crate::geometry::{Bounds, Bvh, Plane, polygon};
use crate::jobs::Workers;
use crate::world::mesh::lookup::MeshLookup;
use crate::world::{CellId, Layout, Material, Surface, parallel};

/// How many metres clear of a room is clear. A shell in the very plane of a wall is not.
const MARGIN: f64 = 0.002;
const ROWS_PER_PIECE: usize = 512;

struct Clearance<'a> {
    layout: &'a Layout,
    meshes: MeshLookup<'a>,
    materials: &'a [Material],
    /// Rooms again, each stretched to hold its portals and walls, which its volume need not.
    stretched: Vec<(Bounds, Vec<Plane>)>,
    index: Bvh,
}

impl Clearance<'_> {
    /// Sets the flag of an outdoor object that overlaps no room, and returns whether it may be an occluder.
    fn flag(&self, row: &mut ObjectRow) -> bool {
        let (submesh, transform) = (self.meshes.submesh(row.submesh), row.affine());
        let (material, bounds) = (&self.materials[submesh.material as usize], submesh.bounds().transformed(&transform));
        let nearby = self.near(bounds);
        let is_clear = match submesh.has_coarser() {
            true => nearby.rooms.is_empty(),
            false => nearby.are_clear(self.meshes.triangles(row.submesh, transform)),
        };
        if is_clear && !material.billboard {
            row.flags |= CLEAR_OF_ROOMS;
        }
        let is_large = bounds.size().length_squared() > 2.0 * self.least_area();
        let is_solid = material.surface == Surface::Opaque && !material.billboard;
        is_large && is_solid && submesh.clusters == 0 && !submesh.has_coarser()
    }

    /// The large flat pieces of these objects that overlap no room.
    fn occluders(&self, objects: &[ObjectRow], workers: &Workers) -> Vec<Occluder> {
        // The instances of a mesh share the pieces of its first.
        let mut firsts = BTreeMap::new();
        objects.iter().for_each(|row| _ = firsts.entry(row.submesh).or_insert(row));
        let pieces = parallel::map(workers, firsts.into_iter(), |(submesh, row)| (submesh, self.steep_pieces(row)));
        let pieces = BTreeMap::from_iter(pieces);
        let place = |row: &ObjectRow| {
            let (submesh, transform) = (self.meshes.submesh(row.submesh), row.affine());
            let (nearby, front) =
                (self.near(submesh.bounds().transformed(&transform)), if row.is_mirrored() { -1.0 } else { 1.0 });
            let is_two_sided = self.materials[submesh.material as usize].two_sided;
            pieces[&row.submesh].iter().filter_map(move |piece| {
                let corners = piece.map(|corner| transform.transform_point3(corner));
                let normal = polygon::area_vector(&corners) * front;
                (normal.length() >= self.least_area() && nearby.are_clear([corners].into_iter()))
                    .then_some(Occluder { corners, normal: if is_two_sided { DVec3::ZERO } else { normal } })
            })
        };
        parallel::map(workers, objects.chunks(ROWS_PER_PIECE), |rows| Vec::from_iter(rows.iter().flat_map(place)))
            .concat()
    }

    /// In the mesh's own space. Ground hides little, and has a great many triangles.
    fn steep_pieces(&self, row: &ObjectRow) -> Vec<[DVec3; 4]> {
        let ((tables, own), transform) = (self.meshes.find(row.submesh), row.affine());
        occluders::joined(tables.triangles(own).filter(|corners| {
            let normal = polygon::area_vector(&corners.map(|corner| transform.transform_point3(corner)));
            normal.dot(self.layout.space.up()).abs() < 0.9 * normal.length()
        }))
    }

    fn least_area(&self) -> f64 {
        occluders::LEAST_AREA * self.layout.space.metre() * self.layout.space.metre()
    }

    /// The rooms that may overlap a box.
    fn near(&self, bounds: Bounds) -> Nearby<'_> {
        let (cells, margin) = (&self.layout.cells, MARGIN * self.layout.space.metre());
        let is_near = |other: &Bounds| other.overlaps(&bounds.grown(margin));
        let plain = self
            .layout
            .rooms_near(is_near)
            .filter(|&room| is_seen_with_outdoors(self.layout, room))
            .map(|room| (cells.bounds[room.index()], cells.volume(room)));
        let stretched = self.index.leaves(is_near).flatten().map(|at| &self.stretched[at as usize]);
        let rooms = plain.chain(stretched.map(|(bounds, planes)| (*bounds, &planes[..])));
        Nearby { rooms: rooms.filter(|(bounds, _)| is_near(bounds)).collect(), margin }
    }
}

fn is_seen_with_outdoors(layout: &Layout, cell: CellId) -> bool {
    !cell.is_outdoors() && layout.cells.reaches_outdoors[cell.index()]
}

struct Nearby<'a> {
    rooms: Vec<(Bounds, &'a [Plane])>,
    margin: f64,
}

impl Nearby<'_> {
    fn are_clear(&self, mut polygons: impl Iterator<Item: AsRef<[DVec3]>>) -> bool {
        self.rooms.is_empty()
            || polygons.all(|corners| {
                let corners = corners.as_ref().iter().copied();
                let own = Bounds::of(corners.clone()).grown(self.margin);
                let parts_them = |plane: &Plane| !plane.sides_reached(corners.clone(), -self.margin)[0];
                self.rooms.iter().all(|(bounds, planes)| !bounds.overlaps(&own) || planes.iter().any(parts_them))
            })
    }
}

/// Flags the outdoor objects that overlap no room, and returns their large flat pieces.
/// `memberships` is in order of cell.
pub(super) fn clear_of_rooms(
    layout: &Layout,
    meshes: MeshLookup,
    materials: &[Material],
    objects: &mut [ObjectRow],
    memberships: &[(CellId, u32)],
    workers: &Workers,
) -> Occluders {
    puffin::profile_function!();
    let corners = |row: ObjectRow| {
        meshes.submesh(row.submesh).bounds().corners().map(|corner| row.affine().transform_point3(corner))
    };
    let rooms: Vec<_> =
        memberships.chunk_by(|a, b| a.0 == b.0).filter(|run| is_seen_with_outdoors(layout, run[0].0)).collect();
    let mut stretched = parallel::map(workers, rooms.into_iter(), |run| {
        let members = run.iter().map(|&(_, row)| objects[row as usize]);
        stretch(layout, run[0].0, members.filter(|row| row.flags & OUTDOORS == 0).flat_map(corners))
    });
    let index = Bvh::build(&mut stretched, 2, |(bounds, _)| *bounds);
    let clearance = Clearance { layout, meshes, materials, stretched, index };
    let candidates = parallel::map(workers, objects.chunks_mut(ROWS_PER_PIECE), |rows| {
        let outdoors = rows.iter_mut().filter(|row| row.flags & SIDES == OUTDOORS);
        Vec::from_iter(outdoors.filter_map(|row| clearance.flag(row).then_some(*row)))
    });
    if layout.buildings.portals.len() < occluders::LEAST_BUILDINGS {
        return Occluders::default();
    }
    Occluders::new(clearance.occluders(&candidates.concat(), workers))
}

/// A room's AABB and hull, grown to hold its portals and the `corners` of what is its own.
fn stretch(layout: &Layout, room: CellId, corners: impl Iterator<Item = DVec3>) -> (Bounds, Vec<Plane>) {
    let (mut bounds, mut planes) = (layout.cells.bounds[room.index()], layout.cells.volume(room).to_vec());
    for corner in corners.chain(layout.portals_of(room).flat_map(|row| layout.portals.polygon(row)).copied()) {
        bounds = bounds.union(Bounds::new(corner, corner));
        planes.iter_mut().for_each(|plane| *plane = plane.loosened((-plane.distance(corner)).max(0.0)));
    }
    (bounds, planes)
}
