//! What the importers of models share: those are triangles and materials, with no cells of their own.

use glam::{DAffine3, DVec3};

use super::Problem;
use crate::level::{Fault, Level, Severity};
use crate::world::{CellId, MeshId, Object, World, WorldBuilder};

/// A mesh is moved to the origin if it is further from there than this, and than its own size.
const FAR: f64 = 1024.0;
/// Haze takes two thirds of a colour at no less than this many times a model's size.
const CLEAR_SIZES: f64 = 8.0;

/// Survey coordinates would cost the vertex shader its precision, so they go into the transform,
/// which is made relative to the eye exactly. The origin is a vertex's own value, so that
/// subtracting it rounds nothing, and neighbouring meshes still meet.
pub(super) fn origin_for(positions: &[DVec3]) -> DVec3 {
    let extremes = |pick: fn(DVec3, DVec3) -> DVec3| positions.iter().copied().reduce(pick).unwrap_or_default();
    let (min, max) = (extremes(DVec3::min), extremes(DVec3::max));
    let nearest = DVec3::ZERO.max(min).min(max);
    DVec3::select(nearest.abs().cmpgt((max - min).max(DVec3::splat(FAR))), nearest, DVec3::ZERO)
}

/// A level of one outdoor cell.
pub(super) fn level(
    mut builder: WorldBuilder,
    objects: &[(MeshId, DAffine3)],
    mut faults: Vec<Fault>,
) -> Result<Level, Problem> {
    builder.add_outdoors();
    for &(mesh, place) in objects {
        builder.add_object(Object::new(mesh, place, CellId::OUTDOORS)).map_err(Problem::new)?;
    }
    let mut world = builder.build();
    world.environment_mut().raise_sun();
    thin_haze(&mut world);
    faults.push(no_portals("have its cells found"));
    Ok(Level { faults, ..world.into() })
}

pub(super) fn thin_haze(world: &mut World) {
    let metres = world.bounds().size().max(DVec3::ZERO).length() / world.space().metre();
    let haze = &mut world.environment_mut().haze_distance;
    *haze = haze.max((metres * CLEAR_SIZES) as f32);
}

pub(super) fn no_portals(remedy: &str) -> Fault {
    let problem = "this level has no rooms and NO PORTALS: it is one outdoor cell, culled by the frustum alone";
    Fault::new(Severity::Warning, "no-portals", "", problem, remedy)
}

/// `what` is a count and its unit.
pub(super) fn points_and_lines(place: String, what: &str) -> Fault {
    let problem = format!("{what} of points or lines were left out, since only triangles are drawn");
    Fault::new(Severity::Warning, "points-and-lines", place, problem, "turn them into meshes, if they should show")
}

/// One warning for all that could not be read, from the reason for each.
pub(super) fn missing_textures(missing: &[String]) -> Option<Fault> {
    let problem = match missing {
        [] => return None,
        [only] => format!("a texture is drawn in plain colour ({only})"),
        [first, ..] => format!("{} textures are drawn in plain colour (the first is {first})", missing.len()),
    };
    let remedy = "keep the pictures in or below the level's folder, as PNG, JPEG, WebP or KTX2";
    Some(Fault::new(Severity::Warning, "missing-textures", "", problem, remedy))
}
