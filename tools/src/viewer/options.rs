use std::path::PathBuf;

use super::layout::Panel;
use crate::options::{CullingOptions, FlightOptions, LevelOptions};
use crate::overlays::OverlayOptions;

/// How the window starts.
#[derive(Debug, clap::Args)]
pub(crate) struct ViewerOptions {
    #[command(flatten)]
    pub(super) level: LevelOptions,
    /// The panels to open
    #[arg(long, value_name = "A,B,...", value_enum, value_delimiter = ',', default_value = "controls,figures")]
    pub(super) panels: Vec<Panel>,
    /// Start with the panels and the bar hidden
    #[arg(long)]
    pub(super) bare: bool,
    /// Start on foot, as `--camera chase` does
    #[arg(long, conflicts_with_all = ["path", "tour"])]
    pub(super) walk: bool,
    /// Start on the level's tour
    #[arg(long, conflicts_with_all = ["path", "eye"])]
    pub(super) tour: bool,

    /// Open a saved profile, from this window or from `bench --profile`
    #[arg(long, value_name = "FILE.puffin")]
    pub(super) capture: Option<PathBuf>,
    /// Serve the profile to puffin_viewer, on 127.0.0.1 only
    #[arg(long, value_name = "PORT", num_args = 0..=1, require_equals = true, default_missing_value = "8585")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    pub(super) serve: Option<u16>,
    /// Draw as fast as possible, without waiting for the display
    #[arg(long)]
    pub(super) no_vsync: bool,
    /// The folder for screenshots, recorded paths and profiles
    #[arg(long, value_name = "DIR", default_value = ".")]
    pub(super) save_in: PathBuf,
    /// Save the last of --frames as a PNG, with its panels
    #[arg(long, value_name = "FILE", requires = "frames")]
    pub(super) screenshot: Option<PathBuf>,
    #[command(flatten)]
    pub(super) flight: FlightOptions,
    #[command(flatten)]
    pub(super) culling: CullingOptions,
    #[command(flatten)]
    pub(super) overlays: OverlayOptions,
}
