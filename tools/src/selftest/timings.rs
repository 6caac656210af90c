//! Times the defaults against other ways to cull. No time can fail the test.

use std::fmt;
use std::time::{Duration, Instant};

use serde::Serialize;
use viewcone::{Cull, DrawPath, Frame, Level, Occlusion, Renderer, Samples, Settings, Target};

use super::Attempt;

const SIZE: [u32; 2] = [1280, 720];
/// Software would take minutes over that.
const SOFTWARE_SIZE: [u32; 2] = [320, 180];
const MOST_FRAMES: usize = 60;
/// These make pipelines and history, and are not timed.
const WARM_FRAMES: usize = 2;
/// A slow adapter runs fewer frames. The slowest way runs first, and the rest run as many.
const PATIENCE: Duration = Duration::from_millis(800);

#[derive(Clone, Copy)]
pub(super) struct Race {
    pub(super) recipe: &'static str,
    /// Slowest first.
    rivals: &'static [(&'static str, Cull, Occlusion)],
}

pub(super) const RACES: [Race; 2] = [
    Race {
        recipe: "offices,cells=400,objects=40000",
        rivals: &[
            ("--cull frustum", Cull::Frustum, Occlusion::Off),
            ("--cull frustum --occlusion on", Cull::Frustum, Occlusion::On),
        ],
    },
    Race { recipe: "town,buildings=200", rivals: &[("--occlusion off", Cull::Portal, Occlusion::Off)] },
];

#[derive(Debug, Serialize)]
pub(super) struct Timing {
    recipe: &'static str,
    against: &'static str,
    size: [u32; 2],
    frames: usize,
    frame_us: f64,
    against_us: f64,
    ratio: f64,
}

impl fmt::Display for Timing {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self { recipe, against, frame_us, ratio, .. } = self;
        write!(out, "gen:{recipe} takes {:.2} ms, {ratio:.1} times as fast as {against}", frame_us / 1e3)
    }
}

impl Race {
    pub(super) fn run(self, renderer: &mut Renderer, best: DrawPath) -> Attempt<Timing> {
        let is_software = renderer.gpu().adapter().get_info().device_type == wgpu::DeviceType::Cpu;
        let size = if is_software { SOFTWARE_SIZE } else { SIZE };
        let (level, target) = (Level::generate(self.recipe)?, Target::offscreen(renderer.gpu(), size)?);
        let (mut tour, mut frame, mut times) = (level.tour(MOST_FRAMES), Frame::default(), Vec::new());
        renderer.set_draw_path(best);
        renderer.set_samples(Samples::One);
        let rivals = self
            .rivals
            .iter()
            .map(|&(_, cull, occlusion)| Settings::default().with_cull(cull).with_occlusion(occlusion));
        for settings in rivals.chain([Settings::default()]) {
            frame.set_settings(settings);
            let mut taken = Vec::new();
            for (at, stop) in tour.iter().enumerate() {
                let start = Instant::now();
                frame.draw(level.world(), &[stop.camera(size)], renderer, &target)?;
                renderer.finish()?;
                taken.extend((at >= WARM_FRAMES).then(|| start.elapsed()));
                if times.is_empty() && taken.iter().sum::<Duration>() > PATIENCE {
                    break;
                }
            }
            tour.truncate(WARM_FRAMES + taken.len());
            taken.sort_unstable();
            times.push(taken[taken.len() / 2].as_secs_f64() * 1e6);
        }
        let (recipe, frames, frame_us) = (self.recipe, tour.len() - WARM_FRAMES, times[self.rivals.len()]);
        let timing = |(against, against_us): (_, f64)| Timing {
            recipe,
            against,
            size,
            frames,
            frame_us,
            against_us,
            ratio: against_us / frame_us,
        };
        Ok(self.rivals.iter().map(|rival| rival.0).zip(times).map(timing).collect())
    }
}
