//! Cells and portals. A layout never changes, though a world may be given another.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use glam::DVec3;

use super::fit::PortalFit;
use super::index::CellIndex;
use super::outlines::{Extrusion, Outline};
use super::overrides::Overrides;
use super::volume::{Extent, Notch};
use crate::geometry::{Bounds, Bvh, Plane, polygon, rows};
use crate::world::{CellId, PortalId, Pvs, RegionId, Space, WorldError};

/// Up to this many portals are tested faster than they are searched.
pub(super) const MANY_PORTALS: usize = 32;

#[derive(Debug)]
pub(crate) struct Layout {
    pub(crate) space: Space,
    pub(crate) has_outdoors: bool,
    pub(crate) index: CellIndex,
    /// How far a cell's true border may lie from the planes of a found tree, where walls are rough.
    pub(crate) roughness: f64,
    pub(crate) cells: Cells,
    pub(crate) portals: Portals,
    /// Over the outdoors' portals, grouped by the connected rooms that they lead into, or among found cells by place.
    pub(crate) buildings: PortalIndex,
    /// Of the found cells that have more than [`MANY_PORTALS`].
    pub(crate) portal_indices: BTreeMap<CellId, PortalIndex>,
    pub(crate) pvs: Option<Pvs>,
    /// In a world whose cells come and go, those that are there. Other rows are vacant.
    pub(crate) present: Option<Arc<[CellId]>>,
}

/// A row for each cell. Row 0 is the outdoors, which has no volume.
#[derive(Debug, Default)]
pub(crate) struct Cells {
    pub(crate) bounds: Vec<Bounds>,
    /// A point inside.
    pub(crate) centres: Vec<DVec3>,
    /// Ranges of `planes`.
    pub(crate) volumes: Vec<Range<u32>>,
    /// Rows of [`Portals`].
    pub(crate) portals: Vec<Range<u32>>,
    /// Whether portals lead from here to the outdoors, be they open or shut.
    pub(crate) reaches_outdoors: Vec<bool>,
    /// Of the cells whose maker has said whether the outdoors can be seen from them.
    pub(crate) seen_outside: BTreeMap<CellId, bool>,
    /// Of the rooms that overlap others, each as an object's flag.
    pub(crate) layers: BTreeMap<CellId, u32>,
    /// The rooms that overlap others, and found no layer free.
    pub(crate) crowded: Vec<CellId>,
    /// Whether it is a space within walls, and no room.
    pub(crate) are_cavities: Vec<bool>,
    /// Of each found cell that is a further part of a room or of the outdoors, the first cell of that.
    pub(crate) parts: BTreeMap<CellId, CellId>,
    pub(crate) regions: Vec<Option<RegionId>>,
    pub(crate) names: Vec<Option<Box<str>>>,
    pub(crate) planes: Vec<Plane>,
    /// Of the few cells that have any.
    pub(crate) notches: BTreeMap<CellId, Vec<Notch>>,
    /// Over `by_place`, which lists every indoor cell.
    pub(crate) bvh: Bvh,
    pub(crate) by_place: Vec<CellId>,
    pub(crate) by_name: OnceLock<Vec<CellId>>,
}

/// A row for each direction of each portal, grouped by the cell that owns it.
#[derive(Debug, Default)]
pub(crate) struct Portals {
    /// Facing the owner.
    pub(crate) planes: Vec<Plane>,
    /// Ranges of `corners`, counter-clockwise as the owner sees them. Where twins lie in one
    /// plane and do not match, each is cut to the part that they share.
    pub(crate) polygons: Vec<Range<u32>>,
    pub(crate) owners: Vec<CellId>,
    pub(crate) beyond: Vec<CellId>,
    /// The row that leads back, if one does.
    pub(crate) twins: Vec<Option<u32>>,
    pub(crate) ids: Vec<PortalId>,
    pub(crate) rough_planes: Vec<glam::Vec4>,
    pub(crate) outlines: Vec<Outline>,
    /// These two are empty if no portal has more than the default.
    pub(crate) fits: Vec<PortalFit>,
    pub(crate) extrusions: Vec<Extrusion>,
    pub(crate) corners: Vec<DVec3>,
    /// For each [`PortalId`], the row that leads from its first cell to its second.
    pub(crate) rows: Vec<u32>,
}

/// A BVH over groups of one cell's portals, so that a view tests only those that it comes near.
#[derive(Debug, Default)]
pub(crate) struct PortalIndex {
    /// Over `portals`, with one group in a leaf.
    pub(crate) index: Bvh,
    /// Rows of [`Portals`].
    pub(crate) portals: Vec<Range<u32>>,
}

impl PortalIndex {
    /// The portals of each group whose box is `wanted`.
    #[inline]
    pub(crate) fn groups_where(&self, wanted: impl FnMut(&Bounds) -> bool) -> impl Iterator<Item = Range<usize>> {
        self.index.leaves(wanted).map(|leaf| rows(&self.portals[leaf.start as usize]))
    }
}

impl Cells {
    pub(crate) fn len(&self) -> usize {
        self.bounds.len()
    }

    /// The cell that stands for the whole of its room.
    pub(crate) fn room_of(&self, cell: CellId) -> CellId {
        self.parts.get(&cell).copied().unwrap_or(cell)
    }

    /// Whether it is a room, or a part of one.
    pub(crate) fn is_in_room(&self, cell: CellId) -> bool {
        !self.room_of(cell).is_outdoors() && !self.are_cavities[cell.index()]
    }

