//! Objects as nodes. The copies of one mesh in one room share a node, as instances, unless they are
//! few and have names of their own.

use std::borrow::Cow;
use std::collections::BTreeMap;

use glam::{DAffine3, DMat3, DQuat, DVec3, Vec4, Vec4Swizzles};
use serde_json::{Value, json};

use super::document::{Document, INSTANCING};
use super::meshes::Meshes;
use super::rooms::Names;
use super::{Basis, ExportError, ours};
use crate::import::gltf::extras::Member;
use crate::scene::markup;
use crate::world::{CellId, DoorId, ObjectId, ObjectRow, World, unpack_color};

/// Instances are `f32` offsets from their node, so each node keeps to a cube of this many metres.
/// They then stay within 0.02 mm of their places, however far from the origin that is.
const TILE: f64 = 256.0;
/// What an `f32` matrix may differ by from the rotation and scale that it was made of.
const ROUNDING: f64 = 1e-6;
/// Up to this many copies of a mesh in a room have a node for each name.
const FEW_COPIES: usize = 64;

/// What objects must have in common to share a node.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Batch {
    /// The room that it is written under, or the outdoors.
    host: CellId,
    submesh: u32,
    /// Its cells, if they are not those that the markup would give it.
    listed: Option<Vec<CellId>>,
    /// Viewers choose the winding by the node, so a mirrored instance needs a mirrored one.
    mirrored: bool,
    tile: [i64; 3],
    /// A node lists a door for all its instances or for none.
    is_door: bool,
}

/// The name and the class of an object. Either may be empty.
type Label<'a> = [&'a str; 2];

/// One object of a batch.
#[derive(Clone, Copy, Debug)]
struct Instance<'a> {
    pose: Pose,
    tint: Vec4,
    label: Label<'a>,
    door: Option<DoorId>,
}

impl Batch {
    /// Gives the node of these instances its name, and the extras that it needs.
    fn describe(&self, node: &mut Value, instances: &[Instance], names: &Names) {
        // What all share is said once, and anything else is listed.
        let [(name, listed_names), (class, classes)] = [0, 1].map(|part| {
            let (first, all) = (instances[0].label[part], instances.iter().map(|instance| instance.label[part]));
            match all.clone().all(|own| own == first) {
                true => (Some(first).filter(|first| !first.is_empty()), Vec::new()),
                false => (None, all.map(Box::from).collect()),
            }
        });
        // No reader may take the name for markup, even one that ignores the extras.
        let escaped = name.map(markup::escape);
        let member = Member {
            cells: self.listed.iter().flatten().map(|&cell| names.of(cell).into()).collect(),
            name: name.filter(|_| name != escaped.as_deref()).map(str::to_owned),
            class: class.map(str::to_owned),
            names: listed_names,
            classes,
            doors: instances.iter().filter_map(|instance| Some(instance.door?.0)).collect(),
        };
        if let Some(name) = escaped {
            node["name"] = name.into();
        }
        if member != Member::default() {
            node["extras"] = ours(member);
        }
    }
}

/// A transform in the form that a node or an instance can hold.
#[derive(Clone, Copy, Debug)]
struct Pose {
    translation: DVec3,
    rotation: DQuat,
    scale: DVec3,
}

impl Pose {
    /// `None` for one that shears or flattens.
    fn of(transform: DAffine3) -> Option<Self> {
        let DAffine3 { matrix3, translation } = transform;
        let mirror = DVec3::new(matrix3.determinant().signum(), 1.0, 1.0);
        let scale = DVec3::from([0, 1, 2].map(|axis| matrix3.col(axis).length())) * mirror;
        let axes = matrix3 * DMat3::from_diagonal(scale.recip());
        (axes.transpose() * axes).abs_diff_eq(DMat3::IDENTITY, ROUNDING).then(|| {
            let scale = if scale.abs_diff_eq(mirror, ROUNDING * 0.2) { mirror } else { scale };
            Self { translation, rotation: DQuat::from_mat3(&axes).normalize(), scale }
        })
    }
}

/// Returns the nodes under each cell, by the cell's index.
pub(super) fn write(
    world: &World,
    names: &Names,
    basis: Basis,
    instancing: bool,
    out: &mut Document,
) -> Result<Vec<Vec<usize>>, ExportError> {
    let (mut meshes, mut children) = (Meshes::new(world, basis), vec![Vec::new(); world.layout.cells.len()]);
    for (batch, objects) in batches(world, basis) {
        let mut add = |mesh: usize, instances: &[Instance], out: &mut Document| {
            let mut node = node(instances, out);
            node["mesh"] = mesh.into();
            batch.describe(&mut node, instances, names);
            children[batch.host.index()].push(out.push("nodes", &node));
        };
        let mut instances = Vec::new();
        for object in objects {
            let (row, door) = (world.look_up(object).0, world.door_of(object));
            let label = [world.node_name(object), world.node_class(object)].map(Option::unwrap_or_default);
            let (transform, tint) =
                (basis.transform(row.affine()), if instancing { unpack_color(row.tint) } else { Vec4::ONE });
            if let Some(pose) = Pose::of(transform) {
                instances.push(Instance { pose, tint, label, door });
            } else {
                let pose = Pose { translation: transform.translation, rotation: DQuat::IDENTITY, scale: DVec3::ONE };
                add(meshes.baked(batch.submesh, transform.matrix3, out)?, &[Instance { pose, tint, label, door }], out);
            }
        }
        for shared in share_nodes(&mut instances, instancing) {
            add(meshes.shared(batch.submesh, out)?, &shared, out);
        }
    }
    Ok(children)
}

