//! The flood from above: a floor plan, cut at the height of the eye.

use egui::{Align2, Color32, FontId, Painter, Pos2, Rect, Stroke, vec2};
use viewcone::glam::{DVec2, DVec3};
use viewcone::{Bounds, Camera, CellId, PortalVerdict, Visibility, World};

use super::canvas::{clip, edges, fan, pos};
use super::legend::MARGIN;
use super::{flood, palette};

/// The most of the picture's width and height that the map takes.
const SHARE: egui::Vec2 = vec2(0.28, 0.5);
/// In metres: the least that it shows, and the least when the eye is outdoors.
const LEAST_SPAN: f64 = 24.0;
const OUTDOOR_SPAN: f64 = 90.0;
/// The share of the way to the best framing that it goes in a frame.
const EASING: f64 = 0.15;
/// Past this many, the cells out of view are too small to make out.
const MOST_CELLS: usize = 6_000;

const ROOM: Color32 = Color32::from_rgb(40, 44, 54);
const ADMITTED: Color32 = Color32::from_rgb(44, 76, 112);
const WALL: Color32 = Color32::from_rgb(88, 96, 112);
const LIGHT: Color32 = Color32::from_rgba_premultiplied(66, 66, 58, 66);

#[derive(Debug, Default)]
pub(super) struct Map {
    /// As it was last painted.
    plan: Option<Plan>,
}

/// A square of the world's floor, and where it is on the screen.
#[derive(Clone, Copy, Debug)]
struct Plan {
    /// The world's directions that run right and down the map, and out of it.
    axes: [DVec3; 3],
    height: f64,
    centre: DVec2,
    span: f64,
    screen: Rect,
}

impl Map {
    /// In the top right corner of `free`.
    pub(super) fn paint(
        &mut self,
        painter: &Painter,
        free: Rect,
        world: &World,
        seen: Visibility,
        from: Option<Camera>,
    ) {
        let side = (free.size() * SHARE).min_elem().max(MARGIN);
        let screen = Align2::RIGHT_TOP.align_size_within_rect(vec2(side, side), free.shrink(MARGIN));
        let mut plan = Plan::framing(world, seen, screen);
        if let Some(last) = self.plan.filter(|last| last.centre.distance(plan.centre) < plan.span) {
            plan.centre = last.centre.lerp(plan.centre, EASING);
            plan.span = last.span * (plan.span / last.span).powf(EASING);
        }
        self.plan = Some(plan);

        painter.rect_filled(screen.expand(4.0), 5.0, palette::BACKDROP);
        let painter = &painter.with_clip_rect(screen);
        plan.paint_cells(painter, world, seen);
        for (portal, verdict) in flood::verdicts(world, seen).into_iter().rev().take(MOST_CELLS).rev() {
            let Some(portal) = world.portal(portal).filter(|_| verdict >= PortalVerdict::OutsideViews) else {
                continue;
            };
            let corners: Vec<_> = portal.corners.iter().map(|&corner| plan.flat(corner)).collect();
            plan.outline(painter, &corners, Stroke::new(1.2, palette::portal(verdict).0));
        }
        from.iter().for_each(|observer| plan.paint_eye(painter, observer, palette::BLUE));
        plan.paint_eye(painter, seen.camera(), Color32::WHITE);
        plan.paint_scale(painter, world.space().metre());
    }

    /// `Some` if the point is on the map, with the cell there if there is one.
    pub(super) fn pick(&self, world: &World, point: Pos2) -> Option<Option<CellId>> {
        let plan = self.plan.filter(|plan| plan.screen.contains(point))?;
        let offset = (point - plan.screen.center()) / plan.screen.width();
        let flat = plan.centre + DVec2::new(offset.x.into(), offset.y.into()) * plan.span;
        Some(world.cell_at(plan.lifted(flat, plan.height)))
    }
}

