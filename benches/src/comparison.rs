//! Judging a report: against another, and against budgets.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::report::{GPU_MEMORY, Report, UNACCOUNTED};
use crate::statistics::{Estimate, log_ratios, median, percentile};
use crate::units::Unit;

/// The factor by which whole runs differ in ways that neither their frames nor the gauge show:
/// memory layout, and neighbours in the caches.
const DRIFT: f64 = 1.25;
/// Neighbouring frames share their noise, so scatter is taken between this many stretches.
const STRETCHES: usize = 10;
/// The quickest frames, which are taken to have run undisturbed.
const SPARED_PERCENT: usize = 10;
/// One frame's time says little, so slow frames are looked for this many at a time.
const WINDOW: usize = 10;

/// In percent.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// How far a count may rise.
    pub tolerance: f64,
    /// How far a time may. With none, times are only shown.
    pub max_slowdown: Option<f64>,
}

impl Limits {
    /// Counts repeat exactly. This is for another machine's rounding at the edge of a view.
    pub const TOLERANCE: f64 = 1.0;
}

pub(crate) fn factor(percent: f64) -> f64 {
    1.0 + percent / 100.0
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Count,
    Time,
    /// Its base is the budget.
    Budget,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Steady,
    Improved,
    /// Surely slower, but within the limit, or with none.
    Slower,
    Failed,
}

/// A ratio of times, new over base, with its confidence interval.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Change {
    pub(crate) ratio: f64,
    pub(crate) interval: [f64; 2],
}

impl Change {
    /// Of separate runs, between which the machine's own time for fixed work changed by `pace`.
    fn between(stage: &str, base: &Report, new: &Report, pace: f64) -> Option<Self> {
        let ratio = Some(new.median(stage)? / base.median(stage)?).filter(|ratio| ratio.is_finite())?;
        let (base, new) = (base.series_of(stage), new.series_of(stage));
        let frames = log_ratios(base, new);
        let stretches: Vec<f64> = frames.chunks(frames.len().div_ceil(STRETCHES).max(1)).map(median).collect();
        let doubt = DRIFT * Estimate::of(&stretches).unwrap_or_default().margin.exp();

        // A busy machine interrupts most frames but spares some, and slower code spares none.
        let strain = |times: &[f64]| (!times.is_empty()).then(|| median(times) / percentile(times, SPARED_PERCENT));
        let crowding = strain(base).zip(strain(new)).map(|(base, new)| new / base).filter(|ratio| ratio.is_normal());
        // Either may have touched this stage fully, or not at all.
        let excuses = [pace, crowding.unwrap_or(1.0)];
        let least = excuses.iter().fold(ratio / doubt, |least, excuse| least / excuse.max(1.0));
        let most = excuses.iter().fold(ratio * doubt, |most, excuse| most / excuse.min(1.0));
        Some(Self { ratio, interval: [least, most] })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub(crate) name: String,
    pub(crate) kind: Kind,
    pub(crate) unit: Unit,
    pub(crate) base: Option<f64>,
    pub(crate) new: f64,
    pub(crate) change: Option<Change>,
    pub(crate) verdict: Verdict,
    /// If it failed, the frames that are past the limit.
    pub(crate) frames: Vec<Range<usize>>,
}

#[derive(Clone, Debug)]
pub struct Comparison {
    pub(crate) name: String,
    pub(crate) base: Option<Report>,
    pub(crate) new: Report,
    pub(crate) rows: Vec<Row>,
    pub(crate) notes: Vec<String>,
}

impl Comparison {
    /// Shows a report that has nothing to be compared with.
    pub fn alone(new: Report) -> Self {
        let row = |name: &str, kind, unit, new| {
            let (verdict, frames) = (Verdict::Steady, Vec::new());
            Row { name: name.into(), kind, unit, base: None, new, change: None, verdict, frames }
        };
        let counts = new.counts.iter().filter_map(|(name, mean)| Some(row(name, Kind::Count, Unit::Count, (*mean)?)));
        let times = new.times_us.iter().filter_map(|(name, time)| Some((name, time.as_ref()?.median)));
        let memory = new.gpu_memory_mib.map(|size| row(GPU_MEMORY, Kind::Count, Unit::Mebibytes, size));
        let rows = counts
            .chain(memory)
            .chain(times.map(|(name, time)| row(name, Kind::Time, Unit::Microseconds, time)))
            .collect();
        let name = new.level.replace(char::is_control, "\u{fffd}");
        Self { name, base: None, new, rows, notes: Vec::new() }
    }

