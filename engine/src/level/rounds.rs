//! A closed walk through convex rooms that needs only their portals.
//!
//! Feeling for walls does not work where rooms overlap, or where most are not loaded yet.

use std::collections::HashSet;

use glam::DVec3;

use crate::geometry::polygon;
use crate::world::{CellId, Layout};

/// How many metres before and after a portal the walk runs straight through it.
const APPROACH: f64 = 0.7;

/// The corners of a walk from the middle of `start` into every room that it leads to, and back.
pub(super) fn through_rooms(layout: &Layout, start: CellId) -> Vec<DVec3> {
    let (portals, centre) = (&layout.portals, |room: CellId| layout.cells.centres[room.index()]);
    let mut corners = vec![centre(start)];
    let mut cross = |row: usize| {
        let (middle, plane) = (polygon::centre(portals.polygon(row)), &portals.planes[row]);
        let before = |room: CellId| {
            let most = APPROACH * layout.space.metre();
            middle + plane.normal * plane.distance(centre(room)).clamp(-most, most)
        };
        corners.extend([before(portals.owners[row]), before(portals.beyond[row]), centre(portals.beyond[row])]);
    };
    let (mut seen, mut ways_back, mut room) = (HashSet::from([CellId::OUTDOORS, start]), Vec::new(), start);
    loop {
        let is_new = |&row: &usize| portals.twins[row].is_some() && seen.insert(portals.beyond[row]);
        let onward = layout.portals_of(room).find(is_new).inspect(|&row| ways_back.extend(portals.twins[row]));
        let Some(row) = onward.or_else(|| Some(ways_back.pop()? as usize)) else { return corners };
        cross(row);
        room = portals.beyond[row];
    }
}
