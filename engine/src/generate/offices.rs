//! Floors of offices, in wings that each have a lobby, a corridor and a stairwell.
//!
//! ```text
//! +-------+--------+--------+--------+--------+
//! |       | stairs | office | office | office |
//! |       +--------+--------+--------+--------+
//! | lobby     corridor          corridor          the next wing's lobby
//! |       +--------+--------+--------+--------+
//! |       | office | office | office | office |
//! +-------+--------+--------+--------+--------+
//! ```
//!
//! Wings lie side by side in z, joined lobby to lobby, and end to end in x. Each is set off
//! against the last, so that no view runs the length of the building.

use glam::{DAffine3, DVec3, Vec3, dvec3};

use super::craft::Stuff;
use super::pick;
use super::props::office::*;
use super::props::stationery::*;
use super::recipe::Recipe;
use super::site::Spot::{Ceiling, Floor, Hung, Wall};
use super::site::shell::SKIN;
use super::site::{Decor, Finish, Gap, Opening, Room, Rule, Site};
use crate::level::Level;
use crate::world::{WorldBuilder, WorldError};

const DEFAULT_CELLS: usize = 264;
const STOREY: f64 = 3.25;
const MOST_FLOORS: usize = 12;
const BAY: f64 = 8.0;
const ROOM_DEPTH: f64 = 6.0;
const CORRIDOR_WIDTH: f64 = 3.0;
const LOBBY_WIDTH: f64 = 6.0;
const WING: DVec3 = dvec3(LOBBY_WIDTH + 4.0 * BAY, STOREY, 2.0 * ROOM_DEPTH + CORRIDOR_WIDTH);
/// How far along z every other column of wings is set off.
const STAGGER: f64 = 5.0;
const DOOR: [f64; 2] = [1.125, 2.25];
const PASSAGE: [f64; 2] = [2.5, 2.75];

/// The rooms of a wing, in the order that they are added. Each opens onto an earlier one, so a
/// scene may stop after any. The eight side rooms follow, bay by bay; the first holds the stairs.
const LOBBY_AT: usize = 0;
const CORRIDORS_AT: usize = 1;
const STAIRS_AT: usize = 3;
const WING_CELLS: usize = 11;

const BASE: Decor = Decor {
    name: "office",
    floor: Finish(Stuff::Carpet, &[0x8090a8, 0x909498, 0x84988c, 0xa89888]),
    walls: Finish(Stuff::PaintedWall, &[0xf8f4ec, 0xf0e8d4, 0xdce8f0, 0xe0ecd8]),
    ceiling: Finish(Stuff::CeilingTiles, &[0xffffff]),
    trim: Finish(Stuff::Plain, &[0x70767e]),
    thoroughfare: false,
    furniture: &[
        Rule(6, Ceiling(2.8), &[&CEILING_LIGHT]),
        Rule(2, Wall, &[&BOOKCASE]),
        Rule(4, Wall, &[&DESK]),
        Rule(2, Floor, &[&DESK]),
        Rule(3, Wall, &[&SIDEBOARD, &FILING_CABINET, &TALL_PLANT]),
        Rule(5, Hung(1.65), &[&WALL_SHELF]),
        Rule(1, Hung(2.65), &[&CLOCK]),
        Rule(5, Hung(1.85), &[&POSTER, &LANDSCAPE, &NOTICE]),
        Rule(4, Wall, &[&BIN, &COAT_STAND, &TALL_PLANT]),
    ],
    litter: &[&PAPERS, &FILE_BOX, &BOOK_PILE],
};

static OFFICE: Decor = BASE;

static MEETING_ROOM: Decor = Decor {
    name: "meeting room",
    furniture: &[
        Rule(6, Ceiling(2.8), &[&CEILING_LIGHT]),
        Rule(1, Hung(1.6), &[&WHITEBOARD]),
        Rule(3, Floor, &[&MEETING_TABLE]),
        Rule(2, Wall, &[&BOOKCASE]),
        Rule(3, Wall, &[&SIDEBOARD]),
        Rule(3, Hung(1.65), &[&WALL_SHELF]),
        Rule(4, Wall, &[&TALL_PLANT, &WATER_COOLER, &BIN]),
        Rule(1, Hung(2.65), &[&CLOCK]),
        Rule(5, Hung(1.85), &[&POSTER, &LANDSCAPE]),
    ],
    ..BASE
};

static LIBRARY: Decor = Decor {
    name: "library",
    furniture: &[
        Rule(6, Ceiling(2.8), &[&CEILING_LIGHT]),
        Rule(6, Wall, &[&BOOKCASE]),
        Rule(1, Floor, &[&MEETING_TABLE]),
        Rule(1, Wall, &[&DESK]),
        Rule(4, Wall, &[&SOFA, &TALL_PLANT, &COPIER, &FILING_CABINET]),
        Rule(4, Hung(1.85), &[&POSTER, &LANDSCAPE]),
    ],
    ..BASE
};

