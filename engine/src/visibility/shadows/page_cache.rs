//! The pages that one cascade has in its quarter of the sun's textures, and which of them must be drawn again.

use glam::{DVec2, DVec3, I64Vec2, UVec2, Vec3Swizzles, Vec4, uvec2};
use viewcone_shaders::constants::{CASCADE_PAGES, PAGE_DRAWN, PAGE_ENTERS_ROOMS, PAGE_ROW_SHIFT};

use super::contents::{Contents, MapCache};
use super::fingerprint::{Fingerprints, Parts, Reach};
use super::placement::Shadows;
use super::sun::{Rect, Sun};
use crate::geometry::Bounds;
use crate::visibility::extras::{Cost, ExtraView, ViewKind};
use crate::visibility::flood::driver::ViewVisibility;
use crate::visibility::flood::floods::Floods;
use crate::visibility::octagon::Octagon;
use crate::visibility::view::{Kind, Layer, View};
use crate::world::{CellId, World};

/// A page has this many tiles along a side, and only those that have changed are drawn again. A coarse page holds
/// dozens of houses, in one of which some door is always moving.
const TILES: u32 = 8;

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
    contents: Contents<{ (TILES * TILES) as usize }>,
    /// Of each layer, when it was last drawn.
    costs: [Cost; 2],
    /// What it covers, with its border.
    rect: Rect,
    /// What its floods have found: each cell, with the rays that reach that.
    beams: Vec<(CellId, Rect)>,
}

/// Some of the rays of a page.
struct Beam<'a> {
    sun: &'a Sun,
    page: Rect,
    rays: Rect,
}

impl MapCache for PageCache {
    fn list_still(&mut self, world: &World, shadows: &Shadows, number: usize, floods: &mut Floods) {
        self.find_slots(shadows, number);
        self.listed.clear();
        floods.clear();
        self.list(world, shadows, number, Layer::Still, floods);
    }

    fn list_moving(&mut self, world: &World, shadows: &Shadows, number: usize, floods: &mut Floods) {
        let Some(sun) = &shadows.sun else { return };
        for (&(slot, _), flood) in self.listed.iter().zip(floods.all()) {
            self.slots[slot].follow_flood(world, shadows, sun, flood);
        }
        if shadows.has_movers {
            self.list(world, shadows, number, Layer::Moving, floods);
        }
    }
}

impl PageCache {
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
            (page.place, page.needed_by, *slot) = (place, shadows.edition, Some(at));
            (page.contents, page.costs) = Default::default();
            page.beams.clear();
        }
    }

    fn list(&mut self, world: &World, shadows: &Shadows, number: usize, layer: Layer, floods: &mut Floods) {
        let Some(sun) = &shadows.sun else { return };
        for &slot in self.window.iter().flatten() {
            let (page, size) = (&mut self.slots[slot], shadows.cascades[number].page_size);
            let Some(place) = page.place else { continue };
            page.rect = sun.rect_of_page(place, size);
            if let scissor @ Some(_) = around_tiles(page.take_stale(world, shadows, sun, layer), sun.page_texels) {
                let camera =
                    sun.camera(place, size).with_offset((place_in_texture(number, slot) * sun.page_texels).into());
                floods.push(View { camera, kind: Kind::SunPage, only: Some(layer), scissor, lod_eye: shadows.lod_eye });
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
            self.slots[slot].costs[layer as usize] = cost;
        }
    }

    /// `None` if the frame needs no page of it.
    pub(crate) fn extra_view(&self, shadows: &Shadows, number: usize) -> Option<ExtraView> {
        let pages = self.window.iter().flatten().map(|&slot| &self.slots[slot]);
        let size = [CASCADE_PAGES * shadows.sun.filter(|_| pages.clone().next().is_some())?.page_texels; 2];
        let costs = pages.flat_map(|page| page.costs);
        Some(ExtraView::new(ViewKind::Sun(number as u32), shadows.focus, size, !self.listed.is_empty(), costs))
    }
}

