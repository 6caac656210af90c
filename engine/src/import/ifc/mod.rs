//! IFC 2x3 and 4, as `ifc-lite` turns them into triangles. `docs/levels.md` describes what is read.

mod colors;
mod damage;
mod edits;
mod elements;
mod envelope;
mod expansion;
mod primitives;
mod records;
mod shapes;

use std::collections::HashMap;

use glam::{DAffine3, DVec3, Vec3};
use ifc_lite_processing::MeshData;

use super::guard::guarded;
use super::images::linear;
use super::{Problem, Source, assets, faults};
use crate::files::decode_text;
use crate::geometry::polygon;
use crate::level::{Fault, NamedSpace, Severity};
use crate::scene::{Description, Primitive};
use crate::world::{Material, Mesh, Space, Surface, in_range};
use damage::Damage;
use edits::Edits;
use elements::Elements;
use records::Records;
use shapes::Shape;

/// The place of `LongName` among a space's attributes.
const LONG_NAME: usize = 7;
/// How many metres above its floor a space is looked for.
const WAIST: f64 = 1.2;
/// How many times smaller zipping makes a real file, at most. One that shrinks more earns no more work by it.
const PACKING: usize = 16;

pub(super) fn describe(source: &Source) -> Result<Description, Problem> {
    puffin::profile_function!();
    let text = match source.bytes.starts_with(b"PK") {
        true => decode_text(&assets::only_entry(&source.bytes, "ifc")?),
        false => decode_text(&source.bytes),
    };
    envelope::check(&text)?;
    guarded(|| read(&text, text.len().min(source.bytes.len().saturating_mul(PACKING))))
}

/// What the library would draw wrongly is written again in terms that it knows, before it sees the text.
fn read(text: &str, file_bytes: usize) -> Result<Description, Problem> {
    let mut damage = Damage::default();
    let records = Records::scan(text);
    damage.note_unreadable(&records);
    let mut edits = Edits::new(&records);
    let elements = Elements::choose(&records, &mut edits, &mut damage)?;
    primitives::sweep(&records, &mut edits)?;
    colors::split(&records, &mut edits)?;
    let edited = edits.apply();
    let records = edited.as_deref().map_or(records, Records::scan);

    expansion::check(&records, &elements.drawn, file_bytes, &mut damage)?;
    let shapes = shapes::triangulate(&records, &elements.drawn, &mut damage)?;
    let (spaces, solids): (Vec<_>, Vec<_>) = shapes.iter().partition(|shape| shape.data.ifc_type == "IfcSpace");
    let mut scene = scene(&solids, &mut damage);
    let damage = damage.fault(&records);
    if scene.hierarchy.nodes.is_empty() {
        let cause = damage.map(|fault| format!(": {}", fault.problem)).unwrap_or_default();
        return Err(Problem::new(format!(
            "none of its {} entities has a shape that can be drawn{cause}",
            records.len()
        )));
    }
    scene.faults.extend(damage);
    let lines = format!("{} element(s)", elements.of_lines);
    scene.faults.extend((elements.of_lines > 0).then(|| faults::points_and_lines(String::new(), &lines)));
    scene.faults.extend(unused_textures(&solids));
    scene.spaces = named(&records, &spaces);
    scene.space = Some(Space::default());
    Ok(scene)
}

/// Each shape of an element becomes a node, with the element's name and class.
fn scene(shapes: &[&Shape], damage: &mut Damage) -> Description {
    let (mut scene, mut materials, mut last_element) = (Description::default(), HashMap::new(), None);
    for Shape { data, place } in shapes {
        let style = data.material_name.as_deref().unwrap_or_default();
        let material = materials
            .entry((style, data.color.map(f32::to_bits)))
            .or_insert_with(|| scene.add_material(style, material(data)));
        match material.clone().and_then(|material| Primitive::new(mesh(data), DVec3::ZERO, material)) {
            Ok(primitive) if place.to_cols_array_2d().map(DVec3::from).into_iter().all(in_range) => {
                scene.add_element(name(data), &data.ifc_type, *place, vec![primitive]).continues =
                    last_element.replace(data.express_id) == Some(data.express_id);
            }
            Ok(_) => damage.note(data.express_id, "it is too far from the origin"),
            Err(problem) => damage.note(data.express_id, problem),
        }
    }
    scene
}

fn unused_textures(shapes: &[&Shape]) -> Option<Fault> {
    let count = shapes.iter().filter(|shape| shape.data.texture.is_some()).count();
    let problem = format!("{count} shape(s) are drawn in plain colour, since IFC's textures are not read");
    (count > 0).then(|| Fault::new(Severity::Warning, "missing-textures", "", problem, "convert the building to glTF"))
}

/// An element need have no `Name`, but all have a `GlobalId`.
fn name(data: &MeshData) -> &str {
    let mut names = [&data.name, &data.global_id].into_iter().flatten();
    names.find(|name| !name.trim().is_empty()).map_or("", String::as_str)
}

/// Two-sided, since the winding of a building's solids cannot be trusted.
fn material(data: &MeshData) -> Material {
    let color = linear(data.color.map(|channel| channel.clamp(0.0, 1.0)));
    let surface = if color.w < 1.0 { Surface::Blend } else { Surface::Opaque };
    Material { color, surface, two_sided: true, ..Material::default() }
}

fn mesh(data: &MeshData) -> Mesh {
    let vectors = |values: &[f32]| values.as_chunks().0.iter().copied().map(Vec3::from).collect::<Vec<_>>();
    let mut mesh = Mesh::new(vectors(&data.positions), data.indices.clone());
    if data.normals.len() == data.positions.len() {
        mesh.normals = vectors(&data.normals);
    }
    mesh
}

/// A space's `Name` is by custom its number, and its `LongName` what people call it.
fn named(records: &Records, spaces: &[&Shape]) -> Vec<NamedSpace> {
    let space = |shapes: &[&Shape]| {
        let data = &shapes[0].data;
        let entity = records.decode(data.express_id).ok().flatten();
        let names = [entity.as_ref().and_then(|entity| entity.get_string(LONG_NAME)), data.name.as_deref()];
        let mut names: Vec<_> = names.into_iter().flatten().map(str::trim).filter(|name| !name.is_empty()).collect();
        names.dedup();
        let samples = shapes.iter().flat_map(|shape| samples(&mesh(&shape.data), shape.place)).collect();
        (!names.is_empty()).then(|| NamedSpace { name: names.join(" "), samples })
    };
    spaces.chunk_by(|a, b| a.data.express_id == b.data.express_id).filter_map(space).collect()
}

/// Points over the floor of a space.
fn samples(mesh: &Mesh, place: DAffine3) -> Vec<(DVec3, f64)> {
    let points: Vec<_> = mesh.positions.iter().map(|at| place.transform_point3(at.as_dvec3())).collect();
    let bounds = crate::geometry::Bounds::of(points.iter().copied());
    let rise = DVec3::Y * WAIST.min(bounds.size().y / 2.0);
    let triangles =
        mesh.indices.as_chunks::<3>().0.iter().filter(|corners| corners.iter().all(|&at| (at as usize) < points.len()));
    let floor = triangles
        .map(|corners| corners.map(|at| points[at as usize]))
        .filter(|corners| polygon::centre(corners).y < bounds.centre().y);
    floor
        .flat_map(|corners| {
            corners.map(|corner| {
                (polygon::centre(&corners).lerp(corner, 0.4) + rise, polygon::area_vector(&corners).y.abs())
            })
        })
        .collect()
}
