//! What `viewcone bench --json` writes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::statistics::{mean, median, percentile};
use crate::units::Unit;

/// No run comes near this, and sums and ratios of such figures stay finite.
const LARGEST_FIGURE: f64 = 1e18;

pub(crate) const GPU_MEMORY: &str = "gpu_memory_mib";
/// A difference of noisy times, so it is shown and never judged. A rise in it is one in `frame`.
pub(crate) const UNACCOUNTED: &str = "unaccounted";

/// A struct with a `T` for each name, in the order in which they are shown.
macro_rules! named {
    ($(#[$doc:meta])* $name:ident { $($(#[$meta:meta])* $field:ident),+ }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
        #[serde(bound(deserialize = "T: Deserialize<'de> + Default"))]
        pub struct $name<T> {
            $($(#[$meta])* pub $field: T),+
        }

        impl<T> $name<T> {
            pub fn iter(&self) -> impl Iterator<Item = (&'static str, &T)> {
                [$((stringify!($field), &self.$field)),+].into_iter()
            }

            pub fn map<U>(&self, mut change: impl FnMut(&'static str, &T) -> U) -> $name<U> {
                $name { $($field: change(stringify!($field), &self.$field)),+ }
            }
        }
    };
}

named!(
    /// What a level holds.
    Census { cells, portals, objects, triangles }
);
named!(
    /// The work of a frame, which is the same on every run. The first release had none after `upload_bytes`.
    Counts { cells, views, portal_tests, objects_tested, objects_drawn, triangles_drawn, draw_calls, upload_bytes, #[serde(default)] indirect_commands, #[serde(default)] objects_occluded,
        #[serde(default)] mirror_views, #[serde(default)] shadow_views, #[serde(default)] shadow_triangles_drawn,
        #[serde(default)] shadow_maps_shrunk, #[serde(default)] fragments, #[serde(default)] lamp_tests }
);
named!(
    /// What is timed. The last is what is left of `frame` after `cpu` and the GPU's passes.
    Stages { frame, cpu, flood, gpu_cull, gpu_draw, #[serde(default)] unaccounted }
);

/// A time over all frames.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(expecting = "a time: an object with a median, a p99 and a max")]
pub struct Spread {
    pub median: f64,
    pub p99: f64,
    pub max: f64,
}

impl Spread {
    /// `None` if there are no times.
    pub fn of(times: &[f64]) -> Option<Self> {
        (!times.is_empty()).then(|| Self {
            median: to_nanosecond(median(times)),
            p99: percentile(times, 99),
            max: percentile(times, 100),
        })
    }
}

fn to_nanosecond(micros: f64) -> f64 {
    (micros * 1e3).round() / 1e3
}

/// A value for each frame. What was not measured is empty.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct Series {
    pub counts: Counts<Vec<f64>>,
    pub times_us: Stages<Vec<f64>>,
}

/// One run of one level. Scripts also write these, with no more than the fields up to `times_us`.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct Report {
    pub level: String,
    pub adapter: Option<String>,
    #[serde(deserialize_with = "whole")]
    pub frames: u32,
    #[serde(deserialize_with = "whole")]
    pub threads: u32,
    pub scene: Census<f64>,
    /// Means per frame.
    pub counts: Counts<Option<f64>>,
    pub times_us: Stages<Option<Spread>>,

    pub size: Option<[f64; 2]>,
    pub path_hash: Option<String>,
    /// The flags that chose how it ran.
    #[serde(default)]
    pub settings: BTreeMap<String, String>,
    pub load_us: Option<f64>,
    pub peak_memory_mib: Option<f64>,
    /// The most that the renderer held in buffers and textures after any frame.
    pub gpu_memory_mib: Option<f64>,
    /// The time of a fixed piece of work during the run: the machine's own pace.
    pub gauge_us: Option<f64>,
    /// The median of a frame's total job time over its critical path, with each piece of a job counted on its own.
    pub parallelism: Option<f64>,
    /// Each job of the frame's graph, summed over the batches of views.
    #[serde(default)]
    pub jobs_us: BTreeMap<String, Spread>,
    pub series: Option<Series>,
}

#[derive(Deserialize)]
#[serde(expecting = "a bench report: an object with a version")]
struct Versioned {
    #[serde(deserialize_with = "whole")]
    version: u32,
}

#[derive(Serialize)]
struct File<'a> {
    version: u32,
    #[serde(flatten)]
    report: &'a Report,
}

impl Report {
    const VERSION: u32 = 1;

    /// With these frames, and the headline figures that follow from them.
    #[must_use]
    pub fn with_series(self, series: Series) -> Self {
        Self {
            frames: series.times_us.frame.len() as u32,
            counts: series.counts.map(|_, counts| (!counts.is_empty()).then(|| mean(counts))),
            times_us: series.times_us.map(|_, times| Spread::of(times)),
            series: Some(series),
            ..self
        }
    }

    pub fn to_json(&self) -> String {
        crate::json::write(&File { version: Self::VERSION, report: self })
    }

    pub fn from_json(text: &str) -> Result<Self, String> {
        // The version first, since a later one may have any shape.
        let Versioned { version } = serde_json::from_str(text).map_err(|cause| cause.to_string())?;
        if version != Self::VERSION {
            return Err(format!(
                "this viewcone reads reports of version {}, and this is version {version}",
                Self::VERSION
            ));
        }
        let report: Self = serde_json::from_str(text).map_err(|cause| cause.to_string())?;
        report.check().map(|()| report)
    }

    pub(crate) fn median(&self, stage: &str) -> Option<f64> {
        self.times_us.iter().find(|&(name, _)| name == stage).and_then(|(_, time)| Some(time.as_ref()?.median))
    }

    /// A count's or a stage's value in every frame, or nothing.
    pub(crate) fn series_of(&self, wanted: &str) -> &[f64] {
        let mut all = self.series.iter().flat_map(|series| series.counts.iter().chain(series.times_us.iter()));
        let found = all.find(|&(name, values)| name == wanted && values.len() == self.frames as usize);
        found.map(|(_, values)| values.as_slice()).unwrap_or_default()
    }

    /// Everything that can have a budget.
    pub(crate) fn figures(&self) -> Vec<(String, Unit, Option<f64>)> {
        let mut figures: Vec<_> =
            self.counts.iter().map(|(name, &mean)| (name.to_owned(), Unit::Count, mean)).collect();
        for (stage, time) in self.times_us.iter() {
            figures.push((format!("{stage}_us"), Unit::Microseconds, time.map(|time| time.median)));
            figures.push((format!("{stage}_p99_us"), Unit::Microseconds, time.map(|time| time.p99)));
        }
        figures.push(("load_us".into(), Unit::Microseconds, self.load_us));
        figures.push(("peak_memory_mib".into(), Unit::Mebibytes, self.peak_memory_mib));
        figures.push((GPU_MEMORY.into(), Unit::Mebibytes, self.gpu_memory_mib));
        figures
    }

    fn check(&self) -> Result<(), String> {
        // Every run has these, and a gate that skipped them would pass anything.
        let Counts { cells, views, portal_tests, objects_tested, .. } = self.counts;
        let needed =
            [("cells", cells), ("views", views), ("portal_tests", portal_tests), ("objects_tested", objects_tested)];
        if let Some((name, _)) = needed.iter().find(|(_, count)| count.is_none()) {
            return Err(format!("counts.{name} is missing"));
        }
        if self.gauge_us.is_some_and(|time| time < 0.0) {
            return Err("gauge_us is negative".into());
        }
        for (name, figure) in [("parallelism", self.parallelism), (GPU_MEMORY, self.gpu_memory_mib)] {
            if figure.is_some_and(|figure| !(0.0..=LARGEST_FIGURE).contains(&figure)) {
                return Err(format!("{name} must be from 0 to {LARGEST_FIGURE:e}"));
            }
        }
        for (name, count) in self.counts.iter() {
            in_range("counts", name, count.as_slice())?;
        }
        let stages = self.times_us.iter().filter_map(|(name, time)| Some(("times_us", name, time.as_ref()?)));
        for (table, name, time) in stages.chain(self.jobs_us.iter().map(|(name, time)| ("jobs_us", &**name, time))) {
            in_range(table, name, &[time.median, time.p99, time.max])?;
        }
        if let Some(Series { counts, times_us }) = &self.series {
            counts.iter().try_for_each(|(name, values)| in_range("series.counts", name, values))?;
            times_us.iter().try_for_each(|(name, values)| in_range("series.times_us", name, values))?;
        }
        Ok(())
    }
}

/// Some scripts write every number with a point.
fn whole<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    let number = f64::deserialize(deserializer)?;
    let whole = Some(number as u32).filter(|&whole| f64::from(whole) == number);
    whole.ok_or_else(|| serde::de::Error::custom(format!("expected a whole number, and found {number:?}")))
}

fn in_range(table: &str, name: &str, values: &[f64]) -> Result<(), String> {
    let wrong = values.iter().find(|value| !(0.0..=LARGEST_FIGURE).contains(*value));
    wrong.map_or(Ok(()), |value| Err(format!("{table}.{name} has {value:?}, and must be from 0 to {LARGEST_FIGURE:e}")))
}
