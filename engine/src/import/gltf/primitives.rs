//! A glTF primitive as a list of triangles.

use glam::{Affine2, DVec3, DVec4, Vec4Swizzles};

use super::accessor::Accessor;
use super::attributes::Attributes;
use super::file::File;
use super::materials::Mapping;
use super::pose::{Pose, Vertices};
use super::schema::Primitive;
use crate::import::{At, Problem};
use crate::scene::{compact, origin_for};
use crate::world::Mesh;

const TRIANGLES: u32 = 4;
const STRIP: u32 = 5;
const FAN: u32 = 6;

/// What a mesh's positions are to be measured from.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// The file's.
    Own,
    /// One that is near them, if the file's is not.
    Near,
}

pub(super) fn is_points_or_lines(primitive: &Primitive) -> bool {
    primitive.mode.is_some_and(|mode| mode < TRIANGLES)
}

/// By the counts in the JSON, which nothing has checked.
pub(super) fn declared_triangles(file: &File, primitive: &Primitive) -> usize {
    let corners = primitive.indices.or(primitive.attributes.get("POSITION").copied());
    let corners = corners.and_then(|index| file.json.accessors.get(index)).map_or(0, |accessor| accessor.count);
    triangle_count(primitive.mode.unwrap_or(TRIANGLES), corners)
}

fn triangle_count(mode: u32, corners: usize) -> usize {
    match mode {
        TRIANGLES => corners / 3,
        STRIP | FAN => corners.saturating_sub(2),
        _ => 0,
    }
}

/// Its mesh, and the point that the mesh's positions are measured from. `None` for points and
/// lines, and for what has no triangles. Without a `mapping`, only the positions are read.
pub(super) fn read(
    file: &File,
    primitive: &Primitive,
    mapping: Option<&Mapping>,
    pose: &Pose,
    origin: Origin,
) -> Result<Option<(Mesh, DVec3)>, Problem> {
    let mode = primitive.mode.unwrap_or(TRIANGLES);
    if mode > FAN {
        return Err(Problem::new(format!("{mode} is not a primitive mode")));
    }
    if mode < TRIANGLES {
        return Ok(None);
    }
    let mut attributes = Attributes::of(file, primitive)?;
    let unpacked = attributes.triangles.take();
    let attribute = |name: &str, widths| attributes.get(name, widths);
    let Some(positions) = attribute("POSITION", 3..=3)?.filter(|all| !all.is_blank()) else { return Ok(None) };
    let mut indices = match unpacked {
        Some(indices) => indices,
        None => triangles(file, primitive, mode, positions.count)?,
    };
    let used = compact(&mut indices);
    let gather = |name: &str, accessor: Option<Accessor>| match accessor {
        Some(accessor) => used.iter().map(|&at| accessor.get(at as usize)).collect::<Result<_, _>>().at(name),
        None => Ok(Vec::new()),
    };
    let vectors = |name, accessor| gather(name, accessor).map(|all| all.into_iter().map(DVec4::truncate).collect());
    let normals = if mapping.is_some() { attribute("NORMAL", 3..=3)? } else { None };
    let mut vertices = Vertices {
        used: &used,
        positions: vectors("POSITION", Some(positions))?,
        normals: vectors("NORMAL", normals)?,
    };
    pose.apply(&attributes, &mut vertices)?;

    let origin = match origin {
        Origin::Own => DVec3::ZERO,
        Origin::Near => origin_for(vertices.positions.iter().copied()),
    };
    let mut mesh =
        Mesh::new(vertices.positions.iter().map(|position| (position - origin).as_vec3()).collect(), indices);
    mesh.normals = vertices.normals.iter().map(DVec3::as_vec3).collect();
    if let Some(mapping) = mapping {
        let coordinates = |set: u32, transform: Affine2| {
            let name = format!("TEXCOORD_{set}");
            let Some(all) = attribute(&name, 2..=2)? else { return Ok(Vec::new()) };
            let uv = |&at: &u32| Ok(transform.transform_point2(all.get_or_zero(at as usize)?.xy().as_vec2()));
            used.iter().map(uv).collect::<Result<_, Problem>>().at(name)
        };
        let colors = gather("COLOR_0", attribute("COLOR_0", 3..=4)?)?;
        mesh.colors = colors.iter().map(DVec4::as_vec4).collect();
        mesh.uvs = coordinates(mapping.set, mapping.transform)?;
        if mapping.has_lightmap {
            mesh.lightmap_uvs = coordinates(1, Affine2::IDENTITY)?;
        }
    }
    Ok((!mesh.indices.is_empty()).then_some((mesh, origin)))
}

fn triangles(file: &File, primitive: &Primitive, mode: u32, vertices: usize) -> Result<Vec<u32>, Problem> {
    let listed = primitive.indices.map(|index| file.accessor(index, 1..=1).at("indices")).transpose()?;
    if listed.as_ref().is_some_and(|indices| !indices.holds_indices()) {
        return Err(Problem::new("its indices are not unsigned integers"));
    }
    let corners = listed.as_ref().map_or(vertices, |indices| indices.count);
    let count = triangle_count(mode, corners);
    file.budgets.triangles.spend(count)?;
    let corners = |at: usize| match mode {
        STRIP => [at, at + 1 + at % 2, at + 2 - at % 2],
        FAN => [at + 1, at + 2, 0],
        _ => [at * 3, at * 3 + 1, at * 3 + 2],
    };
    let index =
        |corner: usize| match listed.as_ref().map_or(Ok(corner), |all| all.get(corner).map(|at| at.x as usize))? {
            index if index < vertices => Ok(index as u32),
            index => Err(Problem::new(format!("index {index} is out of range: it has {vertices} vertices"))),
        };
    (0..count).flat_map(corners).map(index).collect()
}
