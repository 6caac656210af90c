//! Leaks, found by casting rays in every direction from inside the rooms.
//!
//! The same rays find meshes that stand in one room and belong to another.

use std::collections::BTreeMap;

use glam::{DQuat, DVec3};

use crate::geometry::{Ray, spiral};
use crate::level::{Fault, Level, Severity, Viewpoint};
use crate::verify::{Caster, Standing, Trace};
use crate::world::{CellId, Hint, Surface, Volume, World, volume};

/// Rays for the whole level, which take a few seconds.
const RAYS: usize = 1 << 20;
/// The fewest and the most from one eye. The most find a hole 15 cm wide from 2 m away.
const RAYS_PER_EYE: [usize; 2] = [8, 4096];
/// More than one, since furniture hides part of the walls from each.
const EYES_PER_ROOM: usize = 3;
/// A leak counts if rays this many radians to each side leak too, so that it covers a pixel.
const NARROWEST: f64 = 1e-3;
/// Compiled maps leave out faces that players should not see, so only their worst leaks are told.
const COMPILED_LEAKS: usize = 3;

/// The first ray that showed a fault, and how many did.
struct Sighting {
    ray: Ray,
    /// The cell that it starts in.
    cell: CellId,
    distance: f64,
    count: usize,
}

struct Search<'a> {
    world: &'a World,
    caster: &'a Caster,
    trace: Trace,
    leaks: BTreeMap<CellId, Sighting>,
    /// By the room that the mesh stands in, and the one that it belongs to.
    strays: BTreeMap<(CellId, CellId), Sighting>,
}

pub(super) fn find(world: &World, caster: &Caster, eyes: &[(DVec3, CellId)], random: &mut fastrand::Rng) -> Vec<Fault> {
    if eyes.is_empty() {
        return Vec::new();
    }
    let mut search = Search { world, caster, trace: Trace::default(), leaks: BTreeMap::new(), strays: BTreeMap::new() };
    let rays = (RAYS / eyes.len()).clamp(RAYS_PER_EYE[0], RAYS_PER_EYE[1]);
    for &(eye, cell) in eyes {
        let turn = DQuat::from_scaled_axis(any_direction(random) * 3.0);
        (0..rays).for_each(|at| search.look(cell, Ray::new(eye, turn * spiral(at, rays))));
    }
    search.faults()
}

/// The spawn points, and places in each room. The leaves of a compiled map are not rooms: many
/// lie inside its furniture.
pub(super) fn eyes(level: &Level, random: &mut fastrand::Rng) -> Vec<(DVec3, CellId)> {
    let (world, cells) = (&level.world, &level.world.layout.cells);
    let mut eyes: Vec<_> = level.spawns.iter().map(|spawn| (spawn.eye, spawn.cell)).collect();
    for cell in world.cells().filter(|cell| !cell.is_outdoors()) {
        let (centre, planes) = (cells.centres[cell.index()], cells.volume(cell));
        match (world.layout.index.bsp(), planes) {
            (Some(_), []) => eyes.push((centre, None)),
            (Some(_), _) => {}
            (None, _) => eyes.extend((0..EYES_PER_ROOM).filter_map(|_| {
                let direction = any_direction(random);
                Some((centre + direction * volume::span(planes, centre, direction)?.1 * 0.5, Some(cell)))
            })),
        }
    }
    let indoors = |(eye, cell)| {
        Some((
            eye,
            world
                .layout
                .locate_with(eye, Hint::Given(cell))
                .filter(|cell| !cell.is_outdoors() && world.loaded[cell.index()])?,
        ))
    };
    eyes.into_iter().filter_map(indoors).collect()
}

fn any_direction(random: &mut fastrand::Rng) -> DVec3 {
    spiral(random.u16(..).into(), 1 << 16)
}

