//! Clusters (meshlets): cutting triangles into them, and what is worked out once for each.

use std::collections::VecDeque;

use glam::{DVec3, Vec4};

use crate::geometry::{median_split, polygon};

/// Smaller clusters cull more tightly, and each costs a draw command.
pub(crate) const CLUSTER_TRIANGLES: usize = 128;

/// The normal cone of a cluster that can be seen from every side.
pub(super) const ANY_WAY: [i8; 4] = [0, 0, 0, 127];

/// Reorders triangles into compact clusters, and visits each in order. A run is halved while it has
/// too many triangles for one, or `is_sprawling`.
pub(crate) fn cut_into_clusters<T>(
    triangles: &mut [T],
    centre: &impl Fn(&T) -> DVec3,
    is_sprawling: &impl Fn(&[T]) -> bool,
    visit: &mut impl FnMut(&mut [T]),
) {
    if triangles.len() <= CLUSTER_TRIANGLES && !is_sprawling(triangles) {
        return visit(triangles);
    }
    for half in median_split(triangles, centre) {
        cut_into_clusters(half, centre, is_sprawling, visit);
    }
}

/// The sizes of the clusters that so many triangles are cut into if none sprawls. They follow from
/// the count alone, so a mesh's rows can be handed out before it is cut.
pub(super) fn cluster_sizes(triangles: usize) -> Vec<usize> {
    let (mut sizes, mut waiting) = (Vec::new(), vec![triangles]);
    while let Some(size) = waiting.pop() {
        if size <= CLUSTER_TRIANGLES { sizes.push(size) } else { waiting.extend([size - size / 2, size / 2]) }
    }
    sizes
}

/// The mean way that triangles face, and at least the sine of the most that one is off that, each
/// in 127ths.
pub(super) fn normal_cone(triangles: impl Iterator<Item = [DVec3; 3]> + Clone) -> [i8; 4] {
    /// Allows for an axis that is not quite of unit length, and for rounding in the test.
    const SPARE: f64 = 0.03;
    let normals = triangles.filter_map(|corners| polygon::area_vector(&corners).try_normalize());
    let axis = (normals.clone().sum::<DVec3>().normalize_or_zero() * 127.0).round();
    let (unit, mut cosine) = (axis.normalize_or_zero(), 1.0f64);
    for normal in normals {
        cosine = cosine.min(normal.dot(unit));
        if cosine <= 0.0 {
            return ANY_WAY;
        }
    }
    axis.extend((((1.0 - cosine * cosine).max(0.0).sqrt() + SPARE) * 127.0).ceil()).to_array().map(|part| part as i8)
}

pub(crate) fn unpack_normal_cone(normal_cone: [i8; 4]) -> Vec4 {
    Vec4::from(normal_cone.map(f32::from)) / 127.0
}

/// Reorders triangles so that a GPU still has their vertices in its cache: each vertex in turn,
/// in the order that they were first used, brings all the triangles round it.
pub(super) fn order_for_cache(triangles: &mut [[u32; 3]]) {
    let mut uses: Vec<_> =
        triangles.iter().enumerate().flat_map(|(at, corners)| corners.map(|vertex| (vertex, at))).collect();
    uses.sort_unstable();
    let mut left: Vec<_> = triangles.iter().copied().map(Some).collect();
    let (mut waiting, mut done) = (VecDeque::new(), 0);
    for seed in 0..left.len() {
        waiting.extend(left[seed].map(|corners| corners[0]));
        while let Some(vertex) = waiting.pop_front() {
            let around = uses[uses.partition_point(|&(other, _)| other < vertex)..]
                .iter()
                .take_while(|&&(other, _)| other == vertex);
            for corners in around.filter_map(|&(_, at)| left[at].take()) {
                triangles[done] = corners;
                done += 1;
                waiting.extend(corners);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// In a cache of the last 24 vertices to be fetched.
    fn misses(triangles: &[[u32; 3]]) -> usize {
        let mut fetched = Vec::new();
        for &vertex in triangles.as_flattened() {
            if !fetched.iter().rev().take(24).any(|&other| other == vertex) {
                fetched.push(vertex);
            }
        }
        fetched.len()
    }

    #[test]
    fn the_sizes_of_clusters_are_known_before_they_are_cut() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in [1, 128, 129, 257, 1000, 4099] {
            let mut centres: Vec<_> = (0..count).map(|_| DVec3::new(random.f64(), random.f64(), 0.0)).collect();
            let mut sizes = Vec::new();
            cut_into_clusters(&mut centres, &|&centre| centre, &|_| false, &mut |cluster| sizes.push(cluster.len()));
            assert_eq!(sizes, cluster_sizes(count));
        }
    }

    #[test]
    fn a_shuffled_grid_is_put_in_an_order_that_fetches_most_vertices_once() {
        let corners = (0..72).filter(|at| at % 9 < 8);
        let mut triangles: Vec<_> = corners.flat_map(|at| [[at, at + 1, at + 9], [at + 1, at + 10, at + 9]]).collect();
        fastrand::Rng::with_seed(1).shuffle(&mut triangles);
        let mut ordered = triangles.clone();
        order_for_cache(&mut ordered);
        assert!(misses(&triangles) > 250 && misses(&ordered) < 110, "{} misses for 81 vertices", misses(&ordered));
        [&mut triangles, &mut ordered].into_iter().for_each(|list| list.sort_unstable());
        assert_eq!(triangles, ordered);
    }
}
