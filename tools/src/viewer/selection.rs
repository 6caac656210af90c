//! The object or cell that the user has asked about.

use std::time::{Duration, Instant};

use egui::Stroke;
use viewcone::glam::{BVec3, DVec3};

use crate::explanation::{Explanation, Topic, explain};
use crate::overlays::{Canvas, Subject, palette};

/// An explanation may search the whole level, and no one reads sixty a second.
const REFRESH: Duration = Duration::from_millis(200);

#[derive(Debug)]
pub(super) struct Selection {
    topic: Topic,
    camera: usize,
    explained: Option<(Instant, Explanation)>,
}

impl Selection {
    pub(super) fn new(topic: Topic, camera: usize) -> Self {
        Self { topic, camera, explained: None }
    }

    pub(super) fn explanation(&self) -> Option<&Explanation> {
        self.explained.as_ref().map(|(_, explanation)| explanation)
    }

    /// Returns the explanation if it is the first.
    pub(super) fn refresh(&mut self, Subject { world, frame, renderer, cameras, .. }: Subject) -> Option<&Explanation> {
        let is_first = self.explained.is_none();
        self.camera = self.camera.min(cameras.len() - 1);
        if self.explained.as_ref().is_none_or(|(when, _)| when.elapsed() > REFRESH) {
            let explanation = explain(
                world,
                frame.visibility(self.camera),
                frame.settings(),
                renderer.occluded(self.camera),
                self.topic,
            );
            self.explained = Some((Instant::now(), explanation));
        }
        self.explanation().filter(|_| is_first)
    }

    /// Marks it, and the portals that its explanation names.
    pub(super) fn paint(&self, painter: &egui::Painter, subject: Subject) {
        let (world, stroke) = (subject.world, Stroke::new(2.0, palette::YELLOW));
        let canvas = Canvas::new(painter, world, subject.viewer(self.camera));
        let named = self.explanation().into_iter().flat_map(|explanation| &explanation.lines);
        for (portal, verdict) in named.filter_map(|line| line.portal) {
            let stroke = Stroke::new(3.0, palette::portal(verdict).0);
            world.portal(portal).iter().for_each(|portal| canvas.outline(portal.corners, stroke));
        }
        match self.topic {
            Topic::Object(id) => {
                let Some(object) = world.object(id) else { return };
                canvas.outline(&canvas.silhouette(object.centre, object.radius), stroke);
                canvas.ring(object.centre, object.radius, Stroke { width: 1.0, ..stroke });
            }
            Topic::Cell(cell) => {
                let Some(bounds) = world.cell_bounds(cell) else { return };
                let corner =
                    |bits: u8| DVec3::select(BVec3::from([1, 2, 4].map(|bit| bits & bit != 0)), bounds.max, bounds.min);
                for (bits, bit) in
                    (0..8).flat_map(|bits| [1, 2, 4].map(|bit| (bits, bit))).filter(|(bits, bit)| bits & bit == 0)
                {
                    canvas.line([corner(bits), corner(bits | bit)], stroke);
                }
            }
        }
    }
}
