//! Stands up a model that has Z up, and notices one that seems to.

use glam::DAffine3;

use super::hierarchy::Hierarchy;
use super::model::{Model, Primitive};
use super::scale;
use super::up::Up;
use crate::geometry::{Bounds, polygon};
use crate::level::{Fault, Severity};

/// Turns a scene that has this axis up, with its lamps and cameras.
pub(super) fn stand(up: Up, hierarchy: &mut Hierarchy, models: &mut [Model]) {
    let mut is_root = vec![hierarchy.roots.is_none(); hierarchy.nodes.len()];
    let children = hierarchy.nodes.iter().flat_map(|node| &node.children).map(|&child| (child, false));
    // An index that is out of range is refused when the hierarchy is flattened.
    for (node, value) in children.chain(hierarchy.roots.iter().flatten().map(|&root| (root, true))) {
        is_root.get_mut(node).into_iter().for_each(|is_root| *is_root = value);
    }
    for (node, _) in hierarchy.nodes.iter_mut().zip(is_root).filter(|&(_, is_root)| is_root) {
        node.transform = up.to_world() * node.transform;
    }
    models.iter_mut().flat_map(|model| &mut model.primitives).for_each(|primitive| primitive.up = up);
}

/// For a file that says which way is up.
pub(super) fn ignored() -> Fault {
    let problem = "this file's axes are known, so it is not turned: --up z changes nothing";
    Fault::new(Severity::Warning, "ignored-up", "", problem, "leave --up out")
}

/// A warning if a model that is taken to have Y up looks like a building on its side.
pub(super) fn doubt<'a>(objects: impl Iterator<Item = (&'a Primitive, DAffine3)> + Clone) -> Option<Fault> {
    let problem = "it looks as if Z is up, so it lies on its side; --up z stands it upright";
    let remedy = "give --up z, or export it with Y up. If it is right as it is, --up y says so";
    looks_z_up(objects).then(|| Fault::new(Severity::Warning, "z-up", "", problem, remedy))
}

/// A building stands near a height of zero, is wider than it is high, and has more floor than it has
/// wall in any one direction. No one sign is enough: a backdrop looks like a floor, and a corridor like a low hall.
fn looks_z_up<'a>(objects: impl Iterator<Item = (&'a Primitive, DAffine3)> + Clone) -> bool {
    /// The least and the most that one storey is high.
    const STOREY: [f64; 2] = [2.0, 4.5];
    let bounds = objects.clone().map(|(primitive, place)| primitive.bounds.transformed(&place));
    let bounds = bounds.fold(Bounds::EMPTY, Bounds::union);
    let size = bounds.size();
    // Up to a quarter may be cellars.
    let stands_on = |axis: usize| (-0.25..0.05).contains(&(bounds.min[axis] / size[axis]));
    let is_low = size.z < size.y;
    // How many times more area must face along Z than along Y, and what share of all must be walls.
    let (floor_ratio, wall_share) = match (stands_on(1), stands_on(2)) {
        _ if size.z < STOREY[0] => return false,
        (false, true) => (1.0, if is_low { 0.01 } else { 0.1 }),
        (true, true) | (false, false) if is_low && size.y > STOREY[1] => (1.4, 0.1),
        _ => return false,
    };
    let [mut along_y, mut along_z, mut walls, mut all] = [0.0; 4];
    for normal in scale::sample(objects).map(|corners| polygon::area_vector(&corners).abs()) {
        let area = normal.length();
        along_y += if normal.y > 0.98 * area { area } else { 0.0 };
        along_z += if normal.z > 0.98 * area { area } else { 0.0 };
        walls += if normal.z < 0.02 * area { area } else { 0.0 };
        all += area;
    }
    along_z > f64::max(floor_ratio * along_y, 0.15 * all) && walls > wall_share * all
}
