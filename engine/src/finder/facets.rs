//! Groups a mesh's triangles into facets: regions that hang together and are flat, or nearly so.
//!
//! This is done once for each mesh, however many objects use it. Lengths here are in metres.

use std::collections::HashMap;
use std::ops::Range;

use foldhash::fast::FixedState;
use glam::{DMat3, DVec3};

use super::model::Shape;
use super::progress::{Halt, Meter};
use crate::geometry::{Bounds, Sets, bucketed, polygon, rows};
use crate::world::Space;

/// Smaller facets count toward no wall.
const LEAST_AREA: f64 = 0.05;
/// A shell is a connected surface that may enclose something: a vault, a cave, a door, or a wall with its reveals. It
/// has this area, is this far across in its two widest directions, and its facets average this area.
const LEAST_SHELL_AREA: f64 = 2.0;
const LEAST_SHELL_SPANS: [f64; 2] = [1.9, 0.6];
const LEAST_SHELL_FACET: f64 = 0.01;
/// The parts of an upright mesh of that size and up to this height are shells too. It may be a door's frame.
const TALLEST_FRAME: f64 = 3.3;
/// It then has less than this many times the area of its outline, which shelves do not.
const FRAME_AREA: f64 = 3.0;
/// A solid with more facets than this is no block of a wall, whatever plane one of them lies in.
const MOST_SOLID_FACETS: usize = 12;
/// Game art comes in one-sided scraps of any size, which close it only together. So a surface is also a shell if it
/// falls this far short of closing on itself, and its mesh has no more instances than this.
const LEAST_OPENNESS: f64 = 0.3;
const MOST_SCRAP_USES: u32 = 8;
/// A surface of this many facets that face up this much on average is ground, which encloses nothing.
const GROUND: (usize, f64) = (256, 0.8);
/// The most that a rough facet strays from its plane, and the cosine of the most that one of its triangles is turned.
pub(super) const MOST_ROUGHNESS: f64 = 0.025;
const LEAST_ROUGH_COSINE: f64 = 0.9;
/// A rough facet has cracks all round its rim. So it must have this many triangles and this area, and takes in no flat
/// facet that is larger than this.
pub(super) const LEAST_ROUGH_TRIANGLES: usize = 64;
const LEAST_ROUGH_AREA: f64 = 0.15;
const LARGEST_ROUGHENED: f64 = 0.1;
const NONE: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Facets {
    pub(super) list: Vec<Facet>,
    /// The triangles of each facet in turn.
    triangles: Vec<u32>,
    /// For each triangle, numbers that its corners share with all others in the same places.
    pub(super) corners: Vec<[u32; 3]>,
}

pub(super) struct Facet {
    triangles: Range<u32>,
    /// Its normal times its area, and a point in its plane, both in the mesh's own space.
    pub(super) area_vector: DVec3,
    pub(super) point: DVec3,
    /// If it is a part of a shell, the mean area of that shell's facets.
    pub(super) shell: Option<f32>,
    /// The facets that are walls if it is: the rest of a small solid, such as the underside of a lintel.
    pub(super) solid: Range<u32>,
    /// Whether it is large enough to count toward a wall.
    pub(super) counts: bool,
}

/// The plane that fits a growing set of triangles.
#[derive(Clone, Copy, Default)]
pub(super) struct Fit {
    pub(super) area_vector: DVec3,
    moment: DVec3,
    area: f64,
}

impl Fit {
    pub(super) fn with(self, [a, b, c]: [DVec3; 3]) -> Self {
        let area_vector = (b - a).cross(c - a) * 0.5;
        let area = area_vector.length();
        let moment = self.moment + (a + b + c) * (area / 3.0);
        Self { area_vector: self.area_vector + area_vector, moment, area: self.area + area }
    }

    pub(super) fn centre(&self) -> DVec3 {
        self.moment / self.area
    }
}

/// A mesh as one of its objects scales it, and which triangles meet at each of its vertices.
struct Topology<'a> {
    shape: &'a Shape,
    scale: DMat3,
    corners: Vec<[u32; 3]>,
    areas: Vec<f32>,
    /// For each vertex, where its triangles start in `around`.
    starts: Vec<u32>,
    around: Vec<u32>,
    /// For each triangle the region that has it, and for each vertex the last that grew through it.
    regions: Vec<u32>,
    visits: Vec<u32>,
    grown: u32,
}

