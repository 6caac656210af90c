//! The sun's cascades: squares about the eye, each wider and coarser than the last. Of each, a
//! frame needs only the pages that receivers lie in.

use glam::{DVec2, I64Vec2};
use viewcone_shaders::constants::{CASCADE_PAGES, CASCADE_SHARE, CASCADES, PAGE_TABLE_ENTRIES, SHADOW_LIFT};

use super::receivers::Footprint;
use super::sun::{Rect, Sun};

/// In metres: half the width of a square of as many pages as each can have.
const HALF_WIDTHS: [f64; CASCADES as usize] = [6.0, 20.0, 64.0, 256.0];
/// Within this many metres of the eye, the sun's shadows are at full strength.
pub(crate) const SUN_REACH: f64 = HALF_WIDTHS[CASCADES as usize - 1] * CASCADE_SHARE as f64 * 0.8;
const MOST_PAGES: usize = (CASCADE_PAGES * CASCADE_PAGES) as usize;
/// A parallel camera's pixels are as small far away as near by, and its view is narrow. So each cascade reaches
/// as many times further as its pages allow.
const STRETCHES: [f64; 3] = [8.0, 4.0, 2.0];

#[derive(Clone, Debug, Default)]
pub(crate) struct Cascade {
    pub(crate) page_size: f64,
    /// It shades what is less than this to either side of the focus, and is not shaded by a finer one.
    pub(crate) reach: f64,
    /// The first page of a window that holds all those that are needed, and how many that has across and down.
    pub(crate) corner: I64Vec2,
    pub(crate) size: I64Vec2,
    /// For each page of the window.
    is_needed: Vec<bool>,
}

/// What the cascades of a frame are fitted to.
pub(super) struct Demand<'a> {
    pub(super) sun: &'a Sun,
    pub(super) focus: DVec2,
    pub(super) metre: f64,
    /// All of the first camera's view, if that is parallel. Stretches go by this, so that culling changes no pixel.
    pub(super) parallel_view: Option<Footprint>,
    pub(super) receivers: &'a [Footprint],
    /// A baseline also has the pages here that nothing in view needs, as far as there is room.
    pub(super) unculled: Option<Rect>,
}

impl Demand<'_> {
    pub(super) fn fit(&self, cascades: &mut [Cascade; CASCADES as usize]) {
        let mut inner = 0.0;
        for (cascade, half_width) in cascades.iter_mut().zip(HALF_WIDTHS.map(|half| half * self.metre)) {
            cascade.page_size = 2.0 * half_width / f64::from(CASCADE_PAGES);
            let least = half_width * f64::from(CASCADE_SHARE);
            let mut fits =
                |receivers, stretch: f64| cascade.try_reach(self, receivers, [inner, least, least * stretch]);
            let view = self.parallel_view.as_slice();
            if view.is_empty() || !STRETCHES.iter().any(|&stretch| fits(view, stretch) && fits(self.receivers, stretch))
            {
                // With no stretch it always fits.
                fits(self.receivers, 1.0);
            }
            self.unculled.inspect(|rect| cascade.fill(rect.intersection(Rect::around(self.focus, least))));
            cascade.reach = cascade.reach.max(inner);
            inner = cascade.reach;
        }
    }
}

impl Cascade {
    pub(super) fn clear(&mut self) {
        (self.reach, self.size) = Default::default();
        self.is_needed.clear();
    }

    /// Each page of the window, if it is needed.
    pub(super) fn pages(&self) -> impl Iterator<Item = Option<I64Vec2>> + Clone {
        let page = |at: i64| self.corner + I64Vec2::new(at % self.size.x, at / self.size.x);
        (0..).zip(&self.is_needed).map(move |(at, is_needed)| is_needed.then(|| page(at)))
    }

    /// Finds the pages that are needed from `inner` out to `reach`, and returns whether they fit.
    fn try_reach(&mut self, demand: &Demand, receivers: &[Footprint], [inner, least, reach]: [f64; 3]) -> bool {
        // A point is lifted off its surface before its page is looked up.
        let margin = (f64::from(SHADOW_LIFT) + 1.0) * demand.sun.texel(self.page_size);
        let (outer, finer) = (Rect::around(demand.focus, reach), Rect::around(demand.focus, inner - margin));
        let shaded = |rect: Rect| {
            Some(rect.intersection(outer))
                .filter(|&own| !own.is_empty() && !finer.contains(own))
                .map(|own| own.grown(margin))
        };
        let rects = receivers.iter().filter_map(|footprint| Some((footprint, shaded(footprint.rect)?)));
        let window = rects.clone().fold(Rect::around(demand.focus, least), |all, (_, own)| all.union(own));
        let [first, last] = self.pages_of(window);
        (self.reach, self.corner, self.size) = (reach, first, last - first + 1);
        if self.size.element_product() > (PAGE_TABLE_ENTRIES / CASCADES).into() {
            return false;
        }
        self.is_needed.clear();
        self.is_needed.resize(self.size.element_product() as usize, false);
        for (footprint, rect) in rects {
            let [first, last] = self.pages_of(rect);
            for y in first.y..=last.y {
                let top = y as f64 * self.page_size;
                if self.row(y, first.x, last.x).contains(&false)
                    && let Some(strip) = shaded(footprint.within(top - margin, top + self.page_size + margin))
                {
                    let [from, to] = self.pages_of(strip);
                    self.row(y, from.x, to.x).fill(true);
                }
            }
        }
        self.needed() <= MOST_PAGES
    }

    fn fill(&mut self, rect: Rect) {
        let ([first, last], mut room) = (self.pages_of(rect), MOST_PAGES - self.needed());
        for y in (first.y..=last.y).filter(|_| !rect.is_empty()) {
            for is_needed in self.row(y, first.x, last.x).iter_mut().filter(|is_needed| !**is_needed).take(room) {
                (*is_needed, room) = (true, room - 1);
            }
        }
    }

    fn needed(&self) -> usize {
        self.is_needed.iter().filter(|&&is_needed| is_needed).count()
    }

    /// The first and the last.
    fn pages_of(&self, rect: Rect) -> [I64Vec2; 2] {
        [rect.min, rect.max].map(|corner| (corner / self.page_size).floor().as_i64vec2())
    }

    fn row(&mut self, y: i64, from: i64, to: i64) -> &mut [bool] {
        let start = (y - self.corner.y) * self.size.x - self.corner.x;
        &mut self.is_needed[(start + from) as usize..=(start + to) as usize]
    }
}
