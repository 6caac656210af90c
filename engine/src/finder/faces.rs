//! The faces between leaves, and what the panels leave open of each.

use glam::DVec3;

use super::cutting::Leaves;
use super::panels::Panel;
use super::progress::{Halt, Meter, Task};
use crate::geometry::partition::Contact;
use crate::geometry::{Bounds, Bvh, Plane, polygon};

/// A face with more panels on it than this is halved first, since each panel that is taken away
/// can cut all that is left into more pieces.
const FEW_COVERS: usize = 12;
const MOST_HALVINGS: u32 = 14;
/// With this many pieces left, no more is taken away, which errs toward open.
const MOST_PIECES: usize = 256;

/// How open the face between two leaves is. There are millions, so their shapes are not kept.
pub(super) struct Link {
    pub(super) node: u32,
    /// In front of the node's plane, and behind it.
    pub(super) leaves: [u32; 2],
    pub(super) area: f32,
    /// The area with no surface at all, not even glass.
    pub(super) passage: f32,
    /// The area that can be seen through, from each of the leaves.
    pub(super) sight: [f32; 2],
}

pub(super) struct Face {
    pub(super) plane: Plane,
    /// In front of the plane, and behind it.
    pub(super) leaves: [u32; 2],
    /// Counter-clockwise seen from the front.
    corners: Vec<DVec3>,
    /// The panels that may lie on it, the largest first.
    covers: Vec<u32>,
}

/// What counts as closing a face.
#[derive(Clone, Copy)]
pub(super) enum Barrier {
    AnySurface,
    /// What is opaque from this side: 0 for the front, and 1 for the back.
    OpaqueFrom(usize),
}

pub(super) fn measure(leaves: &Leaves, panels: &[Panel], task: Task) -> Result<Vec<Link>, Halt> {
    puffin::profile_function!();
    task.gather(0..leaves.covers.len() as u32, |node, links, meter| {
        for face in in_node(leaves, panels, node, |_| true, meter)? {
            let area = polygon::area(&face.corners) as f32;
            let mut open = |barrier| match face.covers[..] {
                [] => Ok(area),
                _ => Ok(face.gaps(barrier, leaves, panels, meter)?.iter().map(|gap| polygon::area(gap) as f32).sum()),
            };
            let passage = open(Barrier::AnySurface)?;
            let is_plain = face.covers.iter().all(|&panel| panels[panel as usize].hides == [true; 2]);
            let sight =
                if is_plain { [passage; 2] } else { [open(Barrier::OpaqueFrom(0))?, open(Barrier::OpaqueFrom(1))?] };
            links.push(Link { node, leaves: face.leaves, area, passage, sight });
        }
        Ok(())
    })
}

/// The faces of these links, which must be in the order that [`measure`] gave them.
pub(super) fn of_links(links: &[&Link], leaves: &Leaves, panels: &[Panel], task: Task) -> Result<Vec<Face>, Halt> {
    task.gather(links.chunk_by(|a, b| a.node == b.node), |links, faces, meter| {
        let mut wanted = links.iter().peekable();
        let is_wanted = |pair| wanted.next_if(|link| link.leaves == pair).is_some();
        faces.extend(in_node(leaves, panels, links[0].node, is_wanted, meter)?);
        Ok(())
    })
}

