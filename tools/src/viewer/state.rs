//! What the window remembers.

use std::fmt::Display;
use std::path::PathBuf;
use std::time::Instant;

use viewcone::{Frame, Gpu, Renderer};

use super::action::Action;
use super::history::History;
use super::keys::Keys;
use super::layout::{Panel, Panels};
use super::loader::Loading;
use super::options::ViewerOptions;
use super::profiler::Profiler;
use super::stage::Stage;
use super::switches::Switches;
use crate::failure::{Failure, Outcome};
use crate::options::{LevelOptions, Switch};
use crate::overlays::Overlays;
use crate::rig::RigKind;
use crate::stop::Stop;
use crate::terminal::say;

/// All of the command line that can be wrong without a window, so that a slip flashes none.
pub(super) struct Start {
    pub(super) options: ViewerOptions,
    given: Vec<Stop>,
    overlays: Overlays,
    profiler: Profiler,
}

impl Start {
    pub(super) fn new(mut options: ViewerOptions) -> Outcome<Self> {
        let (given, overlays) = (options.flight.given()?.unwrap_or_default(), options.overlays.overlays()?);
        let given =
            given.into_iter().map(|stop| Stop { viewpoint: options.flight.with_fov(stop.viewpoint), ..stop }).collect();
        if options.flight.camera == RigKind::Chase {
            (options.flight.camera, options.walk) = (RigKind::Perspective, true);
        }
        let mut profiler = Profiler::new();
        if let Some(path) = &options.capture {
            say(format!("opened {}: {} frames", path.display(), profiler.open(path)?))?;
            options.panels.push(Panel::Profiler);
        }
        if let Some(port) = options.serve {
            say(format!("serving the profile; to watch it: puffin_viewer --url {}", profiler.serve(port)?))?;
        }
        Ok(Self { options, given, overlays, profiler })
    }
}

pub(super) struct Viewer {
    pub(super) options: ViewerOptions,
    /// `None` until the first level has loaded.
    pub(super) stage: Option<Stage>,
    pub(super) loading: Option<Loading>,
    pub(super) frame: Frame,
    pub(super) renderer: Renderer,
    pub(super) switches: Switches,
    pub(super) is_paused: bool,
    pub(super) overlays: Overlays,
    pub(super) panels: Panels,
    pub(super) profiler: Profiler,
    pub(super) history: History,
    /// The path that was last given, opened or recorded.
    pub(super) path: Vec<Stop>,
    pub(super) recording: Option<Vec<Stop>>,
    /// Where to save this frame once it is drawn.
    pub(super) screenshot: Option<PathBuf>,
    /// The last line that was printed, and when.
    pub(super) news: Option<(String, Instant)>,
    /// Shown until it is dismissed, or a level loads.
    pub(super) error: Option<Failure>,
    pub(super) is_done: bool,
    pub(super) size: [u32; 2],
    pub(super) keys: Keys,
    /// What the panels asked for in the last frame.
    pub(super) asked: Vec<Action>,
    pub(super) frames_drawn: u32,
}

impl Viewer {
    pub(super) fn new(Start { options, given, overlays, profiler }: Start, gpu: &Gpu) -> Outcome<Self> {
        let culling = &options.culling;
        let workers = culling.workers();
        let (threads, mut frame) = (workers.threads(), Frame::new(workers));
        let is_software = gpu.adapter().get_info().device_type == viewcone::wgpu::DeviceType::Cpu;
        let switches = Switches {
            cull: culling.cull,
            flood: culling.flood,
            cone: culling.cone,
            occlusion: culling.occlusion,
            detail_levels: culling.detail_levels,
            shadows: culling.shadows.unwrap_or(if is_software { Switch::Off } else { Switch::On }),
            samples: culling.samples,
            threads,
            doors: options.level.doors,
        };
        let mut renderer = culling.renderer(gpu)?;
        switches.apply(&mut frame, &mut renderer);
        Ok(Self {
            stage: None,
            loading: Some(Loading::start(
                LevelOptions { needs_lamps: switches.shadows == Switch::On, ..options.level.clone() },
                threads,
                None,
            )),
            frame,
            renderer,
            switches,
            is_paused: false,
            overlays,
            panels: Panels::new(&options.panels, options.bare),
            profiler,
            history: History::default(),
            path: given,
            recording: None,
            screenshot: None,
            news: None,
            error: None,
            is_done: false,
            size: [0; 2],
            keys: Keys::new(),
            asked: Vec::new(),
            frames_drawn: 0,
            options,
        })
    }

    /// Prints a line, and shows it in the window for a moment.
    pub(super) fn tell(&mut self, news: impl Display) -> Outcome<()> {
        self.news = Some((news.to_string(), Instant::now()));
        say(news)
    }
}
