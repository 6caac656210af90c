//! From a description to a level.

use glam::{DVec3, Vec3};

use super::description::Description;
use super::doors::DoorParts;
use super::limits::Budgets;
use super::markup::mirrors::Mirrors;
use super::markup::roles::Role;
use super::markup::rooms::Rooms;
use super::markup::shapes::Shapes;
use super::markup::{declarations, linking, membership, portals, props};
use super::objects::{self, Drawn, Library};
use super::problem::{At, Problem};
use super::up::Up;
use super::{coplanar, fittings, panes, scale, upright};
use crate::jobs::Workers;
use crate::level::{Fault, Level, Nodes, Severity};
use crate::world::{World, WorldBuilder};

/// Haze takes two thirds of a colour at no less than this many times a model's size.
const CLEAR_SIZES: f64 = 8.0;

/// A level with the cells that the markup gives, or else with the outdoors alone.
pub(crate) fn build(description: Description, workers: &Workers) -> Result<Level, Problem> {
    puffin::profile_function!();
    let Description { mut hierarchy, mut models, materials, textures, space, up, spaces, stored, mut faults } =
        description;
    match (up, space) {
        (Some(Up::Z), None) => upright::stand(Up::Z, &mut hierarchy, &mut models),
        (Some(Up::Z), Some(_)) => faults.push(upright::ignored()),
        _ => {}
    }
    let (stored, budgets) = (stored.as_ref(), &Budgets::default());
    let shapes = Shapes { models: &models, budgets };

    // What each node is for.
    let roles = props::roles_without_false_rooms(&hierarchy, shapes, stored.is_some(), &mut faults)?;
    let mirrors = Mirrors::find(&hierarchy, &roles, shapes, &mut faults)?;
    let drawn = roles.nodes.iter().filter(|placed| placed.role == Role::Drawn && !mirrors.has(placed));
    let drawn: Vec<Drawn> = drawn.filter_map(|placed| Some((placed, placed.node.model?))).collect();
    objects::count(&drawn, &models, budgets)?;
    if up.is_none() && space.is_none() {
        faults.extend(upright::doubt(objects::all(&drawn, &models)));
    }
    let space = space.unwrap_or_else(|| scale::judge(objects::all(&drawn, &models)));

    // Cells and portals.
    let mut builder = WorldBuilder::new(space).with_workers(workers.clone());
    let declared = declarations::declared(&roles, shapes, space, &mut faults)?;
    let rooms = Rooms::add(&roles, shapes, &declared, stored, &mut builder, &mut faults)?;
    let openings = portals::resolve(declared, &rooms, space, budgets, &mut faults)?;
    let mut states = linking::add(openings, budgets, &mut builder, &mut faults)?;
    if rooms.is_empty() {
        faults.push(no_portals(hierarchy.nodes.iter().any(|node| node.is_markup)));
    }
    if rooms.is_empty() || stored.is_some_and(|level| level.outdoors) {
        builder.add_outdoors();
    }
    if let Some(tree) = stored.and_then(|level| level.tree.as_ref()) {
        rooms.set_bsp(tree, &mut builder).at("the node tree")?;
    }

    // What stands in them.
    // Both look at only so many copies, of which a field of grass must not take all.
    let mut fewest_first = drawn.clone();
    fewest_first.sort_by_key(|(placed, _)| placed.copies().len());
    if stored.is_none() {
        panes::cut(&fewest_first, &mut models, &materials, space);
    }
    coplanar::rank(&fewest_first, &mut models, &materials, space, workers);
    let mut doors = DoorParts::new(&hierarchy, !rooms.is_empty(), stored);
    let naming = Library::new(models, materials, textures).place(&drawn, &rooms, budgets, &mut doors, &mut builder)?;
    let names = naming.finish(&mut faults);
    mirrors.add(&rooms, &mut builder)?;
    fittings::add_lamps(&roles.nodes, stored.is_some(), &mut builder)?;

    // The cells of each object.
    let (mut draft, mut nodes) = (builder.draft(), Nodes::default());
    if stored.is_none() && !rooms.is_empty() {
        nodes = labels(&drawn, &rooms);
        membership::widen(&mut draft, &names, &nodes, workers, &mut faults);
    }

    let mut world = draft.finish();
    world.names = names;
    states.shut.into_iter().try_for_each(|portal| world.set_portal_open(portal, false)).map_err(Problem::new)?;
    let parts = doors.finish(&mut states.doors);
    world.hang_doors(parts, &states.doors);
    match stored {
        Some(level) => *world.environment_mut() = level.environment,
        None => infer_environment(&mut world, fittings::sun(&roles.nodes), !rooms.is_empty()),
    }
    faults.extend(Fault::of_crowded_rooms(&world.layout));
    let mut level = Level { spawns: fittings::viewpoints(&roles.nodes), faults, nodes, spaces, ..world.into() };
    level.judge_found_cells();
    Ok(level)
}

fn labels(drawn: &[Drawn], rooms: &Rooms) -> Nodes {
    let label = |(placed, _): &Drawn| match placed.room.and_then(|room| rooms.get(room)) {
        Some(room) => format!("{} of room {:?}", placed.label, room.name),
        None => placed.label.to_string(),
    };
    drawn.iter().map(label).collect()
}

fn infer_environment(world: &mut World, sun: Option<(Vec3, Vec3)>, has_rooms: bool) {
    let metres = world.bounds().size().max(DVec3::ZERO).length() / world.space().metre();
    let environment = world.environment_mut();
    environment.haze_distance = environment.haze_distance.max((metres * CLEAR_SIZES) as f32);
    match sun {
        Some(sun) => (environment.sun_direction, environment.sun) = sun,
        None if !has_rooms => environment.raise_sun(),
        None => {}
    }
}

fn no_portals(reads_markup: bool) -> Fault {
    let problem = "this level has no rooms and NO PORTALS: it is one outdoor cell, culled by the frustum alone";
    let remedy = match reads_markup {
        true => "have its cells found, or name nodes NAME-room and DEST-portal, as docs/blender.md describes",
        false => "have its cells found",
    };
    Fault::new(Severity::Warning, "no-portals", "", problem, remedy)
}
