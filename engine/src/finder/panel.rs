//! The flat convex polygons that space is cut along, and that cover what is open between leaves.

use std::sync::Arc;

use glam::DVec3;

use super::facets::{Facets, Fit, LEAST_ROUGH_TRIANGLES, MOST_ROUGHNESS};
use super::model::{Model, Placed};
use super::outline::{self, Segment};
use crate::geometry::polygon::{self, Polygon};
use crate::geometry::{Bounds, Plane};
use crate::world::DoorId;

#[derive(Clone, Debug)]
pub(super) struct Panel {
    pub(super) corners: Polygon,
    pub(super) plane: Plane,
    pub(super) area: f64,
    /// Whether nothing shows through its front, and through its back.
    hides: [bool; 2],
    /// The door that it is a part of, so that it hides nothing while that is open.
    pub(super) door: Option<DoorId>,
    /// The same for most panels that share a plane, whichever way they face.
    pub(super) sheet: u64,
    /// The whole that it is a piece of, if that is not flat.
    pub(super) slab: Option<Arc<Slab>>,
}

/// A rough facet. It stops every ray that crosses the slab round it and keeps clear of its rim.
#[derive(Debug)]
pub(super) struct Slab {
    /// Its object and its facet.
    pub(super) source: [u32; 2],
    /// The most that its triangles are off the plane of its pieces.
    pub(super) roughness: f64,
    pub(super) pieces: Vec<Polygon>,
    pub(super) rim: Vec<Segment>,
    /// The most that the true rim is off that one.
    pub(super) wobble: f64,
}

impl Panel {
    fn new(model: &Model, object: &Placed, corners: Polygon, plane: Plane) -> Self {
        let [front, back] = model.shapes[object.shape].hides();
        let hides = [if object.is_flattened() { back } else { front }, back];
        let (area, sheet) = (polygon::area(&corners), sheet_of(&plane, model));
        Self { corners, plane, area, hides, door: object.door, sheet, slab: None }
    }

    fn of_triangle(model: &Model, object: &Placed, triangle: u32) -> Option<Self> {
        let corners = object.triangle(&model.shapes[object.shape], triangle);
        Some(Self::new(model, object, Polygon::from_slice(&corners), polygon::plane(&corners)?))
    }

    /// Adds those of one object's facet.
    pub(super) fn of_facet(model: &Model, facets: &Facets, source: [u32; 2], panels: &mut Vec<Self>) {
        let (object, triangles) = (&model.objects[source[0] as usize], facets.triangles_of(source[1]));
        match outlined(model, facets, source).filter(|(_, slab)| slab.pieces.len() < triangles.len()) {
            None => panels.extend(triangles.iter().filter_map(|&at| Self::of_triangle(model, object, at))),
            Some((plane, slab)) => {
                let slab = Arc::new(slab);
                panels.extend(slab.pieces.iter().map(|piece| Self {
                    slab: (slab.roughness > model.space.flatness()).then(|| Arc::clone(&slab)),
                    ..Self::new(model, object, piece.clone(), plane)
                }));
            }
        }
    }

    /// Whether it hides what is behind it from the side that this points to.
    pub(super) fn hides_from(&self, side: DVec3) -> bool {
        self.hides[usize::from(self.plane.normal.dot(side) < 0.0)]
    }

    pub(super) fn bounds(&self) -> Bounds {
        Bounds::of(self.corners.iter().copied())
    }
}

/// `None` if its own triangles serve better.
fn outlined(model: &Model, facets: &Facets, source: [u32; 2]) -> Option<(Plane, Slab)> {
    let (object, triangles) = (&model.objects[source[0] as usize], facets.triangles_of(source[1]));
    let placed = |&at: &u32| object.triangle(&model.shapes[object.shape], at);
    let fit = triangles.iter().map(placed).fold(Fit::default(), Fit::with);
    let plane = Plane::through(fit.centre(), fit.area_vector.try_normalize().filter(|_| triangles.len() > 1)?);
    let roughness = triangles.iter().flat_map(placed).map(|corner| plane.distance(corner).abs()).fold(0.0, f64::max);
    let flatness = model.space.flatness();
    let may_be_rough =
        triangles.len() >= LEAST_ROUGH_TRIANGLES && roughness <= 2.0 * MOST_ROUGHNESS * model.space.metre();
    // Whatever shook it out of its plane shook both a corner and the ends of the segment beside that.
    let wobble = if roughness <= flatness { flatness } else { may_be_rough.then_some(2.0 * roughness)? };
    let numbered = |at: &u32| {
        let (numbers, corners) = (object.wound(facets.corners[*at as usize]), placed(at));
        [0, 1, 2].map(|corner| (numbers[corner], corners[corner]))
    };
    let rim = outline::rim(triangles.iter().map(numbered), &plane, wobble).filter(|rim| rim.len() >= 3)?;
    Some((plane, Slab { source, roughness, pieces: outline::convex_pieces(&rim, &plane), rim, wobble }))
}

/// Rounds a plane to a grid. Its steps are odd, so that no round number lies between two of them.
pub(super) fn sheet_of(plane: &Plane, model: &Model) -> u64 {
    let sign = plane.normal.dot(DVec3::new(0.5257, 0.7311, 0.4349)).signum();
    let steps = (plane.normal * 61.7).extend(plane.distance(model.origin) / (0.00437 * model.space.metre())) * sign;
    steps
        .round()
        .to_array()
        .iter()
        .fold(0, |hash: u64, &step| (hash.rotate_left(23) ^ step as i64 as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}
