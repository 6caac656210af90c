//! The pages that one cascade has in its quarter of the sun's textures, and which of them must be drawn again.

use glam::{DVec2, DVec3, I64Vec2, UVec2, Vec3Swizzles, Vec4, uvec2};
use viewcone_shaders::constants::{CASCADE_PAGES, PAGE_DRAWN, PAGE_ENTERS_ROOMS, PAGE_ROW_SHIFT};

use super::contents::Contents;
use super::fingerprint::{Fingerprints, Reach};
use super::placement::Shadows;
use super::sun::{Rect, Sun};
use crate::geometry::Bounds;
use crate::visibility::extras::{Cost, ExtraView, ViewKind};
use crate::visibility::flood::driver::ViewVisibility;
use crate::visibility::flood::floods::Floods;
use crate::visibility::view::{Kind, Layer, View};
use crate::world::{CellId, World};

#[derive(Debug, Default)]
pub(crate) struct PageCache {
    /// What all its pages were drawn for: the [`Shadows::generation`], the sun, and the eye that picks LODs.
    made_for: (u64, Option<Sun>, Option<DVec3>),
    /// By their places in the texture. One that is out of view stays until its room is needed.
    slots: Vec<Page>,
    /// For each page of the cascade's window, its slot if it is needed.
    window: Vec<Option<usize>>,
    /// For each view of this frame.
    listed: Vec<(usize, Layer)>,
}

#[derive(Debug, Default)]
struct Page {
    /// `None` in a free slot.
    place: Option<I64Vec2>,
    /// The edition of the shadows that last needed it.
    needed_by: u64,
    contents: Contents<1>,
    /// What its last flood found: each cell, with the rays that reach that.
    beams: Vec<(CellId, Rect)>,
}

/// The sun's rays within a rectangle.
struct Beam<'a>(&'a Sun, Rect);

impl PageCache {
    /// Starts the batch's views with the needed pages whose still layer is out of date.
    pub(crate) fn list_still(&mut self, world: &World, shadows: &Shadows, number: usize, floods: &mut Floods) {
        self.find_slots(shadows, number);
        self.listed.clear();
        floods.clear();
        self.list(world, shadows, number, Layer::Still, floods);
    }

    /// Adds those whose movers have changed. Call it once the others are flooded, which tells what cells they have.
    pub(crate) fn list_moving(&mut self, world: &World, shadows: &Shadows, number: usize, floods: &mut Floods) {
        let Some(sun) = &shadows.sun else { return };
        for (&(slot, _), flood) in self.listed.iter().zip(floods.all()) {
            self.slots[slot].follow_flood(world, shadows, sun, flood);
        }
        if shadows.has_movers {
            self.list(world, shadows, number, Layer::Moving, floods);
        }
    }

    fn find_slots(&mut self, shadows: &Shadows, number: usize) {
        let made_for = (shadows.generation, shadows.sun, shadows.lod_eye);
        self.slots.resize_with((CASCADE_PAGES * CASCADE_PAGES) as usize, Page::default);
        if std::mem::replace(&mut self.made_for, made_for) != made_for {
            self.slots.iter_mut().for_each(|page| (page.place, page.needed_by) = (None, 0));
        }
        let (pages, slots) = (shadows.cascades[number].pages(), &mut self.slots);
        self.window.clear();
        self.window
            .extend(pages.clone().map(|place| place.and_then(|_| slots.iter().position(|own| own.place == place))));
        self.window.iter().flatten().for_each(|&slot| slots[slot].needed_by = shadows.edition);
        for (slot, place) in self.window.iter_mut().zip(pages).filter(|(slot, place)| slot.is_none() && place.is_some())
        {
            let oldest = slots.iter_mut().enumerate().min_by_key(|(_, page)| page.needed_by);
            let (at, page) = oldest.expect("there are slots");
            (page.place, page.needed_by, page.contents, *slot) =
                (place, shadows.edition, Contents::default(), Some(at));
            page.beams.clear();
        }
    }

