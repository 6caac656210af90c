//! The rules can fail, however an import is written.

use super::imports::Crate;
use super::rules::{circles, layer_faults};

const PAGE: &str = "
| Module | Holds | May import |
|---|---|---|
| `low` | | |
| `high` | | `low` |
| `judge` | | `low`, `high::Camera` |
";

const SOUND: [(&str, &str); 8] = [
    ("lib.rs", "mod high; mod judge; mod low; pub use self::{high::{Camera, Flood as Renamed}, low::Point};"),
    ("low.rs", "pub struct Point;"),
    ("judge.rs", "use crate::{Camera, Point}; const DEPTH: u32 = crate::high::MAX_DEPTH;"),
    ("high/mod.rs", "mod camera; mod flood; pub use camera::Camera; pub use flood::*; pub struct Whole(Camera);"),
    ("high/camera.rs", "use super::Whole; pub struct Camera(crate::low::Point);"),
    ("high/flood/mod.rs", "mod exact; mod fast; pub use fast::{Flood, MAX_DEPTH}; use exact::Exact;"),
    ("high/flood/exact.rs", "pub struct Exact(super::Flood);"),
    ("high/flood/fast.rs", "pub struct Flood(crate::Camera); pub const MAX_DEPTH: u32 = 4;"),
];

/// The sound crate, with more code in one of its files.
fn with(file: &str, code: &str) -> Crate {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir_all(folder.path().join("high/flood")).unwrap();
    for (name, text) in SOUND {
        std::fs::write(folder.path().join(name), [text, if name == file { code } else { "" }].join("\n")).unwrap();
    }
    Crate::read(&folder.path().join("lib.rs"))
}

#[test]
fn an_import_from_a_higher_layer_is_found_however_it_is_written() {
    for code in [
        "use crate::high::flood::fast::Flood;",
        "use crate::high::Flood;",
        "use crate::Renamed;",
        "use super::Renamed as Other;",
        "use crate::{Point as Own, high::{flood::{self, Flood}}};",
        "use crate::high as above; type Alias = above::Flood;",
        "use crate::*; type Alias = Renamed;",
        "fn inline() { let _ = Vec::<crate::Renamed>::new(); }",
        "fn inner() { use crate::high::Flood; }",
        "fn in_macro() { assert!(matches!(0, crate::Renamed::ZERO)); }",
        "#[cfg(feature = \"more\")] impl crate::Renamed {}",
    ] {
        let faults = layer_faults(&with("low.rs", code), PAGE);
        assert!(faults.contains(&"low uses high::flood::fast::Flood".into()), "{code}: {faults:?}");
    }
}

#[test]
fn what_only_looks_like_an_import_is_none() {
    for (file, code) in [
        ("low.rs", "/// [`Camera`](crate::Camera)\nconst TEXT: &str = \"crate::Camera\"; // crate::Camera"),
        ("low.rs", "#[cfg(test)] mod tests { use crate::Camera; }"),
        ("low.rs", "use other::high::Flood; use fastrand; fn named(high: u32) -> u32 { high }"),
        ("high/camera.rs", "use super::*; fn named(flood: u32) -> u32 { flood }"),
    ] {
        let code = with(file, code);
        assert_eq!([layer_faults(&code, PAGE), circles(&code)].concat(), [""; 0]);
    }
}

#[test]
fn a_row_that_names_an_item_allows_no_other() {
    assert_eq!(layer_faults(&with("judge.rs", "use crate::Renamed;"), PAGE), ["judge uses high::flood::fast::Flood"]);
}

#[test]
fn the_table_must_list_the_modules_in_their_order() {
    let faults = |from, to| layer_faults(&with("", ""), &PAGE.replace(from, to));
    assert_eq!(faults("`judge`", "`jury`"), ["judge has no row", "jury has a row, but is no module"]);
    assert_eq!(faults("`low` | | |", "`low` | | `high` |"), ["low may import high, which has no earlier row"]);
    assert_eq!(faults("May import", "Imports"), ["high has no row", "judge has no row", "low has no row"]);
}

#[test]
fn a_circle_is_found_at_every_depth() {
    for (file, code, circle) in [
        (
            "high/flood/fast.rs",
            "use super::Exact;",
            "high::flood::exact uses high::flood::fast::Flood; high::flood::fast uses high::flood::exact::Exact",
        ),
        (
            "high/camera.rs",
            "use super::Flood;",
            "high::camera uses high::flood::fast::Flood; high::flood::fast uses high::camera::Camera",
        ),
        ("low.rs", "use crate::Camera;", "high::camera uses low::Point; low uses high::camera::Camera"),
    ] {
        assert_eq!(circles(&with(file, code)), [circle]);
    }
    let ring = "mod a { use super::b::B; pub struct A; } mod b { pub struct B(super::c::C); } \
                mod c { pub struct C(crate::low::a::A); }";
    assert_eq!(circles(&with("low.rs", ring)), ["low::a uses low::b::B; low::b uses low::c::C; low::c uses low::a::A"]);
}
