//! A comparison in words, the same in every format.

use crate::comparison::{Comparison, Kind, Row, Verdict};
use crate::units::Unit;

pub(crate) const HEADINGS: [&str; 6] = ["per frame", "base", "new", "change", "99% interval", "verdict"];
/// More runs of frames than this are only counted.
const MOST_RUNS: usize = 6;
/// This job's time is the GPU's, and no part of `cpu`.
pub const WAITING_JOB: &str = "await queue";

fn percent(ratio: f64) -> String {
    format!("{:+.1}%", (ratio - 1.0) * 100.0)
}

impl Row {
    /// One for each of [`HEADINGS`].
    pub(crate) fn cells(&self) -> [String; 6] {
        let verdict = match (self.verdict, self.kind) {
            (Verdict::Failed, Kind::Budget) => "OVER BUDGET",
            (Verdict::Failed, _) => "REGRESSED",
            (Verdict::Slower, _) => "slower",
            (Verdict::Improved, _) => "improved",
            (Verdict::Steady, _) => "",
        };
        [
            if self.kind == Kind::Budget { format!("budget: {}", self.name) } else { self.name.clone() },
            self.base.map(|base| self.unit.show(base)).unwrap_or_default(),
            self.unit.show(self.new),
            self.ratio().map(percent).unwrap_or_default(),
            self.change.map(|change| change.interval.map(percent).join(" to ")).unwrap_or_default(),
            verdict.into(),
        ]
    }

    fn place(&self) -> String {
        let run = |run: &std::ops::Range<usize>| match run.len() {
            1 => run.start.to_string(),
            _ => format!("{}-{}", run.start, run.end - 1),
        };
        let listed = self.frames.iter().take(MOST_RUNS).map(run).collect::<Vec<_>>().join(", ");
        match self.frames.iter().skip(MOST_RUNS).map(ExactSizeIterator::len).sum::<usize>() {
            _ if listed.is_empty() => listed,
            0 => format!(", in frames {listed}"),
            rest => format!(", in frames {listed} and {rest} more"),
        }
    }
}

impl Comparison {
    /// A sentence for each failure.
    pub(crate) fn findings(&self) -> impl Iterator<Item = String> {
        self.rows.iter().filter(|row| row.verdict == Verdict::Failed).map(|row| {
            let ([_, base, new, ..], name, place) = (row.cells(), &row.name, row.place());
            match row.kind {
                Kind::Budget => format!("{name} is {new}, over its budget of {base}"),
                Kind::Count => {
                    let worst =
                        self.worst_frame(row).map(|frame| format!("; most in frame {frame}")).unwrap_or_default();
                    format!("{}: {name} rose from {base} to {new}{place}{worst}", stage_of(name))
                }
                Kind::Time => {
                    let least = row.change.map(|change| percent(change.interval[0])).unwrap_or_default();
                    format!("{name}: the time rose by at least {least}{place}{}", self.culprit(row).unwrap_or_default())
                }
            }
        })
    }

    fn worst_frame(&self, row: &Row) -> Option<usize> {
        let (base, new) = (self.base.as_ref()?.series_of(&row.name), self.new.series_of(&row.name));
        row.frames.iter().cloned().flatten().max_by(|&a, &b| (new[a] - base[a]).total_cmp(&(new[b] - base[b])))
    }

    /// The job that is behind most of a rise in CPU time, if one is.
    fn culprit(&self, row: &Row) -> Option<String> {
        let (base, rise) = (self.base.as_ref().filter(|_| row.name == "cpu")?, row.new - row.base?);
        let jobs = self.new.jobs_us.iter().filter(|(name, _)| *name != WAITING_JOB);
        let rises = jobs.filter_map(|(name, time)| Some((name, time.median - base.jobs_us.get(name)?.median)));
        let (job, most) = rises.filter(|&(_, own)| own > rise.abs() / 2.0).max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(format!("; the job {job:?} takes {} longer", Unit::Microseconds.show(most)))
    }
}

fn stage_of(count: &str) -> &'static str {
    match count {
        "cells" | "views" | "portal_tests" => "flood",
        "objects_tested" | "objects_drawn" => "cone test",
        "upload_bytes" => "upload",
        "fragments" | "lamp_tests" => "shading",
        crate::report::GPU_MEMORY => "memory",
        _ => "draw",
    }
}

/// The last word on them all.
pub(crate) fn conclusion(comparisons: &[Comparison]) -> String {
    match comparisons.iter().filter(|comparison| comparison.has_failed()).count() {
        0 => "Passed: nothing is past its limit".into(),
        failed => format!("Failed: {failed} of {} benchmark(s) went past a limit", comparisons.len()),
    }
}
