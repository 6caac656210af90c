//! Measures the figures in `docs/performance.md`: `cargo bench --bench figures [-- GROUP...]`.
//!
//! Each speed is a ratio between things that take turns within this one run, so that the machine
//! and its load cancel out.

mod buildings;
mod culling;
mod found;
mod jobs;
mod kinds;
mod movers;
mod program;
mod roaming;
mod scaling;
mod shadows;

use std::time::Duration;

use viewcone::{Frame, Gpu, Renderer, Target};

const OFFICES: &str = "offices,cells=10000,objects=1000000";
const TOWN: &str = "town,buildings=2000";
const SIZE: [u32; 2] = [640, 360];

const GROUPS: [(&str, fn()); 18] = [
    ("offices", culling::offices),
    ("kinds", kinds::generated),
    ("hardware", kinds::for_hardware),
    ("town", culling::town),
    ("openarena", culling::openarena),
    ("halls", culling::halls),
    ("buildings", buildings::models),
    ("leaves", found::in_openarena),
    ("stripped", found::in_offices),
    ("shadows", shadows::against_none),
    ("casters", shadows::lamps_through_portals),
    ("lamps", shadows::many_lamps),
    ("movers", movers::out_of_sight),
    ("threads", jobs::threads),
    ("size", scaling::size),
    ("streaming", scaling::streaming),
    ("landblocks", roaming::landblocks),
    ("profiling", scaling::profiling),
];

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let names = GROUPS.map(|(name, _)| name);
    assert!(wanted.iter().all(|name| names.contains(&name.as_str())), "the groups are {names:?}");
    for (name, measure) in
        GROUPS.into_iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|want| want == name))
    {
        println!("\n{name}");
        measure();
    }
}

fn offscreen(size: [u32; 2]) -> (Frame, Renderer, Target) {
    let gpu = Gpu::open().unwrap();
    (Frame::default(), Renderer::new(&gpu).unwrap(), Target::offscreen(&gpu, size).unwrap())
}

fn micros(time: Duration) -> f64 {
    time.as_secs_f64() * 1e6
}

/// The value that this share of the values lie below.
fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}
