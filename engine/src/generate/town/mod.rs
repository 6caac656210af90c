//! A town among hills, with cellars that the ground runs through and a sealed dungeon below.

mod builders;
mod content;
mod facade;
mod house;
mod land;
mod rooms;
mod scenery;
mod streets;

use std::collections::HashMap;

use builders::{Builders, Built};
use content::{Lot, Town};
use glam::{DVec2, DVec3, IVec2, Vec3, dvec2};
use land::{Land, SUN};
use scenery::Landscape;
use streets::station;

use super::craft::Stuff;
use super::dungeon;
use super::recipe::Recipe;
use super::site::{Interiors, Site};
use crate::geometry::Bounds;
use crate::level::{EYE_HEIGHT, Level, Viewpoint};
use crate::sim::{Emitter, Node, Particles, Rain, Streamer};
use crate::world::{Environment, WorldBuilder, WorldError};

const DEFAULT_BUILDINGS: usize = 52;
const DUNGEON_CELLS: usize = 24;
/// Well below the lowest cellar.
const DUNGEON_DEPTH: f64 = 25.0;
/// Even a hamlet has streets this far out, for the first spawn point and the square.
const LEAST_RADIUS: f64 = 32.0;
/// How many chimneys and hearths smoke at once.
const PLUMES: usize = 16;
/// The crossing that the tour starts toward.
const START: IVec2 = IVec2::ZERO;

pub(super) fn generate(recipe: &Recipe, builder: WorldBuilder) -> Result<Level, WorldError> {
    let mut site = Site::new(recipe, builder);
    let builders = Builders::new(&mut site)?;
    let houses =
        builders.commission(&mut site, recipe.buildings.or(recipe.cells.is_none().then_some(DEFAULT_BUILDINGS)));
    let radius = houses.iter().map(|(plot, _)| station(plot.station).length()).fold(LEAST_RADIUS, f64::max);
    let mut landscape = Landscape::new(Land { radius, salt: site.rng.u32(..) }, !recipe.rain);
    let stops = streets::lay_ways(&landscape.land, recipe.origin, &mut site.ways);
    let build = |&(plot, design): &(streets::Plot, usize)| {
        builders.build(&mut site, &mut landscape, plot, design, stops[&plot.station])
    };
    let built = houses.iter().map(build).collect::<Result<Vec<_>, _>>()?;
    landscape.furnish_square(&mut site)?;
    landscape.plant(&mut site)?;
    let chambers = recipe.cells.map_or(DUNGEON_CELLS, |cells| cells.saturating_sub(1 + site.room_count()).max(1));
    let chambers = dungeon::dig(&mut site, recipe.origin - DVec3::Y * DUNGEON_DEPTH, chambers)?;

    let spawns = spawns(&site, &landscape.land, built[0].rooms.start, chambers.start);
    site.plan_tour(&itinerary(&site, &stops, &built));
    let flues: Vec<_> = built.iter().filter_map(|house| house.flue).collect();
    let lots = built.into_iter().map(|house| Lot::Rooms(house.rooms, house.shell));
    let lots = lots
        .chain(chambers.map(|room| Lot::Rooms(room..room + 1, Vec::new())))
        .chain(landscape.land.tiles().map(Lot::Tile));
    let (grass, cobbles) = (site.workshop.material(Stuff::Grass)?, site.workshop.material(Stuff::Cobbles)?);
    let mut town = Town {
        origin: recipe.origin,
        lots: lots.collect(),
        landscape,
        interiors: Interiors::default(),
        grass,
        cobbles,
    };
    let weather = PLUMES * Particles::PER_EMITTER + if recipe.rain { Rain::MOVERS } else { 0 };
    let outdoors = if recipe.objects.is_some() { town.outdoor_objects(&site.workshop.builder) } else { 0 };
    town.interiors = site.fit_out(outdoors + weather)?;
    open(site, town, spawns, &flues)
}

