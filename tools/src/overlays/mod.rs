//! Pictures of a frame's visibility, laid over the frame.
//!
//! Each overlay adds flat shapes to an egui painter. The window hands those to the GPU, and
//! [`raster`] fills the very same ones into a PNG. Nothing here runs unless it is switched on.

mod canvas;
mod extras;
mod flood;
mod legend;
mod map;
mod options;
pub(crate) mod palette;
pub(crate) mod raster;
mod spheres;

use std::collections::BTreeSet;

pub(crate) use canvas::Canvas;
use egui::{Painter, Pos2, Rect};
use legend::Legend;
use map::Map;
pub(crate) use map::round_length;
pub(crate) use options::OverlayOptions;
use viewcone::{Camera, Capture, CellId, Frame, Renderer, Shading, World};

use crate::failure::Outcome;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub(crate) enum Overlay {
    /// The portals of the cells in view, coloured by what the flood made of each
    Portals,
    /// The polygons through which each cell is seen
    Views,
    /// The view cones, each across its own cell; for an observer
    Cones,
    /// Bounding spheres, coloured by whether each object is drawn, hidden or outside the cones
    Spheres,
    /// A colour for each cell
    Cells,
    /// Brighter for each surface behind a pixel
    Overdraw,
    /// The flood from above
    Map,
    /// The mirrors and lamps that have views of their own, and what those cost
    Extras,
    /// A heat map of the lamps that each pixel tests
    LampTests,
}

impl Overlay {
    /// These replace the picture's colours, so only one can be on.
    fn shading(self) -> Option<Shading> {
        match self {
            Self::Cells => Some(Shading::Cells),
            Self::Overdraw => Some(Shading::Overdraw),
            Self::LampTests => Some(Shading::LampTests),
            _ => None,
        }
    }
}

/// A frame that has just run, and what it is looked at through.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub(crate) world: &'a World,
    pub(crate) frame: &'a Frame,
    /// Knows what was occluded, if it is tracing or has just captured.
    pub(crate) renderer: &'a Renderer,
    pub(crate) cameras: &'a [Camera],
    /// Takes the first camera's picture from elsewhere.
    pub(crate) observer: Option<Camera>,
}

impl Subject<'_> {
    /// The camera whose picture shows the result of camera `at`.
    pub(crate) fn viewer(&self, at: usize) -> Camera {
        self.observer.filter(|_| at == 0).unwrap_or(self.cameras[at])
    }
}

#[derive(Debug, Default)]
pub(crate) struct Overlays {
    shown: BTreeSet<Overlay>,
    map: Map,
    /// Repeats the cone test on the CPU, since the GPU's result is never read back.
    twin: Option<Frame>,
}

impl Overlays {
    pub(crate) fn shows(&self, overlay: Overlay) -> bool {
        self.shown.contains(&overlay)
    }

    /// Returns whether it is now on.
    pub(crate) fn toggle(&mut self, overlay: Overlay) -> bool {
        if self.shown.remove(&overlay) {
            return false;
        }
        self.shown.retain(|other| other.shading().and(overlay.shading()).is_none());
        self.shown.insert(overlay)
    }

    pub(crate) fn shading(&self) -> Shading {
        self.shown.iter().find_map(|overlay| overlay.shading()).unwrap_or_default()
    }

    /// The map and the legend keep to `free`, the part of the picture that nothing covers.
    pub(crate) fn paint(&mut self, painter: &Painter, free: Rect, subject: Subject) -> Outcome<()> {
        if self.shown.is_empty() && subject.observer.is_none() {
            return Ok(());
        }
        puffin::profile_scope!("overlays");
        let Subject { world, frame, renderer, cameras, observer } = subject;
        let tested = if self.shows(Overlay::Spheres) && frame.stats().objects_drawn.is_none() {
            let twin = self.twin.get_or_insert_with(|| Frame::new(frame.workers().clone()));
            twin.set_settings(frame.settings().with_shadows(false));
            twin.cull(world, cameras)?;
            twin
        } else {
            frame
        };

        let mut legend = Legend::default();
        for at in 0..cameras.len() {
            let (canvas, seen) = (Canvas::new(painter, world, subject.viewer(at)), frame.visibility(at));
            for overlay in self.shown.iter().rev() {
                match overlay {
                    Overlay::Portals => flood::portals(&canvas, seen, &mut legend),
                    Overlay::Views => flood::views(&canvas, seen, &mut legend),
                    Overlay::Cones => flood::cones(&canvas, seen, &mut legend),
                    Overlay::Spheres => {
                        spheres::paint(&canvas, tested.visibility(at), renderer.occluded(at), &mut legend)
                    }
                    Overlay::Extras => extras::paint(&canvas, frame.extra_views(world), at == 0, &mut legend),
                    Overlay::Overdraw => legend.add_overdraw(),
                    Overlay::LampTests => legend.add_lamp_tests(),
                    Overlay::Cells | Overlay::Map => {}
                }
            }
            if at == 0 && observer.is_some() {
                flood::camera(&canvas, seen, &mut legend);
            }
        }
        if self.shows(Overlay::Map) {
            self.map.paint(painter, free, world, frame.visibility(0), observer);
        }
        legend.paint(painter, free);
        Ok(())
    }

    /// `Some` if the point is on the map, with the cell there if there is one.
    pub(crate) fn on_map(&self, world: &World, point: Pos2) -> Option<Option<CellId>> {
        self.map.pick(world, point).filter(|_| self.shows(Overlay::Map))
    }

    /// A capture's pixels with the overlays on them.
    pub(crate) fn picture(&mut self, capture: &Capture, subject: Subject) -> Outcome<Vec<u8>> {
        let mut rgba = capture.rgba().to_vec();
        if !self.shown.is_empty() || subject.observer.is_some() {
            let [width, height] = capture.size().map(|side| side as f32);
            let (context, all) = (egui::Context::default(), Rect::from_min_size(Pos2::ZERO, [width, height].into()));
            context.begin_pass(egui::RawInput { screen_rect: Some(all), ..Default::default() });
            self.paint(&context.layer_painter(egui::LayerId::background()), all, subject)?;
            let primitives = context.tessellate(context.end_pass().shapes, 1.0);
            raster::fill(&mut rgba, capture.size(), &context, &primitives);
        }
        Ok(rgba)
    }
}
