use egui::{Button, Key, RichText, TextEdit, Ui};

use crate::overlays::palette;
use crate::viewer::action::Action;
use crate::viewer::keys::key_of;

pub(super) fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(6.0);
    ui.label(RichText::new(text.to_uppercase()).small().extra_letter_spacing(1.0).color(palette::BLUE));
}

/// `portals` as `Portals`.
pub(super) fn capitalised(choice: &impl clap::ValueEnum) -> String {
    let mut name = crate::options::name_of(choice);
    name[..1].make_ascii_uppercase();
    name
}

pub(super) fn button(ui: &mut Ui, label: &str, action: Action, asked: &mut Vec<Action>) {
    toggle(ui, label, false, 0.0, action, asked);
}

/// A button that shows its key, and is lit while its state is on.
pub(super) fn toggle(ui: &mut Ui, label: &str, is_on: bool, width: f32, action: Action, asked: &mut Vec<Action>) {
    let mut button = Button::new(label).selected(is_on).min_size([width, 0.0].into());
    if let Some(key) = key_of(&action) {
        button = button.right_text(RichText::new(key).small().color(if is_on { palette::TEXT } else { palette::GREY }));
    }
    if ui.add(button).clicked() {
        asked.push(action);
    }
}

/// A box for one line, which it returns when Enter is pressed.
pub(super) fn entry(ui: &mut Ui, hint: &str, width: f32, takes_focus: bool) -> Option<String> {
    let id = egui::Id::new(hint);
    let mut text: String = ui.data_mut(|data| data.remove_temp(id)).unwrap_or_default();
    let response = ui.add(TextEdit::singleline(&mut text).id(id).hint_text(hint).desired_width(width));
    if response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) && !text.trim().is_empty() {
        return Some(text.trim().to_owned());
    }
    // Not sooner, or it would be typed the key that opened it.
    if takes_focus && !response.has_focus() && !response.lost_focus() {
        response.request_focus();
    }
    ui.data_mut(|data| data.insert_temp(id, text));
    None
}
