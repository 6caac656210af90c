//! What floats over the picture: explanations, help, progress, errors and news.

use std::time::Duration;

use egui::{Align2, Context, Grid, ProgressBar, Rect, RichText, ScrollArea, Ui};

use super::widgets::{button, entry, heading};
use crate::overlays::palette;
use crate::viewer::action::Action;
use crate::viewer::layout::Panel;
use crate::viewer::loader::Loading;
use crate::viewer::selection::Selection;
use crate::viewer::state::Viewer;

const NEWS_LASTS: Duration = Duration::from_secs(3);
/// In points.
const MARGIN: f32 = 10.0;
const WHY_WIDTH: f32 = 330.0;
const MESSAGE_WIDTH: f32 = 440.0;

const HELP: [(&str, &[(&str, &str)]); 3] = [
    (
        "Moving",
        &[
            ("W A S D", "move; Q and E go down and up"),
            ("drag, arrows", "look about"),
            ("Shift, wheel", "go faster; set the speed"),
            ("G", "walk, with the chase camera"),
            ("N, T", "next spawn point; take the tour"),
        ],
    ),
    (
        "Tuning",
        &[
            ("click", "ask why an object, or a cell on the map, is drawn"),
            ("F", "freeze culling, and fly round its result"),
            ("P", "pause doors, movers and streaming"),
            ("1 to 9", "overlays"),
            ("K, B", "next cull mode; back to the switches before"),
            ("F1 to F6, H", "panels; hide them all"),
        ],
    ),
    (
        "Files",
        &[
            ("O, drop a file", "open a level, assets, a path or a profile"),
            ("R, L", "record a path for bench; replay it"),
            ("C", "copy the camera as command-line flags"),
            ("F12, Ctrl+S", "save a screenshot; save the profile"),
            ("Esc, Ctrl+Q", "close this; quit"),
        ],
    ),
];

pub(super) fn show(context: &Context, free: Rect, viewer: &Viewer, asked: &mut Vec<Action>) {
    let room = free.shrink(MARGIN);
    let card = |name: &str, place: Align2, width: f32, contents: &mut dyn FnMut(&mut Ui)| {
        let area = egui::Area::new(egui::Id::new(name)).pivot(place).fixed_pos(place.pos_in_rect(&room));
        area.show(context, |ui| {
            egui::Frame::window(ui.style()).inner_margin(MARGIN).show(ui, |ui| {
                ui.set_max_width(width);
                contents(ui);
            })
        });
    };
    if let Some(stage) = viewer.stage.as_ref().filter(|_| viewer.panels.shows(Panel::Why)) {
        card("why", Align2::LEFT_TOP, WHY_WIDTH, &mut |ui| why(ui, stage.selection.as_ref(), room.height(), asked));
    }
    if viewer.panels.shows(Panel::Help) {
        card("help", Align2::CENTER_CENTER, MESSAGE_WIDTH, &mut help);
    }
    if viewer.panels.shows(Panel::Open) {
        card("open", Align2::CENTER_CENTER, MESSAGE_WIDTH, &mut |ui| {
            ui.label("Open a level, a gen: recipe, assets, a camera path or a profile");
            asked.extend(entry(ui, "its name, then Enter", MESSAGE_WIDTH, true).map(|name| Action::Open(name.into())));
        });
    }
    if let Some(loading) = &viewer.loading {
        card("loading", Align2::CENTER_CENTER, MESSAGE_WIDTH, &mut |ui| progress(ui, loading));
    }
    if let Some(search) = viewer.stage.as_ref().and_then(|stage| stage.search.as_ref()) {
        card("search", Align2::CENTER_BOTTOM, WHY_WIDTH, &mut |ui| {
            ui.label("Finding cells");
            ui.add(ProgressBar::new(search.fraction()).desired_width(WHY_WIDTH).desired_height(6.0));
        });
    }
    if let Some(error) = &viewer.error {
        card("error", Align2::CENTER_TOP, MESSAGE_WIDTH, &mut |ui| {
            ui.colored_label(palette::RED, error.to_string());
            button(ui, "Dismiss", Action::Dismiss, asked);
        });
    }
    if let Some((news, _)) = viewer.news.as_ref().filter(|(_, when)| when.elapsed() < NEWS_LASTS) {
        // Painted, so that it takes no clicks.
        let painter = context.layer_painter(egui::LayerId::new(egui::Order::Foreground, "news".into()));
        let width = MESSAGE_WIDTH.min(room.width() - MARGIN).max(WHY_WIDTH / 2.0);
        let text = painter.layout(news.clone(), egui::FontId::proportional(12.5), palette::TEXT, width);
        let rect = Align2::RIGHT_BOTTOM.align_size_within_rect(text.size(), room.shrink(MARGIN / 2.0));
        painter.rect_filled(rect.expand(MARGIN / 2.0), 5.0, palette::BACKDROP);
        painter.galley(rect.min, text, palette::TEXT);
    }
}

fn why(ui: &mut Ui, selection: Option<&Selection>, height: f32, asked: &mut Vec<Action>) {
    ui.horizontal(|ui| {
        let width = WHY_WIDTH / 2.0 - 12.0;
        asked.extend(entry(ui, "cell number or name", width, false).map(Action::ChooseCell));
        asked.extend(entry(ui, "object id", width, false).map(Action::ChooseObject));
    });
    let Some(explanation) = selection.and_then(Selection::explanation) else {
        ui.weak("Click an object or a cell on the map, or name one above.");
        return;
    };
    let colour = if explanation.is_drawn { palette::GREEN } else { palette::RED };
    ui.label(RichText::new(&explanation.headline).size(14.0).color(colour));
    // It leaves the lower part of the picture to the legend.
    let most = height * 0.5;
    ScrollArea::vertical().max_height(most).min_scrolled_height(most).show(ui, |ui| {
        for line in &explanation.lines {
            ui.colored_label(line.portal.map_or(palette::TEXT, |(_, verdict)| palette::portal(verdict).0), &line.text);
        }
    });
}

fn help(ui: &mut Ui) {
    for (title, keys) in HELP {
        heading(ui, title);
        Grid::new(title).min_col_width(100.0).spacing([8.0, 1.0]).show(ui, |ui| {
            for &(key, meaning) in keys {
                ui.colored_label(palette::AMBER, key);
                ui.label(meaning);
                ui.end_row();
            }
        });
    }
}

/// Importers do not say how far they are. A level that was loaded before is expected to take as
/// long again; for a new one the bar only shows that time passes.
fn progress(ui: &mut Ui, loading: &Loading) {
    const USUAL: Duration = Duration::from_secs(4);
    let elapsed = loading.began.elapsed();
    let share = 1.0 - (-2.5 * elapsed.div_duration_f32(loading.expected.unwrap_or(USUAL))).exp();
    ui.label(format!("Loading {}, {:.0} s", loading.source.level.display(), elapsed.as_secs_f32()));
    ui.add(ProgressBar::new(share).desired_width(MESSAGE_WIDTH).desired_height(6.0));
}