impl Facets {
    /// If the model `is_crowded`, rough facets take the place of flat ones even in shells that are coarse enough as they are.
    pub(super) fn of(
        shape: &Shape,
        scale: DMat3,
        space: Space,
        is_crowded: bool,
        meter: &mut Meter,
    ) -> Result<Self, Halt> {
        let (mut topology, mut facets) = (Topology::new(shape, scale), Self::default());
        let metre = space.metre();
        let spans = scale.abs() * shape.submeshes[0].1.size() / metre;
        let (height, width) = (spans.dot(space.up()), spans.reject_from(space.up()).length());
        let is_frame = (LEAST_SHELL_SPANS[0]..TALLEST_FRAME).contains(&height)
            && (LEAST_SHELL_SPANS[1]..TALLEST_FRAME).contains(&width)
            && topology.areas.iter().sum::<f32>() < (FRAME_AREA * height * width * metre * metre) as f32;
        for component in topology.components() {
            let whole = component.iter().fold(Fit::default(), |fit, &at| fit.with(topology.triangle(at)));
            let is_open = whole.area_vector.length() > LEAST_OPENNESS * whole.area;
            let is_scrap = is_open && shape.hides() == [true, false] && shape.uses <= MOST_SCRAP_USES;
            if whole.area < LEAST_AREA * metre * metre && !is_scrap {
                continue;
            }
            let is_large = is_scrap
                || is_frame
                || whole.area >= LEAST_SHELL_AREA * metre * metre && topology.is_broad(&component, metre);

            let mut regions = topology.grow_all(&component, space.flatness(), 0.0, meter)?;
            let is_fine = whole.area < LEAST_SHELL_FACET * metre * metre * regions.len() as f64;
            if is_large && regions.len() >= LEAST_ROUGH_TRIANGLES && (is_fine || is_crowded) {
                regions = topology.roughen(&component, regions, metre, meter)?;
            }
            let mean = whole.area / (regions.len() as f64 * metre * metre);
            let is_ground = whole.area_vector.dot(space.up()).abs() > GROUND.1 * whole.area && regions.len() > GROUND.0;
            let is_coarse = mean >= LEAST_SHELL_FACET && !is_ground;
            let first = facets.list.len() as u32;
            let solid = if is_coarse && !is_large && regions.len() <= MOST_SOLID_FACETS {
                first..first + regions.len() as u32
            } else {
                0..0
            };
            for region in regions {
                let counts = topology.area(&region) >= LEAST_AREA * metre * metre;
                if is_coarse || counts {
                    let fit = region.iter().fold(Fit::default(), |fit, &at| fit.with(shape.triangle(at)));
                    let start = facets.triangles.len() as u32;
                    facets.triangles.extend(region);
                    facets.list.push(Facet {
                        triangles: start..facets.triangles.len() as u32,
                        area_vector: fit.area_vector,
                        point: fit.centre(),
                        shell: (is_coarse && is_large).then_some(mean as f32),
                        solid: solid.clone(),
                        counts,
                    });
                }
            }
        }
        Ok(Self { corners: topology.corners, ..facets })
    }

    pub(super) fn triangles_of(&self, facet: u32) -> &[u32] {
        &self.triangles[rows(&self.list[facet as usize].triangles)]
    }
}

impl<'a> Topology<'a> {
    fn new(shape: &'a Shape, scale: DMat3) -> Self {
        let mut numbers = HashMap::with_capacity_and_hasher(shape.triangles.len(), FixedState::default());
        let mut number = |corner: glam::Vec3| {
            let next = numbers.len() as u32;
            *numbers.entry((corner + 0.0).to_array().map(f32::to_bits)).or_insert(next)
        };
        let corners: Vec<_> = shape.triangles.iter().map(|corners| corners.map(&mut number)).collect();
        let uses = (0..).zip(&corners).flat_map(|(at, corners)| corners.map(|vertex| (vertex, at)));
        let (starts, around) = bucketed(numbers.len(), uses);
        let (regions, visits) = (vec![NONE; corners.len()], vec![NONE; numbers.len()]);
        let mut new = Self { shape, scale, corners, areas: Vec::new(), starts, around, regions, visits, grown: 0 };
        new.areas = (0..new.corners.len() as u32).map(|at| polygon::area(&new.triangle(at)) as f32).collect();
        new
    }

    fn triangle(&self, at: u32) -> [DVec3; 3] {
        self.shape.triangle(at).map(|corner| self.scale * corner)
    }

    fn area(&self, triangles: &[u32]) -> f64 {
        triangles.iter().map(|&at| f64::from(self.areas[at as usize])).sum()
    }

