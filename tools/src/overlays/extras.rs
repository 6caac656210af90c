//! The views that a frame has besides its cameras.

use egui::Color32;
use viewcone::{ExtraView, ViewKind};

use super::legend::Legend;
use super::{Canvas, palette};
use crate::terminal::count;

/// The largest come first, and more would hide the picture.
const MOST_LABELS: usize = 24;

/// With `counts`, they are added to the legend too.
pub(super) fn paint(canvas: &Canvas, views: impl Iterator<Item = ExtraView>, counts: bool, legend: &mut Legend) {
    for (at, view) in views.enumerate() {
        let (colour, name) = match (view.kind, view.is_fresh) {
            (ViewKind::Mirror(_), _) => (palette::BLUE, "mirrors"),
            (_, true) => (palette::AMBER, "shadow maps drawn"),
            (_, false) => (palette::GREEN, "shadow maps kept"),
        };
        let (cost, unit) =
            view.triangles.map_or((view.objects_tested, "objects tested"), |triangles| (triangles, "triangles"));
        if counts {
            legend.count(colour, name, 1);
            legend.count(
                Color32::TRANSPARENT,
                if view.triangles.is_some() { "their triangles" } else { "objects tested for them" },
                cost as usize,
            );
        }
        // A cascade is all round the eye, and a deeper mirror is not where it seems to be.
        if at < MOST_LABELS && matches!(view.kind, ViewKind::Mirror(1) | ViewKind::Lamp) {
            canvas.label(view.position, format!("{}x{}, {} {unit}", view.size[0], view.size[1], count(cost)), colour);
        }
    }
}