/// The faces in one node's plane, between the pairs of leaves that are wanted.
fn in_node(
    leaves: &Leaves,
    panels: &[Panel],
    node: u32,
    mut is_wanted: impl FnMut([u32; 2]) -> bool,
    meter: &mut Meter,
) -> Result<Vec<Face>, Halt> {
    // Little more than the rounding of an `f64`. Between two planes that are nearly one, any more
    // would give a wide strip to the wrong leaf.
    let tolerance = leaves.within.min.abs().max(leaves.within.max.abs()).max_element() * 1e-14;
    let reach = |&panel: &u32| (panel, panels[panel as usize].bounds().grown(2.0 * leaves.space.slack()));
    let mut covers: Vec<_> = leaves.covers[node as usize].iter().map(reach).collect();
    let (index, plane) =
        (Bvh::build(&mut covers, 4, |&(_, bounds)| bounds), leaves.tree.bsp.nodes[node as usize].plane);
    let mut faces = Vec::new();
    // A contact is kept, which costs several steps.
    for Contact { leaves: pair, corners } in
        leaves.tree.contacts(node as usize, tolerance, |steps| meter.spend(steps * 2))?
    {
        let pair = pair.map(|leaf| leaf as u32);
        if is_wanted(pair) {
            let bounds = Bounds::of(corners.iter().copied());
            let near = index.leaves(|other| other.overlaps(&bounds)).flatten().map(|at| covers[at as usize]);
            let mut near: Vec<_> = near.filter(|(_, reach)| reach.overlaps(&bounds)).map(|(panel, _)| panel).collect();
            near.sort_by(|&a, &b| panels[b as usize].area.total_cmp(&panels[a as usize].area));
            meter.spend(near.len())?;
            faces.push(Face { plane, leaves: pair, corners: corners.to_vec(), covers: near });
        }
    }
    Ok(faces)
}

impl Face {
    /// Convex pieces that hold every point of it that is further than the slack from a barrier.
    pub(super) fn gaps(
        &self,
        barrier: Barrier,
        leaves: &Leaves,
        panels: &[Panel],
        meter: &mut Meter,
    ) -> Result<Vec<Vec<DVec3>>, Halt> {
        let (normal, slack) = (self.plane.normal, leaves.space.slack());
        let cover = |&panel: &u32| {
            let Panel { corners: [a, b, c], plane, hides, .. } = panels[panel as usize];
            let faces_back = plane.normal.dot(normal) < 0.0;
            let counts = match barrier {
                Barrier::AnySurface => true,
                Barrier::OpaqueFrom(side) => hides[side ^ usize::from(faces_back)],
            };
            let inward = if faces_back { -normal } else { normal };
            let side = |(from, to): (DVec3, DVec3)| Plane::through(from, inward.cross(to - from)).loosened(slack);
            counts.then(|| Cover([(a, b), (b, c), (c, a)].map(side)))
        };
        let mut gaps = Vec::new();
        subtract(
            self.corners.clone(),
            self.covers.iter().filter_map(cover).collect(),
            MOST_HALVINGS,
            &mut gaps,
            meter,
        )?;
        Ok(gaps)
    }
}

/// The inward planes on a triangle's edges.
#[derive(Clone, Copy)]
struct Cover([Plane; 3]);

impl Cover {
    fn may_touch(&self, corners: &[DVec3]) -> bool {
        self.0.iter().all(|side| corners.iter().any(|&corner| side.distance(corner) > 0.0))
    }
}

fn subtract(
    whole: Vec<DVec3>,
    mut covers: Vec<Cover>,
    halvings: u32,
    gaps: &mut Vec<Vec<DVec3>>,
    meter: &mut Meter,
) -> Result<(), Halt> {
    meter.spend(covers.len())?;
    covers.retain(|cover| cover.may_touch(&whole));
    if covers.len() > FEW_COVERS && halvings > 0 {
        let bounds = Bounds::of(whole.iter().copied());
        let middle = Plane::through(bounds.centre(), DVec3::AXES[bounds.size().max_position()]);
        return [middle, middle.flipped()].into_iter().try_for_each(|side| {
            subtract(polygon::clipped(&whole, [side]), covers.clone(), halvings - 1, gaps, meter)
        });
    }
    let mut pieces = vec![whole];
    for cover in covers {
        if pieces.is_empty() || pieces.len() > MOST_PIECES {
            break;
        }
        meter.spend(pieces.len() * 4)?;
        for mut piece in std::mem::take(&mut pieces) {
            if !cover.may_touch(&piece) || polygon::clipped(&piece, cover.0).len() < 3 {
                pieces.push(piece);
                continue;
            }
            for side in cover.0 {
                if piece.iter().any(|&corner| side.distance(corner) < 0.0) {
                    pieces.push(polygon::clipped(&piece, [side.flipped()]));
                    piece = polygon::clipped(&piece, [side]);
                }
            }
        }
    }
    gaps.extend(pieces.into_iter().filter(|piece| piece.len() >= 3));
    Ok(())
}
