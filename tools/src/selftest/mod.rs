//! What `viewcone selftest` tries, and the file that it writes.

mod checks;
mod timings;

use std::time::Instant;

use serde::Serialize;
use viewcone::{DrawPath, Gpu, Renderer, Sabotage};

use self::checks::Check;
use self::timings::Timing;
use crate::failure::Outcome;
use crate::terminal::{adapter_name, say};

const FORMAT_VERSION: u32 = 1;

#[derive(Debug, Serialize)]
pub(crate) struct Findings {
    version: u32,
    program: &'static str,
    system: String,
    pub(crate) passed: bool,
    pub(crate) seconds: f64,
    sabotage: Option<String>,
    adapter: Adapter,
    checks: Vec<Check>,
    timings: Vec<Timing>,
    /// What stopped a check or a timing from running to its end.
    errors: Vec<String>,
}

#[derive(Debug, Serialize)]
struct Adapter {
    name: String,
    vendor: u32,
    device: u32,
    driver: String,
    draw_path: String,
    features: Vec<&'static str>,
    limits: String,
}

impl Adapter {
    fn of(gpu: &Gpu, path: DrawPath) -> Self {
        let wgpu::AdapterInfo { vendor, device, driver, driver_info, .. } = gpu.adapter().get_info();
        Self {
            name: adapter_name(gpu.adapter()),
            vendor,
            device,
            driver: format!("{driver} {driver_info}").trim().to_owned(),
            draw_path: path_name(path),
            features: gpu.adapter().features().iter_names().map(|(name, _)| name).collect(),
            limits: format!("{:?}", gpu.device().limits()),
        }
    }
}

fn path_name(path: DrawPath) -> String {
    format!("{path:?}").to_lowercase()
}

/// Tells of each result as it comes, since a driver may hang on the next.
pub(crate) fn examine(gpu: &Gpu, sabotage: Option<Sabotage>) -> Outcome<Findings> {
    let (start, mut renderer) = (Instant::now(), Renderer::new(gpu)?);
    let (best, mut errors) = (renderer.draw_path(), Vec::new());
    let adapter = Adapter::of(gpu, best);
    say(format!("{}, driver {}", adapter.name, adapter.driver))?;
    renderer.sabotage(sabotage);

    let mut checks = Vec::new();
    for scene in checks::SCENES {
        record(&mut checks, &mut errors, scene.name, scene.check(&mut renderer, best))?;
    }
    let mut timings = Vec::new();
    for race in timings::RACES {
        record(&mut timings, &mut errors, race.recipe, race.run(&mut renderer, best))?;
    }
    Ok(Findings {
        version: FORMAT_VERSION,
        program: concat!("viewcone ", env!("CARGO_PKG_VERSION")),
        system: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
        passed: errors.is_empty() && checks.iter().all(Check::passed),
        seconds: start.elapsed().as_secs_f64(),
        sabotage: sabotage.map(|sabotage| format!("{sabotage:?}")),
        adapter,
        checks,
        timings,
        errors,
    })
}

type Attempt<T> = Result<Vec<T>, Box<dyn std::error::Error>>;

/// A failure belongs in the findings, so it does not end the test.
fn record<T: std::fmt::Display>(
    results: &mut Vec<T>,
    errors: &mut Vec<String>,
    subject: &str,
    attempt: Attempt<T>,
) -> Outcome<()> {
    match attempt {
        Ok(new) => new.into_iter().try_for_each(|result| say(format!("  {result}")).map(|()| results.push(result))),
        Err(cause) => say(format!("  {subject}: FAILED: {cause}")).map(|()| errors.push(format!("{subject}: {cause}"))),
    }
}
