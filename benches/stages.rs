//! Instruction counts of single stages of a frame, on one thread. `benches/instructions` runs this.
//!
//! Each benchmark runs whole frames through the public interface, and callgrind counts only while
//! the stage's entry point is on the stack.
#![allow(missing_docs, unreachable_pub, reason = "gungraun's macros make public items")]

use gungraun::{Callgrind, EntryPoint, LibraryBenchmarkConfig, library_benchmark, library_benchmark_group, main};
use viewcone::{Flood, Frame, Level, Settings, Workers};

const OFFICES: &str = "offices,cells=200,objects=20000";

fn within(function: &str) -> LibraryBenchmarkConfig {
    let mut callgrind = Callgrind::with_args(["--cache-sim=no"]);
    callgrind.entry_point(EntryPoint::Custom(format!("viewcone::*::{function}")));
    LibraryBenchmarkConfig::default().tool(callgrind).clone()
}

fn fly(recipe: &str, flood: Flood, frames: usize) {
    let mut level = Level::generate(recipe).expect("the recipe is valid");
    let mut frame = Frame::new(Workers::new(1));
    frame.set_settings(Settings::default().with_flood(flood));
    for viewpoint in level.tour(frames) {
        frame.cull(&mut level, &[viewpoint.camera([1280, 720])]).expect("a tour's cameras are valid");
    }
}

#[library_benchmark(config = within("ViewVisibility::update"))]
#[bench::offices(OFFICES, Flood::Fast)]
#[bench::offices_exact(OFFICES, Flood::Exact)]
#[bench::halls("halls,cells=1024,objects=1024", Flood::Fast)]
fn flood(recipe: &str, method: Flood) {
    fly(recipe, method, 300);
}

#[library_benchmark(config = within("ConeTest::run"))]
#[bench::offices(OFFICES)]
#[bench::halls("halls,cells=256,objects=10000")]
fn cone_test(recipe: &str) {
    fly(recipe, Flood::Fast, 300);
}

#[library_benchmark(config = within("Simulation::apply"))]
#[bench::offices("offices,cells=200,objects=2000,movers=2000")]
fn mover_update(recipe: &str) {
    fly(recipe, Flood::Fast, 60);
}

library_benchmark_group!(name = stages; benchmarks = flood, cone_test, mover_update);
main!(library_benchmark_groups = stages);
