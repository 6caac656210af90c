//! Where the sun's shadows can be seen. A caster matters only if it lies on a ray that falls there.
//!
//! Each box of objects that a view may show is cut down to the part of the view that it lies in,
//! and that is projected along the sun's rays.

use glam::{DVec2, Vec3Swizzles};

use super::sun::{Rect, Sun};
use crate::geometry::{Bounds, rows};
use crate::visibility::flood::driver::ViewVisibility;
use crate::visibility::octagon::Octagon;
use crate::world::{World, sphere_bounds};

/// A convex patch of the sun's plane: the part of a rectangle that lies within the hull of eight points.
#[derive(Clone, Copy, Debug)]
pub(super) struct Footprint {
    pub(super) rect: Rect,
    /// Of a frustum. Those that share an edge differ in one bit of their numbers.
    corners: [DVec2; 8],
}

impl Footprint {
    fn new(sun: &Sun, flood: &ViewVisibility, view: Octagon, bounds: &Bounds) -> Option<Self> {
        let corners = flood.projection.frustum_around(view, bounds)?.map(|corner| sun.coordinates(corner).xy());
        let hull = corners.iter().fold(Rect::EMPTY, |all, &corner| all.union(Rect::around(corner, 0.0)));
        Some(Self { rect: hull.intersection(sun.rect_of(bounds)), corners }).filter(|own| !own.rect.is_empty())
    }

    /// Of all that a view has of a box, whatever hides it.
    pub(super) fn of_view(sun: &Sun, flood: &ViewVisibility, bounds: &Bounds) -> Option<Self> {
        Self::new(sun, flood, flood.projection.screen, Some(bounds).filter(|bounds| !bounds.is_empty())?)
    }

    /// A rectangle round its part within a level strip.
    pub(super) fn within(&self, top: f64, bottom: f64) -> Rect {
        let mut all = Rect::EMPTY;
        for (from, bit) in
            (0..8).flat_map(|from| [1, 2, 4].map(|bit| (from, bit))).filter(|(from, bit)| from & bit == 0)
        {
            let (a, b) = (self.corners[from], self.corners[from | bit]);
            if a.y.max(b.y) >= top && a.y.min(b.y) <= bottom {
                for (end, other) in [(a, b), (b, a)] {
                    let y = end.y.clamp(top, bottom);
                    let cut = if y == end.y { end } else { end.lerp(other, (y - end.y) / (other.y - end.y)) };
                    all = all.union(Rect::around(cut, 0.0));
                }
            }
        }
        all.intersection(self.rect)
    }
}

/// Adds those of all that a view may show in daylight.
pub(super) fn add_footprints(world: &World, sun: &Sun, flood: &ViewVisibility, footprints: &mut Vec<Footprint>) {
    let movers = &world.movers;
    for (place, cell) in flood.admitted.cells.iter().map(|admission| admission.cell).enumerate() {
        if !world.layout.index.is_lit_as_outdoors() && !world.is_seen_outside(cell) {
            continue;
        }
        let view = flood.bound(place);
        let cone = flood.cone_of(view);
        let may_show = |bounds: &Bounds| flood.may_show(bounds, &cone);
        let mut add = |bounds: &Bounds| footprints.extend(Footprint::new(sun, flood, view, bounds));
        world.statics.visit_boxes(cell, may_show, &mut add);
        movers.visit_runs(cell, may_show, |run, _| {
            let slots = movers.members.items[rows(&run)].iter();
            let boxes = slots.map(|&slot| sphere_bounds(movers.objects.spheres[slot as usize]));
            let all = boxes.filter(|own| flood.projection.box_touches(own, &cone)).reduce(Bounds::union);
            all.iter().for_each(&mut add);
        });
    }
}
