//! Cuts space into the convex leaves of a BSP tree, along the panels' planes.
//!
//! The tree grows a level at a time, each level in parallel. If the work runs out, it is then
//! equally coarse everywhere.

use glam::DVec3;

use super::panel::{Panel, Slab};
use super::planes::{Chooser, Fragment};
use super::progress::{Halt, Task};
use crate::geometry::bsp::Branch;
use crate::geometry::partition::{Partition, Solid, THIN};
use crate::geometry::polygon::{self, Polygon};
use crate::geometry::{Bounds, Plane};
use crate::world::{MAX_FOUND_DEPTH, Space, Volume, volume};

/// The metres of outdoors round the walls.
const MARGIN: f64 = 1.0;
/// A rough panel's plane also takes the others that are within so many times its roughness.
const SLAB_REACH: f64 = 3.0;

/// The cosine of the most that a panel may be turned from a plane, and still cover some of it.
pub(super) const PARALLEL: f64 = 0.99;

pub(super) struct Leaves {
    pub(super) space: Space,
    pub(super) within: Bounds,
    pub(super) tree: Partition,
    /// One for each node.
    pub(super) boundaries: Vec<Boundary>,
    pub(super) list: Vec<Leaf>,
    /// Whether the work ran out before the panels did.
    pub(super) is_coarse: bool,
}

/// What lies in a node's plane.
#[derive(Default)]
pub(super) struct Boundary {
    pub(super) covers: Vec<u32>,
    /// The most that the triangles of rough covers are off the plane.
    pub(super) roughness: f64,
}

pub(super) struct Leaf {
    pub(super) bounds: Bounds,
    pub(super) centre: DVec3,
    pub(super) volume: f64,
    pub(super) surface: f64,
    pub(super) place: Place,
    /// If any is rough, the inward plane of each face and its roughness.
    pub(super) walls: Box<[(Plane, f64)]>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Place {
    #[default]
    Inner,
    /// It reaches the box round the model.
    Outer,
    /// It lies outside that, and runs on for ever.
    Unbounded,
}

/// A solid that is yet to be cut.
struct PendingSolid {
    solid: Solid,
    /// In order of sheet.
    fragments: Vec<Fragment>,
    /// Those of its planes that are rough.
    rough: Vec<(Plane, f64)>,
}

enum Outcome {
    Leaf(Leaf),
    Split(Box<Split>),
}

struct Split {
    plane: Plane,
    cut: Polygon,
    boundary: Boundary,
    halves: [PendingSolid; 2],
}

/// The node above, and which child of it this is.
type Parent = Option<(u32, usize)>;

impl Leaves {
    pub(super) fn cut(panels: &[Panel], space: Space, most_leaves: usize, task: Task) -> Result<Self, Halt> {
        puffin::profile_function!();
        let walls = panels.iter().flat_map(|panel| panel.corners.iter().copied());
        let site = Bounds::of(walls).grown(MARGIN * space.metre());
        let chooser = Chooser { panels, space, site, sides: Volume::cuboid(site.min, site.max).planes };
        let within = site.grown(MARGIN * space.metre());
        let (tree, boundaries, list) = Default::default();
        let mut leaves = Self { space, within, tree, boundaries, list, is_coarse: false };
        let solid = Solid::new(volume::faces(&Volume::cuboid(within.min, within.max).planes, &within));
        let whole =
            |(at, panel): (u32, &Panel)| Fragment { panel: at, area: panel.area, corners: panel.corners.clone() };
        let fragments = (0..).zip(panels).map(whole).collect();
        let mut pending: Vec<(Parent, _)> = vec![(None, PendingSolid { solid, fragments, rough: Vec::new() })];

        let (mut steps, mut share) = (0, 0.0);
        for depth in 0.. {
            let fragments: usize = pending.iter().map(|(_, next)| next.fragments.len()).sum();
            // Each is clipped and measured, which takes several steps.
            steps += fragments * 8;
            let has_room =
                leaves.list.len() + 2 * pending.len() <= most_leaves && fragments <= 4 * panels.len() + most_leaves;
            let goes_on = has_room && steps <= task.most_steps && depth < MAX_FOUND_DEPTH;
            leaves.is_coarse |= !goes_on && fragments > 0;

            let before = std::mem::replace(&mut share, 1.0 - (fragments as f32 / panels.len() as f32).min(1.0));
            let level = task.part(before.min(share), share);
            let grown = level.gather(std::mem::take(&mut pending), |(parent, mut next), grown, _| {
                next.fragments.truncate(if goes_on { usize::MAX } else { 0 });
                grown.push((parent, leaves.grow(next, &chooser, depth)));
                Ok(())
            })?;
            grown.into_iter().for_each(|(parent, outcome)| leaves.attach(parent, outcome, &mut pending));
            if pending.is_empty() {
                break;
            }
        }
        Ok(leaves)
    }

    fn attach(&mut self, parent: Parent, outcome: Outcome, pending: &mut Vec<(Parent, PendingSolid)>) {
        let child = match outcome {
            Outcome::Leaf(leaf) => {
                self.list.push(leaf);
                Branch::Leaf(self.list.len() - 1)
            }
            Outcome::Split(split) => {
                let Split { plane, cut, boundary, halves } = *split;
                let node = self.tree.push(plane, cut);
                self.boundaries.push(boundary);
                pending.extend(halves.into_iter().enumerate().map(|(side, half)| (Some((node, side)), half)));
                Branch::Node(node)
            }
        };
        parent.into_iter().for_each(|parent| self.tree.attach(parent, child));
    }

