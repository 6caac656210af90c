//! Which outdoor triangles overlap no room.
//!
//! A ray that is indoors has a wall between it and such a triangle, so that needs no aperture test,
//! and hides whatever is behind it.

use std::collections::HashMap;

use glam::DVec3;
use viewcone_shaders::constants::{CLEAR_OF_ROOMS, OUTDOORS, SIDES};

use crate::geometry::{Bounds, Bvh, Plane, polygon};
use crate::world::cells::layout::Layout;
use crate::world::mesh::lookup::SubmeshFinder;
use crate::world::objects::occluders::{self, Occluder, Occluders};
use crate::world::{CellId, Material, ObjectRow, Surface};

/// How many metres clear of a room is clear. A shell in the very plane of a wall is not.
const MARGIN: f64 = 0.002;

struct Clearance<'a> {
    layout: &'a Layout,
    /// Rooms again, each stretched to hold its portals and walls, which its volume need not.
    stretched: Vec<(Bounds, Vec<Plane>)>,
    index: Bvh,
}

impl<'a> Clearance<'a> {
    /// `rooms` come with the corners of what belongs to them and not to the outdoors.
    fn new<Corners: Iterator<Item = DVec3>>(
        layout: &'a Layout,
        rooms: impl Iterator<Item = (CellId, Corners)>,
    ) -> Self {
        let stretch = |(room, corners): (CellId, Corners)| {
            let (mut bounds, mut planes) = (layout.cells.bounds[room.index()], layout.cells.volume(room).to_vec());
            for corner in corners.chain(layout.portals_of(room).flat_map(|row| layout.portals.polygon(row)).copied()) {
                bounds = bounds.union(Bounds::new(corner, corner));
                planes.iter_mut().for_each(|plane| *plane = plane.loosened((-plane.distance(corner)).max(0.0)));
            }
            (bounds, planes)
        };
        let mut stretched: Vec<_> =
            rooms.filter(|(room, _)| is_seen_with_outdoors(layout, *room)).map(stretch).collect();
        let index = Bvh::build(&mut stretched, 2, |(bounds, _)| *bounds);
        Self { layout, stretched, index }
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
pub(crate) fn clear_of_rooms(
    layout: &Layout,
    finder: SubmeshFinder,
    materials: &[Material],
    objects: &mut [ObjectRow],
    memberships: &[(CellId, u32)],
) -> Occluders {
    let submesh_of = |row: &ObjectRow| finder.submesh(row.submesh).expect("its mesh was checked");
    let corners =
        |row: ObjectRow| submesh_of(&row).bounds().corners().map(|corner| row.affine().transform_point3(corner));
    let rooms = memberships.chunk_by(|a, b| a.0 == b.0).map(|run| {
        let members = run.iter().map(|&(_, row)| objects[row as usize]);
        (run[0].0, members.filter(|row| row.flags & OUTDOORS == 0).flat_map(corners))
    });
    let (clearance, metre) = (Clearance::new(layout, rooms), layout.space.metre());
    let (mut pieces, mut occluders) = (HashMap::new(), Vec::new());
    for row in objects.iter_mut().filter(|row| row.flags & SIDES == OUTDOORS) {
        let (submesh, transform) = (submesh_of(row), row.affine());
        let (material, bounds) = (&materials[submesh.material as usize], submesh.bounds().transformed(&transform));
        let nearby = clearance.near(bounds);
        let is_clear =
            if submesh.has_coarser() { nearby.rooms.is_empty() } else { nearby.are_clear(finder.triangles(row)) };
        if is_clear && !material.billboard {
            row.flags |= CLEAR_OF_ROOMS;
        }
        let is_large = bounds.size().length_squared() > 2.0 * occluders::LEAST_AREA * metre * metre;
        let is_wanted =
            layout.buildings.portals.len() >= occluders::LEAST_BUILDINGS && material.surface == Surface::Opaque;
        if !(is_wanted && is_large && submesh.clusters == 0 && !submesh.has_coarser()) {
            continue;
        }
        // Ground hides little, and has a great many triangles.
        let is_steep = |corners: &[DVec3; 3]| {
            let normal = polygon::area_vector(&corners.map(|corner| transform.transform_point3(corner)));
            normal.dot(layout.space.up()).abs() < 0.9 * normal.length()
        };
        let (meshes, own) = finder.find(row.submesh);
        for piece in pieces
            .entry(row.submesh)
            .or_insert_with(|| occluders::joined(meshes.triangles(own).filter(is_steep)))
            .iter()
        {
            let corners = piece.map(|corner| transform.transform_point3(corner));
            let normal = polygon::area_vector(&corners) * if row.is_mirrored() { -1.0 } else { 1.0 };
            if normal.length() >= occluders::LEAST_AREA * metre * metre && nearby.are_clear([corners].into_iter()) {
                occluders.push(Occluder { corners, normal: if material.two_sided { DVec3::ZERO } else { normal } });
            }
        }
    }
    Occluders::new(occluders)
}
