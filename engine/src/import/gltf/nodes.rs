//! Nodes, with their instances, lights and cameras.

use std::collections::HashSet;

use glam::{DAffine3, DMat4, DVec3, DVec4, Vec3};

use super::accessor::Accessor;
use super::extras::{self, Member};
use super::file::File;
use super::schema::{self, InstanceAttributes, item};
use crate::import::{At, Problem};
use crate::scene::limits::Budget;
use crate::scene::{Camera, Hierarchy, Instances, Lamp, LampKind, Node, Reached, markup, stored, unit_rotation};

/// The candelas, or lux, that show a white surface as white: 683 lumens to the watt, and π for
/// a matt surface.
pub(crate) const WHITE: f32 = 683.0 * std::f32::consts::PI;

/// The names and places of all nodes. The roots are those of the file's default scene, or of its first.
pub(super) fn hierarchy(file: &File) -> Result<Hierarchy, Problem> {
    let json = &file.json;
    let roots = match json.scene {
        None if json.scenes.is_empty() => None,
        scene => Some(item(&json.scenes, scene.unwrap_or(0), "scene")?.nodes.clone()),
    };
    let node = |json: &schema::Node| Node {
        name: json.name.clone(),
        is_markup: true,
        children: json.children.clone(),
        transform: local_transform(json),
        ..Node::default()
    };
    Ok(Hierarchy { nodes: json.nodes.iter().map(node).collect(), roots })
}

fn local_transform(node: &schema::Node) -> DAffine3 {
    if let Some(matrix) = &node.matrix {
        return DAffine3::from_mat4(DMat4::from_cols_array(matrix));
    }
    let scale = node.scale.as_deref().map_or(DVec3::ONE, |&scale| scale.into());
    let turn = node.rotation.as_deref().map_or(DVec4::W, |&turn| turn.into());
    DAffine3::from_scale_rotation_translation(scale, unit_rotation(turn), node.translation.into())
}

/// The nodes that `KHR_node_visibility` hides, with all their descendants.
pub(super) fn hidden(file: &File, reached: &[Reached]) -> HashSet<usize> {
    let mut hidden = HashSet::new();
    for &Reached { index, parent, .. } in reached {
        let visible = file.json.nodes[index].extensions.as_ref().and_then(|all| all.visibility.visible);
        if visible == Some(false) || parent.is_some_and(|parent| hidden.contains(&reached[parent].index)) {
            hidden.insert(index);
        }
    }
    hidden
}

/// Gives these nodes all that they carry but their meshes. A hidden one keeps its camera, and loses its lamp.
pub(super) fn furnish(
    file: &File,
    reached: &[Reached],
    hidden: &HashSet<usize>,
    hierarchy: &mut Hierarchy,
) -> Result<(), Problem> {
    // All instances are counted before any is read, so that a refusal is quick.
    let budget = Budget::of_objects();
    for &Reached { index, .. } in reached {
        let count = |columns: Option<Columns>| budget.spend(columns.map_or(0, |columns| columns.count));
        Columns::of(file, &file.json.nodes[index]).and_then(count).at(hierarchy.label(index))?;
    }
    for &Reached { index, .. } in reached {
        furnish_one(file, &file.json.nodes[index], &mut hierarchy.nodes[index]).at(hierarchy.label(index))?;
        hierarchy.nodes[index].lamp.take_if(|_| hidden.contains(&index));
    }
    Ok(())
}

