//! How well a frame's jobs fill a machine: measured on two threads, and simulated on more.

use std::time::Duration;

use viewcone::{Frame, JobTime, Level, Settings, Workers};

use crate::program::Report;
use crate::scaling::in_turn;
use crate::{SIZE, median};

const SCENES: [(&str, bool); 5] = [
    ("town,buildings=2000,movers=20000", true),
    ("town,buildings=300,movers=500", true),
    ("halls,cells=1024,lamps=1,movers=2000", true),
    ("offices,cells=2000,objects=100000,movers=100000", false),
    ("dungeon", false),
];
const THREADS: [usize; 4] = [2, 4, 8, 16];

pub(crate) fn threads() {
    for (recipe, shadows) in SCENES {
        let flags =
            |threads| format!("--cpu-only --threads {threads} --shadows {}", if shadows { "on" } else { "off" });
        let flags = [flags(1), flags(2)];
        let [one, two] = in_turn(3, flags.each_ref().map(|flags| (recipe, &**flags)), |report| report.median("cpu"));
        let parallelism = Report::of(recipe, &flags[1]).get("/parallelism");
        println!("  {recipe}: {one:.1} µs on one thread and {two:.1} on two, {:.2} times as fast", one / two);

        let (mut level, mut frame) = (Level::generate(recipe).unwrap(), Frame::new(Workers::new(1)));
        frame.set_settings(Settings::default().with_shadows(shadows));
        let mut frames = Vec::new();
        for stop in level.tour(300) {
            frame.cull(&mut level, &[stop.camera(SIZE)]).unwrap();
            frames.push(frame.jobs());
        }
        let speed_up = |jobs: &[JobTime], threads| simulate(jobs, 1).div_duration_f64(simulate(jobs, threads));
        let simulated = THREADS.map(|threads| median(frames.iter().map(|jobs| speed_up(jobs, threads))));
        println!("    parallelism {parallelism:.1}; simulated on {THREADS:?} threads: {simulated:.1?} times as fast");
    }
}

/// How long the measured pieces would take on so many threads, if waking one were free and none slowed another.
/// The thread that is free first takes the piece that can start first, and of those the one before the longest chain.
fn simulate(jobs: &[JobTime], threads: usize) -> Duration {
    let mut chains: Vec<_> = jobs.iter().map(JobTime::span).collect();
    for (at, job) in jobs.iter().enumerate().rev() {
        job.after.iter().for_each(|&earlier| chains[earlier] = chains[earlier].max(jobs[earlier].span() + chains[at]));
    }
    // For each job: how many pieces are placed, when its present stage may start, and when the placed ones end.
    let mut states = vec![(0, Duration::ZERO, Duration::ZERO); jobs.len()];
    let mut free_at = vec![Duration::ZERO; threads];
    loop {
        let thread = free_at.iter_mut().min().unwrap();
        let end_of = |at: usize| (states[at].0 == jobs[at].pieces.len()).then_some(states[at].2);
        let start_of = |at: usize| {
            let inputs = jobs[at].after.iter().try_fold(*thread, |latest, &earlier| Some(latest.max(end_of(earlier)?)));
            Some((inputs.filter(|_| end_of(at).is_none())?.max(states[at].1), at))
        };
        let next =
            (0..jobs.len()).filter_map(start_of).min_by_key(|&(start, at)| (start, std::cmp::Reverse(chains[at])));
        let Some((start, at)) = next else { return free_at.into_iter().max().unwrap() };
        let ((placed, stage_start, end), pieces) = (&mut states[at], &jobs[at].pieces);
        *thread = start + pieces[*placed].time;
        (*placed, *end) = (*placed + 1, (*end).max(*thread));
        if pieces.get(*placed).is_some_and(|piece| piece.stage != pieces[*placed - 1].stage) {
            *stage_start = *end;
        }
    }
}
