//! What a game or a tool asks of a world.

use glam::{DAffine3, DVec3};

use super::{CellId, Lists, ObjectId, ObjectRow, Objects, PortalId, Space, Submesh, World, WorldError};
use crate::geometry::{Bounds, Convex, Plane, rows};

/// How much a world holds. Only what is loaded counts toward objects and triangles.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias = "statistics")]
pub struct Census {
    /// Rooms, and the outdoors if there is one.
    pub cells: u64,
    /// Openings, each counted once.
    pub portals: u64,
    /// Static objects and movers. Each cluster of a large object counts.
    pub objects: u64,
    /// The triangles of all those objects.
    pub triangles: u64,
}

/// A portal, as it is now.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct PortalInfo<'a> {
    /// The cell that it leads from.
    pub from: CellId,
    /// The cell that it leads to.
    pub to: CellId,
    /// Its polygon, counter-clockwise as `from` sees it.
    pub corners: &'a [DVec3],
    /// How far it reaches to each side of that. Only a found portal may be thick, where its openings lie in no one plane.
    pub depth: f64,
    /// Whether it also leads back.
    pub two_way: bool,
    /// Whether it is open.
    pub open: bool,
}

/// An object, as it is now.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ObjectInfo {
    /// The cell that it was placed in, or has moved to.
    pub cell: CellId,
    /// The middle of its bounding sphere.
    pub centre: DVec3,
    /// The radius of its bounding sphere.
    pub radius: f64,
    /// Half the size of its box, which has the same middle, before its transform.
    pub half_size: DVec3,
    /// Its transform.
    pub transform: DAffine3,
    /// The mesh that it is, or is a cluster of.
    pub mesh: super::MeshId,
    /// What it is made of.
    pub material: super::MaterialId,
    /// How many triangles it has.
    pub triangles: u64,
    /// Whether it stands outdoors and overlaps no room, which spares its pixels the aperture test.
    pub is_clear_of_rooms: bool,
}

impl World {
    /// Its units and up axis.
    pub fn space(&self) -> Space {
        self.layout.space
    }

    /// A box that holds every room and everything that has been in the world since its cells last changed.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// How much it holds.
    pub fn census(&self) -> Census {
        let super::mesh::submeshes::Tally { objects, triangles, .. } = self.tally();
        Census { cells: self.cells().len() as u64, portals: self.portals().len() as u64, objects, triangles }
    }

