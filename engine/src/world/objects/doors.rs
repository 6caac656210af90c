//! The doors of a plain model: static objects that are there only while they are shut.
//!
//! An open door keeps its rows, its cells and its names. A flag in each row makes the cull, rays and sweeps pass it over.

use viewcone_shaders::constants::ABSENT;

use crate::geometry::{Bounds, rows};
use crate::world::{CellId, DoorId, Lists, ObjectId, PortalId, World, WorldError};

#[derive(Debug, Default)]
pub(crate) struct Doors {
    list: Vec<Door>,
    /// In order, each object that is part of a door.
    parts: Vec<(ObjectId, DoorId)>,
    /// For each cell, the doors that have a part in it.
    of_cell: Lists<DoorId>,
}

#[derive(Debug)]
struct Door {
    objects: Vec<ObjectId>,
    /// The found portals that it fills.
    portals: Vec<PortalId>,
    bounds: Bounds,
    is_open: bool,
}

/// A door, as it is now.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct DoorInfo<'a> {
    /// A box around it, open or shut.
    pub bounds: Bounds,
    /// The static objects that it is made of. [`World::node_name`] gives their names.
    pub objects: &'a [ObjectId],
    /// Whether it is open.
    pub open: bool,
}

impl Doors {
    /// Their parts once the static objects have new rows, given the old row of each new one.
    pub(crate) fn renumbered(&self, old_rows: impl Iterator<Item = u32>) -> Vec<(ObjectId, DoorId)> {
        (0..).zip(old_rows).filter_map(|(row, old)| Some((ObjectId(row), self.of(ObjectId(old))?))).collect()
    }

    fn of(&self, object: ObjectId) -> Option<DoorId> {
        self.parts.binary_search_by_key(&object, |&(part, _)| part).ok().map(|at| self.parts[at].1)
    }

    /// The open ones that have a part in a cell, with their boxes.
    pub(crate) fn open_in(&self, cell: CellId) -> impl Iterator<Item = (DoorId, Bounds)> {
        let doors = self.of_cell.get(cell.0).iter().map(|&id| (id, &self.list[id.index()]));
        doors.filter(|(_, door)| door.is_open).map(|(id, door)| (id, door.bounds))
    }
}

impl World {
    /// The doors of a plain model: each `IfcDoor`, and each node whose name starts with `IfcDoor` or
    /// ends with `-door`, with its descendants. They start shut, and keep their ids and their
    /// states through [`adopt_cells`](Self::adopt_cells).
    ///
    /// A level with room markup has none. Its doors are [portals](Self::set_portal_open).
    ///
    /// ```
    /// use viewcone::glam::{DAffine3, DVec3, Vec3};
    /// use viewcone::{Camera, Cells, Frame, Mesh, OpenOptions, SceneGraph};
    ///
    /// let mut graph = SceneGraph::default();
    /// let leaf = graph.add_mesh(Mesh::cuboid(Vec3::new(-0.5, 0.0, -3.0), Vec3::new(0.5, 2.0, -2.95)), false)?;
    /// graph.add_node(None, "front-door", DAffine3::IDENTITY, &[leaf])?;
    /// let mut world = graph.into_level(&OpenOptions::default().with_cells(Cells::Marked))?.into_world();
    ///
    /// let door = world.doors().next().unwrap();
    /// assert_eq!(world.door(door).unwrap().bounds.max.y, 2.0);
    /// world.set_door_open(door, true)?;
    ///
    /// let mut frame = Frame::default();
    /// frame.cull(&world, &[Camera::new(DVec3::Y, DVec3::Y + DVec3::NEG_Z, [640, 360])])?;
    /// assert!(frame.visibility(0).objects().is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn doors(&self) -> impl ExactSizeIterator<Item = DoorId> + use<> {
        (0..self.doors.list.len() as u32).map(DoorId)
    }

    /// Where a door is, and whether it is open.
    pub fn door(&self, door: DoorId) -> Option<DoorInfo<'_>> {
        let Door { objects, bounds, is_open, .. } = self.doors.list.get(door.index())?;
        Some(DoorInfo { bounds: *bounds, objects, open: *is_open })
    }

    /// The door that an object is part of.
    pub fn door_of(&self, object: ObjectId) -> Option<DoorId> {
        self.doors.of(object)
    }

    /// Opens or shuts a door. An open one is not drawn, casts no shadow and blocks nothing, and the found portals
    /// that it fills are open with it. Its objects are still listed in their cells.
    pub fn set_door_open(&mut self, door: DoorId, open: bool) -> Result<(), WorldError> {
        if self.door(door).ok_or(WorldError::Unknown("door"))?.open != open {
            self.apply_door_state(door, open);
        }
        Ok(())
    }

    /// The one place where a door's state reaches the rest of the world.
    fn apply_door_state(&mut self, door: DoorId, open: bool) {
        let door = &mut self.doors.list[door.index()];
        door.is_open = open;
        for object in &door.objects {
            let row = self.statics.objects.rows.at_mut(object.0);
            row.flags = if open { row.flags | ABSENT } else { row.flags & !ABSENT };
        }
        for portal in &door.portals {
            self.layout.portals.sides(*portal).for_each(|row| *self.open.at_mut(row) = open);
        }
    }

    /// Each found portal that a door fills, and that door.
    pub(crate) fn door_portals(&self) -> impl Iterator<Item = (PortalId, DoorId)> {
        self.doors().zip(&self.doors.list).flat_map(|(id, door)| door.portals.iter().map(move |&portal| (portal, id)))
    }

    /// Makes doors of these objects, which are in order, once a layout is installed. A door that
    /// the world had keeps its state.
    pub(crate) fn hang_doors(&mut self, parts: Vec<(ObjectId, DoorId)>, portals: &[(PortalId, DoorId)]) {
        let Some(count) = parts.iter().map(|(_, door)| door.index() + 1).max() else { return };
        let door = |at: usize| {
            let is_open = self.doors.list.get(at).is_some_and(|door| door.is_open);
            Door { objects: Vec::new(), portals: Vec::new(), bounds: Bounds::EMPTY, is_open }
        };
        let mut doors = Doors { list: (0..count).map(door).collect(), parts, of_cell: Lists::default() };
        for &(object, door) in &doors.parts {
            let ((row, submesh, _), door) = (self.look_up(object), &mut doors.list[door.index()]);
            door.bounds = door.bounds.union(submesh.bounds().transformed(&row.affine()));
            door.objects.push(object);
        }
        portals.iter().for_each(|&(portal, door)| doors.list[door.index()].portals.push(portal));
        let mut within = Vec::new();
        for cell in self.cells() {
            self.statics.visit_runs(
                cell,
                |_| true,
                |run| {
                    within.extend(
                        self.statics.members[rows(&run.members)].iter().filter_map(|&row| doors.of(ObjectId(row))),
                    );
                },
            );
            within.sort_unstable();
            within.dedup();
            within.drain(..).for_each(|door| doors.of_cell.push(cell.0, door));
        }
        self.doors = doors;
        self.doors().for_each(|door| self.apply_door_state(door, self.doors.list[door.index()].is_open));
    }
}
