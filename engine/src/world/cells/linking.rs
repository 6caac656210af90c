//! Turns portals as they were declared into the tables of a [`Layout`].

use std::ops::Range;

use glam::DVec3;

use super::fit::PortalFit;
use super::index::CellIndex;
use super::layout::{Cells, Layout, MANY_PORTALS, PortalIndex, Portals};
use super::outlines::{Extrusion, Outline, rough_plane};
use crate::geometry::{Bounds, Bvh, Plane, Sets, polygon, rows};
use crate::world::{CellId, PortalId};

/// The most found portals in one group of an index.
const GROUP_PORTALS: usize = 8;

/// One direction of a portal.
#[derive(Clone, Debug)]
pub(crate) struct HalfPortal {
    pub(crate) id: PortalId,
    pub(crate) owner: CellId,
    pub(crate) beyond: CellId,
    pub(crate) plane: Plane,
    pub(crate) corners: Vec<DVec3>,
    pub(crate) fit: PortalFit,
}

impl HalfPortal {
    fn bounds(&self) -> Bounds {
        let Bounds { min, max } = Bounds::of(self.corners.iter().copied());
        let reach = self.plane.normal.abs() * self.fit.depth;
        Bounds { min: min - reach, max: max + reach }
    }

    pub(crate) fn reversed(&self) -> Self {
        let corners = self.corners.iter().rev().copied().collect();
        Self { owner: self.beyond, beyond: self.owner, plane: self.plane.flipped(), corners, ..*self }
    }

    /// A ray passes twins in one plane only where it passes both. Cutting them once, here, saves
    /// every flood a second clip. Twins on the two faces of a thick wall keep their shapes: a ray
    /// that passes the first and meets the reveal is already in the cell beyond.
    pub(crate) fn trim_to(&mut self, twin: &Self, tolerance: f64) {
        if twin.corners.iter().all(|&corner| self.plane.distance(corner).abs() <= tolerance) {
            let shared = polygon::clipped(&self.corners, polygon::sides(&twin.corners, twin.plane.normal));
            let shared = polygon::outline(&shared, &self.plane, tolerance * 1e-4);
            if polygon::plane(&shared).is_some() {
                self.corners = shared;
            }
        }
    }
}

/// Fills in the portal and building tables, and the columns of cells that follow from them.
/// A portal's first direction comes before its second in `half_portals`.
pub(crate) fn link(layout: &mut Layout, half_portals: &[HalfPortal]) {
    let Layout { cells, portals, buildings, portal_indices, .. } = layout;
    let groups = connected_rooms(cells.len(), half_portals);

    let mut order: Vec<usize> = (0..half_portals.len()).collect();
    let building =
        |half_portal: &HalfPortal| half_portal.owner.is_outdoors().then(|| groups[half_portal.beyond.index()]);
    order.sort_by_key(|&at| (half_portals[at].owner, building(&half_portals[at])));
    let first_row = |cell: usize| order.partition_point(|&at| half_portals[at].owner.index() < cell) as u32;
    cells.portals = (0..cells.len()).map(|cell| first_row(cell)..first_row(cell + 1)).collect();

    if layout.index.has_fitted_portals() {
        // A found building may have thousands of openings, so those are grouped by place.
        let mut by_place = |own: &Range<u32>| {
            let tree = Bvh::build(&mut order[rows(own)], GROUP_PORTALS, |&at| half_portals[at].bounds());
            index_groups(half_portals, &order, own.start, tree.leaves(|_| true).map(|run| run.len()))
        };
        *buildings = by_place(&cells.portals[0]);
        let crowded = (0..).zip(&cells.portals).skip(1).filter(|(_, own)| own.len() > MANY_PORTALS);
        *portal_indices = crowded.map(|(cell, own)| (CellId(cell), by_place(own))).collect();
    } else {
        let entries = &order[rows(&cells.portals[0])];
        let runs = entries.chunk_by(|&a, &b| building(&half_portals[a]) == building(&half_portals[b]));
        *buildings = index_groups(half_portals, &order, 0, runs.map(<[_]>::len));
    }
    *portals = tabulate(half_portals, &order);
    if layout.index.has_fitted_portals()
        && half_portals.iter().any(|half_portal| half_portal.fit != PortalFit::default())
    {
        let in_order = order.iter().map(|&at| &half_portals[at]);
        (portals.fits, portals.extrusions) =
            in_order.map(|half| (half.fit, Extrusion::of(&half.plane, half.fit))).unzip();
    }

    let mut has_opening = vec![false; cells.len()];
    has_opening[0] = true;
    for row in (0..portals.len()).filter(|&row| portals.is_entrance(row)) {
        has_opening[groups[portals.owners[row].max(portals.beyond[row]).index()]] = true;
    }
    cells.reaches_outdoors = groups.iter().map(|&group| has_opening[group]).collect();
    index_cells(cells, layout.space.rounding());
    if let CellIndex::Hulls(overrides) = &mut layout.index {
        overrides.build_index();
    }
}

