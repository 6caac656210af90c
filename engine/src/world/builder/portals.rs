//! Adding portals to a [`WorldBuilder`].

use glam::DVec3;

use super::WorldBuilder;
use crate::geometry::{Plane, polygon};
use crate::world::cells::linking::HalfPortal;
use crate::world::error::in_range;
use crate::world::{CellId, PortalFit, PortalId, WorldError};

/// One side of a portal, from a format that says which way that faces.
#[derive(Clone, Debug)]
pub(crate) struct PortalSide {
    pub(crate) owner: CellId,
    pub(crate) beyond: CellId,
    /// Counter-clockwise as the owner sees them.
    pub(crate) corners: Vec<DVec3>,
    /// If not, it passes only what its twin does too.
    pub(crate) is_exact: bool,
}

impl PortalSide {
    pub(crate) fn reversed(&self) -> Self {
        let corners = self.corners.iter().rev().copied().collect();
        Self { owner: self.beyond, beyond: self.owner, corners, is_exact: self.is_exact }
    }
}

impl WorldBuilder {
    /// Adds an opening that works both ways. `corners` are those of a flat convex polygon, in
    /// either winding; a concave one is taken as its convex outline.
    pub fn add_portal(&mut self, from: CellId, to: CellId, corners: &[DVec3]) -> Result<PortalId, WorldError> {
        let half_portal = self.half_portal(from, to, corners)?;
        let back = half_portal.reversed();
        Ok(self.push_portal([half_portal, back]))
    }

    /// Adds an opening with no twin: `to` is seen from `from`, and not the other way.
    pub fn add_one_way_portal(&mut self, from: CellId, to: CellId, corners: &[DVec3]) -> Result<PortalId, WorldError> {
        let half_portal = self.half_portal(from, to, corners)?;
        Ok(self.push_portal([half_portal]))
    }

    /// Adds an opening whose two sides differ, as where each room has drawn its own. Twins in
    /// one plane pass only what passes both; those on the two faces of a wall each pass their own.
    pub fn add_twin_portals(
        &mut self,
        from: (CellId, &[DVec3]),
        to: (CellId, &[DVec3]),
    ) -> Result<PortalId, WorldError> {
        let (mut there, mut back) = (self.half_portal(from.0, to.0, from.1)?, self.half_portal(to.0, from.0, to.1)?);
        there.trim_to(&back, self.layout.space.overhang());
        back.trim_to(&there, self.layout.space.overhang());
        Ok(self.push_portal([there, back]))
    }

    /// For the portal that was added last.
    pub(crate) fn fit_last_portal(&mut self, fit: PortalFit) -> Result<(), WorldError> {
        let PortalFit { depth, spread, .. } = fit;
        if !(depth >= 0.0 && in_range(DVec3::splat(depth)) && (0.0..=1.0).contains(&spread)) {
            return WorldError::invalid("a portal's depth must be 0 or more, and its spread from 0 to 1");
        }
        // The fast flood knows the way that a prism faces by its depth alone.
        let depth = if spread > 0.0 { depth.max(self.layout.space.slack()) } else { depth };
        let sides = self.half_portals.iter_mut().rev().take_while(|side| side.id.0 + 1 == self.portal_count);
        sides.for_each(|side| side.fit = PortalFit { depth, ..fit });
        Ok(())
    }

    /// Adds a portal whose sides are taken as they are given.
    pub(crate) fn add_portal_sides(
        &mut self,
        there: &PortalSide,
        back: Option<&PortalSide>,
    ) -> Result<PortalId, WorldError> {
        let mut side = |opening: &PortalSide| self.wound_half_portal(opening.owner, opening.beyond, &opening.corners);
        let (mut first, mut second) = (side(there)?, back.map(side).transpose()?);
        if let Some((second, back)) = second.as_mut().zip(back) {
            let (whole, tolerance) = (first.clone(), self.layout.space.overhang());
            (!there.is_exact).then(|| first.trim_to(second, tolerance));
            (!back.is_exact).then(|| second.trim_to(&whole, tolerance));
        }
        Ok(self.push_portal([first].into_iter().chain(second)))
    }

    fn push_portal(&mut self, half_portals: impl IntoIterator<Item = HalfPortal>) -> PortalId {
        self.half_portals.extend(half_portals);
        self.portal_count += 1;
        PortalId(self.portal_count - 1)
    }

    /// Where the cells have no convex volumes to tell the sides by, the corners must run
    /// counter-clockwise as `owner` sees them.
    fn half_portal(&mut self, owner: CellId, beyond: CellId, corners: &[DVec3]) -> Result<HalfPortal, WorldError> {
        let mut plane = self.portal_plane(owner, beyond, corners)?;
        let cells = &self.layout.cells;
        let side = |cell: CellId| {
            if cells.volume(cell).is_empty() { 0.0 } else { plane.distance(cells.centres[cell.index()]) }
        };
        let is_notched = [owner, beyond].iter().any(|cell| cells.notches.contains_key(cell));
        if side(owner) - side(beyond) < -self.layout.space.rounding() && !is_notched {
            plane = plane.flipped();
        }
        self.half_portal_in(plane, owner, beyond, corners)
    }

    fn wound_half_portal(
        &mut self,
        owner: CellId,
        beyond: CellId,
        corners: &[DVec3],
    ) -> Result<HalfPortal, WorldError> {
        let plane = self.portal_plane(owner, beyond, corners)?;
        self.half_portal_in(plane, owner, beyond, corners)
    }

    fn portal_plane(&mut self, owner: CellId, beyond: CellId, corners: &[DVec3]) -> Result<Plane, WorldError> {
        if owner == beyond {
            return WorldError::invalid("a portal leads from a cell to itself");
        }
        if !corners.iter().copied().all(in_range) {
            return Err(WorldError::NotFinite("portal"));
        }
        let plane = polygon::plane(corners).ok_or_else(no_area)?;
        self.use_cell(owner).and_then(|()| self.use_cell(beyond)).map(|()| plane)
    }

    fn half_portal_in(
        &self,
        plane: Plane,
        owner: CellId,
        beyond: CellId,
        corners: &[DVec3],
    ) -> Result<HalfPortal, WorldError> {
        let corners = polygon::outline(corners, &plane, self.layout.space.rounding() * 0.01);
        polygon::plane(&corners).ok_or_else(no_area)?;
        Ok(HalfPortal { id: PortalId(self.portal_count), owner, beyond, plane, corners, fit: PortalFit::default() })
    }
}

fn no_area() -> WorldError {
    WorldError::Invalid("a portal has no area".into())
}
