//! Files that the releases wrote, which every later one must read. Never edit them. Their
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
fn exports_give_the_depths_that_they_did() {
    has_its_depths("export-v1", "");
    has_its_depths("found-v2", "--eye=3,1.6,1 --look=12,-0.2,5");
    assert!(run(fixtures(), "check found-v2.glb", 0).out.contains("found 9 room(s)"));
    run(fixtures(), "verify found-v2.glb --size 48x27 --frames 20", 0);
}

#[track_caller]
fn has_its_depths(name: &str, camera: &str) {
    let folder = tempfile::tempdir().unwrap();
    let depth = folder.path().join("depth.pfm");
    run(fixtures(), &format!("render {name}.glb --size 48x27 --depth {} {camera}", depth.display()), 0);
    let [old, new] = [fixtures().join(format!("{name}.pfm")), depth].map(|path| std::fs::read(path).unwrap());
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
