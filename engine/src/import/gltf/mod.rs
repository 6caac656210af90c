//! glTF and GLB. `docs/blender.md` describes what is read.

mod accessor;
mod attributes;
mod compression;
pub(crate) mod extras;
mod file;
mod left_out;
mod limits;
pub(crate) mod materials;
mod meshes;
pub(crate) mod nodes;
mod pose;
mod primitives;
mod schema;
mod textures;

use file::File;

use super::{Problem, Source};
use crate::jobs::Workers;
use crate::scene::Description;

pub(super) fn describe(source: &Source, workers: &Workers) -> Result<Description, Problem> {
    puffin::profile_function!();
    let (file, mut scene) = (File::parse(source)?, Description::default());
    scene.faults.extend(file.fault());
    scene.hierarchy = nodes::hierarchy(&file)?;
    // What the scene does not reach is not read, and may be anything.
    let reached = scene.hierarchy.flatten()?;
    let hidden = nodes::hidden(&file, &reached);
    nodes::furnish(&file, &reached, &hidden, &mut scene.hierarchy)?;
    let drawn = meshes::add(&file, &reached, &hidden, workers, &mut scene)?;
    scene.faults.extend(left_out::fault(&file, &scene.hierarchy, &reached, &hidden, &drawn));
    if let Some(root) = file.exported {
        (scene.space, scene.stored) = (Some(root.space()?), Some(root.level));
    }
    Ok(scene)
}
