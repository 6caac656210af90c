//! Naming found rooms after the spaces that an architect drew.

use std::collections::BTreeMap;

use glam::DVec3;

use crate::world::{CellId, WorldBuilder, WorldError};

/// A space names each room that holds this share of its floor.
const LEAST_SHARE: f64 = 0.2;
/// An open plan has many spaces in one room, which is named after the largest.
const MOST_NAMES: usize = 3;

#[derive(Debug)]
pub(crate) struct NamedSpace {
    pub(crate) name: String,
    /// Points in its air, each with the area of floor that it stands for.
    pub(crate) samples: Vec<(DVec3, f64)>,
}

pub(super) fn name_rooms(found: &mut WorldBuilder, spaces: &[NamedSpace]) -> Result<(), WorldError> {
    let cells = &found.layout().cells;
    let mut claims = BTreeMap::<CellId, Vec<(f64, String)>>::new();
    for space in spaces {
        let (mut areas, whole) = (BTreeMap::<_, f64>::new(), space.samples.iter().map(|(_, area)| area).sum::<f64>());
        for &(point, area) in &space.samples {
            if let Some(cell) = found.layout().locate(point).filter(|&cell| cells.is_in_room(cell)) {
                *areas.entry(cells.room_of(cell)).or_default() += area;
            }
        }
        for (room, area) in areas.into_iter().filter(|&(_, area)| area >= whole * LEAST_SHARE) {
            claims.entry(room).or_default().push((area, space.name.clone()));
        }
    }
    claims.into_iter().try_for_each(|(room, mut claims)| {
        claims.sort_by(|a, b| b.0.total_cmp(&a.0));
        found
            .name_cell(room, &claims.into_iter().take(MOST_NAMES).map(|(_, name)| name).collect::<Vec<_>>().join(" + "))
    })
}
