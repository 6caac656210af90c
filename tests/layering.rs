//! Imports point one way among the files of a folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// All the source in a file or a folder.
fn text(path: &Path) -> String {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| text(&entry.unwrap().path())).collect(),
        Err(_) => std::fs::read_to_string(path).unwrap(),
    }
}

/// The modules of a folder that are left once all that import none of the rest are taken away.
fn tangled(folder: &Path, path: &str) -> Vec<String> {
    let (mut sources, mut found) = (BTreeMap::new(), Vec::new());
    for file in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = file.file_stem().unwrap().to_string_lossy().into_owned();
        let source = if file.is_dir() {
            found.extend(tangled(&file, &format!("{path}::{name}")));
            text(&file).replace("super::", "") + &text(&file.join("mod.rs"))
        } else {
            text(&file)
        };
        let code: String = source.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        sources.insert(name, code.replace(&format!("{path}::"), "super::"));
    }
    let mut left: BTreeSet<_> = sources.keys().collect();
    let imports = |from: &String, to: &String| from != to && sources[from].contains(&format!("super::{to}::"));
    while let Some(&free) = left
        .iter()
        .find(|from| !left.iter().any(|to| imports(from, to)) || !left.iter().any(|other| imports(other, from)))
    {
        left.remove(free);
    }
    found.into_iter().chain(left.into_iter().map(|name| format!("{path}::{name}"))).collect()
}

#[test]
fn no_modules_import_each_other() {
    for package in ["engine", "tools", "benches"] {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(package).join("src");
        assert_eq!(tangled(&source, "crate"), [""; 0], "in {package}");
    }
}
