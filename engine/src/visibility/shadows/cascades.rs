//! The sun's views: squares about the eye, each wider and coarser than the last.
//!
//! They do not turn with the camera, and move in steps of many whole texels. So edges do not
//! shimmer, and a map serves until the eye has gone some way.

use glam::{DVec2, DVec3, dvec2, dvec3};
use viewcone_shaders::constants::{CASCADE_SHARE, CASCADES};

use crate::geometry::Bounds;
use crate::visibility::flood::driver::ViewVisibility;
use crate::visibility::view_projection::ViewProjection;
use crate::visibility::{Camera, Projection};
use crate::world::World;

/// In metres: how far each reaches to either side.
const HALF_WIDTHS: [f64; CASCADES as usize] = [6.0, 20.0, 64.0, 256.0];
/// Within this many metres of the eye, the sun's shadows are at full strength.
pub(crate) const SUN_REACH: f64 = HALF_WIDTHS[CASCADES as usize - 1] * CASCADE_SHARE as f64 * 0.8;
/// In metres: from a cascade's near plane to its far one. The eye is half way.
pub(crate) const SUN_DEPTH: f64 = 2048.0;
/// A cascade moves by this share of its half width.
const STEP: f64 = 0.25;

#[derive(Clone, Debug)]
pub(crate) struct Cascade {
    pub(crate) projection: ViewProjection,
    pub(crate) half_width: f64,
}

impl Cascade {
    /// Those that have anything to shade in these views, about `focus`. They lie two by two.
    pub(super) fn needed<'a>(
        world: &World,
        focus: DVec3,
        floods: impl Iterator<Item = &'a ViewVisibility>,
        side: u32,
    ) -> impl Iterator<Item = Self> {
        let space = world.space();
        let toward_sun =
            world.environment().sun_direction.as_dvec3().try_normalize().filter(|_| world.layout.has_outdoors);
        let axes = ViewProjection::new(&Camera::new(DVec3::ZERO, -toward_sun.unwrap_or(DVec3::X), [side; 2]), space);
        let cells = floods.flat_map(|flood| &flood.admitted.cells).map(|admission| admission.cell);
        let daylit = cells.filter(|&cell| {
            toward_sun.is_some() && (world.layout.index.is_lit_as_outdoors() || world.is_seen_outside(cell))
        });
        let receivers =
            daylit.map(|cell| world.cell_bounds(cell).unwrap_or(world.bounds())).fold(Bounds::EMPTY, Bounds::union);
        let (middle, reach) = across(&axes, focus, &receivers);
        let furthest = (middle.abs() + reach).max_element() / space.metre();
        let count = 1 + HALF_WIDTHS.iter().take_while(|&half| half * f64::from(CASCADE_SHARE) < furthest).count();
        (0..).zip(HALF_WIDTHS).take(if receivers.is_empty() { 0 } else { count }).map(move |(at, half): (u32, _)| {
            let (half_width, basis) = (half * space.metre(), glam::DMat3::from_cols(axes.right, axes.up, axes.forward));
            let centre = (basis.transpose() * focus / (half_width * STEP)).round() * half_width * STEP;
            let eye = basis * (centre - dvec3(0.0, 0.0, SUN_DEPTH * 0.5 * space.metre()));
            let extent = Projection::Orthographic { height: 2.0 * half_width };
            let camera = Camera::new(eye, basis * centre, [side; 2]).with_up(axes.up).with_projection(extent);
            Self {
                projection: ViewProjection::new(&camera.with_offset([at % 2 * side, at / 2 * side]), space),
                half_width,
            }
        })
    }

    #[inline]
    pub(crate) fn touches(&self, bounds: &Bounds) -> bool {
        let (middle, reach) = across(&self.projection, self.projection.eye(), bounds);
        (middle.abs() - reach).max_element() <= self.half_width
    }
}

/// A box as the sun sees it: its middle from `origin`, and its half size.
#[inline]
fn across(projection: &ViewProjection, origin: DVec3, bounds: &Bounds) -> (DVec2, DVec2) {
    let (centre, half, &ViewProjection { right, up, .. }) = (bounds.centre() - origin, bounds.size() * 0.5, projection);
    (dvec2(right.dot(centre), up.dot(centre)), dvec2(right.abs().dot(half), up.abs().dot(half)))
}
