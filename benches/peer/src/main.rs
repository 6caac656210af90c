//! Whole frames of Bevy, with and without the plug-in, beside viewcone's: the same file, cameras, size
//! and adapter, in turns within one run. `docs/performance.md` says what still differs.

mod host;
mod pictures;
mod race;

use std::path::PathBuf;

use bevy::prelude::Result;
use viewcone::{Assets, Level, OpenOptions, Viewpoint};
use viewcone_gate::CameraPath;

const USAGE: &str = "usage: viewcone-peer race|pictures gen:RECIPE|FILE.glb [PATH.json]";
const SIZE: [u32; 2] = [640, 360];
const TOUR_FRAMES: usize = 300;

/// What is drawn, and from where.
struct Course {
    file: PathBuf,
    level: Level,
    path: Vec<Viewpoint>,
}

fn main() -> Result {
    // Each app would set up a logger of its own, and the second would fail.
    bevy::log::tracing_subscriber::fmt().with_max_level(bevy::log::Level::ERROR).with_writer(std::io::stderr).init();
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let ([task, scene, path @ ..], folder) = (&arguments[..], tempfile::tempdir()?) else { return Err(USAGE.into()) };
    let (file, tour) = match scene.strip_prefix("gen:") {
        Some(recipe) => {
            let (mut level, file) = (Level::generate(recipe)?, folder.path().join("level.glb"));
            std::fs::write(&file, level.to_glb_without_instancing()?)?;
            (file, Some(level.tour(TOUR_FRAMES)))
        }
        None => (std::fs::canonicalize(scene)?, None),
    };
    let level = Level::open_with(&file, &Assets::default(), &OpenOptions::default())?;
    let path =
        path.first().map(|path| read_path(path)).transpose()?.or(tour).unwrap_or_else(|| level.tour(TOUR_FRAMES));
    println!("{scene}: {} cameras at {}x{}", path.len(), SIZE[0], SIZE[1]);
    match task.as_str() {
        "race" => race::run(&Course { file, level, path }),
        "pictures" => pictures::compare(&Course { file, level, path }),
        _ => Err(USAGE.into()),
    }
}

fn read_path(file: &str) -> Result<Vec<Viewpoint>> {
    let frames = CameraPath::from_json(&std::fs::read_to_string(file)?)?.frames;
    Ok(frames.iter().map(|frame| Viewpoint::new(frame.eye.into(), frame.look.into()).with_fov(frame.fov())).collect())
}
