use viewcone_gate::Suite;

use super::{Folder, PATH, SUITE};

fn with_suite(text: &str) -> Folder {
    let folder = Folder::new();
    std::fs::create_dir(folder.0.path().join("my")).unwrap();
    folder.write("my/s.toml", text);
    folder.write("my/path-v1.json", PATH);
    folder
}

#[test]
fn a_suite_is_held_to_its_baselines_and_budgets() {
    let folder = with_suite(SUITE);
    folder.run("suite my/s.toml", 2, "viewcone suite my/s.toml --update");
    folder.run("suite my/s.toml --update", 0, "wrote 2 baseline(s)");
    assert_eq!(folder.json("my/kept/walk.json")["frames"], 3);
    folder.run("suite my/s.toml --reports out", 0, "Passed");
    assert_eq!(folder.json("out/tour.json")["settings"]["flood"], "exact");

    folder.write("my/s.toml", SUITE.replace("cull = \"portal\"", "cull = \"none\""));
    folder.run("suite my/s.toml --only tour", 1, "objects_drawn rose");
    folder.write("my/s.toml", SUITE.replace("cells = 100", "cells = 0.5"));
    folder.run("suite my/s.toml", 1, "over its budget of 0.50");
    folder.write("my/s.toml", SUITE.replace("frames = 20", "frames = 21"));
    folder.run("suite my/s.toml", 2, "different paths");
}

#[test]
fn a_suite_fails_when_16_lamps_become_128() {
    let suite =
        "version = 1\nbaselines = 'kept'\n[[bench]]\nname = 'hall'\nlevel = 'hall.glb'\nsize = '64x36'\nframes = 3\n";
    let folder = with_suite(suite);
    let export =
        |lamps| folder.run(&format!("export gen:halls,cells=1,objects=20,lamps={lamps} --out my/hall.glb"), 0, "");
    export(16);
    folder.run("suite my/s.toml --update", 0, "wrote 1 baseline(s)");
    folder.run("suite my/s.toml", 0, "Passed");
    export(128);
    folder.run("suite my/s.toml", 1, "shading: lamp_tests rose");

    let budgets = "budget = { fragments = 100, lamp_tests = 100, gpu_memory_mib = 0.01 }";
    folder.write("my/s.toml", format!("{suite}{budgets}"));
    let (status, printed) = folder.try_run("suite my/s.toml --update");
    assert_eq!((status, printed.matches("over its budget").count()), (Some(1), 3), "{printed}");
}

#[test]
fn a_slip_in_a_suite_is_named() {
    let slips = [
        ("version = 1", "version = 2", "my/s.toml: this viewcone reads suites of version 1"),
        ("frames = 20", "farmes = 20", "unknown field `farmes`"),
        ("\"exact\"", "\"exakt\"", "my/s.toml: tour: invalid value 'exakt'"),
        ("cells = 100", "rooms = 100", "\"rooms\" can have no budget"),
        ("cells = 100", "draw_calls = 100", "this run does not measure it"),
        ("\"walk\"", "\"../walk\"", "is also a file's"),
        ("\"walk\"", "\"TOUR\"", "is taken"),
        ("path-v1.json", "absent.json", "absent.json: cannot be read"),
    ];
    for (right, wrong, message) in slips {
        with_suite(&SUITE.replace(right, wrong)).run("suite my/s.toml --update", 2, message);
    }
}

#[test]
fn the_projects_suites_have_their_baselines() {
    let profiles = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../profiles");
    for name in ["quick.toml", "full.toml"] {
        let suite = Suite::from_toml(&std::fs::read_to_string(profiles.join(name)).unwrap()).unwrap();
        let folder = profiles.join(suite.baselines.unwrap());
        for case in suite.cases {
            assert!(folder.join(format!("{}.json", case.name)).is_file(), "{name}: {}", case.name);
        }
    }
}
