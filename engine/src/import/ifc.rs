//! IFC 2x3 and 4, as `ifc-lite` turns them into triangles. `docs/levels.md` describes what is read.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use glam::{DAffine3, DMat3, DVec3, Vec3};
use ifc_lite_core::EntityDecoder;
use ifc_lite_processing::{Batching, Features, MeshData, OnBatch, ProcessingRequest, ProcessingResult};

use super::guard::guarded;
use super::images::linear;
use super::limits::{self, at_most};
use super::{At, Problem, Source};
use crate::files::decode_text;
use crate::geometry::polygon;
use crate::level::{Fault, NamedSpace, Severity};
use crate::scene::{Description, Primitive};
use crate::world::{Material, Mesh, Space, Surface, in_range};

/// Volumes that say something about a building, and are no part of it.
const UNSEEN: [&str; 6] = [
    "IfcSpace",
    "IfcOpeningElement",
    "IfcOpeningStandardCase",
    "IfcSpatialZone",
    "IfcVirtualElement",
    "IfcExternalSpatialElement",
];
/// The library's classes for the shape of a type, which is drawn only where it is used.
const TYPE_SHAPES: [u8; 2] = [1, 2];
/// The place of `LongName` among a space's attributes.
const LONG_NAME: usize = 7;
/// How many metres above its floor a space is looked for.
const WAIST: f64 = 1.2;
/// Elements between checks of the limit on triangles.
const BATCH: usize = 256;
const Z_UP_TO_Y_UP: DMat3 = DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y);

/// Each shape of an element becomes a node, with the element's name and class.
pub(super) fn describe(source: &Source) -> Result<Description, Problem> {
    puffin::profile_function!();
    let text = decode_text(&source.bytes);
    check_envelope(&text)?;
    let model = guarded(|| triangulate(&text))?;
    if let Some(unit) = model.metadata.length_unit_refused {
        return Err("its unit of length cannot be read").at(format_args!("#{unit}"));
    }
    let place = |data: &MeshData| {
        let at = |offset: DVec3| {
            Z_UP_TO_Y_UP * DVec3::from(model.frame.to_world((DVec3::from(data.origin) + offset).into()))
        };
        // Long arms, since the differences of survey coordinates are rounded.
        let [x, y, z] = DVec3::AXES.map(|axis| (at(axis * 1024.0) - at(DVec3::ZERO)) / 1024.0);
        DAffine3::from_cols(x, y, z, at(DVec3::ZERO))
    };

    let (mut scene, mut materials) = (Description::default(), HashMap::new());
    let (mut spaces, mut broken, mut last_element) = (Vec::new(), 0, None);
    for data in
        model.meshes.iter().filter(|data| !TYPE_SHAPES.contains(&data.geometry_class) && !data.indices.is_empty())
    {
        spaces.extend((data.ifc_type == "IfcSpace").then(|| (data, place(data))));
        if UNSEEN.contains(&data.ifc_type.as_str()) {
            continue;
        }
        let style = data.material_name.as_deref().unwrap_or_default();
        let material = materials
            .entry((style, data.color.map(f32::to_bits)))
            .or_insert_with(|| scene.add_material(style, material(data)));
        let (transform, primitive) =
            (place(data), material.clone().and_then(|material| Primitive::new(mesh(data), DVec3::ZERO, material)));
        match primitive {
            Ok(primitive) if transform.to_cols_array_2d().map(DVec3::from).into_iter().all(in_range) => {
                scene.add_element(name(data), &data.ifc_type, transform, vec![primitive]).continues =
                    last_element.replace(data.express_id) == Some(data.express_id);
            }
            _ => broken += 1,
        }
    }
    if scene.hierarchy.nodes.is_empty() {
        return Err(Problem::new(format!(
            "none of its {} entities has a shape that can be drawn",
            model.metadata.entity_count
        )));
    }
    let broken = broken + model.stats.refused_input_elements + model.stats.products_with_failures;
    let problem = format!(
        "{broken} element(s) have shapes that could not be worked out in full, and may lack openings or be missing"
    );
    let remedy = "export the building again with its solids as triangles, as the Reference View does";
    scene.faults.extend((broken > 0).then(|| Fault::new(Severity::Warning, "damaged-elements", "", problem, remedy)));
    scene.spaces = guarded(|| Ok(named(&text, &spaces)))?;
    scene.space = Some(Space::default());
    Ok(scene)
}

