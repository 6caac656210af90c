//! Each fault that `check` knows.

use std::process::Command;

use serde_json::{Value, json};
use viewcone::Severity::{self, Error, Warning};
use viewcone::glam::{DVec3, Vec3};
use viewcone::{Fault, Level, PixelVerdict};

use super::author::{Gltf, door, house, links, panel, walls};
use super::camera::{MIDDLE, Studio};

#[track_caller]
fn only_fault(file: &Gltf, severity: Severity, kind: &str, place: &str) -> Fault {
    let mut faults = file.load().check();
    assert_eq!(faults.iter().map(|fault| (fault.severity, fault.kind)).collect::<Vec<_>>(), [(severity, kind)]);
    let fault = faults.remove(0);
    assert!(fault.place.contains(place) && fault.position.is_some() && !fault.remedy.is_empty(), "{fault:?}");
    fault
}

/// The house, with one more mesh in the kitchen.
fn with(name: &str, triangles: &[[f32; 3]]) -> Gltf {
    let (mut file, [kitchen, _]) = house();
    let node = file.triangles(name, &triangles.iter().copied().map(Vec3::from).collect::<Vec<_>>());
    file.adopt(kitchen, node);
    file
}

fn with_panel(name: &str, [a, b, c, d]: [Vec3; 4]) -> Gltf {
    with(name, &[a, b, c, a, c, d].map(Vec3::into))
}

#[test]
fn a_sound_house_has_no_faults() {
    assert_eq!(house().0.load().check(), []);
}

#[test]
fn a_bent_portal_is_flattened() {
    let [a, b, c, d] = door(0.0);
    let file = with_panel("outside-portal.001", [a, b, c + Vec3::X * 0.2, d]);
    let fault = only_fault(&file, Error, "bent-portal", "outside-portal.001");
    assert!(fault.problem.contains("5.0 cm"), "{fault:?}");
    assert!(links(&file.load()).contains(&"kitchen>outside".into()));
}

#[test]
fn a_concave_portal_is_filled_in() {
    let dart = [[0.0, 1.0, 0.0], [0.0, 0.0, -1.0], [0.0, 2.0, 0.0], [0.0, 1.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 1.0]];
    let fault = only_fault(&with("outside-portal", &dart), Error, "concave-portal", "outside-portal");
    assert!(fault.problem.contains("50%"), "{fault:?}");
}

#[test]
fn a_degenerate_portal_is_left_out() {
    let file = with("outside-portal", &[[0.0; 3], [0.0, 1.0, 0.0], [0.0, 2.0, 0.0]]);
    only_fault(&file, Error, "degenerate-portal", "outside-portal");
    assert_eq!(links(&file.load()).len(), 2);
}

#[test]
fn duplicated_portals_are_found_whole_or_in_part() {
    let file = with_panel("hall-portal.001", door(4.0));
    only_fault(&file, Warning, "duplicate-portal", "hall-portal");
    assert_eq!(links(&file.load()).len(), 2);

    let (mut file, [_, hall]) = house();
    let shifted = file.quads("outside-portal", &[panel(8.0, [0.0, 2.0], [0.0, 1.0])]);
    file.adopt(hall, shifted);
    assert!(only_fault(&file, Warning, "duplicate-portal", "hall").problem.contains("50%"));
}

#[test]
fn a_portal_off_its_room_is_worse_the_further_it_is() {
    only_fault(&with_panel("outside-portal", door(-0.3)), Warning, "off-boundary-portal", "kitchen");
    let fault = only_fault(&with_panel("outside-portal", door(-1.5)), Error, "off-boundary-portal", "kitchen");
    assert!(fault.problem.contains("1.50 m outside"), "{fault:?}");
    let fault = only_fault(&with_panel("outside-portal", door(1.0)), Error, "off-boundary-portal", "kitchen");
    assert!(fault.problem.contains("1.00 m inside"), "{fault:?}");
    let fault = only_fault(&with_panel("hall-portal", door(0.0)), Error, "off-boundary-portal", "kitchen");
    assert!(fault.problem.contains("outside room \"hall\""), "{fault:?}");
}

#[test]
fn a_missing_room_gets_the_nearest_name() {
    let mut file = Gltf::new();
    file.room("Kitchen-room", [0.0, 4.0], &[("hall-portal", 4.0)]);
    file.room("hall-room", [4.0, 8.0], &[("kitchne-portal", 4.0)]);
    assert!(only_fault(&file, Error, "missing-room", "kitchne-portal").remedy.contains("\"Kitchen\""));
    assert_eq!(links(&file.load()), ["Kitchen>hall"]);
}