fn furnish_one(file: &File, json: &schema::Node, node: &mut Node) -> Result<(), Problem> {
    node.instances = Columns::of(file, json)?.map(|columns| columns.read().map(Box::new)).transpose()?;
    if let Some(index) = json.extensions.as_ref().and_then(|extensions| extensions.punctual.light) {
        node.lamp = lamp(item(&file.json.extensions.punctual.lights, index, "light")?)?.map(Box::new);
    }
    if let Some(index) = json.camera {
        let lens = item(&file.json.cameras, index, "camera")?.perspective.as_ref();
        node.camera = Some(Camera { fov: lens.map(|lens| lens.yfov.to_degrees()) });
    }
    let Some(Member { cells, name, class, names, classes, doors }) = file.extras(&json.extras)? else { return Ok(()) };
    // On a room, the same key holds the name of its cell.
    if let Some(name) = name.filter(|_| markup::parse(&json.name).is_none()) {
        (node.name, node.is_markup) = (name.into(), false);
    }
    node.class = class.unwrap_or_default().into();
    let copies = node.instances.as_ref().map(|instances| instances.count);
    for (key, listed, count) in
        [("names", names.len(), copies), ("classes", classes.len(), copies), ("doors", doors.len(), copies.or(Some(1)))]
    {
        if let Some(count) = count.filter(|&count| ![0, count].contains(&listed)) {
            let cause = format!("it lists {listed} {key} for {count} instances");
            return Err(cause).at(format_args!("extras.{}", extras::KEY));
        }
    }
    if let Some(instances) = &mut node.instances {
        (instances.names, instances.classes) = (names, classes);
    }
    node.doors = doors.into();
    let with = |key: &str| json.extras.as_deref().filter(|all| all[extras::KEY].get(key).is_some());
    node.stored = Some(Box::new(stored::Node {
        room: file.extras(&json.extras)?.unwrap_or_default(),
        portal: extras::read(with("id"))?,
        elsewhere: extras::read(with("transform"))?,
        cells,
    }));
    Ok(())
}

/// `None` for one that is dark.
fn lamp(json: &schema::Light) -> Result<Option<Lamp>, Problem> {
    let color = (json.color.map_or(Vec3::ONE, Vec3::from) * (json.intensity.unwrap_or(1.0) / WHITE)).max(Vec3::ZERO);
    if color.max_element() <= 0.0 {
        return Ok(None);
    }
    let outer = json.spot.outer_cone_angle.unwrap_or(std::f64::consts::FRAC_PI_4);
    let kind = match json.kind.as_str() {
        "point" => LampKind::Point,
        "spot" => LampKind::Spot([json.spot.inner_cone_angle.min(outer), outer]),
        "directional" => LampKind::Directional,
        kind => return Err(Problem::new(format!("{kind:?} is not a type of light"))),
    };
    Ok(Some(Lamp { kind, color, range: json.range.filter(|&range| range > 0.0) }))
}

/// The accessors of `EXT_mesh_gpu_instancing`.
struct Columns<'a> {
    count: usize,
    /// Translations, rotations, scales and colours.
    accessors: [Option<Accessor<'a>>; 4],
}

impl<'a> Columns<'a> {
    fn of(file: &'a File, node: &schema::Node) -> Result<Option<Self>, Problem> {
        let Some(extensions) = node.extensions.as_ref().filter(|_| node.mesh.is_some()) else { return Ok(None) };
        let InstanceAttributes { translation, rotation, scale, color } = extensions.instancing.attributes;
        let open = |index: Option<usize>, widths| index.map(|index| file.accessor(index, widths)).transpose();
        let color = open(color, 3..=4)?.map(Accessor::normalized);
        let accessors = [open(translation, 3..=3)?, open(rotation, 4..=4)?, open(scale, 3..=3)?, color];
        let Some(count) = accessors.iter().flatten().map(|column| column.count).next() else { return Ok(None) };
        if accessors.iter().flatten().any(|other| other.count != count) {
            return Err(Problem::new("its instance attributes differ in length"));
        }
        Ok(Some(Self { count, accessors }))
    }

    fn read(self) -> Result<Instances, Problem> {
        fn values<T>(column: Option<Accessor>, narrow: fn(DVec4) -> T) -> Result<Vec<T>, Problem> {
            column.iter().flat_map(|column| (0..column.count).map(|at| column.get(at).map(narrow))).collect()
        }
        let [translations, rotations, scales, tints] = self.accessors;
        let (three, four) = (|value: DVec4| value.truncate().as_vec3(), |value: DVec4| value.as_vec4());
        Ok(Instances {
            count: self.count,
            translations: values(translations, three)?,
            rotations: values(rotations, four)?,
            scales: values(scales, three)?,
            tints: values(tints, four)?,
            names: Vec::new(),
            classes: Vec::new(),
        })
    }
}
