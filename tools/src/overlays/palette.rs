//! What each colour means, in overlays and panels alike.

use egui::Color32;
use viewcone::{CellId, PortalVerdict};

pub(crate) const GREEN: Color32 = Color32::from_rgb(70, 225, 130);
pub(crate) const AMBER: Color32 = Color32::from_rgb(255, 175, 50);
pub(crate) const RED: Color32 = Color32::from_rgb(255, 85, 95);
pub(crate) const VIOLET: Color32 = Color32::from_rgb(190, 130, 255);
pub(crate) const BLUE: Color32 = Color32::from_rgb(85, 175, 255);
pub(crate) const GREY: Color32 = Color32::from_rgb(140, 148, 162);
/// For what the user has chosen.
pub(crate) const YELLOW: Color32 = Color32::from_rgb(255, 235, 80);
pub(crate) const TEXT: Color32 = Color32::from_rgb(222, 226, 234);
pub(crate) const BACKDROP: Color32 = Color32::from_rgb(22, 24, 30);

/// A verdict's colour, and its name in a legend.
pub(crate) fn portal(verdict: PortalVerdict) -> (Color32, &'static str) {
    match verdict {
        PortalVerdict::Passed => (GREEN, "portal passed"),
        PortalVerdict::OutsideViews => (AMBER, "portal outside its cell's views"),
        PortalVerdict::Shut => (RED, "portal shut"),
        PortalVerdict::Unloaded => (VIOLET, "portal to an unloaded cell"),
        PortalVerdict::Hidden => (AMBER, "portal hidden behind a building"),
        _ => (GREY, "portal off screen or facing away"),
    }
}

/// Steps of the golden ratio keep the hues of neighbouring cells apart.
pub(super) fn cell(cell: CellId) -> Color32 {
    egui::ecolor::Hsva::new((cell.index() as f64 * 0.618_033_988_75).fract() as f32, 0.85, 1.0, 1.0).into()
}
