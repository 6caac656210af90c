//! The convex leaves of a file's BSP tree, and the openings between them.

use glam::DVec3;

use super::Problem;
use super::limits::{self, Budget};
use crate::geometry::bsp::{Branch, BspNode, BspTree};
use crate::geometry::partition::{self, Contact, Solid, THIN};
use crate::geometry::{Bounds, Plane, polygon};
use crate::world::{CellId, Volume, volume};

/// Space around the level, so that no surface lies on the box at which leaky leaves end.
const MARGIN: f64 = 64.0;

pub(super) struct Leaf {
    /// The number that the file's tree gave it.
    pub(super) number: usize,
    pub(super) volume: Volume,
}

/// A file's tree within a box round the level. All outside the box is solid.
pub(super) struct Partition {
    /// Its leaves are rows of `leaves`.
    tree: partition::Partition,
    pub(super) leaves: Vec<Leaf>,
    /// The most nodes on the way to a leaf.
    pub(super) depth: u64,
    steps: Budget,
}

/// The plane where `normal · point = offset`, from numbers that nobody has checked.
pub(super) fn plane(normal: DVec3, offset: f64) -> Result<Plane, Problem> {
    let (normal, offset) = (normal / normal.length(), offset / normal.length());
    if !(normal.is_finite() && normal.is_normalized() && offset.is_finite()) {
        return Err(Problem::new("its plane has no direction, or holds a number that is not finite"));
    }
    Ok(Plane { normal, offset })
}

impl Partition {
    pub(super) fn new(nodes: &[BspNode<usize>], root: Branch<usize>, level: Bounds) -> Result<Self, Problem> {
        limits::at_most(nodes.len() as u64, limits::NODES, "nodes")?;
        let file = BspTree::new(nodes.to_vec(), root).map_err(Problem::new)?;
        let within = level.grown(MARGIN);
        let steps = Budget::new(limits::TREE_STEPS, "steps in cutting the level along its node tree");
        let (mut tree, mut leaves) = (partition::Partition::default(), Vec::new());

        let walls = Volume::cuboid(within.min, within.max).planes;
        for &plane in &walls {
            let row = tree.push(plane, Default::default());
            tree.attach((row, 0), Branch::Node(row + 1));
        }
        let mut waiting = vec![(root, Solid::new(volume::faces(&walls, &within)), (walls.len() as u32 - 1, 0), 0)];
        let mut deepest = 0;
        while let Some((child, solid, parent, depth)) = waiting.pop() {
            limits::at_most(depth, limits::TREE_DEPTH, "levels in the node tree")?;
            deepest = depth.max(deepest);
            let grown = match child {
                Branch::Solid => Branch::Solid,
                Branch::Leaf(number) => {
                    leaves.push(Leaf { number, volume: volume_of(&solid) });
                    Branch::Leaf(leaves.len() - 1)
                }
                Branch::Node(node) => {
                    let BspNode { plane, children } = file.nodes[node as usize];
                    steps.spend(solid.corners().count())?;
                    let [in_front, behind] = solid.sides(&plane);
                    if !(in_front && behind) {
                        waiting.push((children[usize::from(behind)], solid, parent, depth));
                        continue;
                    }
                    // Each face clips the cut, which may gain a corner from each.
                    steps.spend(solid.0.len().pow(2))?;
                    let (cut, [front, back]) = solid.split(plane, &within);
                    let row = tree.push(plane, cut);
                    waiting
                        .extend([(children[1], back, (row, 1), depth + 1), (children[0], front, (row, 0), depth + 1)]);
                    Branch::Node(row)
                }
            };
            tree.attach(parent, grown);
        }
        Ok(Self { tree, leaves, depth: deepest + walls.len() as u64, steps })
    }

    pub(super) fn openings(&self) -> Result<Vec<Contact>, Problem> {
        let mut openings = Vec::new();
        for node in 0..self.tree.bsp.nodes.len() {
            openings.extend(self.tree.contacts(node, THIN, |steps| self.steps.spend(steps))?);
            limits::at_most(openings.len() as u64, limits::LEAF_PORTALS, "portals")?;
        }
        Ok(openings)
    }

    /// Refuses objects, given by their boxes and triangle counts, that would take too long to
    /// sort into the leaves. Each could touch every leaf.
    pub(super) fn check_sorting(&self, objects: &[(Bounds, usize)]) -> Result<(), Problem> {
        /// Looking through a list of cells costs about one step for this many.
        const CELLS_A_STEP: usize = 32;
        let steps = Budget::new(limits::SORTING_STEPS, "steps in sorting its faces into its leaves");
        let mut waiting = Vec::new();
        for (bounds, triangles) in objects {
            let (mut nodes, mut leaves) = (0, 0);
            waiting.push(Branch::Node(0));
            while let Some(child) = waiting.pop() {
                leaves += usize::from(matches!(child, Branch::Leaf(_)));
                let Branch::Node(node) = child else { continue };
                let BspNode { plane, children: [front, back] } = self.tree.bsp.nodes[node as usize];
                let (middle, reach) = (plane.distance(bounds.centre()), plane.normal.abs().dot(bounds.size()) / 2.0);
                waiting
                    .extend((middle >= -reach).then_some(front).into_iter().chain((middle <= reach).then_some(back)));
                nodes += 1;
            }
            steps.spend(triangles * nodes + leaves * leaves / CELLS_A_STEP)?;
        }
        Ok(())
    }

    /// The tree for the world to locate points with, given the cell of each row of `leaves`.
    pub(super) fn bsp(&self, cell: impl Fn(usize) -> CellId) -> BspTree<CellId> {
        self.tree.bsp.map(cell)
    }
}

fn volume_of(solid: &Solid) -> Volume {
    let corners: Vec<_> = solid.corners().collect();
    let planes = solid.0.iter().map(|(plane, _)| *plane).collect();
    Volume { notches: Vec::new(), planes, centre: polygon::centre(&corners), bounds: Bounds::of(corners) }
}
