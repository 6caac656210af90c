//! What each action does.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use egui::Pos2;

use super::action::Action;
use super::layout::Panel;
use super::loader::Loading;
use super::pilot::Mode;
use super::selection::Selection;
use super::stage::Stage;
use super::state::Viewer;
use super::switches::Switches;
use crate::camera_path;
use crate::explanation::{Topic, pick};
use crate::failure::{Failure, Outcome};
use crate::options::{CullChoice, name_of};
use crate::terminal::quoted;

fn on_or_off(what: &str, is_on: bool) -> String {
    format!("{what} {}", if is_on { "on" } else { "off" })
}

/// Most actions mean nothing before the first level has loaded.
fn loaded(stage: &mut Option<Stage>) -> Outcome<&mut Stage> {
    stage.as_mut().ok_or_else(|| Failure::input("the level is still loading"))
}

impl Viewer {
    pub(super) fn perform(&mut self, action: Action, context: &egui::Context) -> Outcome<()> {
        let news = match action {
            Action::Panel(panel) => {
                let news = on_or_off(&format!("panel {}", name_of(&panel)), self.panels.toggle(panel));
                return crate::terminal::say(news);
            }
            Action::HidePanels => {
                self.panels.are_hidden ^= true;
                on_or_off("panels", !self.panels.are_hidden)
            }
            Action::Dismiss => {
                self.error = None;
                self.panels.close_floating();
                return Ok(());
            }
            Action::Overlay(overlay) => {
                on_or_off(&format!("overlay {}", name_of(&overlay)), self.overlays.toggle(overlay))
            }
            Action::Switch(switches) => return self.switch(switches),
            Action::NextCull => return self.switch(Switches { cull: self.next_cull(), ..self.switches }),
            Action::SwitchBack => return self.switch(self.history.before.map_or(self.switches, |(before, _)| before)),
            Action::Pause => {
                self.is_paused ^= true;
                on_or_off("pause", self.is_paused)
            }
            Action::Freeze => loaded(&mut self.stage)?.toggle_freeze(),
            Action::Walk => loaded(&mut self.stage)?.toggle_walk(),
            Action::Tour => loaded(&mut self.stage)?.toggle_tour(),
            Action::NextSpawn => loaded(&mut self.stage)?.next_spawn(),
            Action::Record if self.recording.is_some() => return self.stop_recording(),
            Action::Record => {
                self.recording = Some(Vec::new());
                on_or_off("recording", true)
            }
            Action::Replay => self.toggle_replay()?,
            Action::Click(point) => return self.click(point, context.pixels_per_point()),
            Action::ChooseCell(text) => {
                let topic = Topic::cell(loaded(&mut self.stage)?.level.world(), &text)?;
                return self.select(Some((topic, 0)));
            }
            Action::ChooseObject(text) => {
                let topic = Topic::object(loaded(&mut self.stage)?.level.world(), &text)?;
                return self.select(Some((topic, 0)));
            }
            Action::CopyCamera => {
                let picture = crate::options::FlightOptions { size: self.size, ..self.options.flight.clone() };
                let flags = format!("{} {}", loaded(&mut self.stage)?.camera_flags(), picture.picture_words());
                context.copy_text(flags.clone());
                format!("copied {flags}")
            }
            Action::Screenshot => {
                self.screenshot = Some(self.new_file("screenshot", "png")?);
                return Ok(());
            }
            Action::SaveProfile => {
                let path = self.new_file("profile", "puffin")?;
                format!("wrote {}: {} frames", path.display(), self.profiler.save(&path)?)
            }
            Action::LiveProfile => {
                self.profiler.go_live();
                return Ok(());
            }
            Action::Open(path) => self.open(&path)?,
            Action::Quit => {
                self.is_done = true;
                return Ok(());
            }
        };
        self.tell(news)
    }

    /// Without a baked PVS, `pvs` would only be `frustum` again.
    pub(super) fn offers(&self, cull: CullChoice) -> bool {
        cull != CullChoice::Pvs || self.stage.as_ref().is_some_and(|stage| stage.level.world().has_pvs())
    }

    fn next_cull(&self) -> CullChoice {
        let round = CullChoice::value_variants().iter().copied().cycle();
        let mut onward = round.skip_while(|&cull| cull != self.switches.cull).skip(1);
        onward.find(|&cull| self.offers(cull)).unwrap_or(self.switches.cull)
    }

    fn switch(&mut self, switches: Switches) -> Outcome<()> {
        let old = std::mem::replace(&mut self.switches, switches);
        if old == switches {
            return Ok(());
        }
        switches.apply(&mut self.frame, &mut self.renderer);
        if let Some(stage) = self.stage.as_mut().filter(|_| switches.doors != old.doors) {
            stage.set_doors(switches.doors);
        }
        self.history.leave(old, &mut self.renderer)?;
        self.tell(format!("switched to {}", switches.unlike(old)))
    }

