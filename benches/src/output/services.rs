//! The new reports' figures, for services that keep a history and do their own comparing.

use serde_json::{Map, Value, json};

use crate::comparison::{Comparison, Kind, Row};
use crate::units::Unit;

fn measured(comparison: &Comparison) -> impl Iterator<Item = &Row> {
    comparison.rows.iter().filter(|row| row.kind != Kind::Budget)
}

/// For github-action-benchmark's `customSmallerIsBetter` tool.
pub fn github_benchmark(comparisons: &[Comparison]) -> String {
    let mut entries = Vec::new();
    for comparison in comparisons {
        for row in measured(comparison) {
            let (unit, statistic) = match row.unit {
                Unit::Microseconds => ("us", "median"),
                Unit::Count => ("per frame", "mean"),
                Unit::Mebibytes => ("MiB", "most"),
            };
            let (name, frames) = (format!("{} / {}", comparison.name, row.name), comparison.new.frames);
            let extra = format!("{statistic} of {frames} frames");
            entries.push(json!({ "name": name, "unit": unit, "value": row.new, "extra": extra }));
        }
    }
    crate::json::write(&entries)
}

/// Bencher Metric Format. Its built-in measure of time is `latency`, in nanoseconds, so each stage
/// is a benchmark with that measure; each count is a measure of its own.
pub fn bencher(comparisons: &[Comparison]) -> String {
    let mut benchmarks = Map::new();
    for comparison in comparisons {
        for row in measured(comparison) {
            let (name, measure, value) = match row.kind {
                Kind::Time => {
                    (format!("{} / {}", comparison.name, row.name), "latency".into(), (row.new * 1e3).round())
                }
                _ => (comparison.name.clone(), row.name.replace('_', "-"), row.new),
            };
            benchmarks.entry(name).or_insert(Value::Null)[measure] = json!({ "value": value });
        }
    }
    crate::json::write(&benchmarks)
}
