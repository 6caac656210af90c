use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use viewcone_gate::{Limits, Rounds};

use crate::bench::{OutputOptions, Paced, parse_percent};
use crate::failure::{Failure, Outcome};
use crate::terminal::{note, progress};

const EXAMPLES: &str = "\
Examples:
  viewcone ab old/viewcone target/release/viewcone -- gen:offices --cpu-only
  viewcone ab viewcone viewcone --new-flags '--cone cpu' -- gen:town --size 640x360 --frames 60
  viewcone ab viewcone viewcone --new-flags '--burn 10' -- gen:offices --cpu-only";

/// Short, so that both builds meet the same noise; long enough for frames to overlap on the GPU.
const FRAMES_PER_TURN: usize = 5;

/// Run two builds in turns, and judge the new one from the paired times
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Ab {
    /// The viewcone program from before the change
    base: PathBuf,
    /// The one from after it
    new: PathBuf,
    /// The level and flags that both pass to `bench`
    #[arg(last = true, required = true, value_name = "BENCH")]
    bench: Vec<OsString>,
    /// More of those flags, for the base alone
    #[arg(long, value_name = "FLAGS", allow_hyphen_values = true)]
    base_flags: Option<String>,
    /// More of those flags, for the new build alone
    #[arg(long, value_name = "FLAGS", allow_hyphen_values = true)]
    new_flags: Option<String>,
    /// How far a count may rise
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent, default_value_t = Limits::TOLERANCE)]
    tolerance: f64,
    /// Fail if the whole of a time's confidence interval is past this
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent, default_value_t = 3.0)]
    max_slowdown: f64,
    /// The most rounds to run, each with fresh processes. It stops once the answer is clear
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(10..=1000), default_value_t = 60)]
    rounds: u16,
    #[command(flatten)]
    output: OutputOptions,
}

impl Ab {
    pub(super) fn run(self) -> Outcome {
        let refusal = |cause| Failure::input(format!("the two builds' runs cannot be compared: {cause}"));
        let mut rounds = Rounds::default();
        for round in progress("rounds", self.rounds.into()).wrap_iter(0..self.rounds) {
            let [mut base, mut new] = self.fly(round)?;
            rounds.add(base.report()?, new.report()?).map_err(refusal)?;
            if round == 0 {
                let (remarks, mut told) = ([new.remarks(), base.remarks()], HashSet::new());
                remarks.iter().flat_map(|remarks| remarks.lines()).filter(|&line| told.insert(line)).for_each(note);
            }
            if rounds.are_decisive(self.max_slowdown) {
                break;
            }
        }
        let limits = Limits { tolerance: self.tolerance, max_slowdown: Some(self.max_slowdown) };
        self.output.publish(&[rounds.judge(limits).map_err(refusal)?])
    }

    /// Takes a fresh process of each build through all its frames.
    fn fly(&self, round: u16) -> Outcome<[Paced; 2]> {
        let start = |program: &Path, flags: &Option<String>| {
            let flags = flags.iter().flat_map(|flags| flags.split_whitespace()).map(OsString::from);
            // Counts are taken from the first round.
            Paced::start(
                program.display().to_string(),
                program,
                Path::new("."),
                flags.chain(self.bench.clone()),
                round == 0,
            )
        };
        // Neither always starts first or goes first, in case that is the better place.
        let mut sides = if round.is_multiple_of(2) {
            [start(&self.base, &self.base_flags)?, start(&self.new, &self.new_flags)?]
        } else {
            let new = start(&self.new, &self.new_flags)?;
            [start(&self.base, &self.base_flags)?, new]
        };
        let (frames, mut dice) = ([sides[0].ready()?, sides[1].ready()?], fastrand::Rng::with_seed(round.into()));
        if frames[0] != frames[1] {
            return Err(Failure::input(format!("the base runs {} frames, and the new build {}", frames[0], frames[1])));
        }
        for _ in 0..frames[0].div_ceil(FRAMES_PER_TURN) {
            let first = dice.usize(0..2);
            sides[first].advance(FRAMES_PER_TURN)?;
            sides[1 - first].advance(FRAMES_PER_TURN)?;
        }
        Ok(sides)
    }
}
