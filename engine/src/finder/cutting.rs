//! Cuts space into convex leaves along the panels' planes, the largest first.
//!
//! The tree grows a level at a time, each level in parallel. If the work runs out, it is then
//! equally coarse everywhere.

use glam::DVec3;

use super::panels::Panel;
use super::progress::{Halt, Task};
use crate::geometry::bsp::Branch;
use crate::geometry::partition::{Partition, Solid};
use crate::geometry::{Bounds, Plane, polygon};
use crate::world::{MAX_FOUND_DEPTH, Space, Volume, volume};

/// The metres of outdoors round the walls.
const MARGIN: f64 = 1.0;
/// Where this many metres are empty above the walls, that is cut off, so that a room with no
/// ceiling still has a top.
const HEADROOM: f64 = 0.5;
/// Empty space this many metres wide is cut off before trim is, unless little of that is left.
const LEAST_GAP: f64 = 0.4;
const FEW_FRAGMENTS: usize = 8;

pub(super) struct Leaves {
    pub(super) space: Space,
    pub(super) within: Bounds,
    pub(super) tree: Partition,
    /// For each node, the panels that lie in its plane.
    pub(super) covers: Vec<Vec<u32>>,
    pub(super) list: Vec<Leaf>,
    /// Whether the work ran out before the panels did.
    pub(super) is_coarse: bool,
}

pub(super) struct Leaf {
    pub(super) bounds: Bounds,
    pub(super) centre: DVec3,
    pub(super) volume: f64,
    pub(super) surface: f64,
    /// Whether it reaches the box round the model, and so runs on for ever.
    pub(super) is_unbounded: bool,
}

/// The part of a panel that lies in one solid.
struct Fragment {
    panel: u32,
    corners: Vec<DVec3>,
    area: f64,
}

/// A solid that is yet to be cut.
struct PendingSolid {
    solid: Solid,
    /// In order of sheet.
    fragments: Vec<Fragment>,
    /// The node above, and which child of it this is.
    parent: Option<(u32, usize)>,
}

enum Outcome {
    Leaf(Leaf),
    Split { plane: Plane, cut: polygon::Polygon, covers: Vec<u32>, halves: [(Solid, Vec<Fragment>); 2] },
}

impl Leaves {
    pub(super) fn cut(panels: &[Panel], space: Space, most_leaves: usize, task: Task) -> Result<Self, Halt> {
        puffin::profile_function!();
        let walls = panels.iter().filter(|panel| panel.trim.is_none()).flat_map(|panel| panel.corners);
        let within = Bounds::of(walls).grown(MARGIN * space.metre());
        let (tree, covers, list) = Default::default();
        let mut leaves = Self { space, within, tree, covers, list, is_coarse: false };
        if panels.is_empty() {
            return Ok(leaves);
        }
        let solid = Solid::new(volume::faces(&Volume::cuboid(within.min, within.max).planes, &within));
        let whole = |(at, panel): (u32, &Panel)| {
            let sides = panel.trim.iter().flat_map(|around| Volume::cuboid(around.min, around.max).planes);
            let corners = polygon::clipped(&panel.corners, sides);
            (corners.len() >= 3).then(|| Fragment { panel: at, area: polygon::area(&corners), corners })
        };
        let mut pending =
            vec![PendingSolid { solid, fragments: (0..).zip(panels).filter_map(whole).collect(), parent: None }];

        let (mut steps, mut share) = (0, 0.0);
        for depth in 0.. {
            let fragments: usize = pending.iter().map(|next| next.fragments.len()).sum();
            // Each is clipped and measured, which takes several steps.
            steps += fragments * 8;
            let has_room =
                leaves.list.len() + 2 * pending.len() <= most_leaves && fragments <= 4 * panels.len() + most_leaves;
            let goes_on = has_room && steps <= task.most_steps && depth < MAX_FOUND_DEPTH;
            leaves.is_coarse |= !goes_on && fragments > 0;

            let before = std::mem::replace(&mut share, 1.0 - (fragments as f32 / panels.len() as f32).min(1.0));
            let grown =
                task.part(before.min(share), share).gather(std::mem::take(&mut pending), |next, grown, _| {
                    let PendingSolid { solid, mut fragments, parent } = next;
                    fragments.truncate(if goes_on { usize::MAX } else { 0 });
                    grown.push((parent, leaves.grow(solid, fragments, panels)));
                    Ok(())
                })?;
            grown.into_iter().for_each(|(parent, outcome)| leaves.attach(parent, outcome, &mut pending));
            if pending.is_empty() {
                break;
            }
        }
        Ok(leaves)
    }

    fn attach(&mut self, parent: Option<(u32, usize)>, outcome: Outcome, pending: &mut Vec<PendingSolid>) {
        let child = match outcome {
            Outcome::Leaf(leaf) => {
                self.list.push(leaf);
                Branch::Leaf(self.list.len() - 1)
            }
            Outcome::Split { plane, cut, covers, halves } => {
                let node = self.tree.push(plane, cut);
                self.covers.push(covers);
                let halves = halves.into_iter().enumerate();
                pending.extend(halves.map(|(side, (solid, fragments))| PendingSolid {
                    solid,
                    fragments,
                    parent: Some((node, side)),
                }));
                Branch::Node(node)
            }
        };
        parent.into_iter().for_each(|parent| self.tree.attach(parent, child));
    }

