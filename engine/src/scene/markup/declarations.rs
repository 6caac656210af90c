//! Portals as rooms declare them.

use std::collections::{BTreeMap, HashMap};

use glam::DVec3;

use super::marks::Mark;
use super::roles::{Role, Roles};
use super::shapes::Shapes;
use crate::geometry::{Sets, polygon};
use crate::level::{Fault, Outline, Severity};
use crate::scene::hierarchy::Label;
use crate::scene::limits::{self, at_most};
use crate::scene::problem::Problem;
use crate::scene::stored;
use crate::world::Space;

/// The cosine of the sharpest fold in one portal. A sharper one is two, as round a corner.
const SHARPEST_FOLD: f64 = 0.75;

pub(crate) struct Declared<'a> {
    pub(super) label: Label<'a>,
    pub(super) room: usize,
    /// As written.
    pub(super) destination: &'a str,
    pub(super) outline: Outline,
    pub(super) stored: Option<stored::Portal>,
}

/// Every portal that has an area, in order of room.
pub(crate) fn declared<'a>(
    roles: &Roles<'a>,
    shapes: Shapes,
    space: Space,
    faults: &mut Vec<Fault>,
) -> Result<Vec<Declared<'a>>, Problem> {
    let mut portals = Vec::new();
    for placed in roles.nodes.iter().filter(|placed| placed.node.model.is_some()) {
        let label = placed.label;
        let (Some(room), Role::Portal(destination)) = (placed.room, placed.role) else {
            if placed.room.is_none() && matches!(placed.node.mark(), Some((Mark::Portal | Mark::Bound, _))) {
                let problem = "it is named as a portal or a bound but is in no room, so it is drawn as a mesh";
                let fault =
                    Fault::new(Severity::Warning, "stray-markup", label.to_string(), problem, "parent it to a room");
                faults.push(fault.at(placed.transform.translation));
            }
            continue;
        };
        let stored = placed.node.stored.as_ref().and_then(|stored| stored.portal);
        shapes.visit(placed, |shape| {
            at_most(shape.triangles().len() as u64, limits::PORTAL_TRIANGLES, "triangles in a portal")?;
            let triangles: Vec<_> = shape.triangles().collect();
            let openings = if stored.is_some() { vec![triangles] } else { openings(&triangles) };
            shapes.budgets.portals.spend(openings.len())?;
            // The slivers of a level that was cut from a tree are no one's mistake.
            let faults = if stored.is_some() { &mut Vec::new() } else { &mut *faults };
            for triangles in openings {
                let outline = Outline::of_triangles(&triangles, space, &label.to_string(), faults);
                portals.extend(outline.map(|outline| Declared { label, room, destination, outline, stored }));
            }
            Ok(())
        })?;
    }
    portals.sort_by_key(|portal| portal.room);
    Ok(portals)
}

/// A portal's mesh, parted into its openings: the pieces that share no corner, or only a fold.
fn openings(triangles: &[[DVec3; 3]]) -> Vec<Vec<[DVec3; 3]>> {
    let areas: Vec<_> = triangles.iter().map(|triangle| polygon::area_vector(triangle)).collect();
    let mut users = HashMap::<_, Vec<_>>::new();
    for (at, triangle) in triangles.iter().enumerate().filter(|&(at, _)| areas[at] != DVec3::ZERO) {
        triangle
            .iter()
            .for_each(|&corner| users.entry((corner + 0.0).to_array().map(f64::to_bits)).or_default().push(at));
    }
    let (mut pieces, mut faces) = (Sets::new(triangles.len()), Sets::new(triangles.len()));
    for users in users.values() {
        for (at, &triangle) in users.iter().enumerate() {
            pieces.join(users[0], triangle);
            let is_flush =
                |&&other: &&usize| areas[other].normalize().dot(areas[triangle].normalize()).abs() > SHARPEST_FOLD;
            users[..at].iter().rfind(is_flush).into_iter().for_each(|&other| faces.join(other, triangle));
        }
    }
    // A portal that was given a thickness is closed, and its rim is no opening.
    let mut totals = vec![(DVec3::ZERO, 0.0); triangles.len()];
    for (at, &area) in areas.iter().enumerate() {
        let (sum, whole) = &mut totals[pieces.leader(at)];
        (*sum, *whole) = (*sum + area, *whole + area.length());
    }
    let mut openings = BTreeMap::<_, Vec<_>>::new();
    for (at, &triangle) in triangles.iter().enumerate().filter(|&(at, _)| areas[at] != DVec3::ZERO) {
        let (sum, whole) = totals[pieces.leader(at)];
        let sets = if sum.length() < whole * 1e-3 { &mut pieces } else { &mut faces };
        openings.entry(sets.leader(at)).or_default().push(triangle);
    }
    if openings.len() > 1 { openings.into_values().collect() } else { vec![triangles.to_vec()] }
}