    fn is_broad(&self, triangles: &[u32], metre: f64) -> bool {
        // Along the mesh's own axes, or a duct that runs aslant would be broad.
        let own = Bounds::of(triangles.iter().flat_map(|&at| self.shape.triangle(at))).size();
        let mut spans = [0, 1, 2].map(|axis| own[axis] * self.scale.col(axis).length());
        spans.sort_by(|a, b| b.total_cmp(a));
        spans.iter().zip(LEAST_SHELL_SPANS).all(|(&span, least)| span >= least * metre)
    }

    /// The triangles of each connected surface that have any area, the largest first.
    fn components(&self) -> Vec<Vec<u32>> {
        let mut sets = Sets::new(self.visits.len());
        for &[a, b, c] in &self.corners {
            [b, c].into_iter().for_each(|other| sets.join(a as usize, other as usize));
        }
        let keys = (0..).zip(self.corners.iter().zip(&self.areas)).filter(|(_, (_, area))| **area > 0.0);
        let mut order: Vec<_> =
            keys.map(|(at, (corners, area))| (sets.leader(corners[0] as usize), !area.to_bits(), at)).collect();
        order.sort_unstable();
        order.chunk_by(|a, b| a.0 == b.0).map(|run| run.iter().map(|&(.., at)| at).collect()).collect()
    }

    /// Grows a region from each seed that none has yet.
    fn grow_all(&mut self, seeds: &[u32], reach: f64, cosine: f64, meter: &mut Meter) -> Result<Vec<Region>, Halt> {
        let mut regions = Vec::new();
        for &seed in seeds {
            if self.regions[seed as usize] == NONE {
                regions.push(self.grow(seed, reach, cosine, meter)?);
            }
        }
        Ok(regions)
    }

    /// Takes in each free neighbour that lies within `reach` of the plane that fits so far, and is turned from it by
    /// less than the angle with this cosine.
    fn grow(&mut self, seed: u32, reach: f64, cosine: f64, meter: &mut Meter) -> Result<Region, Halt> {
        let (mut region, mut fit, mut done) =
            (Region::from_slice(&[seed]), Fit::default().with(self.triangle(seed)), 0);
        let (mut normal, mut centre) = (fit.area_vector / fit.area, fit.centre());
        self.grown += 1;
        self.regions[seed as usize] = self.grown;
        while let Some(&member) = region.get(done) {
            done += 1;
            for vertex in self.corners[member as usize].map(|vertex| vertex as usize) {
                if std::mem::replace(&mut self.visits[vertex], self.grown) == self.grown {
                    continue;
                }
                let around = rows(&(self.starts[vertex]..self.starts[vertex + 1]));
                meter.spend(around.len() / 4)?;
                for &next in &self.around[around] {
                    let area = f64::from(self.areas[next as usize]);
                    if self.regions[next as usize] != NONE || area == 0.0 {
                        continue;
                    }
                    let corners = self.triangle(next);
                    let is_near = corners.iter().all(|&corner| normal.dot(corner - centre).abs() <= reach);
                    if is_near && polygon::area_vector(&corners).dot(normal) > cosine * area {
                        fit = fit.with(corners);
                        (normal, centre) = (fit.area_vector.normalize(), fit.centre());
                        self.regions[next as usize] = self.grown;
                        region.push(next);
                    }
                }
            }
        }
        Ok(region)
    }

    /// Puts one rough region in the place of many flat ones, wherever it can.
    fn roughen(
        &mut self,
        seeds: &[u32],
        flat: Vec<Region>,
        metre: f64,
        meter: &mut Meter,
    ) -> Result<Vec<Region>, Halt> {
        let is_fine = |region: &Region| self.area(region) < LARGEST_ROUGHENED * metre * metre;
        let (fine, mut kept): (Vec<_>, Vec<_>) = flat.into_iter().partition(is_fine);
        fine.iter().flatten().for_each(|&at| self.regions[at as usize] = NONE);
        let mut left = Vec::new();
        for region in self.grow_all(seeds, MOST_ROUGHNESS * metre, LEAST_ROUGH_COSINE, meter)? {
            if region.len() >= LEAST_ROUGH_TRIANGLES && self.area(&region) >= LEAST_ROUGH_AREA * metre * metre {
                kept.push(region);
            } else {
                left.extend(region);
            }
        }
        left.iter().for_each(|&at| self.regions[at as usize] = NONE);
        for mut region in fine {
            region.retain(|at| self.regions[*at as usize] == NONE);
            kept.extend(Some(region).filter(|region| !region.is_empty()));
        }
        Ok(kept)
    }
}

/// Triangles. Most regions have one or two.
type Region = smallvec::SmallVec<[u32; 4]>;
