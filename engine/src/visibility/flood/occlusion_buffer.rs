//! A coarse depth buffer of the largest outdoor walls, which keeps the flood out of the buildings
//! behind them. The depth pyramid would cull their objects, but the CPU would still pay for every
//! window.
//!
//! A tile counts as covered only by a polygon that holds all its samples, with the same margin
//! that views have, and only at that polygon's furthest depth.

use glam::{DVec2, DVec3};

use crate::geometry::{Bounds, polygon};
use crate::visibility::octagon::Octagon;
use crate::visibility::view_projection::{Clipper, ViewProjection};
use crate::world::{Layout, Occluder, World};

/// Tiles are a power of two wide, and the smallest of which there are no more than this.
const MOST_TILES: u32 = 160 * 90;
/// Occluders are looked for out to this many times the size of their boxes.
const REACH: f64 = 12.0;
/// What is hidden is at least this many times as deep as its cover.
const DEEPER: f64 = 1.001;

#[derive(Debug, Default)]
pub(crate) struct OcclusionBuffer {
    /// Empty if nothing is covered.
    depths: Vec<f32>,
    shift: u32,
    tiles: [usize; 2],
    clipper: Clipper,
    pixels: Vec<DVec2>,
    /// Screen lines that are positive where a tile whose first sample is there lies wholly inside.
    edges: Vec<DVec3>,
}

impl OcclusionBuffer {
    pub(crate) fn clear(&mut self) {
        self.depths.clear();
    }

    pub(crate) fn draw(&mut self, world: &World, projection: &ViewProjection) {
        let tiles_at = |shift: u32| projection.camera.size.map(|side| side.div_ceil(1 << shift));
        self.shift = (0..).find(|&shift| tiles_at(shift).iter().product::<u32>() <= MOST_TILES).unwrap_or(0);
        self.tiles = tiles_at(self.shift).map(|tiles| tiles as usize);
        let screen: arrayvec::ArrayVec<_, 8> = projection.planes_of(projection.screen).collect();
        let is_wanted = |bounds: &Bounds| {
            bounds.distance_squared(projection.eye()) <= bounds.size().length_squared() * REACH * REACH
                && projection.box_touches(bounds, &screen)
        };
        world.statics.visit_occluders(is_wanted, |occluder| self.add(projection, occluder));
    }

    fn add(&mut self, projection: &ViewProjection, Occluder { corners, normal }: &Occluder) {
        if normal.dot(if projection.is_parallel { projection.forward } else { corners[0] - projection.eye() }) > 0.0 {
            return;
        }
        projection.project(corners, &mut self.clipper);
        self.clipper.clip(|corner| corner.z - projection.space.near() * DEEPER);
        let depth = (self.clipper.corners.iter().map(|corner| corner.z).fold(0.0, f64::max) * DEEPER) as f32;
        self.pixels.clear();
        self.pixels.extend(self.clipper.pixels());
        let area: f64 = polygon::edges(&self.pixels).map(|(a, b)| a.perp_dot(b)).sum::<f64>() * 0.5;
        let (side, margin) = (f64::from(1u32 << self.shift), f64::from(projection.margin));
        if area.abs() < side * side {
            return;
        }
        self.edges.clear();
        self.edges.extend(polygon::edges(&self.pixels).filter(|(a, b)| a != b).map(|(a, b)| {
            let inward = (b - a).perp() * area.signum();
            let worst =
                DVec2::select(inward.cmplt(DVec2::ZERO), DVec2::splat(side - 1.0 + margin), DVec2::splat(-margin));
            inward.extend(inward.dot(worst - a))
        }));
        let [across, down] = self.tiles;
        self.depths.resize(across * down, f32::INFINITY);
        let (top, bottom) =
            self.pixels.iter().fold((f64::MAX, f64::MIN), |(top, bottom), at| (top.min(at.y), bottom.max(at.y)));
        for row in (top / side) as usize..((bottom / side + 1.0) as usize).min(down) {
            let (mut left, mut right) = (0.0, across as f64 * side);
            for edge in &self.edges {
                let inside = edge.y * row as f64 * side + edge.z;
                match edge.x {
                    0.0 if inside < 0.0 => right = -side,
                    0.0 => {}
                    slope if slope > 0.0 => left = f64::max(left, -inside / slope),
                    slope => right = f64::min(right, -inside / slope),
                }
            }
            let end = ((right / side + 1.0) as usize).min(across);
            let tiles = &mut self.depths[row * across..][((left / side).ceil() as usize).min(end)..end];
            tiles.iter_mut().for_each(|tile| *tile = if depth < *tile { depth } else { *tile });
        }
    }

    /// Whether every sample of a bound that is not empty is covered before this depth.
    fn hides(&self, bound: Octagon, nearest: f64) -> bool {
        let [right, bottom, _, _, left, top, ..] =
            bound.extents().map(|extent| usize::from(extent.unsigned_abs()) >> self.shift);
        let nearest = nearest as f32;
        (top..=bottom).all(|row| self.depths[row * self.tiles[0]..][left..=right].iter().all(|&depth| depth < nearest))
    }

    /// For a portal with this bound.
    #[inline]
    pub(crate) fn hides_portal(
        &self,
        layout: &Layout,
        projection: &ViewProjection,
        row: usize,
        bound: Octagon,
    ) -> bool {
        let depths =
            || layout.portals.polygon(row).iter().map(|&corner| projection.forward.dot(corner - projection.eye()));
        !self.depths.is_empty()
            && !bound.is_empty()
            && self.hides(bound, depths().fold(f64::MAX, f64::min) - layout.portals.fit(row).depth)
    }

    /// Whether a box is hidden, or too small to cover a sample.
    #[inline]
    pub(crate) fn hides_box(&self, projection: &ViewProjection, bounds: &Bounds) -> bool {
        if self.depths.is_empty() {
            return false;
        }
        let (centre, half) = (bounds.centre() - projection.eye(), bounds.size() * 0.5);
        let nearest = projection.forward.dot(centre) - projection.forward.abs().dot(half);
        let bound = projection.bound_box(centre.as_vec3(), glam::Mat3::from_diagonal(half.as_vec3()));
        bound.is_empty() || self.hides(bound, nearest)
    }
}
