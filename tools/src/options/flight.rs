use std::path::PathBuf;

use viewcone::glam::DVec3;
use viewcone::{Camera, Level, Viewpoint};

use crate::failure::{Failure, Outcome};
use crate::rig::{Rig, RigKind};
use crate::stop::Stop;
use crate::terminal::warn_idle;

/// More than four hours at 60 frames a second.
const MOST_FRAMES: i64 = 1_000_000;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Camera")]
pub(crate) struct FlightOptions {
    /// Where the eye is, in the level's own units and axes
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_point, allow_hyphen_values = true, requires = "look", conflicts_with = "path")]
    pub(crate) eye: Option<DVec3>,
    /// The point that it looks at
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_point, allow_hyphen_values = true, requires = "eye")]
    pub(crate) look: Option<DVec3>,
    /// The name of the cell that the eye is in, where cells overlap
    #[arg(long, value_name = "NAME", requires = "eye")]
    pub(crate) eye_cell: Option<String>,
    /// The vertical field of view [default: 60, or the path's own]
    #[arg(long, value_name = "DEG")]
    pub(crate) fov: Option<f64>,
    /// A camera path. With neither this nor --eye, a seeded tour of the level
    #[arg(long, value_name = "FILE")]
    pub(crate) path: Option<PathBuf>,
    /// How many frames to run. A shorter path starts again
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=MOST_FRAMES))]
    pub(crate) frames: Option<u32>,
    /// The picture's width and height
    #[arg(long, value_name = "WxH", value_parser = parse_size, default_value = "1280x720")]
    pub(crate) size: [u32; 2],
    /// The kind of camera
    #[arg(long, value_name = "KIND", value_enum, default_value_t)]
    pub(crate) camera: RigKind,
}

impl FlightOptions {
    pub(crate) fn is_tour(&self) -> bool {
        self.eye.is_none() && self.path.is_none()
    }

    /// The viewpoint of `--eye`, or those of `--path`. Call it before loading a level, so that a
    /// slip costs no wait.
    pub(crate) fn given(&self) -> Outcome<Option<Vec<Stop>>> {
        let single = self.eye.zip(self.look).map(|(eye, look)| Viewpoint::new(eye, look));
        let tried = single.unwrap_or(Viewpoint::new(DVec3::ZERO, DVec3::X));
        self.with_fov(tried)
            .camera(self.size)
            .check()
            .map_err(|cause| Failure::input(format!("bad camera: {cause}")))?;
        let single = single.map(|viewpoint| vec![Stop { viewpoint, cell: self.eye_cell.as_deref().map(Into::into) }]);
        Ok(self.path.as_deref().map(crate::camera_path::read).transpose()?.or(single))
    }

    /// A stop for each frame. Without `--frames`, a tour has `tour_frames` of them.
    pub(crate) fn stops(&self, given: Option<Vec<Stop>>, level: &Level, tour_frames: usize) -> Vec<Stop> {
        let is_unplaced = |stop: &Stop| stop.in_world(level.world()).cell.is_none();
        if self.eye_cell.is_some() && level.world().has_found_cells() && given.iter().flatten().all(is_unplaced) {
            warn_idle("--eye-cell", "the cells were found, and the eye's position settles which it is in");
        }
        let frames = self.frames.map(|frames| frames as usize);
        let path =
            given.unwrap_or_else(|| level.tour(frames.unwrap_or(tour_frames)).into_iter().map(Stop::from).collect());
        let frames = frames.unwrap_or(path.len());
        path.into_iter()
            .cycle()
            .take(frames)
            .map(|stop| Stop { viewpoint: self.with_fov(stop.viewpoint), ..stop })
            .collect()
    }

    pub(crate) fn with_fov(&self, viewpoint: Viewpoint) -> Viewpoint {
        self.fov.map_or(viewpoint, |fov| viewpoint.with_fov(fov))
    }

    pub(crate) fn rig(&self) -> Rig {
        Rig::new(self.camera, self.size)
    }

    /// The flags for the picture, without those for where it is taken.
    pub(crate) fn picture_words(&self) -> String {
        let camera = (self.camera != RigKind::default()).then(|| format!(" --camera {}", super::name_of(&self.camera)));
        format!("--size {}x{}{}", self.size[0], self.size[1], camera.unwrap_or_default())
    }
}

pub(crate) fn parse_point(text: &str) -> Result<DVec3, &'static str> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    let point = numbers.and_then(|numbers| numbers.try_into().ok()).map(DVec3::from_array);
    point.filter(|point| point.is_finite()).ok_or("expected three numbers, as in 0,1.7,-4")
}

fn parse_size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.trim().parse().ok().filter(|side| (1..=Camera::MAX_SIZE).contains(side));
    let size = text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some([side(width)?, side(height)?]));
    size.ok_or(format!("expected a width and a height from 1 to {}, as in 1280x720", Camera::MAX_SIZE))
}
