//! What a batch's lamps have in their maps, and which faces of those must be drawn again.

use std::collections::BTreeMap;

use arrayvec::ArrayVec;
use glam::{DVec3, Vec4};

use super::contents::{Contents, MapCache};
use super::faces::{FACES, face_camera};
use super::fingerprint::{Fingerprints, Parts, Reach};
use super::lamp_maps::LampMap;
use super::placement::Shadows;
use crate::geometry::Bounds;
use crate::visibility::cull::survivors::is_within;
use crate::visibility::extras::{Cost, ExtraView, ViewKind};
use crate::visibility::flood::driver::ViewVisibility;
use crate::visibility::flood::floods::Floods;
use crate::visibility::list::batches;
use crate::visibility::view::{Kind, Layer, View};
use crate::world::{CellId, Light, World};

#[derive(Debug, Default)]
pub(crate) struct FaceCache {
    /// As in [`Shadows::generation`].
    generation: u64,
    /// By the light's row.
    lamps: BTreeMap<u32, CachedLamp>,
    /// For each view of this frame, its lamp and its face.
    listed: Vec<(u32, usize, Layer)>,
}

#[derive(Debug, Default)]
struct CachedLamp {
    subject: Option<Subject>,
    faces: [Face; FACES.len()],
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Subject {
    /// It is black, since its colour changes no shadow.
    light: Light,
    map: LampMap,
    lod_eye: Option<DVec3>,
}

#[derive(Debug, Default)]
struct Face {
    contents: Contents<1>,
    /// Of each layer, when it was last drawn.
    costs: [Cost; 2],
    /// What its last flood found: each cell, with a cone round the rays that reach that. Doors count within the near plane too.
    beams: Vec<(CellId, ArrayVec<Vec4, 8>)>,
}

/// A lamp's rays within a cone, whose planes are given from the lamp.
struct Beam<'a>(&'a Light, &'a [Vec4]);

impl MapCache for FaceCache {
    fn list_still(&mut self, world: &World, shadows: &Shadows, batch: usize, floods: &mut Floods) {
        if std::mem::replace(&mut self.generation, shadows.generation) != shadows.generation {
            self.lamps.clear();
        }
        self.listed.clear();
        floods.clear();
        self.list(world, shadows, batch, Layer::Still, floods);
    }

    fn list_moving(&mut self, world: &World, shadows: &Shadows, batch: usize, floods: &mut Floods) {
        for (&(row, face, _), flood) in self.listed.iter().zip(floods.all()) {
            if let Some(CachedLamp { subject: Some(subject), faces }) = self.lamps.get_mut(&row) {
                faces[face].follow_flood(world, shadows, &subject.light, flood);
            }
        }
        if shadows.has_movers {
            self.list(world, shadows, batch, Layer::Moving, floods);
        }
    }
}

impl FaceCache {
    fn list(&mut self, world: &World, shadows: &Shadows, batch: usize, layer: Layer, floods: &mut Floods) {
        for row in shadows.lamps.in_view().filter(|&row| batches::of_lamp(row) == batch) {
            let Some((map, light)) = shadows.lamps.of(row).zip(world.lights[row as usize].light) else { continue };
            let subject = Subject { light: Light { color: glam::Vec3::ZERO, ..light }, map, lod_eye: shadows.lod_eye };
            let (cached, needed) = (self.lamps.entry(row).or_default(), shadows.lamps.faces_of(row));
            if cached.subject.replace(subject) != Some(subject) {
                cached.faces.iter_mut().for_each(Face::clear);
            }
            for (number, face) in cached.faces.iter_mut().enumerate().filter(|(number, _)| needed >> number & 1 != 0) {
                if face.take_if_stale(world, shadows, &light, layer)
                    && let Some(camera) = face_camera(&light, number, map.tile.side())
                {
                    let camera = camera.with_offset(map.tile.corner(number as u32));
                    let view = View::new(camera, Kind::LampFace { range: light.range });
                    floods.push(View { only: Some(layer), lod_eye: shadows.lod_eye, ..view });
                    self.listed.push((row, number, layer));
                }
            }
        }
    }

    /// Keeps what each of this frame's views cost.
    pub(crate) fn record(&mut self, costs: impl Iterator<Item = Cost>) {
        for (&(row, face, layer), cost) in self.listed.iter().zip(costs) {
            self.lamps.entry(row).and_modify(|lamp| lamp.faces[face].costs[layer as usize] = cost);
        }
    }

    pub(crate) fn extra_view(&self, row: u32) -> Option<ExtraView> {
        let CachedLamp { subject, faces } = self.lamps.get(&row)?;
        let (Subject { light, map, .. }, costs) = ((*subject)?, faces.iter().flat_map(|face| face.costs));
        let is_fresh = self.listed.iter().any(|&(listed, ..)| listed == row);
        Some(ExtraView::new(ViewKind::Lamp, light.position, [map.tile.side(); 2], is_fresh, costs))
    }
}

impl Face {
    fn clear(&mut self) {
        (self.contents, self.costs) = Default::default();
        self.beams.clear();
    }

    fn take_if_stale(&mut self, world: &World, shadows: &Shadows, light: &Light, layer: Layer) -> bool {
        self.contents.refresh(layer, &shadows.changes, || {
            let mut sums = Fingerprints::new();
            self.beams.iter().for_each(|(cell, cone)| sums.add_cell(world, layer, *cell, &Beam(light, cone)));
            sums
        });
        self.contents.take_stale(layer) != 0
    }

    /// A face is judged by the cells of its last flood, so its fingerprint is taken again after a new one.
    fn follow_flood(&mut self, world: &World, shadows: &Shadows, light: &Light, flood: &ViewVisibility) {
        let cells = flood.admitted.cells.iter().enumerate();
        self.beams.clear();
        self.beams
            .extend(cells.map(|(place, own)| (own.cell, flood.projection.planes_of(flood.bound(place)).collect())));
        self.contents.doubt();
        self.take_if_stale(world, shadows, light, Layer::Still);
    }
}

impl Beam<'_> {
    /// `reach` is how far a shape extends from its centre along a plane's normal.
    #[inline]
    fn meets(&self, centre: DVec3, reach: impl Fn(DVec3) -> f64) -> bool {
        let offset = (centre - self.0.position).extend(1.0);
        self.1.iter().map(Vec4::as_dvec4).all(|plane| plane.dot(offset) >= -reach(plane.truncate()))
    }
}

impl Reach for Beam<'_> {
    #[inline]
    fn touches(&self, bounds: &Bounds) -> bool {
        bounds.distance_squared(self.0.position) <= self.0.range * self.0.range
            && self.meets(bounds.centre(), |normal| normal.abs().dot(bounds.size() * 0.5))
    }

    fn parts_of_box(&self, bounds: &Bounds) -> Parts {
        self.touches(bounds).into()
    }

    #[inline]
    fn parts_of_sphere(&self, sphere: Vec4) -> Parts {
        let is_in_range = is_within(sphere, self.0.position, self.0.range);
        (is_in_range && self.meets(sphere.truncate().as_dvec3(), |_| sphere.w.into())).into()
    }

    fn faces(&self, _: &World, _: usize) -> bool {
        true
    }
}
