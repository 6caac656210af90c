//! Judges each pixel of a drawn frame by the ray caster.

use glam::{DMat3, DVec2, DVec3};

use super::caster::{Caster, Hit, Standing, Trace};
use crate::geometry::{Ray, polygon};
use crate::jobs::Workers;
use crate::render::Capture;
use crate::visibility::{Camera, Lens, root_of};
use crate::world::{CellId, ObjectId, Surface, World};

/// Depths that differ by less than this share agree, as those of surfaces in one plane do.
const DEPTH_TOLERANCE: f64 = 2e-3;
/// An occluded object that is deeper than a pixel by no more than this share is lost there.
const SAME_DEPTH: f64 = 1e-4;
/// How far, in pixels, a rasteriser may move an edge by snapping and clipping. A pixel that
/// disagrees is cast again on rings of these sizes.
const EDGE_RINGS: [f64; 3] = [1.0 / 128.0, 1.0 / 32.0, 1.0 / 12.0];

/// What the ray rule makes of one pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PixelVerdict {
    /// It shows what it should.
    Right,
    /// Its ray left a room by neither a surface nor a portal, or a found room by a seam under
    /// 0.1 mm wide. That is the level's fault.
    Leak,
    /// It may show part of one room that pokes into another. That is the level's fault too.
    Stray,
    /// Its ray meets this object, which was culled.
    Lost(ObjectId),
    /// Nothing that its ray meets was culled, yet it shows something else.
    Wrong,
}

impl PixelVerdict {
    /// Whether the renderer is at fault.
    pub fn is_error(self) -> bool {
        matches!(self, Self::Lost(_) | Self::Wrong)
    }
}

/// What the ray rule makes of one camera's picture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// One for each of the camera's pixels, top row first. That of a pixel with several samples
    /// is its worst sample's.
    pub pixels: Vec<PixelVerdict>,
    /// The eye's cell. From none, the picture was compared with all culling off.
    pub eye_cell: Option<CellId>,
    /// The objects that show in at least one pixel, blended ones included, in the order of their ids.
    pub shown: Vec<ObjectId>,
}

impl Verdict {
    /// How many pixels the renderer got wrong.
    pub fn errors(&self) -> usize {
        self.pixels.iter().filter(|pixel| pixel.is_error()).count()
    }
}

/// Checks drawn frames against the ray rule, with a ray caster on the CPU that shares no code
/// with the floods, the cone test or the shaders.
///
/// It indexes the world once, and again whenever that changes.
#[derive(Debug)]
pub struct Verifier {
    workers: Workers,
    caster: Caster,
}

struct Judge<'a> {
    world: &'a World,
    caster: &'a Caster,
    lens: Lens,
    root: Option<CellId>,
    drawn: &'a [ObjectId],
    occluded: &'a [ObjectId],
}

/// What a pixel of the frame shows.
#[derive(Clone, Copy)]
struct Shown {
    object: Option<ObjectId>,
    depth: f64,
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
        let judge = Judge { world, caster: &self.caster, root: root_of(&world.layout, &lens), lens, drawn, occluded };
        let ([width, height], [left, top]) =
            (camera.size.map(|side| side as usize), camera.offset.map(|side| side as usize));
        let mut pixels = vec![PixelVerdict::Right; width * height];
        let mut shown = vec![Vec::new(); height];
        self.workers.for_each(pixels.chunks_mut(width).zip(&mut shown).enumerate(), |(y, (verdicts, shown))| {
            let (mut trace, first) = (Trace::default(), (top + y) * capture.size()[0] as usize + left);
            for (x, verdict) in verdicts.iter_mut().enumerate() {
                for (layer, &offset) in capture.layers.iter().zip(capture.samples.offsets()) {
                    let sample = Shown { object: layer.objects[first + x], depth: layer.depths[first + x].into() };
                    let own = judge.pixel(DVec2::new(x as f64, y as f64) + DVec2::from(offset), sample, &mut trace);
                    if *verdict == PixelVerdict::Right || own.is_error() && !verdict.is_error() {
                        *verdict = own;
                    }
                    let through = trace.hits.iter().filter(|hit| {
                        hit.surface.is_blended()
                            && hit.at.distance <= sample.depth
                            && drawn.binary_search(&hit.at.object).is_ok()
                    });
                    shown.extend(through.map(|hit| hit.at.object).chain(sample.object));
                }
            }
            shown.sort_unstable();
            shown.dedup();
        });
        let mut shown = shown.concat();
        shown.sort_unstable();
        shown.dedup();
        Verdict { pixels, eye_cell: judge.root, shown }
    }
}

