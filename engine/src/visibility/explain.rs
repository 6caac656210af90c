//! Why something is drawn, or which test rejected it. It asks the same tests that the frame did.

use super::cull::survivors::{OrientedBox, Spheres};
use super::flood::driver::Views;
use super::view_projection::Clipper;
use super::{Flood, Visibility};
use crate::world::{CellId, ObjectId, PortalId, World};

/// What a frame made of a portal, from one of its sides. The first that applies is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum PortalVerdict {
    /// The cell that it leads from is not in view.
    NotReached,
    /// The eye is behind it.
    FacesAway,
    /// It covers no pixel of the picture.
    OffScreen,
    /// It is in the picture, but in no view of its cell.
    OutsideViews,
    /// It leads from the outdoors, and a nearer wall hides it.
    Hidden,
    /// It is shut.
    Shut,
    /// The cell beyond is not loaded.
    Unloaded,
    /// A view passed through it.
    Passed,
}

/// What a frame made of an object. Later verdicts got further.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ObjectVerdict {
    /// None of its cells is in view.
    NoCellInView,
    /// It is part of a door that is open.
    OpenDoor(CellId),
    /// Its level of detail at this distance is empty.
    NothingAtThisDistance(CellId),
    /// It lies behind the near plane.
    BehindEye(CellId),
    /// Its sphere is outside every view cone of this cell.
    SphereOutside(CellId),
    /// Its sphere reaches a view cone of this cell, but its box does not.
    BoxOutside(CellId),
    /// It passed a view cone of this cell, but its box lies between the samples.
    CoversNoSample(CellId),
    /// It passed a view cone of this cell, but only the backs of its triangles can be seen.
    FacesAway(CellId),
    /// It passed a view cone of this cell, and was drawn unless the GPU found it hidden.
    Drawn(CellId),
}

impl Visibility<'_> {
    /// The portals by which the flood first came to a cell, from the eye's cell on, each with the
    /// cell that it leads to. `None` if the cell is not in view.
    pub fn route(&self, world: &World, cell: CellId) -> Option<Vec<(PortalId, CellId)>> {
        let (admitted, portals) = (&self.flood.admitted, &world.layout.portals);
        let mut route = Vec::new();
        let mut place = admitted.place_of(cell)?;
        while let Some(row) = admitted.cells[place].via {
            route.push((portals.ids[row as usize], portals.beyond[row as usize]));
            place = admitted.place_of(portals.owners[row as usize])?;
        }
        route.reverse();
        Some(route)
    }

    /// What became of a portal on the side of `from`.
    pub fn explain_portal(&self, world: &World, portal: PortalId, from: CellId) -> PortalVerdict {
        let (layout, flood) = (&*world.layout, self.flood);
        let row = layout.portals.sides(portal).map(|row| row as usize).find(|&row| layout.portals.owners[row] == from);
        let Some((row, place)) = row.zip(flood.admitted.place_of(from)) else { return PortalVerdict::NotReached };
        if !flood.projection.faces(layout, row) {
            return PortalVerdict::FacesAway;
        }
        let mut clipper = Clipper::default();
        let bound = flood.projection.bound_portal(layout, row, &mut clipper);
        let in_a_view = match flood.views {
            Views::Flooded(Flood::Fast) => {
                flood.fast.bounds(place).iter().any(|view| !view.intersection(bound).is_empty())
            }
            Views::Flooded(Flood::Exact) if !flood.projection.stands_in(layout, row) => {
                flood.exact.views(place).any(|lines| {
                    flood.projection.project_portal(layout, row, &mut clipper);
                    lines.iter().for_each(|&line| clipper.clip_to_line(line));
                    clipper.corners.len() >= 3
                })
            }
            _ => true,
        };
        let ladder = [
            (bound.is_empty(), PortalVerdict::OffScreen),
            (!in_a_view, PortalVerdict::OutsideViews),
            (
                from.is_outdoors() && flood.occlusion_buffer.hides_portal(layout, &flood.projection, row, bound),
                PortalVerdict::Hidden,
            ),
            (!world.open[row], PortalVerdict::Shut),
            (!world.passes(row), PortalVerdict::Unloaded),
            (!flood.sees(layout.portals.beyond[row]), PortalVerdict::OutsideViews),
        ];
        ladder.into_iter().find(|(applies, _)| *applies).map_or(PortalVerdict::Passed, |(_, verdict)| verdict)
    }

    /// What became of an object, in the cell where it got furthest.
    pub fn explain_object(&self, world: &World, object: ObjectId) -> ObjectVerdict {
        let projection = &self.flood.projection;
        let in_cell = |cell: CellId| {
            if world.look_up(object).0.is_absent() {
                return ObjectVerdict::OpenDoor(cell);
            }
            let sphere = Spheres::gather(&world.table(object).spheres, &[object.row() as u32], projection);
            let shape = OrientedBox::of(world, object, projection);
            let lod = world.select_lod(world.look_up(object).0, self.flood.lod_eye);
            if world.statics.submeshes[lod as usize].index_count == 0 {
                return ObjectVerdict::NothingAtThisDistance(cell);
            }
            if !shape.reaches(self.cones.near) {
                return ObjectVerdict::BehindEye(cell);
            }
            let in_cone = |cone: &[glam::Vec4]| match (
                sphere.reaching(cone) & 1 != 0,
                cone.iter().all(|&plane| shape.reaches(plane)),
            ) {
                (false, _) => ObjectVerdict::SphereOutside(cell),
                (true, false) => ObjectVerdict::BoxOutside(cell),
                (true, true) if self.cones.occludes && !shape.covers_a_sample(projection) => {
                    ObjectVerdict::CoversNoSample(cell)
                }
                (true, true) if self.cones.occludes && shape.faces_away(world, object, projection) => {
                    ObjectVerdict::FacesAway(cell)
                }
                (true, true) => ObjectVerdict::Drawn(cell),
            };
            self.cones_of(cell).map(in_cone).max().unwrap_or(ObjectVerdict::NoCellInView)
        };
        let cells = self.cells().filter(|&cell| world.objects_in(cell).contains(&object));
        cells.map(in_cell).max().unwrap_or(ObjectVerdict::NoCellInView)
    }
}
