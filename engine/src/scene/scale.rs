//! The units of a model whose format does not say, or whose maker did not heed it.
//!
//! The model is left as it is. Its units set the tolerances, the near plane, the reach of lamps and
//! the size of a person, and are judged to the nearest power of ten.

use glam::{DAffine3, DVec3};

use super::model::Primitive;
use crate::geometry::{Bounds, polygon};
use crate::world::Space;

/// The metres that a model, or else its walls, are taken to be high.
const STOREY: f64 = 3.0;
/// A model lower than this is taken to be a small one.
const LOWEST: f64 = 0.6;
/// Walls higher than this are taken to be in smaller units.
const HIGHEST_WALL: f64 = 60.0;
/// A model in smaller units has few edges shorter than this.
const FINEST: f64 = 0.1;
/// The triangles looked at, in the whole model and in one object.
const MOST_TRIANGLES: usize = 1 << 20;
const MOST_OF_ONE: usize = 1 << 16;

/// For a model with Y up.
pub(super) fn judge<'a>(objects: impl Iterator<Item = (&'a Primitive, DAffine3)> + Clone) -> Space {
    let bounds = objects.clone().map(|(primitive, place)| primitive.bounds.transformed(&place));
    let size = bounds.fold(Bounds::EMPTY, Bounds::union).size();
    // A flat model has no height to go by.
    let height = size.y.max(size.length() / 30.0);
    let storey = if height < LOWEST {
        Some(height)
    } else if size.y > HIGHEST_WALL {
        giant_walls(sample(objects))
    } else {
        None
    };
    let power = storey.map(|storey| (storey / STOREY).log10().round()).filter(|power| power.is_finite());
    Space::judged(10f64.powi(power.unwrap_or(0.0).clamp(-9.0, 6.0) as i32))
}

/// As many of a model's triangles as it takes to judge it.
pub(super) fn sample<'a>(objects: impl Iterator<Item = (&'a Primitive, DAffine3)>) -> impl Iterator<Item = [DVec3; 3]> {
    let placed = |(primitive, place): (&'a Primitive, DAffine3)| {
        primitive.triangles().take(MOST_OF_ONE).map(move |corners| corners.map(|at| place.transform_point3(at)))
    };
    objects.flat_map(placed).take(MOST_TRIANGLES)
}

/// The height of a typical wall, if that is too great for metres. Mountains have no walls, and
/// towers have fine details.
fn giant_walls(triangles: impl Iterator<Item = [DVec3; 3]>) -> Option<f64> {
    let (mut walls, mut count, mut fine) = (Vec::new(), 0, 0);
    for corners in triangles {
        let normal = polygon::area_vector(&corners);
        if normal.y.abs() < 0.02 * normal.length() {
            walls.push((Bounds::of(corners).size().y, normal.length()));
        }
        count += 1;
        fine += usize::from(polygon::edges(&corners).any(|(a, b)| a != b && a.distance(b) < FINEST));
    }
    walls.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (area, mut below) = (walls.iter().map(|(_, area)| area).sum::<f64>(), 0.0);
    let &(median, _) = walls.iter().find(|(_, own)| {
        below += own;
        below >= area / 2.0
    })?;
    let is_detailed = fine * 10 > count && median < 10.0 * HIGHEST_WALL;
    (median > HIGHEST_WALL && area > median * median && !is_detailed).then_some(median)
}