    #[inline]
    pub(crate) fn volume(&self, cell: CellId) -> &[Plane] {
        &self.planes[rows(&self.volumes[cell.index()])]
    }

    #[inline]
    pub(crate) fn extent(&self, cell: CellId) -> Extent<'_> {
        Extent { planes: self.volume(cell), notches: self.notches.get(&cell).map_or(&[], |notches| notches) }
    }
}

impl Portals {
    /// With its depth, if it is a prism.
    pub(crate) fn bounds(&self, row: usize) -> Bounds {
        Bounds::of(self.polygon(row).iter().copied()).grown(self.fit(row).depth)
    }

    pub(crate) fn len(&self) -> usize {
        self.planes.len()
    }

    #[inline]
    pub(crate) fn polygon(&self, row: usize) -> &[DVec3] {
        &self.corners[rows(&self.polygons[row])]
    }

    /// The row or two of a portal. None if there is no such portal.
    pub(crate) fn sides(&self, portal: PortalId) -> impl Iterator<Item = u32> {
        self.rows.get(portal.index()).into_iter().flat_map(|&row| [Some(row), self.twins[row as usize]]).flatten()
    }

    #[inline(always)]
    pub(crate) fn fit(&self, row: usize) -> PortalFit {
        self.fits.get(row).copied().unwrap_or_default()
    }

    /// True at least if the point is within `reach` of it.
    #[inline(always)]
    pub(crate) fn is_within(&self, row: usize, point: DVec3, reach: f64) -> bool {
        let (plane, depth) = (&self.planes[row], self.fit(row).depth);
        let height = plane.distance(point);
        height.abs() <= reach + depth
            && polygon::is_within(self.polygon(row), plane, point - plane.normal * height.clamp(-depth, depth), reach)
    }

    /// The least reach at which a point [`is_within`](Self::is_within) it.
    pub(crate) fn distance(&self, row: usize, point: DVec3) -> f64 {
        let (plane, depth, corners) = (&self.planes[row], self.fit(row).depth, self.polygon(row));
        let height = plane.distance(point);
        if polygon::surrounds(corners, plane.normal, point, 0.0) {
            (height.abs() - depth).max(0.0)
        } else {
            polygon::distance_to_rim(corners, point - plane.normal * height.clamp(-depth, depth))
        }
    }

    /// Whether it leads from indoors to outdoors or back.
    #[inline]
    pub(crate) fn is_entrance(&self, row: usize) -> bool {
        self.owners[row].is_outdoors() != self.beyond[row].is_outdoors()
    }
}

impl Layout {
    /// With no cells, not even a row for the outdoors.
    pub(crate) fn new(space: Space) -> Self {
        Self {
            space,
            has_outdoors: false,
            index: CellIndex::Hulls(Overrides::default()),
            roughness: 0.0,
            cells: Cells::default(),
            portals: Portals::default(),
            buildings: PortalIndex::default(),
            portal_indices: BTreeMap::new(),

            pvs: None,
            present: None,
        }
    }

    /// Every cell, with the outdoors if there is one.
    pub(crate) fn cell_ids(&self) -> impl ExactSizeIterator<Item = CellId> + use<> {
        let present = self.present.clone();
        let places = u32::from(!self.has_outdoors)..present.as_ref().map_or(self.cells.len(), |all| all.len()) as u32;
        places.map(move |at| present.as_ref().map_or(CellId(at), |all| all[at as usize]))
    }

    #[inline]
    pub(crate) fn has(&self, cell: CellId) -> bool {
        let is_filled = |bounds: &Bounds| !bounds.is_empty();
        if cell.is_outdoors() { self.has_outdoors } else { self.cells.bounds.get(cell.index()).is_some_and(is_filled) }
    }

    pub(crate) fn check_cell(&self, cell: CellId) -> Result<(), WorldError> {
        if self.has(cell) { Ok(()) } else { Err(WorldError::Unknown("cell")) }
    }

    /// A cell, for messages.
    pub(crate) fn label(&self, cell: CellId) -> String {
        let cell = self.cells.room_of(cell);
        match self.cells.names.get(cell.index()) {
            _ if cell.is_outdoors() => "the outdoors".into(),
            Some(Some(name)) => format!("room {name:?}"),
            _ => format!("cell {}", cell.index()),
        }
    }

    /// Whether the cell has sun, sky and weather.
    #[inline]
    pub(crate) fn is_seen_outside(&self, cell: CellId) -> bool {
        self.cells.seen_outside.get(&cell).copied().unwrap_or(self.cells.reaches_outdoors[cell.index()])
    }

    #[inline]
    pub(crate) fn portals_of(&self, cell: CellId) -> Range<usize> {
        rows(&self.cells.portals[cell.index()])
    }

    /// The outdoors has one, and so has any found cell with many portals.
    #[inline(always)]
    pub(crate) fn portal_index(&self, cell: CellId) -> Option<&PortalIndex> {
        match cell {
            CellId::OUTDOORS => Some(&self.buildings),
            _ if self.portals_of(cell).len() > MANY_PORTALS => self.portal_indices.get(&cell),
            _ => None,
        }
    }

    /// Visits a cell's portals. If they have an index, only those of the groups whose boxes are `wanted`.
    #[inline(always)]
    pub(crate) fn visit_portals(
        &self,
        cell: CellId,
        wanted: impl FnMut(&Bounds) -> bool,
        mut visit: impl FnMut(usize),
    ) {
        if let Some(index) = self.portal_index(cell) {
            index.groups_where(wanted).flatten().for_each(visit);
        } else {
            for row in self.portals_of(cell) {
                visit(row);
            }
        }
    }
}
