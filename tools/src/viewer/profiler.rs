//! puffin's frames: live, from a file, or served to another program.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};

use puffin::{FrameView, GlobalFrameView, GlobalProfiler};
use puffin_egui::{MaybeMutRef, ProfilerUi};

use crate::failure::{Failure, Outcome};
use crate::files::write_file;

/// Fifty times the longest that `bench` writes.
const MOST_BYTES: u64 = 1 << 30;

pub(super) struct Profiler {
    live: GlobalFrameView,
    /// A file that is shown in place of the live frames.
    opened: Option<(PathBuf, FrameView)>,
    server: Option<puffin_http::Server>,
    flame_graph: ProfilerUi,
    /// Until the user zooms or pans, the graph is fitted to each frame.
    is_zoomed: bool,
}

impl Profiler {
    pub(super) fn new() -> Self {
        let live = GlobalFrameView::default();
        // A frame is a few hundred bytes, which are not worth the time to compress.
        live.lock().set_pack_frames(false);
        Self { live, opened: None, server: None, flame_graph: ProfilerUi::default(), is_zoomed: false }
    }

    /// puffin's protocol has no authentication, so no other machine may reach it.
    pub(super) fn serve(&mut self, port: u16) -> Outcome<SocketAddr> {
        let address = SocketAddr::from((Ipv4Addr::LOCALHOST, port));
        let server = puffin_http::Server::new(&address.to_string());
        self.server = Some(server.map_err(|cause| Failure::input(format!("--serve: {address}: {cause:#}")))?);
        Ok(address)
    }

    /// Call between frames. Scopes are on only while someone could be looking.
    pub(super) fn turn_page(&self, is_shown: bool) {
        if puffin::are_scopes_on() {
            GlobalProfiler::lock().new_frame();
        }
        puffin::set_scopes_on(is_shown || self.server.is_some());
    }

    pub(super) fn opened(&self) -> Option<&Path> {
        self.opened.as_ref().map(|(path, _)| &**path)
    }

    /// Returns how many frames the file has.
    pub(super) fn open(&mut self, path: &Path) -> Outcome<usize> {
        // Asked before opening, because opening a pipe waits for a writer.
        let file =
            if path.is_file() { File::open(path) } else { Err(io::Error::other("there is no such regular file")) };
        let file = file.map_err(|cause| Failure::in_file(path, format!("cannot be read: {cause}")))?;
        let damaged = |cause| Failure::in_file(path, format!("not a puffin profile, or a damaged one: {cause:#}"));
        let view = FrameView::read(&mut BufReader::new(file.take(MOST_BYTES))).map_err(damaged)?;
        view.latest_frame()
            .ok_or_else(|| Failure::in_file(path, "the profile has no frames"))?
            .unpacked()
            .map_err(damaged)?;
        let frames = view.all_uniq().count();
        self.opened = Some((path.to_owned(), view));
        self.flame_graph.reset();
        Ok(frames)
    }

    pub(super) fn go_live(&mut self) {
        self.opened = None;
        self.flame_graph.reset();
    }

    /// Saves the live frames, and returns how many there are.
    pub(super) fn save(&self, path: &Path) -> Outcome<usize> {
        let view = self.live.lock();
        if view.is_empty() {
            return Err(Failure::input("there is no profile to save: frames are recorded while the profiler is open"));
        }
        // A scope's name comes with the frame that first used it, which may be long gone. puffin's
        // own writer loses those names, so here the first frame is given all of them.
        let (mut bytes, mut names) = (b"PUF0".to_vec(), Some(view.scope_collection()));
        for frame in view.all_uniq() {
            frame.write_into(names.take(), &mut bytes).map_err(|cause| Failure::in_file(path, cause))?;
        }
        write_file(path, bytes).map(|()| view.all_uniq().count())
    }

    pub(super) fn show(&mut self, ui: &mut egui::Ui) {
        if ui.rect_contains_pointer(ui.max_rect()) {
            self.is_zoomed = ui.input(|input| {
                let is_handled =
                    input.pointer.any_down() || input.zoom_delta() != 1.0 || input.raw_scroll_delta.x != 0.0;
                (self.is_zoomed || is_handled) && !input.pointer.button_double_clicked(egui::PointerButton::Primary)
            });
        }
        if !self.is_zoomed {
            let options = &mut self.flame_graph.flamegraph_options;
            (options.canvas_width_ns, options.sideways_pan_in_points) = (0.0, 0.0);
        }
        match &mut self.opened {
            Some((_, view)) => self.flame_graph.ui(ui, &mut MaybeMutRef::MutRef(view)),
            None => self.flame_graph.ui(ui, &mut MaybeMutRef::MutRef(&mut self.live.lock())),
        }
    }
}
