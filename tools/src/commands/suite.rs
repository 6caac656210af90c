use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::Parser;
use viewcone_gate::{Case, Comparison, Limits, Report};

use crate::bench::{OutputOptions, Paced, parse_percent, read_report};
use crate::failure::{Failure, Outcome};
use crate::files::{read_text, write_file};
use crate::terminal::{note, progress, quoted, say, warn_idle};

const EXAMPLES: &str = "\
Examples:
  viewcone suite profiles/quick.toml --markdown verdict.md
  viewcone suite profiles/quick.toml --update
  viewcone suite profiles/full.toml --only offices-million --reports reports";

/// Run a file of benchmarks, and judge them against their baselines and budgets
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Suite {
    /// The suite
    #[arg(value_name = "SUITE.toml")]
    file: PathBuf,
    /// Make this run the baseline. Budgets are still judged
    #[arg(long)]
    update: bool,
    /// Run only the benchmark of this name. Repeatable
    #[arg(long, value_name = "NAME")]
    only: Vec<String>,
    /// Keep the baselines here, and not where the suite says
    #[arg(long, value_name = "DIR")]
    baselines: Option<PathBuf>,
    /// Also write each benchmark's report to this folder
    #[arg(long, value_name = "DIR")]
    reports: Option<PathBuf>,
    /// Also fail if the whole of a time's confidence interval is past this
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent)]
    max_slowdown: Option<f64>,
    #[command(flatten)]
    output: OutputOptions,
}

impl Suite {
    pub(super) fn run(self) -> Outcome {
        let suite = viewcone_gate::Suite::from_toml(&read_text(&self.file)?);
        let suite = suite.map_err(|cause| Failure::in_file(&self.file, cause))?;
        let cases = self.chosen(&suite.cases)?;
        let baselines = self.baselines.clone().or(suite.baselines.as_ref().map(|name| self.folder().join(name)));
        if self.update && baselines.is_none() {
            return Err(Failure::in_file(
                &self.file,
                "--update needs a folder: add `baselines = \"FOLDER\"` at the top",
            ));
        }
        // Whatever can be found wrong without running is found first.
        let compared = baselines.as_deref().filter(|_| !self.update);
        if self.max_slowdown.is_some() && compared.is_none() {
            warn_idle("--max-slowdown", "this run is compared with no baseline");
        }
        let base_of = |case: &&Case| compared.map(|folder| self.baseline(folder, case)).transpose();
        let bases = cases.iter().map(base_of).collect::<Outcome<Vec<_>>>()?;

        let limits = Limits { tolerance: suite.tolerance, max_slowdown: self.max_slowdown };
        let (mut reports, mut comparisons) = (Vec::new(), Vec::new());
        let mut told = HashSet::new();
        for (case, base) in progress("benchmarks", cases.len()).wrap_iter(cases.iter().zip(bases)) {
            let report = self.measure(case, &mut told)?;
            if let Some(folder) = &self.reports {
                save(folder, case, &report)?;
            }
            reports.push(report.clone());
            let comparison = match base {
                Some(base) => Comparison::of_runs(base, report, limits).map_err(|cause| {
                    self.fault(
                        case,
                        format!("the baseline and this run cannot be compared: {cause}; {}", self.remedy()),
                    )
                })?,
                None => Comparison::alone(report),
            };
            comparisons.push(
                comparison.named(&case.name).with_budgets(&case.budgets).map_err(|cause| self.fault(case, cause))?,
            );
        }
        if let Some(folder) = baselines.filter(|_| self.update) {
            cases.iter().zip(&reports).try_for_each(|(case, report)| save(&folder, case, report))?;
            say(format!("wrote {} baseline(s) to {}\n", cases.len(), folder.display()))?;
        }
        self.output.publish(&comparisons)
    }

    fn folder(&self) -> &Path {
        self.file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    fn chosen<'a>(&self, cases: &'a [Case]) -> Outcome<Vec<&'a Case>> {
        let names: Vec<&str> = cases.iter().map(|case| &*case.name).collect();
        if let Some(name) = self.only.iter().find(|name| !names.contains(&name.as_str())) {
            return Err(Failure::in_file(&self.file, format!("it has no {name:?}, only {}", names.join(", "))));
        }
        for case in cases {
            let words = ["viewcone", "bench"].into_iter().chain(case.arguments.iter().map(String::as_str));
            super::Cli::try_parse_from(words).map_err(|cause| {
                // The rest is about the command line's usage.
                let cause = cause.to_string();
                self.fault(case, cause.split("\n\n").next().unwrap_or_default().trim_start_matches("error: "))
            })?;
        }
        Ok(cases.iter().filter(|case| self.only.is_empty() || self.only.contains(&case.name)).collect())
    }

    fn baseline(&self, folder: &Path, case: &Case) -> Outcome<Report> {
        let path = report_path(folder, case);
        if !path.exists() {
            return Err(self.fault(case, format!("there is no baseline {}; {}", path.display(), self.remedy())));
        }
        read_report(&path)
    }

    /// In a process of its own, so that its peak memory is its own. `told` are the remarks of earlier ones.
    fn measure(&self, case: &Case, told: &mut HashSet<String>) -> Outcome<Report> {
        let program = std::env::current_exe().map_err(|cause| self.fault(case, cause))?;
        let label = format!("{}: {}", self.file.display(), case.name);
        let mut run = Paced::start(label, &program, self.folder(), &case.arguments, true)?;
        let frames = run.ready()?;
        run.advance(frames)?;
        let report = run.report()?;
        // Benchmarks share their levels' faults, but each has flags of its own.
        let is_news = |remark: &&str| remark.starts_with("warning: --") || told.insert((*remark).to_owned());
        run.remarks().lines().filter(is_news).for_each(|remark| note(format!("{}: {remark}", case.name)));
        Ok(report)
    }

    fn fault(&self, case: &Case, cause: impl std::fmt::Display) -> Failure {
        Failure::in_file(&self.file, format!("{}: {cause}", case.name))
    }

    fn remedy(&self) -> String {
        let folder = self.baselines.as_ref().map(|folder| format!(" --baselines {}", quoted(folder.display())));
        format!(
            "to write new ones: viewcone suite {} --update{}",
            quoted(self.file.display()),
            folder.unwrap_or_default()
        )
    }
}

fn report_path(folder: &Path, case: &Case) -> PathBuf {
    folder.join(format!("{}.json", case.name))
}

fn save(folder: &Path, case: &Case, report: &Report) -> Outcome<()> {
    std::fs::create_dir_all(folder)
        .map_err(|cause| Failure::in_file(folder, format!("the folder cannot be made: {cause}")))?;
    write_file(&report_path(folder, case), report.to_json())
}
