//! Deciding between two builds from paired times.
//!
//! In a round, a fresh process of each build flies the same frames in short turns, so that both
//! meet the same noise. Frames within a round are not independent: one process may have drawn a
//! luckier memory layout or core. So a round gives one figure, and the interval is over rounds.

use crate::comparison::{Change, Comparison, Limits, factor};
use crate::report::{Report, Series, Spread, UNACCOUNTED};
use crate::statistics::{Estimate, log_ratios, median};

/// With fewer, rounds that agree by chance would end the trial too often.
const FEWEST: usize = 10;

#[derive(Debug, Default)]
pub struct Rounds {
    /// Base, then new.
    pairs: Vec<[Report; 2]>,
}

impl Rounds {
    pub fn add(&mut self, base: Report, new: Report) -> Result<(), String> {
        crate::likeness::check(&base, &new)?;
        self.pairs.push([base, new]);
        Ok(())
    }

    /// Whether every stage is surely on one side of the limit, or one is surely past it.
    pub fn are_decisive(&self, max_slowdown: f64) -> bool {
        let Some([_, new]) = self.pairs.get(FEWEST - 1) else { return false };
        let intervals: Vec<_> = new
            .times_us
            .iter()
            .filter(|&(stage, _)| stage != UNACCOUNTED)
            .filter_map(|(stage, _)| Some(self.change(stage)?.interval))
            .collect();
        let limit = factor(max_slowdown);
        intervals.iter().any(|&[least, _]| least > limit) || intervals.iter().all(|&[_, most]| most <= limit)
    }

    pub fn judge(&self, limits: Limits) -> Result<Comparison, String> {
        let (base, new) = self.typical(0).zip(self.typical(1)).ok_or("no round was run")?;
        let mut comparison = Comparison::judge(base, new, limits, |stage, _, _| self.change(stage))?;
        let is_open = limits.max_slowdown.is_some_and(|limit| !self.are_decisive(limit));
        let doubt = if is_open { ", too few to tell every time from the limit" } else { "" };
        comparison.notes.push(format!("times are paired over {} rounds{doubt}", self.pairs.len()));
        Ok(comparison)
    }

    fn change(&self, stage: &str) -> Option<Change> {
        let of_round = |[base, new]: &[Report; 2]| {
            let frames = log_ratios(base.series_of(stage), new.series_of(stage));
            Estimate::of(&frames).map(|estimate| estimate.middle).or(frames.first().copied())
        };
        let Estimate { middle, margin } = Estimate::of(&self.pairs.iter().filter_map(of_round).collect::<Vec<_>>())?;
        Some(Change { ratio: middle.exp(), interval: [middle - margin, middle + margin].map(f64::exp) })
    }

    /// One side's report, with each time's median over the rounds.
    fn typical(&self, side: usize) -> Option<Report> {
        let reports = || self.pairs.iter().map(|pair| &pair[side]);
        let mut typical = reports().next()?.clone();
        for (job, time) in &mut typical.jobs_us {
            let medians: Vec<f64> = reports().filter_map(|report| Some(report.jobs_us.get(job)?.median)).collect();
            *time = Spread { median: median(&medians), ..*time };
        }
        let Series { counts, times_us } = typical.series.take()?;
        let times_us = times_us.map(|stage, times| {
            let of_frame =
                |at: usize| reports().filter_map(|report| report.series_of(stage).get(at).copied()).collect();
            (0..times.len()).map(of_frame).filter_map(|times: Vec<f64>| Some(Spread::of(&times)?.median)).collect()
        });
        Some(typical.with_series(Series { counts, times_us }))
    }
}
