//! Suites: TOML files that list benchmarks and their budgets.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::comparison::Limits;
use crate::report::Report;

const VERSION: u32 = 1;
const NOT_IN_FILE_NAMES: &str = r#"/\:*?"<>|"#;

#[derive(Clone, Debug, PartialEq)]
pub struct Suite {
    /// The folder of baselines, from the suite's own. Without one, only budgets are judged.
    pub baselines: Option<String>,
    /// How far a count may rise, in percent.
    pub tolerance: f64,
    pub cases: Vec<Case>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    /// Safe as a file's name.
    pub name: String,
    /// For `viewcone bench`, run in the suite's folder.
    pub arguments: Vec<String>,
    pub budgets: BTreeMap<String, f64>,
}

#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "version")]
    _version: u32,
    baselines: Option<String>,
    tolerance: Option<f64>,
    #[serde(default)]
    defaults: Entry,
    #[serde(default)]
    bench: Vec<Entry>,
}

/// The program checks the values, as it does those of its flags.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    name: Option<String>,
    level: Option<String>,
    assets: Option<Vec<String>>,
    path: Option<String>,
    eye: Option<[f64; 3]>,
    look: Option<[f64; 3]>,
    fov: Option<f64>,
    frames: Option<u32>,
    size: Option<String>,
    camera: Option<String>,
    cells: Option<String>,
    doors: Option<String>,
    up: Option<String>,
    landblock: Option<String>,
    eye_cell: Option<String>,
    detail_levels: Option<String>,
    cull: Option<String>,
    flood: Option<String>,
    cone: Option<String>,
    occlusion: Option<String>,
    shadows: Option<String>,
    samples: Option<u32>,
    draw_path: Option<String>,
    threads: Option<u32>,
    pixel_counts: Option<String>,
    cpu_only: Option<bool>,
    #[serde(default)]
    budget: BTreeMap<String, f64>,
}

impl Suite {
    pub fn from_toml(text: &str) -> Result<Self, String> {
        let explain = |cause: toml::de::Error| {
            let before = cause.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
            format!("line {}: {}", before.matches('\n').count() + 1, cause.message())
        };
        // The version first, since a later one may have any shape.
        let Versioned { version } = toml::from_str(text).map_err(explain)?;
        if version != VERSION {
            return Err(format!("this viewcone reads suites of version {VERSION}, and this is version {version}"));
        }
        let File { baselines, tolerance, defaults, bench, .. } = toml::from_str(text).map_err(explain)?;
        let tolerance = tolerance.unwrap_or(Limits::TOLERANCE);
        if !(0.0..f64::INFINITY).contains(&tolerance) {
            return Err("`tolerance` must be a percentage of 0 or more".into());
        }
        if bench.is_empty() {
            return Err("the suite has no [[bench]]".into());
        }
        let mut cases: Vec<Case> = Vec::new();
        for (number, entry) in (1..).zip(bench) {
            let case = entry.case(&defaults).map_err(|cause| format!("[[bench]] number {number}: {cause}"))?;
            // Some file systems ignore case.
            if cases.iter().any(|other| other.name.to_lowercase() == case.name.to_lowercase()) {
                return Err(format!("[[bench]] number {number}: the name {:?} is taken", case.name));
            }
            cases.push(case);
        }
        Ok(Self { baselines: baselines.as_ref().map(portable), tolerance, cases })
    }
}

impl Entry {
    fn case(&self, defaults: &Self) -> Result<Case, String> {
        let name = self.name.clone().ok_or("it has no `name`")?;
        let is_unsafe = |letter: char| letter.is_control() || NOT_IN_FILE_NAMES.contains(letter);
        if name.trim().is_empty() || name.contains(is_unsafe) {
            return Err(format!(
                "the name {name:?} is also a file's, so it cannot be empty or hold {NOT_IN_FILE_NAMES}"
            ));
        }
        let level = self.level.as_ref().or(defaults.level.as_ref()).ok_or("it has no `level`")?;

        let mut arguments = Vec::new();
        for ((flag, own), (_, default)) in self.flags().into_iter().zip(defaults.flags()) {
            arguments.extend(own.or(default).map(|value| format!("--{flag}={value}")));
        }
        let assets = self.assets.as_ref().or(defaults.assets.as_ref()).into_iter().flatten();
        arguments.extend(assets.map(|path| format!("--assets={}", portable(path))));
        arguments.extend((self.cpu_only.or(defaults.cpu_only) == Some(true)).then(|| "--cpu-only".to_owned()));
        arguments.extend(["--".to_owned(), portable(level)]);

        let budgets: BTreeMap<_, _> = defaults.budget.clone().into_iter().chain(self.budget.clone()).collect();
        let known: Vec<String> = Report::default().figures().into_iter().map(|(name, ..)| name).collect();
        for (figure, budget) in &budgets {
            if !known.contains(figure) {
                return Err(format!("{figure:?} can have no budget; these can: {}", known.join(", ")));
            }
            if !(0.0..f64::INFINITY).contains(budget) {
                return Err(format!("the budget for `{figure}` must be a number of 0 or more"));
            }
        }
        Ok(Case { name, arguments, budgets })
    }

    fn flags(&self) -> [(&'static str, Option<String>); 22] {
        let point = |[x, y, z]: [f64; 3]| format!("{x},{y},{z}");
        [
            ("path", self.path.as_ref().map(portable)),
            ("eye", self.eye.map(point)),
            ("look", self.look.map(point)),
            ("fov", self.fov.map(|fov| fov.to_string())),
            ("frames", self.frames.map(|frames| frames.to_string())),
            ("size", self.size.clone()),
            ("camera", self.camera.clone()),
            ("cells", self.cells.clone()),
            ("doors", self.doors.clone()),
            ("up", self.up.clone()),
            ("landblock", self.landblock.clone()),
            ("eye-cell", self.eye_cell.clone()),
            ("detail-levels", self.detail_levels.clone()),
            ("cull", self.cull.clone()),
            ("flood", self.flood.clone()),
            ("cone", self.cone.clone()),
            ("occlusion", self.occlusion.clone()),
            ("shadows", self.shadows.clone()),
            ("samples", self.samples.map(|samples| samples.to_string())),
            ("draw-path", self.draw_path.clone()),
            ("threads", self.threads.map(|threads| threads.to_string())),
            ("pixel-counts", self.pixel_counts.clone()),
        ]
    }
}

/// A suite written on Windows also runs elsewhere.
fn portable(path: impl AsRef<str>) -> String {
    path.as_ref().replace('\\', "/")
}
