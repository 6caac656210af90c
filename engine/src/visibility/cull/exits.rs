//! Where rays may have left the side that they start on. `exits.wgsl` is this file's twin.
//!
//! The aperture test needs a `discard`, which costs a GPU its early depth writes. But a ray is still
//! on its first side wherever it is before, or beside, every aperture that leads off that side.
//! An object of that side whose box stays there cannot fail the test, and is drawn without it.

use glam::Vec4;
use viewcone_shaders::constants::{EXIT_ROWS, OUTDOORS, SIDES};

use super::cones::each_cone;
use super::survivors::OrientedBox;
use crate::visibility::view_projection::ViewProjection;
use crate::world::{ObjectId, World};

/// `exits` in the shaders.
pub(crate) type ExitRows = [Vec4; EXIT_ROWS as usize];

/// For the cone that stands for all that do not fit, and for the end.
const SPARE_ROWS: usize = 3;

/// An aperture that leads off the side.
pub(super) struct Exit<'a> {
    /// Relative to the eye, and facing it.
    pub(super) plane: Vec4,
    pub(super) nearest_depth: f32,
    /// A fragment that is no further than this from the plane lies in it, and passes.
    pub(super) rounding: f32,
    /// Screen lines, positive inside.
    pub(super) edges: &'a [Vec4],
}

#[derive(Debug, Default)]
pub(crate) struct Exits {
    /// What lies beyond each, laid out as [`Cones::planes`](super::cones::Cones::planes) are, and then a zero.
    /// Empty in a view that spares nothing this way.
    pub(crate) rows: Vec<Vec4>,
    side: u32,
}

impl Exits {
    /// They must come nearest first.
    pub(super) fn update<'a>(&mut self, projection: &ViewProjection, side: u32, exits: impl Iterator<Item = Exit<'a>>) {
        self.side = side;
        self.rows.clear();
        for Exit { plane, nearest_depth, rounding, edges } in exits {
            if self.rows.len() + 2 + edges.len() + SPARE_ROWS > EXIT_ROWS as usize {
                // So an object costs no more among a thousand windows.
                self.rows.extend([Vec4::X, projection.forward.as_vec3().extend(-nearest_depth)]);
                break;
            }
            // A floor may end in a doorway. The other half of the rounding is for the fragment's own.
            self.rows.extend([Vec4::X * (1 + edges.len()) as f32, -plane - Vec4::W * 0.5 * rounding]);
            self.rows.extend(edges.iter().map(|edge| projection.plane_of_line(edge.truncate().as_dvec3())));
        }
        self.rows.push(Vec4::ZERO);
    }

    /// Whether an object is drawn alike without the aperture test.
    pub(crate) fn spare(&self, world: &World, object: ObjectId, projection: &ViewProjection) -> bool {
        let Some((_, cones)) = self.rows.split_last() else { return false };
        let sides = world.table(object).rows[object.row()].flags & SIDES;
        // Where an object of both sides lies in an aperture, it is lit as indoors.
        let is_of_side = if self.side == OUTDOORS { sides == OUTDOORS } else { sides & self.side != 0 };
        is_of_side && {
            let shape = OrientedBox::of(world, object, projection);
            !each_cone(cones).any(|cone| cone.iter().all(|&plane| shape.reaches(plane)))
        }
    }
}
