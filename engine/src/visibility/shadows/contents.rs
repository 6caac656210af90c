//! What the two layers of a light's map hold, against what they should.

use super::fingerprint::{Changes, Fingerprints, Parts};
use super::placement::Shadows;
use crate::visibility::flood::floods::Floods;
use crate::visibility::view::Layer;
use crate::world::World;

/// The maps of one batch of views, which is given by its number among the cascades or among the lamps' batches.
pub(crate) trait MapCache {
    /// Starts the batch's views with the needed maps whose still layer is out of date.
    fn list_still(&mut self, world: &World, shadows: &Shadows, number: usize, floods: &mut Floods);

    /// Adds those whose movers have changed. Call it once the others are flooded, which tells what cells they have.
    fn list_moving(&mut self, world: &World, shadows: &Shadows, number: usize, floods: &mut Floods);
}

/// For the tiles of a page of the sun's map, or for a lamp's face.
#[derive(Debug)]
pub(super) struct Contents<const PARTS: usize> {
    /// For each layer, the count of the world's changes when its fingerprints were last taken.
    as_of: [Option<u64>; 2],
    /// For each layer and part, the fingerprint of the world, and the one that it was drawn with.
    current: [[u64; PARTS]; 2],
    drawn: [[Option<u64>; PARTS]; 2],
}

impl<const PARTS: usize> Default for Contents<PARTS> {
    fn default() -> Self {
        Self { as_of: [None; 2], current: [[0; PARTS]; 2], drawn: [[None; PARTS]; 2] }
    }
}

impl<const PARTS: usize> Contents<PARTS> {
    /// Takes a layer's fingerprints, unless nothing has changed since the last time.
    pub(super) fn refresh(&mut self, layer: Layer, changes: &Changes, take: impl FnOnce() -> Fingerprints<PARTS>) {
        if self.as_of[layer as usize].replace(changes.count(layer)) != Some(changes.count(layer)) {
            self.current[layer as usize] = take().0;
        }
    }

    /// Makes the next [`refresh`](Self::refresh) of each layer take them.
    pub(super) fn doubt(&mut self) {
        self.as_of = [None; 2];
    }

    /// The parts of a layer that must be drawn. They are then taken as drawn.
    pub(super) fn take_stale(&mut self, layer: Layer) -> Parts {
        let mut stale = 0;
        for part in 0..PARTS {
            // Movers are drawn over a copy of the still layer.
            let now = self.current[..=layer as usize].iter().fold(0, |sum: u64, own| sum.wrapping_add(own[part]));
            stale |= Parts::from(self.drawn[layer as usize][part].replace(now) != Some(now)) << part;
        }
        stale
    }
}
