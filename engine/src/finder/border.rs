//! How open the border between two spaces is.

use std::ops::AddAssign;

use glam::DVec3;

/// The areas of what lies between one space and another. A pair has what this space sees the other through, and then
/// what it is seen through.
#[derive(Clone, Copy, Default)]
pub(super) struct Border {
    pub(super) area: f32,
    /// With no surface at all, not even glass.
    pub(super) passage: f32,
    /// The part of that which is level. A room that is open to the sky is still a room.
    pub(super) level_passage: f32,
    pub(super) sight: [f32; 2],
    /// The same as the fast flood has it, to which a crack is wider than it is.
    pub(super) aperture: [f32; 2],
    /// What doors alone close.
    pub(super) doorway: f32,
}

impl Border {
    pub(super) fn reversed(mut self) -> Self {
        self.sight.reverse();
        self.aperture.reverse();
        self
    }

    /// Whether a ray may ever cross it from this side.
    pub(super) fn lets_out(&self) -> bool {
        self.aperture[0] > 0.0 || self.doorway > 0.0
    }
}

impl AddAssign for Border {
    fn add_assign(&mut self, more: Self) {
        self.area += more.area;
        self.passage += more.passage;
        self.level_passage += more.level_passage;
        self.sight = [0, 1].map(|side| self.sight[side] + more.sight[side]);
        self.aperture = [0, 1].map(|side| self.aperture[side] + more.aperture[side]);
        self.doorway += more.doorway;
    }
}

/// The area that an octagon on the screen adds on average to an opening that is this long. That is much if it is level,
/// since it is then mostly seen aslant.
pub(super) fn smear(length: DVec3, up: DVec3) -> f64 {
    0.05 * length.reject_from_normalized(up).length_squared() + 0.005 * length.length_squared()
}
