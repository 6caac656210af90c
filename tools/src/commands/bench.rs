use std::path::PathBuf;

use viewcone_gate::{Report, Spread, Unit};

use crate::bench::{Profile, RunOptions, follow};
use crate::failure::{Outcome, Status};
use crate::files::{check_writable, write_file};
use crate::terminal::{progress, say};

const EXAMPLES: &str = "\
With no --path or --frames, it runs 300 frames.

Examples:
  viewcone bench gen:offices,cells=10000,objects=1000000 --size 640x360
  viewcone bench house.glb --path walk.json --json new.json --profile walk.puffin
  viewcone bench gen:halls,cells=16384 --cpu-only --flood exact";

/// Fly a path, and report the work and time of its frames
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Bench {
    /// Write the report, for `viewcone compare`
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write every frame's jobs and GPU passes, for `viewcone view` or puffin_viewer
    #[arg(long, value_name = "FILE.puffin")]
    profile: Option<PathBuf>,
    /// Measure when standard input says so, for `ab` and `suite`
    #[arg(long, hide = true, conflicts_with_all = ["json", "profile"])]
    paced: bool,
    #[command(flatten)]
    options: RunOptions,
}

impl Bench {
    pub(super) fn run(self) -> Outcome {
        [&self.json, &self.profile].into_iter().flatten().try_for_each(|path| check_writable(path))?;
        let mut run = self.options.prepare()?;
        if self.paced {
            return follow(run);
        }
        let mut profile = self.profile.as_ref().map(|_| Profile::start());
        for _ in progress("measuring", run.frames()).wrap_iter(0..run.frames()) {
            run.step()?;
            if run.frames_left() == 0 {
                run.pause()?;
            }
            profile.iter_mut().for_each(Profile::end_frame);
        }

        // The profile is of the timed frames alone.
        puffin::set_scopes_on(false);
        let report = run.into_report(true)?;
        say(summary(&report))?;
        if let Some(path) = &self.json {
            write_file(path, report.to_json())?;
        }
        if let Some((profile, path)) = profile.zip(self.profile.as_ref()) {
            profile.save(path)?;
        }
        for path in [&self.json, &self.profile].into_iter().flatten() {
            say(format!("wrote {}", path.display()))?;
        }
        Ok(Status::Fine)
    }
}

fn summary(report: &Report) -> String {
    let Report { level, frames, threads, .. } = report;
    let size = report.size.map(|[width, height]| format!(" of {width}x{height}")).unwrap_or_default();
    let adapter = report.adapter.as_deref().unwrap_or("the CPU alone");
    let scene: Vec<_> =
        report.scene.iter().map(|(name, &count)| format!("{} {name}", Unit::Count.show(count))).collect();
    let load = report.load_us.map(|time| format!("loaded in {}", Unit::Microseconds.show(time)));
    let memory = report.peak_memory_mib.map(|size| format!("{} of memory at the peak", Unit::Mebibytes.show(size)));
    let on_gpu = report.gpu_memory_mib.map(|size| format!("{} on the GPU", Unit::Mebibytes.show(size)));
    let mut lines = vec![
        format!("{level}: {frames} frames{size} on {adapter}, {threads} thread(s)"),
        format!("  {}", scene.join(", ")),
        format!("  {}", load.into_iter().chain(memory).chain(on_gpu).collect::<Vec<_>>().join(", ")),
        format!("\n  {:<18}{:>12}", "work per frame", "mean"),
    ];
    let count = |(name, mean): (_, &Option<f64>)| Some(format!("  {name:<18}{:>12}", Unit::Count.show((*mean)?)));
    lines.extend(report.counts.iter().filter_map(count));

    let row = |name: &str, [median, p99, max]: [String; 3]| format!("  {name:<18}{median:>12}{p99:>12}{max:>12}");
    let heading = |name| format!("\n{}", row(name, ["median", "p99", "max"].map(String::from)));
    let times =
        |name, time: &Spread| row(name, [time.median, time.p99, time.max].map(|time| Unit::Microseconds.show(time)));
    lines.push(heading("time per frame"));
    lines.extend(report.times_us.iter().filter_map(|(name, time)| Some(times(name, time.as_ref()?))));
    let mut jobs: Vec<_> = report.jobs_us.iter().collect();
    jobs.sort_by(|(_, a), (_, b)| b.median.total_cmp(&a.median));
    lines.push(heading("CPU job"));
    lines.extend(jobs.into_iter().map(|(name, time)| times(name, time)));
    lines.extend(
        report.parallelism.map(|ratio| format!("\n  parallelism {ratio:.2}: all job time over the critical path")),
    );
    lines.join("\n")
}
