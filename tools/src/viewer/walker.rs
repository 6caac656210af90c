//! A character that stays on floors, climbs stairs and is stopped by walls and movers.

use egui::Stroke;
use viewcone::glam::DVec3;
use viewcone::{ChaseCamera, Contact, DoorId, SphereSweep, TrackedEye, World};

use crate::overlays::{Canvas, palette};

/// All in metres. It is short enough for the lowest passages of Quake maps.
const HEIGHT: f64 = 1.5;
const RADIUS: f64 = 0.25;
/// The tallest step that it climbs. Quake's is 45 cm.
const STEP: f64 = 0.47;
/// It finds its footing after each stride.
const STRIDE: f64 = 0.1;
/// The radius of the sphere that feels for the floor and the ceiling. It falls through no crack.
const FOOT: f64 = 0.1;
/// How far ahead it opens doors.
const ARM: f64 = 0.6;
const BOOM: f64 = 3.0;
/// With no floor within this, there is none.
const DEEPEST_DROP: f64 = 100.0;
/// In metres a second. A steady fall takes the jolt out of stairs.
const RISE: f64 = 3.0;
const FALL: f64 = 6.0;
/// The most surfaces that turn one stride. A corner has two.
const SLIDES: usize = 3;

#[derive(Clone, Debug)]
pub(super) struct Walker {
    head: TrackedEye,
    /// How far down the floor is, if there is one.
    below: Option<f64>,
    boom: ChaseCamera,
    door_ahead: Option<DoorId>,
}

impl Walker {
    pub(super) fn new(world: &World, head: TrackedEye) -> Self {
        Self {
            head,
            below: floor_below(world, &head),
            boom: ChaseCamera::new(BOOM * world.space().metre()),
            door_ahead: None,
        }
    }

    pub(super) fn head(&self) -> DVec3 {
        self.head.position()
    }

    /// Goes as far along the level vector `way` as it can, and returns the chase camera's eye.
    pub(super) fn walk(&mut self, world: &World, way: DVec3, facing: DVec3, seconds: f64) -> TrackedEye {
        let metre = world.space().metre();
        let strides = (way.length() / (STRIDE * metre)).ceil().max(1.0);
        for _ in 0..strides as usize {
            if way != DVec3::ZERO {
                self.stride(world, way / strides);
            }
            self.find_footing(world, seconds / strides, way.length() / strides);
        }
        let ahead = self.bump(world, &self.head, way.normalize_or_zero() * ARM * metre);
        self.door_ahead = ahead.and_then(|contact| world.door_of(contact.object?));
        self.boom.follow(world, &self.head, facing, seconds)
    }

    /// The shut door that it was last walking toward, if that is within reach.
    pub(super) fn door_ahead(&self) -> Option<DoorId> {
        self.door_ahead
    }

    /// What its body meets first. That is three spheres, from its head down to the height of a step.
    fn bump(&self, world: &World, head: &TrackedEye, way: DVec3) -> Option<Contact> {
        let (up, radius) = (world.space().up(), RADIUS * world.space().metre());
        let lowest = (self.knee(world) - radius).max(0.0);
        let highest = radius.min(lowest);
        let sweep = |down: f64| world.sweep(sphere(&moved(world, head, -up * down), way, radius)).ok().flatten();
        let contacts = [highest, highest.midpoint(lowest), lowest].into_iter().filter_map(sweep);
        contacts.min_by(|a, b| a.fraction.total_cmp(&b.fraction))
    }

    /// How far below its head the tallest step reaches.
    fn knee(&self, world: &World) -> f64 {
        let metre = world.space().metre();
        (self.below.unwrap_or(f64::INFINITY).min(HEIGHT * metre) - STEP * metre).max(0.0)
    }

    /// Steps forward, and slides along what it meets.
    fn stride(&mut self, world: &World, mut way: DVec3) {
        let mut head = self.head;
        for _ in 0..SLIDES {
            let contact = self.bump(world, &head, way);
            head = moved(world, &head, way * contact.map_or(1.0, |contact| contact.fraction));
            let Some(Contact { fraction, normal, .. }) = contact else { break };
            let level = normal.reject_from_normalized(world.space().up()).normalize_or_zero();
            way = (way - level * way.dot(level)) * (1.0 - fraction);
        }
        // It does not step off the level.
        if self.below.is_none() || floor_below(world, &head).is_some() {
            self.head = head;
        }
    }

    /// Rises or falls toward its height above the floor. However fast it goes, it keeps up with
    /// stairs of 45°.
    fn find_footing(&mut self, world: &World, seconds: f64, covered: f64) {
        let (up, metre) = (world.space().up(), world.space().metre());
        self.below = floor_below(world, &self.head);
        let Some(below) = self.below else { return };
        let headroom = probe(world, &self.head, up * metre).unwrap_or(metre);
        let rise = (HEIGHT * metre - below)
            .clamp(-FALL * metre * seconds, (RISE * metre * seconds).max(covered).min(headroom));
        (self.head, self.below) = (moved(world, &self.head, up * rise), Some(below + rise));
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

fn sphere(centre: &TrackedEye, way: DVec3, radius: f64) -> SphereSweep {
    SphereSweep::new(centre.position(), centre.position() + way, radius).in_cell(centre.cell())
}

/// How far a small sphere can go from the head, if anything stops it. Movers do not, or whoever
/// walked through the walker would lift it onto their head.
fn probe(world: &World, head: &TrackedEye, way: DVec3) -> Option<f64> {
    let contact = world.sweep(sphere(head, way, FOOT * world.space().metre()).without_movers());
    Some(contact.ok()??.fraction * way.length())
}

fn floor_below(world: &World, head: &TrackedEye) -> Option<f64> {
    let (up, metre) = (world.space().up(), world.space().metre());
    Some(probe(world, head, -up * DEEPEST_DROP * metre)? + FOOT * metre)
}