    fn click(&mut self, point: Pos2, pixels_per_point: f32) -> Outcome<()> {
        let Some(stage) = &self.stage else { return Ok(()) };
        if let Some(cell) = self.overlays.on_map(stage.level.world(), point) {
            return self.select(cell.map(|cell| (Topic::Cell(cell), 0)));
        }
        let capture = stage.capture(&mut self.frame, &mut self.renderer)?;
        let picked = pick(&capture, &stage.cameras, [point.x, point.y].map(|at| (at * pixels_per_point) as u32));
        self.history.catch_up(&mut self.renderer)?;
        self.select(picked)
    }

    fn select(&mut self, picked: Option<(Topic, usize)>) -> Outcome<()> {
        loaded(&mut self.stage)?.selection = picked.map(|(topic, camera)| Selection::new(topic, camera));
        if picked.is_none() {
            return self.tell("nothing is there");
        }
        self.panels.open(Panel::Why);
        Ok(())
    }

    /// If the file cannot be written the recording goes on, so that nothing is lost.
    pub(super) fn stop_recording(&mut self) -> Outcome<()> {
        let (Some(recording), Some(stage)) = (self.recording.as_ref().filter(|path| !path.is_empty()), &self.stage)
        else {
            self.recording = None;
            return Ok(());
        };
        let file = self.new_file("path", "json")?;
        camera_path::write(&file, recording)?;
        let bench = format!("viewcone bench {} --path {}", stage.source.words(), quoted(file.display()));
        self.path = self.recording.take().unwrap_or_default();
        self.tell(format!("wrote {}: {} frames; to time them: {bench}", file.display(), self.path.len()))
    }

    fn toggle_replay(&mut self) -> Outcome<String> {
        let pilot = &mut loaded(&mut self.stage)?.pilot;
        if self.path.is_empty() {
            return Err(Failure::input("there is no path to replay: record one, or open one"));
        }
        let starts = !matches!(pilot.mode, Mode::Replay(..));
        pilot.mode = if starts { Mode::Replay(self.path.clone(), 0) } else { Mode::Fly };
        Ok(on_or_off("replay", starts))
    }

    fn open(&mut self, path: &Path) -> Outcome<String> {
        self.panels.close(Panel::Open);
        let mut source = self.stage.as_ref().map_or(&self.options.level, |stage| &stage.source).clone();
        match path.extension().and_then(|ending| ending.to_str()).unwrap_or_default().to_lowercase().as_str() {
            "puffin" => {
                let frames = self.profiler.open(path)?;
                self.panels.open(Panel::Profiler);
                return Ok(format!("opened {}: {frames} frames", path.display()));
            }
            "json" => {
                self.path = camera_path::read(path)?;
                loaded(&mut self.stage)?.pilot.mode = Mode::Replay(self.path.clone(), 0);
                return Ok(format!("replaying {}: {} frames", path.display(), self.path.len()));
            }
            ending if ending == "pk3" || path.is_dir() => source.assets.push(path.to_owned()),
            _ => (source.level, source.landblock, source.up) = (path.to_owned(), None, None),
        }
        let news = format!("loading {}", source.words());
        self.loading = Some(Loading::start(source, self.switches.threads, None));
        Ok(news)
    }

    /// The first of `viewcone-WHAT-1.ENDING` and so on that does not exist yet.
    fn new_file(&self, what: &str, ending: &str) -> Outcome<PathBuf> {
        let folder = &self.options.save_in;
        std::fs::create_dir_all(folder)
            .map_err(|cause| Failure::in_file(folder, format!("the folder cannot be made: {cause}")))?;
        let mut names = (1..u32::MAX).map(|number| folder.join(format!("viewcone-{what}-{number}.{ending}")));
        names.find(|name| !name.exists()).ok_or_else(|| Failure::in_file(folder, "the folder has no name left"))
    }
}

impl Stage {
    /// Thawing goes back to the frozen camera, since an observer is often outside every cell.
    fn toggle_freeze(&mut self) -> String {
        self.pilot.mode = Mode::Fly;
        match self.frozen.take() {
            Some(viewpoint) => self.pilot.jump(self.level.world(), viewpoint),
            None => self.frozen = Some(self.pilot.viewpoint()),
        }
        on_or_off("freeze", self.frozen.is_some())
    }

    fn toggle_walk(&mut self) -> String {
        let starts = !matches!(std::mem::replace(&mut self.pilot.mode, Mode::Fly), Mode::Walk(_));
        if starts {
            self.pilot.start_walking(self.level.world());
        }
        on_or_off("walk", starts)
    }

    fn toggle_tour(&mut self) -> String {
        let starts = !matches!(std::mem::replace(&mut self.pilot.mode, Mode::Fly), Mode::Tour(..));
        if starts {
            self.start_tour();
        }
        on_or_off("tour", starts)
    }

    /// A level with none has the start of its tour.
    fn next_spawn(&mut self) -> String {
        let spawns = self.level.spawns();
        self.spawn = (self.spawn + 1) % spawns.len().max(1);
        let spawn = spawns.get(self.spawn).copied().unwrap_or_else(|| self.level.tour(1)[0]);
        self.pilot.jump(self.level.world(), spawn);
        format!("spawn point {} of {}", self.spawn + 1, spawns.len().max(1))
    }
}
