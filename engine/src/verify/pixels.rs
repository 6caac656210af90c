//! The verdict on one sample.

use glam::DVec2;

use super::caster::{Hit, Standing, Trace};
use super::judge::{DEPTH_TOLERANCE, Judge, Shown};
use super::verdict::{Excuse, PixelVerdict};
use crate::world::Surface;

/// An occluded object that is deeper than a pixel by no more than this share is lost there.
const SAME_DEPTH: f64 = 1e-4;

impl Judge<'_> {
    /// A pixel is right, with or without an excuse, or else has another verdict.
    pub(super) fn pixel(&self, pixel: DVec2, shown: Shown, trace: &mut Trace) -> Result<Option<Excuse>, PixelVerdict> {
        self.cast(pixel, trace);
        // No tolerance is needed here: culling keeps a margin far wider than any rounding.
        let mut met = trace
            .hits
            .iter()
            .take_while(|hit| hit.standing != Standing::PastLeak)
            .filter(|hit| hit.standing == Standing::Met);
        // The pyramid goes by the picture, in which a cutout hides what is behind it. What the
        // picture shows there is judged below.
        let is_behind_shown = |hit: &Hit| {
            hit.at.distance > shown.depth * (1.0 + SAME_DEPTH) && self.occluded.binary_search(&hit.at.object).is_ok()
        };
        if let Some(lost) = met.find(|hit| self.drawn.binary_search(&hit.at.object).is_err() && !is_behind_shown(hit)) {
            let is_seam =
                self.world.layout.index.has_fitted_portals() && self.slips_through_seam(pixel, lost.at.distance);
            return Err(if is_seam { PixelVerdict::Leak } else { PixelVerdict::Lost(lost.at.object) });
        }
        if let Some(room) = trace.leaks_from {
            let excuse = match self.world.loaded[room.index()] {
                true => self.starts_at_wall(pixel).then_some(Excuse::AtWall),
                false => Some(Excuse::Unloaded),
            };
            return excuse.ok_or(PixelVerdict::Leak).map(Some);
        }
        let is_hole = |hit: &Hit| {
            matches!(hit.surface, Surface::Cutout(_)) && hit.at.distance < shown.depth * (1.0 - DEPTH_TOLERANCE)
        };
        let excuse = match shown.fits(trace) {
            true => trace.hits.iter().any(is_hole).then_some(Excuse::Cutout),
            false => Some(self.excuse(pixel, shown, trace).ok_or(PixelVerdict::Wrong)?),
        };
        if trace.hits.iter().any(|hit| hit.standing == Standing::Stray) { Err(PixelVerdict::Stray) } else { Ok(excuse) }
    }
}
