//! The plots that houses stand on, and the ways along the streets.

use std::collections::HashMap;

use glam::{DVec2, DVec3, IVec2, dvec2};

use super::land::{BLOCK, Land, SQUARE};
use crate::sim::{Node, Ways};

/// How far along a block each stop on a street lies: the crossing, then five plots.
const STATIONS: [f64; 6] = [0.0, 9.2, 18.6, 28.0, 37.4, 46.8];
const PER_BLOCK: i32 = STATIONS.len() as i32;

/// The place on the map of a stop, given by its number along its street and its street's number.
pub(super) fn station(at: IVec2) -> DVec2 {
    let block = IVec2::new(at.x.div_euclid(PER_BLOCK), at.y);
    block.as_dvec2() * BLOCK + dvec2(STATIONS[at.x.rem_euclid(PER_BLOCK) as usize], 0.0)
}

/// Every stop within a radius, street by street.
fn stations(radius: f64) -> impl Iterator<Item = IVec2> {
    let last = (radius / BLOCK).ceil().as_ivec2() * IVec2::new(PER_BLOCK, 1);
    let all = (-last.y..=last.y).flat_map(move |y| (-last.x..=last.x).map(move |x| IVec2::new(x, y)));
    all.filter(move |&at| station(at).length() <= radius)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Plot {
    pub(super) station: IVec2,
    /// Which side of the street it is on: 1 for the map's +y, or -1.
    pub(super) side: f64,
}

/// The `count` plots that are nearest the middle of the town, nearest first.
pub(super) fn plots(count: usize) -> Vec<Plot> {
    // Ten plots to a block, with ample to spare.
    let radius = (count as f64 / 10.0 * BLOCK.element_product() / 2.0).sqrt() + BLOCK.x;
    let beside = stations(radius).filter(|at| at.x % PER_BLOCK != 0);
    let is_square = |plot: &Plot| {
        plot.station.y == 0 && plot.side < 0.0 && (SQUARE[0].x..SQUARE[1].x).contains(&station(plot.station).x)
    };
    let mut plots: Vec<_> = beside
        .flat_map(|station| [1.0, -1.0].map(|side| Plot { station, side }))
        .filter(|plot| !is_square(plot))
        .collect();
    plots.sort_by(|a, b| station(a.station).length().total_cmp(&station(b.station).length()));
    plots.truncate(count);
    plots
}

/// Lays the ways down the middle of every street, and returns the node at each stop.
pub(super) fn lay_ways(land: &Land, origin: DVec3, ways: &mut Ways) -> HashMap<IVec2, Node> {
    /// The pieces that a cross street is walked in, to keep to the ground.
    const PIECES: u32 = 4;
    let mut nodes = HashMap::new();
    for at in stations(land.radius) {
        let node = ways.add_node(origin + land.point(station(at)));
        nodes.insert(at, node);
        if let Some(&before) = nodes.get(&(at - IVec2::X)) {
            ways.link(before, node, None);
        }
        if let Some(&across) = nodes.get(&(at - IVec2::Y)).filter(|_| at.x % PER_BLOCK == 0) {
            let last = (1..PIECES).fold(node, |last, piece| {
                let next = ways.add_node(
                    origin + land.point(station(at) - DVec2::Y * BLOCK * f64::from(piece) / f64::from(PIECES)),
                );
                ways.link(last, next, None);
                next
            });
            ways.link(last, across, None);
        }
    }
    nodes
}