    fn list(&mut self, world: &World, shadows: &Shadows, number: usize, layer: Layer, floods: &mut Floods) {
        let Some(sun) = &shadows.sun else { return };
        for &slot in self.window.iter().flatten() {
            let page = &mut self.slots[slot];
            if let (true, Some(place)) = (page.take_if_stale(world, shadows, sun, layer), page.place) {
                let offset = place_in_texture(number, slot) * sun.page_texels;
                let camera = sun.camera(place, shadows.cascades[number].page_size).with_offset(offset.into());
                floods.push(View { camera, kind: Kind::SunPage, only: Some(layer), lod_eye: shadows.lod_eye });
                self.listed.push((slot, layer));
            }
        }
    }

    /// For each page of the cascade's window, as `sun_shadow` in the shaders reads it.
    pub(crate) fn page_table(&self, world: &World, number: usize) -> impl Iterator<Item = u32> {
        let entry = move |slot: usize| {
            let (page, place) = (&self.slots[slot], place_in_texture(number, slot));
            let enters_rooms = page.beams.len() > 1 && !world.layout.index.only_culls();
            place.x | place.y << PAGE_ROW_SHIFT | PAGE_DRAWN | (u32::from(enters_rooms) * PAGE_ENTERS_ROOMS)
        };
        self.window.iter().map(move |slot| slot.map_or(0, entry))
    }

    /// Keeps what each of this frame's views cost.
    pub(crate) fn record(&mut self, costs: impl Iterator<Item = Cost>) {
        for (&(slot, layer), cost) in self.listed.iter().zip(costs) {
            self.slots[slot].contents.record(0, layer, cost);
        }
    }

    /// `None` if the frame needs no page of it.
    pub(crate) fn extra_view(&self, shadows: &Shadows, number: usize) -> Option<ExtraView> {
        let pages = self.window.iter().flatten().map(|&slot| &self.slots[slot]);
        let size = [CASCADE_PAGES * shadows.sun.filter(|_| pages.clone().next().is_some())?.page_texels; 2];
        let costs = pages.flat_map(|page| page.contents.costs());
        Some(ExtraView::new(ViewKind::Sun(number as u32), shadows.focus, size, !self.listed.is_empty(), costs))
    }
}

/// In pages. The cascades lie two by two.
fn place_in_texture(cascade: usize, slot: usize) -> UVec2 {
    let (cascade, slot) = (cascade as u32, slot as u32);
    uvec2(cascade % 2, cascade / 2) * CASCADE_PAGES + uvec2(slot % CASCADE_PAGES, slot / CASCADE_PAGES)
}

impl Page {
    fn take_if_stale(&mut self, world: &World, shadows: &Shadows, sun: &Sun, layer: Layer) -> bool {
        self.contents.refresh(layer, &shadows.changes, || {
            let mut sums = Fingerprints::new();
            self.beams.iter().for_each(|&(cell, rect)| sums.add_cell(world, layer, cell, &Beam(sun, rect)));
            sums
        });
        self.contents.take_if_stale(0, layer)
    }

    /// A page is judged by the cells of its last flood, so its fingerprint is taken again for those of a new one.
    fn follow_flood(&mut self, world: &World, shadows: &Shadows, sun: &Sun, flood: &ViewVisibility) {
        let rect_of = |place: usize| {
            let corners = flood.projection.window_of(flood.bound(place));
            let centre = sun.coordinates(flood.projection.eye()).xy();
            Rect {
                min: centre + DVec2::new(corners[0], -corners[3]),
                max: centre + DVec2::new(corners[1], -corners[2]),
            }
        };
        self.beams.clear();
        self.beams.extend(flood.admitted.cells.iter().enumerate().map(|(place, own)| (own.cell, rect_of(place))));
        self.contents.doubt();
        self.take_if_stale(world, shadows, sun, Layer::Still);
    }
}

impl Reach for Beam<'_> {
    #[inline]
    fn touches(&self, bounds: &Bounds) -> bool {
        !self.1.intersection(self.0.rect_of(bounds)).is_empty()
    }

    #[inline]
    fn views_of(&self, sphere: Vec4) -> u8 {
        let centre = self.0.coordinates(sphere.truncate().as_dvec3()).xy();
        (!self.1.intersection(Rect::around(centre, sphere.w.into())).is_empty()).into()
    }

    /// A found portal's openings may face any way within its spread.
    fn faces(&self, world: &World, portal: usize) -> bool {
        let portals = &world.layout.portals;
        portals.planes[portal].normal.dot(self.0.axes.row(2)) <= portals.fit(portal).spread + 1e-9
    }
}
