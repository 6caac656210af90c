//! The faces between leaves.
//!
//! Where a wall is rough, the true border between two cells is its triangles, and not its plane. That moves the edges
//! of the faces that meet it, so those are taken as large as they may then be.

use glam::DVec3;

use super::border::Border;
use super::cutting::Leaves;
use super::gaps::{Face, covers_of};
use super::panel::Panel;
use super::progress::{Halt, Meter, Task};
use super::seams::Seals;
use crate::geometry::partition::{Contact, THIN};
use crate::geometry::polygon::{self, Polygon};
use crate::geometry::{Bounds, Bvh, Plane};

/// How open the face between two leaves is. There are millions, so their shapes are not kept.
pub(super) struct Link {
    pub(super) node: u32,
    /// In front of the node's plane, and behind it.
    pub(super) leaves: [u32; 2],
    /// As the first leaf has it.
    pub(super) border: Border,
}

/// What it takes to work out any face, which is done twice for those that are to have portals.
pub(super) struct Faces<'a> {
    leaves: &'a Leaves,
    panels: &'a [Panel],
    seals: Seals<'a>,
}

impl<'a> Faces<'a> {
    pub(super) fn new(leaves: &'a Leaves, panels: &'a [Panel]) -> Self {
        Self { leaves, panels, seals: Seals::of(panels, leaves.space) }
    }

    pub(super) fn measure(&self, task: Task) -> Result<Vec<Link>, Halt> {
        puffin::profile_function!();
        task.gather(0..self.leaves.boundaries.len() as u32, |node, links, meter| {
            self.visit(
                node,
                |_| true,
                meter,
                |face, meter| {
                    links.push(Link { node, leaves: face.leaves, border: face.border(self.leaves.space.up(), meter)? });
                    Ok(())
                },
            )
        })
    }

    /// All that `work` adds for the faces of these links, which must be in the order that they were measured in.
    pub(super) fn gather<T: Send>(
        &self,
        links: &[&Link],
        task: Task,
        work: impl Fn(&Face, &mut Vec<T>, &mut Meter) -> Result<(), Halt> + Sync,
    ) -> Result<Vec<T>, Halt> {
        task.gather(links.chunk_by(|a, b| a.node == b.node), |links, results, meter| {
            let mut wanted = links.iter().peekable();
            let is_wanted = |pair| wanted.next_if(|link| link.leaves == pair).is_some();
            self.visit(links[0].node, is_wanted, meter, |face, meter| work(face, results, meter))
        })
    }

    /// Visits the faces in one node's plane, between the pairs of leaves that are wanted.
    fn visit(
        &self,
        node: u32,
        mut is_wanted: impl FnMut([u32; 2]) -> bool,
        meter: &mut Meter,
        mut visit: impl FnMut(&Face, &mut Meter) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let Self { leaves, panels, seals } = self;
        // Little more than the rounding of an `f64`. Between two planes that are nearly one, any more
        // would give a wide strip to the wrong leaf.
        let tolerance = leaves.within.min.abs().max(leaves.within.max.abs()).max_element() * 1e-14;
        let (plane, boundary) = (leaves.tree.bsp.nodes[node as usize].plane, &leaves.boundaries[node as usize]);
        let mut covers = covers_of(boundary, &plane, panels, leaves.space.slack());
        let index = Bvh::build(&mut covers, 4, |cover| cover.bounds);
        // A contact is kept, which costs several steps.
        for contact in leaves.tree.contacts(node as usize, tolerance, |steps| meter.spend(steps * 2))? {
            let pair = contact.leaves.map(|leaf| leaf as u32);
            if is_wanted(pair) {
                let area = polygon::area(&contact.corners);
                let (corners, depth) = widened(contact, &plane, boundary.roughness, leaves);
                let bounds = Bounds::of(corners.iter().copied());
                let near = index.leaves(|other| other.overlaps(&bounds)).flatten().map(|at| &covers[at as usize]);
                let mut covers: Vec<_> = near.filter(|cover| cover.bounds.overlaps(&bounds)).collect();
                covers.sort_by(|a, b| b.panel.area.total_cmp(&a.panel.area));
                meter.spend(covers.len())?;
                visit(&Face { plane, leaves: pair, area, corners, depth, covers, seals }, meter)?;
            }
        }
        Ok(())
    }
}

/// All of a plane that may lie between two leaves, given how rough their walls are, and how far to each side of it.
fn widened(contact: Contact, plane: &Plane, roughness: f64, leaves: &Leaves) -> (Polygon, f64) {
    let pair = contact.leaves.map(|leaf| &leaves.list[leaf]);
    let walls =
        pair.iter().flat_map(|leaf| &leaf.walls).filter(|(wall, _)| *wall != *plane && *wall != plane.flipped());
    let margin = |(wall, own): &(Plane, f64)| own + roughness * wall.normal.dot(plane.normal).abs();
    let is_near = |wall: &&(Plane, f64)| contact.corners.iter().any(|&corner| wall.0.distance(corner) < margin(wall));
    let depth = walls.clone().filter(is_near).map(|&(_, own)| own).fold(roughness, f64::max);
    if depth == 0.0 {
        return (contact.corners, 0.0);
    }
    // A leaf with no rough wall keeps no planes, and its edges stay where they are.
    let is_fixed = |&(from, to): &(DVec3, DVec3)| {
        !walls.clone().any(|(wall, _)| wall.sides_reached([from, to], THIN) == [false; 2])
    };
    let fixed = polygon::edges(&contact.corners).filter(|(from, to)| from.distance(*to) > THIN).filter(is_fixed);
    let own_sides = fixed.map(|(from, to)| Plane::through(from, plane.normal.cross(to - from)));
    let whole = polygon::covering(plane, leaves.within.centre(), leaves.within.size().length());
    let corners = polygon::trimmed(&whole, walls.clone().map(|wall| wall.0.loosened(margin(wall))).chain(own_sides));
    (corners, depth)
}
