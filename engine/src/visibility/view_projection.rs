//! A camera worked out for one world: its axes, and the map from points to pixels.

use glam::{DVec2, DVec3, DVec4, Vec4Swizzles};
use wide::f32x4;

use super::octagon::{DIRECTIONS, Octagon, lane_length, larger};
use super::{Camera, Projection};
use crate::geometry::{Bounds, polygon, prism};
use crate::world::{CellId, Layout, PortalFit, Space};

/// How far from a view, in pixels, a sample still counts as in it. Rasterisers snap vertices to
/// 1/256 of a pixel and the flood's `f32` is finer yet, so this is generous.
const SAMPLE_MARGIN: f32 = 0.125;

fn sample_margin(camera: &Camera) -> f32 {
    SAMPLE_MARGIN + if camera.multisampled { 0.5 } else { 0.0 }
}

/// Points are relative to the eye. Pixel coordinates run right and down, and are whole numbers
/// at the pixels' centres.
///
/// A point in homogeneous form is a `DVec4` of x, y, depth and w.
#[derive(Clone, Debug)]
pub(crate) struct ViewProjection {
    pub(crate) camera: Camera,
    pub(crate) space: Space,
    pub(crate) right: DVec3,
    pub(crate) up: DVec3,
    pub(crate) forward: DVec3,
    pub(crate) is_parallel: bool,
    /// The picture's left, right, bottom and top at a depth of 1.
    pub(crate) window: [f64; 4],
    pub(super) screen: Octagon,
    pub(super) margin: f32,
    /// The part of that which allows for a found portal's slack at a depth of 1, and is less further off. Else infinite.
    slack_margin: f32,

    /// The rows that give x, y and w.
    rows: [DVec4; 3],
    /// For a point's x, y, z and 1, what each adds to the eight extents before they are divided.
    lanes: [[f32; 8]; 4],
}

/// A corner further from the eye than this many times its depth is too far off screen for `f32`,
/// and would make a loose bound besides.
const STEEPEST: f32 = 32.0;

/// The same projection in `f32`, for the portals that lie well before the eye, which most do.
#[derive(Clone, Debug)]
pub(super) struct QuickProjection {
    eye: (glam::Vec3A, glam::Vec3A),
    /// Multiplied with a rough plane, how far the eye is on its owner's side.
    probe: glam::Vec4,
    /// Within this much of a rough plane, only the true one can tell.
    doubt: f32,
    /// For each of x, y and depth, its four coefficients in every lane.
    rows: [[f32x4; 4]; 3],
    is_parallel: bool,
    screen: Octagon,
    margin: f32,
    sample_margin: f32,
    slack_margin: f32,
}

impl QuickProjection {
    pub(super) fn new(projection: &ViewProjection) -> Self {
        let (coarse, fine) = projection.split_eye();
        let error = |size: f64| (size * 8.0 * f64::from(f32::EPSILON)) as f32;
        let (probe, doubt) = if projection.is_parallel {
            ((-projection.forward).as_vec3().extend(0.0), error(1.0))
        } else {
            (coarse.extend(1.0), projection.space.rounding() as f32 + error(projection.eye().abs().element_sum()))
        };
        let [x, y, _] = projection.rows;
        let rows = [x, y, projection.forward.extend(0.0)].map(|row| row.as_vec4().to_array().map(f32x4::splat));
        Self {
            eye: (coarse.into(), fine.into()),
            probe,
            doubt,
            rows,
            is_parallel: projection.is_parallel,
            screen: projection.screen,
            margin: projection.margin,
            sample_margin: projection.sample_margin(),
            slack_margin: projection.slack_margin,
        }
    }

    /// False only if [`ViewProjection::faces`] is.
    #[inline(always)]
    pub(super) fn may_face(&self, rough_plane: glam::Vec4) -> bool {
        rough_plane.dot(self.probe) >= -self.doubt
    }

