//! A few oriented boxes round many gaps. Areas here are in the units of the model.

use glam::{DMat3, DVec3};

use super::border::smear;
use super::progress::{Halt, Meter};
use crate::geometry::{Bounds, polygon};

/// Gaps share a box if that has at most this many times the aperture that they need apart, and the price of a portal.
const WASTE: f64 = 1.25;
/// A gap is tried against no more of the boxes so far than this.
const MOST_TRIED: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct GapBox {
    /// Its axes. The last is the normal of its portal.
    pub(super) frame: DMat3,
    /// Along those.
    pub(super) extent: Bounds,
    /// Round the unit normals of its gaps.
    normals: Bounds,
    /// About twice the area that it has on the screen, from a mean direction.
    aperture: f64,
    /// The aperture that its gaps would have in boxes of their own.
    needed: f64,
    /// The area of those.
    pub(super) open: f64,
}

impl GapBox {
    /// Round a convex polygon, and all that is within `depth` of it.
    pub(super) fn around(corners: &[DVec3], normal: DVec3, depth: f64, up: DVec3) -> Self {
        let edges = polygon::edges(corners).map(|(from, to)| to - from);
        let frames = [level(normal, up)].into_iter().chain(edges).filter_map(|along| frame(along, normal));
        let fitted = |frame: DMat3| {
            let extent = Bounds::of(corners.iter().map(|&corner| frame.transpose() * corner)).grown(depth);
            Self::new(frame, extent, Bounds::new(normal, normal), up)
        };
        // A tie goes to the level frame, which its neighbours are likely to share.
        let smaller = |best: Self, next: Self| if next.aperture < best.aperture * 0.8 { next } else { best };
        Self { open: polygon::area(corners), ..frames.map(fitted).reduce(smaller).expect("the level frame is one") }
    }

    fn new(frame: DMat3, extent: Bounds, normals: Bounds, up: DVec3) -> Self {
        let size = extent.size();
        let longest = frame.col(size.max_position()) * size.max_element();
        let aperture = size.x * size.y + size.z * (size.x + size.y) + smear(longest, up);
        let mut new = Self { frame, extent, normals, aperture, needed: 0.0, open: 0.0 };
        // The further it may face, the more views pass it the wrong way.
        new.aperture *= 1.0 + 0.5 * new.spread();
        Self { needed: new.aperture, ..new }
    }

    /// The same, facing the other way.
    pub(super) fn reversed(self) -> Self {
        let turn = DVec3::new(1.0, -1.0, -1.0);
        let (extent, normals) = (
            Bounds::new(self.extent.min * turn, self.extent.max * turn),
            Bounds::new(-self.normals.min, -self.normals.max),
        );
        Self { frame: self.frame * DMat3::from_diagonal(turn), extent, normals, ..self }
    }

    /// The same box, turned so that its portal is not far deeper than it is wide. Rounding that portal's corners would
    /// tilt it. It may then face any way.
    pub(super) fn squat(self) -> Self {
        const DEEPEST: f64 = 4.0;
        let size = self.extent.size();
        if size.z <= DEEPEST * size.min_element() {
            return self;
        }
        let axes = [1, 2, 0].map(|step| (size.min_position() + step) % 3);
        let [x, y, z] = axes.map(|axis| self.frame.col(axis));
        let [min, max] = [self.extent.min, self.extent.max].map(|corner| DVec3::from(axes.map(|axis| corner[axis])));
        let normals = Bounds::new(DVec3::NEG_ONE, DVec3::ONE);
        Self { frame: DMat3::from_cols(x, y, z), extent: Bounds { min, max }, normals, ..self }
    }

    /// At least the sine of the most that a gap is turned from its normal.
    pub(super) fn spread(&self) -> f64 {
        let normal = self.frame.z_axis;
        (self.normals.max - normal).max(normal - self.normals.min).length().min(1.0)
    }

    /// Of its middle plane, counter-clockwise about its normal.
    pub(super) fn corners(&self, margin: f64) -> [DVec3; 4] {
        let (Bounds { min, max }, middle) = (self.extent.grown(margin), self.extent.centre().z);
        [(min.x, min.y), (max.x, min.y), (max.x, max.y), (min.x, max.y)]
            .map(|(x, y)| self.frame * DVec3::new(x, y, middle))
    }

    fn extent_in(&self, frame: &DMat3) -> Bounds {
        if *frame == self.frame {
            self.extent
        } else {
            self.extent.transformed(&glam::DAffine3::from_mat3(frame.transpose() * self.frame))
        }
    }

    fn joined(&self, other: &Self, up: DVec3) -> Self {
        let fitted = |frame: DMat3| {
            Self::new(
                frame,
                self.extent_in(&frame).union(other.extent_in(&frame)),
                self.normals.union(other.normals),
                up,
            )
        };
        let mut both = fitted(self.frame);
        if other.frame != self.frame {
            let normal = self.frame.z_axis;
            let others =
                frame(level(normal, up), normal).filter(|level| *level != self.frame).into_iter().chain([other.frame]);
            both = others.map(fitted).fold(both, |best, next| if next.aperture < best.aperture { next } else { best });
        }
        Self { needed: (self.needed + other.needed).min(both.aperture), open: self.open + other.open, ..both }
    }
}

fn level(normal: DVec3, up: DVec3) -> DVec3 {
    Some(up.cross(normal))
        .filter(|along| along.length_squared() > 0.01)
        .unwrap_or_else(|| normal.any_orthonormal_vector())
}

fn frame(along: DVec3, normal: DVec3) -> Option<DMat3> {
    let across = normal.cross(along).try_normalize()?;
    Some(DMat3::from_cols(across.cross(normal), across, normal))
}

/// Joins boxes for as long as that adds less aperture than a portal is worth, which is `price`.
pub(super) fn gathered(
    mut waiting: Vec<GapBox>,
    price: f64,
    up: DVec3,
    meter: &mut Meter,
) -> Result<Vec<GapBox>, Halt> {
    waiting.sort_by(|a, b| a.needed.total_cmp(&b.needed));
    let mut kept: Vec<GapBox> = Vec::new();
    while let Some(next) = waiting.pop() {
        meter.spend(kept.len().min(MOST_TRIED) * 2)?;
        let tried = kept.iter().enumerate().rev().take(MOST_TRIED).map(|(at, other)| (at, other.joined(&next, up)));
        let cheap = tried.filter(|(_, both)| both.aperture <= both.needed * WASTE + price);
        let growth = |(at, both): &(usize, GapBox)| both.aperture - kept[*at].aperture;
        match cheap.min_by(|a, b| growth(a).total_cmp(&growth(b))) {
            Some((at, both)) if both.aperture <= kept[at].aperture * 1.01 => kept[at] = both,
            // The two together may now join a third.
            Some((at, both)) => {
                kept.remove(at);
                waiting.push(both);
            }
            None => kept.push(next),
        }
    }
    Ok(kept)
}
