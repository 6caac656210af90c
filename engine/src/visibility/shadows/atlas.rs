//! Room for lamps' shadow maps in one texture.
//!
//! A map is six square faces, three across and two down, and so is the texture. Maps are laid
//! along a Z-order curve, on which any run of 4ⁿ places that starts at a multiple of 4ⁿ is a square.

use std::collections::BTreeMap;

use viewcone_shaders::constants::LEAST_SHADOW_SIDE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tile {
    first: u32,
    /// Its faces are the least side, doubled so many times.
    pub(crate) level: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Atlas {
    /// Of a tile that would fill it.
    pub(crate) level: u32,
    /// The start and the end of each tile.
    taken: BTreeMap<u32, u32>,
}

/// How many of the smallest tiles one of this level stands on.
pub(crate) fn places(level: u32) -> u32 {
    1 << (2 * level)
}

impl Tile {
    pub(crate) fn side(self) -> u32 {
        LEAST_SHADOW_SIDE << self.level
    }

    fn place(self) -> [u32; 2] {
        [0, 1].map(|axis| (0..8).map(|bit| (self.first >> (2 * bit + axis) & 1) << bit).sum())
    }

    /// The texel at the top left of a face.
    pub(crate) fn corner(self, face: u32) -> [u32; 2] {
        let [x, y] = self.place().map(|place| place * LEAST_SHADOW_SIDE);
        [3 * x + face % 3 * self.side(), 2 * y + face / 3 * self.side()]
    }

    /// As a lamp holds it for the shaders. It is never 0, and leaves the bits of the faces free.
    pub(crate) fn code(self) -> u32 {
        let [x, y] = self.place();
        x | y << 8 | (1 + self.level) << 16
    }
}

impl Atlas {
    pub(crate) fn new(level: u32) -> Self {
        Self { level, taken: BTreeMap::new() }
    }

    pub(crate) fn size(&self) -> [u32; 2] {
        [3, 2].map(|faces| faces * (LEAST_SHADOW_SIDE << self.level))
    }

    /// The first that is free.
    pub(crate) fn take(&mut self, level: u32) -> Option<Tile> {
        let (length, mut first) = (places(level), 0);
        for (&start, &end) in &self.taken {
            if first + length <= start {
                break;
            }
            first = end.next_multiple_of(length);
        }
        (first + length <= places(self.level)).then(|| {
            self.taken.insert(first, first + length);
            Tile { first, level }
        })
    }

    pub(crate) fn give_back(&mut self, tile: Tile) {
        self.taken.remove(&tile.first);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_that_come_and_go_never_share_a_texel_or_leave_the_texture() {
        let (mut atlas, mut tiles, mut random) = (Atlas::new(4), Vec::new(), fastrand::Rng::with_seed(1));
        for _ in 0..2000 {
            match atlas.take(random.u32(..4)) {
                Some(tile) => tiles.push(tile),
                None => atlas.give_back(tiles.swap_remove(random.usize(..tiles.len()))),
            }
            let extent = |tile: &Tile| (tile.corner(0), tile.corner(5).map(|at| at + tile.side()));
            let Some(((low, high), others)) = tiles.split_last().map(|(last, others)| (extent(last), others)) else {
                continue;
            };
            assert!((0..2).all(|axis| high[axis] <= atlas.size()[axis]));
            assert!(
                others
                    .iter()
                    .map(extent)
                    .all(|(from, to)| (0..2).any(|axis| to[axis] <= low[axis] || high[axis] <= from[axis]))
            );
        }
    }
}