    fn grow(&self, solid: Solid, mut fragments: Vec<Fragment>, panels: &[Panel]) -> Outcome {
        /// A plane misses its solid only if its panel lies just outside, which is rare.
        const TRIES: usize = 8;
        let crosses = |plane: &Plane| solid.sides(plane) == [true; 2];
        for _ in 0..TRIES {
            let Some(best) = best_panel(&fragments, panels) else { break };
            let best = &panels[best as usize];
            let clearing =
                if best.trim.is_some() { self.gap(&solid, &fragments) } else { self.lid(&solid, &fragments, best) };
            let plane = clearing.unwrap_or(best.plane);
            if crosses(&plane) {
                return self.fork(solid, plane, fragments, panels);
            }
            fragments.retain(|fragment| crosses(&panels[fragment.panel as usize].plane));
        }
        Outcome::Leaf(self.leaf(&solid))
    }

    /// The level plane over all that is left, if that is to be cut before an upright wall.
    fn lid(&self, solid: &Solid, fragments: &[Fragment], wall: &Panel) -> Option<Plane> {
        let up = self.space.up();
        let top = |corners: &mut dyn Iterator<Item = DVec3>| corners.map(|at| at.dot(up)).fold(f64::MIN, f64::max);
        let sky = top(&mut solid.corners());
        if wall.plane.normal.dot(up).abs() > 0.5 || sky < self.within.max.dot(up) - self.space.slack() {
            return None;
        }
        let offset = top(&mut fragments.iter().flat_map(|fragment| fragment.corners.iter().copied()));
        (sky - offset > HEADROOM * self.space.metre()).then_some(Plane { normal: up, offset })
    }

    /// A plane along one side of the widest empty slab, if there is one. Cutting those off first
    /// keeps the many planes of a door's frame from running on across its room.
    fn gap(&self, solid: &Solid, fragments: &[Fragment]) -> Option<Plane> {
        let mut widest = (LEAST_GAP * self.space.metre(), None);
        for (wall, _) in solid.0.iter().filter(|_| fragments.len() >= FEW_FRAGMENTS) {
            let span = |Fragment { corners, .. }: &Fragment| {
                let heights = corners.iter().map(|&corner| wall.distance(corner));
                heights.fold([f64::MAX, f64::MIN], |[low, high], at| [low.min(at), high.max(at)])
            };
            let mut spans: Vec<_> = fragments.iter().map(span).collect();
            spans.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]));
            let far = solid.corners().map(|corner| wall.distance(corner)).fold(0.0, f64::max);
            let mut filled = spans[0][1];
            for [low, high] in spans.into_iter().chain([[far; 2]]) {
                if low - filled > widest.0 {
                    widest = (low - filled, Some(wall.loosened(-filled - self.space.overhang())));
                }
                filled = filled.max(high);
            }
        }
        widest.1
    }

    fn fork(&self, solid: Solid, plane: Plane, fragments: Vec<Fragment>, panels: &[Panel]) -> Outcome {
        let (cut, halves) = solid.split(plane, &self.within);
        let (mut halves, mut covers) = (halves.map(|half| (half, Vec::new())), Vec::new());
        for fragment in fragments {
            match plane.sides_reached(fragment.corners.iter().copied(), self.space.slack()) {
                [true, false] => halves[0].1.push(fragment),
                [false, true] => halves[1].1.push(fragment),
                [true, true] => {
                    for ((_, kept), side) in halves.iter_mut().zip([plane, plane.flipped()]) {
                        let corners = polygon::clipped(&fragment.corners, [side]);
                        kept.push(Fragment { panel: fragment.panel, area: polygon::area(&corners), corners });
                    }
                }
                // A scrap of a panel that leaves the plane elsewhere covers nothing.
                [false, false] if !self.lies_in(&plane, &panels[fragment.panel as usize]) => {}
                [false, false] => covers.push(fragment.panel),
            }
        }
        Outcome::Split { plane, cut, covers, halves }
    }

    /// For a panel whose fragment is within the slack of a plane. A wall's fragment is all of it
    /// that the solid holds; trim's is not.
    fn lies_in(&self, plane: &Plane, panel: &Panel) -> bool {
        panel.plane.normal.dot(plane.normal).abs() > 0.99
            && (panel.trim.is_none() || plane.sides_reached(panel.corners, self.space.slack()) == [false; 2])
    }

    fn leaf(&self, solid: &Solid) -> Leaf {
        let corners: Vec<_> = solid.corners().collect();
        let (centre, bounds) = (polygon::centre(&corners), Bounds::of(corners));
        let faces = solid.0.iter().map(|(plane, face)| (polygon::area(face), plane.distance(centre)));
        let (surface, volume) =
            faces.fold((0.0, 0.0), |(surface, volume), (area, height)| (surface + area, volume + area * height / 3.0));
        let inner = self.within.grown(-self.space.slack());
        Leaf { bounds, centre, volume, surface, is_unbounded: inner.union(bounds) != inner }
    }
}

/// The largest panel of the sheet with the most area. One near the middle counts double, or a row
/// of equal walls would be peeled off one by one.
fn best_panel(fragments: &[Fragment], panels: &[Panel]) -> Option<u32> {
    let panel = |fragment: &Fragment| &panels[fragment.panel as usize];
    let all = Bounds::of(fragments.iter().map(|fragment| fragment.corners[0]));
    let scored = fragments.chunk_by(|a, b| panel(a).sheet == panel(b).sheet).filter_map(|sheet| {
        let largest = sheet.iter().max_by(|a, b| a.area.total_cmp(&b.area))?;
        let plane = panel(largest).plane;
        let off_centre = plane.distance(all.centre()).abs() / (plane.normal.abs().dot(all.size()) + f64::MIN_POSITIVE);
        let area: f64 = sheet.iter().map(|fragment| fragment.area).sum();
        let is_wall = sheet.iter().any(|fragment| panel(fragment).trim.is_none());
        Some((is_wall, area * (1.0 - off_centre.min(0.5)), largest.panel))
    });
    scored.max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|(.., panel)| panel)
}
