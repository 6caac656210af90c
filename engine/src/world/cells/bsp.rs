//! A binary space partition whose leaves are cells.

use std::borrow::Cow;

use glam::{DMat3, DVec3, Vec4};

use crate::geometry::{Plane, polygon};
use crate::world::{CellId, WorldError};

/// Where a world has one, it alone says which cell holds a point.
#[derive(Clone, Debug)]
pub(crate) struct BspTree {
    pub(crate) nodes: Vec<BspNode>,
    pub(crate) root: Branch,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct BspNode {
    pub(crate) plane: Plane,
    /// In front of the plane, and on or behind it.
    pub(crate) children: [Branch; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Branch {
    Node(u32),
    Cell(CellId),
    Solid,
}

impl BspTree {
    /// The most levels in the tree of found cells. Searches of it recurse, on the GPU too.
    pub(crate) const FOUND_DEPTH: usize = 256;

    /// Refuses nodes that are out of range or reached twice, so every descent ends.
    pub(crate) fn new(nodes: Vec<BspNode>, root: Branch) -> Result<Self, WorldError> {
        let mut reached = vec![false; nodes.len()];
        let mut waiting = vec![root];
        while let Some(branch) = waiting.pop() {
            let Branch::Node(node) = branch else { continue };
            match reached.get_mut(node as usize) {
                None => return WorldError::invalid(format!("node {node} is out of range")),
                Some(true) => {
                    return WorldError::invalid(format!("node {node} is reached twice, so the nodes form no tree"));
                }
                Some(reached) => *reached = true,
            }
            waiting.extend(nodes[node as usize].children);
        }
        Ok(Self { nodes, root })
    }

    pub(crate) fn cells(&self) -> impl Iterator<Item = CellId> {
        self.nodes.iter().flat_map(|node| node.children).chain([self.root]).filter_map(|branch| match branch {
            Branch::Cell(cell) => Some(cell),
            _ => None,
        })
    }

    pub(crate) fn cell_at(&self, point: DVec3) -> Option<CellId> {
        let mut branch = self.root;
        loop {
            match branch {
                Branch::Cell(cell) => return Some(cell),
                Branch::Solid => return None,
                Branch::Node(node) => {
                    let node = &self.nodes[node as usize];
                    branch = node.children[usize::from(node.plane.distance(point) <= 0.0)];
                }
            }
        }
    }

    /// Visits each piece of a convex polygon with the cell that it comes within `margin` of, and
    /// returns how many nodes that took.
    pub(crate) fn scatter(&self, corners: &[DVec3], margin: f64, mut visit: impl FnMut(CellId, &[DVec3])) -> usize {
        let (mut next, mut waiting, mut steps) = (Some((self.root, Cow::from(corners))), Vec::new(), 0);
        while let Some((mut branch, mut piece)) = next {
            while let Branch::Node(node) = branch {
                steps += 1;
                let BspNode { plane, children: [front, back] } = self.nodes[node as usize];
                branch = match plane.sides_reached(piece.iter().copied(), -margin) {
                    [true, true] => {
                        waiting.push((front, polygon::clipped(&piece, [plane.loosened(margin)]).into()));
                        piece = polygon::clipped(&piece, [plane.flipped().loosened(margin)]).into();
                        back
                    }
                    [true, false] => front,
                    [false, _] => back,
                };
            }
            if let Branch::Cell(cell) = branch {
                visit(cell, &piece);
            }
            next = waiting.pop();
        }
        steps
    }

    /// Adds to `cells` those that a convex polygon comes within `margin` of, and returns how
    /// many nodes that took.
    pub(crate) fn cells_touching(&self, corners: &[DVec3], margin: f64, cells: &mut Vec<CellId>) -> usize {
        self.scatter(corners, margin, |cell, _| add_once(cells, cell))
    }

    /// Adds to `cells` at least those within `margin` of a box, whose half axes are the columns
    /// of `axes`. With none it is a ball. Returns how many nodes that took.
    pub(crate) fn cells_around(&self, centre: DVec3, axes: DMat3, margin: f64, cells: &mut Vec<CellId>) -> usize {
        let rows = axes.transpose();
        self.descend(
            self.root,
            &|plane| (plane.distance(centre), (rows * plane.normal).abs().element_sum() + margin),
            cells,
        )
    }

    /// `span` gives the distance from a plane to the middle of a shape, and the shape's reach.
    fn descend(&self, mut branch: Branch, span: &impl Fn(&Plane) -> (f64, f64), cells: &mut Vec<CellId>) -> usize {
        let mut steps = 0;
        while let Branch::Node(node) = branch {
            let BspNode { plane, children } = &self.nodes[node as usize];
            let (distance, reach) = span(plane);
            let side = usize::from(distance <= 0.0);
            steps += 1 + if distance.abs() <= reach { self.descend(children[1 - side], span, cells) } else { 0 };
            branch = children[side];
        }
        if let Branch::Cell(cell) = branch {
            add_once(cells, cell);
        }
        steps
    }

    /// For `cell_at` in the shaders: the root, and then for each node its plane and its children.
    /// A branch is the row of a node, or else one less than a cell's number negated.
    pub(crate) fn packed(&self) -> Vec<Vec4> {
        let code = |branch: Branch| match branch {
            Branch::Node(node) => (1 + 2 * node) as f32,
            Branch::Cell(cell) => -1.0 - cell.0 as f32,
            Branch::Solid => -1.0,
        };
        let node = |&BspNode { plane, children: [front, back] }: &BspNode| {
            [plane.normal.extend(-plane.offset).as_vec4(), Vec4::new(code(front), code(back), 0.0, 0.0)]
        };
        std::iter::once(Vec4::splat(code(self.root))).chain(self.nodes.iter().flat_map(node)).collect()
    }

    /// The most nodes on the way to a leaf.
    pub(crate) fn depth(&self) -> usize {
        let (mut waiting, mut deepest) = (vec![(self.root, 0)], 0);
        while let Some((branch, depth)) = waiting.pop() {
            deepest = deepest.max(depth);
            if let Branch::Node(node) = branch {
                waiting.extend(self.nodes[node as usize].children.map(|child| (child, depth + 1)));
            }
        }
        deepest
    }
}

fn add_once(cells: &mut Vec<CellId>, cell: CellId) {
    if !cells.contains(&cell) {
        cells.push(cell);
    }
}