    /// As [`ViewProjection::bound_portal`], with four corners at once. `None` where it cannot be sure.
    /// Only portals that are `FITTED` pay for prisms.
    #[inline(always)]
    pub(super) fn bound_portal<const FITTED: bool>(&self, layout: &Layout, row: usize) -> Option<Octagon> {
        let outline = &layout.portals.outlines[row];
        let anchor = glam::Vec3A::from(outline.anchor) - self.eye.0 - self.eye.1;
        let ring = |middle: glam::Vec3A| {
            let [x, y, z] = std::array::from_fn(|axis| outline.corners[axis] + middle[axis]);
            self.rows.each_ref().map(|row| (row[0] * x + row[1] * y) + (row[2] * z + row[3]))
        };
        let furthest = anchor.abs().element_sum() + outline.radius;
        let Some(extrusion) = layout.portals.extrusions.get(row).filter(|own| FITTED && own.spread > 0.0) else {
            return self.bound_rings([ring(anchor)], furthest, FITTED);
        };
        let offset = glam::Vec3A::from(extrusion.offset);
        let depth = offset.abs().element_sum();
        let behind = offset.dot(anchor - offset) - extrusion.spread * (anchor.length() + outline.radius + depth);
        if behind > self.doubt * depth && !self.is_parallel {
            return Some(Octagon::EMPTY);
        }
        self.bound_rings([ring(anchor + offset), ring(anchor - offset)], furthest + depth, true)
    }

    /// Each ring has the x, y and depth of four corners, none of which is further from the eye than `furthest`.
    #[inline(always)]
    fn bound_rings<const N: usize>(&self, rings: [[f32x4; 3]; N], furthest: f32, is_fitted: bool) -> Option<Octagon> {
        let reach = f32x4::splat(furthest / STEEPEST + self.doubt);
        if !rings.iter().all(|[.., depths]| depths.simd_gt(reach).all()) {
            return self.is_off_screen(&rings, reach).then_some(Octagon::EMPTY);
        }
        let extents = rings.map(|[x, y, depths]| {
            let scale = if self.is_parallel { f32x4::ONE } else { f32x4::ONE / depths };
            let (x, y) = (x * scale, y * scale);
            let [a, b, c, d] = f32x4::transpose([x, y, x + y, x - y]);
            [a.fast_max(b).fast_max(c.fast_max(d)), -a.fast_min(b).fast_min(c.fast_min(d))]
        });
        let extents = extents[1..].iter().fold(extents[0], |all, own| [0, 1].map(|at| all[at].fast_max(own[at])));
        let mut margin = self.margin;
        if is_fitted {
            let nearest = rings.iter().flat_map(|[.., depths]| depths.to_array()).fold(f32::MAX, f32::min);
            margin = margin.min(self.sample_margin + self.slack_margin / nearest);
        }
        Some(Octagon::from_extents(bytemuck::cast(extents), margin).intersection(self.screen))
    }

    /// Whether all the corners are well behind the eye, or beyond one side of the frustum. Most portals that reach
    /// past the eye are, and clipping one costs many times as much.
    #[inline(always)]
    fn is_off_screen(&self, rings: &[[f32x4; 3]], reach: f32x4) -> bool {
        let are_behind =
            |side: &dyn Fn(&[f32x4; 3]) -> f32x4| rings.iter().all(|ring| side(ring).simd_lt(-reach).all());
        let (last, spare) = (self.screen.extents(), 1.0 + self.margin);
        let is_beside = |axis: usize| {
            are_behind(&|ring| ring[axis] + ring[2] * spare)
                || are_behind(&|ring| ring[2] * (f32::from(last[axis]) + spare) - ring[axis])
        };
        are_behind(&|ring| ring[2]) || !self.is_parallel && (is_beside(0) || is_beside(1))
    }
}

/// Two polygons to clip back and forth between.
#[derive(Debug, Default)]
pub(super) struct Clipper {
    pub(super) corners: Vec<DVec4>,
    spare: Vec<DVec4>,
}

