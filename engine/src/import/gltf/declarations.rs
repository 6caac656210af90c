//! Portals as rooms declare them.

use super::file::File;
use super::markup::{self, Mark};
use super::scene::{Label, Role, Scene};
use super::shapes::Shapes;
use super::{extras, limits};
use crate::check::Outline;
use crate::import::limits::at_most;
use crate::import::{At, Problem};
use crate::level::{Fault, Severity};
use crate::world::Space;

pub(super) struct Declared<'a> {
    pub(super) label: Label<'a>,
    pub(super) room: usize,
    /// As written.
    pub(super) destination: &'a str,
    pub(super) outline: Outline,
    pub(super) exported: Option<extras::Portal>,
}

/// Every portal that has an area, in order of room.
pub(super) fn declared<'a>(
    file: &File,
    scene: &Scene<'a>,
    shapes: &Shapes,
    faults: &mut Vec<Fault>,
) -> Result<Vec<Declared<'a>>, Problem> {
    let mut portals = Vec::new();
    for placed in scene.nodes.iter().filter(|placed| placed.node.mesh.is_some()) {
        let label = placed.label;
        let (Some(room), Role::Portal(destination)) = (placed.room, placed.role) else {
            if placed.room.is_none() && matches!(markup::parse(label.name), Some((Mark::Portal | Mark::Bound, _))) {
                let problem = "it is named as a portal or a bound but is in no room, so it is drawn as a mesh";
                let fault =
                    Fault::new(Severity::Warning, "stray-markup", label.to_string(), problem, "parent it to a room");
                faults.push(fault.at(placed.transform.translation));
            }
            continue;
        };
        let exported = file.extras(&placed.node.extras).at(label)?;
        shapes.visit(placed, |shape| {
            at_most(shape.triangles().len() as u64, limits::PORTAL_TRIANGLES, "triangles in a portal")?;
            file.budgets.portals.spend(1)?;
            let triangles: Vec<_> = shape.triangles().collect();
            // The slivers of a level that was cut from a tree are no one's mistake.
            let faults = if exported.is_some() { &mut Vec::new() } else { &mut *faults };
            let outline = Outline::of_triangles(&triangles, Space::METRES_Y_UP, &label.to_string(), faults);
            portals.extend(outline.map(|outline| Declared { label, room, destination, outline, exported }));
            Ok(())
        })?;
    }
    portals.sort_by_key(|portal| portal.room);
    Ok(portals)
}
