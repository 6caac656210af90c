//! What movers cost out of sight.

use std::time::Instant;

use viewcone::glam::{DAffine3, DVec3};
use viewcone::{Level, Object, Workers};

use crate::median;
use crate::program::Report;

const CROWD: &str = "offices,cells=2000,objects=100000,movers=100000";
const WALKERS: usize = 20_000;

pub(crate) fn out_of_sight() {
    for recipe in [CROWD, "offices,cells=20000,objects=100000,movers=1000000"] {
        let report = Report::of(recipe, "--frames 100");
        let (bytes, tested) = (report.count("upload_bytes"), report.count("objects_tested"));
        println!("  {recipe}: {bytes:.0} bytes uploaded for {tested:.0} objects tested; {}", report.stages());
    }
    match std::env::var("VIEWCONE_BASE") {
        Ok(base) => {
            let ratio = |_| {
                Report::of(CROWD, "--frames 100").median("cpu") / Report::by(&base, CROWD, "--frames 100").median("cpu")
            };
            println!("  CPU time over that of {base}: {:.2}", median((0..5).map(ratio)));
        }
        Err(_) => println!("  to compare with another build, name it in VIEWCONE_BASE"),
    }
    for (recipe, finds_cells) in [("offices,cells=100", false), ("offices,cells=100", true), ("town", false)] {
        let mut level = Level::generate(&format!("{recipe},movers={WALKERS},doors=0")).unwrap();
        if finds_cells {
            let cells = level.cell_finder().unwrap().run().unwrap();
            level.adopt_cells(cells).unwrap();
        }
        let [short, long] = steps(level);
        let cells = if finds_cells { ", found cells" } else { "" };
        println!("  {recipe}{cells}: {short:.0} ns for a step of 2 cm, and {long:.0} for one that is tested in full");
    }
}

/// The nanoseconds of a short step and of a long one, in `set_transforms` on one thread.
fn steps(level: Level) -> [f64; 2] {
    let (mut world, workers) = (level.into_world(), Workers::new(1));
    // The movers come last.
    let still = world.objects().count() - WALKERS;
    let walkers: Vec<_> = world.objects().skip(still).filter_map(|id| world.object(id)).collect();
    let add = |info: &viewcone::ObjectInfo| world.add_mover(Object::new(info.mesh, info.transform, info.cell)).unwrap();
    let first = walkers.iter().map(add).collect::<Vec<_>>()[0].index();
    [0.02, 0.3].map(|stride: f64| {
        median((0..100).map(|step| {
            let shift = DAffine3::from_translation(DVec3::X * (f64::from(step) * stride % 1.2 - 0.6).abs());
            let start = Instant::now();
            world
                .set_transforms(&workers, |id| Some(shift * walkers[id.index().checked_sub(first)?].transform))
                .unwrap();
            start.elapsed().as_secs_f64() * 1e9 / walkers.len() as f64
        }))
    })
}