impl Clipper {
    #[inline]
    pub(super) fn clip(&mut self, distance: impl Fn(DVec4) -> f64) {
        if self.corners.iter().any(|&corner| distance(corner) < 0.0) {
            polygon::clip(&self.corners, &mut self.spare, distance);
            std::mem::swap(&mut self.corners, &mut self.spare);
        }
    }

    /// Keeps the side of a screen line `ax + by + c` where it is not negative.
    #[inline]
    pub(super) fn clip_to_line(&mut self, line: DVec3) {
        self.clip(|corner| corner.xyw().dot(line));
    }

    #[inline]
    pub(super) fn pixels(&self) -> impl Iterator<Item = DVec2> {
        self.corners.iter().map(|corner| corner.xy() / corner.w)
    }
}

impl ViewProjection {
    pub(crate) fn new(camera: &Camera, space: Space) -> Self {
        let forward = (camera.look - camera.eye).normalize();
        // Looking straight up or down, x is to the right.
        let candidates = [camera.up.unwrap_or(space.up()), space.up()].map(|up| forward.cross(up));
        let right = candidates.into_iter().find(|right| right.length() > 1e-9).map_or(DVec3::X, DVec3::normalize);
        let up = right.cross(forward);

        let [width, height] = camera.size.map(f64::from);
        let symmetric = |top: f64| [-top * width / height, top * width / height, -top, top];
        let (is_parallel, window) = match camera.projection {
            Projection::Perspective { fov } => (false, symmetric((fov.to_radians() * 0.5).tan())),
            Projection::Asymmetric { left, right, bottom, top } => (false, [left, right, bottom, top]),
            Projection::Orthographic { height } => (true, symmetric(height * 0.5)),
        };
        let [left_edge, right_edge, bottom_edge, top_edge] = window;
        let w = if is_parallel { DVec4::W } else { forward.extend(0.0) };
        let x = (right.extend(0.0) - w * left_edge) * (width / (right_edge - left_edge)) - w * 0.5;
        let y = (w * top_edge - up.extend(0.0)) * (height / (top_edge - bottom_edge)) - w * 0.5;
        let lane = |axis: usize, at: usize| {
            (x[axis] * f64::from(DIRECTIONS[0][at]) + y[axis] * f64::from(DIRECTIONS[1][at])) as f32
        };
        Self {
            camera: *camera,
            space: space.with_near(camera.near),
            right,
            up,
            forward,
            is_parallel,
            window,
            screen: Octagon::screen(camera.size),
            margin: sample_margin(camera),
            slack_margin: f32::INFINITY,

            rows: [x, y, w],
            lanes: std::array::from_fn(|axis| std::array::from_fn(|at| lane(axis, at))),
        }
    }

    /// A projection whose margin allows for a found portal's lying a slack off the triangles round it.
    /// No ray starts nearer than the near plane, where that is the most pixels.
    pub(super) fn for_flood(camera: &Camera, layout: &Layout) -> Self {
        let mut projection = Self::new(camera, layout.space);
        if layout.index.has_fitted_portals() {
            let [left, right, bottom, top] = projection.window;
            let density = (f64::from(camera.size[0]) / (right - left)).max(f64::from(camera.size[1]) / (top - bottom));
            let furthest = projection.window.into_iter().map(f64::abs).fold(0.0, f64::max);
            let nearness = if projection.is_parallel { 1.0 } else { furthest.hypot(1.0) / projection.space.near() };
            projection.margin += (layout.space.slack() * density * nearness).min(Camera::MAX_SIZE.into()) as f32;
            if !projection.is_parallel {
                projection.slack_margin = (layout.space.slack() * density * furthest.hypot(1.0)) as f32;
            }
        }
        projection
    }

    /// The margin for a portal with these corners.
    #[inline]
    pub(super) fn margin_for(&self, corners: &[DVec4]) -> f32 {
        if self.slack_margin == f32::INFINITY {
            return self.margin;
        }
        let nearest = corners.iter().map(|corner| corner.z).fold(f64::MAX, f64::min);
        self.margin.min(self.sample_margin() + self.slack_margin / nearest as f32)
    }

