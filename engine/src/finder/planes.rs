//! Chooses the plane that cuts one solid next. Lengths here are in metres.

use glam::DVec3;

use super::panel::Panel;
use crate::geometry::partition::Solid;
use crate::geometry::polygon::{self, Polygon};
use crate::geometry::{Bounds, Plane};
use crate::world::Space;

/// Until its panels span less than this, a solid is cut along a fixed grid. No wall's plane then runs across a whole
/// site, and no change to a model moves a cut that is far from it.
const TILE: f64 = 32.0;
/// Where the grid starts, in tiles. It is no round number, so that no wall lies in it.
const GRID_ORIGIN: f64 = 0.3137;
/// Where this much is empty above the walls or below them, that is cut off, so that a room with no ceiling or floor
/// still has a top and a bottom.
const HEADROOM: f64 = 0.5;
/// A sheet with less than this share of a solid's surface would make more faces than it closes.
const WEAK: f64 = 0.02;
/// Before such a sheet, empty space this wide is cut off, unless few fragments are left.
const LEAST_GAP: f64 = 0.4;
const FEW_FRAGMENTS: usize = 8;
/// Failing that, this many fragments are halved. A vault would otherwise be peeled one facet at a time.
const MANY_FRAGMENTS: usize = 24;

/// A sheet this close to a face of its solid is cut along last. The sliver between them, which may be the crack under a
/// wall, then lies in one room.
const SLIVER: f64 = 0.025;

/// The part of a panel that lies in one solid.
pub(super) struct Fragment {
    pub(super) panel: u32,
    pub(super) corners: Polygon,
    pub(super) area: f64,
}

pub(super) struct Chooser<'a> {
    pub(super) panels: &'a [Panel],
    pub(super) space: Space,
    /// Holds every panel. All that is outside it is one cell.
    pub(super) site: Bounds,
    /// Its inward planes.
    pub(super) sides: Vec<Plane>,
}

