use std::path::PathBuf;

use viewcone::{Gpu, Sabotage};

use crate::failure::{Outcome, Status};
use crate::files::{check_writable, write_file};
use crate::options::choice;
use crate::selftest::examine;
use crate::terminal::say;

choice!(SabotageChoice for Sabotage { ConeTest, Pyramid });

const EXAMPLES: &str = "\
It checks each kind of scene on each draw path that the adapter has against a ray caster on the
CPU, and times what culling saves. Attach the file that it writes to a bug report.

Examples:
  viewcone selftest
  WGPU_ADAPTER_NAME=intel viewcone selftest --json intel.json";

/// Find out whether viewcone draws rightly on this GPU
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Selftest {
    /// Where to write the findings
    #[arg(long, value_name = "FILE", default_value = "viewcone-selftest.json")]
    json: PathBuf,
    /// Break the culling on purpose, to see that the test notices
    #[arg(long, value_name = "WHAT", value_enum)]
    sabotage: Option<SabotageChoice>,
}

impl Selftest {
    pub(super) fn run(self) -> Outcome {
        check_writable(&self.json)?;
        let findings = examine(&Gpu::open()?, self.sabotage.map(Sabotage::from))?;
        write_file(&self.json, format!("{:#}\n", serde_json::json!(findings)))?;
        let verdict = if findings.passed { "passed" } else { "FAILED" };
        say(format!("{verdict} in {:.0} s; wrote {}", findings.seconds, self.json.display()))?;
        Ok(Status::finding_if(!findings.passed))
    }
}
