//! How cost grows with the size of the world and with time.

use viewcone::Level;

use crate::program::Report;
use crate::{OFFICES, SIZE, median, micros, offscreen, quantile};

/// The median measure of each of two runs, over several turns.
pub(crate) fn in_turn(turns: usize, runs: [(&str, &str); 2], measure: impl Fn(&Report) -> f64) -> [f64; 2] {
    let turns: Vec<_> = (0..turns).map(|_| runs.map(|(recipe, flags)| measure(&Report::of(recipe, flags)))).collect();
    [0, 1].map(|run| median(turns.iter().map(|turn| turn[run])))
}

pub(crate) fn size() {
    let recipes = ["offices,cells=2000,objects=200000", "offices,cells=20000,objects=2000000"];
    let per_cell = |report: &Report| report.median("cpu") / report.count("cells");
    let [small, large] = in_turn(3, recipes.map(|recipe| (recipe, "--cpu-only --frames 3000")), per_cell);
    println!(
        "  CPU µs for each visible cell: {small:.2}, and {large:.2} in ten times the world: {:.2} times",
        large / small
    );
    for recipe in [OFFICES, "offices,cells=100000,objects=10000000"] {
        let report = Report::of(recipe, "--frames 60");
        let (load, upload) = (report.get("/load_us") / 1e6, report.count("upload_bytes"));
        println!(
            "  {recipe}: loads in {load:.2} s, {:.0} MiB at the peak, {upload:.0} bytes uploaded a frame",
            report.memory()
        );
    }
}

/// Only Linux tells.
fn resident_mib() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kib =
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next()?.parse::<f64>().ok());
    kib.map_or(f64::NAN, |kib| kib / 1024.0)
}

pub(crate) fn streaming() {
    const TOWN: &str = "town,buildings=2000,stream=60";
    let spreads = (0..3)
        .map(|_| Report::of(TOWN, "--cpu-only --frames 10000"))
        .map(|report| report.get("/times_us/cpu/p99") / report.median("cpu"));
    println!("  with --cpu-only, p99 is {:.2} times the median", median(spreads));
    println!("  drawing, streamed:");
    fly(TOWN);
    // A software adapter's threads interrupt the frame's jobs, whether or not anything streams.
    println!("  drawing, a small town that is all loaded:");
    fly("town");
}

fn fly(recipe: &str) {
    // Tiny, so that the run takes minutes and not hours on a software adapter.
    const PICTURE: [u32; 2] = [32, 18];
    let mut level = Level::generate(recipe).unwrap();
    let (mut frame, mut renderer, target) = offscreen(PICTURE);
    let tour = level.tour(10_000);
    level.settle(tour[0].eye).unwrap();
    let (mut times, mut memory, mut changes) = (Vec::new(), Vec::new(), 0);
    for stretch in tour.chunks(2000) {
        for viewpoint in stretch {
            let before = level.world().census().objects;
            frame.draw(&mut level, &[viewpoint.camera(PICTURE)], &mut renderer, &target).unwrap();
            times.push(micros(frame.stats().cpu_time));
            changes += u32::from(before != level.world().census().objects);
        }
        memory.push(format!("{:.0}", resident_mib()));
    }
    let [middle, slow] = [0.5, 0.99].map(|share| quantile(times.iter().copied(), share));
    println!("    regions came or went in {changes} frames; MiB after each 2,000: {}", memory.join(", "));
    println!("    CPU median {middle:.0} µs, p99 {slow:.0} µs: {:.2} times", slow / middle);
}

pub(crate) fn profiling() {
    let level = Level::generate(OFFICES).unwrap();
    let (mut frame, mut renderer, target) = offscreen(SIZE);
    // Frames are kept as `bench --profile` and the viewer keep them.
    let listener = puffin::GlobalFrameView::default();
    listener.lock().set_pack_frames(false);
    let mut times = [Vec::new(), Vec::new()];
    for (turn, viewpoint) in level.tour(2400).iter().enumerate() {
        for is_on in [turn % 2 == 0, turn % 2 != 0] {
            puffin::set_scopes_on(is_on);
            frame.draw(level.world(), &[viewpoint.camera(SIZE)], &mut renderer, &target).unwrap();
            // Closing the profile's frame is a part of its cost.
            let start = std::time::Instant::now();
            is_on.then(|| puffin::GlobalProfiler::lock().new_frame());
            times[usize::from(is_on)].push(micros(frame.stats().cpu_time + start.elapsed()));
        }
    }
    puffin::set_scopes_on(false);
    // Frames differ by far more than profiling costs, so like is compared with like. In two turns,
    // each side goes first once.
    let [off, on] = times.each_ref().map(|times| times.chunks(2).map(|turns| turns.iter().sum::<f64>()));
    let cost = median(on.zip(off).map(|(on, off)| on / off - 1.0));
    println!("  profiling adds {:.1}% to a CPU time of {:.0} µs", cost * 100.0, median(times[0].iter().copied()));
}
