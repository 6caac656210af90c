//! AABBs, planes, convex shapes, a BVH and a BSP tree.
//!
//! All of it is `f64`, so that a level far from the origin is as exact as one beside it. Hot
//! loops subtract the eye first and only then drop to `f32`.

mod bounds;
pub(crate) mod bsp;
mod buckets;
mod bvh;
mod convex;
mod directions;
mod hull;
pub(crate) mod partition;
mod plane;
pub(crate) mod polygon;
pub(crate) mod prism;
mod ray;
mod sets;
pub(crate) mod sweep;

pub use bounds::Bounds;
pub(crate) use buckets::bucketed;
pub(crate) use bvh::{Bvh, median_split};
pub(crate) use convex::Convex;
pub(crate) use directions::spiral;
pub(crate) use hull::Hull;
pub use plane::Plane;
pub(crate) use ray::Ray;
pub(crate) use sets::Sets;

/// A range of table rows as a range of slice indices.
pub(crate) fn rows(range: &std::ops::Range<u32>) -> std::ops::Range<usize> {
    range.start as usize..range.end as usize
}
