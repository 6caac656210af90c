//! Which shadow maps a frame draws, and what is in each.
//!
//! Maps outlast frames, and most frames draw few or none. There can be thousands of small ones at
//! once, each of which would cost the GPU a chain of dispatches, so their cone tests run on the CPU.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Weak};

use glam::DVec3;

use super::atlas::Atlas;
use super::cascades::{Cascade, SUN_DEPTH};
use super::fingerprint::{Changes, fingerprints};
use super::lamp_maps::LampMaps;
use crate::geometry::Bounds;
use crate::jobs::Workers;
use crate::visibility::casters::{Casters, face_camera, faces_touched, is_within};
use crate::visibility::extras::{Cost, ExtraView, ViewKind};
use crate::visibility::flood::driver::Start;
use crate::visibility::{Apertures, Camera, Cull, Lamps, Sights, ViewProjection};
use crate::world::{CellId, Layout, ObjectId, World, sphere_bounds};

/// A part of a shadow map, to be drawn in this frame.
#[derive(Debug)]
pub(crate) struct ShadowView {
    pub(crate) projection: ViewProjection,
    pub(crate) apertures: Apertures,
    pub(crate) objects: Vec<ObjectId>,
    pub(crate) cost: Cost,
}

#[derive(Debug)]
pub(crate) struct SunMap {
    pub(crate) cascade: Cascade,
    /// Whether its rays go indoors anywhere. Each texel then says if its own does.
    pub(crate) enters_rooms: bool,
    cells: Vec<CellId>,
    fingerprint: [u64; 1],
    /// The count of changes when that was last compared.
    checked: u64,
    cost: Cost,
    is_fresh: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Shadows {
    /// Unique to each update. A renderer that has not drawn the last one lacks some maps.
    pub(crate) edition: u64,
    /// What the maps were made for: the cells, the culling, and the sides of the cascades and the atlas.
    made_for: (Weak<Layout>, Cull, [u32; 2]),
    changes: Changes,
    lamps: LampMaps,
    sun: Vec<SunMap>,
    /// How many of those this frame needs.
    cascades: usize,
    /// Where the cascades are about.
    pub(crate) focus: DVec3,
    painter: Painter,
}

#[derive(Debug, Default)]
struct Painter {
    casters: Casters,
    /// It never shrinks, and only the first `count` are this frame's.
    views: Vec<ShadowView>,
    count: usize,
}

/// What every view of a frame is found in and by.
#[derive(Clone, Copy)]
struct Setting<'a> {
    world: &'a World,
    cull: Cull,
    workers: &'a Workers,
}

impl Painter {
    fn add(&mut self, Setting { world, cull, workers }: Setting, camera: &Camera, start: Start) -> &ShadowView {
        if self.count == self.views.len() {
            let (apertures, objects, cost) = Default::default();
            self.views.push(ShadowView {
                projection: ViewProjection::new(camera, world.space()),
                apertures,
                objects,
                cost,
            });
        }
        let view = &mut self.views[self.count];
        self.count += 1;
        view.objects.clear();
        view.objects.extend(self.casters.find(world, camera, start, cull, workers));
        let Casters { sight, cones, .. } = &self.casters;
        view.apertures.update(world, sight);
        view.projection = sight.projection.clone();
        let triangles = view.objects.iter().map(|&object| world.look_up(object).1.triangle_count()).sum();
        view.cost = Cost { cells: sight.admitted.cells.len() as u64, objects_tested: cones.objects_tested, triangles };
        view
    }
}

impl Shadows {
    pub(crate) fn views(&self) -> &[ShadowView] {
        &self.painter.views[..self.painter.count]
    }

    pub(crate) fn sun(&self) -> &[SunMap] {
        &self.sun[..self.cascades]
    }

    /// Of the lamps' texture and the sun's, for each that has been needed.
    pub(crate) fn sizes(&self) -> [Option<[u32; 2]>; 2] {
        [
            (!self.lamps.maps.is_empty()).then(|| self.lamps.atlas.size()),
            (!self.sun.is_empty()).then(|| [2 * self.made_for.2[0]; 2]),
        ]
    }

    /// The lamps in view, and those of them that have less of a map than they should.
    pub(crate) fn lamps_in_view(&self) -> [u64; 2] {
        [self.lamps.wanted.len() as u64, self.lamps.shrunk]
    }

    /// Makes the next update draw every map.
    pub(crate) fn forget(&mut self) {
        (self.lamps, self.made_for) = Default::default();
        (self.cascades, self.painter.count) = (0, 0);
        self.sun.clear();
    }

