//! Gives a streamer the landblocks round the eye: first their cells and portals, and then what is in them.

use std::collections::BTreeMap;

use glam::IVec2;

use super::furnishing::Furnisher;
use super::ground::Painter;
use super::places::{Landblock, OUTDOORS, Region};
use super::site::Site;
use super::store::Store;
use crate::level::Fault;
use crate::sim::ContentSource;
use crate::world::{
    CellId, Content, LoadRule, MaterialCache, PreparedLayout, RegionId, Space, TileRegistry, WorldBuilder, WorldError,
};

/// So many landblocks are drawn on each side of the eye's.
pub(super) const REACH: u32 = 2;

pub(super) struct Supply {
    store: Store,
    painter: Painter,
    origin: Landblock,
    /// A dungeon is a world of its own, and has only its terrain and what stands on that in the one outdoors.
    is_dungeon: bool,
    registry: TileRegistry,
    material_cache: MaterialCache,
    blocks: BTreeMap<u16, LoadedBlock>,
}

/// A landblock that has cells and regions in the world.
struct LoadedBlock {
    site: Site,
    /// For each of its regions, the numbers of its cells, with the outdoors among them.
    regions: Vec<Vec<u16>>,
}

impl Supply {
    pub(super) fn new(store: Store, region: Region, origin: Landblock, is_dungeon: bool) -> Self {
        let (registry, material_cache, blocks) = Default::default();
        Self { store, painter: Painter::new(region), origin, is_dungeon, registry, material_cache, blocks }
    }
}

impl ContentSource for Supply {
    fn layout_around(&mut self, square: IVec2) -> Result<PreparedLayout, WorldError> {
        // One further than is drawn, since what is clear of every room must be so of those next door.
        let reach = if self.is_dungeon { 0 } else { REACH as i32 + 1 };
        let steps = (-reach..=reach).flat_map(|x| (-reach..=reach).map(move |y| IVec2::new(x, y)));
        let squares = steps.map(|step| square.saturating_add(self.origin.square() + step));
        let keys: Vec<_> = squares.filter_map(Landblock::at).map(|landblock| landblock.0).collect();
        self.blocks.retain(|key, _| keys.contains(key));
        let layout = self.registry.layout_of(Space::METRES_Z_UP, !self.is_dungeon, &keys, |key| {
            self.store.renew_budget();
            let mut builder = WorldBuilder::new(Space::METRES_Z_UP);
            let site = Site::read(&mut self.store, Landblock(key), self.origin);
            let block = LoadedBlock::new(site, self.origin, self.is_dungeon, &mut self.store, &mut builder);
            self.blocks.insert(key, block);
            builder
        });
        layout.gone().iter().for_each(|&region| self.material_cache.release(region));
        Fault::of_crowded_rooms(layout.layout()).for_each(|fault| self.store.tell_once(fault));
        Ok(layout)
    }

    fn fill(&mut self, content: &mut Content) -> Result<(), WorldError> {
        let (key, tile, own) = self.registry.owner_of(content.region()).ok_or(WorldError::Unknown("region"))?;
        let LoadedBlock { site, regions } = &self.blocks[&key];
        self.store.renew_budget();
        let mut furnisher = Furnisher::new(&mut self.store, &mut self.material_cache, content, site);
        for number in &regions[own.index()] {
            match site.rooms.get(number) {
                Some(room) => furnisher.add_room(*number, room, tile.cell(room.cell)),
                None => furnisher.add_outdoors(&mut self.painter),
            }
        }
        Ok(())
    }

    fn release(&mut self, region: RegionId) {
        self.material_cache.release(region);
    }
}

impl LoadedBlock {
    /// Its outdoors is one region with the rooms that open onto that. Any other room is one of its own.
    fn new(mut site: Site, origin: Landblock, in_dungeon: bool, store: &mut Store, builder: &mut WorldBuilder) -> Self {
        if in_dungeon || !site.is_dungeon {
            site.add_rooms(store, builder);
        }
        site.add_portals(store, builder);
        builder.set_pvs(site.pvs());

        let entered =
            site.info.buildings.iter().flat_map(|building| &building.portals).map(|(portal, _)| portal.beyond);
        let mut open = site.spread(entered, usize::MAX);
        open.retain(|number| site.rooms.contains_key(number));
        open.sort_unstable();
        let sealed = site.rooms.keys().filter(|number| open.binary_search(number).is_err());
        let mut regions: Vec<_> = sealed.map(|&number| vec![number]).collect();
        if !in_dungeon && (site.terrain.is_some() || !site.info.buildings.is_empty()) {
            regions.push([OUTDOORS].into_iter().chain(open).collect());
        }
        for numbers in &regions {
            let need = if numbers[0] == OUTDOORS {
                LoadRule::Square(site.landblock.square() - origin.square())
            } else {
                LoadRule::Listed
            };
            let cells: Vec<CellId> = numbers.iter().filter_map(|number| Some(site.rooms.get(number)?.cell)).collect();
            builder.add_region_for(need, &cells).expect("each room is in one region");
        }
        Self { site, regions }
    }
}
