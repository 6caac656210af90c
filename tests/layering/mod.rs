//! Imports keep to the layers that `docs/architecture.md` lists, and form no circle in any folder.
//!
//! This goes by the paths in the source, so it does not see a method that is called on a value
//! whose type is never named.

mod fixtures;
mod imports;
mod rules;

use std::path::{Path, PathBuf};

use imports::Crate;
use rules::{circles, layer_faults};

fn in_workspace(file: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(file)
}

#[test]
fn the_engine_keeps_to_its_documented_layers() {
    let page = std::fs::read_to_string(in_workspace("docs/architecture.md")).unwrap();
    let faults = layer_faults(&Crate::read(&in_workspace("engine/src/lib.rs")), &page);
    assert!(faults.is_empty(), "against the table in docs/architecture.md:\n{}", faults.join("\n"));
}

#[test]
fn no_folder_has_a_circle_of_imports() {
    let mut found = Vec::new();
    for root in ["engine/src/lib.rs", "engine/bevy/src/lib.rs", "tools/src/main.rs", "benches/src/lib.rs"] {
        let code = Crate::read(&in_workspace(root));
        assert!(!code.imports().is_empty(), "no import was found from {root}");
        found.extend(circles(&code).into_iter().map(|circle| format!("from {root}: {circle}")));
    }
    assert!(found.is_empty(), "\n{}", found.join("\n"));
}
