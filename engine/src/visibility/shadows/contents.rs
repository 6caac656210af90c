//! What the two layers of a light's maps hold, against what they should.

use super::fingerprint::{Changes, Fingerprints};
use crate::visibility::extras::Cost;
use crate::visibility::view::Layer;

/// For a page of the sun's map, or for the six faces of a lamp's.
#[derive(Debug)]
pub(super) struct Contents<const VIEWS: usize> {
    /// For each layer, the count of the world's changes when its fingerprints were last taken.
    as_of: [Option<u64>; 2],
    views: [[LayerContents; 2]; VIEWS],
}

#[derive(Clone, Copy, Debug, Default)]
struct LayerContents {
    /// The fingerprint of the world, and the one that the map was drawn with.
    current: u64,
    drawn: Option<u64>,
    cost: Cost,
}

impl<const VIEWS: usize> Default for Contents<VIEWS> {
    fn default() -> Self {
        Self { as_of: [None; 2], views: [Default::default(); VIEWS] }
    }
}

impl<const VIEWS: usize> Contents<VIEWS> {
    /// Takes a layer's fingerprints, unless nothing has changed since the last time.
    pub(super) fn refresh(&mut self, layer: Layer, changes: &Changes, take: impl FnOnce() -> Fingerprints<VIEWS>) {
        if self.as_of[layer as usize].replace(changes.count(layer)) != Some(changes.count(layer)) {
            self.views.iter_mut().zip(take().0).for_each(|(view, now)| view[layer as usize].current = now);
        }
    }

    /// Makes the next [`refresh`](Self::refresh) of each layer take them.
    pub(super) fn doubt(&mut self) {
        self.as_of = [None; 2];
    }

    /// Whether a layer of a view must be drawn. It is then taken as drawn.
    pub(super) fn take_if_stale(&mut self, view: usize, layer: Layer) -> bool {
        let layers = &mut self.views[view][..=layer as usize];
        // Movers are drawn over a copy of the still layer.
        let now = layers.iter().fold(0, |sum: u64, own| sum.wrapping_add(own.current));
        layers[layer as usize].drawn.replace(now) != Some(now)
    }

    pub(super) fn record(&mut self, view: usize, layer: Layer, cost: Cost) {
        self.views[view][layer as usize].cost = cost;
    }

    pub(super) fn costs(&self) -> impl Iterator<Item = Cost> + Clone {
        self.views.iter().flatten().map(|layer| layer.cost)
    }
}
