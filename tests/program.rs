//! `render`, `verify` and what every command shares, through the command line.

use std::process::Stdio;

use crate::support::{Run, program, run};

const SMALL: &str = "gen:offices,cells=8 --size 64x36";

fn names_in(folder: &std::path::Path) -> Vec<String> {
    let mut names: Vec<_> =
        folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn render_writes_a_picture_its_depths_and_the_job_graph() {
    let folder = tempfile::tempdir().unwrap();
    let level = viewcone::Level::generate("halls,cells=4").unwrap();
    let floor = level.world().cell_bounds(level.world().cells().next().unwrap()).unwrap();
    let eye = floor.centre().with_y(floor.min.y + 0.5);
    let camera = format!("--eye {},{},{} --look {},{},{} --fov 120", eye.x, eye.y, eye.z, eye.x + 1.0, eye.y, eye.z);
    let out = run(
        folder.path(),
        &format!("render gen:halls,cells=4 {camera} --size 8x20 --out a.png --depth a.pfm --graph a.dot"),
        0,
    )
    .out;
    assert!(out.contains("draw calls") && out.contains("wrote a.png"), "{out}");
    assert_eq!(image::image_dimensions(folder.path().join("a.png")).unwrap(), (8, 20));
    assert!(std::fs::read_to_string(folder.path().join("a.dot")).unwrap().contains("flood"));

    let bytes = std::fs::read(folder.path().join("a.pfm")).unwrap();
    let depths: Vec<f32> = bytes
        .strip_prefix(b"Pf\n8 20\n-1.0\n")
        .unwrap()
        .as_chunks()
        .0
        .iter()
        .map(|&bytes| f32::from_le_bytes(bytes))
        .collect();
    // The bottom row comes first, and it sees the floor at one depth all along.
    let expected = 0.5 / (60f32.to_radians().tan() * 0.95);
    assert!(
        depths.len() == 160 && depths[..8].iter().all(|depth| (depth - expected).abs() < 0.02),
        "{:?}",
        &depths[..8]
    );
}

#[test]
fn a_path_is_drawn_into_numbered_files() {
    let folder = tempfile::tempdir().unwrap();
    let path = r#"{"version": 1, "frames": [{"eye": [1, 1.7, 1], "look": [2, 1.7, 1], "fov": 60}, {"eye": [-50, 9, 1], "look": [0, 0, 0]}]}"#;
    std::fs::write(folder.path().join("walk.json"), path).unwrap();
    let out = run(folder.path(), &format!("render {SMALL} --path walk.json --out pictures --depth depths/deep"), 0).out;
    assert!(out.contains("in no cell"), "{out}");
    assert_eq!(names_in(&folder.path().join("pictures")), ["0000.png", "0001.png"]);
    assert_eq!(names_in(&folder.path().join("depths/deep")), ["0000.pfm", "0001.pfm"]);
}

#[test]
fn verify_fails_on_shadows_that_disagree_with_their_rays() {
    let folder = tempfile::tempdir().unwrap();
    let strip = |from: f64, to: f64, y: f64| {
        format!("v {from} {y} 1\nv {to} {y} 1\nv {to} {y} -1\nv {from} {y} -1\nf -4 -3 -2 -1\n")
    };
    // Slats that are finer than a shadow map's texels, and broad in a picture from close by.
    let slats: String = (-125..125).map(|at| f64::from(at) * 0.008).map(|x| strip(x, x + 0.004, 0.3)).collect();
    std::fs::write(folder.path().join("floor.obj"), strip(-1.0, 1.0, 0.0)).unwrap();
    std::fs::write(folder.path().join("slats.obj"), strip(-1.0, 1.0, 0.0) + &slats).unwrap();
    let verify = |name: &str, size: &str, status| {
        let flags = "--cells marked --shadows on --eye 0,0.1,0.01 --look 0,0,0 --fov 10";
        run(folder.path(), &format!("verify {name}.obj {flags} --size {size}"), status).out
    };
    assert!(verify("floor", "96x64", 0).contains("100.00% of 5,520 pixels"));
    let failed = verify("slats", "96x64", 1);
    assert!(failed.contains("0 of 1 frames wrong") && failed.contains("FAILED: at least 97% must"), "{failed}");
    assert!(verify("slats", "32x24", 0).contains("fewer than 1,000 are not judged"));
}

#[test]
fn verify_passes_with_each_kind_of_camera() {
    let folder = tempfile::tempdir().unwrap();
    for camera in ["perspective", "orthographic", "stereo", "split", "chase"] {
        let out = run(
            folder.path(),
            &format!("verify gen:town,buildings=6,movers=40 --size 64x36 --frames 12 --camera {camera}"),
            0,
        )
        .out;
        assert!(out.contains("0 of 12 frames wrong") && out.contains("drawn for each one that shows"), "{out}");
    }
    assert!(names_in(folder.path()).is_empty());
}

#[test]
fn bad_usage_is_status_2_and_says_why() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("later.json"), r#"{"version": 2, "shots": []}"#).unwrap();
    for (words, reason) in [
        ("render gen:castle --out a.png", "castle"),
        ("render missing.glb --out a.png", "missing.glb"),
        ("render gen:halls", "--out"),
        ("render gen:halls --out a.png --size 0x9", "1280x720"),
        ("render gen:halls --out a.png --eye 1,2 --look 1,2,3", "three numbers"),
        ("render gen:halls --out a.png --eye 1,2,3 --look 1,2,3", "the same"),
        ("render gen:halls --out a.png --fov 200", "field of view"),
        ("render gen:halls --out a.png --path later.json", "later.json: this viewcone reads camera paths of version 1"),
        ("render gen:halls,cells=4 --size 8x8 --out no/such/a.png", "no/such/a.png"),
    ] {
        let Run { out, errors, .. } = run(folder.path(), words, 2);
        assert!(out.is_empty() && errors.contains(reason), "{words}: {errors}");
    }
    assert_eq!(names_in(folder.path()), ["later.json"]);
}