/// The instances of each node. Other viewers show only a node's name, so each label has a node while
/// that is cheap. One that many instances have always does, since a list would repeat it.
fn share_nodes<'a, 'b>(instances: &'a mut [Instance<'b>], instancing: bool) -> Vec<Cow<'a, [Instance<'b>]>> {
    instances.sort_by_key(|instance| instance.label);
    let alike = instances.chunk_by(|a, b| instancing && a.label == b.label);
    let (common, rare): (Vec<_>, Vec<_>) = alike.partition(|alike| alike.len() > FEW_COPIES);
    let mut nodes: Vec<_> = common.into_iter().map(Cow::Borrowed).collect();
    if instancing && rare.iter().map(|alike| alike.len()).sum::<usize>() > FEW_COPIES {
        nodes.push(rare.concat().into());
    } else {
        nodes.extend(rare.into_iter().map(Cow::Borrowed));
    }
    nodes
}

fn batches(world: &World, basis: Basis) -> BTreeMap<Batch, Vec<ObjectId>> {
    let members = |cell| world.objects_in(cell).into_iter().map(move |object| (object, cell));
    let mut memberships: Vec<_> = world.cells().flat_map(members).collect();
    memberships.sort_unstable();
    let (mut batches, mut spread) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
    let mut objects = memberships.chunk_by(|a, b| a.0 == b.0);

    while let Some(own) = objects.next() {
        let (object, (&row, submesh, material)) = (own[0].0, world.look_up(own[0].0));
        let is_particle = material.billboard && !material.upright;
        if is_particle || material.mirror.is_some() || submesh.index_count == 0 && !submesh.has_coarser() {
            continue;
        }
        let mut cells: Vec<_> = own.iter().map(|&(_, cell)| cell).collect();
        // An object that was cut into clusters is written whole again, if they share their cells.
        let later =
            if row.cluster == 1 { world.statics.submeshes[row.submesh as usize - 1].clusters as usize - 1 } else { 0 };
        let is_sibling = |(at, other): &(usize, &[(ObjectId, CellId)])| {
            other[0].0.row() == object.row() + 1 + at && other.iter().map(|(_, cell)| cell).eq(&cells)
        };
        let is_whole =
            row.cluster == 1 && objects.clone().take(later).enumerate().take_while(is_sibling).count() == later;
        let submesh = if is_whole {
            objects.by_ref().take(later).for_each(drop);
            row.submesh - 1
        } else {
            row.submesh
        };

        cells.sort_by_key(|cell| cell.0 != row.cell);
        let host = cells.iter().copied().find(|cell| !cell.is_outdoors()).unwrap_or(CellId::OUTDOORS);
        let markup_suffices = !world.layout.index.is_bsp() && host == cells[0] && {
            world.spread(ObjectRow { submesh, cell: host.0, ..row }, &mut spread);
            spread.len() == cells.len() && spread.iter().all(|cell| cells.contains(cell))
        };
        let batch = Batch {
            host,
            submesh,
            listed: (!markup_suffices).then_some(cells),
            mirrored: row.affine().matrix3.determinant() < 0.0,
            tile: (basis.point(row.translation()) / TILE).round().as_i64vec3().into(),
            is_door: world.door_of(object).is_some(),
        };
        batches.entry(batch).or_default().push(object);
    }
    batches
}

/// A node for instances that are all mirrored, or none.
fn node(instances: &[Instance], out: &mut Document) -> Value {
    let Instance { pose: first, tint, .. } = instances[0];
    if instances.len() == 1 && tint == Vec4::ONE {
        return placed(first);
    }
    let mirror = DVec3::new(first.scale.x.signum(), 1.0, 1.0);
    let mut node = placed(Pose { rotation: DQuat::IDENTITY, scale: mirror, ..first });
    let offset = |pose: &Pose, _| ((pose.translation - first.translation) * mirror).as_vec3().into();
    // Seen in the node's mirror, a rotation about Y or Z runs the other way.
    let turn = |pose: &Pose, _| (Vec4::from(pose.rotation.as_quat()) * mirror.as_vec3().extend(1.0).yxxw()).into();
    let scale = |pose: &Pose, _| pose.scale.abs().as_vec3().into();
    let columns = [
        ("TRANSLATION", column::<3>(instances, offset, None, out)),
        ("ROTATION", column(instances, turn, Some([0.0, 0.0, 0.0, 1.0]), out)),
        ("SCALE", column(instances, scale, Some([1.0; 3]), out)),
        ("_COLOR_0", column(instances, |_, tint| tint.into(), Some([1.0; 4]), out)),
    ];
    let attributes = columns.into_iter().filter_map(|(name, accessor)| Some((name, accessor?)));
    node["extensions"][out.using(INSTANCING)] = json!({"attributes": attributes.collect::<Value>()});
    node
}

/// An accessor with a value for each instance, unless all have the default.
fn column<const N: usize>(
    instances: &[Instance],
    value: impl Fn(&Pose, Vec4) -> [f32; N],
    default: Option<[f32; N]>,
    out: &mut Document,
) -> Option<usize> {
    let values: Vec<_> = instances.iter().map(|instance| value(&instance.pose, instance.tint)).collect();
    values.iter().any(|&value| Some(value) != default).then(|| out.instance_attribute(&values))
}

fn placed(pose: Pose) -> Value {
    let mut node = json!({});
    if pose.translation != DVec3::ZERO {
        node["translation"] = json!(pose.translation.to_array());
    }
    if pose.rotation != DQuat::IDENTITY {
        node["rotation"] = json!(pose.rotation.to_array());
    }
    if pose.scale != DVec3::ONE {
        node["scale"] = json!(pose.scale.to_array());
    }
    node
}
