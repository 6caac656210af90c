//! Counting fragments and their tests of lamps. That slows a frame, so it has a flight of its own.

use viewcone::{DrawReport, Frame, Level, Renderer, Target};

use crate::failure::Outcome;
use crate::rig::Rig;
use crate::stop::Stop;
use crate::terminal::progress;

/// Each frame's fragments, and its tests of lamps. Both are empty on a device that cannot count.
pub(super) fn count_pixels(
    mut level: Level,
    stops: &[Stop],
    mut rig: Rig,
    mut frame: Frame,
    (mut renderer, target): (Renderer, Target),
) -> Outcome<[Vec<f64>; 2]> {
    renderer.set_counting(true);
    renderer.forget_history();
    // As at the end of the warm-up, so that occlusion starts with a history.
    for _ in 0..2 {
        let cameras = rig.place(level.world(), stops[0].in_world(level.world()));
        frame.draw(level.world(), cameras, &mut renderer, &target)?;
    }
    renderer.finish()?;
    if renderer.take_reports().all(|report| report.fragments.is_none()) {
        return Ok(Default::default());
    }

    let mut reports = Vec::new();
    for stop in progress("counting pixels", stops.len()).wrap_iter(stops.iter()) {
        let cameras = rig.place(level.world(), stop.in_world(level.world()));
        frame.draw(&mut level, cameras, &mut renderer, &target)?;
        reports.extend(renderer.take_reports());
    }
    renderer.finish()?;
    reports.extend(renderer.take_reports());
    let series =
        |count: fn(&DrawReport) -> Option<u64>| reports.iter().filter_map(count).map(|count| count as f64).collect();
    Ok([series(|report| report.fragments), series(|report| report.lamp_tests)])
}