    /// Judges two separate runs by their headline figures. Their series only widen the intervals
    /// and say which frames are to blame.
    pub fn of_runs(base: Report, new: Report, limits: Limits) -> Result<Self, String> {
        let pace = base.gauge_us.zip(new.gauge_us).map(|(base, new)| new / base).filter(|pace| pace.is_normal());
        let pace = pace.unwrap_or(1.0);
        let mut comparison =
            Self::judge(base, new, limits, |stage, base, new| Change::between(stage, base, new, pace))?;
        if pace.max(1.0 / pace) > DRIFT {
            let note = format!("the machine took {pace:.2} times as long for fixed work, so the intervals are wider");
            comparison.notes.push(note);
        }
        Ok(comparison)
    }

    pub(crate) fn judge(
        base: Report,
        new: Report,
        limits: Limits,
        change_of: impl Fn(&str, &Report, &Report) -> Option<Change>,
    ) -> Result<Self, String> {
        let mut notes = crate::likeness::check(&base, &new)?;
        let Self { name, new, mut rows, .. } = Self::alone(new);
        for old in Self::alone(base.clone()).rows {
            let Some(row) = rows.iter_mut().find(|row| row.name == old.name) else {
                notes.push(format!("{} is only in the base, and was not judged", old.name));
                continue;
            };
            row.base = Some(old.new);
            let series = [&base, &new].map(|report| report.series_of(&old.name));
            if row.name == "objects_occluded" {
                // It is work saved, and any that is no longer saved shows in `objects_drawn`.
                continue;
            } else if row.kind == Kind::Count {
                row.judge_count(old.new, factor(limits.tolerance), series);
            } else if let Some(change) = change_of(&old.name, &base, &new).filter(|_| old.name != UNACCOUNTED) {
                row.judge_time(change, limits.max_slowdown.map_or(f64::INFINITY, factor), series);
            }
        }
        Ok(Self { name, base: Some(base), new, rows, notes })
    }

    #[must_use]
    pub fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Also holds the new report to these ceilings.
    pub fn with_budgets(mut self, budgets: &BTreeMap<String, f64>) -> Result<Self, String> {
        for (name, unit, value) in self.new.figures() {
            let Some(&budget) = budgets.get(&name) else { continue };
            let new = value.ok_or_else(|| format!("`{name}` has a budget, but this run does not measure it"))?;
            let verdict = if new > budget { Verdict::Failed } else { Verdict::Steady };
            let (kind, base, frames) = (Kind::Budget, Some(budget), Vec::new());
            self.rows.push(Row { name, kind, unit, base, new, change: None, verdict, frames });
        }
        Ok(self)
    }

    pub fn has_failed(&self) -> bool {
        self.rows.iter().any(|row| row.verdict == Verdict::Failed)
    }
}

impl Row {
    fn judge_count(&mut self, base: f64, limit: f64, series: [&[f64]; 2]) {
        if self.new > base * limit {
            self.verdict = Verdict::Failed;
            self.frames = runs(series, 1, |base, new| new[0] > base[0] * limit);
        } else if self.new * limit < base {
            self.verdict = Verdict::Improved;
        }
    }

    fn judge_time(&mut self, change: Change, limit: f64, series: [&[f64]; 2]) {
        let [least, most] = change.interval;
        self.change = Some(change);
        if least > limit {
            self.verdict = Verdict::Failed;
            self.frames = runs(series, WINDOW, |base, new| median(new) > median(base) * limit);
        } else if least > 1.0 {
            self.verdict = Verdict::Slower;
        } else if most < 1.0 {
            self.verdict = Verdict::Improved;
        }
    }

    /// New over base. `None` without a base, or with one of zero.
    pub(crate) fn ratio(&self) -> Option<f64> {
        self.change.map(|change| change.ratio).or(Some(self.new / self.base?)).filter(|ratio| ratio.is_finite())
    }
}

/// The unbroken runs of frames whose windows are worse.
fn runs([base, new]: [&[f64]; 2], window: usize, is_worse: impl Fn(&[f64], &[f64]) -> bool) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (start, (base, new)) in (0..).step_by(window).zip(base.chunks(window).zip(new.chunks(window))) {
        match runs.last_mut() {
            _ if !is_worse(base, new) => {}
            Some(run) if run.end == start => run.end += new.len(),
            _ => runs.push(start..start + new.len()),
        }
    }
    runs
}