    pub(crate) fn update(&mut self, world: &World, sights: &Sights, lamps: &mut Lamps, cull: Cull, workers: &Workers) {
        static EDITIONS: AtomicU64 = AtomicU64::new(1);
        let (sights, cull) = (sights.by_portals(), if cull == Cull::Pvs { Cull::Frustum } else { cull });
        let [width, height] = sights[0].projection.camera.size;
        let sides = [if width.max(height) < 1280 { 1024 } else { 2048 }, if height <= 1200 { 6 } else { 7 }];
        if !std::ptr::eq(self.made_for.0.as_ptr(), Arc::as_ptr(&world.layout))
            || (self.made_for.1, self.made_for.2) != (cull, sides)
        {
            self.forget();
            (self.made_for, self.lamps.atlas) = ((Arc::downgrade(&world.layout), cull, sides), Atlas::new(sides[1]));
        }
        (self.edition, self.focus, self.painter.count) =
            (EDITIONS.fetch_add(1, Ordering::Relaxed), sights[0].projection.eye(), 0);
        self.changes.follow(world);
        self.lamps.update(world, sights, lamps);
        let setting = Setting { world, cull, workers };
        for rank in 0..self.lamps.wanted.len() {
            self.update_lamp(setting, lamps, self.lamps.wanted[rank].0);
        }
        self.cascades = 0;
        Cascade::needed(world, sights, sides[0]).for_each(|cascade| self.update_cascade(setting, cascade));
    }

    fn update_lamp(&mut self, setting @ Setting { world, .. }: Setting, lamps: &Lamps, row: u32) {
        let Some((map, light)) = self.lamps.maps.get_mut(&row).zip(world.lights[row as usize].light) else { return };
        let drawn = map.drawn.filter(|&(drawn, ..)| {
            (drawn.position, drawn.range, drawn.spot) == (light.position, light.range, light.spot)
        });
        map.is_fresh = false;
        if drawn.is_some_and(|(.., checked)| checked == self.changes.count) {
            return;
        }
        let is_near = |bounds: &Bounds| bounds.distance_squared(light.position) <= light.range * light.range;
        let prints = fingerprints(world, lamps.cells_of(world, row), is_near, |sphere| {
            let faces = || faces_touched(sphere.truncate().as_dvec3() - light.position, sphere.w.into());
            if is_within(sphere, light.position, light.range) { faces() } else { 0 }
        });
        map.drawn = Some((light, prints, self.changes.count));
        for face in (0..prints.len()).filter(|&face| drawn.is_none_or(|(_, old, _)| old[face] != prints[face])) {
            let Some(camera) = face_camera(&light, face, map.tile.side()) else { continue };
            puffin::profile_scope!("flood lamp's face");
            map.costs[face] = self
                .painter
                .add(setting, &camera.with_offset(map.tile.corner(face as u32)), Start::Lamp(light.range))
                .cost;
            map.is_fresh = true;
        }
    }

    fn update_cascade(&mut self, setting @ Setting { world, .. }: Setting, cascade: Cascade) {
        let at = self.cascades;
        self.cascades += 1;
        let print = |cells: &[CellId]| {
            let is_near = |bounds: &Bounds| cascade.touches(bounds);
            fingerprints(world, cells.iter().copied(), is_near, |sphere| is_near(&sphere_bounds(sphere)).into())
        };
        if let Some(map) = self.sun.get_mut(at).filter(|map| map.cascade.projection.camera == cascade.projection.camera)
            && (map.checked == self.changes.count || map.fingerprint == print(&map.cells))
        {
            (map.checked, map.is_fresh) = (self.changes.count, false);
            return;
        }
        puffin::profile_scope!("flood sun's cascade");
        let view = self.painter.add(setting, &cascade.projection.camera, Start::Sun);
        let (cost, enters_rooms) = (view.cost, view.apertures.are_needed);
        let mut cells = self.sun.get_mut(at).map(|map| std::mem::take(&mut map.cells)).unwrap_or_default();
        cells.clear();
        cells.extend(self.painter.casters.sight.admitted.cells.iter().map(|admission| admission.cell));
        let (fingerprint, checked) = (print(&cells), self.changes.count);
        let map = SunMap { cascade, enters_rooms, cells, fingerprint, checked, cost, is_fresh: true };
        self.sun.splice(at..self.sun.len().min(at + 1), [map]);
    }

    pub(crate) fn extra_views(&self) -> impl Iterator<Item = ExtraView> {
        let sun =
            (0..).zip(self.sun()).map(|(at, SunMap { cascade: Cascade { projection, .. }, cost, is_fresh, .. })| {
                let middle = projection.eye() + projection.forward * SUN_DEPTH * 0.5 * projection.space.metre();
                ExtraView::new(ViewKind::Sun(at), middle, projection.camera.size, *is_fresh, &[*cost])
            });
        let lamps = self.lamps.wanted.iter().filter_map(|(row, _)| self.lamps.maps.get(row));
        sun.chain(lamps.filter_map(|map| {
            Some(ExtraView::new(ViewKind::Lamp, map.drawn?.0.position, [map.tile.side(); 2], map.is_fresh, &map.costs))
        }))
    }
}
