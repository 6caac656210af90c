//! The one list of a frame's views. It is cut into batches, each of which has a chain of jobs to itself.

use std::ops::Range;
use std::sync::LazyLock;

use super::cull::apertures::Apertures;
use super::cull::cones::Cones;
use super::cull::survivors::Survivors;
use super::flood::floods::Floods;
use super::lamps::reach::Lamps;
use super::result::Visibility;

/// The batches, which are the same on any number of threads.
pub(crate) mod batches {
    use super::Range;

    pub(crate) const CASCADES: usize = viewcone_shaders::constants::CASCADES as usize;
    pub(crate) const LAMP_BATCHES: usize = 8;

    pub(crate) const CAMERAS: usize = 0;
    pub(crate) const MIRRORS: usize = 1;
    /// One for the pages of each cascade.
    pub(crate) const SUN: Range<usize> = 2..2 + CASCADES;
    /// Lamps are dealt out among these. A face is too little work for a job of its own.
    pub(crate) const LAMPS: Range<usize> = SUN.end..SUN.end + LAMP_BATCHES;
    pub(crate) const SHADOWS: Range<usize> = SUN.start..LAMPS.end;
    pub(crate) const COUNT: usize = LAMPS.end;

    #[rustfmt::skip]
    pub(crate) const NAMES: [&str; COUNT] = [
        "cameras", "mirrors", "cascade 0", "cascade 1", "cascade 2", "cascade 3",
        "lamps 0", "lamps 1", "lamps 2", "lamps 3", "lamps 4", "lamps 5", "lamps 6", "lamps 7",
    ];

    /// Which of [`LAMPS`] has the faces of the light in this row, from 0.
    pub(crate) fn of_lamp(row: u32) -> usize {
        row as usize % LAMP_BATCHES
    }
}

/// The columns of one batch. Each has a row for each view, and may have spare ones. A frame that
/// has no use for apertures or survivors has no rows for them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ViewBatch<'a> {
    pub(crate) floods: &'a Floods,
    pub(crate) cones: &'a [Cones],
    pub(crate) apertures: &'a [Apertures],
    pub(crate) survivors: &'a [Survivors],
    pub(crate) lamps: &'a Lamps,
}

impl<'a> ViewBatch<'a> {
    pub(crate) fn len(self) -> usize {
        self.floods.all().len().min(self.cones.len())
    }

    pub(crate) fn get(self, view: usize) -> Visibility<'a> {
        static NONE: LazyLock<(Apertures, Survivors)> = LazyLock::new(Default::default);
        Visibility {
            flood: &self.floods.all()[view],
            cones: &self.cones[view],
            apertures: self.apertures.get(view).unwrap_or(&NONE.0),
            survivors: self.survivors.get(view).unwrap_or(&NONE.1),
            lamps: self.lamps,
        }
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Visibility<'a>> + Clone {
        (0..self.len()).map(move |view| self.get(view))
    }
}

/// Views are numbered through the batches: the cameras, the mirrors, and then the shadow maps that must be drawn.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ViewList<'a>(pub(crate) [ViewBatch<'a>; batches::COUNT]);

impl<'a> ViewList<'a> {
    /// The numbers of the views in these batches.
    pub(crate) fn numbers(&self, batches: Range<usize>) -> Range<usize> {
        let before = |batch: usize| self.0[..batch].iter().map(|batch| batch.len()).sum();
        before(batches.start)..before(batches.end)
    }

    pub(crate) fn get(&self, mut number: usize) -> Visibility<'a> {
        for batch in &self.0 {
            match number.checked_sub(batch.len()) {
                Some(rest) => number = rest,
                None => return batch.get(number),
            }
        }
        panic!("the frame has no such view")
    }

    /// The cameras and the mirrors.
    pub(crate) fn pictures(&self) -> impl Iterator<Item = Visibility<'a>> + Clone {
        self.0[..batches::SHADOWS.start].iter().flat_map(|batch| batch.iter())
    }

    pub(crate) fn shadows(&self) -> impl Iterator<Item = Visibility<'a>> + Clone {
        self.0[batches::SHADOWS].iter().flat_map(|batch| batch.iter())
    }
}
