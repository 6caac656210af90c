//! Shuts the portals that shut doors fill.

use bevy_camera::primitives::Aabb;
use bevy_ecs::prelude::*;
use bevy_transform::components::GlobalTransform;
use viewcone::glam::{DAffine3, DMat3, DVec3};
use viewcone::{PortalId, World};

use crate::components::Door;
use crate::convert;
use crate::state::{SceneCells, Stage};

/// In metres: how far a portal may lie before or behind a leaf, and reach past its edges.
const DEPTH: f64 = 0.3;
const GAP: f64 = 0.05;

pub(crate) fn shut(
    mut roots: Query<(&GlobalTransform, &mut SceneCells)>,
    doors: Query<(Entity, Ref<Door>)>,
    mut removed: RemovedComponents<Door>,
    (children, meshes): (Query<&Children>, Query<(Ref<GlobalTransform>, &Aabb)>),
) {
    let shut = || doors.iter().filter(|(_, door)| **door == Door::Shut);
    let leaves = || shut().flat_map(|(door, _)| meshes.iter_many(children.iter_descendants(door).chain([door])));
    let has_changed = removed.read().count() > 0
        || doors.iter().any(|(_, door)| door.is_changed())
        || leaves().any(|(place, _)| place.is_changed());
    for (root, mut cells) in &mut roots {
        let Stage::Ready(ready) = &mut cells.stage else { continue };
        if ready.shut.is_some() && !has_changed {
            continue;
        }
        let inward = convert::affine(&root.affine()).inverse();
        let filled =
            leaves().flat_map(|(place, aabb)| filled_by(&ready.world, inward * convert::affine(&place.affine()), aabb));
        let now: Vec<_> = filled.collect();
        for (portals, is_open) in [(&ready.shut.take().unwrap_or_default(), true), (&now, false)] {
            portals
                .iter()
                .for_each(|&portal| ready.world.set_portal_open(portal, is_open).expect("the portal is this world's"));
        }
        ready.shut = Some(now);
    }
}

fn filled_by(world: &World, transform: DAffine3, aabb: &Aabb) -> Vec<PortalId> {
    let leaf = convert::shape(transform, aabb);
    let halves = DVec3::from([0, 1, 2].map(|axis| leaf.matrix3.col(axis).length()));
    let grown = |axis: usize| {
        let margin = if axis == halves.min_position() { DEPTH } else { GAP };
        transform.matrix3.col(axis).normalize() * (halves[axis] + margin * world.space().metre())
    };
    let (doorway, mut cells) =
        (DAffine3::from_mat3_translation(DMat3::from_cols(grown(0), grown(1), grown(2)), leaf.translation), Vec::new());
    world.cells_around(&doorway, &mut cells);
    let inward = doorway.inverse();
    let is_within = |&portal: &PortalId| {
        world.portal(portal).is_some_and(|portal| {
            portal.corners.iter().all(|&corner| inward.transform_point3(corner).abs().max_element() <= 1.0)
        })
    };
    cells.into_iter().flat_map(|cell| world.portals_of(cell)).map(|(portal, _)| portal).filter(is_within).collect()
}
