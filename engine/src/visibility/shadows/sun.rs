//! The plane across the sun's rays, which its shadow maps cut into pages.
//!
//! A page is fixed in the world and has a projection of its own, so edges do not shimmer, and a
//! page that is kept is what drawing it again would give.

use glam::{DMat3, DVec2, DVec3, I64Vec2, Vec3Swizzles};
use viewcone_shaders::constants::SHADOW_BORDER;

use crate::geometry::Bounds;
use crate::visibility::view_projection::ViewProjection;
use crate::visibility::{Camera, Projection};
use crate::world::World;

/// In metres: from a page's near plane to its far one. The eye is about half way.
pub(crate) const SUN_DEPTH: f64 = 2048.0;
/// In metres: those planes follow the eye in steps, each of which draws every page again.
const DEPTH_STEP: f64 = 128.0;

/// Its coordinates run right and down as a page's texels do, and then along the rays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sun {
    /// A row for each.
    pub(crate) axes: DMat3,
    /// Their origin. It goes by the level, so that a model has the same shadows wherever it stands.
    anchor: DVec3,
    pub(crate) near: f64,
    /// The texels along a side of a page, with its border.
    pub(crate) page_texels: u32,
}

/// In the sun's plane.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rect {
    pub(super) min: DVec2,
    pub(super) max: DVec2,
}

impl Sun {
    /// `None` in a world that has no sun.
    pub(super) fn new(world: &World, eye: DVec3, page_texels: u32) -> Option<Self> {
        let toward_sun =
            world.environment().sun_direction.as_dvec3().try_normalize().filter(|_| world.layout.has_outdoors)?;
        let ViewProjection { right, up, forward, space, .. } =
            ViewProjection::new(&Camera::new(DVec3::ZERO, -toward_sun, [1; 2]), world.space());
        let own = world.statics.own_bounds();
        let (anchor, step) = (if own.is_empty() { DVec3::ZERO } else { own.centre() }, DEPTH_STEP * space.metre());
        let near = (forward.dot(eye - anchor) / step).round() * step - SUN_DEPTH * 0.5 * space.metre();
        Some(Self { axes: DMat3::from_cols(right, -up, forward).transpose(), anchor, near, page_texels })
    }

    #[inline]
    pub(crate) fn coordinates(&self, point: DVec3) -> DVec3 {
        self.axes * (point - self.anchor)
    }

    #[inline]
    pub(super) fn rect_of(&self, bounds: &Bounds) -> Rect {
        let (centre, half) = (self.coordinates(bounds.centre()).xy(), (self.axes.abs() * bounds.size()).xy() * 0.5);
        Rect { min: centre - half, max: centre + half }
    }

    /// The size of a texel in a page of this size.
    pub(crate) fn texel(&self, page_size: f64) -> f64 {
        page_size / f64::from(self.page_texels - 2 * SHADOW_BORDER)
    }

    /// With its border.
    pub(super) fn rect_of_page(&self, page: I64Vec2, page_size: f64) -> Rect {
        Rect::around((page.as_dvec2() + 0.5) * page_size, 0.5 * self.texel(page_size) * f64::from(self.page_texels))
    }

    /// It sees a little more than its page, so that filtering never reads past its edge.
    pub(super) fn camera(&self, page: I64Vec2, page_size: f64) -> Camera {
        let DMat3 { y_axis: down, z_axis: forward, .. } = self.axes.transpose();
        let eye = self.anchor + self.axes.transpose() * ((page.as_dvec2() + 0.5) * page_size).extend(self.near);
        let projection = Projection::Orthographic { height: self.texel(page_size) * f64::from(self.page_texels) };
        Camera::new(eye, eye + forward * (SUN_DEPTH * page_size), [self.page_texels; 2])
            .with_up(-down)
            .with_projection(projection)
    }
}

impl Rect {
    pub(super) const EMPTY: Self = Self { min: DVec2::INFINITY, max: DVec2::NEG_INFINITY };

    pub(super) fn around(centre: DVec2, half: f64) -> Self {
        Self { min: centre - half, max: centre + half }
    }

    pub(super) fn grown(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    #[inline]
    pub(super) fn intersection(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    #[inline]
    pub(super) fn is_empty(self) -> bool {
        self.min.cmpgt(self.max).any()
    }

    pub(super) fn contains(self, other: Self) -> bool {
        self.min.cmple(other.min).all() && other.max.cmple(self.max).all()
    }
}
