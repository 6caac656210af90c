use std::collections::{BTreeMap, BTreeSet};

use super::Folder;
use crate::support::{Studio, unoccluded};

const LIVE: &str = "gen:offices,cells=20,objects=500,movers=3000";

#[test]
fn counts_are_the_same_on_every_run_and_thread_count() {
    let folder = Folder::new();
    let [one, two, eight] = [1, 2, 8].map(|threads| {
        folder.run(&format!("bench {LIVE} --cpu-only --frames 40 --threads {threads} --json r.json"), 0, "40 frames");
        folder.json("r.json")
    });
    for other in [&two, &eight] {
        assert_eq!((&one["series"]["counts"], &one["path_hash"]), (&other["series"]["counts"], &other["path_hash"]));
    }
    assert_eq!(eight["threads"], 8);
    for key in ["/adapter", "/counts/draw_calls", "/counts/upload_bytes", "/times_us/gpu_cull", "/times_us/gpu_draw"] {
        assert!(one.pointer(key).unwrap().is_null(), "{key}");
    }
}

#[test]
fn the_warm_up_does_not_move_a_live_level_on() {
    let mut level = viewcone::Level::generate(&LIVE["gen:".len()..]).unwrap();
    let mut frame = viewcone::Frame::default();
    let drawn = level.tour(40).into_iter().map(|viewpoint| {
        frame.cull(&mut level, &[viewpoint.camera([1280, 720])]).unwrap();
        frame.stats().objects_drawn.unwrap()
    });
    let expected: serde_json::Value = drawn.collect();
    let folder = Folder::new();
    folder.run(&format!("bench {LIVE} --cpu-only --frames 40 --json r.json"), 0, "");
    assert_eq!(folder.json("r.json")["series"]["counts"]["objects_drawn"], expected);
}

#[test]
fn a_drawn_run_reports_every_frame_and_saves_a_profile_of_every_thread() {
    let folder = Folder::new();
    folder.run(&format!("bench {LIVE} --frames 30 --size 64x36 --threads 2 --json r.json --profile r.puffin"), 0, "");
    let report = folder.json("r.json");
    for (name, series) in ["counts", "times_us"].iter().flat_map(|table| report["series"][table].as_object().unwrap()) {
        let is_unused = name.starts_with("shadow_") || name == "mirror_views";
        assert_eq!(series.as_array().unwrap().len(), if is_unused { 0 } else { 30 }, "{name}");
    }
    assert!(report["counts"]["draw_calls"].as_f64().unwrap() >= 1.0);

    let view = puffin::FrameView::read(&mut std::fs::File::open(folder.0.path().join("r.puffin")).unwrap()).unwrap();
    assert_eq!(view.all_uniq().count(), 30);
    let mut threads = BTreeMap::<String, BTreeSet<String>>::new();
    for frame in view.all_uniq() {
        for (thread, scopes) in &frame.unpacked().unwrap().thread_streams {
            let names = threads.entry(thread.name.clone()).or_default();
            let mut offsets = vec![0];
            while let Some(offset) = offsets.pop() {
                for scope in puffin::Reader::with_offset(&scopes.stream, offset).unwrap().map(Result::unwrap) {
                    names.insert(view.scope_collection().fetch_by_id(&scope.id).expect("a name").name().to_string());
                    offsets.push(scope.child_begin_position);
                }
            }
        }
    }
    assert!(threads["main"].contains("flood") && threads["main"].contains("submit"), "{threads:?}");
    assert!(threads["GPU"].contains("gpu cone test") && threads["GPU"].contains("gpu draw"), "{threads:?}");
    assert!(threads.iter().any(|(name, jobs)| name.starts_with("worker") && !jobs.is_empty()), "{threads:?}");
}

#[test]
fn counting_pixels_repeats_exactly_and_changes_no_other_figure() {
    let folder = Folder::new();
    let bench = "bench gen:offices,cells=20,movers=300,lamps=2 --frames 8 --size 64x36 --json r.json";
    let [one, two, mut uncounted] = ["--threads 1", "--threads 2", "--pixel-counts off"].map(|flags| {
        folder.run(&format!("{bench} {flags}"), 0, "on the GPU");
        folder.json("r.json")
    });
    for name in ["fragments", "lamp_tests"] {
        assert!(one["counts"][name].as_f64().unwrap() >= 64.0 * 36.0 * 0.9 && uncounted["counts"][name].is_null());
        uncounted["series"]["counts"][name] = one["series"]["counts"][name].clone();
    }
    for other in [&two, &uncounted] {
        assert_eq!(
            (&one["series"]["counts"], &one["gpu_memory_mib"]),
            (&other["series"]["counts"], &other["gpu_memory_mib"])
        );
    }
    for frame in 0..8 {
        let time = |stage: &str| one["series"]["times_us"][stage][frame].as_f64().unwrap();
        let accounted = time("cpu") + time("gpu_cull") + time("gpu_draw");
        assert!((accounted + time("unaccounted") - time("frame").max(accounted)).abs() < 0.01);
    }
}

#[test]
fn pixels_are_counted_in_the_frames_that_were_timed() {
    let (recipe, size) = (&LIVE["gen:".len()..], [64, 36]);
    let (mut level, mut studio) = (viewcone::Level::generate(recipe).unwrap(), Studio::new().with(unoccluded()));
    studio.renderer.set_counting(true);
    let fragments = level.tour(6).into_iter().map(|viewpoint| {
        let capture = studio.frame.capture(&mut level, &[viewpoint.camera(size)], &mut studio.renderer).unwrap();
        capture.report().fragments.unwrap()
    });
    let (expected, folder): (serde_json::Value, _) = (fragments.collect(), Folder::new());
    folder.run(&format!("bench {LIVE} --frames 6 --size 64x36 --occlusion off --json r.json"), 0, "fragments");
    assert_eq!(folder.json("r.json")["series"]["counts"]["fragments"], expected);
}

#[test]
fn ab_runs_two_programs_and_gates_on_their_counts() {
    let (folder, bench) = (Folder::new(), "-- gen:halls,cells=9,objects=90 --cpu-only --frames 7");
    let ab = "ab SELF SELF --max-slowdown 1000000 --rounds 10";
    folder.run(&format!("{ab} {bench}"), 0, "paired over 10 rounds");
    folder.run(&format!("{ab} --new-flags=--cull=none {bench}"), 1, "objects_drawn rose");
    folder.run(&format!("{ab} --new-flags=--fov=30 {bench}"), 2, "different paths");
    folder.run("ab SELF SELF -- absent.glb --cpu-only", 2, "absent.glb");
    folder.run(&format!("ab SELF ./absent {bench}"), 2, "./absent: cannot be run");
}
