//! The panels. They only show, and ask for [`Action`]s; a closed one runs no code.
//!
//! They lie over the picture and do not shrink it, so opening one changes none of its counts.

mod bar;
mod controls;
mod figures;
mod floating;
mod jobs;
mod widgets;

use egui::{Color32, Context, FontId, Margin, Painter, Rect, ScrollArea, SidePanel, TextStyle, TopBottomPanel};

use super::action::Action;
use super::layout::Panel;
use super::state::Viewer;
use crate::overlays::palette;

/// That of the part of the window where the mouse steers and picks.
pub(super) fn picture_id() -> egui::Id {
    egui::Id::new("picture")
}

pub(super) fn set_style(context: &Context) {
    context.set_theme(egui::Theme::Dark);
    context.style_mut(|style| {
        for (text, size) in [(TextStyle::Body, 12.5), (TextStyle::Button, 12.5), (TextStyle::Small, 10.5)] {
            style.text_styles.insert(text, FontId::proportional(size));
        }
        style.interaction.selectable_labels = false;
        style.animation_time = 0.0;
        let visuals = &mut style.visuals;
        (visuals.panel_fill, visuals.window_fill) = (palette::BACKDROP, palette::BACKDROP);
        visuals.window_shadow = egui::Shadow::NONE;
        visuals.selection.bg_fill = Color32::from_rgb(38, 92, 150);
        visuals.selection.stroke.color = Color32::WHITE;
        visuals.weak_text_color = Some(palette::GREY);
        visuals.widgets.noninteractive.fg_stroke.color = palette::TEXT;
        visuals.widgets.inactive.fg_stroke.color = palette::TEXT;
        visuals.widgets.inactive.weak_bg_fill = Color32::from_rgb(44, 48, 58);
    });
}

/// Returns a painter that draws under the panels, and the part of the window that they leave.
pub(super) fn show(context: &Context, viewer: &mut Viewer, asked: &mut Vec<Action>) -> (Painter, Rect) {
    puffin::profile_scope!("panels");
    let frame = egui::Frame::new().fill(palette::BACKDROP).inner_margin(Margin::symmetric(10, 6));
    if !viewer.panels.are_hidden {
        TopBottomPanel::top("bar").frame(frame).show(context, |ui| bar::show(ui, viewer, asked));
    }
    if let Some(stage) = &viewer.stage {
        let side = |panel: SidePanel, width, contents: &mut dyn FnMut(&mut egui::Ui)| {
            let panel = panel.frame(frame).resizable(false).exact_width(width);
            panel.show(context, |ui| ScrollArea::vertical().auto_shrink(false).show(ui, contents));
        };
        if viewer.panels.shows(Panel::Controls) {
            side(SidePanel::left("controls"), controls::WIDTH, &mut |ui| controls::show(ui, viewer, stage, asked));
        }
        if viewer.panels.shows(Panel::Figures) {
            side(SidePanel::right("figures"), figures::WIDTH, &mut |ui| figures::show(ui, viewer, stage));
        }
    }
    if viewer.panels.shows(Panel::Profiler) {
        let panel = TopBottomPanel::bottom("profiler").frame(frame).resizable(true);
        panel.default_height(290.0).show(context, |ui| profiler(ui, viewer, asked));
    }
    if viewer.panels.shows(Panel::Jobs) {
        TopBottomPanel::bottom("jobs").frame(frame).show(context, |ui| jobs::show(ui, &viewer.frame));
    }

    let free = context.available_rect();
    let painter = egui::CentralPanel::default().frame(egui::Frame::NONE).show(context, |ui| {
        // It takes no focus, or the keys would be thought to be meant for it.
        ui.interact(free, picture_id(), egui::Sense::CLICK | egui::Sense::DRAG);
        ui.painter().clone()
    });
    floating::show(context, free, viewer, asked);
    (painter.inner, free)
}

fn profiler(ui: &mut egui::Ui, viewer: &mut Viewer, asked: &mut Vec<Action>) {
    // The buttons share a line with the flame graph's first, which is short.
    let corner = egui::UiBuilder::new().layout(egui::Layout::right_to_left(egui::Align::Min));
    viewer.profiler.show(&mut ui.new_child(egui::UiBuilder::new()));
    let buttons = &mut ui.new_child(corner);
    widgets::button(buttons, "Open…", Action::Panel(Panel::Open), asked);
    if let Some(path) = viewer.profiler.opened() {
        widgets::button(buttons, "Back to live", Action::LiveProfile, asked);
        buttons.colored_label(palette::AMBER, path.file_name().unwrap_or_default().to_string_lossy());
    } else {
        widgets::button(buttons, "Save", Action::SaveProfile, asked);
    }
    ui.allocate_space(ui.available_size());
}
