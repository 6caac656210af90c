//! What a batch's shadow maps were last drawn for, so that only those that would differ are drawn again.

use std::collections::BTreeMap;

use glam::DVec3;

use super::cascades::{Cascade, SUN_DEPTH};
use super::faces::{FACES, face_camera, faces_touched};
use super::fingerprint::fingerprints;
use super::lamp_maps::LampMap;
use super::placement::Shadows;
use crate::geometry::Bounds;
use crate::visibility::camera::Camera;
use crate::visibility::cull::survivors::is_within;
use crate::visibility::extras::{Cost, ExtraView, ViewKind};
use crate::visibility::flood::floods::Floods;
use crate::visibility::lamps::Lamps;
use crate::visibility::view::{Kind, View};
use crate::world::{Light, World, sphere_bounds};

type Fingerprints = [u64; FACES.len()];

#[derive(Debug, Default)]
pub(crate) struct MapCache {
    /// As in [`Shadows::generation`].
    generation: u64,
    /// By the light's row, or by the number of the cascade.
    maps: BTreeMap<u32, CachedMap>,
    /// For each view of this frame, its map and its face.
    listed: Vec<(u32, usize)>,
}

/// A cascade has only the first face.
#[derive(Debug)]
struct CachedMap {
    subject: Subject,
    lod_eye: Option<DVec3>,
    fingerprints: Fingerprints,
    /// The count of the world's changes when those were last compared.
    checked: u64,
    costs: [Cost; FACES.len()],
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Subject {
    /// The light is black, since its colour changes no shadow.
    Lamp(Light, LampMap),
    Sun(Camera),
}

impl MapCache {
    /// Replaces the batch's views with the faces of these lamps that are out of date.
    pub(crate) fn list_faces(
        &mut self,
        (world, lamps, shadows): (&World, &Lamps, &Shadows),
        is_own: impl Fn(u32) -> bool,
        floods: &mut Floods,
    ) {
        self.restart(shadows, floods);
        for (row, map) in shadows.lamps.in_view().filter(|&(row, _)| is_own(row)) {
            let Some((map, light)) = map.zip(world.lights[row as usize].light) else { continue };
            let (Light { position, range, .. }, mut black) = (light, light);
            black.color = glam::Vec3::ZERO;
            let is_stale = self.check(row, Subject::Lamp(black, map), shadows, || {
                let is_near = |bounds: &Bounds| bounds.distance_squared(position) <= range * range;
                fingerprints(world, lamps.cells_of(world, row), is_near, |sphere| {
                    let faces = || faces_touched(sphere.truncate().as_dvec3() - position, sphere.w.into());
                    if is_within(sphere, position, range) { faces() } else { 0 }
                })
            });
            for face in (0..FACES.len()).filter(|&face| is_stale[face]) {
                let Some(camera) = face_camera(&light, face, map.tile.side()) else { continue };
                let camera = camera.with_offset(map.tile.corner(face as u32));
                floods.push(View { camera, kind: Kind::LampFace { range }, lod_eye: shadows.lod_eye });
                self.listed.push((row, face));
            }
        }
    }

    /// Replaces the batch's views with this cascade, if the frame has it and it is out of date.
    pub(crate) fn list_cascade(&mut self, world: &World, shadows: &Shadows, number: u32, floods: &mut Floods) {
        self.restart(shadows, floods);
        let Some(cascade) = shadows.cascades.get(number as usize) else { return };
        let camera = cascade.projection.camera;
        if self.check(number, Subject::Sun(camera), shadows, || cascade_fingerprints(world, cascade, floods))[0] {
            floods.push(View { camera, kind: Kind::Cascade, lod_eye: shadows.lod_eye });
            self.listed.push((number, 0));
        }
    }

    /// A cascade is judged by the cells of its last flood. Call this after a new one, which may have others.
    pub(crate) fn follow_cascade_flood(&mut self, world: &World, shadows: &Shadows, floods: &Floods) {
        if let ([(number, _)], [flood]) = (&self.listed[..], floods.all())
            && let Some(map) = self.maps.get_mut(number).filter(|_| flood.admitted.has_changed())
        {
            map.fingerprints = cascade_fingerprints(world, &shadows.cascades[*number as usize], floods);
        }
    }

    fn restart(&mut self, shadows: &Shadows, floods: &mut Floods) {
        if std::mem::replace(&mut self.generation, shadows.generation) != shadows.generation {
            (self.maps, *floods) = Default::default();
        }
        self.listed.clear();
        floods.clear();
    }

    /// Returns which faces are out of date, and takes them as drawn.
    fn check(
        &mut self,
        id: u32,
        subject: Subject,
        &Shadows { lod_eye, ref changes, .. }: &Shadows,
        fingerprint: impl FnOnce() -> Fingerprints,
    ) -> [bool; FACES.len()] {
        let Some(map) = self.maps.get_mut(&id).filter(|map| (map.subject, map.lod_eye) == (subject, lod_eye)) else {
            let (fingerprints, costs) = (fingerprint(), Default::default());
            self.maps.insert(id, CachedMap { subject, lod_eye, fingerprints, checked: changes.count, costs });
            return [true; _];
        };
        let before = map.fingerprints;
        if std::mem::replace(&mut map.checked, changes.count) != changes.count {
            map.fingerprints = fingerprint();
        }
        std::array::from_fn(|face| before[face] != map.fingerprints[face])
    }

    /// Keeps what each of this frame's views cost.
    pub(crate) fn record(&mut self, costs: impl Iterator<Item = Cost>) {
        for (&(id, face), cost) in self.listed.iter().zip(costs) {
            self.maps.entry(id).and_modify(|map| map.costs[face] = cost);
        }
    }

    pub(crate) fn extra_view(&self, world: &World, id: u32) -> Option<ExtraView> {
        let (CachedMap { subject, costs, .. }, metre) = (self.maps.get(&id)?, world.space().metre());
        let (kind, position, size) = match *subject {
            Subject::Lamp(light, map) => (ViewKind::Lamp, light.position, [map.tile.side(); 2]),
            Subject::Sun(Camera { eye, look, size, .. }) => {
                (ViewKind::Sun(id), eye + (look - eye).normalize() * SUN_DEPTH * 0.5 * metre, size)
            }
        };
        Some(ExtraView::new(kind, position, size, self.listed.iter().any(|&(listed, _)| listed == id), costs))
    }
}

fn cascade_fingerprints(world: &World, cascade: &Cascade, floods: &Floods) -> Fingerprints {
    let cells = floods.latest().into_iter().flat_map(|flood| &flood.admitted.cells).map(|admission| admission.cell);
    let is_near = |bounds: &Bounds| cascade.touches(bounds);
    fingerprints(world, cells, is_near, |sphere| is_near(&sphere_bounds(sphere)).into())
}
