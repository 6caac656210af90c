//! The views that a frame has besides its cameras, as callers read them.

use glam::DVec3;

/// What an [`ExtraView`] is for.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ViewKind {
    /// A mirror, or a portal that leads elsewhere, that is so many deep, from 1.
    Mirror(u32),
    /// The six faces of a lamp's shadow map.
    Lamp,
    /// One of the sun's cascades, from 0 for the finest.
    Sun(u32),
}

/// A view that a frame has besides its cameras, and what it cost when it, or a part of it, was last drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExtraView {
    /// What it is for.
    pub kind: ViewKind,
    /// The middle of the mirror, the point that the cascade is about, or the lamp.
    pub position: DVec3,
    /// Of its picture, or of each face.
    pub size: [u32; 2],
    /// Whether any of it was drawn in this frame. A shadow map is kept while nothing in it changes.
    pub is_fresh: bool,
    /// Cells admitted, summed over its faces or pages, and their layers.
    pub cells: u64,
    /// Objects handed to the cone test.
    pub objects_tested: u64,
    /// Triangles drawn, if the cone test ran on the CPU. A shadow map also has them if it was drawn in a capture.
    pub triangles: Option<u64>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    pub(crate) cells: u64,
    pub(crate) objects_tested: u64,
    pub(crate) triangles: Option<u64>,
}

impl Default for Cost {
    fn default() -> Self {
        Self { cells: 0, objects_tested: 0, triangles: Some(0) }
    }
}

impl ExtraView {
    pub(crate) fn new(
        kind: ViewKind,
        position: DVec3,
        size: [u32; 2],
        is_fresh: bool,
        costs: impl Iterator<Item = Cost> + Clone,
    ) -> Self {
        let sum = |count: fn(Cost) -> u64| costs.clone().map(count).sum();
        let (cells, objects_tested) = (sum(|cost| cost.cells), sum(|cost| cost.objects_tested));
        Self {
            kind,
            position,
            size,
            is_fresh,
            cells,
            objects_tested,
            triangles: costs.map(|cost| cost.triangles).sum(),
        }
    }
}
