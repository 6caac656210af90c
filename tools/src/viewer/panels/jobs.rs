//! What each thread did when, in the last frame.

use std::time::Duration;

use egui::{Align2, Color32, Rect, RichText, Sense, Stroke, StrokeKind, TextStyle, Ui, pos2, vec2};
use viewcone::{Frame, JobPiece, JobTime};
use viewcone_gate::WAITING_JOB;

use crate::overlays::palette;
use crate::terminal::time;

/// In points.
const NAMES_WIDTH: f32 = 62.0;
const ROWS_HEIGHT: f32 = 130.0;
const ROW: egui::Rangef = egui::Rangef { min: 3.0, max: 24.0 };

pub(super) fn show(ui: &mut Ui, frame: &Frame) {
    let (jobs, threads) = (frame.jobs(), frame.workers().threads());
    let pieces = without_waiting(&jobs);
    let length = pieces.iter().map(|bar| bar.start + bar.piece.time).max().unwrap_or_default();
    let critical = jobs.iter().filter(|job| job.critical && job.name != WAITING_JOB).map(JobTime::span).sum();
    ui.horizontal(|ui| {
        ui.colored_label(palette::AMBER, format!("Critical path {}", time(critical)));
        let summary = format!("in {} from left to right; parallelism {:.1}", time(length), frame.parallelism());
        ui.label(RichText::new(summary).weak());
    });

    let row = ROW.clamp(ROWS_HEIGHT / threads as f32);
    let (response, painter) = ui.allocate_painter(vec2(ui.available_width(), row * threads as f32), Sense::hover());
    let (area, font) = (response.rect, TextStyle::Small.resolve(ui.style()));
    let has_text = row >= font.size;
    for thread in (0..threads).filter(|_| has_text) {
        let name = if thread == 0 { "main".into() } else { format!("worker {thread}") };
        let place = pos2(area.left(), area.top() + row * (thread as f32 + 0.5));
        painter.text(place, Align2::LEFT_CENTER, name, font.clone(), palette::GREY);
    }
    let scale = (area.width() - NAMES_WIDTH) / length.as_secs_f32().max(f32::MIN_POSITIVE);
    let mut hovered = None;
    for bar @ Bar { job, piece, start } in &pieces {
        let corner = area.min + vec2(NAMES_WIDTH + start.as_secs_f32() * scale, row * piece.thread as f32);
        let rect = Rect::from_min_size(corner, vec2((piece.time.as_secs_f32() * scale).max(0.5), row - 2.0));
        let outline = if job.critical { Stroke::new(1.0, palette::AMBER) } else { Stroke::new(0.5, palette::BACKDROP) };
        painter.rect(rect, 0.0, color_of(job.name), outline, StrokeKind::Inside);
        if has_text && rect.width() > 2.0 * font.size {
            let (place, inside) = (rect.left_center() + vec2(3.0, 0.0), painter.with_clip_rect(rect.shrink(1.0)));
            inside.text(place, Align2::LEFT_CENTER, label(job), font.clone(), palette::TEXT);
        }
        hovered = hovered.or(response.hover_pos().filter(|&pointer| rect.expand(1.0).contains(pointer)).map(|_| bar));
    }
    if let Some(Bar { job, piece, .. }) = hovered {
        let after: Vec<_> = job.after.iter().map(|&earlier| label(&jobs[earlier])).collect();
        let after = if after.is_empty() { "nothing".into() } else { after.join("; ") };
        let (own, all) = (time(piece.time), time(job.work()));
        response.on_hover_text_at_pointer(format!("{}\n{own} of its {all}\nwaits for {after}", label(job)));
    }
}

struct Bar<'a> {
    job: &'a JobTime,
    piece: &'a JobPiece,
    start: Duration,
}

/// A software adapter's drawing would squeeze every other job into a sliver, so the wait for it is cut out.
fn without_waiting(jobs: &[JobTime]) -> Vec<Bar<'_>> {
    let wait = jobs.iter().find(|job| job.name == WAITING_JOB).and_then(|job| job.pieces.first());
    let pieces = jobs.iter().filter(|job| job.name != WAITING_JOB).flat_map(|job| {
        job.pieces.iter().map(move |piece| {
            let waited = wait.filter(|wait| wait.start + wait.time <= piece.start).map(|wait| wait.time);
            Bar { job, piece, start: piece.start - waited.unwrap_or_default() }
        })
    });
    pieces.collect()
}

fn label(job: &JobTime) -> String {
    job.batch.map_or(job.name.into(), |batch| format!("{}: {batch}", job.name))
}

/// Jobs of one name have one hue, in every frame.
fn color_of(name: &str) -> Color32 {
    let hash = name.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
    egui::ecolor::Hsva::new((hash % 360) as f32 / 360.0, 0.7, 0.2, 1.0).into()
}
