//! Nodes that only happen to be called rooms, as a group of furniture named `living-room` is.

use std::collections::HashSet;

use super::marks;
use super::roles::{Placed, Role, Roles};
use super::shapes::Shapes;
use super::soup::Soup;
use crate::geometry::spiral;
use crate::level::{Fault, Severity};
use crate::scene::hierarchy::Hierarchy;
use crate::scene::problem::Problem;
use crate::world::Volume;

const RAYS: usize = 64;

/// A node is taken at its word if it has a portal or a bound, or a portal names it. Otherwise it
/// must have walls round its middle, and not be one part of a model that has no other markup.
pub(crate) fn roles_without_false_rooms<'a>(
    hierarchy: &'a Hierarchy,
    shapes: Shapes,
    is_stored: bool,
    faults: &mut Vec<Fault>,
) -> Result<Roles<'a>, Problem> {
    let reached = hierarchy.flatten()?;
    let roles = Roles::assign(hierarchy, &reached, &HashSet::new());
    if is_stored {
        return Ok(roles);
    }
    let is_markup = |placed: &Placed| !matches!(placed.role, Role::Drawn);
    let destination =
        |placed: &Placed| if let Role::Portal(name) = placed.role { Some(marks::key(name)) } else { None };
    let named: HashSet<_> = roles.nodes.iter().filter_map(destination).collect();
    let is_plain = !roles.nodes.iter().any(is_markup)
        && roles.nodes.iter().any(|placed| placed.room.is_none() && placed.node.model.is_some());

    let mut props = HashSet::new();
    for ((room, name), members) in roles.rooms.iter().zip(roles.members()) {
        let is_meant = members.iter().copied().any(is_markup) || named.contains(&marks::key(name));
        if !is_meant && (is_plain || is_open(shapes, &members)) {
            let problem = "it is named as a room, but has no portal and no bound, so it is drawn as an ordinary group";
            let remedy = "rename it, or give it a portal or a bound if it is a room";
            let fault = Fault::new(Severity::Warning, "not-a-room", room.label.to_string(), problem, remedy);
            faults.push(fault.at(room.transform.translation));
            props.insert(room.label.index);
        }
    }
    Ok(if props.is_empty() { roles } else { Roles::assign(hierarchy, &reached, &props) })
}

/// Whether most rays from its middle meet nothing.
fn is_open(shapes: Shapes, members: &[&Placed]) -> bool {
    let triangles = shapes.drawn(members, 0.0).unwrap_or_default();
    // One that is flat or empty has faults of its own.
    let Some(hull) = Volume::hull(triangles.as_flattened()) else { return false };
    let (middle, soup) = (hull.bounds.centre().midpoint(hull.centre), Soup::new(triangles));
    (0..RAYS).filter(|&at| soup.faces(middle, spiral(at, RAYS)).is_some()).count() * 2 < RAYS
}
