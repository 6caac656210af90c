//! Wavefront OBJ, with its material libraries. `docs/levels.md` describes what is read.

mod faces;
mod geometry;
mod libraries;
mod materials;
mod paths;
mod smoothing;
mod statements;
mod unused;

use glam::DAffine3;

use super::{At, Problem, Source, faults};
use crate::files::decode_text;
use crate::jobs::Workers;
use crate::scene::{Description, Primitive};
use crate::world::parallel;
use geometry::{Geometry, Run};
use libraries::Libraries;
use unused::Unused;

/// Each object or group becomes a node, with a primitive for each stretch of faces that share a material.
pub(super) fn describe(source: &Source, workers: &Workers) -> Result<Description, Problem> {
    puffin::profile_function!();
    let (mut scene, mut unused) = (Description::default(), Unused::default());
    let mut geometry = Geometry::parse(&decode_text(&source.bytes), &mut unused)?;
    faces::check_work(&geometry)?;
    smoothing::add_normals(&mut geometry);
    scene.faults.extend(geometry.absence.take());

    let mut used = vec![""; geometry.materials.len()];
    geometry.materials.iter().for_each(|(said, &number)| used[number] = said);
    let libraries = Libraries::read(source, &geometry.libraries, &used, &mut unused)?;
    scene.faults.extend(libraries.fault().into_iter().chain(unused.fault()));

    // Names that no library has all stand for the one plain material.
    let entries: Vec<_> = used.iter().map(|said| libraries.find(said)).collect();
    let entry = |run: &Run| run.material.and_then(|name| entries[name]);
    let stretches: Vec<_> = geometry.runs.chunk_by(|a, b| a.object == b.object && entry(a) == entry(b)).collect();
    let materials = materials::add(source, &libraries, geometry.runs.iter().map(entry), workers, &mut scene)?;
    let mut primitives = parallel::map(workers, stretches.iter(), |runs| {
        let (material, mapping) = materials[&entry(&runs[0])];
        let (mesh, origin) = faces::mesh(&geometry, runs[0].faces.start..runs[runs.len() - 1].faces.end, mapping)?;
        Some(Primitive::new(mesh, origin, material))
    })
    .into_iter();
    for object in stretches.chunk_by(|a, b| a[0].object == b[0].object) {
        let name = object[0][0].object.map_or("", |object| &geometry.objects[object]);
        let own = primitives.by_ref().take(object.len()).flatten().collect::<Result<_, _>>();
        scene.add_element(name, "", DAffine3::IDENTITY, own.at(format_args!("object {name:?}"))?);
    }
    if let Some((line, count)) = geometry.points_and_lines {
        scene.faults.push(faults::points_and_lines(format!("line {line}"), &format!("{count} statement(s)")));
    }
    Ok(scene)
}
