//! What the flood would draw along the sightlines, as the zones are now.
//!
//! A cell's own walls hide nothing in it. So when two zones become one, a sightline that gets to the first also gets to
//! the second, and on from there, whatever stood between them. The triangles that this adds are the merge's *loss*. Its
//! *gain* is one cell less in the views that have both.

use std::sync::atomic::{AtomicU64, Ordering};

use arrayvec::ArrayVec;

use super::rooms::Room;
use super::sightlines::{MOST_STEPS, Step, transmission};
use super::zones::Zones;

/// What admitting a cell costs a frame, in triangles drawn.
const CELL_COST: f32 = 10.0;
/// A cell outdoors has the windows of all that stands round it for portals. It is also counted where it is hidden, so
/// that a simple building keeps one outdoors.
const OUTDOOR_CELL_COST: f32 = 80.0;
/// A cavity has few, and few members.
const CAVITY_COST: f32 = 1.0;
/// The solid angle of a view.
const VIEW_ANGLE: f32 = 1.3;
/// A ray stands for half a view in its own zone, and in a far, small one is believed for no more than a hundred.
const VIEWS: [f32; 2] = [0.5, 100.0];
/// Smaller chances count as none.
const FAINT: f32 = 1e-3;

pub(super) struct Estimate<'a> {
    zones: &'a Zones,
    rooms: &'a [Room],
    /// For each border, in one direction.
    losses: Sums,
    /// For each zone, the views that admit it.
    admissions: Sums,
    /// For each zone, the views that look toward it, and what they would draw from it on if nothing hid it.
    looks: Sums,
    worths: Sums,
}

/// They are in fixed point, so the order of their terms does not matter.
struct Sums(Vec<AtomicU64>);

impl Sums {
    const UNIT: f32 = 4096.0;

    fn new(count: usize) -> Self {
        Self((0..count).map(|_| AtomicU64::new(0)).collect())
    }

    fn add(&self, at: usize, term: f32) {
        self.0[at].fetch_add((term.min(1e9) * Self::UNIT) as u64 + 1, Ordering::Relaxed);
    }

    fn get(&self, at: usize) -> f32 {
        self.0[at].load(Ordering::Relaxed) as f32 / Self::UNIT
    }
}

impl<'a> Estimate<'a> {
    /// `rooms` has one for each zone.
    pub(super) fn new(zones: &'a Zones, rooms: &'a [Room]) -> Self {
        let [admissions, looks, worths] = [(); 3].map(|()| Sums::new(zones.list.len()));
        Self { zones, rooms, losses: Sums::new(zones.border_count()), admissions, looks, worths }
    }

    pub(super) fn add(&self, line: &[Step]) {
        let Self { zones, rooms, .. } = self;
        let passes: ArrayVec<_, MOST_STEPS> =
            line.windows(2).map(|pair| transmission(zones, pair[0].zone, pair[1].zone)).collect();
        // What the flood draws from each step on, if it gets there.
        let mut worth = [0.0; MOST_STEPS + 1];
        for (at, step) in line.iter().enumerate().rev() {
            let beyond = passes.get(at).map_or(0.0, |share| share * worth[at + 1]);
            worth[at] = (zones.list[step.zone as usize].triangles + CELL_COST) * self.views(step) + beyond;
        }
        // The steps that it may get to, and how likely that is.
        let (mut reached, mut chance) = (ArrayVec::<(u32, f32), MOST_STEPS>::new(), 1.0f32);
        for (at, step) in line.iter().enumerate() {
            let (zone, views) = (step.zone as usize, self.views(step));
            let earlier = reached.iter().position(|&(earlier, _)| earlier == step.zone);
            chance = earlier.map_or(chance, |earlier| chance.max(reached.swap_remove(earlier).1));
            for &(other, own) in
                reached.iter().filter(|&&(other, own)| own > chance + FAINT && rooms[other as usize] == rooms[zone])
            {
                zones
                    .border(other, step.zone)
                    .inspect(|&(border, _)| self.losses.add(border, (own - chance) * worth[at]));
            }
            if chance > FAINT {
                // Even a crack admits the whole of a cell.
                self.admissions.add(zone, views * chance.sqrt());
                reached.push((step.zone, chance));
            }
            self.looks.add(zone, views);
            self.worths.add(zone, worth[at]);
            chance *= passes.get(at).unwrap_or(&0.0);
        }
    }

    /// How many views have a zone for each ray that meets it, which grows with the square of its distance.
    fn views(&self, step: &Step) -> f32 {
        let solid_angle = self.zones.list[step.zone as usize].surface / (4.0 * step.distance.powi(2));
        (VIEW_ANGLE / solid_angle).clamp(VIEWS[0], VIEWS[1])
    }

    /// The loss of merging two neighbours over its gain.
    pub(super) fn ratio(&self, a: u32, b: u32) -> f32 {
        let both_ways = [self.zones.border(a, b), self.zones.border(b, a)].into_iter().flatten();
        let loss: f32 = both_ways.map(|(border, _)| self.losses.get(border)).sum();
        let (cost, views) = match self.rooms[a as usize] {
            Room::Outdoors => (OUTDOOR_CELL_COST, &self.looks),
            Room::Numbered(_) => (CELL_COST, &self.admissions),
            Room::Cavity => (CAVITY_COST, &self.admissions),
        };
        loss / (cost * views.get(a as usize).min(views.get(b as usize))).max(f32::MIN_POSITIVE)
    }

    /// The triangles that the flood draws in a zone and beyond it, for each unit of aperture that it has into that.
    pub(super) fn density(&self, zone: u32) -> f32 {
        let (at, own) = (zone as usize, &self.zones.list[zone as usize]);
        // As if one more view had looked, for a zone that none did.
        (self.worths.get(at) + own.triangles + CELL_COST) / (self.looks.get(at) + 1.0) / (own.surface * 0.5)
    }
}
