//! Notices when a view has cut to another shot, so that what showed in its last frame is a bad guess at its occluders.
//!
//! An object that was hidden is never an occluder. Past a wall that is true of everything in sight, so the first
//! phase draws nothing useful and the second culls nothing. The distance alone cannot tell, nor can the eye's cell:
//! a plain model has only one, and found cells meet in the open.

use glam::DVec3;

use crate::visibility::{Kind, Visibility};
use crate::world::{CellId, Cursor, ObjectId, SphereSweep, Surface, SweepLists, World};

/// A view that moves more metres than this in a frame, or turns by more than the angle with
/// this cosine, has cut wherever it is.
const FARTHEST_STEP: f64 = 2.0;
const WIDEST_TURN: f64 = 0.8;
/// A shorter step is a cut if it passes through or close by a wall. One of this many metres uncovers so much
/// that close means within its own length. That share falls with the step, so a walk may hug a wall.
const LEAP: f64 = 1.0;
/// A mesh with LODs has no clusters. A larger one is passed over, since a missed cut costs less than searching it.
const MOST_TRIANGLES: u64 = 512;

#[derive(Debug, Default)]
pub(crate) struct CutDetector {
    /// Of the last frame, if that had two phases.
    last: Option<Shot>,
    lists: SweepLists,
}

#[derive(Clone, Copy, Debug)]
struct Shot {
    eye: DVec3,
    forward: DVec3,
    cell: Option<CellId>,
    /// History goes by rows, which other cells or another world number afresh.
    rows: Cursor,
}

impl CutDetector {
    pub(crate) fn forget(&mut self) {
        self.last = None;
    }

    /// Starts a frame, and returns whether it carries on from the last one.
    pub(crate) fn advance(&mut self, world: &World, seen: Visibility, occludes: bool) -> bool {
        let (projection, rows) = (&seen.flood.projection, &world.statics.objects.rows);
        let now =
            Shot { eye: projection.eye(), forward: projection.forward, cell: seen.eye_cell(), rows: rows.cursor() };
        let Some(last) = std::mem::replace(&mut self.last, occludes.then_some(now)) else { return false };
        let step = last.eye.distance(now.eye);
        if !occludes || seen.camera().is_cut || !rows.is_followed_by(last.rows) {
            return false;
        }
        if step > FARTHEST_STEP * world.space().metre() || last.forward.dot(now.forward) < WIDEST_TURN {
            return false;
        }
        // A mirror's eye is behind the glass, where the walls mean nothing to it.
        if step == 0.0 || seen.flood.kind != Kind::Camera {
            return true;
        }
        let hides = |object: ObjectId| {
            let (_, submesh, material) = world.look_up(object);
            material.surface == Surface::Opaque && submesh.triangle_count() <= MOST_TRIANGLES
        };
        let leap = LEAP * world.space().metre();
        let clearance = (step * (step / leap).min(1.0)).max(world.space().rounding());
        // A sweep does not notice a wall that it leaves, so that of a long step goes both ways.
        let ways = if step < 0.5 * leap { 1 } else { 2 };
        [(last, now), (now, last)].into_iter().take(ways).all(|(from, to)| {
            let way = SphereSweep::new(from.eye, to.eye, clearance).in_cell(from.cell).without_movers();
            matches!(world.sweep_with(way, &hides, &mut self.lists), Ok(None))
        })
    }
}
