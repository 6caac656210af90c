//! Everything that a key or a button can ask for.

use std::path::PathBuf;

use egui::Pos2;

use super::layout::Panel;
use super::switches::Switches;
use crate::overlays::Overlay;

/// Those that name a state turn it on or off.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Action {
    Panel(Panel),
    HidePanels,
    /// Closes whatever floats over the picture.
    Dismiss,
    Overlay(Overlay),
    Switch(Switches),
    NextCull,
    /// Goes back to the switches before these.
    SwitchBack,
    Freeze,
    Pause,
    Walk,
    Tour,
    NextSpawn,
    Record,
    Replay,
    Click(Pos2),
    ChooseCell(String),
    ChooseObject(String),
    CopyCamera,
    Screenshot,
    SaveProfile,
    LiveProfile,
    /// A level, an archive of assets, a camera path or a profile.
    Open(PathBuf),
    Quit,
}
