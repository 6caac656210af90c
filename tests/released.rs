//! Files that the first release wrote, which every later one must read. Never edit them. Its
//! paths, reports and suites are in `gate`.

use std::path::Path;

use serde_json::Value;

use crate::support::run;

fn fixtures() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/fixtures"))
}

/// Whether `new` has all that `old` has, with the same values.
fn holds(new: &Value, old: &Value) -> bool {
    match old {
        Value::Object(fields) => fields.iter().all(|(name, old)| new.get(name).is_some_and(|new| holds(new, old))),
        Value::Array(items) => new
            .as_array()
            .is_some_and(|new| new.len() == items.len() && new.iter().zip(items).all(|(new, old)| holds(new, old))),
        _ => new == old,
    }
}

#[test]
fn an_export_gives_the_depths_that_it_did() {
    let folder = tempfile::tempdir().unwrap();
    let depth = folder.path().join("depth.pfm");
    run(fixtures(), &format!("render export-v1.glb --size 48x27 --depth {}", depth.display()), 0);
    let [old, new] = [fixtures().join("export-v1.pfm"), depth].map(|path| std::fs::read(path).unwrap());
    let depths = |file: &[u8]| {
        file.as_rchunks().1.iter().rev().take(48 * 27).map(|&bytes| f32::from_le_bytes(bytes)).collect::<Vec<_>>()
    };
    let differing =
        depths(&old).into_iter().zip(depths(&new)).filter(|&(old, new)| (old - new).abs() > old * 1e-3).count();
    assert!(old.len() == new.len() && differing <= 4, "{differing} depths differ");
}

#[test]
fn check_still_says_what_it_did() {
    let old = serde_json::from_str(include_str!("fixtures/check-v1.json")).unwrap();
    let new = serde_json::from_str(&run(fixtures(), "check export-v1.glb --json", 0).out).unwrap();
    assert!(holds(&new, &old), "{new:#}");
}