#[test]
fn no_adapter_is_status_3() {
    let folder = tempfile::tempdir().unwrap();
    assert!(run(folder.path(), "adapters", 0).out.contains("draw path"));
    for words in ["adapters".into(), format!("render {SMALL} --out a.png"), format!("verify {SMALL}")] {
        let run = Run::from(program(folder.path(), &words).env("WGPU_BACKEND", "webgpu").output().unwrap());
        assert!(run.status == Some(3) && run.errors.contains("no usable GPU adapter"), "{run:?}");
    }
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let folder = tempfile::tempdir().unwrap();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let run =
        Run::from(program(folder.path(), &format!("render {SMALL} --out a.png")).stdout(writer).output().unwrap());
    assert!(run.status == Some(0) && run.errors.is_empty(), "{run:?}");
    assert_eq!(names_in(folder.path()), ["a.png"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    assert!(run(folder.path(), &format!("render {SMALL} --out /dev/full"), 2).errors.contains("No space left"));
}

/// A pool that only builds the world is gone by the first frame, so the whole run is watched.
#[cfg(target_os = "linux")]
#[test]
fn one_thread_starts_no_pool() {
    let folder = tempfile::tempdir().unwrap();
    let has_pool = |threads: usize| {
        let words = format!("bench gen:town --cpu-only --frames 20 --threads {threads}");
        let mut child = program(folder.path(), &words).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        let mut has_pool = false;
        while child.try_wait().unwrap().is_none() {
            let tasks = std::fs::read_dir(format!("/proc/{}/task", child.id())).into_iter().flatten().flatten();
            let mut names = tasks.filter_map(|task| std::fs::read_to_string(task.path().join("comm")).ok());
            has_pool |= names.any(|name| name.starts_with("worker"));
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        assert!(child.wait().unwrap().success());
        has_pool
    };
    assert_eq!([1, 2].map(has_pool), [false, true]);
}

/// lavapipe's memory is the process's own, so a limit on that is a limit on the GPU's.
/// `tools/test` installs it even where there is a GPU.
#[cfg(target_os = "linux")]
#[test]
fn too_little_gpu_memory_is_status_3() {
    let folder = tempfile::tempdir().unwrap();
    assert!(
        run(folder.path(), "adapters", 0).out.contains("llvmpipe"),
        "this needs lavapipe, which tools/test installs"
    );
    let script = r#"ulimit -v 1500000; exec "$0" render gen:halls,cells=4 --threads 1 --size 16000x16000 --out a.png"#;
    let mut shell = std::process::Command::new("sh");
    // Threads reserve address space, and their number would follow the machine.
    shell.envs([("WGPU_ADAPTER_NAME", "llvmpipe"), ("LP_NUM_THREADS", "1"), ("MALLOC_ARENA_MAX", "1")]);
    let run =
        Run::from(shell.args(["-c", script, env!("CARGO_BIN_EXE_viewcone")]).current_dir(&folder).output().unwrap());
    assert!(run.status == Some(3) && run.errors.contains("GPU is out of memory"), "{run:?}");
    assert!(names_in(folder.path()).is_empty());
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_halfway_keeps_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.glb"), "old").unwrap();
    let script = r#"trap '' XFSZ; ulimit -f 8; exec "$0" export gen:offices,cells=8 --out a.glb"#;
    let mut shell = std::process::Command::new("sh");
    let run =
        Run::from(shell.args(["-c", script, env!("CARGO_BIN_EXE_viewcone")]).current_dir(&folder).output().unwrap());
    assert!(run.status == Some(2) && run.errors.contains("a.glb"), "{run:?}");
    assert_eq!(names_in(folder.path()), ["a.glb"]);
    assert_eq!(std::fs::read(folder.path().join("a.glb")).unwrap(), b"old");
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_only_whole_files() {
    let folder = tempfile::tempdir().unwrap();
    let mut child = program(folder.path(), &format!("render {SMALL} --frames 20000 --out ."))
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    while !folder.path().join("0002.png").exists() {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    assert!(
        std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success()
    );
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(names_in(folder.path()).iter().all(|name| image::open(folder.path().join(name)).is_ok()));
}

#[test]
fn it_tells_its_version_and_completes_its_commands() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(run(folder.path(), "--version", 0).out.trim(), concat!("viewcone ", env!("CARGO_PKG_VERSION")));
    assert!(run(folder.path(), "completions bash", 0).out.contains("--draw-path"));
    assert!(run(folder.path(), "verify --help", 0).out.contains("Examples:"));
}
