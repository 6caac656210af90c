//! The viewpoints that portal renderers get wrong.

use glam::DVec3;

use super::{Level, Viewpoint};
use crate::geometry::polygon;
use crate::visibility::TrackedEye;
use crate::world::{CellId, World};

/// An eye just off a portal's plane is this far off, in metres: inside the flood's tolerance.
const HAIR: f64 = 1e-4;

impl Level {
    /// `count` seeded viewpoints for verifying a renderer, each unrelated to the last.
    ///
    /// In turn they stand: anywhere in a cell; in a portal's plane, and 0.1 mm to either side of
    /// it; on a corner of a portal, where others often meet it; in its plane outside it; and
    /// anywhere again, looking through a portal. Those in a plane look in, out or along it.
    pub fn probes(&self, count: usize, seed: u64) -> Vec<Viewpoint> {
        let mut prober = Prober { world: &self.world, random: fastrand::Rng::with_seed(seed) };
        (0..count).map(|turn| prober.probe(turn)).collect()
    }
}

struct Prober<'a> {
    world: &'a World,
    random: fastrand::Rng,
}

impl Prober<'_> {
    fn probe(&mut self, turn: usize) -> Viewpoint {
        // Corners and edges often lie in solid rock, where there is nothing to test.
        let in_a_cell = std::iter::repeat_with(|| self.place(turn)).take(32).find(|(eye, _)| eye.cell().is_some());
        let (eye, direction) = in_a_cell.unwrap_or_else(|| self.place(turn));
        let direction = direction.try_normalize().unwrap_or(DVec3::X) * self.world.space().metre();
        let viewpoint = Viewpoint::new(eye.position(), eye.position() + direction);
        let cell = eye.cell().filter(|_| self.world.layout.has_overlaps());
        viewpoint.with_fov([60.0, 90.0, 40.0][self.random.usize(..3)]).in_cell(cell)
    }

    fn place(&mut self, turn: usize) -> (TrackedEye, DVec3) {
        let (layout, any_way) = (&self.world.layout, self.direction());
        if layout.portals.len() == 0 || turn.is_multiple_of(7) {
            return (self.anywhere(), any_way);
        }
        let row = self.random.usize(..layout.portals.len());
        let (corners, normal) = (layout.portals.polygon(row), layout.portals.planes[row].normal);
        let corner = self.random.usize(..corners.len());
        let (corner, next, centre) = (corners[corner], corners[(corner + 1) % corners.len()], polygon::centre(corners));
        let within = centre.lerp(corner.lerp(next, self.random.f64()), self.random.f64() * 0.9);
        let direction = [normal, -normal, next - corner, any_way.reject_from(normal), any_way][self.random.usize(..5)];
        let hair = normal * HAIR * layout.space.metre();
        let (eye, direction) = match turn % 7 {
            1 => (within, direction),
            2 => (within + hair, direction),
            3 => (within - hair, direction),
            4 => (corner, direction),
            5 => {
                let beside = centre.lerp(next.midpoint(corner), 1.1 + self.random.f64());
                (self.short_of_walls(row, centre, beside), direction)
            }
            _ => {
                let away = normal + any_way * 0.7;
                let eye = within + away * self.random.f64().powi(2) * 12.0 * layout.space.metre();
                (self.short_of_walls(row, within, eye), -away)
            }
        };
        let side = if turn % 7 == 3 { layout.portals.beyond[row] } else { layout.portals.owners[row] };
        (TrackedEye::in_cell(self.world, eye, Some(side).filter(|cell| !cell.is_outdoors())), direction)
    }

    /// A point on the way from a portal to `to`, and not inside a wall.
    fn short_of_walls(&self, portal: usize, from: DVec3, to: DVec3) -> DVec3 {
        from.lerp(to, self.world.free_fraction(self.world.layout.portals.owners[portal], from, to) * 0.95)
    }

    fn anywhere(&mut self) -> TrackedEye {
        let cell = CellId(self.random.u32(..self.world.layout.cells.len() as u32));
        let room = self.world.cell_bounds(cell);
        let is_outdoors = self.world.layout.has_outdoors && self.random.bool();
        let bounds = room.filter(|_| !is_outdoors).unwrap_or(self.world.bounds());
        let share = DVec3::from_array(std::array::from_fn(|_| self.random.f64()));
        let eye = if bounds.is_empty() { share } else { bounds.min + bounds.size() * share };
        TrackedEye::in_cell(self.world, eye, room.map(|_| cell))
    }

    /// Mostly level, since that is where the long views are.
    fn direction(&mut self) -> DVec3 {
        let any = DVec3::from_array(std::array::from_fn(|_| self.random.f64() - 0.5));
        (any - any.project_onto(self.world.space().up()) * 0.6).normalize_or(DVec3::X)
    }
}
