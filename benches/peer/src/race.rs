//! Times each way of drawing on short runs of frames that are spread along the path.

use std::time::Instant;

use bevy::prelude::Result;
use viewcone::{Frame, Gpu, Renderer, Target, Viewpoint};

use crate::host::{Culling, Host};
use crate::{Course, SIZE};

const RUNS: usize = 10;
/// A run's first frames only give it a history, and make its pipelines.
const WARM: usize = 3;
const TIMED: usize = 3;
const BEVYS: [(Culling, &str); 4] = [
    (Culling::Frustum, "Bevy as it comes"),
    (Culling::Direct, "Bevy without indirect draws"),
    (Culling::Occlusion, "Bevy with its occlusion culling"),
    (Culling::PlugIn, "Bevy with the plug-in"),
];

/// The median milliseconds of a run's frames.
fn time(run: &[Viewpoint], mut draw: impl FnMut(Viewpoint) -> Result) -> Result<f64> {
    let mut times = Vec::new();
    for &viewpoint in run.iter().cycle().take(WARM + TIMED) {
        let start = Instant::now();
        draw(viewpoint)?;
        times.push(start.elapsed().as_secs_f64() * 1e3);
    }
    times[WARM..].sort_by(f64::total_cmp);
    Ok(times[WARM + TIMED / 2])
}

pub fn run(Course { file, level, path }: &Course) -> Result {
    let gpu = Gpu::open()?;
    let (mut frame, mut renderer, target) = (Frame::default(), Renderer::new(&gpu)?, Target::offscreen(&gpu, SIZE)?);
    let mut hosts = BEVYS.iter().map(|&(culling, _)| Host::open(file, culling, false)).collect::<Result<Vec<_>>>()?;
    let adapter = gpu.adapter().get_info().name;
    if hosts[0].adapter() != adapter {
        return Err(format!(
            "Bevy took {} and viewcone {adapter}; WGPU_ADAPTER_NAME makes them agree",
            hosts[0].adapter()
        )
        .into());
    }
    let runs: Vec<_> = path.chunks(path.len().div_ceil(RUNS)).collect();
    let (mut theirs, mut meshes, mut ours) = ([0.0; BEVYS.len()], [0; BEVYS.len()], 0.0);
    for run in &runs {
        for (at, host) in hosts.iter_mut().enumerate() {
            theirs[at] += time(run, |viewpoint| host.draw(viewpoint))? / runs.len() as f64;
            meshes[at] += host.meshes();
        }
        let draw = |viewpoint: Viewpoint| {
            frame.draw(level.world(), &[viewpoint.camera(SIZE)], &mut renderer, &target)?;
            Ok(renderer.finish()?)
        };
        ours += time(run, draw)? / runs.len() as f64;
    }
    hosts.iter().try_for_each(Host::check_that_it_draws)?;
    let best = theirs[..BEVYS.len() - 1].iter().copied().fold(f64::INFINITY, f64::min);
    println!("on {adapter}\n{:<32}{:>12}{:>24}{:>16}", "", "ms a frame", "speed over Bevy's best", "meshes listed");
    for (at, (_, name)) in BEVYS.iter().enumerate() {
        println!("{name:<32}{:>12.1}{:>24.2}{:>16}", theirs[at], best / theirs[at], meshes[at] / runs.len());
    }
    println!("{:<32}{ours:>12.1}{:>24.2}", "viewcone", best / ours);
    Ok(())
}
