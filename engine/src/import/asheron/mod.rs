//! The data files of Asheron's Call. `docs/asherons-call.md` says what is read and what is left out.
//!
//! Nothing is read until the eye comes near it, so all but the opening runs on the streamer's thread.

mod container;
mod contents;
mod dungeons;
mod furnishing;
mod ground;
mod places;
mod portals;
mod reader;
mod shapes;
mod site;
mod spawns;
mod store;
mod supply;
mod surfaces;
mod terrain;
mod trees;

use std::path::Path;

use container::{Container, Kind};
use contents::Contents;
use glam::IVec2;
use places::{INFO, LANDBLOCK_SIDE, Landblock, TERRAIN};
use store::{Id, Store};
use supply::Supply;

use super::assets::{find_companion, find_large};
use super::{Assets, At, Problem};
use crate::level::{Fault, Level, Severity};
use crate::sim::{ContentSource, Grid, Streamer};
use crate::world::{Space, WorldBuilder};

const PORTAL_FILE: &str = "client_portal.dat";
const PICTURE_FILE: &str = "client_highres.dat";
const REGION: Id = Id::Portal(0x1300_0000);

pub(super) fn import(path: &Path, assets: &Assets, landblock: Option<u16>) -> Result<Level, Problem> {
    puffin::profile_function!();
    let (teller, late_faults) = crossbeam::channel::unbounded();
    let path = find_large(path, assets)?;
    let cells = Container::open(&path, Kind::Cell)?;
    let open =
        |name| find_companion(&path, name, assets).map(|path| Container::open(&path, Kind::Portal).at(path.display()));
    let no_portal = || Problem::new(format!("there is no {PORTAL_FILE} beside it or in a folder of the assets"));
    let mut store =
        Store::new(cells, open(PORTAL_FILE).ok_or_else(no_portal)??, open(PICTURE_FILE).transpose()?, teller);

    let region = store
        .read(REGION, places::region)
        .and_then(|found| found.ok_or_else(|| Problem::new("there is no such record")));
    let region = region.at(store.label(REGION))?;
    let (origin, faults) = match landblock {
        Some(named) => (Landblock(named), Vec::new()),
        None => pick(&mut store).map(|(landblock, listing)| (landblock, vec![listing]))?,
    };
    let is_dungeon = is_dungeon(&mut store, origin)?;

    let (mut supply, mut world) =
        (Supply::new(store, region, origin, is_dungeon), WorldBuilder::new(Space::METRES_Z_UP).build());
    world.install(&mut supply.layout_around(IVec2::ZERO).map_err(Problem::new)?);
    // The edge of what is loaded fades.
    world.environment_mut().haze_distance = (LANDBLOCK_SIDE * f64::from(supply::REACH + 1)) as f32;
    let mut level = Level { faults, late_faults: Some(late_faults), ..world.into() };
    let grid = Grid { side: LANDBLOCK_SIDE, reach: supply::REACH, centre: IVec2::ZERO };
    level.simulation.streamer = Some(Streamer::with_source(supply, 0.0, Some(grid).filter(|_| !is_dungeon)));

    if is_dungeon {
        level.spawns = spawns::in_dungeon(&level.world);
    } else {
        level.settle(spawns::OVERHEAD).map_err(Problem::new)?;
        level.spawns = spawns::outdoors(&level.world);
    }
    let (eye, cell) = level.spawns.first().map_or((spawns::OVERHEAD, None), |spawn| (spawn.eye, spawn.cell));
    level.settle_in(eye, cell).map_err(Problem::new)?;
    if level.spawns.is_empty() {
        let cause =
            level.faults.last().map(|fault| format!("; {}: {}", fault.place, fault.problem)).unwrap_or_default();
        return Err(Problem::new(format!("no cell of the dungeon {origin} can be read{cause}")));
    }
    Ok(level)
}

/// A landblock to start in, and a warning that says what else there is.
fn pick(store: &mut Store) -> Result<(Landblock, Fault), Problem> {
    let contents = Contents::read(store)?;
    let landblock = contents.best().ok_or_else(|| Problem::new("it has no landblocks"))?;
    let problem = format!("no landblock was named, so this is {landblock}; {contents}");
    Ok((landblock, Fault::new(Severity::Warning, "no-landblock", "", problem, "name one with --landblock")))
}

/// The first landblock must be there, and whole.
fn is_dungeon(store: &mut Store, landblock: Landblock) -> Result<bool, Problem> {
    let [terrain, info] = [TERRAIN, INFO].map(|number| Id::Cell(landblock.id(number)));
    let terrain = store.read(terrain, places::terrain).at(store.label(terrain))?;
    let info = store.read(info, places::info).at(store.label(info))?;
    if terrain.is_none() && info.is_none() {
        return Err(Problem::new(format!("there is no landblock {landblock}; {}", Contents::read(store)?)));
    }
    Ok(dungeons::is_dungeon(store, landblock, terrain.as_ref(), &info.unwrap_or_default()))
}