    /// Replaces `roots` with the cells that rays start in, the eye's first. Found cells change no
    /// picture, so where the near plane cuts a wall away, what lies behind it must show.
    pub(super) fn find_roots(&self, layout: &Layout, eye_cell: CellId, roots: &mut Vec<CellId>) {
        roots.clear();
        roots.push(eye_cell);
        if layout.index.only_culls() {
            let [corner, right, opposite, above] = self.corners_at(self.space.near());
            let axes = glam::DMat3::from_cols(right - corner, above - corner, DVec3::ZERO) * 0.5;
            let near_plane = crate::geometry::Convex::Box { centre: self.eye() + corner.midpoint(opposite), axes };
            layout.cells_touching(near_plane, self.space.rounding(), roots);
        }
    }

    #[inline]
    pub(crate) fn eye(&self) -> DVec3 {
        self.camera.eye
    }

    /// The eye as the sum of two `f32` points, the second what rounding took from the first.
    #[inline]
    pub(crate) fn split_eye(&self) -> (glam::Vec3, glam::Vec3) {
        let coarse = self.eye().as_vec3();
        (coarse, (self.eye() - coarse.as_dvec3()).as_vec3())
    }

    #[inline]
    pub(crate) fn homogeneous(&self, relative: DVec3) -> DVec4 {
        let [x, y, w] = self.rows.map(|row| row.dot(relative.extend(1.0)));
        DVec4::new(x, y, self.forward.dot(relative), w)
    }

    /// The picture's corners at a depth, relative to the eye.
    pub(crate) fn corners_at(&self, depth: f64) -> [DVec3; 4] {
        let [left, right, bottom, top] = self.window.map(|edge| if self.is_parallel { edge } else { edge * depth });
        [(left, bottom), (right, bottom), (right, top), (left, top)]
            .map(|(x, y)| self.right * x + self.up * y + self.forward * depth)
    }

    /// Whether rays can cross the portal from its owner's side, to within rounding.
    #[inline(always)]
    pub(super) fn faces(&self, layout: &Layout, row: usize) -> bool {
        let plane = &layout.portals.planes[row];
        let Some(&PortalFit { depth, spread, .. }) = layout.portals.fits.get(row) else {
            return match self.is_parallel {
                true => plane.normal.dot(self.forward) < 0.0,
                false => plane.distance(self.eye()) >= -self.space.rounding(),
            };
        };
        if self.is_parallel {
            return plane.normal.dot(self.forward) < spread || spread == 1.0;
        }
        let behind = -plane.distance(self.eye()) - depth - self.space.rounding();
        let is_aslant = |corner: &DVec3| behind <= spread * (corner.distance(self.eye()) + depth);
        behind <= 0.0 || spread > 0.0 && layout.portals.polygon(row).iter().any(is_aslant)
    }

    /// Whether the eye is in the portal, where its projection collapses.
    #[inline(always)]
    pub(super) fn stands_in(&self, layout: &Layout, row: usize) -> bool {
        !self.is_parallel && layout.portals.is_within(row, self.eye(), self.space.rounding())
    }

    /// Fills `clipper` with the part of a polygon that is before the eye. It is not cut at the
    /// near plane: an opening nearer than that is still looked through.
    #[inline]
    pub(super) fn project(&self, corners: &[DVec3], clipper: &mut Clipper) {
        clipper.corners.clear();
        clipper.corners.extend(corners.iter().map(|&corner| self.homogeneous(corner - self.eye())));
        self.cut_at_eye(clipper);
    }

    /// The same for a portal's polygon, or the silhouette of its prism.
    #[inline]
    pub(super) fn project_portal(&self, layout: &Layout, row: usize, clipper: &mut Clipper) {
        let (corners, depth) = (layout.portals.polygon(row), layout.portals.fit(row).depth);
        if depth == 0.0 {
            return self.project(corners, clipper);
        }
        clipper.corners.clear();
        let to_eye = |point| if self.is_parallel { -self.forward } else { self.eye() - point };
        let add = |corner| clipper.corners.push(self.homogeneous(corner - self.eye()));
        prism::silhouette(corners, layout.portals.planes[row].normal * depth, to_eye, add);
        self.cut_at_eye(clipper);
    }

