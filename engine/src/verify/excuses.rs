//! Where a rasteriser may fairly disagree with a ray. Each excuse has a test that needs it.

use glam::{DVec2, DVec3};

use super::caster::Trace;
use super::judge::{DEPTH_TOLERANCE, Judge, Shown};
use super::verdict::Excuse;
use crate::geometry::{Ray, polygon};

/// How far, in pixels, a rasteriser may move an edge by snapping and clipping. A pixel that
/// disagrees is cast again on rings of these sizes.
const EDGE_RINGS: [f64; 3] = [1.0 / 128.0, 1.0 / 32.0, 1.0 / 12.0];

impl Judge<'_> {
    /// For a pixel that does not show what its ray meets.
    pub(super) fn excuse(&self, pixel: DVec2, shown: Shown, trace: &Trace) -> Option<Excuse> {
        let near = self.world.space().near();
        let mut depths = trace.stop().map(|hit| hit.at.distance).into_iter().chain([shown.depth]);
        (self.is_on_edge(pixel, shown, trace).then_some(Excuse::Edge))
            .or_else(|| self.is_sliver(pixel, shown).then_some(Excuse::Sliver))
            .or_else(|| depths.any(|depth| (depth - near).abs() <= near * DEPTH_TOLERANCE).then_some(Excuse::NearPlane))
            .or_else(|| self.is_in_doorway(pixel, shown).then_some(Excuse::Doorway))
    }

    /// Whether the ray got as far as `depth` only through a seam that the cell finder takes for
    /// rounding: on both sides of it, and as near as that, something that was drawn is in the way.
    pub(super) fn slips_through_seam(&self, pixel: DVec2, depth: f64) -> bool {
        let (ray, mut trace) = (self.rays.through(pixel), Trace::default());
        let (across, down) = ray.direction.normalize().any_orthonormal_pair();
        let mut is_stopped = |aside: DVec3| {
            self.cast_ray(&Ray::new(ray.origin + aside * 2.0 * self.world.space().slack(), ray.direction), &mut trace);
            trace.stop().is_some_and(|hit| hit.at.distance < depth && self.drawn.binary_search(&hit.at.object).is_ok())
        };
        [across, down, across + down, across - down].into_iter().any(|aside| is_stopped(aside) && is_stopped(-aside))
    }

    /// Whether the ray starts in a wall, or so near one that the near plane cuts it away. What it
    /// then sees behind the wall is no fault of the level's.
    pub(super) fn starts_at_wall(&self, pixel: DVec2) -> bool {
        let (ray, reach, mut trace) = (self.rays.through(pixel), 2.0 * self.world.space().near(), Trace::default());
        let ways = DVec3::AXES.into_iter().chain([ray.direction]).flat_map(|way| [way, -way]);
        // From outside in, since a wall shows only its front.
        ways.map(|way| Ray::new(ray.origin - way * reach, way)).any(|probe| {
            self.caster.cast(self.world, None, &probe, 0.0, &self.view_params, &mut trace);
            trace.stop().is_some_and(|wall| wall.at.distance <= 2.0 * reach)
        })
    }

    /// Whether the ray runs along an aperture from the eye to the shown point, and so is on both its
    /// sides, to within rounding.
    fn is_in_doorway(&self, pixel: DVec2, shown: Shown) -> bool {
        let (layout, ray, rounding) = (&*self.world.layout, self.rays.through(pixel), self.world.space().rounding());
        let mut is_in = false;
        let consider = |row: usize| {
            is_in |= layout.is_aperture(row)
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
        self.world.statics.meshes().triangles(self.world.select_lod(row, self.view_params.lod_eye)).any(|corners| {
            let corners = corners.map(|corner| self.rays.to_view_space(transform.transform_point3(corner)));
            polygon::clip(&corners, &mut in_front, |corner| -corner.z - self.world.space().near());
            let on_screen: Vec<_> = in_front.iter().map(|&corner| self.rays.pixel_of(corner).extend(0.0)).collect();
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
