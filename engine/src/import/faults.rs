//! Warnings that several importers give.

use crate::level::{Fault, Severity};

/// `what` is a count and its unit.
pub(super) fn points_and_lines(place: String, what: &str) -> Fault {
    let problem = format!("{what} of points or lines were left out, since only triangles are drawn");
    Fault::new(Severity::Warning, "points-and-lines", place, problem, "turn them into meshes, if they should show")
}

/// One warning for all that could not be read, from the reason for each.
pub(super) fn missing_textures(missing: &[String]) -> Option<Fault> {
    let problem = match missing {
        [] => return None,
        [only] => format!("a texture is drawn in plain colour ({only})"),
        [first, ..] => format!("{} textures are drawn in plain colour (the first is {first})", missing.len()),
    };
    let remedy = "keep the pictures in or below the level's folder, as PNG, JPEG, WebP or KTX2";
    Some(Fault::new(Severity::Warning, "missing-textures", "", problem, remedy))
}
