//! Space cut by planes into convex leaves, and the polygons in which those leaves meet.
//!
//! A solid is cut along each node's plane in turn. Each cut leaves a polygon, whose pieces with
//! a leaf on both sides are the contacts. The id importers take their planes from a file, and the
//! cell finder from a model's walls.

use glam::DVec3;

use super::bsp::{Branch, BspNode, BspTree};
use super::polygon::{self, Polygon};
use super::{Bounds, Plane};

/// What reaches less far than this past a plane is not cut by it. It is a thousand times the
/// rounding of an `f64` at the edge of the largest level, and far below that of a file's `f32`.
pub(crate) const THIN: f64 = 1e-6;

/// A convex solid, as its inward planes and their faces.
pub(crate) struct Solid(pub(crate) Vec<(Plane, Polygon)>);

impl Solid {
    pub(crate) fn new(faces: impl Iterator<Item = (Plane, Vec<DVec3>)>) -> Self {
        Self(faces.map(|(plane, face)| (plane, face.into())).collect())
    }

    pub(crate) fn corners(&self) -> impl Iterator<Item = DVec3> {
        self.0.iter().flat_map(|(_, face)| face.iter().copied())
    }

    /// Whether it reaches in front of a plane, and whether it reaches behind.
    pub(crate) fn sides(&self, plane: &Plane) -> [bool; 2] {
        plane.sides_reached(self.corners(), THIN)
    }

    /// Where a plane crosses it, counter-clockwise seen from the front, and the parts in front
    /// and behind. `within` must hold it.
    pub(crate) fn split(self, plane: Plane, within: &Bounds) -> (Polygon, [Self; 2]) {
        let whole = polygon::covering(&plane, within.centre(), within.size().length());
        let cut = polygon::trimmed(&whole, self.0.iter().map(|(wall, _)| *wall));
        let sides = [plane, plane.flipped()];
        let mut halves = sides.map(|_| Vec::with_capacity(self.0.len() + 1));
        for (wall, face) in self.0 {
            match plane.sides_reached(face.iter().copied(), THIN) {
                [true, true] => {
                    halves
                        .iter_mut()
                        .zip(polygon::split(&face, &plane))
                        .for_each(|(half, part)| half.push((wall, part)));
                }
                [true, false] => halves[0].push((wall, face)),
                [false, true] => halves[1].push((wall, face)),
                [false, false] => {}
            }
        }
        (0..2).for_each(|at| halves[at].push((sides[at], cut.clone())));
        (cut, halves.map(Self))
    }
}

/// A polygon with a leaf on each side.
pub(crate) struct Contact {
    /// In front of the node's plane, and behind it.
    pub(crate) leaves: [usize; 2],
    /// Counter-clockwise as the first leaf sees them.
    pub(crate) corners: Polygon,
}

/// A BSP tree in which every node has space on both sides.
#[derive(Debug)]
pub(crate) struct Partition {
    /// The root is the first node.
    pub(crate) bsp: BspTree<usize>,
    /// For each node, where its plane crosses its space.
    cuts: Vec<Polygon>,
}

impl Default for Partition {
    fn default() -> Self {
        Self { bsp: BspTree { nodes: Vec::new(), root: Branch::Solid }, cuts: Vec::new() }
    }
}

impl Partition {
    /// Adds a node whose children are yet to be set, and returns its row.
    pub(crate) fn push(&mut self, plane: Plane, cut: Polygon) -> u32 {
        self.bsp.root = Branch::Node(0);
        self.bsp.nodes.push(BspNode { plane, children: [Branch::Solid; 2] });
        self.cuts.push(cut);
        self.cuts.len() as u32 - 1
    }

    /// Sets the front (0) or the back (1) child of a node.
    pub(crate) fn attach(&mut self, (node, side): (u32, usize), child: Branch<usize>) {
        self.bsp.nodes[node as usize].children[side] = child;
    }

    /// The contacts in one node's plane. A piece that reaches less than `tolerance` past a plane
    /// is not cut by it. `spend` is told of the work, and may stop it.
    pub(crate) fn contacts<E>(
        &self,
        node: usize,
        tolerance: f64,
        mut spend: impl FnMut(usize) -> Result<(), E>,
    ) -> Result<Vec<Contact>, E> {
        let (BspNode { plane, children }, cut) = (&self.bsp.nodes[node], &self.cuts[node]);
        let (mut contacts, mut fronts, mut waiting) = (Vec::new(), Vec::new(), Vec::new());
        if cut.len() >= 3 && !children.contains(&Branch::Solid) {
            waiting.push((children[0], cut.clone()));
            self.scatter(&mut waiting, plane.normal, tolerance, &mut spend, |leaf, piece| fronts.push((leaf, piece)))?;
            for (front, piece) in fronts {
                waiting.push((children[1], piece));
                self.scatter(&mut waiting, -plane.normal, tolerance, &mut spend, |back, corners| {
                    contacts.push(Contact { leaves: [front, back], corners });
                })?;
            }
        }
        Ok(contacts)
    }

    /// Cuts each polygon that is waiting into a piece for each leaf below its branch that lies against it, on the side
    /// that `toward` points to.
    fn scatter<E>(
        &self,
        waiting: &mut Vec<(Branch<usize>, Polygon)>,
        toward: DVec3,
        tolerance: f64,
        spend: &mut impl FnMut(usize) -> Result<(), E>,
        mut visit: impl FnMut(usize, Polygon),
    ) -> Result<(), E> {
        while let Some((mut branch, mut corners)) = waiting.pop() {
            while let Branch::Node(node) = branch {
                spend(corners.len())?;
                let BspNode { plane, children: [front, back] } = self.bsp.nodes[node as usize];
                branch = match plane.sides_reached(corners.iter().copied(), tolerance) {
                    [true, true] => {
                        let [before, behind] = polygon::split(&corners, &plane);
                        waiting.push((front, before));
                        corners = behind;
                        back
                    }
                    [true, false] => front,
                    [false, false] if plane.normal.dot(toward) > 0.0 => front,
                    [false, _] => back,
                };
            }
            if let Branch::Leaf(leaf) = branch {
                visit(leaf, corners);
            }
        }
        Ok(())
    }
}
