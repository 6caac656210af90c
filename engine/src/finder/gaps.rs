//! What the panels leave open of one face.
//!
//! A ray can slip round the rim of a rough panel, which is therefore a crack, whatever else lies beside it.

use glam::DVec3;

use super::border::{Border, smear};
use super::cutting::Boundary;
use super::panel::{Panel, Slab};
use super::progress::{Halt, Meter};
use super::seams::Seals;
use super::subtraction::{Stencil, subtract, take};
use crate::geometry::polygon::{self, Polygon};
use crate::geometry::{Bounds, Plane};
use crate::world::DoorId;

pub(super) struct Face<'a> {
    pub(super) plane: Plane,
    /// In front of the plane, and behind it.
    pub(super) leaves: [u32; 2],
    pub(super) area: f64,
    /// Counter-clockwise seen from the front.
    pub(super) corners: Polygon,
    /// How far to each side of the plane the true border may lie.
    pub(super) depth: f64,
    /// Those that may lie on it, the largest first.
    pub(super) covers: Vec<&'a Cover<'a>>,
    pub(super) seals: &'a Seals<'a>,
}

/// A flat panel, or all the pieces of a rough one, in a node's plane.
pub(super) struct Cover<'a> {
    pub(super) panel: &'a Panel,
    pub(super) bounds: Bounds,
    /// Whether it hides what is behind it from the front of the plane, and from the back.
    hides: [bool; 2],
    pieces: Vec<Stencil>,
    cracks: Vec<Stencil>,
}

/// What counts as closing a face.
#[derive(Clone, Copy)]
enum Barrier {
    AnySurface,
    /// What is opaque from this side: 0 for the front, and 1 for the back.
    OpaqueFrom(usize),
}

impl Barrier {
    fn counts(self, hides: [bool; 2]) -> bool {
        match self {
            Self::AnySurface => true,
            Self::OpaqueFrom(side) => hides[side],
        }
    }
}

/// A convex part of a face that is open, or that only a door closes.
pub(super) struct Gap {
    pub(super) corners: Polygon,
    pub(super) door: Option<DoorId>,
}

/// What can be seen through a face.
pub(super) enum Sight {
    BothWays(Vec<Gap>),
    /// From the front, and from the back.
    EachWay([Vec<Gap>; 2]),
}

pub(super) fn covers_of<'a>(boundary: &Boundary, plane: &Plane, panels: &'a [Panel], slack: f64) -> Vec<Cover<'a>> {
    let mut panels: Vec<_> = boundary.covers.iter().map(|&panel| &panels[panel as usize]).collect();
    let source = |panel: &Panel| panel.slab.as_ref().map(|slab| slab.source);
    panels.sort_by(|a, b| source(a).cmp(&source(b)).then(b.area.total_cmp(&a.area)));
    panels.dedup_by(|a, b| source(a).is_some() && source(a) == source(b));
    let cover = |panel: &'a Panel| {
        let faces_back = panel.plane.normal.dot(plane.normal) < 0.0;
        let normal = if faces_back { -plane.normal } else { plane.normal };
        let hides = [plane.normal, -plane.normal].map(|side| panel.hides_from(side));

        let Some(Slab { pieces, rim, wobble, roughness, .. }) = panel.slab.as_deref() else {
            let (bounds, pieces) =
                (panel.bounds().grown(2.0 * slack), vec![Stencil::solid(&panel.corners, panel.plane, slack)]);
            return Cover { panel, bounds, hides, pieces, cracks: Vec::new() };
        };
        // Its own plane is not quite this one, so its rim is seen a little aslant.
        let width = wobble + roughness * panel.plane.normal.cross(normal).length() + slack;
        let bounds = Bounds::of(rim.as_flattened().iter().copied()).grown(2.0 * width + boundary.roughness);
        let cracks = rim.iter().map(|&ends| Stencil::around(ends, normal, width)).collect();
        Cover {
            panel,
            bounds,
            hides,
            pieces: pieces.iter().map(|piece| Stencil::new(piece, normal, slack)).collect(),
            cracks,
        }
    };
    panels.into_iter().map(cover).collect()
}

impl Cover<'_> {
    /// Takes itself away from what is open, and returns that part if it is a door's.
    fn close(&self, open: &mut Vec<Polygon>, meter: &mut Meter) -> Result<impl Iterator<Item = Gap> + use<>, Halt> {
        let door = self.panel.door;
        Ok(take(open, &self.pieces, meter)?
            .into_iter()
            .filter(move |_| door.is_some())
            .map(move |corners| Gap { corners, door }))
    }
}

