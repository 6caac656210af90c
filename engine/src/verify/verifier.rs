//! Judges each pixel of a drawn frame by the ray caster.

use std::collections::BTreeMap;

use glam::{DMat3, DVec2};

use super::caster::{Caster, Hit, Standing, Trace};
use super::judge::{DEPTH_TOLERANCE, Judge, Shown};
use super::verdict::{Excuse, PixelVerdict, Verdict};
use crate::jobs::Workers;
use crate::render::Capture;
use crate::visibility::{Camera, Lens, root_of};
use crate::world::{Beholder, ObjectId, Surface, World};

/// An occluded object that is deeper than a pixel by no more than this share is lost there.
const SAME_DEPTH: f64 = 1e-4;

/// Checks drawn frames against the ray rule, with a ray caster on the CPU that shares no code
/// with the floods, the cone test or the shaders.
///
/// It indexes the world once, and again whenever that changes.
#[derive(Debug)]
pub struct Verifier {
    workers: Workers,
    caster: Caster,
}

/// What one row of pixels adds to a verdict.
#[derive(Clone, Default)]
struct Row {
    shown: Vec<ObjectId>,
    excused: Vec<Excuse>,
    vanished: Vec<ObjectId>,
}

fn tally<T: Ord>(items: impl Iterator<Item = T>) -> BTreeMap<T, u64> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts
}

impl Verifier {
    /// A verifier that casts its rays on these threads.
    pub fn new(workers: Workers) -> Self {
        Self { workers, caster: Caster::default() }
    }

    /// Judges the picture of each camera. `world` and `cameras` must be as they were for the capture.
    ///
    /// # Panics
    ///
    /// If a camera's picture lies outside the capture.
    pub fn verify(&mut self, world: &World, cameras: &[Camera], capture: &Capture) -> Vec<Verdict> {
        puffin::profile_function!();
        self.caster.follow(world);
        cameras.iter().enumerate().map(|(at, camera)| self.verify_camera(world, camera, capture, at)).collect()
    }

    fn verify_camera(&self, world: &World, camera: &Camera, capture: &Capture, at: usize) -> Verdict {
        let (drawn, occluded) = (capture.drawn(at), capture.occluded(at));
        let lens = Lens::new(camera, world.space());
        let facing = DMat3::from_cols(lens.right, lens.up, -lens.forward);
        let beholder = Beholder { facing, detail_eye: capture.picks_detail.then_some(camera.eye) };
        let root = root_of(&world.layout, &lens);
        let judge = Judge { world, caster: &self.caster, root, lens, beholder, drawn, occluded };
        let ([width, height], [left, top]) =
            (camera.size.map(|side| side as usize), camera.offset.map(|side| side as usize));
        let mut pixels = vec![PixelVerdict::Right; width * height];
        let mut rows = vec![Row::default(); height];
        self.workers.for_each(pixels.chunks_mut(width).zip(&mut rows).enumerate(), |(y, (verdicts, row))| {
            let (mut trace, first) = (Trace::default(), (top + y) * capture.size()[0] as usize + left);
            for (x, verdict) in verdicts.iter_mut().enumerate() {
                for (layer, &offset) in capture.layers.iter().zip(capture.samples.offsets()) {
                    let sample = Shown { object: layer.objects[first + x], depth: layer.depths[first + x].into() };
                    let own = judge.pixel(DVec2::new(x as f64, y as f64) + DVec2::from(offset), sample, &mut trace);
                    row.excused.extend(own.unwrap_or_default());
                    row.vanished.extend(trace.vanished().map(|at| at.object));
                    let own = own.err().unwrap_or(PixelVerdict::Right);
                    if *verdict == PixelVerdict::Right || own.is_error() && !verdict.is_error() {
                        *verdict = own;
                    }
                    let through = trace.hits.iter().filter(|hit| {
                        hit.surface.is_blended()
                            && hit.at.distance <= sample.depth
                            && drawn.binary_search(&hit.at.object).is_ok()
                    });
                    row.shown.extend(through.map(|hit| hit.at.object).chain(sample.object));
                }
            }
            row.shown.sort_unstable();
            row.shown.dedup();
        });
        Verdict {
            pixels,
            eye_cell: judge.root,
            shown: tally(rows.iter().flat_map(|row| &row.shown).copied()).into_keys().collect(),
            excused: tally(rows.iter().flat_map(|row| &row.excused).copied()),
            vanished: tally(rows.iter().flat_map(|row| &row.vanished).copied()),
        }
    }
}

impl Judge<'_> {
    /// A pixel is right, with or without an excuse, or else has another verdict.
    fn pixel(&self, pixel: DVec2, shown: Shown, trace: &mut Trace) -> Result<Option<Excuse>, PixelVerdict> {
        self.cast(pixel, trace);
        // No tolerance is needed here: culling keeps a margin far wider than any rounding.
        let mut met = trace
            .hits
            .iter()
            .take_while(|hit| hit.standing != Standing::PastLeak)
            .filter(|hit| hit.standing == Standing::Met);
        // The pyramid goes by the picture, in which a cutout hides what is behind it. What the
        // picture shows there is judged below.
        let is_behind_shown = |hit: &Hit| {
            hit.at.distance > shown.depth * (1.0 + SAME_DEPTH) && self.occluded.binary_search(&hit.at.object).is_ok()
        };
        if let Some(lost) = met.find(|hit| self.drawn.binary_search(&hit.at.object).is_err() && !is_behind_shown(hit)) {
            let is_seam = self.world.layout.is_found && self.slips_through_seam(pixel, lost.at.distance);
            return Err(if is_seam { PixelVerdict::Leak } else { PixelVerdict::Lost(lost.at.object) });
        }
        if let Some(room) = trace.leaks_from {
            let excuse = match self.world.loaded[room.index()] {
                true => self.starts_at_wall(pixel).then_some(Excuse::AtWall),
                false => Some(Excuse::Unloaded),
            };
            return excuse.ok_or(PixelVerdict::Leak).map(Some);
        }
        let is_hole = |hit: &Hit| {
            matches!(hit.surface, Surface::Cutout(_)) && hit.at.distance < shown.depth * (1.0 - DEPTH_TOLERANCE)
        };
        let excuse = match shown.fits(trace) {
            true => trace.hits.iter().any(is_hole).then_some(Excuse::Cutout),
            false => Some(self.excuse(pixel, shown, trace).ok_or(PixelVerdict::Wrong)?),
        };
        if trace.hits.iter().any(|hit| hit.standing == Standing::Stray) { Err(PixelVerdict::Stray) } else { Ok(excuse) }
    }
}