/// An element need have no `Name`, but all have a `GlobalId`.
fn name(data: &MeshData) -> &str {
    let mut names = [&data.name, &data.global_id].into_iter().flatten();
    names.find(|name| !name.trim().is_empty()).map_or("", String::as_str)
}

/// The library reads what it can of anything, and would draw half of a file that was cut off.
fn check_envelope(text: &str) -> Result<(), Problem> {
    if text.starts_with("PK") || text.trim_start().starts_with('<') {
        return Err(Problem::new("it is zipped or XML, and only IFC as plain STEP text is read"));
    }
    if !text.contains("ISO-10303-21") {
        return Err("it is not IFC: it does not start with ISO-10303-21").at("line 1");
    }
    if !text.contains("END-ISO-10303-21") {
        return Err("it is cut short: it does not end with END-ISO-10303-21")
            .at(format_args!("line {}", text.lines().count()));
    }
    let Some((at, stray)) = stray_character(text) else { return Ok(()) };
    Err(Problem::new(format!(
        "{stray:?} stands outside a string, where only ASCII may; is it a word processor's quote or dash?"
    )))
    .at(format_args!("line {}", text[..at].matches('\n').count() + 1))
}

/// The first that is not ASCII, and is in the data but in no string or comment. The library would drop its entity unasked.
fn stray_character(text: &str) -> Option<(usize, char)> {
    let mut at = text.find("DATA;")?;
    let end = text.rfind("END-ISO-10303-21")?;
    loop {
        at += text.get(at..end)?.find(|c: char| c == '\'' || c == '/' || !(c.is_ascii() || c.is_whitespace()))?;
        let rest = &text[at..];
        at += match rest.chars().next()? {
            '\'' => rest[1..].find('\'')? + 2,
            '/' if rest.starts_with("/*") => rest[2..].find("*/")? + 4,
            '/' => 1,
            stray => return Some((at, stray)),
        };
    }
}

fn triangulate(text: &str) -> Result<ProcessingResult, Problem> {
    let (stop, mut triangles) = (Arc::new(AtomicBool::new(false)), 0);
    let request = ProcessingRequest::default()
        .batching(Batching::new(BATCH, BATCH))
        .features(Features::default().properties(false).presentation_layers(false))
        .layer_slicing(false)
        .cancel(stop.clone());
    let count = |meshes: &[MeshData], _: usize, _: usize| {
        triangles += meshes.iter().map(MeshData::triangle_count).sum::<usize>() as u64;
        stop.store(triangles > limits::MODEL_TRIANGLES, Ordering::Relaxed);
    };
    let model = ifc_lite_processing::run_on_geometry_pool(|| {
        ifc_lite_processing::process(text.as_bytes(), &request, &mut OnBatch::new(count))
    });
    at_most(triangles, limits::MODEL_TRIANGLES, "triangles")?;
    model.map_err(Problem::new)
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
fn named(text: &str, spaces: &[(&MeshData, DAffine3)]) -> Vec<NamedSpace> {
    let mut decoder = EntityDecoder::new(text);
    let space = |shapes: &[(&MeshData, DAffine3)]| {
        let data = shapes[0].0;
        let entity = decoder.decode_by_id(data.express_id).ok();
        let names = [entity.as_ref().and_then(|entity| entity.get_string(LONG_NAME)), data.name.as_deref()];
        let mut names: Vec<_> = names.into_iter().flatten().map(str::trim).filter(|name| !name.is_empty()).collect();
        names.dedup();
        let samples = shapes.iter().flat_map(|&(data, place)| samples(&mesh(data), place)).collect();
        (!names.is_empty()).then(|| NamedSpace { name: names.join(" "), samples })
    };
    spaces.chunk_by(|a, b| a.0.express_id == b.0.express_id).filter_map(space).collect()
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