    #[inline]
    fn cut_at_eye(&self, clipper: &mut Clipper) {
        let least_depth = 1e-9 * self.space.metre();
        clipper.clip(|corner| corner.z - least_depth);
    }

    /// The picture's four edges, as lines that are positive inside.
    pub(super) fn screen_lines(&self) -> [DVec3; 4] {
        let [width, height] = self.camera.size.map(f64::from);
        [[1.0, 0.0, 0.5], [0.0, 1.0, 0.5], [-1.0, 0.0, width - 0.5], [0.0, -1.0, height - 0.5]].map(DVec3::from)
    }

    /// The samples whose rays can cross a portal that [`faces`](Self::faces) the eye.
    #[inline(always)]
    pub(super) fn bound_portal(&self, layout: &Layout, row: usize, clipper: &mut Clipper) -> Octagon {
        if self.stands_in(layout, row) {
            return self.screen;
        }
        if layout.portals.fit(row).depth > 0.0 {
            self.project_portal(layout, row, clipper);
            return self.bound_projected(clipper);
        }
        let corners = layout.portals.polygon(row);
        let (forward, [from_x, from_y, from_z, constant]) = (self.forward.as_vec3(), &self.lanes);
        let (mut extents, mut deepest, mut is_tame) = ([f32::NEG_INFINITY; 8], f32::NEG_INFINITY, true);
        for &corner in corners {
            let point = (corner - self.eye()).as_vec3();
            let depth = forward.dot(point);
            is_tame &= depth * STEEPEST > point.abs().element_sum();
            deepest = larger(deepest, depth + point.abs().element_sum() * 1e-6);
            let scale = if self.is_parallel { 1.0 } else { depth.recip() };
            for at in 0..8 {
                let along = from_x[at] * point.x + from_y[at] * point.y + from_z[at] * point.z + constant[at];
                extents[at] = larger(extents[at], along * scale);
            }
        }
        match (is_tame, deepest > 0.0) {
            (true, _) => Octagon::from_extents(extents, self.margin).intersection(self.screen),
            (false, true) => self.bound_clipped(corners, clipper),
            (false, false) => Octagon::EMPTY,
        }
    }

    #[inline(never)]
    pub(super) fn bound_clipped(&self, corners: &[DVec3], clipper: &mut Clipper) -> Octagon {
        self.project(corners, clipper);
        self.bound_projected(clipper)
    }

    fn bound_projected(&self, clipper: &mut Clipper) -> Octagon {
        self.screen_lines().into_iter().for_each(|line| clipper.clip_to_line(line));
        Octagon::around(clipper.pixels(), self.margin).intersection(self.screen)
    }

    /// The plane through the eye and a screen line, pushed out by the margin.
    #[inline]
    pub(super) fn plane_of_line(&self, line: DVec3) -> glam::Vec4 {
        let slack = f64::from(self.margin) * (line.x.abs() + line.y.abs());
        let plane = self.rows[0] * line.x + self.rows[1] * line.y + self.rows[2] * (line.z + slack);
        (plane / plane.xyz().length()).as_vec4()
    }

    /// The planes through the eye and an octagon's sides, pushed out by the margin.
    #[inline(always)]
    pub(super) fn planes_of(&self, octagon: Octagon) -> impl Iterator<Item = glam::Vec4> + Clone + use<> {
        let (extents, w) = (octagon.extents(), self.rows[2].as_vec4());
        let reach: [f32; 8] = std::array::from_fn(|at| f32::from(extents[at]) + self.margin * lane_length(at));
        let [x, y, z, offset]: [wide::f32x8; 4] =
            std::array::from_fn(|axis| wide::f32x8::from(reach) * w[axis] - wide::f32x8::from(self.lanes[axis]));
        let length = (x * x + y * y + z * z).sqrt();
        let [x, y, z, offset] = [x, y, z, offset].map(|lanes| (lanes / length).to_array());
        (0..8).filter(move |&at| octagon.needs_side(at)).map(move |at| glam::Vec4::new(x[at], y[at], z[at], offset[at]))
    }

