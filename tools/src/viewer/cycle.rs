//! The order of one frame of the window.

use std::path::Path;

use egui::epaint::ClippedPrimitive;
use viewcone::Target;

use super::history::History;
use super::layout::Panel;
use super::loader::{Loaded, Loading};
use super::panels;
use super::pilot::{Mode, Steering};
use super::screen::Screen;
use super::stage::Stage;
use super::state::Viewer;
use crate::failure::Outcome;
use crate::overlays::{Canvas, Overlay, raster};
use crate::pictures::write_png;
use crate::search::findings;
use crate::stop::Stop;
use crate::terminal::{count, note, say, time};

impl Viewer {
    /// For a failure that the window outlives.
    fn survive(&mut self, outcome: Outcome<()>) {
        if let Err(failure) = outcome {
            note(format!("error: {failure}"));
            self.error = Some(failure);
        }
    }

    pub(super) fn run_frame(&mut self, screen: &mut Screen) -> Outcome<()> {
        self.profiler.turn_page(self.panels.shows(Panel::Profiler));
        puffin::profile_scope!("frame");
        let Some(texture) = screen.acquire()? else {
            self.history.skip_pause();
            return Ok(());
        };
        screen.begin_interface();
        let (context, target) = (screen.context().clone(), Target::new(&texture.texture));
        if std::mem::replace(&mut self.size, target.size()) != target.size() {
            say(format!("size {}x{}", self.size[0], self.size[1]))?;
        }

        let mut actions = std::mem::take(&mut self.asked);
        let steering = self.keys.read(&context, context.read_response(panels::picture_id()), &mut actions);
        self.steer(steering);
        for action in actions {
            let outcome = self.perform(action, &context);
            self.survive(outcome);
        }
        let outcome = self.change_cells();
        self.survive(outcome);
        if !self.change_level(&target, screen)? {
            self.draw(&target)?;
        }
        self.show(&context)?;
        let primitives = screen.present(texture, self.stage.is_none())?;

        self.frames_drawn = self.frames_drawn.saturating_add(self.stage.is_some().into());
        if let Some(path) = self.screenshot.take() {
            let outcome = self.save_screenshot(&path, &context, &primitives);
            self.survive(outcome);
        }
        if Some(self.frames_drawn) == self.options.flight.frames {
            self.is_done = true;
            let path = self.options.screenshot.take();
            path.map_or(Ok(()), |path| self.save_screenshot(&path, &context, &primitives))?;
        }
        Ok(())
    }

    /// A path that is still being recorded is not lost.
    pub(super) fn close(&mut self) -> Outcome<()> {
        self.stop_recording()
    }

    fn steer(&mut self, steering: Steering) {
        if let Some(stage) = &mut self.stage {
            stage.steer(steering);
        }
    }

    fn change_cells(&mut self) -> Outcome<()> {
        let Some(stage) = &mut self.stage else { return Ok(()) };
        if !stage.take_found_cells()? || !stage.level.world().has_found_cells() {
            return Ok(());
        }
        let news = format!("{}; N goes to the next room", findings(stage.level.world()));
        self.history.skip_pause();
        self.tell(news)
    }

    /// Returns whether a new level took the stage, in which case it has been drawn. Only then is
    /// the old one let go, since the new may prove too much for the GPU.
    fn change_level(&mut self, target: &Target, screen: &Screen) -> Outcome<bool> {
        if let Some(stage) = self.stage.as_mut().filter(|_| self.loading.is_none())
            && stage.watch.has_changed(&stage.source)
        {
            self.loading = Some(Loading::start(stage.source.clone(), self.switches.threads, Some(stage.load_time)));
        }
        let Some(loading) = self.loading.take_if(|loading| loading.is_finished()) else { return Ok(false) };
        let (name, old) = (loading.source.level.display().to_string(), self.stage.take());
        let drawn = loading.finish().and_then(|loaded| {
            self.history.catch_up(&mut self.renderer)?;
            self.stage = Some(self.set_stage(loaded, old.as_ref())?);
            self.draw(target)
        });
        let Some(stage) = self.stage.as_ref().filter(|_| drawn.is_ok()) else {
            self.stage = old;
            if self.stage.is_none() {
                return drawn.map(|()| false);
            }
            self.survive(drawn);
            return Ok(false);
        };
        let (census, took) = (stage.level.world().census(), time(stage.load_time));
        screen.set_title(&format!("{name} - viewcone"));
        self.history.catch_up(&mut self.renderer)?;
        (self.history, self.error) = (History::default(), None);
        self.tell(format!(
            "loaded {name} in {took}: {} cells, {} objects",
            count(census.cells),
            count(census.objects)
        ))?;
        Ok(true)
    }

