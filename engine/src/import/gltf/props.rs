//! Nodes that only happen to be called rooms, as a group of furniture named `living-room` is.

use std::collections::HashSet;

use super::file::File;
use super::markup;
use super::scene::{Placed, Role, Scene};
use super::shapes::Shapes;
use super::soup::Soup;
use crate::geometry::spiral;
use crate::import::Problem;
use crate::level::{Fault, Severity};
use crate::world::Volume;

const RAYS: usize = 64;

/// A node is taken at its word if it has a portal or a bound, or a portal names it. Otherwise it
/// must have walls round its middle, and not be one part of a model that has no other markup.
pub(super) fn flatten_without_false_rooms<'a>(
    file: &'a File,
    shapes: &Shapes,
    faults: &mut Vec<Fault>,
) -> Result<Scene<'a>, Problem> {
    let scene = Scene::flatten(&file.json, &HashSet::new())?;
    if file.exported.is_some() {
        return Ok(scene);
    }
    let is_markup = |placed: &Placed| !matches!(placed.role, Role::Drawn);
    let destination =
        |placed: &Placed| if let Role::Portal(name) = placed.role { Some(markup::key(name)) } else { None };
    let named: HashSet<_> = scene.nodes.iter().filter_map(destination).collect();
    let is_plain = !scene.nodes.iter().any(is_markup)
        && scene.nodes.iter().any(|placed| placed.room.is_none() && placed.node.mesh.is_some());

    let mut props = HashSet::new();
    for ((room, name), members) in scene.rooms.iter().zip(scene.members()) {
        let is_meant = members.iter().copied().any(is_markup) || named.contains(&markup::key(name));
        if !is_meant && (is_plain || is_open(shapes, &members)) {
            let problem = "it is named as a room, but has no portal and no bound, so it is drawn as an ordinary group";
            let remedy = "rename it, or give it a portal or a bound if it is a room";
            let fault = Fault::new(Severity::Warning, "not-a-room", room.label.to_string(), problem, remedy);
            faults.push(fault.at(room.transform.translation));
            props.insert(room.label.index);
        }
    }
    if props.is_empty() { Ok(scene) } else { Scene::flatten(&file.json, &props) }
}

/// Whether most rays from its middle meet nothing.
fn is_open(shapes: &Shapes, members: &[&Placed]) -> bool {
    let triangles = shapes.drawn(members, 0.0).unwrap_or_default();
    // One that is flat or empty has faults of its own.
    let Some(hull) = Volume::hull(triangles.as_flattened()) else { return false };
    let (middle, soup) = (hull.bounds.centre().midpoint(hull.centre), Soup::new(triangles));
    (0..RAYS).filter(|&at| soup.faces(middle, spiral(at, RAYS)).is_some()).count() * 2 < RAYS
}
