//! Meshes as models. Each is read once for each pose that nodes give it, and once more if it is a marker.

use std::collections::HashSet;
use std::collections::hash_map::{Entry, HashMap};

use glam::DAffine3;

use super::extras::{self, Lod};
use super::file::File;
use super::materials::{Mapping, Materials};
use super::pose::Pose;
use super::primitives::{self, Origin};
use super::schema::{self, item};
use crate::import::{At, Problem, faults};
use crate::jobs::Workers;
use crate::scene::limits::at_most;
use crate::scene::{Description, Primitive, Reached};
use crate::world::{MAX_LODS, Mesh};

/// Gives a model to each of these nodes that has a mesh. Returns those that are drawn, each with its mesh.
pub(super) fn add(
    file: &File,
    reached: &[Reached],
    hidden: &HashSet<usize>,
    workers: &Workers,
    scene: &mut Description,
) -> Result<Vec<(usize, usize)>, Problem> {
    let (mut users, empty) = (Vec::new(), scene.add_model(Vec::new()));
    for (node, mesh) in reached.iter().filter_map(|at| Some((at.index, file.json.nodes[at.index].mesh?))) {
        item(&file.json.meshes, mesh, "mesh").at(scene.hierarchy.label(node))?;
        scene.hierarchy.nodes[node].model = Some(empty);
        users.push((node, mesh));
    }
    if !hidden.is_empty() {
        // Portals and bounds may well be hidden, so that other viewers do not draw them.
        let outlines = scene.outlines(reached);
        hidden.difference(&outlines).for_each(|&node| scene.hierarchy.nodes[node].model = None);
        users.retain(|&(node, _)| scene.hierarchy.nodes[node].model.is_some());
    }
    foresee_triangles(file, &users)?;
    let named = scene.named_as_markers(reached);
    if !named.is_empty() {
        add_shapes(file, users.iter().copied().filter(|(node, _)| named.contains(node)), scene)?;
        let markers = scene.markers(reached)?;
        users.retain(|(node, _)| !markers.contains(node));
    }
    add_drawn(file, reached, &users, workers, scene).map(|()| users)
}

/// Counts the triangles that the file declares before any is read, so that a refusal is quick.
fn foresee_triangles(file: &File, users: &[(usize, usize)]) -> Result<(), Problem> {
    let (mut poses, mut reads) = (HashSet::new(), vec![0; file.json.meshes.len()]);
    for &(node, mesh) in users {
        reads[mesh] += usize::from(poses.insert((mesh, Pose::is_own(&file.json.nodes[node]).then_some(node))));
    }
    let costs = file.json.meshes.iter().zip(reads).flat_map(|(mesh, reads)| {
        mesh.primitives.iter().map(move |primitive| (primitives::declared_triangles(file, primitive), reads))
    });
    file.budgets.triangles.foresee(costs)
}

/// Gives each node the positions of its mesh alone, in no pose.
fn add_shapes(
    file: &File,
    users: impl Iterator<Item = (usize, usize)>,
    scene: &mut Description,
) -> Result<(), Problem> {
    let mut models = HashMap::new();
    for (node, mesh) in users {
        let model = match models.entry(mesh) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                let shape = |json| primitives::read(file, json, None, &Pose::default(), Origin::Own);
                let read =
                    each_primitive(file, mesh, |json| Ok(shape(json)?.map(|(mesh, _)| Primitive::of_marker(mesh))));
                let primitives = read.at(scene.hierarchy.label(node))?;
                *new.insert(scene.add_model(primitives))
            }
        };
        scene.hierarchy.nodes[node].model = Some(model);
    }
    Ok(())
}

