use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use clap::ValueEnum;
use viewcone_shaders::Sampling;

use crate::failure::{Failure, Outcome, Status};
use crate::files::{read_text, write_file};
use crate::shaders::{FAMILY_VARIABLE, Scene, Statistics, Verdict, measure};
use crate::terminal::{quoted, say, spinner};

/// These would change the code, or hide lavapipe.
const MESA_OPTIONS: [&str; 5] = ["RADV_DEBUG", "RADV_PERFTEST", "ACO_DEBUG", "NIR_DEBUG", "MESA_VK_DEVICE_SELECT"];

const EXAMPLES: &str = "\
It needs Mesa's lavapipe and Radeon drivers, and no GPU. It fails if a shader spills, takes more
registers or over 2% more instructions, or is in only one of the frames and the baseline.

Examples:
  viewcone shaders profiles/baselines/shaders.toml
  viewcone shaders profiles/baselines/shaders.toml --update
  viewcone shaders profiles/baselines/shaders.toml --scene town --edit 'LANES: u32 = 64' 'LANES: u32 = 32'";

/// Judge what AMD's compiler makes of each shader against a baseline
#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Shaders {
    /// The statistics to judge by, or to write
    #[arg(value_name = "BASELINE.toml")]
    baseline: PathBuf,
    /// Write the baseline instead, unless a shader spills
    #[arg(long)]
    update: bool,
    /// The GPUs to compile for, as Mesa names them
    #[arg(long, value_name = "A,B,...", value_delimiter = ',', default_value = "navi21,polaris10")]
    family: Vec<String>,
    /// Draw only these scenes
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    scene: Vec<Scene>,
    /// Replace text in the shaders first, to see what a change would cost. Repeatable
    #[arg(long, num_args = 2, value_names = ["OLD", "NEW"], allow_hyphen_values = true)]
    edit: Vec<String>,
    /// Print the statistics of the family that the environment names. The program starts itself so.
    #[arg(long, hide = true)]
    measure: bool,
}

impl Shaders {
    pub(super) fn run(self) -> Outcome {
        let (edits, _) = self.edit.as_chunks();
        if let Some(family) = std::env::var(FAMILY_VARIABLE).ok().filter(|_| self.measure) {
            let scenes = if self.scene.is_empty() { Scene::value_variants() } else { &self.scene };
            return say(measure(&family, scenes, edits)?.to_text()).map(|()| Status::Fine);
        }
        let sources = || viewcone_shaders::ALL.iter().map(|shader| shader.source(Sampling::Single));
        if let Some([old, _]) =
            edits.iter().find(|[old, _]| old.is_empty() || !sources().any(|text| text.contains(old)))
        {
            return Err(Failure::input(format!("--edit: no shader has the text {old:?}")));
        }
        if self.update { self.update() } else { self.judge() }
    }

    fn update(&self) -> Outcome {
        let measured = self.measure_each_family()?;
        let verdict = Verdict::new(&measured, None, true);
        say(&verdict)?;
        if verdict.status() == Status::Fine {
            write_file(&self.baseline, measured.to_text())?;
            say(format!("wrote {}", self.baseline.display()))?;
        }
        Ok(verdict.status())
    }

    fn judge(&self) -> Outcome {
        let update = format!("viewcone shaders {} --update", quoted(self.baseline.display()));
        let text =
            read_text(&self.baseline).map_err(|cause| Failure::input(format!("{cause}; write it with: {update}")))?;
        let baseline = Statistics::parse(&text).map_err(|cause| Failure::in_file(&self.baseline, cause))?;
        let measured = self.measure_each_family()?;
        let is_comparable = measured.compiler == baseline.compiler;
        let verdict = Verdict::new(&measured, is_comparable.then_some(&baseline), self.scene.is_empty());
        say(&verdict)?;
        if verdict.differs_from_baseline() {
            say(format!("If that is meant, run this and commit the file: {update}"))?;
        }
        if is_comparable || verdict.status() != Status::Fine {
            return Ok(verdict.status());
        }
        let cause = format!(
            "it is for {}, and this is {}, so only spills were judged. To judge the rest, write a baseline from the \
             base revision with --update, and name that file here. If the project has moved to this compiler, run: {update}",
            baseline.compiler, measured.compiler
        );
        Err(Failure::in_file(&self.baseline, cause))
    }

    /// Side by side, each in a process of its own.
    fn measure_each_family(&self) -> Outcome<Statistics> {
        let _spinner = spinner("compiling");
        let start = |family: &String| {
            let mut command = Command::new(std::env::current_exe()?);
            MESA_OPTIONS.into_iter().for_each(|option| _ = command.env_remove(option));
            command.args(["shaders", "--measure"]).args(std::env::args_os().skip(2)).env(FAMILY_VARIABLE, family);
            command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()
        };
        let children: Vec<_> = self.family.iter().map(start).collect();
        // Every one is waited for, even after another has failed.
        let outcomes: Vec<_> = self.family.iter().zip(children).map(|(family, child)| finish(family, child)).collect();
        outcomes.into_iter().reduce(|all, next| Ok(all?.joined(next?))).expect("the option has a value at least")
    }
}

fn finish(family: &str, child: std::io::Result<Child>) -> Outcome<Statistics> {
    let failure = |cause: &str| Failure::new(Status::NoGpu, format!("compiling for {family}: {}", cause.trim()));
    let output = child.and_then(Child::wait_with_output).map_err(|cause| failure(&cause.to_string()))?;
    let errors = String::from_utf8_lossy(&output.stderr).replace("error: ", "");
    match output.status.success() {
        true => Statistics::parse(&String::from_utf8_lossy(&output.stdout)).map_err(|cause| failure(&cause)),
        false => Err(failure(if errors.is_empty() { "the driver crashed" } else { &errors })),
    }
}
