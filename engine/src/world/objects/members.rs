//! The movers of each cell, in a loose octree, so that a query pays only for those near it.
//!
//! A node lists the movers whose spheres lie in its box, which is half as large again as its cube.
//! So a mover can wander before it changes node, and one that is too large for a node stays in a
//! larger one. A cell with few movers has a single node with no bounds. A root grows toward
//! whatever it does not hold, so the tree needs no extent in advance.

use std::ops::Range;

use glam::{DVec3, Vec4};

use crate::geometry::{Bounds, rows};
use crate::world::{CellId, Column, Lists};

/// A node with this many movers is split, and a subtree with half as many becomes one node.
const NODE_MOVERS: u32 = 128;
/// The size of a node's box over that of its cube.
const LOOSENESS: f64 = 1.5;
/// Half the side of the smallest cube. It ends the splitting of a heap of points.
const LEAST_HALF: f64 = 1.0 / 64.0;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
struct Cube {
    centre: DVec3,
    half: f64,
}

impl Cube {
    const EVERYWHERE: Self = Self { centre: DVec3::ZERO, half: f64::INFINITY };

    /// One that takes every sphere in a box. Its corners are round numbers, so halving it is exact.
    fn around(bounds: Bounds) -> Self {
        let half = f64::from_bits(bounds.size().max_element().max(LEAST_HALF).to_bits() >> 52 << 52) * 2.0;
        Self { centre: (bounds.centre() / half * 4.0).round() * half / 4.0, half }
    }

    fn largest_radius(self) -> f64 {
        self.half * (LOOSENESS - 1.0)
    }

    /// How far inside the loose box a sphere is.
    #[inline]
    fn depth(self, sphere: Vec4) -> f64 {
        self.half * LOOSENESS - self.offset(sphere).abs().max_element() - f64::from(sphere.w)
    }

    #[inline]
    fn offset(self, sphere: Vec4) -> DVec3 {
        sphere.truncate().as_dvec3() - self.centre
    }

    fn takes(self, sphere: Vec4) -> bool {
        f64::from(sphere.w) <= self.largest_radius() && self.offset(sphere).abs().max_element() <= self.half
    }

    /// The eighth of it that lies in a direction, and that one's number.
    fn octant(self, direction: DVec3) -> (usize, Self) {
        let (is_high, half) = (direction.cmpge(DVec3::ZERO), self.half / 2.0);
        let centre = self.centre + DVec3::select(is_high, DVec3::ONE, DVec3::NEG_ONE) * half;
        (is_high.bitmask() as usize, Self { centre, half })
    }
}

#[derive(Clone, Debug)]
struct Node {
    cube: Cube,
    cell: CellId,
    /// In a free node, the next free one.
    parent: u32,
    children: [u32; 8],
    is_split: bool,
    /// The movers in it and below it.
    population: u32,
    /// Its own, in `items`.
    run: Range<u32>,
    /// The size of the block that the run starts: 0, or a power of two.
    room: u32,
}

/// Where one cell lists a mover.
#[derive(Clone, Copy, Debug)]
struct Entry {
    node: u32,
    at: u32,
}

#[derive(Debug)]
pub(crate) struct Members {
    /// Rows of the movers' table, in a run for each node.
    pub(crate) items: Column<u32>,
    /// For each size, the first free block of `items`, which holds the place of the next.
    free_blocks: [u32; 32],
    nodes: Vec<Node>,
    free_node: u32,
    /// For each cell.
    roots: Vec<u32>,
    /// For each mover.
    entries: Lists<Entry>,
}

impl Default for Members {
    fn default() -> Self {
        let (items, nodes, roots, entries) = Default::default();
        Self { items, free_blocks: [NONE; 32], nodes, free_node: NONE, roots, entries }
    }
}

impl Members {
    #[inline]
    pub(crate) fn visit_runs(
        &self,
        cell: CellId,
        mut wanted: impl FnMut(&Bounds) -> bool,
        mut visit: impl FnMut(Range<u32>, Option<&Bounds>),
    ) {
        if let Some(&root) = self.roots.get(cell.index()).filter(|&&root| root != NONE) {
            self.visit_subtree(root, &mut wanted, &mut visit);
        }
    }

