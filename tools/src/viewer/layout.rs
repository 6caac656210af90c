//! Which panels are open.

use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub(super) enum Panel {
    /// The keys
    Help,
    /// Switches, overlays and the camera
    Controls,
    /// Times, counts and the funnel
    Figures,
    /// Why an object or a cell is drawn
    Why,
    /// puffin's flame graph
    Profiler,
    /// What each thread did when, and the critical path
    Jobs,
    /// A box for the name of a file to open
    Open,
}

#[derive(Debug)]
pub(super) struct Panels {
    open: BTreeSet<Panel>,
    pub(super) are_hidden: bool,
}

impl Panels {
    pub(super) fn new(open: &[Panel], are_hidden: bool) -> Self {
        Self { open: open.iter().copied().collect(), are_hidden }
    }

    pub(super) fn shows(&self, panel: Panel) -> bool {
        !self.are_hidden && self.open.contains(&panel)
    }

    pub(super) fn open(&mut self, panel: Panel) {
        self.are_hidden = false;
        self.open.insert(panel);
    }

    pub(super) fn close(&mut self, panel: Panel) {
        self.open.remove(&panel);
    }

    /// Returns whether it now shows.
    pub(super) fn toggle(&mut self, panel: Panel) -> bool {
        if self.shows(panel) {
            self.close(panel)
        } else {
            self.open(panel)
        }
        self.shows(panel)
    }

    pub(super) fn close_floating(&mut self) {
        [Panel::Help, Panel::Why, Panel::Open].into_iter().for_each(|panel| self.close(panel));
    }
}
