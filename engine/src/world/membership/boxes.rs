//! Which cells a host's own object is in, for one that is no object of the world's.

use glam::{DAffine3, DVec3};

use crate::geometry::{Bounds, Plane};
use crate::world::{CellId, World};

/// A room's walls may lie this many metres outside its volume.
const WALL: f64 = 0.6;

impl World {
    /// Replaces `cells` with at least those that a box may be seen from within. `shape` makes it of
    /// the cube from -1 to 1. This goes by place alone, so it is right for a plain depth buffer.
    pub fn cells_around(&self, shape: &DAffine3, cells: &mut Vec<CellId>) {
        let (layout, space) = (&*self.layout, self.space());
        cells.clear();
        if let Some(tree) = &layout.node_tree {
            tree.cells_around(shape.translation, shape.matrix3, space.rounding(), cells);
            return;
        }
        // How far the box reaches in front of a plane, or with -1 how far all of it is in front.
        let rows = shape.matrix3.transpose();
        let depth = |plane: &Plane, way: f64| {
            plane.distance(shape.translation) + way * (rows * plane.normal).abs().element_sum()
        };
        let bounds = Bounds::around(DVec3::ZERO, DVec3::ONE).transformed(shape).grown(WALL * space.metre());
        let near = layout.cells.index.leaves(|other| other.overlaps(&bounds)).flatten();
        cells.extend(
            near.map(|at| layout.cells.by_place[at as usize])
                .filter(|room| layout.cells.bounds[room.index()].overlaps(&bounds)),
        );
        let is_within = |room: CellId, way: f64, margin: f64| {
            layout.cells.volume(room).iter().all(|plane| depth(plane, way) >= -margin)
        };
        let holds =
            |&room: &CellId| layout.cells.extent(room).notches.is_empty() && is_within(room, -1.0, space.overhang());
        let is_held = cells.iter().any(holds);
        cells.retain(|&room| is_within(room, 1.0, if is_held { space.rounding() } else { WALL * space.metre() }));
        cells.extend((layout.has_outdoors && !is_held).then_some(CellId::OUTDOORS));
    }
}
