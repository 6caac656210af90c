//! From the world's lines to a painter's shapes.

use egui::{Color32, Mesh, Painter, Pos2, Rect, Shape, Stroke};
use viewcone::glam::{DVec2, DVec3};
use viewcone::{Camera, World};

/// How many pixels beyond the picture shapes are cut, so that no cut end shows.
const BLEED: f64 = 8.0;
const CORNERS_OF_A_CIRCLE: usize = 32;

/// One camera's picture, to draw on in the world's coordinates. Nothing is hidden by depth.
pub(crate) struct Canvas<'a> {
    pub(super) world: &'a World,
    pub(super) camera: Camera,
    painter: Painter,
    size: DVec2,
    origin: DVec2,
    points_per_pixel: f64,
}

impl<'a> Canvas<'a> {
    pub(crate) fn new(painter: &Painter, world: &'a World, camera: Camera) -> Self {
        let [origin, size] = [camera.offset(), camera.size()].map(|pair| DVec2::from(pair.map(f64::from)));
        let points_per_pixel = 1.0 / f64::from(painter.pixels_per_point());
        let picture = Rect::from_min_max(pos(origin * points_per_pixel), pos((origin + size) * points_per_pixel));
        Self { world, camera, painter: painter.with_clip_rect(picture), size, origin, points_per_pixel }
    }

    pub(crate) fn line(&self, ends: [DVec3; 2], stroke: Stroke) {
        // A segment is cut like a polygon that goes there and back.
        let cut = self.cut(self.camera.project_segment(self.world, ends).into_iter().flatten().collect());
        if let Some(&end) = cut.iter().find(|&&end| end.distance_sq(cut[0]) > 0.01) {
            self.painter.line_segment([cut[0], end], stroke);
        }
    }

    /// A dot, with text beside it.
    pub(super) fn label(&self, at: DVec3, text: String, colour: Color32) {
        let Some([pixel, _]) = self.camera.project_segment(self.world, [at; 2]) else { return };
        let Some(&place) = self.cut(vec![pixel]).first() else { return };
        let text = self.painter.layout_no_wrap(text, egui::FontId::proportional(11.0), colour);
        let frame = egui::Align2::LEFT_CENTER.anchor_size(place + egui::vec2(7.0, 0.0), text.size());
        self.painter.circle_filled(place, 3.0, colour);
        self.painter.rect_filled(frame.expand(2.0), 3.0, super::palette::BACKDROP);
        self.painter.galley(frame.min, text, colour);
    }

    pub(crate) fn outline(&self, corners: &[DVec3], stroke: Stroke) {
        edges(corners).for_each(|ends| self.line(ends, stroke));
    }

    /// Takes a convex polygon.
    pub(crate) fn fill(&self, corners: &[DVec3], colour: Color32) {
        let in_front = edges(corners).filter_map(|ends| self.camera.project_segment(self.world, ends));
        self.painter.add(fan(&self.cut(in_front.flatten().collect()), colour));
    }

    /// A sphere's silhouette. From inside it has none.
    pub(crate) fn silhouette(&self, centre: DVec3, radius: f64) -> Vec<DVec3> {
        let toward = self.camera.eye() - centre;
        let sine_squared = radius * radius / toward.length_squared();
        if sine_squared < 1.0 {
            circle(centre + toward * sine_squared, toward.normalize(), radius * (1.0 - sine_squared).sqrt())
        } else {
            Vec::new()
        }
    }

    /// A ring about the world's up.
    pub(crate) fn ring(&self, centre: DVec3, radius: f64, stroke: Stroke) {
        self.outline(&circle(centre, self.world.space().up(), radius), stroke);
    }

    /// Whether a sphere may be in the picture. It is tested against a round cone that holds that.
    pub(super) fn may_show(&self, centre: DVec3, radius: f64) -> bool {
        let viewcone::Projection::Perspective { fov } = self.camera.projection() else { return true };
        let (eye, slope) = (self.camera.eye(), (fov.to_radians() / 2.0).tan() * self.size.length() / self.size.y);
        let (ahead, to) = ((self.camera.look() - eye).normalize(), centre - eye);
        to.cross(ahead).length() - to.dot(ahead) * slope <= radius * slope.hypot(1.0)
    }

    /// Near the eye, corners lie millions of pixels out: too far for a painter's `f32`.
    fn cut(&self, mut pixels: Vec<DVec2>) -> Vec<Pos2> {
        for axis in 0..2 {
            clip(&mut pixels, |pixel| pixel[axis] + BLEED);
            clip(&mut pixels, |pixel| self.size[axis] + BLEED - pixel[axis]);
        }
        pixels.into_iter().map(|pixel| pos((self.origin + pixel) * self.points_per_pixel)).collect()
    }
}

fn circle(centre: DVec3, normal: DVec3, radius: f64) -> Vec<DVec3> {
    let (u, v) = normal.any_orthonormal_pair();
    let turns = (0..CORNERS_OF_A_CIRCLE).map(|at| at as f64 / CORNERS_OF_A_CIRCLE as f64);
    turns.map(|turn| (turn * std::f64::consts::TAU).sin_cos()).map(|(y, x)| centre + (u * x + v * y) * radius).collect()
}

pub(super) fn pos(point: DVec2) -> Pos2 {
    Pos2::new(point.x as f32, point.y as f32)
}

pub(super) fn edges<T: Copy>(corners: &[T]) -> impl Iterator<Item = [T; 2]> {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// Keeps the part of a convex polygon where `distance` is not negative.
pub(super) fn clip(corners: &mut Vec<DVec2>, distance: impl Fn(DVec2) -> f64) {
    if corners.iter().all(|&corner| distance(corner) >= 0.0) {
        return;
    }
    let kept = edges(corners).flat_map(|[from, to]| {
        let (start, end) = (distance(from), distance(to));
        let crossing = ((start < 0.0) != (end < 0.0)).then(|| from.lerp(to, start / (start - end)));
        (start >= 0.0).then_some(from).into_iter().chain(crossing)
    });
    *corners = kept.collect();
}

/// A filled convex polygon. egui's own grow spikes at sharp corners, where it softens the edges.
pub(super) fn fan(corners: &[Pos2], colour: Color32) -> Shape {
    let mut mesh = Mesh::default();
    corners.iter().for_each(|&corner| mesh.colored_vertex(corner, colour));
    (2..corners.len() as u32).for_each(|last| mesh.add_triangle(0, last - 1, last));
    Shape::mesh(mesh)
}
