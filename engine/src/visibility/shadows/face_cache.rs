//! What a batch's lamps have in their maps, and which faces of those must be drawn again.

use std::collections::BTreeMap;

use glam::{DVec3, Vec4};

use super::contents::Contents;
use super::faces::{FACES, face_camera, faces_touched};
use super::fingerprint::{Fingerprints, Parts, Reach};
use super::lamp_maps::LampMap;
use super::placement::Shadows;
use crate::geometry::Bounds;
use crate::visibility::cull::survivors::is_within;
use crate::visibility::extras::{Cost, ExtraView, ViewKind};
use crate::visibility::flood::floods::Floods;
use crate::visibility::lamps::reach::Lamps;
use crate::visibility::list::batches;
use crate::visibility::view::{Kind, Layer, View};
use crate::world::{Light, World};

#[derive(Debug, Default)]
pub(crate) struct FaceCache {
    /// As in [`Shadows::generation`].
    generation: u64,
    /// By the light's row.
    lamps: BTreeMap<u32, CachedLamp>,
    /// For each view of this frame, its lamp and its face.
    listed: Vec<(u32, usize, Layer)>,
}

#[derive(Debug)]
struct CachedLamp {
    subject: Subject,
    contents: Contents<{ FACES.len() }>,
    /// Of each layer of each face, when it was last drawn.
    costs: [[Cost; 2]; FACES.len()],
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Subject {
    /// It is black, since its colour changes no shadow.
    light: Light,
    map: LampMap,
    lod_eye: Option<DVec3>,
}

impl FaceCache {
    /// Replaces the batch's views with those layers of its lamps' faces that are needed and out of date.
    pub(crate) fn list(&mut self, world: &World, lamps: &Lamps, shadows: &Shadows, batch: usize, floods: &mut Floods) {
        if std::mem::replace(&mut self.generation, shadows.generation) != shadows.generation {
            self.lamps.clear();
        }
        self.listed.clear();
        floods.clear();
        for row in shadows.lamps.in_view().filter(|&row| batches::of_lamp(row) == batch) {
            let Some((map, light)) = shadows.lamps.of(row).zip(world.lights[row as usize].light) else { continue };
            let subject = Subject { light: Light { color: glam::Vec3::ZERO, ..light }, map, lod_eye: shadows.lod_eye };
            let fresh = || CachedLamp { subject, contents: Contents::default(), costs: Default::default() };
            let cached = self.lamps.entry(row).or_insert_with(fresh);
            if cached.subject != subject {
                *cached = fresh();
            }
            let needed = shadows.lamps.faces_of(row);
            for layer in [Layer::Still].into_iter().chain(shadows.has_movers.then_some(Layer::Moving)) {
                cached.contents.refresh(layer, &shadows.changes, || {
                    let mut sums = Fingerprints::new();
                    lamps.cells_of(row).iter().for_each(|&cell| sums.add_cell(world, layer, cell, &light));
                    sums
                });
                let stale = cached.contents.take_stale(layer, needed.into());
                for face in (0..FACES.len()).filter(|face| stale >> face & 1 != 0) {
                    if let Some(camera) = face_camera(&light, face, map.tile.side()) {
                        let camera = camera.with_offset(map.tile.corner(face as u32));
                        let view = View::new(camera, Kind::LampFace { range: light.range });
                        floods.push(View { only: Some(layer), lod_eye: shadows.lod_eye, ..view });
                        self.listed.push((row, face, layer));
                    }
                }
            }
        }
    }

    /// Keeps what each of this frame's views cost.
    pub(crate) fn record(&mut self, costs: impl Iterator<Item = Cost>) {
        for (&(row, face, layer), cost) in self.listed.iter().zip(costs) {
            self.lamps.entry(row).and_modify(|lamp| lamp.costs[face][layer as usize] = cost);
        }
    }

    pub(crate) fn extra_view(&self, row: u32) -> Option<ExtraView> {
        let CachedLamp { subject: Subject { light, map, .. }, costs, .. } = self.lamps.get(&row)?;
        let is_fresh = self.listed.iter().any(|&(listed, ..)| listed == row);
        Some(ExtraView::new(
            ViewKind::Lamp,
            light.position,
            [map.tile.side(); 2],
            is_fresh,
            costs.iter().flatten().copied(),
        ))
    }
}

impl Reach for Light {
    #[inline]
    fn touches(&self, bounds: &Bounds) -> bool {
        bounds.distance_squared(self.position) <= self.range * self.range
    }

    fn parts_of_box(&self, bounds: &Bounds) -> Parts {
        let faces = || faces_touched(bounds.centre() - self.position, 0.5 * bounds.size().length());
        if self.touches(bounds) { faces().into() } else { 0 }
    }

    #[inline]
    fn parts_of_sphere(&self, sphere: Vec4) -> Parts {
        let faces = || faces_touched(sphere.truncate().as_dvec3() - self.position, sphere.w.into());
        if is_within(sphere, self.position, self.range) { faces().into() } else { 0 }
    }

    fn faces(&self, _: &World, _: usize) -> bool {
        true
    }
}
