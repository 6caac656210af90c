//! Cell membership: which cells an object belongs to.
//!
//! A ray meets only the members of the cell that it is in. A cell too few loses pixels, and a cell
//! too many can show an object through a wall where cells overlap.
//!
//! [`Layout::assign_cells`] decides for static objects, movers and mirrors alike. A [`Reach`] says by
//! which rule, and a [`Body`] supplies the geometry: exact triangles for what is placed once, a
//! sphere for what is placed every frame. An importer or the cell finder that knows better lists
//! the cells instead, before the world is built.

mod bodies;
mod safe_distance;

pub(crate) use bodies::{Body, ConvexBody, TriangleBody};
pub(crate) use safe_distance::PlacedSphere;

use crate::world::{CellId, Layout};

/// Which cells an object belongs to, besides its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reach {
    /// Those that it reaches into through portals.
    Portals,
    /// The same through open ones alone, for smoke, which a shut door must stop. Movers only.
    OpenPortals,
    /// Those that it touches by the cell index, whatever lies between.
    Touching,
    Nowhere,
}

impl Layout {
    /// Replaces `cells` with those that a body belongs to, `home` first.
    #[inline(always)]
    pub(crate) fn assign_cells(&self, home: Option<CellId>, reach: Reach, body: &impl Body, cells: &mut Vec<CellId>) {
        cells.clear();
        if let Some(home) = home {
            cells.push(home);
        }
        match reach {
            Reach::Portals | Reach::OpenPortals => self.flood(body, cells),
            Reach::Touching => body.add_touched(self, cells),
            Reach::Nowhere => {}
        }
    }

    /// Adds to `cells` every cell that the portals which a body passes lead to from those.
    #[inline(always)]
    fn flood(&self, body: &impl Body, cells: &mut Vec<CellId>) {
        let ((centre, radius), mut done) = (body.bounding_sphere(), 0);
        while let Some(&cell) = cells.get(done) {
            let visit = |row: usize| {
                let (beyond, is_near) = (self.portals.beyond[row], self.portals.planes[row].distance(centre) <= radius);
                if is_near && !cells.contains(&beyond) && body.passes(self, row, done == 0) {
                    cells.push(beyond);
                }
            };
            self.visit_portals(cell, |building| building.distance_squared(centre) <= radius * radius, visit);
            done += 1;
        }
    }
}
