//! Meshes that a plain drawing of the file would show, and that its markup hides.
//!
//! This does not trust the importer's idea of what belongs where: a ray meets every triangle.

use std::collections::BTreeMap;

use glam::DVec3;

use crate::geometry::{Ray, spiral};
use crate::level::{Fault, Level, Severity, Viewpoint};
use crate::verify::{Caster, Trace};
use crate::world::{CellId, ObjectId, World, volume};

/// Rays for the whole level, and the fewest and the most from one eye.
const RAYS: usize = 1 << 19;
const RAYS_PER_EYE: [usize; 2] = [4, 1024];
/// The places tried round each room, and how many metres outside it they are.
const PLACES_OUTSIDE: usize = 12;
const STANDOFF: f64 = 1.5;

/// `eyes` are in the rooms.
pub(super) fn find(level: &Level, caster: &Caster, mut eyes: Vec<(DVec3, CellId)>) -> Vec<Fault> {
    // An outdoors with nothing of its own is only the view from a window, and hides nothing.
    let is_outdoors = |object: ObjectId| level.world.look_up(object).0.cell == CellId::OUTDOORS.0;
    if !level.world.objects().any(|object| is_outdoors(object) && level.node_of(object).is_some()) {
        return Vec::new();
    }
    let (world, mut trace, mut sightings) = (&level.world, Trace::default(), BTreeMap::new());
    eyes.extend(outdoor_eyes(world, caster));
    let rays = (RAYS / eyes.len().max(1)).clamp(RAYS_PER_EYE[0], RAYS_PER_EYE[1]);
    for (ray, cell) in
        eyes.iter().flat_map(|&(eye, cell)| (0..rays).map(move |at| (Ray::new(eye, spiral(at, rays)), cell)))
    {
        caster.cast(world, Some(cell), &ray, 0.0, &Default::default(), &mut trace);
        // What lies beyond a leak is told as that.
        let Some(at) = trace.vanished().filter(|_| trace.leaks_from.is_none()) else { continue };
        if let Some(node) = level.node_of(at.object) {
            sightings.entry(node).or_insert((ray, at.distance, cell, is_outdoors(at.object)));
        }
    }
    let fault = |(node, (ray, distance, cell, is_outdoors)): (&str, (Ray, f64, CellId, bool))| {
        let (cause, remedy) = if is_outdoors {
            (
                "it cuts through a room from outside",
                "nothing, if it is ground or rock; otherwise parent it to that room",
            )
        } else {
            ("a room is seen only through its portals", "give the building outer walls and a roof, in no room")
        };
        let problem =
            format!("nothing hides it from an eye in {}, yet it is not drawn: {cause}", world.layout.label(cell));
        let camera = Some(Viewpoint::new(ray.origin, ray.at(distance.max(world.space().metre()))));
        Fault { camera, ..Fault::new(Severity::Warning, "hidden-mesh", node, problem, remedy).at(ray.at(distance)) }
    };
    sightings.into_iter().map(fault).collect()
}

/// Places just outside the rooms, and not under the ground.
fn outdoor_eyes(world: &World, caster: &Caster) -> Vec<(DVec3, CellId)> {
    let (cells, space, mut trace) = (&world.layout.cells, world.space(), Trace::default());
    let around = |room: CellId| {
        (0..PLACES_OUTSIDE).filter_map(move |at| {
            let (centre, way) = (cells.centres[room.index()], spiral(at, PLACES_OUTSIDE));
            Some(centre + way * (volume::span(cells.volume(room), centre, way)?.1 + STANDOFF * space.metre()))
        })
    };
    let height = world.bounds().size().length();
    let mut is_under_sky = |eye: DVec3| {
        caster.cast(
            world,
            None,
            &Ray::new(eye + space.up() * height, -space.up()),
            0.0,
            &Default::default(),
            &mut trace,
        );
        trace.stop().is_none_or(|hit| hit.at.distance > height)
    };
    let eyes = world.cells().filter(|cell| !cell.is_outdoors()).flat_map(around);
    eyes.filter(|&eye| world.cell_at(eye) == Some(CellId::OUTDOORS) && is_under_sky(eye))
        .map(|eye| (eye, CellId::OUTDOORS))
        .collect()
}
