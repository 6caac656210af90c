//! What `compare`, `suite` and `ab` share.

use std::path::{Path, PathBuf};

use viewcone_gate::{Comparison, Report, output};

use crate::failure::{Failure, Outcome, Status};
use crate::files::{read_text, write_file};
use crate::terminal::say;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct OutputOptions {
    /// Write the verdict as Markdown, for a pull request
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
    /// Write it as one page with plots
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Write the new figures for github-action-benchmark's customSmallerIsBetter tool
    #[arg(long, value_name = "FILE")]
    github_benchmark: Option<PathBuf>,
    /// Write the new figures in Bencher Metric Format
    #[arg(long, value_name = "FILE")]
    bencher: Option<PathBuf>,
}

impl OutputOptions {
    /// Prints the verdict, writes the files and gives the exit status.
    pub(crate) fn publish(&self, comparisons: &[Comparison]) -> Outcome {
        say(output::terminal(comparisons))?;
        let save = |path: &Option<PathBuf>, format: fn(&[Comparison]) -> String| {
            let Some(path) = path else { return Ok(()) };
            write_file(path, format(comparisons))?;
            say(format!("wrote {}", path.display()))
        };
        save(&self.markdown, output::markdown)?;
        save(&self.html, output::html)?;
        save(&self.github_benchmark, output::github_benchmark)?;
        save(&self.bencher, output::bencher)?;
        Ok(Status::finding_if(comparisons.iter().any(Comparison::has_failed)))
    }
}

pub(crate) fn read_report(path: &Path) -> Outcome<Report> {
    Report::from_json(&read_text(path)?).map_err(|cause| Failure::in_file(path, cause))
}

pub(crate) fn parse_percent(text: &str) -> Result<f64, &'static str> {
    let number = text.trim().trim_end_matches('%').parse().ok();
    number.filter(|number| (0.0..f64::INFINITY).contains(number)).ok_or("expected a percentage of 0 or more, as in 10")
}
