//! Limits on what a scene may ask for. They are listed in `docs/blender.md`.
//!
//! Instances let a small description stand for a great deal, so most of these count what it expands to.

use std::sync::atomic::{AtomicU64, Ordering};

use super::problem::Problem;

/// Nodes within nodes.
pub(super) const DEPTH: u64 = 1024;
/// Triangles in one portal's mesh.
pub(super) const PORTAL_TRIANGLES: u64 = 4096;
/// Mirrors in a level.
pub(crate) const MIRRORS: u64 = 100_000;

/// Characters that are kept of a name or a class, which an export may repeat for every object. An IFC label has 255.
pub(super) const NAME_CHARACTERS: usize = 256;

/// As much of a name as is kept.
pub(crate) fn shortened(name: &str) -> &str {
    name.char_indices().nth(NAME_CHARACTERS).map_or(name, |(end, _)| &name[..end])
}

/// Refuses a `count` of `what` that is over `limit`.
pub(crate) fn at_most(count: u64, limit: u64, what: &str) -> Result<(), Problem> {
    if count > limit { Err(Problem::new(format!("{count} {what} are more than the limit of {limit}"))) } else { Ok(()) }
}

/// A limit on a total that is not known beforehand.
pub(crate) struct Budget {
    spent: AtomicU64,
    limit: u64,
    what: &'static str,
}

impl Budget {
    pub(crate) fn new(limit: u64, what: &'static str) -> Self {
        Self { spent: AtomicU64::new(0), limit, what }
    }

    /// For the objects of a scene.
    pub(crate) fn of_objects() -> Self {
        Self::new(12_000_000, "objects, counting every instance and every 128 triangles of a mesh,")
    }

    pub(crate) fn spend(&self, count: usize) -> Result<(), Problem> {
        // A count from a file may be anything, and must not wrap the total round.
        at_most(count as u64, self.limit, self.what)?;
        at_most(self.spent.fetch_add(count as u64, Ordering::Relaxed) + count as u64, self.limit, self.what)
    }

    /// Refuses now what would be refused once much of the work was done. Each cost comes with how often it will be
    /// spent. One that is too much alone is left for [`Self::spend`], whose caller can say where it is.
    pub(crate) fn foresee(&self, costs: impl Iterator<Item = (usize, usize)>) -> Result<(), Problem> {
        let costs = costs.filter(|&(cost, _)| cost as u64 <= self.limit);
        let total = costs.map(|(cost, times)| (cost as u64).saturating_mul(times as u64));
        at_most(total.fold(self.spent.load(Ordering::Relaxed), u64::saturating_add), self.limit, self.what)
    }

    pub(crate) fn left(&self) -> u64 {
        self.limit.saturating_sub(self.spent.load(Ordering::Relaxed))
    }
}

/// For building one level.
pub(super) struct Budgets {
    pub(super) objects: Budget,
    pub(super) placed_triangles: Budget,
    pub(super) portals: Budget,
    pub(super) measuring: Budget,
    pub(super) comparisons: Budget,
}

impl Default for Budgets {
    fn default() -> Self {
        Self {
            objects: Budget::of_objects(),
            placed_triangles: Budget::new(2_000_000_000, "triangles, counting every instance,"),
            portals: Budget::new(1_000_000, "portals"),
            measuring: Budget::new(300_000_000, "steps in measuring portals, bounds and rooms that have no bound"),
            comparisons: Budget::new(20_000_000, "pairings of portals, rooms and listed objects"),
        }
    }
}
