use std::ops::Range;

use glam::DVec3;

use super::{Bounds, Ray};

/// A bounding volume hierarchy over items that it knows only by their AABBs.
///
/// Building one reorders the items so that every node covers one run of them. Queries answer
/// with runs, which lets the caller hand on a whole range of a table at once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Bvh {
    /// In depth-first order, so a node's first child follows it.
    nodes: Vec<Node>,
}

#[derive(Clone, Debug)]
struct Node {
    bounds: Bounds,
    items: Range<u32>,
    /// The first node that is not below this one.
    skip: u32,
}

impl Bvh {
    pub(crate) fn build<T>(items: &mut [T], leaf_size: usize, bounds: impl Fn(&T) -> Bounds) -> Self {
        let mut tree = Self::default();
        if !items.is_empty() {
            tree.grow(items, 0, leaf_size, &bounds);
        }
        tree
    }

    fn grow<T>(&mut self, items: &mut [T], first: u32, leaf_size: usize, bounds: &impl Fn(&T) -> Bounds) -> Bounds {
        let node = self.nodes.len();
        self.nodes.push(Node { bounds: Bounds::EMPTY, items: first..first + items.len() as u32, skip: 0 });
        self.nodes[node].bounds = if items.len() <= leaf_size {
            items.iter().map(bounds).fold(Bounds::EMPTY, Bounds::union)
        } else {
            let [low, high] = median_split(items, |item| bounds(item).centre());
            let middle = low.len();
            let low = self.grow(low, first, leaf_size, bounds);
            low.union(self.grow(high, first + middle as u32, leaf_size, bounds))
        };
        self.nodes[node].skip = self.nodes.len() as u32;
        self.nodes[node].bounds
    }

    /// The items of each leaf whose box, and every box above it, is `wanted`.
    #[inline]
    pub(crate) fn leaves(&self, wanted: impl FnMut(&Bounds) -> bool) -> impl Iterator<Item = Range<u32>> {
        self.leaf_nodes(wanted).map(|node| node.items.clone())
    }

    /// The boxes of the same leaves.
    pub(crate) fn leaf_boxes(&self, wanted: impl FnMut(&Bounds) -> bool) -> impl Iterator<Item = &Bounds> {
        self.leaf_nodes(wanted).map(|node| &node.bounds)
    }

    #[inline]
    fn leaf_nodes(&self, mut wanted: impl FnMut(&Bounds) -> bool) -> impl Iterator<Item = &Node> {
        let mut next = 0;
        std::iter::from_fn(move || {
            while let Some(node) = self.nodes.get(next as usize) {
                if !wanted(&node.bounds) {
                    next = node.skip;
                    continue;
                }
                next += 1;
                if next == node.skip {
                    return Some(node);
                }
            }
            None
        })
    }

    /// Offers `visit` the items along a ray, roughly nearest first. It may lower the limit that
    /// it is given, to skip what lies further.
    #[inline]
    pub(crate) fn along(&self, ray: &Ray, limit: &mut f64, mut visit: impl FnMut(usize, &mut f64)) {
        // Median splits halve the items, so 32 levels hold any `u32` count.
        let mut waiting = [(0u32, 0.0f64); 34];
        let mut depth = usize::from(!self.nodes.is_empty());
        while depth > 0 {
            depth -= 1;
            let (at, entry) = waiting[depth];
            let node = &self.nodes[at as usize];
            if entry > *limit {
                continue;
            }
            if node.skip == at + 1 {
                super::rows(&node.items).for_each(|item| visit(item, limit));
                continue;
            }
            let enter = |child: u32| (child, ray.enters(&self.nodes[child as usize].bounds, *limit));
            let (low, high) = (enter(at + 1), enter(self.nodes[at as usize + 1].skip));
            for (child, entry) in if low.1 < high.1 { [high, low] } else { [low, high] } {
                if let Some(entry) = entry {
                    waiting[depth] = (child, entry);
                    depth += 1;
                }
            }
        }
    }
}

/// Halves items across the axis along which their centres spread furthest. An odd one goes to the second half.
pub(crate) fn median_split<T>(items: &mut [T], centre: impl Fn(&T) -> DVec3) -> [&mut [T]; 2] {
    let (axis, middle) = (Bounds::of(items.iter().map(&centre)).size().max_position(), items.len() / 2);
    items.select_nth_unstable_by(middle, |a, b| centre(a)[axis].total_cmp(&centre(b)[axis]));
    items.split_at_mut(middle).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn queries_miss_nothing_that_a_scan_finds() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut point = || DVec3::new(random.f64(), random.f64(), random.f64()) * 20.0;
        let mut boxes: Vec<_> = (0..500).map(|_| Bounds::around(point(), point() * 0.05)).collect();
        let tree = Bvh::build(&mut boxes, 3, |bounds| *bounds);
        for _ in 0..200 {
            let probe = Bounds::around(point(), DVec3::ONE);
            let near: Vec<u32> = tree.leaves(|bounds| bounds.overlaps(&probe)).flatten().collect();
            assert!(near.len() < boxes.len() / 3);
            assert!((0..500).all(|at| !boxes[at as usize].overlaps(&probe) || near.contains(&at)));

            let ray = Ray::new(point(), point() - 10.0);
            let entry = |bounds: &Bounds| ray.enters(bounds, f64::INFINITY).unwrap_or(f64::INFINITY);
            let mut nearest = f64::INFINITY;
            tree.along(&ray, &mut nearest, |at, limit| *limit = limit.min(entry(&boxes[at])));
            assert_eq!(nearest, boxes.iter().map(entry).fold(f64::INFINITY, f64::min));
        }
    }
}
