//! What a batch's shadow maps were last drawn for, so that only those that would differ are drawn again.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};

use glam::DVec3;

use super::cascades::{Cascade, SUN_DEPTH};
use super::faces::{FACES, face_camera, faces_touched};
use super::fingerprint::fingerprints;
use super::lamp_maps::LampMap;
use super::placement::Shadows;
use crate::geometry::Bounds;
use crate::jobs::Workers;
use crate::visibility::camera::Camera;
use crate::visibility::cull::survivors::is_within;
use crate::visibility::extras::{Cost, ExtraView, ViewKind};
use crate::visibility::flood::floods::Floods;
use crate::visibility::lamps::reach::Lamps;
use crate::visibility::view::{Kind, View};
use crate::world::{Light, World, sphere_bounds};

/// Each is about 100 µs of work outdoors in a crowd.
const LAMPS_PER_PIECE: usize = 8;
const CELLS_PER_PIECE: usize = 512;

type Fingerprints = [u64; FACES.len()];

#[derive(Debug, Default)]
pub(crate) struct MapCache {
    /// As in [`Shadows::generation`].
    generation: u64,
    /// By the light's row, or by the number of the cascade.
    maps: BTreeMap<u32, CachedMap>,
    /// For each view of this frame, its map and its face.
    listed: Vec<(u32, usize)>,
    /// The lamps whose maps may be out of date in this frame.
    suspects: Vec<Suspect>,
}

#[derive(Debug)]
struct Suspect {
    row: u32,
    /// It is black, since its colour changes no shadow.
    light: Light,
    map: LampMap,
    fingerprints: Fingerprints,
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
    Lamp(Light, LampMap),
    Sun(Camera),
}

impl CachedMap {
    fn is_for(&self, subject: Subject, shadows: &Shadows) -> bool {
        (self.subject, self.lod_eye) == (subject, shadows.lod_eye)
    }
}

impl MapCache {
    /// Replaces the batch's views with the faces of these lamps that are out of date.
    pub(crate) fn list_faces(
        &mut self,
        (world, lamps, shadows): (&World, &Lamps, &Shadows),
        is_own: impl Fn(u32) -> bool,
        floods: &mut Floods,
        workers: &Workers,
    ) {
        self.restart(shadows, floods);
        let mut suspects = std::mem::take(&mut self.suspects);
        for row in shadows.lamps.in_view().filter(|&row| is_own(row)) {
            let Some((map, mut light)) = shadows.lamps.of(row).zip(world.lights[row as usize].light) else { continue };
            light.color = glam::Vec3::ZERO;
            if !self.is_current(row, Subject::Lamp(light, map), shadows) {
                suspects.push(Suspect { row, light, map, fingerprints: Default::default() });
            }
        }
        workers.for_each(suspects.chunks_mut(LAMPS_PER_PIECE), |piece| {
            piece.iter_mut().for_each(|own| own.fingerprints = lamp_fingerprints(world, lamps, own.row, &own.light));
        });
        for Suspect { row, light, map, fingerprints } in suspects.drain(..) {
            let is_stale = self.compare(row, Subject::Lamp(light, map), shadows, fingerprints);
            for face in (0..FACES.len()).filter(|&face| is_stale[face]) {
                let Some(camera) = face_camera(&light, face, map.tile.side()) else { continue };
                let camera = camera.with_offset(map.tile.corner(face as u32));
                floods.push(View { camera, kind: Kind::LampFace { range: light.range }, lod_eye: shadows.lod_eye });
                self.listed.push((row, face));
            }
        }
        self.suspects = suspects;
    }

    /// Replaces the batch's views with this cascade, if the frame has it and it is out of date.
    pub(crate) fn list_cascade(
        &mut self,
        world: &World,
        shadows: &Shadows,
        number: u32,
        floods: &mut Floods,
        workers: &Workers,
    ) {
        self.restart(shadows, floods);
        let Some(cascade) = shadows.cascades.get(number as usize) else { return };
        let camera = cascade.projection.camera;
        if !self.is_current(number, Subject::Sun(camera), shadows)
            && self.compare(
                number,
                Subject::Sun(camera),
                shadows,
                cascade_fingerprints(world, cascade, floods, workers),
            )[0]
        {
            floods.push(View { camera, kind: Kind::Cascade, lod_eye: shadows.lod_eye });
            self.listed.push((number, 0));
        }
    }

    /// A cascade is judged by the cells of its last flood. Call this after a new one, which may have others.
    pub(crate) fn follow_cascade_flood(
        &mut self,
        world: &World,
        shadows: &Shadows,
        floods: &Floods,
        workers: &Workers,
    ) {
        if let ([(number, _)], [flood]) = (&self.listed[..], floods.all())
            && let Some(map) = self.maps.get_mut(number).filter(|_| flood.admitted.has_changed())
        {
            map.fingerprints = cascade_fingerprints(world, &shadows.cascades[*number as usize], floods, workers);
        }
    }

    fn restart(&mut self, shadows: &Shadows, floods: &mut Floods) {
        if std::mem::replace(&mut self.generation, shadows.generation) != shadows.generation {
            (self.maps, *floods) = Default::default();
        }
        self.listed.clear();
        floods.clear();
    }

    /// Whether a map was drawn for this subject, and nothing at all has changed since it was last compared.
    fn is_current(&self, id: u32, subject: Subject, shadows: &Shadows) -> bool {
        self.maps.get(&id).is_some_and(|map| map.is_for(subject, shadows) && map.checked == shadows.changes.count)
    }

    /// Returns which faces are out of date, and takes them as drawn.
    fn compare(
        &mut self,
        id: u32,
        subject: Subject,
        shadows: &Shadows,
        fingerprints: Fingerprints,
    ) -> [bool; FACES.len()] {
        let (lod_eye, checked) = (shadows.lod_eye, shadows.changes.count);
        let Some(map) = self.maps.get_mut(&id).filter(|map| map.is_for(subject, shadows)) else {
            self.maps.insert(id, CachedMap { subject, lod_eye, fingerprints, checked, costs: Default::default() });
            return [true; _];
        };
        let before = std::mem::replace(&mut map.fingerprints, fingerprints);
        map.checked = checked;
        std::array::from_fn(|face| before[face] != fingerprints[face])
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

fn lamp_fingerprints(world: &World, lamps: &Lamps, row: u32, &Light { position, range, .. }: &Light) -> Fingerprints {
    let is_near = |bounds: &Bounds| bounds.distance_squared(position) <= range * range;
    fingerprints(world, lamps.cells_of(row).iter().copied(), is_near, |sphere| {
        let faces = || faces_touched(sphere.truncate().as_dvec3() - position, sphere.w.into());
        if is_within(sphere, position, range) { faces() } else { 0 }
    })
}

fn cascade_fingerprints(world: &World, cascade: &Cascade, floods: &Floods, workers: &Workers) -> Fingerprints {
    let (cells, sum) = (floods.latest().map_or(&[][..], |flood| &flood.admitted.cells), AtomicU64::new(0));
    let is_near = |bounds: &Bounds| cascade.touches(bounds);
    workers.for_each(cells.chunks(CELLS_PER_PIECE), |piece| {
        let cells = piece.iter().map(|admission| admission.cell);
        let [own] = fingerprints(world, cells, is_near, |sphere| is_near(&sphere_bounds(sphere)).into());
        sum.fetch_add(own, Ordering::Relaxed);
    });
    [sum.into_inner(), 0, 0, 0, 0, 0]
}
