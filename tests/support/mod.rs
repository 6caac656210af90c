//! What several groups of tests need.

pub(crate) mod allocations;
pub(crate) mod external;
pub(crate) mod plot;
pub(crate) mod wandering;

use std::path::Path;
use std::process::Command;

use viewcone::{Camera, Capture, Frame, Gpu, Occlusion, Renderer, Settings, Verifier, Workers, World};

/// A frame, a renderer and a verifier.
pub(crate) struct Studio {
    pub(crate) frame: Frame,
    pub(crate) renderer: Renderer,
    pub(crate) verifier: Verifier,
}

impl Studio {
    /// A test that draws fails without an adapter; it never skips.
    pub(crate) fn new() -> Self {
        Self::on(&Gpu::open().expect("these tests need a GPU adapter; tools/test installs one"))
    }

    pub(crate) fn on(gpu: &Gpu) -> Self {
        let workers = Workers::new(1);
        Self {
            frame: Frame::new(workers.clone()),
            renderer: Renderer::new(gpu).unwrap(),
            verifier: Verifier::new(workers),
        }
    }

    pub(crate) fn with(mut self, settings: Settings) -> Self {
        self.frame.set_settings(settings);
        self
    }

    pub(crate) fn shoot(&mut self, world: &World, camera: Camera) -> Capture {
        self.frame.capture(world, &[camera], &mut self.renderer).unwrap()
    }

    /// A picture in which the ray caster finds no error.
    #[track_caller]
    pub(crate) fn verified(&mut self, world: &World, camera: Camera) -> Capture {
        let capture = self.shoot(world, camera);
        let pixels = self.verifier.verify(world, &[camera], &capture).remove(0).pixels;
        let errors: Vec<_> = pixels.into_iter().enumerate().filter(|(_, pixel)| pixel.is_error()).take(9).collect();
        assert_eq!(errors, [], "from {camera:?} with {:?}", self.frame.settings());
        capture
    }
}

/// For comparing lists of what was drawn, which with occlusion depend on the frames before.
pub(crate) fn unoccluded() -> Settings {
    Settings::default().with_occlusion(Occlusion::Off)
}

/// What the program did.
#[derive(Debug)]
pub(crate) struct Run {
    pub(crate) status: Option<i32>,
    pub(crate) out: String,
    pub(crate) errors: String,
}

impl From<std::process::Output> for Run {
    fn from(output: std::process::Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: output.status.code(), out: text(&output.stdout), errors: text(&output.stderr) }
    }
}

/// The program, set to run in `folder` with arguments that hold no spaces.
pub(crate) fn program(folder: &Path, words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_viewcone"));
    command.current_dir(folder).args(words.split_whitespace());
    command
}

/// Runs the program, and requires this exit status.
#[track_caller]
pub(crate) fn run(folder: &Path, words: &str, status: i32) -> Run {
    let run = Run::from(program(folder, words).output().unwrap());
    assert_eq!(run.status, Some(status), "viewcone {words}\n{}\n{}", run.out, run.errors);
    run
}
