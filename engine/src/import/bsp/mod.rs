//! Quake 3 maps.
//!
//! The file has a tree and no portals, so [`cells`] makes a cell of each open leaf and finds
//! the openings between them. [`faces`] makes meshes. For their look, [`script`] reads the
//! shaders, [`flatten`] folds the stages of each into one pass, and [`materials`] adds the light.

mod cells;
mod faces;
mod flatten;
mod lumps;
mod materials;
mod mirrors;
mod patch;
mod pictures;
mod script;
mod sky;

use glam::{DVec3, Vec3};

use self::faces::Faces;
use self::lumps::{Lumps, Model};
use self::mirrors::Mirrors;
use super::entities::{self, Entity};
use super::{At, Problem, Source, limits};
use crate::geometry::Bounds;
use crate::jobs::Workers;
use crate::level::{Level, Viewpoint};
use crate::world::{Space, WorldBuilder};

/// How far a standing player's eye is above the origin of a spawn point.
const EYE_HEIGHT: f64 = 26.0;
const SPAWN_CLASSES: [&str; 6] = [
    "info_player_deathmatch",
    "info_player_start",
    "team_ctf_redplayer",
    "team_ctf_blueplayer",
    "team_ctf_redspawn",
    "team_ctf_bluespawn",
];

pub(super) fn import(source: &Source, workers: &Workers) -> Result<Level, Problem> {
    let lumps = Lumps::read(&source.bytes)?;
    let world = lumps.models.first().ok_or(Problem::new("it has no models, so no world"))?;
    let corners = world.bounds.map(|corner| corner.as_dvec3());
    corners.into_iter().try_for_each(limits::check_point).at("the world's bounds")?;

    let mut builder = WorldBuilder::new(Space::ID_TECH).with_workers(workers.clone());
    let entities = entities::parse(&lumps.entities).collect::<Result<Vec<_>, _>>().at("its entities")?;
    let mut faces = Faces::new(&lumps, source, Mirrors::new(&entities).at("its portal surfaces")?);
    faces.add_model(world, Vec3::ZERO, &mut builder)?;
    let mut spawns = Vec::new();
    for (number, entity) in entities.iter().enumerate() {
        let place = format!("entity {number}");
        if let Some((model, origin)) = brush_model(entity, &lumps).at(&place)? {
            faces.add_model(model, origin.as_vec3(), &mut builder).at(&place)?;
        }
        if SPAWN_CLASSES.contains(&entity.class().as_str()) {
            spawns.push(entity.viewpoint(EYE_HEIGHT).at(&place)?);
        }
    }
    cells::add(&lumps, Bounds::of(corners), faces.objects(), &mut builder)?;

    let mut level = Level::from(builder.build());
    // The first is the default camera, so any that are buried in a wall go last.
    spawns.sort_by_key(|spawn: &Viewpoint| level.world.cell_at(spawn.eye).is_none());
    level.spawns = spawns;
    level.faults = faces.into_faults();
    Ok(level)
}

/// Maps swap parts for each kind of game, and would show them all at once.
fn is_in_free_for_all(entity: &Entity) -> bool {
    let is_barred = entity.get("notfree").is_some_and(|flag| flag.trim().parse().is_ok_and(|flag: f64| flag != 0.0));
    !is_barred && entity.get("gametype").is_none_or(|kinds| kinds.to_ascii_lowercase().contains("ffa"))
}

/// The door, lift or other part of the map that an entity shows, and where.
fn brush_model<'a>(entity: &Entity, lumps: &'a Lumps) -> Result<Option<(&'a Model, DVec3)>, Problem> {
    let number = entity.get("model").and_then(|name| name.strip_prefix('*')?.trim().parse().ok());
    match number {
        Some(number) if number != 0 && !entity.class().starts_with("trigger_") && is_in_free_for_all(entity) => {
            Ok(Some((lumps::row(&lumps.models, number, "model")?, entity.origin()?)))
        }
        _ => Ok(None),
    }
}
