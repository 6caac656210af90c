//! One run: load, warm up, time each frame, and then fly the same frames again to count their pixels.

use std::collections::{BTreeMap, HashSet};
use std::time::{Duration, Instant};

use viewcone::{CellId, Frame, Gpu, Level, Renderer, Target, World};
use viewcone_gate::{Census, Gauge, Report, Series, Spread, Stages};

use super::pixels::count_pixels;
use crate::failure::Outcome;
use crate::options::{CullingOptions, DoorChoice, FlightOptions, LevelOptions, Switch, UpChoice, name_of};
use crate::rig::Rig;
use crate::stop::Stop;
use crate::terminal::{adapter_name, mebibytes};

const DEFAULT_FRAMES: u32 = 300;
/// One frame in this many is rehearsed in any case, so that lists and buffers have grown.
const REHEARSAL_STEP: usize = 25;
/// The warm-up looks at no more of a path than this many frames, evenly spaced.
const MOST_SCOUTED: usize = 1000;

#[derive(Clone, Debug, clap::Args)]
pub(crate) struct RunOptions {
    #[command(flatten)]
    level: LevelOptions,
    /// Run every CPU job, with no adapter and no drawing
    #[arg(long)]
    cpu_only: bool,
    /// Fly the path a second time, untimed, to count fragments and their tests of lamps
    #[arg(long, value_enum, default_value_t = Switch::On)]
    pixel_counts: Switch,
    /// Spin after each frame's jobs for this share of their time, to see that a gate notices
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u16).range(..=1000))]
    burn: Option<u16>,
    #[command(flatten)]
    flight: FlightOptions,
    #[command(flatten)]
    culling: CullingOptions,
}

pub(crate) struct Run {
    options: RunOptions,
    level: Level,
    stops: Vec<Stop>,
    rig: Rig,
    frame: Frame,
    /// `None` with `--cpu-only`.
    output: Option<(Renderer, Target)>,
    burn: f64,
    /// All but the measurements.
    report: Report,
    series: Series,
    jobs: BTreeMap<&'static str, Vec<f64>>,
    parallelism: Vec<f64>,
    gauge: Gauge,
    /// The most bytes so far.
    gpu_memory: Option<u64>,
    /// When the last frame ended, while the GPU has unfinished ones.
    lap: Option<Instant>,
}

impl RunOptions {
    /// Does everything that comes before the first measured frame.
    pub(crate) fn prepare(&self) -> Outcome<Run> {
        let Self { flight, culling, .. } = self;
        // One viewpoint is held for as long as a tour lasts, since one frame has no median.
        let held = if flight.eye.is_some() { DEFAULT_FRAMES as usize } else { 1 };
        let given = flight.given()?.map(|path| vec![path; held].concat());
        if self.cpu_only {
            culling.warn_of_idle_drawing("--cpu-only draws nothing");
        }
        let gpu = (!self.cpu_only).then(Gpu::open).transpose()?;
        let start = Instant::now();
        let mut level = self.level.load_for(culling)?;
        let load_us = Some(micros(start.elapsed()).round());
        let stops = flight.stops(given, &level, DEFAULT_FRAMES as usize);
        stops[0].settle(&mut level)?;
        // Where cells stream, a later one may not be there yet.
        if level.streamer_mut().is_none() {
            stops.iter().try_for_each(|stop| stop.check(level.world()))?;
        }

        let output = match &gpu {
            Some(gpu) => Some((culling.renderer(gpu)?, Target::offscreen(gpu, flight.size)?)),
            None => None,
        };
        let (frame, viewcone::Census { cells, portals, objects, triangles, .. }) =
            (culling.frame(), level.world().census());
        let report = Report {
            level: self.level.level.display().to_string(),
            adapter: gpu.as_ref().map(|gpu| adapter_name(gpu.adapter())),
            threads: frame.workers().threads() as u32,
            scene: Census { cells, portals, objects, triangles }.map(|_, &count| count as f64),
            size: Some(flight.size.map(f64::from)),
            path_hash: Some(path_hash(&stops)),
            settings: self.settings(level.world(), output.as_ref().map(|(renderer, _)| renderer)),
            load_us,
            ..Report::default()
        };
        let (rig, burn) = (flight.rig(), f64::from(self.burn.unwrap_or(0)) / 100.0);
        let (options, (series, jobs, parallelism, gauge, gpu_memory, lap)) = (self.clone(), Default::default());
        let mut run = Run {
            options,
            level,
            stops,
            rig,
            frame,
            output,
            burn,
            report,
            series,
            jobs,
            parallelism,
            gauge,
            gpu_memory,
            lap,
        };
        run.warm_up(flight)?;
        Ok(run)
    }

