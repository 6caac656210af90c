//! The three kinds of cell index, and what follows from each. `locate.rs` has the queries.

use super::overrides::Overrides;
use crate::geometry::bsp;
use crate::world::CellId;

pub(crate) type BspTree = bsp::BspTree<CellId>;
pub(crate) type BspNode = bsp::BspNode<CellId>;
pub(crate) type Branch = bsp::Branch<CellId>;

/// The most levels in the BSP tree of found cells. Searches of it recurse, on the GPU too.
pub(crate) const MAX_FOUND_DEPTH: usize = 256;

/// What decides which cell holds a point.
#[derive(Debug)]
#[repr(u8)]
pub(crate) enum CellIndex {
    /// Each room's own convex hull, and the outdoors wherever there is none. Rooms may overlap, and
    /// the outdoors runs through them, so a position does not always settle the cell.
    Hulls(Overrides),
    /// A BSP tree that came with the level. Every point has one cell, or is in solid space.
    Bsp(BspTree),
    /// A BSP tree that was found from the triangles, and divides all of space.
    Found(BspTree),
}

impl CellIndex {
    #[inline]
    pub(crate) fn bsp(&self) -> Option<&BspTree> {
        match self {
            Self::Hulls(_) => None,
            Self::Bsp(tree) | Self::Found(tree) => Some(tree),
        }
    }

    /// Whether a BSP tree gives every point at most one cell. Then no rooms overlap, and nothing
    /// needs tracking through portals.
    #[inline]
    pub(crate) fn is_bsp(&self) -> bool {
        self.bsp().is_some()
    }

    /// Whether the cells serve culling alone, and must not change the picture. Then every object
    /// belongs to every cell that it touches, a ray may start in any cell that the near plane
    /// touches, and a plain depth buffer is right with no apertures.
    #[inline]
    pub(crate) fn only_culls(&self) -> bool {
        matches!(self, Self::Found(_))
    }

    /// Whether every cell has the sun and the sky in full, so that only shadows make a room darker.
    #[inline]
    pub(crate) fn is_lit_as_outdoors(&self) -> bool {
        matches!(self, Self::Found(_))
    }

    /// Whether portals were fitted to triangles. They may then lie a
    /// [`slack`](crate::world::Space::slack) off those, and be as thin as a crack.
    #[inline]
    pub(crate) fn has_fitted_portals(&self) -> bool {
        matches!(self, Self::Found(_))
    }
}