impl Judge<'_> {
    /// Distances along it are depths.
    fn ray(&self, pixel: DVec2) -> Ray {
        let lens = &self.lens;
        let ([left, right, bottom, top], [width, height]) = (lens.window, lens.camera.size.map(f64::from));
        let aside = lens.right * (left + (right - left) * (pixel.x + 0.5) / width)
            + lens.up * (top + (bottom - top) * (pixel.y + 0.5) / height);
        if lens.is_parallel {
            Ray::new(lens.eye() + aside, lens.forward)
        } else {
            Ray::new(lens.eye(), lens.forward + aside)
        }
    }

    fn facing(&self) -> DMat3 {
        DMat3::from_cols(self.lens.right, self.lens.up, -self.lens.forward)
    }

    fn cast(&self, pixel: DVec2, trace: &mut Trace) {
        self.cast_ray(&self.ray(pixel), trace);
    }

    /// Found cells must change nothing, so there the ray ignores them and meets everything.
    fn cast_ray(&self, ray: &Ray, trace: &mut Trace) {
        let start = self.root.filter(|_| !self.world.layout.is_found);
        self.caster.cast(self.world, start, ray, self.lens.space.near(), self.facing(), trace);
    }

    /// Whether the ray got as far as `depth` only through a seam that the cell finder takes for
    /// rounding: on both sides of it, and as near as that, something that was drawn is in the way.
    fn slips_through_seam(&self, pixel: DVec2, depth: f64) -> bool {
        let (ray, mut trace) = (self.ray(pixel), Trace::default());
        let (across, down) = ray.direction.normalize().any_orthonormal_pair();
        let mut is_stopped = |aside: DVec3| {
            self.cast_ray(&Ray::new(ray.origin + aside * 2.0 * self.lens.space.slack(), ray.direction), &mut trace);
            trace.stop().is_some_and(|hit| hit.at.distance < depth && self.drawn.binary_search(&hit.at.object).is_ok())
        };
        [across, down, across + down, across - down].into_iter().any(|aside| is_stopped(aside) && is_stopped(-aside))
    }

    /// Whether the ray starts in a wall, or so near one that the near plane cuts it away. What it
    /// then sees behind the wall is no fault of the level's.
    fn starts_at_wall(&self, pixel: DVec2) -> bool {
        let (ray, reach, mut trace) = (self.ray(pixel), 2.0 * self.lens.space.near(), Trace::default());
        let ways = DVec3::AXES.into_iter().chain([ray.direction]).flat_map(|way| [way, -way]);
        // From outside in, since a wall shows only its front.
        ways.map(|way| Ray::new(ray.origin - way * reach, way)).any(|probe| {
            self.caster.cast(self.world, None, &probe, 0.0, self.facing(), &mut trace);
            trace.stop().is_some_and(|wall| wall.at.distance <= 2.0 * reach)
        })
    }

    fn pixel(&self, pixel: DVec2, shown: Shown, trace: &mut Trace) -> PixelVerdict {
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
            return if is_seam { PixelVerdict::Leak } else { PixelVerdict::Lost(lost.at.object) };
        }
        if let Some(room) = trace.leaks_from {
            // A room that is not loaded has no walls yet.
            if !self.world.loaded[room.index()] || self.starts_at_wall(pixel) {
                PixelVerdict::Right
            } else {
                PixelVerdict::Leak
            }
        } else if !shown.fits(trace) && !self.is_rounding(pixel, shown, trace) {
            PixelVerdict::Wrong
        } else if trace.hits.iter().any(|hit| hit.standing == Standing::Stray) {
            PixelVerdict::Stray
        } else {
            PixelVerdict::Right
        }
    }

    /// Whether a rasteriser may fairly disagree with a ray here.
    fn is_rounding(&self, pixel: DVec2, shown: Shown, trace: &Trace) -> bool {
        let near = self.lens.space.near();
        let mut depths = trace.stop().map(|hit| hit.at.distance).into_iter().chain([shown.depth]);
        depths.any(|depth| (depth - near).abs() <= near * DEPTH_TOLERANCE)
            || self.is_on_edge(pixel, shown, trace)
            || self.is_sliver(pixel, shown)
            || self.is_in_doorway(pixel, shown)
    }

    /// Whether the ray runs along an aperture from the eye to the shown point, and so is both indoors
    /// and outdoors, to within rounding.
    fn is_in_doorway(&self, pixel: DVec2, shown: Shown) -> bool {
        let (layout, ray, rounding) = (&*self.world.layout, self.ray(pixel), self.lens.space.rounding());
        let mut is_in = false;
        let consider = |row: usize| {
            is_in |= layout.portals.is_aperture(row)
                && layout.portals.is_within(row, ray.origin, rounding)
                && layout.portals.planes[row].distance(ray.at(shown.depth)).abs() <= 2.0 * rounding;
        };
        if let Some(root) = self.root {
            layout.visit_portals(root, |building| ray.enters(building, f64::INFINITY).is_some(), consider);
        }
        is_in
    }

    /// Whether the shown object has a triangle that is seen edge-on just here. No ray meets such a
    /// triangle, but snapping its corners can give it the area to cover a pixel.
    fn is_sliver(&self, pixel: DVec2, shown: Shown) -> bool {
        let Some(row) = shown.object.map(|object| self.world.look_up(object).0) else { return false };
        let (transform, mut in_front) = (row.affine(), Vec::new());
        self.world.stills.meshes().triangles(row.part).any(|corners| {
            let corners =
                corners.map(|corner| self.lens.homogeneous(transform.transform_point3(corner) - self.lens.eye()));
            polygon::clip(&corners, &mut in_front, |corner| corner.z - self.lens.space.near());
            let on_screen: Vec<_> =
                in_front.iter().map(|corner| DVec3::new(corner.x, corner.y, 0.0) / corner.w).collect();
            let length = polygon::edges(&on_screen).map(|(a, b)| a.distance(b)).fold(0.0, f64::max);
            polygon::area_vector(&on_screen).length() <= length * EDGE_RINGS[1]
                && polygon::distance_to_rim(&on_screen, pixel.extend(0.0)) <= EDGE_RINGS[0]
        })
    }

    /// Whether a ray a hair to one side agrees with the frame or ends on another triangle. The
    /// rasteriser then chose fairly between the two, or fell through the seam between them.
    fn is_on_edge(&self, pixel: DVec2, shown: Shown, centre: &Trace) -> bool {
        let triangle = |trace: &Trace| trace.stop().map(|hit| (hit.at.object, hit.at.triangle));
        let around = |radius: f64| {
            (0..8).map(move |eighth| DVec2::from_angle(f64::from(eighth) * std::f64::consts::FRAC_PI_4 + 0.1) * radius)
        };
        // On a grazed surface the depth changes so fast that the ray which agrees lies between two.
        let is_deeper = |trace: &Trace| {
            trace.stop().filter(|hit| Some(hit.at.object) == shown.object).map(|hit| hit.at.distance > shown.depth)
        };
        let mut trace = Trace::default();
        EDGE_RINGS.into_iter().flat_map(around).any(|offset| {
            self.cast(pixel + offset, &mut trace);
            shown.fits(&trace) || triangle(&trace) != triangle(centre) || is_deeper(&trace) != is_deeper(centre)
        })
    }
}

impl Shown {
    /// The caster does not read textures, so a cutout may be there or not. So may what is at the
    /// level's fault.
    fn fits(self, trace: &Trace) -> bool {
        let is_as_deep = |hit: &Hit| (self.depth - hit.at.distance).abs() <= hit.at.distance * DEPTH_TOLERANCE;
        // Sky has no depth in a capture.
        let is_shown = |hit: &Hit| {
            is_as_deep(hit) || (hit.surface == Surface::Sky && self.object.is_some() && self.depth.is_infinite())
        };
        trace.hits.iter().any(|hit| !hit.surface.is_blended() && is_shown(hit))
            || (self.object.is_none() && trace.stop().is_none())
    }
}