    /// The level as it was before the first frame. One that has moved on is loaded again.
    fn rewound(&self, level: Level, first: &Stop) -> Outcome<Level> {
        if !level.is_alive() {
            return Ok(level);
        }
        drop(level);
        let mut level = self.level.load_for(&self.culling)?;
        first.settle(&mut level).map(|()| level)
    }

    fn settings(&self, world: &World, renderer: Option<&Renderer>) -> BTreeMap<String, String> {
        let settings = [
            ("camera", Some(name_of(&self.flight.camera))),
            ("cells", world.has_found_cells().then(|| "found".into())),
            ("doors", (self.level.doors != DoorChoice::Level).then(|| name_of(&self.level.doors))),
            ("up", (self.level.up == Some(UpChoice::Z)).then(|| "z".into())),
            ("cull", Some(name_of(&self.culling.cull))),
            ("flood", Some(name_of(&self.culling.flood))),
            ("cone", Some(renderer.map_or("cpu".into(), |_| name_of(&self.culling.cone)))),
            ("occlusion", Some(name_of(&self.culling.occlusion))),
            ("detail_levels", (self.culling.detail_levels == Switch::On).then(|| "on".into())),
            ("shadows", self.culling.settings().shadows.then(|| "on".into())),
            ("landblock", self.level.landblock.map(|landblock| format!("{landblock:04X}"))),
            ("samples", renderer.map(|renderer| renderer.samples().count().to_string())),
            ("draw_path", renderer.map(|renderer| format!("{:?}", renderer.draw_path()).to_lowercase())),
            ("burn", self.burn.map(|percent| percent.to_string())),
        ];
        settings.into_iter().filter_map(|(name, value)| Some((name.into(), value?))).collect()
    }
}

impl Run {
    pub(crate) fn frames(&self) -> usize {
        self.stops.len()
    }

    pub(crate) fn frames_left(&self) -> usize {
        self.frames() - self.series.times_us.cpu.len()
    }

    /// Shows the world as it stands, so that nothing in it moves on.
    fn warm_up(&mut self, flight: &FlightOptions) -> Outcome<()> {
        let (world, mut rig) = (self.level.world(), flight.rig());
        let scouted = self.stops.iter().step_by(self.frames().div_ceil(MOST_SCOUTED)).map(|stop| stop.in_world(world));
        let (mut rehearsed, mut known) = (Vec::new(), HashSet::new());
        for (at, viewpoint) in scouted.enumerate() {
            let known_before = known.len();
            if self.output.is_some() {
                // A pipeline is for one kind of material, in a view of rooms, the outdoors or
                // both. Some drivers compile it only when it first draws something.
                let cameras = rig.place(world, viewpoint);
                self.frame.cull(world, cameras)?;
                for seen in (0..cameras.len()).map(|camera| self.frame.visibility(camera)) {
                    let kind = seen.sees(CellId::OUTDOORS).then(|| seen.cells().len() > 1 && seen.eye_cell().is_some());
                    let materials = seen.objects().iter().map(|&object| world.object(object).map(|info| info.material));
                    known.extend(materials.chain([None]).map(|material| (kind, material)));
                }
            }
            rehearsed.extend((known.len() > known_before || at % REHEARSAL_STEP == 0).then_some(viewpoint));
        }
        // It ends where the run starts, and is long enough to have had two frames in flight.
        for viewpoint in rehearsed.into_iter().chain([self.stops[0].in_world(world); 2]) {
            let cameras = rig.place(world, viewpoint);
            match &mut self.output {
                Some((renderer, target)) => self.frame.draw(world, cameras, renderer, target)?,
                None => self.frame.cull(world, cameras)?,
            }
        }
        if let Some((renderer, _)) = &mut self.output {
            renderer.finish()?;
            renderer.take_reports().for_each(drop);
        }
        Ok(())
    }

