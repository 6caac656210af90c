//! Taking convex shapes away from polygons.

use glam::DVec3;
use smallvec::SmallVec;

use super::progress::{Halt, Meter};
use crate::geometry::polygon::{self, Polygon};
use crate::geometry::{Bounds, Plane};

/// A polygon with more stencils on it than this is halved first, since each one that is taken away
/// can cut all that is left into more pieces.
const FEW_STENCILS: usize = 12;
const MOST_HALVINGS: u32 = 14;
/// With this many pieces left, no more is taken away, which errs toward open.
const MOST_PIECES: usize = 256;

/// A convex shape, as its inward planes.
pub(super) struct Stencil(SmallVec<[Plane; 6]>);

impl Stencil {
    /// Of a polygon that runs counter-clockwise about `normal`, grown by `margin`.
    pub(super) fn new(corners: &[DVec3], normal: DVec3, margin: f64) -> Self {
        // Rounding gives an edge with next to no length any direction, and that can only make it smaller.
        Self(
            polygon::sides(corners, normal)
                .filter(|side| side.normal.is_finite())
                .map(|side| side.loosened(margin))
                .collect(),
        )
    }

    /// Of the solid that reaches `margin` from a polygon every way.
    pub(super) fn solid(corners: &[DVec3], plane: Plane, margin: f64) -> Self {
        let mut new = Self::new(corners, plane.normal, margin);
        // A little thicker, since what is just within the margin of a plane has been taken to lie in it.
        new.0.insert_many(0, [plane, plane.flipped()].map(|cap| cap.loosened(margin * 1.1)));
        new
    }

    /// Of all that is within `margin` of a segment, and a little more at its ends.
    pub(super) fn around([from, to]: [DVec3; 2], normal: DVec3, margin: f64) -> Self {
        let (along, across) = (to - from, normal.cross(to - from));
        let sides = [(from, across), (from, -across), (from, along), (to, -along)];
        Self(sides.into_iter().map(|(point, inward)| Plane::through(point, inward).loosened(margin)).collect())
    }

    pub(super) fn may_touch(&self, corners: &[DVec3]) -> bool {
        self.0.len() >= 3 && self.0.iter().all(|side| corners.iter().any(|&corner| side.distance(corner) > 0.0))
    }

    /// Returns the part of a polygon that is inside it, if there is one, and adds the rest to `outside`.
    fn cut(&self, whole: Polygon, outside: &mut Vec<Polygon>) -> Option<Polygon> {
        let (known, mut inside) = (outside.len(), None);
        if self.may_touch(&whole) {
            inside = self.0.iter().try_fold(whole.clone(), |piece, side| {
                if piece.iter().all(|&corner| side.distance(corner) >= 0.0) {
                    return Some(piece);
                }
                let [kept, off] = polygon::split(&piece, side);
                outside.extend(Some(off).filter(|off| off.len() >= 3));
                Some(kept).filter(|kept| kept.len() >= 3)
            });
        }
        if inside.is_none() {
            outside.truncate(known);
            outside.push(whole);
        }
        inside
    }
}

/// Takes out of `pieces` what is inside the stencils, and returns that.
pub(super) fn take(pieces: &mut Vec<Polygon>, stencils: &[Stencil], meter: &mut Meter) -> Result<Vec<Polygon>, Halt> {
    let mut inside = Vec::new();
    for stencil in stencils {
        meter.spend(pieces.len() * 2)?;
        inside.extend(std::mem::take(pieces).into_iter().filter_map(|piece| stencil.cut(piece, pieces)));
    }
    Ok(inside)
}

/// Adds to `left` convex pieces that hold every point of `whole` that is in none of the stencils.
pub(super) fn subtract(
    whole: Polygon,
    stencils: &[&Stencil],
    left: &mut Vec<Polygon>,
    meter: &mut Meter,
) -> Result<(), Halt> {
    let mut waiting = vec![(whole, stencils.to_vec(), 0)];
    while let Some((whole, mut stencils, halvings)) = waiting.pop() {
        meter.spend(stencils.len())?;
        stencils.retain(|stencil| stencil.may_touch(&whole));
        let holds_all =
            |stencil: &&Stencil| stencil.0.iter().all(|side| whole.iter().all(|&at| side.distance(at) >= 0.0));
        if whole.len() < 3 || stencils.iter().any(holds_all) {
            continue;
        }
        if stencils.len() > FEW_STENCILS && halvings < MOST_HALVINGS {
            let bounds = Bounds::of(whole.iter().copied());
            let middle = Plane::through(bounds.centre(), DVec3::AXES[bounds.size().max_position()]);
            waiting.extend(polygon::split(&whole, &middle).map(|half| (half, stencils.clone(), halvings + 1)));
            continue;
        }
        let mut pieces = vec![whole];
        for stencil in stencils {
            if pieces.is_empty() || pieces.len() > MOST_PIECES {
                break;
            }
            meter.spend(pieces.len() * 4)?;
            std::mem::take(&mut pieces).into_iter().for_each(|piece| _ = stencil.cut(piece, &mut pieces));
        }
        left.append(&mut pieces);
    }
    Ok(())
}
