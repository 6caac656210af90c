//! A puffin capture of the measured frames.

use std::path::Path;

use crate::failure::{Failure, Outcome};
use crate::files::write_file;
use crate::terminal::note;

/// Some 20 MB, and more than anyone scrolls through.
const MOST_FRAMES: usize = 10_000;

pub(crate) struct Profile {
    view: puffin::GlobalFrameView,
    frames: usize,
}

impl Profile {
    pub(crate) fn start() -> Self {
        let view = puffin::GlobalFrameView::default();
        // No frame may be dropped, since the first to use a scope carries its name.
        view.lock().set_max_recent(MOST_FRAMES);
        // Packing can wait until the clock has stopped.
        view.lock().set_pack_frames(false);
        puffin::set_scopes_on(true);
        Self { view, frames: 0 }
    }

    pub(crate) fn end_frame(&mut self) {
        self.frames += 1;
        if self.frames <= MOST_FRAMES {
            puffin::GlobalProfiler::lock().new_frame();
        }
        puffin::set_scopes_on(self.frames < MOST_FRAMES);
    }

    pub(crate) fn save(self, path: &Path) -> Outcome<()> {
        if self.frames > MOST_FRAMES {
            note(format!("warning: the profile holds the first {MOST_FRAMES} frames"));
        }
        let mut bytes = Vec::new();
        self.view.lock().write(&mut bytes).map_err(|cause| Failure::in_file(path, cause))?;
        write_file(path, bytes)
    }
}
