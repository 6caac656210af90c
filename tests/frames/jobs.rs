//! The frame's graph of jobs.

use std::collections::BTreeSet;

use viewcone::{Frame, FrameStats, JobTime, Level, Settings, Workers};

const TOWN: &str = "town,buildings=40,movers=5000,mirrors=1";

fn shadowed(threads: usize) -> Frame {
    let mut frame = Frame::new(Workers::new(threads));
    frame.set_settings(Settings::default().with_shadows(true));
    frame
}

fn waits_for(jobs: &[JobTime], later: usize, earlier: usize) -> bool {
    jobs[later].after.iter().any(|&at| at == earlier || waits_for(jobs, at, earlier))
}

#[test]
fn counts_with_shadows_and_mirrors_are_the_same_on_any_number_of_threads() {
    let [one, two, many] = [1, 2, 7].map(|threads| {
        let (mut level, mut frame) = (Level::generate(TOWN).unwrap(), shadowed(threads));
        let count = |stop: &viewcone::Viewpoint| {
            frame.cull(&mut level, &[stop.camera([320, 180])]).unwrap();
            let mut stats: FrameStats = frame.stats();
            (stats.cpu_time, stats.flood_time) = Default::default();
            (stats, frame.visibility(0).objects().to_vec(), frame.extra_views(level.world()).collect::<Vec<_>>())
        };
        Level::generate(TOWN).unwrap().tour(300).iter().step_by(30).map(count).collect::<Vec<_>>()
    });
    assert!(one.iter().all(|(stats, ..)| stats.shadow_views > 0));
    assert!(one == two && one == many);
}

#[test]
fn each_batch_of_views_has_its_own_chain_and_each_job_follows_its_inputs() {
    let (mut level, mut frame) = (Level::generate(TOWN).unwrap(), shadowed(3));
    for stop in level.tour(4) {
        frame.cull(&mut level, &[stop.camera([320, 180])]).unwrap();
    }
    let jobs = frame.jobs();
    let tests: Vec<_> = (0..jobs.len()).filter(|&at| jobs[at].name == "cone test").collect();
    let batches: BTreeSet<_> = tests.iter().filter_map(|&at| jobs[at].batch).collect();
    assert!(["cameras", "mirrors", "cascade 3", "lamps 0"].iter().all(|name| batches.contains(name)), "{batches:?}");
    for (&later, earlier) in tests.iter().flat_map(|later| (0..jobs.len()).map(move |earlier| (later, earlier))) {
        let is_own = jobs[earlier].batch.is_none_or(|batch| Some(batch) == jobs[later].batch);
        assert!(is_own || jobs[earlier].name == "flood" || !waits_for(&jobs, later, earlier), "{:?}", jobs[earlier]);
    }

    let end = |job: &JobTime| job.pieces.iter().map(|piece| piece.start + piece.time).max().unwrap();
    for job in &jobs {
        assert!(job.after.iter().all(|&earlier| end(&jobs[earlier]) <= job.pieces[0].start), "{job:?}");
    }
    let mut pieces: Vec<_> = jobs.iter().flat_map(|job| &job.pieces).collect();
    pieces.sort_by_key(|piece| (piece.thread, piece.start, piece.time));
    assert!(pieces.iter().all(|piece| piece.thread < 3));
    assert!(pieces.array_windows().all(|[a, b]| a.thread != b.thread || a.start + a.time <= b.start));

    let moving = jobs.iter().find(|job| job.name == "move").unwrap();
    assert!(moving.pieces.len() >= 5 && moving.span() < moving.work(), "{moving:?}");
    assert!(frame.parallelism() > 1.0);
}