/// In pages. The cascades lie two by two.
fn place_in_texture(cascade: usize, slot: usize) -> UVec2 {
    let (cascade, slot) = (cascade as u32, slot as u32);
    uvec2(cascade % 2, cascade / 2) * CASCADE_PAGES + uvec2(slot % CASCADE_PAGES, slot / CASCADE_PAGES)
}

/// The texels of a rectangle that holds these tiles, if there are any.
fn around_tiles(tiles: Parts, page_texels: u32) -> Option<Octagon> {
    let places = (0..TILES * TILES).filter(|tile| tiles >> tile & 1 != 0).map(|tile| uvec2(tile % TILES, tile / TILES));
    let (first, last, side) = (places.clone().reduce(UVec2::min)?, places.reduce(UVec2::max)?, page_texels / TILES);
    Some(Octagon::between(first * side, (last + 1) * side - 1))
}

impl Page {
    fn take_stale(&mut self, world: &World, shadows: &Shadows, sun: &Sun, layer: Layer) -> Parts {
        self.contents.refresh(layer, &shadows.changes, || {
            let mut sums = Fingerprints::new();
            self.beams
                .iter()
                .for_each(|&(cell, rays)| sums.add_cell(world, layer, cell, &Beam { sun, page: self.rect, rays }));
            sums
        });
        self.contents.take_stale(layer)
    }

    /// A page is judged by the cells of its floods, so its fingerprints are taken again after a new one.
    fn follow_flood(&mut self, world: &World, shadows: &Shadows, sun: &Sun, flood: &ViewVisibility) {
        let rect_of = |place: usize| {
            let corners = flood.projection.window_of(flood.bound(place));
            let centre = sun.coordinates(flood.projection.eye()).xy();
            Rect {
                min: centre + DVec2::new(corners[0], -corners[3]),
                max: centre + DVec2::new(corners[1], -corners[2]),
            }
        };
        if flood.scissor()[2..] == [sun.page_texels; 2] {
            self.beams.clear();
        }
        self.beams.extend(flood.admitted.cells.iter().enumerate().map(|(place, own)| (own.cell, rect_of(place))));
        self.beams.sort_unstable_by_key(|&(cell, _)| cell);
        self.beams.dedup_by(|(cell, rays), (kept, all)| (cell == kept).then(|| *all = all.union(*rays)).is_some());
        self.contents.doubt();
        self.take_stale(world, shadows, sun, Layer::Still);
    }
}

impl Beam<'_> {
    #[inline]
    fn tiles_of(&self, rect: Rect) -> Parts {
        if self.rays.intersection(rect).is_empty() {
            return 0;
        }
        // A texel is spared for rounding.
        let side = self.page.max.x - self.page.min.x;
        let Rect { min, max } = rect.grown(side / f64::from(self.sun.page_texels));
        let tile_at = |point: DVec2| {
            ((point - self.page.min) * (f64::from(TILES) / side)).as_uvec2().min(UVec2::splat(TILES - 1))
        };
        let (first, last) = (tile_at(min), tile_at(max));
        let row = (2 << last.x) - (1 << first.x);
        (first.y..=last.y).map(|y| row << (y * TILES)).sum::<Parts>()
    }
}

impl Reach for Beam<'_> {
    #[inline]
    fn touches(&self, bounds: &Bounds) -> bool {
        !self.rays.intersection(self.sun.rect_of(bounds)).is_empty()
    }

    fn parts_of_box(&self, bounds: &Bounds) -> Parts {
        self.tiles_of(self.sun.rect_of(bounds))
    }

    #[inline]
    fn parts_of_sphere(&self, sphere: Vec4) -> Parts {
        self.tiles_of(Rect::around(self.sun.coordinates(sphere.truncate().as_dvec3()).xy(), sphere.w.into()))
    }

    /// A found portal's openings may face any way within its spread.
    fn faces(&self, world: &World, portal: usize) -> bool {
        let portals = &world.layout.portals;
        portals.planes[portal].normal.dot(self.sun.axes.row(2)) <= portals.fit(portal).spread + 1e-9
    }
}