/// Gives each node its whole mesh, with its materials and in its pose.
fn add_drawn(
    file: &File,
    reached: &[Reached],
    users: &[(usize, usize)],
    workers: &Workers,
    scene: &mut Description,
) -> Result<(), Problem> {
    let (mut is_used, mut used) = (vec![false; file.json.meshes.len()], Vec::new());
    for &(node, mesh) in users {
        if !std::mem::replace(&mut is_used[mesh], true) {
            used.extend(file.json.meshes[mesh].primitives.iter().map(|primitive| (node, primitive)));
        }
    }
    let mut undrawn = used.iter().filter(|(_, primitive)| primitives::is_points_or_lines(primitive));
    if let Some(&(first, _)) = undrawn.next() {
        let (place, count) = (scene.hierarchy.label(first).to_string(), 1 + undrawn.count());
        scene.faults.push(faults::points_and_lines(place, &format!("{count} primitive(s)")));
    }
    let materials = Materials::add(file, used.iter().map(|(_, primitive)| primitive.material), workers, scene)?;

    let mut places = vec![DAffine3::IDENTITY; if file.json.skins.is_empty() { 0 } else { file.json.nodes.len() }];
    reached.iter().take(places.len()).for_each(|node| places[node.index] = node.transform);
    let mut models = HashMap::new();
    for &(node, mesh) in users {
        let json = &file.json.nodes[node];
        let model = match models.entry((mesh, Pose::is_own(json).then_some(node))) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(new) => {
                let read = Pose::of(file, &places, json, mesh).and_then(|pose| model(file, mesh, &pose, &materials));
                let primitives = read.at(scene.hierarchy.label(node))?;
                *new.insert(scene.add_model(primitives))
            }
        };
        scene.hierarchy.nodes[node].model = Some(model);
    }
    Ok(())
}

fn model(file: &File, mesh: usize, pose: &Pose, materials: &Materials) -> Result<Vec<Primitive>, Problem> {
    // Each pose reads every primitive again, even those that hold nothing.
    file.budgets.posings.spend(file.json.meshes[mesh].primitives.len())?;
    each_primitive(file, mesh, |json| primitive(file, json, pose, materials))
}

fn each_primitive<'a>(
    file: &'a File,
    mesh: usize,
    read: impl Fn(&'a schema::Primitive) -> Result<Option<Primitive>, Problem>,
) -> Result<Vec<Primitive>, Problem> {
    let read = |(at, json)| read(json).at(format_args!("mesh {mesh}, primitive {at}"));
    file.json.meshes[mesh].primitives.iter().enumerate().map(read).filter_map(Result::transpose).collect()
}

fn primitive(
    file: &File,
    json: &schema::Primitive,
    pose: &Pose,
    materials: &Materials,
) -> Result<Option<Primitive>, Problem> {
    let (material, mapping) = materials.get(json.material);
    let extras::Primitive { lods } = file.extras(&json.extras)?.unwrap_or_default();
    at_most(lods.len() as u64, MAX_LODS as u64, "detail levels")?;
    // The distances of LODs are measured from the origin, so that must stay.
    let origin = if lods.is_empty() { Origin::Near } else { Origin::Own };
    let Some((mesh, origin)) = primitives::read(file, json, Some(&mapping), pose, origin)? else {
        return Ok(None);
    };
    let read = |(at, stored): (usize, &Lod)| {
        Ok((stored.from, lod(file, stored, &mapping, pose).at(format_args!("LOD {at}"))?))
    };
    let lods = lods.iter().enumerate().map(read).collect::<Result<_, Problem>>()?;
    let primitive = Primitive::new(mesh, origin, material).and_then(|finest| finest.with_lods(lods));
    Ok(Some(primitive.map_err(Problem::new)?.skinned(pose.skins(json))))
}

fn lod(file: &File, lod: &Lod, mapping: &Mapping, pose: &Pose) -> Result<Mesh, Problem> {
    let Some(index) = lod.mesh else { return Ok(Mesh::default()) };
    let [json] = &item(&file.json.meshes, index, "mesh")?.primitives[..] else {
        return Err(Problem::new(format!("mesh {index} is not one primitive")));
    };
    let read = primitives::read(file, json, Some(mapping), pose, Origin::Own).at(format_args!("mesh {index}"))?;
    Ok(read.map(|(mesh, _)| mesh).unwrap_or_default())
}
