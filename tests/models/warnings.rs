//! What the commands say of a file, and of flags that can have no effect.

use crate::support::{Run, run};

const SMALL: &str = "--size 16x9 --frames 2";

/// With `a.obj`, which has a `surf` and a picture that is only in `more`.
fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let bench = |name| format!("[[bench]]\nname = '{name}'\nlevel = 'a.obj'\nframes = 2\ncpu_only = true\n");
    std::fs::create_dir(folder.path().join("more")).unwrap();
    for (name, bytes) in [
        ("a.obj", b"mtllib a.mtl\nv 0 0 0\nv 2 0 0\nv 0 2 0\nusemtl a\nf 1 2 3\nsurf 0 1 0 1 1 2 3".to_vec()),
        ("a.mtl", b"newmtl a\nmap_Kd a.png".to_vec()),
        ("more/a.png", super::png(2, [255; 4])),
        ("suite.toml", format!("version = 1\n{}{}", bench("one"), bench("two")).into_bytes()),
    ] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    folder
}

#[test]
fn every_command_says_once_what_is_left_out() {
    let folder = folder();
    for words in [
        format!("render a.obj {SMALL} --out frames").as_str(),
        &format!("verify a.obj {SMALL}"),
        &format!("bench a.obj {SMALL}"),
        "explain a.obj --views",
        "export a.obj --out a.glb",
        "check a.obj",
        "suite suite.toml",
    ] {
        let Run { out, errors, .. } = run(folder.path(), words, 0);
        let counts = ["\"surf\"", "\"a.png\""].map(|what| out.matches(what).count() + errors.matches(what).count());
        assert!(counts == [1, 1] && !errors.contains("changes nothing"), "{words}\n{out}{errors}");
    }
}

#[test]
fn a_flag_that_can_have_no_effect_says_so_once() {
    let folder = folder();
    // It is alive, so `bench` loads it twice.
    let bench = &format!("bench gen:offices,cells=4,movers=2 {SMALL}");
    let (cpu, depths) = (&format!("bench a.obj {SMALL} --cpu-only"), &format!("render a.obj {SMALL} --depth depths"));
    for (words, idle) in [
        (format!("{bench} --up z --landblock A9B4 --assets more --doors open"), "--up --landblock --assets --doors"),
        (format!("{bench} --cull frustum --flood exact"), "--flood"),
        (format!("{bench} --cpu-only --flood exact"), ""),
        (format!("{cpu} --samples 4 --anisotropy 2 --draw-path direct"), "--samples --anisotropy --draw-path"),
        (format!("{cpu} --detail-levels on --flood exact --up z --assets more"), "--detail-levels --flood"),
        (format!("{depths} --overlay map"), "--overlay"),
        (format!("verify a.obj {SMALL} --tour --seed 2"), "--seed"),
        ("explain a.obj --views --samples 4".into(), "--samples"),
        ("check a.obj --json --all".into(), "--all"),
        ("suite suite.toml --max-slowdown 5".into(), "--max-slowdown"),
    ] {
        let errors = run(folder.path(), &words, 0).errors;
        let told = errors.lines().filter(|line| line.contains("changes nothing"));
        assert_eq!(Vec::from_iter(told.filter_map(|line| line.split(' ').nth(1))).join(" "), idle, "{words}");
    }
}

#[test]
fn a_file_that_cannot_be_written_is_refused_before_the_level_is_read() {
    let folder = folder();
    for words in ["export a.obj --out", "bench a.obj --json"] {
        for out in ["no/such.glb", "more", "a.obj/a.glb", "new/", &"long".repeat(99)] {
            let errors = run(folder.path(), &format!("{words} {out}"), 2).errors;
            assert!(errors.contains("cannot be written") && !errors.contains("surf"), "{errors}");
        }
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 4);
}
