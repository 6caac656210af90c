//! The commands, one a file.

mod ab;
mod adapters;
mod bench;
mod check;
mod compare;
mod explain;
mod export;
mod render;
mod selftest;
#[cfg(target_os = "linux")]
mod shaders;
mod suite;
mod verify;
mod view;

use clap::CommandFactory;

use crate::failure::{Outcome, Status};

const EXAMPLES: &str = "\
Examples:
  viewcone view gen:town
  viewcone render gen:offices,cells=10000,objects=1000000 --out offices.png
  viewcone verify maps/oa_dm3.bsp --assets assets/openarena
  viewcone bench gen:dungeon --json new.json && viewcone compare base.json new.json
  viewcone check house.glb

Exit status: 0 fine, 1 a finding, 2 bad usage or unreadable input, 3 no usable GPU adapter.";

/// A cell-and-portal renderer: draw, verify, profile and benchmark levels
#[derive(Debug, clap::Parser)]
#[command(name = "viewcone", version, after_help = EXAMPLES)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    View(view::View),
    Render(render::Render),
    Explain(explain::Explain),
    Verify(verify::Verify),
    Bench(bench::Bench),
    Compare(compare::Compare),
    Suite(suite::Suite),
    Ab(ab::Ab),
    #[cfg(target_os = "linux")]
    Shaders(shaders::Shaders),
    Check(check::Check),
    Export(export::Export),
    Selftest(selftest::Selftest),
    /// List the GPU adapters, and the draw path that each gets
    Adapters,
    /// Print a script that completes viewcone's commands in a shell
    #[command(
        after_help = "Example:\n  viewcone completions bash > ~/.local/share/bash-completion/completions/viewcone"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
}

impl Command {
    pub(crate) fn run(self) -> Outcome {
        match self {
            Self::View(command) => command.run(),
            Self::Render(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Bench(command) => command.run(),
            Self::Compare(command) => command.run(),
            Self::Suite(command) => command.run(),
            Self::Ab(command) => command.run(),
            #[cfg(target_os = "linux")]
            Self::Shaders(command) => command.run(),
            Self::Check(command) => command.run(),
            Self::Export(command) => command.run(),
            Self::Selftest(command) => command.run(),
            Self::Adapters => adapters::run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "viewcone", &mut script);
                crate::terminal::say(String::from_utf8_lossy(&script).replace('\t', "    ")).map(|()| Status::Fine)
            }
        }
    }
}
