//! Compares a picture's shadows with rays from each light, which keep the ray rule too.

use glam::{DVec2, DVec3};
use viewcone_shaders::constants::LAMP_GREEN;

use super::caster::Trace;
use super::judge::Judge;
use crate::geometry::{Bounds, Ray};
use crate::jobs::Workers;
use crate::render::Capture;
use crate::visibility::{SUN_DEPTH, SUN_REACH};
use crate::world::{CellId, Light, ObjectId, Surface, ViewParams};

/// A pixel is at an edge if one so many from it shows another object or is lit otherwise.
const EDGE: usize = 2;
/// In metres: how near a point a ray must end to light it.
const NEAR: f64 = 2e-3;
/// Lamps are gathered for so many pixels at once.
const RUN: usize = 16;

/// What shadow rays make of a picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShadowVerdict {
    /// The pixels that were compared. That leaves out those within two of an edge, those seen or
    /// lit through a cutout or glass, and those beyond the sun's shadows.
    pub compared: u64,
    /// Those of them that the sun, or another number of lamps, should reach or not reach.
    pub disagreeing: u64,
}

/// A pixel's object, whether the sun reaches it, and how many lamps do.
type Lit = (ObjectId, bool, u32);

/// Where a shadow ray starts.
struct Source {
    from: DVec3,
    cell: CellId,
    /// Every surface stops the sun on both sides.
    is_sun: bool,
}

impl Judge<'_> {
    pub(super) fn shadows(&self, capture: &Capture, workers: &Workers) -> ShadowVerdict {
        let ([width, height], [left, top]) =
            [self.rays.camera.size, self.rays.camera.offset].map(|pair| pair.map(|at| at as usize)).into();
        let mut expected = vec![None; width * height];
        workers.for_each(expected.chunks_mut(RUN).enumerate(), |(run, expected)| {
            let pixels = (run * RUN..).map(|at| DVec2::new((at % width) as f64, (at / width) as f64));
            self.light_run(pixels, expected);
        });
        let mut verdict = ShadowVerdict::default();
        let inner = |side: usize| EDGE..side.saturating_sub(EDGE);
        for (x, y) in inner(height).flat_map(|y| inner(width).map(move |x| (x, y))) {
            let Some(own @ (_, sun, lamps)) = expected[y * width + x] else { continue };
            if (y - EDGE..=y + EDGE)
                .all(|y| expected[y * width..][x - EDGE..=x + EDGE].iter().all(|&other| other == Some(own)))
            {
                let pixel = &capture.rgba()[4 * ((top + y) * capture.size()[0] as usize + left + x)..];
                let [red, green] = [0, 1].map(|at| ((f32::from(pixel[at]) / 255.0 + 0.055) / 1.055).powf(2.4));
                verdict.compared += 1;
                verdict.disagreeing += u64::from(
                    (red > 0.5) != sun || (green / LAMP_GREEN).round() != (lamps as f32).min(LAMP_GREEN.recip()),
                );
            }
        }
        verdict
    }

    fn light_run(&self, pixels: impl Iterator<Item = DVec2>, expected: &mut [Option<Lit>]) {
        let (world, metre, mut trace) = (self.world, self.world.space().metre(), Trace::default());
        let focus = self.rays.camera.focus(&world.statics.bounds());
        let points = pixels.take(expected.len()).map(|pixel| {
            self.cast(pixel, &mut trace);
            let (stop, ray) = (trace.stop().filter(|_| trace.hits.len() == 1)?.at, self.rays.through(pixel));
            let (material, point) = (world.look_up(stop.object).2, ray.at(stop.distance));
            let is_plain = material.surface == Surface::Opaque && material.mirror.is_none() && !material.unlit;
            (is_plain && point.distance(focus) < SUN_REACH * metre)
                .then(|| (stop.object, point, -ray.direction.normalize()))
        });
        let points: Vec<_> = points.collect();
        let around = Bounds::of(points.iter().flatten().map(|&(_, point, _)| point));
        let lamps = world.lights.iter().filter_map(|slot| slot.light);
        let lamps: Vec<_> =
            lamps.filter(|lamp| around.distance_squared(lamp.position) < lamp.range * lamp.range).collect();
        let toward_sun =
            world.environment().sun_direction.as_dvec3().try_normalize().filter(|_| world.layout.has_outdoors);
        for (expected, point) in expected.iter_mut().zip(points) {
            *expected = point.and_then(|(object, point, toward_eye)| {
                let mut reaches = |source| self.reaches(source, point, toward_eye, &mut trace);
                let sun = toward_sun.map_or(Some(false), |way| {
                    reaches(Source {
                        from: point + way * SUN_DEPTH * 0.5 * metre,
                        cell: CellId::OUTDOORS,
                        is_sun: true,
                    })
                })?;
                let shining = lamps.iter().filter(|lamp| shines_toward(lamp, point));
                let lit = shining.map(|lamp| {
                    world
                        .cell_at(lamp.position)
                        .map_or(Some(false), |cell| reaches(Source { from: lamp.position, cell, is_sun: false }))
                });
                Some((object, sun, lit.map(|is_lit| is_lit.map(u32::from)).sum::<Option<u32>>()?))
            });
        }
    }

    /// Whether a ray from a light ends at a point, on the side that the eye sees. `None` if it passes a cutout.
    fn reaches(
        &self,
        Source { from, cell, is_sun }: Source,
        point: DVec3,
        toward_eye: DVec3,
        trace: &mut Trace,
    ) -> Option<bool> {
        let (space, start) = (self.world.space(), Some(cell).filter(|_| !self.world.layout.index.only_culls()));
        // How much further than `to` it goes.
        let mut overshoot = |to: DVec3| {
            self.caster.cast(
                self.world,
                start,
                &Ray::new(from, (to - from).normalize()),
                space.near(),
                &ViewParams { lod_eye: self.view_params.lod_eye, sees_backs: is_sun, ..ViewParams::default() },
                trace,
            );
            let is_clear = trace.hits.iter().all(|hit| !matches!(hit.surface, Surface::Cutout(_)));
            is_clear.then(|| trace.stop().map_or(f64::INFINITY, |stop| stop.at.distance) - from.distance(to))
        };
        let near = NEAR * space.metre();
        Some(overshoot(point)?.abs() <= near && overshoot(point + toward_eye * near)? >= 0.0)
    }
}

fn shines_toward(lamp: &Light, point: DVec3) -> bool {
    let way = point - lamp.position;
    way.length() < lamp.range && lamp.spot.is_none_or(|spot| spot.direction.angle_between(way) < spot.outer)
}
