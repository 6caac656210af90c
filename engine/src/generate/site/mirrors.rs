//! Mirrors on the walls of some rooms. They draw no random numbers, so the rest of the scene stays as it is.

use glam::DVec3;

use super::Site;
use crate::geometry::polygon;
use crate::world::WorldError;

/// One room in so many gets a mirror, if it has a wall to spare.
const SPACING: usize = 3;
/// In metres.
const HALF_WIDTH: f64 = 0.8;
const HEIGHTS: [f64; 2] = [0.9, 2.1];
/// It hangs before the pictures and the panelling.
const STANDOFF: f64 = 0.09;

impl Site<'_> {
    pub(super) fn hang_mirrors(&mut self) -> Result<(), WorldError> {
        for sited in self.rooms.iter().step_by(SPACING).filter(|sited| sited.room.height > HEIGHTS[1]) {
            let floor: Vec<_> =
                sited.room.outline.iter().map(|&corner| sited.room.place.transform_point3(corner)).collect();
            let spots = polygon::edges(&floor)
                .flat_map(|(from, to)| [0.5, 0.3, 0.7].map(|share| (from, to, from.lerp(to, share))));
            let is_free = |&(from, to, spot): &(DVec3, DVec3, DVec3)| {
                let mut openings = sited.openings.iter().map(|&at| self.openings[at].opening);
                let is_clear = openings.all(|opening| {
                    (opening.place.translation - spot).with_y(0.0).length() > opening.size.x / 2.0 + HALF_WIDTH + 0.2
                });
                is_clear && spot.distance(from).min(spot.distance(to)) > HALF_WIDTH + 0.2
            };
            let Some((from, to, spot)) = spots.into_iter().find(is_free) else { continue };
            let along = (to - from).normalize();
            let (middle, [low, high]) = (spot + DVec3::Y.cross(along) * STANDOFF, HEIGHTS);
            let corners = [(1.0, low), (-1.0, low), (-1.0, high), (1.0, high)];
            let corners = corners.map(|(side, height)| middle + along * side * HALF_WIDTH + DVec3::Y * height);
            self.workshop.builder.add_mirror(sited.cell, &corners)?;
        }
        Ok(())
    }
}
