//! Frame times, the funnel, and the table that sets these switches beside the ones before.

use std::time::Duration;

use egui::{Align2, Color32, Rect, RichText, Sense, TextStyle, Ui, vec2};
use egui_plot::{GridInput, GridMark, Line, Plot, PlotPoints, VLine};

use super::widgets::heading;
use crate::overlays::{Overlay, palette};
use crate::terminal::{count, mebibytes, time};
use crate::viewer::history::{History, Sample};
use crate::viewer::stage::Stage;
use crate::viewer::state::Viewer;

pub(super) const WIDTH: f32 = 284.0;
const ROW: f32 = 17.0;
/// Where the table's columns end, as shares of its width.
const COLUMNS: [f32; 3] = [0.56, 0.82, 1.0];
/// A change of less than this factor is not coloured, since times wander as much.
const NOTABLE: f64 = 1.1;

/// The frames that the plot has room for at first.
const LEAST_PLOTTED: f64 = 30.0;

type Time = fn(&Sample) -> Option<Duration>;
type Count = fn(&Sample) -> u64;
type PixelCount = fn(&Sample) -> Option<u64>;

const CURVES: [(&str, Color32, Time); 3] = [
    ("frame", palette::TEXT, |sample| Some(sample.wall)),
    ("CPU", palette::AMBER, |sample| Some(sample.cpu.cpu_time)),
    ("GPU", palette::GREEN, |sample| Some(sample.gpu.cull_time? + sample.gpu.draw_time?)),
];
const TIMES: [(&str, Time); 6] = [
    ("frame", |sample| Some(sample.wall)),
    ("CPU jobs", |sample| Some(sample.cpu.cpu_time)),
    ("flood", |sample| Some(sample.cpu.flood_time)),
    ("GPU cull", |sample| sample.gpu.cull_time),
    ("GPU draw", |sample| sample.gpu.draw_time),
    ("unaccounted", |sample| sample.unaccounted),
];
const COUNTS: [(&str, Count); 10] = [
    ("cells", |sample| sample.cpu.cells),
    ("views", |sample| sample.cpu.views),
    ("portal tests", |sample| sample.cpu.portal_tests),
    ("tested", |sample| sample.cpu.objects_tested),
    ("occluded", |sample| sample.gpu.objects_occluded),
    ("drawn", |sample| sample.gpu.objects_drawn),
    ("triangles", |sample| sample.gpu.triangles_drawn),
    ("draw calls", |sample| sample.gpu.draw_calls),
    ("commands", |sample| sample.gpu.indirect_commands),
    ("upload bytes", |sample| sample.gpu.upload_bytes),
];

/// These are known only while the overlay of lamp tests is on.
const PIXEL_COUNTS: [(&str, PixelCount); 2] =
    [("fragments", |sample| sample.gpu.fragments), ("lamp tests", |sample| sample.gpu.lamp_tests)];

/// These are shown only while they happen.
const EXTRA_COUNTS: [(&str, Count); 4] = [
    ("mirrors", |sample| sample.cpu.mirror_views),
    ("shadow views", |sample| sample.cpu.shadow_views),
    ("casters' tris", |sample| sample.gpu.shadow_triangles_drawn),
    ("maps shrunk", |sample| sample.cpu.shadow_maps_shrunk),
];

pub(super) fn show(ui: &mut Ui, viewer: &Viewer, stage: &Stage) {
    ui.spacing_mut().item_spacing.y = 2.0;
    let now = viewer.history.typical();
    plot(ui, &viewer.history);
    funnel(ui, viewer, stage, now);
    table(ui, viewer, now);
}

fn plot(ui: &mut Ui, history: &History) {
    heading(ui, "Frame time, ms");
    let plot =
        Plot::new("times").height(110.0).show_axes([false, true]).show_grid([false, true]).y_axis_min_width(26.0);
    let plot = plot.include_y(0.0).include_x(0.0).include_x(LEAST_PLOTTED).y_grid_spacer(round_marks);
    let plot = plot.allow_drag(false).allow_zoom(false).allow_scroll(false).allow_boxed_zoom(false);
    plot.label_formatter(|name, point| format!("{name} {:.2} ms", point.y)).show(ui, |plot| {
        for (name, colour, time) in CURVES {
            let point = |(at, sample)| Some([at as f64, time(sample)?.as_secs_f64() * 1e3]);
            let points: PlotPoints = history.samples.iter().enumerate().filter_map(point).collect();
            plot.line(Line::new(name, points).color(colour).width(1.0));
        }
        if let Some(at) = history.samples.len().checked_sub(history.since_switch).filter(|&at| at > 0) {
            plot.vline(VLine::new("switch", at as f64).color(palette::BLUE));
        }
    });
    ui.horizontal(|ui| {
        CURVES.iter().for_each(|&(name, colour, _)| _ = ui.label(RichText::new(name).small().color(colour)))
    });
}

/// A few lines at round numbers, and none so high that its label would stick out.
fn round_marks(GridInput { bounds: (_, top), .. }: GridInput) -> Vec<GridMark> {
    let step_size = crate::overlays::round_length(top / 1.5);
    (0..4)
        .map(|at| GridMark { value: f64::from(at) * step_size, step_size })
        .filter(|mark| mark.value < top * 0.93)
        .collect()
}

