use std::path::PathBuf;

use indicatif::HumanBytes;

use crate::failure::{Failure, Outcome, Status};
use crate::files::{check_writable, write_file};
use crate::options::{DoorChoice, LevelOptions};
use crate::terminal::{count, say, spinner, warn_idle};

const EXAMPLES: &str = "\
Examples:
  viewcone export gen:town --out town.glb
  viewcone export maps/oa_dm3.bsp --assets assets/openarena --out oa_dm3.glb";

/// Write a level as glTF with room markup, in metres with Y up
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Export {
    #[command(flatten)]
    level: LevelOptions,
    /// The file to write
    #[arg(long, value_name = "FILE.glb")]
    out: PathBuf,
    /// Write a node for each object, and no tints, for a reader that lacks EXT_mesh_gpu_instancing
    #[arg(long)]
    no_instancing: bool,
}

impl Export {
    pub(super) fn run(self) -> Outcome {
        let is_named = |ending: &str| self.out.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
        if ["gltf", "obj", "ifc", "ifczip", "bsp", "proc", "dat"].into_iter().any(is_named) {
            return Err(Failure::in_file(&self.out, "an export is binary glTF, so its name should end in .glb"));
        }
        // An export drops what viewcone does not read, such as animations.
        if self.out.canonicalize().is_ok_and(|out| self.level.level.canonicalize().is_ok_and(|level| level == out)) {
            return Err(Failure::in_file(&self.out, "it is the level being read; export to another file"));
        }
        check_writable(&self.out)?;
        let mut level = self.level.load(Default::default())?;
        if self.level.doors != DoorChoice::Level && level.world().doors().len() > 0 {
            warn_idle("--doors", "an export writes a plain model's doors shut");
        }
        let spinner = spinner(format!("writing {}", self.out.display()));
        let glb = if self.no_instancing { level.to_glb_without_instancing() } else { level.to_glb() };
        let glb = glb.map_err(|cause| Failure::in_file(&self.out, cause))?;
        write_file(&self.out, &glb)?;
        drop(spinner);

        let census = level.world().census();
        let (size, cells, portals) = (HumanBytes(glb.len() as u64), count(census.cells), count(census.portals));
        say(format!("{}: {size}, {cells} cells, {portals} portals", self.out.display())).map(|()| Status::Fine)
    }
}