    /// Measures the next frame. The GPU may still be drawing it afterwards.
    pub(crate) fn step(&mut self) -> Outcome<()> {
        let world = self.level.world();
        let cameras = self.rig.place(world, self.stops[self.series.times_us.cpu.len()].in_world(world));
        // The GPU works on between calls, so the clock does too.
        let start = self.lap.unwrap_or_else(Instant::now);
        let burnt = {
            puffin::profile_scope!("frame");
            match &mut self.output {
                Some((renderer, target)) => self.frame.draw(&mut self.level, cameras, renderer, target)?,
                None => self.frame.cull(&mut self.level, cameras)?,
            }
            spin(self.frame.stats().cpu_time.mul_f64(self.burn))
        };
        let (end, stats) = (Instant::now(), self.frame.stats());
        self.lap = self.output.is_some().then_some(end);

        let (Series { counts, times_us }, cpu) = (&mut self.series, stats.cpu_time + burnt);
        counts.cells.push(stats.cells as f64);
        counts.views.push(stats.views as f64);
        counts.portal_tests.push(stats.portal_tests as f64);
        counts.objects_tested.push(stats.objects_tested as f64);
        counts.mirror_views.extend(self.level.world().has_mirrors().then_some(stats.mirror_views as f64));
        if self.frame.settings().shadows {
            counts.shadow_views.push(stats.shadow_views as f64);
            counts.shadow_triangles_drawn.extend(self.output.is_none().then_some(stats.shadow_triangles_drawn as f64));
            counts.shadow_maps_shrunk.push(stats.shadow_maps_shrunk as f64);
        }
        if self.output.is_none() {
            counts.objects_drawn.extend(stats.objects_drawn.map(|count| count as f64));
            counts.triangles_drawn.extend(stats.triangles_drawn.map(|count| count as f64));
        }
        times_us.frame.push(micros(cpu));
        times_us.cpu.push(micros(cpu));
        times_us.flood.push(micros(stats.flood_time));
        for job in self.frame.jobs() {
            let times = self.jobs.entry(job.name).or_default();
            times.resize(times_us.cpu.len(), 0.0);
            times[times_us.cpu.len() - 1] += micros(job.time);
        }
        self.gpu_memory = self.gpu_memory.max(self.output.as_ref().map(|(renderer, _)| renderer.gpu_memory()));
        self.parallelism.push(self.frame.parallelism());
        self.charge((end - start).saturating_sub(cpu));
        self.gauge.tick();
        Ok(())
    }

    /// Waits for the GPU and stops the clock.
    pub(crate) fn pause(&mut self) -> Outcome<()> {
        if let (Some((renderer, _)), Some(start)) = (&mut self.output, self.lap.take()) {
            renderer.finish()?;
            self.charge(start.elapsed());
        }
        Ok(())
    }