impl Chooser<'_> {
    /// The plane, and the panel that it is taken from if there is one. `fragments` are in order of sheet.
    pub(super) fn choose(
        &self,
        solid: &Solid,
        fragments: &[Fragment],
        depth: usize,
    ) -> Option<(Plane, Option<&Panel>)> {
        if fragments.is_empty() {
            return None;
        }
        // The site's own planes come first.
        if let Some(&side) = self.sides.get(depth) {
            return Some((side, None));
        }
        let all = Bounds::of(fragments.iter().flat_map(|fragment| fragment.corners.iter().copied()));
        if let Some(grid) = self.grid(all).filter(|_| fragments.len() >= MANY_FRAGMENTS) {
            return Some((grid, None));
        }
        let (best, area) = self.best_panel(solid, fragments, all)?;
        let is_weak = || area < WEAK * solid.0.iter().map(|(_, face)| polygon::area(face)).sum::<f64>();
        let clearing = self.lid(solid, all, best).or_else(|| {
            let is_wanted = fragments.len() >= FEW_FRAGMENTS && is_weak();
            is_wanted.then(|| self.gap(solid, fragments).or_else(|| middle(solid, fragments)))?
        });
        Some(clearing.map_or((best.plane, Some(best)), |plane| (plane, None)))
    }

    /// The coarsest plane of the grid that crosses a box which is longer than a tile.
    fn grid(&self, bounds: Bounds) -> Option<Plane> {
        let (axis, tile) = (bounds.size().max_position(), TILE * self.space.metre());
        let [low, high] = [bounds.min, bounds.max].map(|corner| corner[axis] / tile - GRID_ORIGIN);
        let (low, high) = (low + (high - low) * 0.2, high - (high - low) * 0.2);
        let step = Some(high - low).filter(|&span| span > 0.6)?.log2().ceil().exp2();
        let at = [step, step * 0.5].into_iter().map(|step| (high / step).floor() * step).find(|&at| at >= low)?;
        Some(Plane { normal: DVec3::AXES[axis], offset: (at + GRID_ORIGIN) * tile })
    }

    /// The largest panel of the sheet with the most area, and that area. One near the middle counts double, or a row
    /// of equal walls would be peeled off one by one.
    fn best_panel(&self, solid: &Solid, fragments: &[Fragment], all: Bounds) -> Option<(&Panel, f64)> {
        let panel = |fragment: &Fragment| &self.panels[fragment.panel as usize];
        let scored = fragments.chunk_by(|a, b| panel(a).sheet == panel(b).sheet).filter_map(|sheet| {
            let largest = panel(sheet.iter().max_by(|a, b| a.area.total_cmp(&b.area))?);
            let span = largest.plane.normal.abs().dot(all.size()) + f64::MIN_POSITIVE;
            let off_centre = largest.plane.distance(all.centre()).abs() / span;
            let area: f64 = sheet.iter().map(|fragment| fragment.area).sum();

            let is_against = |(wall, _): &(Plane, Polygon)| {
                wall.normal.dot(largest.plane.normal).abs() > 0.999
                    && wall.distance(sheet[0].corners[0]) < SLIVER * self.space.metre()
            };
            Some(((!solid.0.iter().any(is_against), area * (1.0 - off_centre.min(0.5))), (largest, area)))
        });
        scored.max_by(|(a, _), (b, _)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|(.., best)| best)
    }

    /// The level plane over or under all that is left, if that is to be cut before an upright wall.
    fn lid(&self, solid: &Solid, all: Bounds, wall: &Panel) -> Option<Plane> {
        let up = Some(self.space.up()).filter(|up| wall.plane.normal.dot(*up).abs() <= 0.5)?;
        [up, -up].into_iter().find_map(|normal| {
            let top = |bounds: Bounds| bounds.min.dot(normal).max(bounds.max.dot(normal));
            let (sky, offset) = (top(self.site), top(all));
            let is_open = || solid.corners().any(|corner| corner.dot(normal) > sky - self.space.slack());
            (sky - offset > HEADROOM * self.space.metre() && is_open()).then_some(Plane { normal, offset })
        })
    }

    /// A plane along one side of the widest empty slab, if there is one. Cutting those off first
    /// keeps the many planes of a door's frame from running on across its room.
    fn gap(&self, solid: &Solid, fragments: &[Fragment]) -> Option<Plane> {
        let (mut widest, mut spans) = ((LEAST_GAP * self.space.metre(), None), Vec::with_capacity(fragments.len()));
        for (wall, _) in &solid.0 {
            let far = solid.corners().map(|corner| wall.distance(corner)).fold(0.0, f64::max);
            if far <= widest.0 {
                continue;
            }
            spans.clear();
            spans.extend(fragments.iter().map(|fragment| fragment.span(wall)));
            spans.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
            let mut filled = spans[0][1];
            for &[low, high] in spans.iter().chain(&[[far; 2]]) {
                if low - filled > widest.0 {
                    widest = (low - filled, Some(wall.loosened(-filled - self.space.overhang())));
                }
                filled = filled.max(high);
            }
        }
        widest.1
    }
}

/// Of the planes that are parallel to a face and halve the fragments, the one that cuts fewest, if it cuts few.
fn middle(solid: &Solid, fragments: &[Fragment]) -> Option<Plane> {
    /// Just off the middle, where a symmetric model has its edges.
    const ASIDE: f64 = 0.4871;
    let walls = solid.0.iter().filter(|_| fragments.len() >= MANY_FRAGMENTS);
    let halving = |(wall, _): &(Plane, Polygon)| {
        let mut spans: Vec<_> = fragments.iter().map(|fragment| fragment.span(wall)).collect();
        let within = |[low, high]: [f64; 2]| low + (high - low) * ASIDE;
        let (_, &mut median, _) =
            spans.select_nth_unstable_by(fragments.len() / 2, |a, b| within(*a).total_cmp(&within(*b)));
        let at = within(median);
        let sides =
            [spans.iter().filter(|span| span[0] <= at).count(), spans.iter().filter(|span| span[1] >= at).count()];
        (sides[0].max(sides[1]), wall.loosened(-at))
    };
    let (most, plane) = walls.map(halving).min_by_key(|&(most, _)| most)?;
    (most * 4 <= fragments.len() * 3).then_some(plane)
}

impl Fragment {
    /// The least and the most that it lies before a plane.
    fn span(&self, plane: &Plane) -> [f64; 2] {
        let heights = self.corners.iter().map(|&corner| plane.distance(corner));
        heights.fold([f64::MAX, f64::MIN], |[low, high], at| [low.min(at), high.max(at)])
    }
}
