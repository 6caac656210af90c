//! The data files of Asheron's Call, on files written here.

mod damage;
mod drawing;
mod invented;
mod roaming;
mod traits;
mod write;

use invented::Files;
use viewcone::glam::DVec3;
use viewcone::{Assets, Camera, ImportError, Level, OpenOptions};

/// The files stay for as long as the level reads them.
struct Opened {
    level: Level,
    folder: tempfile::TempDir,
}

fn open_in(folder: &std::path::Path, landblock: u16) -> Result<Level, ImportError> {
    Level::open_with(
        folder.join("client_cell_1.dat"),
        &Assets::default(),
        &OpenOptions::default().with_landblock(landblock),
    )
}

fn open(files: &Files, landblock: u16) -> Opened {
    let folder = tempfile::tempdir().unwrap();
    files.write(folder.path());
    let mut level = open_in(folder.path(), landblock).unwrap();
    level.streamer_mut().unwrap().set_lockstep(true);
    Opened { level, folder }
}

/// Of an odd size, so that one pixel lies on its axis.
fn looking(eye: DVec3, way: DVec3) -> Camera {
    Camera::new(eye, eye + way, [65, 49])
}
