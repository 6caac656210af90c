//! Screen bounds in eight directions, which fill one 128-bit register.

use glam::{DVec2, UVec2};
use wide::i16x8;

/// The directions, as x and y. The second four are the first four reversed.
pub(super) const DIRECTIONS: [[f32; 8]; 2] =
    [[1.0, 0.0, 1.0, 1.0, -1.0, 0.0, -1.0, -1.0], [0.0, 1.0, 1.0, -1.0, 0.0, -1.0, -1.0, 1.0]];

/// A set of samples: how far it extends along each of the [`DIRECTIONS`].
///
/// Samples sit at whole pixel coordinates, so every extent is a whole number too. That makes
/// "covers no sample" an exact test, and lets a flood that merges bounds settle quickly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Octagon(i16x8);

impl Octagon {
    pub(super) const EMPTY: Self = Self(i16x8::from_array([i16::MIN; 8]));

    pub(super) fn screen(size: [u32; 2]) -> Self {
        let [x, y] = size.map(|side| side as i16 - 1);
        Self(i16x8::from_array([x, y, x + y, x, 0, 0, 0, y]))
    }

    /// The samples from the first to the last.
    pub(super) fn between(first: UVec2, last: UVec2) -> Self {
        Self::around([first, last, first.with_y(last.y), last.with_y(first.y)].into_iter().map(|at| at.as_dvec2()), 0.0)
    }

    /// The samples within `margin` pixels of a shape with these extents.
    #[inline(always)]
    pub(super) fn from_extents(extents: [f32; 8], margin: f32) -> Self {
        // Conversion truncates, which rounds down only above zero.
        const BIAS: f32 = 32_768.0;
        let reach = wide::f32x8::from(std::array::from_fn(|at| BIAS + margin * lane_length(at)));
        let biased = (wide::f32x8::from(extents) + reach).fast_max(0.0.into()).fast_min((2.0 * BIAS).into());
        Self(i16x8::from_i32x8_saturate(biased.fast_trunc_int() - wide::i32x8::splat(BIAS as i32)))
    }

    #[inline]
    pub(super) fn around(points: impl Iterator<Item = DVec2>, margin: f32) -> Self {
        let mut extents = [f32::NEG_INFINITY; 8];
        for DVec2 { x, y } in points {
            let [x, y, sum, difference] = [x, y, x + y, x - y].map(|along| along as f32);
            let point = [x, y, sum, difference, -x, -y, -sum, -difference];
            extents = std::array::from_fn(|at| larger(extents[at], point[at]));
        }
        Self::from_extents(extents, margin)
    }

    #[inline(always)]
    pub(super) fn intersection(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    #[inline(always)]
    pub(super) fn union(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    #[inline(always)]
    pub(super) fn contains(self, other: Self) -> bool {
        self.union(other) == self
    }

    /// The distance across in each direction; negative where opposite sides have crossed.
    #[inline(always)]
    fn widths(self) -> i16x8 {
        let [front, back]: [u64; 2] = bytemuck::cast(self.0);
        self.0.saturating_add(bytemuck::cast([back, front]))
    }

    /// If true, there is no sample in it.
    #[inline(always)]
    pub(super) fn is_empty(self) -> bool {
        self.widths().min(i16x8::ZERO) != i16x8::ZERO
    }

    /// Roughly how many samples it has: the smaller of its upright and its diagonal box.
    #[inline(always)]
    pub(super) fn area(self) -> i32 {
        let [x, y, sum, difference, ..] = self.widths().to_array().map(|width| i32::from(width) + 1);
        (x * y).min(sum * difference / 2)
    }

    #[inline(always)]
    pub(super) fn extents(self) -> [i16; 8] {
        self.0.to_array()
    }

    /// Whether this side cuts anything off the upright box.
    #[inline]
    pub(super) fn needs_side(self, side: usize) -> bool {
        let extents = self.extents().map(i32::from);
        let upright = match side {
            2 => [0, 1],
            3 => [0, 5],
            6 => [4, 5],
            7 => [4, 1],
            _ => return true,
        };
        extents[side] < extents[upright[0]] + extents[upright[1]]
    }
}

/// How far an extent grows when the shape grows by a pixel in x and in y.
#[inline(always)]
pub(super) fn lane_length(lane: usize) -> f32 {
    DIRECTIONS[0][lane].abs() + DIRECTIONS[1][lane].abs()
}

/// Unlike `f32::max`, this is one instruction.
#[inline(always)]
pub(super) fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(x: i32, y: i32) -> Octagon {
        Octagon::around([DVec2::new(x.into(), y.into())].into_iter(), 0.01)
    }

    #[test]
    fn a_bound_keeps_every_sample_of_its_triangle() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let corners: [DVec2; 3] = std::array::from_fn(|_| DVec2::new(random.f64(), random.f64()) * 24.0 - 4.0);
            let bound = Octagon::around(corners.into_iter(), 0.01).intersection(Octagon::screen([16, 16]));
            for (x, y) in (0..256).map(|at| (at % 16, at / 16)) {
                let side = |at: usize| {
                    (corners[(at + 1) % 3] - corners[at]).perp_dot(DVec2::new(x.into(), y.into()) - corners[at]) > 0.0
                };
                if side(0) == side(1) && side(1) == side(2) {
                    assert!(bound.contains(sample(x, y)) && !bound.is_empty());
                }
            }
        }
    }

    #[test]
    fn a_sliver_between_samples_is_empty_and_the_largest_screen_is_not() {
        assert!(Octagon::around([DVec2::new(3.2, 0.0), DVec2::new(3.8, 90.0)].into_iter(), 0.125).is_empty());
        assert!(Octagon::EMPTY.is_empty());
        let huge =
            Octagon::around([DVec2::splat(-1e30), DVec2::new(1e30, 0.0), DVec2::new(0.0, 1e30)].into_iter(), 0.125);
        assert!(
            huge.contains(Octagon::screen([16_384; 2]))
                && Octagon::screen([16_384; 2]).contains(sample(16_383, 16_383))
        );
    }
}
