//! What a light sees, by the same flood and cone test as a camera.

use std::slice::{from_mut, from_ref};

use glam::DVec3;

use super::camera::{Camera, Projection};
use super::cull::cones::Cones;
use super::cull::survivors::{ConeTest, Survivors};
use super::flood::driver::ViewVisibility;
use super::settings::Settings;
use super::shadows::faces::{FACES, face_camera};
use super::view::{Kind, View};
use crate::geometry::Bounds;
use crate::jobs::Workers;
use crate::world::{Light, ObjectId, World};

/// The pixels along a side of the views for a host. Any touch of one counts, so fewer only admit more.
const RESOLUTION: u32 = 1024;

/// Finds the objects that can cast a light's shadows, for a renderer of your own. Keep one, and it
/// allocates little.
///
/// A light is flooded through the portals like an eye, so what stands behind a wall is left out.
/// So are blended objects and the sky.
///
/// ```
/// use viewcone::glam::Vec3;
/// use viewcone::{Casters, Level, Light};
///
/// let level = Level::generate("offices,cells=20")?;
/// let torch = Light::point(level.spawns()[0].eye, Vec3::ONE, 30.0);
/// let mut casters = Casters::default();
/// let objects = casters.of_lamp(level.world(), &torch);
/// assert!(!objects.is_empty() && objects.len() < level.world().objects().count());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct Casters {
    flood: ViewVisibility,
    cones: Cones,
    test: ConeTest,
    survivors: Survivors,
    found: Vec<ObjectId>,
}

impl Casters {
    /// Those of a lamp, in the order of their ids. It need not be one of the world's.
    pub fn of_lamp(&mut self, world: &World, light: &Light) -> &[ObjectId] {
        let cameras = (0..FACES.len()).filter_map(|face| face_camera(light, face, RESOLUTION));
        self.gather(world, cameras, Kind::LampFace { range: light.range })
    }

    /// Those of a sun in this direction that can shade what lies within a box, in the order of their ids.
    pub fn of_sun(&mut self, world: &World, toward_sun: DVec3, within: Bounds) -> &[ObjectId] {
        let height = within.size().length() + world.space().metre();
        let eye = within.centre() + toward_sun.normalize() * (within.union(world.bounds()).size().length() + height);
        let camera =
            Camera::new(eye, within.centre(), [RESOLUTION; 2]).with_projection(Projection::Orthographic { height });
        self.gather(world, [camera].into_iter(), Kind::SunPage)
    }

    fn gather(&mut self, world: &World, cameras: impl Iterator<Item = Camera>, kind: Kind) -> &[ObjectId] {
        self.found.clear();
        for camera in cameras.filter(|camera| camera.check().is_ok()) {
            self.flood.update(world, &View::new(camera.multisampled(), kind), Settings::default());
            self.cones.update(world, &self.flood);
            let (batch, survivors) = ((from_ref(&self.flood), from_ref(&self.cones)), from_mut(&mut self.survivors));
            self.test.run(world, batch, survivors, &Workers::new(1));
            self.found.extend(&self.survivors.objects);
        }
        self.found.sort_unstable();
        self.found.dedup();
        &self.found
    }
}