    fn visit_subtree(
        &self,
        node: u32,
        wanted: &mut impl FnMut(&Bounds) -> bool,
        visit: &mut impl FnMut(Range<u32>, Option<&Bounds>),
    ) {
        let Node { cube, children, run, .. } = &self.nodes[node as usize];
        let bounds = cube.half.is_finite().then(|| Bounds::around(cube.centre, DVec3::splat(cube.half * LOOSENESS)));
        if bounds.as_ref().is_none_or(&mut *wanted) {
            if !run.is_empty() {
                visit(run.clone(), bounds.as_ref());
            }
            children.iter().filter(|&&child| child != NONE).for_each(|&child| self.visit_subtree(child, wanted, visit));
        }
    }

    /// How far a mover's sphere can move or change in size, and keep its nodes. Negative if it must change one.
    #[inline]
    pub(crate) fn clearance(&self, slot: u32, sphere: Vec4) -> f64 {
        let in_node = |entry: &Entry| self.nodes[entry.node as usize].clearance(sphere);
        self.entries.get(slot).iter().map(in_node).fold(f64::INFINITY, f64::min)
    }

    /// Lists a mover in just these cells, each time in a node that suits its sphere. That may
    /// split a node, whose movers are then told to `narrowed`.
    pub(crate) fn place(&mut self, slot: u32, cells: &[CellId], spheres: &[Vec4], mut narrowed: impl FnMut(u32)) {
        let sphere = spheres[slot as usize];
        let is_wrong = |node: &Node| !cells.contains(&node.cell) || node.clearance(sphere) < 0.0;
        while let Some(&entry) = self.entries.get(slot).iter().find(|entry| is_wrong(&self.nodes[entry.node as usize]))
        {
            self.remove(entry);
        }
        for &cell in cells {
            if self.entries.get(slot).iter().all(|entry| self.nodes[entry.node as usize].cell != cell) {
                let root = self.root_for(cell, sphere);
                let node = self.insert(root, slot, sphere);
                if self.split_if_full(node, spheres) {
                    let mut tell =
                        |run, _: Option<&Bounds>| self.items[rows(&run)].iter().copied().for_each(&mut narrowed);
                    self.visit_subtree(node, &mut |_| true, &mut tell);
                }
            }
        }
    }

    /// The cell's root, grown until it takes the sphere.
    fn root_for(&mut self, cell: CellId, sphere: Vec4) -> u32 {
        self.roots.resize(self.roots.len().max(cell.index() + 1), NONE);
        let mut root = self.roots[cell.index()];
        if root == NONE {
            root = self.add_node(cell, Cube::EVERYWHERE, NONE);
        }
        while let Node { cube, population, .. } = self.nodes[root as usize]
            && !cube.takes(sphere)
            && cube.half.is_finite()
        {
            let larger = Cube { half: cube.half * 2.0, ..cube };
            let larger = Cube { centre: larger.octant(cube.offset(sphere)).1.centre, ..larger };
            let parent = self.add_node(cell, larger, NONE);
            let node = &mut self.nodes[parent as usize];
            (node.is_split, node.population) = (true, population);
            node.children[larger.octant(cube.centre - larger.centre).0] = root;
            (self.nodes[root as usize].parent, root) = (parent, parent);
        }
        self.roots[cell.index()] = root;
        root
    }

    /// Adds a mover to the smallest node that holds it, from this one down, and returns that.
    fn insert(&mut self, mut at: u32, slot: u32, sphere: Vec4) -> u32 {
        loop {
            let node = &mut self.nodes[at as usize];
            node.population += 1;
            let (octant, cube) = node.cube.octant(node.cube.offset(sphere));
            if !node.is_split || f64::from(sphere.w) > cube.largest_radius() || cube.depth(sphere) < 0.0 {
                self.push(at, slot);
                return at;
            }
            if node.children[octant] == NONE {
                let cell = node.cell;
                self.nodes[at as usize].children[octant] = self.add_node(cell, cube, at);
            }
            at = self.nodes[at as usize].children[octant];
        }
    }

