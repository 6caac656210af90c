//! A world whose cells stream, in data files of Asheron's Call's format.

#[path = "../../tests/asheron/invented.rs"]
#[allow(dead_code, reason = "the tests use the rest")]
mod invented;
#[path = "../../tests/asheron/write.rs"]
mod write;

use std::time::Instant;

use invented::{CORNER, Files, GROUND};
use viewcone::{Assets, Level, OpenOptions};

use crate::program::Report;
use crate::{median, micros};

pub(crate) fn landblocks() {
    let folders = [4, 64].map(|side| (side, tempfile::tempdir().unwrap()));
    let files = folders.each_ref().map(|(side, folder)| Files::new(*side).write(folder.path()));
    let open = |file: usize, landblock: u16| {
        let start = Instant::now();
        Level::open_with(&files[file], &Assets::default(), &OpenOptions::default().with_landblock(landblock)).unwrap();
        micros(start.elapsed())
    };
    for (place, steps) in [("a corner", [0, 0]), ("the middle", [0x202, 0x2020])] {
        let turns: Vec<_> = (0..31).map(|_| [0, 1].map(|file| open(file, CORNER + steps[file]))).collect();
        let [small, large] = [0, 1].map(|file| median(turns.iter().map(|turn| turn[file])));
        println!(
            "  opening in {place}: {small:.0} µs of 4 x 4 landblocks, and {:.2} times that of 64 x 64",
            large / small
        );
    }
    let path = folders[1].1.path().join("walk.json");
    for (landblocks, frames) in [(8, 2_500), (64, 20_000), (64, 5_000)] {
        let frame = |at: u32| {
            let far = 10.0 + f64::from(at) * (f64::from(landblocks) * 192.0 - 20.0) / f64::from(frames);
            serde_json::json!({"eye": [far + 9.0, far, GROUND + 1.65], "look": [far + 10.0, far + 1.0, GROUND + 1.65]})
        };
        std::fs::write(
            &path,
            serde_json::json!({"version": 1, "frames": Vec::from_iter((0..frames).map(frame))}).to_string(),
        )
        .unwrap();
        let flags = format!("--cpu-only --landblock {CORNER:04X} --path {}", path.display());
        let report = Report::of_file(files[1].to_str().unwrap(), &flags);
        let (middle, slow) = (report.median("cpu"), report.get("/times_us/cpu/p99"));
        println!(
            "  across {landblocks} in {frames} frames: {:.0} MiB at the peak; p99 is {:.2} times the median of {middle:.1} µs",
            report.memory(),
            slow / middle
        );
    }
}