/// Fills the town, or hands it to a streamer, and lights its fires.
fn open(mut site: Site, town: Town, spawns: Vec<Viewpoint>, flues: &[DVec3]) -> Result<Level, WorldError> {
    let (recipe, eye) = (site.recipe, spawns[0].eye);
    for at in 0..town.lots.len() {
        match recipe.stream {
            None => town.fill(at, &mut site.workshop.builder)?,
            Some(_) => add_region(&mut site, &town, &town.lots[at])?,
        }
    }
    let puff = Particles::smoke_mesh(&mut site.workshop.builder)?;
    let streaks = recipe.rain.then(|| Rain::mesh(&mut site.workshop.builder)).transpose()?;
    let hearths = std::mem::take(&mut site.fires);
    let mut level = site.finish(spawns)?;
    let world = &mut level.world;
    set_sky(world.environment_mut(), recipe);
    if let Some(radius) = recipe.stream {
        let mut streamer = Streamer::new(radius, move |content| town.fill(content.region().index(), content));
        streamer.settle(world, eye)?;
        level.simulation.streamer = Some(streamer);
    }

    let mut smoke = Particles::new(world, puff, PLUMES)?;
    for &flue in flues {
        smoke
            .add(Emitter::at(flue).with_drift(DVec3::new(-0.2, 0.6, 0.25), 0.1).with_life(7.0).with_radii(0.35, 1.7))?;
    }
    for hearth in hearths {
        let haze = Vec3::splat(0.5).extend(0.12);
        smoke.add(
            Emitter::at(hearth).with_drift(DVec3::Y * 0.3, 0.2).with_life(6.0).with_radii(0.1, 0.4).with_color(haze),
        )?;
    }
    smoke.step(world, eye)?;
    level.simulation.particles = Some(smoke);
    level.simulation.rain = streaks.map(|mesh| Rain::new(world, mesh, eye)).transpose()?;
    Ok(level)
}

fn add_region(site: &mut Site, town: &Town, lot: &Lot) -> Result<(), WorldError> {
    let (bounds, cells) = match lot {
        Lot::Rooms(rooms, _) => site.extent(rooms.clone()),
        Lot::Tile(tile) => {
            let Bounds { min, max } = town.landscape.land.bounds(*tile);
            (Bounds::new(min + town.origin, max + town.origin), Vec::new())
        }
    };
    site.workshop.builder.add_building_region(bounds, &cells).map(drop)
}

fn set_sky(sky: &mut Environment, recipe: &Recipe) {
    sky.sun_direction = SUN.normalize().as_vec3();
    (sky.sun, sky.ambient, sky.haze_distance) = (Vec3::new(1.3, 1.14, 0.88), Vec3::new(0.44, 0.42, 0.4), 1100.0);
    if recipe.rain {
        (sky.sun, sky.clouds, sky.haze_distance) = (sky.sun * 0.3, 0.95, 260.0);
        (sky.zenith, sky.horizon) = (Vec3::new(0.25, 0.29, 0.36), Vec3::new(0.48, 0.52, 0.57));
    }
    // Haze softens the edge of what is loaded.
    sky.haze_distance = sky.haze_distance.min(recipe.stream.map_or(f32::MAX, |radius| 3.0 * radius as f32));
}

/// The market square, a parlour, its cellar, the dungeon, and the whole town from a hill.
fn spawns(site: &Site, land: &Land, cellar: usize, chamber: usize) -> Vec<Viewpoint> {
    let above = |at: DVec2, height: f64| site.recipe.origin + land.point(at) + DVec3::Y * height;
    vec![
        Viewpoint::new(above(dvec2(-1.0, -17.5), EYE_HEIGHT), above(dvec2(18.0, -1.0), 6.6)),
        site.view(cellar + 2, [-1.0, 0.0, 0.6], [2.0, -0.6, -2.0]),
        site.view(cellar, [0.0; 3], [-1.0, -0.4, -3.0]),
        dungeon::view_of(site, chamber),
        Viewpoint::new(above(dvec2(-0.8, 0.6) * (land.radius + 25.0), 32.0), above(DVec2::ZERO, 0.0)),
    ]
}

/// Along the street into the first house and its cellar, then out to the edges of the town
/// and into a house at each.
fn itinerary(site: &Site, stops: &HashMap<IVec2, Node>, built: &[Built]) -> Vec<Node> {
    let mut itinerary = vec![stops[&START], site.hub(built[0].rooms.start)];
    for direction in [DVec3::X, DVec3::Z, DVec3::NEG_Z, DVec3::NEG_X] {
        let reach = |house: &&Built| site.room(house.rooms.start).place.translation.dot(direction);
        let furthest = built.iter().max_by(|a, b| reach(a).total_cmp(&reach(b)));
        itinerary.extend(furthest.map(|house| site.hub(house.rooms.end - 1)));
    }
    itinerary
}