    /// Every cell.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = CellId> + use<> {
        self.layout.cell_ids()
    }

    /// The name that the cell was given. The cells of a found room share its name.
    pub fn cell_name(&self, cell: CellId) -> Option<&str> {
        self.layout.cells.names.get(self.room_of(cell).index())?.as_deref()
    }

    /// The first cell of this name, in any letter case.
    pub fn cell_named(&self, name: &str) -> Option<CellId> {
        let folded = |name: &str| name.to_lowercase();
        let key = |cell: &CellId| self.cell_name(*cell).map(folded);
        let by_name = self.layout.cells.by_name.get_or_init(|| {
            let mut named: Vec<_> = self.cells().filter(|&cell| self.cell_name(cell).is_some()).collect();
            named.sort_by_cached_key(key);
            named
        });
        let wanted = Some(folded(name));
        by_name.get(by_name.partition_point(|cell| key(cell) < wanted)).copied().filter(|cell| key(cell) == wanted)
    }

    /// The cell whose [`index`](CellId::index) this is.
    pub fn cell_numbered(&self, index: usize) -> Option<CellId> {
        u32::try_from(index).ok().map(CellId).filter(|&cell| self.layout.has(cell))
    }

    /// A box around a room. The outdoors has none.
    pub fn cell_bounds(&self, cell: CellId) -> Option<Bounds> {
        self.layout.cells.bounds.get(cell.index()).copied().filter(|bounds| !cell.is_outdoors() && !bounds.is_empty())
    }

    /// The planes that bound a convex room, or the hull of a marked one, facing inward. The outdoors
    /// has none, and nor has a cell that a tree defines.
    pub fn cell_planes(&self, cell: CellId) -> &[Plane] {
        self.cell_bounds(cell).map_or(&[], |_| self.layout.cells.volume(cell))
    }

    /// Whether portals lead from the cell to the outdoors, be they open or shut.
    pub fn reaches_outdoors(&self, cell: CellId) -> bool {
        self.layout.has_outdoors && self.layout.cells.reaches_outdoors.get(cell.index()) == Some(&true)
    }

    /// Whether a cell has sun, sky and weather; see [`WorldBuilder::set_seen_outside`](super::WorldBuilder::set_seen_outside).
    pub fn is_seen_outside(&self, cell: CellId) -> bool {
        self.layout.has(cell) && self.layout.is_seen_outside(cell)
    }

    /// The cell that holds a point. Outside every room that is the outdoors, if there is one. Where
    /// rooms overlap it is the one that the point lies deepest in; a [`TrackedEye`](crate::TrackedEye) knows better.
    #[doc(alias = "locate")]
    pub fn cell_at(&self, point: DVec3) -> Option<CellId> {
        self.layout.locate(point)
    }

    /// Replaces `cells` with at least those that a box may be seen from within. `shape` makes it of
    /// the cube from -1 to 1. This goes by place alone, so it is right for a plain depth buffer.
    #[doc(alias = "overlap query")]
    pub fn cells_around(&self, shape: &DAffine3, cells: &mut Vec<CellId>) {
        cells.clear();
        let shape = Convex::Box { centre: shape.translation, axes: shape.matrix3 };
        self.layout.cells_touching(shape, self.space().rounding(), cells);
    }

    /// Whether its cells were found from its triangles, as by a [`CellFinder`](crate::CellFinder).
    pub fn has_found_cells(&self) -> bool {
        self.layout.index.only_culls()
    }

    /// Whether a cell is a room or a part of one: not of the outdoors, nor a found cell that holds the spaces
    /// within walls.
    pub fn is_room(&self, cell: CellId) -> bool {
        self.cell_bounds(cell).is_some() && self.layout.cells.is_in_room(cell)
    }

    /// The cell that stands for a cell's whole room. A found room may be several cells, where that culls more, and so
    /// may the outdoors: for those parts this is [`CellId::OUTDOORS`]. Any other cell stands for itself.
    pub fn room_of(&self, cell: CellId) -> CellId {
        self.layout.cells.room_of(cell)
    }

    /// One cell for each room, as [`room_of`](Self::room_of) gives it.
    pub fn rooms(&self) -> impl Iterator<Item = CellId> {
        self.cells().filter(|&cell| self.is_room(cell) && self.room_of(cell) == cell)
    }

    /// The rooms that may be drawn wrongly, because too many overlap in one place.
    ///
    /// Rooms that overlap are drawn in separate layers, of which there are 12, or none in a world of
    /// 2²⁰ cells or more. Each of these found none free, so what is in it may show in another room.
    /// A [`Level`](crate::Level) has a fault for each.
    pub fn crowded_rooms(&self) -> &[CellId] {
        &self.layout.cells.crowded
    }

    /// Cuts a flat convex polygon into convex pieces that each lie in one cell, as for a floor
    /// plan. `None` unless the world has found cells, since those have no planes of their own.
    pub fn section(&self, corners: &[DVec3]) -> Option<Vec<(CellId, Vec<DVec3>)>> {
        let (tree, mut pieces) = (self.layout.index.bsp().filter(|_| self.has_found_cells())?, Vec::new());
        tree.scatter(corners, 0.0, |cell, piece| pieces.push((cell, piece.to_vec())));
        Some(pieces)
    }

    /// Whether the level came with a baked potentially visible set.
    pub fn has_pvs(&self) -> bool {
        self.layout.pvs.is_some()
    }

    /// Whether it has any mirrors, or portals that lead elsewhere.
    pub fn has_mirrors(&self) -> bool {
        !self.mirrors.list.is_empty()
    }

    /// Every portal.
    pub fn portals(&self) -> impl ExactSizeIterator<Item = PortalId> + use<> {
        (0..self.layout.portals.rows.len() as u32).map(PortalId)
    }

    /// The portals that lead out of a cell, each with the cell beyond it.
    pub fn portals_of(&self, cell: CellId) -> impl Iterator<Item = (PortalId, CellId)> {
        let portals = &self.layout.portals;
        self.layout
            .cells
            .portals
            .get(cell.index())
            .map_or(0..0, rows)
            .map(|row| (portals.ids[row], portals.beyond[row]))
    }

    /// What a portal joins, and where.
    pub fn portal(&self, portal: PortalId) -> Option<PortalInfo<'_>> {
        let portals = &self.layout.portals;
        let row = *portals.rows.get(portal.index())? as usize;
        Some(PortalInfo {
            from: portals.owners[row],
            to: portals.beyond[row],
            corners: portals.polygon(row),
            depth: portals.fit(row).depth,
            two_way: portals.twins[row].is_some(),
            open: self.open[row],
        })
    }

    /// Opens or shuts a portal, both ways. A shut one passes neither sight nor light; the door
    /// leaf that should then fill it is an object like any other.
    pub fn set_portal_open(&mut self, portal: PortalId, open: bool) -> Result<(), WorldError> {
        let row = *self.layout.portals.rows.get(portal.index()).ok_or(WorldError::Unknown("portal"))?;
        if self.open[row as usize] != open {
            self.layout.portals.sides(portal).for_each(|row| *self.open.at_mut(row) = open);
        }
        Ok(())
    }

    /// Whether open portals and loaded cells lead from one cell to the other.
    pub fn are_connected(&self, from: CellId, to: CellId) -> bool {
        if self.layout.check_cell(from).is_err() {
            return false;
        }
        let mut reached = vec![false; self.layout.cells.len()];
        let mut waiting = std::collections::VecDeque::from([from]);
        reached[from.index()] = true;
        while let Some(cell) = waiting.pop_front() {
            if cell == to {
                return true;
            }
            let next =
                self.layout.portals_of(cell).filter(|&row| self.passes(row)).map(|row| self.layout.portals.beyond[row]);
            waiting.extend(next.filter(|next| !std::mem::replace(&mut reached[next.index()], true)));
        }
        false
    }

    /// Every object that belongs to a cell, movers last. Those of open doors are among them.
    pub fn objects(&self) -> impl Iterator<Item = ObjectId> {
        self.objects_of(0).chain(self.objects_of(ObjectId::MOVER))
    }

    /// Those of one table, which is named by the top bit of its ids.
    pub(crate) fn objects_of(&self, tag: u32) -> impl Iterator<Item = ObjectId> {
        Objects::from(self).placed(tag)
    }

    /// The objects that belong to a cell.
    pub fn objects_in(&self, cell: CellId) -> Vec<ObjectId> {
        let mut objects = Vec::new();
        self.statics.visit_runs(
            cell,
            |_| true,
            |run| objects.extend(self.statics.members[rows(&run.members)].iter().copied().map(ObjectId)),
        );
        self.movers.visit_rows(cell, |_| true, |slot| objects.push(ObjectId(slot | ObjectId::MOVER)));
        objects
    }

    /// For each row of the static objects, its cells in order.
    pub(crate) fn memberships(&self) -> Lists<CellId> {
        let mut cells = Lists::default();
        for cell in self.cells() {
            let statics = self.objects_in(cell).into_iter().filter(|object| !object.is_mover());
            statics.for_each(|object| cells.push(object.0, cell));
        }
        cells
    }

    /// Whether any mesh that is loaded has coarser LODs.
    #[doc(alias = "LOD")]
    pub fn has_detail_levels(&self) -> bool {
        self.statics.submeshes.iter().any(Submesh::has_coarser)
    }

    /// As [`ObjectRow::select_lod`].
    #[inline]
    pub(crate) fn select_lod(&self, row: &ObjectRow, eye: Option<DVec3>) -> u32 {
        row.select_lod(&self.statics.submeshes, eye)
    }

    /// Where and how large an object is.
    pub fn object(&self, object: ObjectId) -> Option<ObjectInfo> {
        let table = self.table(object);
        let row = table.rows.get(object.row()).filter(|row| row.is_placed())?;
        let (sphere, whole) = (table.spheres[object.row()], row.submesh - row.cluster);
        Some(ObjectInfo {
            cell: CellId(row.cell),
            centre: sphere.truncate().as_dvec3(),
            radius: sphere.w.into(),
            half_size: self.statics.submeshes[row.submesh as usize].half.as_dvec3(),
            transform: row.affine(),
            mesh: super::MeshId { submesh: whole, regional: whole >= self.shared_submeshes },
            material: super::MaterialId(self.statics.submeshes[row.submesh as usize].material),
            triangles: self.statics.submeshes[row.submesh as usize].triangle_count(),
            is_clear_of_rooms: row.flags & viewcone_shaders::constants::CLEAR_OF_ROOMS != 0,
        })
    }
}
