use egui::{Color32, FontId, Painter, Rect, vec2};

use super::palette;
use crate::terminal::count;

/// All in points.
pub(super) const MARGIN: f32 = 10.0;
const PADDING: f32 = 8.0;
const ROW: f32 = 17.0;
const SWATCH: f32 = 9.0;

/// What the colours in the picture mean, and how many there are of each.
#[derive(Debug, Default)]
pub(super) struct Legend {
    rows: Vec<(Color32, &'static str, Option<usize>)>,
}

impl Legend {
    pub(super) fn add(&mut self, colour: Color32, name: &'static str) {
        self.row(colour, name);
    }

    pub(super) fn count(&mut self, colour: Color32, name: &'static str, more: usize) {
        *self.row(colour, name).get_or_insert(0) += more;
    }

    pub(super) fn leave_out(&mut self, name: &'static str, count: usize) {
        if count > 0 {
            self.count(Color32::TRANSPARENT, name, count);
        }
    }

    /// The colours that the shader's sums come to.
    pub(super) fn add_overdraw(&mut self) {
        for (surfaces, name) in [(1.0, "1 surface"), (4.0, "4 surfaces"), (12.0, "12 surfaces"), (36.0, "36 surfaces")]
        {
            let [red, green, blue] = viewcone::Shading::OVERDRAW_STEP.map(|each: f32| (each * surfaces).min(1.0));
            self.add(egui::Rgba::from_rgb(red, green, blue).into(), name);
        }
    }

    /// The colours of `heat_color` in the shaders.
    pub(super) fn add_lamp_tests(&mut self) {
        const HOTTEST: u32 = viewcone::Shading::HOTTEST_LAMP_TESTS;
        const { assert!(HOTTEST == 64) };
        let steps = [
            (0, "no lamp tested"),
            (1, "1 lamp"),
            (4, "4 lamps"),
            (11, "11 lamps"),
            (27, "27 lamps"),
            (HOTTEST, "64 or more"),
        ];
        for (tests, name) in steps {
            let heat = 5.0 * (tests as f32 + 1.0).log(HOTTEST as f32 + 1.0);
            let colour = [heat - 2.0, (heat - 1.0).min((heat - 4.0).abs()), (1.0 - (heat - 1.0).abs()).max(heat - 4.0)];
            let [red, green, blue] = colour.map(|channel| channel.clamp(0.0, 1.0).powi(2));
            self.add(egui::Rgba::from_rgb(red, green, blue).into(), name);
        }
    }

    fn row(&mut self, colour: Color32, name: &'static str) -> &mut Option<usize> {
        let at = self.rows.iter().position(|&(_, other, _)| other == name).unwrap_or_else(|| {
            self.rows.push((colour, name, None));
            self.rows.len() - 1
        });
        &mut self.rows[at].2
    }

    /// In the bottom left corner of `free`.
    pub(super) fn paint(&self, painter: &Painter, free: Rect) {
        let text = |&(_, name, number): &(Color32, &str, Option<usize>)| {
            let text = number.map_or(name.to_owned(), |number| format!("{name}: {}", count(number as u64)));
            painter.layout_no_wrap(text, FontId::proportional(12.0), palette::TEXT)
        };
        let texts: Vec<_> = self.rows.iter().map(text).collect();
        let Some(widest) = texts.iter().map(|text| text.size().x).reduce(f32::max) else { return };
        let size = vec2(SWATCH + widest + 3.0 * PADDING, ROW * texts.len() as f32 + PADDING);
        let frame = egui::Align2::LEFT_BOTTOM.align_size_within_rect(size, free.shrink(MARGIN));
        painter.rect_filled(frame, 5.0, palette::BACKDROP);
        for (at, (text, &(colour, ..))) in texts.into_iter().zip(&self.rows).enumerate() {
            let middle = frame.min + vec2(PADDING + SWATCH / 2.0, PADDING / 2.0 + ROW * (at as f32 + 0.5));
            painter.rect_filled(Rect::from_center_size(middle, vec2(SWATCH, SWATCH)), 2.0, colour);
            painter.galley(middle + vec2(SWATCH / 2.0 + PADDING, -text.size().y / 2.0), text, palette::TEXT);
        }
    }
}