static CORRIDOR: Decor = Decor {
    name: "corridor",
    floor: Finish(Stuff::Carpet, &[0x6c7c94]),
    walls: Finish(Stuff::PaintedWall, &[0xf8f4ec]),
    thoroughfare: true,
    furniture: &[
        Rule(5, Ceiling(3.2), &[&CEILING_LIGHT]),
        Rule(8, Hung(1.7), &[&POSTER, &LANDSCAPE, &NOTICE]),
        Rule(1, Hung(0.9), &[&EXTINGUISHER]),
        Rule(6, Hung(SKIN), &[&TALL_PLANT, &WATER_COOLER, &BIN, &SIDE_CHAIR, &SIDEBOARD]),
    ],
    ..BASE
};

static LOBBY: Decor = Decor {
    name: "lobby",
    floor: Finish(Stuff::Marble, &[0xe0e0e0]),
    walls: Finish(Stuff::PaintedWall, &[0xe8b888, 0x98c0c8, 0xb8cc98]),
    thoroughfare: true,
    furniture: &[
        Rule(10, Ceiling(3.0), &[&CEILING_LIGHT]),
        Rule(1, Wall, &[&DESK]),
        Rule(3, Wall, &[&SOFA]),
        Rule(2, Wall, &[&BOOKCASE]),
        Rule(8, Wall, &[&TALL_PLANT, &COFFEE_TABLE, &VENDING_MACHINE, &COPIER, &SIDEBOARD]),
        Rule(1, Hung(2.65), &[&CLOCK]),
        Rule(10, Hung(1.8), &[&POSTER, &LANDSCAPE, &NOTICE]),
    ],
    ..BASE
};

static STAIRWELL: Decor = Decor {
    name: "stairwell",
    floor: Finish(Stuff::Marble, &[0xe0e0e0]),
    thoroughfare: true,
    furniture: &[
        Rule(6, Ceiling(2.8), &[&CEILING_LIGHT]),
        Rule(5, Wall, &[&TALL_PLANT, &SOFA, &SIDEBOARD, &VENDING_MACHINE]),
        Rule(1, Hung(0.9), &[&EXTINGUISHER]),
        Rule(6, Hung(1.8), &[&POSTER, &LANDSCAPE, &NOTICE]),
    ],
    ..BASE
};

/// How many wings there are along each axis. They are numbered floor first, then along z.
struct Block {
    floors: usize,
    rows: usize,
    cells: usize,
}

pub(super) fn generate(recipe: &Recipe, builder: WorldBuilder) -> Result<Level, WorldError> {
    let cells = recipe.cells.unwrap_or(DEFAULT_CELLS);
    let wings = cells.div_ceil(WING_CELLS);
    let floors = ((wings as f64).cbrt().ceil() as usize).min(MOST_FLOORS);
    let block = Block { floors, rows: (2 * wings / floors).isqrt().max(1), cells };
    let mut site = Site::new(recipe, builder);
    (0..wings).try_for_each(|wing| block.add_wing(&mut site, wing))?;

    // The tour starts amid the building, so that its counts do not depend on where the walls are.
    let columns = wings / (floors * block.rows);
    let home = (columns.saturating_sub(1) / 2 * block.rows + (block.rows - 1) / 2) * floors;
    let room = |wings_on: usize, at: usize| ((home + wings_on) * WING_CELLS + at).min(cells - 1);
    let (up, across, along) = (1, floors, floors * block.rows);
    let stops = [room(0, 6), room(0, 4), room(up, 5), room(up, 10), room(along + up, 4), room(across, 6), room(0, 9)];
    site.plan_tour(&stops.map(|room| site.hub(room)));
    let spawns = vec![
        site.view(stops[0], [0.0; 3], [-4.0, -0.8, 2.0]),
        site.view(room(0, CORRIDORS_AT), [0.0; 3], [10.0, -0.3, 1.0]),
        site.view(room(0, LOBBY_AT), [0.0; 3], [1.0, -0.6, 8.0]),
        site.view(room(0, STAIRS_AT), [0.0; 3], [-1.0, 0.0, -2.0]),
    ];
    site.furnish_and_finish(spawns, Vec3::new(0.74, 0.73, 0.7))
}

