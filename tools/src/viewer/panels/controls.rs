//! The switches, the overlays and the camera.

use clap::ValueEnum;
use egui::{Button, Ui};

use super::widgets::{capitalised, heading, toggle};
use crate::options::{ConeChoice, name_of};
use crate::overlays::Overlay;
use crate::viewer::action::Action;
use crate::viewer::pilot::Mode;
use crate::viewer::stage::Stage;
use crate::viewer::state::Viewer;

pub(super) const WIDTH: f32 = 244.0;
const GAP: f32 = 4.0;

pub(super) fn show(ui: &mut Ui, viewer: &Viewer, stage: &Stage, asked: &mut Vec<Action>) {
    ui.spacing_mut().item_spacing = [GAP, GAP].into();
    switches(ui, viewer, stage, asked);

    let overlay =
        |&overlay: &Overlay| (capitalised(&overlay), viewer.overlays.shows(overlay), Action::Overlay(overlay));
    pairs(ui, "Overlays", Overlay::value_variants().iter().map(overlay), asked);
    let mode = &stage.pilot.mode;
    let camera = [
        ("Freeze culling", stage.frozen.is_some(), Action::Freeze),
        ("Pause level", viewer.is_paused, Action::Pause),
        ("Walk", matches!(mode, Mode::Walk(_)), Action::Walk),
        ("Tour", matches!(mode, Mode::Tour(..)), Action::Tour),
        ("Next spawn", false, Action::NextSpawn),
        ("Copy flags", false, Action::CopyCamera),
        ("Record path", viewer.recording.is_some(), Action::Record),
        ("Replay path", matches!(mode, Mode::Replay(..)), Action::Replay),
        ("Screenshot", false, Action::Screenshot),
    ];
    pairs(ui, "Camera", camera.into_iter().map(|(label, is_on, action)| (label.to_owned(), is_on, action)), asked);
}

fn switches(ui: &mut Ui, viewer: &Viewer, stage: &Stage, asked: &mut Vec<Action>) {
    let mut switches = viewer.switches;
    let culls_on_gpu = viewer.renderer.draw_path() > viewcone::DrawPath::Direct;
    choice(ui, "Cull", &mut switches.cull, |cull| viewer.offers(cull));
    choice(ui, "Flood", &mut switches.flood, |_| true);
    choice(ui, "Cone test", &mut switches.cone, |cone| cone == ConeChoice::Cpu || culls_on_gpu);
    choice(ui, "Occlusion", &mut switches.occlusion, |_| true);
    choice(ui, "Samples", &mut switches.samples, |_| true);
    choice(ui, "Shadows", &mut switches.shadows, |_| true);
    if stage.level.world().has_detail_levels() {
        choice(ui, "Detail levels", &mut switches.detail_levels, |_| true);
    }
    if let Some(recipe) = stage.doors.recipe_with_doors() {
        heading(ui, "Doors");
        toggle(ui, "Reload with doors that move", false, share(ui, 1), Action::Open(recipe.into()), asked);
    } else {
        choice(ui, "Doors", &mut switches.doors, |_| stage.doors.exist(&stage.level));
    }

    // The powers of two up to one for each core, and whatever the command line asked for.
    let cores = ui.data_mut(|data| {
        let count = || std::thread::available_parallelism().map_or(1, usize::from);
        *data.get_temp_mut_or_insert_with(egui::Id::new("cores"), count)
    });
    let mut counts: Vec<_> = (0..=cores.ilog2()).map(|power| 1 << power).collect();
    counts.extend([cores, viewer.options.culling.threads.map_or(cores, usize::from)]);
    counts.sort_unstable();
    counts.dedup();
    row(ui, "Threads", &mut switches.threads, counts.into_iter().map(|count| (count, count.to_string(), true)));
    if switches != viewer.switches {
        asked.push(Action::Switch(switches));
    }
}

fn choice<T: ValueEnum + Copy + PartialEq>(ui: &mut Ui, name: &str, chosen: &mut T, is_offered: impl Fn(T) -> bool) {
    row(ui, name, chosen, T::value_variants().iter().map(|&value| (value, name_of(&value), is_offered(value))));
}

/// Each option is a value, its label, and whether it can be had here.
fn row<T: PartialEq>(
    ui: &mut Ui,
    name: &str,
    chosen: &mut T,
    options: impl ExactSizeIterator<Item = (T, String, bool)>,
) {
    heading(ui, name);
    let width = share(ui, options.len());
    ui.horizontal(|ui| {
        ui.spacing_mut().button_padding.x = 0.0;
        for (value, label, is_offered) in options {
            let button = Button::new((egui::Atom::grow(), label, egui::Atom::grow())).selected(value == *chosen);
            if ui.add_enabled(is_offered, button.min_size([width, 0.0].into())).clicked() {
                *chosen = value;
            }
        }
    });
}

fn pairs(ui: &mut Ui, name: &str, toggles: impl Iterator<Item = (String, bool, Action)>, asked: &mut Vec<Action>) {
    heading(ui, name);
    let width = share(ui, 2);
    for pair in toggles.collect::<Vec<_>>().chunks(2) {
        ui.horizontal(|ui| {
            pair.iter().for_each(|(label, is_on, action)| toggle(ui, label, *is_on, width, action.clone(), asked))
        });
    }
}

/// The width of each of so many buttons in a row.
fn share(ui: &Ui, buttons: usize) -> f32 {
    ((ui.available_width() + GAP) / buttons as f32 - GAP).floor()
}
