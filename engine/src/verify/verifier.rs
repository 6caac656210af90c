//! Judges each pixel of a drawn frame by the ray caster.

use std::collections::BTreeMap;

use glam::DVec2;

use super::camera_rays::CameraRays;
use super::caster::{Caster, Trace};
use super::eye_cell::eye_cell;
use super::judge::Judge;
use super::mirrors::Reflected;
use super::shadows::ShadowVerdict;
use super::verdict::{Excuse, PixelVerdict, Verdict};
use crate::jobs::Workers;
use crate::render::Capture;
use crate::visibility::Camera;
use crate::world::{ObjectId, ViewParams, World};

/// Checks drawn frames against the ray rule, with a ray caster on the CPU that shares no code
/// with the floods, the cone test or the shaders. It works out the eye's cell for itself, and takes
/// a cell that [`Camera::in_cell`] states if the eye can be in it.
///
/// It indexes the world once, and again whenever that changes.
///
/// ```
/// use viewcone::{Frame, Gpu, Level, Renderer, Verifier};
///
/// let (level, mut renderer) = (Level::generate("offices,cells=4")?, Renderer::new(&Gpu::open()?)?);
/// let mut frame = Frame::default();
/// let mut verifier = Verifier::new(frame.workers().clone());
/// for probe in level.probes(3, 0) {
///     let cameras = [probe.camera([64, 36])];
///     let capture = frame.capture(level.world(), &cameras, &mut renderer)?;
///     assert_eq!(verifier.verify(level.world(), &cameras, &capture)[0].errors(), 0);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
        let first = capture.traced.len() - capture.reflections.len();
        let judges = (first..).zip(&capture.reflections).map(|(view, reflection)| Judge {
            root: world.mirrors.shown.get(reflection.mirror).first().copied(),
            clip_plane: Some(world.mirrors.list[reflection.mirror as usize].clip_plane(&world.layout)),
            ..self.judge(world, &reflection.camera, capture, view)
        });
        let reflected = Reflected { capture, judges: judges.collect() };
        let verify =
            |(view, camera)| self.verify_camera(view, &self.camera_judge(world, camera, capture, view), &reflected);
        cameras.iter().enumerate().map(verify).collect()
    }

    /// Compares a camera's shadows with rays from each light. The capture must have been drawn with
    /// shadows, by [`Shading::Shadows`](crate::Shading::Shadows).
    ///
    /// # Panics
    ///
    /// If the camera's picture lies outside the capture.
    pub fn verify_shadows(&mut self, world: &World, camera: &Camera, capture: &Capture) -> ShadowVerdict {
        puffin::profile_function!();
        self.caster.follow(world);
        self.camera_judge(world, camera, capture, 0).shadows(capture, &self.workers)
    }

    fn camera_judge<'a>(&'a self, world: &'a World, camera: &Camera, capture: &'a Capture, view: usize) -> Judge<'a> {
        let (judge, drawn_from) = (self.judge(world, camera, capture, view), capture.eye_cell(view));
        Judge { root: eye_cell(&world.layout, &judge.rays, drawn_from), ..judge }
    }

    /// One whose rays start in no cell.
    fn judge<'a>(&'a self, world: &'a World, camera: &Camera, capture: &'a Capture, view: usize) -> Judge<'a> {
        let rays = CameraRays::new(camera, world.space());
        Judge {
            world,
            caster: &self.caster,
            root: None,
            clip_plane: None,
            view_params: ViewParams {
                facing: rays.axes,
                eye: if rays.is_parallel { rays.axes.z_axis.extend(0.0) } else { camera.eye.extend(1.0) },
                lod_eye: capture.picks_lod.then_some(camera.eye),
                sees_backs: false,
            },
            rays,
            drawn: capture.drawn(view),
            occluded: capture.occluded(view),
        }
    }

    fn verify_camera(&self, view: usize, judge: &Judge, reflected: &Reflected) -> Verdict {
        let (capture, drawn, Camera { size, offset: [left, top], .. }) =
            (reflected.capture, judge.drawn, judge.rays.camera);
        let [width, height] = size.map(|side| side as usize);
        let mut pixels = vec![PixelVerdict::Right; width * height];
        let mut rows = vec![Row::default(); height];
        self.workers.for_each(pixels.chunks_mut(width).zip(&mut rows).enumerate(), |(y, (verdicts, row))| {
            let mut trace = Trace::default();
            for (pixel @ [x, y], verdict) in (0..).map(|x| [x, y as u32]).zip(verdicts) {
                for (at, &offset) in capture.samples.offsets().iter().enumerate() {
                    let sample = capture.shown(at, [left + x, top + y]);
                    let mut own = judge.pixel(DVec2::new(x.into(), y.into()) + DVec2::from(offset), sample, &mut trace);
                    if own == Ok(None) {
                        own = reflected.follow((view, judge), (pixel, at), sample);
                    }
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
