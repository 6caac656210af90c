//! A character that stays on floors, climbs stairs and is stopped by walls.

use egui::Stroke;
use viewcone::glam::{DQuat, DVec3};
use viewcone::{ChaseCamera, TrackedEye, World};

use crate::overlays::{Canvas, palette};

/// All in metres. It is short enough for the lowest passages of Quake maps.
const HEIGHT: f64 = 1.5;
const RADIUS: f64 = 0.25;
/// The tallest step that it climbs. Quake's is 45 cm.
const STEP: f64 = 0.47;
/// It moves in strides shorter than its radius, so that it cannot pass through a wall.
const STRIDE: f64 = 0.1;
const BOOM: f64 = 3.0;
/// With no floor within this, there is none.
const DEEPEST_DROP: f64 = 100.0;
/// In metres a second. A steady fall takes the jolt out of stairs.
const RISE: f64 = 3.0;
const FALL: f64 = 6.0;

#[derive(Clone, Debug)]
pub(super) struct Walker {
    head: TrackedEye,
    boom: ChaseCamera,
}

impl Walker {
    pub(super) fn new(world: &World, head: TrackedEye) -> Self {
        Self { head, boom: ChaseCamera::new(BOOM * world.space().metre()) }
    }

    pub(super) fn head(&self) -> DVec3 {
        self.head.position()
    }

    /// Goes as far along the level vector `way` as it can, and returns the chase camera's eye.
    pub(super) fn walk(&mut self, world: &World, way: DVec3, facing: DVec3, seconds: f64) -> TrackedEye {
        let strides = (way.length() / (STRIDE * world.space().metre())).ceil().max(1.0);
        for _ in 0..strides as usize {
            if way != DVec3::ZERO {
                self.stride(world, way / strides);
            }
            self.find_footing(world, seconds / strides, way.length() / strides);
        }
        self.boom.follow(world, &self.head, facing, seconds)
    }

    /// Steps forward and is pushed back out of the walls, which is how it slides along them.
    fn stride(&mut self, world: &World, way: DVec3) {
        let (up, metre) = (world.space().up(), world.space().metre());
        let below = floor_below(world, &self.head);
        let knee = (below.unwrap_or(f64::INFINITY).min(HEIGHT * metre) - STEP * metre).max(0.0);
        let free = |head: &TrackedEye, way: DVec3| {
            let probes = [0.0, knee / 2.0, knee].map(|down| moved(world, head, -up * down));
            probes.iter().map(|probe| probe.free_distance(world, probe.position() + way)).fold(f64::INFINITY, f64::min)
        };
        // Half of what is free, so that it never ends in the surface itself.
        let nudged =
            |head: &TrackedEye, way: DVec3| moved(world, head, way.clamp_length_max(free(head, way * 2.0) / 2.0));

        let mut head = nudged(&self.head, way);
        for eighth in [0, 2, 4, 6, 1, 3, 5, 7] {
            let outward = DQuat::from_axis_angle(up, f64::from(eighth) * std::f64::consts::FRAC_PI_4) * DVec3::X;
            let overlap = RADIUS * metre - free(&head, outward * RADIUS * metre);
            if overlap > 1e-6 * metre {
                head = nudged(&head, -outward * overlap);
            }
        }
        // It steps neither onto a table top, which slips between the probes, nor off the level.
        if below.is_none() || floor_below(world, &head).is_some_and(|next| next >= knee) {
            self.head = head;
        }
    }

    /// Rises or falls toward its height above the floor. However fast it goes, it keeps up with
    /// stairs of 45°.
    fn find_footing(&mut self, world: &World, seconds: f64, covered: f64) {
        let (up, metre) = (world.space().up(), world.space().metre());
        let Some(below) = floor_below(world, &self.head) else { return };
        let headroom = self.head.free_distance(world, self.head() + up * metre) - STRIDE * metre;
        let most = (RISE * metre * seconds).max(covered).min(headroom.max(0.0));
        let rise = (HEIGHT * metre - below).clamp(-FALL * metre * seconds, most);
        self.head = moved(world, &self.head, up * rise);
    }

    /// A pawn, of hoops about a spine.
    pub(super) fn paint(&self, canvas: &Canvas, world: &World) {
        let (up, metre) = (world.space().up(), world.space().metre());
        let at = |height: f64| self.head() + up * (height - HEIGHT) * metre;
        let stroke = Stroke::new(1.5, palette::BLUE);
        for (height, radius) in [(0.0, RADIUS), (0.3, 0.12), (0.6, 0.15), (0.9, 0.18), (1.15, 0.2)] {
            canvas.ring(at(height), radius * metre, stroke);
        }
        canvas.line([at(0.0), at(1.22)], stroke);
        let head = canvas.silhouette(at(1.33), 0.11 * metre);
        canvas.fill(&head, palette::BLUE.gamma_multiply(0.4));
        canvas.outline(&head, stroke);
    }
}

fn moved(world: &World, from: &TrackedEye, way: DVec3) -> TrackedEye {
    let mut eye = *from;
    eye.move_to(world, from.position() + way);
    eye
}

/// How far down the floor is, if there is one.
fn floor_below(world: &World, head: &TrackedEye) -> Option<f64> {
    let deepest = DEEPEST_DROP * world.space().metre();
    let free = head.free_distance(world, head.position() - world.space().up() * deepest);
    (free < deepest * 0.999).then_some(free)
}
