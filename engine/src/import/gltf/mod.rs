//! glTF and GLB. `docs/blender.md` describes what is read.

mod accessor;
mod attributes;
mod compression;
pub(crate) mod extras;
mod file;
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
    nodes::furnish(&file, &reached, &mut scene.hierarchy)?;
    meshes::add(&file, &reached, workers, &mut scene)?;
    if let Some(root) = file.exported {
        (scene.space, scene.stored) = (Some(root.space()?), Some(root.level));
    }
    Ok(scene)
}
