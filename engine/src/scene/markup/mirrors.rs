//! Nodes that are named `ANY-mirror`.

use std::collections::{BTreeMap, HashSet};

use glam::{DAffine3, DVec3};

use super::marks::Mark;
use super::roles::{Placed, Role, Roles};
use super::rooms::Rooms;
use super::shapes::{Shape, Shapes};
use crate::geometry::{Bounds, Plane, polygon};
use crate::level::{Fault, Severity};
use crate::scene::hierarchy::{Hierarchy, Node};
use crate::scene::limits::{self, Budget};
use crate::scene::problem::{At, Problem};
use crate::world::WorldBuilder;

/// The share of its size that a mirror may be bent by, and of its outline that it may leave open.
const TOLERANCE: f64 = 0.005;

/// By the node's number: the node, and the outline of each copy of it.
pub(crate) struct Mirrors<'a>(BTreeMap<usize, (&'a Placed<'a>, Vec<Vec<DVec3>>)>);

/// The nodes with a model that are named as mirrors, whatever their shape.
pub(crate) fn named<'a>(hierarchy: &Hierarchy, roles: &'a Roles) -> Vec<&'a Placed<'a>> {
    let is_named = |node: &Node| matches!(node.mark(), Some((Mark::Mirror, _)));
    // Optimisers move a node's mesh to a child.
    let emptied =
        hierarchy.nodes.iter().filter(|node| node.model.is_none() && node.children.len() == 1 && is_named(node));
    let heirs: HashSet<_> = emptied.map(|node| node.children[0]).collect();
    let drawn = roles.nodes.iter().filter(|placed| placed.role == Role::Drawn && placed.node.model.is_some());
    drawn.filter(|placed| is_named(placed.node) || heirs.contains(&placed.label.index)).collect()
}

impl<'a> Mirrors<'a> {
    /// A mesh that is not flat and convex, such as a mirror with its frame, stays an ordinary one.
    pub(crate) fn find(
        hierarchy: &Hierarchy,
        roles: &'a Roles,
        shapes: Shapes,
        faults: &mut Vec<Fault>,
    ) -> Result<Self, Problem> {
        let (mut found, budget) = (BTreeMap::new(), Budget::new(limits::MIRRORS, "mirrors"));
        for placed in named(hierarchy, roles) {
            let mut outlines = Vec::new();
            shapes.visit(placed, |shape| budget.spend(1).map(|()| outlines.push(outline(&shape))))?;
            match outlines.into_iter().collect() {
                Some(outlines) => _ = found.insert(placed.label.index, (placed, outlines)),
                None => {
                    let problem =
                        "it is named as a mirror, but is not one flat convex face, so it is drawn as an ordinary mesh";
                    let fault = Fault::new(
                        Severity::Warning,
                        "not-a-mirror",
                        placed.label.to_string(),
                        problem,
                        "make its glass a mesh of its own",
                    );
                    faults.push(fault.at(placed.transform.translation));
                }
            }
        }
        Ok(Self(found))
    }

    pub(crate) fn has(&self, placed: &Placed) -> bool {
        self.0.contains_key(&placed.label.index)
    }

    pub(crate) fn add(&self, rooms: &Rooms, world: &mut WorldBuilder) -> Result<(), Problem> {
        for (placed, outlines) in self.0.values() {
            let home = placed.room.and_then(|room| rooms.cell_of(room));
            let elsewhere = placed.node.stored.as_ref().and_then(|stored| stored.elsewhere.as_ref());
            let to =
                elsewhere.map_or(Ok(home), |place| place.to.as_deref().map(|name| rooms.cell_named(name)).transpose());
            let cells = [home, to.at(placed.label)?];
            let transform = elsewhere.map(|place| DAffine3::from_cols_array(&place.transform));
            outlines.iter().try_for_each(|corners| world.add_any_mirror(cells, corners, transform)).at(placed.label)?;
        }
        Ok(())
    }
}

fn outline(shape: &Shape) -> Option<Vec<DVec3>> {
    let (points, area): (Vec<_>, DVec3) =
        (shape.triangles().flatten().collect(), shape.wound().map(|corners| polygon::area_vector(&corners)).sum());
    let plane = Plane::through(polygon::centre(&points), area.try_normalize()?);
    let size = Bounds::of(points.iter().copied()).size().length();
    let corners = polygon::outline(&points, &plane, size * 1e-6);
    let is_flat = plane.sides_reached(points, size * TOLERANCE) == [false; 2];
    (is_flat && (polygon::area(&corners) - area.length()).abs() <= area.length() * TOLERANCE).then_some(corners)
}