    fn set_stage(&mut self, loaded: Loaded, old: Option<&Stage>) -> Outcome<Stage> {
        let mut stage = Stage::new(loaded, self.switches.doors);
        self.options.culling.warn_of_lacks(&mut stage.level);
        match old {
            Some(old) => stage.take_over_from(old),
            None => self.place_as_asked(&mut stage)?,
        }
        Stop::from(stage.viewpoint()).settle(&mut stage.level)?;
        Ok(stage)
    }

    /// Puts the camera where the command line has it.
    fn place_as_asked(&mut self, stage: &mut Stage) -> Outcome<()> {
        let options = &self.options;
        let first = self.path.first().cloned().unwrap_or(stage.viewpoint().into());
        first.settle(&mut stage.level)?;
        let start = options.flight.with_fov(first.in_world(stage.level.world()));
        let observer = options.overlays.observer(start)?;
        stage.frozen = observer.map(|_| start);
        stage.pilot.jump(stage.level.world(), observer.unwrap_or(start));
        if options.flight.path.is_some() {
            stage.pilot.mode = Mode::Replay(self.path.clone(), 1 % self.path.len());
            return Ok(());
        }
        self.path.clear();
        if options.tour {
            stage.start_tour();
        } else if options.walk {
            stage.pilot.start_walking(stage.level.world());
        }
        Ok(())
    }

    fn draw(&mut self, target: &Target) -> Outcome<()> {
        let Some(stage) = &mut self.stage else { return Ok(()) };
        self.renderer.set_shading(self.overlays.shading());
        self.renderer.set_tracing(self.overlays.shows(Overlay::Spheres) || self.panels.shows(Panel::Why));
        stage.aim(self.options.flight.camera, self.size);
        let counts = self.history.start_count(self.overlays.shows(Overlay::LampTests), &mut self.renderer)?;
        stage.draw(&mut self.frame, &mut self.renderer, target, !self.is_paused)?;
        if counts {
            self.history.end_count(&mut self.renderer)?;
        } else {
            self.history.add(self.frame.stats(), &mut self.renderer);
        }
        self.recording
            .iter_mut()
            .for_each(|recording| recording.push(Stop::naming(stage.level.world(), stage.viewpoint())));
        Ok(())
    }

    /// The panels, and under them the overlays.
    fn show(&mut self, context: &egui::Context) -> Outcome<()> {
        let is_asking = self.panels.shows(Panel::Why);
        if let Some(stage) = self.stage.as_mut().filter(|_| is_asking) {
            let mut selection = stage.selection.take();
            selection
                .as_mut()
                .and_then(|selection| selection.refresh(stage.subject(&self.frame, &self.renderer)))
                .map_or(Ok(()), say)?;
            stage.selection = selection;
        }
        let mut asked = Vec::new();
        let (painter, free) = panels::show(context, self, &mut asked);
        self.asked = asked;

        let Some(stage) = &self.stage else { return Ok(()) };
        let subject = stage.subject(&self.frame, &self.renderer);
        if let Mode::Walk(walker) = &stage.pilot.mode {
            walker.paint(&Canvas::new(&painter, subject.world, subject.viewer(0)), subject.world);
        }
        stage.selection.iter().filter(|_| is_asking).for_each(|selection| selection.paint(&painter, subject));
        self.overlays.paint(&painter, free, subject)
    }

    /// Not every surface can be read back, so the frame is drawn again into one that can.
    fn save_screenshot(&mut self, path: &Path, context: &egui::Context, over: &[ClippedPrimitive]) -> Outcome<()> {
        let Some(stage) = &self.stage else { return Ok(()) };
        let capture = stage.capture(&mut self.frame, &mut self.renderer)?;
        let mut rgba = capture.rgba().to_vec();
        raster::fill(&mut rgba, capture.size(), context, over);
        let written = write_png(path, capture.size(), &rgba);
        self.history.catch_up(&mut self.renderer).and(written)?;
        self.tell(format!("wrote {}", path.display()))
    }
}
