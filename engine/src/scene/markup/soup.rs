//! Loose triangles, indexed for rays.

use glam::DVec3;

use crate::geometry::{Bounds, Bvh, Ray};

pub(super) struct Soup {
    triangles: Vec<[DVec3; 3]>,
    index: Bvh,
}

impl Soup {
    pub(super) fn new(mut triangles: Vec<[DVec3; 3]>) -> Self {
        let padded = |bounds: Bounds| bounds.grown(bounds.size().length() * 1e-6);
        Self { index: Bvh::build(&mut triangles, 4, |&corners| padded(Bounds::of(corners))), triangles }
    }

    /// Whether the first triangle on a ray faces it. `None` if it meets none.
    pub(super) fn faces(&self, origin: DVec3, direction: DVec3) -> Option<bool> {
        let (ray, mut limit, mut faces) = (Ray::new(origin, direction), f64::INFINITY, None);
        self.index.along(&ray, &mut limit, |at, limit| {
            if let Some(hit) = ray.hits(self.triangles[at]).filter(|hit| hit.distance < *limit) {
                (*limit, faces) = (hit.distance, Some(hit.front));
            }
        });
        faces
    }
}
