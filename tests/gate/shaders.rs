//! `shaders`, with AMD's real compiler. Each test writes its own baseline, so it holds on any version of Mesa.

use std::process::Command;

use viewcone_shaders::Sampling;

use super::{Folder, PROGRAM};

const BASELINE: &str = include_str!("../../profiles/baselines/shaders.toml");
const FEW: &str = "shaders base.toml --scene plain";
/// The body of a function that `cull` and `occlude` call.
const MARK_BIT: &str = "return 1u << (row % 32u);";

impl Folder {
    fn with_shader_baseline() -> Self {
        let folder = Self::new();
        folder.run(&format!("{FEW} --update"), 0, "wrote base.toml");
        folder
    }

    /// The lines that it printed.
    #[track_caller]
    fn run_edited(&self, words: &str, new: &str, status: i32) -> Vec<String> {
        let mut command = Command::new(PROGRAM);
        let output = command.args(words.split(' ')).args(["--edit", MARK_BIT, new]).current_dir(self.0.path()).output();
        let output = output.unwrap();
        assert_eq!(output.status.code(), Some(status), "{output:?}");
        String::from_utf8(output.stdout).unwrap().lines().map(String::from).collect()
    }
}

fn names(lines: &[String], finding: &str, family: &str, shader: &str) -> bool {
    lines.iter().any(|line| line.starts_with(finding) && line.contains(family) && line.ends_with(shader))
}

#[test]
fn a_shader_that_is_made_dearer_fails_on_both_generations() {
    let folder = Folder::with_shader_baseline();
    folder.run(FEW, 0, "0 failed");
    let dearer = "return (1u << (row % 32u)) + u32(row / (row % 7u + 2u) / (row % 5u + 1u) > row);";
    let lines = folder.run_edited(FEW, dearer, 1);
    for family in ["navi21", "polaris10"] {
        assert!(names(&lines, "DEARER", family, " cull") && !names(&lines, "DEARER", family, " sort"), "{lines:#?}");
    }
    folder.run_edited(&format!("{FEW} --update"), dearer, 0);
    folder.run_edited(FEW, dearer, 0);
    folder.run(FEW, 0, "0 failed");
}

#[test]
fn a_spill_fails_and_cannot_be_written_into_a_baseline() {
    let folder = Folder::with_shader_baseline();
    let written = folder.read("base.toml");
    let spills =
        "var rows: array<u32, 300>; rows[row % 300u] = 32u; return 1u << ((row + rows[row / 7u % 300u]) % 32u);";
    let lines = folder.run_edited(&format!("{FEW} --update"), spills, 1);
    assert!(names(&lines, "SPILLS", "navi21", " cull"), "{lines:#?}");
    assert_eq!(folder.read("base.toml"), written);

    folder.write("base.toml", written.replace("Mesa ", "Mesa 1"));
    assert!(names(&folder.run_edited(FEW, spills, 1), "SPILLS", "polaris10", " cull"));
}

#[test]
fn what_cannot_be_judged_is_never_passed() {
    let folder = Folder::with_shader_baseline();
    let written = folder.read("base.toml");
    for (old, new, status, expected) in [
        ("\nsort =", "\nsorted =", 1, "NOT IN BASELINE"),
        ("polaris10", "vangogh", 1, "viewcone shaders base.toml --update"),
        ("Mesa ", "Mesa 1", 2, "only spills were judged"),
        ("version = 1", "version = 2", 2, "base.toml: it has version 2"),
        ("\nsort = [", "\nsort = [-", 2, "base.toml: TOML parse error at line"),
    ] {
        folder.write("base.toml", written.replace(old, new));
        folder.run(FEW, status, expected);
    }
    folder.run("shaders missing.toml", 2, "missing.toml --update");
    folder.run("shaders base.toml --edit no-such-text other", 2, "no shader has the text");
    folder.run(&format!("{FEW} --update --family voodoo2"), 3, "compiling for voodoo2");
}

#[test]
fn a_baseline_of_other_shaders_names_what_is_gone_and_what_is_cheaper() {
    let folder = Folder::with_shader_baseline();
    folder.write("base.toml", folder.read("base.toml").replace("\nsort = [", "\nold = [1, 1, 1, 0]\nsort = [9"));
    let (status, printed) = folder.try_run("shaders base.toml --family navi21");
    let lines: Vec<_> = printed.lines().map(String::from).collect();
    assert!(status == Some(1) && names(&lines, "NOT IN FRAMES", "navi21", " old"), "{printed}");
    assert!(names(&lines, "cheaper", "navi21", " sort"), "{printed}");
}

/// The gate holds the baseline to its scenes, and this holds those to the shaders.
#[test]
fn the_baseline_has_every_entry_point_and_every_switch() {
    let words: Vec<_> = BASELINE.split([' ', '"', '\n']).collect();
    for shader in viewcone_shaders::ALL {
        let module = naga::front::wgsl::parse_str(&shader.source(Sampling::Single)).unwrap();
        // A shader that has one pipeline goes by its own name.
        let points = match module.entry_points.len() {
            1 | 2 => vec![shader.name.to_lowercase()],
            _ => module.entry_points.iter().map(|point| point.name.clone()).collect(),
        };
        for name in module.overrides.iter().filter_map(|(_, switch)| switch.name.clone()).chain(points) {
            assert!(
                words.contains(&name.as_str()),
                "{name} needs a scene in tools/src/shaders/scenes.rs, and --update"
            );
        }
    }
}
