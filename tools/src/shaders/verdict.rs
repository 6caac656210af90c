//! Judges shaders against a baseline.

use std::fmt;

use super::statistics::{Cost, Statistics};
use crate::failure::Status;

/// In percent, for instructions. The same source gives the same code, but an edit elsewhere may reorder it.
const TOLERANCE: u64 = 2;

/// The worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Finding {
    Spills,
    Dearer,
    New,
    Gone,
    Cheaper,
}

#[derive(Debug)]
struct Row {
    finding: Finding,
    family: String,
    shader: String,
    costs: [Option<Cost>; 2],
}

#[derive(Debug)]
pub(crate) struct Verdict {
    shaders: usize,
    rows: Vec<Row>,
}

/// Registers are handed out in blocks, so one more block counts.
fn exceeds(a: Cost, b: Cost) -> bool {
    a.instructions.saturating_mul(100) > b.instructions.saturating_mul(100 + TOLERANCE)
        || a.vgprs > b.vgprs
        || a.sgprs > b.sgprs
}

impl Verdict {
    /// With no baseline, only spills are judged. Unless every scene was drawn, a shader cannot be
    /// called gone or cheaper, since its dearest pipeline may not have been compiled.
    pub(crate) fn new(measured: &Statistics, baseline: Option<&Statistics>, has_every_scene: bool) -> Self {
        let mut rows = Vec::new();
        for (family, shaders) in &measured.families {
            let known = baseline.and_then(|baseline| baseline.families.get(family));
            let gone = known.into_iter().flatten().filter(|(shader, _)| !shaders.contains_key(*shader));
            for (shader, _) in shaders.iter().chain(gone) {
                let costs = [known.and_then(|known| known.get(shader)), shaders.get(shader)].map(Option::<&_>::copied);
                let finding = match costs {
                    [_, Some(new)] if new.spills > 0 => Finding::Spills,
                    [None, _] if baseline.is_some() => Finding::New,
                    [Some(base), Some(new)] if exceeds(new, base) => Finding::Dearer,
                    [Some(base), Some(new)] if has_every_scene && exceeds(base, new) => Finding::Cheaper,
                    [Some(_), None] if has_every_scene => Finding::Gone,
                    _ => continue,
                };
                rows.push(Row { finding, family: family.clone(), shader: shader.clone(), costs });
            }
        }
        rows.sort_by_key(|row| row.finding);
        Self { shaders: measured.families.values().map(|shaders| shaders.len()).sum(), rows }
    }

    pub(crate) fn status(&self) -> Status {
        Status::finding_if(self.rows.iter().any(|row| row.finding != Finding::Cheaper))
    }

    /// Whether a new baseline would settle any of it.
    pub(crate) fn differs_from_baseline(&self) -> bool {
        self.rows.iter().any(|row| row.finding != Finding::Spills)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if !self.rows.is_empty() {
            writeln!(out, "{:16} {:10} {:>14} {:>10} {:>10}  shader", "", "GPU", "instructions", "VGPRs", "SGPRs")?;
        }
        for Row { finding, family, shader, costs } in &self.rows {
            let finding = match finding {
                Finding::Spills => "SPILLS",
                Finding::Dearer => "DEARER",
                Finding::New => "NOT IN BASELINE",
                Finding::Gone => "NOT IN FRAMES",
                Finding::Cheaper => "cheaper",
            };
            let change = |figure: fn(Cost) -> u64| match costs.map(|cost| cost.map(figure)) {
                [Some(base), Some(new)] if base != new => format!("{base} → {new}"),
                [base, new] => new.or(base).unwrap_or(0).to_string(),
            };
            let (instructions, vgprs, sgprs) =
                (change(|cost| cost.instructions), change(|cost| cost.vgprs), change(|cost| cost.sgprs));
            writeln!(out, "{finding:16} {family:10} {instructions:>14} {vgprs:>10} {sgprs:>10}  {shader}")?;
        }
        let failures = self.rows.iter().filter(|row| row.finding != Finding::Cheaper).count();
        write!(out, "{} shaders compiled, and {failures} failed the gate", self.shaders)
    }
}
