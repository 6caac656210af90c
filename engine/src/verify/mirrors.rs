//! Follows a pixel's ray on through the mirrors that it meets.

use glam::DVec2;

use super::caster::Trace;
use super::eye_cell::leaf_cell;
use super::judge::{Judge, Shown};
use super::verdict::{Excuse, PixelVerdict};
use crate::geometry::Ray;
use crate::render::Capture;
use crate::visibility::MOST_REPEATS;

/// How far, in its own lengths, a reflection's ray may be from the one that the mirror makes.
const SAME_RAY: f64 = 1e-5;

/// The judges of a frame's reflections.
pub(super) struct Reflected<'a> {
    pub(super) capture: &'a Capture,
    pub(super) judges: Vec<Judge<'a>>,
}

impl Reflected<'_> {
    /// Judges what one sample shows in the mirror that it shows, if it does, and so on.
    pub(super) fn follow<'a>(
        &'a self,
        (mut view, mut judge): (usize, &'a Judge),
        (mut pixel, sample): ([u32; 2], usize),
        mut shown: Shown,
    ) -> Result<Option<Excuse>, PixelVerdict> {
        let (capture, world, mut trace) = (self.capture, judge.world, Trace::default());
        for atlas in 0..MOST_REPEATS as usize {
            let Some((object, mirror)) =
                shown.object.and_then(|object| Some((object, world.look_up(object).2.mirror?)))
            else {
                break;
            };
            let Some(at) = capture.reflections.iter().position(|found| (found.parent, found.mirror) == (view, mirror))
            else {
                let may_be_blank =
                    capture.crowded_out.contains(&(view, mirror)) || world.mirrors.shown.get(mirror).is_empty();
                return if may_be_blank { Ok(None) } else { Err(PixelVerdict::Lost(object)) };
            };
            let (reflection, centre) = (&capture.reflections[at], |pixel: [u32; 2]| DVec2::from(pixel.map(f64::from)));
            let (ray, transform) = (judge.rays.through(centre(pixel)), world.mirrors.list[mirror as usize].transform);
            let expected = Ray::new(transform.transform_point3(ray.origin), transform.transform_vector3(ray.direction));
            (view, judge) = (capture.traced.len() - capture.reflections.len() + at, &self.judges[at]);
            pixel = reflection.pixel(pixel).ok_or(PixelVerdict::Wrong)?;
            let ray = judge.rays.through(centre(pixel));
            if (ray.origin.distance(expected.origin) / world.space().metre())
                .max(ray.direction.distance(expected.direction))
                > SAME_RAY
            {
                return Err(PixelVerdict::Wrong);
            }
            let place = centre(pixel) + DVec2::from(capture.samples.offsets()[sample]);
            let ray = judge.rays.through(place);
            if world.layout.index.bsp().is_some_and(|tree| leaf_cell(tree, ray.at(judge.entry(&ray))).is_none()) {
                // It leads into solid rock.
                return Err(PixelVerdict::Leak);
            }
            shown = capture.reflection_atlases[atlas]
                .shown(sample, [0, 1].map(|axis| reflection.camera.offset[axis] + pixel[axis]));
            if let Some(excuse) = judge.pixel(place, shown, &mut trace)? {
                return Ok(Some(excuse));
            }
        }
        Ok(None)
    }
}

impl Capture {
    pub(super) fn shown(&self, sample: usize, [x, y]: [u32; 2]) -> Shown {
        let (layer, at) = (&self.layers[sample], y as usize * self.size()[0] as usize + x as usize);
        Shown { object: layer.objects[at], depth: layer.depths[at].into() }
    }
}
