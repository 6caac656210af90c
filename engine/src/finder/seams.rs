//! Closes the seams that rounding leaves between the planes of two panels that meet.
//!
//! A panel is cut along in a plane that may be a slack away from it. So where it meets its neighbour, a thin face can be
//! left in some third plane, which has no panel of its own. One such face would let a cave see the rock all round it.

use glam::DVec3;

use super::cutting::PARALLEL;
use super::panel::Panel;
use super::subtraction::Stencil;
use crate::geometry::{Bounds, Bvh, polygon};
use crate::world::Space;

/// In metres. A wider gap is no seam, however shallow the angle between its panels.
const WIDEST: f64 = 0.02;

/// The panels that always hide something, and are flat.
pub(super) struct Seals<'a> {
    space: Space,
    list: Vec<(Bounds, &'a Panel)>,
    index: Bvh,
}

impl<'a> Seals<'a> {
    pub(super) fn of(panels: &'a [Panel], space: Space) -> Self {
        let is_seal =
            |panel: &&Panel| panel.door.is_none() && panel.slab.is_none() && panel.hides_from(panel.plane.normal);
        let mut list: Vec<_> =
            panels.iter().filter(is_seal).map(|panel| (panel.bounds().grown(space.slack()), panel)).collect();
        Self { space, index: Bvh::build(&mut list, 4, |&(bounds, _)| bounds), list }
    }

    /// If a gap is thin, the solids round the panels that it runs through, each with whether it hides what is behind it
    /// from the side that `normal` points to, and from the other.
    pub(super) fn around(&self, gap: &[DVec3], normal: DVec3) -> Vec<(Stencil, [bool; 2])> {
        let (bounds, slack) = (Bounds::of(gap.iter().copied()), self.space.slack());
        if polygon::area(gap) > bounds.size().length() * WIDEST * self.space.metre() {
            return Vec::new();
        }
        let near = self.index.leaves(|other| other.overlaps(&bounds)).flatten().map(|at| &self.list[at as usize]);
        let crossed = near.filter(|(own, panel)| {
            own.overlaps(&bounds) && panel.plane.sides_reached(gap.iter().copied(), -slack) == [true; 2]
        });
        let solid = |(_, panel): &(Bounds, &Panel)| {
            // A ray that meets the back of a panel which stands across the gap passes the portal there instead.
            let hides =
                [normal, -normal].map(|side| panel.hides_from(side) || panel.plane.normal.dot(side).abs() < PARALLEL);
            (Stencil::solid(&panel.corners, panel.plane, slack), hides)
        };
        crossed.map(solid).filter(|(stencil, _)| stencil.may_touch(gap)).collect()
    }
}