    fn grow(&self, mut next: PendingSolid, chooser: &Chooser, depth: usize) -> Outcome {
        /// A plane misses its solid only if its panel lies just outside, which is rare.
        const TRIES: usize = 8;
        for _ in 0..TRIES {
            let Some((plane, panel)) = chooser.choose(&next.solid, &next.fragments, depth) else { break };
            let crosses = |plane: &Plane| next.solid.sides(plane) == [true; 2];
            if crosses(&plane) {
                let reach = panel.and_then(|panel| panel.slab.as_ref()).map_or(0.0, |slab| slab.roughness * SLAB_REACH);
                return self.fork(next, plane, reach.max(self.space.slack()), chooser.panels);
            }
            next.fragments.retain(|fragment| crosses(&chooser.panels[fragment.panel as usize].plane));
        }
        Outcome::Leaf(self.leaf(&next, chooser.site))
    }

    /// Rough panels become covers if they lie within `reach` of the plane.
    fn fork(&self, next: PendingSolid, plane: Plane, reach: f64, panels: &[Panel]) -> Outcome {
        let (mut sides, mut boundary) = ([Vec::new(), Vec::new()], Boundary::default());
        for fragment in next.fragments {
            let (panel, slack) = (&panels[fragment.panel as usize], self.space.slack());
            if let Some(roughness) = panel.slab.as_ref().and_then(|slab| roughness_about(&plane, slab, reach)) {
                boundary.roughness = boundary.roughness.max(roughness);
                boundary.covers.push(fragment.panel);
                continue;
            }
            let reaches = |tolerance| plane.sides_reached(fragment.corners.iter().copied(), tolerance);
            let (mut reached, touched) = (reaches(slack), reaches(THIN * 0.01));
            if reached != touched || reached == [false; 2] {
                if panel.plane.normal.dot(plane.normal).abs() > PARALLEL {
                    // What does not reach a slack past the plane is left out. At a shallow angle that is a wide strip.
                    boundary.covers.extend(panel.slab.is_none().then_some(fragment.panel));
                } else {
                    // A wall must cut a sliver that it runs right through, or that would join the rooms on its sides.
                    let whole = plane.sides_reached(panel.corners.iter().copied(), slack);
                    reached = [0, 1].map(|side| touched[side] && whole[side]);
                }
            }
            match reached {
                [true, true] => {
                    for (side, corners) in sides.iter_mut().zip(polygon::split(&fragment.corners, &plane)) {
                        side.push(Fragment { panel: fragment.panel, area: polygon::area(&corners), corners });
                    }
                }
                [false, false] => {}
                [_, is_behind] => sides[usize::from(is_behind)].push(fragment),
            }
        }
        let (cut, solids) = next.solid.split(plane, &self.within);
        let mut rest = sides.into_iter().zip([plane, plane.flipped()]);
        let halves = solids.map(|solid| {
            let (fragments, inward) = rest.next().expect("there are two of each");
            let own = (boundary.roughness > 0.0).then_some((inward, boundary.roughness));
            let bounds_it = |(plane, _): &(Plane, f64)| solid.0.iter().any(|(wall, _)| wall == plane);
            PendingSolid { rough: next.rough.iter().copied().filter(bounds_it).chain(own).collect(), solid, fragments }
        });
        Outcome::Split(Box::new(Split { plane, cut, boundary, halves }))
    }

    fn leaf(&self, PendingSolid { solid, rough, .. }: &PendingSolid, site: Bounds) -> Leaf {
        let centre = solid.corners().sum::<DVec3>() / solid.corners().count() as f64;
        let faces = solid.0.iter().map(|(plane, face)| (polygon::area(face), plane.distance(centre)));
        let (surface, volume) =
            faces.fold((0.0, 0.0), |(surface, volume), (area, height)| (surface + area, volume + area * height / 3.0));
        let bounds = Bounds::of(solid.corners());
        let leaves = |margin: f64| site.grown(margin).union(bounds) != site.grown(margin);
        let place = match [self.space.slack(), -self.space.slack()].map(leaves) {
            [true, _] => Place::Unbounded,
            [_, true] => Place::Outer,
            _ => Place::Inner,
        };
        let roughness = |wall: &Plane| rough.iter().find(|(plane, _)| plane == wall).map_or(0.0, |&(_, own)| own);
        let walls = solid.0.iter().filter(|_| !rough.is_empty()).map(|(wall, _)| (*wall, roughness(wall))).collect();
        Leaf { bounds, centre, volume, surface, place, walls }
    }
}

/// The most that a slab's triangles are off a plane, if its middle is within `reach` of that.
fn roughness_about(plane: &Plane, slab: &Slab, reach: f64) -> Option<f64> {
    let mut heights = slab.rim.iter().map(|&[corner, _]| plane.distance(corner).abs());
    heights
        .try_fold(0.0, |most, height| (height <= reach).then_some(height.max(most)))
        .map(|most| most + slab.roughness)
}