impl Block {
    fn add_wing(&self, site: &mut Site, wing: usize) -> Result<(), WorldError> {
        let (floor, row, column) = (wing % self.floors, wing / self.floors % self.rows, wing / self.floors / self.rows);
        let stagger = |column: usize| DVec3::Z * STAGGER * (column % 2) as f64;
        // The middle of the lobby's far wall, where the corridor starts.
        let start = site.recipe.origin + WING * dvec3(column as f64, floor as f64, row as f64) + stagger(column);
        let first = wing * WING_CELLS;
        let wings_back = |wings: usize, at: usize| first - wings * WING_CELLS + at;
        for at in 0..WING_CELLS.min(self.cells - first) {
            let (centre, size, decor) = room_in_wing(site, at);
            let (centre, address) = (start + centre, format_args!("{}-{}-{at}", floor + 1, wing / self.floors + 1));
            let room = site.add_room(Room::cuboid(DAffine3::from_translation(centre), size, decor), address)?;
            let west = centre - DVec3::X * size.x / 2.0;
            let passage = |at: DVec3, facing: DVec3| Opening::new(Gap::Doorway, at, facing, PASSAGE);
            match at {
                LOBBY_AT => {
                    if row > 0 {
                        let door = centre + dvec3(if row % 2 == 0 { 1.25 } else { -1.25 }, 0.0, -size.z / 2.0);
                        site.connect(room, wings_back(self.floors, LOBBY_AT), passage(door, DVec3::Z))?;
                    }
                    if column > 0 {
                        let door = west + stagger(column - 1) - stagger(column);
                        site.connect(
                            room,
                            wings_back(self.floors * self.rows, CORRIDORS_AT + 1),
                            passage(door, DVec3::X),
                        )?;
                    }
                }
                CORRIDORS_AT..STAIRS_AT => site.connect(room, room - 1, passage(west, DVec3::X))?,
                _ => open_side_room(site, first, at, centre)?,
            }
            if at == STAIRS_AT && floor > 0 {
                let flight = Opening::new(Gap::Stairs, centre - DVec3::Z * 2.0, DVec3::NEG_X, [1.5, 5.0]);
                site.connect(wings_back(1, STAIRS_AT), room, flight)?;
            }
        }
        Ok(())
    }
}

/// A side room's bay, and whether it lies toward -Z or +Z of the corridor.
fn bay_and_side(at: usize) -> (usize, f64) {
    ((at - STAIRS_AT) / 2, if (at - STAIRS_AT).is_multiple_of(2) { -1.0 } else { 1.0 })
}

/// A room's middle, from the start of its wing's corridor, its size and its decor.
fn room_in_wing(site: &mut Site, at: usize) -> (DVec3, DVec3, &'static Decor) {
    match at {
        LOBBY_AT => (DVec3::NEG_X * LOBBY_WIDTH / 2.0, WING.with_x(LOBBY_WIDTH), &LOBBY),
        CORRIDORS_AT..STAIRS_AT => {
            (DVec3::X * BAY * (2 * (at - CORRIDORS_AT) + 1) as f64, dvec3(2.0 * BAY, STOREY, CORRIDOR_WIDTH), &CORRIDOR)
        }
        _ => {
            let (bay, side) = bay_and_side(at);
            let centre = dvec3(BAY * (bay as f64 + 0.5), 0.0, side * (CORRIDOR_WIDTH + ROOM_DEPTH) / 2.0);
            let decor = match at {
                STAIRS_AT => &STAIRWELL,
                4 | 6 => &OFFICE,
                _ => pick(&mut site.rng, &[&OFFICE, &OFFICE, &OFFICE, &MEETING_ROOM, &LIBRARY]),
            };
            (centre, dvec3(BAY, STOREY, ROOM_DEPTH), decor)
        }
    }
}

/// Gives a side room its door, perhaps a glazed partition, and perhaps a door to the room before.
fn open_side_room(site: &mut Site, first: usize, at: usize, centre: DVec3) -> Result<(), WorldError> {
    let (bay, side) = bay_and_side(at);
    let (room, corridor, inward) = (first + at, first + CORRIDORS_AT + bay / 2, DVec3::Z * side);
    let front = |x: f64, y: f64| centre + dvec3(x * side, y, -side * ROOM_DEPTH / 2.0);
    if at == STAIRS_AT {
        return site.connect(room, corridor, Opening::new(Gap::Doorway, front(0.0, 0.0), inward, PASSAGE));
    }
    site.connect(room, corridor, Opening::new(Gap::Door, front(-2.0, 0.0), inward, DOOR))?;
    if site.rng.bool() {
        site.connect(room, corridor, Opening::new(Gap::Window, front(1.25, 1.0), inward, [3.0, 1.25]))?;
    }
    if bay % 2 == 1 && side > 0.0 {
        let door = centre + dvec3(-BAY / 2.0, 0.0, -1.0);
        site.connect(room, room - 2, Opening::new(Gap::Door, door, DVec3::X, DOOR))?;
    }
    Ok(())
}