impl Face<'_> {
    pub(super) fn sight(&self, meter: &mut Meter) -> Result<Sight, Halt> {
        let mut is_symmetric = self.covers.iter().all(|cover| cover.hides[0] == cover.hides[1]);
        let front = self.sealed_gaps(Barrier::OpaqueFrom(0), &mut is_symmetric, meter)?;
        if is_symmetric {
            return Ok(Sight::BothWays(front));
        }
        Ok(Sight::EachWay([front, self.sealed_gaps(Barrier::OpaqueFrom(1), &mut is_symmetric, meter)?]))
    }

    pub(super) fn border(&self, up: DVec3, meter: &mut Meter) -> Result<Border, Halt> {
        let areas = |gaps: &Vec<Gap>| {
            let [mut sight, mut aperture, mut doorway] = [0.0; 3];
            for Gap { corners, door } in gaps {
                let own = polygon::area(corners);
                match door {
                    Some(_) => doorway += own,
                    None => {
                        (sight, aperture) =
                            (sight + own, aperture + own + smear(Bounds::of(corners.iter().copied()).size(), up))
                    }
                }
            }
            // Whatever is open must count for something, however it is rounded.
            [sight.min(self.area), aperture, doorway]
                .map(|open| if open > 0.0 { (open as f32).max(f32::MIN_POSITIVE) } else { 0.0 })
        };
        let [out, back] = match self.sight(meter)? {
            Sight::BothWays(gaps) => [areas(&gaps); 2],
            Sight::EachWay(gaps) => gaps.each_ref().map(areas),
        };
        let is_plain = self.covers.iter().all(|cover| cover.hides == [true; 2]);
        let passage = if is_plain {
            out[0].min(back[0])
        } else {
            areas(&self.sealed_gaps(Barrier::AnySurface, &mut true, meter)?)[0]
        };
        let level_passage = if self.plane.normal.dot(up).abs() > 0.9 { passage } else { 0.0 };
        let [sight, aperture, doorway] = [0, 1, 2].map(|at| [out[at], back[at]]);
        Ok(Border {
            area: self.area as f32,
            passage,
            level_passage,
            sight,
            aperture,
            doorway: doorway[0].max(doorway[1]),
        })
    }

    /// Its gaps, less their seams. Clears `is_symmetric` if one of those is closed from one side alone.
    fn sealed_gaps(&self, barrier: Barrier, is_symmetric: &mut bool, meter: &mut Meter) -> Result<Vec<Gap>, Halt> {
        let (mut gaps, mut left) = (Vec::new(), Vec::new());
        for Gap { corners, door } in self.gaps(barrier, meter)? {
            // A thick gap reaches past any seal.
            let seals = if self.depth == 0.0 { self.seals.around(&corners, self.plane.normal) } else { Vec::new() };
            if seals.is_empty() {
                gaps.push(Gap { corners, door });
                continue;
            }
            *is_symmetric &= seals.iter().all(|(_, hides)| hides[0] == hides[1]);
            let stencils: Vec<_> =
                seals.iter().filter(|(_, hides)| barrier.counts(*hides)).map(|(stencil, _)| stencil).collect();
            // What is left of it counts whole, or each panel that it touches would cut it into more.
            subtract(corners.clone(), &stencils, &mut left, meter)?;
            gaps.extend((!left.is_empty()).then_some(Gap { corners, door }));
            left.clear();
        }
        Ok(gaps)
    }

    /// Convex pieces that hold every point of it that is further than the slack from a barrier in its plane.
    fn gaps(&self, barrier: Barrier, meter: &mut Meter) -> Result<Vec<Gap>, Halt> {
        let barriers = self.covers.iter().copied().filter(|cover| barrier.counts(cover.hides));
        let (mut gaps, mut left) = (Vec::new(), vec![self.corners.clone()]);

        let (rough, flat): (Vec<_>, Vec<_>) = barriers.partition(|cover| cover.panel.slab.is_some());
        let (doors, walls): (Vec<_>, Vec<_>) = flat.into_iter().partition(|cover| cover.panel.door.is_some());
        // Rough ones go first, since a flat one that lies over a crack may not meet its rim.
        for cover in rough {
            gaps.extend(take(&mut left, &cover.cracks, meter)?.into_iter().map(|corners| Gap { corners, door: None }));
            gaps.extend(cover.close(&mut left, meter)?);
        }
        if !walls.is_empty() {
            let stencils: Vec<_> = walls.iter().flat_map(|cover| &cover.pieces).collect();
            std::mem::take(&mut left).into_iter().try_for_each(|piece| subtract(piece, &stencils, &mut left, meter))?;
        }
        for cover in doors {
            gaps.extend(cover.close(&mut left, meter)?);
        }
        gaps.extend(left.into_iter().map(|corners| Gap { corners, door: None }));
        Ok(gaps)
    }
}
