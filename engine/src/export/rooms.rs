//! Cells, portals and mirrors as room markup.

use std::collections::{HashMap, HashSet};

use glam::{DAffine3, DVec3};
use serde_json::{Value, json};

use super::document::Document;
use super::{Basis, ours};
use crate::geometry::Bounds;
use crate::scene::limits::shortened;
use crate::scene::markup::{self, OUTSIDE};
use crate::scene::stored::{self, Way};
use crate::world::{Branch, BspNode, CellId, Mesh, PortalFit, Volume, World, volume};

/// For each cell, a name that the markup takes for no other's. Portals and objects repeat it, so a long one is cut.
pub(super) struct Names(Vec<String>);

impl Names {
    pub(super) fn new(world: &World) -> Self {
        let mut taken = HashSet::from([String::new()]);
        let names = (0..world.layout.cells.len() as u32).map(CellId).map(|cell| {
            let mut name = match world.cell_name(cell) {
                _ if cell.is_outdoors() => OUTSIDE.into(),
                Some(name) => shortened(name.trim()).trim_end().replace('*', "_"),
                None => format!("cell{}", cell.0),
            };
            while !taken.insert(markup::key(&name)) {
                name = format!("{name}_{}", cell.0);
            }
            name
        });
        Self(names.collect())
    }

    pub(super) fn of(&self, cell: CellId) -> &str {
        &self.0[cell.index()]
    }
}

/// Writes a node for each room, over its bound, its portals and its `children`. Returns those nodes.
pub(super) fn write(
    world: &World,
    names: &Names,
    basis: Basis,
    mut children: Vec<Vec<usize>>,
    out: &mut Document,
) -> Vec<usize> {
    let (cells, portals) = (&world.layout.cells, &world.layout.portals);
    let doors: HashMap<_, _> = world.door_portals().collect();
    for row in 0..portals.len() {
        let Some((room, other, way)) = declaration(world, row) else { continue };
        let mut corners = portals.polygon(row).to_vec();
        if way == Way::In {
            corners.reverse();
        }
        let mut node = marker(format!("{}-portal", names.of(other)), &[corners], basis, out);
        let PortalFit { depth, spread, is_crack: crack } = portals.fit(row);
        let thickness = (depth > 0.0).then_some([depth / basis.metre, spread]);
        let (id, door) = (portals.ids[row], doors.get(&portals.ids[row]).map(|door| door.0));
        node["extras"] =
            ours(stored::Portal { id: id.0, way, shut: !world.open[row] && door.is_none(), thickness, crack, door });
        children[room.index()].push(out.push("nodes", &node));
    }

    let room = |(at, mut children): (usize, Vec<usize>)| {
        let (cell, bounds) = (CellId(at as u32), cells.bounds[at]);
        let name = names.of(cell);
        // A concave area has no volume of its own, and gets its box.
        let boxed = Volume::cuboid(bounds.min, bounds.max).planes;
        let planes = if cells.volume(cell).is_empty() { &boxed } else { cells.volume(cell) };
        let faces: Vec<_> = volume::faces(planes, &bounds).map(|(_, face)| face).collect();
        if !faces.is_empty() {
            let bound = marker(format!("{name}-bound"), &faces, basis, out);
            children.push(out.push("nodes", &bound));
        }
        let mut node = json!({"name": format!("{name}-room")});
        if !children.is_empty() {
            node["children"] = children.into();
        }
        let name = world.cell_name(cell).filter(|&own| own != name).map(str::to_owned);
        let notches = cells.extent(cell).notches.iter();
        let notches: Vec<_> = notches.map(|notch| notch.iter().map(|plane| basis.plane(plane)).collect()).collect();
        let is_shapeless = world.layout.index.is_bsp() || !notches.is_empty();
        let inside = is_shapeless.then(|| basis.point(cells.centres[at]).into());
        let seen_outside = Some(world.is_seen_outside(cell)).filter(|&is_seen| is_seen != world.reaches_outdoors(cell));
        if name.is_some() || inside.is_some() || seen_outside.is_some() {
            node["extras"] = ours(stored::Room { name, inside, notches, seen_outside });
        }
        out.push("nodes", &node)
    };
    children.into_iter().enumerate().skip(1).filter(|&(at, _)| world.layout.has(CellId(at as u32))).map(room).collect()
}

