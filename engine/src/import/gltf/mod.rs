//! glTF and GLB, with room markup. `docs/blender.md` describes what is read.

mod accessor;
mod attributes;
mod carving;
mod compression;
mod declarations;
pub(crate) mod extras;
mod file;
pub(crate) mod fittings;
mod limits;
mod linking;
pub(crate) mod markup;
pub(crate) mod materials;
mod membership;
mod mirrors;
mod objects;
mod portals;
mod pose;
pub(crate) mod primitives;
mod props;
mod rooms;
mod scene;
mod schema;
mod shapes;
mod soup;
mod survey;

use file::File;
use mirrors::Mirrors;
use objects::Models;
use rooms::Rooms;
use shapes::Shapes;

use super::{At, Problem, Source, plain};
use crate::level::Level;
use crate::world::WorldBuilder;

pub(super) fn import(source: &Source) -> Result<Level, Problem> {
    puffin::profile_function!();
    let file = File::parse(source)?;
    let (shapes, mut faults) = (Shapes::new(&file), Vec::from_iter(file.fault()));
    let scene = props::flatten_without_false_rooms(&file, &shapes, &mut faults)?;
    let mut builder = WorldBuilder::default();
    let mirrors = Mirrors::find(&scene, &file, &shapes, &mut faults)?;
    let models = Models::add(&file, &scene, &mirrors, &mut builder, &mut faults)?;
    let space = match &file.exported {
        Some(root) => root.space()?,
        None => models.space(&file, &builder),
    };
    builder.set_space(space);

    let declared = declarations::declared(&file, &scene, &shapes, space, &mut faults)?;
    let rooms = Rooms::add(&file, &scene, &shapes, &declared, &mut builder, &mut faults)?;
    let openings = portals::resolve(&file, declared, &rooms, space, &mut faults)?;
    let shut = linking::add(&file, openings, &mut builder, &mut faults)?;
    let nodes = models.place(&file, &rooms, &mut builder)?;
    mirrors.add(&file, &rooms, &mut builder)?;
    let sun = fittings::add_lights(&file, &scene.nodes, &mut builder)?;

    let has_rooms = rooms.all().next().is_some();
    if !has_rooms {
        let remedy = "have its cells found, or name nodes NAME-room and DEST-portal, as docs/blender.md describes";
        faults.push(plain::no_portals(remedy));
    }
    if !has_rooms || file.exported.as_ref().is_some_and(|root| root.outdoors) {
        builder.add_outdoors();
    }
    if let Some(tree) = file.exported.as_ref().and_then(|root| root.tree.as_ref()) {
        rooms.set_node_tree(tree, &mut builder).at("the node tree")?;
    }

    let mut world = builder.build();
    if file.exported.is_none() {
        membership::widen(&mut world, &nodes, &mut faults);
        plain::thin_haze(&mut world);
    }
    shut.into_iter().try_for_each(|portal| world.set_portal_open(portal, false)).map_err(Problem::new)?;
    let environment = world.environment_mut();
    match (&file.exported, sun) {
        (Some(root), _) => *environment = root.environment,
        (None, Some(sun)) => (environment.sun_direction, environment.sun) = sun,
        (None, None) if !has_rooms => environment.raise_sun(),
        (None, None) => {}
    }
    Ok(Level { spawns: fittings::viewpoints(&file, &scene.nodes)?, faults, nodes, ..world.into() })
}