impl Plan {
    /// Holds the eye and every admitted room.
    fn framing(world: &World, seen: Visibility, screen: Rect) -> Self {
        let (up, eye) = (world.space().up(), seen.camera().eye());
        let axes = [DVec3::X, DVec3::X.cross(up), up];
        let plan = Self { axes, height: eye.dot(up), centre: DVec2::ZERO, span: 0.0, screen };
        let rooms = seen.cells().filter(|&cell| world.is_room(cell));
        let all = rooms.filter_map(|cell| world.cell_bounds(cell)).fold(Bounds::new(eye, eye), Bounds::union);
        let is_outdoors = seen.eye_cell().is_some_and(|cell| world.room_of(cell).is_outdoors());
        let least = if is_outdoors { OUTDOOR_SPAN } else { LEAST_SPAN };
        let span = (plan.flat(all.size()).abs().max_element() * 1.15).max(least * world.space().metre());
        Self { centre: plan.flat(all.centre()), span, ..plan }
    }

    fn flat(&self, point: DVec3) -> DVec2 {
        DVec2::new(point.dot(self.axes[0]), point.dot(self.axes[1]))
    }

    fn lifted(&self, flat: DVec2, height: f64) -> DVec3 {
        self.axes[0] * flat.x + self.axes[1] * flat.y + self.axes[2] * height
    }

    fn on_screen(&self, flat: DVec2) -> Pos2 {
        self.screen.center() + pos((flat - self.centre) / self.span).to_vec2() * self.screen.width()
    }

    fn fill(&self, painter: &Painter, corners: &[DVec2], colour: Color32) {
        painter.add(fan(&corners.iter().map(|&corner| self.on_screen(corner)).collect::<Vec<_>>(), colour));
    }

    fn outline(&self, painter: &Painter, corners: &[DVec2], stroke: Stroke) {
        for ends in edges(corners).filter(|[from, to]| from != to) {
            painter.line_segment(ends.map(|end| self.on_screen(end)), stroke);
        }
    }

    /// A cell's outline at the height of the plan, or as near to that as the cell comes. One that
    /// is not convex is shown as its box.
    fn section(&self, world: &World, cell: CellId) -> Vec<DVec2> {
        let rectangle = |centre: DVec2, half: DVec2| {
            [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|sign| centre + half * DVec2::from(sign)).to_vec()
        };
        let Some(bounds) = world.cell_bounds(cell) else { return rectangle(self.centre, DVec2::splat(self.span)) };
        let (middle, reach) = (bounds.centre().dot(self.axes[2]), bounds.size().dot(self.axes[2]) * 0.49);
        let height = if (self.height - middle).abs() < reach { self.height } else { middle };
        let mut corners = rectangle(self.flat(bounds.centre()), self.flat(bounds.size()).abs() / 2.0);
        for plane in world.cell_planes(cell) {
            clip(&mut corners, |corner| plane.distance(self.lifted(corner, height)));
        }
        corners
    }

    fn paint_cells(&self, painter: &Painter, world: &World, seen: Visibility) {
        let light = |cell: CellId, section: &[DVec2]| {
            let views = seen.views(cell, world.space().metre());
            views.iter().for_each(|view| self.fill(painter, &self.lit(section, seen.camera(), view), LIGHT));
        };
        let all = self.section(world, CellId::OUTDOORS);
        if let Some(pieces) =
            world.section(&all.iter().map(|&corner| self.lifted(corner, self.height)).collect::<Vec<_>>())
        {
            return self.paint_found_cells(painter, world, seen, &pieces, light);
        }
        light(CellId::OUTDOORS, &all);

        let half = self.lifted(DVec2::splat(self.span / 2.0), 0.0).abs();
        let is_cut = |room: Bounds| {
            (room.centre() - self.lifted(self.centre, self.height)).abs().cmple(half + room.size() / 2.0).all()
        };
        let rest = world.cells().filter(|&cell| !seen.sees(cell) && world.cell_bounds(cell).is_some_and(is_cut));
        let admitted = seen.cells().filter(|cell| !cell.is_outdoors());
        for cell in rest.take(MOST_CELLS).chain(admitted.take(MOST_CELLS)) {
            let section = self.section(world, cell);
            self.fill(painter, &section, if seen.sees(cell) { ADMITTED } else { ROOM });
            light(cell, &section);
            self.outline(painter, &section, Stroke::new(0.6, WALL));
        }
    }

