//! A loaded level, and all that means nothing in another.

use std::time::Duration;

use viewcone::{Camera, Capture, Frame, Level, Renderer, Target, Viewpoint};

use super::loader::{Loaded, Watch};
use super::pilot::{Mode, Pilot, Steering};
use super::selection::Selection;
use crate::failure::Outcome;
use crate::options::{DoorChoice, Doors, LevelOptions};
use crate::overlays::Subject;
use crate::rig::{Rig, RigKind};
use crate::search::Search;
use crate::stop::camera_flags;
use crate::terminal::point;

/// Five minutes of it.
const TOUR_FRAMES: usize = 2_700;

pub(super) struct Stage {
    pub(super) source: LevelOptions,
    pub(super) level: Level,
    pub(super) search: Option<Search>,
    pub(super) watch: Watch,
    pub(super) load_time: Duration,
    pub(super) doors: Doors,
    pub(super) pilot: Pilot,
    /// The spawn point that was last gone to.
    pub(super) spawn: usize,
    /// Where the camera that culls was left. The pilot then flies an observer.
    pub(super) frozen: Option<Viewpoint>,
    pub(super) selection: Option<Selection>,
    /// Those of the last frame.
    pub(super) cameras: Vec<Camera>,
    observer: Option<Camera>,
}

impl Stage {
    pub(super) fn new(Loaded { mut source, mut level, search, watch, time }: Loaded, doors: DoorChoice) -> Self {
        let start = level.tour(1)[0];
        source.doors = doors;
        let doors = Doors::new(&mut level, &source.level, doors);
        Self {
            pilot: Pilot::new(level.world(), start),
            source,
            level,
            search,
            watch,
            load_time: time,
            doors,
            spawn: 0,
            frozen: None,
            selection: None,
            cameras: Vec::new(),
            observer: None,
        }
    }

    /// Keeps the cameras if `old` is the same place. Ids may have changed, so not the selection.
    pub(super) fn take_over_from(&mut self, old: &Self) {
        let name = &self.source.level;
        if *name == old.source.level || old.doors.recipe_with_doors().is_some_and(|recipe| name == recipe) {
            (self.pilot, self.frozen) = (old.pilot.clone(), old.frozen);
            self.pilot.move_into(self.level.world());
        }
    }

    /// Switches over to the found cells if they are ready, and returns whether it did.
    pub(super) fn take_found_cells(&mut self) -> Outcome<bool> {
        let Some(search) = self.search.take() else { return Ok(false) };
        if !search.deliver(&mut self.level, Duration::ZERO)? {
            self.search = Some(search);
            return Ok(false);
        }
        self.source.tell_faults(&self.level);
        (self.doors, self.selection) = (Doors::new(&mut self.level, &self.source.level, self.source.doors), None);
        self.pilot.move_into(self.level.world());
        if matches!(self.pilot.mode, Mode::Tour(..)) {
            self.start_tour();
        }
        Ok(true)
    }

    pub(super) fn set_doors(&mut self, choice: DoorChoice) {
        self.source.doors = choice;
        self.doors.set(&mut self.level, choice);
    }

    /// Moves the viewpoint. A walker opens the door that it comes up to, unless all are held shut.
    pub(super) fn steer(&mut self, steering: Steering) {
        self.pilot.advance(self.level.world(), steering);
        if let Mode::Walk(walker) = &self.pilot.mode
            && let Some(door) = walker.door_ahead().filter(|_| self.source.doors != DoorChoice::Shut)
        {
            self.level.world_mut().set_door_open(door, true).expect("the walker has just met it");
        }
    }

    pub(super) fn start_tour(&mut self) {
        self.pilot.mode = Mode::Tour(self.level.tour(TOUR_FRAMES), 0.0);
    }

    /// Where the camera that culls is.
    pub(super) fn viewpoint(&self) -> Viewpoint {
        self.frozen.map_or(self.pilot.viewpoint(), |frozen| frozen.with_cut(false))
    }

    /// The flags that give this picture again.
    pub(super) fn camera_flags(&self) -> String {
        let Viewpoint { eye, look, .. } = self.pilot.viewpoint();
        let observer = self.frozen.map(|_| format!(" --observer {} --observer-look {}", point(eye), point(look)));
        camera_flags(self.level.world(), self.viewpoint()) + &observer.unwrap_or_default()
    }

    /// Places the cameras for a picture of this size.
    pub(super) fn aim(&mut self, rig: RigKind, size: [u32; 2]) {
        self.observer = self.frozen.map(|_| self.pilot.viewpoint().camera(size));
        let mut rig = Rig::new(rig, size);
        let placed = rig.place(self.level.world(), self.viewpoint());
        self.cameras.clear();
        match self.frozen {
            // An observer takes the whole window, so it can stand in for only one camera.
            Some(_) => self.cameras.push(placed[0]),
            None => self.cameras.extend(placed),
        }
    }

    pub(super) fn draw(
        &mut self,
        frame: &mut Frame,
        renderer: &mut Renderer,
        target: &Target,
        moves: bool,
    ) -> Outcome<()> {
        renderer.set_observer(self.observer);
        let scene = if moves { viewcone::Scene::from(&mut self.level) } else { self.level.world().into() };
        Ok(frame.draw(scene, &self.cameras, renderer, target)?)
    }

    /// The last frame again, read back.
    pub(super) fn capture(&self, frame: &mut Frame, renderer: &mut Renderer) -> Outcome<Capture> {
        Ok(frame.capture(self.level.world(), &self.cameras, renderer)?)
    }

    pub(super) fn subject<'a>(&'a self, frame: &'a Frame, renderer: &'a Renderer) -> Subject<'a> {
        Subject { world: self.level.world(), frame, renderer, cameras: &self.cameras, observer: self.observer }
    }
}
