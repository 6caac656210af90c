//! Mirrors and portal surfaces. A face with a `portal` shader is one if a `misc_portal_surface`
//! stands near it. That shows the view of the `misc_portal_camera` that it targets, or else reflects.

use std::collections::HashMap;

use glam::{DAffine3, DMat3, DVec3};

use crate::geometry::{Bounds, Plane, polygon};
use crate::import::entities::Entity;
use crate::import::{Problem, limits};
use crate::world::WorldBuilder;

/// The game looks for the entity within so many units of the face's plane.
const REACH: f64 = 64.0;
/// A face is flat to within this many.
const FLAT: f64 = 0.1;
/// A map with more such entities than the game has room for has these first ones.
const MOST_SURFACES: usize = 1024;

pub(super) struct Mirrors {
    /// Where each entity stands, and the place and direction of its camera if it has one.
    surfaces: Vec<(DVec3, Option<[DVec3; 2]>)>,
    count: u64,
}

impl Mirrors {
    pub(super) fn new(entities: &[Entity]) -> Result<Self, Problem> {
        // The first of a name wins.
        let named =
            entities.iter().rev().filter_map(|entity| Some((entity.get("targetname")?.to_ascii_lowercase(), entity)));
        let named: HashMap<_, _> = named.collect();
        let target = |entity: &Entity| named.get(&entity.get("target")?.to_ascii_lowercase()).copied();
        let view = |camera: &Entity| {
            let (eye, level) = (camera.origin()?, camera.viewpoint(0.0)?.look);
            let look = target(camera).map_or(Ok(level), Entity::origin)?;
            Ok::<_, Problem>([eye, (look - eye).normalize_or(DVec3::X)])
        };
        let surfaces = entities.iter().filter(|entity| entity.class() == "misc_portal_surface").take(MOST_SURFACES);
        let surfaces = surfaces.map(|entity| Ok((entity.origin()?, target(entity).map(view).transpose()?)));
        Ok(Self { surfaces: surfaces.collect::<Result<_, Problem>>()?, count: 0 })
    }

    /// Adds a face that has such a shader, and returns whether it could. The compiler cuts a large
    /// one into several, which are then a mirror each.
    pub(super) fn add(&mut self, triangles: &[[DVec3; 3]], builder: &mut WorldBuilder) -> Result<bool, Problem> {
        self.count += 1;
        limits::at_most(self.count, limits::MIRRORS, "faces with the shader of a mirror")?;
        let (points, area) =
            (triangles.as_flattened(), triangles.iter().map(|corners| polygon::area_vector(corners)).sum::<DVec3>());
        let Some(plane) = area.try_normalize().map(|normal| Plane::through(points[0], normal)) else {
            return Ok(false);
        };
        let (corners, bounds) = (polygon::outline(points, &plane, FLAT * 0.1), Bounds::of(points.iter().copied()));
        let near = self.surfaces.iter().filter(|(place, _)| plane.distance(*place).abs() <= REACH);
        let nearest = near.min_by(|a, b| bounds.distance_squared(a.0).total_cmp(&bounds.distance_squared(b.0)));
        let is_whole = plane.sides_reached(points.iter().copied(), FLAT) == [false; 2]
            && polygon::area(&corners) <= area.length() * 1.01;
        let Some(&(place, camera)) = nearest.filter(|_| is_whole) else { return Ok(false) };
        let elsewhere =
            camera.map(|[eye, forward]| upright(eye, forward) * upright(plane.project(place), -plane.normal).inverse());
        Ok(builder.add_any_mirror([None; 2], &corners, elsewhere).is_ok())
    }
}

/// The frame of something that stands here and faces this way.
fn upright(place: DVec3, forward: DVec3) -> DAffine3 {
    let left = DVec3::Z.cross(forward).normalize_or(DVec3::Y);
    DAffine3::from_mat3_translation(DMat3::from_cols(forward, left, forward.cross(left)), place)
}
