//! The line along the top: which panels are open, and what the camera is doing.

use clap::ValueEnum;
use egui::{Align, Label, Layout, Ui};

use super::widgets::{capitalised, toggle};
use crate::options::cell_label;
use crate::overlays::palette;
use crate::viewer::action::Action;
use crate::viewer::layout::Panel;
use crate::viewer::state::Viewer;

pub(super) fn show(ui: &mut Ui, viewer: &Viewer, asked: &mut Vec<Action>) {
    ui.horizontal(|ui| {
        for &panel in Panel::value_variants() {
            toggle(ui, &capitalised(&panel), viewer.panels.shows(panel), 0.0, Action::Panel(panel), asked);
        }
        let Some(stage) = &viewer.stage else { return };
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 16.0;
            match viewer.frame.visibility(0).eye_cell() {
                Some(cell) => ui.label(format!("eye in {}", cell_label(stage.level.world(), cell))),
                None => ui.colored_label(palette::AMBER, "eye in no cell: every cell has the full view"),
            };
            if let Some(recording) = &viewer.recording {
                ui.colored_label(palette::RED, format!("recording frame {}", recording.len()));
            }
            if stage.frozen.is_some() {
                ui.colored_label(palette::BLUE, "culling frozen");
            }
            if viewer.is_paused {
                ui.colored_label(palette::BLUE, "paused");
            }
            ui.add(Label::new(egui::RichText::new(stage.source.level.display().to_string()).weak()).truncate());
        });
    });
}