/// Adds a node for each mirror to the children of its cell.
pub(super) fn write_mirrors(
    world: &World,
    names: &Names,
    basis: Basis,
    children: &mut [Vec<usize>],
    out: &mut Document,
) {
    for (at, mirror) in world.mirrors.list.iter().enumerate() {
        let Some(home) = mirror.home(&world.layout) else { continue };
        let mut node = marker(format!("{at}-mirror"), std::slice::from_ref(&mirror.corners), basis, out);
        if mirror.leads_elsewhere {
            let transform =
                (basis.transform(mirror.transform) * basis.transform(DAffine3::IDENTITY).inverse()).to_cols_array();
            node["extras"] =
                ours(stored::Elsewhere { transform, to: mirror.cells[1].map(|cell| names.of(cell).into()) });
        }
        children[home.index()].push(out.push("nodes", &node));
    }
}

/// The room that declares a row of the portal table, the cell that it names, and which way it
/// works. `None` if its twin's declaration serves for both.
fn declaration(world: &World, row: usize) -> Option<(CellId, CellId, Way)> {
    let portals = &world.layout.portals;
    let (owner, beyond) = (portals.owners[row], portals.beyond[row]);
    let mirrors = |twin: u32| portals.polygon(twin as usize).iter().rev().eq(portals.polygon(row));
    if portals.twins[row].is_some_and(mirrors) {
        let is_first = portals.rows[portals.ids[row].index()] as usize == row;
        (beyond.is_outdoors() || is_first && !owner.is_outdoors()).then_some((owner, beyond, Way::Both))
    } else if owner.is_outdoors() {
        Some((beyond, owner, Way::In))
    } else {
        Some((owner, beyond, Way::Out))
    }
}

/// A node whose mesh has these faces, and which other viewers draw as nothing.
fn marker(name: String, faces: &[Vec<DVec3>], basis: Basis, out: &mut Document) -> Value {
    let faces: Vec<Vec<_>> = faces.iter().map(|face| face.iter().map(|&at| basis.point(at)).collect()).collect();
    let origin = Bounds::of(faces.iter().flatten().copied()).centre();
    let mut mesh = Mesh::default();
    for face in faces {
        mesh.add_polygon(&face.iter().map(|&corner| (corner - origin).as_vec3()).collect::<Vec<_>>());
    }
    let unseen =
        json!({"name": "markup", "alphaMode": "MASK", "pbrMetallicRoughness": {"baseColorFactor": [1, 1, 1, 0]}});
    let primitive = json!({
        "attributes": {"POSITION": out.positions(&mesh.positions)},
        "indices": out.indices(&mesh.indices),
        "material": out.share("materials", &unseen),
    });
    json!({"name": name, "translation": origin.to_array(), "mesh": out.share("meshes", &json!({"primitives": [primitive]}))})
}

pub(super) fn tree(world: &World, names: &Names, basis: Basis) -> Option<stored::Tree> {
    let tree = world.layout.index.bsp()?;
    let branch = |branch: Branch| match branch {
        Branch::Node(node) => stored::Branch::Node(node),
        Branch::Leaf(cell) => stored::Branch::Cell(names.of(cell).into()),
        Branch::Solid => stored::Branch::Solid,
    };
    let node =
        |&BspNode { plane, children: [front, back] }: &BspNode| (basis.plane(&plane), branch(front), branch(back));
    let (cells, name) = (&world.layout.cells, |cell: CellId| names.of(cell).into());
    let found = world.has_found_cells().then(|| stored::Found {
        cavities: world.cells().filter(|cell| cells.are_cavities[cell.index()]).map(name).collect(),
        parts: cells.parts.iter().map(|(&cell, &room)| [cell, room].map(name)).collect(),
        roughness: world.layout.roughness / basis.metre,
    });
    Some(stored::Tree { root: branch(tree.root), nodes: tree.nodes.iter().map(node).collect(), found })
}