impl Search<'_> {
    fn look(&mut self, cell: CellId, ray: Ray) {
        let world = self.world;
        let leak = self.cast(cell, &ray);
        let stray = self.trace.hits.iter().find(|hit| hit.standing == Standing::Stray).map(|hit| hit.at);
        if let Some(at) = stray.filter(|at| !at.object.is_mover() && !world.layout.index.is_bsp())
            && let Some(room) = world.cell_at(ray.at(at.distance))
        {
            let owner = CellId(world.look_up(at.object).0.cell);
            self.strays
                .entry((room, owner))
                .or_insert(Sighting { ray, cell, distance: at.distance, count: 0 })
                .count += 1;
        }

        let Some(room) = leak else { return };
        if let Some(sighting) = self.leaks.get_mut(&room) {
            sighting.count += 1;
            return;
        }
        let (across, down) = ray.direction.any_orthonormal_pair();
        let beside = [across, down, -across, -down].map(|side| Ray::new(ray.origin, ray.direction + side * NARROWEST));
        if beside.iter().all(|ray| self.cast(cell, ray).is_some()) {
            self.leaks.insert(room, Sighting { ray, cell, distance: exit(world, room, &ray), count: 1 });
        }
    }

    /// The room that the ray leaks from, if it does. The caster reads no textures, so a cutout
    /// is given the benefit of the doubt.
    fn cast(&mut self, cell: CellId, ray: &Ray) -> Option<CellId> {
        self.caster.cast(self.world, Some(cell), ray, 0.0, &Default::default(), &mut self.trace);
        let mut met = self.trace.hits.iter().filter(|hit| matches!(hit.standing, Standing::Met | Standing::Overhang));
        let is_closed = met.any(|hit| match hit.surface {
            Surface::Cutout(_) => true,
            surface => hit.standing == Standing::Overhang && !surface.is_blended(),
        });
        self.trace.leaks_from.filter(|_| !is_closed)
    }

    fn faults(self) -> Vec<Fault> {
        let (world, is_compiled) = (self.world, self.world.layout.index.is_bsp());
        let mut leaks = Vec::from_iter(self.leaks);
        leaks.sort_by_key(|(_, sighting)| std::cmp::Reverse(sighting.count));
        let (severity, remedy) = if is_compiled {
            leaks.truncate(COMPILED_LEAKS);
            (Severity::Warning, "if players can see it, give the face there a material that is drawn")
        } else {
            (Severity::Error, "close the hole with a portal, or with a wall that faces the room and is parented to it")
        };
        let problem = "sight leaves it where there is neither a surface nor a portal";
        let leaks = leaks
            .into_iter()
            .map(|(room, seen)| seen.of(Fault::new(severity, "leak", world.layout.label(room), problem, remedy)));
        let strays = self.strays.into_iter().map(|((room, owner), seen)| {
            let problem = format!(
                "a mesh of {} stands in it, and vanishes when that room is out of sight",
                world.layout.label(owner)
            );
            let remedy = "parent the mesh to the room that it stands in, or move it back through the wall";
            seen.of(Fault::new(Severity::Warning, "stray-mesh", world.layout.label(room), problem, remedy))
        });
        leaks.chain(strays).collect()
    }
}

impl Sighting {
    fn of(self, fault: Fault) -> Fault {
        let camera = Viewpoint::new(self.ray.origin, self.ray.at(self.distance.max(1.0))).in_cell(Some(self.cell));
        Fault { camera: Some(camera), ..fault.at(self.ray.at(self.distance)) }
    }
}

/// How far along the ray it leaves the room, or the box of one that has no convex volume.
fn exit(world: &World, room: CellId, ray: &Ray) -> f64 {
    let (cells, bounds) = (&world.layout.cells, world.layout.cells.bounds[room.index()]);
    let planes = [cells.volume(room), &Volume::cuboid(bounds.min, bounds.max).planes].concat();
    volume::span(&planes, ray.origin, ray.direction).map_or(0.0, |(_, exit)| exit.max(0.0))
}
