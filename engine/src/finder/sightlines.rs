//! Sample rays from where an eye may be, as the zones that each passes through, walls or no walls.
//!
//! They are seeded by place, so a change to a model changes only those that come near it. Lengths here are in metres.

use glam::DVec3;

use super::border::Border;
use super::cutting::{Leaf, Leaves, Place};
use super::progress::{Halt, Task};
use super::rooms::Room;
use super::zones::Zones;
use crate::geometry::Ray;
use crate::geometry::bsp::BspTree;

/// Rays for each m³ of a block, but no more than so many for each m² of its surface, or in all.
const PER_VOLUME: f32 = 6.0;
const PER_SURFACE: f32 = 1.5;
const PER_BLOCK: f32 = 768.0;
/// Outdoors has this share of those.
const OUTDOOR_SHARE: f32 = 0.25;
/// No one stands where this share of a block's surface is the backs of one-sided walls.
const MOST_BACKS: f32 = 0.05;
/// The tangent of the most that a ray rises or falls.
const STEEPEST: f64 = 0.7;
/// A ray goes on through this many walls, to learn what those hide, and through no more zones than this.
const MOST_WALLS: f32 = 8.0;
pub(super) const MOST_STEPS: usize = 64;
const LEAVES_PER_BUNDLE: usize = 512;

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) zone: u32,
    /// From the eye to the middle of the ray's way through it.
    pub(super) distance: f32,
}

/// Some sightlines, one after another.
#[derive(Default)]
pub(super) struct Bundle {
    steps: Vec<Step>,
    lengths: Vec<u8>,
}

impl Bundle {
    pub(super) fn lines(&self) -> impl Iterator<Item = &[Step]> {
        let mut rest = &self.steps[..];
        self.lengths.iter().filter_map(move |&length| rest.split_off(..usize::from(length)))
    }

    /// Follows the zones to their new numbers.
    pub(super) fn renumber(&mut self, numbers: &[u32]) {
        let (mut read, mut written) = (0, 0);
        for length in &mut self.lengths {
            let start = written;
            for at in read..read + usize::from(*length) {
                let step = Step { zone: numbers[self.steps[at].zone as usize], ..self.steps[at] };
                if written == start || self.steps[written - 1].zone != step.zone {
                    (self.steps[written], written) = (step, written + 1);
                }
            }
            (read, *length) = (read + usize::from(*length), (written - start) as u8);
        }
        self.steps.truncate(written);
    }
}

/// `tree` has the block of each leaf.
pub(super) fn cast(
    leaves: &Leaves,
    tree: &BspTree<u32>,
    blocks: &Zones,
    rooms: &[Room],
    task: Task,
) -> Result<Vec<Bundle>, Halt> {
    puffin::profile_function!();
    let (metre, up) = (leaves.space.metre() as f32, leaves.space.up());
    let density = |block: u32| {
        let own = &blocks.list[block as usize];
        let share = match rooms[block as usize] {
            _ if own.place == Place::Unbounded || blocks.backs(block) > own.surface * MOST_BACKS => 0.0,
            Room::Outdoors => OUTDOOR_SHARE,
            Room::Numbered(_) => 1.0,
            Room::Cavity => 0.0,
        };
        let rays =
            (own.volume / metre.powi(3) * PER_VOLUME).min(own.surface / metre.powi(2) * PER_SURFACE).min(PER_BLOCK);

        f64::from(share * rays / own.volume.max(f32::MIN_POSITIVE))
    };
    let densities: Vec<_> = blocks.ids().map(density).collect();
    let (across, along) = up.any_orthonormal_pair();
    let runs = leaves.list.chunks(LEAVES_PER_BUNDLE).zip(blocks.of_first.chunks(LEAVES_PER_BUNDLE));
    task.gather(runs, |(run, blocks_of_run), bundles, meter| {
        let mut bundle = Bundle::default();
        for (leaf, &block) in run.iter().zip(blocks_of_run) {
            let place = (leaf.centre / leaves.space.overhang()).round().as_i64vec3();
            let mut random = fastrand::Rng::with_seed((place.x ^ place.y << 21 ^ place.z << 42) as u64);
            for _ in 0..(leaf.volume * densities[block as usize] + random.f64()) as usize {
                let (sine, cosine) = (random.f64() * std::f64::consts::TAU).sin_cos();
                let way = across * cosine + along * sine + up * STEEPEST * (random.f64() - random.f64());
                let ray = Ray::new(eye_in(leaf, |eye| tree.leaf_at(eye) == Some(block), &mut random), way.normalize());
                meter.spend(MOST_STEPS)?;
                follow(&ray, tree, blocks, &mut bundle);
            }
        }
        bundles.push(bundle);
        Ok(())
    })
}

fn eye_in(leaf: &Leaf, is_inside: impl Fn(DVec3) -> bool, random: &mut fastrand::Rng) -> DVec3 {
    const TRIES: usize = 4;
    let anywhere = |_| leaf.bounds.min + leaf.bounds.size() * DVec3::from([(); 3].map(|()| random.f64()));
    (0..TRIES).map(anywhere).find(|&eye| is_inside(eye)).unwrap_or(leaf.centre)
}

fn follow(ray: &Ray, tree: &BspTree<u32>, blocks: &Zones, Bundle { steps, lengths }: &mut Bundle) {
    let (start, mut walls) = (steps.len(), 0.0);
    for (zone, span) in tree.along(ray) {
        let last = steps[start..].last().map(|step| step.zone);
        if last == Some(zone) {
            continue;
        }
        walls += 1.0 - last.map_or(1.0, |last| transmission(blocks, last, zone));
        let is_last = blocks.list[zone as usize].place == Place::Unbounded;
        steps.push(Step { zone, distance: if is_last { span.start } else { span.start.midpoint(span.end) } as f32 });
        if is_last || walls > MOST_WALLS || steps.len() - start == MOST_STEPS {
            break;
        }
    }
    lengths.push((steps.len() - start) as u8);
}

/// The share of what lies beyond a border that the flood draws. That is more than the share which is open, since a
/// narrow view still draws whole clusters.
#[inline]
pub(super) fn transmission(zones: &Zones, from: u32, to: u32) -> f32 {
    /// The share of doors that are taken to be open.
    const OPEN_DOORS: f32 = 0.2;
    let open = |(_, border): (_, &Border)| {
        (border.aperture[0] + border.doorway * OPEN_DOORS) / border.area.max(f32::MIN_POSITIVE)
    };
    zones.border(from, to).map_or(1.0, open).min(1.0).sqrt()
}
