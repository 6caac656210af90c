//! How many commands each list had in an earlier frame, which sets how much room it gets now.

use std::collections::BTreeMap;
use std::ops::Range;

use viewcone_shaders::constants::FIRST_PHASE;

use super::rounds::{Destination, Viewport};

/// Names a view's lists in one round, in a way that holds from frame to frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct UsageKey {
    /// A shadow map is known by where it lies, and any other view by its number.
    view: (Option<Destination>, [u32; 2]),
    phase: u32,
    round: u32,
}

impl UsageKey {
    pub(crate) fn new(destination: Destination, viewport: &Viewport, phase: u32, round: u32) -> Self {
        let [x, y, ..] = viewport.pixels;
        let view = if destination.casts() { (Some(destination), [x, y]) } else { (None, [viewport.view as u32, 0]) };
        // The occluders of two phases are about what one phase alone draws.
        Self { view, phase: phase.max(FIRST_PHASE), round }
    }
}

/// Of one frame.
#[derive(Debug, Default)]
pub(crate) struct Usage {
    /// Each with its run of `commands`.
    views: Vec<(UsageKey, Range<usize>)>,
    commands: Vec<u32>,
}

impl Usage {
    pub(crate) fn replace(&mut self, views: impl Iterator<Item = (UsageKey, impl Iterator<Item = u32>)>) {
        self.views.clear();
        self.commands.clear();
        for (key, commands) in views {
            let first = self.commands.len();
            self.commands.extend(commands);
            self.views.push((key, first..self.commands.len()));
        }
        self.views.sort_unstable_by_key(|(key, _)| *key);
    }

    /// Empty if that frame had no such lists.
    pub(super) fn of(&self, key: UsageKey) -> &[u32] {
        let found = self.views.binary_search_by_key(&key, |(key, _)| *key);
        found.map_or(&[], |at| &self.commands[self.views[at].1.clone()])
    }
}

/// Of each shadow map when it was last drawn, since most frames do not draw it.
#[derive(Debug, Default)]
pub(crate) struct ShadowUsage(BTreeMap<UsageKey, Vec<u32>>);

impl ShadowUsage {
    pub(crate) fn learn(&mut self, frame: &Usage) {
        for (key, commands) in frame.views.iter().filter(|(key, _)| key.view.0.is_some()) {
            frame.commands[commands.clone()].clone_into(self.0.entry(*key).or_default());
        }
    }

    pub(super) fn of(&self, key: UsageKey) -> &[u32] {
        self.0.get(&key).map_or(&[], |commands| commands)
    }
}