    /// How far from a pixel's centre a surface may be and still cover one of its samples.
    pub(crate) fn sample_margin(&self) -> f32 {
        sample_margin(&self.camera)
    }

    /// The upright rectangle of samples that a box may cover: all of them if the near plane cuts
    /// it. Its half axes are the columns of `axes`.
    #[inline]
    pub(super) fn bound_box(&self, centre: glam::Vec3, axes: glam::Mat3) -> Octagon {
        let signs = |bit: usize| {
            wide::f32x8::from(std::array::from_fn(|corner| if corner >> bit & 1 == 0 { -1.0 } else { 1.0 }))
        };
        let along = |row: DVec4| {
            let (row, spread) = (row.as_vec4(), axes.transpose() * row.xyz().as_vec3());
            signs(0) * spread.x + signs(1) * spread.y + signs(2) * spread.z + row.dot(centre.extend(1.0))
        };
        if along(self.forward.extend(0.0)).simd_lt(wide::f32x8::splat(self.space.near() as f32)).any() {
            return self.screen;
        }
        let [x, y, w] = self.rows.map(along);
        let [right, bottom, left, top] =
            [x, y, -x, -y].map(|lanes| (lanes / w).to_array().into_iter().fold(f32::MIN, larger));
        let extents = [right, bottom, f32::MAX, f32::MAX, left, top, f32::MAX, f32::MAX];
        Octagon::from_extents(extents, self.sample_margin()).intersection(self.screen)
    }

    /// The left, right, bottom and top, at a depth of 1, of the pixels of a bound that is not empty and their margin.
    pub(super) fn window_of(&self, bound: Octagon) -> [f64; 4] {
        let [right, bottom, _, _, left, top, ..] =
            bound.extents().map(|own| f64::from(own) + f64::from(self.margin) + 0.5);
        let ([width, height], edges) = (self.camera.size.map(f64::from), self.window);
        let across = |x: f64| edges[0] + (edges[1] - edges[0]) * (x + 0.5) / width;
        let down = |y: f64| edges[3] + (edges[2] - edges[3]) * (y + 0.5) / height;
        [across(-left), across(right), down(bottom), down(-top)]
    }

    /// The corners, in the world, of a frustum that holds all of a box that can show within a bound. Each bit of a
    /// corner's number picks one of two opposite faces.
    pub(super) fn frustum_around(&self, bound: Octagon, bounds: &Bounds) -> Option<[DVec3; 8]> {
        let (centre, half) = (bounds.centre() - self.eye(), bounds.size() * 0.5);
        let bound = bound.intersection(self.bound_box(centre.as_vec3(), glam::Mat3::from_diagonal(half.as_vec3())));
        let depths = [-1.0, 1.0].map(|side| (self.forward.dot(centre) + side * self.forward.abs().dot(half)).max(0.0));
        let window = (!bound.is_empty() && depths[1] > 0.0).then(|| self.window_of(bound))?;
        Some(std::array::from_fn(|at| {
            let (aside, depth) = (self.right * window[at & 1] + self.up * window[2 + (at >> 1 & 1)], depths[at >> 2]);
            self.eye() + self.forward * depth + aside * if self.is_parallel { 1.0 } else { depth }
        }))
    }

    /// Whether a box reaches into the cone that `planes` bound.
    #[inline]
    pub(super) fn box_touches(&self, bounds: &Bounds, planes: &[glam::Vec4]) -> bool {
        let (centre, half) = ((bounds.centre() - self.eye()).as_vec3a(), (bounds.size() * 0.5).as_vec3a());
        planes.iter().all(|&plane| {
            let normal = glam::Vec3A::from_vec4(plane);
            normal.dot(centre) + plane.w >= -normal.abs().dot(half)
        })
    }
}
