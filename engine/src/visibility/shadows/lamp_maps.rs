//! Which lamps get a shadow map, and how large.

use std::collections::BTreeMap;

use viewcone_shaders::constants::LEAST_SHADOW_SIDE;

use super::atlas::{Atlas, Tile, places};
use super::faces::{ALL_FACES, faces_needed};

use crate::visibility::flood::driver::ViewVisibility;
use crate::visibility::lamps::admitted::Sighting;
use crate::world::{Light, World, next_generation};

/// Lamps in view beyond this many, the least first, cast no shadows.
const MOST_MAPS: usize = 1024;
/// A face has this many texels for each pixel across the lamp's reach.
const TEXELS_A_PIXEL: f64 = 0.25;
/// A picture with fewer pixels than this for each unit of slope counts as having so many.
const LEAST_FOCUS: f64 = 620.0;
/// A map is kept while it is within so many doublings of its best size, since resizing draws it again.
const LEEWAY: u32 = 1;

/// A camera or a mirror, with the lamps that it admits.
type LitView<'a> = (&'a ViewVisibility, &'a [Sighting]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct LampMap {
    pub(crate) tile: Tile,
    /// No other map has it. A lamp may get its old tile back after another has drawn there.
    serial: u64,
}

#[derive(Debug, Default)]
pub(crate) struct LampMaps {
    atlas: Atlas,
    /// By the light's row. One that is out of view stays until its room is needed.
    maps: BTreeMap<u32, LampMap>,
    /// The rows of the lamps in view, each with the level that it should have, the largest first.
    wanted: Vec<(u32, u32)>,
    /// Of those, how many have a smaller map than that or none, for want of room.
    pub(crate) shrunk: u64,
    /// The same rows in order, each with a bit for each face that receivers in view need.
    in_view: Vec<(u32, u8)>,
}

impl LampMaps {
    pub(super) fn new(atlas: Atlas) -> Self {
        Self { atlas, ..Self::default() }
    }

    pub(super) fn atlas_size(&self) -> [u32; 2] {
        self.atlas.size()
    }

    pub(crate) fn of(&self, row: u32) -> Option<LampMap> {
        self.maps.get(&row).copied()
    }

    /// The rows of the lamps in view, the largest first.
    pub(crate) fn in_view(&self) -> impl ExactSizeIterator<Item = u32> {
        self.wanted.iter().map(|&(row, _)| row)
    }

    fn place_in_view(&self, row: u32) -> Option<usize> {
        self.in_view.binary_search_by_key(&row, |&(own, _)| own).ok()
    }

    /// A bit for each face of the light in this row that the frame needs.
    pub(crate) fn faces_of(&self, row: u32) -> u8 {
        self.place_in_view(row).map_or(0, |at| self.in_view[at].1)
    }

    /// A baseline culls no casters by their receivers, and so needs every face of the same lamps.
    pub(super) fn update<'a>(
        &mut self,
        world: &World,
        views: impl Iterator<Item = LitView<'a>> + Clone,
        is_culled: bool,
    ) {
        self.find_wanted(world, views.clone());
        self.give_tiles();
        for (flood, sighting) in views.flat_map(|(flood, sightings)| sightings.iter().map(move |own| (flood, own))) {
            if let Some((map, at)) = self.of(sighting.row).zip(self.place_in_view(sighting.row)) {
                let needed = || faces_needed(sighting.light(world), map.tile.side(), flood, sighting.lit);
                self.in_view[at].1 |= if is_culled { needed() } else { ALL_FACES };
            }
        }
    }

    fn give_tiles(&mut self) {
        let needs = |less: u32| {
            self.wanted.iter().take(MOST_MAPS).map(|&(_, level)| places(level.saturating_sub(less))).sum::<u32>()
        };
        let less = (0..).find(|&less| needs(less) <= places(self.atlas.level)).unwrap_or(0);
        for (rank, &(row, level)) in self.wanted.iter().enumerate() {
            let level = level.saturating_sub(less);
            let fits = |tile: Tile| tile.level + LEEWAY >= level && (tile.level <= level || less == 0);
            if let Some(map) = self.maps.get(&row).filter(|map| rank >= MOST_MAPS || !fits(map.tile)) {
                self.atlas.give_back(map.tile);
                self.maps.remove(&row);
            }
        }
        self.shrunk = 0;
        for rank in 0..self.wanted.len() {
            let (row, best) = self.wanted[rank];
            if rank < MOST_MAPS && !self.maps.contains_key(&row) {
                let tile = (0..=best.saturating_sub(less)).rev().find_map(|level| self.make_room(level));

                self.maps.extend(tile.map(|tile| (row, LampMap { tile, serial: next_generation() })));
            }
            let tile = self.maps.get(&row).map(|map| map.tile);
            let least = if less == 0 { best.saturating_sub(LEEWAY) } else { best };
            self.shrunk += u64::from(tile.is_none_or(|tile| tile.level < least));
        }
    }

    /// It takes the room of lamps that are out of view.
    fn make_room(&mut self, level: u32) -> Option<Tile> {
        loop {
            if let Some(tile) = self.atlas.take(level) {
                return Some(tile);
            }
            let row = *self.maps.keys().find(|row| self.place_in_view(**row).is_none())?;
            self.atlas.give_back(self.maps.remove(&row)?.tile);
        }
    }

    fn find_wanted<'a>(&mut self, world: &World, views: impl Iterator<Item = LitView<'a>>) {
        self.wanted.clear();
        for (ViewVisibility { projection, .. }, sightings) in views {
            let focus =
                (f64::from(projection.camera.size[1]) / (projection.window[3] - projection.window[2])).max(LEAST_FOCUS);
            for sighting in sightings {
                let &Light { position, range, .. } = sighting.light(world);
                let across = 2.0 * focus * range / position.distance(projection.eye()).max(range);
                let level = (across * TEXELS_A_PIXEL / f64::from(LEAST_SHADOW_SIDE)).log2().round() as u32;
                self.wanted.push((sighting.row, level.min(self.atlas.level - 1)));
            }
        }
        self.wanted.sort_unstable_by_key(|&(row, level)| (row, !level));
        self.wanted.dedup_by_key(|&mut (row, _)| row);
        self.in_view.clear();
        self.in_view.extend(self.wanted.iter().map(|&(row, _)| (row, 0)));
        self.wanted.sort_unstable_by_key(|&(row, level)| (!level, row));
    }
}