    fn split_if_full(&mut self, at: u32, spheres: &[Vec4]) -> bool {
        let node = &mut self.nodes[at as usize];
        if node.is_split || node.population < NODE_MOVERS || node.cube.half <= LEAST_HALF {
            return false;
        }
        if node.cube.half.is_infinite() {
            let boxes =
                self.items[rows(&node.run)].iter().map(|&slot| super::rows::sphere_bounds(spheres[slot as usize]));
            node.cube = Cube::around(boxes.fold(Bounds::EMPTY, Bounds::union));
        }
        node.is_split = true;
        // Backward, since a mover that is taken out is replaced by the last.
        for place in (0..node.population).rev() {
            let slot = self.take(Entry { node: at, at: place });
            self.nodes[at as usize].population -= 1;
            self.insert(at, slot, spheres[slot as usize]);
        }
        for child in self.nodes[at as usize].children.into_iter().filter(|&child| child != NONE) {
            self.split_if_full(child, spheres);
        }
        true
    }

    fn remove(&mut self, entry: Entry) {
        self.take(entry);
        let (mut at, mut sparse) = (entry.node, None);
        while let Some(node) = self.nodes.get_mut(at as usize) {
            node.population -= 1;
            sparse = if node.population <= NODE_MOVERS / 2 { Some(at) } else { sparse };
            at = node.parent;
        }
        let Some(sparse) = sparse else { return };
        self.merge(sparse, sparse);
        match self.nodes[sparse as usize] {
            Node { parent: NONE, ref mut cube, .. } => *cube = Cube::EVERYWHERE,
            Node { parent, population: 0, .. } => {
                let children = self.nodes[parent as usize].children.iter_mut();
                children.filter(|child| **child == sparse).for_each(|child| *child = NONE);
                self.free(sparse);
            }
            _ => {}
        }
    }

    /// Hands all that is below a node to `heir`.
    fn merge(&mut self, at: u32, heir: u32) {
        self.nodes[at as usize].is_split = false;
        let children = std::mem::replace(&mut self.nodes[at as usize].children, [NONE; 8]);
        for child in children.into_iter().filter(|&child| child != NONE) {
            self.merge(child, heir);
            for place in (0..self.nodes[child as usize].run.len() as u32).rev() {
                let slot = self.take(Entry { node: child, at: place });
                self.push(heir, slot);
            }
            self.free(child);
        }
    }

    fn add_node(&mut self, cell: CellId, cube: Cube, parent: u32) -> u32 {
        let node = Node { cube, cell, parent, children: [NONE; 8], is_split: false, population: 0, run: 0..0, room: 0 };
        let Some(free) = self.nodes.get_mut(self.free_node as usize) else {
            self.nodes.push(node);
            return self.nodes.len() as u32 - 1;
        };
        std::mem::replace(&mut self.free_node, std::mem::replace(free, node).parent)
    }

    fn free(&mut self, at: u32) {
        self.nodes[at as usize].parent = std::mem::replace(&mut self.free_node, at);
    }

    fn free_block(&mut self, at: u32) {
        let Node { run, room, .. } = &mut self.nodes[at as usize];
        if let Some(size) = std::mem::take(room).checked_ilog2() {
            *self.items.at_mut(run.start) = std::mem::replace(&mut self.free_blocks[size as usize], run.start);
        }
    }

    /// Adds a mover to a node's run, which moves to a block twice as large if it is full.
    fn push(&mut self, at: u32, slot: u32) {
        let Node { run, room, .. } = self.nodes[at as usize].clone();
        let len = run.len() as u32;
        if len == room {
            let room = (room * 2).max(4);
            let (free, mut first) = (&mut self.free_blocks[room.ilog2() as usize], self.items.len() as u32);
            match self.items.get(*free as usize) {
                Some(&next) => first = std::mem::replace(free, next),
                None => self.items.grow(first + room, slot),
            }
            self.items.copy_within(run, first);
            self.free_block(at);
            (self.nodes[at as usize].run, self.nodes[at as usize].room) = (first..first + len, room);
        }
        let run = &mut self.nodes[at as usize].run;
        *self.items.at_mut(run.end) = slot;
        run.end += 1;
        self.entries.push(slot, Entry { node: at, at: len });
    }

