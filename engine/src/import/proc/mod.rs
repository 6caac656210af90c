//! id Tech 4's compiled levels: Doom 3, The Dark Mod and Quake 4.
//!
//! The portals are authored, and an area may have any shape, or be in several parts. Only the
//! file's BSP tree says which area holds a point. The compiler has cut every surface along that
//! tree, so each belongs to its own area alone.

mod parse;
mod portals;

use std::collections::HashMap;

use glam::{DAffine3, Vec3};

use self::parse::Proc;
use super::partition::Partition;
use super::{At, Problem, Source, entities, limits};
use crate::files;
use crate::geometry::Bounds;
use crate::geometry::bsp::Branch;
use crate::jobs::Workers;
use crate::level::{Fault, Level, Severity, Viewpoint};
use crate::world::{CellId, Material, Object, Space, Volume, WorldBuilder};

/// How far a standing player's eye is above the origin of a start point.
const EYE_HEIGHT: f64 = 68.0;

pub(super) fn import(source: &Source, workers: &Workers) -> Result<Level, Problem> {
    let text = files::decode_text(&source.bytes);
    let file = Proc::parse(&text)?;
    let mut faults = Vec::from_iter(missing_models(&file));
    let partition = partition(&file, &mut faults)?;
    let probes: u64 = file.portals.iter().map(portals::probes).sum();
    limits::at_most(probes * partition.depth, limits::PROBING_STEPS, "steps in finding which way its portals face")?;

    let mut builder = WorldBuilder::new(Space::ID_TECH).with_workers(workers.clone());
    let cells = add_areas(&file, &partition, &mut builder)?;
    let tree = partition.bsp(|leaf| cells[partition.leaves[leaf].number]);
    for (number, portal) in file.portals.iter().enumerate() {
        portals::add(number, portal, &cells, &tree, &mut builder, &mut faults);
    }
    builder.set_bsp(tree).at("its nodes")?;
    add_surfaces(&file, &cells, &mut builder)?;

    let mut level = Level::from(builder.build());
    let map = format!("{}.map", source.stem());
    match start_points(source, &map) {
        Ok(spawns) => level.spawns = spawns,
        Err(problem) => {
            let remedy = "save the map again from the editor; until then the level has no start point";
            faults.push(Fault::new(Severity::Warning, "damaged-map", map, problem.to_string(), remedy));
        }
    }
    level.faults = faults;
    Ok(level)
}

/// Compilers write a model even for an empty area, so one that is absent was lost or misnamed.
fn missing_models(file: &Proc) -> Option<Fault> {
    let first = (0..file.areas).find(|area| !file.modelled.contains(area))?;
    let problem = match file.areas - file.modelled.len() {
        1 => format!("there is no model \"_area{first}\", so the area is empty"),
        count => format!("there is no model \"_area{first}\", and {count} areas in all are empty for want of one"),
    };
    Some(Fault::new(Severity::Warning, "missing-model", format!("area {first}"), problem, "compile the map again"))
}

fn partition(file: &Proc, faults: &mut Vec<Fault>) -> Result<Partition, Problem> {
    let positions = file.surfaces.iter().flat_map(|surface| &surface.mesh.positions).map(|point| point.as_dvec3());
    let bounds = Bounds::of(positions.chain(file.portals.iter().flat_map(|portal| portal.corners.iter().copied())));
    if file.surfaces.is_empty() {
        return Err(Problem::new("no area has a surface, so there is nothing to draw"));
    }
    for (number, node) in file.nodes.iter().enumerate() {
        for child in node.children {
            if let Branch::Leaf(area) = child
                && area >= file.areas
            {
                let areas = file.areas;
                return Err(Problem::new(format!("node {number}: area {area} is out of range: there are {areas}")));
            }
        }
    }
    let root = match (file.nodes.len(), file.areas) {
        (0, 1) => Branch::Leaf(0),
        (0, areas) => {
            let problem = format!("it has {areas} areas and no nodes to tell them apart, so every area is drawn");
            let remedy = "compile the map again; the file may have been cut short";
            faults.push(Fault::new(Severity::Warning, "no-node-tree", "", problem, remedy));
            Branch::Solid
        }
        _ => Branch::Node(0),
    };
    Partition::new(&file.nodes, root, bounds).at("its nodes")
}

