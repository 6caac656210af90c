//! The convex hull of a room.

use glam::DVec3;

use super::declarations::Declared;
use super::roles::{Placed, Role};
use super::shapes::{Shape, Shapes};
use crate::geometry::{Bounds, Hull, Plane, polygon};
use crate::level::{Fault, Outline, Severity};
use crate::scene::limits::at_most;
use crate::scene::problem::Problem;
use crate::world::{Space, Volume};

/// How far a room with only flat geometry is taken to reach from it, in metres: a storey.
const FLAT_ROOM_DEPTH: f64 = 3.0;
/// The points gathered for a hull are thinned to its corners when there are this many.
const POINTS_HELD: usize = 1 << 20;

/// What there is to tell a room's volume by.
pub(super) struct Survey<'a> {
    pub(super) room: &'a Placed<'a>,
    pub(super) members: &'a [&'a Placed<'a>],
    pub(super) portals: &'a [Declared<'a>],
    pub(super) shapes: Shapes<'a>,
    pub(super) space: Space,
}

impl Survey<'_> {
    pub(super) fn volume(&self, faults: &mut Vec<Fault>) -> Result<Option<Volume>, Problem> {
        let mut warn = |kind, problem: &str, remedy, position| {
            faults.push(Fault::new(Severity::Warning, kind, self.room.label.to_string(), problem, remedy).at(position));
        };
        let mut points = self.bound()?;
        if let Some(volume) = Volume::hull(&points) {
            return Ok(Some(volume));
        }
        if let Some(&position) = points.first() {
            let problem = "its bound is flat, so the room's meshes and portals are used as well";
            warn("flat-bound", problem, "make the bound a solid that fills the room", position);
        }
        let facing = self.gather_contents(&mut points)?;
        if let Some(volume) = Volume::hull(&points) {
            return Ok(Some(volume));
        }
        let rise = facing.normalize_or(DVec3::Y) * FLAT_ROOM_DEPTH * self.space.metre();
        let raised: Vec<_> = points.iter().flat_map(|&point| [point, point + rise]).collect();
        let volume = Volume::hull(&raised);
        let remedy = "parent the room's meshes to it, or give it a bound";
        match &volume {
            Some(volume) => warn("flat-room", "the room is flat, so it is taken to be 3 m deep", remedy, volume.centre),
            None => {
                warn("empty-room", "the room has no size, so it is left out", remedy, self.room.transform.translation)
            }
        }
        Ok(volume)
    }

    pub(super) fn bound(&self) -> Result<Vec<DVec3>, Problem> {
        let mut points = Vec::new();
        for placed in self.members.iter().filter(|placed| matches!(placed.role, Role::Bound)) {
            self.shapes.visit(placed, |shape| hold(&mut points, shape.points))?;
        }
        Ok(points)
    }

    /// Adds the corners of the room's meshes and portals, and returns the way that its largest
    /// triangle faces. What pokes out through a portal is in the cell beyond, and is left out.
    fn gather_contents(&self, points: &mut Vec<DVec3>) -> Result<DVec3, Problem> {
        let drawn = || self.members.iter().filter(|placed| matches!(placed.role, Role::Drawn));
        points.extend(self.portals.iter().flat_map(|portal| &portal.outline.corners));
        let mut facing = self.portals.first().map_or(DVec3::ZERO, |portal| portal.outline.plane.normal * 1e-9);
        let (mut weighted, mut area) = (DVec3::ZERO, 0.0);
        for placed in drawn() {
            self.shapes.visit(placed, |shape| {
                for triangle in shape.triangles() {
                    let normal = polygon::area_vector(&triangle);
                    facing = if normal.length_squared() > facing.length_squared() { normal } else { facing };
                    (weighted, area) =
                        (weighted + polygon::centre(&triangle) * normal.length(), area + normal.length());
                }
                Ok(())
            })?;
        }
        let (middle, margin) = (weighted / area, self.space.overhang());
        for placed in drawn() {
            self.shapes.visit(placed, |shape| {
                let bounds = Bounds::of(shape.points.iter().copied());
                let is_near = |portal: &&Declared| Bounds::of(portal.outline.corners.iter().copied()).overlaps(&bounds);
                let near: Vec<_> = self.portals.iter().filter(is_near).collect();
                self.shapes.budgets.measuring.spend(self.portals.len() + near.len() * shape.triangles().len())?;
                let pierced = near.into_iter().filter(|portal| pierces(&shape, &portal.outline, margin));
                let planes: Vec<_> = pierced.map(|portal| portal.outline.plane).collect();
                let depth = |cut: &Plane, point: DVec3| cut.distance(point) * cut.distance(middle).signum();
                let is_kept = |point: &DVec3| planes.iter().all(|cut| depth(cut, *point) > -margin);
                hold(points, shape.points.iter().copied().filter(is_kept))
            })?;
        }
        Ok(facing)
    }
}

/// Whether an edge passes through the open middle of a portal, and not just along its rim.
fn pierces(shape: &Shape, portal: &Outline, margin: f64) -> bool {
    let crosses = |(from, to): (DVec3, DVec3)| {
        let (start, end) = (portal.plane.distance(from), portal.plane.distance(to));
        start * end < 0.0 && start.abs().min(end.abs()) > margin && {
            let crossing = from.lerp(to, start / (start - end));
            polygon::sides(&portal.corners, portal.plane.normal).all(|side| side.distance(crossing) > margin)
        }
    };
    shape.triangles().any(|triangle| polygon::edges(&triangle).any(crosses))
}

fn hold(points: &mut Vec<DVec3>, more: impl IntoIterator<Item = DVec3>) -> Result<(), Problem> {
    let before = points.len() / POINTS_HELD;
    points.extend(more);
    if points.len() / POINTS_HELD > before
        && let Some(hull) = Hull::of(points)
    {
        *points = hull.corners;
    }
    at_most(points.len() as u64, 16 * POINTS_HELD as u64, "vertices in one flat room")
}
