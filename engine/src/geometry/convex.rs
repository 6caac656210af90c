use glam::{DMat3, DVec3};

use super::{Bounds, Plane, polygon};

/// A convex shape to query an index with.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Convex<'a> {
    Sphere {
        centre: DVec3,
        radius: f64,
    },
    /// An oriented box, whose half axes are the columns of `axes`. It may be sheared or flat.
    Box {
        centre: DVec3,
        axes: DMat3,
    },
    /// A flat polygon, or a segment.
    Polygon(&'a [DVec3]),
}

impl Convex<'_> {
    /// Its shadow on a plane's normal: the signed distance to the middle of that, and half its length.
    #[inline]
    pub(crate) fn span(&self, plane: &Plane) -> (f64, f64) {
        match *self {
            Self::Sphere { centre, radius } => (plane.distance(centre), radius),
            Self::Box { centre, axes } => {
                (plane.distance(centre), (axes.transpose() * plane.normal).abs().element_sum())
            }
            Self::Polygon(corners) => {
                let distances = corners.iter().map(|&corner| plane.distance(corner));
                let (low, high) = distances.fold((f64::MAX, f64::MIN), |(low, high), at| (low.min(at), high.max(at)));
                (low.midpoint(high), (high - low) * 0.5)
            }
        }
    }

    pub(crate) fn bounds(&self) -> Bounds {
        match *self {
            Self::Sphere { centre, radius } => Bounds::around(centre, DVec3::splat(radius)),
            Self::Box { centre, axes } => Bounds::around(centre, axes.abs() * DVec3::ONE),
            Self::Polygon(corners) => Bounds::of(corners.iter().copied()),
        }
    }

    /// The centre and the radius of a sphere that holds it.
    #[inline]
    pub(crate) fn bounding_sphere(&self) -> (DVec3, f64) {
        match *self {
            Self::Sphere { centre, radius } => (centre, radius),
            Self::Box { centre, axes } => (centre, (axes.abs() * DVec3::ONE).length()),
            Self::Polygon(corners) => {
                let centre = polygon::centre(corners);
                (centre, corners.iter().map(|corner| corner.distance(centre)).fold(0.0, f64::max))
            }
        }
    }
}
