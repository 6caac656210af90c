//! Where people can walk: points on the ground, joined by straight steps.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use glam::DVec3;

use crate::world::{Lists, PortalId};

/// A point of the [`Ways`].
pub(crate) type Node = u32;

/// A straight walk to a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) to: Node,
    /// The portal that it passes.
    pub(crate) gate: Option<PortalId>,
}

#[derive(Debug, Default)]
pub(crate) struct Ways {
    positions: Vec<DVec3>,
    /// For each node.
    steps: Lists<Step>,
}

impl Ways {
    pub(crate) fn add_node(&mut self, position: DVec3) -> Node {
        self.positions.push(position);
        self.node_count() - 1
    }

    /// Joins two nodes, both ways.
    pub(crate) fn link(&mut self, a: Node, b: Node, gate: Option<PortalId>) {
        self.steps.push(a, Step { to: b, gate });
        self.steps.push(b, Step { to: a, gate });
    }

    pub(super) fn forget_portals(&mut self) {
        self.steps.items.unmarked_mut().iter_mut().for_each(|step| step.gate = None);
    }

    pub(super) fn node_count(&self) -> Node {
        self.positions.len() as Node
    }

    #[inline]
    pub(crate) fn position(&self, node: Node) -> DVec3 {
        self.positions[node as usize]
    }

    #[inline]
    pub(super) fn steps(&self, node: Node) -> &[Step] {
        self.steps.get(node)
    }

    /// The steps of the shortest walk, found by A*. There are none if no walk joins the two.
    pub(crate) fn shortest(&self, from: Node, to: Node) -> Vec<Step> {
        let millimetres = |a: Node, b: Node| (self.position(a).distance(self.position(b)) * 1000.0).round() as u64;
        let mut best: HashMap<Node, (u64, Option<(Node, Step)>)> = HashMap::from([(from, (0, None))]);
        let mut waiting = BinaryHeap::from([Reverse((0, from))]);
        while let Some(Reverse((_, node))) = waiting.pop().filter(|Reverse((_, node))| *node != to) {
            for &step in self.steps(node) {
                let length = best[&node].0 + millimetres(node, step.to);
                if best.get(&step.to).is_none_or(|known| length < known.0) {
                    best.insert(step.to, (length, Some((node, step))));
                    waiting.push(Reverse((length + millimetres(step.to, to), step.to)));
                }
            }
        }
        let arrival = |node: Node| best.get(&node).and_then(|known| known.1);
        let mut steps: Vec<_> = std::iter::successors(arrival(to), |last| arrival(last.0)).map(|last| last.1).collect();
        steps.reverse();
        steps
    }
}
