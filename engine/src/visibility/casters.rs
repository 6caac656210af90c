//! What a light sees, by the same flood and cone test as a camera.

use glam::{DVec3, Vec4};

use super::cull::cones::Cones;
use super::cull::survivors::Survivors;
use super::flood::driver::{Start, ViewVisibility};
use super::{Camera, Cull, Occlusion, Projection, Settings};
use crate::geometry::Bounds;
use crate::jobs::Workers;
use crate::world::{Light, ObjectId, World};

/// The directions of a lamp's six views, each with its up. `lamp_shadow` in the shaders has the same.
const FACES: [(DVec3, DVec3); 6] = [
    (DVec3::X, DVec3::Y),
    (DVec3::NEG_X, DVec3::Y),
    (DVec3::Y, DVec3::Z),
    (DVec3::NEG_Y, DVec3::Z),
    (DVec3::Z, DVec3::Y),
    (DVec3::NEG_Z, DVec3::Y),
];
/// The pixels along a side of the views for a host. Any touch of one counts, so fewer only admit more.
const RESOLUTION: u32 = 1024;

/// Finds the objects that can cast a light's shadows, for a renderer of your own. Keep one, and it
/// allocates little.
///
/// A light is flooded through the portals like an eye, so what stands behind a wall is left out.
/// So are blended objects and the sky.
#[derive(Debug)]
pub struct Casters {
    pub(super) sight: ViewVisibility,
    pub(super) cones: Cones,
    survivors: Survivors,
    workers: Workers,
    found: Vec<ObjectId>,
}

impl Default for Casters {
    fn default() -> Self {
        let (sight, cones, survivors, found) = Default::default();
        Self { sight, cones, survivors, workers: Workers::new(1), found }
    }
}

impl Casters {
    /// Those of a lamp, in the order of their ids. It need not be one of the world's.
    pub fn of_lamp(&mut self, world: &World, light: &Light) -> &[ObjectId] {
        let cameras = (0..FACES.len()).filter_map(|face| face_camera(light, face, RESOLUTION));
        self.gather(world, cameras, Start::Lamp(light.range))
    }

    /// Those of a sun in this direction that can shade what lies within a box, in the order of their ids.
    pub fn of_sun(&mut self, world: &World, toward_sun: DVec3, within: Bounds) -> &[ObjectId] {
        let height = within.size().length() + world.space().metre();
        let eye = within.centre() + toward_sun.normalize() * (within.union(world.bounds()).size().length() + height);
        let camera =
            Camera::new(eye, within.centre(), [RESOLUTION; 2]).with_projection(Projection::Orthographic { height });
        self.gather(world, [camera].into_iter(), Start::Sun)
    }

    fn gather(&mut self, world: &World, cameras: impl Iterator<Item = Camera>, start: Start) -> &[ObjectId] {
        let (mut found, workers) = (std::mem::take(&mut self.found), self.workers.clone());
        found.clear();
        for camera in cameras.filter(|camera| camera.check().is_ok()) {
            found.extend(self.find(world, &camera.multisampled(), start, Cull::Portal, &workers));
        }
        found.sort_unstable();
        found.dedup();
        self.found = found;
        &self.found
    }

    /// Those of one view. For a map that has one sample in a texel, only those that may cover one.
    pub(super) fn find<'a>(
        &'a mut self,
        world: &'a World,
        camera: &Camera,
        start: Start,
        cull: Cull,
        workers: &Workers,
    ) -> impl Iterator<Item = ObjectId> + use<'a> {
        self.sight.update(world, camera, Settings::default().with_cull(cull).with_occlusion(Occlusion::Off), start);
        self.cones.update(world, &self.sight);
        self.cones.occludes = cull == Cull::Portal && !camera.multisampled;
        self.survivors.update(world, &self.sight, &self.cones, workers);
        let sight = &self.sight;
        self.survivors.objects.iter().copied().filter(move |&object| {
            let sphere = world.table(object).spheres[object.row()];
            sight.range.is_none_or(|range| is_within(sphere, sight.projection.eye(), range))
                && world.look_up(object).2.casts_shadows()
        })
    }
}

pub(super) fn is_within(sphere: Vec4, point: DVec3, range: f64) -> bool {
    sphere.truncate().as_dvec3().distance(point) <= range + f64::from(sphere.w)
}

/// A little wider than a right angle, so that filtering never reads past its edge. `None` if a spot
/// light does not shine that way.
pub(super) fn face_camera(light: &Light, face: usize, side: u32) -> Option<Camera> {
    /// From a face's middle to its corner, in radians.
    const CORNER: f64 = 0.96;
    let (forward, up) = FACES[face];
    // As the shaders have it.
    let eye = light.position.as_vec3().as_dvec3();
    let slope = f64::from(side) / f64::from(side - 2 * viewcone_shaders::constants::SHADOW_BORDER);
    let projection = Projection::Asymmetric { left: -slope, right: slope, bottom: -slope, top: slope };
    let is_lit = light.spot.is_none_or(|spot| spot.direction.angle_between(forward) < spot.outer + CORNER);
    is_lit.then(|| Camera::new(eye, eye + forward, [side; 2]).with_up(up).with_projection(projection))
}

/// A bit for each face that may see a sphere, which is given from the lamp.
pub(super) fn faces_touched(centre: DVec3, radius: f64) -> u8 {
    // The faces of the smallest maps reach a third further out than a right angle.
    let touches = |forward: DVec3| {
        1.34 * centre.dot(forward) + 1.7 * radius >= (centre * (1.0 - forward.abs())).abs().max_element()
    };
    (0..).zip(FACES).fold(0, |bits, (face, (forward, _))| bits | u8::from(touches(forward)) << face)
}
