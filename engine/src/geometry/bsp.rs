//! A binary space partition (BSP) tree.
//!
//! The one type serves a file's tree, whose leaves are the file's numbers, the tree that is being
//! cut into convex solids, and the tree that a world locates points with, whose leaves are cells.

use std::ops::Range;

use glam::DVec3;

use super::polygon::{self, Polygon};
use super::{Convex, Plane, Ray};

/// Several leaves may hold the same value.
#[derive(Clone, Debug)]
pub(crate) struct BspTree<Leaf> {
    pub(crate) nodes: Vec<BspNode<Leaf>>,
    pub(crate) root: Branch<Leaf>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct BspNode<Leaf> {
    pub(crate) plane: Plane,
    /// In front of the plane, and on or behind it.
    pub(crate) children: [Branch<Leaf>; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Branch<Leaf> {
    Node(u32),
    Leaf(Leaf),
    Solid,
}

/// Why some nodes are no tree.
#[derive(Debug, thiserror::Error)]
pub(crate) enum NotATree {
    #[error("node {node} is out of range: there are {count}")]
    OutOfRange { node: u32, count: usize },
    #[error("node {0} is reached twice, so the nodes form no tree")]
    ReachedTwice(u32),
}

impl<Leaf: Copy + PartialEq> BspTree<Leaf> {
    /// Refuses nodes that are out of range or reached twice, so every descent ends.
    pub(crate) fn new(nodes: Vec<BspNode<Leaf>>, root: Branch<Leaf>) -> Result<Self, NotATree> {
        let (mut reached, mut waiting) = (vec![false; nodes.len()], vec![root]);
        while let Some(branch) = waiting.pop() {
            let Branch::Node(node) = branch else { continue };
            match reached.get_mut(node as usize) {
                None => return Err(NotATree::OutOfRange { node, count: nodes.len() }),
                Some(true) => return Err(NotATree::ReachedTwice(node)),
                Some(reached) => *reached = true,
            }
            waiting.extend(nodes[node as usize].children);
        }
        Ok(Self { nodes, root })
    }

    /// The same tree with other values in its leaves.
    pub(crate) fn map<Other>(&self, other: impl Fn(Leaf) -> Other) -> BspTree<Other> {
        let branch = |branch| match branch {
            Branch::Node(node) => Branch::Node(node),
            Branch::Leaf(leaf) => Branch::Leaf(other(leaf)),
            Branch::Solid => Branch::Solid,
        };
        let nodes = self.nodes.iter().map(|node| BspNode { plane: node.plane, children: node.children.map(branch) });
        BspTree { nodes: nodes.collect(), root: branch(self.root) }
    }

    /// Without the nodes that have the same on both sides. Children must come after their parents.
    pub(crate) fn pruned(&self) -> Self {
        let (mut nodes, mut branches) = (Vec::new(), vec![Branch::Solid; self.nodes.len()]);
        let kept =
            |branch, branches: &[_]| if let Branch::Node(node) = branch { branches[node as usize] } else { branch };
        for (at, node) in self.nodes.iter().enumerate().rev() {
            let children = node.children.map(|child| kept(child, &branches));
            branches[at] = if children[0] == children[1] {
                children[0]
            } else {
                nodes.push(BspNode { plane: node.plane, children });
                Branch::Node(nodes.len() as u32 - 1)
            };
        }
        Self { nodes, root: kept(self.root, &branches) }
    }

    pub(crate) fn leaves(&self) -> impl Iterator<Item = Leaf> {
        self.nodes.iter().flat_map(|node| node.children).chain([self.root]).filter_map(|branch| match branch {
            Branch::Leaf(leaf) => Some(leaf),
            _ => None,
        })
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

    /// `None` in solid space.
    pub(crate) fn leaf_at(&self, point: DVec3) -> Option<Leaf> {
        let mut branch = self.root;
        loop {
            match branch {
                Branch::Leaf(leaf) => return Some(leaf),
                Branch::Solid => return None,
                Branch::Node(node) => {
                    let node = &self.nodes[node as usize];
                    branch = node.children[usize::from(node.plane.distance(point) <= 0.0)];
                }
            }
        }
    }

    /// The leaves that a ray passes through, nearest first, each with the distances that it does so between.
    pub(crate) fn along<'a>(&'a self, ray: &'a Ray) -> impl Iterator<Item = (Leaf, Range<f64>)> {
        let mut waiting = vec![(self.root, 0.0..f64::MAX)];
        std::iter::from_fn(move || {
            loop {
                let (mut branch, mut span) = waiting.pop()?;
                while let Branch::Node(node) = branch {
                    let BspNode { plane, children } = &self.nodes[node as usize];
                    let (height, slope) = (plane.distance(ray.origin), plane.normal.dot(ray.direction));
                    let (crossing, near) = (-height / slope, usize::from(height <= 0.0));
                    let crosses = (slope > 0.0) == (near == 1) && crossing < span.end;
                    branch = children[if crosses && crossing <= span.start { 1 - near } else { near }];
                    if crosses && crossing > span.start {
                        waiting.push((children[1 - near], crossing..span.end));
                        span.end = crossing;
                    }
                }
                if let Branch::Leaf(leaf) = branch {
                    return Some((leaf, span));
                }
            }
        })
    }

    /// The part of it that comes within `margin` of a shape, which is quicker to search for what lies in that.
    pub(crate) fn near(&self, shape: &Convex, margin: f64) -> Self {
        let mut nodes = Vec::new();
        let root = self.copy_near(self.root, shape, margin, &mut nodes);
        Self { nodes, root }
    }

    fn copy_near(
        &self,
        mut branch: Branch<Leaf>,
        shape: &Convex,
        margin: f64,
        nodes: &mut Vec<BspNode<Leaf>>,
    ) -> Branch<Leaf> {
        while let Branch::Node(node) = branch {
            let BspNode { plane, children } = self.nodes[node as usize];
            let (distance, reach) = shape.span(&plane);
            if distance.abs() <= reach + margin {
                let children = children.map(|child| self.copy_near(child, shape, margin, nodes));
                if children[0] == children[1] {
                    return children[0];
                }
                nodes.push(BspNode { plane, children });
                return Branch::Node(nodes.len() as u32 - 1);
            }
            branch = children[usize::from(distance <= 0.0)];
        }
        branch
    }

    /// Adds to `leaves` at least those within `margin` of a shape, unless it has them, and returns
    /// how many nodes that took. A polygon is clipped on its way down, which makes its answer tight.
    #[inline]
    pub(crate) fn leaves_touching(&self, shape: Convex, margin: f64, leaves: &mut Vec<Leaf>) -> usize {
        match shape {
            Convex::Polygon(corners) => self.scatter(corners, margin, |leaf, _| add_once(leaves, leaf)),
            _ => self.descend(self.root, &shape, margin, leaves),
        }
    }

    /// Visits each piece of a convex polygon with the leaf that it comes within `margin` of, and
    /// returns how many nodes that took.
    pub(crate) fn scatter(&self, corners: &[DVec3], margin: f64, mut visit: impl FnMut(Leaf, &[DVec3])) -> usize {
        let (mut next, mut waiting, mut steps) = (Some((self.root, Polygon::from_slice(corners))), Vec::new(), 0);
        while let Some((mut branch, mut piece)) = next {
            while let Branch::Node(node) = branch {
                steps += 1;
                let BspNode { plane, children: [front, back] } = self.nodes[node as usize];
                branch = match plane.sides_reached(piece.iter().copied(), -margin) {
                    [true, true] => {
                        waiting.push((front, polygon::trimmed(&piece, [plane.loosened(margin)])));
                        piece = polygon::trimmed(&piece, [plane.flipped().loosened(margin)]);
                        back
                    }
                    [true, false] => front,
                    [false, _] => back,
                };
            }
            if let Branch::Leaf(leaf) = branch {
                visit(leaf, &piece);
            }
            next = waiting.pop();
        }
        steps
    }

    /// Visits each leaf that a sphere of radius `limit` touches, with the least radius at which
    /// [`leaves_touching`](Self::leaves_touching) finds it. `visit` returns the limit from then on.
    pub(crate) fn visit_gaps(&self, centre: DVec3, mut limit: f64, visit: &mut impl FnMut(Leaf, f64) -> f64) {
        self.visit_gaps_below((self.root, 0.0), centre, &mut limit, visit);
    }

    fn visit_gaps_below(
        &self,
        (mut branch, gap): (Branch<Leaf>, f64),
        centre: DVec3,
        limit: &mut f64,
        visit: &mut impl FnMut(Leaf, f64) -> f64,
    ) {
        while let Branch::Node(node) = branch {
            let BspNode { plane, children } = &self.nodes[node as usize];
            let distance = plane.distance(centre);
            let side = usize::from(distance <= 0.0);
            if distance.abs() <= *limit {
                self.visit_gaps_below((children[1 - side], gap.max(distance.abs())), centre, limit, visit);
            }
            branch = children[side];
        }
        if let Branch::Leaf(leaf) = branch {
            *limit = visit(leaf, gap);
        }
    }

    fn descend(&self, mut branch: Branch<Leaf>, shape: &Convex, margin: f64, leaves: &mut Vec<Leaf>) -> usize {
        let mut steps = 0;
        while let Branch::Node(node) = branch {
            let BspNode { plane, children } = &self.nodes[node as usize];
            let (distance, reach) = shape.span(plane);
            let side = usize::from(distance <= 0.0);
            if distance.abs() <= reach + margin {
                steps += self.descend(children[1 - side], shape, margin, leaves);
            }
            (branch, steps) = (children[side], steps + 1);
        }
        if let Branch::Leaf(leaf) = branch {
            add_once(leaves, leaf);
        }
        steps
    }
}

fn add_once<Leaf: PartialEq>(leaves: &mut Vec<Leaf>, leaf: Leaf) {
    if !leaves.contains(&leaf) {
        leaves.push(leaf);
    }
}

#[cfg(test)]
mod tests {
    use glam::DMat3;

    use super::*;

    #[test]
    fn a_shape_touches_the_leaf_of_every_point_in_it_and_pruning_moves_no_point() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut point = || DVec3::from([(); 3].map(|()| random.f64() * 2.0 - 1.0));
        let child = |at: u32| if at < 255 { Branch::Node(at) } else { Branch::Leaf(at) };
        let nodes = (0..255).map(|at| BspNode {
            plane: Plane::through(point(), point()),
            children: [child(2 * at + 1), child(2 * at + 2)],
        });
        let tree = BspTree::new(nodes.collect(), Branch::Node(0)).unwrap();
        let coarse = tree.map(|leaf| leaf / 7).pruned();
        assert!(coarse.nodes.len() < tree.nodes.len() / 2);
        for _ in 0..300 {
            let (centre, axes) = (point(), DMat3::from_cols(point(), point(), point()) * 0.2);
            let ray = Ray::new(centre, point());
            for (leaf, span) in tree.along(&ray) {
                assert_eq!(tree.leaf_at(ray.at(span.start.midpoint(span.end.min(span.start + 1.0)))), Some(leaf));
            }
            let triangle = [centre, centre + axes.x_axis, centre + axes.y_axis];
            let shapes: [(_, &dyn Fn(DVec3) -> DVec3); 3] = [
                (Convex::Sphere { centre, radius: 0.2 }, &|at| centre + at.clamp_length_max(1.0) * 0.2),
                (Convex::Box { centre, axes }, &|at| centre + axes * at),
                (Convex::Polygon(&triangle), &|at| centre + axes * at.abs().with_z(0.0) * 0.5),
            ];
            for (shape, inside) in shapes {
                let mut leaves = Vec::new();
                tree.leaves_touching(shape, 1e-9, &mut leaves);
                assert!(leaves.len() < 128);
                for at in (0..20).map(|_| inside(point())) {
                    let (leaf, (middle, radius)) = (tree.leaf_at(at).unwrap(), shape.bounding_sphere());
                    assert!(leaves.contains(&leaf), "{at} in {shape:?}");
                    assert!(shape.bounds().distance_squared(at) < 1e-18 && at.distance(middle) < radius + 1e-9);
                    assert_eq!(coarse.leaf_at(at), Some(leaf / 7));
                }
            }
        }
    }
}