/// Returns the cell of each area.
fn add_areas(file: &Proc, partition: &Partition, builder: &mut WorldBuilder) -> Result<Vec<CellId>, Problem> {
    // The leaves give an area's extent, and the roomiest of them a point that is surely inside.
    let room = |volume: &Volume| volume.planes.iter().map(|wall| wall.distance(volume.centre)).fold(f64::MAX, f64::min);
    let mut areas = vec![(Bounds::EMPTY, None); file.areas];
    for leaf in &partition.leaves {
        let (bounds, roomiest) = &mut areas[leaf.number];
        *bounds = bounds.union(leaf.volume.bounds);
        *roomiest = roomiest.filter(|&other| room(other) >= room(&leaf.volume)).or(Some(&leaf.volume));
    }
    for surface in &file.surfaces {
        let bounds = &mut areas[surface.area].0;
        *bounds = bounds.union(Bounds::of(surface.mesh.positions.iter().map(|point| point.as_dvec3())));
    }
    let anywhere = file.surfaces.iter().flat_map(|surface| &surface.mesh.positions).map(|point| point.as_dvec3());
    let anywhere = Bounds::of(anywhere.take(1));

    let add = |(number, (bounds, roomiest)): (usize, (Bounds, Option<&Volume>))| {
        let (name, bounds) = (format!("area {number}"), if bounds.is_empty() { anywhere } else { bounds });
        let inside = roomiest.map_or(bounds.centre(), |leaf| leaf.centre);
        let cell = builder.add_cell(Volume::in_tree(bounds, inside)).at(&name)?;
        builder.name_cell(cell, &name).at(&name).map(|()| cell)
    };
    areas.into_iter().enumerate().map(add).collect()
}

fn add_surfaces(file: &Proc, cells: &[CellId], builder: &mut WorldBuilder) -> Result<(), Problem> {
    let mut materials = HashMap::new();
    for surface in &file.surfaces {
        let mut add = || {
            let name = surface.material.to_lowercase().replace('\\', "/");
            let material = match materials.get(&name) {
                Some(&known) => known,
                None => builder.add_material(Material::new(color_of(&name)))?,
            };
            materials.insert(name, material);
            let mesh = builder.add_mesh(&surface.mesh, material)?;
            builder.add_object(Object::new(mesh, DAffine3::IDENTITY, cells[surface.area]).confined())
        };
        add().at(format_args!("line {}", surface.line))?;
    }
    Ok(())
}

/// A muted colour that depends on the name alone, so a material looks the same in every level.
fn color_of(material: &str) -> Vec3 {
    // FNV-1a, since the standard library's hash may change between releases.
    let hash = material.bytes().fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    let [hue, shade, ..] = (hash ^ hash >> 16).to_le_bytes().map(|byte| f32::from(byte) / 255.0);
    let wheel = Vec3::new(0.0, 1.0, 2.0).map(|third| ((hue + third / 3.0) * std::f32::consts::TAU).cos());
    (1.0 + wheel * 0.35) * (0.3 + shade * 0.35)
}

/// The single player's start first. None if there is no such `.map` file.
fn start_points(source: &Source, map: &str) -> Result<Vec<Viewpoint>, Problem> {
    let Some(bytes) = source.find_beside(map, limits::FILE_BYTES) else { return Ok(Vec::new()) };
    let (mut starts, mut others) = (Vec::new(), Vec::new());
    for (number, entity) in entities::parse(&files::decode_text(&bytes?)).enumerate() {
        let entity = entity?;
        let list = match entity.class().as_str() {
            "info_player_start" => &mut starts,
            "info_player_deathmatch" | "info_player_team" => &mut others,
            _ => continue,
        };
        list.push(entity.viewpoint(EYE_HEIGHT).at(format_args!("entity {number}"))?);
    }
    Ok([starts, others].concat())
}
