//! How far a sphere can go before its cells may change.
//!
//! Every test that locates a sphere or assigns its cells compares some distance with its radius, or
//! with zero. None of those distances changes faster than the sphere moves. So while its
//! displacement and its change of radius add up to less than the narrowest margin of any test, all
//! the tests give what they gave, and need not be made.

use glam::DVec3;
use smallvec::SmallVec;

use super::Reach;
use crate::geometry::{Bounds, polygon};
use crate::world::cells::index::{BspTree, CellIndex};
use crate::world::cells::overrides::Overrides;
use crate::world::cells::volume;
use crate::world::{CellId, Layout};

/// In metres. Looking further would cost more than the tests that it spares.
const HORIZON: f64 = 1.0;

/// A sphere, and the cells that it has been given: its own first.
#[derive(Clone, Copy)]
pub(crate) struct PlacedSphere<'a> {
    pub(crate) centre: DVec3,
    pub(crate) radius: f64,
    pub(crate) cells: &'a [CellId],
}

impl Layout {
    /// Not positive if there is none. Unless the sphere `keeps_home`, it allows for its being located again.
    pub(crate) fn safe_distance(&self, sphere: PlacedSphere, reach: Reach, keeps_home: bool) -> f64 {
        let mut safe = HORIZON * self.space.metre();
        if !keeps_home {
            safe = match &self.index {
                CellIndex::Hulls(overrides) => self.to_other_hulls(overrides, sphere, safe),
                CellIndex::Bsp(tree) | CellIndex::Found(tree) => to_other_leaves(tree, sphere, safe),
            };
        }
        safe = match (reach, self.index.bsp()) {
            _ if safe <= 0.0 => safe,
            (Reach::Nowhere, _) => safe,
            (Reach::Portals | Reach::OpenPortals, _) => self.to_other_portals(sphere, reach, safe),
            (Reach::Touching, Some(tree)) => to_other_touched_leaves(tree, sphere, self.roughness, safe),
            (Reach::Touching, None) => 0.0,
        };
        // What is within rounding of a hull or a portal counts as on it.
        safe - 2.0 * self.space.rounding()
    }

    /// How far the centre is from crossing a portal, and from wherever another cell would hold it.
    fn to_other_hulls(&self, overrides: &Overrides, sphere: PlacedSphere, mut safe: f64) -> f64 {
        let (centre, home, limit) = (sphere.centre, sphere.cells[0], safe * safe);
        let is_near = |bounds: &Bounds| bounds.distance_squared(centre) <= limit;
        if home.is_outdoors() {
            self.rooms_near(is_near).for_each(|room| safe = safe.min(-self.cells.extent(room).depth(centre)));
        } else {
            safe = safe.min(self.cells.extent(home).depth(centre));
        }
        for (_, volume) in overrides.near(is_near).filter(|(owner, _)| *owner != home) {
            safe = safe.min(-volume::depth(&volume.planes, centre));
        }
        self.visit_portals(home, is_near, |row| {
            let plane = &self.portals.planes[row];
            let height = plane.distance(centre).abs();
            if height < safe {
                safe = safe.min(height.max(polygon::beyond_sides(self.portals.polygon(row), plane.normal, centre)));
            }
        });
        safe
    }

    /// How far it is from touching another portal, or from losing touch with one.
    fn to_other_portals(&self, PlacedSphere { centre, radius, cells }: PlacedSphere, reach: Reach, limit: f64) -> f64 {
        let mut safe = limit;
        for &cell in cells {
            let visit = |row: usize| {
                let height = self.portals.planes[row].distance(centre);
                if height.abs() - self.portals.fit(row).depth - radius < safe {
                    let gap = self.portals.distance(row, centre).max(height) - radius;
                    // A door may open or shut at any time.
                    safe = safe.min(if reach == Reach::OpenPortals { gap } else { gap.abs() });
                }
            };
            self.visit_portals(cell, |group| group.distance_squared(centre) <= (radius + limit).powi(2), visit);
        }
        safe
    }
}

/// How far the centre is from a leaf of another cell. In solid space it keeps its own.
fn to_other_leaves(tree: &BspTree, sphere: PlacedSphere, mut safe: f64) -> f64 {
    tree.visit_gaps(sphere.centre, safe, &mut |cell, gap| {
        safe = if cell == sphere.cells[0] { safe } else { safe.min(gap) };
        safe
    });
    safe
}

/// How far it is from touching a leaf of another cell, or from losing touch with all of one cell's.
fn to_other_touched_leaves(tree: &BspTree, sphere: PlacedSphere, margin: f64, mut safe: f64) -> f64 {
    let (reach, mut gaps) = (sphere.radius + margin, SmallVec::<[f64; 32]>::from_elem(f64::MAX, sphere.cells.len()));
    tree.visit_gaps(sphere.centre, reach + safe, &mut |cell, gap| {
        match sphere.cells.iter().position(|&own| own == cell) {
            Some(at) => gaps[at] = gaps[at].min(gap),
            None => safe = safe.min(gap - reach),
        }
        reach + safe
    });
    gaps[1..].iter().fold(safe, |safe, gap| safe.min(reach - gap))
}