    /// Takes a mover out of a node's run, whose last takes its place.
    fn take(&mut self, Entry { node, at }: Entry) -> u32 {
        let run = &mut self.nodes[node as usize].run;
        run.end -= 1;
        let last = self.items[run.end as usize];
        let slot = std::mem::replace(self.items.at_mut(run.start + at), last);
        self.entries.get_mut(last).iter_mut().filter(|entry| entry.node == node).for_each(|entry| entry.at = at);
        self.entries.remove(slot, |entry| entry.node == node);
        if self.nodes[node as usize].run.is_empty() {
            self.free_block(node);
        }
        slot
    }
}

impl Node {
    #[inline]
    fn clearance(&self, sphere: Vec4) -> f64 {
        let too_large_by = f64::from(sphere.w) - self.cube.largest_radius() / 2.0;
        self.cube.depth(sphere).min(if self.is_split { too_large_by } else { f64::INFINITY })
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::super::rows::sphere_bounds;
    use super::*;

    /// Checks that each run's box holds its spheres, and returns the movers near a box.
    fn near(members: &Members, cell: CellId, spheres: &[Vec4], probe: Bounds) -> Vec<u32> {
        let mut found = Vec::new();
        members.visit_runs(
            cell,
            |bounds| bounds.overlaps(&probe),
            |run, bounds| {
                for &slot in &members.items[rows(&run)] {
                    assert!(bounds.is_none_or(|&all| all.union(sphere_bounds(spheres[slot as usize])) == all));
                    found.push(slot);
                }
            },
        );
        found.sort_unstable();
        found
    }

    #[test]
    fn every_mover_is_in_one_run_whose_box_holds_it_and_a_small_query_meets_few() {
        const COUNT: u32 = 6000;
        for origin in [0.0, 3e5] {
            let mut random = fastrand::Rng::with_seed(1);
            let (mut members, mut spheres) = (Members::default(), vec![Vec4::ZERO; COUNT as usize]);
            let mut cells = vec![&[][..]; COUNT as usize];
            // A heap, a crowd that spreads and wanders, one that leaves for far away, and few.
            for (shift, spread, kept) in
                [(0.0, 0.0, 9), (0.0, 200.0, 9), (0.0, 220.0, 9), (1e4, 200.0, 9), (0.0, 9.0, 0)]
            {
                for slot in 0..COUNT {
                    let centre = Vec3::from([(); 3].map(|()| random.f32() * spread + shift + origin));
                    let radius =
                        if slot % 100 == 7 { 10f32.powi(random.i32(0..12)) } else { random.f32() * spread / 200.0 };
                    let choices: [&[CellId]; 2] = [&[CellId(0)], &[CellId(2), CellId(0)]];
                    spheres[slot as usize] = centre.extend(radius);
                    cells[slot as usize] =
                        if random.u32(..10) < kept || slot < 9 { choices[random.usize(..2)] } else { &[] };
                    members.place(slot, cells[slot as usize], &spheres, |_| {});
                }
                let everywhere = Bounds::around(DVec3::ZERO, DVec3::splat(1e30));
                for cell in (0..4).map(CellId) {
                    let listed = (0..COUNT).filter(|&slot| cells[slot as usize].contains(&cell));
                    assert_eq!(near(&members, cell, &spheres, everywhere), Vec::from_iter(listed));
                }
                let probe = Bounds::around(DVec3::splat((origin + shift).into()) + 70.0, DVec3::ONE);
                assert!(near(&members, CellId(0), &spheres, probe).len() < COUNT as usize / 4);
            }
            let mut come_and_go = || {
                for cells in [&[][..], &[CellId(0)], &[]] {
                    (0..COUNT).for_each(|slot| members.place(slot, cells, &spheres, |_| {}));
                }
                (members.items.len(), members.nodes.len())
            };
            assert_eq!(come_and_go(), come_and_go(), "blocks and nodes are used again");
        }
    }
}
