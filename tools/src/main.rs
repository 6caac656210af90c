//! The `viewcone` program.

mod bench;
mod camera_path;
mod commands;
mod explanation;
mod extra_views;
mod failure;
mod files;
mod options;
mod overlays;
mod pictures;
mod rig;
mod search;
mod selftest;
#[cfg(target_os = "linux")]
mod shaders;
mod stop;
mod terminal;
mod viewer;

use std::process::ExitCode;

use clap::Parser;

/// What a shell reports for a program that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

fn main() -> ExitCode {
    quieten_mesa();
    quieten_decoders();
    let command = commands::Cli::parse().command;
    // Without a handler, the worst that Ctrl-C can do is to leave a hidden temporary file.
    _ = ctrlc::set_handler(|| files::abandon_writes_and_exit(INTERRUPTED));
    let outcome = command.run().inspect_err(|failure| terminal::note(format!("error: {failure}")));
    outcome.unwrap_or_else(|failure| failure.status()).into()
}

/// A decoder's panic on a damaged file is told as that file's error. Every other panic is reported as usual.
fn quieten_decoders() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !viewcone::is_in_decoder() {
            report(panic);
        }
    }));
}

/// Mesa's layer for choosing a device asks Wayland first, which prints errors where there is no
/// session, as in CI. We choose the adapter ourselves, so the layer is not missed.
#[expect(unsafe_code)]
fn quieten_mesa() {
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: this runs first in `main`, so no other thread can be reading the environment.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}
