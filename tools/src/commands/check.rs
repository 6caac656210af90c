use serde_json::{Value, json};
use viewcone::glam::DVec3;
use viewcone::{Fault, Severity, World};

use crate::failure::{Failure, Outcome, Status};
use crate::options::LevelOptions;
use crate::stop::camera_flags;
use crate::terminal::{count, point, say, spinner, warn_idle};

const EXAMPLES: &str = "\
Examples:
  viewcone check house.glb
  viewcone check maps/oa_dm3.bsp --assets assets/openarena --json

The exit status is 1 if the level has an error, and 0 if it has only warnings.";

const JSON_VERSION: u32 = 1;
/// One mistake in a room that is copied all over a level should not bury the others.
const SHOWN_OF_A_KIND: usize = 10;

/// List a level's faults, and how to mend them. Needs no GPU
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Check {
    #[command(flatten)]
    level: LevelOptions,
    /// Print every fault as JSON
    #[arg(long)]
    json: bool,
    /// Print every fault, and not just the first ten of each kind
    #[arg(long)]
    all: bool,
}

impl Check {
    pub(super) fn run(self) -> Outcome {
        if self.all && self.json {
            warn_idle("--all", "--json lists every fault");
        }
        let name = self.level.level.display().to_string();
        let mut level = self.level.open_with_cells(Default::default())?;
        let spinner = spinner(format!("checking {name}"));
        level.load_all().map_err(|cause| Failure::in_file(&self.level.level, cause))?;
        let (faults, culled) = (level.check(), level.culled_share());
        drop(spinner);

        let errors = faults.iter().filter(|fault| fault.severity == Severity::Error).count();
        let warnings = faults.len() - errors;
        if self.json {
            let faults: Vec<_> = faults.iter().map(to_json).collect();
            let world = level.world();
            let rooms = world.rooms().count();
            let found = world
                .has_found_cells()
                .then(|| json!({"rooms": rooms, "cells": world.cells().len(), "portals": world.portals().len(), "culled_share": culled}));
            let report = json!({"version": JSON_VERSION, "level": name, "errors": errors, "warnings": warnings, "found": found, "faults": faults});
            // JSON escapes only the first block of control characters, and `say` would escape the
            // others in a way that JSON cannot read.
            let escape = |letter: char| {
                if letter > '~' && letter.is_control() { format!("\\u{:04x}", letter as u32) } else { letter.into() }
            };
            say(format!("{report:#}").chars().map(escape).collect::<String>())?;
        } else {
            self.list(level.world(), &faults)?;
            if level.world().has_found_cells() {
                say(format!("{name}: {}", crate::search::findings(level.world())))?;
            }
            if let Some(share) = culled {
                say(format!(
                    "{name}: from inside, expect its cells to cull {:.0}% of the triangles in view",
                    100.0 * share
                ))?;
            }
            let census = level.world().census();
            let (cells, portals) = (count(census.cells), count(census.portals));
            say(format!(
                "{name}: {errors} error(s) and {warnings} warning(s) in {cells} cell(s) and {portals} portal(s)"
            ))?;
        }
        Ok(Status::finding_if(errors > 0))
    }

    fn list(&self, world: &World, faults: &[Fault]) -> Outcome<()> {
        for alike in faults.chunk_by(|a, b| (a.severity, a.kind) == (b.severity, b.kind)) {
            let (shown, hidden) = alike.split_at(if self.all { alike.len() } else { alike.len().min(SHOWN_OF_A_KIND) });
            shown.iter().try_for_each(|fault| say(self.describe(world, fault)))?;
            if let Some(fault) = hidden.first() {
                say(format!("... and {} more of kind {}; --all lists them\n", count(hidden.len() as u64), fault.kind))?;
            }
        }
        Ok(())
    }

    fn describe(&self, world: &World, fault: &Fault) -> String {
        let place = if fault.place.is_empty() { String::new() } else { format!("{}: ", fault.place) };
        let mut text = format!("{} [{}] {place}{}\n", severity(fault), fault.kind, fault.problem);
        if let Some(position) = fault.position {
            text += &format!("  at   {}\n", point(rounded(position)));
        }
        text += &format!("  mend {}\n", fault.remedy);
        if let Some(mut camera) = fault.camera {
            (camera.eye, camera.look) = (rounded(camera.eye), rounded(camera.look));
            text += &format!(
                "  see  viewcone render {} {} --out fault.png\n",
                self.level.words(),
                camera_flags(world, camera)
            );
        }
        text
    }
}

/// To three decimals, and without negative zeros.
fn rounded(point: DVec3) -> DVec3 {
    (point * 1e3).round() / 1e3 + 0.0
}

fn severity(fault: &Fault) -> &'static str {
    if fault.severity == Severity::Error { "error" } else { "warning" }
}

fn to_json(fault: &Fault) -> Value {
    json!({
        "severity": severity(fault),
        "kind": fault.kind,
        "place": fault.place,
        "problem": fault.problem,
        "remedy": fault.remedy,
        "position": fault.position.map(|position| position.to_array()),
        "camera": fault.camera.map(|camera| json!({"eye": camera.eye.to_array(), "look": camera.look.to_array(), "fov": camera.fov})),
    })
}
