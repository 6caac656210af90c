//! Wavefront OBJ, with its material libraries. `docs/levels.md` describes what is read.

mod faces;
mod materials;
mod statements;
mod tidy;

use glam::DAffine3;

use super::guard::guarded;
use super::{At, Problem, Source, plain, scale};
use crate::files::decode_text;
use crate::level::Level;
use crate::world::WorldBuilder;
use materials::Materials;

pub(super) fn import(source: &Source) -> Result<Level, Problem> {
    puffin::profile_function!();
    let tidied = tidy::geometry(&decode_text(&source.bytes))?;
    let (mut materials, names) = Materials::read(source, &tidied.libraries);
    // The library is asked for once, and given only the names.
    let library = |_: &_| Ok((vec![Default::default(); names.len()], names.clone()));
    let read = || {
        tobj::load_obj_buf(&mut tidied.text.as_bytes(), &tobj::LoadOptions::default(), library).map_err(Problem::new)
    };
    let (models, _) = guarded(read)?;

    let (mut builder, mut objects) = (WorldBuilder::default(), Vec::new());
    for model in models {
        let mut add = || {
            let (material, mapping) = materials.get(model.mesh.material_id, &mut builder)?;
            if let Some((mesh, origin)) = faces::mesh(&model.mesh, mapping) {
                objects.push((
                    builder.add_mesh(&mesh, material).map_err(Problem::new)?,
                    DAffine3::from_translation(origin),
                ));
            }
            Ok::<_, Problem>(())
        };
        add().at(format_args!("object {:?}", model.name))?;
    }
    let mut faults = materials.into_faults(&tidied.materials, &names);
    faults.extend(
        tidied
            .points_and_lines
            .map(|(line, count)| plain::points_and_lines(format!("line {line}"), &format!("{count} statement(s)"))),
    );
    builder.set_space(scale::judge(&builder, objects.iter().copied()));
    plain::level(builder, &objects, faults)
}
