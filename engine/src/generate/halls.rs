//! A grid of halls that are fully open to each other: the flood's worst case.

use glam::{DAffine3, DVec3, Vec3, dvec3};

use super::craft::Stuff;
use super::props::gallery::*;
use super::recipe::Recipe;
use super::site::{Decor, Finish, Gap, Opening, Room, Rule, Site, Spot};
use crate::level::Level;
use crate::world::{WorldBuilder, WorldError};

const DEFAULT_CELLS: usize = 256;
/// Portal planes lie on multiples of this.
const PITCH: f64 = 8.0;

static HALL: Decor = Decor {
    name: "hall",
    floor: Finish(Stuff::Marble, &[0xffffff]),
    walls: Finish(Stuff::PaintedWall, &[0xe8d0a8]),
    ceiling: Finish(Stuff::Coffers, &[0xffffff]),
    trim: Finish(Stuff::Plain, &[0xffffff]),
    thoroughfare: false,
    furniture: &[
        Rule(1, Spot::At(3.0, -3.0), &[&COLUMN]),
        Rule(1, Spot::Ceiling(PITCH), &[&LANTERN]),
        Rule(2, Spot::Floor, &[&BENCH, &PLINTH, &TOPIARY]),
        Rule(2, Spot::Hung(2.8), &[&CANVAS]),
    ],
    litter: &[&URN],
};

pub(super) fn generate(recipe: &Recipe, builder: WorldBuilder) -> Result<Level, WorldError> {
    let cells = recipe.cells.unwrap_or(DEFAULT_CELLS);
    let columns = (cells - 1).isqrt() + 1;
    let rows = cells.div_ceil(columns);
    let mut site = Site::new(recipe, builder);
    for (row, column) in (0..rows * columns).map(|at| (at / columns, at % columns)) {
        let centre = recipe.origin + dvec3(column as f64 + 0.5, 0.0, row as f64 + 0.5) * PITCH;
        let room = Room::cuboid(DAffine3::from_translation(centre), dvec3(PITCH, HALL_HEIGHT, PITCH), &HALL);
        let hall = site.add_room(room, format_args!("{column}-{row}"))?;
        for (is_inner, back, facing) in [(column > 0, 1, DVec3::X), (row > 0, columns, DVec3::Z)] {
            if is_inner {
                let side = Opening::new(Gap::Open, centre - facing * PITCH / 2.0, facing, [PITCH, HALL_HEIGHT]);
                site.connect(hall, hall - back, side)?;
            }
        }
    }

    // Down the diagonal, where most halls are in view, and back along two sides.
    let (last, middle) = (site.room_count() - 1, rows / 2 * columns + columns / 2);
    let diagonal = (0..rows.min(columns)).step_by(2).map(|step| step * columns + step);
    let stops: Vec<_> = diagonal.chain([last, columns - 1]).map(|hall| site.hub(hall)).collect();
    site.plan_tour(&stops);
    let spawns = vec![
        site.view(0, [0.0; 3], [10.0, 0.3, 8.0]),
        site.view(middle, [0.0; 3], [10.0, 0.0, 3.0]),
        // On a portal's plane and looking along it, then on a corner that four portals share.
        site.view(middle, [-PITCH / 2.0 * f64::from(columns > 1), 0.0, 0.0], [-PITCH / 2.0, 0.0, 10.0]),
        site.view(middle, (dvec3(-1.0, 0.0, -1.0) * PITCH / 2.0 * f64::from(rows > 1)).into(), [10.0, 0.0, 10.0]),
    ];
    site.furnish_and_finish(spawns, Vec3::new(0.76, 0.72, 0.66))
}
