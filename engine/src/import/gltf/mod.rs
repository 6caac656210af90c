//! glTF and GLB, with room markup. `docs/blender.md` describes what is read.

mod accessor;
mod compression;
mod declarations;
pub(crate) mod extras;
mod file;
pub(crate) mod fittings;
mod limits;
mod linking;
pub(crate) mod markup;
pub(crate) mod materials;
mod objects;
mod portals;
pub(crate) mod primitives;
mod rooms;
mod scene;
mod schema;
mod shapes;

use file::File;
use rooms::Rooms;
use scene::Scene;
use shapes::Shapes;

use super::{At, Problem, Source};
use crate::level::{Fault, Level, Severity};
use crate::world::WorldBuilder;

pub(super) fn import(source: &Source) -> Result<Level, Problem> {
    puffin::profile_function!();
    let file = File::parse(source)?;
    let (scene, shapes) = (Scene::flatten(&file.json)?, Shapes::new(&file));
    let (mut builder, mut faults) = (WorldBuilder::default(), Vec::new());

    let declared = declarations::declared(&file, &scene, &shapes, &mut faults)?;
    let rooms = Rooms::add(&file, &scene, &shapes, &declared, &mut builder, &mut faults)?;
    let openings = portals::resolve(&file, declared, &rooms, &mut faults)?;
    let shut = linking::add(&file, openings, &mut builder, &mut faults)?;
    objects::add(&file, &scene.nodes, &rooms, &mut builder, &mut faults)?;
    let sun = fittings::add_lights(&file, &scene.nodes, &mut builder)?;

    let has_rooms = rooms.all().next().is_some();
    if !has_rooms {
        let problem = "this level has no rooms and NO PORTALS: it is one outdoor cell, culled by the frustum alone";
        let remedy = "have its cells found, or name nodes NAME-room and DEST-portal, as docs/blender.md describes";
        faults.push(Fault::new(Severity::Warning, "no-portals", "", problem, remedy));
    }
    if !has_rooms || file.exported.as_ref().is_some_and(|root| root.outdoors) {
        builder.add_outdoors();
    }
    if let Some(tree) = file.exported.as_ref().and_then(|root| root.tree.as_ref()) {
        rooms.set_node_tree(tree, &mut builder).at("the node tree")?;
    }

    let mut world = builder.build();
    shut.into_iter().try_for_each(|portal| world.set_portal_open(portal, false)).map_err(Problem::new)?;
    let environment = world.environment_mut();
    match (&file.exported, sun) {
        (Some(root), _) => *environment = root.environment,
        (None, Some(sun)) => (environment.sun_direction, environment.sun) = sun,
        (None, None) if !has_rooms => environment.raise_sun(),
        (None, None) => {}
    }
    Ok(Level { spawns: fittings::viewpoints(&file, &scene.nodes)?, faults, ..world.into() })
}
