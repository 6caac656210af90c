//! The bulk of a level, without the stray objects that lie far from it, such as a surveyor's mark at the origin.

use glam::DVec3;

use crate::geometry::Bounds;

/// The gap, as a share of the bulk's size, beyond which even the least thing is a stray.
const NEAR: f64 = 0.15;
/// How many more of those sizes away the rest must be, for each time that it outweighs the bulk.
const PULL: f64 = 10.0;

/// The box round the pieces that are not strays; `None` if none is.
///
/// It grows from the middle piece, nearest first, until the gap to what is left is too wide for what that weighs.
pub(super) fn bulk(mut rest: Vec<Bounds>) -> Option<Bounds> {
    let middle = DVec3::from([0, 1, 2].map(|axis| median(&mut rest, axis)));
    let nearest = rest.iter().min_by(|a, b| a.distance_squared(middle).total_cmp(&b.distance_squared(middle)));
    let (mut bulk, mut held, total) = (*nearest?, 0.0, rest.iter().map(weight).sum::<f64>());
    loop {
        let (from, size) = (bulk, bulk.size().length());
        let least = rest.iter().map(|piece| gap(&from, piece)).min_by(f64::total_cmp).filter(|gap| gap.is_finite())?;
        if held > 0.0 && least > size * (NEAR + PULL * (total - held) / held) {
            return Some(bulk);
        }
        for piece in rest.extract_if(.., |piece| gap(&from, piece) <= least.max(size * NEAR)) {
            (bulk, held) = (bulk.union(piece), held + weight(&piece));
        }
    }
}

/// By area, since a count of triangles would let one detailed ornament outweigh a house.
fn weight(piece: &Bounds) -> f64 {
    let size = piece.size();
    size.x * size.y + size.y * size.z + size.z * size.x
}

fn gap(a: &Bounds, b: &Bounds) -> f64 {
    ((a.centre() - b.centre()).abs() - (a.size() + b.size()) / 2.0).max(DVec3::ZERO).length()
}

/// The place along an axis that has half the weight on each side.
fn median(pieces: &mut [Bounds], axis: usize) -> f64 {
    pieces.sort_unstable_by(|a, b| a.centre()[axis].total_cmp(&b.centre()[axis]));
    let mut left = pieces.iter().map(weight).sum::<f64>() / 2.0;
    let middle = pieces.iter().find(|piece| {
        left -= weight(piece);
        left <= 0.0
    });
    middle.map_or(0.0, |piece| piece.centre()[axis])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cube(x: f64, side: f64) -> Bounds {
        Bounds::around(DVec3::X * x, DVec3::splat(side / 2.0))
    }

    #[test]
    fn small_things_far_off_are_strays_and_neighbours_are_not() {
        let house = [cube(0.0, 10.0), cube(10.0, 10.0)];
        let with = |others: &[Bounds]| bulk([&house, others].concat());
        for strays in [&[cube(30.0, 1.0)][..], &[cube(-1e7, 1.0), cube(300.0, 2.0)], &[cube(5e3, 12.0)]] {
            assert_eq!(with(strays), Some(house[0].union(house[1])));
        }
        assert_eq!([with(&[]), with(&[cube(18.0, 1.0)]), with(&[cube(60.0, 10.0)]), bulk(Vec::new())], [None; 4]);
        assert_eq!(bulk((0..50).map(|at| cube(f64::from(at) * 20.0, 1.0)).collect()), None);
    }
}