/// For each cell, one cell that stands for all that indoor portals join it to.
fn connected_rooms(cells: usize, half_portals: &[HalfPortal]) -> Vec<usize> {
    let mut groups = Sets::new(cells);
    for half_portal in
        half_portals.iter().filter(|half_portal| !half_portal.owner.is_outdoors() && !half_portal.beyond.is_outdoors())
    {
        groups.join(half_portal.owner.index(), half_portal.beyond.index());
    }
    (0..cells).map(|cell| groups.leader(cell)).collect()
}

fn tabulate(half_portals: &[HalfPortal], order: &[usize]) -> Portals {
    let mut portals = Portals::default();
    let mut row_of = vec![0; half_portals.len()];
    for (row, &at) in order.iter().enumerate() {
        let (half_portal, first) = (&half_portals[at], portals.corners.len() as u32);
        row_of[at] = row as u32;
        portals.corners.extend(&half_portal.corners);
        portals.polygons.push(first..portals.corners.len() as u32);
        portals.planes.push(half_portal.plane);
        portals.owners.push(half_portal.owner);
        portals.beyond.push(half_portal.beyond);
        portals.ids.push(half_portal.id);
        portals.rough_planes.push(rough_plane(&half_portal.plane, half_portal.fit));
        portals.outlines.push(Outline::of(&half_portal.corners));
    }
    portals.twins = vec![None; half_portals.len()];
    for (half_portal, row) in half_portals.iter().zip(row_of) {
        match portals.rows.get(half_portal.id.index()) {
            None => portals.rows.push(row),
            Some(&twin) => (portals.twins[row as usize], portals.twins[twin as usize]) = (Some(twin), Some(row)),
        }
    }
    portals
}

/// The groups are runs of rows with these lengths, from `first` on.
fn index_groups(
    half_portals: &[HalfPortal],
    order: &[usize],
    mut first: u32,
    lengths: impl Iterator<Item = usize>,
) -> PortalIndex {
    let group = |length: usize| {
        let own = first..first + length as u32;
        first = own.end;
        let bounds = order[rows(&own)].iter().map(|&at| half_portals[at].bounds()).fold(Bounds::EMPTY, Bounds::union);
        (own, bounds)
    };
    let mut groups: Vec<_> = lengths.map(group).collect();
    // A box with no thickness would be lost to rounding.
    let index = Bvh::build(&mut groups, 1, |(_, bounds)| bounds.grown(bounds.size().length() * 1e-3));
    PortalIndex { index, portals: groups.into_iter().map(|(own, _)| own).collect() }
}

fn index_cells(cells: &mut Cells, margin: f64) {
    cells.by_place =
        (1..cells.len() as u32).map(CellId).filter(|cell| !cells.bounds[cell.index()].is_empty()).collect();
    cells.bvh = Bvh::build(&mut cells.by_place, 2, |cell| cells.bounds[cell.index()].grown(margin));
}
