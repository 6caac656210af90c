//! The window.
//!
//! [`screen`] is all that knows of winit and the surface. [`cycle`] runs a frame: keys and panels
//! ask for an [`action`], the [`pilot`] moves, the [`stage`] is drawn, and [`panels`] show the result.
//! Each action prints a line, so the terminal keeps a log of what was tried and saved.

mod action;
mod cycle;
mod history;
mod keys;
mod layout;
mod loader;
mod options;
mod panels;
mod perform;
mod pilot;
mod profiler;
mod screen;
mod selection;
mod stage;
mod state;
mod switches;
mod walker;

pub(crate) use options::ViewerOptions;
use screen::Screen;
use state::{Start, Viewer};
use winit::application::ApplicationHandler;
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, EventLoop};
use winit::window::WindowId;

use crate::failure::{Failure, Outcome, Status};

pub(crate) fn run(options: ViewerOptions) -> Outcome {
    let words = options.level.words();
    let start = Start::new(options)?;
    let events = EventLoop::new().map_err(|_| {
        Failure::input(format!(
            "there is no display to open a window on: DISPLAY and WAYLAND_DISPLAY name none that answers\n\
             to draw without one: viewcone render {words} --out picture.png"
        ))
    })?;
    let mut app = App { start: Some(start), open: None, outcome: Ok(()) };
    events.run_app(&mut app).map_err(|cause| Failure::input(format!("the display failed: {cause}")))?;
    app.outcome.map(|()| Status::Fine)
}

struct App {
    /// Until the system lets a window be opened.
    start: Option<Start>,
    open: Option<(Viewer, Screen)>,
    outcome: Outcome<()>,
}

impl App {
    fn end(&mut self, events: &ActiveEventLoop, outcome: Outcome<()>) {
        // The surface has to go while the display is still connected.
        let closed = self.open.take().map_or(Ok(()), |(mut viewer, _)| viewer.close());
        self.outcome = outcome.and(closed);
        events.exit();
    }
}

impl ApplicationHandler for App {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let Some(start) = self.start.take() else { return };
        let screen = Screen::open(events, start.options.flight.size, !start.options.no_vsync);
        let screen = screen.inspect(|screen| panels::set_style(screen.context()));
        match screen.and_then(|screen| Ok((Viewer::new(start, &screen.gpu)?, screen))) {
            Ok(open) => self.open = Some(open),
            Err(failure) => self.end(events, Err(failure)),
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some((viewer, screen)) = &mut self.open else { return };
        let goes_on = match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => Ok(false),
            WindowEvent::RedrawRequested => viewer.run_frame(screen).map(|()| !viewer.is_done),
            other => return screen.hear(&other),
        };
        if !matches!(goes_on, Ok(true)) {
            self.end(events, goes_on.map(drop));
        }
    }

    fn about_to_wait(&mut self, _: &ActiveEventLoop) {
        self.open.iter().for_each(|(_, screen)| screen.ask_for_frame());
    }
}
