//! Inputs that the project does not make itself.
//!
//! A test that needs one is `#[ignore]`d, so that it shows as not run, and fails if it is asked for
//! while the input is missing. `tools/test` asks for those whose inputs are there.

use std::path::{Path, PathBuf};

/// A file or a folder among the outside models. The name of a test that calls this must hold
/// `outside_model`, by which `tools/test` leaves it out.
#[track_caller]
pub(crate) fn outside_model(name: &str) -> PathBuf {
    require("VIEWCONE_MODELS", "../shared", name)
}

/// The folder that `tools/fetch-openarena` fills.
#[track_caller]
pub(crate) fn openarena() -> PathBuf {
    require("VIEWCONE_OPENARENA", "assets/openarena", ".")
}

/// The npm package of the Khronos glTF validator.
#[track_caller]
pub(crate) fn gltf_validator() -> PathBuf {
    require("VIEWCONE_GLTF_VALIDATOR", "assets/gltf-validator", "node_modules/gltf-validator")
}

#[track_caller]
fn require(variable: &str, usual_folder: &str, name: &str) -> PathBuf {
    let folder = std::env::var_os(variable).filter(|value| !value.is_empty()).unwrap_or_else(|| usual_folder.into());
    // Cargo runs tests in their package's folder, and a relative path is meant from the workspace's.
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder).join(name);
    assert!(path.exists(), "there is no {}; {variable} names the folder to look in", path.display());
    path
}