    /// A found cell is many convex pieces, and only the edges between two rooms are walls.
    fn paint_found_cells(
        &self,
        painter: &Painter,
        world: &World,
        seen: Visibility,
        pieces: &[(CellId, Vec<DVec3>)],
        light: impl Fn(CellId, &[DVec2]),
    ) {
        let (mut walls, room_of) = (Vec::new(), |cell| world.room_of(cell));
        for (cell, piece) in
            pieces.iter().filter(|(cell, _)| world.room_of(*cell).is_outdoors() || world.is_room(*cell))
        {
            let piece: Vec<_> = piece.iter().map(|&corner| self.flat(corner)).collect();
            if world.is_room(*cell) {
                self.fill(painter, &piece, if seen.sees(*cell) { ADMITTED } else { ROOM });
            }
            light(*cell, &piece);
            walls.extend(edges(&piece).filter(|&[from, to]| {
                let across = (to - from).perp().normalize_or_zero() * 0.005 * world.space().metre();
                let beside = |across| world.cell_at(self.lifted(from.midpoint(to) + across, self.height));
                beside(across).map(room_of) != beside(-across).map(room_of)
            }));
        }
        walls
            .iter()
            .for_each(|ends| _ = painter.line_segment(ends.map(|end| self.on_screen(end)), Stroke::new(0.6, WALL)));
    }

    /// The part of a section that lies between a view's leftmost and rightmost rays.
    fn lit(&self, section: &[DVec2], camera: &Camera, view: &[DVec3]) -> Vec<DVec2> {
        let eye = self.flat(camera.eye());
        let rays: Vec<_> = view.iter().map(|&corner| self.flat(corner) - eye).collect();
        let mut lit = if rays.is_empty() { Vec::new() } else { section.to_vec() };
        for side in [-1.0, 1.0] {
            // A view that holds the vertical has no such rays, and reaches all round.
            let edge = rays.iter().find(|edge| rays.iter().all(|&ray| side * edge.perp_dot(ray) >= 0.0));
            edge.into_iter().for_each(|edge| clip(&mut lit, |corner| side * edge.perp_dot(corner - eye)));
        }
        lit
    }

    fn paint_eye(&self, painter: &Painter, camera: &Camera, colour: Color32) {
        let eye = self.screen.shrink(3.0).clamp(self.on_screen(self.flat(camera.eye())));
        let ahead = pos(self.flat(camera.look() - camera.eye()).normalize_or_zero()).to_vec2();
        painter.line_segment([eye, eye + ahead * 10.0], Stroke::new(2.0, colour));
        painter.circle_filled(eye, 3.5, colour);
    }

    fn paint_scale(&self, painter: &Painter, metre: f64) {
        let metres = round_length(self.span / metre / 3.0);
        let start = self.screen.left_bottom() + vec2(6.0, -6.0);
        let end = start + vec2((metres * metre / self.span) as f32 * self.screen.width(), 0.0);
        painter.line_segment([start, end], Stroke::new(1.5, palette::TEXT));
        let font = FontId::proportional(11.0);
        painter.text(start - vec2(0.0, 2.0), Align2::LEFT_BOTTOM, format!("{metres} m"), font, palette::TEXT);
    }
}

/// The longest that is no more than `most`, and is 1, 2 or 5 times a power of ten.
pub(crate) fn round_length(most: f64) -> f64 {
    let decade = 10f64.powf(most.log10().floor());
    [5.0, 2.0].map(|step| step * decade).into_iter().find(|&length| length <= most).unwrap_or(decade)
}
