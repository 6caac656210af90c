//! The cells from which a triangle can be seen.
//!
//! That is fewer than it touches. A one-sided wall does not belong to the space behind it, and nothing belongs to a cell
//! for just meeting a border that the cell sees through, since the flood then gets across that too.

use std::collections::HashSet;

use foldhash::fast::FixedState;
use glam::DVec3;

use super::cutting::Leaves;
use super::panel::Panel;
use crate::geometry::polygon::{self, Polygon};
use crate::geometry::{Bounds, Bvh, Plane};
use crate::world::{Branch, BspNode, BspTree, CellId, Space};

/// A triangle that is turned from a plane by less than the angle with this cosine is seen from one side of it.
const PARALLEL: f64 = 0.9999;

/// What the planes of a tree have in them.
pub(super) struct Borders {
    space: Space,
    /// Those in which something is opaque from the front. Each way round counts apart.
    opaque: HashSet<[u64; 4], FixedState>,
    /// Over the boxes round rough walls.
    rough: Bvh,
    /// How far a cell's true border may lie from its plane in those.
    pub(super) roughness: f64,
}

fn key(plane: Plane) -> [u64; 4] {
    (plane.normal.extend(plane.offset) + 0.0).to_array().map(f64::to_bits)
}

impl Borders {
    pub(super) fn of(leaves: &Leaves, panels: &[Panel]) -> Self {
        let mut opaque = HashSet::default();
        for (plane, boundary) in leaves.tree.bsp.nodes.iter().map(|node| &node.plane).zip(&leaves.boundaries) {
            let covers = || boundary.covers.iter().map(|&panel| &panels[panel as usize]);
            let sides = [*plane, plane.flipped()].into_iter();
            opaque.extend(sides.filter(|side| covers().any(|cover| cover.hides_from(side.normal))).map(key));
        }
        // A rough wall moves a cell's border, and the end of the next wall with it.
        let roughness = 2.0 * leaves.boundaries.iter().map(|boundary| boundary.roughness).fold(0.0, f64::max);
        let rough =
            panels.iter().filter(|panel| panel.slab.is_some()).map(|panel| panel.bounds().grown(2.0 * roughness));
        let rough = Bvh::build(&mut rough.collect::<Vec<_>>(), 1, |bounds| *bounds);
        Self { space: leaves.space, opaque, rough, roughness }
    }

    pub(super) fn are_rough_in(&self, place: Bounds) -> bool {
        self.rough.leaves(|wall| wall.overlaps(&place)).next().is_some()
    }

    /// Adds to `cells` those that see a triangle which is near no rough wall, and returns how many nodes that took.
    pub(super) fn add_seeing(
        &self,
        tree: &BspTree,
        corners: &[DVec3; 3],
        is_two_sided: bool,
        cells: &mut Vec<CellId>,
    ) -> usize {
        let (slack, margin) = (self.space.slack(), self.space.rounding());
        let (mut next, mut waiting, mut steps) = (Some((tree.root, Polygon::from_slice(corners))), Vec::new(), 0);
        while let Some((mut branch, mut piece)) = next {
            while let Branch::Node(node) = branch {
                steps += 1;
                let BspNode { plane, children } = tree.nodes[node as usize];
                let heights = piece.iter().map(|&corner| plane.distance(corner));
                let reaches =
                    heights.fold([f64::MIN; 2], |[front, back], height| [front.max(height), back.max(-height)]);
                let sides = [plane, plane.flipped()];
                let is_seen_from = |side: usize| match [reaches[side], reaches[1 - side]] {
                    [own, _] if own > slack || own < -margin => own > slack,
                    [_, other] if other > slack => self.opaque.contains(&key(sides[side])),
                    _ => {
                        is_two_sided
                            || polygon::area_vector(corners).normalize_or_zero().dot(sides[side].normal) > -PARALLEL
                    }
                };
                let (in_front, behind) = (is_seen_from(0), is_seen_from(1));
                if in_front && behind {
                    waiting.push((children[0], polygon::trimmed(&piece, [sides[0].loosened(margin)])));
                    piece = polygon::trimmed(&piece, [sides[1].loosened(margin)]);
                }
                branch = children[usize::from(behind)];
            }
            if let Branch::Leaf(cell) = branch
                && !cells.contains(&cell)
            {
                cells.push(cell);
            }
            next = waiting.pop();
        }
        steps
    }
}
