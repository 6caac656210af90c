//! Chooses a design for each plot, and puts the house up.

use std::ops::Range;

use glam::{DAffine3, DVec2, DVec3, IVec2, dvec2};

use super::DUNGEON_CELLS;
use super::facade::Facade;
use super::house::House;
use super::land::KERB;
use super::scenery::Landscape;
use super::streets::{Plot, plots, station};
use crate::generate::craft::color;
use crate::generate::props::home::{BARREL, CRATE};
use crate::generate::props::outdoor::BUSH;
use crate::generate::site::{Site, stance};
use crate::generate::{between, pick};
use crate::sim::Node;
use crate::world::{CellId, MeshId, Object, WorldError};

/// Every mix of two roofs and seven heights. The tower's design comes after them.
const DESIGNS: u32 = 14;
/// Beyond the square.
const TOWER_PLOT: Plot = Plot { station: IVec2::new(3, 0), side: -1.0 };
/// The fewest cells that any design has.
const FEWEST_CELLS: usize = 2;
const STONES: &[u32] = &[0xfff0d8, 0xf0e4d4, 0xf8dcb8];
const PLASTERS: &[u32] = &[0xffffff, 0xfff0d0, 0xffdca0, 0xf8c8b0, 0xe4ecf4, 0xffe8c0];
const TILES: &[u32] = &[0xc07050, 0xa86048, 0xd08c60, 0x78808c, 0x986c58];
const SMOKING_SHARE: f64 = 0.6;

struct Design {
    house: House,
    /// Each with the tints that it may have.
    shell: Vec<(MeshId, &'static [u32])>,
    /// The points that cast its shadow.
    silhouette: Vec<DVec3>,
    flue: Option<DVec3>,
}

/// A house that stands.
pub(super) struct Built {
    /// The cellar is the first.
    pub(super) rooms: Range<usize>,
    pub(super) shell: Vec<Object>,
    /// Its chimney, if that smokes.
    pub(super) flue: Option<DVec3>,
}

pub(super) struct Builders {
    designs: Vec<Design>,
}

impl Builders {
    pub(super) fn new(site: &mut Site) -> Result<Self, WorldError> {
        let houses: Vec<_> =
            (0..DESIGNS).map(|number| House::new(number, &mut site.rng)).chain([House::tower()]).collect();
        let draw = |house: House| {
            let Facade { stone, framing, roof, trim, flue } = Facade::new(&house);
            let silhouette =
                [&stone, &roof].iter().flat_map(|shape| &shape.mesh().positions).map(|at| at.as_dvec3()).collect();
            let parts = [(stone, STONES), (framing, PLASTERS), (roof, TILES), (trim, &[0xffffff])];
            let shell = parts.iter().map(|(shape, tints)| Ok((site.workshop.add(shape)?, *tints)));
            Ok(Design { house, shell: shell.collect::<Result<_, WorldError>>()?, silhouette, flue })
        };
        Ok(Self { designs: houses.into_iter().map(draw).collect::<Result<_, WorldError>>()? })
    }

    /// A plot and a design for each house: `count` of them, or as many as leave the dungeon its
    /// share of the recipe's cells.
    pub(super) fn commission(&self, site: &mut Site, count: Option<usize>) -> Vec<(Plot, usize)> {
        let cells = site.recipe.cells.unwrap_or(0);
        let mut spare =
            if count.is_some() { usize::MAX } else { cells.saturating_sub(2 + DUNGEON_CELLS.min(cells / 8)) };
        let mut houses = Vec::new();
        for plot in plots(count.unwrap_or(cells / FEWEST_CELLS + 1)) {
            // The first house is the one that the spawn points and the tour count on.
            let mut common = if houses.is_empty() { 0 } else { site.rng.u32(..DESIGNS) };
            // The main street has no cottages.
            common += u32::from(plot.station.y == 0 && self.designs[common as usize].house.storeys == 1);
            let design = if plot == TOWER_PLOT { DESIGNS } else { common } as usize;
            let needed = self.designs[design].house.cells();
            if needed > spare && !houses.is_empty() {
                break;
            }
            spare = spare.saturating_sub(needed);
            houses.push((plot, design));
        }
        houses
    }

    /// `street` is the node in front of the plot.
    pub(super) fn build(
        &self,
        site: &mut Site,
        landscape: &mut Landscape,
        plot: Plot,
        design: usize,
        street: Node,
    ) -> Result<Built, WorldError> {
        let (Design { house, shell, silhouette, flue }, land) = (&self.designs[design], &landscape.land);
        let setback = KERB.y + between(&mut site.rng, -0.1, 0.3);
        let front = station(plot.station) + DVec2::Y * plot.side * setback;
        let middle = front + DVec2::Y * plot.side * house.depth / 2.0;
        // The ground floor clears the highest corner, so the ground runs through the cellar.
        let corners =
            [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)].map(|(x, y)| dvec2(x * house.width, y * house.depth));
        let floor =
            corners.map(|corner| land.point(middle + corner / 2.0).y).into_iter().fold(f64::MIN, f64::max) + 0.14;
        let facing = DVec3::Y.cross(land.along(front)) * plot.side;
        let on_land = stance(land.point(front).with_y(floor) - facing * house.depth / 2.0, facing);
        let place = DAffine3::from_translation(site.recipe.origin) * on_land;

        let first = site.room_count();
        if let Some(doorstep) = house.build(site, place, first + 1)? {
            let kerb = site.ways.position(doorstep) + facing;
            let kerb = site.ways.add_node(kerb.with_y(land.point(front).y));
            site.ways.link(doorstep, kerb, None);
            site.ways.link(kerb, street, None);
        }
        landscape.cast_shadow(middle, silhouette.iter().map(|&point| on_land.transform_point3(point)));
        let beside = front + dvec2(-plot.side * (house.width / 2.0 - 0.5), -plot.side * 0.55);
        let (prop, turn) = (pick(&mut site.rng, &[&BUSH, &BUSH, &BARREL, &CRATE]), site.rng.f64());
        landscape.put(site, prop, beside, turn, 1.0)?;

        let mut tinted = |&(mesh, tints): &(MeshId, &[u32])| {
            Object::new(mesh, place, CellId::OUTDOORS).tinted(color(pick(&mut site.rng, tints)).extend(1.0))
        };
        let shell = shell.iter().map(&mut tinted).collect();
        let flue = flue
            .filter(|_| site.rng.f64() < SMOKING_SHARE || plot.station.y == 0)
            .map(|flue| place.transform_point3(flue));
        Ok(Built { rooms: first..site.room_count(), shell, flue })
    }
}
