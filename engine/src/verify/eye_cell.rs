//! The cell that a camera's rays start in.
//!
//! It is found by brute force from the cells' own shapes. The cell index is what gave the flood its
//! root, so a verifier that asked it too would repeat its mistakes.

use glam::DVec3;

use super::camera_rays::CameraRays;
use crate::geometry::{Plane, polygon};
use crate::world::{Branch, BspTree, CellId, CellIndex, Layout, Volume};

/// The eye's cell. `drawn_from` is the one that the frame took, and counts only where there is more
/// than one right answer: on a boundary, or in rooms that overlap when the camera names neither.
pub(super) fn eye_cell(layout: &Layout, rays: &CameraRays, drawn_from: Option<CellId>) -> Option<CellId> {
    let eye = rays.camera.eye;
    let possible = possible_cells(layout, eye);
    let is_believed = |&cell: &CellId| match cell.is_outdoors() {
        // The outdoors runs through rooms, so an eye may be there wherever it is.
        true => layout.has_outdoors && !layout.index.is_bsp(),
        false => possible.contains(&Some(cell)) && depth_in_room(layout, cell, eye) > 0.0,
    };
    let located = if possible.contains(&drawn_from) { drawn_from } else { possible[0] };
    let cell = rays.camera.cell.filter(is_believed).or(located);
    if rays.is_parallel && !layout.index.only_culls() {
        // A frame may give up on a rectangle that only comes near a boundary.
        cell.filter(|&cell| drawn_from.is_some() && holds_rectangle(layout, cell, rays.corner_origins()))
    } else {
        cell
    }
}

/// The cell of the leaf that holds a point, or `None` in solid rock.
pub(super) fn leaf_cell(tree: &BspTree, point: DVec3) -> Option<CellId> {
    let mut branch = tree.root;
    while let Branch::Node(node) = branch {
        let node = &tree.nodes[node as usize];
        let [front, back] = node.children;
        branch = if node.plane.distance(point) > 0.0 { front } else { back };
    }
    if let Branch::Leaf(cell) = branch { Some(cell) } else { None }
}

/// Each cell that a point may be said to be in, the likeliest first. `None` is no cell. Never empty.
fn possible_cells(layout: &Layout, point: DVec3) -> Vec<Option<CellId>> {
    let overrides = match &layout.index {
        CellIndex::Hulls(overrides) => overrides.iter(),
        CellIndex::Bsp(tree) | CellIndex::Found(tree) => return vec![leaf_cell(tree, point)],
    };
    let holding = overrides.filter(|(_, volume)| depth_in(&volume.planes, point) >= 0.0);
    let owners: Vec<_> = holding.map(|&(cell, _)| Some(cell)).collect();
    if !owners.is_empty() {
        return owners;
    }
    let depths = rooms(layout).map(|room| (room, depth_in_room(layout, room, point)));
    let mut near: Vec<_> = depths.filter(|&(_, depth)| depth >= -layout.space.rounding()).collect();
    near.sort_by(|a, b| b.1.total_cmp(&a.1));
    // A hull may be a little larger than its room's box.
    let is_indoors = near
        .iter()
        .any(|&(room, depth)| depth >= 0.0 && layout.cells.bounds[room.index()].distance_squared(point) == 0.0);
    let outside = (!is_indoors).then_some(layout.has_outdoors.then_some(CellId::OUTDOORS));
    near.into_iter().map(|(room, _)| Some(room)).chain(outside).collect()
}

/// Whether all of a rectangle lies in the cell.
fn holds_rectangle(layout: &Layout, cell: CellId, corners: [DVec3; 4]) -> bool {
    let enters = |solid: &[Plane]| !polygon::clipped(&corners, solid.iter().copied()).is_empty();
    if cell.is_outdoors() {
        // A cell of a BSP tree has only its box.
        !rooms(layout).any(|room| {
            let bounds = layout.cells.bounds[room.index()];
            enters(&[&Volume::cuboid(bounds.min, bounds.max).planes, layout.cells.volume(room)].concat())
        })
    } else {
        corners.iter().all(|&corner| possible_cells(layout, corner).contains(&Some(cell)))
            && !layout.cells.extent(cell).notches.iter().any(|notch| enters(notch))
    }
}

fn rooms(layout: &Layout) -> impl Iterator<Item = CellId> {
    layout.cell_ids().filter(|cell| !cell.is_outdoors())
}

/// How far inside a room's hull, and outside its notches, a point is.
fn depth_in_room(layout: &Layout, room: CellId, point: DVec3) -> f64 {
    let extent = layout.cells.extent(room);
    extent.notches.iter().map(|notch| -depth_in(notch, point)).fold(depth_in(extent.planes, point), f64::min)
}

/// How far inside a convex solid a point is; negative outside.
fn depth_in(solid: &[Plane], point: DVec3) -> f64 {
    solid.iter().map(|plane| plane.distance(point)).fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use glam::dvec3;

    use super::*;
    use crate::geometry::Bvh;
    use crate::visibility::Camera;
    use crate::world::WorldBuilder;

    /// No public interface can break the index.
    #[test]
    fn a_broken_index_misleads_the_flood_alone() {
        let mut builder = WorldBuilder::default();
        let room = builder.add_cell(Volume::cuboid(DVec3::ZERO, DVec3::splat(4.0))).unwrap();
        let mut world = builder.build();
        std::sync::Arc::get_mut(&mut world.layout).unwrap().cells.bvh = Bvh::default();

        let camera = Camera::new(dvec3(2.0, 2.0, 2.0), DVec3::ZERO, [8, 8]);
        let drawn_from = world.cell_at(camera.eye);
        assert_ne!(drawn_from, Some(room));
        assert_eq!(eye_cell(&world.layout, &CameraRays::new(&camera, world.space()), drawn_from), Some(room));
    }
}
