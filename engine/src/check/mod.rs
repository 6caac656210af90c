//! A linter for levels. `docs/check.md` lists what it finds.
//!
//! What an importer had to mend is recorded as it loads. The rest is found here, in the finished
//! world, so it applies to every format and to worlds that a program builds.

mod found;
mod leaks;
mod portals;
mod rooms;
mod vanishing;

use crate::level::{Fault, Level};
use crate::verify::Caster;

impl Level {
    /// Everything amiss in the level, errors first: what was found as it loaded, portals that
    /// overlap or lie off their rooms, rooms that overlap or cannot be reached, leaks, and
    /// meshes that the markup hides. Found cells have none of those, and for them it lists where culling is weak.
    ///
    /// It needs no GPU, and gives the same result every time. Only loaded regions are searched
    /// for leaks, so call [`Level::load_all`] first on a streamed level.
    pub fn check(&self) -> Vec<Fault> {
        puffin::profile_function!();
        let mut faults = self.faults.clone();
        if self.world.has_found_cells() {
            faults.extend(found::weak_spots(&self.world));
        } else {
            faults.extend(portals::off_boundary(&self.world));
            faults.extend(portals::overlapping(&self.world));
            faults.extend(rooms::overlapping(&self.world));
            faults.extend(rooms::unreachable(self));
            let (mut caster, mut random) = (Caster::default(), fastrand::Rng::with_seed(0));
            let eyes = leaks::eyes(self, &mut random);
            caster.follow(&self.world);
            faults.extend(leaks::find(&self.world, &caster, &eyes, &mut random));
            faults.extend(vanishing::find(self, &caster, eyes));
        }
        faults.sort_by_key(|fault| (std::cmp::Reverse(fault.severity), fault.kind));
        faults
    }
}