#[test]
fn overlapping_rooms_are_worse_the_more_they_share() {
    for (reach, severity) in [(4.3, Warning), (5.0, Error)] {
        let mut file = Gltf::new();
        file.room("kitchen-room", [0.0, reach], &[]);
        file.room("hall-room", [4.0, 8.0], &[]);
        let faults = file.load().check();
        let fault = faults.iter().find(|fault| fault.kind == "overlapping-rooms").unwrap();
        assert!(fault.severity == severity && fault.place.contains("hall") && fault.problem.contains("kitchen"));
        assert!((4.0..f64::from(reach)).contains(&fault.position.unwrap().x));
    }
}

#[test]
fn a_sealed_room_is_a_warning_unless_a_camera_is_in_it() {
    let (mut file, _) = house();
    file.room("vault-room", [20.0, 24.0], &[]);
    only_fault(&file, Warning, "unreachable-room", "vault");
    file.push("cameras", json!({"type": "perspective", "perspective": {"yfov": 1.0}}));
    file.push("nodes", json!({"camera": 0, "translation": [22, 1, 0]}));
    assert_eq!(file.load().check(), []);
}

/// The kitchen's west wall has a hole 20 cm square.
fn leaky_house() -> Gltf {
    let mut file = Gltf::new();
    let mut shell = walls([0.0, 4.0], [true, false]);
    shell.extend([panel(0.0, [0.0, 1.8], [-0.5, 0.5]), panel(0.0, [1.8, 2.0], [-0.5, 0.3])]);
    file.quads("kitchen-room", &shell);
    file
}

#[test]
fn a_leak_comes_with_a_camera_that_shows_it() {
    let file = leaky_house();
    let fault = only_fault(&file, Error, "leak", "kitchen");
    assert!(fault.position.unwrap().abs_diff_eq(DVec3::new(0.0, 1.9, 0.4), 0.101), "{fault:?}");
    assert_eq!(Studio::new().judge(&file.load(), fault.camera.unwrap().with_fov(5.0))[MIDDLE], PixelVerdict::Leak);
}

#[test]
fn a_mesh_in_the_wrong_room_is_found() {
    let fault =
        only_fault(&with_panel("picture", panel(5.0, [1.0, 2.0], [1.0, 1.8])), Warning, "stray-mesh", "kitchen");
    assert!(fault.problem.contains("hall") && (fault.position.unwrap().x - 5.0).abs() < 1e-6);
}

#[test]
fn generated_scenes_have_no_errors() {
    for recipe in
        ["offices,cells=20,objects=600,movers=9", "halls,cells=9", "dungeon,cells=16", "town,buildings=2,stream=20"]
    {
        let mut level = Level::generate(recipe).unwrap();
        level.load_all().unwrap();
        let faults = level.check();
        assert!(faults.iter().all(|fault| fault.severity == Warning), "{recipe}: {faults:#?}");
    }
}

#[test]
fn the_command_prints_faults_and_sets_its_status() {
    let folder = tempfile::tempdir().unwrap();
    let run = |file: &Gltf, flags: &[&str]| {
        std::fs::write(folder.path().join("my\u{9b} house.glb"), file.glb()).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_viewcone"));
        let output = command.current_dir(&folder).args(["check", "my\u{9b} house.glb"]).args(flags).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
    };
    let (status, text) = run(&leaky_house(), &[]);
    assert!(status == 1 && text.contains("error [leak] room \"kitchen\"") && text.contains(" --eye "), "{text}");
    let (status, text) = run(&leaky_house(), &["--json"]);
    let report: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(
        (status, &report["version"], &report["errors"], &report["faults"][0]["kind"]),
        (1, &json!(1), &json!(1), &json!("leak"))
    );
    assert!(report["faults"][0]["camera"]["eye"].is_array() && report["level"] == "my\u{9b} house.glb");

    let (mut file, _) = house();
    (0..12).for_each(|_| _ = file.group("\u{1b}[2J-room", &[]));
    let (status, text) = run(&file, &[]);
    assert!(
        status == 0 && text.contains("2 more of kind empty-room") && !text.contains(['\u{1b}', '\u{9b}']),
        "{text}"
    );
    assert_eq!(run(&file, &["--all"]).1.matches("[empty-room]").count(), 12);
    file.node(0)["mesh"] = 99.into();
    assert_eq!(run(&file, &[]), (2, String::new()));
}