    /// Takes in the frames that the GPU has finished. Time outside the jobs was spent waiting for
    /// them, so it is theirs; if there are none, it is the latest frame's.
    fn charge(&mut self, waited: Duration) {
        let Series { counts, times_us } = &mut self.series;
        let (first, has_shadows) = (counts.draw_calls.len(), self.frame.settings().shadows);
        for report in self.output.iter_mut().flat_map(|(renderer, _)| renderer.take_reports()) {
            counts.objects_drawn.push(report.objects_drawn as f64);
            counts.triangles_drawn.push(report.triangles_drawn as f64);
            counts.shadow_triangles_drawn.extend(has_shadows.then_some(report.shadow_triangles_drawn as f64));
            counts.draw_calls.push(report.draw_calls as f64);
            counts.indirect_commands.push(report.indirect_commands as f64);
            counts.objects_occluded.push(report.objects_occluded as f64);
            counts.upload_bytes.push(report.upload_bytes as f64);
            times_us.gpu_cull.extend(report.cull_time.map(micros));
            times_us.gpu_draw.extend(report.draw_time.map(micros));
        }
        let (finished, submitted) = (first..counts.draw_calls.len(), times_us.frame.len());
        let charged = &mut times_us.frame[if finished.is_empty() { submitted - 1..submitted } else { finished }];
        let share = waited / charged.len() as u32;
        charged.iter_mut().for_each(|time| *time = ((*time + micros(share)) * 1e3).round() / 1e3);
    }

    /// Call after the last frame and a [`pause`](Self::pause). If it `may_count` pixels, that takes longer than the run did.
    pub(crate) fn into_report(self, may_count: bool) -> Outcome<Report> {
        let Self { options, level, stops, output, mut series, .. } = self;
        let jobs_us = self.jobs.iter().filter_map(|(&name, times)| Some((name.into(), Spread::of(times)?))).collect();
        let report = Report {
            jobs_us,
            parallelism: Spread::of(&self.parallelism).map(|ratios| ratios.median),
            gauge_us: self.gauge.micros(),
            peak_memory_mib: peak_memory_mib(),
            gpu_memory_mib: self.gpu_memory.map(|bytes| (mebibytes(bytes) * 1e3).ceil() / 1e3),
            ..self.report
        };
        series.times_us.unaccounted = unaccounted(&series.times_us);
        if let Some(output) = output.filter(|_| may_count && options.pixel_counts == Switch::On) {
            let level = options.rewound(level, &stops[0])?;
            let frame = options.culling.frame();
            [series.counts.fragments, series.counts.lamp_tests] =
                count_pixels(level, &stops, options.flight.rig(), frame, output)?;
        }
        Ok(report.with_series(series))
    }
}

/// For each frame, the time that is neither its jobs' nor its passes'. Nothing unless every pass was timed.
fn unaccounted(Stages { frame, cpu, gpu_cull, gpu_draw, .. }: &Stages<Vec<f64>>) -> Vec<f64> {
    let frames = if gpu_cull.len() == frame.len() && gpu_draw.len() == frame.len() { frame.len() } else { 0 };
    (0..frames).map(|at| ((frame[at] - cpu[at] - gpu_cull[at] - gpu_draw[at]).max(0.0) * 1e3).round() / 1e3).collect()
}

fn micros(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e3
}

/// Returns how long it really took.
fn spin(time: Duration) -> Duration {
    if time.is_zero() {
        return time;
    }
    let start = Instant::now();
    while start.elapsed() < time {}
    start.elapsed()
}

/// FNV-1a, of numbers rounded so that the last bits of a machine's sines do not show.
fn path_hash(stops: &[Stop]) -> String {
    let numbers = stops
        .iter()
        .flat_map(|Stop { viewpoint: at, .. }| at.eye.to_array().into_iter().chain(at.look.to_array()).chain([at.fov]));
    let bytes = numbers.flat_map(|number| ((number * 1024.0).round() as i64).to_le_bytes());
    let hash =
        bytes.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    format!("{hash:016x}")
}

/// The most that was ever resident. Only Linux tells.
fn peak_memory_mib() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"))?;
    Some((kibibytes.trim().parse::<f64>().ok()? / 1024.0).ceil())
}
