//! Nodes that are named `ANY-mirror`.

use std::collections::{BTreeMap, HashSet};

use glam::{DAffine3, DVec3};

use super::extras::Elsewhere;
use super::file::File;
use super::markup::{self, Mark};
use super::rooms::Rooms;
use super::scene::{Placed, Role, Scene};
use super::shapes::{Shape, Shapes};
use crate::geometry::{Bounds, Plane, polygon};
use crate::import::limits::{self, Budget};
use crate::import::{At, Problem};
use crate::level::{Fault, Severity};
use crate::world::WorldBuilder;

/// The share of its size that a mirror may be bent by, and of its outline that it may leave open.
const TOLERANCE: f64 = 0.005;

/// By the node's number: the node, and the outline of each copy of it.
pub(super) struct Mirrors<'a>(BTreeMap<usize, (&'a Placed<'a>, Vec<Vec<DVec3>>)>);

impl<'a> Mirrors<'a> {
    /// A mesh that is not flat and convex, such as a mirror with its frame, stays an ordinary one.
    pub(super) fn find(
        scene: &'a Scene,
        file: &File,
        shapes: &Shapes,
        faults: &mut Vec<Fault>,
    ) -> Result<Self, Problem> {
        let is_named = |name: &str| matches!(markup::parse(name), Some((Mark::Mirror, _)));
        // Optimisers move a node's mesh to a child.
        let emptied = file
            .json
            .nodes
            .iter()
            .filter(|node| node.mesh.is_none() && node.children.len() == 1 && is_named(&node.name));
        let heirs: HashSet<_> = emptied.map(|node| node.children[0]).collect();
        let (mut found, budget) = (BTreeMap::new(), Budget::new(limits::MIRRORS, "mirrors"));
        for placed in
            scene.nodes.iter().filter(|placed| matches!(placed.role, Role::Drawn) && placed.node.mesh.is_some())
        {
            if !(is_named(&placed.node.name) || heirs.contains(&placed.label.index)) {
                continue;
            }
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

    pub(super) fn has(&self, placed: &Placed) -> bool {
        self.0.contains_key(&placed.label.index)
    }

    pub(super) fn add(&self, file: &File, rooms: &Rooms, world: &mut WorldBuilder) -> Result<(), Problem> {
        for (placed, outlines) in self.0.values() {
            let (home, ours) =
                (placed.room.and_then(|room| rooms.cell_of(room)), file.extras::<Elsewhere>(&placed.node.extras));
            let ours = ours.at(placed.label)?;
            let to = ours
                .as_ref()
                .map_or(Ok(home), |ours| ours.to.as_deref().map(|name| rooms.cell_named(name)).transpose());
            let (cells, transform) =
                ([home, to.at(placed.label)?], ours.map(|ours| DAffine3::from_cols_array(&ours.transform)));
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
