//! Portals: boxes round whatever can be seen through between two cells. Most are flat.
//!
//! A portal may be larger than its openings, so one stands for as many as is cheapest. Lengths here are in metres.

use glam::DVec3;

use super::boxes::{GapBox, gathered};
use super::cells::{Cell, Cells};
use super::faces::{Faces, Link};
use super::gaps::{Gap, Sight};
use super::progress::{Halt, Task};
use crate::world::{CellId, DoorId, PortalFit, Space};

/// What testing a portal costs a frame, in triangles drawn.
const PORTAL_COST: f64 = 4.0;
/// The least and the most aperture that it is worth adding to be rid of one.
const PRICES: [f64; 2] = [0.25, 10.0];
/// The same from where hardly anyone looks, or where all is seen through the backs of walls anyway.
const VOID_PRICE: f64 = 300.0;

pub(super) struct Portal {
    pub(super) cells: [CellId; 2],
    /// Counter-clockwise as the first cell sees them.
    pub(super) corners: [DVec3; 4],
    pub(super) fit: PortalFit,
    pub(super) two_way: bool,
    /// The door that shuts it.
    pub(super) door: Option<DoorId>,
}

/// What the gaps that may share a portal have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    /// The lesser first.
    cells: [CellId; 2],
    door: Option<DoorId>,
    /// The one of those cells that alone sees through it.
    only_from: Option<usize>,
}

pub(super) fn between(
    cells: &Cells,
    space: Space,
    faces: &Faces,
    links: &[Link],
    task: Task,
) -> Result<Vec<Portal>, Halt> {
    puffin::profile_function!();
    let cells_of = |pair: [u32; 2]| pair.map(|leaf| cells.of_leaf[leaf as usize]);
    let is_wanted = |link: &&Link| {
        let [front, back] = cells_of(link.leaves);
        front != back && (link.border.lets_out() || link.border.reversed().lets_out())
    };
    let links: Vec<_> = links.iter().filter(is_wanted).collect();
    let gaps = faces.gather(&links, task.part(0.0, 0.5), |face, gaps, meter| {
        let [front, back] = cells_of(face.leaves);
        let (cells, normal) =
            if front < back { ([front, back], face.plane.normal) } else { ([back, front], -face.plane.normal) };
        let mut add = |own: Vec<Gap>, only_from| {
            let boxed = |Gap { corners, door }| {
                (Key { cells, door, only_from }, GapBox::around(&corners, normal, face.depth, space.up()))
            };
            gaps.extend(own.into_iter().map(boxed));
        };
        match face.sight(meter)? {
            Sight::BothWays(own) => add(own, None),
            Sight::EachWay(both) => {
                (0..).zip(both).for_each(|(side, own)| add(own, Some(side ^ usize::from(front > back))))
            }
        }
        Ok(())
    })?;
    let mut order: Vec<_> = gaps.iter().map(|(key, _)| *key).zip(0u32..).collect();
    order.sort_unstable();
    let is_same_border = |a: &(Key, u32), b: &(Key, u32)| (a.0.cells, a.0.door) == (b.0.cells, b.0.door);
    task.part(0.5, 1.0).gather(order.chunk_by(is_same_border), |border, portals, meter| {
        let Key { cells: [lesser, greater], door, .. } = border[0].0;
        let two_way = border.iter().all(|(key, _)| key.only_from.is_none());
        let ways = [[lesser, greater], [greater, lesser]];
        let prices = ways.map(|pair| price(pair.map(|cell| &cells.list[cell.index()]), two_way, space));
        for side in 0..if two_way { 1 } else { 2 } {
            let own = border.iter().filter(|(key, _)| key.only_from.is_none_or(|only| only == side));
            let boxes = own.map(|&(_, at)| gaps[at as usize].1).map(|gap| if side == 0 { gap } else { gap.reversed() });
            let price = if two_way { prices[0].min(prices[1]) } else { prices[side] };
            portals.extend(gathered(boxes.collect(), price, space.up(), meter)?.into_iter().map(GapBox::squat).map(
                |found| {
                    // It gives back the slack by which the panels were taken to be larger.
                    let corners = found.corners(1.5 * space.slack());
                    Portal { cells: ways[side], corners, fit: fit(&found, space), two_way, door }
                },
            ));
        }
        Ok(())
    })
}

/// The aperture that it is worth adding to be rid of one portal between these cells.
fn price([from, to]: [&Cell; 2], two_way: bool, space: Space) -> f64 {
    let square = space.metre().powi(2);
    match from.is_seen && (two_way || !from.has_backs) {
        true => (PORTAL_COST / f64::from(to.density)).clamp(PRICES[0] * square, PRICES[1] * square),
        false => VOID_PRICE * square,
    }
}

fn fit(found: &GapBox, space: Space) -> PortalFit {
    let (size, spread) = (found.extent.size(), found.spread());
    let is_crack = found.open < size.max_element() * space.crack();
    // The flood allows for rounding.
    match size.z < 0.2 * space.slack() && spread < 1e-6 {
        true => PortalFit { is_crack, ..PortalFit::default() },
        false => PortalFit { depth: size.z * 0.5, spread, is_crack },
    }
}