fn funnel(ui: &mut Ui, viewer: &Viewer, stage: &Stage, now: Option<Sample>) {
    let (world, stats) = (stage.level.world(), viewer.frame.stats());
    let (census, drawn) = (world.census(), now.map_or(0, |now| now.gpu.objects_drawn));
    let cells = (0..stage.cameras.len()).flat_map(|camera| viewer.frame.visibility(camera).cells());
    let admitted = cells.map(|cell| world.objects_in(cell).len() as u64).sum();
    heading(ui, "Cells");
    bars(ui, &[("in the level", census.cells), ("admitted", stats.cells)]);
    heading(ui, "Objects");
    let tested = ("tested", stats.objects_tested);
    bars(ui, &[("in the level", census.objects), ("in admitted cells", admitted), tested, ("drawn", drawn)]);
}

/// On a logarithmic scale, since a good frame draws a thousandth of its level.
fn bars(ui: &mut Ui, stages: &[(&str, u64)]) {
    let (all, font) = (stages[0].1.max(1) as f32, TextStyle::Body.resolve(ui.style()));
    for &(name, number) in stages {
        let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW), Sense::hover());
        let length = ((number as f32).ln_1p() / all.ln_1p()).min(1.0) * rect.width();
        let (painter, text) = (ui.painter(), rect.shrink2(vec2(5.0, 0.0)));
        painter.rect_filled(rect, 2.0, Color32::from_white_alpha(5));
        painter.rect_filled(Rect::from_min_size(rect.min, vec2(length, ROW)), 2.0, Color32::from_rgb(36, 70, 110));
        painter.text(text.left_center(), Align2::LEFT_CENTER, name, font.clone(), palette::TEXT);
        painter.text(text.right_center(), Align2::RIGHT_CENTER, count(number), font.clone(), palette::TEXT);
        let share = number as f32 / all * 100.0;
        response.on_hover_ui(|ui| _ = ui.label(format!("{share:.2}% of the level. The bars' scale is logarithmic.")));
    }
}

fn table(ui: &mut Ui, viewer: &Viewer, now: Option<Sample>) {
    let (switches, before) = viewer.history.before.unzip();
    let samples = [now, before.flatten()];
    heading(ui, "Per frame");
    table_row(ui, "", ["now", "before", "ratio"].map(|title| (title.to_owned(), palette::GREY)));
    for (name, figure) in TIMES {
        let times = samples.map(|sample| figure(&sample?));
        compare(ui, name, times.map(|figure| figure.map(|figure| (figure.as_secs_f64(), time(figure)))));
    }
    ui.add_space(4.0);
    let is_used = |(_, figure): &(&str, Count)| viewer.history.samples.iter().any(|sample| figure(sample) > 0);
    for (name, figure) in COUNTS.into_iter().chain(EXTRA_COUNTS.into_iter().filter(is_used)) {
        let counts = samples.map(|sample| sample.as_ref().map(figure));
        compare(ui, name, counts.map(|figure| figure.map(|figure| (figure as f64, count(figure).to_string()))));
    }
    for (name, figure) in PIXEL_COUNTS {
        let counts = samples.map(|sample| figure(&sample?));
        compare(ui, name, counts.map(|figure| figure.map(|figure| (figure as f64, count(figure).to_string()))));
    }
    let memory = samples.map(|sample| sample.map(|sample| mebibytes(sample.gpu_memory)));
    compare(ui, "GPU MiB", memory.map(|size| size.map(|size| (size, format!("{size:.1}")))));
    ui.add_space(4.0);
    if !viewer.overlays.shows(Overlay::LampTests) {
        ui.label(RichText::new("9 counts fragments and lamp tests.").small().weak());
    }
    let footnote = switches.map_or("Change a switch to compare it with this one.".to_owned(), |before| {
        format!("Before: {}. B goes back.", before.unlike(viewer.switches))
    });
    ui.label(RichText::new(footnote).small().weak());
}

/// Each figure is a number and its text.
fn compare(ui: &mut Ui, name: &str, [now, before]: [Option<(f64, String)>; 2]) {
    let ratio =
        now.as_ref().zip(before.as_ref()).map(|(now, before)| now.0 / before.0).filter(|ratio| ratio.is_finite());
    let ratio = ratio.map_or_else(Default::default, |ratio| {
        let colour = match ratio {
            _ if ratio > NOTABLE => palette::RED,
            _ if ratio < 1.0 / NOTABLE => palette::GREEN,
            _ => palette::GREY,
        };
        let decimals = [100.0, 10.0, 0.1].iter().filter(|&&limit| ratio < limit).count();
        (format!("{ratio:.decimals$}×"), colour)
    });
    let text = |figure: Option<(f64, String)>| figure.map_or("–".to_owned(), |(_, text)| text);
    table_row(ui, name, [(text(now), palette::TEXT), (text(before), palette::GREY), ratio]);
}

/// Columns are fixed, so that changing figures do not shake them.
fn table_row(ui: &mut Ui, name: &str, cells: [(String, Color32); 3]) {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), ROW - 2.0), Sense::hover());
    let font = TextStyle::Body.resolve(ui.style());
    ui.painter().text(rect.left_center(), Align2::LEFT_CENTER, name, font.clone(), palette::TEXT);
    for ((text, colour), end) in cells.into_iter().zip(COLUMNS) {
        ui.painter().text(rect.lerp_inside([end, 0.5]), Align2::RIGHT_CENTER, text, font.clone(), colour);
    }
}
