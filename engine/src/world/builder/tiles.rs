//! Cells and portals that come and go.
//!
//! A world too large to hold is cut into tiles, which only the outdoors joins. The loader links
//! those round the eye into one layout, and the world takes that between two frames. A tile
//! keeps its cells' and regions' numbers while it stays, so what is loaded in it needs no change.

use std::collections::BTreeMap;
use std::ops::Range;

use glam::DVec3;

use super::WorldBuilder;
use crate::geometry::Bounds;
use crate::jobs::Workers;
use crate::world::cells::linking::{HalfPortal, link};
use crate::world::stream::install::{Change, PreparedLayout};
use crate::world::stream::regions::{LoadRule, Region};
use crate::world::table::allocator::RowAllocator;
use crate::world::{CellId, PortalId, Pvs, RegionId, Space, Volume};

/// The cells, portals and regions of one part of a world.
#[derive(Debug)]
pub(crate) struct Tile {
    builder: WorldBuilder,
    /// Its rows in the world. Those of cells do not count the outdoors.
    cells: Range<u32>,
    regions: Range<u32>,
}

/// The tiles that are there, by their keys.
#[derive(Debug, Default)]
pub(crate) struct TileRegistry {
    tiles: BTreeMap<u16, Tile>,
    free_cells: RowAllocator,
    free_regions: RowAllocator,
    /// The most rows of cells there have been. Tables that follow their number then seldom change.
    most_cells: u32,
}

impl Tile {
    /// The world's number for one of its builder's cells.
    pub(crate) fn cell(&self, own: CellId) -> CellId {
        if own.is_outdoors() { own } else { CellId(own.0 + self.cells.start) }
    }

    fn region(&self, own: RegionId) -> RegionId {
        RegionId(own.0 + self.regions.start)
    }

    fn regions(&self) -> impl Iterator<Item = RegionId> + use<> {
        self.regions.clone().map(RegionId)
    }

    fn add_to(&self, whole: &mut WorldBuilder, lists: &mut [Box<[CellId]>], outdoor_list: &mut Vec<CellId>) {
        let (own, cells) = (&self.builder.layout, &mut whole.layout.cells);
        let list = |from: CellId| own.pvs.iter().flat_map(move |pvs| pvs.list(from)).map(|&cell| self.cell(cell));
        for room in own.cell_ids().filter(|cell| !cell.is_outdoors()) {
            let (from, cell, first) = (room.index(), self.cell(room), cells.planes.len() as u32);
            let to = cell.index();
            cells.planes.extend(own.cells.volume(room));
            cells.volumes[to] = first..cells.planes.len() as u32;
            (cells.bounds[to], cells.centres[to]) = (own.cells.bounds[from], own.cells.centres[from]);
            cells.regions[to] = own.cells.regions[from].map(|region| self.region(region));
            cells.names[to].clone_from(&own.cells.names[from]);
            cells.seen_outside.extend(own.cells.seen_outside.get(&room).map(|&is_seen| (cell, is_seen)));
            cells.layers.extend(own.cells.layers.get(&room).map(|&layer| (cell, layer)));
            lists[to] = list(room).collect();
        }
        cells.crowded.extend(own.cells.crowded.iter().map(|&room| self.cell(room)));
        outdoor_list.extend(list(CellId::OUTDOORS));
        whole.layout.has_outdoors |= own.has_outdoors;
        whole.half_portals.extend(self.builder.half_portals.iter().map(|half_portal| HalfPortal {
            id: PortalId(half_portal.id.0 + whole.portal_count),
            owner: self.cell(half_portal.owner),
            beyond: self.cell(half_portal.beyond),
            ..half_portal.clone()
        }));
        whole.portal_count += self.builder.portal_count;
        for (id, region) in self.regions().zip(&self.builder.regions) {
            let cells = region.cells.iter().map(|&cell| self.cell(cell)).collect();
            whole.regions[id.index()] = Region { cells, ..*region };
        }
    }
}

impl TileRegistry {
    /// The key of the tile that has a region, the tile, and its builder's number for the region.
    pub(crate) fn owner_of(&self, region: RegionId) -> Option<(u16, &Tile, RegionId)> {
        let (&key, tile) = self.tiles.iter().find(|(_, tile)| tile.regions.contains(&region.0))?;
        Some((key, tile, RegionId(region.0 - tile.regions.start)))
    }

    /// The layout of just these tiles. `make` gives those that are new, with lists as their PVS.
    pub(crate) fn layout_of(
        &mut self,
        space: Space,
        has_outdoors: bool,
        keys: &[u16],
        mut make: impl FnMut(u16) -> WorldBuilder,
    ) -> PreparedLayout {
        let mut gone = Vec::new();
        for (_, tile) in self.tiles.extract_if(.., |key, _| !keys.contains(key)) {
            gone.extend(tile.regions());
            self.free_cells.give_back(tile.cells);
            self.free_regions.give_back(tile.regions);
        }
        for &key in keys {
            self.tiles.entry(key).or_insert_with(|| {
                let mut builder = make(key);
                builder.link(&Workers::new(1));
                let cells = self.free_cells.take(builder.layout.cells.len() - 1);
                self.most_cells = self.most_cells.max(cells.end);
                Tile { cells, regions: self.free_regions.take(builder.regions.len()), builder }
            });
        }
        let WorldBuilder { mut layout, half_portals, regions, .. } = self.join(space);
        layout.has_outdoors |= has_outdoors;
        link(&mut layout, &half_portals);
        let rooms = (1..=self.most_cells).map(CellId).filter(|&cell| layout.has(cell));
        layout.present = Some([CellId::OUTDOORS].into_iter().chain(rooms).collect());
        let bounds = regions.iter().map(|region| region.bounds).fold(Bounds::EMPTY, Bounds::union);
        PreparedLayout::new(layout, regions, &[], bounds, Change::Shifted { gone })
    }

    fn join(&self, space: Space) -> WorldBuilder {
        let mut whole = WorldBuilder::new(space);
        (0..self.most_cells).for_each(|_| _ = whole.push_cell(&Volume::in_tree(Bounds::EMPTY, DVec3::ZERO)));
        let regions = self.tiles.values().map(|tile| tile.regions.end).max().unwrap_or(0);
        let vacant = Region { bounds: Bounds::EMPTY, cells: Vec::new(), has_shell: false, rule: LoadRule::Never };
        whole.regions = vec![vacant; regions as usize];
        let (mut lists, mut outdoor_list) = (vec![Box::default(); whole.layout.cells.len()], Vec::new());
        self.tiles.values().for_each(|tile| tile.add_to(&mut whole, &mut lists, &mut outdoor_list));
        outdoor_list.sort_unstable();
        lists[0] = outdoor_list.into();
        whole.set_pvs(Pvs::Lists(lists));
        whole
    }
}
